"""The built-in automatic designers. Their searches are imported only when one runs."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from henwright_core.curves import Curves
from henwright_core.designer import Budget, Designer
from henwright_core.errors import MissingData, StepRefused
from henwright_core.method import hookimpl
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

        search = Search(plant_of(problem, problem.costs), budget)
        # Leave time for the polish, and for writing the steps.
        search.carry_out(
            until=0.0 if budget.seconds is None else min(0.06 * budget.seconds + 0.5, 0.5 * len(problem.streams))
        )
        if search.best.fails:
            raise _no_network(problem)
        network = network_from(problem, listing_from(network_of(problem, search.best.design)))
        search.report("Polishing")
        with suppress(KeyboardInterrupt):
            if event := resolve_polish(network, lambda: budget.spent or budget.left < 0.3):
                network = event.apply(network)
        search.report("Done", total_cost(network))
        return listing_of(network)


def _no_network(problem: Problem) -> StepRefused:
    curves = Curves(problem)
    curves.require_served()
    needed = [u.name for u in problem.available if curves.loads[u.name] and (u.h is None or u.price is None)]
    if needed:
        return StepRefused(f"it needs {listed(needed)}, for which there is no h or no price")
    return StepRefused("no network was found that keeps every approach; try more time, or the energy objective")


@hookimpl
def henwright_designers() -> list[Designer]:
    return [MaximumRecovery(), LeastCost()]
