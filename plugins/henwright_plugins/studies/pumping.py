"""The levels and load at which a heat pump saves the most, on a grand composite curve with its pockets cut off."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from henwright_plugins.studies.pockets import Points

Floats = NDArray[np.float64]
KELVIN = 273.15


def cop_of(fraction: float, condensing: Floats | float, evaporating: Floats | float) -> Floats:
    """η·T_cond/(T_cond − T_evap), in kelvin.

    >>> round(float(cop_of(0.5, 105, 15)), 2)
    2.1
    """
    return np.asarray(fraction * (condensing + KELVIN) / np.maximum(condensing - evaporating, 1e-9))


class Pump(NamedTuple):
    condensing: float
    evaporating: float
    heat: float


class Room(NamedTuple):
    """`sink` and `source` are in the pump's own temperatures. A level that is given is fixed."""

    sink: Points
    source: Points
    fraction: float
    condensing: float | None = None
    evaporating: float | None = None
    max_condensing: float = math.inf
    max_lift: float = math.inf

    def takes(self, condensing: float) -> float:
        heats, levels = np.array(self.sink).T
        return float(np.interp(condensing + 1e-12, levels, heats))

    def gives(self, evaporating: Floats | float) -> Floats:
        heats, levels = np.array(self.source).T
        return np.asarray(np.interp(1e-12 - evaporating, -levels, heats))

    def levels(self, heat: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """The least lift that gives each heat, and whether there is one."""
        heats, levels = np.array(self.sink).T
        after = heats.searchsorted(heat).clip(1, len(heats) - 1)
        share = (heat - heats[after - 1]) / np.maximum(heats[after] - heats[after - 1], 1e-300)
        high = levels[after - 1] + share * (levels[after] - levels[after - 1])
        high = high if self.condensing is None else np.full(len(heat), self.condensing)

        def is_enough(low: Floats) -> NDArray[np.bool_]:
            return np.asarray(heat * (1 - 1 / cop_of(self.fraction, high, low)) <= self.gives(low) * (1 + 1e-13))

        # Lower down there is more to take, and less is needed, so halving finds the edge. At `low` the COP is 1.
        low, above = (high + KELVIN) * (1 - self.fraction) - KELVIN, np.minimum(high, self.source[0][1])
        low = np.minimum(np.where(is_enough(above), above, low), above)
        for _ in range(60):
            middle = (low + above) / 2
            is_low = is_enough(middle)
            low, above = np.where(is_low, middle, low), np.where(is_low, above, middle)
        low = low if self.evaporating is None else np.full(len(heat), self.evaporating)
        is_within = (high <= self.max_condensing + 1e-9) & (high - low <= self.max_lift + 1e-9)
        return high, low, is_within & is_enough(low) & (cop_of(self.fraction, high, low) > 1 + 1e-9)

    def best(self, gain: float, loss: float) -> Pump | None:
        """Where heat × (gain − loss / COP) is greatest; None if no load at all will do.

        It jumps at each pocket, so the whole range is tried, and then ever closer round each of the best peaks.
        """
        most = self.takes(min(self.max_condensing, math.inf if self.condensing is None else self.condensing))
        if not most or len(self.source) < 2:
            return None

        def savings(heat: Floats) -> Floats:
            high, low, is_possible = self.levels(heat)
            return np.where(is_possible, heat * (gain - loss / cop_of(self.fraction, high, low)), -np.inf)

        corners = [heat for heat, _ in self.sink if 0 < heat < most]
        heat = np.unique(np.concatenate((corners, most * np.geomspace(1e-7, 1e-3, 9), np.linspace(0, most, 1001)[1:])))
        saved = savings(heat)
        around = np.pad(saved, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((saved >= around[:-2]) & (saved >= around[2:]) & np.isfinite(saved))
        found = []
        for peak in sorted(peaks.tolist(), key=lambda at: -saved[at])[:4]:
            near, at = heat, peak
            for _ in range(7):
                near = np.linspace(near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)], 101)
                at = int((own := savings(near)).argmax())
            is_better = own[at] > saved[peak] + 1e-11 * abs(saved[peak])
            found.append((own[at], near[at]) if is_better else (saved[peak], heat[peak]))
        if not found:
            return None
        high, low, _ = self.levels(np.array([chosen := max(found)[1]]))
        return Pump(round(float(high[0]), 11), round(float(low[0]), 11), float(chosen))
