// An editable grid of text cells, which takes a paste from a spreadsheet.

import { $, $$, html } from "./dom.js";

const FIGURE = /^([^\d.,+-]*)(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)(\/.*)?$/;
const [USUAL_WIDTH, DIGIT_WIDTH] = [64, 8];

// A figure as it shows outside editing: grouped, and to six digits if it has more than anyone would type.
function brief(text) {
  const [, before, digits, after = ""] = String(text).match(FIGURE) ?? [];
  const value = Number(digits);
  const isLong = Number(value.toPrecision(9)) !== value;
  if (!digits || !Number.isFinite(value) || (!isLong && Math.abs(value) < 10_000)) return text;
  const precision =
    isLong && Math.abs(value) >= 1e6 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: isLong ? 6 : 9 };
  return before + value.toLocaleString("en", { ...precision, useGrouping: Math.abs(value) >= 10_000 }) + after;
}

export class Sheet {
  // A `fixed` sheet has set rows, each named in its first column. Any other always ends in a blank row.
  // `figures` says which columns hold figures. These are shown briefly, but `rows` always has the exact text.
  constructor(host, headings, { fixed, changed, pasted, figures = [], hints = [], usual = headings.length }) {
    Object.assign(this, { host, usual, hints, figures, headings, fixed, changed, pasted, body: html("tbody") });
    host.replaceChildren(
      html(
        "table",
        {},
        html(
          "thead",
          {},
          html(
            "tr",
            {},
            headings.map((text, n) => html("th", { title: (!this.hasRowHints && hints[n]) || null }, text)),
          ),
        ),
        this.body,
      ),
    );
  }

  // Past the usual columns, only those in use are shown, unless all are asked for.
  showColumns(all) {
    const isShown = this.headings.map((_, n) => all || n < this.usual || this.rows.some((row) => row[n]));
    for (const row of $$("tr", this.host))
      if (!$(".fault", row)) [...row.children].forEach((cell, n) => (cell.hidden = !isShown[n]));
    const widths = $$("th", this.host).map((heading, n) => {
      const width = this.fixed ? 0 : this.widthOfFigures(n);
      heading.style.width = width > USUAL_WIDTH ? `${width}px` : "";
      return isShown[n] ? Math.max(width, USUAL_WIDTH) : 0;
    });
    this.host.style.setProperty("--width", `${widths.reduce((a, b) => a + b)}px`);
    this.showsAll = all;
  }

  widthOfFigures(column) {
    const figures = this.figures[column] ? this.rows.map((row) => brief(row[column] ?? "")) : [];
    const length = (text) => text.length - 0.4 * (text.match(/[.,]/g)?.length ?? 0);
    return Math.min(
      130,
      Math.ceil(12 + DIGIT_WIDTH * Math.max(0, ...figures.filter((text) => /\d/.test(text)).map(length))),
    );
  }

  shown(row, column) {
    return this.figures[column] ? brief(this.rows[row][column]) : this.rows[row][column];
  }

  // A sheet of names and values has a hint for each row, and any other for each column.
  get hasRowHints() {
    return this.fixed && this.headings.length === 2;
  }

  showHeadings(headings) {
    if (headings !== this.headings)
      $$("th", this.host).forEach((cell, n) => (cell.textContent = headings[n].replace("·", "·\u200b")));
    this.headings = headings;
  }

  show(rows, headings = this.headings) {
    this.showHeadings(headings);
    for (const row of rows) while (row.length < this.headings.length) row.push("");
    this.rows = rows;
    this.inputs = [];
    this.body.replaceChildren();
    rows.forEach((_, row) => this.addRow(row));
    this.grow();
    this.showColumns(this.showsAll);
  }

  grow() {
    if (this.fixed || (this.rows.length && !this.rows.at(-1).some(Boolean))) return;
    this.rows.push(this.headings.map(() => ""));
    this.addRow(this.rows.length - 1);
    this.showColumns(this.showsAll);
  }

  addRow(row) {
    this.inputs[row] = this.headings.map((heading, column) =>
      html("input", {
        value: this.shown(row, column),
        title: (this.hasRowHints && !column && this.hints[row]) || this.rows[row][column] || null,
        readonly: this.fixed && column === 0,
        tabindex: this.fixed && column === 0 ? -1 : null,
        "aria-label": this.fixed ? `${this.rows[row][0]}, ${heading}` : `${heading}, row ${row + 1}`,
        spellcheck: "false",
        oninput: (event) => {
          this.rows[row][column] = event.target.title = event.target.value;
          this.grow();
          this.changed();
        },
        onfocus: ({ target }) => {
          if (!this.figures[column] || target.value === this.rows[row][column]) return;
          target.value = this.rows[row][column];
          target.select();
        },
        onblur: ({ target }) => {
          if (this.figures[column] && this.inputs[row]?.[column] === target) target.value = this.shown(row, column);
        },
        onkeydown: (event) => {
          const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
          if (step) this.inputs[row + step]?.[column].focus();
        },
        onpaste: (event) => this.paste(event, row, column),
      }),
    );
    this.body.append(
      html(
        "tr",
        {},
        this.inputs[row].map((input) => html("td", {}, input)),
      ),
    );
  }

  async paste(event, top, left) {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    if (await this.pasted?.(text, top)) return;
    const lines = text.split(/\r\n|\r|\n/);
    const splitsAll = (mark) => lines.every((line) => line.split(mark).length > 3);
    const delimiter = (!text.includes("\t") && [";", ","].find(splitsAll)) || "\t";
    lines.forEach((line, down) => {
      if (!this.fixed) this.rows[top + down] ??= this.headings.map(() => "");
      const cells = line.split(delimiter).slice(0, this.headings.length - left);
      this.rows[top + down]?.splice(left, cells.length, ...cells);
    });
    this.show(this.rows);
    this.inputs[top][left].focus();
    this.changed();
  }

  clearFault() {
    $("td.fault", this.body)?.parentElement.remove();
    for (const input of $$("[aria-invalid]", this.body)) input.removeAttribute("aria-invalid");
  }

  markFault(row, column, message) {
    const input = this.inputs[row]?.[column];
    input?.setAttribute("aria-invalid", "true");
    input
      ?.closest("tr")
      .after(html("tr", {}, html("td", { class: "fault", colspan: this.headings.length, role: "alert" }, message)));
  }
}
