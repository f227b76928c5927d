// The scoreboard: every method's target, projection and penalty.

import { $, $$, copies, html, paragraphs, showInFull } from "./dom.js";

function line({ cells: [label, ...figures], tone, parts, meaning }) {
  const cell = (text, n) => html("td", { class: `n ${n > 1 ? tone : ""}` }, text);
  const regions = parts.map((part) => html("span", { class: part.tone }, part.text));
  return html(
    "tbody",
    { title: meaning },
    html("tr", {}, html("th", { scope: "row" }, label), figures.map(cell)),
    parts.some((part) => part.tone)
      ? html("tr", {}, html("td", { class: "parts", colspan: 5 }, html("div", {}, regions)))
      : null,
  );
}

function showMoney(plant, isPreview) {
  $("#plant").hidden = !plant;
  $("#design").classList.toggle("plant", Boolean(plant));
  if (!plant) return;
  $("#plant").classList.toggle("preview", isPreview);
  $("#plant dl").replaceChildren(
    ...plant.figures.flatMap(({ label, text }) => [html("dt", {}, label), html("dd", {}, text)]),
  );
  const row = ([text, cost]) => html("tr", {}, html("td", {}, text), html("td", { class: "n" }, cost));
  $("#plant > div").replaceChildren(
    html("table", {}, html("tbody", {}, plant.work.map(row))),
    ...paragraphs(plant.notes),
  );
}

export function setUpScore() {
  $("#explain").addEventListener("click", () => showInFull($("#score h2").textContent, copies("#meaning p")));
  $("#list-work").addEventListener("click", () =>
    showInFull("Modifications and their investment", copies("#plant > div > *")),
  );
}

export function showScore({ lines, notes, plant }, isPreview) {
  showMoney(plant, isPreview);
  // A preview keeps the board's height while the pointer is on what lies under it, so that nothing moves there.
  const isHeld = isPreview && $("#score ~ :hover, #score ~ :focus-within");
  $("#score").style.height = isHeld ? `${$("#score").getBoundingClientRect().height}px` : "";
  $("#score").classList.toggle("preview", isPreview);
  $("#score h2").textContent = isPreview
    ? "Preview: projected against target after this step"
    : $("#design.failing")
      ? "Projected against target (the design is infeasible)"
      : "Projected against target";
  for (const body of $$("#score tbody")) body.remove();
  $("#score table").append(...lines.map(line));
  $("#explain").hidden = !notes.length;
  $("#meaning").replaceChildren(...paragraphs(notes));
}
