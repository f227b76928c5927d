"""The best that one structure can do: a quick estimate, or the loads with every fixed charge weighed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from henwright_core.maths.linear import Dense
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.streams import Vent
from henwright_plugins.optimiser.layout import Layout, SearchSpace
from henwright_plugins.optimiser.model import Model
from henwright_plugins.optimiser.sequential_lp import Aim, Point, SequentialLP

Effort: TypeAlias = Literal["quick", "final", "last"]
"""An estimate; an answer that holds; or that answer with each exchanger tried idle, to its last digits."""
HOLDS = 2e-9
"""The most by which the rows of a finished answer may be broken."""
MOST_TRIALS = 40
LARGE = 80
"""With more units than this, trying each one idle would take the time that changes need."""


class Solution(NamedTuple):
    """A layout with its best loads. Lower is better in `score`; where that ties, in `investment`.

    One that `holds` keeps every approach and limit, and one that `is_sound` at least the approaches. `by_place` and
    `by_stream` are the score's slopes, in kW, against each unit's hot and cold inlet and each stream's load.
    """

    layout: Layout
    score: float
    holds: bool
    is_sound: bool
    is_final: bool
    investment: float = 0.0
    by_place: Mapping[str, tuple[float, float]] | None = None
    by_stream: Mapping[str, float] | None = None

    @property
    def is_whole(self) -> bool:
        """Whether every unit that is changed has a load: if not, fewer changes do as much."""
        return all(self.layout.loads[change.unit] for change in self.layout.changes)


def prices_of(plant: SearchSpace, objective: str) -> tuple[dict[str, float], float, float]:
    """Each utility's weight, the investment's, and the size of the objective."""
    problem, loads, items = plant.problem, plant.start.loads, plant.start.items
    if objective == "cost":
        prices, factor = plant.prices, plant.costs.factor
    else:  # Heating; and between equals, the cheapest utilities.
        ties = weights(problem.available)
        ties *= 1e-5 / np.abs(ties).max()
        prices = {
            u.name: (u.kind == "hot" and not isinstance(u, Vent)) + tie
            for u, tie in zip(problem.available, ties.tolist(), strict=True)
        }
        factor = 0.0
    size = sum(abs(prices.get(side, 0.0)) * loads[name] for name, item in items.items() for side in item[:2])
    return prices, factor, max(size, 0.01 * problem.heat * max(map(abs, prices.values()))) or 1.0


def aim_for(model: Model, objective: str) -> Aim:
    plant = model.plant
    prices, factor, size = prices_of(plant, objective)
    own = np.array([prices.get(item.hot, 0.0) + prices.get(item.cold, 0.0) for item in model.layout.items.values()])
    sizing = (
        objective == "cost" or plant.goal.is_limited or not all(item.may_grow for item in plant.start.items.values())
    )
    return Aim(own, factor, size, sizing)


def solve_all(plant: SearchSpace, layouts: Sequence[Layout], effort: Effort) -> list[Solution]:
    """What a worker does."""
    solver = Dense()
    return [solve(plant, layout, effort, solver) for layout in layouts]


def solve(plant: SearchSpace, layout: Layout, effort: Effort, solver: Dense | None = None) -> Solution:
    solver, is_final = solver or Dense(), effort != "quick"
    solver.forget()
    model = Model(plant, layout)
    descent = SequentialLP(model, aim_for(model, plant.goal.objective), solver)
    if not model.balance.any(axis=1).all():
        return Solution(layout, math.inf, False, False, True)
    point = _estimate(descent, descent.start())
    if is_final and math.isfinite(point.score):
        point = finished(descent, _chosen(descent, point))
        if point.over > HOLDS:  # Fixed charges can put a limit out of reach from above, so build up to it instead.
            start = descent.start()
            bare = start._replace(growing=start.growing & (descent.installed == 0))
            point = min(point, finished(descent, _chosen(descent, bare)), key=lambda own: own.score)
        point = _refined(descent, _idled(descent, point)) if effort == "last" else point
    score, duals = _merit(point) if not is_final else point.score if point.broken > HOLDS else point.value, point
    if is_final and plant.goal.objective == "energy" and point.broken <= HOLDS and model.has_area.any():
        point = _cheapest(descent, point)
    limit = HOLDS if is_final else 0.02
    loads = dict(zip(model.names, point.loads.tolist(), strict=True))
    has_duals = len(duals.by_place) > 0
    return Solution(
        layout=layout._replace(paths=model.paths(point.flows), loads=loads),
        score=score,
        holds=point.broken <= limit,
        is_sound=point.broken - point.over <= limit,
        is_final=is_final,
        investment=point.investment,
        by_place=dict(zip(model.names, zip(*duals.by_place.reshape(2, -1).tolist(), strict=True), strict=True))
        if has_duals
        else None,
        by_stream=dict(zip(layout.paths, duals.by_stream.tolist(), strict=True)) if has_duals else None,
    )


def _merit(point: Point) -> float:
    """Short of the last steps a row is still a little broken, and mending that costs about its size."""
    return point.value + 0.5 * point.broken + 30 * max(0.0, point.broken - 0.01)


def _estimate(descent: SequentialLP, point: Point) -> Point:
    model = descent.model
    if not descent.aim.sizing:
        is_linear = not model.splits and model.table.shape[2] == 1
        return descent.run(point, 1 if is_linear else 5, 2.0, 1e-5)
    point = descent.run(point, 3, 0.2, 1e-4, spread=True, lend=True)
    if not math.isfinite(point.score):
        return point
    growing = point.growing & ((descent.installed == 0) | (descent.added(point) > 0.04 * descent.installed))
    return descent.run(point._replace(growing=growing), 3, 0.06, 1e-4, lend=True)


def _chosen(descent: SequentialLP, point: Point) -> Point:
    """Which units to enlarge, and which to leave idle: change one at a time, for as long as that pays."""
    best = descent.run(point, 12, 0.06, 2e-6)
    tried = {_signature(best)}
    while len(tried) < MOST_TRIALS:
        for trial in (trial for trial in _neighbours(descent, best) if _signature(trial) not in tried):
            tried.add(_signature(trial))
            found = descent.run(trial, 4, 0.12, 2e-6)
            if _merit(found) < _merit(best) + 2e-3:
                found = descent.run(found, 9, 0.04, 2e-6)
            if _merit(found) + 10 * found.broken < _merit(best) + 10 * best.broken - 1e-6:
                best = found
                break
        else:
            break
    return best


def _idled(descent: SequentialLP, best: Point) -> Point:
    """An exchanger that stands in the way of better ones must go out altogether, which no small step shows."""
    model, fresh = descent.model, descent.start().growing
    changed = np.isin(model.names, [change.unit for change in model.layout.changes])
    for _ in range(3 if descent.aim.factor and best.broken <= HOLDS and model.count <= LARGE else 0):
        trials = []
        for unit in np.flatnonzero(~descent.bought & ~changed & (best.loads > 0))[:MOST_TRIALS].tolist():
            idle = best.idle | (np.arange(model.count) == unit)
            start = descent.run(
                best._replace(loads=best.loads * ~idle, idle=idle, growing=fresh), 1, 0.6, 0.0, spread=True, lend=True
            )
            trials += [_estimate(descent, start)] if math.isfinite(start.score) else []
        likely = [own for own in sorted(trials, key=_merit)[:3] if _merit(own) < best.value + 0.03]
        found = (finished(descent, _chosen(descent, own)) for own in likely)
        if not (better := [own for own in found if own.broken <= HOLDS and own.value < best.value - 1e-6]):
            break
        best = min(better, key=lambda own: own.value)
    return best


def _signature(point: Point) -> bytes:
    return point.growing.tobytes() + point.idle.tobytes()


def _neighbours(descent: SequentialLP, point: Point) -> Iterator[Point]:
    model, aim = descent.model, descent.aim
    if not math.isfinite(point.score):
        return

    def flipped(*units: int) -> Point:
        growing = point.growing.copy()
        growing[list(units)] ^= True
        return point._replace(growing=growing)

    if aim.sizing and (aim.factor or model.plant.goal.is_limited):
        existing, added = descent.installed > 0, descent.added(point)
        if (unused := point.growing & existing & (added <= 1e-6 * descent.installed)).any():
            yield flipped(*np.flatnonzero(unused).tolist())
        drops = sorted(
            np.flatnonzero(point.growing & existing & ~unused).tolist(),
            key=lambda unit: added[unit] / descent.a.max(initial=1.0) * descent.b[unit],
        )
        # What enlarging a unit might gain, were the worth of its area to last: by half, or by twice as much again.
        sizes = descent.installed * np.array([[0.5], [2.0]])
        gains = (-point.by_area * sizes - aim.factor * (descent.a + descent.b * sizes**descent.c) / aim.size).max(
            axis=0
        )
        may = model.may_grow & model.has_area & ~point.growing & ~point.idle & (gains > 0)
        adds = sorted(np.flatnonzero(may).tolist(), key=lambda unit: -gains[unit])[:6]
        yield from (flipped(unit) for unit in drops[:8] if descent.a[unit])
        yield from map(flipped, adds)
        yield from (flipped(drop, add) for drop in drops[:2] for add in adds[:2])
        if len(adds) > 1:
            yield flipped(*adds[:2])
    changed = {change.unit for change in model.layout.changes}
    for unit in np.flatnonzero((point.by_approach > 1e-6) & ~point.idle).tolist():
        if model.names[unit] not in changed:
            loads, idle = point.loads.copy(), point.idle.copy()
            loads[unit], idle[unit] = 0.0, True
            yield point._replace(loads=loads, idle=idle)


def finished(descent: SequentialLP, point: Point) -> Point:
    """Until every row holds, in ever shorter steps."""
    for reach, steps in (0.02, 20), (1e-3, 4), (1e-5, 3), (1e-4, 4), (1e-6, 3):
        if math.isfinite(point.score) and (reach == 0.02 or point.broken > HOLDS / 10):
            point = descent.run(point, steps, reach, 1e-8)
    return point


def _refined(descent: SequentialLP, point: Point) -> Point:
    """Free steps zigzag about an optimum that is not at a corner. These are taken only if they gain."""
    reach, before = 0.004, point
    for _ in range(MOST_TRIALS if point.broken <= HOLDS else 0):
        # Two steps that cross a valley point along it, so each trial begins by going on that way.
        found = descent.run(_beyond(before, point), 2, reach, 0.0)
        for shorter in 0.1, 0.01:
            found = descent.run(found, 2, reach * shorter, 1e-9) if HOLDS / 10 < found.broken < math.inf else found
        if found.broken <= HOLDS and found.value < point.value - 1e-10:
            before, point = point, found
        elif before is not point:
            before = point
        elif (reach := reach / 3) < 1e-5:
            break
    return point


def _beyond(before: Point, point: Point) -> Point:
    loads = 2 * point.loads - before.loads
    return point._replace(loads=loads) if (loads >= 0).all() else point


def _cheapest(descent: SequentialLP, point: Point) -> Point:
    """Of the loads that use the least heating, those that cost least."""
    model = descent.model
    heating = float(point.loads @ model.is_heater)
    aim = aim_for(model, "cost")._replace(most_heating=heating + 1e-12 * model.plant.problem.heat)
    if not model.plant.is_priced:
        aim = aim._replace(prices=0 * aim.prices, size=float(descent.installed @ ~model.by_duty) or 1.0)
    second = SequentialLP(model, aim, descent.solver)
    start = point if descent.aim.sizing else point._replace(growing=second.start().growing)
    found = finished(second, _chosen(second, start))
    return found if found.broken <= HOLDS else second.run(start, 0, 0.0, 0.0)._replace(broken=point.broken)
