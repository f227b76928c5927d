"""Non-isothermal utilities, where the energy target's use of them cannot be built.

A heater takes hot oil over its whole range, so its cold inlet must be no hotter than the oil's outlet. Below that
level the oil is as good as an isothermal utility there. Beyond it, it can heat only streams that start below, in
heaters that begin there. A linear program chooses among those heaters, and among such coolers.

Variables: those of the transshipment model, with each utility isothermal at its outlet; and for each heater or cooler
    that could reach beyond its utility's outlet, the share of its stream's flow that it takes.
Objective: the least utility cost.
Constraints: the heat balances, with no heating or cooling short; each utility's max_load; and in each cell of a stream,
    shares that add up to no more than 1.
Where it has no solution, the design is refused.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from attrs import evolve

from henwright_core.actions.importing import Listed, Listing
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.maths.arrays import Floats, Indices, Mask
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.transshipment import Transshipment
from henwright_core.pinch.utility_mix import utility_weights
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

SURCHARGE = 1e-6
"""On the price of a utility in a unit that reaches beyond its outlet, so that there is one only where it pays."""


class Reach(NamedTuple):
    """A heater or cooler on a share of a stream's flow, between two places on it."""

    start: float
    end: float
    share: float
    utility: str


class Overlap(NamedTuple):
    """A stretch of a stream over which reaches overlap. Each branch has a share of the flow, and reaches in series."""

    start: float
    end: float
    branches: list[tuple[float, list[Reach]]]


def levelled(problem: Problem) -> Problem:
    """The problem with every utility isothermal at its outlet."""
    return evolve(problem, utilities=[evolve(utility, supply=utility.target) for utility in problem.available])


def reaches_in(problem: Problem, utility: Utility) -> bool:
    """Whether it is non-isothermal, and over such a range that some stream's target lies beyond its outlet."""
    sign = 1 if utility.kind == "hot" else -1
    return utility.supply != utility.target and any(
        sign * (utility.target - stream.profile[-1][1]) < problem.least_approach(utility, stream)
        for stream in problem.streams
        if stream.kind != utility.kind
    )


def reaching_units(problem: Problem) -> Listing:
    """The heaters and coolers that reach beyond their utility's outlet in the cheapest design, as a network."""
    units, paths = list[Listed](), dict[str, Path]()
    for stream, reaches in _cheapest_reaches(problem).items():
        path, place = list[Item](), 0.0
        for overlap in _overlaps(sorted(reaches)):
            branches = []
            for share, in_series in overlap.branches:
                items, reached = list[Item](), overlap.start
                for reach in in_series:
                    load = share * (reach.end - reach.start)
                    units.append(Listed(f"U{len(units)}", *_hot_and_cold(stream, reach.utility), load))
                    items += [Unmatched(share * max(0.0, reach.start - reached)), units[-1].name]
                    reached = reach.end
                branches.append(Branch(share, (*items, Unmatched(share * (overlap.end - reached)))))
            path.append(Unmatched(max(0.0, overlap.start - place)))
            path += [Split(tuple(branches))] if len(branches) > 1 else branches[0].path
            place = overlap.end
        paths[stream.name] = (*path, Unmatched(max(0.0, stream.heat - place)))
    return Listing(tuple(units), paths)


def _hot_and_cold(stream: Stream, utility: str) -> tuple[str, str]:
    return (stream.name, utility) if stream.kind == "hot" else (utility, stream.name)


def _overlaps(reaches: list[Reach]) -> list[Overlap]:
    """Each reach, in order of their starts, takes its share of the flow from the branches that are free by then."""
    overlaps: list[Overlap] = []
    for reach in reaches:
        slack = tolerances.FIGURE * reach.end
        is_apart = not overlaps or reach.start >= overlaps[-1].end - slack
        overlap = Overlap(reach.start, 0.0, [(1.0, [])]) if is_apart else overlaps.pop()
        wanted, branches = reach.share, []
        for share, in_series in overlap.branches:
            taken = min(share, wanted) if not in_series or in_series[-1].end <= reach.start + slack else 0.0
            if share - taken < tolerances.FIGURE:
                taken = share
            elif taken <= tolerances.FIGURE:
                taken = 0.0
            parts = (taken, [*in_series, reach]), (share - taken, in_series)
            branches += [(part, held) for part, held in parts if part]
            wanted -= taken
        overlaps.append(Overlap(overlap.start, max(overlap.end, reach.end), branches))
    return overlaps


def _cheapest_reaches(problem: Problem) -> dict[Stream, list[Reach]]:
    level, utilities = levelled(problem), problem.available
    # Utilities that may not be used put a rung on the ladder at each supply temperature.
    names = (name for n in count() if (name := f"rung {n}") not in problem.by_name)
    rungs = [evolve(u, name=next(names), target=u.supply, price=None) for u in utilities]
    cascade = Cascade(evolve(level, utilities=[*level.available, *rungs]), problem.heat)
    model, ladder, prices = Transshipment(cascade, every_level=True), cascade.ladder, utility_weights(problem)
    program, per_kw = model.program, model.per_kw
    outlets, supplies = np.split(ladder.top[cascade.process_rows :], 2)
    loads_at_outlet, loads_of_rungs = np.split(model.loads, 2)
    program.change(loads_at_outlet, cost=prices)
    program.change(loads_of_rungs, cost=0.0, most=0.0)
    program.change(model.short, cost=0.0, most=0.0)
    most_drawn = [np.inf if u.max_load is None else u.max_load * per_kw for u in utilities]
    drawn = program.add_rows(np.zeros(len(utilities)), most_drawn)
    program.add_entries(drawn, loads_at_outlet, 1.0)
    offered: list[tuple[Stream, Reach, Indices]] = []
    for owner, stream in enumerate(problem.streams):
        rows = np.flatnonzero(cascade.owner == owner).tolist()
        heat = np.sum([cascade.duty[row] * np.diff(ladder.share_above(row)) for row in rows], axis=0)
        cells = np.flatnonzero(heat)[:: 1 if stream.kind == "hot" else -1]
        places, balances = np.append(0.0, heat[cells].cumsum()), model.pool_of[rows[0]].balances[cells]
        starts = ladder.top[rows[0]] if stream.kind == "hot" else ladder.bottom[rows[0]]
        whole_flow = program.add_rows(np.zeros(len(cells)), 1.0)
        for number, (utility, outlet, supply) in enumerate(zip(utilities, outlets, supplies, strict=True)):
            is_barred = stream.kind == utility.kind or _hot_and_cold(stream, utility.name) in problem.barred
            if is_barred or (starts - outlet) * (outlet - supply) < 0:
                continue
            # Cell 2n is the phase changes at rung n, and cell 2n + 1 the interval below it.
            beyond = np.flatnonzero((cells > 2 * min(outlet, supply)) & (cells < 2 * max(outlet, supply)))
            for start, end in _stretches(problem, stream, utility, places, beyond, cells % 2 == 0):
                share = program.add_variables(1, cost=(prices[number] + SURCHARGE) * (end - start) * per_kw)
                taken = np.diff(places.clip(start, end))
                program.add_entries(balances[taken > 0], share, taken[taken > 0] * per_kw)
                program.add_entries(drawn[number], share, (end - start) * per_kw)
                program.add_entries(whole_flow[taken > 0], share, 1.0)
                offered.append((stream, Reach(start, end, 1.0, utility.name), share))
    if (optimum := program.minimise()) is None:
        raise StepRefused(
            Message(
                "design.utility_range_too_wide",
                "no network is feasible with these utilities: each heater or cooler takes its utility over the whole "
                "range from supply to target temperature, and at least one stream could do that only if a branch went "
                "past the stream's own target temperature",
                remedy="Narrow the temperature range of the non-isothermal utility, or add another utility",
            )
        )
    reaches: dict[Stream, list[Reach]] = {}
    for stream, reach, share in offered:
        if (chosen := optimum.values[share].item()) > tolerances.FIGURE:
            reaches.setdefault(stream, []).append(reach._replace(share=chosen))
    return reaches


def _stretches(
    problem: Problem, stream: Stream, utility: Utility, places: Floats, beyond: Indices, flat: Mask
) -> Iterator[tuple[float, float]]:
    """Where on a stream a reach could start and end. `places` divides it into cells, some `beyond` the outlet.

    The utility must be far enough up its range at each joint of the stream's segments. Where it is not, the reach
    has to start sooner, or to end part of the way through a phase change.
    """
    if not len(beyond):
        return
    _, temperatures, duties, _ = np.array(stream.profile).T
    utility_temperatures = temperatures + problem.shift(stream) - problem.shift(utility)
    needed = (utility_temperatures - utility.target) / (utility.supply - utility.target)
    latest, joints = float(places[beyond[0]]), list(zip(duties.cumsum().tolist(), needed.tolist(), strict=True))
    furthest = min((place / share for place, share in joints if share > 0), default=math.inf)
    for cell in beyond.tolist():
        end = min(float(places[cell + 1]), furthest) if flat[cell] else float(places[cell + 1])
        inside = [(place, share) for place, share in joints if share > 0 and place < end * (1 - tolerances.FIGURE)]
        if end > places[cell] and all(share < 1 for _, share in inside):
            start = min([latest, *((place - share * end) / (1 - share) for place, share in inside)])
            if start > -tolerances.FIGURE * end:
                yield start if start > tolerances.FIGURE * end else 0.0, end
