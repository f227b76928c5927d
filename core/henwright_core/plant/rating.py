"""Rating: the duties and temperatures that a network settles to when every exchanger uses its whole area.

`flowsheet` has the equations. This module chooses each exchanger's: a process exchanger uses its whole surface, the
last heater or cooler on a stream takes it to its target, and any other keeps its design outlet temperature. A rating
that does not converge is still returned, with `converged` false and a warning.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message, code_of
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.sizing import has_films
from henwright_core.exchangers.surface import Surface, counter_current_area, mean_difference, needed_area
from henwright_core.exchangers.transferred_duty import Feed, bypass_for, transferred, zones_between
from henwright_core.exchangers.zones import Zone, closest
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, units_on, without
from henwright_core.network.pieces import is_complete
from henwright_core.network.serialisation import unstructure
from henwright_core.network.vents import as_it_runs, matched_paths
from henwright_core.plant.conditions import OperatingConditions, check, designed_outlets, supplies_at, surface_at
from henwright_core.plant.flowsheet import Flowsheet
from henwright_core.plant.worth import Worth, ranked
from henwright_core.problem.costs import Charge, UnitKind
from henwright_core.problem.streams import Utility

MARGIN = 10 * tolerances.SAVED
"""A duty or an area that is over what there is by less than this share gets no warning."""
BYPASS_NOISE = 100 * tolerances.HEAT
"""An exchanger that could transfer under this share of all the streams' duty more than it does has no bypass."""
SHORT_OF_TARGET, PAST_TARGET = "rating.short_of_target", "rating.past_target"
"""The codes of the warnings about a stream that ends off its target."""


@frozen
class RatedUnit:
    """`area` is what it was rated with, and `needed_area` what its duty requires.

    `bypass` is the share of the stream `bypassed` that goes round it; its outlets are those after mixing again.
    """

    name: str
    hot: str
    cold: str
    kind: UnitKind
    load: float
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float
    approach: float
    area: float | None
    needed_area: float | None
    u: float | None
    lmtd: float | None
    bypass: float | None
    bypassed: str | None
    today: Unit = field(metadata={"json": False})


@frozen
class RatedNetwork:
    units: Sequence[RatedUnit]
    paths: Mapping[str, Path]

    def unit(self, name: str) -> RatedUnit:
        return {unit.name: unit for unit in self.units}[name]


@frozen
class DesignFigures:
    """The design's own figures, to set beside the rated ones. `as_it_stands` says that it is the plant unchanged."""

    outlets: Mapping[str, float]
    utilities: Mapping[str, float]
    utility_cost: float | None
    as_it_stands: bool


@frozen
class BaseCaseUtilities:
    """The existing plant's utility duties, and their annual cost at the design's prices."""

    utilities: Mapping[str, float]
    utility_cost: float | None


@frozen(slots=False)
class Rating:
    """`outlets` and `targets` are in °C by stream, `utilities` in kW by name, and `utility_cost` is for a year.

    The cost includes the `charges`, such as for a heat pump's power. `plant` is None unless the design is a change to
    an existing plant.
    """

    converged: bool
    network: RatedNetwork
    outlets: Mapping[str, float]
    targets: Mapping[str, float]
    utilities: Mapping[str, float]
    utility_cost: float | None
    today: DesignFigures
    plant: BaseCaseUtilities | None
    warnings: Sequence[str]
    short: Sequence[str] = field(metadata={"json": False})
    """The streams that are off their targets."""
    charges: Sequence[Charge] = field(default=(), kw_only=True, metadata=checks.RARE)
    _rank: Callable[[], Sequence[Worth]] = field(repr=False, eq=False, metadata={"json": False})

    @property
    def other_warnings(self) -> list[str]:
        """The warnings, without those about the streams in `short`."""
        return [warning for warning in self.warnings if code_of(warning) not in (SHORT_OF_TARGET, PAST_TARGET)]

    @cached_property
    def worth(self) -> Sequence[Worth]:
        """What cleaning each exchanger, or adding 10% to it, is worth, best first."""
        return self._rank() if self.converged else []

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data: dict[str, Any] = unstructure(self) | {"worth": unstructure(self.worth)}
        for printed, unit in zip(data["network"]["units"], self.network.units, strict=True):
            printed["today"] = {k: getattr(unit.today, k) for k in ("load", "hot_in", "hot_out", "cold_in", "cold_out")}
        return data


def rate(network: Network, **given: Any) -> Rating:
    """The keywords are the fields of `OperatingConditions`."""
    conditions = OperatingConditions(**given)
    if not is_complete(network):
        raise StepRefused(
            Message(
                "rating.incomplete",
                "only a complete network can be rated, and this one still has unmatched parts",
                remedy="Use {status:command} to see them",
            )
        )
    check(network, conditions)
    return _RatedCase(network, conditions).rating()


def _phase_change_missed(name: str, temperature: float, heat: float) -> Message:
    return Message(
        "rating.phase_change_missed",
        "The supply temperature of {name} is beyond its phase change at {temperature:°C}, so {heat:kW} of latent heat "
        "is left out.",
        name=name,
        temperature=temperature,
        heat=heat,
    )


def _off_target(name: str, kind: str | None, outlet: float, target: float, short: float) -> Message:
    """On a phase change, a stream can miss its duty and still be at its target temperature."""
    if abs(outlet - target) > tolerances.ON_TARGET:
        where = Message(
            "rating.outlet_off_target",
            "at {outlet:°C apart}, {gap:K} {side} its target of {target:°C apart}",
            outlet=outlet,
            gap=abs(outlet - target),
            side="above" if outlet > target else "below",
            target=target,
        )
    else:
        where = Message("rating.outlet_on_target", "at its target of {target:°C}, during a phase change", target=target)
    done = "cooled" if kind == "hot" else "heated"
    values: dict[str, Any] = {"name": name, "where": where, "done": done, "duty": abs(short)}
    if short > 0:
        return Message("rating.short_of_target", "{name} leaves {where} (under{done} by {duty:kW}).", **values)
    return Message("rating.past_target", "{name} leaves {where} (over{done} by {duty:kW}).", **values)


def _too_small(needed: float, has: float, *, is_ua: bool) -> Message:
    if math.isinf(needed):
        return Message("rating.too_few_shells", "its shells cannot reach these temperatures, whatever their area")
    if is_ua:
        return Message(
            "rating.too_little_ua",
            "that needs a UA of {needed:kW/K apart}, and the exchanger has {has:kW/K apart}",
            needed=needed,
            has=has,
        )
    return Message(
        "rating.too_little_area",
        "that needs an area of {needed:m² apart}, and the exchanger has {has:m² apart}",
        needed=needed,
        has=has,
    )


class _RatedCase:
    """A network's flowsheet, solved under some conditions, and the figures and warnings that are read from it."""

    def __init__(self, network: Network, conditions: OperatingConditions) -> None:
        self.network, self.conditions, self.problem = as_it_runs(network), conditions, conditions.problem
        idle = [u.name for u in network.in_order() if {u.hot.stream, u.cold.stream} & set(conditions.stopped)]
        self.units = {placed.name: sized(network, placed) for placed in network.in_order() if placed.name not in idle}
        self.surfaces = {name: surface_at(network, unit, conditions) for name, unit in self.units.items()}
        laid = {name: without(path, idle) for name, path in matched_paths(network).items()}
        self.paths = {stream.name: laid.get(stream.name, ()) for stream in self.problem.streams}
        duties = {name: unit.load for name, unit in self.units.items()}
        self.sheet = sheet = Flowsheet(supplies_at(network, conditions), self.paths, duties)
        held = set(conditions.hold)
        for stream in self.paths:
            bought = self._heaters_and_coolers(stream)
            trims = [] if self.problem.stream(stream).soft else bought[-1:]  # A soft stream has no target to meet.
            for name in bought:
                if name in trims:
                    sheet.trim(name, stream)
                else:
                    sheet.reach(name, stream, self._outlet(name, stream))
            if stream in held:
                sheet.hold(stream, trims)
        for name, unit in self.units.items():
            if unit.kind == "exchanger" and (surface := self.surfaces[name]):
                sheet.exchange(name, unit.hot, unit.cold, surface, unit.load if name in held else None)
        self.converged = sheet.solve()

    def _heaters_and_coolers(self, stream: str) -> list[str]:
        return [name for name in units_on(self.paths[stream]) if self.units[name].utility]

    def _outlet(self, name: str, stream: str) -> float:
        """The design's outlet temperature, as a place on the rated stream; on a phase change, as far through it."""
        placed, designed = self.network.units[name], self.network.problem.stream(stream)
        unit = sized(self.network, placed)
        side, outlet = (placed.hot, unit.hot_out) if designed.kind == "hot" else (placed.cold, unit.cold_out)
        curve = self.sheet.supplies[stream].curve
        place = self.network.lines(designed)[side.line].place(side.offset + unit.load) * curve.duty / designed.heat
        first, last = curve.places(outlet, tolerances.PIN)
        return place if not curve.slope else min(max(place, first), last)

    def rating(self) -> Rating:
        sheet, designed = self.sheet, self.network.problem
        units = [self._rated(unit) for unit in self.units.values()]
        drawn = dict.fromkeys((u.name for u in self.problem.available if u.name in self.network.drawn), 0.0)
        for unit in units:
            for name in drawn.keys() & (unit.hot, unit.cold):
                drawn[name] += unit.load
        outlets, by_design = designed_outlets(self.network), {name: self.network.drawn[name] for name in drawn}
        return Rating(
            converged=self.converged,
            network=RatedNetwork(units, self.paths),
            outlets={name: supply.curve.at(sheet.end(name)) for name, supply in sheet.supplies.items()},
            targets={name: supply.curve.at(supply.curve.duty) for name, supply in sheet.supplies.items()},
            utilities=drawn,
            utility_cost=self.problem.utility_cost(drawn),
            today=DesignFigures(outlets, by_design, designed.utility_cost(by_design), self.network.is_as_it_stands),
            plant=self._base_case(),
            warnings=list(self._warnings(units, drawn)),
            short=list(filter(self._is_off_target, sheet.supplies)),
            charges=self.problem.charges,
            rank=self._worth,
        )

    def _base_case(self) -> BaseCaseUtilities | None:
        if (today := self.network.today) is None or self.network.is_as_it_stands:
            return None
        drawn = dict(today.drawn.items())
        bill = self.network.problem.bill(drawn)
        return BaseCaseUtilities(drawn, None if bill is None else bill + today.problem.annual_charges)

    def _feeds(self, unit: Unit, load: float) -> tuple[Feed, Feed]:
        def feed(name: str) -> Feed:
            if isinstance(side := self.problem.by_name[name], Utility):
                return Feed(HeatCurve(side.profile_for(1.0)), 0.0, load or 1.0)
            return self.sheet.feed(unit.name, name)

        return feed(unit.hot), feed(unit.cold)

    def _rated(self, unit: Unit) -> RatedUnit:
        load, surface = self.sheet.load(unit.name), self.surfaces[unit.name]
        load = load if abs(load) > tolerances.HEAT * self.problem.heat else 0.0
        hot, cold = self._feeds(unit, load)
        t_hot, t_cold = hot.temperature, cold.temperature
        zones = zones_between(hot, cold, load) if load else [Zone(0.0, t_hot, t_hot, t_cold, t_cold, 1.0, 1.0)]
        approach, lmtd, u, needed = closest(zones)[0], None, None, None
        area = surface.area if surface and unit.u else None
        bypass, bypassed = self._bypass(unit, hot, cold, load)
        if load > 0 and approach > 0:
            lmtd = mean_difference(zones)
            if surface and area:
                u = load / (lmtd * counter_current_area(zones, surface))
                needed = area if unit.kind == "exchanger" and not bypassed else needed_area(zones, surface)
        return RatedUnit(
            name=unit.name,
            hot=unit.hot,
            cold=unit.cold,
            kind=unit.kind,
            load=load,
            hot_in=t_hot,
            hot_out=zones[-1].hot_out,
            cold_in=t_cold,
            cold_out=zones[0].cold_out,
            approach=approach,
            area=area,
            needed_area=needed if needed != math.inf else None,
            u=u,
            lmtd=lmtd,
            bypass=bypass,
            bypassed=bypassed,
            today=unit,
        )

    def _bypass(self, unit: Unit, hot: Feed, cold: Feed, load: float) -> tuple[float | None, str | None]:
        """It is on the stream that is held, unless only one on the other side would have any effect."""
        held, surface = self.conditions.hold, self.surfaces[unit.name]
        if not (held and surface and unit.kind == "exchanger"):
            return None, None
        if transferred(hot, cold, surface, load)[0] <= load + BYPASS_NOISE * self.problem.heat:
            return None, None

        def away(side: str) -> float:
            stream = getattr(unit, side)
            bought = self._heaters_and_coolers(stream)
            return abs(self._short(stream)) + sum(map(self.sheet.load, bought)) if stream in held else math.inf

        for side in sorted(("hot", "cold"), key=away):
            if (share := bypass_for(hot, cold, surface, load, side)) is not None:
                return share, getattr(unit, side)
        return None, unit.hot

    def _short(self, stream: str) -> float:
        """The kW by which a stream stops short of its target."""
        supply = self.sheet.supplies[stream]
        return (supply.curve.duty - self.sheet.end(stream)) * supply.flow

    def _is_off_target(self, name: str) -> bool:
        (curve, flow, *_), end, short = self.sheet.supplies[name], self.sheet.end(name), self._short(name)
        if short > 0 and self.problem.stream(name).soft:
            return False
        is_off_on_a_flat = not curve.stretch(end).slope and abs(short) > MARGIN * curve.duty * flow
        return abs(curve.at(end) - curve.at(curve.duty)) > tolerances.ON_TARGET or is_off_on_a_flat

    def _warnings(self, units: list[RatedUnit], drawn: Mapping[str, float]) -> Iterator[Message]:
        if not self.converged:
            yield Message(
                "rating.not_converged",
                "The rating did not converge. These figures are the closest that it reached, and are not a solution.",
            )
        for name, (curve, flow, start, *_) in self.sheet.supplies.items():
            for stretch, end in zip(curve.stretches, [*curve.joints, curve.duty], strict=True):
                if not stretch.slope and end <= start:
                    yield _phase_change_missed(name, stretch.temperature, (end - stretch.place) * flow)
            if self._is_off_target(name):
                outlet, target = curve.at(self.sheet.end(name)), curve.at(curve.duty)
                yield _off_target(name, self.problem.stream(name).kind, outlet, target, self._short(name))
        for unit in units:
            if unit.load < 0:
                yield Message(
                    "rating.heat_reversed",
                    "Heat flows backwards in {name}: the cold stream {cold} enters hotter than the hot stream {hot}.",
                    name=unit.name,
                    cold=unit.cold,
                    hot=unit.hot,
                )
            elif unit.kind != "exchanger" and unit.load and (lack := self._lack(unit)):
                yield lack.within(
                    "{name} cannot deliver its rated duty of {duty:kW}: {message}.", name=unit.name, duty=unit.load
                )
        for utility in self.problem.available:
            duty, most = drawn.get(utility.name, 0.0), utility.max_load
            if most is not None and duty > most * (1 + tolerances.SAVED):
                yield Message(
                    "rating.over_maximum_duty",
                    "The rated duty of {name} is {duty:kW apart}, above its maximum duty of {maximum:kW typed apart}.",
                    name=utility.name,
                    duty=duty,
                    maximum=most,
                )

    def _lack(self, unit: RatedUnit) -> Message | None:
        """Why a heater or cooler cannot do its rated duty, if it cannot."""
        if unit.approach <= 0:
            return Message(
                "rating.temperature_cross",
                "the temperatures of {hot} and {cold} would cross",
                hot=unit.hot,
                cold=unit.cold,
            )
        if self.network.problem.own_law(unit.hot, unit.cold):
            capacity = max(self.network.base_duty(self.network.units[unit.name]), unit.today.load)
            if unit.load > capacity * (1 + MARGIN):
                return Message(
                    "rating.over_capacity",
                    "its capacity is taken as {capacity:kW}, because it is costed by duty and has no area",
                    capacity=capacity,
                )
        if (surface := self.surfaces[unit.name]) is None:
            return None
        needed = needed_area(zones_between(*self._feeds(unit.today, unit.load), unit.load), surface)
        return None if needed <= surface.area * (1 + MARGIN) else _too_small(needed, surface.area, is_ua=not unit.area)

    def _worth(self) -> list[Worth]:
        clean: dict[str, Surface] = {}
        for name, surface in self.sheet.surfaces.items():
            unit, installed = self.units[name], self.network.units[name].installed
            cleaner = [surface._replace(fouling=0.0)]
            known = installed.clean_u if installed else None
            if unit.u and (known or has_films(self.problem, unit.hot, unit.cold)):
                cleaner.append(surface._replace(u=known, fouling=0.0))
            feeds, load = self._feeds(unit, 0.0), self.sheet.load(name)
            passes = {tried: transferred(*feeds, tried, load)[0] for tried in (surface, *cleaner)}
            if passes[best := max(cleaner, key=passes.__getitem__)] > passes[surface] + tolerances.SAVED * abs(load):
                clean[name] = best
        utilities = {name: unit.utility for name, unit in self.units.items() if unit.utility}
        prices = {name: price for name, u in utilities.items() if (price := self.problem.price_of(u)) is not None}
        heaters = [name for name in utilities if self.units[name].kind == "heater"]
        return ranked(self.sheet, clean, heaters, utilities, prices if len(prices) == len(utilities) else None)
