"""Completing and correcting an existing exchanger's data from what it does in the base case."""

import math
from collections.abc import Sequence

from attrs import evolve

from henwright_core.basics import tolerances
from henwright_core.exchangers.installed import Adjustment, Installed
from henwright_core.exchangers.surface import Surface, needed_area, needed_ua
from henwright_core.exchangers.zones import Zone, closest


def calibrated(given: Installed, name: str, zones: Sequence[Zone], *, has_utility: bool) -> Installed:
    """The data that follow from the base-case duty are filled in, and any that could not do that duty are adjusted.

    A heater or cooler is throttled, so its duty does not give its area.

    >>> calibrated(Installed(area=80), "E1", [Zone(1000, 100, 60, 40, 80, 1, 1)], has_utility=False).u
    0.625
    """
    area, u, ua, shells, adjusted = given.area, given.u, given.ua, given.shells, list(given.adjustments)
    if closest(zones)[0] <= tolerances.APPROACH:
        return given
    if math.isinf(least_ua := needed_ua(zones, shells)):
        adjusted.append(Adjustment(name, "shells", None, "too_few_shells", shells))
        shells, least_ua = None, needed_ua(zones)
    by_films = needed_area(zones, Surface(shells=shells))
    has_films = not math.isnan(by_films)
    if ua and (area or u or has_films):
        u = u or (ua / area if area else least_ua / by_films)
        area, ua = area or ua / u, None
    if area:
        if u and u * area < least_ua * (1 - tolerances.SAVED):
            adjusted.append(Adjustment(name, "u", least_ua / area, "u_too_low", u))
        u = max(u or 0.0, least_ua / area)
    elif ua or not (has_utility or u or has_films):
        if ua and ua < least_ua * (1 - tolerances.SAVED):
            adjusted.append(Adjustment(name, "ua", least_ua, "ua_too_low", ua))
        ua = max(ua or 0.0, least_ua)
    elif not has_utility:
        area = least_ua / u if u else by_films
    return evolve(given, area=area, u=u, ua=ua, shells=shells, adjustments=tuple(adjusted))
