"""The grand composite curve with its pockets cut off."""

from itertools import pairwise

from henwright_core.pinch.curves import Curves

Points = list[tuple[float, float]]


def sink(curves: Curves) -> Points:
    """The most heat that can be given at each shifted temperature, as (kW, °C), from none upwards."""
    return _closing_in(curves.grand)[::-1]


def source(curves: Curves) -> Points:
    """The most that can be taken, from none downwards."""
    return _closing_in(curves.grand[::-1])[::-1]


def _closing_in(points: Points) -> Points:
    """The least flow met so far, from one end as far as the first pinch."""
    found = points[:1]
    for (was, start), (flow, end) in pairwise(points):
        if flow < (least := found[-1][0]):
            edge = least, start + (end - start) * (was - least) / (was - flow)
            found += [(flow, end)] if edge == found[-1] else [edge, (flow, end)]
    return found
