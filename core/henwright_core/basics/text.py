"""Numbers and names as they appear in messages."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from henwright_core.basics import tolerances

DIGITS = 6
_SHORT, _LONG = (8, 1e-12), (11, 2e-15)
"""The most digits of a typed figure, and the error that conversions may have left in it. The more digits it has, the
nearer it must be, or a calculated figure would too often pass for a typed one."""


def number(value: float) -> str:
    """Six significant digits, or every digit before the point.

    >>> number(25140.361), number(7500.0), number(1497252.08), number(0.000125), number(-0.0)
    ('25140.4', '7500', '1,497,252', '0.000125', '0')
    """
    if 999_999.5 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{DIGITS}g}"


def typed_value(value: float, *, long_too: bool = False) -> float | None:
    """The figure without the error that conversions have left in it, if it is short enough to have been typed."""
    for digits, error in (_SHORT, _LONG) if long_too else (_SHORT,):
        if math.isclose(short := float(f"{value:.{digits}g}"), value, rel_tol=error):
            return short + 0.0
    return None


def as_typed(value: float) -> str | None:
    """Every digit of a figure that is short enough to have been typed, whatever conversions it has been through.

    >>> as_typed(1234.567), as_typed(3819999.9999999995), as_typed(1 / 3)
    ('1234.567', '3,820,000', None)
    """
    short = typed_value(value)
    return None if short is None else f"{short:{',' if abs(short) >= 1e6 else ''}.14g}"


def at_most(value: float) -> str:
    """An upper limit, rounded down so that typing it back in stays within it.

    >>> at_most(6666.666666), at_most(7499.9999999999995), at_most(12345678.9), at_most(-1.2345611)
    ('6666.66', '7500', '12345678', '-1.23457')
    """
    return _rounded(value + abs(value) * tolerances.PIECE / 2, ROUND_FLOOR)


def at_least(value: float) -> str:
    """A lower limit, rounded up.

    >>> at_least(3333.333333), at_least(7500.0000000001)
    ('3333.34', '7500')
    """
    return _rounded(value - abs(value) * tolerances.PIECE / 2, ROUND_CEILING)


def _rounded(value: float, rounding: str) -> str:
    if not abs(value) < 1e15:
        return number(value)
    exact = Decimal(value)
    return f"{exact.quantize(Decimal(1).scaleb(min(0, exact.adjusted() + 1 - DIGITS)), rounding).normalize():f}"


def percent(value: float) -> str:
    """Two decimals, or three significant digits where that says more.

    >>> percent(26.1933), percent(0.43398), percent(0), percent(-6.39e-05), percent(-1e-12)
    ('26.19%', '0.434%', '0%', '-0.000064%', '0%')
    """
    if abs(value) < 1e-4:  # The general format would have an exponent.
        return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".") + "%"
    return f"{value:.2f}%" if abs(value) >= 1 else f"{value:.3g}%"


def distinct(first: float, second: float) -> tuple[str, str]:
    """Two numbers with enough digits to tell them apart.

    >>> distinct(9.9999971, 10)
    ('9.999997', '10')
    """
    if number(first) != number(second) or not math.isfinite(first) or first == second:
        return number(first), number(second)
    digits = next(n for n in range(DIGITS, 18) if f"{first:.{n}g}" != f"{second:.{n}g}")
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def listed(names: Iterable[str], most: int = 8, last: str = "and") -> str:
    """Names as a sentence gives them.

    >>> listed(["H1", "H2", "H3"]), listed("abcdef", most=2)
    ('H1, H2 and H3', 'a, b and 4 more')
    """
    shown = list(names)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(count: float, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "unit"), counted(2, "shell")
    ('1 unit', '2 shells')
    """
    return f"{number(count)} {noun}{'' if abs(count) == 1 else 's'}"
