"""The last touches to a design: exact balances, and neighbouring exchangers of one pair joined into one."""

from collections import Counter
from contextlib import suppress
from itertools import pairwise

import numpy as np
from attrs import evolve

from henwright_core.actions.importing import Listing, network_from
from henwright_core.basics.errors import HenwrightError
from henwright_core.network.exchanger import sized
from henwright_core.network.paths import Path, Split, without
from henwright_core.problem.problem import Problem

BALANCED = 0.01
"""A stream is in balance if it is out by under this share of the least piece that the model keeps."""


def balanced(problem: Problem, listing: Listing) -> Listing:
    """A long search gathers rounding. The least change of the duties, by least squares, takes it out."""
    rows, units = {stream.name: row for row, stream in enumerate(problem.streams)}, listing.units
    is_on = np.zeros((len(rows), len(units)))
    for column, unit in enumerate(units):
        is_on[[rows[side] for side in (unit.hot, unit.cold) if side in rows], column] = 1
    loads = np.array([unit.load for unit in units])
    short = np.array([stream.heat for stream in problem.streams]) - is_on @ loads
    if abs(short).max() <= BALANCED * problem.least_piece:
        return listing
    loads += np.linalg.lstsq(is_on, short)[0]
    return Listing(tuple(evolve(u, load=load) for u, load in zip(units, loads.tolist(), strict=True)), listing.paths)


def merged(problem: Problem, listing: Listing) -> Listing:
    """Join exchangers of one pair that follow each other on both sides, as they do across the joints of segments.

    If the result would be infeasible, none is joined.
    """
    units, paths = {unit.name: unit for unit in listing.units}, listing.paths or {}
    neighbours = Counter[tuple[str, str]]()  # On how many streams the first is at the hot end of the second.

    def count_neighbours(path: Path, is_hot: bool) -> None:
        for before, item in pairwise([None, *path]):
            for branch in item.split if isinstance(item, Split) else ():
                count_neighbours(branch.path, is_hot)
            if isinstance(before, str) and isinstance(item, str):
                neighbours[(before, item) if is_hot else (item, before)] += 1

    for stream in problem.streams:
        count_neighbours(paths[stream.name], stream.kind == "hot")
    joined_to: dict[str, str] = {}
    for (first, second), streams in neighbours.items():
        while first in joined_to:
            first = joined_to[first]
        kept, other = units[first], units.get(second)
        is_on_each_side = streams == sum(side in paths for side in (kept.hot, kept.cold))
        if is_on_each_side and other and (other.hot, other.cold) == (kept.hot, kept.cold):
            units[first], joined_to[second] = evolve(kept, load=kept.load + units.pop(second).load), first
    if joined_to:
        joined = Listing(tuple(units.values()), {name: without(path, list(joined_to)) for name, path in paths.items()})
        with suppress(HenwrightError):
            network = network_from(problem, joined)
            if not any(sized(network, unit).fault for unit in network.in_order()):
                return joined
    return listing
