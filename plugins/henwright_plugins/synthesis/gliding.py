"""Utilities that glide, where the energy target's use of them cannot be built.

A heater takes hot oil over its whole range, so its cold inlet must be no hotter than the oil's outlet. Below that
level the oil is as good as an isothermal utility there. Beyond it, it can heat only streams that start below, in
units that begin there. What share of a stream's flow to give each such unit is still a linear program.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.maths.formulas import Floats, Indices, Mask
from henwright_core.maths.linear import SCALE
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.forbidden import transshipment
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility


class Reach(NamedTuple):
    """A heater or cooler on a share of a stream's flow, between two places on it."""

    start: float
    end: float
    share: float
    utility: str


def levelled(problem: Problem) -> Problem:
    """The problem with every utility isothermal at its outlet."""
    return evolve(problem, utilities=[evolve(utility, supply=utility.target) for utility in problem.available])


def reaches_in(problem: Problem, utility: Utility) -> bool:
    """Whether it glides, and so far that some stream's target lies beyond its outlet."""
    sign = 1 if utility.kind == "hot" else -1
    return utility.supply != utility.target and any(
        sign * (utility.target - stream.profile[-1][1]) < problem.least_approach(utility, stream)
        for stream in problem.streams
        if stream.kind != utility.kind
    )


def reaching_units(problem: Problem) -> dict[str, Any]:
    """The heaters and coolers that reach beyond their utility's outlet in the cheapest design, as a network."""
    network: dict[str, Any] = {"units": [], "paths": {}}
    for stream, reaches in _reaches(problem).items():
        path, place = network["paths"].setdefault(stream.name, []), 0.0
        for start, end, lanes in _lanes(sorted(reaches)):
            branches: list[dict[str, Any]] = []
            for share, own in lanes:
                items, reached = [], start
                for reach in own:
                    hot, cold = (stream.name, reach.utility)[:: 1 if stream.kind == "hot" else -1]
                    name = f"U{len(network['units'])}"
                    network["units"].append(
                        {"name": name, "hot": hot, "cold": cold, "load": share * (reach.end - reach.start)}
                    )
                    items += [{"unmatched": share * max(0.0, reach.start - reached)}, name]
                    reached = reach.end
                branches.append({"fraction": share, "path": [*items, {"unmatched": share * (end - reached)}]})
            path += [
                {"unmatched": max(0.0, start - place)},
                *([{"split": branches}] if len(lanes) > 1 else branches[0]["path"]),
            ]
            place = end
        path.append({"unmatched": max(0.0, stream.heat - place)})
    return network


def _lanes(reaches: list[Reach]) -> list[tuple[float, float, list[tuple[float, list[Reach]]]]]:
    """Each stretch over which reaches overlap, with the branches that carry them."""
    stretches: list[tuple[float, float, list[tuple[float, list[Reach]]]]] = []
    for reach in reaches:
        slack = tolerances.FIGURE * reach.end
        start, end, lanes = (
            stretches.pop() if stretches and reach.start < stretches[-1][1] - slack else (reach.start, 0.0, [(1.0, [])])
        )
        wanted, made = reach.share, []
        for share, own in lanes:
            taken = min(share, wanted) if not own or own[-1].end <= reach.start + slack else 0.0
            taken = share if share - taken < tolerances.FIGURE else taken * (taken > tolerances.FIGURE)
            made += [(part, held) for part, held in ((taken, [*own, reach]), (share - taken, own)) if part]
            wanted -= taken
        stretches.append((start, max(end, reach.end), made))
    return stretches


def _reaches(problem: Problem) -> dict[Stream, list[Reach]]:
    level, utilities = levelled(problem), problem.available
    # Utilities that may not be used put a rung at each supply temperature.
    names = (name for n in count() if (name := f"rung {n}") not in problem.by_name)
    rungs = [evolve(u, name=next(names), target=u.supply, price=None) for u in utilities]
    cascade = Cascade(evolve(level, utilities=[*level.available, *rungs]), problem.heat)
    ladder, first, to_lp = cascade.ladder, cascade.process_rows, SCALE / problem.heat
    program, balances = transshipment(cascade)
    drawn = program.add_rows(
        np.zeros(len(utilities)), np.array([np.inf if u.max_load is None else u.max_load * to_lp for u in utilities])
    )
    program.add_entries(drawn, np.arange(len(utilities)), 1.0)
    prices = weights(utilities)
    costs = dict(enumerate(prices.tolist()))
    offered: list[tuple[Stream, Reach, int]] = []
    for owner, stream in enumerate(problem.streams):
        rows = np.flatnonzero(cascade.owner == owner)
        heat = np.sum([cascade.duty[row] * np.diff(ladder.share_above(row)) for row in rows.tolist()], axis=0)
        cells = np.flatnonzero(heat)[:: 1 if stream.kind == "hot" else -1]
        places = np.append(0.0, heat[cells].cumsum())
        shares = program.add_rows(np.zeros(len(cells)), np.ones(len(cells)))
        for number, utility in enumerate(utilities):
            outlet, supply = ladder.top[[first + number, first + len(utilities) + number]].tolist()
            starts = int(ladder.top[rows[0]] if stream.kind == "hot" else ladder.bottom[rows[0]])
            pair = (utility.name, stream.name)[:: 1 if utility.kind == "hot" else -1]
            if stream.kind == utility.kind or pair in problem.barred or (starts - outlet) * (outlet - supply) < 0:
                continue
            beyond = np.flatnonzero((cells > 2 * min(outlet, supply)) & (cells < 2 * max(outlet, supply)))
            for start, end in _stretches(problem, stream, utility, places, beyond, cells % 2 == 0):
                own, taken = program.add_variables(1), np.diff(places.clip(start, end))
                program.add_entries(balances[rows[0]][cells[taken > 0]], own, taken[taken > 0] * to_lp)
                program.add_entries(drawn[number], own, (end - start) * to_lp)
                program.add_entries(shares[taken > 0], own, 1.0)
                # It reaches beyond its outlet only where that pays.
                costs[int(own[0])] = (prices[number] + 1e-6) * (end - start) * to_lp
                offered.append((stream, Reach(start, end, 1.0, utility.name), int(own[0])))
    cost = np.array([costs.get(variable, 0.0) for variable in range(program.variables)])
    solved = program.minimise(cost, np.array([np.inf] * len(utilities) + [0.0] * (len(rungs) + 2)))
    if solved is None:
        raise StepRefused(
            "no network can be built on these utilities: each heater or cooler takes its utility over the whole "
            "range from supply to target, and some stream cannot meet that without a branch going past its own "
            "target. Narrow the range, or add a utility"
        )
    reaches: dict[Stream, list[Reach]] = {}
    for stream, reach, variable in offered:
        if solved[variable] > tolerances.FIGURE:
            reaches.setdefault(stream, []).append(reach._replace(share=float(solved[variable])))
    return reaches


def _stretches(
    problem: Problem, stream: Stream, utility: Utility, places: Floats, beyond: Indices, flat: Mask
) -> Iterator[tuple[float, float]]:
    """Where on a stream one unit could start and end. `places` divides it into cells, some `beyond` the outlet.

    The utility must be far enough up its range at each joint of the stream's segments. Where it is not, the unit
    has to start sooner, or to end part of the way through a phase change.
    """
    if not len(beyond):
        return
    _, temperatures, duties, _ = np.array(stream.profile).T
    needed = (temperatures + problem.shift(stream) - problem.shift(utility) - utility.target) / (
        utility.supply - utility.target
    )
    latest, joints = float(places[beyond[0]]), list(zip(duties.cumsum().tolist(), needed.tolist(), strict=True))
    furthest = min((place / share for place, share in joints if share > 0), default=math.inf)
    for cell in beyond.tolist():
        end = min(float(places[cell + 1]), furthest) if flat[cell] else float(places[cell + 1])
        inside = [(place, share) for place, share in joints if share > 0 and place < end * (1 - tolerances.FIGURE)]
        if end > places[cell] and all(share < 1 for _, share in inside):
            start = min([latest, *((place - share * end) / (1 - share) for place, share in inside)])
            if start > -tolerances.FIGURE * end:
                yield start if start > tolerances.FIGURE * end else 0.0, end
