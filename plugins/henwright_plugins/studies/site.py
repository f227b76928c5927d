"""Total site targets: each zone alone, and the zones joined only through the utility mains.

Each zone loads its utilities, lowest grade first, as far as its cascade allows. The site's target is the problem table
of those loads, at the utilities' real temperatures and with no approach.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from attrs import astuple, evolve, field, frozen

from henwright_core.analysis.method import Method
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Utility
from henwright_plugins.studies.numerics import SAME_FIGURE, SAME_TEMPERATURE, Floats
from henwright_plugins.studies.pockets import Points, sink, source

NO_ZONE = "(no zone)"
LEAST_LOAD = 1e-10
"""A utility's load under this share of a zone's duty is rounding."""
LEVEL_DECIMALS = 9
_SURPLUS = Message(
    "site.surplus",
    "Heat that is generated into a main, and is neither used nor let down to a lower main, goes to cooling.",
)


@frozen
class ZoneTarget:
    hot: float
    cold: float
    utilities: dict[str, float]


@frozen
class Main:
    """In kW. `imported`, from the boilers, is what neither the zones nor the main above supply."""

    name: str
    temperature: float
    raised: float
    used: float
    imported: float
    let_down: float


@frozen
class SiteTarget:
    """`hot` and `cold` are through the mains; `direct_hot` and `direct_cold` are with any match allowed."""

    hot: float
    cold: float
    zones_hot: float
    zones_cold: float
    direct_hot: float
    direct_cold: float
    zones: dict[str, ZoneTarget]
    mains: Sequence[Main]
    notes: Sequence[str] = field(default=(), kw_only=True)


def _zones(problem: Problem) -> Iterator[tuple[str, Curves]]:
    """Prices play no part, and a max_load is the whole site's."""
    utilities = [evolve(utility, price=None, max_load=None) for utility in problem.available]
    for name in dict.fromkeys(stream.zone for stream in problem.streams):
        streams = [stream for stream in problem.streams if stream.zone == name]
        if not all(stream.soft for stream in streams):
            yield name or NO_ZONE, Curves(problem.with_only(streams, utilities))


def _lowest_grade_first(zone: str, curves: Curves, notes: list[str]) -> dict[str, float]:
    """Each utility in turn, as far as the cascade allows."""
    problem, loads = curves.problem, dict[str, float]()
    if problem.forbidden and not curves.unserved:
        return curves.loads
    for kind, sign, profile in ("hot", 1, sink(curves)), ("cold", -1, source(curves)):
        of_kind = (utility for utility in problem.available if utility.kind == kind)
        ends = {
            u.name: _rising([(0.0, u.target + problem.shift(u)), (1.0, u.supply + problem.shift(u))], sign)
            for u in sorted(of_kind, key=lambda u: (sign * u.supply, sign * u.target))
        }
        needs = _rising(profile, sign)
        levels = sorted({level for points in (needs, *ends.values()) for _, level in points})
        room = _either_side(needs, levels)
        for name, points in ends.items():
            shares = _either_side(points, levels)
            load = float((room[shares > 0] / shares[shares > 0]).min())
            loads[name] = load if load > LEAST_LOAD * problem.heat else 0.0
            room = room - load * shares
        if room[-1] > SAME_FIGURE * problem.heat:
            harshest, service = list(ends)[-1], "heating" if kind == "hot" else "cooling"
            if ends[harshest][1][1] < needs[-1][1] or problem.forbidden:
                raise MissingData(
                    Message(
                        "site.no_utility",
                        "in the zone {zone}, no utility is {kind} enough for {duty:kW} of {service}, which is needed "
                        "as far as {level:°C} (shifted)",
                        zone=zone,
                        kind=kind,
                        duty=float(room[-1]),
                        service=service,
                        level=profile[-1][1],
                    )
                )
            loads[harshest] += float(room[-1])
            notes.append(
                Message(
                    "site.part_of_range",
                    "In the zone {zone}, only part of the temperature range of {utility} can be used for {service}, so "
                    "a larger flow is needed.",
                    zone=zone,
                    utility=harshest,
                    service=service,
                )
            )
    return loads


def _rising(points: Points, sign: int) -> Points:
    """The levels are rounded, so that a utility and a stream at one level meet exactly."""
    return [(heat, round(sign * level, LEVEL_DECIMALS)) for heat, level in points]


def _either_side(points: Points, levels: Sequence[float]) -> Floats:
    """A rising curve's heat just under each level, and then just over each."""
    heats, vertices = np.array(points, dtype=np.float64).T
    over = np.interp(levels, vertices, heats)
    return np.concatenate((np.interp(np.negative(levels), -vertices[::-1], heats[::-1]), over))


def _mains_problem(utilities: Sequence[Utility], zones: Sequence[ZoneTarget]) -> Problem | None:
    """What is raised is a source, and what is used is a sink, at the real temperatures."""
    loads = {utility.name: sum(zone.utilities.get(utility.name, 0.0) for zone in zones) for utility in utilities}
    streams = [
        Stream(u.name, u.target, u.supply, duty=loads[u.name], kind="cold" if u.kind == "hot" else "hot")
        for u in utilities
        if loads[u.name]
    ]
    return Problem(dtmin=0, streams=streams) if streams else None


def _mains(problem: Problem, curves: Curves) -> list[Main]:
    """A hot utility and a cold one over the same range are one main."""
    ranges: dict[tuple[float, float], list[Stream]] = {}
    for stream in sorted(problem.streams, key=lambda s: (-min(s.profile[0][:2]), len(s.name))):
        ranges.setdefault((min(stream.profile[0][:2]), max(stream.profile[0][:2])), []).append(stream)
    raised, used = (
        [sum(s.heat for s in main if s.kind == kind) for main in ranges.values()] for kind in ("hot", "cold")
    )
    so_far = [curves.hot - min(flow for flow, level in curves.grand if level >= low) for low, _ in ranges]
    imported = np.diff([0.0, *so_far]).tolist()
    carried = list(accumulate(a + b - c for a, b, c in zip(imported, raised, used, strict=True)))
    noise, mains = SAME_FIGURE * problem.heat, []
    for n, ((_, high), main) in enumerate(ranges.items()):
        # What passes on and is not used lower down goes to cooling.
        figures = raised[n], used[n], imported[n], carried[n] - max(0.0, min(carried[n:]))
        mains.append(Main(main[0].name, high, *(figure if figure > noise else 0.0 for figure in figures)))
    return mains


class Site(Method):
    name = "site"
    version = "1"
    summary = "Total site targets: each zone alone, and with heat recovery through the utility mains"
    on_request = writes_messages = True
    per_unit = False

    def applies_to(self, problem: Problem) -> bool:
        return len({stream.zone for stream in problem.streams}) > 1

    def target(self, problem: Problem, curves: Curves) -> SiteTarget:
        given, notes = curves.given, list[str]()
        zones = {}
        for name, alone in _zones(given):
            loads = _lowest_grade_first(name, alone, notes)
            zones[name] = ZoneTarget(alone.hot, alone.cold, {utility: load for utility, load in loads.items() if load})
        mains = _mains_problem(given.available, list(zones.values()))
        through = Curves(mains) if mains else None
        direct = Curves(evolve(given, within_zones=False)) if given.within_zones else curves
        hottest_cold = max(utility.target for utility in given.available if utility.kind == "cold")
        if len(zones) < 2:
            notes.append(
                Message(
                    "site.one_zone",
                    "All the streams are in one zone, so no heat is recovered through the utility mains.",
                )
            )
        elif all(hottest_cold < utility.target for utility in given.available if utility.kind == "hot"):
            notes.append(
                Message(
                    "site.no_mains",
                    "No cold utility is generated at a temperature at which a hot utility is used, so no heat is "
                    "recovered between zones.",
                )
            )
        if any(utility.max_load is not None for utility in given.available):
            notes.append(
                Message("site.maximum_duties_ignored", "The site targets ignore the maximum duties of the utilities.")
            )
        return SiteTarget(
            hot=through.hot if through else 0.0,
            cold=through.cold if through else 0.0,
            zones_hot=sum(_load(given, zone, "hot") for zone in zones.values()),
            zones_cold=sum(_load(given, zone, "cold") for zone in zones.values()),
            direct_hot=direct.hot,
            direct_cold=direct.cold,
            zones=zones,
            mains=_mains(mains, through) if mains and through else [],
            notes=notes,
        )

    def present(self, result: SiteTarget, curves: Curves) -> Sequence[Table | Plot]:
        problem, ends = curves.given, ["Heating (kW)", "Cooling (kW)"]
        whole: list[list[Cell]] = [
            ["Each zone alone", result.zones_hot, result.zones_cold],
            ["Through the utility mains", result.hot, result.cold],
            ["With direct matches between zones", result.direct_hot, result.direct_cold],
        ]
        zones: list[list[Cell]] = [[name, zone.hot, zone.cold] for name, zone in result.zones.items()]
        mains = [astuple(main) for main in result.mains]
        headings = ["Main", "Temperature (°C)", "Generated (kW)", "Used (kW)", "From boilers (kW)", "Let down (kW)"]
        shown: list[Table | Plot] = [
            Table(f"Site targets for {problem.name}", ["Heat recovery", *ends], whole, result.notes),
            Table("Zones", ["Zone", *ends], zones),
            Table("Utility mains", headings, mains, [_SURPLUS]),
            _profiles(problem, result),
        ]
        if through := _mains_problem(problem.available, list(result.zones.values())):
            line = Line("Utility mains", Curves(through).grand)
            title = "Site grand composite curve"
            shown.append(Plot("site-grand", title, "Net heat flow (kW)", "Temperature (°C)", [line]))
        return shown


def _load(problem: Problem, zone: ZoneTarget, kind: str) -> float:
    return sum(load for name, load in zone.utilities.items() if problem.by_name[name].kind == kind)


def _profiles(problem: Problem, result: SiteTarget) -> Plot:
    """Sources to the left and sinks to the right, each with the utilities that serve them."""
    zones, lines = [curves for _, curves in _zones(problem)], []
    for sign, label, profile, kind in (-1, "Sources", source, "cold"), (1, "Sinks", sink, "hot"):
        lines.append(Line(label, _summed(list(map(profile, zones)), sign), "hot" if sign < 0 else "cold"))
        service = "generated" if sign < 0 else "used"
        heat = 0.0
        for utility in sorted((u for u in problem.available if u.kind == kind), key=lambda u: sign * u.target):
            if load := sum(zone.utilities.get(utility.name, 0.0) for zone in result.zones.values()):
                shift = problem.shift(utility)
                ends = [(sign * heat, utility.target + shift), (sign * (heat := heat + load), utility.supply + shift)]
                lines.append(Line(f"Utility {service}", ends, "green" if sign < 0 else "purple", thick=True))
    return Plot("site", "Site profiles", "Heat (kW)", "Shifted temperature (°C)", lines)


def _summed(profiles: Sequence[Points], sign: int) -> Points:
    """A phase change is given a hair of slope, so that each has one heat at each temperature."""
    rising = [np.array(points) * (1, sign) for points in profiles if len(points) > 1]
    for points in rising:
        points[:, 1] += SAME_TEMPERATURE * np.arange(len(points))
    levels = np.unique(np.concatenate([[], *(points[:, 1] for points in rising)]))
    heat = sum((np.interp(levels, points[:, 1], points[:, 0]) for points in rising), np.zeros(len(levels)))
    return list(zip((sign * heat).tolist(), (sign * levels).tolist(), strict=True))


@hookimpl
def henwright_methods() -> list[Method]:
    return [Site()]
