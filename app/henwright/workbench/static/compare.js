// Two designs side by side.

import { $, $$, offer, picture, table } from "./dom.js";
import { ask } from "./server.js";

const selects = $$("#compare select");
let file;

async function draw() {
  const [first, second] = selects.map((select) => JSON.parse(select.value));
  const compared = file;
  const { grids, tables } = await ask("compare", { file, first, second });
  if (compared !== file) return;
  $$("#compare .picture").forEach((host, n) => host.replaceChildren(picture(grids[n])));
  const [units, totals] = $$("#compare section").slice(2);
  units.replaceChildren(table(tables[0]));
  totals.replaceChildren(...tables.slice(1).reverse().map(table));
}

const zoom = $("#compare [type=range]");
zoom.addEventListener("input", () => $("#compare").style.setProperty("--zoom", zoom.value));
for (const select of selects) select.addEventListener("change", draw);

export async function showCompare(sessionFile) {
  if (file !== sessionFile)
    for (const part of [...selects, ...$$("#compare .picture"), ...$$("#compare section").slice(2)])
      part.replaceChildren();
  file = sessionFile;
  const { branch, branches, history, step, score } = await ask("design", { file });
  if (file !== sessionFile) return;
  const choices = [
    ...branches.map((name) => [name, `Branch ${name}`]),
    ...history.map((entry) => [entry.step, `Step ${entry.steps}: ${entry.summary}`]),
  ];
  const earlier = score.plant ? history[1].step : Math.max(0, step - 1);
  const chosen = [branches.find((name) => name !== branch) ?? earlier, branch ?? step];
  selects.forEach((select, n) =>
    offer(
      select,
      choices.map(([value, label]) => [JSON.stringify(value), label]),
      JSON.stringify(chosen[n]),
    ),
  );
  await draw();
}
