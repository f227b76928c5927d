"""The two sides of an exchanger laid against each other, and how close they come."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.problem.profile import Profile, between


class Zone(NamedTuple):
    """A stretch of an exchanger over which both sides are straight. An h that is not known is NaN."""

    duty: float
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float
    h_hot: float
    h_cold: float

    @property
    def terminals(self) -> tuple[float, float, float, float]:
        return self.hot_in, self.hot_out, self.cold_in, self.cold_out


def zones_of(hot: Profile, cold: Profile) -> tuple[Zone, ...]:
    """Lay the two sides against each other, counter-current, from the hot end."""
    if len(hot) == len(cold) == 1:
        return (Zone(hot[0][2], *hot[0][:2], *cold[0][:2], hot[0][3], cold[0][3]),)
    backwards = tuple((t_out, t_in, duty, h) for t_in, t_out, duty, h in reversed(cold))
    marks = sorted(sum(part[2] for part in side[:n]) for side in (hot, backwards) for n in range(len(side) + 1))
    zones = []
    for start, end in pairwise(marks):
        if end - start > tolerances.FIGURE * marks[-1]:
            h, c = (max(between(side, start, end - start), key=lambda part: part[2]) for side in (hot, backwards))
            zones.append(Zone(end - start, h[0], h[1], c[1], c[0], h[3], c[3]))
    return tuple(zones)


def closest(zones: Sequence[Zone]) -> tuple[float, float, float]:
    """The least approach, with the hot and the cold temperature there."""
    ends = []
    for _, hot_in, hot_out, cold_in, cold_out, _, _ in zones:
        ends += [(hot_in - cold_out, hot_in, cold_out), (hot_out - cold_in, hot_out, cold_in)]
    return min(ends)


def keeps_approach(zones: Sequence[Zone], limit: float) -> bool:
    return closest(zones)[0] >= limit - tolerances.APPROACH


def approach_fault(hot: str, cold: str, zones: Sequence[Zone], limit: float) -> Message | None:
    if keeps_approach(zones, limit):
        return None
    approach, t_hot, t_cold = closest(zones)
    ends = {
        (zones[-1].hot_out, zones[-1].cold_in): "at the cold end",
        (zones[0].hot_in, zones[0].cold_out): "at the hot end",
    }
    where = ends.get((t_hot, t_cold), "inside the exchanger")
    values: dict[str, Any] = {"where": where, "hot": hot, "cold": cold, "t_hot": t_hot, "t_cold": t_cold}
    if approach < -tolerances.APPROACH:
        return Message(
            "exchanger.temperature_cross",
            "the temperatures cross {where}, "
            "where {hot} is at {t_hot:°C typed apart} and {cold} at {t_cold:°C typed apart}",
            **values,
        )
    return Message(
        "exchanger.approach_too_small",
        "the approach of {approach:K apart} is below the minimum of {limit:K apart} {where}, "
        "where {hot} is at {t_hot:°C typed} and {cold} at {t_cold:°C typed}",
        approach=round(approach, tolerances.TEMPERATURE_DECIMALS),
        limit=limit,
        **values,
    )
