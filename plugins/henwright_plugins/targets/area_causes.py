"""The cause of an area penalty, by remaining problem analysis of single exchangers.

An exchanger's own penalty is its area, plus the area target of the problem without it, less the first target. That
takes a whole target for each, so only those that stray furthest from the composite curves' driving force are tried.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures
from henwright_core.basics import tolerances
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.network.exchanger import Unit
from henwright_plugins.targets.causes import because, largest, more_or_less

MOST_TRIED, FEWEST_TRIED = 8, 2
MOST_WORK = 400
"""Exchangers tried times streams."""


def area_cause(figures: Figures, design: Design) -> str:
    named = largest(own_penalties(design), figures.penalty)
    vertical = {alone.units[0].name: abs(area) for area, alone in named if not alone.extra_duties}
    clauses = (
        [(_POOR_USE if figures.penalty > 0 else _CRISS_CROSS)(names=vertical, areas=vertical.values())]
        if vertical
        else []
    )
    clauses += [
        Message(
            "cause.area_and_utilities",
            "{name} changes the duty of {utilities:and} (placed alone, {name} would {verb} {area:m²})",
            name=alone.units[0].name,
            utilities=alone.extra_duties,
            verb="add" if area > 0 else "save",
            area=abs(area),
        )
        for area, alone in named
        if alone.extra_duties
    ]
    penalty = Message(
        "cause.area",
        "{area:m²} {more} area than the target",
        area=abs(figures.penalty),
        more=more_or_less(figures.penalty),
    )
    return because(penalty, clauses)


_POOR_USE = partial(
    Message,
    "cause.driving_force",
    "{names:and} {names:uses|use} the driving force less well than the composite curves allow "
    "({names:placed alone, this exchanger|each placed alone, they} would add {areas:m² and})",
)
_CRISS_CROSS = partial(
    Message,
    "cause.criss_cross",
    "{names:and} {names:benefits|benefit} from non-vertical (criss-cross) heat transfer "
    "({names:placed alone, this exchanger|each placed alone, they} would save {areas:m² and})",
)


def own_penalties(design: Design) -> Iterator[tuple[float, Design]]:
    """The area penalty of the design that has only one of the exchangers, for each that is tried."""
    count = min(MOST_TRIED, max(FEWEST_TRIED, MOST_WORK // len(design.problem.streams)))
    for unit in _furthest_from_vertical(design)[:count]:
        with suppress(HenwrightError):  # Without the others, what remains may have no area target.
            if alone := design.alone(unit):
                yield area_penalty(alone), alone


def area_penalty(design: Design) -> float:
    left = float(design.remaining.intervals.area.sum()) if design.remaining else 0.0
    return sum(unit.area or 0.0 for unit in design.units) + left - float(design.curves.intervals.area.sum())


def _furthest_from_vertical(design: Design) -> list[Unit]:
    """By Σ Q/ΔT_v · ln²(ΔT/ΔT_v) at the ends of the zones, where the composite curves have the driving force ΔT_v."""
    intervals, units = design.curves.intervals, design.units
    hot = np.column_stack((intervals.hot_in, intervals.hot_out)).ravel()[::-1]
    cold = np.column_stack((intervals.cold_out, intervals.cold_in)).ravel()[::-1]
    ends = [
        (n, zone.duty * (unit.area or 0.0) * (unit.lmtd or 0.0) / unit.load, *end)
        for n, unit in enumerate(units)
        for zone in unit.zones
        for end in ((zone.hot_in, zone.cold_out), (zone.hot_out, zone.cold_in))
    ]
    owner, weight, t_hot, t_cold = np.array(ends).reshape(-1, 4).T
    actual = np.maximum(t_hot - t_cold, tolerances.APPROACH)
    verticals = np.interp(t_hot, hot, hot - cold), np.interp(t_cold, cold, hot - cold)
    misfit = sum(weight / vertical * np.log(actual / vertical) ** 2 for vertical in verticals)
    by_unit = np.bincount(owner.astype(np.intp), misfit, len(units))
    return [units[n] for n in (-by_unit).argsort(kind="stable")]
