// Inserting and moving units on a complete network, by picking places on the grid or from the form's lists.

import { $, offer } from "./dom.js";
import { highlight, positionText } from "./grid.js";
import { ask, latestOnly } from "./server.js";
import { inward, outward } from "./units.js";

const form = $("#rearrange");
const KINDS = ["hot", "cold"];
const HINTS = {
  insert:
    "To insert an exchanger, click a position on a hot stream and one on a cold stream. To change an exchanger, click the exchanger.",
  move: "Click the new position on any stream, or click another exchanger to put the two in parallel.",
};
let session, design, report, most;
let turn = 0; // A preview that comes back after anything else was picked is dropped.

// `owner` gives the session's `file` and can `act`. `outcome` shows a preview or a hint.
export function setUpRearranging(owner, outcome) {
  [session, report] = [owner, outcome];
  form.unit.addEventListener("change", () => begin(form.unit.value));
  for (const kind of KINDS) {
    form[kind].addEventListener("change", () => (choose(kind, form[kind].value), changed()));
    form[`${kind}_place`].addEventListener("change", changed);
  }
  for (const name of ["load", "fraction", "ease"]) form[name].addEventListener("input", changed);
  form.most.addEventListener("click", () => {
    form.load.value = most;
    changed();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    session.act(action(), given());
  });
}

const action = () => (form.unit.value ? "move" : "insert");
const moving = () => [...design.units, ...design.idle].find(({ name }) => name === form.unit.value);
const streamOf = (name) => design.streams.find((stream) => stream.name === name);
const placeOn = (kind) => JSON.parse(form[`${kind}_place`].value || "null");
const written = (how, anchor, outside = false) => JSON.stringify({ how, anchor, outside });
export const isRearranging = () => !form.hidden && Boolean(form.unit.value || form.hot.value || form.cold.value);

function given() {
  const places = moving() ? { unit: form.unit.value } : {};
  for (const kind of KINDS) {
    const { how, anchor, outside } = placeOn(kind) ?? {};
    places[kind] = form[kind].value;
    if (how) Object.assign(places, { [`${kind}_${how}`]: anchor, [`${kind}_outside`]: outside });
    if (how === "beside" && form.fraction.value) places[`${kind}_fraction`] = Number(form.fraction.value);
  }
  return { ...places, load: form.load.value ? inward(form.load.value, "kW") : null, ease: form.ease.checked };
}

function choose(kind, name, place = "") {
  const { units = [], split = [] } = streamOf(name) ?? {};
  const others = units.filter((unit) => unit !== form.unit.value);
  const places = (unit, outside) =>
    ["before", "after", "beside"].map((how) => [written(how, unit, outside), positionText(how, unit, outside)]);
  const stays = units.includes(form.unit.value);
  const isUtility = (name) => design.sides.some((side) => side.name === name && side.utility);
  const hasUtility = design.units.some(
    (unit) => others.includes(unit.name) && KINDS.some((side) => isUtility(unit[side])),
  );
  const usual = `default: ${hasUtility ? `just before its ${kind === "hot" ? "cooler" : "heater"}` : "at the end of the stream"}`;
  form[kind].value = name;
  form[`${kind}_place`].disabled = !others.length;
  offer(
    form[`${kind}_place`],
    [
      ["", stays ? "present position" : others.length ? usual : ""],
      ...others.flatMap((unit) => [...places(unit, false), ...(split.includes(unit) ? places(unit, true) : [])]),
    ],
    place,
  );
}

// Starts on a unit to move, or with no name on a new one.
export function begin(name = "") {
  form.hidden = false;
  form.unit.value = name;
  form.load.value = form.fraction.value = "";
  $("button.primary", form).textContent = name ? "Move exchanger" : "Insert";
  for (const kind of KINDS) choose(kind, moving()?.[kind] ?? "");
  changed();
}

export function showRearranging(next) {
  design = next;
  const named = (verb, units) => units.map(({ name }) => [name, `${verb} ${name}`]);
  offer(form.unit, [["", "New exchanger"], ...named("Move", design.units), ...named("Reuse idle", design.idle)]);
  for (const kind of KINDS) {
    const sides = [...design.streams, ...design.sides.filter((side) => side.utility)].filter((s) => s.kind === kind);
    offer(form[kind], [["", kind === "hot" ? "Hot side…" : "Cold side…"], ...sides.map(({ name }) => [name, name])]);
  }
}

export function endRearranging() {
  form.hidden = true;
  turn += 1;
}

// A place on a line, a stream or utility by its name, or a unit to go beside. False if it means nothing here.
export function pickPlace(thing) {
  if (thing.unit !== undefined) {
    const other = design.units.find(({ name }) => name === thing.unit);
    const shared = KINDS.filter((kind) => other[kind] === form[kind].value && streamOf(other[kind]));
    if (!shared.length || thing.unit === form.unit.value) return false;
    for (const kind of shared) choose(kind, other[kind], written("beside", thing.unit));
  } else if (thing.on === undefined) {
    choose(design.sides.find(({ name }) => name === thing.stream).kind, thing.stream);
  } else {
    const isOwn = thing.anchor === form.unit.value || thing.next === form.unit.value;
    choose(streamOf(thing.on).kind, thing.on, isOwn ? "" : written(thing.how, thing.anchor, thing.outside));
  }
  changed();
  return true;
}

function changed() {
  const places = KINDS.map((kind) => ({ on: form[kind].value, ...placeOn(kind) }));
  const isAt = (thing, { on, how, anchor, outside }) =>
    thing.unit !== undefined
      ? how === "beside" && thing.unit === anchor
      : thing.on === on &&
        ((thing.how === how && thing.anchor === anchor && thing.outside === outside) ||
          (how === "before" && !outside && thing.next === anchor));
  highlight((thing) => thing.unit === form.unit.value || places.some((place) => place.how && isAt(thing, place)));
  for (const list of form.querySelectorAll("select")) list.title = list.selectedOptions[0]?.text ?? "";
  form.fraction.parentElement.hidden = !places.some(({ how }) => how === "beside");
  form.load.placeholder = moving() ? "unchanged" : "maximum";
  form.most.hidden = $("button.primary", form).disabled = true;
  const unit = moving();
  const stays = design.units.includes(unit) && places.every(({ on, how }, n) => !how && on === unit[KINDS[n]]);
  turn += 1;
  if (stays || places.some(({ on }) => !on)) report({ text: HINTS[action()] });
  else preview();
}

const preview = latestOnly(async () => {
  const asked = turn;
  const found = await ask("preview", { file: session.file, action: action(), arguments: given() });
  if (asked !== turn) return;
  most = found.largest_typed;
  form.most.hidden = !most;
  $("button.primary", form).disabled = !found.score;
  report(found);
});
