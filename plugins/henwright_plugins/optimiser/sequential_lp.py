"""The best loads, flows and areas for one structure and one choice of the units that may grow.

It is successive linear programming. A unit's load may not pass U·A·F_T·LMTD, which is nearly linear in the loads,
and each step is held to a reach that shrinks wherever a load turns back. With constant CPs, no splits and no
thought of area, the first step is the exact answer. Every row may be broken at a high price, so there is always a step.
"""

import math
from typing import NamedTuple

import numpy as np

from henwright_core.maths.formulas import Floats, Mask
from henwright_core.maths.linear import Dense
from henwright_plugins.optimiser.model import Linear, Model

FINE = 1e3
"""The price of breaking a row by 1. The objective is about 1 in size, and so is each row."""
KELVIN = 100.0
STILL = 3e-8
"""The price of moving a load, so that one which gains nothing stays as it is."""
LEAST_FLOW = 0.02
MARGIN = 1e-7
"""The share by which a limit on money or area is kept clear of."""


class Aim(NamedTuple):
    """To minimise `prices`·loads + `factor` × investment, over `size`. With no `sizing`, area is unlimited."""

    prices: Floats
    factor: float
    size: float
    sizing: bool
    most_heating: float = math.inf
    may_idle: bool = True


class Point(NamedTuple):
    """`areas` are what the units need. Those that are `growing` may have more than is installed.

    `value` is the objective, `broken` how far the rows are from holding, and `over` the part of that which is limits.
    The duals are the objective's slopes: against each side's inlet place and each stream's load, in kW; and against
    each unit's area and approach.
    """

    loads: Floats
    flows: Floats
    areas: Floats
    growing: Mask
    idle: Mask
    shells: Floats
    value: float = math.inf
    broken: float = 0.0
    over: float = 0.0
    investment: float = 0.0
    by_place: Floats = np.zeros(0)
    by_stream: Floats = np.zeros(0)
    by_area: Floats = np.zeros(0)
    by_approach: Floats = np.zeros(0)

    @property
    def score(self) -> float:
        return self.value + FINE * self.broken


class SequentialLP:
    def __init__(self, model: Model, aim: Aim, solver: Dense) -> None:
        self.model, self.aim, self.solver, plant = model, aim, solver, model.plant
        items = model.layout.items.values()
        self.a, self.b, self.c = np.array([(law.a, law.b, law.c) for law in map(plant.law, items)]).T
        self.bought = ~model.on_stream.all(axis=0)
        self.installed = np.where(model.has_area, model.installed, 1.0)
        self.prices = np.array([plant.prices.get(item.hot, 0.0) + plant.prices.get(item.cold, 0.0) for item in items])
        rows = [(1.0 * ~model.on_stream[0], aim.most_heating)] * (aim.most_heating < math.inf)
        for utility in (u for u in plant.problem.available if u.max_load is not None):
            now = sum(plant.start.loads[name] for name, item in plant.start.items.items() if utility.name in item[:2])
            most = max(utility.max_load or 0.0, now)  # One that is over its limit already may go no further.
            rows.append((np.array([1.0 * (utility.name in item[:2]) for item in items]), most))
        self._caps = [(row / plant.problem.heat, most / plant.problem.heat) for row, most in rows]

    def start(self) -> Point:
        model = self.model
        loads = np.array([model.layout.loads[name] for name in model.names])
        areas = np.where(self.installed > 0, self.installed, 1e-3 * model.scale)
        return Point(
            loads,
            np.array(model.flows),
            areas,
            model.may_grow & model.has_area,
            np.zeros(model.count, np.bool_),
            model.shells,
        )

    def added(self, point: Point) -> Floats:
        added: Floats = np.where(point.growing & (point.loads > 0), np.maximum(point.areas - self.installed, 0.0), 0.0)
        return added

    def run(
        self, point: Point, steps: int, reach: float, close: float, *, spread: bool = False, lend: bool = False
    ) -> Point:
        """Step until less than `close` is gained. With `spread`, each fixed charge is spread over the area added.

        With `lend`, a unit in shells has one more, so that it can get past the load that its own cannot reach.
        """
        count = self.model.count
        reaches = np.concatenate((np.where(self.bought, 2.0, reach), np.full(len(point.flows), min(reach, 0.15))))
        last, gain, fined = np.zeros(len(reaches)), math.inf, 0.0
        for step in range(steps + 1):
            point, linear = self._measured(point, lend)
            if step == steps or (gain < close and point.broken < max(100 * close**1.5, 1e-10) + 1.01 * fined):
                break
            if (found := self._step(point, linear, reaches, spread)) is None:
                reaches[:count] = 2.0
                if (found := self._step(point, linear, reaches, spread)) is None:
                    return point._replace(value=math.inf, broken=math.inf)
            after, moves, gain, fined = found
            gain = math.inf if (after.idle != point.idle).any() else gain
            turned, pressed = moves * last < 0, np.abs(moves) > 0.99 * reaches
            turned[:count] &= ~self.bought
            reaches = np.where(
                turned,
                0.4 * np.maximum(np.abs(moves), 0.2 * reaches),
                reaches * (1 + 0.5 * (pressed & (moves * last > 0))),
            )
            point, last = after, moves
        return point

    def _linearised(self, point: Point, lend: bool) -> tuple[Floats, Floats, Linear]:
        """Its areas, shells and linear form. In shells, what a unit can pass is not in proportion to its area."""
        model, least = self.model, np.maximum(self.installed, 1e-9 * self.model.scale)
        at, shelled = np.where(point.growing, np.maximum(point.areas, least), least), point.growing & (model.shells > 0)
        shells = model.shells + shelled if lend else np.where(shelled, point.shells, model.shells)
        linear = model.linear(point.loads, point.flows, at if self.aim.sizing else None, shells)
        if lend or not (self.aim.sizing and shelled.any()):
            return at, shells, linear
        short = point.loads - linear.values[:, -1]
        is_off = np.where(at > least, np.abs(short), short) > 1e-3 * linear.slopes[5, :, -1] * at
        areas, counts = at.copy(), shells.copy()
        for unit in np.flatnonzero(shelled & (is_off | (shells != model.shells))).tolist():
            if not point.loads[unit]:
                areas[unit], counts[unit] = least[unit], model.shells[unit]
            elif own := model.surface(unit, point.loads, point.flows, linear):
                areas[unit], counts[unit] = max(own.area, least[unit]), own.shells
        if (counts == shells).all() and np.allclose(areas, at, rtol=1e-3):
            return at, shells, linear
        return areas, counts, model.linear(point.loads, point.flows, areas, counts)

    def _measured(self, point: Point, lend: bool) -> tuple[Point, Linear]:
        """The point with its true areas and value; and its linear form, at the areas that will be bought."""
        model, aim, goal = self.model, self.aim, self.model.plant.goal
        at, shells, linear = self._linearised(point, lend)
        working = ~point.idle
        closest = np.where(linear.inside, linear.values[:, :-1], math.inf).min(axis=1)
        broken = float(np.maximum(model.floor - closest, 0.0) @ (point.loads > 0)) / KELVIN
        broken += sum(max(0.0, row @ point.loads - most) for row, most in self._caps)
        value = float(aim.prices @ point.loads) / aim.size
        if not aim.sizing:
            return point._replace(value=value, broken=broken), linear
        short = (point.loads - linear.values[:, -1]) * model.has_area * working
        areas = np.clip(
            at + short / np.maximum(linear.slopes[5, :, -1], 1e-100), 0.0, np.where(model.shells > 0, 3 * at, math.inf)
        )
        bought = np.where(point.growing, np.maximum(areas, np.maximum(self.installed, 1e-9 * model.scale)), at)
        linear.values[:, -1] += linear.slopes[5, :, -1] * (bought - at)
        linear.slopes[:5, :, -1] *= bought / at
        broken += float((np.maximum(short, 0.0) / model.scale) @ ~point.growing)
        point = point._replace(areas=areas, shells=shells)
        added = self.added(point)
        added *= added > 1e-7 * self.installed
        investment = model.layout.piping + float(self.a @ (added > 0) + self.b @ added**self.c)
        point = point._replace(investment=investment, value=value + aim.factor * investment / aim.size)
        over = (
            sum(max(0.0, excess - MARGIN / 2) for excess, _, _ in self._limits(point, 0 * added))
            if goal.is_limited
            else 0.0
        )
        return point._replace(broken=broken + over, over=over), linear

    def _limits(self, point: Point, slopes: Floats) -> list[tuple[float, Floats, Floats]]:
        """For each limit that is set: how far it is passed, and its slopes against the loads and the added areas."""
        plant, rows, none = self.model.plant, [], 0 * slopes
        goal, money = plant.goal, max(point.investment, self.a.max(), 1e-9)
        if goal.budget < math.inf:
            size = max(goal.budget, 1e-3 * money)
            rows.append(((point.investment - goal.budget) / size, none, slopes / size))
        if goal.payback < math.inf:
            size, saving = (
                max(goal.payback, 1e-3) * max(abs(plant.bill), 1e-9) / 10,
                plant.bill - self.prices @ point.loads,
            )
            rows.append(
                ((point.investment - goal.payback * saving) / size, goal.payback * self.prices / size, slopes / size)
            )
        if goal.max_area < math.inf:
            is_area = ~self.model.by_duty
            size = max(goal.max_area, 1e-3 * self.installed.max(initial=1.0, where=is_area))
            rows.append(((self.added(point) @ is_area - goal.max_area) / size, none, is_area / size))
        margin = MARGIN * bool((self.added(point) > 1e-7 * self.installed).any())
        return [(excess + margin, by_load, by_area) for excess, by_load, by_area in rows]

    def _step(
        self, point: Point, linear: Linear, reaches: Floats, spread: bool
    ) -> tuple[Point, Floats, float, float] | None:
        """The next point, the moves to it, what they should gain, and how far they still break the rows.

        The variables are each load's and flow's rise, then its fall, each unit's added area, and the breaches.
        """
        model, aim, count, lines = self.model, self.aim, self.model.count, len(point.flows)
        wanted = np.column_stack((linear.inside, model.has_area & aim.sizing)) & ~point.idle[:, None]
        if not aim.may_idle:
            wanted[(point.loads == 0) & self.bought] = False
        units, columns = wanted.nonzero()
        is_area, own, at = columns == wanted.shape[1] - 1, np.arange(len(units)), count + lines
        # A row is an approach over its floor, or a capacity over its load.
        weights = np.where(is_area, 1 / model.scale[units], 1 / KELVIN)
        slopes = linear.slopes[:, units, columns] * weights
        slopes[2] -= is_area * weights
        spare = (linear.values[units, columns] - np.where(is_area, point.loads[units], model.floor[units])) * weights
        limits = self._limits(point, per_area := self._area_prices(point, spread)) if aim.sizing else []
        extra = len(self._caps) + len(limits)
        matrix = np.zeros((len(units) + extra + len(model.balance) + len(model.splits), 2 * at + 3 * count + extra))
        moves = matrix[:, :at]
        moves[own, :count] = (
            slopes[0, :, None] * linear.places[units] + slopes[1, :, None] * linear.places[count + units]
        )
        moves[own, units] += slopes[2]
        if model.splits:
            moves[own, count:] = (
                slopes[0, :, None] * linear.by_flow[units] + slopes[1, :, None] * linear.by_flow[count + units]
            )
            moves[own, count + model.lines[units]] += slopes[3]
            moves[own, count + model.lines[count + units]] += slopes[4]
        # Each added area is measured by the load that it would pass, as a share of the unit's scale.
        flux = np.maximum(linear.slopes[5, :, -1], 1e-12) / model.scale
        had = np.where(point.growing, np.maximum(point.areas - self.installed, 0.0), 0.0) if aim.sizing else 0 * flux
        matrix[own, 2 * at + units] = is_area
        matrix[own, 2 * at + count * (1 + is_area) + units] = 1.0
        lower = np.zeros(len(matrix))
        lower[own] = is_area * (flux * had)[units] - spare
        row = len(units)
        for cap, top in self._caps:
            moves[row, :count], lower[row], row = -cap, cap @ point.loads - top, row + 1
        for excess, by_load, by_area in limits:
            moves[row, :count], matrix[row, 2 * at : 2 * at + count] = -by_load, -by_area / flux
            lower[row], row = excess - by_area @ had, row + 1
        matrix[len(units) : row, 2 * at + 3 * count :] = np.eye(extra)
        balances = slice(row, row + len(model.balance))
        moves[balances, :count], lower[balances] = model.balance, model.plant.totals - model.balance @ point.loads
        for number, (parent, branches) in enumerate(model.splits, balances.stop):
            moves[number, count + parent], moves[number, count + np.array(branches)] = -1.0, 1.0
        moves[:, :count] *= model.scale
        moves[np.abs(moves) < 1e-8] = 0.0
        matrix[:, at : 2 * at] = -moves
        upper = np.full(len(matrix), math.inf)
        upper[row:] = lower[row:]

        cost, most = np.full(matrix.shape[1], FINE), np.full(matrix.shape[1], math.inf)
        by_load = np.concatenate((aim.prices * model.scale / aim.size, np.zeros(lines)))
        cost[:at], cost[at : 2 * at] = STILL + by_load, STILL - by_load
        cost[2 * at : 2 * at + count] = STILL + (aim.factor * per_area / flux / aim.size if aim.sizing else 0.0)
        room = np.concatenate((point.loads / model.scale, np.maximum(point.flows - LEAST_FLOW, 0.0)))
        most[:at], most[at : 2 * at] = reaches, np.minimum(reaches, room)
        most[count], most[at + count] = 0.0, 0.0
        most[:count][point.idle], most[at : at + count][point.idle] = 0.0, 0.0
        most[2 * at : 2 * at + count] = np.where(point.growing, math.inf, 0.0)
        if (found := self.solver.minimise(cost, most, matrix, lower, upper)) is None:
            return None

        x, duals = found
        move, added = x[:at] - x[at : 2 * at], x[2 * at : 2 * at + count]
        loads = point.loads + move[:count] * model.scale
        loads[loads < 1e-9 * model.scale] = 0.0
        pulls = duals[own]
        by_approach = np.bincount(units, pulls * ~is_area, count).astype(np.float64)
        after = point._replace(
            loads=loads,
            flows=point.flows + move[count:],
            areas=np.where(point.growing, self.installed + added / flux, point.areas),
            # A unit with no load need keep no approach.
            idle=point.idle
            | ((loads == 0) & (by_approach > 1e-7) & aim.may_idle & (point.loads == 0) & (model.installed > 0)),
            by_place=-np.bincount(
                np.concatenate((units, count + units)), (pulls * slopes[:2]).ravel(), 2 * count
            ).astype(np.float64),
            by_stream=-duals[balances] * model.balance.max(axis=1),
            by_area=-np.bincount(units, pulls * is_area, count) * flux,
            by_approach=by_approach,
        )
        gain = abs(by_load @ move + cost[2 * at : 2 * at + count] @ (added - flux * had))
        return after, move, float(gain), float(x[2 * at + count :].sum())

    def _area_prices(self, point: Point, spread: bool) -> Floats:
        """What a further m² costs. A unit that has none added yet is priced as if it had a likely amount."""
        model, added = self.model, self.added(point)
        likely = np.where(self.installed > 0, 0.3 * self.installed, np.maximum(point.areas, 1e-2 * model.scale))
        added = np.maximum(added, likely if spread else np.where(added > 1e-3 * likely, 0.0, 0.03 * likely))
        prices: Floats = self.b * self.c * added ** (self.c - 1) + spread * (self.installed > 0) * self.a / added
        return prices
