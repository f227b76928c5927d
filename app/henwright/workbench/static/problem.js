// The problem view: the stream table, and the targets and curves that follow it.

import { clearCarried, setUpCarried, showCarried } from "./carried.js";
import { $, $$, encoded, offer, paragraphs, table, tell } from "./dom.js";
import { forget, hold, keep, pageOf, release, reopen, savedAt, savedDrafts } from "./drafts.js";
import { hasCells, hasRows, inUnits, listIn, merge, overwrites } from "./merging.js";
import { notesOf, showNotes } from "./notes.js";
import { setUpPickers, showPickers } from "./pickers.js";
import { ask, latestOnly } from "./server.js";
import { Sheet } from "./sheet.js";
import { setUpSource, showSource } from "./source.js";
import { clearStudies, setUpStudies } from "./studies.js";
import { clearTargets, setUpTargets, showCosts, showFault, showTargets } from "./targets.js";
import { inward, outward, useMeasures } from "./units.js";

const WATCH_EVERY = 700;
const NAMES = ["name", "hot", "cold", "forbidden", "follows", "zone"];
const sheets = {};
const TOLERANCES = [
  [$("#tolerance"), "%"],
  [$("#temperature-tolerance"), "K"],
];
let keys, usualTolerance;
// `page` is as drafts.js describes it, and `offered` is a saved table of the same name or session.
let file, page, offered, comparedHead;
let hasFault = false;
let isSearching = false;

function save(isConversion = false) {
  if (!isConversion) page.unconverted = null;
  keep(page);
  showButtons();
}

function showButtons() {
  showPickers(page);
  $("#restore").hidden = !page.earlier;
  $("#discard").hidden = $("#unapplied").hidden = !file || !page.edits;
  $("#searching").hidden = !isSearching;
  $("#apply").disabled = hasFault || isSearching || !page.edits;
  $("#saved").hidden = !offered || Boolean(page.edits);
}

// Edits go on in a copy, so that the table as it is now stays on disk.
function setAside() {
  page = hold({ ...structuredClone(page), key: undefined });
}

export function setUpProblem(start) {
  const { columns, usual, hints, sweep } = start;
  ({ keys, tolerance: usualTolerance } = start);
  setUpPickers({ page: () => page, redraw: () => redraw(true) }, start);
  $("#zone").addEventListener("change", ({ target }) => {
    page.draft.zone = target.value;
    edited();
  });
  for (const host of $$("[data-grid]")) {
    const name = host.dataset.grid;
    const fixed = name === "Costs" || name === "Settings";
    sheets[name] = new Sheet(host, columns[name], {
      fixed,
      figures: keys[name].map((key) => !NAMES.includes(key)),
      usual: usual[name],
      hints: hints[name],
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
  setUpSource({ changed: save, done: take }, start.meanings);
  setUpCarried(edited);
  setUpTargets(sweep, save);
  $("#problem-name").addEventListener("input", (event) => {
    page.draft.name = event.target.value;
    edited();
  });
  // One figure is both the tolerance in % and that in K.
  for (const [input, unit] of TOLERANCES)
    input.addEventListener("input", () => {
      page.draft.tolerance = input.value === "" ? null : inward(input.value, unit);
      showTolerance();
      edited();
    });
  $("#not-taken button").addEventListener("click", () =>
    ($("#exchangers [aria-invalid=true]") ?? $("#taken-over")).scrollIntoView({ block: "center" }),
  );
  $("#open-list").addEventListener("click", () => $("#list-file").click());
  $("#list-file").addEventListener("change", async ({ target }) => {
    const found = await ask("read", { ...(await encoded(target)), units: page.draft.units });
    const exchangers = found.exchangers ?? found.draft?.Exchangers;
    if (!found.source && !exchangers?.length) return tell("No exchanger list was found in that file.");
    Object.assign(page, { top: {}, source: found.source, earlier: structuredClone(page.draft) });
    await (found.source ? redraw() : take({ exchangers, notes: found.notes, codes: found.codes }));
  });
  $("#dtmin").addEventListener("input", (event) => {
    page.draft.Settings[0][1] = sheets.Settings.inputs[0][1].value = event.target.value;
    save();
    retarget();
  });
  $("#own-shifts button").addEventListener("click", () => {
    page.earlier = structuredClone(page.draft);
    for (const name of ["Streams", "Utilities"])
      for (const row of page.draft[name]) row[keys[name].indexOf("dt_contribution")] = "";
    page.draft.Settings[0][1] ||= "10";
    redraw();
  });
  $("#restore").addEventListener("click", () => {
    setAside();
    Object.assign(page, { draft: page.earlier, earlier: page.draft, notes: [], source: null });
    redraw();
  });
  $("#discard").addEventListener("click", () => {
    forget(page);
    release(file);
    showProblem(file);
  });
  $("#saved button").addEventListener("click", async () => showProblem((await reopen(offered)).file));
  $("#searching button").addEventListener("click", () => ask("stop", { file }));
  $("#create").addEventListener("click", create);
  $("#apply").addEventListener("click", apply);
  const keepWatching = async () => {
    if (page?.file && !$("#problem").hidden && !document.hidden) await watch().catch(() => {});
    setTimeout(keepWatching, WATCH_EVERY);
  };
  keepWatching();
}

async function pageOfSession(file) {
  const { draft, head } = await ask("problem", { file });
  return { file, draft, head, original: JSON.stringify(draft), notes: [] };
}

// Nothing of another problem is left in view.
export async function showProblem(sessionFile) {
  [file, page, offered, comparedHead, isSearching] = [sessionFile, null, null, null, false];
  $("#problem").classList.add("loading");
  clearTargets();
  clearCarried();
  const next = pageOf(file) ?? (await pageOfSession(file));
  const draft = await inUnits({ Exchangers: [], ...next.draft });
  if (file !== sessionFile) return;
  page = Object.assign(next, { draft });
  $("#apply").hidden = !file;
  $("#zoned").hidden = $("#zone").parentElement.hidden = $("#not-taken").hidden = true;
  for (const part of ["assumed", "taken-over"]) $(`#${part}`).replaceChildren();
  $("#problem").classList.remove("loading");
  await Promise.all([draw(), offerSaved(), file && watch()]);
}

async function offerSaved() {
  const asked = page;
  if (asked.edits) return;
  const isOfThis = (saved) => (file ? saved.file === file : !saved.file && saved.name === asked.draft.name);
  const found = (await savedDrafts()).find(isOfThis);
  if (asked !== page || !found) return;
  offered = found;
  $("#saved span").textContent = file
    ? `You edited this problem on ${savedAt(found)}, and did not apply the changes. They are saved as a draft.`
    : `There is a saved draft with this name, from ${savedAt(found)}.`;
  showButtons();
}

// A change cannot be applied while a search runs. The search's own steps do not make it stale.
async function watch() {
  const asked = page;
  const { job, head } = await ask("watch", { file });
  const hasEnded = job && !job.running && ![asked.head, comparedHead].includes(head);
  const now = hasEnded && (await ask("problem", { file: asked.file }));
  if (asked !== page) return;
  if (now) comparedHead = now.head;
  if (now && JSON.stringify(now.draft) === page.original) page.head = now.head;
  isSearching = Boolean(job?.running);
  showButtons();
}

function draw() {
  useMeasures(page.draft.measures);
  $("#problem-name").value = page.draft.name;
  $("#dtmin").value = page.draft.Settings[0][1];
  showTolerance();
  $("#exchangers").hidden = Boolean(file) && !hasCells(page.draft.Exchangers);
  for (const [name, sheet] of Object.entries(sheets)) sheet.show(page.draft[name], page.draft.headings[name]);
  showButtons();
  return Promise.all([showSource(page.source), follow()]);
}

function showTolerance() {
  const { tolerance = null } = page.draft;
  for (const [input, unit] of TOLERANCES) {
    input.placeholder = outward(usualTolerance, unit);
    if (input !== document.activeElement) input.value = tolerance === null ? "" : outward(tolerance, unit);
  }
}

// Shows what follows from the table.
function follow() {
  $("#within-zones").checked = Boolean(page.draft.carried.within_zones);
  $("#create").textContent = isPlant() ? "Import the existing plant" : file ? "Start another design" : "Start a design";
  return Promise.all([retarget(), showCosts(page.draft), showCarried(page.draft)]);
}

const isPlant = () => hasCells(page.draft.Exchangers);

function redraw(isConversion) {
  const drawn = draw();
  save(isConversion);
  return drawn;
}

function edited() {
  save();
  follow();
}

// A design has neither the zones that were left out nor the fluids and pressures that its figures came from.
function isAllInTheDesign({ zone, ...grids }) {
  const hasPressures = (name) => grids[name].some((row) => row[keys[name].indexOf("pressure")]);
  return !zone && !hasPressures("Streams") && !hasPressures("Utilities");
}

// A table that holds more than the design does stays on disk.
async function finish(used, sessionFile) {
  const isSpent = isAllInTheDesign(used.draft);
  if (used.file || isSpent) await forget(used);
  if (used.file) release(used.file);
  else hold(Object.assign(used, { edits: false }));
  if (used.file && !isSpent) keep({ draft: used.draft, notes: [] });
  location.hash = `design/${encodeURIComponent(sessionFile)}`;
}

// Nothing can be typed or pressed meanwhile, as it would be lost or done twice.
const alone =
  (task) =>
  async (...given) => {
    if ($("#problem").inert) return;
    const focused = document.activeElement;
    $("#problem").inert = true;
    try {
      await task(...given);
    } finally {
      $("#problem").inert = false;
      focused.focus({ preventScroll: true });
    }
  };

const create = alone(async () => finish(page, (await ask("create", { draft: page.draft })).file));

const adopt = alone(async (method) => {
  const asked = page;
  const { draft } = await ask("adopt", { draft: asked.draft, method });
  if (asked !== page) return;
  Object.assign(page, { earlier: page.draft, draft });
  clearStudies();
  redraw();
});

const apply = alone(async () => {
  const asked = page;
  try {
    await ask("change", { file, head: asked.head, draft: asked.draft });
    await finish(asked, asked.file);
  } catch (error) {
    if (!error.stale) throw error;
    asked.head = (await ask("problem", { file: asked.file })).head;
    keep(asked);
    tell(
      'The design has changed since you opened this table, so your changes were not applied. To apply them to the latest design, choose "Apply to this design" again.',
    );
  }
});

// True if the text had a header. Bare cells are left to the sheet.
async function pasted(grid, text, row) {
  const found = await ask("paste", { text, grid, units: page.draft.units });
  if (hasRows(page.draft)) page.earlier = structuredClone(page.draft);
  if (!found.draft && !found.exchangers && !found.source) return false;
  page.top = { [grid]: row };
  page.source = found.source;
  await (found.source ? redraw() : take(found));
  return true;
}

async function take(found = {}) {
  const { draft: read, exchangers, has_dtmin } = found;
  const notes = notesOf(found);
  const { top } = page;
  const isWhole = !top?.Streams && read?.Streams.length;
  if (page.edits && overwrites(page.draft, read ?? { Exchangers: exchangers }, top)) setAside();
  if (read) page.draft = await inUnits(page.draft, unitsAfter(page.draft, read, isWhole));
  page.source = null;
  if (exchangers) {
    page.draft.Exchangers.splice(top?.Exchangers ?? 0, Infinity, ...(await listIn(exchangers, page.draft)));
    page.notes = [...page.notes, ...notes];
  }
  if (read) {
    merge(page.draft, await inUnits(read, { ...page.draft.units, prices: read.carried.written_in.prices }), {
      top,
      isWhole,
      hasDtmin: has_dtmin,
    });
    page.notes = notes;
    if (isWhole && !has_dtmin) notes.unshift("No ΔTmin was found in the table, so the value under Settings is kept.");
  }
  return redraw();
}

// A whole table brings its units, and prices are shown in the unit in which they were entered.
function unitsAfter({ units }, read, isWhole) {
  const written = read.carried.written_in;
  const hasPrices = read.Utilities.some((row) => row[keys.Utilities.indexOf("price")]);
  return { ...(isWhole ? written : units), price: (hasPrices ? written : units).price, prices: units.prices };
}

// The answer about the table in view, or its `error`; or nothing, if another table has come into view meanwhile.
async function askOfDraft(route) {
  const draft = page?.draft;
  const found = draft && (await ask(route, { draft }).catch((error) => ({ error })));
  return draft === page?.draft && !$("#problem").hidden ? found : null;
}

const retarget = latestOnly(async () => {
  const found = await askOfDraft("targets");
  if (!found) return;
  for (const sheet of Object.values(sheets)) sheet.clearFault();
  const { error } = found;
  hasFault = $("#create").disabled = Boolean(error);
  showButtons();
  if (error) {
    const isWaiting = isPlant() && !hasCells(page.draft.Streams);
    const message = isWaiting
      ? "The exchanger list needs a stream table. Type or paste the streams, or open their file from the start page."
      : error.message;
    $("#not-taken").hidden = true;
    for (const part of ["assumed", "taken-over"]) $(`#${part}`).replaceChildren();
    showFault(error.cell ? "Correct the highlighted cell to see the targets." : message, page.draft);
    if (error.cell) sheets[error.cell[0]].markFault(error.cell[1], error.cell[2], error.message);
    return;
  }
  sheets.Utilities.showHeadings(found.headings.Utilities);
  $("#zoned").hidden = !found.has_zones;
  $("#zone").parentElement.hidden = Boolean(file) || found.zones.length < 2;
  offer($("#zone"), [["", "all"], ...found.zones.map((zone) => [zone, zone])], page.draft.zone ?? "");
  showNotes([...page.notes, ...notesOf(found)]);
  showTargets(found, page.draft);
  await checkPlant();
});

// What would be made of the exchangers that are listed, or the cell that stands in the way.
async function checkPlant() {
  $("#not-taken").hidden ||= !isPlant();
  if (!isPlant()) return $("#taken-over").replaceChildren();
  const found = await askOfDraft("plant");
  if (!found) return;
  const { text, notes, tables, error } = found;
  $("#create").disabled = Boolean(error);
  $("#not-taken").hidden = !error;
  $("#not-taken span").textContent = error
    ? `The plant cannot be imported. ${error.cell ? "Correct the highlighted cell." : error.message}`
    : "";
  if (error?.cell) sheets[error.cell[0]].markFault(error.cell[1], error.cell[2], error.message);
  $("#taken-over").replaceChildren(
    ...(error ? [] : [...paragraphs([text, ...notes.map((note) => `Note: ${note}`)]), ...tables.map(table)]),
  );
}
