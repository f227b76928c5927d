// The rating view: other flows, temperatures and fouling, and what the network would then do.

import { $, $$, html, offer, paragraphs, table } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { inward, label, outward, useMeasures } from "./units.js";

const form = $("#rate form");
const UNITS = { supply: "°C", area: "m²", fouling: "m²K/kW" };
let file;

const rate = latestOnly(async () => {
  const asked = { flow: {}, supply: {}, fouling: {}, area: {} };
  for (const { dataset, value } of $$("[data-key]", form))
    if (value !== "")
      Object.defineProperty(asked[dataset.key], dataset.name, {
        value: inward(value, UNITS[dataset.key]),
        enumerable: true,
      });
  // The first choice is the streams as they are listed, and the second is every period.
  const period = form.period.selectedIndex > 1 ? form.period.value : null;
  const rated = file;
  const asking =
    form.period.selectedIndex === 1
      ? ask("periods", { file })
      : ask("rate", { file, ...asked, period, hold: form.hold.checked });
  const found = await asking.catch(({ message }) => ({
    text: message,
    warnings: [],
    tables: [],
  }));
  if (rated !== file) return;
  $("#rate section h2").textContent = found.text;
  $("#rate section > div").replaceChildren(...paragraphs(found.warnings), ...found.tables.map(table));
});

form.addEventListener("input", () => rate());
form.addEventListener("reset", () => setTimeout(rate));
form.addEventListener("submit", (event) => event.preventDefault());

// `columns` has each one's key, its heading, and what stands for an empty cell.
function inputs(what, things, columns) {
  const cell = (thing, [key, heading, hint]) => {
    const about = { "data-key": key, "data-name": thing.name, "aria-label": `${thing.name}, ${heading}` };
    return html("td", {}, html("input", { type: "number", step: "any", placeholder: hint(thing), ...about }));
  };
  const headings = [what, ...columns.map(([, heading]) => heading)].map((text) => html("th", {}, text));
  const row = (thing) =>
    html(
      "tr",
      {},
      html("td", {}, thing.name),
      columns.map((column) => cell(thing, column)),
    );
  return html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, things.map(row)));
}

let shown;

export async function showRate(sessionFile) {
  if (file !== sessionFile) {
    for (const part of $$("#rate form > div, #rate section > *")) part.replaceChildren();
    [shown, form.hold.checked] = [null, false];
  }
  file = sessionFile;
  const { streams, units, head, periods, measures } = await ask("design", { file });
  if (file !== sessionFile) return;
  useMeasures(measures);
  form.period.parentElement.hidden = !periods.length;
  if (shown !== head)
    offer(form.period, [["", "design conditions"], [" ", "all periods"], ...periods.map((name) => [name, name])], "");
  if (shown !== head)
    $("div", form).replaceChildren(
      inputs("Stream", streams, [
        ["flow", "Flow factor", () => 1],
        ["supply", `Supply (${label("°C")})`, (stream) => outward(stream.supply, "°C")],
      ]),
      inputs("Exchanger", units, [
        ["fouling", `Added fouling (${label("m²K/kW")})`, () => 0],
        ["area", `Area (${label("m²")})`, () => "unchanged"],
      ]),
    );
  shown = head;
  await rate();
}
