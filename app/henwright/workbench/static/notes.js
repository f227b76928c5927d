// What the reader has to say of a table: columns that it did not recognise, what it assumed, and routine notes.

import { $, html, paragraphs } from "./dom.js";

const host = $("#assumed");
const REMEDIES = {
  column:
    "If the problem needs one of these columns, rename its heading to match a heading below and open the table again, or type the values in the grids below.",
  exchanger_column:
    "If the plant needs one of these columns, rename its heading to match a heading of the Exchangers grid and open the list again, or type the values in that grid.",
};

// Each note has a `text` and a `kind`, or is only a text. A part that the user has opened or folded stays so.
export function showNotes(given) {
  const notes = given.map((note) => (typeof note === "string" ? { text: note, kind: "other" } : note));
  const texts = (wanted) => [...new Set(notes.filter(({ kind }) => kind === wanted).map(({ text }) => text))];
  const folded = (name, title, lines, open) =>
    lines.length
      ? [html("details", { class: name, open: $(`.${name}`, host)?.open ?? open }, html("summary", {}, title), lines)]
      : [];
  const unrecognised = Object.entries(REMEDIES)
    .filter(([kind]) => texts(kind).length)
    .map(([kind, remedy]) => [...texts(kind), remedy].join(" "));
  const [other, routine] = [texts("other"), texts("routine")];
  host.replaceChildren(
    ...folded("unrecognised", "Warning: some columns were not recognised", paragraphs(unrecognised), true),
    ...paragraphs(other.length ? [`Note: ${other.join(" ")}`] : []),
    ...folded("routine", `How the table was read (${routine.length})`, paragraphs(routine), false),
  );
}
