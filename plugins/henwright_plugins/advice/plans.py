"""A plan is a complete network. A half-made one is on the way to it if all that it has is part of the plan."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import Listed, Listing
from henwright_core.analysis.feasibility import require_feasible
from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData, StepRefused
from henwright_core.contracts.limits import count_splits
from henwright_core.network.costing import unit_cost
from henwright_core.network.events import DesignEvent
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, Split, Unmatched, load_on, units_on
from henwright_core.network.pieces import Piece, piece_names, pieces_of, remaining_problem
from henwright_core.problem.streams import Stream
from henwright_plugins.synthesis.recovery_design import SLIVER


class PlanSummary(NamedTuple):
    """`area` and `cost` are None without their data. `ua` is in kW/K."""

    units: int
    splits: int
    slivers: int
    heating: float
    ua: float
    area: float | None
    cost: float | None


class Plan:
    def __init__(self, whole: Network) -> None:
        self.whole, self.paths, self.loads = whole, whole.paths(), whole.loads()

    @cached_property
    def figures(self) -> PlanSummary:
        whole, problem = self.whole, self.whole.problem
        units = [sized(whole, placed) for placed in whole.in_order()]
        areas = [unit.area for unit in units if unit.area is not None]
        try:
            cost = sum(unit_cost(whole, unit) for unit in units) + problem.annual_charges
        except MissingData:
            cost = None
        smaller = [min(s.heat for n in (u.hot, u.cold) if isinstance(s := problem.by_name[n], Stream)) for u in units]
        return PlanSummary(
            units=len(units),
            splits=sum(map(count_splits, self.paths.values())),
            slivers=sum(unit.load < SLIVER * heat for unit, heat in zip(units, smaller, strict=True)),
            heating=sum(whole.drawn.get(u.name) or 0.0 for u in problem.available if u.kind == "hot"),
            ua=sum(unit.load / unit.lmtd if unit.lmtd else math.inf for unit in units),
            area=sum(areas) if len(areas) == len(units) else None,
            cost=cost,
        )

    def follows(self, network: Network, changed: Iterable[str] | None = None) -> bool:
        """Whether the network is on the way to it. Most that are not are told quickly by the streams `changed`."""
        return (changed is None or self._walk(network, changed) is not None) and self._walk(network, None) is not None

    def rest(self, network: Network) -> list[tuple[Piece, Path]]:
        """Each unmatched piece, with what the plan has there."""
        if (fillings := self._walk(network, None)) is None:
            raise StepRefused("the design has moved on, and is no longer on the way to that finish")
        pieces = (piece for stream in network.problem.streams for piece in pieces_of(network, stream))
        return [(p, fillings[p.stream.name, p.line_number, p.line.gaps.index(p.gap)]) for p in pieces]

    def events(self, network: Network) -> list[DesignEvent]:
        """The steps that lead from the network to it."""
        require_feasible(network)
        rest, remaining = self.rest(network), remaining_problem(network)
        if remaining is None:
            raise StepRefused("nothing is unmatched")
        names = [name for own in piece_names(network).values() for name in own]
        owners = {
            (unit, piece.stream.name): name
            for name, (piece, path) in zip(names, rest, strict=True)
            for unit in units_on(path)
        }
        new = {unit for unit, _ in owners}
        units = tuple(
            Listed(name, owners.get((name, hot.stream), hot.stream), owners.get((name, cold.stream), cold.stream), load)
            for name, load, hot, cold, *_ in self.whole.in_order()
            if name in new
        )
        return resolve_graft(network, remaining, Listing(units, {n: p for n, (_, p) in zip(names, rest, strict=True)}))

    def _walk(self, network: Network, streams: Iterable[str] | None) -> dict[tuple[str, int, int], Path] | None:
        """What fills each gap, known by its stream, line and number there."""
        if network.problem is not self.whole.problem and network.problem != self.whole.problem:
            return None
        fillings: dict[tuple[str, int, int], Path] = {}
        twins: dict[str, str] = {}
        slack = 1e3 * network.problem.least_piece

        def is_twin(name: str, other: str) -> bool:
            one, two = network.units[name], self.whole.units[other]
            sides = (one.hot.stream, one.cold.stream) == (two.hot.stream, two.cold.stream)
            return sides and abs(one.load - two.load) <= slack and twins.setdefault(name, other) == other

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
                    for own, theirs in zip(item.split, other.split, strict=True):
                        same = abs(own.fraction - theirs.fraction) <= tolerances.FIGURE
                        if not (same and fits(stream, own.path, theirs.path, lines)):
                            return False
                elif not (isinstance(other, str) and is_twin(item, other)):
                    return False
            return at == len(planned)

        paths = network.paths(streams)
        return fillings if all(fits(name, path, self.paths[name], count()) for name, path in paths.items()) else None
