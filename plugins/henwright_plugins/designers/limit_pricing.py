"""What the user's limits cost, against a design without them."""

from collections.abc import Collection, Iterator

from attrs import evolve

from henwright_core.basics.text import listed
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import Limits
from henwright_plugins.designers.stages import is_stopped, part_of

FIRST_SHARE = 0.35
"""Of the time, for the first search within the limits. It comes first, so that a stop finds a network to keep."""
FREE_SHARE = 0.3 / (1 - FIRST_SHARE)
"""Of the time that is then left, for a design without the limits, against which they are priced."""


def for_pricing(budget: Budget, best: float | None, measure: str) -> Budget:
    """The budget of the design without the limits. What that finds may break them, so the `best` shown stays."""
    stage = "Searching without the limits, to price them"
    share = part_of(budget, FREE_SHARE)
    return evolve(share, progress=lambda now: budget.report(stage, best, measure, now.tried))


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
