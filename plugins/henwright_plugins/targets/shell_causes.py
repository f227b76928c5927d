"""The cause of a penalty in shells: each exchanger's shells, against the target's over the same temperatures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.exchangers import formulas
from henwright_core.exchangers.sizing import new_shells
from henwright_core.maths.arrays import Floats
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.composites import Intervals
from henwright_plugins.targets.causes import because, largest
from henwright_plugins.targets.units import units_by_region


def shells_cause(figures: Figures, design: Design, xp: float) -> str:
    count = abs(int(figures.penalty))
    if figures.penalty > 0:
        penalty = Message("cause.more_shells", "{count} more {count:shell|shells} than the target", count=count)
    else:
        penalty = Message("cause.fewer_shells", "{count} {count:shell|shells} fewer than the target", count=count)
    left = int(units_by_region(design.remaining).sum()) if design.remaining else 0
    extra = max(0, len(design.units) + left - int(units_by_region(design.curves).sum()))
    parts: list[tuple[float, _Shells | None]] = [(s.needed - s.in_target, s) for s in _shells_of(design, xp)]
    named = [shells for _, shells in largest([*parts, (extra, None)], figures.penalty)]
    clauses = []
    if exchangers := list(filter(None, named)):
        needs = [
            Message(
                "cause.shells_needed",
                "{name} needs {count} (approach {approach:K})",
                name=unit.name,
                count=shells,
                approach=unit.approach,
            )
            for unit, shells, _ in exchangers
        ]
        clauses.append(
            Message(
                "cause.shells_of_exchangers",
                "{needs:and}, where the target has {allowed:and} over the same temperature {needs:range|ranges}",
                needs=needs,
                allowed=[shells.in_target for shells in exchangers],
            )
        )
        if None in named:
            clauses.append(
                Message(
                    "cause.shells_of_extra_exchangers",
                    "the design also has {count} more {count:exchanger|exchangers} than the units target",
                    count=extra,
                )
            )
    return because(penalty, clauses)


class _Shells(NamedTuple):
    unit: Unit
    needed: int
    in_target: float


def _shells_of(design: Design, xp: float) -> Iterator[_Shells]:
    intervals, units = design.curves.intervals, design.units
    each = formulas.shells(*intervals.terminals, xp)
    hot = np.array([(unit.hot_in, unit.hot_out) for unit in units]).reshape(-1, 2)
    cold = np.array([(unit.cold_out, unit.cold_in) for unit in units]).reshape(-1, 2)
    sides = (hot, intervals.hot_in, intervals.hot_out), (cold, intervals.cold_out, intervals.cold_in)
    spans = np.column_stack([np.diff(_shells_above(*side, intervals, each)) for side in sides])
    for unit, on_sides in zip(units, spans.tolist(), strict=True):
        # A utility's range, and a phase change's, says nothing about which part of the curves the exchanger is in.
        of_streams = zip(on_sides, ("heater", "cooler"), strict=True)
        known = [shells for shells, kind in of_streams if shells > 0 and unit.kind != kind]
        if known:
            yield _Shells(unit, new_shells(unit.zones, xp), round(max(1.0, sum(known) / len(known)), 1))


def _shells_above(temperatures: Floats, tops: Floats, bottoms: Floats, intervals: Intervals, each: Floats) -> Floats:
    """The target's real-valued shells from the hot end of one composite curve down to each temperature.

    Within an interval they go with the logarithm of the driving force.
    """
    sloping = tops - bottoms > tolerances.TEMPERATURE
    if not sloping.any():
        return np.zeros_like(temperatures)
    tops, bottoms, each = tops[sloping], bottoms[sloping], each[sloping]
    at = (-bottoms).searchsorted(-temperatures).clip(0, len(each) - 1)
    share = ((tops[at] - temperatures) / (tops[at] - bottoms[at])).clip(0, 1)
    widening = (intervals.cold_end / intervals.hot_end - 1)[sloping][at]
    widening[abs(widening) < tolerances.FIGURE] = tolerances.FIGURE
    shells: Floats = (each.cumsum() - each)[at] + each[at] * np.log1p(share * widening) / np.log1p(widening)
    return shells
