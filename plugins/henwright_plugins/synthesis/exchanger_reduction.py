"""Fewer units by annealing, for a region with so little driving force that ticking off does not get near its target.

Loads shift round loops, and branches take any share of the flow, until a unit is empty. The utilities keep their loads.
"""

import math
from random import Random
from typing import NamedTuple

import numpy as np
from attrs import evolve

from henwright_core.actions.importing import listing_from
from henwright_core.contracts.limits import count_splits
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_plugins.annealing.kernel import Anneal
from henwright_plugins.annealing.layout import Design, ProblemArrays, arrays_of, design_of, network_of
from henwright_plugins.synthesis.regions import apart, put_back
from henwright_plugins.synthesis.search import NeighbourhoodSearch

MOVES = 1_500_000
"""In one anneal, at the most."""
STEPS = 60


class Task(NamedTuple):
    """`counting` costs a unit at about 1, a little less if it is small. `sizing` adds a little for its area.

    With `soft` limits, approaches may close at first, which lets a tight design out of its rut.
    """

    counting: ProblemArrays
    sizing: ProblemArrays
    start: Design
    seed: int
    moves: int
    soft: bool


class Thinning(NamedTuple):
    region: int
    problem: Problem
    task: Task

    def adopt(self, search: NeighbourhoodSearch, design: Design | None) -> None:
        if design is not None:
            put_back(search, self.region, listing_from(network_of(self.problem, design)))


def thinning(search: NeighbourhoodSearch, region: int, random: Random, moves: int = MOVES) -> Thinning:
    """An anneal of the region as it is now."""
    problem, listing = apart(search, region)
    limits, others = search.limits, [unit for unit in search.now.units.values() if unit.region != region]
    elsewhere = sum(count for count, _ in search.now.shapes.values()) - sum(
        map(count_splits, (listing.paths or {}).values())
    )
    pairs = [(unit.hot, unit.cold) for unit in listing.units]
    own = evolve(
        limits,
        no_overshoot=True,
        max_splits=None if limits.max_splits is None else max(0, limits.max_splits - elsewhere),
        required=tuple(m for m in limits.required if m.met_by(pairs) and not m.met_by(u[:2] for u in others)),
    )
    plant = arrays_of(problem, Costs(CostLaw(), annual_factor=1), own, needs_data=False)
    sides, limit, bought = plant.sides.copy(), plant.limit.copy(), plant.sides["bought"]
    idle = bought & (sides["most"] == 0)
    limit[idle, :] = limit[:, idle] = math.inf
    sides["price"][:], sides["uneven"][:] = 0.0, False
    sides["most"][idle if (bought & ~idle).sum() > 1 else bought] = math.inf
    loads = np.array([unit.load for unit in listing.units])
    plant = plant._replace(
        sides=sides,
        limit=limit,
        least=limits.min_load or min(plant.least, loads.min() / 2),
        is_limited=bool(own.named().keys() - {"no_overshoot"}) or bool(np.isfinite(sides["most"]).any()),
    )
    mean = _usual_load(plant)
    # With the hot side 90 K further off and even films, area stands for load.
    parts = plant.parts.copy()
    parts["resistance"][:] = 0.5
    parts["supply"][(sides["kind"] == 0).repeat(sides["parts"])] += 90
    counting = plant._replace(parts=parts, limit=limit + 90, laws=_laws(0.3, 1.5, 0.2, mean / 110), per_branch=0.03)
    area = mean * 2 * float(plant.parts["resistance"].mean()) / 20
    sizing = plant._replace(laws=_laws(10.0, 1.0, 0.8, area), per_branch=0.15)
    moves = min(moves, 100_000 * plant.streams)
    task = Task(counting, sizing, design_of(problem, listing), random.getrandbits(62), moves, random.random() < 0.5)
    return Thinning(region, problem, task)


def _usual_load(plant: ProblemArrays) -> float:
    return float(plant.sides["duty"][: plant.streams].mean()) / 2


def _laws(fixed: float, usual: float, exponent: float, area: float) -> np.ndarray:
    return np.array([[fixed, usual / area**exponent, exponent]] * 3)


def run(task: Task) -> Design | None:
    """The latest design with the fewest units that the anneal passed through, with its area lessened."""
    mean, everywhere = _usual_load(task.counting), np.arange(task.counting.streams)
    anneal, best = Anneal(task.start, task.seed, everywhere, 1000 / mean), task.start
    softs = np.geomspace(10, 3000, STEPS) * (task.soft / math.sqrt(mean))
    for heat, soft in zip(np.geomspace(0.3, 0.15, STEPS), softs, strict=True):
        anneal.at(task.counting, heat, task.moves // STEPS, soft)
        if anneal.holds and np.count_nonzero(anneal.design.units["load"]) <= np.count_nonzero(best.units["load"]):
            best = anneal.design.copy()
    anneal = Anneal(best, task.seed, everywhere, 1000 / mean)
    for heat in np.geomspace(0.03, 1e-4, 10):
        anneal.at(task.sizing, heat, min(1000 * len(everywhere), 30_000))
    return anneal.design if anneal.holds else None
