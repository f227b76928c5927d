"""Solving many sparse equations x = rule(x) together, by Newton's method, and by substitution where that sticks."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from henwright_core.maths.formulas import Floats

Terms: TypeAlias = Sequence[tuple[int, float]]
"""Variables by number, each with its coefficient or slope."""
Rule: TypeAlias = Callable[[list[float]], tuple[float, Terms]]
"""From all the variables, the value that one of them should have, and its slopes."""
_Tried: TypeAlias = tuple[list[float], Floats, list[tuple[int, Terms]]]
"""The variables, what each misses its rule by, and the rules' slopes."""

MOST_STEPS = 80
RUNAWAY = 1e6
"""Variables that grow by this much have run away, towards sizes at which rounding hides every miss."""
LONGEST = 0.3
"""If full steps fail, it starts again with none longer than this share of the largest variable or miss."""
SUBSTITUTIONS = 20, 40, 80, 160, 320, 640
"""How many rounds of substitution follow each of the first times that no step helps."""


def _size(tried: _Tried) -> float:
    return float(tried[1] @ tried[1])


def _largest(tried: _Tried) -> float:
    return float(max(np.abs(tried[0]).max(), np.abs(tried[1]).max()))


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
        if np.abs(best[1]).max() > close:
            best = min(best, self._newton(start, close, LONGEST, SUBSTITUTIONS), key=_size)
        self.values = best[0]
        return bool(np.abs(best[1]).max() <= close)

    def _newton(self, start: _Tried, close: float, longest: float, substitutions: Sequence[int]) -> _Tried:
        now, best, rounds = start, start, iter(substitutions)
        furthest = RUNAWAY * _largest(start)
        for _ in range(MOST_STEPS):
            values, misses, slopes = last = now
            if np.abs(misses).max() <= close:
                return now
            step = self._factored(slopes).solve(misses)
            step *= min(1.0, longest * _largest(last) / np.abs(step).max())
            for share in 1.0, 0.5, 0.25, 0.1, 0.03:
                now = self._tried((values + share * step).tolist())
                if _size(now) < (0.99 if substitutions else 1.0) * _size(last):
                    break
            else:  # At a kink no share may help. Substitution gets off it; failing that, the shortest share is taken.
                if count := next(rounds, 0):
                    now = self._substituted(last, count, close)
            if not (math.isfinite(_size(now)) and _largest(now) <= furthest):
                break
            best = min(best, now, key=_size)
        return best

    def sensitivities(self, total: Terms) -> Floats:
        """How a sum of the variables would move if each rule gave one more than it does."""
        weights = np.zeros(len(self.values))
        for number, weight in total:
            weights[number] += weight
        found: Floats = self._factored(self._tried(self.values)[2]).solve(weights, trans="T")
        return found

    def _substituted(self, now: _Tried, count: int, close: float) -> _Tried:
        """Each round takes every variable half way to what its rule gives."""
        for _ in range(count):
            now = self._tried((now[0] + now[1] / 2).tolist())
            if not close < np.abs(now[1]).max() < math.inf:
                break
        return now

    def _tried(self, values: list[float]) -> _Tried:
        for number, total, terms in self._sums:
            for other, coefficient in terms:
                total += coefficient * values[other]
            values[number] = total
        misses, slopes = np.zeros(len(values)), []
        for number, rule in self.rules.items():
            wanted, terms = rule(values)
            misses[number] = wanted - values[number]
            slopes.append((number, terms))
        return values, misses, slopes

    def _factored(self, slopes: list[tuple[int, Terms]]) -> SuperLU:
        size = len(self.values)
        every = [*slopes, *((number, terms) for number, _, terms in self._sums)]
        entries = [(row, column, -slope) for row, terms in every for column, slope in terms]

        def factored(diagonal: float) -> SuperLU:
            rows, columns, values = zip(*entries, *((n, n, diagonal) for n in range(size)), strict=True)
            return splu(
                csc_array((values, (rows, columns)), shape=(size, size)),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.01,
            )

        with suppress(RuntimeError):
            return factored(1.0)
        return factored(1.01)  # It is singular, as where a rule has no effect on what it is meant to set.
