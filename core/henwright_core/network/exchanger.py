"""One exchanger in its network: its temperatures and closest approach, and the size that the model gives it."""

import math
from collections.abc import Mapping

from attrs import Factory, field, frozen

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.exchangers.sizing import Requirement, kind_of, new_area, requirement
from henwright_core.exchangers.surface import mean_difference
from henwright_core.exchangers.zones import Zone, approach_fault, closest, zones_of
from henwright_core.network.network import IMBALANCE, Network, Place, Placed
from henwright_core.problem.costs import UnitKind
from henwright_core.problem.profile import Profile, between, is_flat
from henwright_core.problem.streams import Stream


@frozen
class Unit:
    """A process exchanger, heater or cooler. `hot` and `cold` name its streams or utilities, and `load` is its duty.

    `area` is counter-current, summed over the `zones`, and None without both film coefficients or with a temperature
    cross; it is zero where the utility has its own cost correlation. `approach` is the smallest anywhere inside,
    and `limit` is the minimum approach. `fault` says why the exchanger is infeasible, if it is. `figures` has what
    targeting methods add, such as `shells` and `ft`.

    `lmtd` is counter-current, and `u` is an existing exchanger's own, or else follows from the film coefficients.
    `needed_area` is at that U and in `needed_shells`, and `added_area` is what that exceeds the `installed_area` by.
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
    u: float | None = field(default=None, kw_only=True)
    lmtd: float | None = field(default=None, kw_only=True)
    installed_area: float | None = field(default=None, kw_only=True)
    needed_area: float | None = field(default=None, kw_only=True)
    added_area: float | None = field(default=None, kw_only=True)
    installed_shells: int | None = field(default=None, kw_only=True)
    needed_shells: int | None = field(default=None, kw_only=True)

    @property
    def utility(self) -> str | None:
        """The name of a heater's or cooler's utility."""
        return self.hot if self.kind == "heater" else self.cold if self.kind == "cooler" else None

    def why_no_area(self) -> Message:
        if self.approach <= tolerances.APPROACH:
            return Message(
                "exchanger.no_driving_force",
                "{name} has no driving force: its approach is {approach:K}",
                name=self.name,
                approach=self.approach,
            )
        films = {self.hot: [zone.h_hot for zone in self.zones], self.cold: [zone.h_cold for zone in self.zones]}
        lacking = [name for name, values in films.items() if any(map(math.isnan, values))]
        return Message(
            "exchanger.no_film_coefficient",
            "the area of {name} needs a film coefficient for {lacking:and}",
            name=self.name,
            lacking=lacking,
        )


def side_of(network: Network, place: Place, load: float) -> Profile:
    """What a stream or utility goes through in a unit, from inlet to outlet."""
    item = network.problem.by_name[place.stream]
    if not isinstance(item, Stream):
        return item.profile_for(load)
    line = network.lines(item)[place.line]
    return between(item.profile, line.place(place.offset), load, line.fraction)


def sized(network: Network, unit: Placed) -> Unit:
    problem, hot, cold = network.problem, unit.hot.stream, unit.cold.stream
    hot_side, cold_side = side_of(network, unit.hot, unit.load), side_of(network, unit.cold, unit.load)
    zones, kind = zones_of(hot_side, cold_side), kind_of(problem, hot, cold)
    approach = closest(zones)[0]
    area = lmtd = None
    if approach > tolerances.APPROACH:
        lmtd = mean_difference(zones)
        area = 0.0 if problem.own_law(hot, cold) else new_area(zones)
        area = None if math.isnan(area) else area
    u = unit.load / (area * lmtd) if area and lmtd else None
    installed = None if area == 0 else unit.installed
    if installed is None:
        needed = Requirement(area or None, area if network.today else None, None)
    else:
        u, needed = installed.u or u, requirement(installed, zones, has_utility=kind != "exchanger")
    hot_branch, cold_branch = (
        network.touched[place.stream][place.line].label if place.line else None for place in (unit.hot, unit.cold)
    )
    limit = problem.least_approach(problem.by_name[hot], problem.by_name[cold])
    fault = approach_fault(hot_branch or hot, cold_branch or cold, zones, limit)
    if (hot, cold) in problem.barred:
        fault = Message("exchanger.forbidden", "the match of {hot} with {cold} is forbidden", hot=hot, cold=cold)
    return Unit(
        name=unit.name,
        hot=hot,
        cold=cold,
        load=unit.load,
        hot_in=hot_side[0][0],
        hot_out=hot_side[-1][1],
        cold_in=cold_side[0][0],
        cold_out=cold_side[-1][1],
        area=area,
        approach=approach,
        limit=limit,
        kind=kind,
        hot_branch=hot_branch,
        cold_branch=cold_branch,
        existing=unit.existing,
        fault=fault or overrun(network, unit.hot, unit.load) or overrun(network, unit.cold, unit.load),
        zones=zones,
        u=u,
        lmtd=lmtd,
        installed_area=installed.area if installed else None,
        needed_area=needed.area,
        added_area=needed.added,
        installed_shells=installed.shells if installed else None,
        needed_shells=needed.shells,
    )


def overrun(network: Network, place: Place, load: float) -> Message | None:
    """A branch may pass its stream's target and be mixed back, but cannot change more phase than it has."""
    stream = network.problem.by_name[place.stream]
    if not isinstance(stream, Stream):
        return None
    lines = network.lines(stream)
    line, limit = lines[place.line], stream.heat * (1 + IMBALANCE)
    over = line.place(place.offset + load) - stream.heat
    if over > limit - stream.heat and (lines[0].load > limit or is_flat(stream.profile[-1])):
        return Message(
            "exchanger.past_target",
            "{stream} is taken {excess:kW} past its target temperature",
            stream=line.label,
            excess=over * line.fraction,
        )
    return None
