"""The matches worth making next, each with the simplest request that makes it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from attrs import evolve

from henwright_core.actions.locating import starts_at_inlet
from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.advice.moves import Move, given, tidy
from henwright_core.advice.outlook import Outlook
from henwright_core.advice.positions import Position, inlets, positions
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.maths import search
from henwright_core.network.events import UnitPlaced
from henwright_core.problem.streams import Stream

SLIVER = 0.05
"""A part load under this share of its smaller stream is not worth a unit, unless nothing else is free of penalty."""


def match_moves(outlook: Outlook, *, can_split: bool) -> list[Move]:
    """The search widens until a match is free of penalty, or there are both matches and a split to offer."""
    matches: list[tuple[Move, bool]] = []
    for every_end, sliver in (False, SLIVER), (True, SLIVER), (True, 0.0):
        if not (matches and can_split) and not any(free for _, free in matches):
            matches = [pair for at in positions(outlook, every_end) for pair in _matches(outlook, at, sliver)]
    tried = {(move.arguments["hot"], move.arguments["cold"]) for move, _ in matches}
    matches += [pair for at in inlets(outlook, tried) for pair in _matches(outlook, at, SLIVER)]
    distinct: dict[object, Move] = {}
    for move, _ in matches:
        assert isinstance(move.event, UnitPlaced)
        places = move.event.hot, move.event.cold
        heats = [round(x / outlook.problem.heat, 10) for x in (move.event.load, *(p.offset for p in places))]
        distinct.setdefault((*((p.stream, p.line) for p in places), *heats), move)
    return list(distinct.values())


def _matches(outlook: Outlook, position: Position, sliver: float) -> Iterator[tuple[Move, bool]]:
    """The moves at one position, each with whether it is free of penalty."""
    outlook.pause()
    pairing, _, request = position
    tick_off, noise = pairing.tick_off, outlook.curves.cascade.no_flow
    sides = [outlook.problem.by_name[slot.stream] for slot in (pairing.hot, pairing.cold)]
    heats = [side.heat for side in sides if isinstance(side, Stream)]
    least = max(sliver * min(heats) * (len(heats) == 2), tolerances.SAVED * tick_off, 100 * noise)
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
        reason = f"Ticks off {listed(done)}"
    elif reached:
        reason = f"Takes {listed(slot.label for slot in reached)} as far as the next pinch"
    else:
        reason = f"The most that keeps the approach at {number(pairing.limit)} K"
    yield from ((move, costs <= 4 * noise) for move in _match(outlook, position, most, reason))
    if costs > 4 * noise and (free := search.onset(penalty, least, most, costs, noise)) and not pairing.fault(free):
        reason = "The largest load that costs no energy"
        yield from ((move, True) for move in _match(outlook, position, free, reason))


def _is_whole_gap(outlook: Outlook, slot: Slot) -> bool:
    stream = outlook.problem.by_name[slot.stream]
    gaps = outlook.network.lines(stream)[slot.line].gaps if isinstance(stream, Stream) else ()
    return any(a <= slot.anchor <= b and b - a <= slot.tick_off + outlook.problem.least_piece for a, b in gaps)


def _event(pairing: Pairing, load: float) -> UnitPlaced:
    return UnitPlaced(pairing.network.next_name(), load, pairing.hot.place(load), pairing.cold.place(load))


def _match(outlook: Outlook, position: Position, load: float, reason: str) -> Iterator[Move]:
    """The move, by the simplest request that makes exactly this unit."""
    pairing, side, request = position
    wanted = _event(pairing, load)
    plain = request or MatchRequest(hot=pairing.hot.label, cold=pairing.cold.label, side=side)
    places: dict[str, Any] = {
        f"{kind}_at": outlook.network.lines(outlook.problem.stream(place.stream))[place.line].place(place.offset)
        for kind, place in (("hot", wanted.hot), ("cold", wanted.cold))
        if all(place.stream != utility.name for utility in outlook.problem.available)
    }
    pinned = MatchRequest(hot=plain.hot, cold=plain.cold, load=load, **places)
    short: dict[str, Any] = {key: tidy(value) * (value > outlook.problem.least_piece) for key, value in places.items()}
    for asked in plain, evolve(plain, load=tidy(load)), evolve(pinned, load=tidy(load), **short), pinned:
        with suppress(StepRefused):
            event = resolve_match(outlook.network, outlook.curves, asked)
            if _same(outlook, event, wanted):
                yield Move("match", given(asked), event, side, reason + _at_pinch(outlook, pairing))
                return


def _same(outlook: Outlook, one: UnitPlaced, other: UnitPlaced) -> bool:
    gaps = one.load - other.load, one.hot.offset - other.hot.offset, one.cold.offset - other.cold.offset
    lines = (one.hot.line, one.cold.line) == (other.hot.line, other.cold.line)
    return lines and max(map(abs, gaps)) <= outlook.problem.least_piece


def _at_pinch(outlook: Outlook, pairing: Pairing) -> str:
    for met in outlook.meetings:
        slots = [
            Slot.on(end.piece, starts_at_inlet(end.piece.stream, met.side))[:5] for end in met.needy + met.partners
        ]
        if pairing.hot[:5] in slots and pairing.cold[:5] in slots:
            return "; a pinch match"
    return ""
