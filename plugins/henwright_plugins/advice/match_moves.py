"""The matches worth making next, each with the simplest request that makes it."""

from collections.abc import Iterator

from henwright_core.actions.placing import MatchRequest
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics.text import listed, number
from henwright_core.maths import search
from henwright_core.network.events import UnitPlaced
from henwright_core.problem.streams import Stream
from henwright_plugins.advice.moves import AT_PINCH, Move, match_move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.positions import Position, last_resorts, positions

SLIVER = 0.05
"""A part load under this share of its smaller stream is not worth a unit, nor is one that leaves so little."""


def match_moves(outlook: Outlook, hot: str, cold: str) -> Iterator[Move]:
    found = False
    for position in positions(outlook, hot, cold):
        for move in _matches(outlook, position):
            found = True
            yield move
    for position in () if found else last_resorts(outlook, hot, cold):
        yield from _matches(outlook, position)


def _matches(outlook: Outlook, position: Position) -> Iterator[Move]:
    outlook.pause()
    pairing, _, request = position
    tick_off, noise = pairing.tick_off, outlook.curves.cascade.no_flow
    sides = [outlook.problem.by_name[slot.stream] for slot in (pairing.hot, pairing.cold)]
    if any(getattr(side, "soft", False) for side in sides) and not all(isinstance(side, Stream) for side in sides):
        return  # It needs no heater or cooler.
    least = max(SLIVER * min(side.heat for side in sides if isinstance(side, Stream)), 100 * noise)
    most = pairing.largest_load(tick_off) if tick_off > 0 else None
    if most is None:
        return
    # A plain command's tick-off stops at the problem's own pinch. Any other may stop at a passing one.
    reached = [slot for slot in (pairing.hot, pairing.cold) if slot.tick_off <= most + noise]
    done = [slot.label for slot in reached if request is not None or _is_whole_gap(outlook, slot)]
    if most < least and not done:
        return

    def penalty(load: float) -> float:
        return outlook.penalty_of(_event(pairing, load))

    costs = penalty(most)
    if done:
        yield from _match(outlook, position, most, f"Ticks off {listed(done)}")
    elif reached:
        yield from _match(outlook, position, most, f"Takes {listed(s.label for s in reached)} as far as the next pinch")
    elif tick_off - most >= least:
        yield from _match(outlook, position, most, f"The most that keeps the approach at {number(pairing.limit)} K")
    free = search.onset(penalty, least, most, costs, noise) if costs > 4 * noise else None
    if free and tick_off - free >= least and not pairing.fault(free):
        yield from _match(outlook, position, free, "The largest load that costs no energy")


def _match(outlook: Outlook, position: Position, load: float, reason: str) -> Iterator[Move]:
    pairing, side, request = position
    wanted = _event(pairing, load)
    plain = request or MatchRequest(hot=pairing.hot.label, cold=pairing.cold.label, side=side)
    if move := match_move(outlook.network, outlook.curves, wanted, plain):
        yield move._replace(side=side, reason=reason + AT_PINCH * outlook.is_at_pinch(wanted))


def _is_whole_gap(outlook: Outlook, slot: Slot) -> bool:
    stream = outlook.problem.by_name[slot.stream]
    gaps = outlook.network.lines(stream)[slot.line].gaps if isinstance(stream, Stream) else ()
    return any(a <= slot.anchor <= b and b - a <= slot.tick_off + outlook.problem.least_piece for a, b in gaps)


def _event(pairing: Pairing, load: float) -> UnitPlaced:
    return UnitPlaced(pairing.network.next_name(), load, pairing.hot.place(load), pairing.cold.place(load))
