"""The one way in which numbers are written for people: thousands marked, halves rounded up, no false digits."""

import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal

from henwright_core.basics.text import number

NOISE = 1e-4
"""Less than this share of the last place is nothing."""
_WIDE = Context(prec=400)


def fixed(value: float, decimals: int, rounding: str = ROUND_HALF_UP) -> str:
    """With just so many decimals. The last bits of a float do not decide which way a half goes.

    >>> fixed(226.85, 1), fixed(226.84999999999997, 1), fixed(134650, 0), fixed(-0.02, 0)
    ('226.9', '226.9', '134,650', '0')
    """
    if not math.isfinite(value) or abs(value) >= 1e15:
        return number(value)
    rounded = Decimal(f"{value:.13g}").quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)
    return f"{rounded if rounded else abs(rounded):,f}"


def trimmed(text: str) -> str:
    return text.rstrip("0").removesuffix(".") if "." in text and "e" not in text else text


def places(value: float, digits: int) -> int:
    """The decimals that give so many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value and math.isfinite(value) else 0


def in_full(value: float, rounding: str = ROUND_HALF_UP) -> str:
    """Six significant digits, or every digit before the point.

    >>> in_full(25140.361), in_full(0.000125), in_full(1e-9)
    ('25,140.4', '0.000125', '1e-09')
    """
    return number(value) if 0 < abs(value) < 1e-4 else trimmed(fixed(value, places(value, 6), rounding))


def significant(value: float, digits: int) -> float:
    """Rounded to so many significant digits.

    >>> significant(134650.0, 4), significant(-0.0123456, 3)
    (134700.0, -0.0123)
    """
    return float(Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(f"{value:.13g}"))


def usual_places(values: Iterable[float]) -> int:
    """For a quantity of no known kind: four digits of the largest and three of the smallest, within six in all."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)] or [0.0]
    return min(max(places(max(sizes), 4), places(min(sizes), 3)), places(max(sizes), 6), 12)


def needed_places(values: Iterable[float], most: int) -> int:
    """Without the zeros that all of them would end in."""
    return max((len(trimmed(fixed(value, most)).partition(".")[2]) for value in values), default=0) if most else 0


class Typed(float):
    """A table's cell that the user gave, which is shown with every digit that they typed."""


class Written(float):
    """A number with the text that shows it, which has `decimals` decimals."""

    text: str
    decimals: int

    @classmethod
    def of(cls, value: float, decimals: int, least: float = math.inf) -> "Written":
        """What is over `least` is never shown as nothing.

        >>> Written.of(0.1, 0, 1e-4).text, Written.of(-0.1, 0, 1e-4).text, Written.of(0.1, 0).text
        ('<1', '≈0', '0')
        """
        written = cls(value)
        written.text, written.decimals = fixed(value, decimals), decimals
        if abs(value) > least and not written.text.strip("0."):
            written.text = f"<{fixed(10**-decimals, decimals)}" if value > 0 else "≈0"
        return written

    @classmethod
    def as_text(cls, value: float, text: str) -> "Written":
        written = cls(value)
        written.text, written.decimals = text, len(text.partition(".")[2])
        return written

    def standing_for(self, value: float) -> "Written":
        """The same text, for a workbook's cell that holds every digit."""
        written = Written(value)
        written.text, written.decimals = self.text, self.decimals
        return written
