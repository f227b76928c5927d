// Building the page. Text only ever goes in as text.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child !== null && child !== undefined && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const paragraphs = (texts) => texts.map((text) => html("p", {}, text));

export function table({ title, headings, numeric, rows, notes }) {
  const cells = (tag, texts) => texts.map((text, n) => html(tag, { class: numeric[n] ? "n" : null }, text));
  const body = rows.map((row) => html("tr", { class: row[0].startsWith(" ") ? "part" : null }, cells("td", row)));
  const head = html("thead", {}, html("tr", {}, cells("th", headings)));
  return html(
    "div",
    { class: "table" },
    html("table", {}, title ? html("caption", {}, title) : null, head, html("tbody", {}, body)),
    paragraphs(notes),
  );
}

// A picture that the server drew.
export function picture(markup) {
  if (!markup) return html("p", {}, "This network is too large to draw.");
  return document.importNode(new DOMParser().parseFromString(markup, "image/svg+xml").documentElement, true);
}

// Fills a select with [value, label] pairs, keeping its choice where that still exists.
export function offer(select, pairs, chosen = select.value) {
  select.replaceChildren(...pairs.map(([value, label]) => html("option", { value }, label)));
  if (pairs.some(([value]) => String(value) === String(chosen))) select.value = chosen;
}

export function tell(text) {
  $("#message").hidden = !text;
  $("#message span").textContent = text ?? "";
}

// The file that was chosen in an input, as the server takes an upload.
export function encoded(input) {
  const [chosen] = input.files;
  const reader = new FileReader();
  reader.readAsDataURL(chosen);
  input.value = "";
  return new Promise((done) =>
    reader.addEventListener("load", () => done({ name: chosen.name, upload: reader.result.split(",")[1] ?? "" })),
  );
}

export function save(blob, name) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
