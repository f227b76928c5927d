// A table that could not be read, as it was written, to correct in place.

import { $, $$, html, offer } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { Sheet } from "./sheet.js";

const host = $("#source");
const control = (name) => $(`[name=${name}]`, host);
let source, sheet, found, owner, meaningNames;

// `given` is told when the source has `changed`, and when it is `done`: with what was read, or nothing.
// `names` has the words for each thing that a column can hold.
export function setUpSource(given, names) {
  [owner, meaningNames] = [given, names];
  control("shown").addEventListener("change", () => (draw(), check()));
  for (const name of ["chosen", "decimal"]) control(name).addEventListener("change", edited);
  control("cancel").addEventListener("click", () => owner.done());
  control("use").addEventListener("click", () => owner.done(found));
}

export function showSource(next) {
  source = next;
  host.hidden = !source;
  $("#editor").hidden = $("#targeting").hidden = Boolean(source);
  if (!source) return;
  const names = source.sheets.map(({ name }) => name);
  offer(control("shown"), [...names.entries()], 0);
  offer(control("chosen"), [["", "all sheets"], ...names.map((name) => [name, name])], source.chosen[0] ?? "");
  for (const name of ["shown", "chosen"]) control(name).parentElement.hidden = names.length < 2;
  control("decimal").value = source.decimal;
  draw();
  return check(true);
}

const letters = (n) => (n < 26 ? "" : letters(Math.floor(n / 26) - 1)) + String.fromCharCode(65 + (n % 26));

function draw() {
  const { rows } = source.sheets[control("shown").value];
  const length = Math.max(8, ...rows.map((row) => row.findLastIndex((cell) => (cell ?? "") !== "") + 2));
  const headings = Array.from({ length }, (_, n) => letters(n));
  for (const row of rows) while (row.length < length) row.push(null);
  sheet = new Sheet(host.lastElementChild, headings, { changed: edited });
  sheet.show(rows);
  source.columns ??= {};
  $$("th", host).forEach((heading, n) => {
    const onchange = ({ target }) => {
      if (target.value) source.columns[letters(n)] = target.value;
      else delete source.columns[letters(n)];
      edited();
    };
    heading.append(html("select", { "aria-label": `Contents of column ${letters(n)}`, onchange }));
    const meanings = (source.meanings ?? []).map((key) => [key, meaningNames[key] ?? key.replaceAll("_", " ")]);
    offer(heading.lastChild, [["", "automatic"], ...meanings], source.columns[letters(n)] ?? "");
  });
}

function edited() {
  Object.assign(source, { decimal: control("decimal").value, chosen: [control("chosen").value].filter(Boolean) });
  control("use").disabled = true;
  owner.changed();
  check();
}

const check = latestOnly(async (goToFault = false) => {
  found = await ask("mend", { source });
  const [which, row, column] = found.cell ?? [];
  if (goToFault && which) {
    control("shown").value = which;
    draw();
  }
  const isInView = which === Number(control("shown").value);
  sheet.clearFault();
  if (isInView) sheet.markFault(row, column, found.fault);
  if (isInView && goToFault) sheet.inputs[row]?.[column].focus();
  $("p", host).textContent = isInView ? "Correct the highlighted cell." : (found.fault ?? "The table can now be read.");
  control("use").disabled = Boolean(found.fault);
});
