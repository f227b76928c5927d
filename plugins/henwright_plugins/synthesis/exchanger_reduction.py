"""Fewer exchangers by annealing, for a region with so little driving force that ticking off stays far from its target.

The region becomes a problem of its own at ΔTmin, whose utilities may give no more than they do in the design. Duties
shift round loops, and branches take any share of the flow, until an exchanger is empty. A first anneal minimises the
count of exchangers, and a second then lessens their area. If that ends on an infeasible network, nothing is changed.
"""

import math
from collections.abc import Mapping
from random import Random
from typing import NamedTuple

import numpy as np
from attrs import evolve

from henwright_core.actions.importing import Listed, Listing
from henwright_core.contracts.limits import Limits, count_splits
from henwright_core.maths.arrays import Floats
from henwright_core.network.paths import Path, load_on, renamed, units_on
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import between
from henwright_core.problem.streams import stream_along
from henwright_plugins.annealing.arrays import HOT, NetworkArrays, ProblemArrays
from henwright_plugins.annealing.conversion import arrays_of, from_listing, to_listing
from henwright_plugins.annealing.kernel import Anneal, Penalty
from henwright_plugins.synthesis.recovery_design import RecoveryDesign
from henwright_plugins.synthesis.search import NeighbourhoodSearch


class ReductionPhase(NamedTuple):
    """One of the two anneals. Its costs and temperatures are in no currency."""

    fixed_cost: float  # Of each exchanger.
    area_cost: float  # Of the area of an exchanger with the usual duty,
    usual_difference: float  # at an LMTD of so many K.
    exponent: float  # Of the area.
    branch_cost: float
    temperatures: tuple[float, float]  # The first and the last,
    steps: int  # in so many geometric steps.
    moves_per_stream: int  # In all the steps,
    most_moves: int  # up to this.

    def laws(self, usual_area: float) -> Floats:
        return np.array([[self.fixed_cost, self.area_cost / usual_area**self.exponent, self.exponent]] * 3)


COUNTING = ReductionPhase(
    fixed_cost=0.3,
    area_cost=1.5,
    usual_difference=110,
    exponent=0.2,
    branch_cost=0.03,
    temperatures=(0.3, 0.15),
    steps=60,
    moves_per_stream=100_000,
    most_moves=1_500_000,
)
"""An exchanger costs much the same whatever its duty, but a little less if it is small, which helps to empty it."""
SIZING = ReductionPhase(
    fixed_cost=10.0,
    area_cost=1.0,
    usual_difference=20,
    exponent=0.8,
    branch_cost=0.15,
    temperatures=(0.03, 1e-4),
    steps=10,
    moves_per_stream=10_000,
    most_moves=300_000,
)
"""No saving of area is worth another exchanger."""
HOT_SIDE_LIFT = 90
"""In K. In counting, the hot sides are so much further off and U is 1, so that area stands for duty."""
PENALTY = 1000
"""For an infeasible exchanger with the usual duty."""
RELAXED_CHANCE, RELAXED_PENALTIES = 0.5, (10, 3000)
"""Counting may relax the approaches, which frees a tight design. The penalty for each K rises over this range."""


class ReductionTask(NamedTuple):
    """What a worker needs."""

    counting: ProblemArrays
    sizing: ProblemArrays
    start: NetworkArrays
    seed: int
    is_relaxed: bool


class RegionAnneal:
    """An anneal of one region of the search's current design. Give its `task` to `run`, and the result to `adopt`."""

    def __init__(self, search: NeighbourhoodSearch, region: int, random: Random) -> None:
        self._search, self._region = search, region
        self._problem, listing = _region_alone(search.problem, search.current, region)
        limits = _limits_on(search.current, region, listing, search.limits)
        arrays = arrays_of(self._problem, Costs(CostLaw(), annual_factor=1), limits)
        arrays.sides["has_varying_h"][:] = False  # So no bypass is tried.
        smallest = min(unit.load for unit in listing.units)
        arrays = arrays._replace(least_load=limits.min_load or min(arrays.least_load, smallest / 2))
        segments, usual_load = arrays.segments.copy(), _usual_load(arrays)
        segments["resistance"][:] = 0.5
        counts = arrays.sides["last_segment"] - arrays.sides["first_segment"] + 1
        segments["supply"][(arrays.sides["kind"] == HOT).repeat(counts)] += HOT_SIDE_LIFT
        counting = arrays._replace(
            segments=segments,
            least_approach=arrays.least_approach + HOT_SIDE_LIFT,
            laws=COUNTING.laws(usual_load / COUNTING.usual_difference),
            branch_cost=COUNTING.branch_cost,
        )
        usual_area = usual_load * 2 * float(arrays.segments["resistance"].mean()) / SIZING.usual_difference
        sizing = arrays._replace(laws=SIZING.laws(usual_area), branch_cost=SIZING.branch_cost)
        start = from_listing(self._problem, listing)
        self.task = ReductionTask(counting, sizing, start, random.getrandbits(62), random.random() < RELAXED_CHANCE)

    def adopt(self, network: NetworkArrays | None) -> None:
        """Offer the search its current design, with this network in the region."""
        if network is None:
            return
        search, design, listing = self._search, self._search.current, to_listing(self._problem, network)
        names = {unit.name: str(n) for n, unit in enumerate(listing.units, start=search.next_name)}
        search.next_name += len(names)
        paths = {}
        for stream, stretch in _stretches(design, self._region).items():
            path, inside = design.paths[stream], renamed((listing.paths or {})[stream], names)
            paths[stream] = (*path[: stretch.start], *inside, *path[stretch.stop :])
        new = {names[unit.name]: (unit.hot, unit.cold, unit.load) for unit in listing.units}
        if found := search.editor.replaced(design, design.in_region(self._region), new, paths):
            search.offer(found, temperature=found.merit(search.limits).capital)


def run(task: ReductionTask) -> NetworkArrays | None:
    """The latest network with the fewest exchangers that the anneal passed through, with its area lessened."""
    usual_load, streams, best = _usual_load(task.counting), np.arange(task.counting.streams), task.start
    per_kw, anneal = PENALTY / usual_load, Anneal(task.start, task.seed, streams)
    relaxed = np.geomspace(*RELAXED_PENALTIES, COUNTING.steps) * (1 / math.sqrt(usual_load) if task.is_relaxed else 0)
    for (temperature, moves), per_kelvin in zip(_schedule(COUNTING, len(streams)), relaxed, strict=True):
        anneal.run(task.counting, temperature, moves, Penalty(per_kw, per_kelvin))
        if anneal.is_feasible and anneal.network.unit_count <= best.unit_count:
            best = anneal.network.copy()
    anneal = Anneal(best, task.seed, streams)
    for temperature, moves in _schedule(SIZING, len(streams)):
        anneal.run(task.sizing, temperature, moves, Penalty(per_kw))
    return anneal.network if anneal.is_feasible else None


def _schedule(phase: ReductionPhase, streams: int) -> list[tuple[float, int]]:
    moves = min(phase.moves_per_stream * streams, phase.most_moves) // phase.steps
    return [(temperature, moves) for temperature in np.geomspace(*phase.temperatures, phase.steps)]


def _usual_load(arrays: ProblemArrays) -> float:
    """That of an exchanger, where each stream has two."""
    return float(arrays.sides["duty"][: arrays.streams].mean()) / 2


def _stretches(design: RecoveryDesign, region: int) -> Mapping[str, slice]:
    """The stretch of each path that is in the region."""
    stretches = {}
    for name, path in design.paths.items():
        if inside := [n for n, item in enumerate(path) if design.units[units_on((item,))[0]].region == region]:
            stretches[name] = slice(inside[0], inside[-1] + 1)
    return stretches


def _region_alone(problem: Problem, design: RecoveryDesign, region: int) -> tuple[Problem, Listing]:
    """The utilities that the region uses are free. The others have no price, which bars them."""
    units = tuple(Listed(name, unit.hot, unit.cold, unit.load) for name, unit in design.in_region(region).items())
    loads, streams, paths = design.loads(), [], dict[str, Path]()
    for name, stretch in _stretches(design, region).items():
        stream, path = problem.stream(name), design.paths[name]
        profile = between(stream.profile, load_on(path[: stretch.start], loads), load_on(path[stretch], loads))
        streams.append(stream_along(name, stream, profile))
        paths[name] = path[stretch]
    drawn = [sum(unit.load for unit in units if u.name in (unit.hot, unit.cold)) for u in problem.available]
    is_alone = np.count_nonzero(drawn) == 1  # Then the heat balance fixes the utility's duty.
    utilities = [
        evolve(u, h=u.h or 1.0, cost=None, price=0.0 if load else None, max_load=None if is_alone else load or None)
        for u, load in zip(problem.available, drawn, strict=True)
    ]
    known = {*paths, *(utility.name for utility in utilities)}
    forbidden = [pair for pair in problem.forbidden if known.issuperset(pair)]
    alone = evolve(problem, streams=streams, utilities=utilities, forbidden=forbidden, emat=None, periods=())
    return alone, Listing(units, paths)


def _limits_on(design: RecoveryDesign, region: int, listing: Listing, limits: Limits) -> Limits:
    """What the limits on the whole design leave for one region, which has this listing."""
    splits_elsewhere = sum(design.splits.values()) - sum(map(count_splits, (listing.paths or {}).values()))
    here = design.in_region(region)
    return evolve(
        limits,
        no_overshoot=True,
        max_splits=None if limits.max_splits is None else max(0, limits.max_splits - splits_elsewhere),
        required=tuple(match for match in limits.required if design.makes(match) and not design.makes(match, here)),
    )
