"""Joining neighbouring units of one pair into one."""

from contextlib import suppress
from typing import Any

from henwright_core.actions.importing import listing_from, network_from
from henwright_core.basics.errors import HenwrightError
from henwright_core.network.exchanger import sized
from henwright_core.problem.problem import Problem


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
    joined = {"units": list(units.values()), "paths": {name: less(path) for name, path in network["paths"].items()}}
    with suppress(HenwrightError):
        built = network_from(problem, listing_from(joined))
        if not any(sized(built, unit).fault for unit in built.in_order()):
            return joined
    return network
