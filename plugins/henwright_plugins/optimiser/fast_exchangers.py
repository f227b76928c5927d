"""The exchanger model again, for many exchangers at once. Property tests hold it to `henwright_core.exchangers`.

An exchanger has six inputs: the place of each inlet on its stream, in kW from the supply; its duty; the flow on each
side, as a share of the whole stream's; and its area. Its *figures* are the approach at each end and at each joint
between segments, and last its *capacity*: U·A·F_T·LMTD, the kW that its area could pass at those temperatures.
Their slopes against the inputs are forward differences, all taken in one pass.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from henwright_core.exchangers import formulas
from henwright_core.maths.arrays import Floats, Mask
from henwright_core.plant.balancing import CLOSEST
from henwright_plugins.optimiser.layout import SearchSpace, UnitSpec

INPUTS = 6
INLETS, LOAD, FLOWS, AREA = slice(0, 2), 2, slice(3, 5), 5
"""Where each input stands. Of a pair, the hot side is first."""
NUDGE = 1e-7
"""The step of the forward differences, as a share of each input's scale."""
CLOSEST_SIZED = 0.3
"""An approach under this share of its floor is sized as if it were at that share, so that the area stays finite."""
_NUDGES = np.vstack((np.zeros(INPUTS), np.eye(INPUTS)))[:, :, None]
"""No input nudged, and then each in turn."""
_AT_AN_END = 1e-9
"""A joint within this share of the duty from an end is that end."""
_LEAST_LOAD, _LEAST_ZONE = 1e-4, 1e-12
"""For F_T, a duty is at least this share of its scale, and a zone this share of the duty."""
_ISOTHERMAL = 1e-9
"""A side whose temperature changes by under this share of the other's is isothermal, so that F_T is 1."""
_TINY, _UNDER_ONE = 1e-100, 1 - 1e-15
"""They keep a divisor from zero, and artanh finite."""


class Performance(NamedTuple):
    """`figures` are by unit and then figure, and `slopes` by input before that. A joint may lie outside its unit."""

    figures: Floats
    slopes: Floats
    is_inside: Mask

    @property
    def approaches(self) -> Floats:
        """The least in each unit."""
        least: Floats = np.where(self.is_inside, self.figures[:, :-1], np.inf).min(axis=1)
        return least

    @property
    def capacities(self) -> Floats:
        return self.figures[:, -1]

    @property
    def capacities_per_area(self) -> Floats:
        return self.slopes[AREA, :, -1]


class FastExchangers:
    """Each attribute has an entry for each unit. `scales` are the most that the units could carry, in kW."""

    def __init__(self, space: SearchSpace, units: Sequence[UnitSpec]) -> None:
        sides = [unit.hot for unit in units] + [unit.cold for unit in units]
        stretches = space.stretches[[space.side_numbers[side] for side in sides]].reshape(2, len(units), -1, 4)
        self._start, self._slope, self._resistance = (stretches[:, :, :1, column] for column in (1, 2, 3))
        self._joints, self._slope_steps, self._resistance_steps = (stretches[:, :, 1:, column] for column in (0, 2, 3))
        self.has_joints = self._joints.size > 0
        self.is_stream = np.array([side not in space.prices for side in sides]).reshape(2, -1)
        self.duties = np.array([space.curves[side].duty for side in sides]).reshape(2, -1)
        self.scales = np.where(self.is_stream, self.duties, np.inf).min(axis=0)
        self.floors, self.installed, self._u, self.shells, by_duty = np.array(
            [(unit.floor, unit.area, unit.u, unit.shells, unit.by_duty) for unit in units], dtype=np.float64
        ).T
        self.by_duty, self._has_u = by_duty > 0, (self._u > 0) | ~np.isnan(stretches[..., 3]).any(axis=(0, 2))
        self.has_area = np.isfinite(self.installed) & (self._has_u | self.by_duty)

    def performance(self, inputs: Floats, shells: Floats | None) -> Performance:
        """`inputs` are by input and then unit. Zero shells is counter-current; with None, capacities are left out."""
        steps = NUDGE * inputs
        steps[INLETS] = steps[LOAD] = NUDGE * self.scales
        figures, is_inside = self._figures(inputs + _NUDGES * steps, shells)
        return Performance(figures[0], (figures[1:] - figures[0]) / steps[:, :, None], is_inside)

    def _figures(self, inputs: Floats, shells: Floats | None) -> tuple[Floats, Mask]:
        """The axes are the nudge, the side, the unit, and the point in it, as a share of its duty from the hot end."""
        inlets, loads = inputs[:, INLETS, :, None], inputs[:, LOAD]
        # A utility goes through its whole range, which is 1 kW long, in every unit.
        spans = np.where(self.is_stream, loads[:, None] / inputs[:, FLOWS], 1.0)[..., None]
        points = np.zeros((*loads.shape, 2 + 2 * self._joints.shape[2]))
        points[..., 1] = 1.0
        if self.has_joints:
            met = ((self._joints - inlets) / np.maximum(spans, _TINY)).clip(0.0, 1.0)
            points[..., 2:] = np.concatenate((met[:, 0], 1 - met[:, 1]), axis=-1)
        is_inside = (points[0] > _AT_AN_END) & (points[0] < 1 - _AT_AN_END)
        is_inside[:, :2] = True
        places = inlets + spans * np.stack((points, 1 - points), axis=1)
        temperatures = self._start + self._slope * places
        if self.has_joints:
            past_joints = np.maximum(places[..., None] - self._joints[:, :, None], 0.0)
            temperatures += (past_joints * self._slope_steps[:, :, None]).sum(-1)
        figures = np.zeros((*loads.shape, points.shape[2] + 1))
        figures[..., :-1] = temperatures[:, 0] - temperatures[:, 1]
        if shells is not None:
            if self.has_joints:
                order = points.argsort(axis=-1)
                points = np.take_along_axis(points, order, -1)
                places, temperatures = (np.take_along_axis(both, order[:, None], -1) for both in (places, temperatures))
            figures[..., -1] = self._capacities(np.diff(points), places, temperatures, inputs, shells)
        return figures, is_inside

    def _capacities(
        self, zones: Floats, places: Floats, temperatures: Floats, inputs: Floats, shells: Floats
    ) -> Floats:
        """`zones` are the shares of the duty between the points. A unit priced by duty has its capacity as its area."""
        closest = CLOSEST_SIZED * np.maximum(self.floors, CLOSEST)[:, None]
        apart = np.maximum(temperatures[:, 0] - temperatures[:, 1], closest)
        resistances = self._resistance[None]
        if self.has_joints:
            is_past = (places[..., 1:, None] + places[..., :-1, None]) / 2 > self._joints[:, :, None]
            resistances = resistances + (is_past * self._resistance_steps[:, :, None]).sum(-1)
        by_films = np.where(self._has_u[:, None], 1 / resistances.sum(1), 1.0)
        ua = inputs[:, AREA, :, None] * np.where(self._u[:, None] > 0, self._u[:, None], by_films)
        if shells.any():
            duties = np.maximum(zones, _LEAST_ZONE) * np.maximum(inputs[:, LOAD], _LEAST_LOAD * self.scales)[..., None]
            slopes = np.abs(np.diff(temperatures)) / duties[:, None]
            ua = corrected_uas(ua, slopes[:, 0], slopes[:, 1], shells[:, None])
        lmtd = formulas.lmtd(apart[..., :-1], apart[..., 1:])
        return np.where(self.by_duty, inputs[:, AREA], 1 / (zones / (lmtd * ua)).sum(-1))


def corrected_uas(ua: Floats, hot_slope: Floats, cold_slope: Floats, shells: Floats) -> Floats:
    """U·A·F_T, as `formulas.corrected_ua` has it; but that takes floats only, for the speed of rating."""
    both, count = np.hypot(hot_slope, cold_slope) + _TINY, np.maximum(shells, 1.0)
    reach = np.tanh(ua * both / (2 * count))
    share = (reach * np.abs(hot_slope - cold_slope) / both).clip(_TINY, _UNDER_ONE)
    is_corrected = (shells > 0) & (np.minimum(hot_slope, cold_slope) > _ISOTHERMAL * both)
    return np.where(is_corrected, 2 * count * reach / both * np.arctanh(share) / share, ua)


def rough_areas(loads: Floats, resistances: Floats | float, inlets_apart: Floats, slopes: Floats) -> Floats:
    """For screening: by the arithmetic mean of the two end differences, which is never less than their LMTD.

    `resistances` are 1/U, and `slopes` the K by which the two sides together change for each kW.
    """
    mean_differences: Floats = (inlets_apart - loads * slopes / 2).clip(CLOSEST)
    return loads * resistances / mean_differences
