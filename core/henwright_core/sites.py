"""Where a unit could go: a site on each side, fixed at one end and growing with the load."""

import math
from typing import NamedTuple

from henwright_core import search, tolerances
from henwright_core.exchanger import Zone, approach_fault, closest, side_of, zones_of
from henwright_core.network import Network, Place
from henwright_core.pieces import Piece
from henwright_core.profile import temperature_at
from henwright_core.streams import Utility
from henwright_core.text import number


class Site(NamedTuple):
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
    def on(cls, piece: Piece, at_inlet: bool, anchor: float | None = None) -> "Site":
        if anchor is None:
            anchor = piece.start if at_inlet else piece.end
        if at_inlet:
            tick_off, room = piece.end - anchor, piece.gap[1] - anchor
        else:
            tick_off, room = anchor - piece.start, anchor - piece.gap[0]
        return cls(piece.line.label, piece.stream.name, piece.line_number, anchor, at_inlet, tick_off, room)

    @classmethod
    def of_utility(cls, network: Network, utility: Utility) -> "Site":
        limit = math.inf if utility.max_load is None else utility.max_load
        left = max(0.0, limit - (network.drawn.get(utility.name) or 0.0))
        return cls(utility.name, utility.name, 0, 0.0, True, left, left)

    def place(self, load: float) -> Place:
        return Place(self.stream, self.anchor if self.at_inlet else max(0.0, self.anchor - load), self.line)


class Pairing(NamedTuple):
    network: Network
    hot: Site
    cold: Site

    @property
    def tick_off(self) -> float:
        return min(self.hot.tick_off, self.cold.tick_off)

    @property
    def limit(self) -> float:
        problem = self.network.problem
        return problem.least_approach(problem.by_name[self.hot.stream], problem.by_name[self.cold.stream])

    def zones(self, load: float) -> tuple[Zone, ...]:
        return zones_of(*(side_of(self.network, site.place(load), load) for site in (self.hot, self.cold)))

    def fault(self, load: float) -> str | None:
        return approach_fault(self.hot.label, self.cold.label, self.zones(load), self.limit)

    def largest_load(self, most: float) -> float | None:
        """The largest load up to `most` that keeps the approach."""
        if self.fault(most) is None:
            return most
        least = self.limit - tolerances.TEMPERATURE / 1000
        load = search.largest(lambda load: closest(self.zones(load))[0] >= least, most)
        return load and float(f"{load:.13g}")

    def stretch(self, site: Site) -> str:
        """The temperatures between which a site has room."""
        stream = self.network.problem.stream(site.stream)
        line, start = self.network.lines(stream)[site.line], site.place(site.room).offset
        ends = (temperature_at(stream.profile, line.place(offset)) for offset in (start, start + site.room))
        return "from {} to {} °C".format(*map(number, ends))
