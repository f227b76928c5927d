"""The design for maximum energy recovery: the approach to design to, and the way round a gliding utility."""

import math
from typing import Any

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.analysis.designer import Budget
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.network.exchanger import sized
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.problem import Problem
from henwright_plugins.pinch_design.gliding import levelled, reaches_in, reaching_units
from henwright_plugins.pinch_design.merging import merged
from henwright_plugins.pinch_design.searches import closest, searched


def design(problem: Problem, budget: Budget) -> dict[str, Any]:
    problem = _at_emat(problem, budget)
    curves = Curves(problem)
    if curves.unserved:
        raise StepRefused(f"there is no network at ΔTmin: {curves.unserved[0].message.partition('. The targets')[0]}")
    level = Curves(levelled(problem))
    network = None
    if not level.unserved and math.isclose(_burden(level, curves), _burden(curves, curves), rel_tol=tolerances.FIGURE):
        network = searched(level, budget)
    elif all(sum(map(bool, loads)) <= 1 for loads in curves.loads_by_region.values()):
        network = searched(curves, budget)
    return merged(problem, network or _round_the_glide(curves, budget))


def _at_emat(problem: Problem, budget: Budget) -> Problem:
    """Where the least approach allowed is wider than ΔTmin, it is the one to design to."""
    if problem.emat is None or problem.emat <= closest(problem):
        return problem
    budget.notes.append(f"emat is over ΔTmin, so the design is for an approach of {number(problem.emat)} K.")
    half = problem.emat / 2
    streams = [evolve(s, dt_contribution=max(half, problem.contribution(s))) for s in problem.streams]
    return evolve(
        problem,
        streams=streams,
        utilities=[evolve(u, dt_contribution=max(half, problem.contribution(u))) for u in problem.available],
    )


def _burden(curves: Curves, priced_as: Curves) -> float:
    return float(weights(priced_as.problem.available) @ curves.mix.loads)


def _round_the_glide(curves: Curves, budget: Budget) -> dict[str, Any]:
    """Place the units that need a utility's glide first; the rest can then take each utility at its outlet."""
    problem = curves.problem
    network = network_from(problem, listing_from(reaching_units(problem)))
    for unit in (sized(network, placed) for placed in network.in_order()):
        if unit.fault:
            raise StepRefused(f"no network was found: {unit.hot} and {unit.cold} must meet, but {unit.fault}")
    if (left := remaining_problem(network)) is not None:
        level = Curves(levelled(left), problem.heat)
        if level.unserved or (rest := searched(level, budget)) is None:
            raise StepRefused("no network was found that keeps every approach; try another seed")
        for event in resolve_graft(network, left, listing_from(rest)):
            network = event.apply(network)
    loads = [network.drawn.get(utility.name) or 0.0 for utility in problem.available]
    if weights(problem.available) @ loads > _burden(curves, curves) * (1 + tolerances.SAVED):
        gliding = [
            u.name
            for u, load in zip(problem.available, curves.mix.loads, strict=True)
            if load and reaches_in(problem, u)
        ]
        heat = sum(
            load - target
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
            if u.kind == "hot"
        )
        cost = sum(
            (u.price or 0.0) * (load - target)
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
        )
        paid = [
            f"{number(amount)} {what}"
            for amount, what in ((curves.cascade.tidy(heat), "kW of heating"), (cost, "a year"))
            if amount
        ]
        budget.notes.append(
            f"The energy target is out of reach, because each unit takes {listed(gliding, last='or')} over its whole "
            "range, and this design takes no branch past its stream's target. "
            f"The penalty is {listed(paid or ['heat from a harsher utility'])}."
        )
    return listing_of(network)
