"""The checks that any retrofit search should pass."""

from contextlib import suppress

from attrs import evolve

from henwright.conformance.trials import Breach, in_case, within
from henwright.plugins import fault_in, installed
from henwright.session import Session
from henwright_core.actions.importing import listing_of
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.retrofit_goal import Goal, goal_of
from henwright_core.contracts.retrofit_judge import Judge
from henwright_core.contracts.retrofit_search import RetrofitSearch
from henwright_core.network.network import Network
from henwright_core.problem.problem import Problem
from henwright_sessions.log.state import network_of
from henwright_sessions.searches.budgets import budget_of
from henwright_sessions.searches.retrofitting import Findings, SearchFailed, searched

PATIENCE = 60.0
"""Seconds for a trial."""
WORN = 0.5
"""The plant is an energy design in which each exchanger has lost this share of its duty, so there is much to gain."""


def breaches(search: RetrofitSearch, problem: Problem) -> list[str]:
    """To decline a task with a `HenwrightError`, as for lack of data, is no breach."""
    if fault := fault_in(search, RetrofitSearch):
        return [fault]
    if (plant := _plant_for(problem)) is None:
        return []
    goal = goal_of(plant, {})._replace(changes=1)
    matches = frozenset(unit.sides for unit in plant.units.values())
    energy = goal._replace(objective="energy")  # It makes changes worth while even where none would pay.
    goals = {
        "with a second to search": goal,
        "with no change allowed": energy._replace(changes=0),
        "with only moves allowed": energy._replace(allow=("move",)),
        "with every exchanger kept": energy._replace(keep=frozenset(plant.units)),
        "with every existing match forbidden": energy._replace(forbidden=matches),
        "with no area to add": energy._replace(max_area=0.0),
    }
    try:
        first = _trial(search, plant, goal, budget_of(0, None, iterations=1), "with one iteration")
        if first != _trial(search, plant, goal, budget_of(0, None, iterations=1), "run again"):
            raise Breach(Message("check.other_options", "the same seed and iterations gave other options"))
        _trial(search, plant, goal, budget_of(3600, None, stop=lambda: True), "told to stop")
        for case, narrowed in goals.items():
            _trial(search, plant, narrowed, budget_of(0, seconds=1), case)
    except Breach as breach:
        return [breach.message]
    return []


def _plant_for(problem: Problem) -> Network | None:
    session = Session.create(problem, only=[])
    try:
        designed = session.design(iterations=1, jobs=1)
    except HenwrightError:
        return None
    for unit in (unit for unit in designed.network.units if unit.kind == "exchanger"):
        with suppress(HenwrightError):
            session.resize(unit.name, (1 - WORN) * unit.load, balance=True)
    return network_of(Session.create(problem, network=listing_of(network_of(session.state)), only=[]).state)


def _trial(search: RetrofitSearch, plant: Network, goal: Goal, budget: Budget, case: str) -> Findings | None:
    judge, optimiser = Judge(plant, goal), installed().plugins.optimiser
    outcome = within(PATIENCE, case, lambda report: searched(search, judge, optimiser, evolve(budget, progress=report)))
    if isinstance(failure := outcome.failure if isinstance(outcome, Findings) else outcome, SearchFailed):
        raise Breach(in_case(case, failure.message))
    return outcome._replace(remark="") if isinstance(outcome, Findings) else None
