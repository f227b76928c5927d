"""Where a unit could go: a slot on each side, fixed at one end and growing with the load."""

from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.exchangers.zones import Zone, approach_fault, closest, keeps_approach, zones_of
from henwright_core.maths import search
from henwright_core.network.exchanger import side_of
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import Piece
from henwright_core.problem.profile import temperature_at
from henwright_core.problem.streams import Utility

_APPROACH_SLACK = tolerances.TEMPERATURE / 1000
"""How far under its limit, in K, the approach may be at the largest load: only by rounding."""
_DIGITS = 13
"""That load is rounded to so many digits, so that a round figure which bisection just misses is given as such."""


class Slot(NamedTuple):
    """`anchor` is the offset of the unit's inlet if `at_inlet`, or else of its outlet.

    `tick_off` is the load that finishes the piece up to the next pinch; `room` is all that would fit.
    """

    label: str
    stream: str
    line: int
    anchor: float
    at_inlet: bool
    tick_off: float
    room: float

    @classmethod
    def on(cls, piece: Piece, at_inlet: bool, anchor: float | None = None) -> "Slot":
        if anchor is None:
            anchor = piece.start if at_inlet else piece.end
        if at_inlet:
            tick_off, room = piece.end - anchor, piece.gap[1] - anchor
        else:
            tick_off, room = anchor - piece.start, anchor - piece.gap[0]
        return cls(piece.line.label, piece.stream.name, piece.line_number, anchor, at_inlet, tick_off, room)

    @classmethod
    def of_utility(cls, network: Network, utility: Utility) -> "Slot":
        left = network.load_left(utility)
        return cls(utility.name, utility.name, 0, 0.0, True, left, left)

    def place(self, load: float) -> Place:
        return Place(self.stream, self.anchor if self.at_inlet else max(0.0, self.anchor - load), self.line)


class Pairing(NamedTuple):
    """A slot on each side: a unit whose position is fixed, and whose load is still to be chosen."""

    network: Network
    hot: Slot
    cold: Slot

    @property
    def tick_off(self) -> float:
        return min(self.hot.tick_off, self.cold.tick_off)

    @property
    def room(self) -> float:
        return min(self.hot.room, self.cold.room)

    @property
    def limit(self) -> float:
        problem = self.network.problem
        return problem.least_approach(problem.by_name[self.hot.stream], problem.by_name[self.cold.stream])

    def zones(self, load: float) -> tuple[Zone, ...]:
        return zones_of(*(side_of(self.network, slot.place(load), load) for slot in (self.hot, self.cold)))

    def is_feasible(self, load: float) -> bool:
        return keeps_approach(self.zones(load), self.limit)

    def fault(self, load: float) -> Message | None:
        return approach_fault(self.hot.label, self.cold.label, self.zones(load), self.limit)

    def largest_load(self, most: float) -> float | None:
        """The largest load up to `most` that keeps the approach."""
        if self.is_feasible(most):
            return most
        least = self.limit - _APPROACH_SLACK
        load = search.largest(lambda load: closest(self.zones(load))[0] >= least, most)
        return load and float(f"{load:.{_DIGITS}g}")

    def span(self, slot: Slot) -> tuple[float, float]:
        """The temperatures between which a slot on a stream has room, in the direction of flow."""
        stream = self.network.problem.stream(slot.stream)
        line, start = self.network.lines(stream)[slot.line], slot.place(slot.room).offset
        inlet, outlet = (temperature_at(stream.profile, line.place(offset)) for offset in (start, start + slot.room))
        return inlet, outlet

    def fixed_temperature(self, slot: Slot) -> float:
        """At the end of a slot on a stream that does not move with the duty."""
        return self.span(slot)[0 if slot.at_inlet else 1]
