"""The pairs worth trying first, and the positions at which a pair's next match is worth trying."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from henwright_core.actions.locating import Side, sides_of, starts_at_inlet
from henwright_core.actions.placing import MatchRequest, pairings
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.maths.arrays import Floats
from henwright_core.network.pieces import Piece
from henwright_plugins.advice.outlook import Front, Outlook

NEAREST = 200
"""Of the pieces of each kind in a front, so many are paired: those nearest its start."""
UTILITY, PART_LOAD, NO_LOAD, ELSEWHERE = 1e4, 2e4, 3e4, 4e4
"""What puts a pair after those that tick off, in K."""


class Position(NamedTuple):
    """`request` is the plain command that means it, if one does."""

    pairing: Pairing
    side: Side | None = None
    request: MatchRequest | None = None


def pairs_by_promise(outlook: Outlook, most: int) -> list[tuple[str, str]]:
    """First those that tick off close to where a design starts, and use little driving force."""
    scores: dict[tuple[str, str], float] = {}
    for front in outlook.fronts:
        for pair, score in _scored(outlook, front, most):
            scores[pair] = min(score, scores.get(pair, ELSEWHERE))
    bought = {utility.name for utility in outlook.problem.available}
    for hot, cold in product(*(list(outlook.first_slots[kind])[-NEAREST:] for kind in ("hot", "cold"))):
        if not {hot, cold} <= bought and len(scores) < 2 * most:
            scores.setdefault((hot, cold), ELSEWHERE)
    return sorted(scores, key=scores.__getitem__)[:most]


def _scored(outlook: Outlook, front: Front, most: int) -> Iterator[tuple[tuple[str, str], float]]:
    sign = 1 if front.side == "above" else -1

    def ends(piece: Piece) -> tuple[float, float, float]:
        low, high = sorted(
            piece.temperature(at) + outlook.problem.shift(piece.stream) for at in (piece.start, piece.end)
        )
        return (low, high, piece.load) if sign > 0 else (-high, -low, piece.load)

    hots, colds = (sorted(front.firsts[kind], key=ends)[:NEAREST] for kind in ("hot", "cold"))
    for utility in front.utilities:
        for piece in colds if utility.kind == "hot" else hots:
            yield (
                (utility.name, piece.line.label) if utility.kind == "hot" else (piece.line.label, utility.name),
                UTILITY,
            )
    if hots and colds:
        hot: Floats = np.array(list(map(ends, hots))).T[:, :, None]
        cold: Floats = np.array(list(map(ends, colds))).T[:, None, :]
        load = np.minimum(hot[2], cold[2])
        hot_far, cold_far = (own[0] + (own[1] - own[0]) * load / own[2] for own in (hot, cold))
        near, far, needy = sign * (hot[0] - cold[0]), sign * (hot_far - cold_far), (hot if sign > 0 else cold)[0]
        score = needy - needy.min() + abs(near) + abs(far) / 3
        score += np.where(near < -tolerances.APPROACH, NO_LOAD, PART_LOAD * (far < -tolerances.APPROACH))
        for at in np.argsort(score, axis=None, kind="stable")[:most].tolist():
            row, column = divmod(at, len(colds))
            yield (hots[row].line.label, colds[column].line.label), float(score[row, column])


def positions(outlook: Outlook, hot: str, cold: str) -> list[Position]:
    """First those that a plain command means, then those at the remaining problem's own pinches."""
    count = len(outlook.curves.regions)
    options: list[tuple[Side | None, int | None]] = [("above", None), ("below", None)]
    options += [(side, region + 1) for region in range(count) if count > 2 for side in sides_of(outlook.curves, region)]
    found: dict[tuple[Slot, Slot], Position] = {}
    for side, region in [*options, (None, None)]:
        request = MatchRequest(hot=hot, cold=cold, side=side, region=region)
        with suppress(StepRefused):
            if side is not None or not found:
                pairing = pairings(outlook.network, outlook.curves, request)[0]
                found.setdefault((pairing.hot, pairing.cold), Position(pairing, side, request))
    for position in _in_fronts(outlook, hot, cold, pinched=True):
        found.setdefault((position.pairing.hot, position.pairing.cold), position)
    return list(found.values())


def last_resorts(outlook: Outlook, hot: str, cold: str) -> Iterator[Position]:
    """A pair that works at none of those may still work at a region's open end, or from its two inlets."""
    yield from _in_fronts(outlook, hot, cold, pinched=False)
    slots = outlook.first_slots["hot"][hot], outlook.first_slots["cold"][cold]
    if (slots[0].stream, slots[1].stream) not in outlook.problem.barred:
        yield Position(Pairing(outlook.network, *slots))


def _in_fronts(outlook: Outlook, hot: str, cold: str, *, pinched: bool) -> Iterator[Position]:
    for front in (front for front in outlook.fronts if bool(front.meeting) == pinched):
        bought = {u.name: Slot.of_utility(outlook.network, u) for u in front.utilities if u.name in (hot, cold)}
        slots = [
            [bought[label]]
            if label in bought
            else [Slot.on(piece, False) for piece in front.pieces if piece.line.label == label]
            if bought
            else [
                Slot.on(p, starts_at_inlet(p.stream, front.side)) for p in front.firsts[kind] if p.line.label == label
            ]
            for kind, label in (("hot", hot), ("cold", cold))
        ]
        for one, other in product(*slots):
            if (one.stream, other.stream) not in outlook.problem.barred:
                yield Position(Pairing(outlook.network, one, other), front.side)
