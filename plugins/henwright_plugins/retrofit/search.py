"""A beam search over combinations of changes, which widens for as long as there is time.

Variables: a structure, which is the plant with up to `goal.changes` new units, moves and splits of the allowed kinds.
Objective: the least score that the optimiser finds for the structure, which is its annual cost or its heating.
Constraints: those of the optimiser, and screening offers no change that the goal bars.

Each round takes, for each number of changes, the best structures with one change fewer, tries the changes that
screening ranks highest, and finishes the best of those. A structure is taken whether or not it pays, so changes that
pay only together are found. The best ones are also taken apart, to try others in place of each of their changes.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, count, islice
from typing import NamedTuple, TypeAlias

from henwright_plugins.optimiser.layout import NetworkLayout, SearchSpace
from henwright_plugins.optimiser.optimising import Effort, Solution
from henwright_plugins.retrofit.screening import Ranking, Screen

Solver: TypeAlias = Callable[[SearchSpace, Sequence[NetworkLayout], Effort], Iterable[Solution]]
"""Solves layouts in their order. It may stop short."""


class _Beam(NamedTuple):
    """What each round adds to the beam, and how it is closed. They were fitted on the retrofit benchmark."""

    parents: int = 2  # The best structures that are gone on from,
    rounds_per_stray: int = 2  # and one more is taken at random every so many rounds.
    children: int = 8  # The new units that are tried on each,
    first_change_factor: int = 3  # or so many times as many on the plant as it is;
    new_per_other: int = 2  # and for so many of those, one move and one split.
    family_divisor: int = 3  # A smaller family of kinds, other than new units alone, has this much less of the beam.
    finished: int = 3  # The estimates that are solved in full.
    finished_at_close: int = 2
    refined_at_close: int = 3  # So many leaders are taken to their last digits,
    near: float = 3e-4  # if their score is this near the best.
    digits: int = 7  # Scores that agree to so many decimals are equal.


_BEAM = _Beam()


def order(solution: Solution) -> tuple[bool, float, float]:
    return not solution.is_feasible, round(solution.score, _BEAM.digits), solution.investment


def roots(space: SearchSpace, solver: Solver) -> list[Solution]:
    """The best loads with no change; and also, if that is much better, those with some exchangers left idle."""
    found = list(solver(space, [space.start], "final"))
    for other in list(solver(space, [solution.layout for solution in found], "last")):
        if other.is_feasible and other.score < found[0].score - _BEAM.near:
            found.append(other._replace(layout=other.layout._replace(root=1)))
        elif order(other) < order(found[0]):
            found[0] = other
    return found


class RetrofitBeam:
    """`levels` has what has been solved, by the number of changes and then by the layout's key."""

    def __init__(self, space: SearchSpace, seed: int, solver: Solver, is_over: Callable[[], bool] = bool) -> None:
        self.space, self._allowed, self._solver, self._is_over = space, space.goal.allow, solver, is_over
        self.levels: list[dict[Hashable, Solution]] = [{} for _ in range(space.goal.changes + 1)]
        self.solved, self._random = 0, random.Random(seed)
        self._screens: dict[Hashable, Screen] = {}
        self._queues: dict[tuple[Hashable, str], Ranking] = {}
        self._taken = Counter[tuple[Hashable, str]]()
        self._seen: set[Hashable] = {space.start.key()}
        # Fewer kinds keep their own places in the beam, so that allowing more does not crowd them out.
        sizes = range(1, len(self._allowed))
        self._families = [set(kinds) for size in sizes for kinds in combinations(self._allowed, size)]

    @property
    def screened(self) -> int:
        return sum(screen.screened for screen in self._screens.values())

    def rounds(self) -> Iterator[int]:
        """Yields after each, and ends once there is nothing left to try."""
        self.levels[0] = {root.layout.key(): root for root in roots(self.space, self._solver)}
        self.solved += len(self.levels[0])
        for number in count(1):
            before = self.solved
            for level in range(1, len(self.levels)):
                self._estimate(self._children(level, number))
                self._finish(self._best(level, _BEAM.finished * number).values())
            yield number
            if self.solved == before and all(len(solved) <= _BEAM.parents * number for solved in self.levels[:-1]):
                return

    def leaders(self, level: int) -> list[Solution]:
        """Those that are solved in full, keep their approaches and use every change. The best is first."""
        finals = (solution for solution in self.levels[level].values() if solution.is_final)
        return sorted((final for final in finals if final.keeps_approaches and final.uses_every_change), key=order)

    def close(self) -> None:
        """Finish whatever looks best, and take the leaders to their last digits, the best of each level first."""
        levels, most = range(len(self.levels)), _BEAM.finished_at_close
        self._finish(best for level in levels for best in islice(self._best(level, most).values(), most))
        leaders = [self.leaders(level) for level in reversed(levels[1:])]
        near = [
            ranked[rank].layout
            for rank in range(_BEAM.refined_at_close)
            for ranked in leaders
            if rank < len(ranked) and ranked[rank].score < ranked[0].score + _BEAM.near
        ]
        self._solve(near, "last")

    def _solve(self, layouts: Sequence[NetworkLayout], effort: Effort) -> None:
        for solution in self._solver(self.space, layouts, effort) if layouts else ():
            self.solved += 1
            level, key = self.levels[len(solution.layout.changes)], solution.layout.key()
            if not (key in level and level[key].is_final and order(level[key]) <= order(solution)):
                level[key] = solution

    def _estimate(self, layouts: Iterable[NetworkLayout]) -> None:
        """Solve quickly those structures that have not been seen."""
        fresh: dict[Hashable, NetworkLayout] = {}
        for layout in layouts:
            if (key := layout.key()) not in self._seen:
                fresh.setdefault(key, layout)
        self._seen.update(fresh)
        self._solve(list(fresh.values()), "quick")

    def _finish(self, solutions: Iterable[Solution]) -> None:
        self._solve([solution.layout for solution in solutions if not solution.is_final], "final")

    def _best(self, level: int, most: int, *, may_waste_changes: bool = False) -> dict[Hashable, Solution]:
        """The best of all; and of each smaller family of kinds, the best few."""
        ranked = [
            (key, solution)
            for key, solution in sorted(self.levels[level].items(), key=lambda pair: order(pair[1]))
            if solution.keeps_approaches and (may_waste_changes or solution.uses_every_change)
        ]
        best = dict(ranked[:most])
        for family in self._families:
            members = (pair for pair in ranked if all(change.kind in family for change in pair[1].layout.changes))
            best |= islice(members, most if family == {"new"} else math.ceil(most / _BEAM.family_divisor))
        return best

    def _parents(self, level: int, number: int) -> dict[Hashable, Solution]:
        """With one change fewer: the best, the parts of this level's best, and some at random."""
        known = self.levels[level - 1]
        if level == 1:
            best, parts = known, []
        else:
            best = self._best(level - 1, _BEAM.parents * number, may_waste_changes=True)
            parts = [
                part
                for whole in islice(self._best(level, number).values(), number)
                for kept in combinations(range(level), level - 1)
                if (part := self.space.with_only(whole.layout.changes, kept))
            ]
        self._estimate(parts)
        strays = self._random.sample(list(known), min(len(known), number // _BEAM.rounds_per_stray))
        return best | {key: known[key] for key in (*(part.key() for part in parts), *strays) if key in known}

    def _children(self, level: int, number: int) -> Iterator[NetworkLayout]:
        most = _BEAM.children * number * (_BEAM.first_change_factor if level == 1 else 1)
        for key, parent in self._parents(level, number).items():
            for kind in self._allowed:
                yield from self._more(key, parent, kind, most if kind == "new" else most // _BEAM.new_per_other)
        if level > 1 and {"new", "split"} <= set(self._allowed):
            for key, parent in self._best(level - 2, number).items():
                yield from self._more(key, parent, "branch", most)

    def _more(self, key: Hashable, parent: Solution, kind: str, most: int) -> Iterator[NetworkLayout]:
        """Its next changes of a kind, up to so many in all."""
        if not parent.inlet_prices or self._is_over():
            return
        if key not in self._screens:
            self._screens[key] = Screen(self.space, parent)
        if (key, kind) not in self._queues:
            self._queues[key, kind] = self._screens[key].ranked(kind)
        more = max(0, most - self._taken[key, kind])
        self._taken[key, kind] += more
        for changes in islice(self._queues[key, kind], more):
            yield reduce(self.space.changed, changes, parent.layout)
