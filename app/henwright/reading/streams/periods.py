"""Several cases of one plant as one problem with operating periods."""

from collections.abc import Mapping, Sequence

from attrs import evolve, fields_dict

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import HOURS
from henwright_core.basics.messages import Message
from henwright_core.problem.periods import Difference, Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility


def with_periods(cases: Mapping[str, Problem], weights: Sequence[float], hours: float | None) -> Problem:
    """Each stream is listed as it is in the first period that has it. The year is shared out by the weights."""
    first, items = next(iter(cases.values())), dict[str, Stream | Utility]()
    for item in (item for case in cases.values() for item in case.given):
        items.setdefault(item.name, item)
    periods = []
    for (name, case), weight in zip(cases.items(), weights, strict=True):
        if case.dtmin != first.dtmin:
            raise ProblemError(
                Message(
                    "period.dtmin_differs",
                    "the period {name} has a different ΔTmin from the first period",
                    remedy=("Give every period the same ΔTmin", "Or set one for all with {dtmin:flag}"),
                    name=name,
                )
            )
        given = {item.name: item for item in case.given}
        changed = {key: given.get(key) for key in items if given.get(key) != items[key]}
        differing = {key: _difference(items[key], item, name) for key, item in changed.items()}
        periods.append(Period(name, (hours or HOURS) * weight / sum(weights), differing))
    return evolve(
        first,
        streams=[item for item in items.values() if isinstance(item, Stream)],
        utilities=[item for item in items.values() if isinstance(item, Utility)],
        periods=periods,
    )


def _difference(listed: Stream | Utility, item: Stream | Utility | None, period: str) -> Difference:
    if item is None:
        return Difference(active=False)
    if (item.kind, type(item)) != (listed.kind, type(listed)):
        raise ProblemError(
            Message(
                "period.kind_differs",
                "{name} changes between hot and cold, or between stream and utility, in the period {period}",
                remedy="Give it a different name in that period",
                name=item.name,
                period=period,
            )
        )
    if isinstance(item, Stream) and item.segments:
        return Difference(segments=item.segments, h=item.h, dt_contribution=item.dt_contribution)
    always = ("supply", "target", "cp", "duty")
    keys = (key for key in fields_dict(Difference) if key != "segments" and hasattr(item, key))
    return Difference(
        **{key: getattr(item, key) for key in keys if key in always or getattr(item, key) != getattr(listed, key)}
    )
