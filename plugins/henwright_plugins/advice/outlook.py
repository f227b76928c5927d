"""A half-made network as the search sees it: where a design can go on from, and the energy that it will need."""

from collections.abc import Callable
from functools import cached_property

from henwright_core.actions.locating import starts_at_inlet
from henwright_core.actions.pinch_rules import PinchStreams, fronts_of
from henwright_core.actions.slots import Slot
from henwright_core.analysis.analyser import Analyser
from henwright_core.network.events import DesignEvent, UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.gliding_utilities import stranded
from henwright_core.pinch.utility_mix import utility_weights

ENERGY_STEP = 1e-7
"""Energy is compared in whole steps of this share of all the streams' duty, so that rounding decides nothing."""
LEAST_HEAT = 100
"""Less heat than this many times the cascade's tolerance is neither matched nor counted as stranded."""


class Outlook:
    """`curves` are the whole problem's, and `left` the remaining problem's.

    `pause` is called between pieces of work. It may wait, or raise to give the work up.
    """

    def __init__(self, network: Network, analyser: Analyser, pause: Callable[[], object]) -> None:
        self.network, self.problem, self.pause = network, network.problem, pause
        self.curves, self._remaining = analyser.curves, analyser.remaining
        self.least_heat = LEAST_HEAT * self.curves.cascade.no_flow
        self._weights = utility_weights(self.problem)
        self._weights /= abs(self._weights).max()
        self.left = self._remaining(network)
        self._energy = self._projected_energy(network, self.left)
        self._left_by_match: dict[DesignEvent, Curves | None] = {}
        self.fronts = list(fronts_of(network, self.left))
        self.pinches = [front.pinch for front in self.fronts if front.pinch]

    def penalty_of(self, match: UnitPlaced) -> float:
        """What a match adds to the projected energy, in kW."""
        after = match.apply(self.network)
        left = self._left_by_match[match] = self._remaining(after)
        return self._projected_energy(after, left) - self._energy

    def left_by(self, first_event: DesignEvent, after: Network) -> Curves | None:
        """The remaining problem after a move. That of a match whose penalty has just been found is not made again."""
        known, self._left_by_match = self._left_by_match, {}
        is_known = isinstance(first_event, UnitPlaced) and first_event in known
        return known[first_event] if is_known else self._remaining(after)

    def excess_of(self, network: Network, left: Curves | None = None) -> int:
        """How many steps more energy a later network needs than is projected now."""
        return round((self._projected_energy(network, left) - self._energy) / (ENERGY_STEP * self.problem.heat))

    def _projected_energy(self, network: Network, left: Curves | None) -> float:
        """Heating, plus each utility's duty times its weight, plus stranded heat. No match at ΔTmin makes it fall."""
        utilities = self.problem.available
        drawn = [network.drawn.get(utility.name) or 0.0 for utility in utilities]
        energy = sum(load for utility, load in zip(utilities, drawn, strict=True) if utility.kind == "hot")
        energy += float(self._weights @ drawn)
        if left is not None:
            energy += left.hot + float(self._weights @ left.mix.loads) + stranded(left)
        return energy

    def is_at_pinch(self, match: UnitPlaced) -> bool:
        def is_there(place: Place, pinch: PinchStreams) -> bool:
            for piece, _, _ in pinch.incoming + pinch.outgoing:
                at = piece.start if starts_at_inlet(piece.stream, pinch.side) else piece.end - match.load
                if (piece.stream.name, piece.line_number) == (place.stream, place.line):
                    return abs(at - place.offset) <= self.problem.least_piece
            return False

        return any(is_there(match.hot, pinch) and is_there(match.cold, pinch) for pinch in self.pinches)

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
