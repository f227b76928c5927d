"""Ranking the single changes to an existing plant, which the retrofit plugin finds, within the time allowed."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.phrases import option, unknown
from henwright_core.contracts.adviser import AdviceRequest, ChangeRanking, SingleChange
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.contracts.retrofit_goal import KINDS, kinds_from, lacks_for_money, stated
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.optimising import Effort, Solution, solve
from henwright_plugins.retrofit.singles import singles

SECONDS = {"quick": 8.0, "final": 20.0, "last": 20.0}
"""On a large plant, no more solutions of each effort are begun after so long."""
SIGNS = {"net": -1, "saving": -1, "payback": 1, "investment": 1, "heating": 1}
"""The quantities that changes can be ranked by, each with the sign that makes the least the best."""


def ranked_changes(request: AdviceRequest, pinch: NetworkPinch | None, limits: dict[str, Any]) -> ChangeRanking:
    """By the gain in the objective, unless one of the `SIGNS` is asked for. A change without that figure is last."""
    by, seconds, began, skipped = request.by, request.seconds, time.monotonic(), list[NetworkLayout]()
    if by is not None and by not in SIGNS and by not in request.analysis:
        raise HenwrightError(unknown("quantity", by, SIGNS))
    limit = SECONDS["last"] if seconds is None else checks.not_negative(seconds, option("seconds"), HenwrightError)
    scale = limit / SECONDS["last"]

    def solver(plant: SearchSpace, layouts: Sequence[NetworkLayout], effort: Effort) -> Iterator[Solution]:
        for layout in layouts:
            if time.monotonic() - began < scale * SECONDS[effort] and not request.stop():
                yield solve(plant, layout, effort)
            else:
                skipped.append(layout)

    allowed = KINDS if limits.get("allow") is None else kinds_from(limits["allow"], 1)
    terms = stated({key: value for key, value in limits.items() if key != "allow"})
    changes = singles(request.network, pinch, solver, terms, allowed)
    if by is None or by not in SIGNS:
        is_by_heating = lacks_for_money(request.network) or terms.get("objective") == "energy"
        return ChangeRanking(changes, "heating" if is_by_heating else "net", not skipped)

    def order(change: SingleChange) -> tuple[bool, float]:
        figure = change.figures.heating if by == "heating" else getattr(change.figures.money, by)
        return figure is None, SIGNS[by] * (figure or 0)

    return ChangeRanking(sorted(changes, key=order), by, not skipped)
