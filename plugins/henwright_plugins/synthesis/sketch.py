"""Exchangers as they are cut out of patches, and the paths that the cuts make."""

from collections.abc import Sequence
from typing import TypeAlias

from henwright_core.network.paths import Branch, Item, Path, Split
from henwright_plugins.synthesis.match_options import MatchOption, Portion
from henwright_plugins.synthesis.patches import Patch

Fork: TypeAlias = tuple[tuple[float, "Outline"], ...]
"""A split in an outline: each branch's share of the flow, and what is on it."""
Outline: TypeAlias = Sequence["str | Patch | Fork"]
"""A path with patches where its exchangers are still to come."""


class Sketch:
    """A patch under `negligible` kW is rounding, and is dropped."""

    def __init__(self, negligible: float, first_name: int = 0) -> None:
        self.negligible, self._first_name = negligible, first_name
        self.units: dict[str, tuple[str, str, float]] = {}
        """Each exchanger's hot side, cold side and duty, under names that count on from `first_name`."""
        self._became: dict[Patch, Outline] = {}

    def turn(self, patch: Patch) -> Patch:
        self._became[patch] = (turned := patch.turned(),)
        return turned

    def cut(self, patch: Patch, places: Sequence[float]) -> list[Patch | None]:
        """The parts between places, from the low end up; None for one with no heat."""
        parts: list[Patch | None] = []
        start = 0.0
        for place in *places, patch.load:
            end = patch.load if patch.load - place <= self.negligible else place
            parts.append(patch.part(start, end, end - start) if end - start > self.negligible else None)
            start = end if parts[-1] else start
        self._became[patch] = _along(patch, [part for part in parts if part])
        return parts

    def place(self, option: MatchOption, long_branches: bool) -> list[Patch]:
        """Add the option's exchangers, and give what is left of their patches.

        With `long_branches`, flow that an exchanger does not need is split off over the whole patch, and not only
        beside the exchanger.
        """
        taker, left, names = option.taker[0], list[Patch](), []
        for portion in option.givers:
            giver, _, _, load = portion
            names.append(name := str(self._first_name + len(self.units)))
            self.units[name] = (*hot_and_cold(giver, taker), load)
            left += self._carve(portion, name, long_branches)
        if len(names) == 1:
            return left + self._carve(option.taker, names[0], long_branches)
        shares = branch_fractions(option.shares, [load for *_, load in option.givers])
        fork = tuple((share, (name,)) for share, name in zip(shares, names, strict=True))
        return left + self._carve(option.taker, fork, long_branches)

    def take_back(self, option: MatchOption) -> None:
        """Undo the last `place`."""
        for _ in option.givers:
            self.units.popitem()

    def _carve(self, portion: Portion, inside: "str | Fork", long_branches: bool) -> list[Patch]:
        patch, start, end, load = portion
        negligible, whole = self.negligible, patch.load
        if patch.is_utility:
            return [patch.part(0.0, whole, whole - load)] if whole - load > negligible else []
        if patch.at(end) == patch.at(start):
            end = start + load
        share = load / (end - start) if end - start - load > negligible else 1.0
        flow = share if long_branches else 1.0
        below = [patch.part(0.0, start, flow * start)] if flow * start > negligible else []
        above = [patch.part(end, whole, flow * (whole - end))] if flow * (whole - end) > negligible else []
        beside: list[Patch] = []
        if share == 1:
            self._became[patch] = _along(patch, [*below, inside, *above])
        elif long_branches:
            beside = [patch.part(0.0, whole, (1 - share) * whole)]
            self._became[patch] = (((share, _along(patch, [*below, inside, *above])), (1 - share, beside)),)
        else:
            beside = [patch.part(start, end, end - start - load)]
            self._became[patch] = _along(patch, [*below, ((share, (inside,)), (1 - share, beside)), *above])
        return below + above + beside

    def path_of(self, outline: Outline) -> Path:
        """The outline with what each patch has become. A split that fills a branch joins the split outside it."""
        items: list[Item] = []
        for item in outline:
            if isinstance(item, Patch):
                items += self.path_of(self._became.get(item, ()))
            elif isinstance(item, str):
                items.append(item)
            else:
                branches: list[Branch] = []
                for share, on_branch in item:
                    path = self.path_of(on_branch)
                    inner = path[0].split if len(path) == 1 and isinstance(path[0], Split) else (Branch(1.0, path),)
                    branches += [Branch(share * branch.fraction, branch.path) for branch in inner]
                items.append(Split(tuple(branches)))
        return tuple(items)


def hot_and_cold(giver: Patch, taker: Patch) -> tuple[str, str]:
    return (giver.owner, taker.owner) if giver.hot else (taker.owner, giver.owner)


def _along(patch: Patch, upwards: Outline) -> Outline:
    """From supply to target."""
    return upwards[::-1] if patch.gives else upwards


def branch_fractions(least: Sequence[float], loads: Sequence[float]) -> list[float]:
    """Fractions in proportion to the duties, as far as that leaves each its least.

    >>> branch_fractions([0.5, 0.0, 0.0], [1, 1, 3])
    [0.5, 0.125, 0.375]
    """
    flow, load = 1.0, sum(loads)
    fractions = [0.0] * len(loads)
    for n in sorted(range(len(loads)), key=lambda n: -least[n] / loads[n]):
        fractions[n] = max(least[n], flow * loads[n] / load)
        flow, load = flow - fractions[n], load - loads[n]
    return [fraction / sum(fractions) for fraction in fractions]
