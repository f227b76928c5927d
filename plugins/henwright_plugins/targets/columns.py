"""What the tables of several methods' working share."""

import numpy as np

from henwright_core.basics.tables import Cell
from henwright_core.maths.arrays import Floats

TERMINALS = ["Hot in (°C)", "Hot out (°C)", "Cold in (°C)", "Cold out (°C)"]


def rows_of(*columns: Floats | list[Cell] | range) -> list[list[Cell]]:
    return [list(row) for row in zip(*(c.tolist() if isinstance(c, np.ndarray) else c for c in columns), strict=True)]
