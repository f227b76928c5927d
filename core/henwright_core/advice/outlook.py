"""A network as advice sees it: what is left, where a design can go on from, and what that will need."""

from collections.abc import Callable
from functools import cached_property

from henwright_core.actions.locating import Side
from henwright_core.actions.slots import Slot
from henwright_core.advice.pinch_rules import Meeting, meeting
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network
from henwright_core.network.pieces import Piece, by_region, pieces_of, remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.gliding_utilities import stranded
from henwright_core.pinch.utility_mix import weights

_STARTS: dict[Side, str] = {"above": "cold", "below": "hot"}
"""A region is not started from the end at which it uses a utility."""


class Outlook:
    def __init__(self, network: Network, curves: Curves, pause: Callable[[], object] = bool) -> None:
        """`pause` is called between pieces of work. It may wait, or raise to give the work up."""
        self.network, self.curves, self.pause = network, curves, pause
        self.problem = network.problem
        self._weights = weights(self.problem.available)
        self._weights /= abs(self._weights).max()
        self.left = self._left(network)
        self._burden = self._burden_of(network, self.left)

    def penalty_of(self, event: DesignEvent) -> float:
        """What an event adds to the projected heating, with the mix of utilities weighed in."""
        after = event.apply(self.network)
        return self._burden_of(after, self._left(after)) - self._burden

    def _left(self, network: Network) -> Curves | None:
        problem = remaining_problem(network)
        return None if problem is None else Curves(problem, self.problem.heat)

    def _burden_of(self, network: Network, left: Curves | None) -> float:
        """No match at ΔTmin makes it fall."""
        drawn = [network.drawn.get(utility.name) or 0.0 for utility in self.problem.available]
        burden = sum(load for utility, load in zip(self.problem.available, drawn, strict=True) if utility.kind == "hot")
        burden += float(self._weights @ drawn)
        if left is not None:
            burden += left.hot + float(self._weights @ left.mix.loads) + stranded(left)
        return burden

    @cached_property
    def fronts(self) -> list[tuple[Side, list[Piece]]]:
        """The pieces in each region of the remaining problem, once for each end that the design can start from."""
        if self.left is None:
            return []
        regions: list[list[Piece]] = [[] for _ in range(len(self.left.regions))]
        for stream in self.problem.streams:
            for piece in pieces_of(self.network, stream):
                for part in by_region(self.network, piece, self.left.regions):
                    regions[part.region or 0].append(part)
        fronts: list[tuple[Side, list[Piece]]] = []
        for region, pieces in enumerate(regions):
            bought = {u.kind for u in self.problem.available if self.left.loads_by_region[u.name][region]}
            fronts += [(side, pieces) for side, barred in _STARTS.items() if bought != {barred}]
        return fronts

    @cached_property
    def meetings(self) -> list[Meeting]:
        return [met for side, pieces in self.fronts if (met := meeting(self.problem, pieces, side))]

    @cached_property
    def first_slots(self) -> dict[str | None, dict[str, Slot]]:
        """For each kind, each stream, branch and utility that has heat left, with the slot nearest its supply."""
        slots: dict[str | None, dict[str, Slot]] = {"hot": {}, "cold": {}}
        for stream in self.problem.streams:
            for piece in pieces_of(self.network, stream):
                slots[stream.kind].setdefault(piece.line.label, Slot.on(piece, at_inlet=True))
        for utility in self.problem.available:
            slots[utility.kind][utility.name] = Slot.of_utility(self.network, utility)
        return slots
