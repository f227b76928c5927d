"""Sharing a designer's budget between its stages, and saying what the limits cost."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from attrs import evolve

from henwright_core.analysis.designer import Budget
from henwright_core.analysis.limits import Limits
from henwright_core.basics.text import listed
from henwright_core.network.network import Network
from henwright_core.problem.problem import Problem

FREE_SHARE = 0.3
"""Of the time, for a design without the limits, against which they are priced."""


def part_of(budget: Budget, share: float, less: float = 0.0) -> Budget:
    """A budget for this share of what is left, once so many seconds are set aside."""
    seconds = None if budget.seconds is None else budget.clock() + share * (budget.left - less)
    return evolve(budget, seconds=seconds)


class _Stop:
    """The user's `stop`, which an interruption also sets, for every later stage."""

    def __init__(self, asked: Callable[[], bool] | None) -> None:
        self.asked, self.is_set = asked, False

    def __call__(self) -> bool:
        return self.is_set or bool(self.asked and self.asked())


def to_search(problem: Problem, budget: Budget) -> Budget:
    """The budget less the time that checking, analysing and showing the design's steps may take."""
    shorter = part_of(budget, 1.0, 0.1 + 0.009 * len(problem.streams))
    return evolve(shorter, iterations=budget.iterations, stop=_Stop(budget.stop))  # Having read them, it counts them.


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Ctrl-C or a worker's death ends the block and spends the budget, so that the design goes on to give its best."""
    try:
        yield
    except (KeyboardInterrupt, BrokenExecutor) as error:
        if isinstance(budget.stop, _Stop):
            budget.stop.is_set = True
        if isinstance(error, BrokenExecutor):
            budget.notes.append("The search ended early because a worker died; this is the best found by then.")


def prices(limits: Limits, free: Network, price: Callable[[], str]) -> Iterator[str]:
    """What each limit costs, given the best network without any. `price` words the difference; "" for none."""
    named, broken = limits.named(), limits.broken_by(free)
    paid = price() if broken else ""
    if paid:
        yield (
            f"The limit{'s' * (len(broken) > 1)} of {listed(named[key] for key in broken)} "
            f"{'together cost' if len(broken) > 1 else 'costs'} {paid}, against the best network found without."
        )
    if idle := [text for key, text in named.items() if not paid or key not in broken]:
        many = len(idle) > 1
        yield f"The limit{'s' * many} of {listed(idle)} cost{'s' * (not many)} nothing that the search could find."
