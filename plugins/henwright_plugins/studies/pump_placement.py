"""The levels and load at which a heat pump saves the most, on a grand composite curve with its pockets cut off.

Variable: the heat that the condenser gives. It condenses at the lowest level at which the process takes that much, and
evaporates at the highest at which the process gives what it then needs, which bisection finds.
Objective: the greatest heat × (gain − loss / COP).
Constraints: a COP over 1, the limits on the lift and the condensing temperature, and any level that is fixed.

The saving jumps at each pocket, so no smooth minimiser will do: a grid covers the whole range, and is made finer round
its best peaks a fixed number of times.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from henwright_plugins.studies.numerics import SAME_FIGURE, SAME_TEMPERATURE, Floats
from henwright_plugins.studies.pockets import Points


class HeatGrid(NamedTuple):
    """The search for the best heat, in shares of the most that the process takes."""

    points: int = 1000
    small: tuple[float, float, int] = 1e-7, 1e-3, 9
    """Under the first of those points, so many more run from one share to the other by equal ratios."""
    peaks: int = 4
    zooms: int = 7
    zoom_points: int = 101
    least_gain: float = 1e-11
    """The share by which a finer point must beat its peak, which may be a corner of the curve."""
    halvings: int = 60
    """For the evaporating temperature."""


GRID = HeatGrid()
ABSOLUTE_ZERO = -273.15
PAST_A_STEP = 1e-12
"""A level is moved by so many K, to count all of a phase change that lies on it."""
HEAT_ROUNDING = 1e-13
"""The evaporator may take this share more than the process gives."""
LEVEL_DECIMALS = 11


def cop_of(fraction: float, condensing: Floats | float, evaporating: Floats | float) -> Floats:
    """η·T_cond/(T_cond − T_evap), in kelvin.

    >>> round(float(cop_of(0.5, 105, 15)), 2)
    2.1
    """
    lift = np.maximum(condensing - evaporating, SAME_TEMPERATURE)
    return np.asarray(fraction * (condensing - ABSOLUTE_ZERO) / lift)


class Pump(NamedTuple):
    condensing: float
    evaporating: float
    heat: float


class Placement(NamedTuple):
    """`sink` and `source` are in the pump's own temperatures. A level that is given is fixed."""

    sink: Points
    source: Points
    fraction: float
    condensing: float | None = None
    evaporating: float | None = None
    max_condensing: float = math.inf
    max_lift: float = math.inf

    def takes(self, condensing: float) -> float:
        """The most heat that the process takes from a condenser at this level."""
        heats, levels = np.array(self.sink).T
        return float(np.interp(condensing + PAST_A_STEP, levels, heats))

    def gives(self, evaporating: Floats | float) -> Floats:
        heats, levels = np.array(self.source).T
        return np.asarray(np.interp(PAST_A_STEP - evaporating, -levels, heats))

    def levels(self, heat: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """The least lift that gives each heat, and whether there is one."""
        heats, levels = np.array(self.sink).T
        after = heats.searchsorted(heat).clip(1, len(heats) - 1)
        share = (heat - heats[after - 1]) / np.maximum(heats[after] - heats[after - 1], np.finfo(float).tiny)
        high = levels[after - 1] + share * (levels[after] - levels[after - 1])
        high = high if self.condensing is None else np.full(len(heat), self.condensing)

        def is_enough(low: Floats) -> NDArray[np.bool_]:
            taken = heat * (1 - 1 / cop_of(self.fraction, high, low))
            return taken <= self.gives(low) * (1 + HEAT_ROUNDING)

        # Lower down there is more to take, and less is needed, so halving finds the edge. At `low` the COP is 1.
        low, above = (high - ABSOLUTE_ZERO) * (1 - self.fraction) + ABSOLUTE_ZERO, np.minimum(high, self.source[0][1])
        low = np.minimum(np.where(is_enough(above), above, low), above)
        for _ in range(GRID.halvings):
            middle = (low + above) / 2
            is_low = is_enough(middle)
            low, above = np.where(is_low, middle, low), np.where(is_low, above, middle)
        low = low if self.evaporating is None else np.full(len(heat), self.evaporating)
        is_possible = is_enough(low) & (cop_of(self.fraction, high, low) > 1 + SAME_FIGURE)
        is_possible &= high <= self.max_condensing + SAME_TEMPERATURE
        return high, low, is_possible & (high - low <= self.max_lift + SAME_TEMPERATURE)

    def best(self, gain: float, loss: float) -> Pump | None:
        """Where heat × (gain − loss / COP) is greatest; None if no load at all will do."""
        most = self.takes(min(self.max_condensing, math.inf if self.condensing is None else self.condensing))
        if not most or len(self.source) < 2:
            return None

        def savings(heat: Floats) -> Floats:
            high, low, is_possible = self.levels(heat)
            return np.where(is_possible, heat * (gain - loss / cop_of(self.fraction, high, low)), -np.inf)

        corners = [heat for heat, _ in self.sink if 0 < heat < most]
        grid = np.append(np.geomspace(*GRID.small) * most, np.linspace(0, most, GRID.points + 1)[1:])
        heat = np.unique(np.append(corners, grid))
        saved = savings(heat)
        around = np.pad(saved, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((saved >= around[:-2]) & (saved >= around[2:]) & np.isfinite(saved))
        found = []
        for peak in sorted(peaks.tolist(), key=lambda at: -saved[at])[: GRID.peaks]:
            near, at = heat, peak
            for _ in range(GRID.zooms):
                near = np.linspace(near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)], GRID.zoom_points)
                at = int((finer := savings(near)).argmax())
            is_better = finer[at] > saved[peak] + GRID.least_gain * abs(saved[peak])
            found.append((finer[at], near[at]) if is_better else (saved[peak], heat[peak]))
        if not found:
            return None
        high, low, _ = self.levels(np.array([chosen := max(found)[1]]))
        return Pump(round(float(high[0]), LEVEL_DECIMALS), round(float(low[0]), LEVEL_DECIMALS), float(chosen))
