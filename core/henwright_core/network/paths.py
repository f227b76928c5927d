"""A stream's way through the network, from supply to target: units by name, unmatched pieces and splits."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from attrs import frozen

DEEPEST_SPLIT = 20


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


def without(path: Path, units: Sequence[str]) -> Path:
    """The path less some units, and less any split that is left with nothing on it."""
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            branches = tuple(Branch(branch.fraction, without(branch.path, units)) for branch in item.split)
            items += [Split(branches)] if any(branch.path for branch in branches) else []
        elif item not in units:
            items.append(item)
    return tuple(items)


def load_on(path: Path, loads: Mapping[str, float]) -> float:
    """All the heat on a path, matched or not."""
    return sum(loads[leaf] if isinstance(leaf, str) else leaf.unmatched for leaf in leaves(path))
