"""The equations of one exchanger zone, in which both sides have a constant CP, or change phase, and U is constant.

Temperatures are in °C, their differences in K, duties in kW, areas in m², and U and film coefficients in kW/m²K.
The equations are arranged to lose no digits near their singular points, so they look unlike the textbook forms.
`henwright formulas --verify` checks these very functions against the textbook forms.

Those that take `Values` work on floats and on numpy arrays alike. Rating calls the last two thousands of times, so
they take floats only. They describe each side by its slope, 1/CP in K/kW, so that a phase change is a slope of zero.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.maths.arrays import Floats

Values: TypeAlias = float | Floats

XP = 0.9
"""The usual share of the greatest possible P at which a 1-2 shell is worked."""

_TINY = 2.0**-500
"""Added to both sides of a ratio such as x / ln(1 + x), it gives the limit at 0 and changes nothing else.

It is a power of two, so that multiplying and dividing by it loses nothing.
"""


def lmtd(hot_end: Values, cold_end: Values) -> Any:
    """The log mean temperature difference, in K, from the differences at the two ends.

        LMTD = (ΔT₁ − ΔT₂) / ln(ΔT₁/ΔT₂), and ΔT₁ where the two are equal

    It holds for counter-current flow, and both differences must be positive. It comes from integrating dQ = U·ΔT·dA.

    >>> round(lmtd(40, 10), 4), lmtd(10, 10)
    (21.6404, 10.0)
    """
    gap: Any = abs(hot_end - cold_end)
    least: Any
    log1p: Any
    if isinstance(gap, np.ndarray):
        least, log1p = np.minimum(hot_end, cold_end), np.log1p
        is_crossed = not (least > 0).all()
    else:  # On a float, numpy is ten times slower.
        least, log1p = hot_end if hot_end < cold_end else cold_end, math.log1p
        is_crossed = least <= 0
    if is_crossed:
        raise HenwrightError(
            Message(
                "lmtd.not_positive", "the LMTD needs a positive temperature difference at both ends of the exchanger"
            )
        )
    excess = gap / least + _TINY
    return least * excess / log1p(excess)


def overall_u(h_hot: Values, h_cold: Values) -> Any:
    """The overall coefficient of two films in series, in kW/m²K.

        U = 1 / (1/h_hot + 1/h_cold)

    Both coefficients are for the same area, and include the wall and any fouling allowance.

    >>> overall_u(2, 2)
    1.0
    """
    return 1 / film_resistance(h_hot, h_cold)


def film_resistance(h_hot: Values, h_cold: Values) -> Any:
    """1/U of two films in series, in m²K/kW."""
    return 1 / h_hot + 1 / h_cold


def area(duty: Values, u: Values, hot_end: Values, cold_end: Values) -> Any:
    """The counter-current area, in m², from the temperature differences at the two ends, which must be positive.

        A = Q / (U·LMTD)

    >>> round(area(15000, 0.075, 40, 10), 3)
    9241.962
    """
    return duty / (u * lmtd(hot_end, cold_end))


def effectiveness(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values) -> Any:
    """The thermal effectiveness of the cold side, from 0 to 1. The hot inlet must be above the cold inlet.

        P = ΔT_cold / (T_hot,in − T_cold,in)

    >>> effectiveness(300, 100, 60, 180)
    0.5
    """
    return (cold_out - cold_in) / (hot_in - cold_in)


def capacity_ratio(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values) -> Any:
    """The ratio of the CPs, cold to hot. The cold side must not be isothermal.

        R = ΔT_hot / ΔT_cold

    >>> capacity_ratio(300, 100, 60, 160)
    2.0
    """
    return (hot_in - hot_out) / (cold_out - cold_in)


def shells(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values, xp: Values = XP) -> Any:
    """The real-valued number of 1-2 shells in series, each worked at the share X_P of its greatest possible P.

        N = ln((1 − R·P)/(1 − P)) / ln W
        W = (R + 1 + √(R²+1) − 2·R·X_P) / (R + 1 + √(R²+1) − 2·X_P)

    It holds for 0 < X_P < 1 and positive end differences. The source is Ahmad, Linnhoff and Smith (1988). Written as
    a ratio of two log means, it needs no special case for R = 1 or for an isothermal side.

    >>> round(float(shells(300, 100, 60, 200)), 3)
    2.33
    """
    fall, rise = hot_in - hot_out, cold_out - cold_in
    span = fall + rise + np.hypot(fall, rise)
    changing = span > 0
    span = span + ~changing  # Where both sides are isothermal the answer is 0, and any positive span will do.
    mean = lmtd(span - 2 * xp * fall, span - 2 * xp * rise)
    return changing * mean / (2 * xp * lmtd(hot_in - cold_out, hot_out - cold_in))


def ft(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values, count: Values) -> Any:
    """The LMTD correction factor of N = `count` equal 1-2 shells in series, from the terminal temperatures.

        F_T = y / artanh(y·tanh(x)/x)
        x = (ΔT_hot − ΔT_cold) / (2·N·LMTD),  y = √(ΔT_hot² + ΔT_cold²) / (2·N·LMTD)

    It is 1 where a side is isothermal. There must be enough shells to reach the temperatures. The source is Bowman,
    Mueller and Nagle (1940).

    >>> round(float(ft(300, 100, 60, 200, 3)), 4)
    0.8636
    """
    fall, rise = hot_in - hot_out, cold_out - cold_in
    scale = 2 * count * lmtd(hot_in - cold_out, hot_out - cold_in)
    x, y = np.abs(fall - rise) / scale + _TINY, np.hypot(fall, rise) / scale + _TINY
    isothermal = np.minimum(fall, rise) == 0
    reach = np.where(isothermal, 0.5, y * (np.tanh(x) / x))  # Any value under 1 serves where the result is not used.
    if not (reach < 1).all():
        raise HenwrightError(
            Message(
                "shells.too_few",
                "that number of 1-2 shells in series cannot reach these temperatures",
                remedy="Use more shells",
            )
        )
    return np.where(isothermal, 1.0, y / np.arctanh(reach))


def corrected_ua(ua: float, hot_slope: float, cold_slope: float, count: float | None) -> float:
    """U·A·F_T, in kW/K, where U·A is shared among N = `count` equal 1-2 shells in series. None is counter-current.

        U·A·F_T = (2·N/d)·artanh((d/s)·tanh(U·A·s / (2·N)))
        s = √(s_hot² + s_cold²),  d = s_hot − s_cold

    This is `ft` solved for a known area instead of known temperatures. It holds for any U·A, an infinite one too.

    >>> round(corrected_ua(100, 0.02, 0.01, 1), 3)
    75.572
    """
    if count is None or not hot_slope or not cold_slope:
        return ua
    both = math.hypot(hot_slope, cold_slope)
    reach = math.tanh(ua * both / (2 * count))
    share = reach * abs(hot_slope - cold_slope) / both
    if share >= 1:  # One slope is lost in the other's rounding.
        return ua
    return 2 * count * reach / both * (math.atanh(share) / share if share else 1.0)


def conductance(ua: float, hot_slope: float, cold_slope: float) -> float:
    """ε·CP_min, in kW/K: the duty of a counter-current exchanger for each K between its two inlets.

        ε·CP_min = g / (1 + g·min(s_hot, s_cold))
        g = (1 − exp(−U·A·|s_hot − s_cold|)) / |s_hot − s_cold|, and U·A where the slopes are equal

    This is the effectiveness-NTU relation, and holds for any finite U·A. For 1-2 shells, give it `corrected_ua`.

    >>> round(conductance(100, 0.02, 0.01), 3), conductance(100, 0.01, 0.01)
    (38.73, 50.0)
    """
    apart = abs(hot_slope - cold_slope)
    grown = -math.expm1(-ua * apart) / apart if apart else ua
    return grown / (1 + grown * min(hot_slope, cold_slope))
