// What follows from a stream table: its targets, their working, and its curves.

import { $, html, table } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { showStudies } from "./studies.js";
import { inward, label, outward, useMeasures } from "./units.js";
import { figure } from "./viewer.js";

const SLIDER_MOST = 50;
const slider = $("#dtmin");
let draft, costs, worked;

export function showTargets(found, next) {
  draft = next;
  useMeasures(found.measures);
  const dtmin = outward(found.dtmin, "K");
  if (document.activeElement !== slider) {
    slider.max = Math.max(outward(SLIDER_MOST, "K"), Math.ceil(1.5 * dtmin));
    slider.value = dtmin;
  }
  $("#own-shifts").hidden = !found.has_own_shifts;
  $("#dtmin-shown").textContent = found.dtmin === null ? "own" : `${dtmin} ${label("K")}`;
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
  const { tables } = method ? await ask("working", { draft, method }).catch(() => ({})) : {};
  $("#working > div:last-child").replaceChildren(...(tables ?? []).map(table));
});

export const showCosts = latestOnly(async (own) => {
  const most = inward(slider.max, "K");
  costs = await ask("costs", { draft: own, most }).catch((error) => ({ text: error.cell ? "" : error.message }));
  drawCosts();
});

function drawCosts() {
  const plot = costs?.plot ?? { title: "Cost against ΔTmin", lines: [] };
  const drawn = figure(plot, () => draft, { markAt: Number(slider.value) });
  $("#cost-curve").replaceChildren(...drawn);
  $(".charts").classList.remove("wide");
  $(".charts").classList.toggle("wide", $("#targets").scrollWidth > $("#targets").clientWidth);
  $("#cost-text").textContent = costs?.text ?? "";
}
