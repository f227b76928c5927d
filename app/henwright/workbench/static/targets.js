// What follows from a stream table: its targets, their working, and its curves.

import { $, $$, copies, html, paragraphs, showInFull, table } from "./dom.js";
import { hasCells } from "./merging.js";
import { ask, latestOnly } from "./server.js";
import { clearStudies, showStudies } from "./studies.js";
import { inward, label, outward, useMeasures } from "./units.js";
import { figure } from "./viewer.js";

const SLIDER_MOST = 50;
const slider = $("#dtmin");
const ends = $$("#sweep input");
// `draft` is the one whose targets are shown, and `swept` the one whose cost curve was last asked for.
let draft, swept, costs, worked, usualSweep;

// `changed` is told when the user has set another range for the cost curve.
export function setUpTargets(sweep, changed) {
  $("#enlarge-working").addEventListener("click", () => showInFull("Calculation details", copies("#working .table")));
  usualSweep = sweep;
  for (const input of ends)
    input.addEventListener("input", () => {
      swept.sweep = { ...swept.sweep, [input.name]: input.value === "" ? undefined : inward(input.value, "K") };
      changed();
      showCosts(swept);
    });
}

export function clearTargets() {
  swept = null;
  clearResults();
}

function clearResults() {
  draft = costs = null;
  $("#targeting").classList.add("empty");
  $("#no-targets").hidden = $("#own-shifts").hidden = true;
  for (const part of $$("#dtmin-shown, #targets, #composite, #grand, #working span, #working > div:last-child"))
    part.replaceChildren();
  drawCosts();
  clearStudies();
}

// While a cell is being corrected, the last results of the same table stay, dimmed. Another table's never do.
export function showFault(message, faulty) {
  if (faulty !== draft || !hasCells(faulty.Streams)) clearResults();
  dim(true);
  $("#no-targets").textContent = message;
}

function dim(isStale) {
  $("#no-targets").hidden = !isStale;
  $("#targeting").classList.toggle("stale", isStale);
}

export function showTargets(found, next) {
  draft = next;
  dim(false);
  $("#targeting").classList.remove("empty");
  useMeasures(found.measures);
  const dtmin = outward(found.dtmin, "K");
  if (document.activeElement !== slider) {
    slider.max = Math.max(outward(SLIDER_MOST, "K"), Math.ceil(1.5 * dtmin));
    slider.value = dtmin;
  }
  $("#own-shifts").hidden = !found.has_own_shifts;
  $("#dtmin-shown").textContent = found.dtmin === null ? "not used" : `${dtmin} ${label("K")}`;
  $("#targets").replaceChildren(...found.tables.map(table));
  for (const plot of found.plots) $(`#${plot.name}`).replaceChildren(...figure(plot, () => draft));
  drawCosts();
  const tab = ({ name, title }) =>
    html("button", { name, onclick: () => showWorking(name === worked ? null : name) }, title);
  $("#working span").replaceChildren(...found.worked.map(tab));
  showWorking(found.worked.some(({ name }) => name === worked) ? worked : null);
  showStudies(draft);
}

const showWorking = latestOnly(async (method) => {
  worked = method;
  for (const button of $("#working span").children) button.ariaPressed = button.name === method;
  const asked = draft;
  const { tables } = method ? await ask("working", { draft, method }).catch(() => ({})) : {};
  if (asked === draft) $("#working > div:last-child").replaceChildren(...(tables ?? []).map(table));
});

export function showCosts(next) {
  swept = next;
  for (const input of ends) {
    const typed = next.sweep?.[input.name];
    input.placeholder = outward(usualSweep[input.name], "K");
    if (input !== document.activeElement) input.value = typed === undefined ? "" : outward(typed, "K");
  }
  return sweepCosts(next);
}

const sweepCosts = latestOnly(async (asked) => {
  const found = await ask("costs", { draft: asked }).catch((error) => ({ text: error.cell ? "" : error.message }));
  if (asked !== swept) return;
  costs = found;
  drawCosts();
});

function drawCosts() {
  const plot = costs?.plot ?? { title: "Annual cost against ΔTmin", lines: [] };
  const drawn = figure(plot, () => draft, { markAt: Number(slider.value) });
  $("#cost-curve").replaceChildren(...drawn);
  $(".charts").classList.remove("wide");
  $(".charts").classList.toggle("wide", $("#targets").scrollWidth > $("#targets").clientWidth);
  $("#cost-text").textContent = costs?.text ?? "";
  $("#unserved").textContent = costs?.unserved ?? "";
  $("#cost-warnings").replaceChildren(...paragraphs(costs?.warnings ?? []));
}
