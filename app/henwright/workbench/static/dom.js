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

const UNBROKEN = /(\b[A-Za-z\d]{1,8}(?:-\d\w{0,5}){1,2}\b|\d[\d.,]* °[CF])/;
const PROSE = ["p", "td", "span", "strong", "small", "em"];

// Text in which no line ends inside a tag such as E-109, or between a temperature and its unit.
function unbroken(text) {
  const parts = typeof text === "string" ? text.split(UNBROKEN) : [];
  if (parts.length < 2) return text;
  const span = (attributes, children) => fill(document.createElement("span"), attributes, children);
  return span(
    {},
    parts.map((part, n) => (n % 2 ? span({ class: "unbroken" }, [part]) : part)),
  );
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, PROSE.includes(tag) ? children.map(unbroken) : children);
export const write = (element, text) => element.replaceChildren(unbroken(text));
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

// Shows tables or text at the size of the window.
export function showInFull(title, parts) {
  $("#working-dialog h2").textContent = title;
  $("#working-dialog .tables").replaceChildren(...parts);
  $("#working-dialog").showModal();
  $("#working-dialog .tables").scrollTop = 0;
}

export const copies = (selector) => $$(selector).map((element) => element.cloneNode(true));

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
