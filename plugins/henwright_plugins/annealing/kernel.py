"""Simulated annealing over structure and loads together. Only the units that a move disturbs are sized again."""

import math

from henwright_core.maths.formulas import Indices
from henwright_plugins.annealing.compiled import Random, below, compiled, uniform
from henwright_plugins.annealing.layout import Design, Plant, Records, Unit, Work
from henwright_plugins.annealing.moves import (
    STREAM_SEEN,
    STREAMS,
    UNIT_SEEN,
    UNITS,
    change_split,
    move_unit,
    shift_load,
    touch_unit,
)
from henwright_plugins.annealing.sizing import lay, overdrawn, size


@compiled
def burden(unit: Unit, fine: float) -> float:
    """A unit's cost, with a fine for each kW of one that does not hold. Only a start can have such units."""
    return float(unit.cost + (fine * unit.load * (1 + unit.fault / 10) if unit.fault > 0 else 0.0))


@compiled
def size_touched(now: Design, old: Design, work: Work, plant: Plant, fine: float, strict: bool) -> float:
    """The change in burden that a move makes; infinite if `strict` and a unit no longer holds."""
    units, order = now
    for n in range(1, work[STREAMS, 0] + 1):
        stream = work[STREAMS, n]
        for at in range(1, order[stream, 0] + 1):
            touch_unit(units, old.units, work, order[stream, at])
        lay(units, order, stream, plant.sides[stream].kind)
    change = 0.0
    for n in range(1, work[UNITS, 0] + 1):
        unit, was = units[work[UNITS, n]], old.units[work[UNITS, n]]
        if unit.load > 0:
            moved = abs(unit.load - was.load)
            for end in range(2):
                moved += abs(unit.inlet[end] - was.inlet[end]) + abs(unit.outlet[end] - was.outlet[end])
            if moved <= 1e-13 * unit.load:
                continue
            size(unit, plant.sides, plant.parts, plant.limit, plant.laws, strict)
            if strict and unit.fault > 0:
                return math.inf
            change += burden(unit, fine)
        if was.load > 0:
            change -= burden(was, fine)
    return change


@compiled
def settle(now: Design, old: Design, work: Work, keep: bool) -> None:
    for n in range(1, work[STREAMS, 0] + 1):
        stream = work[STREAMS, n]
        work[STREAM_SEEN, stream] = 0
        for at in range(0 if keep else old.order[stream, 0] + 1):
            now.order[stream, at] = old.order[stream, at]
    for n in range(1, work[UNITS, 0] + 1):
        work[UNIT_SEEN, work[UNITS, n]] = 0
        if not keep:
            now.units[work[UNITS, n]] = old.units[work[UNITS, n]]
    work[STREAMS, 0] = work[UNITS, 0] = 0


@compiled
def holds(units: Records[Unit]) -> bool:
    for unit in range(len(units)):  # noqa: SIM110 (numba compiles no generators)
        if units[unit].load > 0 and units[unit].fault > 0:
            return False
    return True


@compiled
def size_all(now: Design, plant: Plant, fine: float) -> float:
    units, order = now
    for stream in range(plant.streams):
        lay(units, order, stream, plant.sides[stream].kind)
    total = 0.0
    for unit in range(len(units)):
        if units[unit].load > 0:
            size(units[unit], plant.sides, plant.parts, plant.limit, plant.laws, fine < 0)
            total += burden(units[unit], fine)
    return total


@compiled
def anneal(
    now: Design,
    old: Design,
    work: Work,
    random: Random,
    plant: Plant,
    focus: Indices,
    moves: int,
    heat: float,
    fine: float,
) -> tuple[float, bool, int]:
    """Try so many moves from the streams in `focus`, at one temperature.

    Gives the burden, whether the network holds, and how many networks were tried.
    """
    units = now.units
    total, tried = size_all(now, plant, fine), 0
    limited = False
    for number in range(len(plant.sides)):
        limited |= plant.sides[number].most < math.inf
    over, strict = overdrawn(units, plant.sides), holds(units)
    for _ in range(moves):
        stream, pick = focus[below(random, len(focus))], uniform(random)
        if pick < 0.75:
            tuning = pick < 0.35
            made = shift_load(now, old, work, random, plant, stream, 0.0 if tuning else 0.9, 0.08 if tuning else 0.5)
        elif pick < 0.85:
            made = move_unit(now, old, work, random, plant, stream)
        else:
            made = change_split(now, old, work, random, plant, stream, pick < 0.88)
        if made:
            tried += 1
            change = size_touched(now, old, work, plant, fine, strict)
            now_over = overdrawn(units, plant.sides) if limited and change < math.inf else over
            rise = change + fine * (now_over - over)
            made = rise <= 0 or (rise < 20 * heat and uniform(random) < math.exp(-rise / heat))
            if made:
                total, over, strict = total + change, now_over, strict or holds(units)
        settle(now, old, work, made)
    return total + fine * over, strict and over == 0, tried
