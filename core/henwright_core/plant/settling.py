"""From a survey to a network that closes: the paths, the missing loads, and the adjustments that it took."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.text import distinct, listed, number, percent
from henwright_core.network.installed import Adjustment
from henwright_core.network.paths import Path, load_on, path_text, units_on
from henwright_core.plant.chaining import WHOLE
from henwright_core.plant.heat_curve import HeatCurve
from henwright_core.plant.ordering import heat_between, path_from
from henwright_core.plant.reconciling import Fit, Reading, Reconciler, miss
from henwright_core.plant.survey import Survey, Surveyed, UnitFault
from henwright_core.problem.problem import Problem

FIGURES = {
    "load": "duty",
    "hot_in": "hot inlet",
    "hot_out": "hot outlet",
    "cold_in": "cold inlet",
    "cold_out": "cold outlet",
}


class Settled(NamedTuple):
    """`flows` multiplies any stream that had to give way. A unit of no load is idle."""

    loads: dict[str, float]
    paths: dict[str, Path]
    flows: dict[str, float]
    adjustments: list[Adjustment]


def settle(problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float) -> Settled:
    """`given` has the paths that are known. `tolerance` is in % of a load or a flow, and in K."""
    return _Settler(problem, survey, given, tolerance).settled()


class _Settler:
    def __init__(self, problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float) -> None:
        self.problem, self.survey, self.tolerance = problem, survey, tolerance
        self.units = {unit.name: unit for unit in survey.units}
        self.streams = {stream.name: stream for stream in problem.streams}
        self.bought = {u.name for u in survey.units if not {u.hot, u.cold} <= self.streams.keys()}
        self.stated = {unit.name: unit.load for unit in survey.units if unit.load}
        # On a branch its temperatures show too much heat, so the lesser side is the nearer.
        heats = {u.name: min(self._heat_shown(u, name) for name in self._sides(u)) for u in survey.units if not u.load}
        self.shown = {name: heat for name, heat in heats.items() if heat < math.inf}
        carried: dict[str, list[Surveyed]] = {name: [] for name in self.streams}
        for unit in survey.units:
            for name in self._sides(unit):
                carried[name].append(unit)
        self.guessed = [name for name, own in carried.items() if name not in given and own]
        self.paths = {
            name: path_from(self.streams[name], own, self._known_on(name, own), self.bought)
            if name in self.guessed
            else given.get(name, ())
            for name, own in carried.items()
        }
        self.rated: dict[str, float] = {}

    def _sides(self, unit: Surveyed) -> list[str]:
        return [name for name in (unit.hot, unit.cold) if name in self.streams]

    def _heat_shown(self, unit: Surveyed, name: str) -> float:
        """What the whole of a stream would exchange between the unit's temperatures on it."""
        stream = self.streams[name]
        return heat_between(HeatCurve(stream.profile), *unit.ends(stream.kind)) or math.inf

    def _known_on(self, name: str, units: list[Surveyed]) -> dict[str, float]:
        """The loads that can show a branch on this stream: not those that came from its own temperatures."""
        others = {u.name for u in units if self.shown.get(u.name, math.inf) < WHOLE * self._heat_shown(u, name)}
        return self.stated | {unit: self.shown[unit] for unit in others}

    def _readings(self) -> Iterator[Reading]:
        """Outside a table, the temperatures beside a load and a path are only a check, which is made later."""
        for unit in self.survey.units:
            if load := unit.load or self.rated.get(unit.name):
                yield Reading(unit.name, "load", load)
            for name in self._sides(unit):
                kind, is_used = self.streams[name].kind, self.survey.tabled or not unit.load
                if is_used or (name in self.guessed and len(units_on(self.paths[name])) > 1):
                    ends = zip(("in", "out"), unit.ends(kind), strict=True)
                    yield from (Reading(unit.name, f"{kind}_{end}", t, name) for end, t in ends if t is not None)

    def _is_closed(self, name: str) -> bool:
        """Outside a table, a stream that is well short of its duty is just not fully matched."""
        path, known = self.paths[name], self.stated | self.shown | self.rated
        own = units_on(path)
        if self.survey.tabled or not own:
            return bool(own)
        if lacking := [unit for unit in own if unit not in known]:
            return bool(self.bought.intersection(own)) or not any(self._can_rate(self.units[u]) for u in lacking)
        return load_on(path, known) > self.streams[name].heat * (1 - self.tolerance / 100)

    def _can_rate(self, unit: Surveyed) -> bool:
        return unit.name not in self.bought and bool(unit.ua or unit.area)

    def _fitted(self) -> tuple[Fit, dict[Reading, float]]:
        """Loads that are given stay as they are, if they close and the temperatures bear them out."""
        known = self.stated | self.shown | self.rated
        guesses = {
            name: known.get(name) or min(self.streams[side].heat for side in self._sides(unit)) / 2
            for name, unit in self.units.items()
        }
        closed = [name for name in self.streams if self._is_closed(name)]
        reconciler = Reconciler(self.problem.streams, self.paths, guesses, list(self._readings()), closed, self.guessed)
        fit = reconciler.fit(kept=self.stated)
        outcomes = reconciler.outcomes(fit)
        if fit.flows or (not fit.unknown and any(miss(*pair) > tolerances.MEASURED for pair in outcomes.items())):
            fit = reconciler.fit()
            outcomes = reconciler.outcomes(fit)
        return fit, outcomes

    def settled(self) -> Settled:
        fit, outcomes = self._fitted()
        if fit.unknown:
            from henwright_core.plant.missing_loads import rated_loads

            self.rated = rated_loads(self.problem, self.units, fit)
            fit, outcomes = self._fitted()
        self._refuse_disagreement(fit, outcomes)
        least = 10 * self.problem.least_piece
        loads = {
            name: load if load > max(least, tolerances.SAVED * self._least_duty(name)) or name in self.stated else 0.0
            for name, load in fit.loads.items()
        }
        return Settled(loads, fit.paths, fit.flows, list(self._adjustments(fit, outcomes)))

    def _least_duty(self, unit: str) -> float:
        return min(self.streams[name].heat for name in self._sides(self.units[unit]))

    def _refuse_disagreement(self, fit: Fit, outcomes: Mapping[Reading, float]) -> None:
        limit = f"the tolerance of {number(self.tolerance)}"
        way_out = "Correct the figures, or raise --tolerance"
        for name, flow in fit.flows.items():
            if 100 * abs(flow - 1) > self.tolerance:
                unit = units_on(self.paths[name])[0]
                raise UnitFault(
                    unit,
                    f"{unit} disagrees with {name}: {listed(fit.flows)} have no heater or cooler, "
                    "and balance only if the "
                    f"duty of {name} is {percent(100 * abs(flow - 1))} off, past {limit}%. {way_out}",
                    "load",
                )
        worst = max(outcomes, key=lambda reading: miss(reading, outcomes[reading]), default=None)
        if worst is not None and miss(worst, outcomes[worst]) > self.tolerance:
            if fit.suspect is not None and miss(fit.suspect, outcomes[fit.suspect]) > self.tolerance / 2:
                raise self._disagreement(fit.suspect, outcomes[fit.suspect], f"That is past {limit}% or K. {way_out}")
            raise self._disagreement(worst, outcomes[worst], f"That is past {limit}% or K. {way_out}")
        for name, load in fit.loads.items():
            if load < -tolerances.SAVED * self._least_duty(name) or (load <= 0 and name in self.stated):
                sides = listed(self._sides(self.units[name]))
                raise UnitFault(
                    name, f"{name} disagrees with {sides}: the other figures leave it {number(load)} kW", "load"
                )

    def _disagreement(self, reading: Reading, outcome: float, way_out: str) -> UnitFault:
        known, unit = self.stated | self.shown | self.rated, self.units[reading.unit]
        off = {}
        for name in self._sides(unit):
            if self._is_closed(name) and set(units_on(self.paths[name])) <= known.keys():
                total, duty = load_on(self.paths[name], known), self.streams[name].heat
                if abs(total / duty - 1) > tolerances.TYPED:
                    way = "over" if total > duty else "under"
                    off[name] = "The units on {} carry {} kW, {way} its duty of {} kW".format(
                        name, *distinct(total, duty), way=way
                    )
                    off[name] += "; is one missing?" if total < duty * (1 - self.tolerance / 100) else "."
        measure, source = (
            "°C" if reading.stream else "kW",
            "by rating" if unit.name in self.rated and not reading.stream else "given as",
        )
        streams = listed([reading.stream] if reading.stream else off or self._sides(unit))
        inferred = [name for name in [reading.stream] if name in self.guessed and len(units_on(self.paths[name])) > 1]
        read = [f"The path of {name} was read as {path_text(self.paths[name])}." for name in inferred]
        given, found = distinct(reading.value, outcome)
        said = (
            f"{unit.name} disagrees with {streams}: its {FIGURES[reading.figure]} is {source} {given} {measure}, "
            f"and the best fit to all the figures has {found} {measure}."
        )
        return UnitFault(unit.name, " ".join([said, *off.values(), *read, way_out]), reading.figure)

    def _adjustments(self, fit: Fit, outcomes: Mapping[Reading, float]) -> Iterator[Adjustment]:
        for name, flow in fit.flows.items():
            heat = self.streams[name].heat
            yield Adjustment(name, "duty", heat * flow, "no heater or cooler could close its balance", heat)
        for name in (name for name in self.units if name not in self.stated):
            source = (
                "by rating"
                if name in self.rated
                else "from its temperatures"
                if name in self.shown
                else "from the heat balance"
            )
            yield Adjustment(name, "load", max(fit.loads[name], 0.0), source)
        for reading, outcome in outcomes.items():
            if miss(reading, outcome) > (tolerances.MEASURED if reading.stream else 100 * tolerances.FIGURE) and (
                reading.stream or reading.unit in self.stated
            ):
                yield Adjustment(reading.unit, reading.figure, outcome, "reconciled", reading.value)
