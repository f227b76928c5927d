"""A network as the optimiser holds it, and the structural changes that make one layout from another."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.actions.repiping import Spot, put, put_ahead_of
from henwright_core.contracts.retrofit_goal import Goal, Kind, lacks_for_money
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.sizing import cost_correlation, kind_of, surface_of
from henwright_core.maths.arrays import Floats
from henwright_core.network.network import Network, Placed
from henwright_core.network.paths import Path, Split, closed_up, load_on, units_on
from henwright_core.network.vents import heat_kept, matched_paths, vent_sides
from henwright_core.pinch.soft import vent_of, with_vents
from henwright_core.plant.balancing import idle_utilities, limit_of, member_of
from henwright_core.plant.changes import moved_units, new_splits, put_back
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.streams import Stream, Vent

LEAST_BRANCH_LOAD = 0.25
"""To give a new branch its first fraction, each unit is taken to have at least this share of the mean duty."""
_UNPRICED = Costs(CostLaw(0, 1, 1), annual_factor=1)
"""Without costs, area stands in for them."""
_NO_JOINT = 1e30, 0.0, 0.0, 0.0
"""A joint that is never reached, and changes nothing."""


class UnitSpec(NamedTuple):
    """`floor` is its least approach. `area` is installed: zero if it is new, and infinite if it is large enough.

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

    @property
    def sides(self) -> tuple[str, str]:
        return self.hot, self.cold


class StructuralChange(NamedTuple):
    """A side with no spot stays where it is; or on another stream, goes ahead of its heater or cooler."""

    kind: Kind
    unit: str
    hot: str
    cold: str
    hot_spot: Spot | None = None
    cold_spot: Spot | None = None


class NetworkLayout(NamedTuple):
    """The `changes` made it from the start, and `piping` is what its moves and splits cost. A unit of no duty is idle.

    `root` tells apart those of one structure that were reached from different duties on the unchanged plant.
    """

    paths: Mapping[str, Path]
    units: Mapping[str, UnitSpec]
    loads: Mapping[str, float]
    piping: float
    changes: tuple[StructuralChange, ...] = ()
    root: int = 0

    @property
    def has_every_stream(self) -> bool:
        """False if a stream has lost its only unit."""
        return all(map(units_on, self.paths.values()))

    def unit_prices(self, prices: Mapping[str, float]) -> Floats:
        """What a kW of each unit's duty costs, at these prices of the utilities."""
        return np.array([prices.get(unit.hot, 0.0) + prices.get(unit.cold, 0.0) for unit in self.units.values()])

    def without(self, gone: Collection[str]) -> "NetworkLayout":
        """A branch that these units leave empty is shut."""
        paths = {stream: closed_up(path, gone) for stream, path in self.paths.items()}
        units = {name: unit for name, unit in self.units.items() if name not in gone}
        return NetworkLayout(paths, units, {name: self.loads[name] for name in units}, self.piping)

    def key(self) -> Hashable:
        """The same for the same structure, whatever its new units are called and however it was reached."""
        new, numbers = {change.unit for change in self.changes if change.kind == "new"}, dict[str, int]()

        def shape(path: Path) -> Hashable:
            return tuple(
                frozenset(shape(branch.path) for branch in item.split)
                if isinstance(item, Split)
                else (numbers.setdefault(item, len(numbers)) if item in new else item, self.units[item].sides)
                for item in path
                if isinstance(item, str | Split)
            )

        return self.root, *map(shape, self.paths.values())


class SearchSpace:
    """All that the optimiser needs to know of a complete design and its goal, in a form that can be sent to a worker.

    In an existing plant, a unit or utility that is beyond its limit already may stay there. In a new design it may not.
    """

    def __init__(self, network: Network, goal: Goal) -> None:
        self.goal, today = goal, network.today or network
        self.is_priced = not lacks_for_money(network) if network.today else goal.objective == "cost"
        self.problem = problem = with_vents(network.problem) if network.problem.has_soft else network.problem
        self.costs = problem.costs if self.is_priced and problem.costs else _UNPRICED
        self.prices = {utility.name: problem.price_of(utility.name) or 0.0 for utility in problem.available}
        self.vents = {utility.name for utility in problem.available if isinstance(utility, Vent)}
        base_case = problem.bill({name: load for name, load in today.drawn.items() if self.prices.get(name)}) or 0.0
        self.bill = base_case + (today.problem.annual_charges - problem.annual_charges)
        """What the utilities may cost before the design saves nothing against the base case."""
        self.most_loads = {
            utility.name: max(utility.max_load, network.drawn.get(utility.name) or 0.0 if network.today else 0.0)
            for utility in problem.available
            if utility.max_load is not None
        }
        sides = problem.by_name.values()
        self.curves = {s.name: HeatCurve(s.profile if isinstance(s, Stream) else s.profile_for(1.0)) for s in sides}
        self.side_numbers = {name: number for number, name in enumerate(self.curves)}
        most = max(len(curve.stretches) for curve in self.curves.values())
        self.stretches = np.array([_stretches(curve, most) for curve in self.curves.values()])
        self.moved = frozenset(moved_units(network, today))
        self.start = self._layout_of(network, today)
        self.stream_duties = np.array([self.curves[name].duty for name in self.start.paths])
        carried = [load_on(path, self.start.loads) for path in self.start.paths.values()]
        self.carried = np.array(carried) / self.stream_duties
        """The share of its duty that each stream carries, which is 1 but for rounding."""

    def _layout_of(self, network: Network, today: Network) -> NetworkLayout:
        """With the base case's idle heaters and coolers, which may come back, and a vent on each soft stream."""
        paths, loads = matched_paths(network), network.loads()
        units = {unit.name: self._spec(unit, network, network) for unit in network.in_order()}
        for unit, stream in idle_utilities(network):
            units[unit.name], loads[unit.name] = self._spec(unit, network, today), 0.0
            paths[stream] = put_back(paths[stream], unit.name, today.paths([stream])[stream])
        for stream, heat in heat_kept(network.problem, paths, loads).items():
            vent = vent_of(soft := self.problem.stream(stream))
            units[vent], loads[vent] = UnitSpec(*vent_sides(soft), 0.0, math.inf), heat
            paths[stream] = (*paths[stream], vent)
        splits = sum(new_splits(network, today).values())
        piping = len(self.moved) * self.costs.of_change("move") + splits * self.costs.of_change("split")
        return NetworkLayout(paths, units, loads, piping)

    def _spec(self, placed: Placed, design: Network, holder: Network) -> UnitSpec:
        """The `holder` is the design, or the base case for a unit that is idle in the design."""
        hot, cold = placed.hot.stream, placed.cold.stream
        if design.today is None:
            return self._new(hot, cold)
        floor, may_match = member_of(placed, holder).floor, self.may_match(hot, cold)
        may_grow = may_match and placed.name not in self.goal.keep | self.goal.fixed
        if self.problem.own_law(hot, cold):
            return UnitSpec(hot, cold, floor, design.base_duty(placed), may_grow=may_grow, by_duty=True)
        if placed.installed is None:
            return UnitSpec(hot, cold, floor, may_grow=may_match)
        if placed.installed.ua and self.is_priced:  # Its area is not known, so none can be priced.
            may_grow = False
        surface = surface_of(placed.installed)
        return UnitSpec(hot, cold, floor, surface.area or math.inf, surface.u or 0.0, surface.shells or 0, may_grow)

    def _new(self, hot: str, cold: str) -> UnitSpec:
        return UnitSpec(hot, cold, limit_of(self.problem, hot, cold), by_duty=bool(self.problem.own_law(hot, cold)))

    def may_match(self, hot: str, cold: str) -> bool:
        return (hot, cold) not in self.goal.forbidden and (hot, cold) not in self.problem.barred

    def is_exchanger(self, unit: UnitSpec) -> bool:
        """Whether it is between two process streams."""
        return kind_of(self.problem, *unit.sides) == "exchanger"

    def law(self, unit: UnitSpec) -> CostLaw:
        """What prices the area, or capacity, that is bought for it."""
        if self.is_priced:
            return cost_correlation(self.problem, *unit.sides, added=unit.area > 0)
        return CostLaw() if unit.by_duty else _UNPRICED.exchanger

    def changed(self, layout: NetworkLayout, change: StructuralChange) -> NetworkLayout:
        kind, name, hot, cold, *spots = change
        paths, was = dict(layout.paths), layout.units.get(name)
        unit = was if was and was.sides == (hot, cold) else self._repiped(was, hot, cold)
        loads = {**layout.loads, name: layout.loads.get(name, 0.0)}
        for side, old, spot in zip((hot, cold), was.sides if was else ("", ""), spots, strict=True):
            if side == old and spot is None:
                continue
            if old in paths:
                paths[old] = closed_up(paths[old], [name])
            if side in paths and spot is None:
                last = [other for other, spec in layout.units.items() if not self.is_exchanger(spec)]
                paths[side] = put_ahead_of(paths[side], name, last if self.is_exchanger(unit) else self.vents)
            elif side in paths and spot is not None:
                least = LEAST_BRANCH_LOAD * sum(loads.values()) / len(loads)
                weights = {other: max(load, least) for other, load in loads.items()} if spot.how == "beside" else loads
                paths[side] = put(paths[side], name, spot, weights)
        piping = layout.piping + (0.0 if kind == "new" else self.costs.of_change(kind))
        return NetworkLayout(paths, {**layout.units, name: unit}, loads, piping, (*layout.changes, change), layout.root)

    def _repiped(self, was: UnitSpec | None, hot: str, cold: str) -> UnitSpec:
        """One that becomes another kind of equipment is new."""
        new = self._new(hot, cold)
        if was and self.problem.own_law(*was.sides) == self.problem.own_law(hot, cold):
            return was._replace(hot=hot, cold=cold, floor=new.floor)
        return new

    def with_only(self, changes: Sequence[StructuralChange], kept: Collection[int]) -> NetworkLayout | None:
        """The start with some of these changes, or None if they make no sense without the others.

        What was placed by a unit that is left out takes that unit's place.
        """
        layout = self.start
        left_out: dict[tuple[str, str], Spot | None] = {}
        for number, change in enumerate(changes):
            spots, is_kept = [], number in kept
            for side, spot in (change.hot, change.hot_spot), (change.cold, change.cold_spot):
                on_side = units_on(layout.paths.get(side, ()))
                if spot is not None and (spot.anchor, side) in left_out:
                    if is_kept and spot.how == "beside":
                        return None
                    spot = left_out[spot.anchor, side]
                if is_kept and spot and (spot.anchor == change.unit or spot.anchor not in on_side):
                    return None
                if not is_kept and change.kind != "split" and (spot or change.unit not in on_side):
                    left_out[change.unit, side] = spot
                spots.append(spot)
            if is_kept:
                unit = layout.units.get(change.unit)
                if change.kind == "split" and not (unit and unit.sides == (change.hot, change.cold)):
                    return None
                layout = self.changed(layout, change._replace(hot_spot=spots[0], cold_spot=spots[1]))
        return layout


def _stretches(curve: HeatCurve, length: int) -> list[tuple[float, float, float, float]]:
    """The place, temperature, slope and film resistance at the supply; then each joint's place, and their steps."""
    first = curve.stretches[0]
    rows = [(0.0, first.at(0.0), first.slope, 1 / first.h)]
    for before, after in zip(curve.stretches, curve.stretches[1:], strict=False):
        rows.append((after.place, 0.0, after.slope - before.slope, 1 / after.h - 1 / before.h))
    return rows + [_NO_JOINT] * (length - len(rows))
