// The rating view: other flows, temperatures and fouling, and what the network would then do.

import { $, $$, html, paragraphs, table } from "./dom.js";
import { ask, latestOnly } from "./server.js";

const form = $("#rate form");
let file;

const rate = latestOnly(async () => {
  const asked = { flow: {}, supply: {}, fouling: {}, area: {} };
  for (const { dataset, value } of $$("[data-key]", form))
    if (value !== "")
      Object.defineProperty(asked[dataset.key], dataset.name, { value: Number(value), enumerable: true });
  const found = await ask("rate", { file, ...asked, hold: form.hold.checked }).catch(({ message }) => ({
    text: `${message[0].toUpperCase()}${message.slice(1)}.`,
    warnings: [],
    tables: [],
  }));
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
  file = sessionFile;
  const { streams, units, head } = await ask("design", { file });
  if (shown !== head)
    $("div", form).replaceChildren(
      inputs("Stream", streams, [
        ["flow", "Flow ×", () => 1],
        ["supply", "Supply (°C)", (stream) => stream.supply],
      ]),
      inputs("Unit", units, [
        ["fouling", "Fouling (m²K/kW)", () => 0],
        ["area", "Area (m²)", () => "as it is"],
      ]),
    );
  shown = head;
  await rate();
}
