"""Where an energy penalty comes from: the heat that crosses each pinch, exchanger by exchanger."""

from collections.abc import Sequence
from typing import cast

from attrs import frozen

from henwright_core.network.exchanger import side_of
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.profile import Cut, heat_above
from henwright_core.problem.streams import Stream


@frozen
class Crossing:
    """One exchanger's part, in kW. `across` is negative where it carries heat upwards, closer than ΔTmin."""

    name: str
    across: float = 0.0
    heating_below: float = 0.0
    cooling_above: float = 0.0


@frozen
class CrossPinch:
    """The energy penalty, `total`, as seen at one pinch; a threshold problem's is the end that needs no utility.

    It is the sum of the `units`, of `mixing` branches from either side of the pinch, and of what the
    `unmatched` parts will have to pass across, less what the target already has for `forbidden` matches.
    """

    shifted: float
    units: Sequence[Crossing]
    mixing: dict[str, float]
    unmatched: float
    forbidden: float
    total: float


def cross_pinch(network: Network, curves: Curves, left: Curves | None) -> list[CrossPinch]:
    """`curves` are the whole problem's, and `left` the remaining problem's."""
    return [across_level(network, curves, left, cut) for cut in levels_of_no_flow(curves)]


def levels_of_no_flow(curves: Curves) -> list[Cut]:
    """The process pinches; or for a threshold problem, the end that needs no utility."""
    cascade = curves.cascade
    levels = cascade.process_pinches(cascade.hot)
    if not levels:
        rows = cascade.process
        levels = [int(cascade.ladder.last[rows].max() if cascade.hot else cascade.ladder.first[rows].min())]
    return list(map(cascade.ladder.cut, levels))


def across_level(network: Network, curves: Curves, left: Curves | None, cut: Cut) -> CrossPinch:
    problem = network.problem
    unexplained = {s.name: heat_above(s.profile, cut, problem.shift(s)) for s in problem.streams}

    def tidy(heat: float) -> float:
        return heat if abs(heat) > curves.cascade.noise else 0.0

    def above(place: Place, load: float) -> float | None:
        stream = problem.by_name[place.stream]
        if not isinstance(stream, Stream):
            return None
        heat = heat_above(side_of(network, place, load), cut, problem.shift(stream))
        unexplained[stream.name] -= heat
        return heat

    units = []
    for unit in network.in_order():
        hot, cold = above(unit.hot, unit.load), above(unit.cold, unit.load)
        if hot is None:
            units.append(Crossing(unit.name, heating_below=tidy(unit.load - (cold or 0.0))))
        elif cold is None:
            units.append(Crossing(unit.name, cooling_above=tidy(hot)))
        else:
            units.append(Crossing(unit.name, across=tidy(hot - cold)))
    unmatched, mixing = left.hot if left else 0.0, {}
    for stream in problem.streams:
        sign = 1 if stream.kind == "hot" else -1
        heat = sum(heat_above(piece.profile, cut, problem.shift(stream)) for piece in pieces_of(network, stream))
        unmatched += sign * heat
        if stream.soft:  # What the target leaves of it is no penalty.
            unmatched -= sign * heat_above(stream.profile, cut, problem.shift(stream))
            if used := curves.problem.by_name.get(stream.name):
                unmatched += sign * heat_above(cast(Stream, used).profile, cut, problem.shift(stream))
        if lost := tidy(sign * (unexplained[stream.name] - heat)):
            mixing[stream.name] = lost
    forbidden = tidy(curves.hot - curves.cascade.hot)
    total = sum(u.across + u.heating_below + u.cooling_above for u in units) + sum(mixing.values()) + unmatched
    return CrossPinch(cut.shifted, units, mixing, tidy(unmatched), forbidden, tidy(total - forbidden))
