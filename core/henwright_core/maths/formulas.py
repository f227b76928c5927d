"""The formulas of heat transfer and cost. Each takes numbers or numpy arrays.

They are written to lose no digits near their singular points, so they look unlike the textbook forms.
Temperature differences are in K, duties in kW, film coefficients in kW/m²K and areas in m².
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from henwright_core.basics.errors import HenwrightError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Floats

XP = 0.9
"""The usual share of the greatest possible P at which a 1-2 shell is worked."""

_TINY = 1e-150
"""Added to both sides of a ratio such as x / ln(1 + x), it gives the limit at 0 and changes nothing else."""


def lmtd(first: Values, second: Values) -> Any:
    """Log mean of two end differences: (ΔT₁ − ΔT₂) / ln(ΔT₁/ΔT₂), and ΔT₁ where they are equal.

    Holds for counter-current flow with constant CP and U. Both differences must be positive.

    >>> round(float(lmtd(40, 10)), 4), float(lmtd(10, 10))
    (21.6404, 10.0)
    """
    least = np.minimum(first, second)
    if not (least > 0).all():
        raise HenwrightError("the LMTD needs both end differences to be positive")
    excess = np.abs(first - second) / least + _TINY
    return least * (excess / np.log1p(excess))


def overall_u(h_hot: Values, h_cold: Values) -> Any:
    """U = 1 / (1/h_hot + 1/h_cold), with wall and fouling counted in the film coefficients.

    >>> overall_u(2, 2)
    1.0
    """
    return 1 / (1 / h_hot + 1 / h_cold)


def area(duty: Values, u: Values, hot_end: Values, cold_end: Values) -> Any:
    """A = Q / (U·LMTD), counter-current, from the temperature differences at the two ends.

    >>> round(float(area(15000, 0.075, 40, 10)), 3)
    9241.962
    """
    return duty / (u * lmtd(hot_end, cold_end))


def effectiveness(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values) -> Any:
    """P = ΔT_cold / (T_hot,in − T_cold,in).

    >>> effectiveness(300, 100, 60, 180)
    0.5
    """
    return (cold_out - cold_in) / (hot_in - cold_in)


def capacity_ratio(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values) -> Any:
    """R = ΔT_hot / ΔT_cold, where the cold side is not isothermal.

    >>> capacity_ratio(300, 100, 60, 160)
    2.0
    """
    return (hot_in - hot_out) / (cold_out - cold_in)


def shells(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values, xp: Values = XP) -> Any:
    """The real-valued number of 1-2 shells in series, N = ln((1 − R·P)/(1 − P)) / ln W.

    R = ΔT_hot/ΔT_cold, P = ΔT_cold/(T_hot,in − T_cold,in), and for 0 < X_P < 1
    W = (R + 1 + √(R²+1) − 2·R·X_P) / (R + 1 + √(R²+1) − 2·X_P), after Ahmad, Linnhoff and Smith (1988).
    As a ratio of two log means it needs no branch for R = 1 or for an isothermal side.

    >>> round(float(shells(300, 100, 60, 200)), 3)
    2.33
    """
    fall, rise = hot_in - hot_out, cold_out - cold_in
    span = fall + rise + np.hypot(fall, rise)
    changing = span > 0
    span = span + ~changing
    mean = lmtd(span - 2 * xp * fall, span - 2 * xp * rise)
    return changing * mean / (2 * xp * lmtd(hot_in - cold_out, hot_out - cold_in))


def ft(hot_in: Values, hot_out: Values, cold_in: Values, cold_out: Values, count: Values) -> Any:
    """The LMTD correction F_T for `count` 1-2 shells in series, after Bowman, Mueller and Nagle (1940).

    With x = (ΔT_hot − ΔT_cold)/(2·N·LMTD) and y = √(ΔT_hot² + ΔT_cold²)/(2·N·LMTD),
    F_T = y / artanh(y·tanh(x)/x). There must be enough shells for the duty to be possible.

    >>> round(float(ft(300, 100, 60, 200, 3)), 4)
    0.8636
    """
    fall, rise = hot_in - hot_out, cold_out - cold_in
    scale = 2 * count * lmtd(hot_in - cold_out, hot_out - cold_in)
    x, y = np.abs(fall - rise) / scale + _TINY, np.hypot(fall, rise) / scale + _TINY
    isothermal = np.minimum(fall, rise) == 0
    reach = np.where(isothermal, 0.5, y * (np.tanh(x) / x))
    if not (reach < 1).all():
        raise HenwrightError("that many 1-2 shells cannot reach these temperatures")
    return np.where(isothermal, 1.0, y / np.arctanh(reach))


def capital(total_area: Values, units: Values, a: Values, b: Values, c: Values) -> Any:
    """N·(a + b·(A/N)^c): the cost of N units that share an area evenly.

    >>> capital(40, 4, 1000, 50, 1)
    6000.0
    """
    return units * (a + b * (total_area / units) ** c)


def annual_factor(interest: Values, years: Values) -> Any:
    """i(1+i)ⁿ / ((1+i)ⁿ − 1), the share of a loan repaid each year; 1/n at no interest.

    >>> round(float(annual_factor(0.1, 5)), 5), round(float(annual_factor(0, 5)), 12)
    (0.2638, 0.2)
    """
    rate = interest + _TINY
    return rate / -np.expm1(-years * np.log1p(rate))
