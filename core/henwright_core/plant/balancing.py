"""The loads that keep every stream at its target after a change, and disturb the least.

Heaters and coolers take up the difference. Where a stream has none, or its own is emptied, load passes along a path
of exchangers to one that can. That is a least-cost flow, and is solved as a linear program.

Variables: what each unit gains, and what it loses. No unit loses more than it has, and the changed one keeps its load.
Objective: the least disturbance, by `DISTURBANCE`.
Constraints: each stream's heat balance; each utility's `max_load`; and the approaches.

An approach is not linear in the loads where a stream's CP changes, so approaches enter as cutting planes: solve, add
cuts for the units that are too close, and solve again. If no loads meet the cuts, or some unit is still too close
after `MOST_ROUNDS`, the answer is `Stuck`. Loads that break an approach are never returned.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.transferred_duty import Feed, zones_between
from henwright_core.exchangers.zones import Zone, closest, zones_of
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.linear import SCALE, LinearProgram
from henwright_core.network.exchanger import side_of
from henwright_core.network.inlets import Inlet, inlets
from henwright_core.network.network import Network, Placed
from henwright_core.network.paths import Path, units_on
from henwright_core.network.vents import vent_sides
from henwright_core.pinch.soft import vent_of
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, profile_of

CLOSEST = 1e-3
"""The least approach, in K, even where the problem allows none at all: the area would be without end."""
SLACK = tolerances.APPROACH / 10
"""An approach may be so many K under its floor, which is well within what the later checks allow."""
MOST_ROUNDS = 20
EMPTIED = 1e-9
"""A heater or cooler with less than this, in the program's scaled heat, has been emptied."""


class Disturbance(NamedTuple):
    """The cost of changing a load by a kW, where an exchanger between two streams costs 1."""

    by_driving_force: float = 0.1
    """Over (2 + its spare K), this makes a tight exchanger dearer to load and cheaper to unload than a roomy one."""
    heater_or_cooler: float = 0.01
    by_price: float = 0.004
    """At the dearest utility's price, this makes a heater or cooler dearer to load and cheaper to unload."""
    idle: float = 0.02
    """Added for one that is out of use, so that those in use gain first, whatever their prices."""
    new: float = 1000.0
    """Added for one that must be bought: it is dearer than a path through so many exchangers."""


DISTURBANCE = Disturbance()


class Member(NamedTuple):
    """A unit as the change leaves it. `floor` is the least approach that it may have, and `spare` is K above that.

    One of no load is a heater or cooler that could be brought in, and that `is_new` if it would have to be bought.
    """

    hot: str
    cold: str
    load: float
    floor: float
    spare: float = 0.0
    is_new: bool = False

    @property
    def sides(self) -> tuple[str, str]:
        return self.hot, self.cold


def limit_of(problem: Problem, hot: str, cold: str) -> float:
    """The least approach of a new unit between these two, in K."""
    return max(problem.least_approach(problem.by_name[hot], problem.by_name[cold]), CLOSEST)


def member_of(unit: Placed, network: Network) -> Member:
    """One that is under its limit already may get no closer than it is, or than it was when it was taken over."""

    def approach(placed: Placed, within: Network) -> float:
        return closest(zones_of(side_of(within, placed.hot, placed.load), side_of(within, placed.cold, placed.load)))[0]

    sides, now, today = (unit.hot.stream, unit.cold.stream), approach(unit, network), network.today
    floor = min(limit_of(network.problem, *sides), now)
    if today and unit.existing and (was := today.units[unit.name]) and sides == (was.hot.stream, was.cold.stream):
        floor = min(floor, approach(was, today))
    return Member(*sides, unit.load, floor, now - floor)


def idle_utilities(network: Network) -> Iterator[tuple[Placed, str]]:
    """The existing heaters and coolers that are out of use and could come back, each with its stream."""
    known = network.problem.by_name
    for unit in network.today.in_order() if network.today else ():
        hot, cold = known.get(unit.hot.stream), known.get(unit.cold.stream)
        if unit.name not in network.units and hot and cold and (hot.kind, cold.kind) == ("hot", "cold"):
            streams = [side.name for side in (hot, cold) if isinstance(side, Stream)]
            if len(streams) == 1:
                yield unit, streams[0]


class Stuck(NamedTuple):
    """The units that would be too close, with their zones; none if the heat cannot be balanced at all."""

    too_close: dict[str, list[Zone]]


class Balancer:
    def __init__(
        self,
        problem: Problem,
        paths: Mapping[str, Path],
        members: Mapping[str, Member],
        fixed: str,
        kept: Mapping[str, float],
    ) -> None:
        """`fixed` is the unit that was changed, which keeps its load.

        `kept` is the heat that each soft stream keeps, which may rise or fall. If there is any, `problem` has vents.
        """
        self._vents = {vent_of(stream): stream for stream in map(problem.stream, kept)}
        paths = {**paths, **{stream.name: (*paths[stream.name], vent) for vent, stream in self._vents.items()}}
        members = {**members, **{v: Member(*vent_sides(s), kept[s.name], 0.0) for v, s in self._vents.items()}}
        self.problem, self.paths, self.members, self.fixed = problem, paths, members, fixed
        self.columns = {name: column for column, name in enumerate(members)}
        self.start = np.array([*(member.load for member in members.values()), 1.0])
        """The loads before balancing. Every vector of loads has a 1 after it, for the constant term of a row."""
        self.scale = 2.0 ** round(math.log2(SCALE / problem.heat))  # A power of two loses no digits.
        self.on = {stream: units_on(path) for stream, path in paths.items()}
        self._columns_on = {stream: self._columns_of(names) for stream, names in self.on.items()}
        self._dearest = max(abs(problem.price_of(utility.name) or 0.0) for utility in problem.available) or 1.0
        self.bought = {name for name, m in members.items() if m.hot not in paths or m.cold not in paths}
        """The heaters, coolers and vents."""
        self._inlets = cache(lambda stream: inlets(paths[stream], self.columns))
        self._curve = cache(lambda side: HeatCurve(profile_of(problem.by_name[side])))
        self._emptied: set[str] = set()
        self._reach = math.inf
        """The most by which an exchanger between two streams may change."""
        self._freed: dict[str, float] = {}
        """The most that each vent may gain, where the heaters and coolers of its stream may not give way."""

    def loads(self, lacking: Mapping[str, float], *, ease: bool) -> dict[str, float] | Stuck:
        """`lacking` is what each stream that was touched is short of. With `ease`, any exchanger may give way."""
        movable = {name for name in self.members if name != self.fixed}
        loads = self._solved(lacking, movable, [])
        if loads is None:
            return Stuck({})
        first = watched = self._too_close(loads, lacking)
        if first and not ease:
            movable, self._reach = self._on_the_way(loads, lacking), self._passed_on(loads, lacking)
            self._freed = {vent: max(lacking.get(s.name, 0.0), 0.0) + self._reach for vent, s in self._vents.items()}
        for _ in range(MOST_ROUNDS):
            if not (broken := self._too_close(loads, lacking)):
                least = tolerances.IDLE * self.problem.least_piece
                found = zip(self.members, loads.tolist(), strict=False)
                return {name: load if load > least else 0.0 for name, load in found if name not in self._vents}
            watched, first = watched | broken, broken | first
            tries = (
                self._solved(lacking, movable, [cut for name in watched for cut in self._cuts(name, near)])
                for near in self._pulled_back(loads, watched.keys(), movable)
            )
            if (better := next((found for found in tries if found is not None), None)) is not None:
                loads = better
            elif unfit := {name for name in watched if not self.members[name].load}:
                # An idle or new unit that cannot keep its approach at any load is left out.
                movable, watched = movable - unfit, {n: zones for n, zones in watched.items() if n not in unfit}
                first = {name: zones for name, zones in first.items() if name not in unfit}
                if (better := self._solved(lacking, movable, [])) is None:
                    break
                loads = better
            else:
                break
        return Stuck(first)

    def _pulled_back(self, loads: Floats, watched: Collection[str], movable: set[str]) -> Iterator[Floats]:
        """Loads to draw the cuts at. Past a joint, those at crossed loads can shut out loads that work."""
        yield loads
        if any(self._curve(side).joints for name in watched for side in self.members[name].sides):
            yield from ((loads + self.start) / 2, self.start)
            if giving := [self.columns[name] for name in watched if name in movable]:
                for share in 0.5, 0.0:
                    near = self.start.copy()
                    near[giving] *= share
                    yield near

    def _passed_on(self, loads: Floats, lacking: Mapping[str, float]) -> float:
        """The heat that the streams' own heaters and coolers cannot take up. To change by more is to give way."""
        total, others = 0.0, self.bought - {self.fixed}
        for stream, heat in lacking.items():
            bought = sum(self.members[name].load for name in self.on[stream] if name in others)
            total += max(0.0, -heat - bought) if bought else abs(heat)
        return max([total, *(abs(loads[n] - self.start[n]) for u, n in self.columns.items() if u not in self.bought)])

    def _on_the_way(self, loads: Floats, lacking: Mapping[str, float]) -> set[str]:
        """The heaters and coolers that are not emptied, and the exchangers by which a difference must reach them."""
        in_use = (name for name in self.bought if self.members[name].load)
        emptied = {name for name in in_use if loads[self.columns[name]] * self.scale < EMPTIED}
        movable = self.bought - emptied - {self.fixed}
        pending = list(lacking)
        for stream in pending:
            if not any(name in movable and self.members[name].load for name in self.on[stream]):
                for name in (name for name in self.on[stream] if name not in self.bought and name != self.fixed):
                    movable.add(name)
                    pending += [side for side in self.members[name].sides if side not in pending]
        self._emptied = emptied - {self.fixed}
        return movable

    def _solved(self, lacking: Mapping[str, float], movable: set[str], cuts: list[Floats]) -> Floats | None:
        """The least disturbing loads that meet these cuts; None if there are none."""
        start = self.start.copy()
        start[self._columns_of(self._emptied)] = 0.0
        reach = [0.0 if n not in movable else math.inf if n in self.bought else self._reach for n in self.members]
        most_gain = np.minimum(reach, [self._freed.get(name, math.inf) for name in self.members])
        gain_cost, loss_cost = np.array(list(map(self._costs, self.members))).T
        program = LinearProgram()
        gains = program.add_variables(len(reach), cost=gain_cost, most=most_gain * self.scale)
        losses = program.add_variables(len(reach), cost=loss_cost, most=np.minimum(reach, start[:-1]) * self.scale)

        def require(units: Indices, slopes: Floats | float, least: float, most: float) -> None:
            """A row that keeps a weighted sum of these units' changes between two bounds."""
            row = program.add_rows([least], [most])
            program.add_entries(row, gains[units], slopes)
            program.add_entries(row, losses[units], -slopes)

        for stream, units in self._columns_on.items():
            heat = (lacking.get(stream, 0.0) + (self.start[units] - start[units]).sum()) * self.scale
            require(units, 1.0, heat, heat)
        for utility in self.problem.available:
            if utility.max_load is not None:
                units = self._columns_of(name for name, m in self.members.items() if utility.name in m.sides)
                require(units, 1.0, -math.inf, (utility.max_load - start[units].sum()) * self.scale)
        for cut in cuts:
            units = np.flatnonzero(cut[:-1])
            require(units, cut[units] / self.scale, -float(cut @ start), math.inf)
        if not (optimum := program.minimise()):
            return None
        start[:-1] += (optimum.values[gains] - optimum.values[losses]) / self.scale
        return start

    def _columns_of(self, names: Iterable[str]) -> Indices:
        return np.array([self.columns[name] for name in names], dtype=np.intp)

    def _costs(self, name: str) -> tuple[float, float]:
        """For a kW more and a kW less. The cheapest utility gains first, and the exchanger with most driving force."""
        member = self.members[name]
        if name not in self.bought:
            lean = DISTURBANCE.by_driving_force / (2 + max(member.spare, 0.0))
            return 1 + lean, 1 - lean
        lean = DISTURBANCE.by_price * sum(self.problem.price_of(side) or 0.0 for side in member.sides) / self._dearest
        gain = DISTURBANCE.heater_or_cooler + lean
        if member.is_new:
            gain += DISTURBANCE.new
        if not member.load and name not in self._vents:
            gain += DISTURBANCE.idle
        return gain, DISTURBANCE.heater_or_cooler - lean

    def _feed(self, name: str, side: str, loads: Floats) -> Feed:
        if side not in self.paths:
            return Feed(self._curve(side), 0.0, float(loads[self.columns[name]]))
        inlet = self._inlets(side)[name]
        return Feed(self._curve(side), float(inlet.start @ loads), inlet.fraction)

    def _too_close(self, loads: Floats, touched: Collection[str]) -> dict[str, list[Zone]]:
        changed = [name for name, column in self.columns.items() if loads[column] != self.start[column]]
        streams = {*touched, *(side for name in changed for side in self.members[name].sides if side in self.paths)}
        found = {}
        for name, member in self.members.items():
            load = float(loads[self.columns[name]])
            if load > tolerances.IDLE * self.problem.least_piece and not streams.isdisjoint(member.sides):
                zones = zones_between(self._feed(name, member.hot, loads), self._feed(name, member.cold, loads), load)
                if closest(zones)[0] < member.floor - SLACK:
                    found[name] = zones
        return found

    def _cuts(self, name: str, loads: Floats) -> Iterator[Floats]:
        """Rows that must not be negative: the approach less its floor, at each end and joint, for loads near these."""
        member, load = self.members[name], max(float(loads[self.columns[name]]), self.problem.least_piece)
        loads, one = loads.copy(), np.eye(1, len(loads), len(loads) - 1)[0]
        loads[self.columns[name]] = load
        hot, cold = (self._feed(name, side, loads) for side in member.sides)
        hot_side, cold_side = [
            self._inlets(side)[name] if side in self.paths else Inlet(0 * one, one, load) for side in member.sides
        ]

        def cut(share: float, joint_on: str | None = None) -> Floats:
            """At this share of the load from the hot inlet."""
            hot_place = hot_side.start + share * (hot_side.end - hot_side.start)
            cold_place = cold_side.start + (1 - share) * (cold_side.end - cold_side.start)
            # A joint stays where it is on its own stream as the loads change, and the place that faces it moves.
            if joint_on == "hot" and name not in self.bought:
                hot_place = float(hot_place @ loads) * one
                cold_place = cold_side.end - (hot_place - hot_side.start) * hot_side.fraction / cold_side.fraction
            elif joint_on == "cold" and name not in self.bought:
                cold_place = float(cold_place @ loads) * one
                hot_place = hot_side.end - (cold_place - cold_side.start) * cold_side.fraction / hot_side.fraction
            row: Floats = temperature(hot, hot_place) - member.floor * one - temperature(cold, cold_place)
            return row

        def temperature(feed: Feed, place: Floats) -> Floats:
            stretch = feed.curve.stretch(float(place @ loads))
            return np.asarray(stretch.at(0.0) * one + stretch.slope * place)

        yield from (cut(0.0), cut(1.0))
        yield from (cut(share, "hot") for share in hot.joints(load))
        yield from (cut(1 - share, "cold") for share in cold.joints(load))
