"""The checks that any automatic designer should pass."""

from functools import reduce

from attrs import evolve

from henwright.conformance.trials import Breach, in_case, reports, within
from henwright.plugins import fault_in
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget, Designer
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network
from henwright_core.problem.problem import Problem
from henwright_sessions.searches.budgets import budget_of
from henwright_sessions.searches.designing import designed

PATIENCE = 20.0
"""Seconds for a trial."""
LONGEST = 45.0
"""For the first, which may have compiling to do."""


def breaches(designer: Designer, problem: Problem) -> list[str]:
    """To refuse a problem with a `HenwrightError`, as for lack of data, is no breach."""
    if fault := fault_in(designer, Designer):
        return [fault]
    start = Network(problem)
    try:
        first = _trial(designer, start, budget_of(0, None, 1, 0, 1), "with one iteration", LONGEST)
        if first != _trial(designer, start, budget_of(0, None, 1, 0, 1), "run again"):
            raise Breach(Message("check.other_network", "the same seed and iterations gave another network"))
        stopped = evolve(budget_of(3600, None, None, 0, 1), stop=lambda: True)
        _trial(designer, start, stopped, "told to stop")
        if len(first) > 1:
            half = reduce(lambda built, event: event.apply(built), first[: len(first) // 2], start)
            _trial(designer, half, budget_of(0, 0.5, None, 0, 1), "on a half-made design with half a second")
    except Breach as breach:
        return [breach.message]
    return []


def _trial(designer: Designer, start: Network, budget: Budget, case: str, most: float = PATIENCE) -> list[DesignEvent]:
    outcome = within(most, case, lambda report: designed(start, designer, evolve(budget, progress=report))[0])
    if not isinstance(outcome, HenwrightError):
        return outcome
    if reports("designer.failed", outcome.message):
        raise Breach(in_case(case, outcome.message))
    return []
