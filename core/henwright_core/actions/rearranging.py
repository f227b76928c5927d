"""Changing a complete network so that it stays complete: a new load, or a unit inserted, removed or moved."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from typing import Literal

from attrs import Factory, frozen

from henwright_core.actions.placing import new_name
from henwright_core.actions.refusals import rearrangements as refusals
from henwright_core.actions.refusals.shared import (
    barred,
    both_utilities,
    checked_duty,
    in_exchanger,
    nested_too_deep,
    too_small,
    wrong_side,
    zero_duty,
)
from henwright_core.actions.repiping import How, Spot, put, put_ahead_of
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, unknown
from henwright_core.basics.text import at_most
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
from henwright_core.network.paths import DEEPEST_SPLIT, Path, closed_up, renamed, splits_in, units_on
from henwright_core.network.pieces import is_complete
from henwright_core.network.vents import heat_kept, matched_paths, unmatched_midway, with_heat_kept
from henwright_core.pinch.soft import with_vents
from henwright_core.plant.balancing import Balancer, Member, Stuck, idle_utilities, limit_of, member_of
from henwright_core.plant.changes import replaced_units
from henwright_core.problem.profile import is_flat

MOST_PLACES = 60
"""How many other places are tried, for a refusal to name."""
TOKEN_DUTY = 1e-3
"""The share of the free heat at which those places are tried for a new unit, when no duty was asked for."""
FAR_TOO_MUCH = 2
"""No duty works at so many times its stream's, so the search for the edge starts no further out."""
BISECTIONS = 44
"""The halvings that find the edge between the duties that work and those that do not."""
AT_LIMIT = 1e-4
"""At that edge, an approach this close to its limit, in K, is what stops the change."""
USED_UP = 1e-6
"""So is a duty, or a utility's spare capacity, of which only this share is left."""
SAME_DUTY = 0.01
"""A duty that changes by less than this share of the least unmatched piece is left as it is."""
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
    """Checks a change, tries it at a duty, and if that fails finds what would work, for the refusal to say.

    `name` is the unit that changes, `was` its sides and duty before (None if it is new), and `sides` those after.
    `before` has the paths of the process streams, so a side that is not in it is a utility.
    """

    def __init__(self, network: Network, change: Rearrangement, with_idle: Mapping[str, Path] | None = None) -> None:
        if not is_complete(network):
            raise StepRefused(refusals.incomplete())
        self.network, self.change, self.problem = network, change, network.problem
        self.before, self.loads = matched_paths(network), network.loads()
        self._kept = heat_kept(self.problem, self.before, self.loads)
        self._vented = with_vents(self.problem) if self._kept else self.problem
        self.idle = {name: unit for name, unit in (network.today or network).units.items() if name not in self.loads}
        self.members = {unit.name: member_of(unit, network) for unit in network.in_order()}
        self.name, self.was = self._subject()
        self._too_close: set[str] = set()
        self.old_sides = self.was.sides if self.was else ("", "")
        self.sides = change.hot or self.old_sides[0], change.cold or self.old_sides[1]
        self.side_of = {"hot": self.sides[0], "cold": self.sides[1]}
        if change.action in ("inserted", "moved"):
            self._check_sides(with_idle or self.before)

    def _subject(self) -> tuple[str, Member | None]:
        name = self.change.unit
        if self.change.action == "inserted":
            if isinstance(name, str) and name in self.idle:
                raise StepRefused(refusals.idle(name))
            return new_name(self.network, name), None
        if self.change.action == "moved" and isinstance(name, str) and name in self.idle:
            unit = self.idle[name]
            return name, Member(*unit.sides, unit.load, math.inf)
        name = self.network.unit(name or "").name
        return name, self.members[name]

    def _check_sides(self, paths: Mapping[str, Path]) -> None:
        for kind, name in self.side_of.items():
            if not isinstance(name, str) or name not in self.problem.by_name:
                raise StepRefused(unknown("stream or utility", name, self.problem.by_name))
            if self.problem.by_name[name].kind != kind:
                raise StepRefused(wrong_side(name, kind))
            if (spot := self.change.spots.get(kind)) is None:
                continue
            if name not in self.before:
                raise StepRefused(refusals.position_on_utility(name))
            known = self.members.keys() | self.idle.keys()
            others = [other for other in units_on(paths[name]) if other != self.name and other in known]
            if spot.anchor not in others:
                raise StepRefused(refusals.not_on_stream(self.name, spot, name, others))
            lines = self.network.lines(self.problem.stream(name))
            if spot.how == "beside" and max(line.depth(name) for line in lines) >= DEEPEST_SPLIT:
                raise StepRefused(nested_too_deep())
        if not self.before.keys() & self.sides:
            raise StepRefused(both_utilities(*self.sides))
        if self.sides in self.problem.barred and self.sides != self.old_sides:
            raise StepRefused(barred(self.problem, *self.sides))

    def resolved(self) -> UnitRearranged:
        action, asked = self.change.action, self.change.load
        if action == "removed":
            load = 0.0
        elif asked is not None:
            if asked == 0 and self.name in self.loads:
                raise StepRefused(zero_duty(self.name))
            if fault := self._too_small(load := checked_duty(asked)):
                raise StepRefused(fault)
        else:
            load = self.was.load if self.was else self._free_heat()
        if isinstance(found := self._attempt(load), str):
            found = self._failing(load, found)
        is_same_match = found.sides == {self.name: self.old_sides} and load == self.loads.get(self.name)
        if action == "moved" and is_same_match and matched_paths(found.apply(self.network)) == self.before:
            raise StepRefused(refusals.already_there(self.name))
        return found

    def _too_small(self, load: float) -> Message | None:
        return too_small(load) if 0 < load <= self.network.least_duty else None

    def _free_heat(self) -> float:
        """The most that a new unit could take from its streams' heaters and coolers, and from what they keep."""
        served = self._heaters_and_coolers()
        streams = [name for name in self.sides if name in self.before]
        free = (
            sum((self.loads[unit] for unit in units_on(self.before[name]) if unit in served), self._kept.get(name, 0.0))
            for name in streams
        )
        return min(filter(None, free), default=min(self.problem.stream(name).heat for name in streams))

    def _heaters_and_coolers(self) -> set[str]:
        return {name for name, member in self.members.items() if not self.before.keys() >= set(member.sides)}

    def _failing(self, load: float, reason: str) -> UnitRearranged:
        """Refuse, with what stops it at the edge of what works; or go to that edge, if no load was asked for."""
        reasons = {load: reason}

        def works(trial: float) -> bool:
            if isinstance(found := self._attempt(trial), str) and not self._too_small(trial):
                reasons[trial] = found
            return not isinstance(found, str)

        action, now = self.change.action, self.loads.get(self.name, 0.0)
        most = min(load, *(FAR_TOO_MUCH * self.problem.stream(name).heat for name in self.sides if name in self.before))
        if action in ("resized", "removed"):
            edge: float | None = search.edge(works, now, most, BISECTIONS)
        else:
            edge = search.largest(works, most)
        is_duty_free = action == "inserted" and self.change.load is None
        if edge is not None and is_duty_free:
            attempts = map(self._attempt, (float(at_most(edge)), edge))
            return next(event for event in attempts if not isinstance(event, str))
        elsewhere = self._elsewhere(load * TOKEN_DUTY if is_duty_free else load)
        can_ease = not (elsewhere or self.change.ease or isinstance(self._attempt(load, ease=True), str))
        if edge is not None:
            reason = self._at_edge(edge) or reasons[min(reasons, key=lambda trial: abs(trial - edge))]
        refusal = refusals.cannot(action, self.name, self.sides, None if is_duty_free else load, reason)
        refusal = refusals.with_feasible_duty(refusal, load, edge)
        if elsewhere:
            refusal = refusals.with_other_position(refusal, elsewhere)
        elif can_ease:
            refusal = refusals.with_easing(refusal)
        raise StepRefused(refusal, edge if edge is not None and edge <= load else None)

    def _elsewhere(self, load: float) -> Message | None:
        """A place that works, in words, on the streams that it comes to with no place given."""
        choices = [
            [None, *((kind, spot) for spot in self._gaps(side))]
            for kind, side in self.side_of.items()
            if side in self.before and kind not in self.change.spots and self.name not in units_on(self.before[side])
        ]
        places = sorted((dict(filter(None, chosen)) for chosen in product(*choices)), key=len)
        for spots in islice(filter(None, places), MOST_PLACES):
            if not isinstance(self._attempt(load, spots=spots), str):
                return joined((spot.describe(self.side_of[kind]) for kind, spot in spots.items()), "and")
        return None

    def _gaps(self, stream: str) -> Iterator[Spot]:
        """The places on its trunk, from the target end, each by a unit rather than a split if it can be."""
        path = self.before[stream]
        for at in range(len(path), -1, -1):
            ends: list[tuple[How, Path]] = [("before", path[at : at + 1]), ("after", path[:at][-1:])]
            spots = [Spot(how, name, item != (name,)) for how, item in ends for name in units_on(item)[:1]]
            yield from sorted(spots, key=lambda spot: spot.outside)[:1]

    def _at_edge(self, edge: float) -> str:
        """What has run out, at the last load that works; nothing if that cannot be told."""
        found = self._attempt(edge)
        if isinstance(found, str):
            return ""
        after = found.apply(self.network)
        tight = [
            refusals.at_minimum_approach(unit.name, member.floor, limit_of(self.problem, *unit.sides))
            for unit in after.in_order()
            if unit.name in self._too_close and (member := member_of(unit, after)).spare < AT_LIMIT
        ]
        if tight:
            return joined(tight, "and")
        others = (name for name in found.loads if name != self.name)
        emptied = [name for name in others if found.loads[name] < USED_UP * self.loads.get(name, 0.0)]
        kept = heat_kept(self.problem, matched_paths(after), after.loads())
        at_target = [name for name in self.sides if kept.get(name, math.inf) < USED_UP * self._kept.get(name, 0.0)]
        full = [u.name for u in self.problem.available if u.max_load and after.load_left(u) < USED_UP * u.max_load]
        return refusals.used_up(emptied, at_target, full)

    def _attempt(
        self, load: float, *, ease: bool = False, spots: Mapping[str, Spot] | None = None
    ) -> UnitRearranged | str:
        """The event, or why there is none."""
        if fault := self._too_small(load):
            return fault
        name, members = self.name, dict(self.members)
        if load:
            old_floor = self.was.floor if self.was and self.sides == self.old_sides else math.inf
            members[name] = Member(*self.sides, load, min(limit_of(self.problem, *self.sides), old_floor))
        else:
            del members[name]
        duties = {unit: member.load for unit, member in members.items()}
        paths = self._laid(duties, {**self.change.spots, **(spots or {})})
        lacking = {}  # The heat that each of the unit's streams, old and new, is left to exchange elsewhere.
        for side in filter(self.before.__contains__, (*self.sides, *self.old_sides)):
            had = self.loads[name] if name in units_on(self.before[side]) else 0.0
            lacking[side] = had - load if side in self.sides else had
        for spare, member, stream in self._spares([side for side, heat in lacking.items() if heat >= 0]):
            members[spare], paths[stream] = member, (*paths[stream], spare)
        loads = Balancer(self._vented, paths, members, name, self._kept).loads(lacking, ease=ease or self.change.ease)
        if isinstance(loads, Stuck):
            return self._why(loads, members, lacking)
        event = self._event(load, loads, members, paths, lacking)
        return self._overrun(event) or event

    def _event(
        self,
        load: float,
        balanced: Mapping[str, float],
        members: Mapping[str, Member],
        paths: Mapping[str, Path],
        streams_left_or_joined: Iterable[str],
    ) -> UnitRearranged:
        """The event for the unit at this load and the others at their `balanced` ones. It holds only what changes."""
        free = self.network.free_names([self.name])
        names = {unit: next(free) for unit, member in members.items() if member.is_new and balanced[unit]}
        idle = [unit for unit, duty in balanced.items() if not duty]
        changed = {self.name: load} | {
            unit: duty
            for unit, duty in balanced.items()
            if abs(duty - self.loads.get(unit, 0.0)) > SAME_DUTY * self.problem.least_piece
        }
        reloaded = (side for unit in changed if unit in members for side in members[unit].sides if side in paths)
        streams = [*streams_left_or_joined, *reloaded, *unmatched_midway(self.network)]
        laid = {stream: renamed(closed_up(paths[stream], idle), names) for stream in streams}
        loads = {names.get(unit, unit): duty for unit, duty in changed.items()}
        sides: dict[str, tuple[str, ...]] = {
            names.get(unit, unit): members[unit].sides
            for unit in changed
            if unit not in self.loads or (unit == self.name and self.change.action == "moved")
        }
        return _EVENTS[self.change.action](
            paths=with_heat_kept(self.problem, laid, self.loads | loads),
            loads=loads,
            sides=sides,
            replaced=replaced_units(self.network, sides),
            unit=self.name,
        )

    def _laid(self, loads: Mapping[str, float], spots: Mapping[str, Spot]) -> dict[str, Path]:
        """The paths with the unit taken off where it leaves, and put where it goes."""
        paths, name = dict(self.before), self.name
        for kind, side, old in zip(("hot", "cold"), self.sides, self.old_sides, strict=True):
            spot = spots.get(kind)
            if name in loads and name in self.loads and side == old and spot is None:
                continue
            if old in paths:
                paths[old] = closed_up(paths[old], [name])
            if name in loads and side in paths:
                last = self._heaters_and_coolers() if self.before.keys() >= set(self.sides) else ()
                paths[side] = put(paths[side], name, spot, loads) if spot else put_ahead_of(paths[side], name, last)
        return paths

    def _spares(self, losing: list[str]) -> Iterator[tuple[str, Member, str]]:
        """What could be brought in at a stream's end: idle heaters and coolers, and new ones where none is gained."""
        for unit, stream in idle_utilities(self.network):
            if unit.name != self.name:
                yield unit.name, member_of(unit, self.network.today or self.network)._replace(load=0.0), stream
        for stream in (stream for stream in losing if stream not in self._kept):
            for utility in (u for u in self.problem.available if u.kind != self.problem.by_name[stream].kind):
                sides = (utility.name, stream) if utility.kind == "hot" else (stream, utility.name)
                if sides not in self.problem.barred and sides != self.old_sides:
                    member = Member(*sides, 0.0, limit_of(self.problem, *sides), is_new=True)
                    yield refusals.spare_name(*sides), member, stream

    def _why(self, stuck: Stuck, members: Mapping[str, Member], lacking: Mapping[str, float]) -> str:
        self._too_close.update(stuck.too_close)
        if stuck.too_close:
            name, zones = min(stuck.too_close.items(), key=lambda pair: closest(pair[1])[0])
            floor = members[name].floor + tolerances.APPROACH
            return in_exchanger(name, approach_fault(*members[name].sides, zones, floor) or "")
        return refusals.unbalanced([*filter(lacking.get, lacking)] or list(lacking))

    def _overrun(self, event: UnitRearranged) -> str | None:
        """Only a branch of a stream that ends in a phase change can be taken further than it can go."""
        ends_flat = [
            name
            for name in event.paths
            if is_flat(self.problem.stream(name).profile[-1]) and any(splits_in(event.paths[name]))
        ]
        if not ends_flat:
            return None
        after = event.apply(self.network)
        for unit in after.in_order():
            for place in (place for place in (unit.hot, unit.cold) if place.stream in ends_flat):
                if fault := overrun(after, place, unit.load):
                    return in_exchanger(unit.name, fault)
        return None
