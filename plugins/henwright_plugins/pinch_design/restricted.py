"""What the plain cascade cannot see: forbidden matches. Linear programs check them, and finish what greed cannot."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from henwright_core.maths.formulas import Mask
from henwright_core.maths.linear import SCALE, Program
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.ladder import Ladder
from henwright_core.pinch.utility_mix import least_utility
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.pinch_design.patches import Cut, Patch, Plan

_OFFSET = 1000.0
"""Keeps a shifted temperature, which can be below absolute zero, a valid one."""


class Restrictions:
    def __init__(self, problem: Problem) -> None:
        self.scale, self.forbidden = problem.heat, set(problem.forbidden)
        self.utilities = {utility.name for utility in problem.available}

    def allowed(self, patches: Sequence[Patch]) -> Mask:
        hots, colds = ([patch.owner for patch in patches if patch.hot == hot] for hot in (True, False))
        allowed: Mask = ~np.outer([name in self.utilities for name in hots], [name in self.utilities for name in colds])
        for hot, cold in self.forbidden:
            allowed &= ~np.outer([name == hot for name in hots], [name == cold for name in colds])
        return allowed

    def can_balance(self, patches: Sequence[Patch]) -> bool:
        """For patches whose plain cascade does."""
        owners = [(str(n), patch) for n, patch in enumerate(patches)] if self.forbidden else []
        barred = [(h, c) for h, hot in owners for c, cold in owners if (hot.owner, cold.owner) in self.forbidden]
        if not barred:
            return True
        streams = [
            Stream(name, p.high + _OFFSET, p.low + _OFFSET, duty=p.load, kind="hot")
            if p.hot
            else Stream(name, p.low + _OFFSET, p.high + _OFFSET, duty=p.load, kind="cold")
            for name, p in owners
        ]
        return not least_utility(Cascade(Problem(dtmin=0, streams=streams, forbidden=barred), self.scale))[0]

    def finish(self, patches: Sequence[Patch], plan: Plan, least: float) -> bool:
        """Match everything cell by cell, as a transshipment model says to. It is sure, but takes many units."""
        if any(patch.rigid for patch in patches):
            return False
        ladder = Ladder(*np.array([(patch.high, patch.low) for patch in patches]).T)
        heat = np.array([patch.load * np.diff(ladder.share_above(row)) for row, patch in enumerate(patches)])
        hots, colds = ([row for row, patch in enumerate(patches) if patch.hot == hot] for hot in (True, False))
        program, scaled = Program(0), heat * (SCALE / self.scale)
        slack = 10 * least * SCALE / self.scale
        balances = [
            program.add_rows(row - slack * (not patch.hot) * (row > 0), row)
            for row, patch in zip(scaled, patches, strict=True)
        ]
        routes = []
        for hot, allowed in zip(hots, self.allowed(patches), strict=True):
            passed_down = program.add_variables(heat.shape[1])
            program.add_entries(balances[hot], passed_down, 1.0)
            program.add_entries(balances[hot][1:], passed_down[:-1], -1.0)
            for cold in np.compress(allowed, colds).tolist():
                cells = np.flatnonzero(heat[cold])
                given = program.add_variables(len(cells))
                program.add_entries(balances[hot][cells], given, 1.0)
                program.add_entries(balances[cold][cells], given, 1.0)
                routes += [
                    (cell, hot, cold, variable) for cell, variable in zip(cells.tolist(), given.tolist(), strict=True)
                ]
        cost = np.zeros(program.variables)
        cost[[variable for *_, variable in routes]] = -1.0
        if (solved := program.minimise(cost, np.zeros(0))) is None:
            return False
        ends = list(pairwise(ladder.rungs.repeat(2).tolist()))
        sliced = [
            plan.slice(patch, [(*ends[c], heat[row, c]) for c in np.flatnonzero(heat[row])])
            for row, patch in enumerate(patches)
        ]
        own = [
            dict(zip(np.flatnonzero(row).tolist(), parts, strict=True)) for row, parts in zip(heat, sliced, strict=True)
        ]
        for cell, hot, cold, variable in sorted(routes):
            load = float(solved[variable]) * self.scale / SCALE
            # Each hot patch gives its hottest heat first.
            while load > 20 * least and own[hot] and cell in own[cold]:
                giver, taker = own[hot].pop(source := min(own[hot])), own[cold].pop(cell)
                share = min(load, giver.load, taker.load)
                for left in plan.place(
                    giver, taker, (Cut(giver.high, giver.low), Cut(taker.high, taker.low)), share, 20 * least
                ):
                    own[hot if left.hot else cold][source if left.hot else cell] = left
                load -= share
        return all(patch.load < 1e3 * least for parts in own for patch in parts.values())
