"""One stream's path, open for editing. Commands edit it, and their events hold the path that results."""

from collections.abc import Iterator
from typing import TypeAlias

from attrs import define

from henwright_core.actions.refusals.shared import in_exchanger
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.network.events import Rerouting
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched
from henwright_core.problem.streams import Stream


@define(eq=False)
class Gap:
    """An unmatched piece, whose load in kW can be changed."""

    load: float


@define(eq=False)
class Fork:
    """A split, with the numbers of the lines that are its branches."""

    lines: list[int]


Entry: TypeAlias = str | Gap | Fork


class PathEditor:
    """`lines` and `shares` are numbered as the network numbers the stream's lines."""

    def __init__(self, network: Network, stream: Stream) -> None:
        self.network, self.stream = network, stream
        self.lines: list[list[Entry]] = []
        self.shares: list[float] = []
        self.add_line(1.0, network.paths([stream.name])[stream.name])

    def add_line(self, share: float, path: Path) -> int:
        number = len(self.lines)
        entries: list[Entry] = []
        self.lines.append(entries)
        self.shares.append(share)
        for item in path:
            if isinstance(item, Split):
                entries.append(Fork([self.add_line(branch.fraction, branch.path) for branch in item.split]))
            else:
                entries.append(Gap(item.unmatched) if isinstance(item, Unmatched) else item)
        return number

    def leaves(self, line: int = 0) -> Iterator[tuple[int, str | Gap]]:
        """Every unit and gap on a line and its branches, from supply to target, each with the line that it is on."""
        for entry in self.lines[line]:
            if isinstance(entry, Fork):
                for branch in entry.lines:
                    yield from self.leaves(branch)
            else:
                yield line, entry

    def gaps(self, line: int = 0) -> list[Gap]:
        return [leaf for _, leaf in self.leaves(line) if isinstance(leaf, Gap)]

    def matched(self, line: int) -> float:
        return sum(self.network.units[leaf].load for _, leaf in self.leaves(line) if isinstance(leaf, str))

    def path(self, line: int = 0) -> Path:
        items: list[Item] = []
        for entry in self.lines[line]:
            if isinstance(entry, Fork):
                branches = tuple(Branch(self.shares[branch], self.path(branch)) for branch in entry.lines)
                items += [Split(branches)] if any(branch.path for branch in branches) else []
            elif isinstance(entry, str):
                items.append(entry)
            elif entry.load > self.network.least_piece(self.stream):
                before = items.pop() if items and isinstance(items[-1], Unmatched) else None
                items.append(Unmatched(entry.load + (before.unmatched if isinstance(before, Unmatched) else 0.0)))
        return tuple(items)


def take(gaps: list[Gap], heat: float) -> float:
    """Take heat out of the gaps in turn, and return what they did not have."""
    for gap in gaps:
        taken = min(gap.load, heat)
        gap.load, heat = gap.load - taken, heat - taken
    return heat


def new_fault(before: Network, event: Rerouting) -> Message | None:
    """A unit on the event's streams that it would make infeasible, or take further from being feasible."""
    after = event.apply(before)
    for placed in after.in_order():
        if any(side in event.paths for side in placed.sides) and (unit := sized(after, placed)).fault:
            was = sized(before, before.units[placed.name])
            if was.fault is None or unit.approach < min(was.approach, unit.limit) - tolerances.APPROACH:
                return in_exchanger(unit.name, unit.fault)
    return None
