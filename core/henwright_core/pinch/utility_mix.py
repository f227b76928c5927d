"""The cheapest loads on the utilities that keep the cascade feasible.

Variables: each utility's load, up to its `max_load`; and the heating and the cooling that are short.
Objective: the least cost of the loads, by `utility_weights`.
Constraints: no balance of the problem table, or of `HeatBalances`, is negative, and all the heat goes somewhere. With
forbidden matches they are those of the transshipment model.

Nothing may be short at first. If that is infeasible, the least shortfall is found, and then the cheapest loads that
leave no more. One hot and one cold utility that serve the streams need no program. If the solver fails, MissingData
is raised.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.linear import SCALE, Optimum
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.heat_balances import HeatBalances
from henwright_core.pinch.transshipment import Transshipment, UtilityProgram
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility

DEAREST_WEIGHT = 100.0
"""Prices are scaled so that the dearest is this."""
GRADE_WEIGHT = 1e-8
"""What each step up in grade adds to a scaled price. It only breaks ties, yet is clear of the solver's tolerance."""


class Mix(NamedTuple):
    """`short` is the heating, and the cooling, that the utilities cannot give.

    `flows` is the heat passing each level with the utilities in, and with what is short made up from
    beyond the ladder's ends. It is None where the utilities lie beyond all the streams, and so add no pinch.
    """

    loads: list[float]
    short: tuple[float, float]
    flows: Floats | None


def least_utility(cascade: Cascade) -> tuple[float, float]:
    """The least heating and cooling, were there utilities at any temperature."""
    problem = cascade.problem
    if not problem.barred:
        return cascade.hot, cascade.cold
    pairs = problem.forbidden_besides_zones
    streams_are_forbidden = any(all(isinstance(problem.by_name[name], Stream) for name in pair) for pair in pairs)
    if not streams_are_forbidden and not problem.keeps_zones_apart:
        return cascade.hot, cascade.cold
    if not streams_are_forbidden and cascade.heating_conditions:
        hot = cascade.heating_conditions.deficit
    else:
        hot = _least_short(Transshipment(cascade), limits=0.0)[0] * (cascade.scale / SCALE)
    if hot - cascade.hot <= cascade.no_flow:
        return cascade.hot, cascade.cold
    return float(hot), cascade.tidy(float(hot + cascade.surplus[-1]))


def cheapest_mix(cascade: Cascade) -> Mix:
    problem, utilities = cascade.problem, cascade.problem.available
    loads = None if problem.barred else _least_loads(problem, cascade.hot, cascade.cold)
    if loads and cascade.lies_between(*((0, 1) if utilities[0].kind == "hot" else (1, 0))):
        return Mix(loads, (0.0, 0.0), None)
    rows = range(cascade.process_rows, cascade.process_rows + len(utilities))
    shares = np.array([cascade.ladder.share_above(row) for row in rows]) * cascade.sign[rows.start :, None]
    if not problem.barred:
        solved = _cheapest_for(cascade, cascade.surplus, shares, loads)
    elif not problem.forbidden_besides_zones and (zones := cascade.heating_conditions):
        solved = _cheapest_for(cascade, zones.spare, zones.shares, _least_loads(problem, *least_utility(cascade)))
    else:
        solved = cheapest_loads(Transshipment(cascade))
    *loads, heating, cooling = map(cascade.tidy, solved)
    return Mix(loads, (heating, cooling), cascade.surplus + np.dot(loads, shares) + heating)


def _least_loads(problem: Problem, hot: float, cold: float) -> list[float] | None:
    """With one utility of each kind, the least loads are the cheapest if they will serve. Otherwise None."""
    utilities = problem.available
    loads = [hot if utility.kind == "hot" else cold for utility in utilities]
    is_simple = len(utilities) == 2 and all(
        (problem.price_of(utility.name) or 0) >= 0 and (utility.max_load is None or load <= utility.max_load)
        for utility, load in zip(utilities, loads, strict=True)
    )
    return loads if is_simple else None


def _serves(cascade: Cascade, spare: Floats, shares: Floats, loads: list[float]) -> bool:
    """Whether the loads leave none of these balances negative."""
    return bool((spare + np.dot(loads, shares)).min() >= -2 * cascade.no_flow)


def _cheapest_for(cascade: Cascade, spare: Floats, shares: Floats, least: list[float] | None) -> list[float]:
    """As `cheapest_loads`, where no balance for the heating may be negative and all the heat must go somewhere."""
    if least and _serves(cascade, spare, shares, least):
        return [*least, 0.0, 0.0]
    model = UtilityProgram(cascade)
    _add_balances(model, spare, shares, model.short[0])
    surplus = cascade.surplus[-1:] * model.per_kw
    overall = model.program.add_rows(-surplus, -surplus)
    model.program.add_matrix(overall, model.loads, cascade.sign[cascade.process_rows :])
    model.program.add_matrix(overall, model.short, [1.0, -1.0])
    return cheapest_loads(model)


def loads_for_both(cascade: Cascade, heating: HeatBalances, cooling: HeatBalances) -> list[float]:
    """As `cheapest_loads`, where the heating and the cooling each have their own balances."""
    least = _least_loads(cascade.problem, cascade.tidy(heating.deficit), cascade.tidy(cooling.deficit))
    if least and all(_serves(cascade, side.spare, side.shares, least) for side in (heating, cooling)):
        return [*least, 0.0, 0.0]
    model = UtilityProgram(cascade)
    for side, short in zip((heating, cooling), model.short, strict=True):
        _add_balances(model, side.spare, side.shares, short)
    return cheapest_loads(model)


def _add_balances(model: UtilityProgram, spare: Floats, shares: Floats, short: Indices) -> None:
    """Keep each balance, with `spare` in kW, from being negative. `short` makes up what the loads cannot."""
    # Of neighbouring balances that the utilities reach alike, only the one with the least to spare can bind.
    starts = np.flatnonzero(np.concatenate(([True], (shares[:, 1:] != shares[:, :-1]).any(axis=0))))
    balances = model.program.add_rows(-np.minimum.reduceat(spare, starts) * model.per_kw)
    model.program.add_matrix(balances, model.loads, shares[:, starts].T)
    model.program.add_entries(balances, short, 1.0)


def cheapest_loads(model: UtilityProgram) -> list[float]:
    """The loads, then the heating and the cooling that are short, all in kW."""
    program, utilities = model.program, model.cascade.problem.available
    limits = np.array([math.inf if u.max_load is None else u.max_load for u in utilities]) * model.per_kw

    def cheapest(most_short: Floats | float) -> Optimum | None:
        program.change(model.loads, cost=utility_weights(model.cascade.problem), most=limits)
        program.change(model.short, cost=0.0, most=most_short)
        return program.minimise()

    if not (optimum := cheapest(0.0)):
        short = _least_short(model, limits)
        optimum = cheapest(short) or cheapest(short + tolerances.HEAT * SCALE / 2)
    if not optimum:
        raise MissingData(
            Message(
                "solver.utility_mix",
                "the solver could not find the cheapest mix of the utilities",
                remedy="Check their prices",
            )
        )
    in_kw: list[float] = (optimum.values[np.append(model.loads, model.short)] * (model.cascade.scale / SCALE)).tolist()
    return in_kw


def _least_short(model: UtilityProgram, limits: Floats | float) -> Floats:
    model.program.change(model.loads, cost=0.0, most=limits)
    model.program.change(model.short, cost=1.0)
    if not (optimum := model.program.minimise()):
        raise MissingData(Message("solver.cascade", "the solver could not balance the heat cascade"))
    return optimum.values[model.short]


def priced(utilities: Sequence[Utility]) -> bool:
    """Whether prices can choose among the utilities: a lone hot or cold one needs none."""
    kinds = [utility.kind for utility in utilities]
    return all(utility.price is not None or kinds.count(utility.kind) == 1 for utility in utilities)


def utility_weights(problem: Problem) -> Floats:
    """Scaled prices, with ties going to the lowest-grade utility: the coolest heating and the warmest cooling."""
    utilities = problem.available
    prices = [problem.price_of(utility.name) for utility in utilities]
    by_grade = sorted(utilities, key=lambda u: ((u.supply + u.target) * (1 if u.kind == "hot" else -1), u.name))
    ranks: Floats = np.array([1.0 + by_grade.index(utility) for utility in utilities])
    dearest = max(abs(price or 0.0) for price in prices)
    if not dearest or not priced(utilities):
        return 1 + ranks / (100 * len(ranks))  # All within 1%, so the least heat counts first.
    known = np.array([dearest if price is None else price for price in prices])
    weighted: Floats = DEAREST_WEIGHT * known / dearest + GRADE_WEIGHT * ranks
    return weighted
