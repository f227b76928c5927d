"""A complete design that advice offers as a finish, and the check that a half-made network is on the way to it."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count

from attrs import frozen

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import Listed, Listing
from henwright_core.analysis.feasibility import require_feasible
from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.limits import count_splits
from henwright_core.network.costing import unit_cost
from henwright_core.network.events import DesignEvent
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, Split, Unmatched, load_on, units_on
from henwright_core.network.pieces import Piece, piece_names, pieces_of, remaining_problem
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

SLIVER = 0.02
"""An exchanger with under this share of its smaller stream's duty is very small."""
SAME_DUTY = 1e3
"""Two duties are the same if they differ by no more than this many of the problem's least pieces."""


def smaller_duty(problem: Problem, hot: str, cold: str) -> float:
    """The whole duty of the smaller process stream in a match."""
    return min(side.heat for name in (hot, cold) if isinstance(side := problem.by_name[name], Stream))


@frozen
class FinishFigures:
    """`slivers` counts the very small exchangers. `area` and `cost` are None without their data."""

    units: int
    splits: int
    slivers: int
    heating: float
    area: float | None
    cost: float | None


class CompleteDesign:
    """`ua` is its exchangers' total UA, in kW/K, which stands in for the area where that is not known."""

    def __init__(self, network: Network) -> None:
        self.network, self.paths, self.loads = network, network.paths(), network.loads()

    @cached_property
    def ua(self) -> float:
        units = (sized(self.network, placed) for placed in self.network.in_order())
        return sum(unit.load / unit.lmtd if unit.lmtd else math.inf for unit in units)

    @cached_property
    def sliver_duties(self) -> tuple[float, ...]:
        """Of its very small exchangers, smallest first."""
        problem, units = self.network.problem, self.network.units.values()
        return tuple(
            sorted(u.load for u in units if u.load < SLIVER * smaller_duty(problem, u.hot.stream, u.cold.stream))
        )

    @cached_property
    def figures(self) -> FinishFigures:
        network, problem = self.network, self.network.problem
        units = [sized(network, placed) for placed in network.in_order()]
        areas = [unit.area for unit in units if unit.area is not None]
        try:
            cost = sum(unit_cost(network, unit) for unit in units) + problem.annual_charges
        except MissingData:
            cost = None
        return FinishFigures(
            units=len(units),
            splits=sum(map(count_splits, self.paths.values())),
            slivers=len(self.sliver_duties),
            heating=sum(network.drawn.get(u.name) or 0.0 for u in problem.available if u.kind == "hot"),
            area=sum(areas) if len(areas) == len(units) else None,
            cost=cost,
        )

    def follows(self, network: Network, streams: Iterable[str] | None = None) -> bool:
        """Whether it has every exchanger and split that the network has on those streams, or by default on all."""
        return self._fillings(network, streams) is not None

    def rest(self, network: Network) -> list[tuple[Piece, Path]]:
        """Each unmatched piece of the network, with what this design has there."""
        if (fillings := self._fillings(network, None)) is None:
            raise StepRefused(
                Message(
                    "advice.design_diverged",
                    "the design has changed, and can no longer be completed as that suggestion proposed",
                    remedy="Use {suggest:command} to get new suggestions",
                )
            )
        pieces = (piece for stream in network.problem.streams for piece in pieces_of(network, stream))
        return [(p, fillings[p.stream.name, p.line_number, p.line.gaps.index(p.gap)]) for p in pieces]

    def events(self, network: Network) -> list[DesignEvent]:
        """The steps that lead from the network to it. They are checked as a designer's network is."""
        require_feasible(network)
        rest, remaining = self.rest(network), remaining_problem(network)
        if remaining is None:
            raise StepRefused(
                Message("advice.nothing_unmatched", "the network is already complete, so there is nothing to add")
            )
        names = [name for names_of_stream in piece_names(network).values() for name in names_of_stream]
        paths: dict[str, Path] = {}
        sides: dict[str, dict[str, str]] = {}  # For each new exchanger, its streams' names in the remaining problem.
        for name, (piece, path) in zip(names, rest, strict=True):
            paths[name] = path
            for unit in units_on(path):
                sides.setdefault(unit, {})[piece.stream.name] = name
        units = tuple(
            Listed(name, sides[name].get(hot.stream, hot.stream), sides[name].get(cold.stream, cold.stream), load)
            for name, load, hot, cold, *_ in self.network.in_order()
            if name in sides
        )
        return resolve_graft(network, remaining, Listing(units, paths))

    def _fillings(self, network: Network, streams: Iterable[str] | None) -> dict[tuple[str, int, int], Path] | None:
        """What fills each gap, known by its stream, line and number there. None if the network has gone another way."""
        if network.problem is not self.network.problem and network.problem != self.network.problem:
            return None
        fillings: dict[tuple[str, int, int], Path] = {}
        twins: dict[str, str] = {}  # An exchanger must stand for the same one of this design's on both its streams.
        slack = SAME_DUTY * network.problem.least_piece

        def is_twin(name: str, other: str) -> bool:
            placed, planned = network.units[name], self.network.units[other]
            same_streams = (placed.hot.stream, placed.cold.stream) == (planned.hot.stream, planned.cold.stream)
            return same_streams and abs(placed.load - planned.load) <= slack and twins.setdefault(name, other) == other

        def fits(stream: str, path: Path, planned: Path, lines: Iterator[int]) -> bool:
            line, gaps, at = next(lines), count(), 0
            for item in path:
                if at == len(planned):
                    return False
                other, first, at = planned[at], at, at + 1
                if isinstance(item, Unmatched):
                    left = item.unmatched - load_on((other,), self.loads)
                    while at < len(planned) and left > min(slack, load_on((planned[at],), self.loads) / 2):
                        left, at = left - load_on((planned[at],), self.loads), at + 1
                    fillings[stream, line, next(gaps)] = planned[first:at]
                    if abs(left) > slack:
                        return False
                elif isinstance(item, Split):
                    if not isinstance(other, Split) or len(other.split) != len(item.split):
                        return False
                    for branch, planned_branch in zip(item.split, other.split, strict=True):
                        same = abs(branch.fraction - planned_branch.fraction) <= tolerances.FIGURE
                        if not (same and fits(stream, branch.path, planned_branch.path, lines)):
                            return False
                elif not (isinstance(other, str) and is_twin(item, other)):
                    return False
            return at == len(planned)

        paths = network.paths(streams)
        return fillings if all(fits(name, path, self.paths[name], count()) for name, path in paths.items()) else None
