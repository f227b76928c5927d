"""What a survey tells of each stream and unit: the readings to fit, the heat that they show, and what must balance."""

import math
from collections.abc import Iterator, Mapping

from henwright_core.basics import tolerances
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.network.paths import Path, load_on, units_on
from henwright_core.problem.problem import Problem
from henwright_core.survey.reconciliation import Reading, Tie
from henwright_core.survey.stream_order import NEAR_FLAT, ON_FLAT, flat_near, span_of
from henwright_core.survey.survey import Survey, Surveyed

NEARLY_COMPLETE = 0.5
"""In plain JSON, a stream with a heater or cooler is meant to be complete if it is short by no more than this %."""


class Evidence:
    """`tolerance` is in % of a load or a flow, and in K; `is_asked` if the user stated it.

    A temperature within `near` K of a phase change's may be anywhere in it. Closing the balances adds to the evidence:
    the `inferred` streams' `paths`, the `ties`, and the loads that were `unknown`, of which some are then `rated`.
    """

    def __init__(
        self, problem: Problem, survey: Survey, given: Mapping[str, Path], tolerance: float, is_asked: bool, near: float
    ) -> None:
        self.problem, self.is_tabled, self.tolerance, self.near = problem, survey.tabled, tolerance, near
        self.units = {unit.name: unit for unit in survey.units}
        self.streams = {stream.name: stream for stream in problem.streams}
        self._curves = {stream.name: HeatCurve(stream.profile) for stream in problem.streams}
        self.bought = {u.name for u in survey.units if not {u.hot, u.cold} <= self.streams.keys()}
        """The heaters and coolers."""
        self.carried: dict[str, list[Surveyed]] = {name: [] for name in self.streams}
        self._spans: dict[str, dict[str, tuple[float, float]]] = {name: {} for name in self.streams}
        for unit in survey.units:
            for stream in self.streams_of(unit.name):
                self.carried[stream].append(unit)
                if span := span_of(self._curves[stream], *unit.ends(self.streams[stream].kind), near):
                    self._spans[stream][unit.name] = span
        self.stated = {unit.name: unit.load for unit in survey.units if unit.load}
        blank = [name for name in self.units if name not in self.stated]
        self.shown = {name: heat for name in blank if (heat := self.least_shown(name)) < math.inf}
        """The loads that are not stated, as their temperatures show them."""
        self.shown_alone = {name: heat for name in blank if (heat := self.least_shown(name, is_alone=True)) < math.inf}
        """Those shown on a side where no other unit starts with the unit, as one in parallel would."""
        self.inferred = [name for name, units in self.carried.items() if name not in given and units]
        self.paths = {name: given.get(name, ()) for name in self.streams}
        self._is_plain = not (
            is_asked
            or any((u.area or u.u or u.ua) and not u.designed for u in survey.units)
            or any(self._stated_on(s.name) > s.heat * (1 + tolerances.SAVED) for s in problem.streams)
        )
        """Nothing says that these are a plant's figures, which are meant to close."""
        self.ties: list[Tie] = []
        self.unknown: list[str] = []
        self.rated: dict[str, float] = {}

    def streams_of(self, unit: str) -> list[str]:
        return [side for side in (self.units[unit].hot, self.units[unit].cold) if side in self.streams]

    def least_stream_duty(self, unit: str) -> float:
        return min(self.streams[stream].heat for stream in self.streams_of(unit))

    def _stated_on(self, stream: str) -> float:
        loads = {unit.name: unit.load or 0.0 for unit in self.carried[stream]}
        return load_on(self.paths[stream] or tuple(loads), loads)

    def heat_shown(self, unit: str, stream: str) -> float:
        """What the whole of a stream would exchange between the unit's temperatures; infinite if they do not tell."""
        first, last = self._spans[stream].get(unit, (0.0, math.inf))
        return last - first

    def least_shown(self, unit: str, *, is_alone: bool = False) -> float:
        """On a branch a unit's temperatures show too much heat, so the lesser side is the nearer."""
        streams = (stream for stream in self.streams_of(unit) if not (is_alone and self._is_beside(unit, stream)))
        return min((self.heat_shown(unit, stream) for stream in streams), default=math.inf)

    def _is_beside(self, unit: str, stream: str) -> bool:
        first, last = self._spans[stream].get(unit, (0.0, math.inf))
        others = (span for other, span in self._spans[stream].items() if other != unit)
        return any(abs(first - start) < min(last - first, end - start) / 2 for start, end in others)

    def temperatures(self, unit: str, stream: str) -> list[Reading]:
        kind = self.streams[stream].kind
        ends = zip(("in", "out"), self.units[unit].ends(kind), strict=True)
        return [Reading(unit, f"{kind}_{end}", value, stream) for end, value in ends if value is not None]

    def readings(self) -> Iterator[Reading]:
        """Outside a table, the temperatures beside a load and a path are only a check, which is made later."""
        for name, unit in self.units.items():
            if load := unit.load or self.rated.get(name):
                yield Reading(name, "load", load)
            for stream in self.streams_of(name):
                if self.is_tabled or not unit.load or (stream in self.inferred and len(self.carried[stream]) > 1):
                    yield from self.temperatures(name, stream)

    def near_phase_changes(self) -> list[Reading]:
        """The temperatures that are off a phase change's, but may be so only by noise."""
        return [
            reading
            for reading in self.readings()
            if reading.stream
            and flat_near(self._curves[reading.stream], reading.value, ON_FLAT) is None
            and flat_near(self._curves[reading.stream], reading.value, NEAR_FLAT) is not None
        ]

    def must_balance(self, stream: str) -> bool:
        """Outside a table, a stream that is well short of its duty is just not fully matched."""
        names, known = units_on(self.paths[stream]), self.stated | self.shown | self.rated
        if self.streams[stream].soft or not names:
            return False
        if self.is_tabled:
            return True
        has_utility = not self.bought.isdisjoint(names)
        if lacking := [self.units[name] for name in names if name not in known]:
            can_be_rated = any(unit.ua or unit.area for unit in lacking)
            return has_utility or not can_be_rated
        short = self.tolerance
        if self._is_plain and self.stated.keys() >= set(names):
            short = NEARLY_COMPLETE if has_utility else 100 * tolerances.SAVED
        return load_on(self.paths[stream], known) > self.streams[stream].heat * (1 - short / 100)
