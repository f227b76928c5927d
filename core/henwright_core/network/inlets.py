"""Where each unit stands on a stream, as a linear function of the loads, while the fractions stay as they are."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from henwright_core.maths.arrays import Floats
from henwright_core.network.paths import Path, Split, Unmatched


class Inlet(NamedTuple):
    """The places of a unit's two ends. Each is a row that multiplies the loads with a 1 after them."""

    start: Floats
    end: Floats
    fraction: float


def inlets(path: Path, columns: Mapping[str, int]) -> dict[str, Inlet]:
    """Each unit's ends. `columns` numbers all the units."""
    found: dict[str, Inlet] = {}

    def walk(items: Path, place: Floats, fraction: float) -> Floats:
        for item in items:
            if isinstance(item, Split):
                ends = [b.fraction * walk(b.path, place, fraction * b.fraction) for b in item.split]
                place = np.sum(ends, axis=0)
                continue
            start, place = place, place.copy()
            if isinstance(item, Unmatched):
                place[-1] += item.unmatched / fraction
            else:
                place[columns[item]] += 1 / fraction
                found[item] = Inlet(start, place, fraction)
        return place

    walk(path, np.zeros(len(columns) + 1), 1.0)
    return found
