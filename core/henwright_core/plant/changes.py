"""What must be repiped to get from the existing plant to a design: which units move, and which splits are new."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from henwright_core.network.exchanger import Unit
from henwright_core.network.modifications import MovedExchanger, NewExchanger
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, addresses, order_of, splits_in, units_on
from henwright_core.network.positions import SidePosition
from henwright_core.problem.costs import CostLaw

_TIE_BREAK = 1e-4
"""What a preference adds to a unit's weight of 1: so little that the fewest moves always come first."""


def new_exchangers(network: Network, units: Iterable[Unit]) -> Iterator[NewExchanger]:
    """Those of the network's sized `units` that the existing plant does not have."""
    paths = network.paths()
    for unit in units:
        if not unit.existing:
            hot, cold = (SidePosition.of(unit.name, side, paths) for side in (unit.hot, unit.cold))
            yield NewExchanger(unit.name, hot, cold, unit.load, unit.area or None)


def moved_exchangers(network: Network, today: Network) -> Iterator[MovedExchanger]:
    paths = network.paths()
    for name in moved_units(network, today):
        hot, cold = (SidePosition.of(name, side, paths) for side in network.units[name].sides)
        yield MovedExchanger(name, hot, cold, *today.units[name].sides)


def replaced_units(network: Network, new_sides: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """The existing units that these sides make another kind of equipment, as from steam to a furnace.

    A utility's own cost correlation is what tells one kind from another.
    """
    correlations = {utility.name: utility.cost for utility in network.problem.utilities if utility.cost}

    def correlation(sides: Sequence[str]) -> CostLaw | None:
        return correlations.get(sides[0]) or correlations.get(sides[1])

    originals = filter(None, map(network.in_base_case, new_sides))
    return tuple(unit.name for unit in originals if correlation(unit.sides) != correlation(new_sides[unit.name]))


def moved_units(network: Network, today: Network) -> list[str]:
    """Those on another stream than in the base case, and the fewest more that account for every change of order.

    Putting neighbours in parallel is a split and no move; taking them out of parallel is a move.
    """
    kept = {unit.name: unit for unit in network.in_order() if unit.existing and unit.name in today.units}
    moved = {name for name, unit in kept.items() if unit.sides != today.units[name].sides}
    before, clashes = today.paths(), set()
    for stream, path in network.paths().items():
        if path != before.get(stream, ()):
            old, new = dict(addresses(before.get(stream, ()))), dict(addresses(path))
            for a, b in combinations([name for name in new if name in kept and name not in moved], 2):
                if (now := order_of(new[a], new[b])) and now != order_of(old[a], old[b]):
                    clashes.add((a, b))
    # Of equally few, take those that were told to move, and then exchangers rather than heaters and coolers.
    weights = dict.fromkeys(kept, 1.0)
    for name, unit in kept.items():
        reluctance = (0 if unit.moved else 2) + (0 if before.keys() >= set(unit.sides) else 1)
        weights[name] += reluctance * _TIE_BREAK
    moved |= _cover(clashes, weights)
    return [name for name in kept if name in moved]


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
        partners = {name: linked for name, linked in partners.items() if name not in group}
    return chosen


def put_back(path: Path, unit: str, was: Path) -> Path:
    """The path with an idle unit in its old order among the others, as late as may be; or else at the end."""
    old = dict(addresses(was))
    for at in range(len(path), -1, -1):
        sides = ((units_on(path[:at]), -1), (units_on(path[at:]), 1))
        if all(order_of(old[unit], old[other]) == order for others, order in sides for other in others if other in old):
            return (*path[:at], unit, *path[at:])
    return (*path, unit)


def new_splits(network: Network, today: Network) -> dict[str, int]:
    """How many new branches each stream has. A bypass is not one, for it is had for nothing.

    An existing branch serves only in a split that holds one of the units that its split held.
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

    def paired(units: set[str], seen: set[int]) -> bool:
        for at in sorted(range(len(old)), key=partners.__contains__):
            if at not in seen and units & old[at]:
                seen.add(at)
                if at not in partners or paired(partners[at], seen):
                    partners[at] = units
                    return True
        return False

    return sum(not paired(units, set()) for units in new)
