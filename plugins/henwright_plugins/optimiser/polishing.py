"""The duties and split fractions of least total annual cost, for a network whose structure stays as it is.

The problem is that of `nonlinear_program`, with every unit new and the designer's limits as constraints.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from attrs import evolve

from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import tolerances
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed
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
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_plugins.optimiser.nonlinear_program import Constraints, Iterate, NonlinearProgram, Objective
from henwright_plugins.optimiser.sequential_lp import UNBOUNDED, WELL_INSIDE, Run, SequentialLP

LEAST_FLOW = 1e-4
CORRECTING = Run(8, UNBOUNDED, 1e-9)
STRUCTURAL = "max_splits", "max_branches", "required"
"""The limits that no change of duties or fractions can bring a network within."""


def resolve_polish(
    network: Network, stop: Callable[[], bool] = bool, limits: Limits = NO_LIMITS
) -> NetworkPolished | None:
    """None if nothing cheaper is found. The answer is checked by the ordinary model, and keeps the limits.

    For a network that is infeasible or breaks a limit, any that is sound is better, even if it costs more.
    """
    if not is_complete(network):
        raise StepRefused("only a complete network can be polished; `design` finishes one")
    if network.problem.has_soft:
        event = resolve_polish(closed := vented(network), stop, limits)
        return event and unvented(event, closed)
    doing("Polishing")
    best, least = network, _cost_within(limits, network)
    for latest in _rounds(network, limits, stop):
        if (cost := _cost_within(limits, latest)) < least - tolerances.FIGURE * abs(cost):
            best, least = latest, cost
    if best is network:
        return None
    return NetworkPolished(best.paths(), dict.fromkeys(network.loads(), 0.0) | best.loads())


def require_structure_within(limits: Limits, network: Network) -> None:
    """Polishing keeps the splits and the matches, so it cannot bring those within their limits."""
    breaches = {key: cause for key, cause in limits.breaches(network).items() if key in STRUCTURAL}
    if breaches and is_complete(network):
        raise StepRefused(
            f"polishing keeps the splits and matches as they are, so it cannot meet the limit of "
            f"{limits.describe(breaches)}. Ease the limit, or make a new design with it"
        )


def why_not_polished(network: Network, limits: Limits, *, was_cut_short: bool) -> str:
    """For a network of which `resolve_polish` made nothing."""
    none = "no change of duties or split fractions was found" + (" in the time" if was_cut_short else "")
    if faults := infeasibilities(network):
        within = f" with {listed(limits.named().values())}" if limits.named() else ""
        return f"{none} that makes the design feasible{within}. {described(faults)}"
    if breaches := limits.breaches(network):
        return f"{none} that keeps to {limits.describe(breaches)}. Ease the limit, or make a new design with it"
    kept = [f"keeps to {listed(limits.named().values())}"] if limits.named() else []
    return f"{none} that {listed(['is feasible', *kept, 'costs less'])}"


def _cost_within(limits: Limits, network: Network) -> float:
    """Infinite if the network is infeasible or breaks a limit."""
    cost = total_cost(network)
    return math.inf if limits.broken_by(network) else cost


def _rounds(network: Network, limits: Limits, stop: Callable[[], bool]) -> Iterator[Network]:
    """Solve, remove the units that are emptied, and solve again until none is."""
    space = SearchSpace(evolve(network, today=None), Goal("cost"))
    layout = space.start
    while not stop():
        polisher = _Polisher(LayoutModel(space, layout), _constraints(network, limits), stop)
        point = polisher.descended(polisher.start)
        if point.loads.all():
            point = polisher.with_units_out(point)
        layout = polisher.model.layout_at(point.loads, point.flows)
        loads, gone = layout.loads, [name for name, load in layout.loads.items() if not load]
        layout = layout.without(gone)
        yield (network := network.rearranged(layout.paths, loads))
        if not gone:
            return


class _Polisher:
    def __init__(self, model: LayoutModel, constraints: Constraints, stop: Callable[[], bool]) -> None:
        self.model, space = model, model.space
        cost = Objective(model.layout.unit_prices(space.prices), space.costs.factor, size=1.0)
        unscaled = NonlinearProgram(model, cost, constraints)
        start, _ = unscaled.evaluated(unscaled.start())
        self.program = NonlinearProgram(model, cost._replace(size=abs(start.value) or 1.0), constraints)
        self.start, _ = self.program.evaluated(start)
        self.engine = SequentialLP(self.program, WarmSolver(), stop)
        least_change = NonlinearProgram(
            model, Objective(0 * cost.prices, 0.0, 1.0), constraints._replace(has_areas=False)
        )
        self.corrector = SequentialLP(least_change, WarmSolver())

    def _trial(self, point: Iterate, run: Run) -> Iterate:
        """A run, and then the least change that makes its point feasible."""
        point = self.engine.run(point, run)
        if WELL_INSIDE < point.violation < math.inf and math.isfinite(
            (point := self.corrector.run(point, CORRECTING)).value
        ):
            point, _ = self.program.evaluated(point)
        return point

    def descended(self, best: Iterate) -> Iterate:
        reach = 0.1
        while reach > 1e-5 and best.loads.all() and not self.engine.stop():
            found = self._trial(best, Run(10, reach, 1e-9))
            if not best.penalised - found.penalised > 1e-1 * reach**2:
                reach /= 8
            best = min(best, found, key=lambda point: point.penalised)
        return best

    def with_units_out(self, best: Iterate) -> Iterate:
        may_go = (self.program.constraints.least_loads == 0) & ((self.program.a > 0) | (self.program.b > 0))
        for unit in [unit for unit in best.loads.argsort().tolist() if may_go[unit]][:20]:
            if best.loads[unit] and not self.engine.stop():
                found = self.engine.run(best.with_idle(unit), Run(3, 0.1, 1e-4))
                if found.value + 0.5 * found.violation < best.penalised + 0.01:
                    found = self._trial(found, Run(8, 0.03, 1e-6))
                    best = min(best, found, key=lambda point: point.penalised)
        return best


def _constraints(network: Network, limits: Limits) -> Constraints:
    def must_stop_short(stream: object) -> bool:
        """A branch cannot change more phase than it has."""
        return isinstance(stream, Stream) and (limits.no_overshoot or is_flat(stream.profile[-1]))

    units, sides = network.in_order(), network.problem.by_name
    short = [[place.line > 0 and must_stop_short(sides[place.stream]) for place in (u.hot, u.cold)] for u in units]
    return Constraints(
        has_areas=True,
        least_flow=LEAST_FLOW,
        least_loads=np.array([_least_load(network, unit, limits) for unit in units]),
        short_of_target=np.array(short).T,
    )


def _least_load(network: Network, unit: Placed, limits: Limits) -> float:
    if is_vent(network, unit):
        return 0.0
    least, pair = limits.min_load or 0.0, (unit.hot.stream, unit.cold.stream)
    if any(match.met_by([pair]) for match in limits.required):
        smaller = min(side.heat for side in map(network.problem.by_name.get, pair) if isinstance(side, Stream))
        return max(least, min(unit.load, REAL_MATCH * smaller))
    return least
