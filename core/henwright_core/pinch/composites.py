"""Composite curves, and the enthalpy intervals between a balanced pair of them."""

from functools import cached_property

import numpy as np

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.exchangers import formulas
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.pinch.ladder import Ladder, expand

NO_RESISTANCE, NO_AREA = 1e-100, 1e-50
"""The first stands for zero, to be divided by, where a utility's units have no area. It gives less than the second."""
SHARE_DECIMALS = 12
"""The share of an interval that has area is rounded, so that none and all are exact."""


class Composite:
    """Some rows of the cascade as one curve. Heat is counted from its hot end."""

    def __init__(self, rows: Indices, high: Floats, low: Floats, duty: Floats) -> None:
        self.rows = rows
        self.duty = duty[rows]
        self.ladder = Ladder(high[rows], low[rows])
        self.cells = self.ladder.cells(self.duty)
        self.heat: Floats = np.concatenate(([0.0], self.cells.cumsum()))
        self.temperature: Floats = self.ladder.rungs.repeat(2)

    def cell_at(self, heat: Floats) -> Indices:
        return self.heat[1:-1].searchsorted(heat)

    def temperature_at(self, heat: Floats, cell: Indices) -> Floats:
        share = np.minimum(np.maximum((heat - self.heat[cell]) / self.cells[cell], 0.0), 1.0)
        top = self.temperature[cell]
        temperatures: Floats = top + (self.temperature[cell + 1] - top) * share
        return temperatures

    def mean(self, values: Floats, cell: Indices) -> Floats:
        """The mean in each cell, by duty, of a value that every row of the cascade has."""
        means: Floats = self.ladder.cells(self.duty * values[self.rows])[cell] / self.cells[cell]
        return means

    def shares(self, cell: Indices) -> tuple[Indices, Indices, Floats]:
        """For cells in rising order: each one's place in `cell`, with each row in it and that row's share of it."""
        ladder = self.ladder
        member, at = expand(cell.searchsorted(ladder.first), cell.searchsorted(ladder.last) - 1)
        lies_in = ladder.flat[member] | (cell[at] % 2 == 1)
        member, at = member[lies_in], at[lies_in]
        widths = np.append(ladder.widths, 0.0)[cell[at] // 2]
        heat = self.duty[member] * np.where(ladder.flat[member], 1.0, widths / ladder.span[member])
        return at, self.rows[member], heat / self.cells[cell[at]]

    def points(self, start: float = 0.0) -> list[tuple[float, float]]:
        """The vertices as (heat, temperature) from the cold end, where the heat is `start`."""
        is_vertex = np.ones(len(self.heat), dtype=np.bool_)
        is_vertex[1::2] = self.cells[::2] > 0
        heat = start + self.heat[-1] - self.heat[is_vertex]
        return list(zip(heat.tolist(), self.temperature[is_vertex].tolist(), strict=True))[::-1]


class Intervals:
    """The balanced curves, cut at every vertex and pinch. Each array runs from the hot end to the cold."""

    def __init__(self, hot: Composite, cold: Composite, pinches: Floats, h: Floats, no_flow: float) -> None:
        self.hot, self.cold, self._h = hot, cold, h
        marks = np.concatenate((hot.heat, cold.heat, pinches))
        marks.sort()
        # A jump in a curve is an interval of no duty, and so is the rounding between the two curves' sums.
        real = marks[1:] - marks[:-1] > 2 * no_flow
        ends = np.array((marks[:-1][real], marks[1:][real]))
        middle = (ends[0] + ends[1]) / 2
        self.duty: Floats = ends[1] - ends[0]
        self.region: Indices = pinches.searchsorted(middle)
        self.region_count = len(pinches) + 1
        self.hot_cell, self.cold_cell = hot.cell_at(middle), cold.cell_at(middle)
        self.hot_in, self.hot_out = hot.temperature_at(ends, self.hot_cell)
        self.cold_out, self.cold_in = cold.temperature_at(ends, self.cold_cell)
        self.hot_end: Floats = self.hot_in - self.cold_out
        self.cold_end: Floats = self.hot_out - self.cold_in
        approach = np.minimum(self.hot_end, self.cold_end)
        if len(approach) and approach.min() <= tolerances.APPROACH:
            at = approach.argmin()
            where = self.hot_in[at] if self.hot_end[at] <= self.cold_end[at] else self.hot_out[at]
            raise MissingData(
                Message(
                    "curves.touch",
                    "the composite curves touch at {temperature:°C}, so the area would be infinite",
                    remedy="Give a {dtmin:key} above zero",
                    temperature=where,
                )
            )

    @property
    def terminals(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.hot_in, self.hot_out, self.cold_in, self.cold_out

    @property
    def sides(self) -> tuple[tuple[Composite, Indices], tuple[Composite, Indices]]:
        """The hot curve and then the cold one, each with its cell in every interval."""
        return (self.hot, self.hot_cell), (self.cold, self.cold_cell)

    @cached_property
    def resistances(self) -> tuple[Floats, Floats]:
        """Σ q/h over each interval's hot streams, and its cold ones, per kW."""
        each = 1 / self._h
        hot, cold = self.hot.mean(each, self.hot_cell), self.cold.mean(each, self.cold_cell)
        if each.all():
            return hot, cold
        hot_share, cold_share = self.with_area
        return (hot * cold_share).clip(NO_RESISTANCE), (cold * hot_share).clip(NO_RESISTANCE)

    @cached_property
    def with_area(self) -> tuple[Floats, Floats]:
        """On each side, the share of each interval's heat that is not a utility's whose units have no area."""
        has_area = np.where(np.isinf(self._h), 0.0, 1.0)
        hot, cold = (curve.mean(has_area, cell).round(SHARE_DECIMALS) for curve, cell in self.sides)
        return hot, cold

    @cached_property
    def area(self) -> Floats:
        """The Bath formula's term for each interval."""
        hot, cold = self.resistances
        areas: Floats = formulas.area(self.duty, formulas.overall_u(1 / hot, 1 / cold), self.hot_end, self.cold_end)
        areas[areas < NO_AREA] = 0.0
        return areas

    def by_region(self, values: Floats) -> Floats:
        return np.bincount(self.region, values, self.region_count).astype(np.float64)
