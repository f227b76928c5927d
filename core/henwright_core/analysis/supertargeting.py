"""Total annual cost against ΔTmin, and its true optimum.

The curve is smooth while the same streams lie in the same regions, and jumps where that changes. So find
every such change first, and then the least cost within each smooth stretch and at each change itself.
"""

import math
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics import checks, tolerances
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import number
from henwright_core.maths import search
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import least_utility
from henwright_core.problem.problem import Problem

START, STOP, STEP = 5, 40, 5
"""The default sweep, in K, for the command, Python, the pictures and the workbench alike."""
AT_AN_END = "The least cost is at an end of the sweep, so the optimum may lie beyond it."
MOST_POINTS = 10_000
MOST_WORK = 4_000_000
"""Points times segments."""
REFINING = 600_000
"""As much again goes to the jumps and dips, the likeliest first."""
SAMPLES = 48
BESIDE = 1e-6
"""How near to a jump, in K, the curve is followed."""


@frozen
class Point:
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
class Stretch:
    low: float
    high: float


@frozen
class Supertarget:
    """`curve` has every point that was worked out, those on each side of a jump too.

    `within_1_percent` can have several stretches. `threshold` is the largest ΔTmin at which only one kind
    of utility is needed, in the sweep's range or not.
    """

    points: Sequence[Point]
    optimum: Point | None
    within_1_percent: Sequence[Stretch]
    threshold: float | None
    notes: Sequence[str]
    curve: Sequence[Point] = field(repr=False, metadata={"json": False})


def sweep(problem: Problem, methods: Sequence[Method], start: float, stop: float, step: float) -> Supertarget:
    start, stop = checks.difference(start, "the first ΔTmin"), checks.difference(stop, "the last ΔTmin")
    step = checks.positive(step, "the step")
    if stop < start:
        raise HenwrightError(f"the sweep must run upwards, not from {number(start)} to {number(stop)} K")
    if (stop - start) / step > MOST_POINTS:
        raise HenwrightError(f"a step of {number(step)} K makes more than {MOST_POINTS} points; take a larger one")
    size = sum(len(stream.profile) for stream in problem.streams)
    if ((stop - start) / step + 1) * size > MOST_WORK:
        raise HenwrightError(
            f"with {size:,} streams or segments, a sweep has up to {MOST_WORK // size} points; take a larger step"
        )
    if all(stream.dt_contribution is not None for stream in problem.streams):
        raise HenwrightError("every stream has its own dt_contribution, so ΔTmin changes nothing; --uniform drops them")
    curve = _Curve(problem, methods)
    grid = [round(start + n * step, 10) for n in range(math.floor((stop - start) / step + 1e-9) + 1)]
    points = [curve.at(dtmin) for dtmin in grid]
    limit, notes = threshold(problem), []
    marks = {*grid, *np.linspace(start, stop, min(SAMPLES, REFINING // size) + 1).round(10).tolist()}
    marks |= {limit} if limit is not None and start < limit < stop else set()
    optimum, near = None, []
    if any(math.isfinite(curve.cost(dtmin)) for dtmin in sorted(marks)):
        curve.find_jumps(sorted(marks), REFINING // size)
        optimum = curve.least(REFINING // size // 4)
        if curve.is_rough:
            notes.append(
                f"With so many streams the curve has too many small jumps to find them all. The optimum is the least "
                f"of {len(curve.points)} points, most of them near it."
            )
        near = curve.under((optimum.total or 0.0) + 0.01 * abs(optimum.total or 0.0))
        if min(optimum.dtmin - start, stop - optimum.dtmin) <= BESIDE and start < stop:
            notes.append(AT_AN_END)
    else:
        notes.append(f"There is no optimum: {curve.lacking or 'the utilities serve at no ΔTmin of the sweep'}.")
    return Supertarget(points, optimum, near, limit, notes, [curve.points[dtmin] for dtmin in sorted(curve.points)])


def threshold(problem: Problem) -> float | None:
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
    return found and (rounded if not second_utility(rounded := round(found, 7)) else found)


class _Curve:
    def __init__(self, problem: Problem, methods: Sequence[Method]) -> None:
        self.problem = problem
        self.methods = targeting.chosen(methods, ["units", "area", "cost"])
        self.points: dict[float, Point] = {}
        self.shapes: dict[float, int] = {}
        """A hash of which streams and utilities lie in which regions."""
        self.lacking: str | None = None
        self.is_rough = False
        # Each vertex's shifted temperature is its value here plus ΔTmin times −1/2, 0 or 1/2.
        still, moved = (Cascade(evolve(problem, dtmin=dtmin), problem.heat) for dtmin in (0.0, 2.0))
        rates = np.tile(still.sign * (still.contribution - moved.contribution) / 2, 2)
        levels = np.concatenate((still.high, still.low)) - np.tile(still.sign * still.contribution, 2)
        self.vertices = {rate: np.unique(levels[np.isclose(rates, rate)]) for rate in (-0.5, 0.0, 0.5)}

    def at(self, dtmin: float) -> Point:
        if dtmin not in self.points:
            doing(f"Sweeping ΔTmin: {len(self.points)} points so far")
            curves = Curves(evolve(self.problem, dtmin=dtmin))
            found = {method.name: targeting.run(method, curves) for method in self.methods}

            def figure(method: str, key: str = "total") -> Any:
                return getattr(found[method], key, None)

            if isinstance(found["cost"], Unavailable) and not curves.unserved and self.lacking is None:
                self.lacking = found["cost"].unavailable
            note = "; ".join(short.message for short in curves.unserved) or None
            self.points[dtmin] = Point(
                dtmin=dtmin,
                hot=curves.hot,
                cold=curves.cold,
                area=figure("area"),
                units=figure("units"),
                capital=figure("cost", "capital"),
                operating=figure("cost", "operating"),
                total=figure("cost"),
                served=not note,
                note=note,
            )
            self.shapes[dtmin] = hash((*(part.tobytes() for part in curves.members), not note))
        return self.points[dtmin]

    def cost(self, dtmin: float) -> float:
        point = self.at(dtmin)
        return point.total if point.served and point.total is not None else math.inf

    def find_jumps(self, marks: Sequence[float], most: int) -> None:
        """Work out up to `most` more points, until neighbours of different shape are right beside each other."""
        pending: list[tuple[float, float, float]] = []

        def between(*ends: float) -> None:
            for low, high in pairwise(ends):
                heappush(pending, (min(self.cost(low), self.cost(high)), low, high))

        between(*marks)
        most += len(self.points)
        while pending:
            _, low, high = heappop(pending)
            if high - low <= 3 * BESIDE or self.shapes[low] == self.shapes[high]:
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
        every = np.concatenate([[], *found]).round(10)
        inside = every[(every > low + 1e-9) & (every < high - 1e-9)]
        return float(inside[np.abs(inside - middle).argmin()]) if len(inside) else None

    def least(self, most: int) -> Point:
        """Refine the dips among the points, each within its own smooth stretch, until there are `most` more."""
        marks, most = sorted(self.points), most + len(self.points)
        best = min(map(self.cost, marks))
        for index, mark in sorted(enumerate(marks), key=lambda pair: self.cost(pair[1])):
            alike = [m for m in marks[max(0, index - 1) : index + 2] if self.shapes[m] == self.shapes[mark]]
            is_dip = self.cost(mark) == min(map(self.cost, alike)) < best + 0.02 * abs(best)
            if is_dip and alike[-1] - alike[0] > 3 * BESIDE and len(self.points) < most:
                _descend(self.cost, alike[0], alike[-1])
        best = min(map(self.cost, self.points))
        # On a level stretch take the widest approach; and there, the ΔTmin with the fewest digits.
        level = [dtmin for dtmin in self.points if self.cost(dtmin) <= best + 1e-13 * abs(best)]
        level = [dtmin for dtmin in level if dtmin > max(level) - 1e-3]
        return self.at(min(level, key=lambda dtmin: (len(repr(dtmin)), -dtmin)))

    def under(self, ceiling: float) -> list[Stretch]:
        def cheap(dtmin: float) -> bool:
            return self.cost(dtmin) <= ceiling

        marks = sorted(self.points)
        ends = marks[:1] * cheap(marks[0])
        for low, high in pairwise(marks):
            if cheap(low) != cheap(high):
                good, bad = (low, high) if cheap(low) else (high, low)
                ends.append(
                    good if high - low <= 3 * BESIDE else search.edge(cheap, good, bad, 4 if self.is_rough else 24)
                )
        ends += marks[-1:] * cheap(marks[-1])
        return [Stretch(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True)]


def _descend(cost: Callable[[float], float], low: float, high: float) -> None:
    """Golden-section search, which a kink in the curve does not mislead."""
    ratio = (math.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    while high - low > BESIDE:
        if cost(left) < cost(right):
            high, right, left = right, left, right - ratio * (right - low)
        else:
            low, left, right = left, right, left + ratio * (high - left)
