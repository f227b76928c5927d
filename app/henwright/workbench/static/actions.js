// What is picked on the grid, the forms that act on it, and their previews.

import { $, $$, html, offer } from "./dom.js";
import { download } from "./dialogs.js";
import { highlight, reveal } from "./grid.js";
import { begin, endRearranging, isRearranging, pickPlace, setUpRearranging, showRearranging } from "./rearrange.js";
import { ask, latestOnly } from "./server.js";
import { setUpSplits, showSplits } from "./splits.js";
import { inward, outward, rounded } from "./units.js";
import { enlarge } from "./viewer.js";

const [match, unit] = ["#match", "#unit"].map((selector) => $(selector));
const PINS = ["hot_in", "hot_out", "cold_in", "cold_out"];
const HINT =
  "To place a match, click an unmatched part of a hot stream and of a cold stream, or one part and a utility. To split a stream, click one part. To change an exchanger, click the exchanger.";
let session, design, proposed, peeked;
let picks = {}; // The hot and cold things, or else a unit.
let load = null; // Null is tick-off.
let isChosen = false; // A load that the user has set stays when the match is moved.

// `owner` gives the session's `file`, and can `act` and show a previewed `score`.
export function setUpActions(owner) {
  session = owner;
  for (const kind of ["hot", "cold"]) {
    match[kind].addEventListener("change", () => {
      const name = match[kind].value;
      repick({ ...picks, [kind]: name ? { stream: name } : undefined });
      reveal((thing) => thing.stream === name);
    });
  }
  for (const name of ["place", ...PINS]) match[name].addEventListener("input", () => propose());
  match.share.addEventListener("input", () => {
    load = match.share.value === "100" ? null : rounded((proposed.tick_off * match.share.value) / 100, "kW");
    match.load.value = shown(load ?? proposed.tick_off);
    isChosen = load !== null;
    preview("match", () => matchArguments());
  });
  match.load.addEventListener("input", () => {
    load = match.load.value === "" ? null : inward(match.load.value, "kW");
    isChosen = load !== null;
    match.share.value = load === null ? 100 : (100 * load) / proposed.tick_off;
    preview("match", () => matchArguments());
  });
  $("#show-pins").addEventListener("click", ({ target }) => {
    target.setAttribute("aria-expanded", $("#pins").hidden);
    $("#pins").hidden = !$("#pins").hidden;
  });
  for (const name of ["load", "balance", "ease"])
    unit[name].addEventListener("input", () => preview("resize", () => unitArguments("resize")));
  unit.move.addEventListener("click", beginMoving);
  setUpRearranging(owner, show);
  setUpSplits(owner, show);
  unit.plot.addEventListener("click", () => plotUnit(picks.unit));
  const submits = (form, action, given) =>
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const name = action ?? event.submitter.name;
      session.act(name, given(name));
    });
  submits(match, "match", matchArguments);
  submits(unit, null, unitArguments);
}

const shown = (value) => outward(value, "kW");
const sideOf = (name) => design.sides.find((side) => side.name === name);
const alone = () => (picks.hot && picks.cold ? undefined : (picks.hot ?? picks.cold));
const matchArguments = () => ({ ...proposed.arguments, load });

function unitArguments(action) {
  // Unticked, a larger load on a complete network is still taken up: there is nowhere else for it to come from.
  const grows =
    action === "resize" && inward(unit.load.value, "kW") > design.units.find((u) => u.name === picks.unit).load;
  const taken = design.complete && { balance: unit.balance.checked || grows, ease: unit.ease.checked };
  return {
    unit: picks.unit,
    ...(action === "resize" && { load: inward(unit.load.value, "kW") }),
    ...(action !== "shift" && taken),
  };
}

function beginMoving() {
  const name = picks.unit;
  repick({});
  begin(name);
}

async function plotUnit(name) {
  const { plot, tables } = await ask("profile", { file: session.file, unit: name, at: design.step });
  enlarge(plot, (suffix) => download(session, `unit.${suffix}`, { unit: name }), tables);
}

export function showActions(next) {
  design = next;
  for (const kind of ["hot", "cold"]) {
    const open = design.sides.filter((side) => side.kind === kind && side.open);
    offer(match[kind], [["", kind === "hot" ? "Hot…" : "Cold…"], ...open.map(({ name }) => [name, name])]);
  }
  offer(match.place, [["", "As clicked"], ...design.places.map(({ label }, n) => [n, label])]);
  const chip = ({ name, kind }) =>
    html("button", { class: kind, "data-name": name, onclick: () => pick({ stream: name }) }, name);
  $("#utilities").replaceChildren(...design.sides.filter((side) => side.utility).map(chip));
  unit.balance.checked = design.balances;
  for (const control of [unit.move, unit.balance.parentElement, unit.ease.parentElement])
    control.hidden = !design.complete;
  for (const { thing, firstChild: tip } of $$("#grid .target"))
    if (thing.unit !== undefined)
      tip.textContent = `${thing.unit}, ${design.units.find(({ name }) => name === thing.unit)?.text}`;
  showRearranging(design);
  repick({});
}

export function pick(thing) {
  const isPlace = thing.on !== undefined;
  if (isPlace && !isRearranging()) beginMoving();
  const isForAUnit = isRearranging() || (design.complete && !picks.unit && sideOf(thing.stream)?.utility);
  if (isForAUnit && !isPlace && !isRearranging()) repick({});
  if ((isPlace || isForAUnit) && pickPlace(thing)) return;
  if (thing.unit !== undefined) return repick(picks.unit === thing.unit ? {} : thing);
  const { kind } = sideOf(thing.stream);
  const again = picks[kind]?.stream === thing.stream && picks[kind].at === thing.at;
  repick({ hot: picks.hot, cold: picks.cold, [kind]: again ? undefined : thing });
}

export function repick(next) {
  picks = next;
  peeked = null;
  isChosen = false;
  const pickedUnit = design.units.find(({ name }) => name === picks.unit);
  const things = [picks.hot, picks.cold].filter(Boolean);
  const isPicked = (thing) =>
    things.some(({ stream: name, at }) => name === thing.stream && (at === undefined || at === thing.at));
  highlight((thing) => (thing.unit === undefined ? isPicked(thing) : thing.unit === picks.unit));
  for (const chip of $$("#utilities button"))
    chip.setAttribute("aria-pressed", isPicked({ stream: chip.dataset.name }));
  for (const kind of ["hot", "cold"]) match[kind].value = match[kind].title = picks[kind]?.stream ?? "";
  for (const name of ["place", ...PINS]) match[name].value = "";
  match.hidden = Boolean(pickedUnit) || design.complete;
  unit.hidden = !pickedUnit;
  showSplits(design, alone() && !sideOf(alone().stream).utility ? { ...alone() } : undefined);
  if (pickedUnit) {
    $("h2", unit).textContent = pickedUnit.name;
    unit.load.value = shown(pickedUnit.load);
  }
  endRearranging();
  if (design.complete && !pickedUnit && !things.length) begin();
  else
    show({
      text:
        pickedUnit?.text ??
        (design.complete ? "Change the split fractions of this stream, or click an exchanger to change it." : HINT),
    });
  $("#load-row").hidden = true;
  if (things.length === 2) propose();
}

// A `remark` says how the request was taken, where that may not be what was meant.
export function show({ text, refused, score, remark, warnings = [] }) {
  const said = refused ?? [text, ...warnings.filter((w) => !design.warnings.includes(w))].join(" ");
  $("#outcome").replaceChildren(remark ? html("span", { class: "over" }, `${remark} `) : "", html("span", {}, said));
  $("#outcome").className = refused ? "refused" : "";
  $("button.primary", match).disabled = !score;
  session.score(score);
}

const propose = latestOnly(async () => {
  const asked = picks;
  if (!asked.hot || !asked.cold) return;
  $("button.primary", match).disabled = true;
  const { side, region } = design.places[match.place.value] ?? {};
  const pins = PINS.filter((name) => match[name].value !== "").map((name) => [name, inward(match[name].value, "°C")]);
  const given = { hot: asked.hot.stream, cold: asked.cold.stream, side, region, ...Object.fromEntries(pins) };
  const found = await ask("propose", {
    file: session.file,
    arguments: given,
    picked: { hot: asked.hot.at, cold: asked.cold.at },
  });
  if (asked !== picks) return;
  proposed = found;
  if (!isChosen) load = found.load;
  $("#load-row").hidden = !found.tick_off;
  match.load.value = found.tick_off ? shown(load ?? found.tick_off) : "";
  match.share.value = load ? (100 * load) / found.tick_off : 100;
  if (isChosen && found.tick_off) preview("match", matchArguments);
  else show(found);
});

// While nothing is picked, a suggestion under the pointer or the focus shows what it would do.
export async function peek(move) {
  if (Object.values(picks).some(Boolean)) return;
  if (!move) return repick({});
  peeked = move;
  const { hot, cold, stream: name } = move.arguments;
  highlight((thing) => thing.at === undefined && [hot, cold, name].includes(thing.stream ?? null));
  const found = await ask("preview", { file: session.file, action: move.action, arguments: move.arguments });
  if (peeked === move) show(found);
}

const preview = latestOnly(async (action, given) => {
  const asked = picks;
  if (given().load === 0) return show({ text: "The duty is zero, so nothing would change." });
  const found = await ask("preview", { file: session.file, action, arguments: given() });
  if (asked === picks) show({ ...found, remark: action === "match" && proposed.remark });
});
