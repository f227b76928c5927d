"""A network for the remaining problem, turned into the events that add it to what is already placed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import TypeAlias

from attrs import evolve
from rpds import HashTrieMap

from henwright_core.actions.importing import Listing, network_from
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.events import DesignEvent, NetworkOutlined, StreamSplit, UnitPlaced, after
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Item, Path, Split, Unmatched, load_on, renamed, splits_in
from henwright_core.network.pieces import is_complete, pieces_of
from henwright_core.problem.problem import Problem

_Filling: TypeAlias = dict[tuple[int, int], Path]
"""What goes into each gap of one stream. A gap is known by its line, and its number on that line."""


def resolve_graft(network: Network, remaining: Problem, listing: Listing) -> list[DesignEvent]:
    """First the splits, one by one, and then the units in their order."""
    part = network_from(remaining, listing)
    for unit in part.in_order():
        if fault := sized(part, unit).fault:
            raise StepRefused(
                Message(
                    "proposed.infeasible",
                    "{name} in the proposed network is infeasible: {fault}",
                    name=unit.name,
                    fault=fault,
                )
            )
    if not is_complete(part):
        raise StepRefused(Message("proposed.incomplete", "the proposed network leaves part of a stream unmatched"))
    free = (name for n in count(network.serial + 1) if (name := f"E{n}") not in network.units)
    names = {unit.name: next(free) for unit in part.in_order()}
    loads = {names[name]: load for name, load in part.loads().items()}

    # The remaining problem lists the pieces stream by stream, in the order that `pieces_of` gives.
    owners: dict[str, str] = {}
    fillings: dict[str, _Filling] = {}
    designed = iter(part.paths().items())
    for stream in network.problem.streams:
        for piece, (name, path) in zip(pieces_of(network, stream), designed, strict=False):
            owners[name] = stream.name
            gap = piece.line_number, piece.line.gaps.index(piece.gap)
            fillings.setdefault(stream.name, {})[gap] = renamed(path, names)
    before = network.paths(fillings)

    events: list[DesignEvent] = []
    for name, filling in fillings.items():
        splits = [split for path in filling.values() for split in splits_in(path)]
        for made, split in enumerate(splits, start=1):
            path = _filled(before[name], _outlined(filling, loads, splits[:made]), count())
            events.append(StreamSplit({name: path}, name, tuple(branch.fraction for branch in split.split)))
    if rounded := [name for name, filling in fillings.items() if _is_rounded(network, name, filling, loads)]:
        outlines = {name: _filled(before[name], _outlined(fillings[name], loads, ()), count()) for name in rounded}
        events.append(NetworkOutlined(outlines))
    units = dict(network.units.items())
    for serial, unit in enumerate(part.in_order(), start=network.serial + 1):
        hot, cold = (Place(owners.get(place.stream, place.stream)) for place in (unit.hot, unit.cold))
        units[names[unit.name]] = Placed(names[unit.name], unit.load, hot, cold, False, serial)
    paths = {name: _filled(before[name], filling, count()) for name, filling in fillings.items()}
    whole = evolve(network, units=HashTrieMap(units)).rearranged(paths, {})
    events += [UnitPlaced(unit.name, unit.load, unit.hot, unit.cold) for unit in map(whole.unit, loads)]
    if not is_complete(after(network, events)):
        raise StepRefused(
            Message("proposed.does_not_fit", "the proposed network does not fit the unmatched parts of the streams")
        )
    return events


def _is_rounded(network: Network, name: str, filling: _Filling, loads: Mapping[str, float]) -> bool:
    """Whether a stream that gets no split has loads that miss its pieces' by more than placing them could take up."""
    stream = network.problem.stream(name)
    gaps = {gap: network.lines(stream)[gap[0]].gaps[gap[1]] for gap in filling}
    misses = (abs(load_on(filling[gap], loads) - (end - start)) for gap, (start, end) in gaps.items())
    return not any(any(splits_in(path)) for path in filling.values()) and max(misses) > network.least_piece(stream)


def _outlined(filling: _Filling, loads: Mapping[str, float], made: Sequence[Split]) -> _Filling:
    """The filling with only these of its splits made, and no unit placed."""

    def outline(path: Path) -> Path:
        return tuple(
            item.with_paths(outline) if isinstance(item, Split) and item in made else Unmatched(load_on((item,), loads))
            for item in path
        )

    return {gap: outline(path) for gap, path in filling.items()}


def _filled(path: Path, filling: _Filling, lines: Iterator[int]) -> Path:
    """The path with each gap filled. `lines` counts the lines as they are met."""
    line, gaps, items = next(lines), count(), list[Item]()
    for item in path:
        if isinstance(item, Split):
            items.append(item.with_paths(lambda branch: _filled(branch, filling, lines)))
        else:
            items += filling[line, next(gaps)] if isinstance(item, Unmatched) else [item]
    return tuple(items)
