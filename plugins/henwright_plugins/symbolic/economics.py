"""The cost correlation and the annual factor."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import sympy as sp

from henwright_core.maths.verification import Formula
from henwright_core.problem.costs import CostLaw, Costs

A, N, c, n, C, f = sp.symbols("A N c n C f", positive=True)
a, b, i = sp.symbols("a b i", nonnegative=True)

CAPITAL = N * (a + b * (A / N) ** c)
WITH_INTEREST = i * (1 + i) ** n / ((1 + i) ** n - 1)
ANNUAL_FACTOR = sp.Piecewise((1 / n, sp.Eq(i, 0)), (WITH_INTEREST, True))


def _repays_the_loan() -> Any:
    """What is owed grows by the interest and falls by the payment each year: 1 at first, and 0 after n years."""
    year = sp.Symbol("k", integer=True)
    owed = (1 + i) ** year - WITH_INTEREST * ((1 + i) ** year - 1) / i
    step = owed.subs(year, year + 1) - (owed * (1 + i) - WITH_INTEREST)
    return sum(sp.simplify(part) ** 2 for part in (owed.subs(year, 0) - 1, step, owed.subs(year, n)))


def stated() -> Iterator[Formula]:
    def capital(area: float, units: float, *coefficients: float) -> float:
        return CostLaw(*coefficients).capital(area, units)

    def factor(interest: float, years: float) -> float:
        return Costs(CostLaw(), interest=interest, years=years).factor

    meaning = "The capital cost of N exchangers that share the area A equally."
    inputs = {A: "m2", N: "1", a: "money", b: "money/m2**c", c: "1"}
    sizes = list(product((1e-9, 39.0, 2e6), (1, 7), [8000.0], [500.0], (0.6, 1)))
    yield Formula("Cost correlation", C, CAPITAL, "money", inputs, capital, meaning=meaning, points=sizes)

    meaning = "The fraction of the capital cost that is paid each year, at the interest rate i over n years."
    inputs = {i: "1", n: "1"}
    loans = list(product((0.0, 0.07, 1.0, *(10.0**-p for p in range(1, 20, 2))), (1, 5, 37.5)))
    proofs = {
        "its value at no interest is its limit": lambda: sp.limit(WITH_INTEREST, i, 0) - ANNUAL_FACTOR.subs(i, 0),
        "it repays a loan in n years": _repays_the_loan,
    }
    yield Formula("Annual factor", f, ANNUAL_FACTOR, "1", inputs, factor, meaning=meaning, points=loans, proofs=proofs)
