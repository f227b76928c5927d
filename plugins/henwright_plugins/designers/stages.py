"""Sharing a designer's budget between its stages."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from attrs import evolve

from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget, Stop
from henwright_core.problem.problem import Problem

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


def out_of_time() -> Message:
    return Message(
        "design.out_of_time",
        "The time limit was reached early in the search.",
        remedy="A longer time limit ({seconds:option}) may find a better network.",
    )


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Ctrl-C or a worker's death ends the block and spends the budget, so that the design goes on to give its best."""
    try:
        yield
    except (KeyboardInterrupt, BrokenExecutor) as error:
        if isinstance(budget.stop, Stop):
            budget.stop.is_set = True
        if isinstance(error, BrokenExecutor):
            budget.notes.append(
                Message(
                    "design.worker_failed",
                    "The search ended early because one of its parallel processes failed. "
                    "This design is the best found until then.",
                )
            )
