"""Putting an exchanger at a place on a path: upstream of another, downstream of it, or in parallel with it."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

from henwright_core.basics.messages import Message
from henwright_core.network.paths import Branch, Path, Split, load_on, units_on
from henwright_core.network.positions import next_to

How = Literal["before", "after", "beside"]


class Spot(NamedTuple):
    """With `outside`, it is by the whole split that holds the `anchor`. `fraction` is the new branch's share."""

    how: How
    anchor: str
    outside: bool = False
    fraction: float | None = None

    def describe(self, stream: str) -> Message:
        return next_to(self.how, self.anchor, stream, whole_split=self.outside)


def put(path: Path, unit: str, spot: Spot, loads: Mapping[str, float]) -> Path:
    """By default, a new branch has the share of the flow that ends it at the same temperature as its neighbour."""
    at = next(at for at, item in enumerate(path) if spot.anchor in units_on((item,)))
    item = path[at]
    if isinstance(item, Split) and not spot.outside:
        holder = next(branch for branch in item.split if spot.anchor in units_on(branch.path))
        if spot.how != "beside" or holder.path != (spot.anchor,):
            inner = Branch(holder.fraction, put(holder.path, unit, spot, loads))
            return (*path[:at], Split(tuple(inner if b is holder else b for b in item.split)), *path[at + 1 :])
    if spot.how != "beside":
        at = at + 1 if spot.how == "after" else at
        return (*path[:at], unit, *path[at:])
    share = spot.fraction or loads[unit] / (loads[unit] + load_on((item,), loads))
    others = item.split if isinstance(item, Split) else (Branch(1.0, (item,)),)
    branches = (*(Branch(branch.fraction * (1 - share), branch.path) for branch in others), Branch(share, (unit,)))
    return (*path[:at], Split(branches), *path[at + 1 :])


def put_ahead_of(path: Path, unit: str, last: Collection[str]) -> Path:
    """At the target end, but ahead of any of the units `last` that stand there."""
    at = len(path)
    while at and all(name in last for name in units_on(path[at - 1 : at])):
        at -= 1
    return (*path[:at], unit, *path[at:])
