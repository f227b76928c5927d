"""From a problem to its regions' searches, and from their best plans to a network."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from attrs import evolve

from henwright_core import tolerances
from henwright_core.curves import Curves
from henwright_core.designer import Budget
from henwright_core.errors import HenwrightError, StepRefused
from henwright_core.exchanger import rate
from henwright_core.grafting import resolve_graft
from henwright_core.importing import listing_from, listing_of, network_from
from henwright_core.network import Network
from henwright_core.pieces import by_region, pieces_of, remaining_problem
from henwright_core.problem import Problem
from henwright_core.text import listed, number
from henwright_core.utility_mix import weights
from henwright_plugins.pinch_design.gliding import levelled, reaches_in, reaching_units
from henwright_plugins.pinch_design.patches import Node, Patch, Plan, path_of
from henwright_plugins.pinch_design.region import RegionSearch
from henwright_plugins.pinch_design.restricted import Restrictions
from henwright_plugins.pinch_design.straightening import straightened

FIRST_TRIES = 40
MANY = 100
"""A region of more patches is searched only with its segments straightened, if that finds a design."""


def design(problem: Problem, budget: Budget) -> dict[str, Any]:
    problem = _at_emat(problem, budget)
    curves = Curves(problem)
    if curves.unserved:
        raise StepRefused(f"there is no network at ΔTmin: {curves.unserved[0].message.partition('. The targets')[0]}")
    level = Curves(levelled(problem))
    network = None
    if not level.unserved and math.isclose(_burden(level, curves), _burden(curves, curves), rel_tol=tolerances.FIGURE):
        network = _designed(level, budget)
    elif all(sum(map(bool, loads)) <= 1 for loads in curves.loads_by_region.values()):
        network = _designed(curves, budget)
    return _merged(problem, network or _round_the_glide(curves, budget))


def _closest(problem: Problem) -> float:
    """The least ΔTmin of any pair."""
    items = problem.by_name.values()
    return sum(min(problem.contribution(i) for i in items if i.kind == kind) for kind in ("hot", "cold"))


def _at_emat(problem: Problem, budget: Budget) -> Problem:
    """Where the least approach allowed is wider than ΔTmin, it is the one to design to."""
    if problem.emat is None or problem.emat <= _closest(problem):
        return problem
    budget.notes.append(f"emat is over ΔTmin, so the design is for an approach of {number(problem.emat)} K.")
    half = problem.emat / 2
    streams = [evolve(s, dt_contribution=max(half, problem.contribution(s))) for s in problem.streams]
    return evolve(
        problem,
        streams=streams,
        utilities=[evolve(u, dt_contribution=max(half, problem.contribution(u))) for u in problem.available],
    )


def _burden(curves: Curves, priced_as: Curves) -> float:
    return float(weights(priced_as.problem.available) @ curves.mix.loads)


def _round_the_glide(curves: Curves, budget: Budget) -> dict[str, Any]:
    """Place the units that need a utility's glide first; the rest can then take each utility at its outlet."""
    problem = curves.problem
    network = network_from(problem, listing_from(reaching_units(problem)))
    for unit in (rate(network, placed) for placed in network.in_order()):
        if unit.fault:
            raise StepRefused(f"no network was found: {unit.hot} and {unit.cold} must meet, but {unit.fault}")
    if (left := remaining_problem(network)) is not None:
        level = Curves(levelled(left), problem.heat)
        if level.unserved or (rest := _designed(level, budget)) is None:
            raise StepRefused("no network was found that keeps every approach; try another seed")
        for event in resolve_graft(network, left, listing_from(rest)):
            network = event.apply(network)
    loads = [network.drawn.get(utility.name) or 0.0 for utility in problem.available]
    if weights(problem.available) @ loads > _burden(curves, curves) * (1 + tolerances.SAVED):
        gliding = [
            u.name
            for u, load in zip(problem.available, curves.mix.loads, strict=True)
            if load and reaches_in(problem, u)
        ]
        heat = sum(
            load - target
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
            if u.kind == "hot"
        )
        cost = sum(
            (u.price or 0.0) * (load - target)
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
        )
        paid = [
            f"{number(amount)} {what}"
            for amount, what in ((curves.cascade.tidy(heat), "kW of heating"), (cost, "a year"))
            if amount
        ]
        budget.notes.append(
            f"The energy target is out of reach, because each unit takes {listed(gliding, last='or')} over its whole "
            "range, and this design takes no branch past its stream's target. "
            f"The penalty is {listed(paid or ['heat from a harsher utility'])}."
        )
    return listing_of(network)


def _designed(curves: Curves, budget: Budget) -> dict[str, Any] | None:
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
        search = RegionSearch(form, restrictions, least, _closest(curves.problem), (budget.seed, region))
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


def _merged(problem: Problem, network: dict[str, Any]) -> dict[str, Any]:
    """Join units of one pair that follow each other on both sides, as they do across the joints of segments."""
    units = {unit["name"]: dict(unit) for unit in network["units"]}
    follows: dict[tuple[str, str], int] = {}

    def note(path: list[Any], hot: bool) -> None:
        for before, item in zip([None, *path], path, strict=False):
            for branch in item["split"] if isinstance(item, dict) else ():
                note(branch["path"], hot)
            if isinstance(before, str) and isinstance(item, str):
                pair = (before, item) if hot else (item, before)
                follows[pair] = follows.get(pair, 0) + 1

    def less(path: list[Any]) -> list[Any]:
        kept = [item for item in path if isinstance(item, dict) or item in units]
        return [
            {"split": [b | {"path": less(b["path"])} for b in i["split"]]} if isinstance(i, dict) else i for i in kept
        ]

    for stream in problem.streams:
        note(network["paths"][stream.name], stream.kind == "hot")
    streams, into = {stream.name for stream in problem.streams}, dict[str, str]()
    for (first, second), times in follows.items():
        while first in into:
            first = into[first]
        pair = [units[first][side] for side in ("hot", "cold")]
        if (
            second in units
            and pair == [units[second][side] for side in ("hot", "cold")]
            and times == len(streams & set(pair))
        ):
            units[first]["load"] += units.pop(second)["load"]
            into[second] = first
    merged = {"units": list(units.values()), "paths": {name: less(path) for name, path in network["paths"].items()}}
    with suppress(HenwrightError):
        built = network_from(problem, listing_from(merged))
        if not any(rate(built, unit).fault for unit in built.in_order()):
            return merged
    return network
