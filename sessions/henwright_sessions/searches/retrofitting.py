"""Running the plugins that change an existing plant, and recording what they find."""

from collections.abc import Collection
from contextlib import nullcontext
from typing import TYPE_CHECKING

from henwright_core.actions.rearranging import Rearrangement
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.retrofit_goal import Goal, Terms, kinds_from
from henwright_core.network.events import Event
from henwright_sessions.log.history import BranchNamed
from henwright_sessions.log.log import Log, check_note, noted
from henwright_sessions.state import State

if TYPE_CHECKING:
    from henwright_sessions.searches.retrofit_options import Searched

SEARCH_SECONDS = 20.0


def retrofit(
    log: Log, goal: Goal, changes: int, allow: Collection[str], budget: Budget, note: str | None
) -> "Searched":
    from henwright_plugins.workers import workers_for
    from henwright_sessions.searches.retrofit_options import Searched, options_at
    from henwright_sessions.searches.retrofit_running import Runner

    check_note(note)
    node, allowed = log.cursor.node, kinds_from(allow, changes)
    with workers_for(budget) if changes and budget.jobs > 1 else nullcontext(budget.executor) as workers:
        outcome = Runner(node.network, goal, budget, workers).run(changes, allowed)
    events: list[Event] = []

    def resolve() -> list[Event]:
        events[:] = outcome.events(node.step, log.cursor.branches)
        return events

    said = f"Found by a retrofit search for {goal.objective}. {outcome.remark}"
    if outcome.steps:
        log.commit(resolve, noted(note, said), found=True)
    for remark in budget.notes:
        log.say(remark)
    options = options_at(log.cursor, [event.name for event in events if isinstance(event, BranchNamed)])
    return Searched.of(log.state, options, outcome.nearest_miss, outcome.remark)


def optimise(log: Log, terms: Terms, enlarge: Collection[str] | None, note: str | None) -> State:
    optimiser = log.plugins.optimiser
    return log.with_origin("search").commit(lambda: [optimiser.optimise(log.network, terms, enlarge)], note)


def rearrange_and_optimise(log: Log, change: Rearrangement, terms: Terms, note: str | None) -> State:
    return log.commit(lambda: [log.plugins.optimiser.optimise_with(log.network, change, terms)], note)
