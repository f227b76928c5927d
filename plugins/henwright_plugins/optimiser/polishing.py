"""The duties and split fractions of least total annual cost, for a network whose structure stays as it is.

The problem is that of `nonlinear_program`, with every unit new and the designer's limits as constraints. Runs
of the engine alternate with trials of the network less one unit, and only what lowers the cost is kept. The optimum
is a local one. A polish that is stopped gives the best that it has.
"""

import math
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np
from attrs import evolve

from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import tolerances
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.limits import NO_LIMITS, REAL_MATCH, Limits
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.maths.linear import WarmSolver
from henwright_core.network.costing import total_cost
from henwright_core.network.events import NetworkPolished
from henwright_core.network.network import Network, Placed
from henwright_core.network.pieces import is_complete
from henwright_core.network.vents import is_vent, unvented, vented
from henwright_core.problem.profile import is_flat
from henwright_core.problem.streams import Stream
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_plugins.optimiser.nonlinear_program import Constraints, NonlinearProgram, Objective
from henwright_plugins.optimiser.sequential_lp import UNBOUNDED, WELL_INSIDE, Run, SequentialLP


class PolishTuning(NamedTuple):
    """Fitted on the polish benchmark. Reaches are shares of a unit's scale, and gains are shares of the cost."""

    least_flow: float = 1e-4
    descend: Run = Run(10, 0.2, 1e-9, bounds_rivals=True)
    enough_gain: float = 0.1  # When a trial gains this times the square of its reach,
    growth: float = 2.0  # the reach is multiplied by this;
    shrinkage: float = 0.125  # and otherwise by this,
    last_reach: float = 1e-5  # until it is under this.
    correct: Run = Run(8, UNBOUNDED, 1e-9)
    most_taken_out: int = 20  # In each round, so many units are each taken out,
    take_out: Run = Run(4, 0.4, 1e-4)  # and the others make up for it in this run. Its reach is for the mean duty,
    least_size: float = 1e-3  # and goes with the unit's duty, down to this share of the mean.
    promising: float = 0.03  # A result that is this near the best
    settle: Run = Run(8, 0.03, 1e-6, bounds_rivals=True)  # is carried on by this run.


TUNING = PolishTuning()
STRUCTURAL = "max_splits", "max_branches", "required"
"""The limits that no change of duties or fractions can bring a network within."""
OPTIMISING = Message("progress.optimising", "Optimising duties and split fractions")


def resolve_polish(
    network: Network, stop: Callable[[], bool] = bool, limits: Limits = NO_LIMITS
) -> NetworkPolished | None:
    """None if nothing cheaper is found. The answer is checked by the ordinary model, and keeps the limits.

    For a network that is infeasible or breaks a limit, any that is sound is better, even if it costs more.
    """
    if not is_complete(network):
        raise StepRefused(
            Message(
                "polish.incomplete",
                "duties and split fractions can be optimised only in a complete network",
                remedy="Match the remaining streams first, or use {design:command} to complete the network",
            )
        )
    if network.problem.has_soft:
        event = resolve_polish(closed := vented(network), stop, limits)
        return event and unvented(event, closed)
    doing(OPTIMISING)
    best, least, emptied = network, _cost_within(limits, network), dict.fromkeys(network.loads(), 0.0)
    for layout in _Polisher(network, limits, stop).rounds():
        latest = network.rearranged(layout.paths, {**emptied, **layout.loads})
        if (cost := _cost_within(limits, latest)) < least - tolerances.FIGURE * abs(cost):
            best, least = latest, cost
    return None if best is network else NetworkPolished(best.paths(), emptied | best.loads())


def require_structure_within(limits: Limits, network: Network) -> None:
    """Polishing keeps the splits and the matches, so it cannot bring those within their limits."""
    breaches = {key: cause for key, cause in limits.breaches(network).items() if key in STRUCTURAL}
    if breaches and is_complete(network):
        raise StepRefused(
            Message(
                "polish.structure_breaks_limit",
                "optimising duties and split fractions does not change the splits or the matches, so the requirement "
                "for {limits} cannot be met",
                remedy="Relax the limit, or make a new design with that limit",
                limits=limits.describe(breaches),
            )
        )


def why_not_polished(network: Network, limits: Limits, *, was_cut_short: bool) -> Message:
    """For a network of which `resolve_polish` made nothing."""
    named = limits.named().values()
    values = {
        "in_time": Message("polish.in_time", " within the time limit") if was_cut_short else "",
        "limited": Message("polish.with_limits", " with {limits:and}", limits=named) if named else "",
    }
    if faults := infeasibilities(network):
        return Message(
            "polish.still_infeasible",
            "no change of duties or split fractions was found{in_time} that makes the design feasible{limited}. "
            "{causes}",
            causes=described(faults),
            **values,
        )
    if breaches := limits.breaches(network):
        return Message(
            "polish.limit_not_met",
            "no change of duties or split fractions was found{in_time} that meets the requirement for {limits}",
            remedy="Relax the limit, or make a new design with that limit",
            limits=limits.describe(breaches),
            **values,
        )
    return Message(
        "polish.no_saving",
        "no feasible change of duties or split fractions was found{in_time} that lowers the total annual cost{limited}",
        **values,
    )


def _cost_within(limits: Limits, network: Network) -> float:
    """Infinite if the network is infeasible or breaks a limit."""
    cost = total_cost(network)
    return math.inf if limits.broken_by(network) else cost


class _Trial(NamedTuple):
    """A layout with no empty unit. Its `cost` is a share of the first layout's, with the price of any breach."""

    cost: float
    layout: NetworkLayout


class _Polisher:
    def __init__(self, network: Network, limits: Limits, stop: Callable[[], bool]) -> None:
        self.space = SearchSpace(evolve(network, today=None), Goal("cost"))
        self.stop, self.solver, self.corrector = stop, WarmSolver(), WarmSolver()
        self.least_loads = {unit.name: _least_load(network, unit, limits) for unit in network.in_order()}
        # Whatever the limits, a branch cannot change more phase than it has.
        self.without_overshoot = {
            stream.name for stream in network.problem.streams if limits.no_overshoot or is_flat(stream.profile[-1])
        }
        unscaled = self._program(self.space.start, size=1.0)
        self.size = abs(unscaled.evaluated(unscaled.start())[0].value) or 1.0

    def rounds(self) -> Iterator[NetworkLayout]:
        """Descend to an optimum and take out the units that do not pay, for as long as there are any."""
        best = self._trial(self.space.start, Run(steps=0, reach=0.0))
        while True:
            optimum = self._descended(best)
            yield optimum.layout
            if (best := self._with_units_out(optimum)) is optimum:
                return

    def _descended(self, best: _Trial) -> _Trial:
        """Keep each trial that is better, until the reach is too short to matter."""
        reach = TUNING.descend.reach
        while reach > TUNING.last_reach and not self.stop():
            found = self._trial(best.layout, TUNING.descend._replace(reach=reach))
            has_gained = best.cost - found.cost > TUNING.enough_gain * reach**2
            reach = min(reach * (TUNING.growth if has_gained else TUNING.shrinkage), TUNING.descend.reach)
            best = found if found.cost < best.cost else best
        return best

    def _with_units_out(self, best: _Trial) -> _Trial:
        """A unit's fixed cost is saved only when it is gone, which no slope shows. The smallest are tried first."""
        loads = best.layout.loads
        may_go = sorted((name for name in loads if not self.least_loads[name]), key=lambda name: loads[name])
        for name in may_go[: TUNING.most_taken_out]:
            if name in best.layout.units and not self.stop():
                reach = TUNING.take_out.reach * max(loads[name] / fmean(loads.values()), TUNING.least_size)
                found = self._trial(best.layout.without([name]), TUNING.take_out._replace(reach=reach))
                if found.cost < best.cost + TUNING.promising:
                    found = self._trial(found.layout, TUNING.settle)
                best = found if found.cost < best.cost else best
        return best

    def _trial(self, layout: NetworkLayout, run: Run) -> _Trial:
        """A run, and then the least change that makes its point feasible."""
        if not layout.has_every_stream:
            return _Trial(math.inf, layout)
        program = self._program(layout, self.size)
        point = SequentialLP(program, self.solver, self.stop).run(program.start(), run)
        if WELL_INSIDE < point.violation < math.inf:
            no_cost = Objective(np.zeros(len(layout.units)), capital_factor=0.0, size=1.0)
            least_change = NonlinearProgram(program.model, no_cost, program.constraints._replace(has_areas=False))
            point = SequentialLP(least_change, self.corrector).run(point, TUNING.correct)
            if math.isfinite(point.value):
                point, _ = program.evaluated(point)
        found = program.model.layout_at(point.loads, point.flows)
        return _Trial(point.penalised, found.without([name for name, load in found.loads.items() if not load]))

    def _program(self, layout: NetworkLayout, size: float) -> NonlinearProgram:
        model = LayoutModel(self.space, layout)
        stops_short = [[side in self.without_overshoot for side in unit.sides] for unit in layout.units.values()]
        constraints = Constraints(
            has_areas=True,
            least_flow=TUNING.least_flow,
            least_loads=np.array([self.least_loads[name] for name in layout.units]),
            short_of_target=np.transpose(stops_short) & (model.lines > 0),
        )
        objective = Objective(layout.unit_prices(self.space.prices), self.space.costs.factor, size)
        return NonlinearProgram(model, objective, constraints)


def _least_load(network: Network, unit: Placed, limits: Limits) -> float:
    if is_vent(network, unit):
        return 0.0
    least, pair = limits.min_load or 0.0, (unit.hot.stream, unit.cold.stream)
    if any(match.met_by([pair]) for match in limits.required):
        smaller = min(side.heat for side in map(network.problem.by_name.get, pair) if isinstance(side, Stream))
        return max(least, min(unit.load, REAL_MATCH * smaller))
    return least
