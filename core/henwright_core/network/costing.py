"""The total annual cost of a network: each exchanger's annualised capital, and the annual utility cost."""

import math

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.exchangers.sizing import costs_of, new_capital
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network


def cost_of(network: Network) -> float:
    """The total annual cost, with the annual charges, whether or not the network is feasible."""
    units = (sized(network, placed) for placed in network.in_order())
    return sum(unit_cost(network, unit) for unit in units) + network.problem.annual_charges


def total_cost(network: Network) -> float:
    """What a search minimises: the cost without the annual charges, or infinity if the network is infeasible."""
    total = 0.0
    for unit in (sized(network, placed) for placed in network.in_order()):
        if unit.approach <= tolerances.APPROACH:
            return math.inf
        total += unit_cost(network, unit) + (math.inf if unit.fault else 0.0)
    return math.inf if network.excess() else total


def unit_cost(network: Network, unit: Unit) -> float:
    """One exchanger's annualised capital, as if it were new, and the annual cost of its utility."""
    costs = costs_of(network.problem)
    if unit.area is None:
        raise MissingData(unit.why_no_area())
    capital = new_capital(network.problem, unit.hot, unit.cold, unit.zones)
    price = 0.0 if unit.utility is None else network.problem.price_of(unit.utility)
    if price is None:
        raise MissingData(
            Message(
                "exchanger.no_utility_price",
                "no price is given for {utility}, which {name} uses",
                utility=unit.utility,
                name=unit.name,
            )
        )
    return costs.factor * capital + price * unit.load
