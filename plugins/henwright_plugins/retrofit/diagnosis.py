"""The network pinch: where recovery stops while the order of units is kept, whatever the area (Asante and Zhu).

It is the optimiser's problem for least heating, with unlimited area and with no exchanger taken out of use.
"""

from itertools import compress

from henwright_core.basics import tolerances
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.contracts.retrofit_goal import MOST_UNITS, Goal
from henwright_core.maths.linear import WarmSolver
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_plugins.optimiser.nonlinear_program import Constraints, NonlinearProgram
from henwright_plugins.optimiser.optimising import NEGLIGIBLE, scoring_of
from henwright_plugins.optimiser.sequential_lp import UNBOUNDED, Run, SequentialLP

LONG_STEPS = Run(steps=8, reach=UNBOUNDED, gain=1e-9)
"""Without areas, the problem is linear but for segments and splits."""
AT_FLOOR = 1e-5
"""A match whose approach is within this many K of its limit is at that limit."""


def network_pinch(network: Network, target: float) -> NetworkPinch | None:
    """None unless it is a plant, complete, and able to keep its approaches."""
    if network.today is None or not is_complete(network) or len(network.units) > MOST_UNITS:
        return None
    space = SearchSpace(network, Goal("energy"))
    model, objective = LayoutModel(space, space.start), scoring_of(space, "energy").objective_for(space.start)
    program = NonlinearProgram(model, objective, Constraints(has_areas=False, may_idle=False))
    engine, start = SequentialLP(program, WarmSolver()), program.start()
    point = engine.finished(engine.run(start, LONG_STEPS))
    if not point.is_feasible:
        return None
    heating, noise = float(start.loads @ model.is_heater), tolerances.FIGURE * space.problem.heat
    least = min(heating, float(point.loads @ model.is_heater))
    _, linear = program.evaluated(point)
    is_at_floor = linear.performance.approaches - model.exchangers.floors < AT_FLOOR
    is_in_the_way = ((point.loads > 0) & ~model.has_utility) | (point.duals.floors > NEGLIGIBLE)
    pinching = compress(model.names, is_at_floor & is_in_the_way) if least > target + noise else ()
    return NetworkPinch(
        heating=heating,
        least=least,
        target=target,
        share=min(1.0, (heating - least) / (heating - target)) if heating > target + noise else None,
        units=[name for name in pinching if name in network.units],
    )
