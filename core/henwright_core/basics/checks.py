"""Checks on single values. Each returns the value in its plain type, or says what is wrong with it."""

import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Literal, TypeVar

from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.text import number

T = TypeVar("T")
Kind = Literal["hot", "cold"]

ABSOLUTE_ZERO = -273.15
HOTTEST = 1e5
SMALLEST, LARGEST = 1e-30, 1e30
"""Far outside any plant, and far inside what arithmetic on floats can multiply without overflow."""


def finite(value: object, what: str, error: type[HenwrightError] = ProblemError) -> float:
    if (type(value) is float or type(value) is int) and -LARGEST <= value <= LARGEST:
        return float(value)
    if value is None:
        raise error(f"{what} is missing")
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Real)):
        raise error(f"{what} must be a number, not {shown(value)}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not -LARGEST <= result <= LARGEST:
        raise error(f"{what} must be a finite number under {LARGEST:g} in size, not {result:g}")
    return result


def positive(value: object, what: str, error: type[HenwrightError] = ProblemError) -> float:
    if (type(value) is float or type(value) is int) and SMALLEST <= value <= LARGEST:
        return float(value)
    result = finite(value, what, error)
    if result < SMALLEST:
        least = "positive" if result <= 0 else f"at least {SMALLEST:g}"
        raise error(f"{what} must be {least}, not {number(result)}")
    return result


def not_negative(value: object, what: str, error: type[HenwrightError] = ProblemError) -> float:
    result = finite(value, what, error)
    if result < 0:
        raise error(f"{what} must be zero or more, not {number(result)}")
    return result


def temperature(value: object, what: str) -> float:
    if (type(value) is float or type(value) is int) and ABSOLUTE_ZERO <= value <= HOTTEST:
        return float(value)
    result = finite(value, what)
    if not ABSOLUTE_ZERO <= result <= HOTTEST:
        limit = "below absolute zero" if result < 0 else f"above the limit of {number(HOTTEST)} °C"
        raise ProblemError(f"{what} is {number(result)} °C, which is {limit}")
    return result


def difference(value: object, what: str) -> float:
    """A temperature difference, such as an approach."""
    result = not_negative(value, what)
    if result > HOTTEST:
        raise ProblemError(f"{what} is {number(result)} K, which is above the limit of {number(HOTTEST)} K")
    return result


def name(value: object, what: str = "name", error: type[HenwrightError] = ProblemError) -> str:
    if not isinstance(value, str):
        raise error(f"{what} must be text in quotes, not {shown(value)}")
    if not value.strip():
        raise error(f"{what} is empty")
    return value


def kind(given: object, supply: float, target: float) -> Kind:
    """Hot or cold, from the temperatures where they tell and from the user where they do not."""
    implied: Kind | None = "hot" if supply > target else "cold" if supply < target else None
    if given is None:
        if implied is None:
            raise ProblemError(
                f"supply and target are both {number(supply)} °C, so give kind = 'hot' (it gives heat) "
                "or 'cold' (it takes heat)"
            )
        return implied
    if given not in ("hot", "cold"):
        raise ProblemError(f"kind must be 'hot' or 'cold', not {shown(given)}")
    if implied not in (None, given):
        raise ProblemError(
            f"kind is {given!r}, but going from {number(supply)} to {number(target)} °C makes it {implied}"
        )
    return "hot" if given == "hot" else "cold"


def all_of(kind: type[T], values: Iterable[T], what: str) -> tuple[T, ...]:
    if not hasattr(values, "__iter__"):
        raise ProblemError(f"{what} must be a list, not {shown(values)}")
    items = tuple(values)
    for item in () if set(map(type, items)) <= {kind} else items:
        if not isinstance(item, kind):
            raise ProblemError(f"{what} must be given as henwright.{kind.__name__}, not {shown(item)}")
    return items


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def settle(record: object, **rules: Callable[[object, str], float]) -> None:
    """Check a frozen record's optional numbers, and store each as a plain float."""
    for key, rule in rules.items():
        if (value := getattr(record, key)) is not None:
            object.__setattr__(record, key, rule(value, key))


RARE = {"rare": True}
"""A field's metadata, where JSON should leave it out while it has its default."""
