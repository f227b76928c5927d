"""What the plain cascade cannot see: forbidden matches. Linear programs check them, and finish what greed cannot."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from henwright_core.maths.linear import SCALE, Program
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.ladder import Ladder
from henwright_core.pinch.utility_mix import least_utility
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.synthesis.options import Option
from henwright_plugins.synthesis.patches import Patch
from henwright_plugins.synthesis.sketch import Sketch

Allowed = Callable[[Patch, Patch], bool]


def can_balance(patches: Sequence[Patch], allowed: Allowed, scale: float) -> bool:
    """For patches whose plain cascade does."""
    streams: dict[Patch, list[Stream]] = {}
    offset = -min(patch.low for patch in patches)  # A shifted temperature need not be a valid one.
    for n, patch in enumerate(patches):
        parts = zip(pairwise(patch.places), pairwise(patch.temperatures), strict=True)
        streams[patch] = [
            Stream(f"{n} {m}", high + offset, min(low, high) + offset, duty=end - start, kind="hot")
            if patch.gives
            else Stream(f"{n} {m}", min(low, high) + offset, high + offset, duty=end - start, kind="cold")
            for m, ((start, end), (low, high)) in enumerate(parts)
        ]
    barred = [
        (hot.name, cold.name)
        for giver in patches
        for taker in patches
        if giver.gives and not taker.gives and not allowed(giver, taker)
        for hot in streams[giver]
        for cold in streams[taker]
    ]
    every = [stream for own in streams.values() for stream in own]
    return not barred or not least_utility(Cascade(Problem(dtmin=0, streams=every, forbidden=barred), scale))[0]


def finish(sketch: Sketch, group: Sequence[Patch], allowed: Allowed, scale: float) -> bool:
    """Match everything cell by cell, as a transshipment model says to. It is sure, but takes many units."""
    if any(patch.bought and not patch.is_flat for patch in group):
        return False
    patches = [part for patch in group for part in sketch.cut(patch, patch.places[1:-1]) if part]
    ladder, least = Ladder(*np.array([(patch.high, patch.low) for patch in patches]).T), sketch.least
    heat = np.array([patch.load * np.diff(ladder.share_above(row)) for row, patch in enumerate(patches)])
    givers, takers = ([row for row, patch in enumerate(patches) if patch.gives == gives] for gives in (True, False))
    program, slack = Program(0), 10 * least * SCALE / scale
    balances = [
        program.add_rows(row - slack * (not patch.gives) * (row > 0), row)
        for row, patch in zip(heat * (SCALE / scale), patches, strict=True)
    ]
    routes = []
    for giver in givers:
        passed_down = program.add_variables(heat.shape[1])
        program.add_entries(balances[giver], passed_down, 1.0)
        program.add_entries(balances[giver][1:], passed_down[:-1], -1.0)
        for taker in (taker for taker in takers if allowed(patches[giver], patches[taker])):
            cells = np.flatnonzero(heat[taker])
            given = program.add_variables(len(cells))
            program.add_entries(balances[giver][cells], given, 1.0)
            program.add_entries(balances[taker][cells], given, 1.0)
            routes += [(cell, giver, taker, own) for cell, own in zip(cells.tolist(), given.tolist(), strict=True)]
    cost = np.zeros(program.variables)
    cost[[variable for *_, variable in routes]] = -1.0
    if (solved := program.minimise(cost, np.zeros(0))) is None:
        return False
    own: list[dict[int, Patch]] = []
    for patch, row in zip(patches, heat, strict=True):
        upwards = np.flatnonzero(row)[::-1].tolist()
        parts = sketch.cut(patch, list(accumulate(row[upwards[:-1]].tolist())))
        own.append({cell: part for cell, part in zip(upwards, parts, strict=True) if part})
    for cell, giver, taker, variable in sorted(routes):
        load = float(solved[variable]) * scale / SCALE
        # Each patch gives its hottest heat first.
        while load > 20 * least and own[giver] and cell in own[taker]:
            gives, takes = own[giver].pop(source := min(own[giver])), own[taker].pop(cell)
            share = min(load, gives.load, takes.load)
            for left in sketch.place(
                Option((takes, 0.0, takes.load, share), ((gives, 0.0, gives.load, share),)), False
            ):
                if left.load > 20 * least:
                    own[giver if left.gives else taker][source if left.gives else cell] = left
            load -= share
    return all(patch.load < 1e3 * least for parts in own for patch in parts.values())
