"""Building the tables of a method's working from their columns."""

from collections.abc import Mapping, Sequence

import numpy as np

from henwright_core.basics.tables import Cell, Table
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.pinch.composites import Intervals

Columns = Mapping[str, Floats | Indices | Sequence[Cell]]
"""Each column under its heading."""


def table_of(title: str, columns: Columns, *notes: str) -> Table:
    cells = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values())
    return Table(title, list(columns), [list(row) for row in zip(*cells, strict=True)], notes)


def numbering(intervals: Intervals) -> Columns:
    return {"Interval": range(1, len(intervals.duty) + 1), "Region": intervals.region + 1}


def terminals(intervals: Intervals) -> Columns:
    headings = "Hot in (°C)", "Hot out (°C)", "Cold in (°C)", "Cold out (°C)"
    return dict(zip(headings, intervals.terminals, strict=True))
