"""The loads that keep every stream at its target after a change, and disturb the least.

Heaters and coolers take up the difference. Where a stream has none, or its own is emptied, load passes along a path
of exchangers to one that can: a least-cost flow. If that takes a unit under its approach, the other paths are tried,
with the approaches as constraints that are added as they are broken.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.transferred_duty import Feed, zones_between
from henwright_core.exchangers.zones import Zone, closest, zones_of
from henwright_core.maths.formulas import Floats
from henwright_core.maths.linear import SCALE, Program
from henwright_core.network.exchanger import side_of
from henwright_core.network.inlets import Inlet, inlets
from henwright_core.network.network import Network, Placed
from henwright_core.network.paths import Path, units_on
from henwright_core.network.venting import vent_sides
from henwright_core.pinch.soft import vent_of
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

CLOSEST = 1e-3
"""The least approach, in K, even where the problem allows none at all: the area would be without end."""
ROUNDS = 20
_NEW = 1000.0
"""A new heater or cooler is dearer than a path through this many exchangers."""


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


def limit_of(problem: Problem, hot: str, cold: str) -> float:
    return max(problem.least_approach(problem.by_name[hot], problem.by_name[cold]), CLOSEST)


def member_of(unit: Placed, network: Network) -> Member:
    """One that is under its limit already may get no closer than it is, or than it was when it was taken over."""

    def approach(own: Placed, within: Network) -> float:
        return closest(zones_of(side_of(within, own.hot, own.load), side_of(within, own.cold, own.load)))[0]

    sides, now, today = (unit.hot.stream, unit.cold.stream), approach(unit, network), network.today
    floor = min(limit_of(network.problem, *sides), now)
    if today and unit.existing and (was := today.units[unit.name]) and sides == (was.hot.stream, was.cold.stream):
        floor = min(floor, approach(was, today))
    return Member(*sides, unit.load, floor, now - floor)


def idle_utilities(network: Network) -> Iterator[tuple[Placed, str]]:
    """Today's heaters and coolers that are out of use and could come back, each with its stream."""
    known = network.problem.by_name
    for unit in network.today.in_order() if network.today else ():
        hot, cold = known.get(unit.hot.stream), known.get(unit.cold.stream)
        if unit.name not in network.units and hot and cold and (hot.kind, cold.kind) == ("hot", "cold"):
            streams = [side.name for side in (hot, cold) if isinstance(side, Stream)]
            yield from [(unit, streams[0])] if len(streams) == 1 else ()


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
        self.scale = 2.0 ** round(math.log2(SCALE / problem.heat))  # A power of two loses no digits.
        self.on = {stream: units_on(path) for stream, path in paths.items()}
        self.bought = {name for name, m in members.items() if m.hot not in paths or m.cold not in paths}
        self._inlets = cache(lambda stream: inlets(paths[stream], self.columns))
        self._curve = cache(self._curve_of)
        self._emptied: set[str] = set()
        self._reach = math.inf
        self._freed: dict[str, float] = {}
        """The most that each vent may gain, where the heaters and coolers of its stream may not give way."""

    def _curve_of(self, name: str) -> HeatCurve:
        side = self.problem.by_name[name]
        return HeatCurve(side.profile if isinstance(side, Stream) else side.profile_for(1.0))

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
        for _ in range(ROUNDS):
            if not (broken := self._too_close(loads, lacking)):
                least = 10 * self.problem.least_piece
                found = zip(self.members, loads.tolist(), strict=False)
                return {name: load if load > least else 0.0 for name, load in found if name not in self._vents}
            watched, first = watched | broken, broken | first
            tries = (
                self._solved(lacking, movable, [cut for name in watched for cut in self._cuts(name, near)])
                for near in self._pulled_back(loads, watched.keys(), movable)
            )
            if (better := next((own for own in tries if own is not None), None)) is not None:
                loads = better
            elif unfit := {name for name in watched if not self.members[name].load}:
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
        if any(self._curve(side).joints for name in watched for side in self.members[name][:2]):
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
            own = sum(self.members[name].load for name in self.on[stream] if name in others)
            total += max(0.0, -heat - own) if own else abs(heat)
        return max([total, *(abs(loads[n] - self.start[n]) for u, n in self.columns.items() if u not in self.bought)])

    def _on_the_way(self, loads: Floats, lacking: Mapping[str, float]) -> set[str]:
        """The heaters and coolers that are not emptied, and the exchangers by which a difference must reach them."""
        emptied = {
            name for name in self.bought if self.members[name].load and loads[self.columns[name]] * self.scale < 1e-9
        }
        movable = self.bought - emptied - {self.fixed}
        pending = list(lacking)
        for stream in pending:
            if not any(name in movable and self.members[name].load for name in self.on[stream]):
                for name in (name for name in self.on[stream] if name not in self.bought and name != self.fixed):
                    movable.add(name)
                    pending += [side for side in self.members[name][:2] if side not in pending]
        self._emptied = emptied - {self.fixed}
        return movable

    def _solved(self, lacking: Mapping[str, float], movable: set[str], cuts: list[Floats]) -> Floats | None:
        """The variables are what each unit gains, and then what each loses."""
        count, start = len(self.members), self.start.copy()
        start[[self.columns[name] for name in self._emptied]] = 0.0
        program = Program(2 * count)

        def require(row: Floats, least: float, most: float) -> None:
            own = np.flatnonzero(row)
            at = program.add_rows(np.array([least]), np.array([most]))
            program.add_entries(at, np.concatenate((own, own + count)), np.concatenate((row[own], -row[own])))

        def summing(names: Collection[str]) -> Floats:
            row = np.zeros(count)
            row[[self.columns[name] for name in names]] = 1.0
            return row

        for stream, names in self.on.items():
            row = summing(names)
            heat = (lacking.get(stream, 0.0) + row @ (self.start - start)[:-1]) * self.scale
            require(row, heat, heat)
        for utility in (u for u in self.problem.available if u.max_load is not None):
            row = summing([name for name in self.bought if utility.name in self.members[name][:2]])
            require(row, -math.inf, ((utility.max_load or 0.0) - row @ start[:-1]) * self.scale)
        for cut in cuts:
            require(cut[:-1] / self.scale, -float(cut @ start), math.inf)
        may = np.array([name in movable for name in self.members])
        reach = np.where(may, [math.inf if name in self.bought else self._reach for name in self.members], 0.0)
        gain = np.minimum(reach, [self._freed.get(name, math.inf) for name in self.members])
        most = np.concatenate((gain, np.minimum(reach, start[:-1]))) * self.scale
        if (found := program.minimise(np.array(list(map(self._costs, self.members))).T.ravel(), most)) is None:
            return None
        start[:-1] += (found[:count] - found[count:]) / self.scale
        return start

    def _costs(self, name: str) -> tuple[float, float]:
        """For a kW more and a kW less. The cheapest utility gains first, and the exchanger with most driving force."""
        member = self.members[name]
        if name not in self.bought:
            lean = 0.1 / (2 + max(member.spare, 0.0))
            return 1 + lean, 1 - lean
        prices = {u.name: u.heat_price or 0.0 for u in self.problem.available}
        lean = 0.004 * sum(prices.get(side, 0.0) for side in member[:2]) / (max(map(abs, prices.values())) or 1.0)
        is_idle = not member.load and name not in self._vents
        return 0.01 + lean + _NEW * member.is_new + 0.02 * is_idle, 0.01 - lean

    def _feed(self, name: str, side: str, loads: Floats) -> Feed:
        if side not in self.paths:
            return Feed(self._curve(side), 0.0, float(loads[self.columns[name]]))
        inlet = self._inlets(side)[name]
        return Feed(self._curve(side), float(inlet.start @ loads), inlet.fraction)

    def _too_close(self, loads: Floats, touched: Collection[str]) -> dict[str, list[Zone]]:
        changed = [name for name, column in self.columns.items() if loads[column] != self.start[column]]
        streams = {*touched, *(side for name in changed for side in self.members[name][:2] if side in self.paths)}
        found = {}
        for name, member in self.members.items():
            load = float(loads[self.columns[name]])
            if load > 10 * self.problem.least_piece and not streams.isdisjoint(member[:2]):
                zones = zones_between(self._feed(name, member.hot, loads), self._feed(name, member.cold, loads), load)
                if closest(zones)[0] < member.floor - tolerances.APPROACH / 10:
                    found[name] = zones
        return found

    def _cuts(self, name: str, loads: Floats) -> Iterator[Floats]:
        """Rows that must not be negative: the approach less its floor, at each end and joint, for loads near these."""
        member, load = self.members[name], max(float(loads[self.columns[name]]), self.problem.least_piece)
        loads, one = loads.copy(), np.eye(1, len(loads), len(loads) - 1)[0]
        loads[self.columns[name]] = load
        hot, cold = (self._feed(name, side, loads) for side in member[:2])
        ends: list[Inlet] = [
            self._inlets(side)[name] if side in self.paths else Inlet(0 * one, one, load) for side in member[:2]
        ]
        shares = [0.0, 1.0, *hot.joints(load), *(1 - share for share in cold.joints(load))]
        for count, share in enumerate(shares):
            places = [
                own.start + part * (own.end - own.start) for own, part in zip(ends, (share, 1 - share), strict=True)
            ]
            if (
                count > 1 and name not in self.bought
            ):  # A joint stays where it is on its own stream as the loads change.
                own, other = (0, 1) if count < 2 + len(hot.joints(load)) else (1, 0)
                places[own] = float(places[own] @ loads) * one
                places[other] = (
                    ends[other].end - (places[own] - ends[own].start) * ends[own].fraction / ends[other].fraction
                )
            row = -member.floor * one
            for sign, feed, place in (1, hot, places[0]), (-1, cold, places[1]):
                stretch = feed.curve.stretch(float(place @ loads))
                row = row + sign * (stretch.at(0.0) * one + stretch.slope * place)
            yield row
