"""What to tell the user when the utilities given cannot serve the streams."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from henwright_core.basics import tolerances
from henwright_core.basics.checks import Kind
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message, joined
from henwright_core.basics.text import listed
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.utility_mix import Mix, cheapest_mix
from henwright_core.problem.problem import Problem


@frozen
class Shortfall:
    """`heat` kW that need a utility of this `kind` at `temperature` or beyond, for these `streams`."""

    kind: Kind
    heat: float
    streams: tuple[str, ...]
    temperature: float
    message: str


def make_do(cascade: Cascade, mix: Mix) -> tuple[Cascade, Mix, tuple[Shortfall, ...]]:
    """The shortfalls, and the cascade and mix to go on with.

    Steam that is hot enough, though not by ΔTmin, still has an area and a cost. So where the strongest
    utility can do what is short at some positive approach, it does, and the message says how close it comes.
    """
    problem = cascade.problem
    kinds: tuple[Kind, Kind] = ("hot", "cold")
    found = tuple(_shortfall(cascade, mix, kind, heat) for kind, heat in zip(kinds, mix.short, strict=True) if heat)
    eased, told = {}, []
    for short in found:
        sign = 1 if short.kind == "hot" else -1
        utility = max((u for u in problem.available if u.kind == short.kind), key=lambda u: sign * u.supply)
        contribution = problem.contribution(utility)
        eased[utility.name] = sign * (short.temperature - utility.supply) + contribution - (problem.dtmin or 0.0) / 2
        least = min((problem.contribution(problem.by_name[name]) for name in short.streams), default=0.0)
        approach = contribution + least - eased[utility.name]
        if eased[utility.name] <= 0 or approach <= tolerances.APPROACH:
            return cascade, mix, found
        said = as_message(short.message).within(
            "{message}. The targets assume that {utility} serves this duty at an approach of only {approach:K}",
            utility=utility.name,
            approach=approach,
        )
        told.append(evolve(short, message=said))
    closer = Cascade(problem, cascade.scale, eased)
    closer_mix = cheapest_mix(closer)
    return (cascade, mix, found) if any(closer_mix.short) else (closer, closer_mix, tuple(told))


def _shortfall(cascade: Cascade, mix: Mix, kind: Kind, heat: float) -> Shortfall:
    problem, ladder, hot = cascade.problem, cascade.ladder, kind == "hot"
    # Walk inwards from the end of the ladder at which the missing utility would stand.
    inwards = slice(None, None, 1 if hot else -1)
    assert mix.flows is not None
    flows, levels = mix.flows[inwards], ladder.rungs.repeat(2)[inwards]
    depth = ladder.first if hot else len(flows) - 1 - ladder.last
    needy = (cascade.sign == (-1 if hot else 1)) & (cascade.duty > 0)
    stopped = np.flatnonzero(flows <= cascade.no_flow)
    if len(stopped) and not problem.barred:
        needy &= depth < stopped[0]
    drawn = np.flatnonzero(flows < heat - cascade.no_flow)
    if len(drawn) and not problem.barred:
        after = max(1, drawn[0])
        share = max(0.0, (flows[after - 1] - heat) / (flows[after - 1] - flows[after]))
        level = levels[after - 1] + share * (levels[after] - levels[after - 1])
    else:
        level = levels[depth[needy].min() if needy.any() else 0]
    temperature = float(level) + (1 if hot else -1) * (problem.dtmin or 0.0) / 2
    names = tuple(dict.fromkeys(cascade.name(owner) for owner in cascade.owner[needy].tolist()))
    full = [
        utility.name
        for utility, load in zip(problem.available, mix.loads, strict=True)
        if utility.kind == kind and utility.max_load is not None and load >= utility.max_load - cascade.no_flow
    ]
    message = Message(
        "utilities.shortfall",
        "the utilities cannot provide {duty:kW} of the {service} of {streams}; that needs a {kind} utility at "
        "{temperature:°C} or {beyond}",
        duty=heat,
        service="heating" if hot else "cooling",
        kind=kind,
        temperature=temperature,
        beyond="hotter" if hot else "colder",
        streams=joined([listed(names) or "the streams", *_restrictions(problem, full)], "commas"),
    )
    return Shortfall(kind, heat, names, temperature, message)


def _restrictions(problem: Problem, full: list[str]) -> Iterator[Message]:
    if full:
        yield Message("utilities.at_maximum_duty", "with {names:and} at {names:its|their} maximum duty", names=full)
    if problem.keeps_zones_apart:
        yield Message("utilities.within_zones", "with matches kept within zones")
    if problem.forbidden_besides_zones:
        yield Message("utilities.without_forbidden", "with the forbidden matches left out")
