"""A second opinion on a network, for the audit.

It reads only the problem as it was written and the network as it is printed, and walks each stream in
rational arithmetic. It calls none of the code that placed or sized the units.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

Points = list[tuple[Fraction, Fraction]]
"""The corners of a profile, as (heat so far, temperature)."""
SLACK = 10 * tolerances.APPROACH
"""A printed temperature or approach may be off by so many K."""
IMBALANCE = 2 * tolerances.SAVED
"""The share by which a path may miss its stream's duty."""
_ENDS = {"hot_in": "hot inlet", "hot_out": "hot outlet", "cold_in": "cold inlet", "cold_out": "cold outlet"}


class Objection(NamedTuple):
    """One that is `known` is about an exchanger of the existing plant."""

    message: Message
    known: bool = False


def _corners(stream: Stream) -> Points:
    points: Points = []
    for part in stream.segments or (stream,):
        supply, target = Fraction(part.supply or 0), Fraction(part.target or 0)
        points = points or [(Fraction(0), supply)]
        duty = Fraction(part.duty) if part.duty else Fraction(part.cp or 0) * abs(target - supply)
        points.append((points[-1][0] + duty, target))
    return points


def temperature_on(points: Points, heat: Fraction) -> Fraction:
    after = next((n for n in range(1, len(points)) if heat <= points[n][0]), len(points) - 1)
    (q0, t0), (q1, t1) = points[after - 1], points[after]
    return t0 + (t1 - t0) * (heat - q0) / (q1 - q0)


def _walk(
    path: list[Any],
    corners: Points,
    start: Fraction,
    flow: Fraction,
    loads: Mapping[str, Fraction],
    sides: dict[str, Points],
) -> Fraction:
    """Note each unit's profile in `sides`, and give the heat per unit of flow at the path's end."""
    for item in path:
        if isinstance(item, str):
            end = start + loads[item] / flow
            inside = [start, *(heat for heat, _ in corners if start < heat < end), end]
            sides[item] = [((heat - start) * flow, temperature_on(corners, heat)) for heat in inside]
            start = end
        elif "unmatched" in item:
            start += Fraction(item["unmatched"]) / flow
        else:
            shares = [Fraction(branch["fraction"]) for branch in item["split"]]
            ends = [
                _walk(b["path"], corners, start, flow * s, loads, sides)
                for b, s in zip(item["split"], shares, strict=True)
            ]
            start = sum((share * end for share, end in zip(shares, ends, strict=True)), Fraction(0)) / sum(shares)
    return start


def unit_sides(problem: Problem, network: Mapping[str, Any]) -> tuple[dict[str, dict[str, Points]], list[Message]]:
    """For each stream and utility, what it goes through in each of its units; and the balances that fail."""
    units, found = network["units"], []
    loads = {unit["name"]: Fraction(unit["load"]) for unit in units}
    sides: dict[str, dict[str, Points]] = {}
    for stream in problem.streams:
        corners, sides[stream.name] = _corners(stream), {}
        heat = _walk(network["paths"][stream.name], corners, Fraction(0), Fraction(1), loads, sides[stream.name])
        if abs(heat / corners[-1][0] - 1) > IMBALANCE:
            found.append(_imbalance(stream.name, list(sides[stream.name]), float(heat), float(corners[-1][0])))
    for utility in problem.available:
        served = {unit["name"]: loads[unit["name"]] for unit in units if utility.name in (unit["hot"], unit["cold"])}
        ends = Fraction(utility.supply), Fraction(utility.target)
        sides[utility.name] = {name: [(Fraction(0), ends[0]), (load, ends[1])] for name, load in served.items()}
        if utility.max_load is not None and sum(served.values()) > utility.max_load * (1 + tolerances.SAVED):
            found.append(
                Message(
                    "audit.utility_overloaded",
                    "{name} has a total duty of {duty:kW apart} in {exchangers:and}, which is above its maximum duty "
                    "of {limit:kW apart}",
                    name=utility.name,
                    duty=float(sum(served.values())),
                    exchangers=list(served),
                    limit=utility.max_load,
                )
            )
    return sides, found


def _imbalance(stream: str, exchangers: list[str], heat: float, duty: float) -> Message:
    return Message(
        "audit.stream_imbalance",
        "{name} does not balance: the stream's duty is {duty:kW apart}, but the total for {parts:and} is {heat:kW "
        "apart}",
        name=stream,
        duty=duty,
        parts=[*exchangers, "any unmatched parts"],
        heat=heat,
    )


def objections(problem: Problem, network: Mapping[str, Any]) -> Iterator[Objection]:
    sides, imbalances = unit_sides(problem, network)
    yield from map(Objection, imbalances)
    for unit in network["units"]:
        hot, cold = sides[unit["hot"]].get(unit["name"]), sides[unit["cold"]].get(unit["name"])
        if hot is None or cold is None:
            yield Objection(
                Message(
                    "audit.exchanger_missing",
                    "{name} is missing from the sequence of exchangers on {stream}",
                    name=unit["name"],
                    stream=unit["hot" if hot is None else "cold"],
                )
            )
        else:
            yield from _unit_objections(problem, unit, hot, cold)


def _unit_objections(problem: Problem, unit: Mapping[str, Any], hot: Points, cold: Points) -> Iterator[Objection]:
    name, load = unit["name"], hot[-1][0]
    for key, (_, found) in zip(_ENDS, (hot[0], hot[-1], cold[0], cold[-1]), strict=True):
        if abs(found - Fraction(unit[key])) > SLACK:
            yield Objection(
                Message(
                    "audit.wrong_temperature",
                    "{name} has its {end} temperature reported as {given:°C apart}, but the heat balance gives "
                    "{found:°C apart}",
                    name=name,
                    end=_ENDS[key],
                    given=unit[key],
                    found=float(found),
                )
            )
    marks = [heat for heat, _ in hot] + [load - heat for heat, _ in cold]
    approach = float(min(temperature_on(hot, heat) - temperature_on(cold, load - heat) for heat in marks))
    contributions = [problem.by_name[unit[side]].dt_contribution for side in ("hot", "cold")]
    limit = sum((problem.dtmin or 0) / 2 if share is None else share for share in contributions)
    limit = limit if problem.emat is None else problem.emat
    if approach < -SLACK:
        yield Objection(
            Message(
                "audit.temperature_cross", "{name} has a temperature cross of {cross:K}", name=name, cross=-approach
            )
        )
    elif approach < limit - SLACK:
        yield Objection(
            Message(
                "audit.approach_too_small",
                "{name} has an approach of {approach:K apart}, which is below the minimum approach of {limit:K apart}",
                name=name,
                approach=approach,
                limit=limit,
            ),
            unit["existing"],
        )
    zones = {getattr(problem.by_name[unit[side]], "zone", None) for side in ("hot", "cold")} - {None}
    if (unit["hot"], unit["cold"]) in problem.forbidden or (problem.within_zones and len(zones) > 1):
        yield Objection(
            Message(
                "audit.forbidden_match",
                "{name} matches {hot} with {cold}, which is a forbidden match",
                name=name,
                hot=unit["hot"],
                cold=unit["cold"],
            ),
            unit["existing"],
        )
