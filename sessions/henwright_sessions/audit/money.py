"""A second opinion on a retrofit's money, for the audit.

It reads the state and the base case as they are printed, and uses the textbook forms: P and R, and no code that
sized or costed the units.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.problem.costs import CostLaw, Costs, RetrofitCosts
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream, Utility
from henwright_sessions.audit.network import Points, temperature_on, unit_sides

AREAS_AGREE, MONEY_AGREES = 1e-6, 1e-5
"""A printed area, and a printed sum of money, may be off by these shares."""
R_IS_ONE = 1e-7
"""Within this of R = 1, the textbook's special case is used."""
DECIMALS = 8
"""Segments are equally near a temperature if their distances agree to so many decimals."""
Json = Mapping[str, Any]
_WRONG = {
    "saving": partial(
        Message,
        "audit.wrong_saving",
        "the annual saving is reported as {given:/year apart}, but the audit calculates {found:/year apart}",
    ),
    "investment": partial(
        Message,
        "audit.wrong_investment",
        "the investment is reported as {given:¤ apart}, but the audit calculates {found:¤ apart}",
    ),
    "payback": partial(
        Message,
        "audit.wrong_payback",
        "the payback is reported as {given:years apart}, but the audit calculates {found:years apart}",
    ),
    "net": partial(
        Message,
        "audit.wrong_net_saving",
        "the net annual saving is reported as {given:/year apart}, but the audit calculates {found:/year apart}",
    ),
}


def money_objections(
    problem: Problem, state: Json, today: Json, installed_u: Mapping[str, float], charged: float = 0.0
) -> Iterator[Message]:
    """Both networks are complete. `installed_u` has the existing units whose U is not that of their films.

    `charged` is what the base case pays each year beside its utilities.
    """
    network, said = state["network"], state["retrofit"]
    was = {unit["name"]: unit for unit in today["units"]}
    sides, _ = unit_sides(problem, network)
    for unit in network["units"]:
        if unit["needed_area"] is not None:
            hot, cold = sides[unit["hot"]][unit["name"]], sides[unit["cold"]][unit["name"]]
            share = _share(problem, unit, installed_u.get(unit["name"]) if unit["existing"] else None, hot, cold)
            if not abs(share - 1) <= AREAS_AGREE:
                yield Message(
                    "audit.wrong_area",
                    "{name} is reported to need {area:m²}, but its duty of {duty:kW} needs {share} times that area",
                    name=unit["name"],
                    area=unit["needed_area"],
                    duty=unit["load"],
                    share=share,
                )
        # One that is priced on its duty shows no area, and a change to the problem can make it so.
        has_area = unit["existing"] and 0 not in (unit["area"], was[unit["name"]]["area"])
        if has_area and unit["installed_area"] != was[unit["name"]]["installed_area"]:
            yield Message(
                "audit.wrong_installed_area",
                "{name} has its installed area reported as {given:m² apart}, but it was imported with {imported:m² "
                "apart}",
                name=unit["name"],
                given=unit["installed_area"] or 0.0,
                imported=was[unit["name"]]["installed_area"] or 0.0,
            )
    moved = {item["name"] for item in said["work"] if item["kind"] == "moved"}
    kept = {unit["name"] for unit in network["units"] if unit["existing"]}
    if unpaid := _rearranged(network, today, kept - moved):
        yield Message(
            "audit.move_not_costed",
            "the piping of {names:and} differs from the base case, but the investment does not include that move",
            names=unpaid,
        )
    if idle := [name for name in sorted(moved) if not _rearranged(network, today, kept - moved | {name})]:
        yield Message(
            "audit.move_not_needed", "the investment includes moving {names:and}, which need not be moved", names=idle
        )
    less = _saving(problem, network, today)
    found = {"saving": None if less is None else less + charged - sum(charge.cost for charge in problem.charges)}
    if problem.costs and said["investment"] is not None:
        splits = sum(_new_branches(path, today["paths"].get(name, []), kept) for name, path in network["paths"].items())
        found["investment"] = _investment(problem, problem.costs, network, was, len(moved), splits)
    saving, investment = found["saving"], found.get("investment")
    if saving is not None and investment and problem.costs:
        if saving <= 0 and said["payback"] is not None:
            yield Message(
                "audit.payback_without_saving",
                "a payback of {payback:years} is reported, but there is no saving to pay back the investment",
                payback=said["payback"],
            )
        found["payback"] = investment / saving if saving > 0 else None
        found["net"] = saving - _factor(problem.costs) * investment if said["net"] is not None else None
    noise = tolerances.FIGURE * problem.heat * max(abs(utility.price or 0.0) for utility in problem.available)
    for key, figure in found.items():
        if figure is None or said[key] is None:
            continue
        if not math.isclose(figure, said[key], rel_tol=MONEY_AGREES, abs_tol=noise):
            yield _WRONG[key](given=said[key], found=figure)


def _share(problem: Problem, unit: Json, installed_u: float | None, hot: Points, cold: Points) -> float:
    """How much of its needed area, or of its shells, the unit's load takes."""
    load, shells, taken = hot[-1][0], unit["needed_shells"], 0.0
    for start, end in pairwise(sorted({heat for heat, _ in hot} | {load - heat for heat, _ in cold})):
        hot_in, hot_out = (temperature_on(hot, heat) for heat in (start, end))
        cold_out, cold_in = (temperature_on(cold, load - heat) for heat in (start, end))
        first, second, duty = hot_in - cold_out, hot_out - cold_in, float(end - start)
        log_ratio = math.log1p(float(first / second - 1))
        if (u := installed_u) is None:
            films = ((unit["hot"], hot_in, hot_out), (unit["cold"], cold_in, cold_out))
            u = 1 / sum(1 / _film(problem.by_name[name], a, b) for name, a, b in films)
        fall, rise = float(hot_in - hot_out), float(cold_out - cold_in)
        if shells is None or min(fall, rise) < tolerances.FIGURE * max(fall, rise, tolerances.TEMPERATURE):
            lmtd = float(first - second) / log_ratio if log_ratio else float(first)
            taken += duty / (u * unit["needed_area"] * lmtd)
            continue
        ratio, transfer_units = fall / rise, u * unit["needed_area"] / shells * rise / duty
        root = math.hypot(1, ratio)
        each = 2 / (1 + ratio + root / math.tanh(transfer_units * root / 2))
        if abs(ratio - 1) < R_IS_ONE:
            taken += rise / float(first) * (1 - each) / each / shells
        else:
            taken += -log_ratio / math.log1p(each * (1 - ratio) / (1 - each)) / shells
    return taken


def _film(side: Stream | Utility, a: Fraction, b: Fraction) -> float:
    """The film coefficient of a stream or utility between two of its temperatures."""
    parts = side.segments if isinstance(side, Stream) else ()
    middle, is_flat = float(a + b) / 2, abs(a - b) < tolerances.TEMPERATURE

    def distance(part: Segment) -> tuple[float, bool]:
        low, high = sorted((part.supply, part.target))
        return round(max(low - middle, middle - high, 0.0), DECIMALS), (low == high) != is_flat

    nearest = min(parts, key=distance, default=None)
    return (nearest.h if nearest else None) or side.h or math.nan


def _flattened(path: list[Any]) -> Iterator[str]:
    for item in path:
        if isinstance(item, str):
            yield item
        for branch in item.get("split", ()) if isinstance(item, dict) else ():
            yield from _flattened(branch["path"])


def _in_series(path: list[Any]) -> Iterator[tuple[str, str]]:
    """Every pair of which the first is upstream of the second."""
    for first, second in combinations([list(_flattened([item])) for item in path], 2):
        yield from ((a, b) for a in first for b in second)
    for branch in (branch for item in path if isinstance(item, dict) for branch in item.get("split", ())):
        yield from _in_series(branch["path"])


def _rearranged(network: Json, today: Json, names: set[str]) -> list[str]:
    """Those of these exchangers that are on other streams than they were, or are in series as they were not."""

    def piping(design: Json) -> set[tuple[object, tuple[str, ...]]]:
        matches = [((unit["hot"], unit["cold"]), (unit["name"],)) for unit in design["units"]]
        orders = ((stream, pair) for stream, path in design["paths"].items() for pair in _in_series(path))
        return {(place, exchangers) for place, exchangers in (*matches, *orders) if names.issuperset(exchangers)}

    return sorted({name for _, exchangers in piping(network) - piping(today) for name in exchangers})


def _branches(path: list[Any]) -> Iterator[set[str]]:
    """For each branch past the first, the units in its split."""
    for item in (item for item in path if isinstance(item, dict) and "split" in item):
        used = [branch["path"] for branch in item["split"] if any(_flattened(branch["path"]))]
        yield from (set(_flattened([item])) for _ in used[1:])
        yield from (inner for branch in used for inner in _branches(branch))


def _new_branches(path: list[Any], was: list[Any], kept: set[str]) -> int:
    """Those that no existing branch can serve. The most pairs that share a unit is a matrix's rank (Edmonds)."""
    now, old = list(_branches(path)), list(_branches(was))
    if not (now and old):
        return len(now)
    serves = np.array([[bool(a & b & kept) for b in old] for a in now])
    return len(now) - int(np.linalg.matrix_rank(serves * np.random.default_rng(0).uniform(1, 2, serves.shape)))


def _saving(problem: Problem, network: Json, today: Json) -> float | None:
    streams, saving = {*network["paths"], *today["paths"]}, Fraction(0)
    for sign, design in (1, today), (-1, network):
        for unit, name in ((u, u[side]) for u in design["units"] for side in ("hot", "cold") if u[side] not in streams):
            if (price := getattr(problem.by_name.get(name), "price", None)) is None:
                return None
            efficiency = getattr(problem.by_name[name], "efficiency", None) or 1
            saving += sign * Fraction(price) * Fraction(unit["load"]) / Fraction(efficiency)
    return float(saving)


def _investment(
    problem: Problem, costs: Costs, network: Json, was: Mapping[str, Json], moves: int, splits: int
) -> float:
    retrofit = costs.retrofit or RetrofitCosts()
    move, split = (costs.exchanger.a if price is None else price for price in (retrofit.move, retrofit.split))
    total = moves * move + splits * split
    for unit in network["units"]:
        law: CostLaw = getattr(costs, unit["kind"]) or costs.exchanger
        area = unit["needed_area"]
        hot, cold = problem.by_name[unit["hot"]], problem.by_name[unit["cold"]]
        if on_duty := getattr(hot, "cost", None) or getattr(cold, "cost", None):
            had = was[unit["name"]]["load"] if unit["existing"] else 0.0
            if unit["load"] > had * (1 + tolerances.SAVED):
                total += on_duty.a + on_duty.b * (unit["load"] - had) ** on_duty.c
            continue
        if unit["existing"]:
            law, installed = retrofit.added or law, unit["installed_area"]
            area = area - installed if installed and area > installed * (1 + tolerances.AREA) else 0.0
        total += law.a + law.b * area**law.c if area else 0.0
    return total


def _factor(costs: Costs) -> float:
    if costs.interest is None or costs.years is None:
        return costs.annual_factor or 0.0
    grown = (1 + costs.interest) ** costs.years
    return costs.interest * grown / (grown - 1) if grown > 1 else 1 / costs.years
