"""A plant's structure as the search holds it, and the changes that make one from another."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.actions.repiping import Spot, put, put_ahead_of
from henwright_core.contracts.retrofit_goal import Goal, Kind, lacks_for_money
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.network.network import Network, Placed
from henwright_core.network.paths import Path, Split, closed_up, load_on, units_on
from henwright_core.network.venting import heat_kept, matched_paths, vent_sides
from henwright_core.pinch.soft import vent_of, with_vents
from henwright_core.plant.balancing import idle_utilities, limit_of, member_of
from henwright_core.plant.changes import moved_units, new_splits, put_back
from henwright_core.problem.costs import CostLaw, Costs, UnitKind, total_of
from henwright_core.problem.streams import Stream, Vent

_UNPRICED = Costs(CostLaw(0, 1, 1), annual_factor=1)
"""Without costs, area stands in for them."""


class Item(NamedTuple):
    """A unit. `area` is what is installed: zero if it is new, and infinite if it is large enough for anything.

    A `u` of zero is that of the films, and no `shells` is counter-current. One that is priced `by_duty`, such as a
    furnace, has its capacity in kW in place of an area.
    """

    hot: str
    cold: str
    floor: float
    area: float = 0.0
    u: float = 0.0
    shells: int = 0
    may_grow: bool = True
    by_duty: bool = False


class StructuralChange(NamedTuple):
    """A side with no spot stays where it is; or on another stream, goes ahead of its heater or cooler."""

    kind: Kind
    unit: str
    hot: str
    cold: str
    hot_spot: Spot | None = None
    cold_spot: Spot | None = None


class Layout(NamedTuple):
    """`piping` is what its moves and splits cost. A unit of no load is idle.

    `root` tells apart those of one structure that were reached from different loads on the plant as it is.
    """

    paths: Mapping[str, Path]
    items: Mapping[str, Item]
    loads: Mapping[str, float]
    piping: float
    changes: tuple[StructuralChange, ...] = ()
    root: int = 0

    def key(self) -> Hashable:
        """The same for the same structure, whatever its new units are called and however it was reached."""
        added, seen = {change.unit for change in self.changes if change.kind == "new"}, dict[str, int]()

        def shape(path: Path) -> Hashable:
            return tuple(
                frozenset(shape(branch.path) for branch in own.split)
                if isinstance(own, Split)
                else (seen.setdefault(own, len(seen)) if own in added else own, self.items[own][:2])
                for own in path
                if isinstance(own, str | Split)
            )

        return self.root, *map(shape, self.paths.values())


class SearchSpace:
    """All that the search needs to know of a design and its goal, in a form that can be sent to a worker."""

    def __init__(self, network: Network, goal: Goal) -> None:
        self.goal, today, self.is_priced = goal, network.today or network, not lacks_for_money(network)
        self.problem = problem = with_vents(network.problem) if network.problem.has_soft else network.problem
        self.costs = problem.costs if self.is_priced and problem.costs else _UNPRICED
        self.prices = {u.name: u.heat_price or 0.0 for u in problem.available}
        self.vents = {utility.name for utility in problem.available if isinstance(utility, Vent)}
        self.bill = sum(self.prices.get(name, 0.0) * load for name, load in today.drawn.items())
        self.bill += total_of(today.problem.charges) - total_of(problem.charges)
        """What the utilities may cost before the design saves nothing against the base case."""
        sides = problem.by_name.values()
        self.curves = {s.name: HeatCurve(s.profile if isinstance(s, Stream) else s.profile_for(1.0)) for s in sides}
        self.numbers = {name: number for number, name in enumerate(self.curves)}
        most = max(len(curve.stretches) for curve in self.curves.values())
        self.table = np.array([_row(curve, most) for curve in self.curves.values()])
        """For each side and each joint: its place, and the change there in temperature, slope and resistance."""
        paths, items, loads = matched_paths(network), {}, network.loads()
        for unit in network.in_order():
            items[unit.name] = self._item(unit, network, network)
        for unit, stream in idle_utilities(network):
            items[unit.name], loads[unit.name] = self._item(unit, network, today), 0.0
            paths[stream] = put_back(paths[stream], unit.name, today.paths([stream])[stream])
        for stream, heat in heat_kept(network.problem, paths, loads).items():
            vent = vent_of(problem.stream(stream))
            items[vent], loads[vent] = Item(*vent_sides(problem.stream(stream)), 0.0, math.inf), heat
            paths[stream] = (*paths[stream], vent)
        self.moved = frozenset(moved_units(network, today))
        splits = sum(new_splits(network, today).values())
        piping = len(self.moved) * self.costs.of_change("move") + splits * self.costs.of_change("split")
        self.start = Layout(paths, items, loads, piping)
        self.totals = np.array([load_on(path, loads) / self.curves[name].duty for name, path in paths.items()])
        """The share of its duty that each stream carries, which is 1 but for rounding."""

    def _item(self, placed: Placed, design: Network, holder: Network) -> Item:
        """The `holder` is the design, or the base case for a unit that is idle in the design."""
        hot, cold, _, floor, *_ = member_of(placed, holder)
        may_grow, own = placed.name not in self.goal.keep | self.goal.fixed, placed.installed
        may_grow &= self.may_match(hot, cold)
        if self.problem.own_law(hot, cold):
            return Item(hot, cold, floor, design.base_duty(placed), may_grow=may_grow, by_duty=True)
        if own is None:
            return Item(hot, cold, floor, may_grow=self.may_match(hot, cold))
        if own.ua:  # Its area is not known, so none can be priced.
            return Item(hot, cold, floor, own.ua, 1.0, own.shells or 0, may_grow and not self.is_priced)
        return Item(hot, cold, floor, own.area or math.inf, own.u or 0.0, own.shells or 0, may_grow)

    def may_match(self, hot: str, cold: str) -> bool:
        return (hot, cold) not in self.goal.forbidden and (hot, cold) not in self.problem.barred

    def kind(self, item: Item) -> UnitKind:
        return "heater" if item.hot in self.prices else "cooler" if item.cold in self.prices else "exchanger"

    def law(self, item: Item) -> CostLaw:
        if item.by_duty:
            return (self.is_priced and self.problem.own_law(item.hot, item.cold)) or CostLaw()
        return self.costs.added_law(self.kind(item)) if item.area else self.costs.law(self.kind(item))

    def changed(self, layout: Layout, change: StructuralChange) -> Layout:
        kind, name, hot, cold, *spots = change
        paths, was = dict(layout.paths), layout.items.get(name)
        item = was if was and was[:2] == (hot, cold) else self._repiped(was, hot, cold)
        loads = {**layout.loads, name: layout.loads.get(name, 0.0)}
        for side, old, spot in zip((hot, cold), was[:2] if was else ("", ""), spots, strict=True):
            if side == old and spot is None:
                continue
            if old in paths:
                paths[old] = closed_up(paths[old], [name])
            if side in paths and spot is None:
                last = [unit for unit, own in layout.items.items() if self.kind(own) != "exchanger"]
                paths[side] = put_ahead_of(paths[side], name, last if self.kind(item) == "exchanger" else self.vents)
            elif side in paths and spot is not None:
                mean = sum(loads.values()) / len(loads)
                paths[side] = put(
                    paths[side],
                    name,
                    spot,
                    {unit: max(load, mean / 4) for unit, load in loads.items()} if spot.how == "beside" else loads,
                )
        piping = layout.piping + (0.0 if kind == "new" else self.costs.of_change(kind))
        return Layout(paths, {**layout.items, name: item}, loads, piping, (*layout.changes, change), layout.root)

    def _repiped(self, was: Item | None, hot: str, cold: str) -> Item:
        """One that becomes another kind of equipment is new."""
        floor, law = limit_of(self.problem, hot, cold), self.problem.own_law(hot, cold)
        if was and self.problem.own_law(was.hot, was.cold) == law:
            return was._replace(hot=hot, cold=cold, floor=floor)
        return Item(hot, cold, floor, by_duty=law is not None)

    def with_only(self, changes: Sequence[StructuralChange], kept: Collection[int]) -> Layout | None:
        """The start with some of these changes. What was placed by a unit that is left out takes that unit's place."""
        layout = self.start
        left_out: dict[tuple[str, str], Spot | None] = {}
        for number, change in enumerate(changes):
            spots = []
            for side, spot in (change.hot, change.hot_spot), (change.cold, change.cold_spot):
                if spot is not None and (spot.anchor, side) in left_out:
                    if spot.how == "beside" and number in kept:
                        return None
                    spot = left_out[spot.anchor, side]
                if (
                    number in kept
                    and spot
                    and (spot.anchor == change.unit or spot.anchor not in units_on(layout.paths[side]))
                ):
                    return None
                spots.append(spot)
                if (
                    number not in kept
                    and change.kind != "split"
                    and (spot or change.unit not in units_on(layout.paths.get(side, ())))
                ):
                    left_out[change.unit, side] = spot
            if number in kept:
                if change.kind == "split" and layout.items.get(change.unit, ("", ""))[:2] != change[2:4]:
                    return None
                layout = self.changed(layout, change._replace(hot_spot=spots[0], cold_spot=spots[1]))
        return layout


def _row(curve: HeatCurve, length: int) -> list[tuple[float, float, float, float]]:
    """The first entry holds the values at place zero. A side with fewer joints has some that change nothing."""
    first = curve.stretches[0]
    row = [(0.0, first.at(0.0), first.slope, 1 / first.h)]
    for before, after in zip(curve.stretches, curve.stretches[1:], strict=False):
        row.append((after.place, 0.0, after.slope - before.slope, 1 / after.h - 1 / before.h))
    return row + [(1e30, 0.0, 0.0, 0.0)] * (length - len(row))
