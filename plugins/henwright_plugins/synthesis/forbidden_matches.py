"""What the plain cascade cannot see: forbidden matches. Linear programs check them, and finish what greed cannot.

`scale` is the heat of the whole problem, by which the programs are scaled.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from henwright_core.maths.arrays import Floats
from henwright_core.maths.linear import SCALE, LinearProgram
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.ladder import Ladder
from henwright_core.pinch.utility_mix import least_utility
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.synthesis.match_options import MatchOption
from henwright_plugins.synthesis.patches import ROUNDING, Patch
from henwright_plugins.synthesis.sketch import Sketch

Allowed = Callable[[Patch, Patch], bool]


def can_balance(patches: Sequence[Patch], allowed: Allowed, scale: float) -> bool:
    """Whether patches whose plain cascade is feasible need no more utility with only the `allowed` matches."""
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
    every = [stream for of_patch in streams.values() for stream in of_patch]
    return not barred or not least_utility(Cascade(Problem(dtmin=0, streams=every, forbidden=barred), scale))[0]


def match_by_transshipment(sketch: Sketch, group: Sequence[Patch], allowed: Allowed, scale: float) -> bool:
    """Match everything cell by cell, and say whether that could be done. It takes many exchangers."""
    if any(patch.is_utility and not patch.is_flat for patch in group):
        return False
    patches = [part for patch in group for part in sketch.cut(patch, patch.places[1:-1]) if part]
    ladder = Ladder(*np.array([(patch.high, patch.low) for patch in patches]).T)
    heat = np.array([patch.load * np.diff(ladder.share_above(row)) for row, patch in enumerate(patches)])
    slack, no_flow = ROUNDING.lp_slack * sketch.negligible * SCALE / scale, ROUNDING.no_flow * sketch.negligible
    if (flows := _flows(patches, heat * (SCALE / scale), allowed, slack)) is None:
        return False
    unmatched: list[dict[int, Patch]] = []  # For each patch, what is left of it in each cell.
    for patch, row in zip(patches, heat, strict=True):
        upwards = np.flatnonzero(row)[::-1].tolist()
        parts = sketch.cut(patch, list(accumulate(row[upwards[:-1]].tolist())))
        unmatched.append({cell: part for cell, part in zip(upwards, parts, strict=True) if part})
    for cell, giver, taker, flow in flows:
        load = flow * scale / SCALE
        while load > no_flow and unmatched[giver] and cell in unmatched[taker]:
            hottest = min(unmatched[giver])
            gives, takes = unmatched[giver].pop(hottest), unmatched[taker].pop(cell)
            duty = min(load, gives.load, takes.load)
            option = MatchOption((takes, 0.0, takes.load, duty), ((gives, 0.0, gives.load, duty),))
            for left in sketch.place(option, long_branches=False):
                if left.load > no_flow:
                    unmatched[giver if left.gives else taker][hottest if left.gives else cell] = left
            load -= duty
    return all(part.load < ROUNDING.left_over * sketch.negligible for parts in unmatched for part in parts.values())


def _flows(
    patches: Sequence[Patch], heat: Floats, allowed: Allowed, slack: float
) -> list[tuple[int, int, int, float]] | None:
    """Each cell, giver and taker with the heat between them, from the top down; None if the program has no solution.

    Variables: the heat that each giver passes down from each cell, and that it gives to each allowed taker there.
    Objective: the most heat given.
    Constraints: each patch's balance on its `heat` in each cell. A taker may go short by `slack` in each.
    """
    program = LinearProgram()
    balances = [
        program.add_rows(cells if patch.gives else np.where(cells > 0, cells - slack, cells), cells)
        for cells, patch in zip(heat, patches, strict=True)
    ]
    givers, takers = ([row for row, patch in enumerate(patches) if patch.gives == gives] for gives in (True, False))
    matches = []
    for giver in givers:
        passed_down = program.add_variables(heat.shape[1])
        program.add_entries(balances[giver], passed_down, 1.0)
        program.add_entries(balances[giver][1:], passed_down[:-1], -1.0)
        for taker in (taker for taker in takers if allowed(patches[giver], patches[taker])):
            cells = np.flatnonzero(heat[taker])
            given = program.add_variables(len(cells), cost=-1.0)
            program.add_entries(balances[giver][cells], given, 1.0)
            program.add_entries(balances[taker][cells], given, 1.0)
            matches.append((giver, taker, cells, given))
    if (optimum := program.minimise()) is None:
        return None
    return sorted(
        (cell, giver, taker, flow)
        for giver, taker, cells, given in matches
        for cell, flow in zip(cells.tolist(), optimum.values[given].tolist(), strict=True)
    )
