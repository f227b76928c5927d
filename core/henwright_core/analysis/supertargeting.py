"""Total annual cost against ΔTmin, and its true optimum.

The curve is smooth while the same streams lie in the same regions, and jumps where that changes. So find
every such change first, and then the least cost within each smooth stretch and at each change itself.

The variable is ΔTmin, within the sweep, and the objective is the cost target, which is infinite where the utilities
do not serve. Jumps are found where two vertices of the curves meet, or by halving; each dip by golden section. If the
allowance of work runs out before every jump is found, the result has a note that says so.
"""

import math
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
from attrs import evolve, field, frozen

from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics import checks, tolerances
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.maths import search
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import least_utility
from henwright_core.problem.problem import Problem

START, STOP, STEP = 5, 40, 5
"""The default sweep, in K, for the command, Python, the pictures and the workbench alike."""
AT_AN_END = Message(
    "sweep.optimum_at_end",
    "The lowest cost is at one end of this range of ΔTmin, so the optimum may lie outside the range.",
)
MOST_POINTS = 10_000
MOST_WORK = 4_000_000
"""Points times segments."""
REFINING = 600_000
"""As much again goes to the jumps and dips, the likeliest first."""
SAMPLES = 48
"""The curve is first cut into so many equal parts, whatever the step."""
BESIDE = 1e-6
"""How near to a jump, in K, the curve is followed."""
ADJACENT = 3 * BESIDE
"""Points this close, in K, have nothing between them to look for."""
DECIMALS = 10
"""A ΔTmin that is worked out is rounded to these, so that it is met again as the same point."""
THRESHOLD_DECIMALS = 7
"""The threshold is rounded to these, if one kind of utility still serves there."""
NEAR_OPTIMUM = 0.01
"""The share above the least cost that `within_1_percent` allows."""
PROMISING = 0.02
"""A dip is refined if its cost is within this share of the least so far."""
LEVEL = 1e-13
"""Costs within this share of each other are level."""
SAME_OPTIMUM = 1e-3
"""Points of level cost that are within so many K are one optimum."""
EDGE_HALVINGS, ROUGH_EDGE_HALVINGS = 24, 4
"""For the ends of the ranges near the optimum; fewer if the allowance of work has run out."""


@frozen
class SweepPoint:
    """The targets at one ΔTmin; None where there is none. `note` says why the utilities have not `served`."""

    dtmin: float
    hot: float
    cold: float
    area: float | None
    units: int | None
    capital: float | None
    operating: float | None
    total: float | None
    served: bool
    note: str | None


@frozen
class DtminRange:
    low: float
    high: float


@frozen
class Supertarget:
    """`curve` has every point that was worked out, those on each side of a jump too.

    `within_1_percent` can have several stretches. `threshold` is the largest ΔTmin at which only one kind
    of utility is needed, in the sweep's range or not.
    """

    points: Sequence[SweepPoint]
    optimum: SweepPoint | None
    within_1_percent: Sequence[DtminRange]
    threshold: float | None
    notes: Sequence[str]
    curve: Sequence[SweepPoint] = field(repr=False, metadata={"json": False})
    needs_at_threshold: str | None = field(default=None, repr=False, metadata={"json": False})
    """Which of "heating" and "cooling" the process needs there, if either."""


def sweep(problem: Problem, methods: Sequence[Method], start: float, stop: float, step: float) -> Supertarget:
    start, stop = checks.difference(start, "the first ΔTmin"), checks.difference(stop, "the last ΔTmin")
    step = checks.positive(step, "the step", unit="K")
    size = sum(len(stream.profile) for stream in problem.streams)
    if refusal := _refusal(problem, size, start, stop, step):
        raise HenwrightError(refusal)
    curve = _CostCurve(problem, methods)
    grid = [round(start + n * step, DECIMALS) for n in range(math.floor((stop - start) / step + tolerances.FIGURE) + 1)]
    points = [curve.at(dtmin) for dtmin in grid]
    limit, notes = threshold(problem), []
    marks = {*grid, *np.linspace(start, stop, min(SAMPLES, REFINING // size) + 1).round(DECIMALS).tolist()}
    marks |= {limit} if limit is not None and start < limit < stop else set()
    optimum, near = None, []
    if any(math.isfinite(curve.cost(dtmin)) for dtmin in sorted(marks)):
        curve.find_jumps(sorted(marks), REFINING // size)
        optimum = curve.least(REFINING // size // 4)
        if curve.is_rough:
            notes.append(
                Message(
                    "sweep.approximate",
                    "With this many streams, the cost curve has too many small steps to find them all. The optimum is "
                    "the cheapest of {count} values of ΔTmin, most of them close to the optimum.",
                    count=len(curve.points),
                )
            )
        near = curve.under((optimum.total or 0.0) + NEAR_OPTIMUM * abs(optimum.total or 0.0))
        if min(optimum.dtmin - start, stop - optimum.dtmin) <= BESIDE and start < stop:
            notes.append(AT_AN_END)
    else:
        why = curve.lacking or Message(
            "sweep.never_served", "the utilities cannot meet the process duties at any ΔTmin in this range"
        )
        notes.append(Message("sweep.no_optimum", "No optimum ΔTmin can be found: {why}.", why=why))
    every = [curve.points[dtmin] for dtmin in sorted(curve.points)]
    return Supertarget(points, optimum, near, limit, notes, every, None if limit is None else _needs(problem, limit))


def _needs(problem: Problem, threshold: float) -> str | None:
    curves = Curves(evolve(problem, dtmin=threshold))
    if max(curves.hot, curves.cold) <= tolerances.SAVED * problem.heat:
        return None
    return "heating" if curves.hot > curves.cold else "cooling"


def _refusal(problem: Problem, size: int, start: float, stop: float, step: float) -> Message | None:
    if stop < start:
        return Message(
            "sweep.backwards",
            "the range of ΔTmin must run upwards, not from {start:K typed bare} to {stop:K typed}",
            start=start,
            stop=stop,
        )
    if (stop - start) / step > MOST_POINTS:
        return Message(
            "sweep.too_many_points",
            "a step of {size:K typed} gives more than {most} values of ΔTmin",
            remedy="Use a larger {step:option}",
            size=step,
            most=MOST_POINTS,
        )
    if ((stop - start) / step + 1) * size > MOST_WORK:
        return Message(
            "sweep.too_much_work",
            "with {count} streams or segments, at most {most} values of ΔTmin can be calculated",
            remedy="Use a larger {step:option}",
            count=size,
            most=MOST_WORK // size,
        )
    if all(stream.dt_contribution is not None for stream in problem.streams):
        return Message(
            "sweep.own_contributions",
            "every stream has its own ΔT contribution, so changing ΔTmin has no effect",
            remedy="Use {uniform:option} to apply one ΔTmin to all streams",
        )
    return None


def threshold(problem: Problem) -> float | None:
    """The largest ΔTmin at which only one kind of utility is needed, if there is one."""

    def second_utility(dtmin: float) -> float:
        at_dtmin = evolve(problem, dtmin=dtmin)
        if problem.has_soft:
            return min((curves := Curves(at_dtmin)).hot, curves.cold)
        return min(least_utility(Cascade(at_dtmin, problem.heat)))

    ends = [end for stream in problem.streams for end in (stream.profile[0][0], stream.profile[-1][1])]
    most = min(2 * (max(ends) - min(ends)) + 1, checks.HOTTEST)
    if not (at_most := second_utility(most)):
        return None
    found = search.onset(second_utility, BESIDE, most, at_most, tolerances.HEAT * problem.heat)
    return found and (rounded if not second_utility(rounded := round(found, THRESHOLD_DECIMALS)) else found)


class _CostCurve:
    def __init__(self, problem: Problem, methods: Sequence[Method]) -> None:
        self.problem = problem
        self.methods = targeting.chosen(methods, ["units", "area", "cost"])
        self.points: dict[float, SweepPoint] = {}
        self.shapes: dict[float, int] = {}
        """A hash of which streams and utilities lie in which regions."""
        self.lacking: str | None = None
        self.is_rough = False
        # Each vertex's shifted temperature is its value here plus ΔTmin times −1/2, 0 or 1/2.
        still, moved = (Cascade(evolve(problem, dtmin=dtmin), problem.heat) for dtmin in (0.0, 2.0))
        rates = np.tile(still.sign * (still.contribution - moved.contribution) / 2, 2)
        levels = np.concatenate((still.high, still.low)) - np.tile(still.sign * still.contribution, 2)
        self.vertices = {rate: np.unique(levels[np.isclose(rates, rate)]) for rate in (-0.5, 0.0, 0.5)}

    def at(self, dtmin: float) -> SweepPoint:
        if dtmin not in self.points:
            doing(
                Message(
                    "sweep.progress",
                    "Calculating the targets against ΔTmin: {count} values so far",
                    count=len(self.points),
                )
            )
            curves = Curves(evolve(self.problem, dtmin=dtmin))
            found = {method.name: targeting.run(method, curves) for method in self.methods}
            if isinstance(found["cost"], Unavailable) and not curves.unserved and self.lacking is None:
                self.lacking = found["cost"].unavailable
            area, units, total = (getattr(found[method], "total", None) for method in ("area", "units", "cost"))
            capital, operating = (getattr(found["cost"], key, None) for key in ("capital", "operating"))
            note = joined((short.message for short in curves.unserved), "semicolons") if curves.unserved else None
            self.points[dtmin] = SweepPoint(
                dtmin, curves.hot, curves.cold, area, units, capital, operating, total, served=not note, note=note
            )
            self.shapes[dtmin] = hash((*(part.tobytes() for part in curves.members), not note))
        return self.points[dtmin]

    def cost(self, dtmin: float) -> float:
        point = self.at(dtmin)
        return point.total if point.served and point.total is not None else math.inf

    def find_jumps(self, marks: Sequence[float], most: int) -> None:
        """Work out up to `most` more points, until neighbours of different shape are adjacent."""
        pending: list[tuple[float, float, float]] = []

        def between(*ends: float) -> None:
            for low, high in pairwise(ends):
                heappush(pending, (min(self.cost(low), self.cost(high)), low, high))

        between(*marks)
        most += len(self.points)
        while pending:
            _, low, high = heappop(pending)
            if high - low <= ADJACENT or self.shapes[low] == self.shapes[high]:
                continue
            if len(self.points) >= most:
                self.is_rough = True
                return
            if (meeting := self._meeting(low, high)) is not None:
                between(low, meeting, high)
                continue
            # Most jumps are where two vertices meet, which is now at an end. The rest are found by halving.
            inside = low + BESIDE, (low + high) / 2, high - BESIDE
            shapes = [self.shapes[self.at(dtmin).dtmin] for dtmin in inside[::2]]
            between(*(inside if shapes[0] != shapes[1] else ()))

    def _meeting(self, low: float, high: float) -> float | None:
        """The ΔTmin nearest the middle of a range at which two vertices have the same shifted temperature."""
        middle, found = (low + high) / 2, []
        for upper, lower in (-0.5, 0.5), (-0.5, 0.0), (0.0, 0.5):
            falling, rising, closing = self.vertices[upper], self.vertices[lower], lower - upper
            if len(falling) and len(rising):
                nearest = rising.searchsorted(falling - closing * middle)
                found += [(falling - rising[(nearest - n).clip(0, len(rising) - 1)]) / closing for n in (0, 1)]
        every = np.concatenate([[], *found]).round(DECIMALS)
        inside = every[(every > low + tolerances.TEMPERATURE) & (every < high - tolerances.TEMPERATURE)]
        return float(inside[np.abs(inside - middle).argmin()]) if len(inside) else None

    def least(self, most: int) -> SweepPoint:
        """Refine the dips among the points, each within its own smooth stretch, until there are `most` more."""
        marks, most = sorted(self.points), most + len(self.points)
        best = min(map(self.cost, marks))
        for index, mark in sorted(enumerate(marks), key=lambda pair: self.cost(pair[1])):
            alike = [m for m in marks[max(0, index - 1) : index + 2] if self.shapes[m] == self.shapes[mark]]
            is_dip = self.cost(mark) == min(map(self.cost, alike)) < best + PROMISING * abs(best)
            if is_dip and alike[-1] - alike[0] > ADJACENT and len(self.points) < most:
                search.golden_section(self.cost, alike[0], alike[-1], BESIDE)  # It leaves its points behind.
        best = min(map(self.cost, self.points))
        # On a level stretch take the widest approach; and there, the ΔTmin with the fewest digits.
        level = [dtmin for dtmin in self.points if self.cost(dtmin) <= best + LEVEL * abs(best)]
        level = [dtmin for dtmin in level if dtmin > max(level) - SAME_OPTIMUM]
        return self.at(min(level, key=lambda dtmin: (len(repr(dtmin)), -dtmin)))

    def under(self, ceiling: float) -> list[DtminRange]:
        def cheap(dtmin: float) -> bool:
            return self.cost(dtmin) <= ceiling

        marks = sorted(self.points)
        ends = marks[:1] if cheap(marks[0]) else []
        halvings = ROUGH_EDGE_HALVINGS if self.is_rough else EDGE_HALVINGS
        for low, high in pairwise(marks):
            if cheap(low) != cheap(high):
                good, bad = (low, high) if cheap(low) else (high, low)
                ends.append(good if high - low <= ADJACENT else search.edge(cheap, good, bad, halvings))
        ends += marks[-1:] if cheap(marks[-1]) else []
        return [DtminRange(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True)]
