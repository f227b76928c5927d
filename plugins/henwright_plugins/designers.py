"""The built-in automatic designers. Their searches are imported only when one runs."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from henwright_core.curves import Curves
from henwright_core.designer import Budget, Designer
from henwright_core.errors import HenwrightError, MissingData, StepRefused
from henwright_core.method import hookimpl
from henwright_core.network import Network
from henwright_core.problem import Problem
from henwright_core.text import listed

MOST_STREAMS = 500


def _require_modest(problem: Problem) -> None:
    if len(problem.streams) > MOST_STREAMS:
        raise StepRefused(f"automatic design is for up to {MOST_STREAMS} streams, not {len(problem.streams)}")


class MaximumRecovery(Designer):
    name = "energy"
    version = "1"
    summary = "Maximum energy recovery with few units, by the pinch design method"
    seconds = 15.0

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        from henwright_plugins.pinch_design.plan import design

        _require_modest(problem)
        return design(problem, budget)


class LeastCost(Designer):
    name = "cost"
    version = "1"
    summary = "Least total annual cost, by simulated annealing and then a polish"

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        _require_modest(problem)
        bare = [stream.name for stream in problem.streams if any(math.isnan(part[3]) for part in stream.profile)]
        if problem.costs is None or bare:
            raise MissingData("there is no [costs] in the problem" if not bare else f"there is no h for {listed(bare)}")
        budget.report("Loading the search, which is compiled on its first use")
        from henwright_core.importing import listing_from, listing_of, network_from
        from henwright_core.polishing import resolve_polish, total_cost
        from henwright_plugins.annealing.layout import network_of, plant_of
        from henwright_plugins.annealing.search import Search

        # The anneal can miss a network that has no slack at all, and one stopped early can be a poor one.
        try:
            recovering, reason = _recovering(problem, budget), None
        except HenwrightError as error:
            recovering, reason = None, error
        search = Search(plant_of(problem, problem.costs), budget)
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
    from henwright_core.importing import listing_from, network_from
    from henwright_core.polishing import total_cost
    from henwright_plugins.pinch_design.plan import design

    seconds = None if budget.seconds is None else budget.clock() + budget.left / 20
    brief = Budget(budget.clock, seconds, iterations=10, seed=budget.seed, stop=budget.stop)
    network = network_from(problem, listing_from(design(problem, brief)))
    return network if math.isfinite(total_cost(network)) else None


def _no_network(problem: Problem, reason: HenwrightError | None) -> HenwrightError:
    curves = Curves(problem)
    curves.require_served()
    needed = [u.name for u in problem.available if curves.loads[u.name] and (u.h is None or u.price is None)]
    if needed:
        return StepRefused(f"it needs {listed(needed)}, for which there is no h or no price")
    return reason or StepRefused("no network was found that keeps every approach; try more time")


@hookimpl
def henwright_designers() -> list[Designer]:
    return [MaximumRecovery(), LeastCost()]
