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
from henwright_plugins.targets.causes import ENOUGH, because, largest
from henwright_plugins.targets.units import extra_exchangers

SAME_APPROACH = 0.05
"""Approaches that are within so many K are given as one."""


class _Shells(NamedTuple):
    unit: Unit
    needed: int
    in_target: float


def shells_cause(figures: Figures, design: Design, xp: float) -> str:
    count = abs(int(figures.penalty))
    if figures.penalty > 0:
        penalty = Message("cause.more_shells", "{count} more {count:shell|shells} than the target", count=count)
        parts = ((shells.needed - shells.in_target, shells) for shells in _shells_of(design, xp))
        named = [shells for _, shells in largest(parts, figures.penalty)]
        return because(penalty, [_needs(named)] if named else [])
    fewer = -extra_exchangers(design)
    if fewer < ENOUGH * count:
        return ""
    penalty = Message("cause.fewer_shells", "{count} {count:shell|shells} fewer than the target", count=count)
    return because(
        penalty,
        [
            Message(
                "cause.shells_of_fewer_exchangers",
                "the design has {count} {count:exchanger|exchangers} fewer",
                count=fewer,
            )
        ],
    )


def _needs(named: list[_Shells]) -> Message:
    names, approaches = [shells.unit.name for shells in named], [shells.unit.approach for shells in named]
    counts = [shells.needed for shells in named]
    if len(named) > 1 and len(set(counts)) == 1:
        needs = Message(
            "cause.shells_needed_by_each", "{names:and} each need {count} shells", names=names, count=counts[0]
        )
    else:
        needs = Message(
            "cause.shells_needed", "{names:and} {names:needs|need} {counts:and} shells", names=names, counts=counts
        )
    if len(named) > 1 and max(approaches) - min(approaches) < SAME_APPROACH:
        return needs.within("{message}, each with an approach of {approach:K}", approach=min(approaches))
    return needs.within(
        "{message}, for {approaches:an approach|approaches} of {approaches:K and}", approaches=approaches
    )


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
            yield _Shells(unit, new_shells(unit.zones, xp), max(1.0, sum(known) / len(known)))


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
