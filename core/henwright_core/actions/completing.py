"""A network for the remaining problem, turned into the events that add it to what is already placed."""

from collections.abc import Iterator, Mapping
from itertools import count

from attrs import evolve
from rpds import HashTrieMap

from henwright_core.actions.importing import Listing, network_from
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import DesignEvent, NetworkOutlined, StreamSplit, UnitPlaced
from henwright_core.network.events import after as after  # TRANSITION
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched, load_on, renamed, splits_in
from henwright_core.network.pieces import is_complete, pieces_of
from henwright_core.problem.problem import Problem


def resolve_graft(network: Network, remaining: Problem, listing: Listing) -> list[DesignEvent]:
    """First the splits, one by one, and then the units in their order."""
    part = network_from(remaining, listing)
    for unit in part.in_order():
        if fault := sized(part, unit).fault:
            raise StepRefused(f"its unit {unit.name} does not hold: {fault}")
    if not is_complete(part):
        raise StepRefused("its network leaves something unmatched")
    free = (name for n in count(network.serial + 1) if (name := f"E{n}") not in network.units)
    names = {unit.name: next(free) for unit in part.in_order()}
    loads = {names[name]: load for name, load in part.loads().items()}

    # The remaining problem lists the pieces stream by stream, in the order that `pieces_of` gives.
    owners: dict[str, str] = {}
    fillings: dict[str, dict[tuple[int, int], Path]] = {}
    designed = iter(part.paths().items())
    for stream in network.problem.streams:
        for piece, (name, path) in zip(pieces_of(network, stream), designed, strict=False):
            owners[name] = stream.name
            gap = piece.line_number, piece.line.gaps.index(piece.gap)
            fillings.setdefault(stream.name, {})[gap] = renamed(path, names)
    before = network.paths(fillings)

    events: list[DesignEvent] = []
    for name, own in fillings.items():
        for done in range(1, sum(1 for path in own.values() for _ in splits_in(path)) + 1):
            opener = _Opener(loads, done)
            path = _filled(before[name], {gap: opener.outline(path) for gap, path in own.items()}, count())
            events.append(StreamSplit({name: path}, name, opener.last))
    if rounded := {name: own for name, own in fillings.items() if _is_rounded(network, name, own, loads)}:
        outlines = {
            name: {gap: _Opener(loads, 0).outline(p) for gap, p in own.items()} for name, own in rounded.items()
        }
        events.append(NetworkOutlined({name: _filled(before[name], own, count()) for name, own in outlines.items()}))
    units = dict(network.units.items())
    for serial, unit in enumerate(part.in_order(), start=network.serial + 1):
        hot, cold = (Place(owners.get(place.stream, place.stream)) for place in (unit.hot, unit.cold))
        units[names[unit.name]] = Placed(names[unit.name], unit.load, hot, cold, False, serial)
    paths = {name: _filled(before[name], own, count()) for name, own in fillings.items()}
    whole = evolve(network, units=HashTrieMap(units)).rearranged(paths, {})
    events += [UnitPlaced(*whole.units[name][:4]) for name in loads]
    if not is_complete(after(network, events)):
        raise StepRefused("its network does not fit what is unmatched")
    return events


def _is_rounded(network: Network, name: str, own: Mapping[tuple[int, int], Path], loads: Mapping[str, float]) -> bool:
    """Whether a stream that gets no split has loads that miss its pieces' by more than placing them could take up."""
    stream = network.problem.stream(name)
    gaps = {gap: network.lines(stream)[gap[0]].gaps[gap[1]] for gap in own}
    misses = (abs(load_on(own[gap], loads) - (end - start)) for gap, (start, end) in gaps.items())
    return not any(any(splits_in(path)) for path in own.values()) and max(misses) > network.least_piece(stream)


class _Opener:
    """Outlines paths with only their first so many splits made, and no unit placed."""

    def __init__(self, loads: Mapping[str, float], splits: int) -> None:
        self.loads, self.splits = loads, splits
        self.last: tuple[float, ...] = ()

    def outline(self, path: Path) -> Path:
        items: list[Item] = []
        for item in path:
            if isinstance(item, Split) and self.splits:
                self.splits, self.last = self.splits - 1, tuple(branch.fraction for branch in item.split)
                items.append(Split(tuple(Branch(branch.fraction, self.outline(branch.path)) for branch in item.split)))
            else:
                items.append(Unmatched(load_on((item,), self.loads)))
        return tuple(items)


def _filled(path: Path, fillings: Mapping[tuple[int, int], Path], lines: Iterator[int]) -> Path:
    """The path with each gap, known by its line and its number there, replaced."""
    line, gaps, items = next(lines), count(), list[Item]()
    for item in path:
        if isinstance(item, Split):
            items.append(Split(tuple(Branch(b.fraction, _filled(b.path, fillings, lines)) for b in item.split)))
        else:
            items += fillings[line, next(gaps)] if isinstance(item, Unmatched) else [item]
    return tuple(items)
