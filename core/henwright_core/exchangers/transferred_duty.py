"""The heat that one exchanger passes with its whole surface, from where its two streams enter."""

import math
from itertools import pairwise
from typing import NamedTuple

from henwright_core.exchangers.formulas import conductance, corrected_ua
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.surface import Surface, share_used
from henwright_core.exchangers.zones import Zone
from henwright_core.maths import search


class Feed(NamedTuple):
    """What enters one side: a place on a curve, and the flow as a share of the one that the curve is for."""

    curve: HeatCurve
    place: float
    flow: float

    def after(self, load: float) -> float:
        return self.place + load / self.flow

    def joints(self, load: float) -> list[float]:
        """The shares of the load at which it passes a joint."""
        shares = ((joint - self.place) * self.flow / load for joint in self.curve.joints)
        return [share for share in shares if 1e-12 < share < 1 - 1e-12]


def zones_between(hot: Feed, cold: Feed, load: float) -> list[Zone]:
    """From the hot inlet. A negative load is heat that runs backwards."""
    zones = []
    for start, end in pairwise(sorted({0.0, 1.0, *hot.joints(load), *(1 - share for share in cold.joints(load))})):
        hot_in, hot_out = hot.after(start * load), hot.after(end * load)
        cold_in, cold_out = cold.after((1 - end) * load), cold.after((1 - start) * load)
        a, b = hot.curve.stretch((hot_in + hot_out) / 2), cold.curve.stretch((cold_in + cold_out) / 2)
        zones.append(Zone((end - start) * load, a.at(hot_in), a.at(hot_out), b.at(cold_in), b.at(cold_out), a.h, b.h))
    return zones


def passed(hot: Feed, cold: Feed, surface: Surface, guess: float) -> tuple[float, float, float]:
    """The load, and its slopes against the hot and the cold place."""
    a, b = hot.curve.stretch(hot.place), cold.curve.stretch(cold.place)
    slopes = -a.slope / hot.flow, b.slope / cold.flow
    per_kelvin = conductance(corrected_ua(surface.u_between(a.h, b.h) * surface.area, *slopes, surface.shells), *slopes)
    load = per_kelvin * (a.at(hot.place) - b.at(cold.place))
    if not load or (hot.curve.stretch(hot.after(load)) is a and cold.curve.stretch(cold.after(load)) is b):
        return load, per_kelvin * a.slope, -per_kelvin * b.slope
    load = _zone_by_zone(hot, cold, surface, guess or load)
    hot_step, cold_step = (1e-7 * (abs(load) / feed.flow or feed.curve.duty) for feed in (hot, cold))
    return (
        load,
        (_zone_by_zone(hot._replace(place=hot.place + hot_step), cold, surface, load) - load) / hot_step,
        (_zone_by_zone(hot, cold._replace(place=cold.place + cold_step), surface, load) - load) / cold_step,
    )


def _zone_by_zone(hot: Feed, cold: Feed, surface: Surface, guess: float) -> float:
    if not (apart := hot.curve.at(hot.place) - cold.curve.at(cold.place)):
        return 0.0
    sign = math.copysign(1.0, apart)

    def excess(size: float) -> float:
        zones = zones_between(hot, cold, sign * size)
        if any(sign * (z.hot_in - z.cold_out) <= 0 or sign * (z.hot_out - z.cold_in) <= 0 for z in zones):
            return math.inf
        return share_used(zones, surface) - 1

    best = surface.u_between(*(max(stretch.h for stretch in feed.curve.stretches) for feed in (hot, cold)))
    return sign * search.root(excess, 0.0, 1.001 * best * surface.area * abs(apart), abs(guess))


def bypass_for(hot: Feed, cold: Feed, surface: Surface, load: float, side: str) -> float | None:
    """The share of one side that must go round for the unit to pass only `load`; None if no share would do."""

    def excess(through: float) -> float:
        own = {"hot": hot, "cold": cold}
        own[side] = own[side]._replace(flow=own[side].flow * through)
        return passed(own["hot"], own["cold"], surface, load)[0] - load

    return 1.0 if load <= 0 else None if excess(1e-9) > 0 else 1 - search.root(excess, 0.0, 1.0, 0.9)
