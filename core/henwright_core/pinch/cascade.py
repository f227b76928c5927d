"""The problem table: every segment on one ladder of shifted temperatures, and the heat that cascades down it."""

import math
import struct
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.basics.checks import Kind
from henwright_core.maths.arrays import Floats, Indices, Mask
from henwright_core.pinch.heat_balances import COMMON, HeatBalances, TooManyConditions
from henwright_core.pinch.ladder import Ladder
from henwright_core.pinch.short_ladder import SHORT, short_ladder
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Utility


def _columns(table: list[float], count: int) -> Floats:
    """The columns of a table that is listed row by row. Packing is three times as quick as `np.array`."""
    return np.frombuffer(struct.pack(f"{len(table)}d", *table)).reshape(-1, count).T


def _column(number: int) -> "cached_property[Floats]":
    return cached_property(lambda cascade: cascade.table[number])


class Cascade:
    """One row for each segment of each stream, then one for each utility, whose duty here is zero.

    `owner` numbers the streams and then the utilities. `scale` is the heat that tolerances are relative to.
    `eased` lets the utilities that it names come so many K closer to the streams than their contributions.
    """

    high, low, duty, h = _column(0), _column(1), _column(2), _column(3)
    """`h` is infinite for a utility whose units have no area."""
    sign = _column(4)
    """1 for a hot row and −1 for a cold one."""
    contribution = _column(5)

    def __init__(self, problem: Problem, scale: float, eased: Mapping[str, float] | None = None) -> None:
        self.problem = problem
        self.scale = scale
        self.no_flow = tolerances.HEAT * scale
        self._half = half = (problem.dtmin or 0.0) / 2
        self._eased = eased or {}
        shifted: list[float] = []
        for stream in problem.streams:
            shift = half if stream.dt_contribution is None else stream.dt_contribution
            for t_in, t_out, duty, _ in stream.profile:
                if stream.kind == "hot":
                    shifted += (t_in - shift, t_out - shift, duty)
                else:
                    shifted += (t_out + shift, t_in + shift, -duty)
        self.process_rows = len(shifted) // 3
        self.process = slice(self.process_rows)
        for utility in problem.available:
            high, low, sign, shift = self._as_row(utility)
            shifted += (high - sign * shift, low - sign * shift, 0.0)
        self._shifted, self._short = shifted, None
        if len(shifted) <= 3 * SHORT:
            self._short = short = short_ladder(shifted[::3], shifted[1::3], shifted[2::3])
            self._first, self._last, least, net = short.first, short.last, min(short.above), short.above[-1]
        else:
            self._first, self._last = self.ladder.first.tolist(), self.ladder.last.tolist()
            least, net = self.surplus.item(self.surplus.argmin()), self.surplus.item(-1)
        self.hot = self.tidy(-least)
        self.cold = self.tidy(self.hot + net)

    @cached_property
    def _ranges(self) -> Floats:
        return _columns(self._shifted, 3)

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self._ranges[0], self._ranges[1])

    @cached_property
    def surplus(self) -> Floats:
        """The heat that the streams alone would pass down through each level."""
        return np.array(self._short.above) if self._short else self.ladder.above(self._ranges[2])

    def rung(self, number: int) -> float:
        return self._short.rungs[number] if self._short else self.ladder.rungs.item(number)

    def lies_between(self, hot: int, cold: int) -> bool:
        """Whether every stream lies wholly under one utility and over another, each given by its place among them."""
        first, last, streams = self._first, self._last, self.process_rows
        top, bottom = min(first[:streams]) // 2, max(last[:streams]) // 2
        return last[streams + hot] // 2 < top and first[streams + cold] // 2 > bottom

    def _as_row(self, utility: Utility) -> tuple[float, float, int, float]:
        """Its high and low temperatures, its sign and its contribution."""
        shift = self.problem.contribution(utility) - self._eased.get(utility.name, 0.0)
        if utility.kind == "hot":
            return utility.supply, utility.target, 1, shift
        return utility.target, utility.supply, -1, shift

    @cached_property
    def table(self) -> Floats:
        """Everything else about each row, which the energy target alone does not need."""
        table: list[float] = []
        for owner, stream in enumerate(self.problem.streams):
            shift = self._half if stream.dt_contribution is None else stream.dt_contribution
            for t_in, t_out, duty, h in stream.profile:
                if stream.kind == "hot":
                    table += (t_in, t_out, duty, h, 1.0, shift, owner)
                else:
                    table += (t_out, t_in, duty, h, -1.0, shift, owner)
        for owner, utility in enumerate(self.problem.available, start=len(self.problem.streams)):
            high, low, sign, shift = self._as_row(utility)
            table += (high, low, 0.0, math.inf if utility.cost else utility.h or math.nan, sign, shift, owner)
        return _columns(table, 7)

    @cached_property
    def owner(self) -> Indices:
        owners: Indices = self.table[6].astype(np.intp)
        return owners

    def rows_of(self, owners: Sequence[int]) -> Mask:
        is_chosen = np.zeros(self.owner.item(-1) + 1, dtype=np.bool_)
        is_chosen[list(owners)] = True
        return is_chosen[self.owner]

    @cached_property
    def zone(self) -> Indices:
        """A number for the zone that each row must keep within, or `COMMON`."""
        problem, numbers = self.problem, dict[str, int]()
        zones = np.full(len(problem.streams) + len(problem.available), COMMON)
        if problem.keeps_zones_apart:
            zones[: len(problem.streams)] = [
                numbers.setdefault(stream.zone, len(numbers)) if stream.zone else COMMON for stream in problem.streams
            ]
        return zones[self.owner]

    def conditions(self, kind: Kind, duty: Floats) -> HeatBalances | None:
        """Those for the heating, or the cooling, with the rows at these duties. They know of no forbidden pair.

        None if there would be too many.
        """
        ladder = self.ladder if kind == "hot" else self.ladder.upside_down()
        try:
            return HeatBalances(ladder, (self.sign > 0) == (kind == "hot"), duty, self.zone, self.process_rows)
        except TooManyConditions:
            return None

    @cached_property
    def heating_conditions(self) -> HeatBalances | None:
        return self.conditions("hot", self.duty)

    @property
    def noise(self) -> float:
        """A difference between two heat flows is rounding if it is under this."""
        return 4 * self.no_flow

    def tidy(self, heat: float) -> float:
        return heat if heat > self.no_flow else 0.0

    def name(self, owner: int) -> str:
        streams = self.problem.streams
        return (streams[owner] if owner < len(streams) else self.problem.available[owner - len(streams)]).name

    def process_pinches(self, heating: float) -> list[int]:
        """The streams' own pinches, with so much heat added at the top."""
        if self._short:
            still = [level for level, heat in enumerate(self._short.above) if heat + heating <= self.no_flow]
        else:
            still = (self.surplus + heating <= self.no_flow).nonzero()[0].tolist()
        firsts, lasts = self._first[self.process], self._last[self.process]
        return _pinches(still, firsts, lasts, min(firsts), max(lasts))

    def pinches(self, flows: Floats, rows: Mask, above: bool, below: bool) -> list[int]:
        """The pinches of some rows. `above` and `below` say that there is also heat beyond that end of the ladder."""
        firsts, lasts = self.ladder.first[rows].tolist(), self.ladder.last[rows].tolist()
        still = (flows <= self.no_flow).nonzero()[0].tolist()
        return _pinches(still, firsts, lasts, -1 if above else min(firsts), len(flows) if below else max(lasts))


def _pinches(still: list[int], firsts: list[int], lasts: list[int], top: int, bottom: int) -> list[int]:
    """The levels of no flow, between `top` and `bottom`, at which a row begins or ends."""
    inside = {level for level in still if top < level < bottom}
    begun = (inside | {level & ~1 for level in inside}).intersection(firsts)
    levels = inside & begun | inside.intersection(lasts)
    # Only a phase change begins just above a rung. Without one, the levels above and below it are the same.
    return sorted({level if level & ~1 in begun else level & ~1 for level in levels})
