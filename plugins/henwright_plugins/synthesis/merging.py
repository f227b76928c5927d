"""The last touches to a design: exact balances, and neighbouring units of one pair joined into one."""

from contextlib import suppress
from typing import Any

import numpy as np

from henwright_core.actions.importing import listing_from, network_from
from henwright_core.basics.errors import HenwrightError
from henwright_core.network.exchanger import sized
from henwright_core.problem.problem import Problem


def balanced(problem: Problem, network: dict[str, Any]) -> dict[str, Any]:
    """A long search gathers rounding. The least change of the loads takes it out."""
    rows, units = {stream.name: row for row, stream in enumerate(problem.streams)}, network["units"]
    on = np.zeros((len(rows), len(units)))
    for column, unit in enumerate(units):
        on[[rows[unit[side]] for side in ("hot", "cold") if unit[side] in rows], column] = 1
    loads = np.array([unit["load"] for unit in units])
    short = np.array([stream.heat for stream in problem.streams]) - on @ loads
    if abs(short).max() > problem.least_piece / 100:
        loads += np.linalg.lstsq(on, short)[0]
    return network | {"units": [unit | {"load": load} for unit, load in zip(units, loads.tolist(), strict=True)]}


def merged(problem: Problem, network: dict[str, Any]) -> dict[str, Any]:
    """Join units of one pair that follow each other on both sides, as they do across the joints of segments."""
    units = {unit["name"]: dict(unit) for unit in network["units"]}
    follows: dict[tuple[str, str], int] = {}

    def note(path: list[Any], hot: bool) -> None:
        for before, item in zip([None, *path], path, strict=False):
            for branch in item["split"] if isinstance(item, dict) else ():
                note(branch["path"], hot)
            if isinstance(before, str) and isinstance(item, str):
                pair = (before, item) if hot else (item, before)
                follows[pair] = follows.get(pair, 0) + 1

    def less(path: list[Any]) -> list[Any]:
        kept = [item for item in path if isinstance(item, dict) or item in units]
        return [
            {"split": [b | {"path": less(b["path"])} for b in i["split"]]} if isinstance(i, dict) else i for i in kept
        ]

    for stream in problem.streams:
        note(network["paths"][stream.name], stream.kind == "hot")
    streams, into = {stream.name for stream in problem.streams}, dict[str, str]()
    for (first, second), times in follows.items():
        while first in into:
            first = into[first]
        pair = [units[first][side] for side in ("hot", "cold")]
        if (
            second in units
            and pair == [units[second][side] for side in ("hot", "cold")]
            and times == len(streams & set(pair))
        ):
            units[first]["load"] += units.pop(second)["load"]
            into[second] = first
    if not into:
        return network
    joined = {"units": list(units.values()), "paths": {name: less(path) for name, path in network["paths"].items()}}
    with suppress(HenwrightError):
        built = network_from(problem, listing_from(joined))
        if not any(sized(built, unit).fault for unit in built.in_order()):
            return joined
    return network
