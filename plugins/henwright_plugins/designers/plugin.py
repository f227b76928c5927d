"""The built-in automatic designers. Their searches are imported only when one runs."""

import math
from collections.abc import Mapping
from typing import Any

from henwright_core.basics.errors import MissingData, StepRefused
from henwright_core.basics.text import listed
from henwright_core.contracts.designer import Budget, Designer
from henwright_core.contracts.hooks import hookimpl
from henwright_core.problem.problem import Problem

MOST_STREAMS = 500


def _require_modest(problem: Problem) -> None:
    if len(problem.streams) > MOST_STREAMS:
        raise StepRefused(f"automatic design is for up to {MOST_STREAMS} streams, not {len(problem.streams)}")


class MaximumRecovery(Designer):
    name = "energy"
    version = "2"
    summary = "Maximum energy recovery with few units, by the pinch design method"
    seconds = 15.0

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        from henwright_plugins.designers.by_zones import design, separate_zones

        zones = separate_zones(problem, budget)
        for zone in zones:
            _require_modest(zone)
        return design(problem, zones, budget)


class LeastCost(Designer):
    name = "cost"
    version = "2"
    summary = "Least total annual cost, by simulated annealing and then a polish"
    takes_soft_streams = True

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        _require_modest(problem)
        bare = [stream.name for stream in problem.streams if any(math.isnan(part[3]) for part in stream.profile)]
        if problem.costs is None or bare:
            raise MissingData("there is no [costs] in the problem" if not bare else f"there is no h for {listed(bare)}")
        budget.report("Loading the search, which is compiled on its first use")
        from henwright_plugins.designers.least_cost import design

        return design(problem, problem.costs, budget)


@hookimpl
def henwright_designers() -> list[Designer]:
    return [MaximumRecovery(), LeastCost()]
