"""Unmatched heat as patches: a share of a stream's flow over a range of shifted temperatures.

A unit takes a smaller patch out of a hot one and a cold one. What it leaves is in series with it, in parallel
with it, or both; so the cuts make a tree, which is the stream's path with its splits.
"""

from typing import Any, NamedTuple

from attrs import Factory, define

from henwright_core.basics import tolerances


class Cut(NamedTuple):
    """The range that a unit takes of a patch.

    With `lane`, the flow that it does not need is parted off over the patch's whole range; otherwise over its own.
    """

    high: float
    low: float
    lane: bool = False


class Patch(NamedTuple):
    """`rigid` is for a utility that glides, which each unit must take over its whole range."""

    owner: str
    hot: bool
    high: float
    low: float
    load: float
    rigid: bool
    node: "Node"


@define(eq=False)
class Node:
    """A place in a stream's tree. Children in series run from hot to cold."""

    load: float
    depth: int = 0


class Grown(NamedTuple):
    """What became of a node: a unit's number, or else children in series or in parallel."""

    node: Node
    unit: int | None = None
    parallel: bool = False
    children: tuple[Node, ...] = ()


def carve(patch: Patch, cut: Cut, load: float, unit: int, least: float) -> tuple[list[Patch], list[Grown]]:
    """Take a unit's load out of a patch. Gives the patches left, and how the tree has grown."""
    left: list[Patch] = []
    grown: list[Grown] = []

    def divide(whole: Patch, parts: list[tuple[float, float, float]], own: int, parallel: bool) -> Patch:
        """Parts too small to matter are left in the unit's own."""
        kept = [n for n, part in enumerate(parts) if n == own or part[2] > least]
        if len(kept) == 1:
            return whole
        parts[own] = (*parts[own][:2], whole.load - sum(parts[n][2] for n in kept if n != own))
        made = {
            n: whole._replace(
                high=parts[n][0], low=parts[n][1], load=parts[n][2], node=Node(parts[n][2], whole.node.depth + parallel)
            )
            for n in kept
        }
        grown.append(Grown(whole.node, None, parallel, tuple(part.node for part in made.values())))
        left.extend(part for n, part in made.items() if n != own)
        return made[own]

    span = patch.high - patch.low
    if span <= tolerances.TEMPERATURE:
        rest = divide(patch, [(patch.high, patch.low, load), (patch.high, patch.low, patch.load - load)], 0, False)
    else:
        rest, needed = patch, load * span / (cut.high - cut.low) if cut.high > cut.low else patch.load
        if cut.lane:
            rest = divide(rest, [(rest.high, rest.low, needed), (rest.high, rest.low, rest.load - needed)], 0, True)
        ranges = (rest.high, cut.high), (cut.high, cut.low), (cut.low, rest.low)
        rest = divide(rest, [(high, low, rest.load * (high - low) / span) for high, low in ranges], 1, False)
        rest = divide(rest, [(rest.high, rest.low, load), (rest.high, rest.low, rest.load - load)], 0, True)
    return left, [*grown, Grown(rest.node, unit)]


@define
class Plan:
    """Units as (hot, cold, load), and the growth of every tree that they are in."""

    units: list[tuple[str, str, float]] = Factory(list)
    grown: list[Grown] = Factory(list)
    gaps: list[tuple[float, float]] = Factory(list)
    """What each unit has to spare over the least approach, at its hot end and its cold end."""
    splits: int = 0
    """The branches added to process streams."""

    def place(self, hot: Patch, cold: Patch, cuts: tuple[Cut, Cut], load: float, least: float) -> list[Patch]:
        left = []
        for patch, cut in zip((hot, cold), cuts, strict=True):
            own, grown = carve(patch, cut, load, len(self.units), least)
            left += own
            self.grown += grown
            self.splits += 0 if patch.rigid else sum(step.parallel for step in grown)
        self.units.append((hot.owner, cold.owner, load))
        self.gaps.append((cuts[0].high - cuts[1].high, cuts[0].low - cuts[1].low))
        return left

    def slice(self, patch: Patch, parts: list[tuple[float, float, float]]) -> list[Patch]:
        """Cut a patch in series into parts, each its high, its low and its load, from hot to cold."""
        made = [
            patch._replace(high=high, low=low, load=float(load), node=Node(load, patch.node.depth))
            for high, low, load in parts
        ]
        self.grown.append(Grown(patch.node, None, False, tuple(part.node for part in made)))
        return made

    def extend(self, other: "Plan") -> None:
        self.grown += [g if g.unit is None else g._replace(unit=g.unit + len(self.units)) for g in other.grown]
        self.units += other.units
        self.gaps += other.gaps
        self.splits += other.splits


def path_of(node: Node, hot: bool, grown: dict[Node, Grown]) -> list[Any]:
    """From supply to target, with units named by their numbers."""
    own = grown.get(node)
    if own is None or own.unit is not None:
        return [] if own is None else [str(own.unit)]
    whole = sum(child.load for child in own.children)
    paths = [(float(child.load / whole), path_of(child, hot, grown)) for child in own.children]
    if not own.parallel:
        return [item for _, path in (paths if hot else paths[::-1]) for item in path]
    branches = []
    for fraction, path in paths:
        nested: list[dict[str, Any]] = (
            path[0]["split"] if len(path) == 1 and isinstance(path[0], dict) else [{"fraction": 1.0, "path": path}]
        )
        branches += [{"fraction": fraction * branch["fraction"], "path": branch["path"]} for branch in nested]
    return [{"split": branches}]
