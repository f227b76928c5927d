"""The things that can happen to a network, and the fold that applies them.

An event holds resolved values as data. So applying it needs no sizing, heuristic, solver or plugin, and its sentence
is made when it is shown. Its tag, fields and defaults are part of the session file's format, and never change.

A class that adds no field to its base is not decorated with `frozen` again, which would only slow the start.
"""

from collections.abc import Iterable, Sequence
from functools import partial, reduce
from itertools import chain
from typing import Any, ClassVar, Literal

from attrs import evolve, field, frozen

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, sentence
from henwright_core.basics.plain_sentences import adapted
from henwright_core.exchangers.installed import Installed
from henwright_core.network.loops import route_text
from henwright_core.network.modifications import MovedExchanger, NewBranch, NewExchanger
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Path
from henwright_core.network.positions import position_of
from henwright_core.network.problem_changes import ProblemChange
from henwright_core.problem.problem import Problem

EVENTS: dict[str, type["Event"]] = {}
"""Every class of event, under the type that it is stored as. Defining a class with a `format` puts it here."""


Tense = Literal[1, 2]
"""It chooses the form of a verb, as a count chooses that of a noun: `{tense:Placed|Place}`."""
DONE: Tense = 1
PROPOSED: Tense = 2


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
        """What happened, for the log."""
        raise NotImplementedError

    def proposal(self) -> str:
        """What would happen, for a preview or a suggestion."""
        return self.describe()


class DesignEvent(Event):
    """An event that changes the network, and so can be undone."""

    def apply(self, network: Network) -> Network:
        raise NotImplementedError

    def worded(self, tense: Tense) -> Message:
        raise NotImplementedError

    def describe(self) -> Message:
        return self.worded(DONE)

    def proposal(self) -> Message:
        return self.worded(PROPOSED)


def _as_sentences(parts: Sequence[Message]) -> Message:
    """The last has no full stop, as no step's summary has."""
    return joined([*map(sentence, parts[:-1]), *parts[-1:]])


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

    def worded(self, tense: Tense) -> Message:
        values: dict[str, Any] = {
            "tense": tense,
            "name": self.name,
            "hot": self.hot.stream,
            "cold": self.cold.stream,
            "duty": self.load,
        }
        if self.existing:
            return Message(
                "step.imported", "{tense:Imported|Import} {name}: {hot} to {cold}, {duty:kW typed}", **values
            )
        return Message("step.placed", "{tense:Placed|Place} {name}: {hot} to {cold}, {duty:kW typed}", **values)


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

    def worded(self, tense: Tense) -> Message:
        return Message(
            "step.split",
            "Split {stream} into branches with split fractions {fractions:and}",
            stream=self.stream,
            fractions=self.fractions,
        )


class FractionsChanged(_FractionsSet):
    tag, format = "resplit", 1

    def worded(self, tense: Tense) -> Message:
        return Message(
            "step.fractions_changed",
            "{tense:Changed|Change} the split fractions of {stream} to {fractions:and}",
            tense=tense,
            stream=self.stream,
            fractions=self.fractions,
        )


@frozen
class BranchesMixed(Rerouting):
    tag, format = "mixed", 1
    stream: str

    def worded(self, tense: Tense) -> Message:
        return Message("step.mixed", "{tense:Mixed|Mix} the branches of {stream}", tense=tense, stream=self.stream)


class NetworkOutlined(Rerouting):
    """The splits of a whole network, laid before its units are placed."""

    tag, format = "outlined", 1

    def worded(self, tense: Tense) -> Message:
        return Message(
            "step.outlined",
            "Set up the flow {streams:path|paths} of {streams:and}, ready for the exchangers",
            streams=self.paths,
        )


@frozen
class _Reloaded(Rerouting):
    """`loads` has the new duty of each unit that changes. A duty of zero removes the unit."""

    loads: dict[str, float]

    def apply(self, network: Network) -> Network:
        return network.rearranged(self.paths, self.loads)

    def _noting_removals(self, step: Message, tense: Tense) -> Message:
        if removed := [name for name, load in self.loads.items() if not load]:
            return step.within("{message}, which {tense:removed|removes} {names:and}", tense=tense, names=removed)
        return step


def _removal(names: Iterable[str], tense: Tense) -> Message:
    return Message("step.removed", "{tense:Removed|Remove} {names:and}", tense=tense, names=names)


def _new_duty(name: str, duty: float) -> Message:
    return Message("step.resized", "Set the duty of {name} to {duty:kW typed}", name=name, duty=duty)


class UnitRemoved(_Reloaded):
    tag, format = "removed", 1

    def worded(self, tense: Tense) -> Message:
        return _removal(self.loads, tense)


class LoadChanged(_Reloaded):
    tag, format = "resized", 1

    def worded(self, tense: Tense) -> Message:
        return _as_sentences([_new_duty(name, load) for name, load in self.loads.items()])


class NetworkPolished(_Reloaded):
    tag, format = "polished", 1

    def worded(self, tense: Tense) -> Message:
        step = Message("step.polished", "{tense:Optimised|Optimise} the duties and split fractions", tense=tense)
        return self._noting_removals(step, tense)


@frozen
class LoadShifted(_Reloaded):
    """`load` moved round a `closed` loop, or along a path from a heater to a cooler, where a negative one saves."""

    tag, format = "shifted", 1
    route: tuple[str, ...]
    load: float
    closed: bool

    def worded(self, tense: Tense) -> Message:
        values: dict[str, Any] = {"tense": tense, "duty": abs(self.load), "route": route_text(self.route)}
        if self.closed:
            step = Message("step.shifted", "{tense:Shifted|Shift} {duty:kW typed} round the loop {route}", **values)
        elif self.load > 0:
            step = Message(
                "step.relaxed", "{tense:Shifted|Shift} {duty:kW typed} along the utility path {route}", **values
            )
        else:
            step = Message(
                "step.recovered", "{tense:Recovered|Recover} {duty:kW typed} along the utility path {route}", **values
            )
        return self._noting_removals(step, tense)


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
                raise StepRefused(
                    Message("exchanger.incomplete", "{name} needs a hot side, a cold side and a duty", name=name)
                )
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


_NEW_DUTIES = partial(Message, "rebalancing.duties", "the {names:duty|duties} of {names:and} {verb} changed")
_INTO_SERVICE = partial(Message, "rebalancing.into_service", "{names:and} {verb} brought into service")
_REMOVED = partial(Message, "rebalancing.removed", "{names:and} {verb} removed, having no duty left")


def _passive(tense: Tense, names: Sequence[str]) -> str:
    return "would be" if tense == PROPOSED else "was" if len(names) == 1 else "were"


@frozen(kw_only=True)
class UnitRearranged(NetworkRebalanced):
    """The base of the events in which one `unit` is changed, and the others in `loads` take up the difference."""

    unit: str = field()

    def _moves(self, name: str) -> bool:
        return name == self.unit

    @property
    def where(self) -> str:
        return joined((position_of(self.unit, side, self.paths) for side in self.sides.get(self.unit, ())), "and")

    @property
    def _duty(self) -> float:
        return self.loads.get(self.unit, 0.0)

    def _noting_others(self, step: Message, tense: Tense) -> Message:
        others = {name: load for name, load in self.loads.items() if name != self.unit}
        groups = (
            (_NEW_DUTIES, [name for name, load in others.items() if load and name not in self.sides]),
            (_INTO_SERVICE, [name for name in others if name in self.sides]),
            (_REMOVED, [name for name, load in others.items() if not load]),
        )
        if changes := [change(verb=_passive(tense, names), names=names) for change, names in groups if names]:
            return step.within("{message}. To keep the heat balance, {changes:semicolons}", changes=changes)
        return step


class UnitResizedAndRebalanced(UnitRearranged):
    action, format = "resized", 5

    def worded(self, tense: Tense) -> Message:
        return self._noting_others(_new_duty(self.unit, self._duty), tense)


class UnitRemovedAndRebalanced(UnitRearranged):
    action, format = "removed", 5

    def worded(self, tense: Tense) -> Message:
        return self._noting_others(_removal([self.unit], tense), tense)


class UnitInserted(UnitRearranged):
    action, format = "inserted", 5

    def worded(self, tense: Tense) -> Message:
        values: dict[str, Any] = {"tense": tense, "name": self.unit, "duty": self._duty, "position": self.where}
        step = Message("step.inserted", "{tense:Inserted|Insert} {name} ({duty:kW typed}), {position}", **values)
        return self._noting_others(step, tense)


class UnitMoved(UnitRearranged):
    action, format = "moved", 5

    def worded(self, tense: Tense) -> Message:
        values: dict[str, Any] = {"tense": tense, "name": self.unit, "duty": self._duty, "position": self.where}
        step = Message("step.moved", "{tense:Moved|Move} {name} ({duty:kW typed}), placing it {position}", **values)
        return self._noting_others(step, tense)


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
    """The existing exchangers that are left with no duty. Any other such exchanger was only proposed."""
    recorded_wording: str = ""

    @property
    def where(self) -> str:
        if self.recorded_wording:
            return adapted(self.recorded_wording, [*self.paths, *self.loads, *chain(*self.sides.values())])
        changes = [change.describe(self.paths) for group in (self.new, self.moved, self.branches) for change in group]
        groups = (
            (partial(Message, "modification.more_area", "Add area to {names:and}"), self.more_area),
            (partial(Message, "modification.more_capacity", "Add capacity to {names:and}"), self.more_capacity),
            (partial(Message, "modification.out_of_service", "Take {names:and} out of service"), self.idled),
            (partial(_removal, tense=PROPOSED), [n for n, load in self.loads.items() if not (load or n in self.idled)]),
        )
        return _as_sentences(changes + [change(names=names) for change, names in groups if names])

    def worded(self, tense: Tense) -> Message:
        if modifications := self.where:
            return Message(
                "step.modified",
                "{tense:Made|Make} these modifications, with all duties optimised. {modifications}",
                tense=tense,
                modifications=modifications,
            )
        return Message("step.optimised", "{tense:Optimised|Optimise} the duties", tense=tense)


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
        if self.recorded_wording:
            return tuple(adapted(change, self.problem.by_name) for change in self.recorded_wording)
        return tuple(change.describe() for change in self.differences)

    def worded(self, tense: Tense) -> Message:
        return Message(
            "step.problem_changed",
            "{tense:Changed|Change} the problem: {changes:and}",
            tense=tense,
            changes=self.changes,
        )
