// What the methods that study a whole problem have to show: sites, heat pumps, batches and any plugin's.

import { $, html, table } from "./dom.js";
import { ask, latestOnly } from "./server.js";
import { inward, outward } from "./units.js";
import { figure } from "./viewer.js";

const cards = new Map();
let owner, draft;

// `given` is told when a setting has `changed`, and can `adopt` what a method proposes.
export const setUpStudies = (given) => (owner = given);

const settingsOf = (name) => draft.carried.settings?.[name] ?? {};

function cardOf({ name, title, inputs, input_units }) {
  const set = (key, { value }) => {
    const settings = { ...settingsOf(name), [key]: inward(value, input_units[key]) };
    if (value === "") delete settings[key];
    draft.carried.settings = { ...draft.carried.settings, [name]: settings };
    owner.changed();
  };
  const input = ([key, label]) =>
    html(
      "label",
      {},
      label,
      html("input", { name: key, type: "number", step: "any", oninput: ({ target }) => set(key, target) }),
    );
  const adopt = html("button", { onclick: () => owner.adopt(name) }, "Add this proposal to the problem");
  const parts = [
    html("p", { class: "quiet" }),
    html("form", {}, Object.entries(inputs).map(input)),
    html("div"),
    adopt,
  ];
  return html("section", { class: "card", "data-study": name }, html("h2", {}, title), parts);
}

export function clearStudies() {
  draft = null;
  cards.clear();
  $("#studies").replaceChildren();
}

export const showStudies = (next) => drawStudies((draft = next));

const drawStudies = latestOnly(async (asked) => {
  const { studies } = await ask("studies", { draft: asked }).catch(() => ({ studies: [] }));
  if (asked !== draft) return;
  const drawn = (plot) =>
    html(
      "figure",
      {},
      figure(plot, () => draft),
    );
  for (const card of cards.values()) card.hidden = true;
  for (const study of studies) {
    if (!cards.has(study.name)) $("#studies").append(cards.set(study.name, cardOf(study)).get(study.name));
    const card = Object.assign(cards.get(study.name), { hidden: false });
    for (const input of $("form", card)) {
      const value = settingsOf(study.name)[input.name];
      input.previousSibling.textContent = study.inputs[input.name];
      if (input !== document.activeElement)
        input.value = typeof value === "number" ? outward(value, study.input_units[input.name]) : "";
    }
    $("p", card).textContent = study.text;
    $(":scope > div", card).replaceChildren(
      html("div", { class: "charts" }, study.plots.map(drawn)),
      ...study.tables.map(table),
    );
    $(":scope > button", card).hidden = !study.can_adopt;
  }
});
