// The lists that choose the problem's units, and the offer to relabel the figures instead of converting them.
//
// Until the table is next edited, the page keeps it `unconverted`. Each change of units starts again from that, so
// going back gives the very text that was typed.

import { $, $$, offer } from "./dom.js";
import { hasRows, inUnits } from "./merging.js";
import { ask } from "./server.js";

const pickers = $$("#units select[name]");
const [system, notice] = [$("#unit-system"), $("#converted")];
let owner, systems, powers;
let changing = Promise.resolve();

function named(kind, unit) {
  if (kind !== "price") return { C: "°C", F: "°F" }[unit] ?? unit.replace("2", "²");
  return powers.includes(unit) ? `per ${unit.includes("/") ? `(${unit})` : unit}-year` : `per ${unit}`;
}

function systemOf({ temperature, power, area }) {
  const inUs = [temperature === "F", power.includes("Btu"), area === "ft2"];
  return inUs.every(Boolean) ? "US" : inUs.some(Boolean) ? "" : "SI";
}

// `given` gives the `page` in view, and can `redraw` it.
export function setUpPickers(given, start) {
  [owner, systems, powers] = [given, start.systems, start.units.power];
  offer(system, [...Object.keys(systems).map((name) => [name, name]), ["", "mixed"]]);
  system.lastChild.disabled = true;
  system.addEventListener("change", () => {
    const name = system.value;
    change((_, typed) => (systemOf(typed) === name ? typed : systems[name]));
  });
  for (const picker of pickers) {
    const kind = picker.name;
    offer(
      picker,
      start.units[kind].map((unit) => [unit, named(kind, unit)]),
    );
    picker.addEventListener("change", () => {
      const unit = picker.value;
      change((now, typed) => withUnit(now, typed, kind, unit));
    });
  }
  $("[name=relabel]", notice).addEventListener("click", () => inTurn(relabel));
  $("[name=accept]", notice).addEventListener("click", () => inTurn(async () => ({ unconverted: null })));
}

// Once the temperatures and the duties are both in the other system, the area and the prices follow them.
function withUnit(now, typed, kind, unit) {
  const next = { ...now, [kind]: unit, ...(kind === "price" && { prices: {} }) };
  const name = Object.keys(systems).find((name) => systemOf({ ...next, area: systems[name].area }) === name);
  if (kind === "area" || kind === "price" || !name || systemOf(next) === name) return next;
  const { area, price, prices = {} } = systemOf(typed) === name ? typed : systems[name];
  return { ...next, area, price, prices };
}

// `task` gives what is to change in the page.
function inTurn(task) {
  const done = changing.then(async () => {
    const page = owner.page();
    const changes = await task(page);
    if (page !== owner.page()) return;
    Object.assign(page, changes);
    await owner.redraw();
  });
  changing = done.catch(() => {});
  return done;
}

const differences = (was, now) => pickers.map(({ name }) => name).filter((kind) => was[kind] !== now[kind]);

const change = (unitsFrom) =>
  inTurn(async ({ draft, unconverted }) => {
    const typed = unconverted ?? draft;
    const next = await inUnits(typed, unitsFrom(draft.units, typed.units));
    return { draft: next, unconverted: hasRows(typed) && differences(typed.units, next.units).length ? typed : null };
  });

// The reader's notes go, as they told of the units that it assumed.
async function relabel({ draft, unconverted }) {
  if (!unconverted) return {};
  const found = await ask("convert", { draft: unconverted, units: draft.units, relabel: true });
  return { draft: found.draft, unconverted: null, notes: [] };
}

export function showPickers({ draft: { units }, unconverted }) {
  for (const picker of pickers) picker.value = units[picker.name];
  system.value = systemOf(units);
  notice.hidden = !unconverted;
  if (!unconverted) return;
  const kinds = differences(unconverted.units, units);
  const [was, now] = [unconverted.units, units].map((chosen) =>
    new Intl.ListFormat("en-GB").format(
      kinds.map((kind) => `${kind === "price" ? "prices " : ""}${named(kind, chosen[kind])}`),
    ),
  );
  $("span", notice).textContent =
    `The figures have been converted from ${was} to ${now}. ` +
    "If the figures that you entered were already in the new units, relabel them instead.";
}
