"""From a survey to a network that closes: the paths, the missing loads, and the adjustments that it took."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import distinct, listed, number, percent
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.installed import Adjustment
from henwright_core.network.paths import Path, load_on, path_text, splits_in, units_on
from henwright_core.problem.problem import Problem
from henwright_core.survey.reconciliation import Fit, Reading, Reconciler, Tie, miss
from henwright_core.survey.stream_order import NEAR_FLAT, ON_FLAT, flat_near, how_to_order, paths_from, span_of
from henwright_core.survey.survey import Survey, Surveyed, UnitFault
from henwright_core.survey.topology_inference import WHOLE

FIGURES = {
    "load": "duty",
    "hot_in": "hot inlet",
    "hot_out": "hot outlet",
    "cold_in": "cold inlet",
    "cold_out": "cold outlet",
}
SLIP = 0.5
"""In plain JSON, a stream with a heater or cooler is meant to be complete if it is short by no more than this %."""


class Settled(NamedTuple):
    """`flows` multiplies any stream that had to give way. A unit of no load is idle."""

    loads: dict[str, float]
    paths: dict[str, Path]
    flows: dict[str, float]
    adjustments: list[Adjustment]
    warnings: list[str]


def settle(
    problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float, *, is_asked: bool = False
) -> Settled:
    """`given` has the paths that are known. `tolerance` is in % of a load or a flow, and in K; `is_asked` if stated.

    Temperatures are taken as measured; and if that fails, as exact enough to tell what noise would hide.
    """
    settler = _Settler(problem, survey, given, tolerance, is_asked, NEAR_FLAT)
    try:
        return settler.settled()
    except ProblemError:
        if settler.ties or settler.near_flats():
            with suppress(ProblemError):
                settled = _Settler(problem, survey, given, tolerance, is_asked, ON_FLAT).settled()
                return settled._replace(warnings=[*settler.said_of_flats(), *settled.warnings])
        settler.refuse_slips()
        raise


def _quoted(reading: Reading) -> str:
    return f"{reading.unit}'s {FIGURES[reading.figure]} of {number(reading.value)} °C"


class _Settler:
    def __init__(
        self, problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float, is_asked: bool, near: float
    ) -> None:
        self.problem, self.survey, self.tolerance, self.near = problem, survey, tolerance, near
        self.units = {unit.name: unit for unit in survey.units}
        self.streams = {stream.name: stream for stream in problem.streams}
        self.curves = {stream.name: HeatCurve(stream.profile) for stream in problem.streams}
        self.bought = {u.name for u in survey.units if not {u.hot, u.cold} <= self.streams.keys()}
        self.stated = {unit.name: unit.load for unit in survey.units if unit.load}
        self.carried: dict[str, list[Surveyed]] = {name: [] for name in self.streams}
        self.spans: dict[str, dict[str, tuple[float, float]]] = {name: {} for name in self.streams}
        for unit in survey.units:
            for name in self._sides(unit):
                self.carried[name].append(unit)
                if span := span_of(self.curves[name], *unit.ends(self.streams[name].kind), near):
                    self.spans[name][unit.name] = span
        # On a branch its temperatures show too much heat, so the lesser side is the nearer.
        blank = [unit for unit in survey.units if not unit.load]
        self.shown = {u.name: heat for u in blank if (heat := self._least_shown(u)) < math.inf}
        self.alone = {u.name: heat for u in blank if (heat := self._least_shown(u, is_alone=True)) < math.inf}
        """What is shown on a side where no other unit starts with it, as one in parallel would."""
        self.guessed = [name for name, own in self.carried.items() if name not in given and own]
        self.paths = {name: given.get(name, ()) for name in self.streams}
        self.is_plain = not (
            is_asked
            or any((u.area or u.u or u.ua) and not u.designed for u in survey.units)
            or any(self._stated_on(name) > own.heat * (1 + tolerances.SAVED) for name, own in self.streams.items())
        )
        """Nothing says that these are a plant's figures, which are meant to close."""
        self.rated: dict[str, float] = {}
        self.ties: list[Tie] = []
        self.unknown: list[str] = []

    def _sides(self, unit: Surveyed) -> list[str]:
        return [name for name in (unit.hot, unit.cold) if name in self.streams]

    def _stated_on(self, name: str) -> float:
        loads = {unit.name: unit.load or 0.0 for unit in self.carried[name]}
        return load_on(self.paths[name] or tuple(loads), loads)

    def _heat_shown(self, unit: Surveyed, name: str) -> float:
        """What the whole of a stream would exchange between the unit's temperatures on it."""
        first, last = self.spans[name].get(unit.name, (0.0, math.inf))
        return last - first

    def _least_shown(self, unit: Surveyed, *, is_alone: bool = False) -> float:
        sides = (name for name in self._sides(unit) if not (is_alone and self._is_beside(unit.name, name)))
        return min((self._heat_shown(unit, name) for name in sides), default=math.inf)

    def _is_beside(self, unit: str, name: str) -> bool:
        first, last = self.spans[name].get(unit, (0.0, math.inf))
        others = (span for other, span in self.spans[name].items() if other != unit)
        return any(abs(first - a) < min(last - first, b - a) / 2 for a, b in others)

    def _path_of(self, name: str) -> Path:
        """The loads that can show a branch on a stream are not those that came from its own temperatures."""
        stream, units = self.streams[name], self.carried[name]
        loads = {u.name: u.load for u in units if u.load} | {
            u.name: self.alone[u.name]
            for u in units
            if self.alone.get(u.name, math.inf) < WHOLE * self._heat_shown(u, name)
        }
        paths = paths_from(stream, units, loads, self.bought)
        if len(paths) == 1:
            return paths[0]
        guesses = {u.name: loads.get(u.name) or self.shown.get(u.name, stream.heat / len(units)) for u in units}
        readings = [Reading(unit, "load", load) for unit, load in loads.items()]
        readings += [reading for unit in units for reading in self._temperatures(unit, name)]

        def score(path: Path) -> float:
            closed = [name] * (self.survey.tabled and not stream.soft)
            return round(Reconciler([stream], {name: path}, guesses, readings, closed, [name], self.near).score(), 3)

        return min(paths, key=score)

    def _temperatures(self, unit: Surveyed, name: str) -> list[Reading]:
        kind = self.streams[name].kind
        ends = zip(("in", "out"), unit.ends(kind), strict=True)
        return [Reading(unit.name, f"{kind}_{end}", t, name) for end, t in ends if t is not None]

    def _readings(self) -> Iterator[Reading]:
        """Outside a table, the temperatures beside a load and a path are only a check, which is made later."""
        for unit in self.survey.units:
            if load := unit.load or self.rated.get(unit.name):
                yield Reading(unit.name, "load", load)
            for name in self._sides(unit):
                if self.survey.tabled or not unit.load or (name in self.guessed and len(self.carried[name]) > 1):
                    yield from self._temperatures(unit, name)

    def near_flats(self) -> list[Reading]:
        """The temperatures that are off a phase change's, but may be so only by noise."""
        return [
            own
            for own in self._readings()
            if own.stream
            and flat_near(self.curves[own.stream], own.value, ON_FLAT) is None
            and flat_near(self.curves[own.stream], own.value, NEAR_FLAT) is not None
        ]

    def _is_closed(self, name: str) -> bool:
        """Outside a table, a stream that is well short of its duty is just not fully matched."""
        path, known = self.paths[name], self.stated | self.shown | self.rated
        own = units_on(path)
        if self.problem.stream(name).soft:
            return False
        if self.survey.tabled or not own:
            return bool(own)
        if lacking := [unit for unit in own if unit not in known]:
            return bool(self.bought.intersection(own)) or not any(self._can_rate(self.units[u]) for u in lacking)
        short = self.tolerance
        if self.is_plain and self.stated.keys() >= set(own):
            short = SLIP if self.bought.intersection(own) else 100 * tolerances.SAVED
        return load_on(path, known) > self.streams[name].heat * (1 - short / 100)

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
        readings = list(self._readings())
        reconciler = Reconciler(self.problem.streams, self.paths, guesses, readings, closed, self.guessed, self.near)
        fit = reconciler.fit(self.stated, self.ties)
        outcomes = reconciler.outcomes(fit)
        if fit.flows or (not fit.unknown and any(miss(*pair) > tolerances.MEASURED for pair in outcomes.items())):
            fit = reconciler.fit((), self.ties)
            outcomes = reconciler.outcomes(fit)
        if fit.ties != self.ties:
            self.ties = fit.ties
            return self._fitted()
        return fit, outcomes

    def settled(self) -> Settled:
        self.paths |= {name: self._path_of(name) for name in self.guessed}
        blank = self.units.keys() - self.stated.keys() - self.alone.keys()
        if len(blank) > 1 and self.near > ON_FLAT:
            from henwright_core.survey.missing_loads import ties_on

            self.ties = list(ties_on(self.problem, self.units, (self.paths[name] for name in self.guessed), blank))
        fit, outcomes = self._fitted()
        if fit.unknown:
            from henwright_core.survey.missing_loads import rated_loads

            self.unknown = fit.unknown
            self.rated = rated_loads(self.problem, self.units, fit)
            self.ties = [tie for tie in self.ties if not {tie.unit, tie.beside} <= self.rated.keys()]
            fit, outcomes = self._fitted()
        self._refuse_disagreement(fit, outcomes)
        least = 10 * self.problem.least_piece
        loads = {
            name: load if load > max(least, tolerances.SAVED * self._least_duty(name)) or name in self.stated else 0.0
            for name, load in fit.loads.items()
        }
        return Settled(loads, fit.paths, fit.flows, list(self._adjustments(fit, outcomes)), list(self._guesses(fit)))

    def _guesses(self, fit: Fit) -> Iterator[str]:
        """What was inferred that the plant's owners should check."""
        for first, by in dict.fromkeys((tie.beside, tie.by) for tie in self.ties if not tie.by):
            names = [first, *(tie.unit for tie in self.ties if (tie.beside, tie.by) == (first, by))]
            yield (
                f"the temperatures leave open how {listed(names)} share their load in parallel, so taking equal "
                "shares; to state it, give their duties, or the area and U of each"
            )
        for name in self.guessed:
            for split in splits_in(fit.paths[name]):
                share, units = sum(b.fraction for b in split.split if not b.path), units_on((split,))
                if share > tolerances.TYPED:
                    lasts = (self.units[unit] for branch in split.split for unit in units_on(branch.path)[-1:])
                    shown = listed(_quoted(own) for unit in lasts for own in self._temperatures(unit, name)[-1:])
                    yield (
                        f"taking {percent(100 * share)} of {name} to bypass {listed(units)}, since the load would not "
                        f"bring the whole stream to {shown}; if there is no bypass, check the temperatures and duty"
                    )

    def said_of_flats(self) -> Iterator[str]:
        """For when the temperatures near a phase change have been taken as exact."""
        if resting := [own for own in self.near_flats() if own.unit in self.unknown]:
            yield (
                f"taking {listed(map(_quoted, resting))} as exact, though so near a phase change a small error moves "
                f"much load; give the duty of {resting[0].unit} to be sure"
            )

    def refuse_slips(self) -> None:
        """The slips that spoil a whole fit are better named than the figure that fits worst."""
        for own in (own for own in self._readings() if own.figure.endswith("_in")):
            kind = self.streams[own.stream].kind
            outlet = self.units[own.unit].ends(kind)[1]
            if outlet is not None and (outlet - own.value) * (1 if kind == "hot" else -1) > self.tolerance:
                message = (
                    f"the {kind} inlet and outlet of {own.unit} look swapped: {own.stream} would "
                    f"{'warm' if kind == 'hot' else 'cool'} from {number(own.value)} to {number(outlet)} °C"
                )
                raise UnitFault(own.unit, message, own.figure) from None
        short = {}
        for name, units in self.carried.items() if self.survey.tabled else ():
            duty, total = self.streams[name].heat, sum(u.load or self._least_shown(u) for u in units)
            # If a duty is typed too low, the unit's temperatures show the rest.
            shown = sum(heat if (heat := self._least_shown(u)) < math.inf else u.load or heat for u in units)
            if units and total < duty * (1 - self.tolerance / 100) and shown < (total + duty) / 2:
                short[name] = "the units on {} carry {} kW, under its duty of {} kW".format(
                    name, *distinct(total, duty)
                )
        if short:
            raise ProblemError(
                f"{', and '.join(short.values())}; is one missing? Every exchanger, heater and cooler needs a row"
            ) from None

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
        known, unit = self.stated | self.alone | self.rated, self.units[reading.unit]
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
        read = [
            f"The path of {name} was read as {path_text(self.paths[name])}. If that is wrong, the temperatures may "
            f"leave the order open: {how_to_order(self.streams[name])}."
            for name in inferred
        ]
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
        shared = {
            name: f"shared by {tie.by}" if tie.by else "shared equally"
            for tie in self.ties
            for name in (tie.unit, tie.beside)
        }
        for name in (name for name in self.units if name not in self.stated):
            source = (
                "by rating"
                if name in self.rated
                else "from its temperatures"
                if name in self.shown
                else "from the heat balance"
            )
            yield Adjustment(name, "load", max(fit.loads[name], 0.0), shared.get(name, source))
        for reading, outcome in outcomes.items():
            if miss(reading, outcome) > (tolerances.MEASURED if reading.stream else 100 * tolerances.FIGURE) and (
                reading.stream or reading.unit in self.stated
            ):
                yield Adjustment(reading.unit, reading.figure, outcome, "reconciled", reading.value)
