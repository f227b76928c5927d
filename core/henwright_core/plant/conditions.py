"""What a network is rated at, where that differs from what it was designed for."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.installed import Installed
from henwright_core.exchangers.sizing import has_films, surface_of
from henwright_core.exchangers.surface import Surface, needed_ua
from henwright_core.network.exchanger import Unit
from henwright_core.network.network import Network
from henwright_core.network.vents import heat_kept, matched_paths
from henwright_core.plant.flowsheet import Supply
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import temperature_at
from henwright_core.problem.streams import Stream

MOST_FLOW = 1000
"""A flow factor beyond this, or under its reciprocal, was probably typed as a flow."""


class OperatingConditions(NamedTuple):
    """The arguments of `Session.rate`."""

    problem: Problem
    flows: Mapping[str, float]
    supplies: Mapping[str, float]
    fouling: Mapping[str, float]
    areas: Mapping[str, float]
    hold: Collection[str]
    stopped: Collection[str] = ()
    """Streams and utilities that are not running, so that their units are idle."""


def check(network: Network, conditions: OperatingConditions) -> None:
    """Refuse conditions that name what the network does not have, or that lack a stream which it is on."""
    problem, streams = conditions.problem, [stream.name for stream in conditions.problem.streams]
    for unit in network.in_order():
        for old in (network.problem.by_name[side.stream] for side in (unit.hot, unit.cold)):
            new = old if old.name in conditions.stopped else problem.by_name.get(old.name)
            if new is None or new.kind != old.kind or isinstance(new, Stream) != isinstance(old, Stream):
                what = "stream" if isinstance(old, Stream) else "utility"
                raise HenwrightError(
                    Message(
                        "rating.stream_missing",
                        "exchanger {exchanger} is on the {kind} {what} {name}, which the problem '{problem}' does not "
                        "have",
                        exchanger=unit.name,
                        kind=old.kind,
                        what=what,
                        name=old.name,
                        problem=problem.name,
                    )
                )
    units = list(network.loads())
    for utility in problem.available:
        if utility.name in {*conditions.supplies, *conditions.flows} - {"hot", "cold"}:
            raise HenwrightError(
                Message(
                    "rating.utility_given",
                    "{name} is a utility, and its flow is calculated from its duty",
                    remedy="To rate the network at other utility temperatures, change them in a copy of the problem, "
                    "and give "
                    "that file with {problem:flag}",
                    name=utility.name,
                )
            )
    _known("stream", conditions.flows, [*streams, "hot", "cold"])
    _known("stream", conditions.supplies, streams)
    _known("exchanger", [*conditions.fouling, *conditions.areas], units)
    _known("stream or exchanger", conditions.hold, [*streams, *units])


def _known(what: str, names: Iterable[str], known: list[str]) -> None:
    for name in sorted(set(names) - set(known), key=str):
        raise HenwrightError(unknown(what, name, known))


def designed_outlets(network: Network) -> dict[str, float]:
    """Where each stream ends as the network was designed: at its target, unless it is soft."""
    problem = network.problem
    kept = heat_kept(problem, matched_paths(network), network.loads()) if problem.has_soft else {}
    return {
        s.name: temperature_at(s.profile, s.heat - kept[s.name]) if s.soft else s.profile[-1][1]
        for s in problem.streams
    }


def supplies_at(network: Network, conditions: OperatingConditions) -> dict[str, Supply]:
    """The drop between a stream and the one that it follows is that of the network as it was designed."""
    problem, outlets, found = conditions.problem, designed_outlets(network), {}
    for stream in problem.streams:
        curve, start, leader, drop = HeatCurve(stream.profile), 0.0, stream.follows, 0.0
        if stream.name in conditions.supplies:
            what = f"the supply temperature of {stream.name}"
            supply, leader = checks.temperature(conditions.supplies[stream.name], what), None
            if curve.slope:
                start = curve.places(supply)[0]
            else:
                curve = HeatCurve(stream.profile, supply - stream.profile[0][0])
        if leader is not None:
            if leader in outlets and stream.name in outlets:
                drop = outlets[leader] - network.problem.stream(stream.name).profile[0][0]
            else:
                drop = problem.stream(leader).profile[-1][1] - stream.profile[0][0]
        found[stream.name] = Supply(curve, _flow(stream, conditions), start, leader, drop)
    return found


def _flow(stream: Stream, conditions: OperatingConditions) -> float:
    """Its own factor, or that of a stream that it follows, or that of its kind."""
    while stream.name not in conditions.flows and stream.follows is not None:
        stream = conditions.problem.stream(stream.follows)
    is_by_name = stream.name in conditions.flows or stream.kind in conditions.problem.by_name
    name = stream.name if is_by_name else str(stream.kind)
    flow = checks.positive(conditions.flows.get(name, 1.0), f"the flow factor of {name}", HenwrightError)
    if not 1 / MOST_FLOW <= flow <= MOST_FLOW:
        raise HenwrightError(
            Message(
                "rating.implausible_flow",
                "the flow factor of {name} is {factor:typed}, which is outside the range of {least} to {most}",
                remedy="Give the flow as a multiple of the flow in the stream data, such as 1.1 for 10% more",
                name=name,
                factor=flow,
                least=1 / MOST_FLOW,
                most=MOST_FLOW,
            )
        )
    return flow


def surface_at(network: Network, unit: Unit, conditions: OperatingConditions) -> Surface | None:
    """What is installed, with any area that the design adds. None for a heater or cooler that is large enough."""
    if unit.area == 0:
        return None
    name, installed = unit.name, network.units[unit.name].installed
    given = installed or Installed()
    surface = surface_of(given)._replace(shells=unit.needed_shells)
    area = max(unit.installed_area or 0.0, unit.needed_area or 0.0)
    if name in conditions.areas:
        area = checks.positive(conditions.areas[name], f"the area of {name}", HenwrightError, unit="m²")
    elif installed and unit.kind != "exchanger" and not surface.area:
        return None
    if unit.u is None:
        if name in conditions.areas or name in conditions.fouling:
            raise HenwrightError(
                Message(
                    "rating.no_u",
                    "the area and fouling of {name} cannot be set, because its U is not known",
                    remedy="Give its U, or the film coefficients of both its sides",
                    name=name,
                )
            )
        if unit.lmtd is not None:
            return surface._replace(area=max(needed_ua(unit.zones, surface.shells), given.ua or 0.0), u=1.0)
    if unit.u is None or not area:
        if unit.kind != "exchanger":
            return None
        raise HenwrightError(
            Message(
                "rating.no_area",
                "{name} cannot be rated, because its area is not known: {cause}",
                name=name,
                cause=unit.why_no_area(),
            )
        )
    fouling = checks.finite(conditions.fouling.get(name, 0.0), f"the fouling of {name}", HenwrightError)
    if fouling <= -1 / unit.u:
        raise HenwrightError(
            Message(
                "rating.fouling_too_negative",
                "the fouling resistance of {name} cannot be reduced by {reduction:m²K/kW typed}, because its whole "
                "resistance, 1/U, is only {resistance:m²K/kW}",
                name=name,
                reduction=-fouling,
                resistance=1 / unit.u,
            )
        )
    by_films = not given.u and fouling >= 0 and has_films(conditions.problem, unit.hot, unit.cold)
    return surface._replace(area=area, u=None if by_films else unit.u, fouling=fouling)
