"""Changing a complete network so that it stays complete: a new load, or a unit inserted, removed or moved."""

import math
from collections.abc import Iterator, Mapping
from itertools import count, islice, product
from typing import Literal

from attrs import Factory, frozen

from henwright_core.actions.repiping import How, Spot, put, put_ahead_of
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import at_least, at_most, listed, number, unknown
from henwright_core.exchangers.zones import approach_fault, closest
from henwright_core.maths import search
from henwright_core.network.events import (
    UnitInserted,
    UnitMoved,
    UnitRearranged,
    UnitRemovedAndRebalanced,
    UnitResizedAndRebalanced,
)
from henwright_core.network.exchanger import overrun
from henwright_core.network.network import Network
from henwright_core.network.paths import DEEPEST_SPLIT, Path, closed_up, splits_in, units_on
from henwright_core.network.pieces import is_complete
from henwright_core.network.venting import heat_kept, matched_paths, unmatched_midway, with_heat_kept
from henwright_core.pinch.soft import with_vents
from henwright_core.plant.balancing import Balancer, Member, Stuck, idle_utilities, limit_of, member_of
from henwright_core.plant.changes import replaced_units
from henwright_core.problem.profile import is_flat

MOST_PLACES = 60
"""How many other places are tried, for a refusal to name."""
_EVENTS = {
    event.action: event for event in (UnitResizedAndRebalanced, UnitRemovedAndRebalanced, UnitInserted, UnitMoved)
}


@frozen(kw_only=True)
class Rearrangement:
    """`hot` and `cold` are new sides. `spots` has, for the "hot" side or the "cold", where on it the unit goes."""

    action: Literal["resized", "removed", "inserted", "moved"]
    unit: str | None
    load: float | None = None
    hot: str | None = None
    cold: str | None = None
    spots: Mapping[str, Spot] = Factory(dict)
    ease: bool = False


def resolve_rearrangement(network: Network, change: Rearrangement) -> UnitRearranged:
    return _Rearranger(network, change).resolved()


def subject_of(network: Network, change: Rearrangement, with_idle: Mapping[str, Path]) -> tuple[str, str, str]:
    """The unit's name and its two sides, once the change is seen to make sense.

    It may go by any unit on the paths `with_idle`, which have the idle heaters and coolers that could come back.
    """
    checked = _Rearranger(network, change, with_idle)
    return checked.name, *checked.sides


class _Rearranger:
    def __init__(self, network: Network, change: Rearrangement, with_idle: Mapping[str, Path] | None = None) -> None:
        if not is_complete(network):
            raise StepRefused(
                "that is for a complete network; while anything is unmatched, use match, resize and remove"
            )
        self.network, self.change, self.problem = network, change, network.problem
        self.before, self.loads = matched_paths(network), network.loads()
        self._kept = heat_kept(self.problem, self.before, self.loads)
        self._vented = with_vents(self.problem) if self._kept else self.problem
        self.idle = {
            u.name: u for u in (network.today.in_order() if network.today else ()) if u.name not in network.units
        }
        self.members = {unit.name: member_of(unit, network) for unit in network.in_order()}
        self.name, self.was = self._subject()
        self._too_close: set[str] = set()
        self.least = 10 * self.problem.least_piece
        self.sides = (
            change.hot or (self.was.hot if self.was else ""),
            change.cold or (self.was.cold if self.was else ""),
        )
        if change.action in ("inserted", "moved"):
            self._check_sides(with_idle or self.before)

    def _subject(self) -> tuple[str, Member | None]:
        name = self.change.unit
        if self.change.action == "inserted":
            name = self.network.next_name() if name is None else checks.name(name, "the unit's name", StepRefused)
            if name in self.idle:
                raise StepRefused(f"{name} is an existing unit that is idle; `move` brings it back into use")
            if name in self.members or (self.change.unit and name in self.problem.by_name):
                raise StepRefused(
                    f"there is already a {'unit' if name in self.members else 'stream or utility'} named {name}"
                )
            return name, None
        if self.change.action == "moved" and isinstance(name, str) and name in self.idle:
            unit = self.idle[name]
            return name, Member(unit.hot.stream, unit.cold.stream, unit.load, math.inf)
        name = self.network.unit(name or "").name
        return name, self.members[name]

    def _check_sides(self, paths: Mapping[str, Path]) -> None:
        for name, kind in zip(self.sides, ("hot", "cold"), strict=True):
            if not isinstance(name, str) or name not in self.problem.by_name:
                raise StepRefused(unknown("stream or utility", name, self.problem.by_name))
            if self.problem.by_name[name].kind != kind:
                raise StepRefused(f"{name} stands as the {kind} side, but is not {kind}")
            if (spot := self.change.spots.get(kind)) is None:
                continue
            if name not in self.before:
                raise StepRefused(f"{name} is a utility, so a unit has no place on it: each has its own flow")
            known = self.members.keys() | self.idle.keys()
            others = [other for other in units_on(paths[name]) if other != self.name and other in known]
            if spot.anchor not in others:
                has = f"which has {listed(others, most=12)}" if others else "which has no other unit"
                raise StepRefused(f"{self.name} cannot go {spot.how} {spot.anchor} on {name}, {has}")
            if (
                spot.how == "beside"
                and max(line.label.count("/") for line in self.network.lines(self.problem.stream(name)))
                - name.count("/")
                >= DEEPEST_SPLIT
            ):
                raise StepRefused(f"splits cannot be nested more than {DEEPEST_SPLIT} deep")
        if not self.before.keys() & self.sides:
            raise StepRefused(f"{listed(self.sides)} are both utilities; a unit needs a process stream")
        if self.sides in self.problem.barred and not (self.was and self.was[:2] == self.sides):
            raise StepRefused("the problem forbids matching {} with {}".format(*self.sides))

    def resolved(self) -> UnitRearranged:
        action, asked = self.change.action, self.change.load
        if action == "removed":
            load = 0.0
        elif asked is not None:
            if asked == 0 and self.name in self.loads:
                raise StepRefused(f"the load must be positive, not 0; `remove` takes {self.name} out")
            if fault := self._too_small(load := checks.positive(asked, "the load", StepRefused)):
                raise StepRefused(fault)
        else:
            load = self.was.load if self.was else self._free_heat()
        if isinstance(found := self._attempt(load), str):
            found = self._failing(load, found)
        if (
            action == "moved"
            and not found.sides.keys() - {self.name}
            and matched_paths(found.apply(self.network)) == self.before
            and load == self.loads.get(self.name)
            and self.was
            and self.was[:2] == self.sides
        ):
            raise StepRefused(f"{self.name} is there already; say where it should go")
        return found

    def _too_small(self, load: float) -> str | None:
        return f"a load of {number(load)} kW is too small to tell from rounding" if 0 < load <= self.least else None

    def _free_heat(self) -> float:
        """The most that a new unit could take from its streams' heaters and coolers, and from what they keep."""
        bought = self._bought()
        streams = [name for name in self.sides if name in self.before]
        own = (
            sum((self.loads[unit] for unit in units_on(self.before[name]) if unit in bought), self._kept.get(name, 0.0))
            for name in streams
        )
        return min(filter(None, own), default=min(self.problem.stream(name).heat for name in streams))

    def _bought(self) -> set[str]:
        return {name for name, member in self.members.items() if not self.before.keys() >= set(member[:2])}

    def _failing(self, load: float, reason: str) -> UnitRearranged:
        """Refuse, with what stops it at the edge of what works; or go to that edge, if no load was asked for."""
        reasons = {load: reason}

        def works(trial: float) -> bool:
            if isinstance(found := self._attempt(trial), str) and not self._too_small(trial):
                reasons[trial] = found
            return not isinstance(found, str)

        action, now = self.change.action, self.loads.get(self.name, 0.0)
        most = min(load, *(2 * self.problem.stream(name).heat for name in self.sides if name in self.before))
        edge = search.edge(works, now, most, 44) if action in ("resized", "removed") else search.largest(works, most)
        if edge is not None and action == "inserted" and self.change.load is None:
            return next(own for size in (float(at_most(edge)), edge) if not isinstance(own := self._attempt(size), str))
        doing = {
            "resized": f"set {self.name} to {number(load)} kW",
            "removed": f"remove {self.name}",
            "inserted": "insert {} to {} there".format(*self.sides)
            + f" at {number(load)} kW" * (self.change.load is not None),
            "moved": f"move {self.name} there at {number(load)} kW",
        }[action]
        if place := self._elsewhere(load * 1e-3 if action == "inserted" and self.change.load is None else load):
            hint = f"; it works {place}"
        else:
            hint = "; --ease lets other exchangers give way" * (not self.change.ease and self._eased(load))
        if edge is None:
            raise StepRefused(f"cannot {doing}: {reason}. No load works there{hint}")
        stopper = reasons[min(reasons, key=lambda trial: abs(trial - edge))]
        if load < edge:
            raise StepRefused(
                f"cannot {doing}: {self._at_edge(edge, stopper)}. "
                f"The least load that works is {at_least(edge)} kW{hint}"
            )
        raise StepRefused(
            f"cannot {doing}: {self._at_edge(edge, stopper)}. The largest load that works is {at_most(edge)} kW{hint}",
            edge,
        )

    def _elsewhere(self, load: float) -> str | None:
        """A place that works, in words, on the streams that it comes to with no place given."""
        choices = [
            [None, *((kind, spot) for spot in self._gaps(side))]
            for kind, side in zip(("hot", "cold"), self.sides, strict=True)
            if side in self.before and kind not in self.change.spots and self.name not in units_on(self.before[side])
        ]
        places = sorted((dict(filter(None, own)) for own in product(*choices)), key=len)
        for spots in islice(filter(None, places), MOST_PLACES):
            if not isinstance(self._attempt(load, spots=spots), str):
                return listed(
                    f"{spot.how} {'the split that holds ' * spot.outside}{spot.anchor} on {self.sides[kind == 'cold']}"
                    for kind, spot in spots.items()
                )
        return None

    def _gaps(self, stream: str) -> Iterator[Spot]:
        """The places on its trunk, from the target end, each by a unit rather than a split if it can be."""
        path = self.before[stream]
        for at in range(len(path), -1, -1):
            ends: list[tuple[How, Path]] = [("before", path[at : at + 1]), ("after", path[:at][-1:])]
            spots = [Spot(how, name, own != (name,)) for how, own in ends for name in units_on(own)[:1]]
            yield from sorted(spots, key=lambda spot: spot.outside)[:1]

    def _eased(self, load: float) -> bool:
        return not isinstance(self._attempt(load, ease=True), str)

    def _at_edge(self, edge: float, beyond: str) -> str:
        """What has run out, at the last load that works."""
        found = self._attempt(edge)
        if isinstance(found, str):
            return beyond
        after = found.apply(self.network)
        tight = [
            f"{unit.name} is at its least approach, of {number(own.floor)} K"
            for unit in after.in_order()
            if unit.name in self._too_close and (own := member_of(unit, after)).spare < 1e-4
        ]
        if tight:
            return listed(tight)
        emptied = [
            n for n, own in found.loads.items() if n in self.loads and n != self.name and own < 1e-6 * self.loads[n]
        ]
        full = [
            u.name
            for u in self.problem.available
            if u.max_load and (after.drawn.get(u.name) or 0) > u.max_load * (1 - 1e-6)
        ]
        spent = [f"{listed(emptied)} ha{'s' if len(emptied) == 1 else 've'} no more load to give up"] * bool(emptied)
        kept = heat_kept(self.problem, matched_paths(after), after.loads())
        spent += [
            f"{name} has reached its target"
            for name in self.sides
            if kept.get(name, math.inf) < 1e-6 * self._kept.get(name, 0.0)
        ]
        return listed([*spent, *(f"{name} is at its max_load" for name in full)]) or beyond

    def _attempt(
        self, load: float, *, ease: bool = False, spots: Mapping[str, Spot] | None = None
    ) -> UnitRearranged | str:
        """The event, or why there is none."""
        if fault := self._too_small(load):
            return fault
        name, members = self.name, dict(self.members)
        if load:
            same = self.was is not None and self.was[:2] == self.sides
            floor = min(limit_of(self.problem, *self.sides), self.was.floor if self.was and same else math.inf)
            members[name] = Member(*self.sides, load, floor)
        else:
            del members[name]
        paths = self._laid(
            {own: member.load for own, member in members.items()}, {**self.change.spots, **(spots or {})}
        )
        touched = [side for side in dict.fromkeys((*self.sides, *(self.was or ())[:2])) if side in self.before]
        lacking = {
            side: self.loads.get(name, 0.0) * (name in units_on(self.before[side])) - load * (side in self.sides)
            for side in map(str, touched)
        }
        for spare, member, stream in self._spares([side for side, heat in lacking.items() if heat >= 0]):
            members[spare], paths[stream] = member, (*paths[stream], spare)
        loads = Balancer(self._vented, paths, members, name, self._kept).loads(lacking, ease=ease or self.change.ease)
        if isinstance(loads, Stuck):
            return self._why(loads, members, lacking)
        fresh = (
            own for n in count(self.network.serial + 1) if (own := f"E{n}") not in (*self.members, *self.idle, name)
        )
        renamed = {own: next(fresh) for own, member in members.items() if member.is_new and loads[own]}
        gone = [own for own, size in loads.items() if not size]
        changed = {name: load} | {
            own: size
            for own, size in loads.items()
            if abs(size - self.loads.get(own, 0.0)) > self.problem.least_piece / 100
        }
        reloaded = (side for own in changed if own in members for side in members[own][:2] if side in paths)
        streams = dict.fromkeys([*lacking, *reloaded, *unmatched_midway(self.network)])
        laid = {
            s: tuple(renamed.get(i, i) if isinstance(i, str) else i for i in closed_up(paths[s], gone)) for s in streams
        }
        is_placed = self.change.action in ("inserted", "moved")
        new_loads = {renamed.get(own, own): size for own, size in changed.items()}
        sides: dict[str, tuple[str, ...]] = {
            renamed.get(own, own): members[own][:2]
            for own in changed
            if own not in self.loads or (own == name and is_placed)
        }
        event = _EVENTS[self.change.action](
            paths=with_heat_kept(self.problem, laid, self.loads | new_loads),
            loads=new_loads,
            sides=sides,
            replaced=replaced_units(self.network, sides),
            unit=name,
        )
        return self._overrun(event) or event

    def _laid(self, loads: Mapping[str, float], spots: Mapping[str, Spot]) -> dict[str, Path]:
        """The paths with the unit taken off where it leaves, and put where it goes."""
        paths, name = dict(self.before), self.name
        for kind, side, old in zip(("hot", "cold"), self.sides, self.was[:2] if self.was else ("", ""), strict=True):
            spot = spots.get(kind)
            if name in loads and name in self.loads and side == old and spot is None:
                continue
            if old in paths:
                paths[old] = closed_up(paths[old], [name])
            if name in loads and side in paths:
                last = self._bought() if self.before.keys() >= set(self.sides) else ()
                paths[side] = put(paths[side], name, spot, loads) if spot else put_ahead_of(paths[side], name, last)
        return paths

    def _spares(self, losing: list[str]) -> Iterator[tuple[str, Member, str]]:
        """What could be brought in at a stream's end: idle heaters and coolers, and new ones where none is gained."""
        known = self.problem.by_name
        for unit, stream in idle_utilities(self.network):
            if unit.name != self.name:
                yield unit.name, member_of(unit, self.network.today or self.network)._replace(load=0.0), stream
        for stream in (stream for stream in losing if stream not in self._kept):
            for utility in (u for u in self.problem.available if u.kind != known[stream].kind):
                sides = (utility.name, stream) if utility.kind == "hot" else (stream, utility.name)
                if sides not in self.problem.barred and not (self.was and self.was[:2] == sides):
                    yield (
                        f"a new unit of {sides[0]} and {sides[1]}",
                        Member(*sides, 0.0, limit_of(self.problem, *sides), is_new=True),
                        stream,
                    )

    def _why(self, stuck: Stuck, members: Mapping[str, Member], lacking: Mapping[str, float]) -> str:
        self._too_close.update(stuck.too_close)
        for name, zones in sorted(stuck.too_close.items(), key=lambda pair: closest(pair[1])[0]):
            return f"in {name}, {approach_fault(*members[name][:2], zones, members[name].floor + tolerances.APPROACH)}"
        streams = listed([*filter(lacking.get, lacking)] or lacking, last="or")
        return f"no heater or cooler, on {streams} or along any path from there, can take up the difference"

    def _overrun(self, event: UnitRearranged) -> str | None:
        """Only a branch of a stream that ends in a phase change can be taken further than it can go."""
        ends_flat = [
            name
            for name in event.paths
            if is_flat(self.problem.stream(name).profile[-1]) and any(splits_in(event.paths[name]))
        ]
        after = event.apply(self.network) if ends_flat else self.network
        for unit in after.in_order() if ends_flat else ():
            for place in (place for place in (unit.hot, unit.cold) if place.stream in ends_flat):
                if fault := overrun(after, place, unit.load):
                    return f"in {unit.name}, {fault}"
        return None
