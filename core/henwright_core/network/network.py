"""A network: which unit sits where. Temperatures are derived from it, never stored.

A network never changes; a step makes a new one, which shares nearly all of its memory with the old.
"""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from attrs import evolve, field, frozen
from rpds import HashTrieMap

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.exchangers.installed import Installed
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

LEAST_PIECES = 10
"""A duty or a branch must be more than this many times the least unmatched piece, which is just rounding."""
IMBALANCE = 2 * tolerances.SAVED
"""The share by which a path may miss its stream's duty: what an import allows, and as much again for rounding."""


@frozen
class Place:
    """Where a unit's inlet is: on which line of a stream, and after how many kW on that line."""

    stream: str
    offset: float = 0.0
    line: int = 0


class Placed(NamedTuple):
    """A unit as the network holds it. `serial` counts the units in the order in which they were placed."""

    name: str
    load: float
    hot: Place
    cold: Place
    existing: bool
    serial: int
    installed: Installed | None = None
    """Every existing unit has this."""
    moved: bool = False
    """Whether it was ever told to move. Of two units that have changed places, this is the one said to have."""

    @property
    def sides(self) -> tuple[str, str]:
        """Its hot and its cold stream or utility."""
        return self.hot.stream, self.cold.stream


class StreamLine(NamedTuple):
    """A stream's trunk, which is line 0, or one of its branches. Offsets are kW from the line's start."""

    label: str
    share: float
    """Of the flow of the line that it parts from."""
    fraction: float
    """Of the whole stream's flow."""
    start: float
    """The place on the stream's profile at which it begins."""
    load: float
    gaps: tuple[tuple[float, float], ...]
    splits: tuple[tuple[float, tuple[int, ...]], ...] = ()
    """Each split's offset, with the lines that are its branches."""

    def depth(self, stream: str) -> int:
        """How many splits of its stream it is within."""
        return self.label.removeprefix(stream).count("/")

    def place(self, offset: float) -> float:
        return self.start + offset / self.fraction

    def offset(self, place: float) -> float:
        return (place - self.start) * self.fraction


@frozen
class Network:
    """A problem with the units that have been placed on it, whether or not they complete it."""

    problem: Problem
    units: "HashTrieMap[str, Placed]" = HashTrieMap()
    touched: "HashTrieMap[str, tuple[StreamLine, ...]]" = HashTrieMap()
    """The lines of each stream that has anything on it."""
    drawn: "HashTrieMap[str, float]" = HashTrieMap()
    """The load on each utility in use."""
    serial: int = 0
    """How many units have ever been placed."""
    today: "Network | None" = field(default=None, eq=False, repr=False)
    """The base case: the existing plant as it was imported, if the design began from one."""

    @property
    def is_as_it_stands(self) -> bool:
        """Whether it is an existing plant, with nothing changed."""

        def described(network: Network) -> tuple[object, ...]:
            return {unit.name: (unit.load, unit.sides) for unit in network.units.values()}, network.paths()

        return self.today is not None and described(self) == described(self.today)

    def lines(self, stream: Stream) -> tuple[StreamLine, ...]:
        lines = self.touched.get(stream.name)
        return lines or (StreamLine(stream.name, 1.0, 1.0, 0.0, stream.heat, ((0.0, stream.heat),)),)

    def unit(self, name: str) -> Placed:
        if not isinstance(name, str) or name not in self.units:
            raise StepRefused(unknown("exchanger", name, (unit.name for unit in self.in_order())))
        return self.units[name]

    def in_order(self) -> list[Placed]:
        return sorted(self.units.values(), key=lambda unit: unit.serial)

    def loads(self) -> dict[str, float]:
        return {unit.name: unit.load for unit in self.in_order()}

    def base_duty(self, unit: Placed) -> float:
        """An existing unit's duty in the base case, which is its capacity if it is priced on its duty; else zero."""
        return self.today.units[unit.name].load if self.today and unit.existing else 0.0

    def in_base_case(self, name: str) -> Placed | None:
        """The existing unit of this name, in use or idle, as it was imported; None if a new one has taken the name."""
        original = self.today.units.get(name) if self.today else None
        unit = self.units.get(name) or original
        return original if original and unit and unit.serial == original.serial else None

    def free_names(self, taken: Container[str] = ()) -> Iterator[str]:
        """Names for new units, E5, E6 and so on, that no unit has, whether in use or idle, and that are not `taken`."""
        names = (f"E{serial}" for serial in count(self.serial + 1))
        in_base_case = (self.today or self).units
        return (name for name in names if not (name in self.units or name in in_base_case or name in taken))

    def next_name(self) -> str:
        return next(self.free_names())

    @property
    def least_duty(self) -> float:
        """A unit's duty must be more than this, in kW, to be told from rounding."""
        return LEAST_PIECES * self.problem.least_piece

    def least_piece(self, stream: Stream) -> float:
        return min(self.problem.least_piece, tolerances.SAVED * stream.heat)

    def load_left(self, utility: Utility) -> float:
        """What a utility can still give or take, within its max_load."""
        return math.inf if utility.max_load is None else max(0.0, utility.max_load - self.drawn.get(utility.name, 0.0))

    def excess(self) -> dict[str, float]:
        """What the units take beyond a stream's duty or a utility's max_load, as they can after a change."""
        over = {}
        for name, lines in sorted(self.touched.items()):
            heat = self.problem.stream(name).heat
            if lines[0].load > heat * (1 + IMBALANCE):
                over[name] = lines[0].load - heat
        for utility in self.problem.utilities:
            drawn = self.drawn.get(utility.name, 0.0)
            if utility.max_load is not None and drawn > utility.max_load * (1 + tolerances.SAVED):
                over[utility.name] = drawn - utility.max_load
        return over

    def paths(self, streams: Iterable[str] | None = None) -> dict[str, Path]:
        chosen = self.problem.streams if streams is None else map(self.problem.stream, streams)
        lines = {stream.name: self.lines(stream) for stream in chosen}
        found: dict[tuple[str, int], list[tuple[float, Item]]] = {}
        for unit in self.units.values():
            for place in unit.hot, unit.cold:
                found.setdefault((place.stream, place.line), []).append((place.offset, unit.name))

        def path(name: str, index: int) -> Path:
            line = lines[name][index]
            items = found.get((name, index), []) + [(a, Unmatched(b - a)) for a, b in line.gaps]
            for offset, branches in line.splits:
                items.append((offset, Split(tuple(Branch(lines[name][b].share, path(name, b)) for b in branches))))
            return tuple(item for _, item in sorted(items, key=lambda pair: pair[0]))

        return {name: path(name, 0) for name in lines}

    def with_unit(self, name: str, load: float, hot: Place, cold: Place, existing: bool = False) -> "Network":
        """The network with a unit put into unmatched pieces. Temperatures are not checked."""
        if name in self.units or not load > 0:
            raise StepRefused(
                Message(
                    "network.cannot_place",
                    "{name} cannot be placed: the name is in use, or the duty is not positive",
                    name=name,
                )
            )
        touched, drawn = self.touched, self.drawn
        for place, kind in (hot, "hot"), (cold, "cold"):
            item = self.problem.by_name.get(place.stream)
            if item is None or item.kind != kind:
                raise StepRefused(
                    Message(
                        "network.wrong_side", "{name} is not a {kind} stream or utility", name=place.stream, kind=kind
                    )
                )
            if isinstance(item, Stream):
                touched = touched.insert(item.name, self._filled(item, place, load))
            else:
                drawn = drawn.insert(item.name, drawn.get(item.name, 0.0) + load)
        unit = Placed(name, load, hot, cold, existing, self.serial + 1)
        return Network(self.problem, self.units.insert(name, unit), touched, drawn, unit.serial, self.today)

    def taken_over(self, name: str, installed: Installed) -> "Network":
        """The network as its own base case, with this unit known to be part of the existing plant."""
        plant = evolve(self, units=self.units.insert(name, self.units[name]._replace(installed=installed)), today=None)
        return evolve(plant, today=plant)

    def _filled(self, stream: Stream, place: Place, load: float) -> tuple[StreamLine, ...]:
        lines, least = self.lines(stream), self.least_piece(stream)
        start, end = place.offset, place.offset + load
        slack = 2 * least  # A piece too small to keep may have been dropped at each end of the unit.
        gaps = lines[place.line].gaps if 0 <= place.line < len(lines) else ()
        for index, (a, b) in enumerate(gaps):
            if a - slack <= start and end <= b + slack:
                left = tuple(gap for gap in ((a, start), (end, b)) if gap[1] - gap[0] > least)
                line = lines[place.line]._replace(gaps=gaps[:index] + left + gaps[index + 1 :])
                return (*lines[: place.line], line, *lines[place.line + 1 :])
        raise StepRefused(
            Message(
                "network.no_room",
                "{stream} has no unmatched part of {duty:kW} that starts {offset:kW} along it",
                stream=stream.name,
                duty=load,
                offset=start,
            )
        )

    def rearranged(self, paths: Mapping[str, Path], loads: Mapping[str, float]) -> "Network":
        """The network with these streams' paths laid anew, and these loads; a load of zero removes a unit."""
        units = {unit.name: unit._replace(load=loads.get(unit.name, unit.load)) for unit in self.in_order()}
        reloaded = [self.unit(name) for name in loads]
        units = {name: unit for name, unit in units.items() if unit.load > 0}
        touched = self.touched
        for name, path in paths.items():
            stream = self.problem.stream(name)
            layer = _PathLayer(name, units, self.least_piece(stream))
            layer.lay(path, name, 1.0, 1.0, 0.0)
            side = "hot" if stream.kind == "hot" else "cold"
            expected = sorted(unit.name for unit in units.values() if getattr(unit, side).stream == name)
            short = layer.lines[0].load < stream.heat * (1 - IMBALANCE)
            if short or sorted(unit for unit, _ in layer.places) != expected:
                raise StepRefused(
                    Message(
                        "path.inconsistent",
                        "the path of {stream} does not agree with the exchangers on that stream, or with its duty",
                        stream=name,
                    )
                )
            for unit, place in layer.places:
                units[unit] = units[unit]._replace(hot=place) if side == "hot" else units[unit]._replace(cold=place)
            touched = touched.insert(name, tuple(layer.lines))
        if any(side in self.touched and side not in paths for unit in reloaded for side in unit.sides):
            raise StepRefused(
                Message("path.not_updated", "an exchanger's duty changes, but no new paths are given for its streams")
            )
        drawn: dict[str, float] = {}
        for placed in units.values():
            for side in placed.sides:
                if side not in self.problem.by_name:
                    raise StepRefused(
                        Message(
                            "network.unknown_side",
                            "{name} is on {side}, which is not a stream or utility of the problem",
                            name=placed.name,
                            side=side,
                        )
                    )
                if side not in touched:
                    drawn[side] = drawn.get(side, 0.0) + placed.load
        return evolve(self, units=HashTrieMap(units), touched=touched, drawn=HashTrieMap(drawn))


def unknown_on_path(stream: str, name: str) -> Message:
    return Message(
        "path.unknown_exchanger",
        "the path of {stream} lists {name}, which is not one of the exchangers",
        stream=stream,
        name=name,
    )


class _PathLayer:
    """Turns one stream's path into lines and places."""

    def __init__(self, stream: str, units: Mapping[str, Placed], least: float) -> None:
        self.stream, self.units, self.least = stream, units, least
        self.lines: list[StreamLine] = []
        self.places: list[tuple[str, Place]] = []

    def lay(self, path: Path, label: str, share: float, fraction: float, start: float) -> int:
        index, offset = len(self.lines), 0.0
        line = StreamLine(label, share, fraction, start, 0.0, ())
        self.lines.append(line)
        gaps: list[tuple[float, float]] = []
        splits = []
        for item in path:
            if isinstance(item, str):
                if item not in self.units:
                    raise StepRefused(unknown_on_path(self.stream, item))
                self.places.append((item, Place(self.stream, offset, index)))
                offset += self.units[item].load
            elif isinstance(item, Unmatched):
                begins = gaps.pop()[0] if gaps and gaps[-1][1] == offset else offset
                offset += max(item.unmatched, 0.0)
                gaps.append((begins, offset))
            else:
                shares = [branch.fraction for branch in item.split]
                if not shares or min(shares) <= 0 or abs(sum(shares) - 1) > tolerances.SAVED:
                    raise StepRefused(
                        Message(
                            "path.bad_fractions",
                            "the split fractions of {stream} must be positive and add up to 1",
                            stream=self.stream,
                        )
                    )
                fork = line.place(offset)
                branches = tuple(
                    self.lay(branch.path, f"{label}/{n}", branch.fraction, fraction * branch.fraction, fork)
                    for n, branch in enumerate(item.split, start=1)
                )
                splits.append((offset, branches))
                offset += sum(self.lines[branch].load for branch in branches)
        real = tuple(gap for gap in gaps if gap[1] - gap[0] > self.least)
        self.lines[index] = line._replace(load=offset, gaps=real, splits=tuple(splits))
        return index
