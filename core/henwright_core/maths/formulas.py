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
