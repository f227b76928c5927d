"""Large neighbourhood search: take out the units of a few streams, match those again, and keep it if it is no worse."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from henwright_core.contracts.limits import Limits
from henwright_core.network.network import Network
from henwright_core.network.paths import units_on
from henwright_core.network.pieces import by_region, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.synthesis import restricted
from henwright_plugins.synthesis.building import Builder, Taste
from henwright_plugins.synthesis.draft import Drafter, Loads, Made, Merit, RecoveryDesign, opened
from henwright_plugins.synthesis.patches import Patch
from henwright_plugins.synthesis.sketch import Sketch
from henwright_plugins.synthesis.surplus import Surplus

FIRST_TRIES = 40
SIZES = 3, 12
"""The fewest and most units to take out at a time."""
PATIENCE = 25
"""A stage of the search ends after this many tries for each unit with nothing better."""


class NeighbourhoodSearch:
    """It first seeks fewer units, and will wander for that; then it tidies the best that it has, and only that.

    `curves` give the regions and the utilities' loads in them, and `targets` each region's units target.
    """

    def __init__(self, problem: Problem, curves: Curves, limits: Limits, seed: int) -> None:
        self.problem, self.limits, self.random = problem, limits, Random(seed)
        self.builder = Builder(problem.barred, limits, curves.cascade.no_flow / 20, self.random)
        self.scale, self.named, self.tries, self.since_better = curves.cascade.scale, 0, 0, 0
        self.now = self.best = _unmatched(problem, curves)
        self.merit = self.best_merit = Merit(0, 0, 0, 0, 0.0)
        self.drafter = Drafter(problem, {unit.hot for unit in self.now.units.values()})
        self.targets = {region: count - 1 for region, count in self.counts().items()}
        self.is_tidying, self.most_units = False, 0

    def counts(self) -> Counter[int]:
        return Counter(unit.region for unit in self.best.units.values())

    @property
    def over(self) -> list[int]:
        """The regions that have more units than their targets."""
        return [region for region, count in self.counts().items() if count > self.targets[region]]

    @property
    def is_far_off(self) -> bool:
        """Whether it has so many units over the target that annealing is worth its time."""
        excess = sum(max(0, count - self.targets[region]) for region, count in self.counts().items())
        return excess >= max(2, 0.1 * sum(self.targets.values()))

    def run(self, stop: Callable[[], bool], patience: float = 1.0) -> None:
        """Try again and again, until the stage has nothing more to give."""
        units = len(self.best.units)
        while self.since_better < patience * PATIENCE * min(units, 1 + units**2 / 12):
            if not (self.is_tidying or self.over or self.best_merit.breaches) or stop():
                break
            self.try_again()

    def begin(self) -> bool:
        """Make a first design, if one can be found."""
        builder = self.builder
        if self.problem.barred:
            builder.balances = partial(restricted.can_balance, allowed=builder.allowed, scale=self.scale)
        for region, target in self.targets.items():
            gone = [name for name, unit in self.now.units.items() if unit.region == region]
            tastes = (Taste.drawn(self.random, plain=False) if n else Taste() for n in range(FIRST_TRIES))
            drafts = (self._refilled(gone, 6 * target + 50, taste, sure=n > 1) for n, taste in enumerate(tastes))
            if (draft := next(filter(None, drafts), None)) is None:
                return False
            self.now = draft
        builder.balances = None
        self.now, self.merit = self.best, self.best_merit = self.now, self.now.merit(self.limits)
        return True

    def tidy(self, most_units: int = 0) -> None:
        """Go on to the second stage. With `most_units`, the least spend comes before fewer units than that."""
        self.is_tidying, self.most_units, self.since_better = True, most_units, 0
        self.now, self.merit = self.best, self.best_merit

    def try_again(self) -> None:
        random, merit = self.random, self.merit
        self.tries, self.since_better = self.tries + 1, self.since_better + 1
        self.builder.work += 6 + len(self.now.units) / 40
        gone = self._chosen()
        most = len(gone) + max(self.most_units - merit.units, 2 * bool(merit.breaches))
        draft = self._refilled(gone, most, Taste.drawn(random, plain=self.is_tidying or bool(merit.breaches)))
        if draft is not None:
            self.offer(draft, 0.05 * sum(self.now.units[name].spend for name in gone))

    def offer(self, draft: RecoveryDesign, heat: float = 0.0) -> None:
        """While wandering, a draft with as many units is kept even if it spends about `heat` more."""
        merit = draft.merit(self.limits)
        rise = 0.0 if self.is_tidying else -heat * math.log(1 - self.random.random())
        if self._key(merit._replace(spend=merit.spend - rise)) <= self._key(self.merit):
            self.now, self.merit = draft, merit
            if self._key(merit) < self._key(self.best_merit._replace(spend=self.best_merit.spend * (1 - 1e-3))):
                self.since_better *= not self.is_tidying and merit[:2] == self.best_merit[:2]
            if self._key(merit) < self._key(self.best_merit):
                self.best, self.best_merit = draft, merit

    def _key(self, merit: Merit) -> tuple[float, ...]:
        if self.most_units:
            more = (merit.slivers + merit.splits / 20) / merit.units
            return merit.breaches, max(merit.units, self.most_units), merit.spend * (1 + more)
        return merit if self.is_tidying else (merit.breaches, merit.units, merit.spend)

    def _chosen(self) -> list[str]:
        """Units of one region that hang together, with as many loops among them as come easily."""
        random, units, paths = self.random, self.now.units, self.now.paths
        over = [] if self.is_tidying or self.merit.breaches else self.over
        first = random.choice([name for name, unit in units.items() if unit.region in over or not over])
        region, size, whole = units[first].region, random.randint(*SIZES), random.random() < 0.7
        chosen, touches, done = {first: None}, Counter(units[first][:2]), set[str]()
        if self.merit.breaches and self.limits.required and random.random() < 0.5:
            match = random.choice(self.limits.required)
            touches.update({random.choice(sorted(names)): 3 for names in (match.hots, match.colds)})
        while len(chosen) < size and (sides := [side for side in touches if side not in done]):
            (side,) = random.choices(sides, [touches[side] ** 3 for side in sides])
            own = units_on(paths[side]) if side in paths else [name for name, unit in units.items() if side in unit[:2]]
            new = [n for n, name in enumerate(own) if name not in chosen and units[name].region == region]
            if side not in paths:
                new = random.sample(new, min(len(new), 2))
            elif not whole:
                new = [n for n in new if any(name in chosen for name in own[max(0, n - 1) : n + 2])]
                new = random.sample(new, min(len(new), 1))
            if whole or side not in paths or not new:
                done.add(side)
            for n in new:
                chosen[own[n]] = None
                touches.update(units[own[n]][:2])
        return list(chosen)

    def _refilled(self, gone: Sequence[str], most: int, taste: Taste, sure: bool = False) -> RecoveryDesign | None:
        """The draft with these units matched again in no more than `most`; or if `sure`, in as many as it takes."""
        now, drafter, builder = self.now, self.drafter, self.builder
        loads, sides = {name: now.units[name].load for name in gone}, dict[str, float]()
        for name, load in loads.items():
            for side in dict.fromkeys(now.units[name][:2]):
                sides[side] = sides.get(side, 0.0) + load
        patches: list[Patch] = []
        outlines = {
            side: drafter.outline(self.problem.stream(side), opened(path, loads), Loads(now.units, {}), patches)
            for side in sides
            if (path := now.paths.get(side)) is not None
        }
        bought = [(side, load) for side, load in sides.items() if side not in outlines]
        whole = patches + [drafter.bought(*own, level=True) for own in bought]
        if bought and not Surplus(whole).holds:
            whole = patches + [drafter.bought(*own, level=False) for own in bought]
        builder.wanted = [
            match
            for match in self.limits.required
            if not match.met_by(unit[:2] for name, unit in now.units.items() if name not in loads)
        ]
        sketch = Sketch(builder.least, self.named)
        left = builder.build(sketch, whole, most, taste)
        if not all(sure and restricted.finish(sketch, group, builder.allowed, self.scale) for group in left):
            return None
        self.named += len(sketch.units)
        return drafter.drafted(now, gone, sketch.units, {side: sketch.path_of(own) for side, own in outlines.items()})


def _unmatched(problem: Problem, curves: Curves) -> RecoveryDesign:
    """A draft with a stand-in for the units of each stream and utility in each region."""
    units, paths, empty = dict[str, Made](), {}, Network(curves.problem)
    for stream in problem.streams:
        pieces = by_region(empty, pieces_of(empty, stream)[0], curves.regions)
        own = {
            f"{p.region} {stream.name}": Made(stream.name, stream.name, p.load, region=p.region or 0) for p in pieces
        }
        units |= own
        paths[stream.name] = tuple(own)
    for name, loads in curves.loads_by_region.items():
        units |= {f"{n} {name}": Made(name, name, load, region=n) for n, load in enumerate(loads) if load}
    return RecoveryDesign(units, paths, {})
