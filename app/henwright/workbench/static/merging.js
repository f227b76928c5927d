// Joining what was opened or pasted to the table that is already there.

import { hold, keep, pageOf } from "./drafts.js";
import { notesOf } from "./notes.js";
import { ask } from "./server.js";

const GRIDS = ["Streams", "Utilities", "Exchangers"];
// The rows of Settings for the annual factor, interest and years, which are alternatives to each other.
const ANNUALISING = [2, 3, 4];

export const hasCells = (rows = []) => rows.flat().some(Boolean);
export const hasRows = (draft) => GRIDS.some((name) => hasCells(draft[name]));

// The server reads tables into °C, kW and m². By default they are shown as they were written.
export const inUnits = async (draft, units = draft.units ?? draft.carried.written_in ?? {}) =>
  (await ask("convert", { draft, units })).draft;
export const listIn = async (Exchangers, { units = {} }, from) =>
  (await inUnits({ Exchangers, units: from }, units)).Exchangers;

// Makes what was read the tab's table. A stream table and its exchanger list may be opened in either order.
export async function setDraft(found, blank, isUsersFile) {
  const { exchangers, source, has_dtmin = true } = found;
  const notes = notesOf(found);
  const old = pageOf();
  const isList = Boolean(exchangers || source?.is_list);
  const waiting = old && !hasCells(old.draft.Streams) && hasCells(old.draft.Exchangers) && old.draft;
  const draft = structuredClone(found.draft ?? (isList && old ? old.draft : blank));
  const joins = isUsersFile && !isList && waiting && !hasCells(draft.Exchangers);
  if (exchangers) draft.Exchangers = await listIn(exchangers, draft);
  if (joins) draft.Exchangers = await listIn(waiting.Exchangers, draft, waiting.units);
  if (joins) draft.tolerance = waiting.tolerance;
  if (!has_dtmin) notes.unshift("No ΔTmin was found in the file, so a default is used. Check ΔTmin under Settings.");
  const page = { draft, source, notes, earlier: old?.edits ? old.draft : old?.earlier };
  if (source?.is_list) page.top = {};
  if (joins || isList) keep(page);
  else hold(page);
}

// Whether rows would be lost if what was read went in at `top`.
export const overwrites = (draft, read, top) =>
  GRIDS.some((name) => read[name]?.length && hasCells(draft[name].slice(top?.[name] ?? 0)));

// What was read takes the place of the rows from `top` down, and of the settings that it gives.
export function merge(draft, read, { top, isWhole, hasDtmin }) {
  if (!top) draft.name = read.name;
  for (const name of GRIDS) if (read[name].length) draft[name].splice(top?.[name] ?? 0, Infinity, ...read[name]);
  const isGiven = (row) => row.slice(1).some(Boolean);
  if (isGiven(read.Costs[0]))
    draft.Costs = read.Costs.map((row, n) => (isWhole || isGiven(row) ? row : draft.Costs[n]));
  const annualises = ANNUALISING.some((n) => isGiven(read.Settings[n]));
  read.Settings.forEach((row, n) => {
    if (n === 0 ? hasDtmin : isGiven(row) || (annualises && ANNUALISING.includes(n))) draft.Settings[n] = row;
  });
  if (!isWhole) return;
  // Another table has its own periods and charges, but a heat pump's rows may have come back with it.
  const names = new Set(read.Streams.map(([name]) => name));
  const stays = ({ name }) => draft.charged_for?.[name]?.some((stream) => names.has(stream));
  Object.assign(draft.carried, { periods: read.carried.periods, charges: draft.carried.charges?.filter(stays) });
  draft.zone = "";
}
