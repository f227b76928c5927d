"""The problem table: every segment on one ladder of shifted temperatures, and the heat that cascades down it."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.maths.formulas import Floats, Indices, Mask
from henwright_core.pinch.ladder import Ladder
from henwright_core.problem.problem import Problem

_COLUMNS = 10


def _column(number: int) -> "cached_property[Floats]":
    return cached_property(lambda cascade: cascade._columns[number])


class Cascade:
    """One row for each segment of each stream, then one for each utility, whose duty here is zero.

    `owner` numbers the streams and then the utilities. `scale` is the heat that tolerances are relative to.
    `eased` lets the utilities that it names come so many K closer to the streams than their contributions.
    """

    high, low, duty, h = _column(3), _column(4), _column(5), _column(6)
    sign = _column(7)
    """1 for a hot row and −1 for a cold one."""
    contribution = _column(8)

    def __init__(self, problem: Problem, scale: float, eased: Mapping[str, float] | None = None) -> None:
        self.problem = problem
        self.scale = scale
        self.no_flow = tolerances.HEAT * scale
        half = (problem.dtmin or 0.0) / 2
        table: list[float] = []
        for owner, stream in enumerate(problem.streams):
            own = half if stream.dt_contribution is None else stream.dt_contribution
            for t_in, t_out, duty, h in stream.profile:
                if stream.kind == "hot":
                    table += (t_in - own, t_out - own, duty, t_in, t_out, duty, h, 1.0, own, owner)
                else:
                    table += (t_out + own, t_in + own, -duty, t_out, t_in, duty, h, -1.0, own, owner)
        self.process_rows = len(table) // _COLUMNS
        self.process = slice(self.process_rows)
        for owner, utility in enumerate(problem.available, start=len(problem.streams)):
            own = problem.contribution(utility) - (eased.get(utility.name, 0.0) if eased else 0.0)
            high, low, sign = (
                (utility.supply, utility.target, 1) if utility.kind == "hot" else (utility.target, utility.supply, -1)
            )
            table += (high - sign * own, low - sign * own, 0.0, high, low, 0.0, utility.h or math.nan, sign, own, owner)
        self._columns = np.fromiter(table, np.float64, len(table)).reshape(-1, _COLUMNS).T
        self.ladder = Ladder(self._columns[0], self._columns[1])
        self.surplus: Floats = self.ladder.above(self._columns[2])
        """The heat that the streams alone would pass down through each level."""
        self.hot = self.tidy(-self.surplus.item(self.surplus.argmin()))
        self.cold = self.tidy(self.hot + self.surplus.item(-1))

    @cached_property
    def owner(self) -> Indices:
        owners: Indices = self._columns[9].astype(np.intp)
        return owners

    def tidy(self, heat: float) -> float:
        return heat if heat > self.no_flow else 0.0

    def name(self, owner: int) -> str:
        streams = self.problem.streams
        return (streams[owner] if owner < len(streams) else self.problem.available[owner - len(streams)]).name

    def pinches(self, flows: Floats, rows: Mask | slice, above: bool = False, below: bool = False) -> list[int]:
        """The levels of no flow at which one of `rows` begins or ends, with some of them on each side.

        `above` and `below` say that there is also heat beyond that end of the ladder.
        """
        firsts, lasts = set(self.ladder.first[rows].tolist()), set(self.ladder.last[rows].tolist())
        top, bottom = -1 if above else min(firsts), len(flows) if below else max(lasts)
        still = (flows <= self.no_flow).nonzero()[0].tolist()
        levels = [level for level in still if top < level < bottom and (level in firsts or level in lasts)]
        # Only a phase change begins just above a rung. Without one, the levels above and below it are the same.
        return sorted({level if level & ~1 in firsts else level & ~1 for level in levels})
