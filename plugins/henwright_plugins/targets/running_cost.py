"""What the utilities cost a year, for the energy and cost methods alike."""

from henwright_core.basics.errors import MissingData
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import total_of
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Utility


def price_of(utility: Utility) -> float:
    if utility.heat_price is None:
        raise MissingData(f"no price for {utility.name}")
    return utility.heat_price


def charged(problem: Problem) -> float:
    return total_of(problem.charges)


def running_cost(curves: Curves) -> list[float]:
    """Σ price × load in each region. Any yearly charges go with the first."""
    curves.require_served()
    costs = [0.0] * (len(curves.levels) + 1)
    costs[0] += charged(curves.problem)
    for utility in curves.problem.available:
        for region, load in enumerate(curves.loads_by_region[utility.name]):
            if load:
                costs[region] += price_of(utility) * load
    return costs


def running_cost_of(unit: Unit, problem: Problem) -> float:
    sides = problem.by_name[unit.hot], problem.by_name[unit.cold]
    return sum((price_of(side) * unit.load for side in sides if isinstance(side, Utility)), 0.0)
