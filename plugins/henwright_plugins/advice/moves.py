"""A move, and the simplest request that makes exactly a given match or split.

Requests are tried from the plainest to the most exact, and the first that resolves to what is wanted is the one shown.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from attrs import asdict, evolve

from henwright_core.actions.locating import Side
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.slots import Pairing
from henwright_core.actions.splitting import SplitRequest, resolve_split
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.events import DesignEvent, UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import Piece
from henwright_core.pinch.curves import Curves
from henwright_core.problem.profile import temperature_at
from henwright_core.problem.streams import Stream

SMALLEST_SHARE = 0.05
"""No branch is offered with less of its stream than this, nor a part duty that takes or leaves less of the smaller."""
IDENTITY_DECIMALS = 10
"""Matches are the same if their duties and places, as shares of all the streams' duty, agree to so many decimals."""
ROUNDING = 1e-12
"""A figure that is this close to a shorter one, as a share of it, is typed as the shorter."""


class Move(NamedTuple):
    """`action` is the name of the session's method that makes it, and `arguments` are that method's."""

    action: str
    arguments: dict[str, Any]
    events: tuple[DesignEvent, ...]
    side: Side | None = None
    reason: str = ""
    is_pinch_match: bool = False

    @property
    def matches(self) -> list[UnitPlaced]:
        return [event for event in self.events if isinstance(event, UnitPlaced)]

    def followed_by(self, other: "Move") -> "Move":
        then = [*self.arguments.get("then", ()), (other.action, other.arguments)]
        return self._replace(arguments=self.arguments | {"then": then}, events=self.events + other.events)

    def identity(self, heat: float) -> object:
        """It is equal for moves that do the same, however they are asked for."""

        def of(event: DesignEvent) -> object:
            if not isinstance(event, UnitPlaced):
                return event.describe()
            shares = (round(kw / heat, IDENTITY_DECIMALS) for kw in (event.load, event.hot.offset, event.cold.offset))
            return event.hot.stream, event.hot.line, event.cold.stream, event.cold.line, *shares

        return frozenset(map(of, self.events))


def ticks_off(network: Network, sides: Iterable[tuple[Place, float]]) -> Message:
    """Each of the `sides` that it finishes is the place at which that starts, with its duty."""
    parts = [_part(network, place, duty) for place, duty in sides]
    return Message("suggestion.tick_off", "This match ticks off {parts:and}.", parts=parts)


def _part(network: Network, place: Place, duty: float) -> str:
    """A whole stream or branch needs only its name."""
    if not isinstance(stream := network.problem.by_name[place.stream], Stream):
        return place.stream
    line = network.lines(stream)[place.line]
    if duty >= line.load - network.problem.least_piece:
        return line.label
    inlet, outlet = (temperature_at(stream.profile, line.place(at)) for at in (place.offset, place.offset + duty))
    if abs(inlet - outlet) <= tolerances.TEMPERATURE:
        return Message("suggestion.isothermal_part", "a part of {name} at {level:°C}", name=line.label, level=inlet)
    return Message(
        "suggestion.part",
        "the part of {name} from {inlet:°C bare} to {outlet:°C}",
        name=line.label,
        inlet=inlet,
        outlet=outlet,
    )


def tidy(value: float) -> float:
    """Without the last digits, which are rounding.

    >>> tidy(600.0000000001), tidy(200 / 3)
    (600.0, 66.66666666667)
    """
    short = float(f"{value:.9g}")
    return short if abs(short - value) <= ROUNDING * abs(value) else float(f"{value:.13g}")


def _tidy_place(network: Network, at: float) -> float:
    return tidy(at) if at > network.problem.least_piece else 0.0


def _move(action: str, request: MatchRequest | SplitRequest, event: DesignEvent) -> Move:
    arguments = {key: value for key, value in asdict(request).items() if value is not None}
    return Move(action, arguments, (event,), request.side)


def match_at(pairing: Pairing, load: float) -> UnitPlaced:
    return UnitPlaced(pairing.network.next_name(), load, pairing.hot.place(load), pairing.cold.place(load))


def match_move(network: Network, curves: Curves, wanted: UnitPlaced, *plain: MatchRequest) -> Move | None:
    """By a `plain` request, or by one with its duty, or else with its ends pinned."""
    for request in _match_requests(network, wanted, plain):
        with suppress(StepRefused):
            made = resolve_match(network, curves, request)
            gaps = made.load - wanted.load, made.hot.offset - wanted.hot.offset, made.cold.offset - wanted.cold.offset
            same_lines = (made.hot.line, made.cold.line) == (wanted.hot.line, wanted.cold.line)
            if same_lines and max(map(abs, gaps)) <= network.problem.least_piece:
                return _move("match", request, made)
    return None


def _match_requests(network: Network, wanted: UnitPlaced, plain: Sequence[MatchRequest]) -> Iterator[MatchRequest]:
    yield from plain
    yield from (evolve(request, load=tidy(wanted.load)) for request in plain)
    places: dict[str, Any] = {
        f"{kind}_at": network.lines(stream)[place.line].place(place.offset)
        for kind, place in (("hot", wanted.hot), ("cold", wanted.cold))
        if isinstance(stream := network.problem.by_name[place.stream], Stream)
    }
    short: dict[str, Any] = {key: _tidy_place(network, at) for key, at in places.items()}
    hot, cold = (network.touched[p.stream][p.line].label if p.line else p.stream for p in (wanted.hot, wanted.cold))
    yield MatchRequest(hot=hot, cold=cold, load=tidy(wanted.load), **short)
    yield MatchRequest(hot=hot, cold=cold, load=wanted.load, **places)


def split_move(
    network: Network,
    curves: Curves,
    piece: Piece,
    fractions: Sequence[float],
    loads: Sequence[float] | None,
    sides: Sequence[Side | None],
) -> Move | None:
    """By its fractions and one of those sides, or with its duty too, or else with its place pinned."""
    label, at = piece.line.label, piece.line.place(piece.start)
    exact = SplitRequest(stream=label, fractions=fractions, loads=loads, load=None if loads else piece.load, at=at)
    plain = SplitRequest(stream=label, fractions=list(map(tidy, fractions)), loads=loads and list(map(tidy, loads)))
    with_duty = evolve(plain, load=exact.load and tidy(exact.load))
    try:
        wanted = resolve_split(network, curves, exact).apply(network).lines(piece.stream)
    except StepRefused:
        return None
    by_side = [evolve(request, side=side) for request in (plain, with_duty) for side in sides]
    for request in *by_side, evolve(with_duty, at=_tidy_place(network, at)), exact:
        with suppress(StepRefused):
            made = resolve_split(network, curves, request)
            lines = zip(made.apply(network).lines(piece.stream), wanted, strict=True)
            if max(max(abs(a.start - b.start), abs(a.load - b.load)) for a, b in lines) <= network.problem.least_piece:
                return _move("split", request, made)
    return None
