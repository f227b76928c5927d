"""The search within one region: place units greedily with some noise, then go back part of the way and try again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_plugins.pinch_design.options import Options
from henwright_plugins.pinch_design.patches import Cut, Patch, Plan
from henwright_plugins.pinch_design.restricted import Restrictions


class Step(NamedTuple):
    """A unit, with the patches that there were before it."""

    patches: Sequence[Patch]
    plan: Plan


class RegionSearch:
    """The patches balance exactly, so a finished design uses just the utilities that are among them."""

    def __init__(self, patches: Sequence[Patch], restrictions: Restrictions, least: float, seed: Sequence[int]) -> None:
        self.patches, self.restrictions, self.least = patches, restrictions, least
        self.random = np.random.default_rng(seed)
        self.steps: list[Step] = []
        self.units = math.inf
        self.tries = self.since_better = 0

    @property
    def target(self) -> int:
        return len({patch.owner for patch in self.patches}) - 1

    @property
    def plan(self) -> Plan:
        whole = Plan()
        for step in self.steps:
            whole.extend(step.plan)
        return whole

    def try_again(self) -> None:
        keep = int(len(self.steps) * self.random.random() ** 1.5) if self.random.random() < 0.9 else 0
        steps = self.steps[:keep]
        patches = list(self.steps[keep].patches if keep else self.patches)
        placed = sum(len(step.plan.units) for step in steps)
        taste = self.random.uniform((0.0, 0.0, 0.1), (1.5, 1.0, 1.0))
        self.tries, self.since_better = self.tries + 1, self.since_better + 1
        while any(patch.hot for patch in patches) and not all(patch.hot for patch in patches):
            if placed + len(patches) - 2 > min(self.units, 6 * len(self.patches) + 50):
                return
            plan = Plan()
            left = self._place_one(patches, plan, taste)
            if left is None:
                if not self.restrictions.finish(patches, plan, self.least):
                    return
                left = []
            steps.append(Step(patches, plan))
            patches, placed = left, placed + len(plan.units)
        if placed <= self.units and all(patch.load < 1e3 * self.least for patch in patches):
            self.since_better *= placed == self.units
            self.steps, self.units = steps, placed

    def _place_one(self, patches: list[Patch], plan: Plan, taste: Sequence[float] | np.ndarray) -> list[Patch] | None:
        """The patches that are left after the best option that the remaining problem allows, if there is one."""
        allowed, (thrift, greed, noise) = self.restrictions.allowed(patches), taste
        for every in (False, True) if self.random.random() < 0.97 else (True,):
            options = Options(patches, allowed, self.least, every=every)
            # Spend little driving force, on a large load; and of extra units, as few as can be.
            score = (
                thrift * np.log(1 + options.driving_force.clip(0))
                - greed * np.log(options.load)
                - 2 * np.log(options.share)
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
