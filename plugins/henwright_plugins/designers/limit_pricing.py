"""What the user's limits cost, against a design without them."""

from collections.abc import Collection, Iterator

from attrs import evolve

from henwright_core.basics.messages import Message
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import Limits
from henwright_plugins.designers.stages import is_stopped, part_of

FIRST_SHARE = 0.35
"""Of the time, for the first search within the limits. It comes first, so that a stop finds a network to keep."""
FREE_SHARE = 0.3 / (1 - FIRST_SHARE)
"""Of the time that is then left, for a design without the limits, against which they are priced."""


def for_pricing(budget: Budget, best: float | None, measure: str) -> Budget:
    """The budget of the design without the limits. What that finds may break them, so the `best` shown stays."""
    stage = Message("progress.without_limits", "Searching without the limits, to find what they cost")
    share = part_of(budget, FREE_SHARE)
    return evolve(share, progress=lambda now: budget.report(stage, best, measure, now.tried))


def prices(limits: Limits, broken: Collection[str], paid: str) -> Iterator[Message]:
    """What each limit costs. The best network without any has `broken` some, and `paid` is the difference, or ""."""
    named = limits.named()
    costly = [text for key, text in named.items() if paid and key in broken]
    if costly:
        yield Message(
            "limit.penalty",
            "Compared with the best network found without limits, requiring {limits:and} costs {paid}.",
            limits=costly,
            paid=paid,
        )
    if idle := [text for text in named.values() if text not in costly]:
        yield Message(
            "limit.no_penalty",
            "The search found no penalty for requiring {limits:and}.",
            limits=idle,
        )


def no_price(limits: Limits, budget: Budget) -> Message:
    """For searches that did not go far enough for the difference between them to mean anything."""
    if is_stopped(budget):
        return Message(
            "limit.penalty_unknown_stopped",
            "The penalty for requiring {limits:and} is not known, because the search ended early.",
            limits=limits.named().values(),
        )
    return Message(
        "limit.penalty_unknown",
        "The penalty for requiring {limits:and} is not known, because the time limit was too short to search both "
        "with and without the limits.",
        limits=limits.named().values(),
    )
