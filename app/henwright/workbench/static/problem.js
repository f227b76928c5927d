// The problem view: the stream table, and the targets and curves that follow it.

import { chart } from "./chart.js";
import { $, $$, paragraphs, table, tell } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { Sheet } from "./sheet.js";

const sheets = {};
let draft, file, head, costs;
let assumed = [];

// An unfinished table is kept by the browser, so that a reload loses nothing.
const key = (name) => `draft:${name ?? ""}`;
const keep = () => sessionStorage.setItem(key(file), JSON.stringify({ draft, head, assumed }));
export const setDraft = (next, notes = []) =>
  sessionStorage.setItem(key(), JSON.stringify({ draft: next, assumed: notes }));
export const hasDraft = () => sessionStorage.getItem(key()) !== null;

export function setUpProblem(columns) {
  for (const host of $$("[data-grid]")) {
    const name = host.dataset.grid;
    const fixed = name === "Costs" || name === "Settings";
    sheets[name] = new Sheet(host, columns[name], {
      fixed,
      changed: edited,
      pasted: name === "Streams" ? pasted : null,
    });
  }
  $("#problem-name").addEventListener("input", (event) => {
    draft.name = event.target.value;
    keep();
  });
  $("#dtmin").addEventListener("input", (event) => {
    draft.Settings[0][1] = sheets.Settings.inputs[0][1].value = event.target.value;
    keep();
    retarget();
  });
  $("#create").addEventListener("click", async () => finish((await ask("create", { draft })).file));
  $("#apply").addEventListener("click", apply);
}

export async function showProblem(sessionFile) {
  file = sessionFile;
  const kept = JSON.parse(sessionStorage.getItem(key(file)));
  ({ draft, head, assumed = [] } = kept ?? (await ask("problem", { file })));
  $("#apply").hidden = !file;
  $("#create").textContent = file ? "Start another design" : "Start a design";
  await draw();
}

function draw() {
  $("#problem-name").value = draft.name;
  for (const [name, sheet] of Object.entries(sheets)) sheet.show(draft[name]);
  return Promise.all([retarget(), recost()]);
}

function edited() {
  keep();
  retarget();
  recost();
}

function finish(sessionFile) {
  if (file) sessionStorage.removeItem(key(file));
  location.hash = `design/${encodeURIComponent(sessionFile)}`;
}

async function apply() {
  try {
    await ask("change", { file, head, draft });
    finish(file);
  } catch (error) {
    if (!error.stale) throw error;
    ({ head } = await ask("problem", { file }));
    keep();
    tell(
      "The session has changed since you opened this table, so nothing was applied. Apply again to use it all the same.",
    );
  }
}

// True if the text was a table with a header, which takes the place of the streams.
async function pasted(text) {
  const found = await ask("paste", { text });
  if (!found.draft && !found.rows) return false;
  draft.Streams = found.rows ?? found.draft.Streams;
  assumed = (found.notes ?? []).filter((note) => !note.includes("no ΔTmin"));
  if (found.draft?.Utilities.length) draft.Utilities = found.draft.Utilities;
  if (found.draft && assumed.length === found.notes.length) draft.Settings[0] = found.draft.Settings[0];
  if (found.draft?.Costs[0].slice(1).some(Boolean)) {
    draft.Costs = found.draft.Costs;
    draft.Settings.splice(2, Infinity, ...found.draft.Settings.slice(2));
  }
  keep();
  await draw();
  return true;
}

const retarget = latestOnly(async () => {
  const found = await ask("targets", { draft }).catch((error) => ({ error }));
  for (const sheet of Object.values(sheets)) sheet.clearFault();
  const { error } = found;
  $("#create").disabled = $("#apply").disabled = Boolean(error);
  $(".charts").classList.toggle("stale", Boolean(error));
  $("#no-targets").hidden = !error;
  if (error) {
    $("#no-targets").textContent = error.cell ? "Mend the marked cell to see the targets." : error.message;
    if (error.cell) sheets[error.cell[0]].markFault(error.cell[1], error.cell[2], error.message);
    return;
  }
  const slider = $("#dtmin");
  slider.max = Math.max(slider.max, found.dtmin);
  if (document.activeElement !== slider) slider.value = found.dtmin;
  $("#dtmin-shown").textContent = found.dtmin === null ? "own" : `${found.dtmin} K`;
  $("#assumed").replaceChildren(
    ...paragraphs([...new Set([...assumed, ...found.notes])].map((note) => `Note: ${note}.`)),
  );
  $("#targets").replaceChildren(...found.tables.map(table));
  $("#composite").replaceChildren(...chart(found.composite, "Heat (kW)", "Temperature (°C)"));
  $("#grand").replaceChildren(...chart(found.grand, "Net heat flow (kW)", "Shifted temperature (°C)"));
  drawCosts();
});

const recost = latestOnly(async () => {
  const most = Number($("#dtmin").max);
  costs = await ask("costs", { draft, most }).catch((error) => ({ series: [], text: error.cell ? "" : error.message }));
  drawCosts();
});

function drawCosts() {
  $("#cost-curve").replaceChildren(
    ...chart(costs?.series ?? [], "ΔTmin (K)", "Cost a year", Number($("#dtmin").value)),
  );
  $("#cost-text").textContent = costs?.text ?? "";
}
