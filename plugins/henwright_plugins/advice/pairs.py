"""The pairs of streams that are worth trying first, where there are too many to try them all.

A pair's score is in K, and the least is best. It is how far the incoming stream starts from the front, plus the
driving force beyond ΔTmin at the near end of a tick-off match, plus that at its far end over `FAR_END_DISCOUNT`.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from henwright_core.actions.pinch_rules import Front
from henwright_core.basics import tolerances
from henwright_core.network.pieces import Piece
from henwright_plugins.advice.outlook import Outlook

NEAREST = 200
"""Of the pieces of each kind in a front, so many are paired: those nearest its start."""
FAR_END_DISCOUNT = 3
WITH_UTILITY, PART_DUTY, NO_DUTY, IN_NO_FRONT = 1e4, 2e4, 3e4, 4e4
"""The scores that put these kinds of pair, in this order, after every pair that ticks a stream off."""


def pairs_by_promise(outlook: Outlook, most: int) -> list[tuple[str, str]]:
    scores: dict[tuple[str, str], float] = {}
    for front in outlook.fronts:
        for hot, cold, score in _scored(outlook, front, most):
            scores[hot, cold] = min(score, scores.get((hot, cold), IN_NO_FRONT))
    utilities = {utility.name for utility in outlook.problem.available}
    for hot, cold in product(*(list(outlook.first_slots[kind])[-NEAREST:] for kind in ("hot", "cold"))):
        if not {hot, cold} <= utilities and len(scores) < 2 * most:
            scores.setdefault((hot, cold), IN_NO_FRONT)
    return sorted(scores, key=scores.__getitem__)[:most]


def _scored(outlook: Outlook, front: Front, most: int) -> Iterator[tuple[str, str, float]]:
    sign = 1 if front.side == "above" else -1

    def span(piece: Piece) -> tuple[float, float, float]:
        """Its near and far shifted temperatures, signed so that they rise away from the front; and its duty."""
        shift = outlook.problem.shift(piece.stream)
        near, far = sorted(sign * (piece.temperature(at) + shift) for at in (piece.start, piece.end))
        return near, far, piece.load

    hots, colds = (sorted(front.firsts[kind], key=span)[:NEAREST] for kind in ("hot", "cold"))
    for utility in front.utilities:
        if utility.kind == "hot":
            yield from ((utility.name, piece.line.label, WITH_UTILITY) for piece in colds)
        else:
            yield from ((piece.line.label, utility.name, WITH_UTILITY) for piece in hots)
    if hots and colds:  # There is a row for each hot piece, and a column for each cold one.
        hot_near, hot_far, hot_duty = np.array(list(map(span, hots))).T[:, :, None]
        cold_near, cold_far, cold_duty = np.array(list(map(span, colds))).T[:, None, :]
        duty = np.minimum(hot_duty, cold_duty)
        hot_end = hot_near + (hot_far - hot_near) * duty / hot_duty
        cold_end = cold_near + (cold_far - cold_near) * duty / cold_duty
        near, far = sign * (hot_near - cold_near), sign * (hot_end - cold_end)
        incoming = hot_near if front.side == "above" else cold_near
        score = incoming - incoming.min() + abs(near) + abs(far) / FAR_END_DISCOUNT
        score += np.select([near < -tolerances.APPROACH, far < -tolerances.APPROACH], [NO_DUTY, PART_DUTY])
        for at in np.argsort(score, axis=None, kind="stable")[:most].tolist():
            row, column = divmod(at, len(colds))
            yield hots[row].line.label, colds[column].line.label, float(score[row, column])
