"""The causes of a penalty in utility duty or utility cost."""

import math
from collections.abc import Iterator
from functools import partial

from henwright_core.analysis.crossing import CrossPinch, across_level, levels_of_no_flow
from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures
from henwright_core.basics.checks import Kind
from henwright_core.basics.messages import Message
from henwright_plugins.targets.causes import NEGLIGIBLE, Part, adding_up, adds_or_saves, because, more_or_less


def duty_cause(kind: Kind, figures: Figures, design: Design) -> str:
    """The penalty is the heat that crosses any one pinch. The one at which the exchangers explain most is used.

    Where forbidden matches make heat cross it in the target too, no exchanger's share can be called the penalty.
    """
    pinch = min(design.cross_pinch, key=lambda pinch: abs(pinch.unmatched))
    if pinch.forbidden or not math.isclose(pinch.total, figures.penalty, rel_tol=NEGLIGIBLE):
        return ""

    def rest_of(heat: float) -> Message:
        return Message(
            "cause.other_heat", "the rest of the design {verb} {duty:kW}", verb=adds_or_saves(heat), duty=abs(heat)
        )

    penalty = Message(
        "cause.utility_duty",
        "{duty:kW} {more} {kind} utility than the target",
        duty=abs(figures.penalty),
        more=more_or_less(figures.penalty),
        kind=kind,
    )
    return because(penalty, _merged(adding_up(_crossings(design, pinch), figures.penalty, rest_of)))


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
            yield heat, clause(name=unit.name, duty=abs(heat), pinch=where, approach=unit.approach, service=service)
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
        "with {names:and} in place, the remaining problem is pinched at {level:°C} (shifted) and needs {duty:kW} more",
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
_HEATING_BELOW = partial(Message, "cause.heating_below_pinch", "heater {name} supplies {duty:kW} below {pinch}")
_COOLING_ABOVE = partial(Message, "cause.cooling_above_pinch", "cooler {name} removes {duty:kW} above {pinch}")
_NOT_NEEDED = partial(
    Message, "cause.utility_not_needed", "{name} provides {duty:kW} of {service}, where the target has none"
)


def utility_cost_cause(figures: Figures, design: Design) -> str:
    def rest_of(cost: float) -> Message:
        return Message(
            "cause.other_utilities",
            "the other utilities cost {cost:/year} {more}",
            cost=abs(cost),
            more=more_or_less(cost),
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
        yield (
            cost,
            Message(
                "cause.utility_use",
                "using {duty:kW} {more} {utility} {verb} {cost:/year}",
                duty=abs(duty),
                more=more_or_less(duty),
                utility=name,
                verb=adds_or_saves(cost),
                cost=abs(cost),
            ),
        )
