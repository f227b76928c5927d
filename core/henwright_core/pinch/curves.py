"""What targeting methods share. Each part is worked out on first use, once for each problem."""

from functools import cached_property
from operator import attrgetter

import numpy as np

from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.maths.arrays import Floats, Indices, Mask
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.composites import Composite, Intervals
from henwright_core.pinch.ladder import Ladder, expand
from henwright_core.pinch.regions import Pinch, Regions
from henwright_core.pinch.shortfall import Shortfall, make_do
from henwright_core.pinch.soft import hardened
from henwright_core.pinch.utility_mix import cheapest_mix, least_utility
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import Cut


class Curves:
    """A problem's cascade, utility loads, regions and composite curves.

    Plugins may rely on `hot`, `cold`, `loads`, `loads_by_region`, `pinches`, `intervals`, `grand`, `served`,
    `unserved` and `given`.
    """

    def __init__(self, problem: Problem, scale: float | None = None) -> None:
        self.given, scale = problem, scale or problem.heat
        self.problem, self.unused = hardened(problem, scale) if problem.has_soft else (problem, {})
        """In `problem`, each soft stream is cut to what is worth using. `unused` has the kW that are left of it."""
        self.cascade = Cascade(self.problem, scale)
        self.hot, self.cold = least_utility(self.cascade)
        """The least heating and cooling, in kW."""
        self.mix = cheapest_mix(self.cascade)
        self.unserved: tuple[Shortfall, ...] = ()
        """What the utilities cannot do at ΔTmin. Where they can do it closer than that, `mix` has them do so."""
        if any(self.mix.short):
            self.cascade, self.mix, self.unserved = make_do(self.cascade, self.mix)

    @property
    def served(self) -> bool:
        return not any(self.mix.short)

    def require_served(self) -> None:
        if not self.served:
            raise MissingData(joined((shortfall.message for shortfall in self.unserved), "semicolons"))

    @property
    def loads(self) -> dict[str, float]:
        """The cheapest load on each utility, in kW. Raises `MissingData` if they cannot serve the streams."""
        self.require_served()
        return {utility.name: load for utility, load in zip(self.problem.available, self.mix.loads, strict=True)}

    @cached_property
    def loads_by_region(self) -> dict[str, list[float]]:
        """Each utility's load in each region between pinches, hottest first."""
        ladder, first = self.cascade.ladder, self.cascade.process_rows
        levels = np.array([0, *self.levels, -1])
        loads = {}
        for row, (utility, load) in enumerate(zip(self.problem.available, self.mix.loads, strict=True), first):
            shares = ladder.share_above(row)[levels]
            loads[utility.name] = (load * (shares[1:] - shares[:-1])).tolist()
        return loads

    @cached_property
    def process_cells(self) -> list[tuple[float, float, float, float]]:
        """The streams alone, from the top: each interval's or phase change's ends, its hot duty and its cold duty."""
        cascade, rows = self.cascade, self.cascade.process
        sign, duty = cascade.sign[rows], cascade.duty[rows]
        shift = sign * cascade.contribution[rows]
        ladder = Ladder(cascade.high[rows] - shift, cascade.low[rows] - shift)
        ends = ladder.rungs.repeat(2).tolist()
        hots, colds = (map(cascade.tidy, ladder.cells(duty * side).tolist()) for side in (sign > 0, sign < 0))
        cells = zip(ends, ends[1:], hots, colds, strict=False)
        return [(top, bottom, hot, cold) for top, bottom, hot, cold in cells if top > bottom or hot or cold]

    @cached_property
    def grand(self) -> list[tuple[float, float]]:
        """The grand composite curve from its hot end, as (kW, shifted °C)."""
        flow = self.hot
        points = [(flow, self.process_cells[0][0])]
        for _, bottom, hot, cold in self.process_cells:
            flow += hot - cold
            points.append((self.cascade.tidy(flow), bottom))
        return points

    @cached_property
    def duty(self) -> Floats:
        """The duty of each row of the cascade, with the utilities at their loads."""
        duty = self.cascade.duty.copy()
        duty[self.cascade.process_rows :] = self.mix.loads
        return duty

    @cached_property
    def present(self) -> Mask:
        return self.duty > 0

    @cached_property
    def process_levels(self) -> list[int]:
        return self.cascade.process_pinches(self.hot)

    @cached_property
    def levels(self) -> list[int]:
        """The levels of the cascade that divide the regions: process and utility pinches."""
        if self.mix.flows is None:
            return self.process_levels
        heating, cooling = self.mix.short
        return self.cascade.pinches(self.mix.flows, self.present, heating > 0, cooling > 0)

    @cached_property
    def regions(self) -> Regions:
        rungs = {level // 2 for level in self.process_levels}
        cuts = [self.cascade.ladder.cut(level) for level in self.levels]
        return Regions(cuts, [level // 2 in rungs for level in self.levels])

    @property
    def pinches(self) -> tuple[Pinch, ...]:
        """The process pinches, hottest first."""
        return self._pinches({level // 2 for level in self.process_levels})

    @property
    def utility_pinches(self) -> tuple[Pinch, ...]:
        if self.mix.flows is None:
            return ()
        return self._pinches({level // 2 for level in self.levels} - {level // 2 for level in self.process_levels})

    def _pinches(self, rungs: set[int]) -> tuple[Pinch, ...]:
        if not rungs:
            return ()
        hot = cold = None if self.problem.dtmin is None else self.problem.dtmin / 2
        if set(map(attrgetter("dt_contribution"), self.problem.streams)) != {None}:
            hot, cold = self._contribution("hot", hot), self._contribution("cold", cold)
        return tuple(
            Pinch(shifted, None if hot is None else shifted + hot, None if cold is None else shifted - cold)
            for shifted in map(self.cascade.rung, sorted(rungs))
        )

    def _contribution(self, kind: Kind, default: float | None) -> float | None:
        """The contribution that all the streams of a kind share; failing that, the problem's default."""
        given = {stream.dt_contribution for stream in self.problem.streams if stream.kind == kind}
        return given.pop() if len(given) == 1 and None not in given else default

    @cached_property
    def _incidences(self) -> tuple[Indices, Indices]:
        """Each row with each region in which it has heat."""
        ladder, levels = self.cascade.ladder, np.array(self.levels, dtype=np.intp)
        present = np.flatnonzero(self.present)
        first = levels.searchsorted(ladder.first[present], side="right")
        at, regions = expand(first, levels.searchsorted(ladder.last[present], side="left"))
        rows = present[at]
        # A region may be just a phase change, which the sloping rows pass by.
        bounds = np.concatenate(([0], levels, [ladder.lowest_level])) // 2
        has_heat = ladder.flat[rows] | (bounds[1:] > bounds[:-1])[regions]
        return rows[has_heat], regions[has_heat]

    @cached_property
    def members(self) -> tuple[Indices, Indices]:
        """Each stream or utility, by its number in the cascade, with each region in which it has heat."""
        rows, regions = self._incidences
        count = len(self.levels) + 1
        pairs = self.cascade.owner[rows] * count + regions
        if self.cascade.process_rows > len(self.problem.streams):
            pairs = np.unique(pairs)
        return np.divmod(pairs, count)

    def extents(self) -> list[tuple[Cut, Cut] | None]:
        """Where each region's heat begins and ends; None for a region with none."""
        ladder, (rows, regions) = self.cascade.ladder, self._incidences
        count, end = len(self.levels) + 1, ladder.lowest_level
        tops, bottoms = np.full(count, end), np.zeros(count, dtype=np.intp)
        bounds = np.array([0, *self.levels, end])
        sloping = ~ladder.flat[rows]
        np.minimum.at(tops, regions, np.maximum(ladder.first[rows], bounds[regions] | sloping))
        np.maximum.at(bottoms, regions, np.minimum(ladder.last[rows], bounds[regions + 1] & ~(1 * sloping)))
        pairs = zip(tops.tolist(), bottoms.tolist(), strict=True)
        return [(ladder.cut(top), ladder.cut(bottom)) if top < bottom else None for top, bottom in pairs]

    def composite(self, kind: Kind, *, balanced: bool = False, shifted: bool = False) -> Composite | None:
        """The streams of one kind as a curve, with the utilities if `balanced`; None if there are none."""
        cascade = self.cascade
        duty = self.duty if balanced else cascade.duty
        rows = np.flatnonzero(duty * cascade.sign > 0 if kind == "hot" else duty * cascade.sign < 0)
        if not len(rows):
            return None
        shift = cascade.sign * cascade.contribution if shifted else 0.0
        return Composite(rows, cascade.high - shift, cascade.low - shift, duty)

    @cached_property
    def intervals(self) -> Intervals:
        """The enthalpy intervals of the balanced composite curves."""
        self.require_served()
        hot, cold = self.composite("hot", balanced=True), self.composite("cold", balanced=True)
        if hot is None or cold is None:
            raise MissingData(
                Message("curves.negligible_duty", "the remaining duty is too small to distinguish from rounding error")
            )
        cascade = self.cascade
        pinches = cascade.ladder.above(self.duty * (cascade.sign > 0))[self.levels] if self.levels else np.empty(0)
        return Intervals(hot, cold, pinches, cascade.h, cascade.no_flow)
