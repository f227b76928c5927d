"""Sharing a designer's budget between its stages, and saying what the limits cost."""

from collections.abc import Collection, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from attrs import evolve

from henwright_core.basics.text import listed
from henwright_core.contracts.designer import Budget, Stop
from henwright_core.contracts.limits import Limits
from henwright_core.problem.problem import Problem

FIRST_SHARE = 0.35
"""Of the time, for the first search within the limits. It comes first, so that a stop finds a network to keep."""
FREE_SHARE = 0.3 / (1 - FIRST_SHARE)
"""Of the time that is then left, for a design without the limits, against which they are priced."""
SECONDS_TO_FINISH, SECONDS_PER_STREAM = 0.1, 0.009
"""What checking, analysing and showing the design's steps may take."""


def part_of(budget: Budget, share: float, less: float = 0.0) -> Budget:
    """A budget for this share of what is left, once so many seconds are set aside."""
    seconds = None if budget.seconds is None else budget.clock() + share * (budget.left - less)
    return evolve(budget, seconds=seconds)


def to_search(problem: Problem, budget: Budget) -> Budget:
    """The budget less the time that is needed after the search."""
    shorter = part_of(budget, 1.0, SECONDS_TO_FINISH + SECONDS_PER_STREAM * len(problem.streams))
    stop = budget.stop if isinstance(budget.stop, Stop) else Stop(budget.stop)
    return evolve(shorter, iterations=budget.iterations, stop=stop)  # Having read them, it counts them.


def is_stopped(budget: Budget) -> bool:
    """Whether a stage has been ended by the user, or by a worker's death."""
    return isinstance(budget.stop, Stop) and budget.stop.is_set


def for_pricing(budget: Budget, best: float | None, measure: str) -> Budget:
    """The budget of the design without the limits. What that finds may break them, so the `best` shown stays."""
    stage = "Searching without the limits, to price them"
    share = part_of(budget, FREE_SHARE)
    return evolve(share, progress=lambda now: budget.report(stage, best, measure, now.tried))


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Ctrl-C or a worker's death ends the block and spends the budget, so that the design goes on to give its best."""
    try:
        yield
    except (KeyboardInterrupt, BrokenExecutor) as error:
        if isinstance(budget.stop, Stop):
            budget.stop.is_set = True
        if isinstance(error, BrokenExecutor):
            budget.notes.append("The search ended early because a worker died; this is the best found by then.")


def prices(limits: Limits, broken: Collection[str], paid: str) -> Iterator[str]:
    """What each limit costs. The best network without any has `broken` some, and `paid` is the difference, or ""."""
    named = limits.named()
    costly = [text for key, text in named.items() if paid and key in broken]
    if costly:
        yield f"{_limits(costly, 'costs', 'together cost')} {paid}, against the best network found without."
    if idle := [text for text in named.values() if text not in costly]:
        yield f"{_limits(idle, 'costs', 'cost')} nothing that the search could find."


def no_price(limits: Limits, budget: Budget) -> str:
    """For searches that did not go far enough for the difference between them to mean anything."""
    why = "the search ended early" if is_stopped(budget) else "the time was too short to search with and without"
    return f"{_limits(list(limits.named().values()), 'has', 'have')} not been priced, because {why}."


def _limits(texts: list[str], singular: str, plural: str) -> str:
    return f"The limit of {texts[0]} {singular}" if len(texts) == 1 else f"The limits of {listed(texts)} {plural}"
