// The user's units. Routes take °C, kW and m², each named by its own label, and the page shows and takes the user's.

import { $$ } from "./dom.js";

let measures = {};
const tidy = (value, digits) => Number(value.toPrecision(digits));

export const label = (unit) => measures[unit]?.label ?? unit;

export function inward(typed, unit) {
  const { zero = 0, size = 1 } = measures[unit] ?? {};
  return zero === 0 && size === 1 ? Number(typed) : tidy((Number(typed) - zero) * size, 13);
}

export function outward(value, unit, digits = 7) {
  const { zero = 0, size = 1 } = measures[unit] ?? {};
  return tidy(value / size + zero, digits);
}

export function useMeasures(next) {
  measures = next;
  for (const element of $$("[data-measure]")) element.textContent = label(element.dataset.measure);
}
