// What the reader has to say of a table: columns that it did not recognise, what it assumed, and routine notes.

import { $, html, paragraphs } from "./dom.js";

const host = $("#assumed");
const UNRECOGNISED = ["column.not_recognised", "column.several_not_recognised"];
// These report what the table plainly says. A note of something that was assumed is never routine.
const ROUTINE = [
  "column.left_out",
  "column.spelling_corrected",
  "reading.settings_used",
  "table.rows_as_segments",
  "table.sheet_without_table",
  "table.totals_left_out",
  "table.type_codes_read",
];
const REMEDY =
  "If you need one of these columns, rename its heading to match a heading of the Streams, Utilities or Exchangers grid and open the file again, or type the values in that grid.";

// The notes of an answer, each with its message's code.
export const notesOf = ({ notes = [], codes }) => notes.map((text, at) => ({ text, code: codes?.notes?.[at] }));

const kindOf = ({ code }) => (UNRECOGNISED.includes(code) ? "column" : ROUTINE.includes(code) ? "routine" : "other");

// Each note has a `text` and a `code`, or is only a text. A part that the user has opened or folded stays so.
export function showNotes(given) {
  const notes = given.map((note) => (typeof note === "string" ? { text: note } : note));
  const texts = (wanted) => [...new Set(notes.filter((note) => kindOf(note) === wanted).map(({ text }) => text))];
  const folded = (name, title, lines, open) =>
    lines.length
      ? [html("details", { class: name, open: $(`.${name}`, host)?.open ?? open }, html("summary", {}, title), lines)]
      : [];
  const unrecognised = texts("column").length ? [[...texts("column"), REMEDY].join(" ")] : [];
  const [other, routine] = [texts("other"), texts("routine")];
  host.replaceChildren(
    ...folded("unrecognised", "Warning: some columns were not recognised", paragraphs(unrecognised), true),
    ...paragraphs(other.length ? [`Note: ${other.join(" ")}`] : []),
    ...folded("routine", `How the table was read (${routine.length})`, paragraphs(routine), false),
  );
}
