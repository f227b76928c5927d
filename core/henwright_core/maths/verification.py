"""A formula stated once in sympy, and the checks that hold running code to it."""

import math
import random
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
from attrs import Factory, field, frozen

from henwright_core.basics.errors import message_of
from henwright_core.basics.messages import Message

DIGITS = 50
"""The precision at which a formula is evaluated, to check its code."""
AGREE = 1e-12
"""The code may be off by this share of the formula's value."""
RANDOM_POINTS = 50


@frozen
class Formula:
    """`symbol` = `expression`, both sympy, in `unit`. `code` is the function that really runs.

    `inputs` gives each sympy symbol its unit, such as "kW/(m2*K)", in the order that `code` takes them.
    `points` are the inputs to try; by default, seeded positive ones over six decades. Each of `proofs` is a
    statement, and a function that gives an expression which is zero if it is true. `shown` is the form for
    readers, where `expression` is one case of it or has other formulas put into it.
    """

    name: str
    symbol: Any
    expression: Any
    unit: str
    inputs: Mapping[Any, str]
    code: Callable[..., Any]
    meaning: str = field(default="", kw_only=True)
    points: Sequence[Sequence[float]] = field(default=(), kw_only=True)
    proofs: Mapping[str, Callable[[], Any]] = field(default=Factory(dict), kw_only=True)
    shown: Sequence[tuple[Any, Any]] = field(default=(), kw_only=True)

    @property
    def equations(self) -> Sequence[tuple[Any, Any]]:
        return self.shown or [(self.symbol, self.expression)]


@frozen
class Check:
    """A proof holds for all inputs; a numerical check only at the points tried."""

    formula: str
    kind: Literal["proof", "numerical"]
    statement: str
    passed: bool
    detail: str


class _Failed(Exception):
    pass


def verify(formula: Formula) -> Iterator[Check]:
    for statement, difference in formula.proofs.items():
        yield _check(formula, "proof", statement, partial(_prove, difference))
    yield _check(
        formula, "proof", Message("formula.dimensions_agree", "the dimensions agree"), partial(_dimensions, formula)
    )
    agrees = Message(
        "formula.code_agrees", "the code agrees with the formula evaluated to {digits} digits", digits=DIGITS
    )
    yield _check(formula, "numerical", agrees, partial(_compare, formula))


def _check(formula: Formula, kind: Literal["proof", "numerical"], statement: str, run: Callable[[], str]) -> Check:
    try:
        return Check(formula.name, kind, statement, True, run())
    except Exception as error:
        detail = message_of(error)
        if not isinstance(error, _Failed):
            detail = Message("formula.check_raised", "{kind}: {cause}", kind=type(error).__name__, cause=detail)
        return Check(formula.name, kind, statement, False, detail)


def _prove(difference: Callable[[], Any]) -> str:
    import sympy

    left = sympy.simplify(difference())
    if left != 0 and (left := sympy.simplify(sympy.expand_log(left))) != 0:
        raise _Failed(Message("formula.not_zero", "this should be zero: {expression}", expression=str(left)))
    return ""


def _dimensions(formula: Formula) -> str:
    import sympy

    exponents = {str(symbol): symbol for symbol, unit in formula.inputs.items() if unit == "1"}

    def parsed(unit: str) -> Any:
        words = {word: sympy.Symbol(word, positive=True) for word in re.findall(r"[A-Za-z]\w*", unit)}
        return sympy.sympify(unit, {**words, **exponents})

    units = {symbol: parsed(unit) for symbol, unit in formula.inputs.items()}

    def same(terms: Sequence[Any], expected: Any = None) -> Any:
        found = [unit_of(term) for term in terms if term != 0]
        if expected is not None:
            found.append(expected)
        for unit in found:
            if sympy.simplify(unit / found[0]) != 1:
                raise _Failed(
                    Message(
                        "formula.wrong_dimensions",
                        "a term is in {found}, where {expected} is expected",
                        found=str(found[0]),
                        expected=str(unit),
                    )
                )
        return found[0] if found else sympy.S.One

    def unit_of(term: Any) -> Any:
        if term.is_Symbol or term.is_number:
            return units[term] if term.is_Symbol else sympy.S.One
        if term.is_Mul:
            return sympy.Mul(*map(unit_of, term.args))
        if term.is_Pow:
            same([term.exp], sympy.S.One)
            return unit_of(term.base) ** term.exp
        if isinstance(term, sympy.Piecewise):
            return same([piece.expr for piece in term.args])
        keeps_its_unit = isinstance(term, sympy.Add | sympy.Abs | sympy.Min | sympy.Max)
        return same(term.args, None if keeps_its_unit else sympy.S.One)

    same([formula.expression], parsed(formula.unit))
    return ""


def _compare(formula: Formula) -> str:
    import mpmath
    import sympy

    exact = sympy.lambdify(list(formula.inputs), formula.expression, "mpmath")
    seeded = random.Random(0)
    points = formula.points or [[10 ** seeded.uniform(-3, 3) for _ in formula.inputs] for _ in range(RANDOM_POINTS)]
    worst = 0.0
    for point in points:
        # The textbook forms cancel near their singular points, so carry as many digits again.
        with mpmath.workdps(2 * DIGITS), np.errstate(all="ignore"):
            expected, got = exact(*map(mpmath.mpf, point)), float(formula.code(*point))
            error = float(abs(got - expected) / (abs(expected) or 1)) if math.isfinite(got) else math.inf
        if not error <= AGREE:
            where = ", ".join(f"{symbol} = {value!r}" for symbol, value in zip(formula.inputs, point, strict=True))
            raise _Failed(
                Message(
                    "formula.code_differs",
                    "at {inputs} the code gives {found}, and the formula {expected}",
                    inputs=where,
                    found=repr(got),
                    expected=mpmath.nstr(expected, 17),
                )
            )
        worst = max(worst, error)
    return Message(
        "formula.largest_error",
        "{count} points, relative error {error} at most",
        count=len(points),
        error=f"{worst:.0e}",
    )
