"""Checks on single values. Each returns the value in its plain type, or says what is wrong with it."""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from numbers import Real
from typing import Literal, TypeVar

from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure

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
        raise error(Message("value.missing", "{what} is missing", what=what))
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Real)):
        raise error(
            Message("value.not_a_number", "{what} must be a number, not {given}", what=what, given=shown(value))
        )
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not -LARGEST <= result <= LARGEST:
        raise error(
            Message(
                "value.not_finite",
                "{what} must be a finite number under {limit} in size, not {given}",
                what=what,
                limit=LARGEST,
                given=result,
            )
        )
    return result


def positive(value: object, what: str, error: type[HenwrightError] = ProblemError, *, unit: str = "") -> float:
    """`unit` is henwright's, such as "m²". With it, a value that is refused is shown as the user typed it."""
    if (type(value) is float or type(value) is int) and SMALLEST <= value <= LARGEST:
        return float(value)
    result = finite(value, what, error)
    if result >= SMALLEST:
        return result
    given = _typed(result, unit)
    if result > 0:
        raise error(Message("value.too_small", "{what} is {given}, which is too small to use", what=what, given=given))
    raise error(Message("value.not_positive", "{what} must be positive, not {given}", what=what, given=given))


def not_negative(value: object, what: str, error: type[HenwrightError] = ProblemError, *, unit: str = "") -> float:
    result = finite(value, what, error)
    if result < 0:
        given = _typed(result, unit)
        raise error(Message("value.negative", "{what} must be zero or more, not {given}", what=what, given=given))
    return result


@cache
def positive_in(unit: str) -> Callable[[object, str], float]:
    """`positive`, as a rule for `settle`."""
    return partial(positive, unit=unit)


@cache
def not_negative_in(unit: str) -> Callable[[object, str], float]:
    return partial(not_negative, unit=unit)


def _typed(value: float, unit: str) -> Message:
    return figure(value, f"{unit} typed")


def temperature(value: object, what: str) -> float:
    if (type(value) is float or type(value) is int) and ABSOLUTE_ZERO <= value <= HOTTEST:
        return float(value)
    result = finite(value, what)
    if result < ABSOLUTE_ZERO:
        raise ProblemError(
            Message(
                "value.too_cold", "{what} is {given:°C typed}, which is below absolute zero", what=what, given=result
            )
        )
    return _at_most_hottest(result, what, "°C")


def difference(value: object, what: str) -> float:
    """A temperature difference, such as an approach."""
    return _at_most_hottest(not_negative(value, what, unit="K"), what, "K")


def _at_most_hottest(value: float, what: str, unit: str) -> float:
    if value > HOTTEST:
        figures = {"given": _typed(value, unit), "limit": figure(HOTTEST, unit)}
        raise ProblemError(
            Message("value.too_hot", "{what} is {given}, which is above the limit of {limit}", what=what, **figures)
        )
    return value


def name(value: object, what: str = "name", error: type[HenwrightError] = ProblemError) -> str:
    if not isinstance(value, str):
        raise error(
            Message("value.not_text", "{what} must be text in quotes, not {given}", what=what, given=shown(value))
        )
    if not value.strip():
        raise error(Message("value.empty", "{what} is empty", what=what))
    return value


def kind(given: object, supply: float, target: float) -> Kind:
    """Hot or cold, from the temperatures where they tell and from the user where they do not."""
    implied: Kind | None = "hot" if supply > target else "cold" if supply < target else None
    if given is None:
        if implied is None:
            raise ProblemError(
                Message(
                    "kind.not_known",
                    "the supply and target temperatures are both {supply:°C typed}, so the heat could flow either way",
                    remedy="Give {kind:key} as 'hot' (it gives heat) or 'cold' (it takes heat)",
                    supply=supply,
                )
            )
        return implied
    if given not in ("hot", "cold"):
        raise ProblemError(
            Message("kind.unknown", "{kind:key} must be 'hot' or 'cold', not {given}", given=shown(given))
        )
    if implied not in (None, given):
        raise ProblemError(
            Message(
                "kind.contradicted",
                "{kind:key} is '{given}', but a stream from {supply:°C typed bare} to {target:°C typed} is {implied}",
                given=given,
                supply=supply,
                target=target,
                implied=implied,
            )
        )
    return "hot" if given == "hot" else "cold"


def boolean(value: object, what: str) -> bool:
    if type(value) is not bool:
        raise ProblemError(
            Message(
                "value.not_true_or_false", "{what} must be true or false, not {given}", what=what, given=shown(value)
            )
        )
    return value


def not_a_fraction(value: float, what: str) -> Message:
    """For a percentage that was typed where a fraction belongs."""
    return Message(
        "value.not_a_fraction",
        "{what} is a fraction: write {fraction} for {given}%",
        what=what,
        fraction=value / 100,
        given=value,
    )


def about(noun: str, record: str, error: HenwrightError) -> ProblemError:
    """The error with the stream, utility or period that it is about. `structure` looks for the value `record`.

    >>> about("stream", "H1", ProblemError(Message("value.missing", "{what} is missing", what="cp"))).message
    'stream H1: cp is missing'
    """
    return ProblemError(error.message.within("{noun} {record}: {message}", noun=noun, record=record))


def all_of(kind: type[T], values: Iterable[T], what: str) -> tuple[T, ...]:
    if not hasattr(values, "__iter__"):
        raise ProblemError(
            Message("value.not_a_list", "{what} must be a list, not {given}", what=what, given=shown(values))
        )
    items = tuple(values)
    for item in () if set(map(type, items)) <= {kind} else items:
        if not isinstance(item, kind):
            raise ProblemError(
                Message(
                    "value.wrong_class",
                    "{what} must be given as henwright.{expected}, not {given}",
                    what=what,
                    expected=kind.__name__,
                    given=shown(item),
                )
            )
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
