"""The cheapest loads on the utilities that keep the cascade feasible."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.maths.formulas import Floats
from henwright_core.maths.linear import SCALE, Program
from henwright_core.pinch import forbidden
from henwright_core.pinch.cascade import Cascade
from henwright_core.problem.streams import Utility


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
    streams_are_forbidden = forbidden.restricts_streams(problem)
    if not streams_are_forbidden and not problem.keeps_zones_apart:
        return cascade.hot, cascade.cold
    if not streams_are_forbidden and cascade.heating_conditions:
        hot = cascade.heating_conditions.deficit
    else:
        no_loads = np.zeros(len(problem.available))
        hot = _least_short(forbidden.Transshipment(cascade).program, no_loads)[0] * (cascade.scale / SCALE)
    if hot - cascade.hot <= cascade.no_flow:
        return cascade.hot, cascade.cold
    return float(hot), cascade.tidy(float(hot + cascade.surplus[-1]))


def cheapest_mix(cascade: Cascade) -> Mix:
    problem, utilities = cascade.problem, cascade.problem.available
    loads = None if problem.barred else least_loads(utilities, cascade.hot, cascade.cold)
    if loads and cascade.lies_between(*((0, 1) if utilities[0].kind == "hot" else (1, 0))):
        return Mix(loads, (0.0, 0.0), None)
    rows = range(cascade.process_rows, cascade.process_rows + len(utilities))
    shares = np.array([cascade.ladder.share_above(row) for row in rows]) * cascade.sign[rows.start :, None]
    if not problem.barred:
        solved = _cheapest_for(cascade, cascade.surplus, shares, loads)
    elif not problem.forbidden_besides_zones and (zones := cascade.heating_conditions):
        solved = _cheapest_for(cascade, zones.spare, zones.shares, least_loads(utilities, *least_utility(cascade)))
    else:
        solved = cheapest_loads(cascade, forbidden.Transshipment(cascade).program).tolist()
    *loads, heating, cooling = map(cascade.tidy, solved)
    return Mix(loads, (heating, cooling), cascade.surplus + np.dot(loads, shares) + heating)


def least_loads(utilities: Sequence[Utility], hot: float, cold: float) -> list[float] | None:
    """With one utility of each kind, the least loads are the cheapest if they will serve. Otherwise None."""
    loads = [hot if utility.kind == "hot" else cold for utility in utilities]
    is_simple = len(utilities) == 2 and all(
        (utility.price or 0) >= 0 and (utility.max_load is None or load <= utility.max_load)
        for utility, load in zip(utilities, loads, strict=True)
    )
    return loads if is_simple else None


def serves(cascade: Cascade, spare: Floats, shares: Floats, loads: list[float]) -> bool:
    """Whether the loads leave none of these balances negative."""
    return bool((spare + np.dot(loads, shares)).min() >= -2 * cascade.no_flow)


def _cheapest_for(cascade: Cascade, spare: Floats, shares: Floats, least: list[float] | None) -> list[float]:
    """As `cheapest_loads`, where no balance for the heating may be negative and all the heat must go somewhere."""
    if least and serves(cascade, spare, shares, least):
        return [*least, 0.0, 0.0]
    count, net = len(shares), cascade.surplus[-1:] * (SCALE / cascade.scale)
    program = Program(count + 2)
    add_balances(program, spare * (SCALE / cascade.scale), shares, count)
    overall = program.add_rows(-net, -net)
    program.add_entries(overall, np.arange(count + 2), [*cascade.sign[cascade.process_rows :], 1.0, -1.0])
    solved: list[float] = cheapest_loads(cascade, program).tolist()
    return solved


def add_balances(program: Program, spare: Floats, shares: Floats, short: int) -> None:
    """Keep each balance from being negative. The variable numbered `short` makes up what the loads cannot."""
    # Of neighbouring balances that the utilities reach alike, only the one with the least to spare can bind.
    starts = np.flatnonzero(np.concatenate(([True], (shares[:, 1:] != shares[:, :-1]).any(axis=0))))
    rows = program.add_rows(-np.minimum.reduceat(spare, starts), np.full(len(starts), np.inf))
    variables = np.append(np.arange(len(shares)), short)
    program.add_entries(rows, variables[:, None], np.vstack((shares[:, starts], np.ones(len(starts)))))


def cheapest_loads(cascade: Cascade, program: Program) -> Floats:
    """In kW, the program's leading variables: the loads, then the heating and the cooling that are short."""
    utilities = cascade.problem.available
    limits = np.array([math.inf if utility.max_load is None else utility.max_load for utility in utilities])
    return _cheapest(program, weights(utilities), limits * (SCALE / cascade.scale)) * (cascade.scale / SCALE)


def _cheapest(program: Program, prices: Floats, limits: Floats) -> Floats:
    cost = np.append(prices, [0.0, 0.0])
    solved = program.minimise(cost, np.append(limits, [0.0, 0.0]))
    if solved is None:
        short = _least_short(program, limits)
        solved = program.minimise(cost, np.append(limits, short))
        if solved is None:
            solved = program.minimise(cost, np.append(limits, short + tolerances.HEAT * SCALE / 2))
    if solved is None:
        raise MissingData("the solver found no cheapest mix of the utilities; check their prices")
    return solved[: len(cost)]


def _least_short(program: Program, limits: Floats) -> Floats:
    solved = program.minimise(np.append(np.zeros(len(limits)), [1.0, 1.0]), limits)
    if solved is None:
        raise MissingData("the solver could not balance the cascade")
    return solved[len(limits) : len(limits) + 2]


def priced(utilities: Sequence[Utility]) -> bool:
    """Whether prices can choose among the utilities: a lone hot or cold one needs none."""
    kinds = [utility.kind for utility in utilities]
    return all(utility.price is not None or kinds.count(utility.kind) == 1 for utility in utilities)


def weights(utilities: Sequence[Utility]) -> Floats:
    """Prices, with ties going to the mildest utility: the coolest heating and the warmest cooling."""
    mildest_first = sorted(utilities, key=lambda u: ((u.supply + u.target) * (1 if u.kind == "hot" else -1), u.name))
    ranks: Floats = np.array([1.0 + mildest_first.index(utility) for utility in utilities])
    dearest = max(abs(utility.heat_price or 0.0) for utility in utilities)
    if not dearest or not priced(utilities):
        return 1 + ranks / (100 * len(ranks))
    prices = np.array([dearest if utility.price is None else utility.heat_price for utility in utilities])
    weighted: Floats = 100 * prices / dearest + 1e-8 * ranks
    return weighted
