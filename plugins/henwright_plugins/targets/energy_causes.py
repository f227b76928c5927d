"""The causes of a penalty in utility duty or utility cost."""

import math
from collections.abc import Iterator
from functools import partial

from henwright_core.analysis.crossing import CrossPinch, across_level, levels_of_no_flow
from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures
from henwright_core.basics.checks import Kind
from henwright_core.basics.messages import Message
from henwright_core.network.modifications import equipment, raises_steam
from henwright_plugins.targets.causes import (
    MOST_NAMED,
    NEGLIGIBLE,
    Part,
    adding_up,
    adds_or_saves,
    because,
    more_or_less,
)

ROUNDING = 1e-6
"""A share of the penalty that is no more than this is not a share at all."""


def duty_cause(kind: Kind, figures: Figures, design: Design) -> str:
    """The penalty is the heat that crosses any one pinch. The one at which the exchangers explain most is used.

    Where forbidden matches make heat cross it in the target too, no exchanger's share can be called the penalty.
    """
    pinch = min(design.cross_pinch, key=lambda pinch: abs(pinch.unmatched))
    if pinch.forbidden or not math.isclose(pinch.total, figures.penalty, rel_tol=NEGLIGIBLE):
        return ""

    def rest_of(heat: float, named: list[Message]) -> Message:
        return Message(
            "cause.other_heat",
            "{duty:kW} {effect} {sources:and}",
            duty=abs(heat),
            effect="more comes from" if heat > 0 else "is saved by",
            sources=_other_sources(pinch, named),
        )

    penalty = Message(
        "cause.utility_duty",
        "{duty:kW} {more} {kind} utility than the target",
        duty=abs(figures.penalty),
        more=more_or_less(figures.penalty),
        kind=kind,
    )
    return because(penalty, _merged(adding_up(_crossings(design, pinch), figures.penalty, rest_of)))


def _other_sources(pinch: CrossPinch, named: list[Message]) -> list[str]:
    """Whatever else has a share of the penalty. If there are many exchangers, they are only counted."""
    least, said = ROUNDING * abs(pinch.total), {clause.values.get("name") for clause in named}
    heats = {unit.name: unit.across + unit.heating_below + unit.cooling_above for unit in pinch.units}
    sources: list[str] = [name for name, heat in heats.items() if abs(heat) > least and name not in said]
    if len(sources) > MOST_NAMED:
        sources = [Message("cause.other_exchangers", "{count} other exchangers", count=len(sources))]
    said = {clause.values.get("stream") for clause in named}
    if mixed := [stream for stream, heat in pinch.mixing.items() if abs(heat) > least and stream not in said]:
        sources.append(Message("cause.other_mixing", "mixing on {streams:and}", streams=mixed))
    if abs(pinch.unmatched) > least and all(clause.code != "cause.remaining_pinch" for clause in named):
        sources.append("the remaining problem")
    return sources or ["the rest of the design"]


def _merged(clauses: list[Message]) -> list[Message]:
    """With one clause for all the process exchangers that cross the pinch."""
    alike = [clause.values for clause in clauses if clause.code == "cause.cross_pinch"]
    if len(alike) < 2:
        return clauses
    names, duties = ([values[key] for values in alike] for key in ("name", "duty"))
    together = Message(
        "cause.several_cross_pinch",
        "{names:and} transfer {duties:kW and} across {pinch}",
        names=names,
        duties=duties,
        pinch=alike[0]["pinch"],
    )
    return [together, *(clause for clause in clauses if clause.code != "cause.cross_pinch")]


def _crossings(design: Design, pinch: CrossPinch) -> Iterator[Part]:
    is_threshold = not design.curves.pinches
    where = Message("cause.the_pinch", "the pinch")
    if design.curves.utility_pinches:
        where = Message("cause.process_pinch", "the process pinch")
    if len(design.cross_pinch) > 1:
        where = Message("cause.one_pinch", "the pinch at {level:°C} (shifted)", level=pinch.shifted)
    for crossing, unit in zip(pinch.units, design.units, strict=True):
        heat = crossing.across + crossing.heating_below + crossing.cooling_above
        if not heat:
            continue
        if is_threshold:
            needed = design.curves.hot if crossing.heating_below else design.curves.cold
            clause = None if crossing.across or needed else _NOT_NEEDED
        elif crossing.across:
            clause = _DOWNWARDS if heat > 0 else _UPWARDS
        else:
            clause = _HEATING_BELOW if crossing.heating_below else _COOLING_ABOVE
        if clause:
            service = "heating" if crossing.heating_below else "cooling"
            kind = equipment(design.problem, unit.hot, unit.cold)
            said = partial(clause, name=unit.name, kind=kind, approach=unit.approach)
            yield heat, said(duty=abs(heat), pinch=where, service=service)
    for stream, heat in pinch.mixing.items():
        if heat > 0 and not is_threshold and len(design.network.touched.get(stream, ())) > 1:
            yield (
                heat,
                Message(
                    "cause.mixing",
                    "mixing the branches of {stream} transfers {duty:kW} across {pinch}",
                    stream=stream,
                    duty=heat,
                    pinch=where,
                ),
            )
    if pinch.unmatched > 0 and (clause_of_rest := _remaining(design, pinch.unmatched)):
        yield pinch.unmatched, clause_of_rest


def _remaining(design: Design, heat: float) -> Message | None:
    """No heat flows at the remaining problem's pinch, so what flows there at the target has all been used."""
    if (left := design.remaining) is None:
        return None
    level = across_level(design.network, design.curves, left, levels_of_no_flow(left)[0])
    if abs(level.unmatched) > NEGLIGIBLE * heat:
        return None
    used = {unit.name: unit.across + unit.heating_below + unit.cooling_above for unit in level.units}
    names = sorted((name for name in used if used[name] > NEGLIGIBLE * heat), key=lambda name: -used[name])
    if not names:
        return None
    return Message(
        "cause.remaining_pinch",
        "{names:and} {names:leaves|leave} a remaining problem that is pinched at {level:°C} (shifted) and needs "
        "{duty:kW} more",
        names=names,
        level=level.shifted,
        duty=heat,
    )


_DOWNWARDS = partial(Message, "cause.cross_pinch", "{name} transfers {duty:kW} across {pinch}")
_UPWARDS = partial(
    Message,
    "cause.below_dtmin",
    "{name} transfers {duty:kW} upwards across {pinch}, with an approach of {approach:K}, which is below ΔTmin",
)
_HEATING_BELOW = partial(Message, "cause.heating_below_pinch", "{kind} {name} supplies {duty:kW} below {pinch}")
_COOLING_ABOVE = partial(Message, "cause.cooling_above_pinch", "{kind} {name} removes {duty:kW} above {pinch}")
_NOT_NEEDED = partial(
    Message, "cause.utility_not_needed", "{name} provides {duty:kW} of {service}, where the target has none"
)


def utility_cost_cause(figures: Figures, design: Design) -> str:
    def rest_of(cost: float, named: list[Message]) -> Message:
        others = [clause for size, clause in utility_costs(design) if size and clause not in named]
        if len(others) == 1:
            return others[0]
        return Message(
            "cause.other_utilities",
            "the changes in {names:and} together {verb} {cost:/year}",
            names=[clause.values["utility"] for clause in others] or ["the other utilities"],
            verb="add" if cost > 0 else "save",
            cost=abs(cost),
        )

    penalty = Message(
        "cause.utility_cost",
        "The utilities cost {cost:/year} {more} than the target",
        cost=abs(figures.penalty),
        more=more_or_less(figures.penalty),
    )
    return because(penalty, adding_up(utility_costs(design), figures.penalty, rest_of))


def utility_costs(design: Design) -> Iterator[Part]:
    """What each utility costs beyond its target."""
    for name, duty in design.extra_duties.items():
        cost = duty * (design.problem.price_of(name) or 0.0)
        is_generated = design.problem.by_name[name].kind == "cold" and raises_steam(name, design.problem)
        yield (
            cost,
            Message(
                "cause.utility_use",
                "{using} {duty:kW} {more} {utility} {verb} {cost:/year}",
                using="generating" if is_generated else "using",
                duty=abs(duty),
                more=more_or_less(duty),
                utility=name,
                verb=adds_or_saves(cost),
                cost=abs(cost),
            ),
        )
