"""Sizing one unit: its temperatures, its closest approach and its area."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from attrs import Factory, field, frozen

from henwright_core.basics import tolerances
from henwright_core.basics.text import distinct, listed, number
from henwright_core.maths import formulas
from henwright_core.network.network import Network, Place, Placed
from henwright_core.problem.costs import UnitKind
from henwright_core.problem.profile import Profile, between, is_flat
from henwright_core.problem.streams import Stream


class Zone(NamedTuple):
    """A stretch of a unit over which both sides are straight. An h that is not known is NaN."""

    duty: float
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float
    h_hot: float
    h_cold: float


@frozen
class Unit:
    """A placed exchanger, heater or cooler. `hot` and `cold` name its streams or utilities.

    `area` is counter-current, summed over the `zones`, and None without both film coefficients or with
    a temperature cross. `approach` is the least anywhere inside, and `limit` the least allowed.
    `fault` says why the unit does not hold, if it does not. `figures` has what
    targeting methods add, such as `shells` and `ft`.
    """

    name: str
    hot: str
    cold: str
    load: float
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float
    area: float | None
    approach: float
    limit: float
    kind: UnitKind
    hot_branch: str | None
    cold_branch: str | None
    existing: bool
    fault: str | None
    zones: tuple[Zone, ...] = field(repr=False, eq=False, metadata={"json": False})
    figures: Mapping[str, float] = field(default=Factory(dict), hash=False)

    def why_no_area(self) -> str:
        if self.approach <= tolerances.APPROACH:
            return f"{self.name} has no driving force: its approach is {number(self.approach)} K"
        lacking = [self.hot] * any(math.isnan(zone.h_hot) for zone in self.zones)
        lacking += [self.cold] * any(math.isnan(zone.h_cold) for zone in self.zones)
        return f"there is no h for {listed(lacking)}, in {self.name}"


def side_of(network: Network, place: Place, load: float) -> Profile:
    """What a stream or utility goes through in a unit, from inlet to outlet."""
    item = network.problem.by_name[place.stream]
    if not isinstance(item, Stream):
        return item.profile_for(load)
    line = network.lines(item)[place.line]
    return between(item.profile, line.place(place.offset), load, line.fraction)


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


def closest(zones: tuple[Zone, ...]) -> tuple[float, float, float]:
    """The least approach, with the hot and the cold temperature there."""
    return min((h - c, h, c) for z in zones for h, c in ((z.hot_in, z.cold_out), (z.hot_out, z.cold_in)))


def approach_fault(hot: str, cold: str, zones: tuple[Zone, ...], limit: float) -> str | None:
    approach, t_hot, t_cold = closest(zones)
    if approach >= limit - tolerances.APPROACH:
        return None
    ends = {(zones[-1].hot_out, zones[-1].cold_in): "cold", (zones[0].hot_in, zones[0].cold_out): "hot"}
    where = f"at the {ends[t_hot, t_cold]} end" if (t_hot, t_cold) in ends else "inside the unit"
    meeting = f"{where}, where {hot} is at {number(t_hot)} °C and {cold} at {number(t_cold)} °C"
    if approach < -tolerances.APPROACH:
        return f"the temperatures cross {meeting}"
    return "the approach is {} K, under the limit of {} K, ".format(*distinct(round(approach, 9), limit)) + meeting


def sized(network: Network, unit: Placed) -> Unit:
    problem = network.problem
    hot, cold = problem.by_name[unit.hot.stream], problem.by_name[unit.cold.stream]
    sides = side_of(network, unit.hot, unit.load), side_of(network, unit.cold, unit.load)
    zones = zones_of(*sides)
    approach = closest(zones)[0]
    area = None
    if approach > tolerances.APPROACH:
        area = sum(
            float(
                formulas.area(
                    z.duty,
                    formulas.overall_u(z.h_hot, z.h_cold),
                    z.hot_in - z.cold_out,
                    z.hot_out - z.cold_in,
                )
            )
            for z in zones
        )
    hot_branch, cold_branch = (
        network.touched[place.stream][place.line].label if place.line else None for place in (unit.hot, unit.cold)
    )
    limit = problem.least_approach(hot, cold)
    fault = approach_fault(hot_branch or hot.name, cold_branch or cold.name, zones, limit)
    if (hot.name, cold.name) in problem.forbidden:
        fault = f"the match of {hot.name} with {cold.name} is forbidden"
    return Unit(
        name=unit.name,
        hot=hot.name,
        cold=cold.name,
        load=unit.load,
        hot_in=sides[0][0][0],
        hot_out=sides[0][-1][1],
        cold_in=sides[1][0][0],
        cold_out=sides[1][-1][1],
        area=None if area is None or math.isnan(area) else area,
        approach=approach,
        limit=limit,
        kind="heater" if not isinstance(hot, Stream) else "cooler" if not isinstance(cold, Stream) else "exchanger",
        hot_branch=hot_branch,
        cold_branch=cold_branch,
        existing=unit.existing,
        fault=fault or _overrun(network, unit.hot, unit.load) or _overrun(network, unit.cold, unit.load),
        zones=zones,
    )


def _overrun(network: Network, place: Place, load: float) -> str | None:
    """A branch may pass its stream's target and be mixed back, but cannot change more phase than it has."""
    stream = network.problem.by_name[place.stream]
    if not isinstance(stream, Stream):
        return None
    lines = network.lines(stream)
    line, limit = lines[place.line], stream.heat * (1 + 2 * tolerances.SAVED)
    over = line.place(place.offset + load) - stream.heat
    if over > limit - stream.heat and (lines[0].load > limit or is_flat(stream.profile[-1])):
        return f"it takes {line.label} {number(over * line.fraction)} kW past its target"
    return None
