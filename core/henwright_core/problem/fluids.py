"""Real fluids, through CoolProp. It is needed only to read them: what comes of it is segments."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from henwright_core.basics import checks
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import HenwrightWarning, ProblemError
from henwright_core.basics.messages import Message
from henwright_core.maths import search
from henwright_core.problem.fluid_ends import End, checked_end
from henwright_core.problem.fluid_properties import Fluid, HumidGas, Phase, Point, fluid_named

NEAR = 0.01
"""An end within so many K of saturation is at it, and takes in the whole phase change."""
CLOSE = 2.0
"""Within so many K of saturation, a rounded temperature or pressure may put an end in the wrong phase."""
IDEAL_UP_TO = 10.0
"""In bar. Beyond it a gas holds several per cent more water than Raoult's law says."""
_NO_GLIDE = 1e-6
"""Dew and bubble points within so many K are one temperature."""
_FALSE_HEAT, _STEP_WIDTH = 0.01, 1e-4
"""A phase was missed if this share of the duty is in dispute, or is taken within this share of the range."""
_MIDDLES = 0.5, 0.45, 0.55, 0.35, 0.65, 0.2, 0.8
"""The shares of an interval at which to try dividing it."""
_LEAST_HALVINGS, _MOST_HALVINGS = 4, 16
"""Of each phase's curve. At the most, the point added beyond the sag still keeps the curve on the safe side."""
_SAG_SHARE, _LEAST_SAG = 0.05, 1e-7
"""An interval is halved while it sags by half this share of its span, unless that is under so many K."""


def _warn(sentence: str) -> None:
    warnings.warn(sentence, HenwrightWarning, stacklevel=2)


assumptions: ContextVar[Callable[[str], object]] = ContextVar("assumptions", default=_warn)
"""It is told what `curve` has to assume. A reader sets it, to add that to its notes."""


class _PhasesNotFound(ProblemError):
    """CoolProp has failed, or has given states that cannot all be right."""


class _Region(IntEnum):
    LIQUID = 0
    BOILING = 1
    VAPOUR = 2
    """Or the only phase, of a fluid that does not boil."""


class _FluidState(NamedTuple):
    """States sort from cold to hot. `place` is the vapour fraction while it boils, and otherwise the temperature."""

    region: _Region
    place: float
    point: Point


class _Isobar:
    """A fluid's states at its pressure. One with a gas that never condenses has a dew point and no bubble point.

    With `by_temperature`, neither point is looked for, and CoolProp finds the phases at each temperature.
    """

    def __init__(self, name: str, pressure: float, *, by_temperature: bool = False) -> None:
        self.fluid: Fluid = fluid_named(name, pressure)
        self.called = Message("fluid.at_pressure", "{fluid} at {pressure:bar typed}", fluid=name, pressure=pressure)
        dew = None if by_temperature else self.fluid.boiling(1)
        bubble = self.fluid.boiling(0) if dew else None
        self.glide = dew[0] - bubble[0] if bubble and dew else math.inf
        if bubble and dew and (self.glide < -NEAR or dew[1] <= bubble[1]):
            bubble, dew, self.glide = None, None, math.inf
        elif bubble and dew and self.glide <= _NO_GLIDE:
            dew, self.glide = (bubble[0], dew[1]), 0.0
        self.bubble, self.dew = bubble, dew

    def unknown(self, temperature: float) -> _PhasesNotFound:
        return _PhasesNotFound(
            Message(
                "fluid.phases_not_found",
                "CoolProp cannot find the phases of {fluid} near {temperature:°C}",
                remedy="Give the stream's curve from a simulator instead",
                fluid=self.called,
                temperature=temperature,
            )
        )

    def boiling(self, vapour_fraction: float) -> _FluidState:
        if not self.dew:
            raise ProblemError(Message("fluid.does_not_boil", "{fluid} does not boil", fluid=self.called))
        point = {0.0: self.bubble, 1.0: self.dew}.get(vapour_fraction) or self.fluid.boiling(vapour_fraction)
        if not point:
            raise _PhasesNotFound(
                Message(
                    "fluid.state_not_found",
                    "CoolProp cannot find {fluid} with a vapour fraction of {fraction}",
                    fluid=self.called,
                    fraction=float(f"{vapour_fraction:.3g}"),
                )
            )
        return _FluidState(_Region.BOILING, vapour_fraction, point if self.glide else (self.dew[0], point[1]))

    def in_region(self, region: _Region, place: float) -> _FluidState:
        if region is _Region.BOILING:
            return self.boiling(place)
        phase: Phase | None = None if not self.dew else "liquid" if region is _Region.LIQUID else "gas"
        return _FluidState(region, place, self.fluid.at(place, phase))

    def at(self, temperature: float, *, is_hot_end: bool) -> _FluidState:
        if not self.dew or temperature > self.dew[0] + NEAR:
            return self.in_region(_Region.VAPOUR, temperature)
        if self.bubble and temperature < self.bubble[0] - NEAR:
            return self.in_region(_Region.LIQUID, temperature)
        widened = temperature + (NEAR if is_hot_end else -NEAR)
        if widened >= self.dew[0]:
            return self.boiling(1.0)
        if self.bubble and widened <= self.bubble[0]:
            return self.boiling(0.0)

        def is_warm_enough(vapour_fraction: float) -> bool:
            point = self.fluid.boiling(vapour_fraction)
            return point is not None and point[0] >= temperature

        found = self.boiling(search.edge(is_warm_enough, 1.0, 0.0))
        if abs(found.point[0] - temperature) > NEAR:
            raise self.unknown(temperature)
        return found._replace(point=(temperature, found.point[1]))

    def is_close(self, temperature: float) -> bool:
        """Whether a small error in this temperature could put most of the latent heat in or out."""
        return self.dew is not None and self.glide < CLOSE and -CLOSE - self.glide <= temperature - self.dew[0] <= CLOSE

    def settled(self, end: End, key: str) -> End:
        """With the temperature of its state; or with no state, if its temperature tells that well enough."""
        given, fraction = end
        if fraction is None:
            return end
        if given is not None and not self.is_close(given) and self.glide >= CLOSE:
            return End(given)
        saturated = self.boiling(fraction).point[0]
        if given is None:
            return End(saturated, fraction)
        if (fraction == 1 and given > saturated + NEAR) or (fraction == 0 and given < saturated - NEAR):
            return end._replace(vapour_fraction=None)
        if not self.is_close(given):
            raise ProblemError(
                Message(
                    "fluid.state_contradicted",
                    "{key} is {given:°C typed}, but {fluid} has a vapour fraction of {fraction} only at {saturated:°C}",
                    remedy="Correct the temperature, the pressure or the state",
                    key=key,
                    given=given,
                    fluid=self.called,
                    fraction=fraction,
                    saturated=saturated,
                )
            )
        return End(saturated, fraction)

    def outline(self, given: tuple[End, End], kind: Kind | None) -> tuple[Kind, float, float]:
        """Its kind, and the temperatures of its supply and target."""
        supply, target = self.settled(given[0], "supply"), self.settled(given[1], "target")
        first, last = (
            (self.bubble or self.boiling(1.0).point)[0] if end.temperature is None else end.temperature
            for end in (supply, target)
        )
        fractions = [0.5 if end.vapour_fraction is None else end.vapour_fraction for end in (supply, target)]
        if abs(first - last) > NEAR or fractions[0] == fractions[1]:
            return checks.kind(kind, first, last), first, last
        implied: Kind = "hot" if fractions[0] > fractions[1] else "cold"
        if kind not in (None, implied):
            raise ProblemError(
                Message(
                    "fluid.kind_contradicted",
                    "{kind:key} is {given}, but the vapour fractions make the stream {implied}",
                    given=checks.shown(kind),
                    implied=implied,
                )
            )
        return implied, first, first

    def states(self, given: tuple[End, End], kind: Kind) -> tuple[_FluidState, _FluidState]:
        """At its supply and at its target."""

        def state(end: End, *, is_hot_end: bool) -> _FluidState:
            if end.vapour_fraction is not None:
                return self.boiling(end.vapour_fraction)
            if end.temperature is None:
                return self.boiling(1.0 if is_hot_end or not self.bubble else 0.0)
            return self.at(end.temperature, is_hot_end=is_hot_end)

        supply, target = self.settled(given[0], "supply"), self.settled(given[1], "target")
        return state(supply, is_hot_end=kind == "hot"), state(target, is_hot_end=kind == "cold")


def saturation(fluid: str, pressure: float) -> tuple[float, float, float]:
    """The bubble and dew points in °C, and the latent heat in kJ/kg."""
    isobar = _Isobar(fluid, pressure)
    dew, bubble = isobar.boiling(1.0).point, isobar.boiling(0.0).point
    return bubble[0], dew[0], dew[1] - bubble[1]


def _checked(ends: tuple[object, object]) -> tuple[End, End]:
    return checked_end(ends[0], "supply"), checked_end(ends[1], "target")


def outline(fluid: str, pressure: float, ends: tuple[object, object], kind: Kind | None) -> tuple[Kind, float, float]:
    """Its kind, and its supply and target temperatures. Each end is a temperature, a state in words, or an `End`."""
    return _Isobar(fluid, pressure).outline(_checked(ends), kind)


def curve(
    fluid: str, pressure: float, flow: float, ends: tuple[object, object], kind: Kind | None, within: float
) -> tuple[Kind, list[list[Point]]]:
    """Its kind, and its °C and kW from supply to target, phase by phase.

    The points are on the safe side of the real curve, and `within` K of it.
    """
    isobar, flow, given = _Isobar(fluid, pressure), checks.positive(flow, "flow"), _checked(ends)
    kind, first, last = isobar.outline(given, kind)
    isobar.fluid.require_known_down_to(min(first, last))
    try:
        states = isobar.states(given, kind)
        runs = _runs(isobar, states, kind, within)
    except _PhasesNotFound:
        if isinstance(isobar.fluid, HumidGas) or any(end.temperature is None for end in given):
            raise
        isobar = _Isobar(fluid, pressure, by_temperature=True)
        runs = _runs(isobar, states := isobar.states(given, kind), kind, within)
    for key, end, state in zip(("supply", "target"), given, states, strict=True):
        if end.vapour_fraction is None and end.temperature is not None and isobar.is_close(end.temperature):
            assumptions.get()(_state_taken(isobar, key, end.temperature, state))
    if isinstance(isobar.fluid, HumidGas) and min(states).region is _Region.BOILING and pressure > IDEAL_UP_TO:
        assumptions.get()(
            Message(
                "fluid.raoult_approximate",
                "the condensation of water from {fluid} is calculated by Raoult's law, which is only approximate "
                "at this pressure",
                fluid=isobar.called,
            )
        )
    order = -1 if kind == "hot" else 1
    return kind, [[(temperature, flow * heat) for temperature, heat in points[::order]] for points in runs[::order]]


def _runs(isobar: _Isobar, ends: tuple[_FluidState, _FluidState], kind: Kind, within: float) -> list[list[Point]]:
    """The points of each region between the two ends, from cold to hot."""
    low, high = sorted(ends)
    if low == high:
        raise ProblemError(
            Message(
                "fluid.no_phase_change",
                "{fluid} does not change phase at {temperature:°C}",
                fluid=isobar.called,
                temperature=low.point[0],
            )
        )
    if isobar.fluid.is_mixture and isobar.dew:
        _confirm_phases(isobar, low, high)
    runs = []
    for region in map(_Region, range(low.region, high.region + 1)):
        first = low if region is low.region else _edge_of(region, isobar.boiling(float(region is _Region.VAPOUR)))
        last = high if region is high.region else _edge_of(region, isobar.boiling(float(region is _Region.BOILING)))
        if first.place < last.place:
            runs.append(_run(isobar, first, last, within, 1 if kind == "hot" else -1))
    return runs


def _confirm_phases(isobar: _Isobar, low: _FluidState, high: _FluidState) -> None:
    """A mixture's dew or bubble point may be a false root, and then a flash at each end gives another enthalpy."""
    for region, _, (temperature, enthalpy) in low, high:
        flashed = enthalpy
        if region is not _Region.BOILING and not isobar.is_close(temperature):
            with suppress(ProblemError):
                flashed = isobar.fluid.at(temperature)[1]
        if abs(flashed - enthalpy) > _FALSE_HEAT * abs(high.point[1] - low.point[1]):
            raise isobar.unknown(temperature)


def _edge_of(region: _Region, saturated: _FluidState) -> _FluidState:
    """A dew or bubble point, as the end of the region on one side of it."""
    return saturated if region is _Region.BOILING else _FluidState(region, saturated.point[0], saturated.point)


def _state_taken(isobar: _Isobar, key: str, temperature: float, state: _FluidState) -> Message:
    taken = state.region.name.lower()
    if state.region is _Region.BOILING:
        taken = {0.0: "saturated liquid", 1.0: "saturated vapour"}.get(state.place, f"{state.place:.0%} vapour")
    other = "vapour" if "liquid" in taken else "liquid"
    return Message(
        "fluid.state_assumed",
        "the {key} temperature of {given:°C typed apart} is taken as {state}, because {fluid} boils at "
        "{boiling:°C apart}",
        remedy="If another state is meant, write it in place of the temperature, such as 'saturated {other}' or "
        "'vapour fraction 0.9'",
        key=key,
        given=temperature,
        state=taken,
        fluid=isobar.called,
        boiling=isobar.boiling(0.0).point[0],
        other=other,
    )


def _run(isobar: _Isobar, first: _FluidState, last: _FluidState, within: float, sign: int) -> list[Point]:
    """The points of one region. `sign` is 1 for a hot stream, and -1 for a cold one."""
    if first.region is _Region.BOILING and not isobar.glide:
        return [first.point, last.point]
    points = [first.point, *_between(isobar, first, last, within, sign, 0)]
    if isobar.fluid.is_mixture and first.region is not _Region.BOILING:
        span, heat = last.point[0] - first.point[0], last.point[1] - first.point[1]
        for (t0, h0), (t1, h1) in pairwise(points):
            if t1 - t0 < _STEP_WIDTH * span and h1 - h0 > _FALSE_HEAT * heat:
                raise isobar.unknown(t0)
    return points


def _middle(isobar: _Isobar, first: _FluidState, last: _FluidState) -> _FluidState:
    """The state halfway between two, or one near it where CoolProp fails or strays there."""
    (t0, h0), (t1, h1) = first.point, last.point
    for share in _MIDDLES:
        with suppress(_PhasesNotFound):
            middle = isobar.in_region(first.region, first.place * (1 - share) + last.place * share)
            if h0 < middle.point[1] < h1 and t0 - NEAR <= middle.point[0] <= t1 + NEAR:
                return middle._replace(point=(min(max(middle.point[0], t0), t1), middle.point[1]))
    raise isobar.unknown((t0 + t1) / 2)


def _between(
    isobar: _Isobar, first: _FluidState, last: _FluidState, within: float, sign: int, depth: int
) -> Iterator[Point]:
    """The points after the first. Where the curve sags to the safe side of a chord, one goes well beyond that."""
    middle = _middle(isobar, first, last)
    (t0, h0), (t1, h1), (t, h) = first.point, last.point, middle.point
    sag = sign * (t0 + (t1 - t0) * (h - h0) / (h1 - h0) - t)
    allowed = max(min(within, _SAG_SHARE * (t1 - t0)) / 2, _LEAST_SAG)
    if depth < _LEAST_HALVINGS or (abs(sag) > allowed and depth < _MOST_HALVINGS):
        yield from _between(isobar, first, middle, within, sign, depth + 1)
        yield from _between(isobar, middle, last, within, sign, depth + 1)
    else:
        yield from ((min(max(t - 2 * sign * max(sag, 0.0), t0), t1), h), last.point)
