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
    if not forbidden.restricts_streams(cascade.problem):
        return cascade.hot, cascade.cold
    count = len(cascade.problem.available)
    hot, _ = _least_short(forbidden.transshipment(cascade)[0], np.zeros(count)) * (cascade.scale / SCALE)
    if hot - cascade.hot <= cascade.no_flow:
        return cascade.hot, cascade.cold
    return float(hot), cascade.tidy(float(hot + cascade.surplus[-1]))


def cheapest_mix(cascade: Cascade) -> Mix:
    utilities = cascade.problem.available
    limits = [math.inf if utility.max_load is None else utility.max_load for utility in utilities]
    loads = [cascade.hot if utility.kind == "hot" else cascade.cold for utility in utilities]
    # With one utility of each kind, the least loads are the cheapest if they will serve.
    simple = len(utilities) == 2 and not cascade.problem.barred
    simple = simple and all(
        (u.price or 0) >= 0 and load <= most for u, load, most in zip(utilities, loads, limits, strict=True)
    )
    if simple and cascade.lies_between(*((0, 1) if utilities[0].kind == "hot" else (1, 0))):
        return Mix(loads, (0.0, 0.0), None)
    rows = range(cascade.process_rows, cascade.process_rows + len(utilities))
    shares = np.array([cascade.ladder.share_above(row) for row in rows]) * cascade.sign[rows.start :, None]
    if simple and (flows := cascade.surplus + np.dot(loads, shares)).min() >= -2 * cascade.no_flow:
        return Mix(loads, (0.0, 0.0), flows)
    program = forbidden.transshipment(cascade)[0] if cascade.problem.barred else _cascade_program(cascade, shares)
    solved = cheapest(program, weights(utilities), np.array(limits) * (SCALE / cascade.scale))
    *loads, heating, cooling = (cascade.tidy(load) for load in (solved * (cascade.scale / SCALE)).tolist())
    return Mix(loads, (heating, cooling), cascade.surplus + np.dot(loads, shares) + heating)


def _cascade_program(cascade: Cascade, shares: Floats) -> Program:
    """No flow is negative. The variables are the loads, then the heating and the cooling that are short."""
    surplus = cascade.surplus * (SCALE / cascade.scale)
    # Of neighbouring levels that the utilities reach alike, only the one with the least flow can bind.
    starts = np.flatnonzero(np.concatenate(([True], (shares[:, 1:] != shares[:, :-1]).any(axis=0))))
    count = len(shares)
    program = Program(count + 2)
    flows = program.add_rows(-np.minimum.reduceat(surplus, starts), np.full(len(starts), np.inf))
    program.add_entries(flows, np.arange(count + 1)[:, None], np.vstack((shares[:, starts], np.ones(len(starts)))))
    balance = program.add_rows(-surplus[-1:], -surplus[-1:])
    program.add_entries(balance, np.arange(count + 2), [*shares[:, -1], 1.0, -1.0])
    return program


def cheapest(program: Program, prices: Floats, limits: Floats) -> Floats:
    """The loads, and then the heating and the cooling that are short."""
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
