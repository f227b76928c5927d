"""A ladder of a few ranges in plain Python. Met once, each of numpy's routines costs more to reach than to run."""

import math
from itertools import accumulate
from typing import NamedTuple

from henwright_core.basics import tolerances

SHORT = 100
"""The most ranges for which this is the quicker way."""


class ShortLadder(NamedTuple):
    """What `Ladder` has under the same names, as lists."""

    rungs: list[float]
    first: list[int]
    last: list[int]
    above: list[float]


def short_ladder(highs: list[float], lows: list[float], amounts: list[float]) -> ShortLadder:
    """The ladder, with the total of the amounts above each level.

    >>> short_ladder([100, 80], [60, 80], [40, 5])
    ShortLadder(rungs=[100, 80, 60], first=[1, 2], last=[4, 3], above=[0.0, 0.0, 20.0, 25.0, 45.0, 45.0])
    """
    rungs: list[float] = []
    rung_of, before, apart, count = {}, math.inf, tolerances.TEMPERATURE, -1
    for end in sorted(highs + lows, reverse=True):
        if before - end > apart:
            rungs.append(end)
            count += 1
        rung_of[end], before = count, end
    cells, first, last, sloping = [0.0] * (2 * count + 2), [], [], []
    for high, low, amount in zip(highs, lows, amounts, strict=True):
        top, bottom = rung_of[high], rung_of[low]
        if top == bottom:
            cells[2 * top + 1] += amount
            first.append(2 * top)
            last.append(2 * top + 1)
        else:
            sloping.append((top, bottom, amount / (rungs[top] - rungs[bottom])))
            first.append(2 * top + 1)
            last.append(2 * bottom)
    # As in `Ladder.cells`, the slopes' leading bits are summed exactly, apart from the rest.
    pivot = 4 * sum([abs(slope) for _, _, slope in sloping])
    coarse, fine = [0.0] * (count + 1), [0.0] * (count + 1)
    for top, bottom, slope in sloping:
        leading = (slope + pivot) - pivot
        coarse[top] += leading
        coarse[bottom] -= leading
        fine[top] += slope - leading
        fine[bottom] -= slope - leading
    sums = zip(accumulate(coarse), accumulate(fine), rungs, rungs[1:], strict=False)
    cells[2::2] = [(leading + rest) * (upper - lower) for leading, rest, upper, lower in sums]
    return ShortLadder(rungs, first, last, list(accumulate(cells)))
