// What a draft holds that has no cell, such as a heat pump's power cost: each on a line, to see and to remove.

import { $, html } from "./dom.js";
import { ask, latestOnly } from "./server.js";

const host = $("#carried");
let changed, latest, shown;

// `onChange` is told when something has been removed.
export const setUpCarried = (onChange) => (changed = onChange);

export function clearCarried() {
  latest = shown = null;
  host.hidden = true;
  $("ul", host).replaceChildren();
}

function remove(draft, place) {
  const holder = place.slice(0, -1).reduce((within, key) => within[key], draft.carried);
  if (Array.isArray(holder)) holder.splice(place.at(-1), 1);
  else delete holder[place.at(-1)];
  // The other lines' places have moved.
  clearCarried();
  changed();
}

const list = latestOnly(async (asked) => {
  const { items } = await ask("carried", asked);
  if (asked !== latest || (shown?.draft === asked.draft && shown.items === JSON.stringify(items))) return;
  shown = { draft: asked.draft, items: JSON.stringify(items) };
  const line = ({ text, place }) =>
    html(
      "li",
      { class: "row" },
      html("span", { class: "gap" }, text),
      html("button", { "aria-label": `Remove: ${text}`, onclick: () => remove(asked.draft, place) }, "Remove"),
    );
  host.hidden = !items.length;
  $("ul", host).replaceChildren(...items.map(line));
});

export const showCarried = (draft) => list((latest = { draft }));
