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
