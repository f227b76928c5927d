// The user's units. Routes take °C, kW and m², each named by its own label, and the page shows and takes the user's.

import { $$ } from "./dom.js";

let measures = {};
const tidy = (value, digits) => Number(value.toPrecision(digits));

export const label = (unit) => measures[unit]?.label ?? unit;

export function inward(typed, unit) {
  const { zero = 0, size = 1 } = measures[unit] ?? {};
  return zero ? tidy((Number(typed) - zero) * size, 13) : Number(typed) * size;
}

// A figure that could have been typed keeps all its digits, and any other has seven.
export function outward(value, unit) {
  const { zero = 0, size = 1 } = measures[unit] ?? {};
  // Near the zero of a temperature scale, the sum leaves only rounding.
  const shown = zero ? Number((value / size + zero).toFixed(9)) : value / size;
  return Math.abs(tidy(shown, 10) - shown) <= 1e-12 * Math.abs(shown) ? tidy(shown, 10) : tidy(shown, 7);
}

// To six digits in the user's units.
export const rounded = (value, unit) => inward(tidy(outward(value, unit), 6), unit);

export function useMeasures(next) {
  measures = next;
  for (const element of $$("[data-measure]")) element.textContent = label(element.dataset.measure);
}
