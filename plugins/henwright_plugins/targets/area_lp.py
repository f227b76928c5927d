"""The least area with non-vertical heat transfer, as a transportation problem between cells of the streams.

Each Bath interval of the balanced composite curves is cut into slices, and each slice into a cell for each h in it.

Variables: the heat that each hot cell gives to each cold cell that stays colder at both ends.
Objective: the least area, at (1/h_hot + 1/h_cold) / LMTD for each kW.
Constraints: each cell gives or takes all its heat.

`cheapest_transport` solves it exactly, or raises MissingData.
"""

import math
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from henwright_core.analysis.method import Method, Target
from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.contracts.hooks import hookimpl
from henwright_core.exchangers import formulas
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.transport import cheapest_transport
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.composites import Composite
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem

FINEST = 32
"""The most slices of a Bath interval, unless the settings give a number."""
AIM = 700
"""The Bath intervals are cut as finely as keeps each side to about this many cells."""
MOST_CELLS = 6000
POOLED = 1500
"""Past so many cells, streams of like h are pooled."""


@frozen
class AreaLpTarget(Target):
    cuts: int = field(kw_only=True, metadata={"label": "slices in each area interval", "unit": ""})


class _Films(NamedTuple):
    """One side's heat in each Bath interval, with streams of equal h pooled."""

    interval: Indices
    resistance: Floats
    duty: Floats


def _films(curves: Curves, curve: Composite, cell: Indices, classes: int | None) -> _Films:
    lying, rows, shares = curve.shares(cell)
    resistance, duty = 1 / curves.cascade.h[rows], shares * curves.intervals.duty[lying]
    resistances, film = np.unique(resistance, return_inverse=True)
    if classes is not None and classes < len(resistances):
        film = np.digitize(resistance, np.linspace(resistances[0], resistances[-1], classes + 1)[1:-1])
        film += (resistance > 0) & (resistances[0] == 0)
    pools, pool = np.unique(lying * len(resistances) + film, return_inverse=True)
    duties = np.bincount(pool, duty).astype(float)
    mean_resistance = np.bincount(pool, duty * resistance) / np.maximum(duties, tolerances.NOT_ZERO)
    return _Films(pools // len(resistances), mean_resistance, duties)


def _cuts(problem: Problem, cells: int) -> int:
    cuts = problem.settings_of("area_lp", cuts=max(1, min(FINEST, AIM // cells)))["cuts"]
    if type(cuts) is not int or cuts < 1:
        raise MissingData(
            Message(
                "area_lp.bad_cuts",
                "settings.area_lp.cuts must be a whole number of 1 or more, not {given}",
                given=repr(cuts),
            )
        )
    if cuts * cells > MOST_CELLS:
        raise MissingData(
            Message(
                "area_lp.too_large",
                "the linear program would divide each composite curve into {cells} cells, and the limit is {most}",
                remedy="Use the area method instead",
                cells=cuts * cells,
                most=MOST_CELLS,
            )
        )
    return cuts


class AreaLp(Method):
    name = "area_lp"
    label = "Non-vertical area"
    unit = "m²"
    version = "2"
    summary = "Minimum area with non-vertical (criss-cross) heat transfer, by linear programming"
    needs = ("h",)
    on_request = True
    writes_messages = True

    def target(self, problem: Problem, curves: Curves) -> AreaLpTarget:
        intervals = curves.intervals
        if len(intervals.duty) > MOST_CELLS:
            _cuts(problem, len(intervals.duty))
        hot, cold = (_films(curves, *side, None) for side in intervals.sides)
        notes = []
        if max(len(hot.duty), len(cold.duty)) > POOLED:
            classes = max(2, POOLED // len(intervals.duty))
            hot, cold = (_films(curves, *side, classes) for side in intervals.sides)
            notes.append(
                Message(
                    "area_lp.grouped",
                    "Streams with similar film coefficients were combined into at most {count} groups, so the true "
                    "minimum area may be smaller.",
                    count=classes,
                )
            )
        cuts = _cuts(problem, max(len(hot.duty), len(cold.duty)))

        def sliced(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
            marks = np.linspace(top, bottom, cuts + 1, axis=1)
            return marks[:, :-1].ravel(), marks[:, 1:].ravel()

        hot_top, hot_bottom = sliced(intervals.hot_in, intervals.hot_out)
        cold_top, cold_bottom = sliced(intervals.cold_out, intervals.cold_in)
        hot_end, cold_end = hot_top[:, None] - cold_top, hot_bottom[:, None] - cold_bottom
        possible = np.minimum(hot_end, cold_end) > tolerances.APPROACH
        per_kelvin = np.full(possible.shape, np.inf)
        per_kelvin[possible] = 1 / formulas.lmtd(hot_end[possible], cold_end[possible])

        hot_slice, cold_slice = ((side.interval[:, None] * cuts + np.arange(cuts)).ravel() for side in (hot, cold))
        area_per_kw = per_kelvin[np.ix_(hot_slice, cold_slice)]
        hot_resistance, cold_resistance = hot.resistance.repeat(cuts)[:, None], cold.resistance.repeat(cuts)
        area_per_kw *= hot_resistance + cold_resistance
        # A utility with its own cost correlation has no resistance, and its exchangers no area.
        area_per_kw[np.isfinite(area_per_kw) & (hot_resistance * cold_resistance == 0)] = 0
        # Vertical transfer is feasible, so starting from it the answer is never above Bath's.
        vertical = np.nonzero(hot_slice[:, None] == cold_slice)
        supply, demand = hot.duty.repeat(cuts) / cuts, cold.duty.repeat(cuts) / cuts
        giver, taker, heat = cheapest_transport(area_per_kw, supply, demand, vertical)
        halves = heat * area_per_kw[giver, taker] / 2
        ends = np.concatenate((hot_slice[giver], cold_slice[taker])) // cuts
        regions = np.bincount(intervals.region[ends], np.tile(halves, 2), intervals.region_count).tolist()
        if math.isclose(sum(regions), intervals.area.sum(), rel_tol=tolerances.FIGURE):
            regions = intervals.by_region(intervals.area).tolist()  # Vertical transfer is the best there is.
        return AreaLpTarget(sum(regions), regions, notes=tuple(notes), cuts=cuts)

    def used(self, unit: Unit, problem: Problem) -> float:
        return unit.area or 0.0


@hookimpl
def henwright_methods() -> list[Method]:
    return [AreaLp()]
