"""One straight patch in place of a stream's several segments, so that one unit can take them all.

The line lies under a hot stream's profile and over a cold one's, so whatever holds on it holds on the stream.
That gives away driving force, and so is done only as far as the region has it to spare.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from henwright_core.pinch.ladder import Ladder
from henwright_plugins.pinch_design.patches import Patch
from henwright_plugins.pinch_design.restricted import Restrictions


def straightened(
    patches: Sequence[Patch], restrictions: Restrictions, least: float, stop: Callable[[], bool]
) -> list[Patch]:
    """Each stream's patches must stand together, from hot to cold."""
    runs: list[tuple[Patch, ...]] = [(patch,) for patch in patches]
    lines, barred, lines_of = list(patches), set[Patch](), cache(_lines)
    while not stop():
        # Join the two neighbours that give away least.
        joins = [
            (loss, at, line)
            for at in range(len(runs) - 1)
            if lines[at].owner == lines[at + 1].owner
            for loss, line in lines_of(runs[at] + runs[at + 1])
            if line not in barred
        ]
        for _, at, line in sorted(joins, key=lambda join: join[:2]):
            trial = [*lines[:at], line, *lines[at + 2 :]]
            if _balances(trial, least) and restrictions.can_balance(trial):
                lines, runs[at : at + 2] = trial, [runs[at] + runs[at + 1]]
                break
            barred.add(line)
        else:
            break
    return lines


def _lines(run: tuple[Patch, ...]) -> list[tuple[float, Patch]]:
    """The safe lines through the run's hot end and through its cold end, each with the kW·K that it gives away."""
    heat, sign = np.cumsum([0.0, *(patch.load for patch in run)]), 1 if run[0].hot else -1
    load, high, low = float(heat[-1]), run[0].high, run[-1].low
    along, joints = heat[1:] / load, np.array([patch.low for patch in run])
    safest = min if run[0].hot else max
    ends = [
        (high, safest((high - (high - joints) / along).tolist())),
        (safest([high, *(low + (joints[:-1] - low) / (1 - along[:-1])).tolist()]), low),
    ]
    held = sum(patch.load * (patch.high + patch.low) for patch in run)
    return [
        (sign * (held - load * (top + bottom)) / 2, run[0]._replace(high=top, low=bottom, load=load))
        for top, bottom in ends
    ]


def _balances(patches: Sequence[Patch], least: float) -> bool:
    high, low, load = np.array([(p.high, p.low, p.load if p.hot else -p.load) for p in patches]).T
    return bool(Ladder(high, low).above(load).min() >= -least)
