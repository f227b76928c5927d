// Two designs side by side: of one session, or B from another session file in the folder.

import { $, $$, offer, picture, table } from "./dom.js";
import { ask } from "./server.js";

const selects = $$("#compare [name=design]");
const other = $("#compare [name=file]");
let file;
let turn = 0; // An answer that comes back after anything else was chosen is dropped.

function clearResults() {
  for (const part of [...$$("#compare .picture"), ...$$("#compare section").slice(2)]) part.replaceChildren();
}

async function draw() {
  const asked = ++turn;
  if (!selects[1].value) return;
  const [first, second] = selects.map((select) => JSON.parse(select.value));
  const { grids, tables } = await ask("compare", { file, first, second, other: other.value });
  if (asked !== turn) return;
  $$("#compare .picture").forEach((host, n) => host.replaceChildren(picture(grids[n])));
  const [units, totals] = $$("#compare section").slice(2);
  units.replaceChildren(table(tables[0]));
  totals.replaceChildren(...tables.slice(1).reverse().map(table));
}

function offerDesigns(select, { branches, history }, chosen) {
  const choices = [
    ...branches.map((name) => [JSON.stringify(name), `Alternative ${name}`]),
    ...history.map((entry) => [entry.step, `Step ${entry.steps}: ${entry.summary}`]),
  ];
  offer(select, choices, JSON.stringify(chosen));
}

// Each side starts on its file's present design; but within one file, A starts on another.
async function start() {
  const asked = ++turn;
  const isOneFile = other.value === file;
  const mine = await ask("design", { file });
  const theirs = isOneFile ? mine : await ask("design", { file: other.value });
  if (asked !== turn) return;
  const { branch, branches, history, step, score } = mine;
  const earlier = branches.find((name) => name !== branch) ?? (score.plant ? history[1].step : Math.max(0, step - 1));
  offerDesigns(selects[0], mine, isOneFile ? earlier : (branch ?? step));
  offerDesigns(selects[1], theirs, theirs.branch ?? theirs.step);
  await draw();
}

const zoom = $("#compare [type=range]");
zoom.addEventListener("input", () => $("#compare").style.setProperty("--zoom", zoom.value));
for (const select of selects) select.addEventListener("change", draw);
other.addEventListener("change", () => (selects[1].replaceChildren(), clearResults(), start()));

export async function showCompare(sessionFile) {
  if (file !== sessionFile) {
    for (const select of [...selects, other]) select.replaceChildren();
    clearResults();
  }
  file = sessionFile;
  const { files } = await ask("start");
  if (file !== sessionFile) return;
  const others = files.filter(({ name, session }) => session && name !== file);
  offer(other, [[file, "This session"], ...others.map(({ name }) => [name, name])]);
  other.hidden = !others.length;
  await start();
}
