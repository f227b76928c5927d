"""The problem that `optimise`, `polish` and the retrofit search all solve: the best way to run one layout.

Variables
    Each unit's duty Q ≥ 0; each branch's flow, as a share of its stream's; and the area ΔA ≥ 0 added to each unit that
    is `growing`. A new unit is one with nothing installed. Which units are growing or `idle` is the caller's choice.

Objective
    Minimise (Σ price·Q + capital factor × investment) / size.
    The investment is the layout's piping cost, plus a + b·ΔA^c for each unit whose ΔA is above zero.

Constraints that always hold
    balances     the duties on each stream add up to its duty
    splits       the flows of a split's branches add up to that of its line, and none is under `least_flow`

Constraints that may be broken, at a price. Each is scaled so that a breach of 1 is gross.
    approaches   at each end and joint of a unit, the approach is at least the unit's floor
    capacities   Q ≤ U·(installed + ΔA)·F_T·LMTD
    caps         each utility keeps to its `max_load`, and all the heating to `most_heating`
    limits       the goal's budget, payback and added area
    least loads  Q ≥ `least_loads`
    outlets      a unit does not take its branch past the stream's target, where that is asked for
"""

import math
from typing import NamedTuple

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.maths.arrays import Floats, Mask
from henwright_plugins.optimiser.fast_exchangers import AREA, FLOWS, INLETS, LOAD
from henwright_plugins.optimiser.layout_model import LayoutModel, Linearisation

BREACH_PRICE = 1e3
"""What breaking a constraint by 1 adds to the objective, which is about 1 in size."""
GROSS_APPROACH = 100.0
"""An approach that is this many K under its floor is a breach of 1."""
FEASIBLE = 2e-9
"""The greatest violation that a finished answer may have."""
LIMIT_MARGIN = 1e-7
"""The share by which a limit on money or area is kept clear of."""


class _Areas(NamedTuple):
    first: float = 1e-3  # A new unit starts with so many m² for each kW of its scale,
    least: float = 1e-9  # and is never sized with fewer than this.
    in_shells_error: float = 1e-3  # A unit in shells whose area is off by this share is sized by the plain model,
    in_shells_growth: float = 3.0  # and one step multiplies its area by this at most.


class _LimitScales(NamedTuple):
    """What counts as a breach of 1, where the limit itself is too small to serve."""

    budget: float = 1e-3  # A share of the investment.
    area: float = 1e-3  # A share of the largest unit's area.
    payback_years: float = 1e-3
    saving: float = 0.1  # The share of the base case's utility cost that is saved in the payback time.
    money: float = 1e-9  # Stands in for a sum of nothing.


_AREAS, _LIMIT_SCALES = _Areas(), _LimitScales()


class Objective(NamedTuple):
    """`prices` are for a kW of each unit's duty."""

    prices: Floats
    capital_factor: float
    size: float


class Constraints(NamedTuple):
    """Without `has_areas`, area is unlimited and free. `short_of_target` is by side, and then by unit."""

    has_areas: bool
    may_idle: bool = True
    most_heating: float = math.inf
    least_flow: float = 0.02
    least_loads: Floats | None = None
    short_of_target: Mask | None = None


class Duals(NamedTuple):
    """The objective's slopes against each inlet's place and stream's duty, in kW, and each unit's area and floor."""

    inlets: Floats = np.zeros((2, 0))
    streams: Floats = np.zeros(0)
    areas: Floats = np.zeros(0)
    floors: Floats = np.zeros(0)


class Iterate(NamedTuple):
    """Values for the variables. `areas` and `shells` are what the units need, and an `idle` unit has no constraints.

    `value` is the objective, `violation` the sum of the breaches, and `over_limits` the part of that from the limits.
    """

    loads: Floats
    flows: Floats
    areas: Floats
    shells: Floats
    growing: Mask
    idle: Mask
    value: float = math.inf
    violation: float = 0.0
    over_limits: float = 0.0
    investment: float = 0.0
    duals: Duals = Duals()

    @property
    def penalised(self) -> float:
        return self.value + BREACH_PRICE * self.violation

    @property
    def is_feasible(self) -> bool:
        return self.violation <= FEASIBLE

    def with_idle(self, unit: int) -> "Iterate":
        """Its streams are out of balance until the next step."""
        is_unit = np.arange(len(self.loads)) == unit
        return self._replace(loads=np.where(is_unit, 0.0, self.loads), idle=self.idle | is_unit)


class LimitRow(NamedTuple):
    """How far a limit is passed, and the slopes of that against the duties and the added areas."""

    excess: float
    by_load: Floats
    by_area: Floats


class NonlinearProgram:
    def __init__(self, model: LayoutModel, objective: Objective, constraints: Constraints) -> None:
        self.model, self.objective, self.constraints = model, objective, constraints
        space, exchangers, units = model.space, model.exchangers, model.layout.units.values()
        self.a, self.b, self.c = np.array([(law.a, law.b, law.c) for law in map(space.law, units)]).T
        self.installed = np.where(exchangers.has_area, exchangers.installed, 1.0)
        self.may_grow = exchangers.has_area & [unit.may_grow for unit in units]
        self._least_areas = np.maximum(self.installed, _AREAS.least * exchangers.scales)
        caps = [(np.array([name in unit.sides for unit in units]), most) for name, most in space.most_loads.items()]
        if constraints.most_heating < math.inf:
            caps.insert(0, (~exchangers.is_stream[0], constraints.most_heating))
        self.caps = [(counted / space.problem.heat, most / space.problem.heat) for counted, most in caps]
        """For each cap, the weights of the duties and the most that their sum may be."""

    def start(self) -> Iterate:
        model = self.model
        loads = np.array([model.layout.loads[name] for name in model.names])
        areas = np.where(self.installed > 0, self.installed, _AREAS.first * model.exchangers.scales)
        idle = np.zeros(model.count, np.bool_)
        return Iterate(loads, np.array(model.flows), areas, model.exchangers.shells, self.may_grow, idle)

    def added_areas(self, point: Iterate) -> Floats:
        added: Floats = np.where(point.growing & (point.loads > 0), np.maximum(point.areas - self.installed, 0.0), 0.0)
        return added

    def evaluated(self, point: Iterate, *, lends_shell: bool = False) -> tuple[Iterate, Linearisation]:
        """The point with its areas, value and violation; and the model's slopes, at the areas that would be bought.

        With `lends_shell`, a growing unit in shells has one more, so that it can pass a duty that its own cannot reach.
        """
        exchangers, objective = self.model.exchangers, self.objective
        linear, shells = self._linearised(point, lends_shell)
        violation = float(np.maximum(exchangers.floors - linear.performance.approaches, 0.0) @ (point.loads > 0))
        violation = violation / GROSS_APPROACH + sum(max(0.0, row @ point.loads - most) for row, most in self.caps)
        if self.constraints.least_loads is not None:
            violation += float(np.maximum(self.constraints.least_loads - point.loads, 0.0) @ (1 / exchangers.scales))
        if self.constraints.short_of_target is not None:
            violation += float(np.maximum(self.overshoots(linear), 0.0).sum(where=self.constraints.short_of_target))
        value = float(objective.prices @ point.loads) / objective.size
        if not self.constraints.has_areas:
            return point._replace(value=value, violation=violation), linear

        performance, tried = linear.performance, linear.inputs[AREA]
        lacking = (point.loads - performance.capacities) * (exchangers.has_area & ~point.idle)
        violation += float((np.maximum(lacking, 0.0) / exchangers.scales) @ ~point.growing)
        needed = tried + lacking / np.maximum(performance.capacities_per_area, np.finfo(np.float32).tiny)
        needed = needed.clip(0.0, np.where(exchangers.shells > 0, _AREAS.in_shells_growth * tried, math.inf))
        bought = np.where(point.growing, np.maximum(needed, self._least_areas), tried)
        performance.figures[:, -1] += performance.capacities_per_area * (bought - tried)
        performance.slopes[:AREA, :, -1] *= bought / tried
        point = point._replace(areas=needed, shells=shells)
        added = self.added_areas(point)
        added[added <= tolerances.AREA * self.installed] = 0.0
        investment = self.model.layout.piping + float(self.a @ (added > 0) + self.b @ added**self.c)
        value += objective.capital_factor * investment / objective.size
        point = point._replace(investment=investment, value=value)
        over = sum(max(0.0, limit.excess - LIMIT_MARGIN / 2) for limit in self.limits(point, 0 * added))
        return point._replace(violation=violation + over, over_limits=over), linear

    def _linearised(self, point: Iterate, lends_shell: bool) -> tuple[Linearisation, Floats]:
        """With the shells that it is for. In shells, capacity is not in proportion to area, so that must be close."""
        model, least, installed = self.model, self._least_areas, self.model.exchangers.shells
        if not self.constraints.has_areas:
            return model.linearised(point.loads, point.flows, 1.0, None), installed
        areas = np.where(point.growing, np.maximum(point.areas, least), least)
        in_shells = point.growing & (installed > 0)
        shells = installed + in_shells if lends_shell else np.where(in_shells, point.shells, installed)
        linear = model.linearised(point.loads, point.flows, areas, shells)
        if lends_shell or not in_shells.any():
            return linear, shells
        lacking = point.loads - linear.performance.capacities
        allowed = _AREAS.in_shells_error * linear.performance.capacities_per_area * areas
        is_off = np.where(areas > least, np.abs(lacking), lacking) > allowed
        new_areas, new_shells = areas.copy(), shells.copy()
        for unit in np.flatnonzero(in_shells & (is_off | (shells != installed))).tolist():
            if not point.loads[unit]:
                new_areas[unit], new_shells[unit] = least[unit], installed[unit]
            elif surface := model.needed_surface(unit, linear.inputs):
                new_areas[unit], new_shells[unit] = max(surface.area, least[unit]), surface.shells
        if (new_shells == shells).all() and np.allclose(new_areas, areas, rtol=_AREAS.in_shells_error):
            return linear, shells
        return model.linearised(point.loads, point.flows, new_areas, new_shells), new_shells

    def overshoots(self, linear: Linearisation) -> Floats:
        """By side and then by unit: how far the outlet is past the stream's target, as a share of the stream's duty."""
        outlets = linear.inputs[INLETS] + linear.inputs[LOAD] / linear.inputs[FLOWS]
        shares: Floats = outlets / self.model.exchangers.duties
        return shares - 1

    def limits(self, point: Iterate, area_prices: Floats) -> list[LimitRow]:
        """One for each limit that the goal sets. `area_prices` are what a further m² costs."""
        space, goal = self.model.space, self.model.space.goal
        if not (goal.is_limited and self.constraints.has_areas):
            return []
        added, scales, none, rows = self.added_areas(point), _LIMIT_SCALES, 0 * area_prices, []
        if goal.budget < math.inf:
            size = max(goal.budget, scales.budget * max(point.investment, self.a.max(), scales.money))
            rows.append(LimitRow((point.investment - goal.budget) / size, none, area_prices / size))
        if goal.payback < math.inf:
            size = max(goal.payback, scales.payback_years) * max(abs(space.bill), scales.money) * scales.saving
            prices = self.model.layout.unit_prices(space.prices)
            excess = point.investment - goal.payback * (space.bill - float(prices @ point.loads))
            rows.append(LimitRow(excess / size, goal.payback * prices / size, area_prices / size))
        if goal.max_area < math.inf:
            is_area = ~self.model.exchangers.by_duty
            size = max(goal.max_area, scales.area * self.installed.max(initial=1.0, where=is_area))
            rows.append(LimitRow((added @ is_area - goal.max_area) / size, none, is_area / size))
        margin = LIMIT_MARGIN if (added > tolerances.AREA * self.installed).any() else 0.0
        return [row._replace(excess=row.excess + margin) for row in rows]
