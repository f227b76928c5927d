"""Cutting a problem into regions, searching each, and joining their best plans into a network."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from henwright_core.analysis.designer import Budget
from henwright_core.network.network import Network
from henwright_core.network.pieces import by_region, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.pinch_design.patches import Node, Patch, Plan, path_of
from henwright_plugins.pinch_design.region import RegionSearch
from henwright_plugins.pinch_design.restricted import Restrictions
from henwright_plugins.pinch_design.straightening import straightened

FIRST_TRIES = 40
MANY = 100
"""A region of more patches is searched only with its segments straightened, if that finds a design."""


def searched(curves: Curves, budget: Budget) -> dict[str, Any] | None:
    problem, plan = curves.problem, Plan()
    roots = {stream.name: Node(stream.heat) for stream in problem.streams}
    regions: list[list[Patch]] = [[] for _ in range(len(curves.regions))]
    for region, patch in _patches(curves, roots, plan):
        regions[region].append(patch)
    rivals = [_searches(own, curves, budget, n) for n, own in enumerate(regions) if own]
    if not all(rivals):
        return None
    searches = [search for own in rivals for search in own]
    with suppress(KeyboardInterrupt):
        while not budget.spent and budget.left > 0.02 * len(problem.streams):
            if not (live := [s for s in searches if not s.settled and s.tries < (budget.iterations or math.inf)]):
                break
            for search in live:
                search.try_again()
            units = sum(min(search.best.units for search in own) for own in rivals)
            budget.report("Searching", units, "units", sum(search.tries for search in searches))
    for own_searches in rivals:
        plan.extend(min(own_searches, key=lambda search: search.best).plan)
    grown = {step.node: step for step in plan.grown}
    placed = [
        {"name": str(n), "hot": hot, "cold": cold, "load": load} for n, (hot, cold, load) in enumerate(plan.units)
    ]
    return {"units": placed, "paths": {s.name: path_of(roots[s.name], s.kind == "hot", grown) for s in problem.streams}}


def _searches(patches: list[Patch], curves: Curves, budget: Budget, region: int) -> list[RegionSearch]:
    """A search of the region as it is, and one with its segments straightened: those of them that find a design."""
    restrictions, least = Restrictions(curves.problem), curves.cascade.no_flow / 20
    rigid = any(patch.rigid for patch in patches)

    def begun(form: list[Patch]) -> list[RegionSearch]:
        search = RegionSearch(form, restrictions, least, closest(curves.problem), (budget.seed, region))
        while math.isinf(search.best.units):
            if search.tries >= FIRST_TRIES or (search.tries and budget.spent and (rigid or form is not patches)):
                return []
            search.try_again()
        return [search]

    straight = straightened(patches, restrictions, least, lambda: budget.spent)
    found = begun(straight) if len(straight) < len(patches) else []
    # With many segments, even a first design of the region as it is would take all the time.
    return found if found and (budget.spent or len(patches) > MANY) else found + begun(patches)


def _patches(curves: Curves, roots: dict[str, Node], plan: Plan) -> Iterator[tuple[int, Patch]]:
    problem, empty = curves.problem, Network(curves.problem)
    for stream in problem.streams:
        shift, hot = problem.shift(stream), stream.kind == "hot"
        parts = [
            (piece.region or 0, (max(a, b) + shift, min(a, b) + shift, duty))
            for piece in by_region(empty, pieces_of(empty, stream)[0], curves.regions)
            for a, b, duty, _ in piece.profile
        ][:: 1 if hot else -1]
        whole = Patch(stream.name, hot, 0.0, 0.0, stream.heat, False, roots[stream.name])
        yield from zip((region for region, _ in parts), plan.slice(whole, [part for _, part in parts]), strict=True)
    for utility in problem.available:
        low, high = sorted(end + problem.shift(utility) for end in (utility.supply, utility.target))
        for region, load in enumerate(curves.loads_by_region[utility.name]):
            if load:
                yield region, Patch(utility.name, utility.kind == "hot", high, low, load, high > low, Node(load))


def closest(problem: Problem) -> float:
    """The least ΔTmin of any pair."""
    items = problem.by_name.values()
    return sum(min(problem.contribution(i) for i in items if i.kind == kind) for kind in ("hot", "cold"))
