// What the methods that study a whole problem have to show: sites, heat pumps, batches and any plugin's.

import { chart } from "./chart.js";
import { $, html, table } from "./dom.js";
import { ask, latestOnly } from "./server.js";

const cards = new Map();
let owner, draft;

// `given` is told when a setting has `changed`, and can `adopt` what a method proposes.
export const setUpStudies = (given) => (owner = given);

const settingsOf = (name) => draft.carried.settings?.[name] ?? {};

function cardOf({ name, title, inputs }) {
  const set = (key, { value }) => {
    const own = { ...settingsOf(name), [key]: Number(value) };
    if (value === "") delete own[key];
    draft.carried.settings = { ...draft.carried.settings, [name]: own };
    owner.changed();
  };
  const input = ([key, label]) =>
    html(
      "label",
      {},
      label,
      html("input", { name: key, type: "number", step: "any", oninput: ({ target }) => set(key, target) }),
    );
  const adopt = html("button", { onclick: () => owner.adopt(name) }, "Add it to the problem");
  const parts = [
    html("p", { class: "quiet" }),
    html("form", {}, Object.entries(inputs).map(input)),
    html("div"),
    adopt,
  ];
  return html("section", { class: "card", "data-study": name }, html("h2", {}, title), parts);
}

export const showStudies = latestOnly(async (next) => {
  draft = next;
  const { studies } = await ask("studies", { draft }).catch(() => ({ studies: [] }));
  const figure = ({ title, x, y, lines, rows }) =>
    html("figure", {}, html("h2", {}, title), chart(lines, x, y, null, rows));
  for (const card of cards.values()) card.hidden = true;
  for (const study of studies) {
    if (!cards.has(study.name)) $("#studies").append(cards.set(study.name, cardOf(study)).get(study.name));
    const card = Object.assign(cards.get(study.name), { hidden: false });
    for (const input of $("form", card))
      if (input !== document.activeElement) input.value = settingsOf(study.name)[input.name] ?? "";
    $("p", card).textContent = study.text;
    $(":scope > div", card).replaceChildren(
      html("div", { class: "charts" }, study.plots.map(figure)),
      ...study.tables.map(table),
    );
    $(":scope > button", card).hidden = !study.can_adopt;
  }
});
