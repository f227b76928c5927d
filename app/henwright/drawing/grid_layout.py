"""Where everything goes on a grid diagram: a row for each stream and branch, and a column for each thing on it.

The hot end is on the left. Each line orders the things on it, and each pinch those on either side of it.
A unit's two ends share a column unless those orders forbid it, as they do for a match across the pinch.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

import networkx
from attrs import Factory, define

from henwright_core.network.network import Network
from henwright_core.network.pieces import Piece, by_region
from henwright_core.pinch.regions import Regions
from henwright_core.problem.streams import Stream


@define(eq=False)
class GridItem:
    """One thing on a line. `piece` is the stretch of the stream that it covers."""

    kind: Literal["unit", "gap", "fork", "join"]
    piece: Piece
    row: int
    regions: tuple[int, int]
    """The hottest and coldest that it lies in."""
    unit: str = ""
    branches: list["Track"] = Factory(list)
    column: int = 0


@define(eq=False)
class Track:
    """A stream's trunk or a branch, with its spots from left to right."""

    stream: Stream
    line_number: int
    row: int
    spots: list[GridItem] = Factory(list)
    rows: int = 1


class GridLayout:
    def __init__(self, network: Network, regions: Regions) -> None:
        self.network, self.regions = network, regions
        self._on: dict[tuple[str, int], list[tuple[float, float, str]]] = {}
        for unit in network.in_order():
            for place in unit.hot, unit.cold:
                self._on.setdefault((place.stream, place.line), []).append((place.offset, unit.load, unit.name))
        self.trunks: list[Track] = []
        self.rows = self.hot_rows = 0
        for stream in sorted(network.problem.streams, key=lambda stream: stream.kind != "hot"):
            self.trunks.append(self._track(stream, 0, self.rows))
            self.rows += self.trunks[-1].rows
            self.hot_rows = self.rows if stream.kind == "hot" else self.hot_rows
        self.ends: dict[str, list[GridItem]] = {}
        """Each unit's spots, the hot one first."""
        for spot in (spot for track in self.tracks() for spot in track.spots if spot.kind == "unit"):
            self.ends.setdefault(spot.unit, []).append(spot)
        self.pinch_columns: list[int] = []
        self.columns = self._assign_columns()

    def tracks(self) -> Iterator[Track]:
        pending = self.trunks[::-1]
        while pending:
            yield (track := pending.pop())
            pending += [branch for spot in track.spots if spot.kind == "fork" for branch in spot.branches][::-1]

    def _track(self, stream: Stream, number: int, row: int) -> Track:
        lines = self.network.lines(stream)
        line, track, found = lines[number], Track(stream, number, row), []

        def spot(kind: Literal["unit", "gap", "fork", "join"], start: float, end: float) -> GridItem:
            piece = Piece(stream, number, line, (start, end), start, end)
            lying = [part.region or 0 for part in by_region(self.network, piece, self.regions)] or [0]
            return GridItem(kind, piece, row, (min(lying), max(lying)))

        for offset, load, name in self._on.get((stream.name, number), ()):
            found.append([spot("unit", offset, offset + load)])
            found[-1][0].unit = name
        for gap in line.gaps:
            for part in by_region(self.network, Piece(stream, number, line, gap, *gap), self.regions):
                found.append([GridItem("gap", part, row, (part.region or 0, part.region or 0))])
        for offset, numbers in line.splits:
            end, branches = offset + sum(lines[branch].load for branch in numbers), list[Track]()
            for branch in numbers:
                branches.append(self._track(stream, branch, row + sum(other.rows for other in branches)))
            found.append([spot("fork", offset, end), spot("join", offset, end)])
            found[-1][0].branches = found[-1][1].branches = branches
            track.rows = max(track.rows, sum(branch.rows for branch in branches))
        found.sort(key=lambda spots: spots[0].piece.start, reverse=stream.kind == "cold")
        track.spots = [place for spots in found for place in spots]
        return track

    def _order(self) -> tuple["networkx.DiGraph", dict[GridItem, GridItem]]:
        """What must stand left of what, with pinches as numbers; and the cold ends that share a hot end's column."""
        graph = networkx.DiGraph(pairwise(range(len(self.regions.cuts))))
        graph.add_nodes_from(range(len(self.regions.cuts)))
        spots = [spot for track in self.tracks() for spot in track.spots]
        graph.add_nodes_from(spots)
        for track in self.tracks():
            for left, right in pairwise(track.spots):
                for branch in left.branches if left.kind == "fork" else ():
                    graph.add_edges_from(pairwise([left, *branch.spots, right]))
                graph.add_edge(left, right)
        for spot in spots:
            first, last = spot.regions
            first, last = (
                (first, first) if spot.kind == "fork" else (last, last) if spot.kind == "join" else (first, last)
            )
            if first > 0 and not networkx.has_path(graph, spot, first - 1):
                graph.add_edge(first - 1, spot)
            if last < len(self.regions.cuts) and not networkx.has_path(graph, last, spot):
                graph.add_edge(spot, last)
        twins = {}
        for hot, cold in (ends for ends in self.ends.values() if len(ends) == 2):
            if not networkx.has_path(graph, hot, cold) and not networkx.has_path(graph, cold, hot):
                networkx.contracted_nodes(graph, hot, cold, self_loops=False, copy=False)
                twins[hot] = cold
        return graph, twins

    def _rows_taken(self, spot: GridItem, twin: GridItem | None) -> range:
        if twin is not None:
            return range(spot.row, twin.row + 1)
        if len(self.ends.get(spot.unit, ())) == 2:  # Its link runs to the channel between hot and cold.
            return (
                range(spot.row, self.hot_rows + 1)
                if spot.row < self.hot_rows
                else range(self.hot_rows - 1, spot.row + 1)
            )
        return range(spot.row, spot.row + (sum(branch.rows for branch in spot.branches) or 1))

    def _assign_columns(self) -> int:
        graph, twins = self._order()
        index = {node: count for count, node in enumerate(graph)}
        order = list(
            networkx.lexicographical_topological_sort(
                graph, key=lambda node: (isinstance(node, int), node in twins, index[node])
            )
        )
        columns: dict[GridItem | int, int] = {}
        taken: set[tuple[int, int]] = set()

        def cells(node: GridItem | int, column: int) -> set[tuple[int, int]]:
            rows = range(self.rows) if isinstance(node, int) else self._rows_taken(node, twins.get(node))
            return {(column, row) for row in rows}

        for node in order:
            column = max((columns[before] for before in graph.predecessors(node)), default=0) + 1
            while cells(node, column) & taken:
                column += 1
            columns[node] = column
            taken |= cells(node, column)
        count = max(columns.values(), default=0) + 1
        # A cooler at its stream's end belongs at the right edge, as a heater does at the left.
        for node in order:
            if (
                isinstance(node, GridItem)
                and node.piece.stream.kind == "hot"
                and len(self.ends.get(node.unit, ())) == 1
            ):
                limit = min((columns[after] for after in graph.successors(node)), default=count)
                columns[node] = next(
                    (c for c in range(limit - 1, columns[node], -1) if not cells(node, c) & taken), columns[node]
                )
                taken |= cells(node, columns[node])
        for node, column in columns.items():
            for spot in filter(None, (node, twins.get(node))) if isinstance(node, GridItem) else ():
                spot.column = column
        self.pinch_columns = [columns[cut] for cut in range(len(self.regions.cuts))]
        return count
