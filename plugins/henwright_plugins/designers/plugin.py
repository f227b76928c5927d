"""The built-in automatic designers. Their searches are imported only when one runs."""

from collections.abc import Mapping
from typing import Any

from henwright_core.basics.errors import MissingData, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget, Designer
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.retrofit_goal import lacks_for_area, no_cost_correlation
from henwright_core.problem.problem import Problem

MOST_STREAMS = 500


def _require_modest(problem: Problem) -> None:
    if len(problem.streams) > MOST_STREAMS:
        raise StepRefused(
            Message(
                "design.too_many_streams",
                "automatic design handles up to {most} streams, and this problem has {count}",
                most=MOST_STREAMS,
                count=len(problem.streams),
            )
        )


class MaximumRecovery(Designer):
    name = "energy"
    version = "2"
    summary = "Maximum energy recovery with few exchangers, by the pinch design method"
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
    summary = "Lowest total annual cost, by simulated annealing and then optimising duties and split fractions"
    takes_soft_streams = True

    def design(self, problem: Problem, budget: Budget) -> Mapping[str, Any]:
        _require_modest(problem)
        lacks = lacks_for_area(problem)
        if problem.costs is None or lacks:
            raise MissingData(lacks[0] if lacks else no_cost_correlation())
        budget.report(Message("progress.loading", "Loading the search (slow the first time, while it is compiled)"))
        from henwright_plugins.designers.least_cost import design

        return design(problem, problem.costs, budget)


@hookimpl
def henwright_designers() -> list[Designer]:
    return [MaximumRecovery(), LeastCost()]
