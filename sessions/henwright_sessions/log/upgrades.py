"""Reading the events of older formats: each step takes a stored event's plain data to the shape of a later format.

Only the copy in memory is upgraded. The stored line and its hash stay as they are. A step must give the same result
in every release, so it has its own copy of any rule or arithmetic, and calls nothing that may be improved.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

from henwright_core.network.network import Network, Place
from henwright_core.network.serialisation import structure
from henwright_core.problem.streams import Stream

Stored: TypeAlias = dict[str, Any]


def upgraded(event: Stored, format: int, network: Network) -> Stored:
    """An event that was stored in this format, in the newest shape. `network` is the one that it happened to."""
    for new_format, tag, step in _STEPS:
        if format < new_format and event["type"] == tag:
            event = step(event, network)
    return event


def _with_installed_size(event: Stored, network: Network) -> Stored:
    """An existing exchanger that has no recorded size has just what its duty needs, counter-current.

    That is an area, or a UA where a film coefficient is not known. A heater or cooler has no size, so is large enough
    for any duty, and nor has an exchanger with no driving force.
    """
    if not event.get("existing") or "installed" in event:
        return event
    duty, hot, cold = structure(event["load"], float), structure(event["hot"], Place), structure(event["cold"], Place)
    network.with_unit(structure(event["name"], str), duty, hot, cold)  # It refuses a place that does not exist.
    if not all(isinstance(network.problem.by_name[place.stream], Stream) for place in (hot, cold)):
        return event | {"installed": {}}
    return event | {"installed": _needed_size(_Side.at(network, hot), _Side.at(network, cold), duty)}


class _Side(NamedTuple):
    """One side of an exchanger: its stream's segments, in kW of its own flow from the exchanger's inlet."""

    stream: Stream
    joints: list[float]
    """Where each segment starts, and then where the last one ends."""

    @classmethod
    def at(cls, network: Network, place: Place) -> "_Side":
        stream = network.problem.stream(place.stream)
        line = network.lines(stream)[place.line]
        heats = accumulate((duty for _, _, duty, _ in stream.profile), initial=0.0)
        return cls(stream, [(heat - line.start) * line.fraction - place.offset for heat in heats])

    def zone(self, first: float, last: float) -> tuple[float, float, float]:
        """The temperatures at two places in one segment, and its film coefficient. The last segment carries on."""
        index = sum(joint < (first + last) / 2 for joint in self.joints[1:-1])
        t_in, t_out, _, film = self.stream.profile[index]
        start, end = self.joints[index : index + 2]
        slope = (t_out - t_in) / (end - start)
        return t_in + slope * (first - start), t_in + slope * (last - start), film


_NO_DRIVING_FORCE = 1e-6
"""An approach, in K."""
_NEGLIGIBLE_ZONE = 1e-9
"""A share of the exchanger's duty."""


def _needed_size(hot: _Side, cold: _Side, duty: float) -> dict[str, float]:
    """UA = Σ Q/LMTD and A = Σ (1/h_hot + 1/h_cold)·Q/LMTD, over the zones in which both sides are straight."""
    joints = [*hot.joints[1:-1], *(duty - joint for joint in cold.joints[1:-1])]
    ua = area = 0.0
    for start, end in pairwise(sorted([0.0, duty, *(joint for joint in joints if 0 < joint < duty)])):
        if end - start <= _NEGLIGIBLE_ZONE * duty:
            continue
        hot_in, hot_out, h_hot = hot.zone(start, end)
        cold_out, cold_in, h_cold = cold.zone(duty - start, duty - end)
        least, most = sorted((hot_in - cold_out, hot_out - cold_in))
        if least <= _NO_DRIVING_FORCE:
            return {}
        lmtd = (most - least) / math.log1p((most - least) / least) if most > least else least
        ua += (end - start) / lmtd
        area += (end - start) / lmtd * (1 / h_hot + 1 / h_cold)
    return {"ua": ua} if math.isnan(area) else {"area": area}


_CAUSES = {
    "no heater or cooler could close its balance": "stream_balance",
    "from the heat balance": "heat_balance",
    "from its temperatures": "temperatures",
    "by rating": "rating",
    "shared equally": "shared_equally",
    "shared by area": "shared_by_area",
    "shared by area and U": "shared_by_ua",
    "they cannot reach its temperatures: counter-current": "too_few_shells",
    "the U given could not do today's load": "u_too_low",
    "the UA given could not do today's load": "ua_too_low",
}
"""Every reason that was ever stored, apart from "reconciled", which is its own code."""


def _with_causes(event: Stored, network: Network) -> Stored:
    """An adjustment to the plant's data had its reason in words."""
    if "adjustments" not in event.get("installed", ()):
        return event
    adjustments = [
        _without(adjustment, "reason") | {"cause": _CAUSES.get(adjustment["reason"], adjustment["reason"])}
        for adjustment in event["installed"]["adjustments"]
    ]
    return event | {"installed": event["installed"] | {"adjustments": adjustments}}


def _told_apart(event: Stored, network: Network) -> Stored:
    """Five events were stored as one, with an `action`. Only after optimising does `where` say more than the paths."""
    action, replaced = event["action"], _replaced(event["sides"], network)
    kept = {"recorded_wording": event.get("where", "")} if action == "optimised" else {"unit": event["unit"]}
    return _without(event, "action", "unit", "where") | kept | {"type": f"rebalanced_{action}", "replaced": replaced}


def _replaced(sides: dict[str, list[str]], network: Network) -> list[str]:
    """The existing exchangers that were repiped to a utility with another cost correlation of its own, or from one."""

    def correlation(names: Sequence[str]) -> object:
        return next(filter(None, (getattr(network.problem.by_name.get(name), "cost", None) for name in names)), None)

    originals = filter(None, map(network.in_base_case, sides))
    return [unit.name for unit in originals if correlation(unit.sides) != correlation(sides[unit.name])]


def _with_recorded_wording(event: Stored, network: Network) -> Stored:
    """What changed in a problem was stored in words, which differ from one release to the next."""
    return _without(event, "changes") | {"recorded_wording": event["changes"]}


def _without(data: Stored, *keys: str) -> Stored:
    return {key: data[key] for key in data if key not in keys}


_STEPS: list[tuple[int, str, Callable[[Stored, Network], Stored]]] = [
    (2, "placed", _with_installed_size),
    (5, "placed", _with_causes),
    (5, "rebalanced", _told_apart),
    (5, "changed", _with_recorded_wording),
]
"""The format that each step leads to, and the type of event that it is for. The oldest is first."""
