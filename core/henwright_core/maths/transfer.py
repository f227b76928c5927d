"""What a surface passes. These take plain floats, for rating calls them thousands of times.

A slope is a side's change of temperature for each kW, 1/CP, so that a phase change is just a slope of zero.
"""

import math


def log_mean(first: float, second: float) -> float:
    """As `formulas.lmtd`, for two positive end differences.

    >>> round(log_mean(40, 10), 4), log_mean(10, 10)
    (21.6404, 10)
    """
    least = min(first, second)
    excess = abs(first - second) / least
    return least * excess / math.log1p(excess) if excess else least


def corrected(ua: float, hot_slope: float, cold_slope: float, shells: float | None) -> float:
    """U·A·F_T, in kW/K, of a surface that is shared among so many 1-2 shells in series; None is counter-current.

    With s = √(s_hot² + s_cold²) and d = s_hot − s_cold, it is (2N/d)·artanh((d/s)·tanh(UA·s/2N)). This is the
    F_T of Bowman, Mueller and Nagle (1940), written for a known area instead of known temperatures.

    >>> round(corrected(100, 0.02, 0.01, 1), 3)
    75.572
    """
    if shells is None or not hot_slope or not cold_slope:
        return ua
    both = math.hypot(hot_slope, cold_slope)
    reach = math.tanh(ua * both / (2 * shells))
    share = reach * abs(hot_slope - cold_slope) / both
    if share >= 1:  # One slope is lost in the other's rounding.
        return ua
    return 2 * shells * reach / both * (math.atanh(share) / share if share else 1.0)


def conductance(ua: float, hot_slope: float, cold_slope: float) -> float:
    """ε·CP_min, the kW that a counter-current unit passes for each K between its two inlets.

    With g = (1 − exp(−UA·|s_hot − s_cold|)) / |s_hot − s_cold|, it is g / (1 + g·min(s_hot, s_cold)).

    >>> round(conductance(100, 0.02, 0.01), 3), conductance(100, 0.01, 0.01)
    (38.73, 50.0)
    """
    apart = abs(hot_slope - cold_slope)
    grown = -math.expm1(-ua * apart) / apart if apart else ua
    return grown / (1 + grown * min(hot_slope, cold_slope))
