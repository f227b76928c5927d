"""The cost law and the annual factor."""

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


def stated() -> list[Formula]:
    return [
        Formula(
            "Cost law",
            C,
            CAPITAL,
            "money",
            {A: "m2", N: "1", a: "money", b: "money/m2**c", c: "1"},
            lambda area, units, *coefficients: CostLaw(*coefficients).capital(area, units),
            meaning="The capital cost of N units that share the area A evenly.",
            points=[
                (area, units, 8000.0, 500.0, power)
                for area in (1e-9, 39.0, 2e6)
                for units in (1, 7)
                for power in (0.6, 1)
            ],
        ),
        Formula(
            "Annual factor",
            f,
            ANNUAL_FACTOR,
            "1",
            {i: "1", n: "1"},
            lambda interest, years: Costs(CostLaw(), interest=interest, years=years).factor,
            meaning="The share of the capital paid each year, at the interest i over n years.",
            points=[
                (rate, years)
                for rate in (0.0, 0.07, 1.0, *(10.0**-p for p in range(1, 20, 2)))
                for years in (1, 5, 37.5)
            ],
            proofs={
                "its value at no interest is its limit": lambda: (
                    sp.limit(WITH_INTEREST, i, 0) - ANNUAL_FACTOR.subs(i, 0)
                ),
                "it repays a loan in n years": _repays_the_loan,
            },
        ),
    ]
