"""The duty that one exchanger transfers with its whole surface, given where its two streams enter.

The unknown is the duty Q, and the equation is Σ Q_zone / (U·A·F_T·LMTD) = 1. While neither side passes a joint
between segments, effectiveness-NTU gives Q directly. Otherwise Q is found by `search.root`, between zero and the duty
that the best U would transfer across the whole difference between the inlets. The left side rises with Q, so there
is one root, and it is always bracketed.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.exchangers.formulas import conductance, corrected_ua
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.surface import Surface, share_used
from henwright_core.exchangers.zones import Zone
from henwright_core.maths import search

_DIFFERENCE_STEP = 1e-7
"""A slope is taken by moving an inlet by this share of the duty."""
_BRACKET_MARGIN = 1.001
"""The upper bound on the duty is widened by this factor, since the root can lie right on it."""
_LEAST_FLOW = 1e-9
"""With only this share of its flow left, a side is as good as wholly bypassed."""
_USUAL_FLOW = 0.9
"""Where the search for the share that is not bypassed starts."""


class Feed(NamedTuple):
    """What enters one side: a place on a curve, and the flow as a share of the one that the curve is for."""

    curve: HeatCurve
    place: float
    flow: float

    @property
    def temperature(self) -> float:
        return self.curve.at(self.place)

    def after(self, load: float) -> float:
        return self.place + load / self.flow

    def joints(self, load: float) -> list[float]:
        """The shares of the duty at which it passes a joint."""
        shares = ((joint - self.place) * self.flow / load for joint in self.curve.joints)
        return [share for share in shares if tolerances.PIECE < share < 1 - tolerances.PIECE]


def zones_between(hot: Feed, cold: Feed, load: float) -> list[Zone]:
    """The zones of a duty, from the hot inlet. A negative duty is heat that flows backwards."""
    zones = []
    for start, end in pairwise(sorted({0.0, 1.0, *hot.joints(load), *(1 - share for share in cold.joints(load))})):
        hot_in, hot_out = hot.after(start * load), hot.after(end * load)
        cold_in, cold_out = cold.after((1 - end) * load), cold.after((1 - start) * load)
        a, b = hot.curve.stretch((hot_in + hot_out) / 2), cold.curve.stretch((cold_in + cold_out) / 2)
        zones.append(Zone((end - start) * load, a.at(hot_in), a.at(hot_out), b.at(cold_in), b.at(cold_out), a.h, b.h))
    return zones


def transferred(hot: Feed, cold: Feed, surface: Surface, guess: float) -> tuple[float, float, float]:
    """The duty in kW, and its slopes against the place of the hot inlet and of the cold one.

    >>> hot, cold = HeatCurve(((100, 60, 1000, 1),)), HeatCurve(((40, 80, 1000, 1),))
    >>> round(transferred(Feed(hot, 0, 1), Feed(cold, 0, 1), Surface(area=100), guess=0)[0], 9)
    1000.0
    """
    a, b = hot.curve.stretch(hot.place), cold.curve.stretch(cold.place)
    slopes = -a.slope / hot.flow, b.slope / cold.flow
    per_kelvin = conductance(corrected_ua(surface.u_between(a.h, b.h) * surface.area, *slopes, surface.shells), *slopes)
    load = per_kelvin * (a.at(hot.place) - b.at(cold.place))
    if not load or (hot.curve.stretch(hot.after(load)) is a and cold.curve.stretch(cold.after(load)) is b):
        return load, per_kelvin * a.slope, -per_kelvin * b.slope
    load = _zone_by_zone(hot, cold, surface, guess or load)
    hot_step, cold_step = (_DIFFERENCE_STEP * (abs(load) / feed.flow or feed.curve.duty) for feed in (hot, cold))
    return (
        load,
        (_zone_by_zone(hot._replace(place=hot.place + hot_step), cold, surface, load) - load) / hot_step,
        (_zone_by_zone(hot, cold._replace(place=cold.place + cold_step), surface, load) - load) / cold_step,
    )


def _zone_by_zone(hot: Feed, cold: Feed, surface: Surface, guess: float) -> float:
    if not (apart := hot.temperature - cold.temperature):
        return 0.0
    sign = math.copysign(1.0, apart)

    def excess(size: float) -> float:
        zones = zones_between(hot, cold, sign * size)
        if any(sign * (z.hot_in - z.cold_out) <= 0 or sign * (z.hot_out - z.cold_in) <= 0 for z in zones):
            return math.inf
        return share_used(zones, surface) - 1

    best_u = surface.u_between(*(max(stretch.h for stretch in feed.curve.stretches) for feed in (hot, cold)))
    return sign * search.root(excess, 0.0, _BRACKET_MARGIN * best_u * surface.area * abs(apart), abs(guess))


def bypass_for(hot: Feed, cold: Feed, surface: Surface, load: float, side: str) -> float | None:
    """The share of one side to bypass, so that the exchanger transfers only `load`. None if no share would do."""

    def excess(through: float) -> float:
        if side == "hot":
            return transferred(hot._replace(flow=hot.flow * through), cold, surface, load)[0] - load
        return transferred(hot, cold._replace(flow=cold.flow * through), surface, load)[0] - load

    if load <= 0:
        return 1.0
    return None if excess(_LEAST_FLOW) > 0 else 1 - search.root(excess, 0.0, 1.0, _USUAL_FLOW)
