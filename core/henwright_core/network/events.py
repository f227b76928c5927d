"""The things that can happen to a network, and the fold that applies them.

An event holds resolved values as data. So applying it needs no sizing, heuristic, solver or plugin, and its sentence
is made when it is shown. Its tag, fields and defaults are part of the session file's format, and never change.

A class that adds no field to its base is not decorated with `frozen` again, which would only slow the start.
"""

from collections.abc import Iterable
from functools import reduce
from typing import ClassVar

from attrs import evolve, field, frozen

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.formats import since
from henwright_core.basics.text import listed, number
from henwright_core.exchangers.installed import Installed
from henwright_core.network.modifications import MovedExchanger, NewBranch, NewExchanger, SidePosition
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Path
from henwright_core.network.problem_changes import ProblemChange
from henwright_core.problem.problem import Problem

EVENTS: dict[str, type["Event"]] = {}
"""Every class of event, under the type that it is stored as. Defining a class with a `format` puts it here."""


class Event:
    """`tag` is the event's type in `log --json`, and `format` is the session format that brought it in."""

    tag: ClassVar[str]
    format: ClassVar[int]

    def __init_subclass__(cls) -> None:
        if "format" in vars(cls):
            EVENTS[cls.stored_type()] = cls

    @classmethod
    def stored_type(cls) -> str:
        return cls.tag

    def describe(self) -> str:
        raise NotImplementedError


class DesignEvent(Event):
    """An event that changes the network, and so can be undone."""

    def apply(self, network: Network) -> Network:
        raise NotImplementedError


def after(network: Network, events: Iterable[DesignEvent]) -> Network:
    """The fold: the network once these events have happened to it."""
    return reduce(lambda built, event: event.apply(built), events, network)


@frozen
class UnitPlaced(DesignEvent):
    """An `existing` unit is part of the plant that was imported, and `installed` is what is known of it."""

    tag, format = "placed", 1
    name: str
    load: float
    hot: Place
    cold: Place
    existing: bool = False
    installed: Installed | None = field(default=None, metadata=since(2))

    def apply(self, network: Network) -> Network:
        network = network.with_unit(self.name, self.load, self.hot, self.cold, self.existing)
        return network.taken_over(self.name, self.installed) if self.installed else network

    def describe(self) -> str:
        verb = "Took over" if self.existing else "Placed"
        return f"{verb} {self.name}: {self.hot.stream} to {self.cold.stream}, {number(self.load)} kW"


@frozen
class Rerouting(DesignEvent):
    """The base of the events that lay streams anew. `paths` has the new path of each stream that changes."""

    paths: dict[str, Path]

    def apply(self, network: Network) -> Network:
        return network.rearranged(self.paths, {})


@frozen
class _FractionsSet(Rerouting):
    stream: str
    fractions: tuple[float, ...]


class StreamSplit(_FractionsSet):
    tag, format = "split", 1

    def describe(self) -> str:
        return f"Split {self.stream} into {listed(map(number, self.fractions))}"


class FractionsChanged(_FractionsSet):
    tag, format = "resplit", 1

    def describe(self) -> str:
        return f"Changed the split of {self.stream} to {listed(map(number, self.fractions))}"


@frozen
class BranchesMixed(Rerouting):
    tag, format = "mixed", 1
    stream: str

    def describe(self) -> str:
        return f"Mixed the branches of {self.stream}"


class NetworkOutlined(Rerouting):
    """The splits of a whole network, laid before its units are placed."""

    tag, format = "outlined", 1

    def describe(self) -> str:
        return f"Laid out {listed(self.paths)}"


@frozen
class _Reloaded(Rerouting):
    """`loads` has the new duty of each unit that changes. A duty of zero removes the unit."""

    loads: dict[str, float]

    def apply(self, network: Network) -> Network:
        return network.rearranged(self.paths, self.loads)

    def _noting_removals(self, sentence: str) -> str:
        removed = [name for name, load in self.loads.items() if not load]
        return f"{sentence}, removing {listed(removed)}" if removed else sentence


class UnitRemoved(_Reloaded):
    tag, format = "removed", 1

    def describe(self) -> str:
        return f"Removed {listed(self.loads)}"


class LoadChanged(_Reloaded):
    tag, format = "resized", 1

    def describe(self) -> str:
        return "Set " + listed(f"{name} to {number(load)} kW" for name, load in self.loads.items())


class NetworkPolished(_Reloaded):
    tag, format = "polished", 1

    def describe(self) -> str:
        return self._noting_removals("Polished the loads and fractions")


@frozen
class LoadShifted(_Reloaded):
    """`load` moved round a `closed` loop, or along a path from a heater to a cooler, where a negative one saves."""

    tag, format = "shifted", 1
    route: tuple[str, ...]
    load: float
    closed: bool

    def describe(self) -> str:
        verb = "Shifted" if self.load > 0 else "Recovered"
        way = "round the loop" if self.closed else "along the path"
        return self._noting_removals(f"{verb} {number(abs(self.load))} kW {way} {'-'.join(self.route)}")


@frozen(kw_only=True)
class NetworkRebalanced(_Reloaded):
    """The base of the events that change a complete network and leave it complete.

    `sides` has the hot and the cold side of each unit that is new, moved, or back in use. Of those, the existing
    units in `replaced` are bought anew, as a steam heater is when it is repiped to a furnace.
    """

    tag = "rebalanced"
    action: ClassVar[str]
    """Its name in a `Rearrangement` and in `log --json`."""
    sides: dict[str, tuple[str, ...]]
    replaced: tuple[str, ...] = ()

    @classmethod
    def stored_type(cls) -> str:
        return f"{cls.tag}_{cls.action}"

    def apply(self, network: Network) -> Network:
        units, serial = network.units, network.serial
        for name, sides in self.sides.items():
            if len(sides) != 2 or not self.loads.get(name):
                raise StepRefused(f"{name} needs a hot side, a cold side and a load")
            hot, cold = map(Place, sides)
            original = network.in_base_case(name)
            if (unit := units.get(name) or original) is None:
                serial += 1
                unit = Placed(name, self.loads[name], hot, cold, False, serial)
            if name in self.replaced:
                unit = unit._replace(existing=False, installed=None)
            elif original:
                unit = unit._replace(existing=True, installed=original.installed)
            units = units.insert(name, unit._replace(hot=hot, cold=cold, moved=unit.moved or self._moves(name)))
        return evolve(network, units=units, serial=serial).rearranged(self.paths, self.loads)

    def _moves(self, name: str) -> bool:
        """Whether this unit of `sides` was told to move, and did not just come back into use to keep the balance."""
        return True

    @property
    def unit(self) -> str:
        """The one unit that the step is about, if there is one."""
        return ""

    @property
    def where(self) -> str:
        """What the step puts where, in words; nothing if only duties change."""
        raise NotImplementedError


@frozen(kw_only=True)
class UnitRearranged(NetworkRebalanced):
    """The base of the events in which one `unit` is changed, and the others in `loads` take up the difference."""

    unit: str = field()

    def _moves(self, name: str) -> bool:
        return name == self.unit

    @property
    def where(self) -> str:
        return listed(SidePosition.of(self.unit, side, self.paths).describe() for side in self.sides.get(self.unit, ()))

    @property
    def _duty(self) -> str:
        return f"{number(self.loads.get(self.unit, 0.0))} kW"

    def _noting_others(self, sentence: str) -> str:
        others = [
            f"{name} (brought in)" if name in self.sides else name if load else f"{name} (now idle)"
            for name, load in self.loads.items()
            if name != self.unit
        ]
        verb = "takes" if len(others) == 1 else "take"
        return f"{sentence}; {listed(others)} {verb} up the difference" if others else sentence


class UnitResizedAndRebalanced(UnitRearranged):
    action, format = "resized", 5

    def describe(self) -> str:
        return self._noting_others(f"Set {self.unit} to {self._duty}")


class UnitRemovedAndRebalanced(UnitRearranged):
    action, format = "removed", 5

    def describe(self) -> str:
        return self._noting_others(f"Removed {self.unit}")


class UnitInserted(UnitRearranged):
    action, format = "inserted", 5

    def describe(self) -> str:
        return self._noting_others(f"Inserted {self.unit}, {self._duty}, {self.where}")


class UnitMoved(UnitRearranged):
    action, format = "moved", 5

    def describe(self) -> str:
        return self._noting_others(f"Moved {self.unit}, {self._duty}, {self.where}")


@frozen(kw_only=True)
class DutiesOptimised(NetworkRebalanced):
    """A search set every duty. The fields are the modifications that this step adds to those made before it.

    Formats 2 to 4 stored only a sentence, which a record that is upgraded from them has as its `recorded_wording`.
    """

    action, format = "optimised", 5
    new: tuple[NewExchanger, ...] = ()
    moved: tuple[MovedExchanger, ...] = ()
    branches: tuple[NewBranch, ...] = ()
    more_area: tuple[str, ...] = ()
    more_capacity: tuple[str, ...] = ()
    """Those that grow and are priced on their duty, such as furnaces."""
    idled: tuple[str, ...] = ()
    recorded_wording: str = ""

    @property
    def where(self) -> str:
        sentences = [change.describe() for group in (self.new, self.moved, self.branches) for change in group]
        for template, names in (
            ("Add area to {}", self.more_area),
            ("Add capacity to {}", self.more_capacity),
            ("Take {} out of use", self.idled),
        ):
            if names:
                sentences.append(template.format(listed(names)))
        return self.recorded_wording or ". ".join(sentences)

    def describe(self) -> str:
        return f"{self.where}, with the loads optimised" if self.where else "Optimised the loads"


@frozen
class ProblemChanged(DesignEvent):
    """`paths` has every stream that carries anything.

    Formats 1 to 4 stored the `differences` in words, which a record that is upgraded has as its `recorded_wording`.
    """

    tag, format = "changed", 1
    problem: Problem
    paths: dict[str, Path]
    differences: tuple[ProblemChange, ...] = field(default=(), metadata=since(5))
    recorded_wording: tuple[str, ...] = field(default=(), metadata=since(5))

    def apply(self, network: Network) -> Network:
        bare = Network(self.problem)
        return evolve(bare, units=network.units, serial=network.serial, today=network.today).rearranged(self.paths, {})

    @property
    def changes(self) -> tuple[str, ...]:
        """The differences, in words."""
        return self.recorded_wording or tuple(change.describe() for change in self.differences)

    def describe(self) -> str:
        return f"Changed {listed(self.changes)}"
