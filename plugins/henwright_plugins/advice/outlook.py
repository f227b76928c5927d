"""A network as advice sees it: what is left, where a design can go on from, and what that will need."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from henwright_core.actions.locating import Side, first_piece, starts_at_inlet
from henwright_core.actions.slots import Slot
from henwright_core.network.events import DesignEvent, UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import Piece, by_region, pieces_of, remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.gliding_utilities import stranded
from henwright_core.pinch.utility_mix import utility_weights
from henwright_core.problem.streams import Utility
from henwright_plugins.advice.pinch_rules import Meeting, meeting

_STARTS: dict[Side, str] = {"above": "cold", "below": "hot"}
"""A region is not started from the end at which it uses a utility."""


class Front(NamedTuple):
    """A region of the remaining problem, from one end. `firsts` has each line's first piece from there, by kind."""

    side: Side
    pieces: list[Piece]
    firsts: dict[str | None, list[Piece]]
    utilities: list[Utility]
    meeting: Meeting | None


class Outlook:
    def __init__(self, network: Network, curves: Curves, pause: Callable[[], object] = bool) -> None:
        """`pause` is called between pieces of work. It may wait, or raise to give the work up."""
        self.network, self.curves, self.pause = network, curves, pause
        self.problem = network.problem
        self._weights = utility_weights(self.problem)
        self._weights /= abs(self._weights).max()
        self.left = self._left(network)
        self._burden = self._burden_of(network, self.left)
        self._lefts: dict[DesignEvent, Curves | None] = {}

    def penalty_of(self, event: UnitPlaced) -> float:
        """What a unit adds to the projected heating, with the mix of utilities weighed in."""
        after = event.apply(self.network)
        left = self._lefts[event] = self._left(after)
        return self._burden_of(after, left) - self._burden

    def left_by(self, events: Sequence[DesignEvent], after: Network) -> Curves | None:
        """The remaining problem after a move. That of one whose penalty has just been found is not made again."""
        lefts, self._lefts = self._lefts, {}
        known = isinstance(events[0], UnitPlaced) and events[0] in lefts
        return lefts[events[0]] if known else self._left(after)

    def excess_of(self, network: Network, left: Curves | None = None) -> int:
        """How much more energy a later network needs than is projected now, in steps too large for rounding."""
        return round((self._burden_of(network, left) - self._burden) / (1e-7 * self.problem.heat))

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
    def fronts(self) -> list[Front]:
        """The pieces in each region of the remaining problem, once for each end that the design can start from."""
        if self.left is None:
            return []
        regions: list[list[Piece]] = [[] for _ in range(len(self.left.regions))]
        for stream in self.problem.streams:
            for piece in pieces_of(self.network, stream):
                for part in by_region(self.network, piece, self.left.regions):
                    regions[part.region or 0].append(part)
        fronts: list[Front] = []
        for region, pieces in enumerate(regions):
            bought = [u for u in self.problem.available if self.left.loads_by_region[u.name][region]]
            lines: dict[tuple[str, int], list[Piece]] = {}
            for piece in pieces:
                lines.setdefault((piece.stream.name, piece.line_number), []).append(piece)
            for side in (side for side, barred in _STARTS.items() if {u.kind for u in bought} != {barred}):
                firsts: dict[str | None, list[Piece]] = {"hot": [], "cold": []}
                for own in lines.values():
                    firsts[own[0].stream.kind].append(first_piece(own, side))
                fronts.append(Front(side, pieces, firsts, bought, meeting(self.problem, pieces, side)))
        return fronts

    @cached_property
    def meetings(self) -> list[Meeting]:
        return [front.meeting for front in self.fronts if front.meeting]

    def is_at_pinch(self, unit: UnitPlaced) -> bool:
        def is_there(place: Place, met: Meeting) -> bool:
            for piece, _, _ in met.needy + met.partners:
                at = piece.start if starts_at_inlet(piece.stream, met.side) else piece.end - unit.load
                if (piece.stream.name, piece.line_number) == (place.stream, place.line):
                    return abs(at - place.offset) <= self.problem.least_piece
            return False

        return any(is_there(unit.hot, met) and is_there(unit.cold, met) for met in self.meetings)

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
