"""The positions at which a next match is worth trying."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from henwright_core.actions.locating import Side, first_piece, sides_of, starts_at_inlet
from henwright_core.actions.placing import MatchRequest, pairings
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.advice.outlook import Outlook
from henwright_core.advice.pinch_rules import meeting
from henwright_core.basics.errors import StepRefused
from henwright_core.network.pieces import Piece


class Position(NamedTuple):
    """`request` is the plain command that means it, if one does."""

    pairing: Pairing
    side: Side | None = None
    request: MatchRequest | None = None


def positions(outlook: Outlook, every_end: bool) -> list[Position]:
    """First those that a plain command means, then those at the remaining problem's own pinches.

    With `every_end`, also those at the ends of its regions that are not pinched.
    """
    count = len(outlook.curves.regions)
    options: list[tuple[Side | None, int | None]] = [("above", None), ("below", None)]
    options += [(side, region + 1) for region in range(count) if count > 2 for side in sides_of(outlook.curves, region)]
    found: dict[tuple[Slot, Slot], Position] = {}
    for hot in outlook.first_slots["hot"]:
        for cold in outlook.first_slots["cold"]:
            outlook.pause()
            before = len(found)
            for side, region in [*options, (None, None)]:
                request = MatchRequest(hot=hot, cold=cold, side=side, region=region)
                with suppress(StepRefused):
                    if side is not None or len(found) == before:
                        pairing = pairings(outlook.network, outlook.curves, request)[0]
                        found.setdefault((pairing.hot, pairing.cold), Position(pairing, side, request))
    for side, pieces in outlook.fronts:
        pinched = every_end or meeting(outlook.problem, pieces, side) is not None
        for pairing in _in_front(outlook, side, pieces) if pinched else ():
            if (pairing.hot.stream, pairing.cold.stream) not in outlook.problem.forbidden:
                found.setdefault((pairing.hot, pairing.cold), Position(pairing, side))
    return list(found.values())


def inlets(outlook: Outlook, tried: set[tuple[str, str]]) -> Iterator[Position]:
    """A pair that works nowhere else may still work from its two inlets, where the driving force is greatest."""
    bought = {utility.name for utility in outlook.problem.available}
    for hot, cold in product(*(outlook.first_slots[kind].values() for kind in ("hot", "cold"))):
        allowed = (hot.stream, cold.stream) not in outlook.problem.forbidden and not {
            hot.stream,
            cold.stream,
        } <= bought
        if allowed and (hot.label, cold.label) not in tried:
            yield Position(Pairing(outlook.network, hot, cold))


def _in_front(outlook: Outlook, side: Side, pieces: list[Piece]) -> Iterator[Pairing]:
    lines: dict[tuple[str, int], list[Piece]] = {}
    for piece in pieces:
        lines.setdefault((piece.stream.name, piece.line_number), []).append(piece)
    firsts = [first_piece(own, side) for own in lines.values()]
    hots, colds = (
        [Slot.on(p, starts_at_inlet(p.stream, side)) for p in firsts if p.stream.kind == kind]
        for kind in ("hot", "cold")
    )
    yield from (Pairing(outlook.network, hot, cold) for hot in hots for cold in colds)
    for utility in outlook.problem.available:
        if outlook.left is not None and any(outlook.left.loads_by_region[utility.name]):
            bought = Slot.of_utility(outlook.network, utility)
            for slot in (Slot.on(piece, False) for piece in pieces if piece.stream.kind != utility.kind):
                yield Pairing(outlook.network, *((bought, slot) if utility.kind == "hot" else (slot, bought)))
