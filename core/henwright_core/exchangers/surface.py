"""The area that a duty needs at a unit's own U, zone by zone, counter-current or in 1-2 shells.

Each shell has the same area, so a zone has a share of the shells in proportion to its area, and the F_T of that
share. A straight unit therefore needs the same area however it is cut into zones.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from attrs import evolve

from henwright_core.basics import tolerances
from henwright_core.exchangers.installed import Adjustment, Installed
from henwright_core.exchangers.zones import Zone, closest
from henwright_core.maths import formulas, search
from henwright_core.maths.transfer import corrected, log_mean


class Surface(NamedTuple):
    """With no `u` it has that of the films. `fouling`, in m²K/kW, is a resistance on top of either."""

    area: float
    u: float | None = None
    shells: int | None = None
    fouling: float = 0.0

    def u_between(self, h_hot: float, h_cold: float) -> float:
        return 1 / ((1 / self.u if self.u else 1 / h_hot + 1 / h_cold) + self.fouling)


def _lmtd(zone: Zone) -> float:
    return log_mean(abs(zone.hot_in - zone.cold_out), abs(zone.hot_out - zone.cold_in))


def mean_difference(zones: Sequence[Zone]) -> float:
    """The counter-current LMTD; over several zones, the one that gives the same area at one U."""
    return _lmtd(zones[0]) if len(zones) == 1 else sum(z.duty for z in zones) / sum(z.duty / _lmtd(z) for z in zones)


def share_used(zones: Sequence[Zone], surface: Surface) -> float:
    """Σ Q / (U·A·F_T·LMTD), which is 1 where the duty takes the whole surface."""
    used = 0.0
    for zone in zones:
        slopes = abs((zone.hot_in - zone.hot_out) / zone.duty), abs((zone.cold_out - zone.cold_in) / zone.duty)
        ua = surface.u_between(zone.h_hot, zone.h_cold) * surface.area
        used += abs(zone.duty) / (_lmtd(zone) * corrected(ua, *slopes, surface.shells))
    return used


def needed_area(zones: Sequence[Zone], like: Surface) -> float:
    """The area of such a surface: infinite if its shells cannot reach the temperatures, and NaN with no U."""
    least = share_used(zones, like._replace(area=1.0, shells=None))
    if like.shells is None or math.isnan(least):
        return least
    if share_used(zones, like._replace(area=math.inf)) >= 1:
        return math.inf
    if share_used(zones, like._replace(area=least)) <= 1:
        return least
    return least / search.root(lambda ft: share_used(zones, like._replace(area=least / ft)) - 1, 0.0, 1.0, 0.9)


def enlarged(zones: Sequence[Zone], like: Surface) -> Surface:
    """The surface that the duty needs. Where its shells could not reach, it has as many as a new unit would."""
    if math.isinf(area := needed_area(zones, like)):
        usual = math.ceil(sum(float(formulas.shells(*zone[1:5])) for zone in zones))
        more = (like._replace(shells=shells) for shells in count(max(usual, (like.shells or 0) + 1)))
        return next(own._replace(area=area) for own in more if math.isfinite(area := needed_area(zones, own)))
    return like._replace(area=area)


def as_built(given: Installed, name: str, zones: Sequence[Zone], *, has_utility: bool) -> Installed:
    """What is given of a unit, with what follows from today's duty, so that it can do that duty as it stands."""
    area, u, ua, shells, adjusted = given.area, given.u, given.ua, given.shells, list(given.adjustments)
    if closest(zones)[0] <= tolerances.APPROACH:
        return given
    if math.isinf(least_ua := needed_area(zones, Surface(1.0, 1.0, shells))):
        adjusted.append(Adjustment(name, "shells", None, "they cannot reach its temperatures: counter-current", shells))
        shells, least_ua = None, needed_area(zones, Surface(1.0, 1.0))
    by_films = needed_area(zones, Surface(1.0, None, shells))
    if ua and (area or u or not math.isnan(by_films)):
        u = u or (ua / area if area else least_ua / by_films)
        area, ua = area or ua / u, None
    if area:
        if u and u * area < least_ua * (1 - tolerances.SAVED):
            adjusted.append(Adjustment(name, "u", least_ua / area, "the U given could not do today's load", u))
        u = max(u or 0.0, least_ua / area)
    elif ua or not (has_utility or u or not math.isnan(by_films)):
        if ua and ua < least_ua * (1 - tolerances.SAVED):
            adjusted.append(Adjustment(name, "ua", least_ua, "the UA given could not do today's load", ua))
        ua = max(ua or 0.0, least_ua)
    elif not has_utility:
        area = least_ua / u if u else by_films
    return evolve(given, area=area, u=u, ua=ua, shells=shells, adjustments=tuple(adjusted))
