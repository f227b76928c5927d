"""The design of least cost: the better of an anneal and a design for maximum recovery, polished."""

import math
from contextlib import suppress
from typing import Any

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.actions.polishing import resolve_polish, total_cost
from henwright_core.analysis.designer import Budget
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.text import listed
from henwright_core.network.network import Network
from henwright_core.pinch.curves import Curves
from henwright_core.problem.costs import Costs
from henwright_core.problem.problem import Problem
from henwright_plugins.annealing.layout import network_of, plant_of
from henwright_plugins.annealing.search import Search
from henwright_plugins.pinch_design.design import design as for_recovery


def design(problem: Problem, costs: Costs, budget: Budget) -> dict[str, Any]:
    # The anneal can miss a network that has no slack at all, and one stopped early can be a poor one.
    try:
        recovering, reason = _recovering(problem, budget), None
    except HenwrightError as error:
        recovering, reason = None, error
    search = Search(plant_of(problem, costs), budget)
    # Leave time for the polish, and for writing the steps.
    search.carry_out(
        until=0.0 if budget.seconds is None else min(0.06 * budget.seconds + 0.5, 0.5 * len(problem.streams))
    )
    found = [] if recovering is None else [recovering]
    if not search.best.fails:
        found.insert(0, network_from(problem, listing_from(network_of(problem, search.best.design))))
    if not found:
        raise _no_network(problem, reason)
    network = min(found, key=total_cost)
    search.report("Polishing", total_cost(network))
    with suppress(KeyboardInterrupt):
        if event := resolve_polish(network, lambda: budget.spent or budget.left < 0.3):
            network = event.apply(network)
    search.report("Done", total_cost(network))
    return listing_of(network)


def _recovering(problem: Problem, budget: Budget) -> Network | None:
    """A quick design for maximum energy recovery, if it can be costed."""
    seconds = None if budget.seconds is None else budget.clock() + budget.left / 20
    brief = Budget(budget.clock, seconds, iterations=10, seed=budget.seed, stop=budget.stop)
    network = network_from(problem, listing_from(for_recovery(problem, brief)))
    return network if math.isfinite(total_cost(network)) else None


def _no_network(problem: Problem, reason: HenwrightError | None) -> HenwrightError:
    curves = Curves(problem)
    curves.require_served()
    needed = [u.name for u in problem.available if curves.loads[u.name] and (u.h is None or u.price is None)]
    if needed:
        return StepRefused(f"it needs {listed(needed)}, for which there is no h or no price")
    return reason or StepRefused("no network was found that keeps every approach; try more time")
