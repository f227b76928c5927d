// The problem view: the stream table, and the targets and curves that follow it.

import { $, $$, encoded, offer, paragraphs, table, tell } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { Sheet } from "./sheet.js";
import { setUpSource, showSource } from "./source.js";
import { setUpStudies } from "./studies.js";
import { showCosts, showTargets } from "./targets.js";

const sheets = {};
const pickers = $$("#units select");
let file;
// The `draft`, the `head` that it came from, the reader's `notes`, a `source` being mended and where it goes (`top`),
// the draft that a paste or a fresh start replaced (`earlier`), and whether there are `edits` that no session holds.
let page;

// The browser keeps an unfinished table, so that a reload loses nothing.
const key = (name) => `draft:${name ?? ""}`;
const kept = (name) => JSON.parse(sessionStorage.getItem(key(name)));
export const hasDraft = () => kept() !== null;

// The server reads tables into °C, kW and m². By default they are shown as they were written.
const inUnits = async (draft, units = draft.units ?? draft.carried.written_in ?? {}) =>
  (await ask("convert", { draft, units })).draft;
const listIn = async (Exchangers, { units = {} }) => (await inUnits({ Exchangers }, units)).Exchangers;

export async function setDraft({ draft, exchangers, source, notes = [], has_dtmin = true }, blank) {
  const old = kept();
  // An exchanger list by itself joins the streams that are already here.
  if (exchangers) draft = { ...(old?.draft ?? blank), Exchangers: await listIn(exchangers, old?.draft ?? blank) };
  const earlier = old?.edits ? old.draft : old?.earlier;
  if (!has_dtmin) notes.unshift(`it gives no ΔTmin, so starting from ${draft.Settings[0][1]} K`);
  sessionStorage.setItem(key(), JSON.stringify({ draft: draft ?? blank, source, notes, earlier }));
}

function keep() {
  page.edits = true;
  sessionStorage.setItem(key(file), JSON.stringify(page));
  showButtons();
}

function showButtons() {
  $("#restore").hidden = !page.earlier;
  $("#discard").hidden = $("#unapplied").hidden = !file || !page.edits;
}

export function setUpProblem({ columns, usual, units }) {
  for (const picker of pickers) {
    const named = (unit) => ({ C: "°C", F: "°F" })[unit] ?? unit.replace("2", "²");
    offer(
      picker,
      units[picker.name].map((unit) => [unit, named(unit)]),
    );
    picker.addEventListener("change", async () => {
      page.draft = await inUnits(page.draft, { ...page.draft.units, [picker.name]: picker.value });
      await redraw();
    });
  }
  $("#zone").addEventListener("change", ({ target }) => {
    page.draft.zone = target.value;
    edited();
  });
  for (const host of $$("[data-grid]")) {
    const name = host.dataset.grid;
    const fixed = name === "Costs" || name === "Settings";
    sheets[name] = new Sheet(host, columns[name], {
      fixed,
      usual: usual[name],
      changed: edited,
      pasted: (text, top) => pasted(name, text, top),
    });
  }
  $("#more-columns").addEventListener("change", ({ target }) => {
    for (const sheet of Object.values(sheets)) sheet.showColumns(target.checked);
  });
  $("#within-zones").addEventListener("change", ({ target }) => {
    page.draft.carried.within_zones = target.checked;
    edited();
  });
  setUpStudies({ changed: edited, adopt });
  setUpSource({ changed: keep, done: take });
  $("#problem-name").addEventListener("input", (event) => {
    page.draft.name = event.target.value;
    edited();
  });
  $("#tolerance").addEventListener("input", ({ target }) => {
    page.draft.tolerance = target.value === "" ? null : Number(target.value);
    edited();
  });
  $("#not-taken button").addEventListener("click", () =>
    ($("#exchangers [aria-invalid=true]") ?? $("#taken-over")).scrollIntoView({ block: "center" }),
  );
  $("#open-list").addEventListener("click", () => $("#list-file").click());
  $("#list-file").addEventListener("change", async ({ target }) => {
    const found = await ask("read", { ...(await encoded(target)), units: page.draft.units });
    const exchangers = found.exchangers ?? found.draft?.Exchangers;
    if (!found.source && !exchangers?.length) return tell("That file holds no exchanger list.");
    Object.assign(page, { top: {}, source: found.source, earlier: structuredClone(page.draft) });
    await (found.source ? redraw() : take({ exchangers, notes: found.notes }));
  });
  $("#dtmin").addEventListener("input", (event) => {
    page.draft.Settings[0][1] = sheets.Settings.inputs[0][1].value = event.target.value;
    keep();
    retarget();
  });
  $("#own-shifts button").addEventListener("click", () => {
    page.earlier = structuredClone(page.draft);
    for (const name of ["Streams", "Utilities"])
      for (const row of page.draft[name]) row[columns[name].findIndex((heading) => heading.startsWith("ΔT"))] = "";
    page.draft.Settings[0][1] ||= "10";
    redraw();
  });
  $("#restore").addEventListener("click", () => {
    Object.assign(page, { draft: page.earlier, earlier: page.draft, notes: [] });
    redraw();
  });
  $("#discard").addEventListener("click", () => {
    sessionStorage.removeItem(key(file));
    showProblem(file);
  });
  $("#create").addEventListener("click", async () => finish((await ask("create", { draft: page.draft })).file));
  $("#apply").addEventListener("click", apply);
}

export async function showProblem(sessionFile) {
  file = sessionFile;
  page = kept(file) ?? { notes: [], ...(await ask("problem", { file })) };
  page.draft.Exchangers ??= [];
  page.draft = await inUnits(page.draft);
  $("#apply").hidden = !file;
  $("#exchangers").hidden = Boolean(file);
  $("#create").textContent = file ? "Start another design" : "Start a design";
  await draw();
}

function draw() {
  $("#problem-name").value = page.draft.name;
  $("#within-zones").checked = Boolean(page.draft.carried.within_zones);
  $("#tolerance").value = page.draft.tolerance ?? "";
  for (const [name, sheet] of Object.entries(sheets)) sheet.show(page.draft[name], page.draft.headings[name]);
  for (const picker of pickers) picker.value = page.draft.units[picker.name];
  showButtons();
  return Promise.all([showSource(page.source), retarget().then(() => showCosts(page.draft))]);
}

function redraw() {
  keep();
  return draw();
}

function edited() {
  keep();
  retarget();
  showCosts(page.draft);
}

function finish(sessionFile) {
  if (file) sessionStorage.removeItem(key(file));
  else sessionStorage.setItem(key(), JSON.stringify({ ...page, edits: false }));
  location.hash = `design/${encodeURIComponent(sessionFile)}`;
}

async function adopt(method) {
  const draft = await inUnits((await ask("adopt", { draft: page.draft, method })).draft, page.draft.units);
  page.earlier = page.draft;
  page.draft = { ...page.draft, Streams: draft.Streams, carried: draft.carried };
  await redraw();
}

async function apply() {
  try {
    await ask("change", { file, head: page.head, draft: page.draft });
    finish(file);
  } catch (error) {
    if (!error.stale) throw error;
    page.head = (await ask("problem", { file })).head;
    keep();
    tell(
      "The session has changed since you opened this table, so nothing was applied. Apply again to use it all the same.",
    );
  }
}

// True if the text had a header. Bare cells are left to the sheet.
async function pasted(grid, text, row) {
  const found = await ask("paste", { text, grid, units: page.draft.units });
  if (page.draft.Streams.flat().some(Boolean)) page.earlier = structuredClone(page.draft);
  if (!found.draft && !found.exchangers && !found.source) return false;
  page.top = { [grid]: row };
  page.source = found.source;
  await (found.source ? redraw() : take(found));
  return true;
}

// What a table holds takes the place of the rows from where it was pasted down.
async function take({ draft: read, exchangers, notes, has_dtmin } = {}) {
  const isWhole = !page.top?.Streams && read?.Streams.length;
  if (isWhole) page.draft = await inUnits(page.draft, read.carried.written_in);
  read &&= await inUnits(read, page.draft.units);
  exchangers &&= await listIn(exchangers, page.draft);
  const { draft, top } = page;
  page.source = null;
  if (exchangers) {
    draft.Exchangers.splice(top?.Exchangers ?? 0, Infinity, ...exchangers);
    page.notes = [...page.notes, ...notes];
  }
  if (!read) return redraw();
  page.notes = notes;
  if (!top) draft.name = read.name;
  for (const name of ["Streams", "Utilities", "Exchangers"])
    if (read[name].length) draft[name].splice(top?.[name] ?? 0, Infinity, ...read[name]);
  if (has_dtmin) draft.Settings[0] = read.Settings[0];
  else if (isWhole) page.notes.unshift("it gives no ΔTmin, so keeping the one under Settings");
  if (read.Costs[0].slice(1).some(Boolean)) draft.Costs = read.Costs;
  if (read.Settings[1][1]) draft.Settings[1] = read.Settings[1];
  if (read.Settings.slice(2).some(([, value]) => value)) draft.Settings.splice(2, Infinity, ...read.Settings.slice(2));
  if (isWhole) [draft.carried.periods, draft.zone] = [read.carried.periods, ""];
  return redraw();
}

const retarget = latestOnly(async () => {
  const found = await ask("targets", { draft: page.draft }).catch((error) => ({ error }));
  for (const sheet of Object.values(sheets)) sheet.clearFault();
  const { error } = found;
  $("#create").disabled = Boolean(error);
  $("#apply").disabled = Boolean(error) || !page.edits;
  $(".charts").classList.toggle("stale", Boolean(error));
  $("#no-targets").hidden = !error;
  if (error) {
    $("#not-taken").hidden = true;
    $("#no-targets").textContent = error.cell ? "Mend the marked cell to see the targets." : error.message;
    if (error.cell) sheets[error.cell[0]].markFault(error.cell[1], error.cell[2], error.message);
    return;
  }
  $("#zoned").hidden = !found.has_zones;
  $("#zone").parentElement.hidden = Boolean(file) || found.zones.length < 2;
  offer($("#zone"), [["", "all"], ...found.zones.map((zone) => [zone, zone])], page.draft.zone ?? "");
  const notes = [...new Set([...page.notes, ...found.notes])];
  $("#assumed").textContent = notes.length ? `Note: ${notes.join("; ")}.` : "";
  showTargets(found, page.draft);
  await checkPlant();
});

// What would be made of the exchangers that are listed, or the cell that stands in the way.
async function checkPlant() {
  const isPlant = !file && page.draft.Exchangers.flat().some(Boolean);
  if (!file) $("#create").textContent = isPlant ? "Take over the plant" : "Start a design";
  $("#not-taken").hidden ||= !isPlant;
  if (!isPlant) return $("#taken-over").replaceChildren();
  const { text, notes, tables, error } = await ask("plant", { draft: page.draft }).catch((error) => ({ error }));
  $("#create").disabled = Boolean(error);
  $("#not-taken").hidden = !error;
  $("#not-taken span").textContent = error
    ? `The plant cannot be taken over: ${error.cell ? "mend the marked cell" : error.message}.`
    : "";
  if (error?.cell) sheets[error.cell[0]].markFault(error.cell[1], error.cell[2], error.message);
  $("#taken-over").replaceChildren(
    ...(error ? [] : [...paragraphs([text, ...notes.map((note) => `Note: ${note}.`)]), ...tables.map(table)]),
  );
}
