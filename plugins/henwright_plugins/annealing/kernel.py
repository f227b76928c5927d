"""The loop of the anneal: draw a move, cost the exchangers that it disturbs, and accept or undo it."""

import math
from typing import NamedTuple

from henwright_core.maths.arrays import Indices
from henwright_plugins.annealing.arrays import ExchangerRecord, NetworkArrays, ProblemArrays, Records
from henwright_plugins.annealing.compiled import compiled, random_index, uniform
from henwright_plugins.annealing.evaluation import evaluate, limit_violation, set_places
from henwright_plugins.annealing.moves import REMATCHING, TUNING, change_split, relocate, shift_duty
from henwright_plugins.annealing.undo_log import SAVED_STREAMS, SAVED_UNITS, AnnealState, end_move, save_unit


class MoveOdds(NamedTuple):
    """The chance of each kind of move. What they leave changes a branch's share of the flow, or a bypass."""

    tune: float = 0.35  # Shift duty among the exchangers that there are.
    rematch: float = 0.4  # Shift duty along a chain that may bring in new ones.
    relocate: float = 0.1
    relink: float = 0.03


ODDS = MoveOdds()
HOPELESS_RISE = 20
"""A move that raises the cost by so many times the temperature is refused without a draw."""
DOUBLING_VIOLATION = 10
"""In K. A violation of this much doubles an exchanger's penalty, which leads the search towards feasibility."""
UNDISTURBED = 1e-13
"""An exchanger whose duty and places have moved by under this share of its duty keeps its cost."""


class Penalty(NamedTuple):
    """What infeasibility adds to the cost."""

    per_kw: float  # For the duty of an exchanger with a violation, and for the violation of the limits.
    relaxed: float = 0.0  # If not 0, approaches are relaxed: an exchanger pays this × its violation × √duty instead.


@compiled
def penalised_cost(unit: ExchangerRecord, penalty: Penalty) -> float:
    if unit.violation <= 0:
        return unit.cost
    if penalty.relaxed:
        return unit.cost + penalty.relaxed * unit.violation * math.sqrt(unit.load)
    return unit.cost + penalty.per_kw * unit.load * (1 + unit.violation / DOUBLING_VIOLATION)


@compiled
def full_cost(state: AnnealState, arrays: ProblemArrays, penalty: Penalty) -> float:
    """Evaluate every exchanger, and add up their penalised costs."""
    units, total = state.units, 0.0
    for stream in range(arrays.streams):
        set_places(units, state.order[stream], arrays.sides[stream].kind)
    for n in range(len(units)):
        if units[n].load > 0:
            evaluate(units[n], arrays, False)
            total += penalised_cost(units[n], penalty)
    return total


@compiled
def cost_change(state: AnnealState, arrays: ProblemArrays, penalty: Penalty, is_strict: bool) -> float:
    """What the move in hand adds to the full cost; infinite if it `is_strict` and an exchanger has a violation."""
    units, order, log = state.units, state.order, state.log
    for n in range(1, log[SAVED_STREAMS, 0] + 1):
        stream = log[SAVED_STREAMS, n]
        for at in range(1, order[stream, 0] + 1):
            save_unit(state, order[stream, at])
        set_places(units, order[stream], arrays.sides[stream].kind)
    change = 0.0
    for n in range(1, log[SAVED_UNITS, 0] + 1):
        unit, before = units[log[SAVED_UNITS, n]], state.saved_units[log[SAVED_UNITS, n]]
        if unit.load > 0:
            moved = abs(unit.load - before.load)
            for end in range(2):
                moved += abs(unit.inlet[end] - before.inlet[end]) + abs(unit.outlet[end] - before.outlet[end])
            if moved <= UNDISTURBED * unit.load:
                continue
            evaluate(unit, arrays, is_strict)
            if is_strict and unit.violation > 0:
                return math.inf
            change += penalised_cost(unit, penalty)
        if before.load > 0:
            change -= penalised_cost(before, penalty)
    return change


@compiled
def _has_no_violation(units: Records[ExchangerRecord]) -> bool:
    for n in range(len(units)):  # noqa: SIM110 (numba compiles no generators)
        if units[n].load > 0 and units[n].violation > 0:
            return False
    return True


@compiled
def _anneal(
    state: AnnealState, arrays: ProblemArrays, focus: Indices, moves: int, temperature: float, penalty: Penalty
) -> tuple[float, bool, int]:
    """Gives the penalised cost, whether the network is feasible, and how many networks were costed."""
    units, random = state.units, state.random
    total, tried = full_cost(state, arrays, penalty), 0
    outside = limit_violation(units, state.order, arrays) if arrays.is_limited else 0.0
    is_strict = not penalty.relaxed and _has_no_violation(units)
    for _ in range(moves):
        stream, pick = focus[random_index(random, len(focus))], uniform(random)
        if pick < ODDS.tune + ODDS.rematch:
            is_made = shift_duty(state, arrays, stream, TUNING if pick < ODDS.tune else REMATCHING)
        elif pick < ODDS.tune + ODDS.rematch + ODDS.relocate:
            is_made = relocate(state, arrays, stream)
        else:
            is_made = change_split(state, arrays, stream, pick < ODDS.tune + ODDS.rematch + ODDS.relocate + ODDS.relink)
        is_kept = False
        if is_made:
            tried += 1
            change, now_outside = cost_change(state, arrays, penalty, is_strict), outside
            if arrays.is_limited and change < math.inf:
                now_outside = limit_violation(units, state.order, arrays)
            rise = change + penalty.per_kw * (now_outside - outside)
            if rise <= 0 or (rise < HOPELESS_RISE * temperature and uniform(random) < math.exp(-rise / temperature)):
                is_kept, total, outside = True, total + change, now_outside
                is_strict = is_strict or (not penalty.relaxed and _has_no_violation(units))
        end_move(state, is_kept)
    return total + penalty.per_kw * outside, outside == 0 and _has_no_violation(units), tried


class Anneal:
    """One run of the search, on its own copy of a network. Each move starts from one of the streams in `focus`."""

    def __init__(self, start: NetworkArrays, seed: int, focus: Indices) -> None:
        self._state, self._focus = AnnealState.at_start(start, seed), focus
        self.network = NetworkArrays(self._state.units, self._state.order)
        self.cost, self.is_feasible, self.tried = math.inf, False, 0

    def run(self, arrays: ProblemArrays, temperature: float, moves: int, penalty: Penalty) -> None:
        """Try so many moves at one temperature, which is in the units of the cost."""
        self.cost, self.is_feasible, tried = _anneal(self._state, arrays, self._focus, moves, temperature, penalty)
        self.tried += tried
