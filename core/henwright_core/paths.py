"""A stream's way through the network, from supply to target: units by name, unmatched pieces and splits."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from attrs import frozen


@frozen
class Unmatched:
    """A piece with no unit on it yet, in kW."""

    unmatched: float


@frozen
class Branch:
    """A share of the flow and its own path. With nothing on it, it is a bypass."""

    fraction: float
    path: "Path" = ()


@frozen
class Split:
    """Branches that part at one temperature, and mix again from whatever temperatures they reach."""

    split: tuple[Branch, ...]


Item: TypeAlias = str | Unmatched | Split
Path: TypeAlias = tuple[Item, ...]


def leaves(path: Path) -> Iterator[str | Unmatched]:
    for item in path:
        if isinstance(item, Split):
            for branch in item.split:
                yield from leaves(branch.path)
        else:
            yield item


def units_on(path: Path) -> list[str]:
    return [leaf for leaf in leaves(path) if isinstance(leaf, str)]


def unmatched_on(path: Path) -> float:
    return sum(leaf.unmatched for leaf in leaves(path) if isinstance(leaf, Unmatched))


def load_on(path: Path, loads: Mapping[str, float]) -> float:
    """All the heat on a path, matched or not."""
    return sum(loads[leaf] if isinstance(leaf, str) else leaf.unmatched for leaf in leaves(path))
