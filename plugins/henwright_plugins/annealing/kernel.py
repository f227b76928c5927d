"""Simulated annealing over structure and loads together. Only the units that a move disturbs are sized again."""

import math

import numpy as np

from henwright_core.maths.formulas import Indices
from henwright_plugins.annealing.compiled import Random, below, compiled, uniform
from henwright_plugins.annealing.layout import Design, ProblemArrays, Records, Unit, Work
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
from henwright_plugins.annealing.sizing import breach, lay, size


@compiled
def burden(unit: Unit, fine: float, soft: float) -> float:
    """A unit's cost. One that does not hold is fined for each kW; or if the limits are `soft`, so much for each K."""
    if unit.fault <= 0:
        return unit.cost
    return unit.cost + (soft * unit.fault * math.sqrt(unit.load) if soft else fine * unit.load * (1 + unit.fault / 10))


@compiled
def size_touched(
    now: Design, old: Design, work: Work, plant: ProblemArrays, fine: float, soft: float, strict: bool
) -> float:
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
            size(unit, plant.sides, plant.parts, plant.limit, plant.laws, plant.per_branch, strict)
            if strict and unit.fault > 0:
                return math.inf
            change += burden(unit, fine, soft)
        if was.load > 0:
            change -= burden(was, fine, soft)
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
def size_all(now: Design, plant: ProblemArrays, fine: float, soft: float) -> float:
    units, order = now
    for stream in range(plant.streams):
        lay(units, order, stream, plant.sides[stream].kind)
    total = 0.0
    for unit in range(len(units)):
        if units[unit].load > 0:
            size(units[unit], plant.sides, plant.parts, plant.limit, plant.laws, plant.per_branch, False)
            total += burden(units[unit], fine, soft)
    return total


@compiled
def anneal(
    now: Design,
    old: Design,
    work: Work,
    random: Random,
    plant: ProblemArrays,
    focus: Indices,
    moves: int,
    heat: float,
    fine: float,
    soft: float,
) -> tuple[float, bool, int]:
    """Try so many moves from the streams in `focus`, at one temperature.

    Gives the burden, whether the network holds, and how many networks were tried.
    """
    units = now.units
    total, tried = size_all(now, plant, fine, soft), 0
    over, strict = breach(units, now.order, plant) if plant.is_limited else 0.0, not soft and holds(units)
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
            change = size_touched(now, old, work, plant, fine, soft, strict)
            now_over = breach(units, now.order, plant) if plant.is_limited and change < math.inf else over
            rise = change + fine * (now_over - over)
            made = rise <= 0 or (rise < 20 * heat and uniform(random) < math.exp(-rise / heat))
            if made:
                total, over, strict = total + change, now_over, strict or (not soft and holds(units))
        settle(now, old, work, made)
    return total + fine * over, over == 0 and holds(units), tried


class Anneal:
    """One run of the search, on its own copy of a design."""

    def __init__(self, start: Design, seed: int, focus: Indices, fine: float) -> None:
        self.design, self._spare, self._focus, self._fine = start.copy(), start.copy(), focus, fine
        self._work, self._random = np.zeros((6, len(start.units) + 2), np.int64), np.array([seed | 1], np.uint64)
        self.cost, self.holds, self.tried = math.inf, False, 0

    def at(self, plant: ProblemArrays, heat: float, moves: int, soft: float = 0.0) -> None:
        self.cost, self.holds, tried = anneal(
            self.design, self._spare, self._work, self._random, plant, self._focus, moves, heat, self._fine, soft
        )
        self.tried += tried
