"""The annual utility cost of a target and of an exchanger, for the energy and cost methods alike."""

from collections.abc import Mapping

from henwright_core.analysis.targeting import no_price
from henwright_core.basics.errors import MissingData
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


def bill_for(problem: Problem, loads: Mapping[str, float]) -> float:
    """As `Problem.bill`, but a missing price is an error."""
    if (bill := problem.bill(loads)) is None:
        unpriced = next(name for name, load in loads.items() if load and problem.price_of(name) is None)
        raise MissingData(no_price([unpriced]))
    return bill


def running_cost(curves: Curves) -> list[float]:
    """The annual utility cost in each region. Any annual charges go with the first."""
    curves.require_served()
    problem, loads = curves.problem, curves.loads_by_region
    regions = range(len(curves.levels) + 1)
    costs = [bill_for(problem, {name: loads[name][region] for name in loads}) for region in regions]
    costs[0] += problem.annual_charges
    return costs


def running_cost_of(unit: Unit, problem: Problem) -> float:
    return bill_for(problem, {unit.utility: unit.load}) if unit.utility else 0.0
