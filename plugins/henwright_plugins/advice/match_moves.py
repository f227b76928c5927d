"""The matches worth making between a pair of streams.

The pair is tried on each side of each pinch, at the largest duty up to tick-off that keeps the approach; and, if that
costs energy, at the largest duty that does not. Failing those, it is tried at a region's open end and from its inlets.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product
from typing import NamedTuple

from henwright_core.actions.locating import Side, sides_of, starts_at_inlet
from henwright_core.actions.pinch_rules import Front
from henwright_core.actions.placing import MatchRequest, pairings
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.maths import search
from henwright_core.problem.streams import Stream
from henwright_plugins.advice.moves import SMALLEST_SHARE, Move, match_at, match_move, ticks_off
from henwright_plugins.advice.outlook import Outlook

LEAST_PENALTY = 4
"""A match costs energy if its penalty is over this many times the cascade's tolerance, as in the analysis."""


class MatchPosition(NamedTuple):
    """`request` is the plain command that means it, if one does."""

    pairing: Pairing
    side: Side | None = None
    request: MatchRequest | None = None


def match_moves(outlook: Outlook, hot: str, cold: str) -> Iterator[Move]:
    at_pinches: dict[tuple[Slot, Slot], MatchPosition] = {}
    for position in chain(_plainly_meant(outlook, hot, cold), _in_fronts(outlook, hot, cold, pinched=True)):
        at_pinches.setdefault((position.pairing.hot, position.pairing.cold), position)
    is_found = False
    for positions in at_pinches.values(), _last_resorts(outlook, hot, cold):
        for position in () if is_found else positions:
            for move in _moves_at(outlook, position):
                is_found = True
                yield move


def _plainly_meant(outlook: Outlook, hot: str, cold: str) -> Iterator[MatchPosition]:
    """Where a command with a side, or a side and a region, would put the match; or failing those, one with neither."""
    count, is_found = len(outlook.curves.regions), False
    options: list[tuple[Side | None, int | None]] = [("above", None), ("below", None)]
    options += [(side, region + 1) for region in range(count) if count > 2 for side in sides_of(outlook.curves, region)]
    for side, region in [*options, (None, None)]:
        request = MatchRequest(hot=hot, cold=cold, side=side, region=region)
        with suppress(StepRefused):
            if side is not None or not is_found:
                yield MatchPosition(pairings(outlook.network, outlook.curves, request)[0], side, request)
                is_found = True


def _last_resorts(outlook: Outlook, hot: str, cold: str) -> Iterator[MatchPosition]:
    yield from _in_fronts(outlook, hot, cold, pinched=False)
    slots = outlook.first_slots["hot"][hot], outlook.first_slots["cold"][cold]
    if (slots[0].stream, slots[1].stream) not in outlook.problem.barred:
        yield MatchPosition(Pairing(outlook.network, *slots))


def _in_fronts(outlook: Outlook, hot: str, cold: str, *, pinched: bool) -> Iterator[MatchPosition]:
    def slots(front: Front, kind: str, label: str) -> list[Slot]:
        utilities = {utility.name: utility for utility in front.utilities if utility.name in (hot, cold)}
        if label in utilities:
            return [Slot.of_utility(outlook.network, utilities[label])]
        if utilities:  # A heater or cooler goes at the outlet of a piece.
            return [Slot.on(piece, at_inlet=False) for piece in front.pieces if piece.line.label == label]
        return [Slot.on(p, starts_at_inlet(p.stream, front.side)) for p in front.firsts[kind] if p.line.label == label]

    for front in (front for front in outlook.fronts if bool(front.pinch) == pinched):
        for hot_slot, cold_slot in product(slots(front, "hot", hot), slots(front, "cold", cold)):
            if (hot_slot.stream, cold_slot.stream) not in outlook.problem.barred:
                yield MatchPosition(Pairing(outlook.network, hot_slot, cold_slot), front.side)


def _moves_at(outlook: Outlook, position: MatchPosition) -> Iterator[Move]:
    outlook.pause()
    pairing, side, request = position
    for load, reason in _duties(outlook, pairing, is_plain=request is not None):
        wanted = match_at(pairing, load)
        plain = request or MatchRequest(hot=pairing.hot.label, cold=pairing.cold.label, side=side)
        if move := match_move(outlook.network, outlook.curves, wanted, plain):
            yield move._replace(side=side, reason=reason, is_pinch_match=outlook.is_at_pinch(wanted))


def _duties(outlook: Outlook, pairing: Pairing, is_plain: bool) -> Iterator[tuple[float, str]]:
    """Each duty that is worth offering there, with the reason."""
    slots, tick_off, noise = (pairing.hot, pairing.cold), pairing.tick_off, outlook.curves.cascade.no_flow
    streams = [side for slot in slots if isinstance(side := outlook.problem.by_name[slot.stream], Stream)]
    if len(streams) == 1 and streams[0].soft:
        return  # It needs no heater or cooler.
    if tick_off <= 0 or (most := pairing.largest_load(tick_off)) is None:
        return
    least = max(SMALLEST_SHARE * min(stream.heat for stream in streams), outlook.least_heat)
    # A plain command's tick-off stops at the problem's own pinch. Any other may stop at a passing one.
    reached = [slot for slot in slots if slot.tick_off <= most + noise]
    ticked_off = [(slot.place(most), most) for slot in reached if is_plain or _is_whole_gap(outlook, slot)]
    if most < least and not ticked_off:
        return

    def penalty(load: float) -> float:
        return outlook.penalty_of(match_at(pairing, load))

    at_most = penalty(most)
    if ticked_off:
        yield most, ticks_off(outlook.network, ticked_off)
    elif reached:
        yield (
            most,
            Message(
                "suggestion.to_next_pinch",
                "This match takes {streams:and} as far as the next pinch of the remaining problem.",
                streams=[slot.label for slot in reached],
            ),
        )
    elif tick_off - most >= least:
        yield (
            most,
            Message(
                "suggestion.approach_limited",
                "This is the largest duty that keeps the minimum approach of {approach:K}.",
                approach=pairing.limit,
            ),
        )
    free = search.onset(penalty, least, most, at_most, noise) if at_most > LEAST_PENALTY * noise else None
    if free and tick_off - free >= least and not pairing.fault(free):
        yield free, Message("suggestion.no_energy_penalty", "This is the largest duty that adds no energy penalty.")


def _is_whole_gap(outlook: Outlook, slot: Slot) -> bool:
    stream = outlook.problem.by_name[slot.stream]
    gaps = outlook.network.lines(stream)[slot.line].gaps if isinstance(stream, Stream) else ()
    return any(a <= slot.anchor <= b and b - a <= slot.tick_off + outlook.problem.least_piece for a, b in gaps)
