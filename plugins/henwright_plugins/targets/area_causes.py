"""The cause of an area penalty, by remaining problem analysis of single exchangers.

An exchanger's own penalty is its area, plus the area target of the problem without it, less the first target. That
takes a whole target for each, so only those that stray furthest from the composite curves' driving force are tried.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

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
    penalty = Message(
        "cause.area",
        "{area:m²} {more} area than the target",
        area=abs(figures.penalty),
        more=more_or_less(figures.penalty),
    )
    if figures.penalty < 0 and (names := _recovering_less(design)):
        return because(
            penalty,
            [
                Message(
                    "cause.less_recovery",
                    "less heat is recovered, because of cross-pinch heat transfer in {names:and}",
                    names=names,
                )
            ],
        )
    if not (names := non_vertical(design, figures.penalty)):
        return ""
    if figures.penalty > 0:
        clause = Message(
            "cause.driving_force",
            "{names:and} {names:uses|use} the driving force less well than the composite curves allow",
            names=names,
        )
    else:
        clause = Message(
            "cause.criss_cross",
            "non-vertical (criss-cross) heat transfer in {names:and} needs less area than the Bath formula gives",
            names=names,
        )
    return because(penalty, [clause])


def non_vertical(design: Design, penalty: float) -> list[str]:
    """The exchangers that add most to an area penalty, of those that leave the utilities at their targets."""
    count = min(MOST_TRIED, max(FEWEST_TRIED, MOST_WORK // len(design.problem.streams)))
    tried = _own_penalties(design, _furthest_from_vertical(design)[:count])
    parts = ((area, alone.units[0].name) for area, alone in tried if not alone.extra_duties)
    return [name for _, name in largest(parts, penalty)]


def _recovering_less(design: Design) -> list[str]:
    """The exchangers that pass most heat across the pinch, if that does save area."""
    pinch = min(design.cross_pinch, key=lambda pinch: abs(pinch.unmatched))
    if pinch.forbidden or pinch.total <= 0:
        return []
    heats = (unit.across + unit.heating_below + unit.cooling_above for unit in pinch.units)
    crossing = [unit for _, unit in largest(zip(heats, design.units, strict=True), pinch.total)]
    return [alone.units[0].name for area, alone in _own_penalties(design, crossing) if area < 0]


def _own_penalties(design: Design, units: Iterable[Unit]) -> Iterator[tuple[float, Design]]:
    """For each exchanger, the design that has only that one, and its area penalty."""
    for unit in units:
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
