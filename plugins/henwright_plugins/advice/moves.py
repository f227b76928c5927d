"""A move: the simplest requests that make it, their events, and why it is offered."""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

from attrs import asdict, evolve

from henwright_core.actions.locating import Side
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.splitting import SplitRequest
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import DesignEvent, UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_core.pinch.curves import Curves
from henwright_core.problem.streams import Stream

AT_PINCH = "; a pinch match"


class Move(NamedTuple):
    """`action` is the name of the session's method that makes it, and `arguments` are that method's."""

    action: str
    arguments: dict[str, Any]
    events: tuple[DesignEvent, ...]
    side: Side | None
    reason: str

    @property
    def units(self) -> list[UnitPlaced]:
        return [event for event in self.events if isinstance(event, UnitPlaced)]

    def made_on(self, network: Network) -> Network:
        return reduce(lambda built, event: event.apply(built), self.events, network)

    def followed_by(self, other: "Move") -> "Move":
        then = [*self.arguments.get("then", ()), (other.action, other.arguments)]
        return self._replace(arguments=self.arguments | {"then": then}, events=self.events + other.events)

    def mark(self, heat: float) -> object:
        """Equal for moves that do the same."""

        def of(event: DesignEvent) -> object:
            if not isinstance(event, UnitPlaced):
                return event.describe()
            return round(event.load / heat, 10), *(
                (place.stream, place.line, round(place.offset / heat, 10)) for place in (event.hot, event.cold)
            )

        return frozenset(map(of, self.events))


def tidy(value: float) -> float:
    """Without the last digits, which are rounding.

    >>> tidy(600.0000000001), tidy(200 / 3)
    (600.0, 66.66666666667)
    """
    short = float(f"{value:.9g}")
    return short if abs(short - value) <= 1e-12 * abs(value) else float(f"{value:.13g}")


def given(request: MatchRequest | SplitRequest) -> dict[str, Any]:
    return {key: value for key, value in asdict(request).items() if value is not None}


def label_of(network: Network, place: Place) -> str:
    return network.touched[place.stream][place.line].label if place.line else place.stream


def match_move(network: Network, curves: Curves, wanted: UnitPlaced, *plain: MatchRequest) -> Move | None:
    """The move that makes exactly this unit: by a `plain` request, or one with its load, or with its ends pinned."""
    for asked in _requests(network, wanted, plain):
        with suppress(StepRefused):
            event = resolve_match(network, curves, asked)
            gaps = (
                event.load - wanted.load,
                event.hot.offset - wanted.hot.offset,
                event.cold.offset - wanted.cold.offset,
            )
            same_lines = (event.hot.line, event.cold.line) == (wanted.hot.line, wanted.cold.line)
            if same_lines and max(map(abs, gaps)) <= network.problem.least_piece:
                return Move("match", given(asked), (event,), asked.side, "")
    return None


def _requests(network: Network, wanted: UnitPlaced, plain: tuple[MatchRequest, ...]) -> Iterator[MatchRequest]:
    yield from plain
    yield from (evolve(request, load=tidy(wanted.load)) for request in plain)
    places: dict[str, Any] = {
        f"{kind}_at": network.lines(stream)[place.line].place(place.offset)
        for kind, place in (("hot", wanted.hot), ("cold", wanted.cold))
        if isinstance(stream := network.problem.by_name[place.stream], Stream)
    }
    pinned = MatchRequest(hot=label_of(network, wanted.hot), cold=label_of(network, wanted.cold), load=wanted.load)
    short: dict[str, Any] = {key: tidy(at) * (at > network.problem.least_piece) for key, at in places.items()}
    yield evolve(pinned, load=tidy(wanted.load), **short)
    yield evolve(pinned, **places)
