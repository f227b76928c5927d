"""The total annual cost of a network's units."""

import math

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.problem.costs import Costs, total_of
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Utility


def cost_of(network: Network) -> float:
    """Whether or not the units hold."""
    units = (sized(network, placed) for placed in network.in_order())
    return sum(unit_cost(network, unit) for unit in units) + total_of(network.problem.charges)


def total_cost(network: Network) -> float:
    """Infinite unless every unit holds."""
    total = 0.0
    for unit in (sized(network, placed) for placed in network.in_order()):
        if unit.approach <= tolerances.APPROACH:
            return math.inf
        total += unit_cost(network, unit) + (math.inf if unit.fault else 0.0)
    return math.inf if network.excess() else total


def unit_cost(network: Network, unit: Unit) -> float:
    costs = costs_of(network)
    if unit.area is None:
        raise MissingData(unit.why_no_area())
    return costs.factor * capital_of(network.problem, costs, unit) + price_of(network, unit.hot, unit.cold) * unit.load


def capital_of(problem: Problem, costs: Costs, unit: Unit) -> float:
    """For a unit whose area is known."""
    law = problem.own_law(unit.hot, unit.cold)
    return law.capital(unit.load) if law else costs.law(unit.kind).capital(unit.area or 0.0)


def costs_of(network: Network) -> Costs:
    if network.problem.costs is None:
        raise MissingData("there is no [costs] in the problem")
    return network.problem.costs


def price_of(network: Network, *names: str) -> float:
    for side in map(network.problem.by_name.get, names):
        if isinstance(side, Utility):
            if side.heat_price is None:
                raise MissingData(f"there is no price for {side.name}")
            return side.heat_price
    return 0.0
