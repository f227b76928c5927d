"""Solving many sparse equations x = rule(x) together, by Newton's method, and by substitution where that sticks.

Unknowns: the variables that have a rule. Equations: each equals what its rule gives. Each rule also gives its slopes,
so a step is one sparse LU factorisation. A step is shortened until it lessens the sum of the squared misses. If that
fails, it starts again with short steps, and with substitution to get off kinks. `System.solve` says whether it
converged, and its callers must check.

It is not `scipy.optimize.root`, which cannot take a sparse Jacobian. Rating a plant of 600 exchangers takes this
0.03 s, scipy's Krylov method 0.07 s and its default method 2.7 s, after a further 0.15 s to import them.
`sensitivities` needs the factors too. The tests compare the two.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from henwright_core.maths.arrays import Floats

Terms: TypeAlias = Sequence[tuple[int, float]]
"""Variables by number, each with its coefficient or slope."""
Rule: TypeAlias = Callable[[list[float]], tuple[float, Terms]]
"""From all the variables, the value that one of them should have, and its slopes."""

MOST_STEPS = 80
RUNAWAY = 1e6
"""Variables that grow by this much have run away, towards sizes at which rounding hides every miss."""
LONGEST = 0.3
"""If full steps fail, it starts again with none longer than this share of the largest variable or miss."""
SUBSTITUTIONS = 20, 40, 80, 160, 320, 640
"""How many rounds of substitution follow each of the first times that no step helps."""
SHARES = 1.0, 0.5, 0.25, 0.1, 0.03
"""The shares of a step that are tried in turn."""
PROGRESS = 0.99
"""On the second start, a share helps only if it leaves less than this of the squared misses."""
PIVOT_THRESHOLD = 0.01
"""The factorisation keeps to the diagonal, and so stays sparse, unless it is under this share of its column."""
DAMPED_DIAGONAL = 1.01
"""For a singular Jacobian, as where a rule has no effect on what it is meant to set."""


class _NewtonPoint(NamedTuple):
    values: list[float]
    misses: Floats
    """What each variable's rule gives, less the variable."""
    slopes: list[tuple[int, Terms]]

    def squares(self) -> float:
        return float(self.misses @ self.misses)

    def worst(self) -> float:
        return float(np.abs(self.misses).max())

    def largest(self) -> float:
        return float(max(np.abs(self.values).max(), self.worst()))


class System:
    """Each variable has a rule, or is a sum of earlier ones. The sums keep every equation short."""

    def __init__(self) -> None:
        self.values: list[float] = []
        self.rules: dict[int, Rule] = {}
        self._sums: list[tuple[int, float, Terms]] = []

    def variable(self, value: float) -> int:
        """One that stays as it is until it is given a rule."""
        self.values.append(value)
        return len(self.values) - 1

    def sum(self, terms: Terms, constant: float = 0.0) -> int:
        self._sums.append((number := self.variable(0.0), constant, terms))
        return number

    def solve(self, close: float) -> bool:
        """Whether every rule was met to within `close`. Either way, `values` are the best that were found."""
        start = self._tried(self.values)
        best = self._newton(start, close, math.inf, ())
        if best.worst() > close:
            best = min(best, self._newton(start, close, LONGEST, SUBSTITUTIONS), key=_NewtonPoint.squares)
        self.values = best.values
        return best.worst() <= close

    def _newton(self, start: _NewtonPoint, close: float, longest: float, substitutions: Sequence[int]) -> _NewtonPoint:
        now, best, rounds = start, start, iter(substitutions)
        furthest = RUNAWAY * start.largest()
        for _ in range(MOST_STEPS):
            if (last := now).worst() <= close:
                return now
            step = self._factored(last.slopes).solve(last.misses)
            step *= min(1.0, longest * last.largest() / np.abs(step).max())
            for share in SHARES:
                now = self._tried((last.values + share * step).tolist())
                if now.squares() < (PROGRESS if substitutions else 1.0) * last.squares():
                    break
            else:  # At a kink no share may help. Substitution gets off it; failing that, the shortest share is taken.
                if count := next(rounds, 0):
                    now = self._substituted(last, count, close)
            if not (math.isfinite(now.squares()) and now.largest() <= furthest):
                break
            best = min(best, now, key=_NewtonPoint.squares)
        return best

    def sensitivities(self, total: Terms) -> Floats:
        """How a sum of the variables would move if each rule gave one more than it does."""
        weights = np.zeros(len(self.values))
        for number, weight in total:
            weights[number] += weight
        found: Floats = self._factored(self._tried(self.values).slopes).solve(weights, trans="T")
        return found

    def _substituted(self, now: _NewtonPoint, count: int, close: float) -> _NewtonPoint:
        """Each round takes every variable half way to what its rule gives."""
        for _ in range(count):
            now = self._tried((now.values + now.misses / 2).tolist())
            if not close < now.worst() < math.inf:
                break
        return now

    def _tried(self, values: list[float]) -> _NewtonPoint:
        for number, total, terms in self._sums:
            for other, coefficient in terms:
                total += coefficient * values[other]
            values[number] = total
        misses, slopes = np.zeros(len(values)), []
        for number, rule in self.rules.items():
            wanted, terms = rule(values)
            misses[number] = wanted - values[number]
            slopes.append((number, terms))
        return _NewtonPoint(values, misses, slopes)

    def _factored(self, slopes: list[tuple[int, Terms]]) -> SuperLU:
        size = len(self.values)
        every = [*slopes, *((number, terms) for number, _, terms in self._sums)]
        entries = [(row, column, -slope) for row, terms in every for column, slope in terms]

        def factored(diagonal: float) -> SuperLU:
            rows, columns, values = zip(*entries, *((n, n, diagonal) for n in range(size)), strict=True)
            matrix = csc_array((values, (rows, columns)), shape=(size, size))
            return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=PIVOT_THRESHOLD)

        with suppress(RuntimeError):
            return factored(1.0)
        return factored(DAMPED_DIAGONAL)
