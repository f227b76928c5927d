"""Units as they are cut out of patches, and the paths that the cuts make."""

from collections.abc import Sequence
from typing import TypeAlias

from henwright_core.network.paths import Branch, Item, Path, Split
from henwright_plugins.synthesis.options import Option, Taken
from henwright_plugins.synthesis.patches import Patch

Fork: TypeAlias = tuple[tuple[float, "Outline"], ...]
Outline: TypeAlias = Sequence["str | Patch | Fork"]
"""A path with patches where its units are still to come."""


class Sketch:
    """A patch under `least` kW is rounding, and is dropped."""

    def __init__(self, least: float, first: int) -> None:
        self.least, self.first = least, first
        self.units: dict[str, tuple[str, str, float]] = {}
        """Hot, cold and load, under names that count on from `first`."""
        self.became: dict[Patch, Outline] = {}

    def turn(self, patch: Patch) -> Patch:
        self.became[patch] = (turned := patch.turned(),)
        return turned

    def cut(self, patch: Patch, places: Sequence[float]) -> list[Patch | None]:
        """The parts between places, from the low end up; None for one with no heat."""
        parts: list[Patch | None] = []
        start = 0.0
        for place in *places, patch.load:
            end = patch.load if patch.load - place <= self.least else place
            parts.append(patch.part(start, end, end - start) if end - start > self.least else None)
            start = end if parts[-1] else start
        self.became[patch] = _along(patch, [part for part in parts if part])
        return parts

    def place(self, option: Option, lanes: bool) -> list[Patch]:
        """Add the option's units, and give what is left of their patches.

        With `lanes`, flow that a unit does not need is parted off over the whole patch, and not only beside the unit.
        """
        taker, left, names = option.taker[0], list[Patch](), []
        for taken in option.givers:
            names.append(name := str(self.first + len(self.units)))
            pair = (taken[0].owner, taker.owner)
            self.units[name] = (pair[taker.hot], pair[not taker.hot], taken[3])
            left += self._carve(taken, name, lanes)
        if len(names) == 1:
            return left + self._carve(option.taker, names[0], lanes)
        shares = filled(option.shares, [taken[3] for taken in option.givers])
        return left + self._carve(option.taker, tuple((s, (n,)) for s, n in zip(shares, names, strict=True)), lanes)

    def take_back(self, option: Option) -> None:
        for _ in option.givers:
            self.units.popitem()

    def _carve(self, taken: Taken, inside: "str | Fork", lanes: bool) -> list[Patch]:
        patch, start, end, load = taken
        least, whole = self.least, patch.load
        if patch.bought:
            return [patch.part(0.0, whole, whole - load)] if whole - load > least else []
        if patch.at(end) == patch.at(start):
            end = start + load
        share = load / (end - start) if end - start - load > least else 1.0
        flow = share if lanes else 1.0
        below = [patch.part(0.0, start, flow * start)] if flow * start > least else []
        above = [patch.part(end, whole, flow * (whole - end))] if flow * (whole - end) > least else []
        beside: list[Patch] = []
        if share == 1:
            self.became[patch] = _along(patch, [*below, inside, *above])
        elif lanes:
            beside = [patch.part(0.0, whole, (1 - share) * whole)]
            self.became[patch] = (((share, _along(patch, [*below, inside, *above])), (1 - share, beside)),)
        else:
            beside = [patch.part(start, end, end - start - load)]
            self.became[patch] = _along(patch, [*below, ((share, (inside,)), (1 - share, beside)), *above])
        return below + above + beside

    def path_of(self, outline: Outline) -> Path:
        items: list[Item] = []
        for item in outline:
            if isinstance(item, Patch):
                items += self.path_of(self.became.get(item, ()))
            elif isinstance(item, str):
                items.append(item)
            else:
                branches: list[Branch] = []
                for share, own in item:
                    path = self.path_of(own)
                    inner = path[0].split if len(path) == 1 and isinstance(path[0], Split) else (Branch(1.0, path),)
                    branches += [Branch(share * branch.fraction, branch.path) for branch in inner]
                items.append(Split(tuple(branches)))
        return tuple(items)


def _along(patch: Patch, upwards: Outline) -> Outline:
    """From supply to target."""
    return upwards[::-1] if patch.gives else upwards


def filled(least: Sequence[float], loads: Sequence[float]) -> list[float]:
    """Fractions in proportion to the loads, as far as that leaves each its least.

    >>> filled([0.5, 0.0, 0.0], [1, 1, 3])
    [0.5, 0.125, 0.375]
    """
    flow, load = 1.0, sum(loads)
    fractions = [0.0] * len(loads)
    for n in sorted(range(len(loads)), key=lambda n: -least[n] / loads[n]):
        fractions[n] = max(least[n], flow * loads[n] / load)
        flow, load = flow - fractions[n], load - loads[n]
    return [fraction / sum(fractions) for fraction in fractions]
