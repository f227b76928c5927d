"""The area that a duty needs at a given U, zone by zone, counter-current or in 1-2 shells in series.

The shells have equal areas, so a zone has a share of the shells in proportion to its area, and the F_T of that
share. An exchanger with constant CPs therefore needs the same area however it is cut into zones.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from henwright_core.exchangers import formulas
from henwright_core.exchangers.zones import Zone
from henwright_core.maths import search

_USUAL_FT = 0.9
"""Where the search for F_T starts."""


class Surface(NamedTuple):
    """An `area` in m², at the overall coefficient `u` in kW/m²K, or with no `u` at that of the film coefficients.

    `shells` is the number of 1-2 shells in series, and None is counter-current. `fouling`, in m²K/kW, is a further
    resistance. Where only U·A is known, it stands as the area, with a `u` of 1.
    """

    area: float = 1.0
    u: float | None = None
    shells: int | None = None
    fouling: float = 0.0

    def resistance_between(self, h_hot: float, h_cold: float) -> float:
        """1/U = 1/U_clean + R_fouling, in m²K/kW, in a zone that has these film coefficients.

        >>> Surface().resistance_between(2, 2), Surface(u=0.5, fouling=2).resistance_between(2, 2)
        (1.0, 4.0)
        """
        clean: float = 1 / self.u if self.u else formulas.film_resistance(h_hot, h_cold)
        return clean + self.fouling

    def u_between(self, h_hot: float, h_cold: float) -> float:
        return 1 / self.resistance_between(h_hot, h_cold)


BY_FILMS = Surface()
BY_UA = Surface(u=1.0)
"""The area of this surface is U·A, in kW/K."""


def counter_current_area(zones: Sequence[Zone], like: Surface = BY_FILMS, floor: float = 0.0) -> float:
    """A = Σ Q / (U·LMTD) over the zones, in m², at the U of a surface. It is NaN where that U is not known.

    Every approach must be positive. A search that may try closer ones gives the `floor`, in K, that they count as.

    >>> round(counter_current_area([Zone(15000, 140, 80, 70, 100, 0.15, 0.15)]), 3)
    9241.962
    """
    area = 0.0
    for duty, hot_in, hot_out, cold_in, cold_out, h_hot, h_cold in zones:
        hot_end, cold_end = hot_in - cold_out, hot_out - cold_in
        if hot_end < floor or cold_end < floor:
            hot_end, cold_end = max(hot_end, floor), max(cold_end, floor)
        ua = formulas.area(duty, 1.0, hot_end, cold_end)
        area += ua * like.resistance_between(h_hot, h_cold)
    return area


def mean_difference(zones: Sequence[Zone]) -> float:
    """The counter-current LMTD, in K. Over several zones it is Σ Q / Σ (Q/LMTD), which gives their area at one U.

    >>> round(mean_difference([Zone(600, 100, 100, 60, 90, 1, 1), Zone(400, 100, 80, 40, 60, 1, 1)]), 3)
    26.507
    """
    if len(zones) > 1:
        return sum(zone.duty for zone in zones) / counter_current_area(zones, BY_UA)
    (zone,) = zones
    lmtd: float = formulas.lmtd(zone.hot_in - zone.cold_out, zone.hot_out - zone.cold_in)
    return lmtd


def share_used(zones: Sequence[Zone], surface: Surface) -> float:
    """Σ Q / (U·A·F_T·LMTD), which is 1 where the duty takes the whole surface. The heat may flow backwards.

    >>> share_used([Zone(1000, 100, 60, 40, 80, 1, 1)], Surface(area=200))
    0.5
    """
    used = 0.0
    for duty, hot_in, hot_out, cold_in, cold_out, h_hot, h_cold in zones:
        ua = surface.u_between(h_hot, h_cold) * surface.area
        ua = formulas.corrected_ua(ua, abs((hot_in - hot_out) / duty), abs((cold_out - cold_in) / duty), surface.shells)
        used += formulas.area(abs(duty), ua, abs(hot_in - cold_out), abs(hot_out - cold_in))
    return used


def needed_area(zones: Sequence[Zone], like: Surface) -> float:
    """A = Σ Q / (U·F_T·LMTD), in m², with the U and the shells of a surface, whose own area plays no part.

    F_T depends on the area, so it is found as the root of `share_used` − 1 between 0 and 1. The area is infinite if
    the shells cannot reach the temperatures, and NaN where U is not known. Every approach must be positive.

    >>> zones = [Zone(1400, 300, 100, 60, 200, 1, 1)]
    >>> [round(needed_area(zones, Surface(shells=shells)), 2) for shells in (None, 3, 1)]
    [42.76, 49.51, inf]
    """
    least = counter_current_area(zones, like)
    if like.shells is None or math.isnan(least):
        return least
    if share_used(zones, like._replace(area=math.inf)) >= 1:
        return math.inf
    if share_used(zones, like._replace(area=least)) <= 1:
        return least
    return least / search.root(lambda ft: share_used(zones, like._replace(area=least / ft)) - 1, 0.0, 1.0, _USUAL_FT)


def needed_ua(zones: Sequence[Zone], shells: int | None = None) -> float:
    """U·A = Σ Q / (F_T·LMTD), in kW/K, for one U throughout. It is infinite if the shells cannot do the duty."""
    return needed_area(zones, BY_UA._replace(shells=shells))


def real_shells(zones: Sequence[Zone], xp: float = formulas.XP) -> float:
    """The number of 1-2 shells in series that the zones need, before it is rounded up."""
    return sum(float(formulas.shells(*zone.terminals, xp)) for zone in zones)


def correction_factor(zones: Sequence[Zone], shells: int) -> float | None:
    """F_T in so many shells. Over several zones it is the counter-current U·A over that of the shells, if finite.

    >>> round(correction_factor([Zone(1400, 300, 100, 60, 200, 1, 1)], 3), 4)
    0.8636
    """
    if len(zones) == 1:
        return float(formulas.ft(*zones[0].terminals, shells))
    in_shells = needed_ua(zones, shells)
    return needed_ua(zones) / in_shells if math.isfinite(in_shells) else None


def enlarged(zones: Sequence[Zone], like: Surface) -> Surface:
    """The surface that the duty needs. If its shells cannot reach the temperatures, it has as many as a new one.

    >>> enlarged([Zone(1400, 300, 100, 60, 200, 1, 1)], Surface(shells=1)).shells
    3
    """
    if not math.isinf(area := needed_area(zones, like)):
        return like._replace(area=area)
    fewest = max(math.ceil(real_shells(zones)), (like.shells or 0) + 1)
    larger = (like._replace(shells=shells) for shells in count(fewest))
    return next(surface._replace(area=area) for surface in larger if math.isfinite(area := needed_area(zones, surface)))
