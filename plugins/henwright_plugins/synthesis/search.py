"""Large neighbourhood search: take out a few exchangers, match their heat again, and keep the result if it is no worse.

The first stage seeks fewer exchangers. It wanders among designs with equally many, by the Metropolis rule on their
capital, and ends at the units target. The second stage tidies the best design, and accepts only what is no worse.
Either ends when its patience runs out, or when the caller says so; `best` is then the result.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection
from functools import partial
from random import Random
from typing import NamedTuple

from henwright_core.contracts.limits import Limits
from henwright_core.network.network import Network
from henwright_core.network.paths import units_on
from henwright_core.network.pieces import by_region, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.synthesis.forbidden_matches import can_balance, match_by_transshipment
from henwright_plugins.synthesis.patch_cascade import PatchCascade
from henwright_plugins.synthesis.patches import ROUNDING, Patch
from henwright_plugins.synthesis.pinch_design import WORK, AttemptWeights, PinchBuilder
from henwright_plugins.synthesis.recovery_design import DesignEditor, DesignedUnit, Merit, RecoveryDesign, opened
from henwright_plugins.synthesis.sketch import Sketch


class FirstDesignRules(NamedTuple):
    attempts: int = 40  # For each region.
    greedy_attempts: int = 2  # After so many, a linear program matches what an attempt leaves.
    units_per_target: int = 6  # A region may have so many times its units target,
    spare_units: int = 50  # and so many more.


class NeighbourhoodRules(NamedTuple):
    """How the exchangers to take out are chosen: from a random one, by way of the streams that those chosen are on."""

    sizes: tuple[int, int] = 3, 12  # Exchangers are added until there are at least a number drawn from this range.
    whole_streams: float = 0.7  # The chance that a stream gives all its exchangers, and not one neighbour at a time.
    loop_bias: int = 3  # A stream is drawn by this power of its count of chosen exchangers, which favours loops.
    per_utility: int = 2  # The most heaters or coolers that a utility gives.
    required_match: float = 0.5  # While a limit is broken, the chance of going by a required match's streams,
    required_count: int = 3  # as if they had so many chosen exchangers.


class SearchRules(NamedTuple):
    patience: int = 25  # A stage ends after so many tries for each exchanger with no progress.
    small_design: int = 12  # Under so many exchangers, the patience falls with their square.
    progress: float = 1e-3  # In tidying, the share by which capital must fall to count as progress.
    temperature: float = 0.05  # In wandering, as a share of the capital that was taken out.
    units_to_mend: int = 2  # A try may add so many exchangers to a design that breaks a limit.
    splits_per_sliver: int = 20  # With `most_units`, a sliver counts as an exchanger's capital, as do so many splits.
    far_off_units: int = 2  # A design is far off with so many exchangers over the target,
    far_off_share: float = 0.1  # if that is this share of the target too.


FIRST, NEIGHBOURHOOD, RULES = FirstDesignRules(), NeighbourhoodRules(), SearchRules()


class NeighbourhoodSearch:
    """`curves` give the regions and the utilities' duties in them. `targets` has each region's units target."""

    def __init__(self, problem: Problem, curves: Curves, limits: Limits, seed: int) -> None:
        self.problem, self.limits, self._random, self._scale = problem, limits, Random(seed), curves.cascade.scale
        self.builder = PinchBuilder(problem.barred, limits, curves.cascade.no_flow / ROUNDING.no_flow, self._random)
        self.current = self.best = _stand_ins(problem, curves)
        self._merit = self.best_merit = Merit(0, 0, 0, 0, 0.0)
        self.editor = DesignEditor(problem, {unit.hot for unit in self.current.units.values()})
        self.targets = {region: count - 1 for region, count in self._counts().items()}
        self.next_name = self.tries = self._tries_without_progress = 0
        self._is_tidying, self._most_units = False, 0

    def _counts(self) -> Counter[int]:
        return Counter(unit.region for unit in self.best.units.values())

    @property
    def excess(self) -> dict[int, int]:
        """For each region in which the best design is over the units target, by how many exchangers."""
        return {region: n - self.targets[region] for region, n in self._counts().items() if n > self.targets[region]}

    @property
    def is_far_off(self) -> bool:
        """Whether it has so many exchangers over the target that annealing is worth its time."""
        return sum(self.excess.values()) >= max(RULES.far_off_units, RULES.far_off_share * sum(self.targets.values()))

    def begin(self, pause: Callable[[], object] | None = None) -> bool:
        """Make a first design, if one can be found."""
        builder = self.builder
        builder.pause = pause
        if self.problem.barred:
            builder.can_finish = partial(can_balance, allowed=builder.allowed, scale=self._scale)
        for region, target in self.targets.items():
            gone, most = self.current.in_region(region), FIRST.units_per_target * target + FIRST.spare_units
            for attempt in range(FIRST.attempts):
                weights = AttemptWeights.drawn(self._random, may_shun_splits=False) if attempt else AttemptWeights()
                if design := self._refilled(gone, most, weights, must_finish=attempt >= FIRST.greedy_attempts):
                    self.current = design
                    break
            else:
                return False
        builder.can_finish = None
        self.best = self.current
        self._merit = self.best_merit = self.current.merit(self.limits)
        return True

    def run(self, stop: Callable[[], bool], patience: float = 1.0) -> None:
        """Try again and again, until the stage has nothing more to give."""
        units = len(self.best.units)
        while self._tries_without_progress < patience * RULES.patience * min(units, 1 + units**2 / RULES.small_design):
            if not (self._is_tidying or self.excess or self.best_merit.breaches) or stop():
                break
            self.try_again()

    def tidy(self, most_units: int = 0) -> None:
        """Go on to the second stage. With `most_units`, the least capital comes before fewer exchangers than that."""
        self._is_tidying, self._most_units, self._tries_without_progress = True, most_units, 0
        self.current, self._merit = self.best, self.best_merit

    def try_again(self) -> None:
        self.tries += 1
        self._tries_without_progress += 1
        self.builder.work += WORK.search_try + WORK.search_try_unit * len(self.current.units)
        gone, breaks_limits = self._neighbourhood(), self._merit.breaches > 0
        most = len(gone) + max(self._most_units - self._merit.units, RULES.units_to_mend if breaks_limits else 0)
        weights = AttemptWeights.drawn(self._random, may_shun_splits=self._is_tidying or breaks_limits)
        if design := self._refilled(gone, most, weights):
            self.offer(design, RULES.temperature * sum(self.current.units[name].capital for name in gone))

    def offer(self, design: RecoveryDesign, temperature: float) -> None:
        """While wandering, a design with as many exchangers is kept even if it has about `temperature` more capital."""
        merit, best = design.merit(self.limits), self.best_merit
        allowance = 0.0 if self._is_tidying else -temperature * math.log(1 - self._random.random())
        if self._rank(merit._replace(capital=merit.capital - allowance)) <= self._rank(self._merit):
            self.current, self._merit = design, merit
            is_progress = self._rank(merit) < self._rank(best._replace(capital=best.capital * (1 - RULES.progress)))
            if is_progress and (self._is_tidying or (merit.breaches, merit.units) != (best.breaches, best.units)):
                self._tries_without_progress = 0
            if self._rank(merit) < self._rank(best):
                self.best, self.best_merit = design, merit

    def _rank(self, merit: Merit) -> tuple[float, ...]:
        if self._most_units:
            surcharge = (merit.slivers + merit.splits / RULES.splits_per_sliver) / merit.units
            return merit.breaches, max(merit.units, self._most_units), merit.capital * (1 + surcharge)
        return merit if self._is_tidying else (merit.breaches, merit.units, merit.capital)

    def _neighbourhood(self) -> list[str]:
        """Exchangers of one region that hang together, with as many loops among them as come easily."""
        random, units, paths = self._random, self.current.units, self.current.paths
        regions = {} if self._is_tidying or self._merit.breaches else self.excess
        first = random.choice([name for name, unit in units.items() if unit.region in regions or not regions])
        size, takes_whole = random.randint(*NEIGHBOURHOOD.sizes), random.random() < NEIGHBOURHOOD.whole_streams
        region, chosen, counts, done = units[first].region, [first], Counter(units[first].pair), set[str]()
        if self._merit.breaches and self.limits.required and random.random() < NEIGHBOURHOOD.required_match:
            match = random.choice(self.limits.required)
            sides = [random.choice(sorted(names)) for names in (match.hots, match.colds)]
            counts.update(dict.fromkeys(sides, NEIGHBOURHOOD.required_count))
        while len(chosen) < size and (sides := [side for side in counts if side not in done]):
            (side,) = random.choices(sides, [counts[side] ** NEIGHBOURHOOD.loop_bias for side in sides])
            is_utility = side not in paths
            on_side = [name for name in units if side in units[name].pair] if is_utility else units_on(paths[side])
            new = [n for n, name in enumerate(on_side) if name not in chosen and units[name].region == region]
            if is_utility:
                new = random.sample(new, min(len(new), NEIGHBOURHOOD.per_utility))
            elif not takes_whole:
                new = [n for n in new if any(name in chosen for name in on_side[max(0, n - 1) : n + 2])]
                new = random.sample(new, min(len(new), 1))
            if takes_whole or is_utility or not new:
                done.add(side)
            for n in new:
                chosen.append(on_side[n])
                counts.update(units[on_side[n]].pair)
        return chosen

    def _refilled(
        self, gone: Collection[str], most: int, weights: AttemptWeights, must_finish: bool = False
    ) -> RecoveryDesign | None:
        """The design with these exchangers matched again in up to `most`; or if it must finish, in any number."""
        design, editor, builder = self.current, self.editor, self.builder
        loads, freed, heat_of = design.loads(), {name: design.units[name].load for name in gone}, dict[str, float]()
        for name, load in freed.items():
            for side in dict.fromkeys(design.units[name].pair):
                heat_of[side] = heat_of.get(side, 0.0) + load
        of_streams: list[Patch] = []
        outlines = {
            side: editor.outline(self.problem.stream(side), opened(path, freed), loads, of_streams)
            for side in heat_of
            if (path := design.paths.get(side)) is not None
        }
        utilities = [(side, heat) for side, heat in heat_of.items() if side not in outlines]
        patches = of_streams + [editor.utility_patch(name, heat, at_outlet=True) for name, heat in utilities]
        if utilities and not PatchCascade(patches).is_feasible:
            patches = of_streams + [editor.utility_patch(name, heat, at_outlet=False) for name, heat in utilities]
        builder.wanted = [match for match in self.limits.required if not design.makes(match, without=freed)]
        sketch = Sketch(builder.negligible, self.next_name)
        for group in builder.build(sketch, patches, most, weights):
            if not (must_finish and match_by_transshipment(sketch, group, builder.allowed, self._scale)):
                return None
        self.next_name += len(sketch.units)
        paths = {side: sketch.path_of(outline) for side, outline in outlines.items()}
        return editor.replaced(design, freed, sketch.units, paths)


def _stand_ins(problem: Problem, curves: Curves) -> RecoveryDesign:
    """A design with one stand-in for all the exchangers of each stream and utility in each region."""
    units, paths, empty = dict[str, DesignedUnit](), {}, Network(curves.problem)
    for stream in problem.streams:
        pieces, name = by_region(empty, pieces_of(empty, stream)[0], curves.regions), stream.name
        on_stream = {f"{p.region} {name}": DesignedUnit(name, name, p.load, region=p.region or 0) for p in pieces}
        units |= on_stream
        paths[name] = tuple(on_stream)
    for name, loads in curves.loads_by_region.items():
        units |= {f"{n} {name}": DesignedUnit(name, name, load, region=n) for n, load in enumerate(loads) if load}
    return RecoveryDesign(units, paths, {}, {})
