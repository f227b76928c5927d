"""The studies' own tolerances and array types, since they use nothing of the core's that another plugin could not."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SAME_TEMPERATURE = 1e-9
"""Temperatures closer than this, in K, are one temperature."""
SAME_FIGURE = 1e-9
"""Two figures that differ by less than this share of their size are equal."""
