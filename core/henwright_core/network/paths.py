"""A stream's way through the network, from supply to target: units by name, unmatched pieces and splits."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import TypeAlias

from attrs import frozen

from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message

DEEPEST_SPLIT = 20
"""How many splits may be nested, one within another."""
TYPED_SUM = 1.001 * tolerances.TYPED
"""The share by which typed fractions may miss their sum. It is a little wide, so that three of 0.333 are within it."""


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

    def with_paths(self, change: "Callable[[Path], Path]") -> "Split":
        """The same fractions, with the path of each branch changed in turn."""
        return Split(tuple(Branch(branch.fraction, change(branch.path)) for branch in self.split))


Item: TypeAlias = str | Unmatched | Split
Path: TypeAlias = tuple[Item, ...]
Address: TypeAlias = tuple[int, ...]
"""A unit's position on a path: its item, and then for each split that it is in, its branch and its item there."""


def leaves(path: Path) -> Iterator[str | Unmatched]:
    for item in path:
        if isinstance(item, Split):
            for branch in item.split:
                yield from leaves(branch.path)
        else:
            yield item


def splits_in(path: Path) -> Iterator[Split]:
    for item in path:
        if isinstance(item, Split):
            yield item
            yield from (inner for branch in item.split for inner in splits_in(branch.path))


def units_on(path: Path) -> list[str]:
    return [leaf for leaf in leaves(path) if isinstance(leaf, str)]


def addresses(path: Path, within: Address = ()) -> Iterator[tuple[str, Address]]:
    for at, item in enumerate(path):
        if isinstance(item, Split):
            for count, branch in enumerate(item.split):
                yield from addresses(branch.path, (*within, at, count))
        elif isinstance(item, str):
            yield item, (*within, at)


def order_of(first: Address, second: Address) -> int:
    """1 if the first is upstream of the second, −1 if it is downstream, and 0 if they are in parallel."""
    depth = next(n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return 0 if depth % 2 else 1 if first[depth] < second[depth] else -1


def _with_leaves(path: Path, replacement: Callable[[str | Unmatched], Item]) -> Path:
    """The path with the same splits, and with each unit and unmatched piece replaced."""
    on_branch = partial(_with_leaves, replacement=replacement)
    return tuple(item.with_paths(on_branch) if isinstance(item, Split) else replacement(item) for item in path)


def without(path: Path, gone: Collection[str | Unmatched]) -> Path:
    """The path less some units or unmatched pieces, and less any split that is left with nothing on it."""
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            left = item.with_paths(partial(without, gone=gone))
            items += [left] if any(branch.path for branch in left.split) else []
        elif item not in gone:
            items.append(item)
    return tuple(items)


def renamed(path: Path, names: Mapping[str, str]) -> Path:
    """A unit that is not in `names` keeps its name."""
    return _with_leaves(path, lambda leaf: names.get(leaf, leaf) if isinstance(leaf, str) else leaf)


def vacated(path: Path, loads: Mapping[str, float]) -> Path:
    """The path with an unmatched piece in place of each unit in `loads`."""
    return _with_leaves(path, lambda leaf: Unmatched(loads[leaf]) if isinstance(leaf, str) and leaf in loads else leaf)


def load_on(path: Path, loads: Mapping[str, float]) -> float:
    """All the heat on a path, matched or not."""
    return sum(loads[leaf] if isinstance(leaf, str) else leaf.unmatched for leaf in leaves(path))


def closed_up(path: Path, units: Collection[str]) -> Path:
    """The path less some units. A branch that they leave empty is shut, and its flow goes to the others."""
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            kept = [Branch(b.fraction, left) for b in item.split if (left := closed_up(b.path, units)) or not b.path]
            flow = 1.0 if len(kept) == len(item.split) else sum(branch.fraction for branch in kept)
            if len(kept) == 1:
                items += kept[0].path
            elif any(branch.path for branch in kept):
                items.append(Split(tuple(Branch(branch.fraction / flow, branch.path) for branch in kept)))
        elif item not in units:
            items.append(item)
    return tuple(items)


def path_text(path: Path) -> Message:
    """A path on one line.

    >>> path_text((Split((Branch(0.4, ("E1",)), Branch(0.6))), Unmatched(50.0)))
    '[0.4: E1 | 0.6: bypass] → (50 kW unmatched)'
    """
    if not path:
        return Message("path.bypass", "bypass")
    parts = [*map(_item_text, path)]
    steps = [Message("path.next", "→ {item}", item=part) for part in parts[1:]]
    return Message("path.items", "{items:spaces}", items=[parts[0], *steps])


def _item_text(item: Item) -> str:
    if isinstance(item, Split):
        branches = [
            Message(
                "path.branch",
                "{bar}{fraction}: {path}",
                bar="| " if n else "",
                fraction=f"{b.fraction:.4g}",
                path=path_text(b.path),
            )
            for n, b in enumerate(item.split)
        ]
        return Message("path.split", "[{branches:spaces}]", branches=branches)
    return (
        Message("path.unmatched", "({duty:kW} unmatched)", duty=item.unmatched) if isinstance(item, Unmatched) else item
    )
