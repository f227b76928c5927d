"""A beam search over combinations of changes, which widens for as long as there is time.

Each round takes, for each number of changes, the best structures with one change fewer, tries the changes that
screening ranks highest, and finishes the best of those. A structure is taken whether or not it pays, so changes that
pay only together are found. The best ones are also taken apart, to try others in place of each of their changes.
"""

import random
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from itertools import combinations, count, islice
from typing import TypeAlias

from henwright_core.contracts.retrofit_goal import KINDS, Kind
from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace, StructuralChange
from henwright_plugins.optimiser.optimising import Effort, Solution
from henwright_plugins.retrofit.screening import Screen

Solver: TypeAlias = Callable[[Sequence[NetworkLayout], Effort], Iterable[Solution]]
"""Solves layouts in their order. It may stop short."""

PARENTS, CHILDREN, FINISHED = 2, 8, 3
"""What each round adds: the structures that are gone on from, the changes of each kind to each, and the finalists."""
CLOSE = 3e-4
"""One that is this near the best, as a share of today's bill, may yet pass it."""


def order(solution: Solution) -> tuple[bool, float, float]:
    return not solution.is_feasible, round(solution.score, 7), solution.investment


def roots(plant: SearchSpace, solver: Solver) -> list[Solution]:
    """The best loads with no change; and also, if that is much better, those with some exchangers left idle."""
    found = list(solver([plant.start], "final"))
    for other in list(solver([own.layout for own in found], "last")):
        if other.is_feasible and other.score < found[0].score - CLOSE:
            found.append(other._replace(layout=other.layout._replace(root=1)))
        elif order(other) < order(found[0]):
            found[0] = other
    return found


def kinds_of(solution: Solution) -> set[Kind]:
    return {change.kind for change in solution.layout.changes}


class BeamSearch:
    def __init__(
        self,
        plant: SearchSpace,
        changes: int,
        allowed: Collection[Kind],
        seed: int,
        solver: Solver,
        is_over: Callable[[], bool] = bool,
    ) -> None:
        self._is_over = is_over
        self.plant, self.allowed, self.solver = plant, [kind for kind in KINDS if kind in allowed], solver
        self.levels: list[dict[Hashable, Solution]] = [{} for _ in range(changes + 1)]
        """What has been solved, by the number of changes."""
        self.solved, self._random = 0, random.Random(seed)
        self._screens: dict[Hashable, Screen] = {}
        self._queues: dict[tuple[Hashable, str], Iterator[tuple[StructuralChange, ...]]] = {}
        self._taken: dict[tuple[Hashable, str], int] = {}
        self._seen: set[Hashable] = {plant.start.key()}
        # Fewer kinds keep their own places in the beam, so that allowing more does not crowd them out.
        self._families = [
            set(own) for size in range(1, len(self.allowed) + 1) for own in combinations(self.allowed, size)
        ]

    @property
    def screened(self) -> int:
        return sum(screen.screened for screen in self._screens.values())

    def rounds(self) -> Iterator[int]:
        """Yields after each, and ends once there is nothing left to try."""
        self.levels[0] = {own.layout.key(): own for own in roots(self.plant, self.solver)}
        self.solved += len(self.levels[0])
        for number in count(1):
            before = self.solved
            for level in range(1, len(self.levels)):
                self._solve(self._fresh(self._children(level, number)), effort="quick")
                self._finish(level, FINISHED * number)
            yield number
            if self.solved == before and all(len(own) <= PARENTS * number for own in self.levels[:-1]):
                return

    def _solve(self, layouts: Sequence[NetworkLayout], effort: Effort) -> None:
        for solution in self.solver(layouts, effort) if layouts else ():
            self.solved += 1
            level, key = self.levels[len(solution.layout.changes)], solution.layout.key()
            if not (key in level and level[key].is_final and order(level[key]) <= order(solution)):
                level[key] = solution

    def finalists(self, level: int) -> list[Solution]:
        """Best first."""
        return sorted((own for own in self.levels[level].values() if own.is_final and own.keeps_approaches), key=order)

    def close(self) -> None:
        """Finish whatever looks best, and take the leaders to their last digits."""
        levels = range(len(self.levels))
        waiting = (own for level in levels for own in list(self._best(level, 2, whole=True).values())[:2])
        self._solve([own.layout for own in waiting if not own.is_final], effort="final")
        leaders = (
            [own for own in self.finalists(level) if own.uses_every_change][:3] for level in reversed(levels[1:])
        )
        close = [(n, own) for best in leaders for n, own in enumerate(best) if own.score < best[0].score + CLOSE]
        self._solve([own.layout for _, own in sorted(close, key=lambda pair: pair[0])], effort="last")

    def _fresh(self, layouts: Iterable[NetworkLayout]) -> list[NetworkLayout]:
        fresh: dict[Hashable, NetworkLayout] = {}
        for layout in layouts:
            if (key := layout.key()) not in self._seen:
                fresh.setdefault(key, layout)
        self._seen.update(fresh)
        return list(fresh.values())

    def _best(self, level: int, most: int, *, whole: bool) -> dict[Hashable, Solution]:
        """The best of all; and of each smaller family of kinds, the best few."""
        ranked = sorted(self.levels[level].items(), key=lambda pair: order(pair[1]))
        ranked = [(key, own) for key, own in ranked if own.keeps_approaches and (own.uses_every_change or not whole)]
        best = dict(ranked[:most])
        for family in self._families[:-1]:
            share = most if family == {"new"} else (most + 2) // 3
            best |= islice(((key, own) for key, own in ranked if kinds_of(own) <= family), share)
        return best

    def _finish(self, level: int, most: int) -> None:
        self._solve(
            [own.layout for own in self._best(level, most, whole=True).values() if not own.is_final], effort="final"
        )

    def _children(self, level: int, number: int) -> Iterator[NetworkLayout]:
        parents = self._best(level - 1, PARENTS * number, whole=False) if level > 1 else self.levels[0]
        parts = [
            part
            for own in list(self._best(level, number, whole=True).values())[:number]
            if level > 1
            for kept in combinations(range(level), level - 1)
            if (part := self.plant.with_only(own.layout.changes, kept))
        ]
        self._solve(self._fresh(parts), effort="quick")
        known = self.levels[level - 1]
        others = self._random.sample(list(known), min(len(known), number // 2))
        parents = parents | {key: known[key] for key in (*(part.key() for part in parts), *others) if key in known}
        most = CHILDREN * number * (3 if level == 1 else 1)
        for key, parent in parents.items():
            for kind in self.allowed:
                yield from self._more(key, parent, kind, most // (1 if kind == "new" else 2))
        if level > 1 and {"new", "split"} <= set(self.allowed):
            for key, parent in self._best(level - 2, number, whole=True).items():
                yield from self._more(key, parent, "branch", most)

    def _more(self, key: Hashable, parent: Solution, kind: str, most: int) -> Iterator[NetworkLayout]:
        """Its next changes of a kind, up to so many in all."""
        if not parent.inlet_prices or self._is_over():
            return
        if key not in self._screens:
            self._screens[key] = Screen(self.plant, parent)
        if (key, kind) not in self._queues:
            self._queues[key, kind] = self._screens[key].ranked(kind)
        taken = self._taken.get((key, kind), 0)
        self._taken[key, kind] = max(most, taken)
        for changes in islice(self._queues[key, kind], max(0, most - taken)):
            layout = parent.layout
            for change in changes:
                layout = self.plant.changed(layout, change)
            yield layout
