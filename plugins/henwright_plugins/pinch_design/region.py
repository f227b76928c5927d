"""The search within one region: place units greedily with some noise, then go back part of the way and try again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.maths.formulas import lmtd
from henwright_plugins.pinch_design.options import Options
from henwright_plugins.pinch_design.patches import Cut, Patch, Plan
from henwright_plugins.pinch_design.restricted import Restrictions

PATIENCE = 40
"""Over the units target, a search ends after this many tries for each of its patches with no fewer units."""
TIDYING = 100
"""At the target, it ends after this many tries with no fewer splits."""


class Merit(NamedTuple):
    """Less is better, in this order. `ua` is the sum of load / LMTD, which stands for area where there is no h."""

    units: float = math.inf
    splits: int = 0
    ua: float = 0.0


class Step(NamedTuple):
    """A unit, with the patches that there were before it."""

    patches: Sequence[Patch]
    plan: Plan


class RegionSearch:
    """The patches balance exactly, so a finished design uses just the utilities that are among them."""

    def __init__(
        self, patches: Sequence[Patch], restrictions: Restrictions, least: float, dtmin: float, seed: Sequence[int]
    ) -> None:
        self.patches, self.restrictions, self.least, self.dtmin = patches, restrictions, least, dtmin
        self.random = np.random.default_rng(seed)
        self.steps: list[Step] = []
        """The design that the next try goes back into. It has the fewest units so far, but may not be the best."""
        self.plan, self.best = Plan(), Merit()
        self.tries = self.since_better = 0

    @property
    def at_target(self) -> bool:
        return self.best.units < len({patch.owner for patch in self.patches})

    @property
    def settled(self) -> bool:
        return self.since_better >= (TIDYING if self.at_target else PATIENCE * len(self.patches))

    def try_again(self) -> None:
        keep = int(len(self.steps) * self.random.random() ** 1.5) if self.random.random() < 0.9 else 0
        steps = self.steps[:keep]
        patches = list(self.steps[keep].patches if keep else self.patches)
        placed = sum(len(step.plan.units) for step in steps)
        taste = self.random.uniform((0.0, 0.0, -2.0, 0.1), (1.5, 1.0, 4.0, 1.0)).clip(0)
        # Shunning splits costs units, so it waits until fewer of those are hard to find.
        taste[2] *= self.at_target or self.since_better > TIDYING
        self.tries, self.since_better = self.tries + 1, self.since_better + 1
        while any(patch.hot for patch in patches) and not all(patch.hot for patch in patches):
            if placed + len(patches) - 2 > min(self.best.units, 6 * len(self.patches) + 50):
                return
            plan = Plan()
            left = self._place_one(patches, plan, taste)
            if left is None:
                if not self.restrictions.finish(patches, plan, self.least):
                    return
                left = []
            steps.append(Step(patches, plan))
            patches, placed = left, placed + len(plan.units)
        if placed <= self.best.units and all(patch.load < 1e3 * self.least for patch in patches):
            self._consider(steps)

    def _consider(self, steps: list[Step]) -> None:
        whole = Plan()
        for step in steps:
            whole.extend(step.plan)
        ends = np.reshape(whole.gaps, (-1, 2)).clip(0) + max(self.dtmin, 1e-3)
        merit = Merit(len(whole.units), whole.splits, float([load for *_, load in whole.units] @ (1 / lmtd(*ends.T))))
        if merit[:2] < self.best[:2]:
            self.since_better = 0
        if merit < self.best:
            self.plan, self.best = whole, merit
        if not self.at_target or merit.splits <= self.best.splits:
            self.steps = steps

    def _place_one(self, patches: list[Patch], plan: Plan, taste: Sequence[float] | np.ndarray) -> list[Patch] | None:
        """The patches that are left after the best option that the remaining problem allows, if there is one."""
        allowed, (thrift, greed, plainness, noise) = self.restrictions.allowed(patches), taste
        for every in (False, True) if self.random.random() < 0.97 else (True,):
            options = Options(patches, allowed, self.least, every=every)
            # Spend little driving force, on a large load, with no split; and of extra units, as few as can be.
            score = (
                thrift * np.log(1 + options.driving_force.clip(0))
                - greed * np.log(options.load)
                - 2 * np.log(options.share)
                + plainness * options.splits
            )
            score += noise * self.random.gumbel(size=len(score)) + 6 * options.extra.clip(-1 if not every else 1)
            for _, option in zip(range(12), options.feasible(score.argsort()), strict=False):
                hot, cold = patches[options.hot[option]], patches[options.cold[option]]
                cuts: tuple[Cut, Cut] = options.cut(option, (self.random.random(2) < 0.3).tolist())
                trial = Plan()
                left = [p for p in patches if p is not hot and p is not cold]
                left += trial.place(hot, cold, cuts, float(options.load[option]), self.least)
                if self.restrictions.can_balance(left):
                    plan.extend(trial)
                    return left
        return None
