"""One network in every operating period: which it serves, and the area that would serve them all."""

import math
from collections.abc import Mapping, Sequence

from attrs import evolve, frozen
from rpds import HashTrieMap

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Unmatched, load_on, without
from henwright_core.network.vents import heat_kept
from henwright_core.pinch.soft import with_vents
from henwright_core.plant.balancing import CLOSEST, Balancer, Member, Stuck, limit_of
from henwright_core.plant.rating import Rating, rate
from henwright_core.problem.problem import NO_PERIODS, Problem

APPROACHES = math.inf, 1.0, CLOSEST
"""To serve a period, each exchanger keeps its minimum approach if it can. Failing that, these K are tried in turn."""


@frozen
class InPeriod:
    """`misses` has the outlet, in °C, of each stream that does not reach its target, even with bypasses."""

    misses: dict[str, float]
    utilities: Mapping[str, float]
    can_be_served: bool
    """Whether more area would put that right."""
    warnings: Sequence[str]


@frozen
class AreaNeeded:
    """In m². `by_period` is None where the area is not known."""

    area: float | None
    by_period: dict[str, float | None]
    needed: float | None
    added: float | None


@frozen
class Flexibility:
    periods: dict[str, InPeriod]
    units: dict[str, AreaNeeded]


def stopped_in(problem: Problem, period: str) -> set[str]:
    return {item.name for item in problem.given} - problem.in_period(period).by_name.keys()


def flexibility(network: Network) -> Flexibility:
    """Bypasses keep each stream from passing its target. Where that is not enough, the least load is shifted."""
    problem, periods = network.problem, dict[str, InPeriod]()
    if not problem.periods:
        raise StepRefused(NO_PERIODS())
    needs: dict[str, dict[str, float | None]] = {name: {} for name in network.loads()}
    has = {name: _area(sized(network, network.units[name])) for name in needs}
    for period in problem.periods:
        steady, stopped = problem.in_period(period.name), stopped_in(problem, period.name)
        hold = {stream.name for stream in steady.streams}
        found = rate(network, problem=steady, flows={}, supplies={}, fouling={}, areas={}, hold=hold, stopped=stopped)
        misses = {name: found.outlets[name] for name in found.short}
        units = _serving(network, steady, found)
        periods[period.name] = InPeriod(misses, found.utilities, units is not None, found.other_warnings)
        if misses and units and all(_fits(unit.needed_area, has[name]) for name, unit in units.items()):
            # Rating bypasses each stream's last units first. Other bypasses serve this period with the same areas.
            drawn = {name: sum(u.load for u in units.values() if u.utility == name) for name in found.utilities}
            periods[period.name] = InPeriod({}, drawn, True, [])
        for name, areas in needs.items() if units is not None else ():
            areas[period.name] = units[name].needed_area if units and name in units else 0.0
    return Flexibility(periods, {name: _needed(has[name], areas) for name, areas in needs.items()})


def _area(unit: Unit) -> float | None:
    return max(unit.installed_area or 0.0, unit.needed_area or 0.0) or None


def _fits(needed: float | None, area: float | None) -> bool:
    return needed is not None and area is not None and needed <= area * (1 + tolerances.SAVED)


def _needed(area: float | None, by_period: dict[str, float | None]) -> AreaNeeded:
    known = [needed for needed in by_period.values() if needed is not None]
    if area is None or not known or len(known) < len(by_period):
        return AreaNeeded(area, by_period, None, None)
    return AreaNeeded(area, by_period, max(known), 0.0 if _fits(max(known), area) else max(known) - area)


def _serving(network: Network, problem: Problem, found: Rating) -> dict[str, Unit] | None:
    """Each unit at loads that take every stream to its target: the rated ones, if they do."""
    rated = {unit.name: unit for unit in found.network.units}
    loads, paths = {name: max(unit.load, 0.0) for name, unit in rated.items()}, dict(found.network.paths)
    lacking = {name: problem.stream(name).heat - load_on(path, loads) for name, path in paths.items()}
    soft = heat_kept(problem, paths, loads)
    if found.short or any(unit.load and unit.approach <= 0 for unit in rated.values()):
        closed = with_vents(problem) if soft else problem
        for most in APPROACHES:
            members = {}
            for name, unit in rated.items():
                floor = max(min(limit_of(problem, unit.hot, unit.cold), unit.approach, most), CLOSEST)
                members[name] = Member(unit.hot, unit.cold, loads[name], floor)
            short = {name: min(heat, 0.0) if name in soft else heat for name, heat in lacking.items()}
            if not isinstance(shifted := Balancer(closed, paths, members, "", soft).loads(short, ease=True), Stuck):
                break
        else:
            return None
        loads = {name: shifted[name] for name in loads}
    idle = [name for name, load in loads.items() if load <= tolerances.IDLE * problem.least_piece]
    laid = {
        name: (*without(path, idle), Unmatched(problem.stream(name).heat - load_on(path, loads)))
        for name, path in paths.items()
    }
    kept = HashTrieMap({name: network.units[name]._replace(load=loads[name]) for name in loads if name not in idle})
    served = evolve(Network(problem), units=kept).rearranged(laid, {})
    return {name: sized(served, placed) for name, placed in served.units.items()}
