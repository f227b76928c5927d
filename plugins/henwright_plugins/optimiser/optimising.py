"""The best that one layout of an existing plant can do: a quick estimate, or its duties with every fixed cost weighed.

`nonlinear_program` states the problem, given which units may be enlarged and which are idle. This is the local search
over those two choices. It ends when no neighbour is better, or after `MOST_TRIALS`, with the best that it has found.
A solution that could not be made feasible says so.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from henwright_core.maths.linear import WarmSolver
from henwright_core.pinch.utility_mix import utility_weights
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_plugins.optimiser.nonlinear_program import FEASIBLE, Constraints, Iterate, NonlinearProgram, Objective
from henwright_plugins.optimiser.sequential_lp import UNBOUNDED, Run, SequentialLP

Effort: TypeAlias = Literal["quick", "final", "last"]
"""An estimate; a feasible answer; or that answer with each exchanger tried idle, to its last digits."""
MOST_TRIALS = 40
NEARLY_FEASIBLE = 0.02
"""The greatest violation of an estimate that counts as feasible."""
NEGLIGIBLE = 1e-6
"""Of a change in the objective, a dual, or an added area as a share of what is installed."""


class _Runs(NamedTuple):
    """The runs of the engine, by their purpose. They were fitted on the retrofit benchmark."""

    linear: Run = Run(1, UNBOUNDED, 1e-5)
    without_areas: Run = Run(5, UNBOUNDED, 1e-5)
    explore: Run = Run(3, 0.2, 1e-4, exploring=True, lends_shell=True)
    estimate: Run = Run(3, 0.06, 1e-4, lends_shell=True)
    converge: Run = Run(12, 0.06, 2e-6)
    try_neighbour: Run = Run(4, 0.12, 2e-6)
    converge_neighbour: Run = Run(9, 0.04, 2e-6)
    take_out: Run = Run(1, 0.6, exploring=True, lends_shell=True)


class _Choice(NamedTuple):
    """Of the units to enlarge, and of those to leave idle."""

    worth_enlarging: float = 0.04  # After exploring, a unit goes on growing if it has added this share of its area.
    promising: float = 2e-3  # A neighbour whose merit is this near the best is converged,
    violation_price: float = 10.0  # and is then compared with this further price on its violation.
    growths: tuple[float, ...] = 0.5, 2.0  # What enlarging may gain is judged at these shares of the installed area.
    most_dropped: int = 8  # So many units are each tried without their added area,
    most_added: int = 6  # so many are each tried with some,
    most_swapped: int = 2  # and so many of each of those are tried together.
    idling_rounds: int = 3
    idling_most_units: int = 80  # With more, trying each one idle would take the time that changes need.
    idling_finalists: int = 3  # In each round, so many trials are finished,
    idling_promising: float = 0.03  # if their merit is this near the best.


class _Merit(NamedTuple):
    """Short of the last steps, a point is a little infeasible, and correcting that costs about the violation."""

    price: float = 0.5
    gross: float = 0.01  # A violation beyond this may not be correctable at all,
    gross_price: float = 30.0  # and has this further price.


_RUNS, _CHOICE, _MERIT = _Runs(), _Choice(), _Merit()
_TIE_BREAK = 1e-5
"""For least heating, the dearest utility weighs this much more."""
_LEAST_SIZE = 0.01
"""The objective's size is at least that of this share of all the streams' duty, at the highest price."""
_SAME_HEATING = 1e-12
"""As a share of all the streams' duty."""


class Solution(NamedTuple):
    """A layout with its best duties. Lower is better in `score`; where that ties, in `investment`.

    One that `is_feasible` keeps its approaches and the goal's limits too. `inlet_prices` and `stream_prices` are the
    score's slopes, in kW, against each unit's hot and cold inlet place and each stream's duty; empty if not solved.
    """

    layout: NetworkLayout
    score: float
    is_feasible: bool
    keeps_approaches: bool
    is_final: bool
    investment: float = 0.0
    inlet_prices: Mapping[str, Sequence[float]] = {}
    stream_prices: Mapping[str, float] = {}

    @property
    def uses_every_change(self) -> bool:
        """Whether every unit that is changed has a duty: if not, fewer changes do as much."""
        return all(self.layout.loads[change.unit] for change in self.layout.changes)


class Scoring(NamedTuple):
    """A score is (Σ price × duty over the utilities + `capital_factor` × investment) / `size`."""

    prices: Mapping[str, float]
    capital_factor: float
    size: float

    def objective_for(self, layout: NetworkLayout) -> Objective:
        return Objective(layout.unit_prices(self.prices), self.capital_factor, self.size)


def scoring_of(space: SearchSpace, objective: str) -> Scoring:
    """For "energy", the score is the heating; and between equals, the cheapest utilities win."""
    problem, prices, factor = space.problem, space.prices, 0.0
    if objective == "cost":
        factor = space.costs.factor
    else:
        ties = utility_weights(problem)
        ties *= _TIE_BREAK / np.abs(ties).max()
        prices = {
            utility.name: tie + (1.0 if utility.kind == "hot" and utility.name not in space.vents else 0.0)
            for utility, tie in zip(problem.available, ties.tolist(), strict=True)
        }
    loads, units = space.start.loads, space.start.units
    size = sum(abs(prices.get(side, 0.0)) * loads[name] for name, unit in units.items() for side in unit.sides)
    return Scoring(prices, factor, max(size, _LEAST_SIZE * problem.heat * max(map(abs, prices.values()))) or 1.0)


def solve_all(space: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> list[Solution]:
    """What a worker does."""
    solver = WarmSolver()
    return [solve(space, layout, effort, solver) for layout in layouts]


def solve(space: SearchSpace, layout: NetworkLayout, effort: Effort, solver: WarmSolver | None = None) -> Solution:
    solver, goal, is_final = solver or WarmSolver(), space.goal, effort != "quick"
    solver.forget()
    if not layout.has_every_stream:
        return Solution(layout, math.inf, is_feasible=False, keeps_approaches=False, is_final=True)
    model, objective = LayoutModel(space, layout), scoring_of(space, goal.objective).objective_for(layout)
    has_areas = goal.objective == "cost" or goal.is_limited or not all(u.may_grow for u in space.start.units.values())
    engine = SequentialLP(NonlinearProgram(model, objective, Constraints(has_areas)), solver)
    point = _estimated(engine, start := engine.program.start())
    if is_final and math.isfinite(point.penalised):
        point = _best_enlarged(engine, point)
        if point.over_limits > FEASIBLE:  # Fixed costs can put a limit out of reach from above, so build up to it.
            bare = start._replace(growing=start.growing & (engine.program.installed == 0))
            point = min(point, _best_enlarged(engine, bare), key=lambda found: found.penalised)
        if effort == "last":
            point = engine.refined(_best_idled(engine, point), MOST_TRIALS)
    score = _merit(point) if not is_final else point.value if point.is_feasible else point.penalised
    duals, allowed = point.duals, FEASIBLE if is_final else NEARLY_FEASIBLE
    if is_final and goal.objective == "energy" and point.is_feasible and model.exchangers.has_area.any():
        point = _cheapest_at_its_heating(engine, point)
    return Solution(
        layout=model.layout_at(point.loads, point.flows),
        score=score,
        is_feasible=point.violation <= allowed,
        keeps_approaches=point.violation - point.over_limits <= allowed,
        is_final=is_final,
        investment=point.investment,
        inlet_prices=dict(zip(model.names, duals.inlets.T.tolist(), strict=False)),
        stream_prices=dict(zip(layout.paths, duals.streams.tolist(), strict=False)),
    )


def _merit(point: Iterate) -> float:
    gross = max(0.0, point.violation - _MERIT.gross)
    return point.value + _MERIT.price * point.violation + _MERIT.gross_price * gross


def _estimated(engine: SequentialLP, point: Iterate) -> Iterate:
    model, program = engine.model, engine.program
    if not program.constraints.has_areas:
        return engine.run(point, _RUNS.without_areas if model.splits or model.exchangers.has_joints else _RUNS.linear)
    point = engine.run(point, _RUNS.explore)
    if not math.isfinite(point.penalised):
        return point
    is_worth_it = (program.installed == 0) | (program.added_areas(point) > _CHOICE.worth_enlarging * program.installed)
    return engine.run(point._replace(growing=point.growing & is_worth_it), _RUNS.estimate)


def _best_enlarged(engine: SequentialLP, point: Iterate) -> Iterate:
    """Move to the first neighbour that is better, for as long as there is one; then finish."""

    def choices(of: Iterate) -> bytes:
        return of.growing.tobytes() + of.idle.tobytes()

    def rank(of: Iterate) -> float:
        return _merit(of) + _CHOICE.violation_price * of.violation

    best = engine.run(point, _RUNS.converge)
    tried = {choices(best)}
    while len(tried) < MOST_TRIALS and math.isfinite(best.penalised):
        for trial in (trial for trial in _neighbours(engine.program, best) if choices(trial) not in tried):
            tried.add(choices(trial))
            found = engine.run(trial, _RUNS.try_neighbour)
            if _merit(found) < _merit(best) + _CHOICE.promising:
                found = engine.run(found, _RUNS.converge_neighbour)
            if rank(found) < rank(best) - NEGLIGIBLE:
                best = found
                break
        else:
            break
    return engine.finished(best)


def _neighbours(program: NonlinearProgram, point: Iterate) -> Iterator[Iterate]:
    """The point with other units growing; then with a unit idle whose approach is in the way."""
    model = program.model
    if program.constraints.has_areas and (program.objective.capital_factor or model.space.goal.is_limited):
        for units in _other_enlargements(program, point):
            growing = point.growing.copy()
            growing[units] ^= True
            yield point._replace(growing=growing)
    for unit in np.flatnonzero((point.duals.floors > NEGLIGIBLE) & ~point.idle & ~model.is_changed).tolist():
        yield point.with_idle(unit)


def _other_enlargements(program: NonlinearProgram, point: Iterate) -> Iterator[list[int]]:
    """Groups of units, each of which is to start or stop growing. The likeliest come first."""
    installed, added, objective = program.installed, program.added_areas(point), program.objective
    enlarged = point.growing & (installed > 0)
    if (unused := enlarged & (added <= NEGLIGIBLE * installed)).any():
        yield np.flatnonzero(unused).tolist()
    drops = sorted(np.flatnonzero(enlarged & ~unused).tolist(), key=lambda unit: added[unit] * program.b[unit])
    sizes = installed * np.array(_CHOICE.growths)[:, None]
    costs = objective.capital_factor * (program.a + program.b * sizes**program.c) / objective.size
    gains = (-point.duals.areas * sizes - costs).max(axis=0)  # As if the worth of a unit's area were to last.
    might_pay = program.may_grow & ~point.growing & ~point.idle & (gains > 0)
    adds = sorted(np.flatnonzero(might_pay).tolist(), key=lambda unit: -gains[unit])[: _CHOICE.most_added]
    yield from ([unit] for unit in drops[: _CHOICE.most_dropped] if program.a[unit])
    yield from ([unit] for unit in adds)
    yield from ([drop, add] for drop in drops[: _CHOICE.most_swapped] for add in adds[: _CHOICE.most_swapped])
    if len(adds) > 1:
        yield adds[: _CHOICE.most_swapped]


def _best_idled(engine: SequentialLP, best: Iterate) -> Iterate:
    """An exchanger that stands in the way of better ones must go out altogether, which no small step shows."""
    model, program = engine.model, engine.program
    if not (program.objective.capital_factor and best.is_feasible and model.count <= _CHOICE.idling_most_units):
        return best
    for _ in range(_CHOICE.idling_rounds):
        units = np.flatnonzero(~model.has_utility & ~model.is_changed & (best.loads > 0))[:MOST_TRIALS].tolist()
        starts = (engine.run(best._replace(growing=program.may_grow).with_idle(u), _RUNS.take_out) for u in units)
        trials = sorted((_estimated(engine, start) for start in starts if math.isfinite(start.penalised)), key=_merit)
        finalists = [t for t in trials[: _CHOICE.idling_finalists] if _merit(t) < best.value + _CHOICE.idling_promising]
        finished = (_best_enlarged(engine, trial) for trial in finalists)
        if not (better := [found for found in finished if found.is_feasible and found.value < best.value - NEGLIGIBLE]):
            break
        best = min(better, key=lambda found: found.value)
    return best


def _cheapest_at_its_heating(engine: SequentialLP, point: Iterate) -> Iterate:
    """Without prices, that is the point with the least added area."""
    model, first, space = engine.model, engine.program, engine.model.space
    objective = scoring_of(space, "cost").objective_for(model.layout)
    if not space.is_priced:
        all_area = float(first.installed @ ~model.exchangers.by_duty)
        objective = objective._replace(prices=0 * objective.prices, size=all_area or 1.0)
    heating = float(point.loads @ model.is_heater) + _SAME_HEATING * space.problem.heat
    program = NonlinearProgram(model, objective, Constraints(has_areas=True, most_heating=heating))
    start = point if first.constraints.has_areas else point._replace(growing=program.may_grow)
    found = _best_enlarged(SequentialLP(program, engine.solver), start)
    return found if found.is_feasible else program.evaluated(start)[0]._replace(violation=point.violation)
