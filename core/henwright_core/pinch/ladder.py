"""Sort and sweep: how heat that is spread over temperature ranges falls into intervals.

The ends of all the ranges are the ladder's rungs, hottest first. Heat falls into cells: cell 2k is a phase
change on rung k, and cell 2k + 1 the interval from rung k down to rung k + 1. A level is a count of
cells from the top, so level 2k is just above rung k and level 2k + 1 just below it.
"""

import math
from collections.abc import Sequence

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.maths.arrays import Floats, Indices, Mask
from henwright_core.problem.profile import Cut

_running = np.add.accumulate
"""A cumulative sum, at half the overhead of `cumsum`: on a small problem, overhead is all there is."""


class Ladder:
    """O(n log n) to build and O(n) to use, for n ranges."""

    __slots__ = ("_ends", "bottom", "first", "flat", "last", "rungs", "span", "top", "widths")

    def __init__(self, high: Floats, low: Floats) -> None:
        ends = np.concatenate((high, low))
        order = ends.argsort()[::-1]
        falling = ends[order]
        is_new = np.empty(len(ends), dtype=np.bool_)
        is_new[0] = False
        np.greater(falling[:-1] - falling[1:], tolerances.TEMPERATURE, out=is_new[1:])
        rung = self._ends = np.empty(len(ends), dtype=np.intp)
        rung[order] = _running(is_new, dtype=np.intp)
        is_new[0] = True
        self.rungs: Floats = falling[is_new]
        self.widths: Floats = self.rungs[:-1] - self.rungs[1:]
        self.top: Indices = rung[: len(high)]
        self.bottom: Indices = rung[len(high) :]
        self.flat: Mask = self.top == self.bottom
        self.span: Floats = self.rungs[self.top] - self.rungs[self.bottom]
        self.span[self.flat] = np.inf
        self.first: Indices = self.top + self.top + ~self.flat
        """The level at which each range begins."""
        self.last: Indices = self.bottom + self.bottom + self.flat
        """The level at which each range ends."""

    def cells(self, amounts: Floats) -> Floats:
        """Spread each range's amount evenly over it, and add up what each cell gets."""
        size = len(self.rungs)
        slopes = amounts / self.span
        # A running sum of slopes keeps the rounding of a huge one, such as a nearly flat condenser's, long
        # after it has ended. So sum their leading bits, which is exact, apart from the rest.
        pivot = 4 * math.sqrt(len(slopes) * slopes.dot(slopes))
        changes = np.concatenate((slopes, -slopes))
        coarse = (changes + pivot) - pivot
        running = _running(np.bincount(self._ends, coarse, size))
        running += _running(np.bincount(self._ends, changes - coarse, size))
        cells = np.empty(2 * size - 1)
        cells[::2] = np.bincount(self.top, amounts * self.flat, size)
        np.multiply(running[:-1], self.widths, out=cells[1::2])
        return cells

    def above(self, amounts: Floats) -> Floats:
        """The total above each level."""
        totals = np.zeros(2 * len(self.rungs))
        _running(self.cells(amounts), out=totals[1:])
        return totals

    def share_above(self, row: int) -> Floats:
        """The share of one range that lies above each level."""
        shares = np.zeros(2 * len(self.rungs))
        first, last = self.first[row], self.last[row]
        if last - first > 1:
            inside = self.rungs[np.arange(first, last) // 2]
            shares[first:last] = (inside[0] - inside) / self.span[row]
        shares[last:] = 1.0
        return shares

    def cut(self, level: int) -> Cut:
        return Cut(float(self.rungs[level // 2]), bool(level % 2))

    @property
    def lowest_level(self) -> int:
        return 2 * len(self.rungs) - 1

    def supply_ends(self, gives: Mask) -> Indices:
        """The level at which each range is supplied: its top if it gives heat. Only there can a pinch begin."""
        return np.where(gives, self.first, self.last)

    def covers(self, rows: Mask, cells: Indices) -> Mask:
        """For each cell, whether it lies in one of the ranges."""
        begun, ended = (np.sort(ends[rows]).searchsorted(cells, side="right") for ends in (self.first, self.last))
        is_covered: Mask = begun > ended
        return is_covered

    def upside_down(self) -> "Ladder":
        """The same ranges with every temperature negated, so that the coldest comes first."""
        return Ladder(-self.rungs[self.bottom], -self.rungs[self.top])


class Levels:
    """Some of a ladder's levels, from the top. Work on them does not grow with the rest of the ladder."""

    def __init__(self, ladder: Ladder, numbers: Indices) -> None:
        self._ladder, self.numbers = ladder, numbers
        self._temperatures = ladder.rungs[numbers // 2]

    def add_above(self, totals: Floats, row: int, amount: float) -> None:
        """Spread an amount over one range, and add to each level's total the part that lies above it."""
        ladder = self._ladder
        start, end = self.numbers.searchsorted((ladder.first.item(row) + 1, ladder.last.item(row))).tolist()
        if start < end:
            depths = ladder.rungs.item(ladder.top.item(row)) - self._temperatures[start:end]
            totals[start:end] += depths * (amount / ladder.span.item(row))
        totals[end:] += amount

    def above(self, rows: Indices, amounts: Floats) -> Floats:
        """The total of some ranges above each level. `amounts` has one for every range of the ladder."""
        totals = np.zeros(len(self.numbers))
        for row in rows.tolist():
            self.add_above(totals, row, amounts.item(row))
        return totals


def merged(*levels: Indices | Sequence[int]) -> Indices:
    """All the levels in order, each once. The first call of `np.unique` takes longer than a whole target.

    >>> merged(np.array([4, 1, 4]), [0, 1]).tolist()
    [0, 1, 4]
    """
    ordered: Indices = np.sort(np.concatenate(levels))
    return np.concatenate((ordered[:1], ordered[1:][ordered[1:] > ordered[:-1]]))


def expand(first: Indices, last: Indices) -> tuple[Indices, Indices]:
    """Every pair (i, k) with first[i] ≤ k ≤ last[i].

    >>> [column.tolist() for column in expand(np.array([0, 2]), np.array([1, 2]))]
    [[0, 0, 1], [0, 1, 2]]
    """
    counts = np.maximum(last - first + 1, 0)
    rows = np.arange(len(first)).repeat(counts)
    return rows, np.arange(len(rows)) + (first + counts - counts.cumsum())[rows]
