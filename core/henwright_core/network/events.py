"""The things that can happen to a network, and the fold that applies them.

An event holds resolved values, so folding it needs no heuristic, solver or plugin.
"""

from typing import ClassVar

from attrs import evolve, frozen

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.exchangers.installed import Installed
from henwright_core.exchangers.surface import as_built
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Path
from henwright_core.problem.problem import Problem


class Event:
    """`tag` is the event's type as it is stored. It never changes."""

    __slots__ = ()
    tag: ClassVar[str]

    def describe(self) -> str:
        raise NotImplementedError


class DesignEvent(Event):
    """An event that changes the network, and so can be undone."""

    __slots__ = ()

    def apply(self, network: Network) -> Network:
        raise NotImplementedError


@frozen
class UnitPlaced(DesignEvent):
    """`existing` marks a unit that stands in the plant already. With no `installed`, it is just what its load needs."""

    tag = "placed"
    name: str
    load: float
    hot: Place
    cold: Place
    existing: bool = False
    installed: Installed | None = None

    def apply(self, network: Network) -> Network:
        network = network.with_unit(self.name, self.load, self.hot, self.cold, self.existing)
        if self.existing and self.installed is None:
            unit = sized(network, network.units[self.name])
            own = as_built(Installed(), self.name, unit.zones, has_utility=unit.kind != "exchanger")
            return network.taken_over(self.name, own)
        return network.taken_over(self.name, self.installed) if self.installed else network

    def describe(self) -> str:
        verb = "Took over" if self.existing else "Placed"
        return f"{verb} {self.name}: {self.hot.stream} to {self.cold.stream}, {number(self.load)} kW"


@frozen
class _Rerouted(DesignEvent):
    paths: dict[str, Path]

    def apply(self, network: Network) -> Network:
        return network.rearranged(self.paths, {})


@frozen
class StreamSplit(_Rerouted):
    tag = "split"
    stream: str
    fractions: tuple[float, ...]

    def describe(self) -> str:
        return f"Split {self.stream} into {listed(map(number, self.fractions))}"


@frozen
class FractionsChanged(_Rerouted):
    tag = "resplit"
    stream: str
    fractions: tuple[float, ...]

    def describe(self) -> str:
        return f"Changed the split of {self.stream} to {listed(map(number, self.fractions))}"


@frozen
class BranchesMixed(_Rerouted):
    tag = "mixed"
    stream: str

    def describe(self) -> str:
        return f"Mixed the branches of {self.stream}"


@frozen
class NetworkOutlined(_Rerouted):
    """The splits of a whole network, laid before its units are placed."""

    tag = "outlined"

    def describe(self) -> str:
        return f"Laid out {listed(self.paths)}"


@frozen
class _Reloaded(DesignEvent):
    """A load of zero removes the unit."""

    paths: dict[str, Path]
    loads: dict[str, float]

    def apply(self, network: Network) -> Network:
        return network.rearranged(self.paths, self.loads)


@frozen
class UnitRemoved(_Reloaded):
    tag = "removed"

    def describe(self) -> str:
        return f"Removed {listed(self.loads)}"


@frozen
class LoadChanged(_Reloaded):
    tag = "resized"

    def describe(self) -> str:
        return "Set " + listed(f"{name} to {number(load)} kW" for name, load in self.loads.items())


@frozen
class NetworkPolished(_Reloaded):
    tag = "polished"

    def describe(self) -> str:
        gone = [name for name, load in self.loads.items() if not load]
        return "Polished the loads and fractions" + (f", removing {listed(gone)}" if gone else "")


@frozen
class LoadShifted(_Reloaded):
    """`load` moved round a `closed` loop, or along a path from a heater to a cooler, where a negative one saves."""

    tag = "shifted"
    route: tuple[str, ...]
    load: float
    closed: bool

    def describe(self) -> str:
        way = f"{'round the loop' if self.closed else 'along the path'} {'-'.join(self.route)}"
        gone = [name for name, load in self.loads.items() if not load]
        verb = "Shifted" if self.load > 0 else "Recovered"
        return f"{verb} {number(abs(self.load))} kW {way}" + (f", removing {listed(gone)}" if gone else "")


@frozen
class NetworkRebalanced(_Reloaded):
    """One `unit` was `action`: resized, removed, inserted or moved; and others took up the difference.

    Or the loads were "optimised", with any changes that `where` gives.
    `sides` has the hot and cold side of each unit that is new, moved, or back in use. `where` is in words.
    """

    tag = "rebalanced"
    action: str
    unit: str
    sides: dict[str, tuple[str, ...]]
    where: str = ""

    def apply(self, network: Network) -> Network:
        units, serial = network.units, network.serial
        for name, sides in self.sides.items():
            if len(sides) != 2 or name not in self.loads:
                raise StepRefused(f"{name} needs a hot side, a cold side and a load")
            hot, cold = map(Place, sides)
            if (known := units.get(name) or (network.today or network).units.get(name)) is None:
                known = Placed(name, self.loads[name], hot, cold, False, serial := serial + 1)
            repiped = known._replace(hot=hot, cold=cold, moved=known.moved or self.unit in (name, ""))
            units = units.insert(name, _kept_or_replaced(network, repiped))
        return evolve(network, units=units, serial=serial).rearranged(self.paths, self.loads)

    def describe(self) -> str:
        if self.action == "optimised":
            return f"{self.where}, with the loads optimised" if self.where else "Optimised the loads"
        load = f"{number(self.loads.get(self.unit, 0.0))} kW"
        done = {
            "resized": f"Set {self.unit} to {load}",
            "removed": f"Removed {self.unit}",
            "inserted": f"Inserted {self.unit}, {load}, {self.where}",
        }.get(self.action, f"Moved {self.unit}, {load}, {self.where}")
        others = [
            name + (" (brought in)" if name in self.sides else "" if own else " (now idle)")
            for name, own in self.loads.items()
            if name != self.unit
        ]
        return done + f"; {listed(others)} take{'s' * (len(others) == 1)} up the difference" * bool(others)


def _kept_or_replaced(network: Network, unit: Placed) -> Placed:
    """An existing unit that is repiped to another kind of equipment, as from steam to a furnace, is bought anew."""
    was = network.today and network.today.units.get(unit.name)
    if not was or was.serial != unit.serial:
        return unit

    def duty_correlation(placed: Placed) -> object:
        sides = (network.problem.by_name.get(place.stream) for place in (placed.hot, placed.cold))
        return next(filter(None, (getattr(side, "cost", None) for side in sides)), None)

    is_kept = duty_correlation(unit) == duty_correlation(was)
    return unit._replace(existing=is_kept, installed=was.installed if is_kept else None)


@frozen
class ProblemChanged(DesignEvent):
    """`changes` says in words what differs; `paths` has every stream that carries anything."""

    tag = "changed"
    problem: Problem
    paths: dict[str, Path]
    changes: tuple[str, ...]

    def apply(self, network: Network) -> Network:
        bare = Network(self.problem)
        return evolve(bare, units=network.units, serial=network.serial, today=network.today).rearranged(self.paths, {})

    def describe(self) -> str:
        return f"Changed {listed(self.changes)}"


DESIGN_EVENTS: tuple[type[DesignEvent], ...] = (
    UnitPlaced,
    StreamSplit,
    FractionsChanged,
    BranchesMixed,
    NetworkOutlined,
    UnitRemoved,
    LoadChanged,
    LoadShifted,
    NetworkPolished,
    NetworkRebalanced,
    ProblemChanged,
)
