"""Sequential linear programming, which solves a `NonlinearProgram`. That module states the problem.

Each step linearises the problem at the current point and solves one linear program. Its variables are the rise and the
fall of each duty and flow, the area added to each unit, and the breach of each constraint that may be broken. So there
is a step even from an infeasible point. Its rows are the problem's constraints, under the same names.

Every step is taken. Each rise and fall is bounded by a *reach*, which shrinks when that variable turns back and grows
while it presses on. Capacity is nearly linear in the duties, so long steps serve. With constant CPs, no splits and
unlimited area the problem is linear, and the first step is exact.

A run ends when it has converged or has used its steps, and returns its last point either way: callers run a few steps
on purpose. That point has its true value and violation, so check `is_feasible`. If a linear program cannot be solved,
both are infinite. The optimum is a local one.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.linear import LinearProgram, WarmSolver
from henwright_plugins.optimiser.fast_exchangers import FLOWS, INLETS, LOAD
from henwright_plugins.optimiser.layout_model import Linearisation
from henwright_plugins.optimiser.nonlinear_program import (
    BREACH_PRICE,
    FEASIBLE,
    GROSS_APPROACH,
    Duals,
    Iterate,
    NonlinearProgram,
)

UNBOUNDED = 2.0
"""A reach that lets a duty go anywhere."""
WELL_INSIDE = FEASIBLE / 10
"""The violation that finishing aims for."""
MOVE_PRICE = 3e-8
"""The price of moving a variable by its scale, so that one which gains nothing stays as it is."""


class Run(NamedTuple):
    """At most so many `steps`, from this `reach`, as a share of each unit's scale, until a step gains under `gain`.

    An `exploring` run spreads each fixed cost of enlarging over the area added. For `lends_shell`, see `evaluated`.
    Heaters and coolers follow the exchangers with no bound. With `bounds_rivals`, those that share a stream have a
    reach too, or the duty would swing from one to the other and miss an optimum between.
    """

    steps: int
    reach: float
    gain: float = 0.0
    exploring: bool = False
    lends_shell: bool = False
    bounds_rivals: bool = False


class _Reaches(NamedTuple):
    most_for_flows: float = 0.15  # At the start of a run.
    pressed: float = 0.99  # A move of this share of its reach is held back by it,
    growth: float = 1.5  # and if it goes the same way as the last, its reach is multiplied by this.
    shrinkage: float = 0.4  # A move that turns back has this share of its length as its next reach,
    shortest: float = 0.2  # where its length counts as at least this share of its reach.


class _Negligible(NamedTuple):
    slope: float = 1e-8  # Left out of the linear program, as the rounding error of the forward differences.
    load: float = 1e-9  # As a share of the unit's scale.
    dual: float = 1e-7
    capacity_per_area: float = 1e-12


class _Convergence(NamedTuple):
    """The linearisation's error falls faster than the gain: at most to `factor` × gain^`order`, or to `least`."""

    factor: float = 100.0
    order: float = 1.5
    least: float = 1e-10
    slack: float = 1.01  # Beyond that, the violation may be this multiple of what the step foresaw.


class _LikelyAreas(NamedTuple):
    """b·ΔA^c is infinitely steep at zero, so a unit that has next to no added area is priced at a likely amount."""

    of_installed: float = 0.3  # The likely amount for an existing unit, as a share of its area.
    of_scale: float = 1e-2  # The least that is likely for a new one, in m² for each kW of its scale.
    next_to_none: float = 1e-3  # A unit with under this share of the likely amount,
    priced_at: float = 0.03  # is priced at this share of it, unless the run is exploring.


class _Refining(NamedTuple):
    steps: int = 2
    first_reach: float = 0.004
    shrinkage: float = 3.0  # The reach is divided by this when a trial gains nothing,
    last_reach: float = 1e-5  # until it is under this.
    corrections: tuple[float, ...] = 0.1, 0.01  # The shares of the reach in the runs that make a trial feasible,
    corrected_gain: float = 1e-9  # and the gain at which those have converged.
    least_gain: float = 1e-10


_REACHES, _NEGLIGIBLE, _LIKELY, _REFINING = _Reaches(), _Negligible(), _LikelyAreas(), _Refining()
_CONVERGENCE = _Convergence()
_FINISHING = [Run(steps, reach, 1e-8) for steps, reach in ((20, 0.02), (4, 1e-3), (3, 1e-5), (4, 1e-4), (3, 1e-6))]
"""The first converges. The others are used in turn, for as long as a constraint is broken."""


class _Step(NamedTuple):
    """The next point, the scaled moves to it, what they should gain, and the violation that they leave."""

    point: Iterate
    moves: Floats
    gain: float
    violation: float

    def has_converged(self, run: Run, violation: float) -> bool:
        error = max(_CONVERGENCE.factor * run.gain**_CONVERGENCE.order, _CONVERGENCE.least)
        return self.gain < run.gain and violation < error + _CONVERGENCE.slack * self.violation


class SequentialLP:
    """Once `stop` returns true, a run takes no more steps."""

    def __init__(self, program: NonlinearProgram, solver: WarmSolver, stop: Callable[[], bool] = bool) -> None:
        self.program, self.model, self.solver, self.stop = program, program.model, solver, stop
        self.scales = np.concatenate((self.model.exchangers.scales, np.ones(len(self.model.flows))))
        """Each variable moves in multiples of its scale."""

    def run(self, point: Iterate, run: Run) -> Iterate:
        model, step = self.model, None
        reaches = np.full(len(self.scales), min(run.reach, _REACHES.most_for_flows))
        followers = np.flatnonzero(model.has_utility & ~model.has_rival if run.bounds_rivals else model.has_utility)
        reaches[: model.count], reaches[followers] = run.reach, UNBOUNDED
        point, linear = self.program.evaluated(point, lends_shell=run.lends_shell)
        for _ in range(run.steps):
            if self.stop() or (step and step.has_converged(run, point.violation)):
                break
            last, step = step, _StepProgram(self, point, linear, reaches, run).solved()
            if step is None:  # The balances may need longer moves, as when a unit has been made idle.
                reaches[: model.count] = UNBOUNDED
                if (step := _StepProgram(self, point, linear, reaches, run).solved()) is None:
                    return point._replace(value=math.inf, violation=math.inf)
            if last:
                reaches = _adapted(reaches, step.moves, last.moves, followers)
            point, linear = self.program.evaluated(step.point, lends_shell=run.lends_shell)
        return point

    def finished(self, point: Iterate) -> Iterate:
        """Converge, and then take ever shorter steps until every constraint is kept."""
        for number, run in enumerate(_FINISHING):
            if math.isfinite(point.penalised) and (number == 0 or point.violation > WELL_INSIDE):
                point = self.run(point, run)
        return point

    def refined(self, point: Iterate, trials: int) -> Iterate:
        """Steps zigzag about an optimum that is not at a corner. From a feasible point, keep only those that gain."""
        reach, before = _REFINING.first_reach, point
        for _ in range(trials if point.is_feasible else 0):
            # Two steps that cross a valley point along it, so each trial begins by going on that way.
            onward = 2 * point.loads - before.loads
            start = point._replace(loads=onward) if (onward >= 0).all() else point
            found = self.run(start, Run(_REFINING.steps, reach))
            for share in _REFINING.corrections:
                if WELL_INSIDE < found.violation < math.inf:
                    found = self.run(found, Run(_REFINING.steps, reach * share, _REFINING.corrected_gain))
            if found.is_feasible and found.value < point.value - _REFINING.least_gain:
                before, point = point, found
            elif before is not point:
                before = point
            elif (reach := reach / _REFINING.shrinkage) < _REFINING.last_reach:
                break
        return point


def _adapted(reaches: Floats, moves: Floats, last: Floats, followers: Indices) -> Floats:
    lengths, turned = np.abs(moves), moves * last < 0
    turned[followers] = False
    presses_on = (lengths > _REACHES.pressed * reaches) & (moves * last > 0)
    shrunk = _REACHES.shrinkage * np.maximum(lengths, _REACHES.shortest * reaches)
    return np.where(turned, shrunk, np.where(presses_on, _REACHES.growth * reaches, reaches))


class _StepProgram:
    """The linear program of one step. Every row reads: its slopes × the moves + its breach ≥ what it lacks now."""

    def __init__(self, engine: SequentialLP, point: Iterate, linear: Linearisation, reaches: Floats, run: Run) -> None:
        self.engine, self.point, self.linear, self.lp = engine, point, linear, LinearProgram()
        self.program, self.model, self.scales = engine.program, engine.model, engine.scales
        self.breaches: list[Indices] = []
        self._add_moves(reaches)
        self._add_areas(run)
        self._add_approaches_and_capacities()
        self._add_caps_and_limits()
        self._add_least_loads()
        self._add_outlets()
        self._add_balances_and_splits()

    def _add_moves(self, reaches: Floats) -> None:
        objective, point, count = self.program.objective, self.point, self.model.count
        self.move_prices = np.concatenate((objective.prices, np.zeros(len(point.flows)))) * self.scales / objective.size
        is_fixed = np.zeros(len(reaches), np.bool_)
        is_fixed[:count], is_fixed[count] = point.idle, True  # The first flow is that of the trunks.
        reaches = np.where(is_fixed, 0.0, reaches)
        room = np.concatenate((point.loads, np.maximum(point.flows - self.program.constraints.least_flow, 0.0)))
        self.rises = self.lp.add_variables(len(reaches), cost=MOVE_PRICE + self.move_prices, most=reaches)
        most_fall = np.minimum(reaches, room / self.scales)
        self.falls = self.lp.add_variables(len(reaches), cost=MOVE_PRICE - self.move_prices, most=most_fall)

    def _add_areas(self, run: Run) -> None:
        """An added area is measured by the duty that it would pass, as a share of the unit's scale."""
        program, point, scales = self.program, self.point, self.model.exchangers.scales
        self.per_area = np.maximum(self.linear.performance.capacities_per_area, _NEGLIGIBLE.capacity_per_area) / scales
        self.added_now = self.area_prices = np.zeros(self.model.count)
        if program.constraints.has_areas:
            self.added_now = np.where(point.growing, np.maximum(point.areas - program.installed, 0.0), 0.0)
            self.area_prices = _area_prices(program, point, run)
        annual = program.objective.capital_factor * self.area_prices
        self.added_prices = MOVE_PRICE + annual / self.per_area / program.objective.size
        most = np.where(point.growing, np.inf, 0.0)
        self.added = self.lp.add_variables(len(scales), cost=self.added_prices, most=most)

    def _add_approaches_and_capacities(self) -> None:
        """A row for each of a unit's figures: an approach less its floor, or its capacity less its duty."""
        model, point, performance = self.model, self.point, self.linear.performance
        constraints = self.program.constraints
        is_working = ~point.idle if constraints.may_idle else ~point.idle & ~((point.loads == 0) & model.has_utility)
        is_sized = model.exchangers.has_area & constraints.has_areas
        has_row = np.column_stack((performance.is_inside, is_sized)) & is_working[:, None]
        weights = has_row / GROSS_APPROACH
        weights[:, -1] = has_row[:, -1] / model.exchangers.scales
        lacking = (model.exchangers.floors[:, None] - performance.figures) * weights
        lacking[:, -1] = (point.loads - performance.capacities) * weights[:, -1] + self.per_area * self.added_now
        self.figure_slopes = performance.slopes * weights
        self.figure_slopes[LOAD, :, -1] -= weights[:, -1]
        self.has_row, self.figure_rows = has_row, self.lp.add_rows(lacking[has_row])
        rows = np.zeros(has_row.shape, np.intp)
        rows[has_row] = self.figure_rows
        self._add_through_links(rows, self.figure_slopes)
        approach_breaches, capacity_breaches = self._breaches(model.count), self._breaches(model.count)
        self.lp.add_entries(rows[:, :-1], approach_breaches[:, None], has_row[:, :-1])
        self.lp.add_entries(rows[:, -1], np.array((self.added, capacity_breaches)), has_row[:, -1])

    def _add_caps_and_limits(self) -> None:
        loads, units = self.point.loads, np.arange(self.model.count)
        for weights, most in self.program.caps:
            self._add_slopes(self._breakable_rows([weights @ loads - most]), units, -weights)
        for limit in self.program.limits(self.point, self.area_prices):
            row = self._breakable_rows([limit.excess - float(limit.by_area @ self.added_now)])
            self._add_slopes(row, units, -limit.by_load)
            self.lp.add_entries(row, self.added, -limit.by_area / self.per_area)

    def _add_least_loads(self) -> None:
        if (least := self.program.constraints.least_loads) is not None:
            (units,) = least.nonzero()
            rows = self._breakable_rows((least - self.point.loads)[units] / self.scales[units])
            self._add_slopes(rows, units, 1 / self.scales[units])

    def _add_outlets(self) -> None:
        """An outlet's place is its inlet's + duty / flow."""
        if (has_row := self.program.constraints.short_of_target) is not None:
            rows, inputs = np.zeros(has_row.shape, np.intp), self.linear.inputs
            rows[has_row] = self._breakable_rows(self.program.overshoots(self.linear)[has_row])
            slopes, each_side = np.zeros((len(inputs), *has_row.shape)), np.eye(2)[:, :, None]
            slopes[INLETS], slopes[LOAD] = each_side, 1 / inputs[FLOWS]
            slopes[FLOWS] = -each_side * inputs[LOAD] / inputs[FLOWS] ** 2
            self._add_through_links(rows.T, (-slopes * has_row / self.model.exchangers.duties).swapaxes(1, 2))

    def _add_balances_and_splits(self) -> None:
        space, (streams, units) = self.model.space, self.model.balances
        weights = 1 / space.stream_duties[streams]
        lacking = space.carried - np.bincount(streams, weights * self.point.loads[units], len(space.stream_duties))
        self.balance_rows = self.lp.add_rows(lacking, lacking)
        self._add_slopes(self.balance_rows[streams], units, weights)
        if self.model.splits:
            splits, flows, signs = self.model.split_terms
            rows = self.lp.add_rows(np.zeros(len(self.model.splits)), 0.0)
            self._add_slopes(rows[splits], flows, signs)

    def _breaches(self, count: int) -> Indices:
        self.breaches.append(self.lp.add_variables(count, cost=BREACH_PRICE))
        return self.breaches[-1]

    def _breakable_rows(self, lacking: Floats | list[float]) -> Indices:
        rows = self.lp.add_rows(lacking)
        self.lp.add_entries(rows, self._breaches(len(rows)), 1.0)
        return rows

    def _add_slopes(self, rows: Indices, variables: Indices, slopes: Floats | Indices) -> None:
        """The slopes of rows against the model's variables, which move by a rise less a fall."""
        entries = slopes * self.scales[variables]
        entries[np.abs(entries) < _NEGLIGIBLE.slope] = 0.0
        self.lp.add_entries(rows, self.rises[variables], entries)
        self.lp.add_entries(rows, self.falls[variables], -entries)

    def _add_through_links(self, rows: Indices, slopes: Floats) -> None:
        """The chain rule, for `rows` by unit, whose `slopes` are against each input of that unit."""
        inputs, units, variables = self.model.links
        self._add_slopes(rows[units], variables[:, None], slopes[inputs, units] * self.linear.link_slopes[:, None])

    def solved(self) -> _Step | None:
        if (optimum := self.engine.solver.minimise(self.lp)) is None:
            return None
        model, point, count = self.model, self.point, self.model.count
        moves, added = optimum.values[self.rises] - optimum.values[self.falls], optimum.values[self.added]
        loads = point.loads + moves[:count] * model.exchangers.scales
        loads[loads < _NEGLIGIBLE.load * model.exchangers.scales] = 0.0
        by_figure = np.zeros(self.has_row.shape)
        by_figure[self.has_row] = optimum.duals[self.figure_rows]
        duals = Duals(
            inlets=-(by_figure * self.figure_slopes[INLETS]).sum(axis=-1),
            streams=-optimum.duals[self.balance_rows] / model.space.stream_duties,
            areas=-by_figure[:, -1] * self.per_area,
            floors=by_figure[:, :-1].sum(axis=1),
        )
        # An existing unit that stays empty, and whose approach is in the way, falls idle.
        falls_idle = (loads == 0) & (point.loads == 0) & (duals.floors > _NEGLIGIBLE.dual) & ~point.idle
        falls_idle &= (model.exchangers.installed > 0) & self.program.constraints.may_idle
        areas = np.where(point.growing, self.program.installed + added / self.per_area, point.areas)
        flows = point.flows + moves[count:]
        after = point._replace(loads=loads, flows=flows, areas=areas, idle=point.idle | falls_idle, duals=duals)
        gain = abs(self.move_prices @ moves + self.added_prices @ (added - self.per_area * self.added_now))
        breaches = optimum.values[np.concatenate(self.breaches)]
        return _Step(after, moves, math.inf if falls_idle.any() else float(gain), float(breaches.sum()))


def _area_prices(program: NonlinearProgram, point: Iterate, run: Run) -> Floats:
    """What a further m² costs in each unit."""
    added, exists = program.added_areas(point), program.installed > 0
    least_new = _LIKELY.of_scale * program.model.exchangers.scales
    likely = np.where(exists, _LIKELY.of_installed * program.installed, np.maximum(point.areas, least_new))
    if run.exploring:
        added = np.maximum(added, likely)
    else:
        added = np.where(added > _LIKELY.next_to_none * likely, added, _LIKELY.priced_at * likely)
    prices: Floats = program.b * program.c * added ** (program.c - 1)
    return prices + exists * program.a / added if run.exploring else prices
