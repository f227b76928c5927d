"""What must be repiped to get from today's plant to a design: which units move, and which splits are new."""

from collections.abc import Iterator
from itertools import combinations

from henwright_core.network.network import Network
from henwright_core.network.paths import Path, Split, splits_in, units_on

_Address = tuple[int, ...]
"""A unit's position on a path: its item, and then for each split that it is in, its branch and its item there."""


def moved_units(network: Network, today: Network) -> list[str]:
    """Those on another stream than today, and the fewest more that account for every change of order.

    Putting neighbours in parallel is a split and no move; taking them out of parallel is a move.
    """
    kept = {unit.name: unit for unit in network.in_order() if unit.existing and unit.name in today.units}
    was = today.units
    moved = {n for n, u in kept.items() if (u.hot.stream, u.cold.stream) != (was[n].hot.stream, was[n].cold.stream)}
    before, clashes = today.paths(), set()
    for stream, path in network.paths().items():
        if path != before.get(stream, ()):
            old, new = dict(_addresses(before.get(stream, ()))), dict(_addresses(path))
            for a, b in combinations([name for name in new if name in kept and name not in moved], 2):
                if (now := _order(new[a], new[b])) and now != _order(old[a], old[b]):
                    clashes.add((a, b))
    # Of equally few, take those that were told to move, and then exchangers rather than heaters and coolers.
    weights = {
        n: 1 + (2 * (not u.moved) + (u.hot.stream not in before or u.cold.stream not in before)) / 1e4
        for n, u in kept.items()
    }
    moved |= _cover(clashes, weights)
    return [name for name in kept if name in moved]


def _addresses(path: Path, within: _Address = ()) -> Iterator[tuple[str, _Address]]:
    for at, item in enumerate(path):
        if isinstance(item, Split):
            for count, branch in enumerate(item.split):
                yield from _addresses(branch.path, (*within, at, count))
        elif isinstance(item, str):
            yield item, (*within, at)


def _order(first: _Address, second: _Address) -> int:
    """1 if the first is upstream of the second, −1 if it is downstream, and 0 if they are in parallel."""
    depth = next(n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return 0 if depth % 2 else 1 if first[depth] < second[depth] else -1


def _cover(pairs: set[tuple[str, str]], weights: dict[str, float]) -> set[str]:
    """The lightest set of names that has one of every pair: each group of linked pairs is searched by itself."""
    partners: dict[str, set[str]] = {}
    for a, b in sorted(pairs):
        partners.setdefault(a, set()).add(b)
        partners.setdefault(b, set()).add(a)
    chosen: set[str] = set()
    while partners:
        group = {busiest := max(partners, key=lambda name: len(partners[name]))}
        while more := set().union(*(partners[name] for name in group)) - group:
            group |= more
        options = [
            taken | _cover({(a, b) for a, b in pairs if a in group and not taken & {a, b}}, weights)
            for taken in ({busiest}, partners[busiest])
        ]
        chosen |= min(options, key=lambda names: sum(weights[name] for name in sorted(names)))
        partners = {name: own for name, own in partners.items() if name not in group}
    return chosen


def put_back(path: Path, unit: str, was: Path) -> Path:
    """The path with an idle unit in its old order among the others, as late as may be; or else at the end."""
    old = dict(_addresses(was))
    for at in range(len(path), -1, -1):
        sides = ((units_on(path[:at]), -1), (units_on(path[at:]), 1))
        if all(_order(old[unit], old[other]) == order for others, order in sides for other in others if other in old):
            return (*path[:at], unit, *path[at:])
    return (*path, unit)


def new_splits(network: Network, today: Network) -> dict[str, int]:
    """How many new branches each stream has. A bypass is not one, for it is had for nothing.

    A branch of today's serves only in a split that holds one of the units that its own split held.
    """
    kept, before = {unit.name for unit in network.in_order() if unit.existing}, today.paths()

    def branches(path: Path) -> list[set[str]]:
        return [
            kept.intersection(units_on((split,)))
            for split in splits_in(path)
            for _ in range(sum(bool(units_on(b.path)) for b in split.split) - 1)
        ]

    more = {name: _unpaired(branches(path), branches(before.get(name, ()))) for name, path in network.paths().items()}
    return {name: count for name, count in more.items() if count}


def _unpaired(new: list[set[str]], old: list[set[str]]) -> int:
    """How many of the new are left, when as many as can be are each paired with an old one that they overlap."""
    partners: dict[int, set[str]] = {}

    def paired(own: set[str], seen: set[int]) -> bool:
        for at in sorted(range(len(old)), key=partners.__contains__):
            if at not in seen and own & old[at]:
                seen.add(at)
                if at not in partners or paired(partners[at], seen):
                    partners[at] = own
                    return True
        return False

    return sum(not paired(own, set()) for own in new)


def position(path: Path, unit: str) -> str:
    """Where a unit is on a path, in words."""
    found = dict(_addresses(path))
    orders = {name: _order(found[unit], own) for name, own in found.items() if name != unit}
    beside, earlier, later = ([name for name, own in orders.items() if own == order] for order in (0, -1, 1))
    if beside:
        return f"beside {beside[0]}"
    return f"after {earlier[-1]}" if earlier else f"before {later[0]}" if later else "alone"
