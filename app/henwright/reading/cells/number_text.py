"""Numbers as people type them: 1,250.5 and 1.250,5 and 1 250,5 and 150 °C."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from henwright.reading.cells.places import quoted
from henwright.reading.cells.sheets import Percentage, error_cause, is_error
from henwright.reading.cells.unit_text import Measure, measure_of
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

_NUMBER = re.compile(
    r"([+-]?)\s*[$€£¥₹]?\s*((?:\d|[.,]\d)(?:[\d.,]|[ '’](?=\d{3}))*)([eE][+-]?\d{1,3})?\s*(.*)", re.ASCII | re.DOTALL
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NOTHING = re.compile(r"|[-–—:\s]+|n/?a|none|null", re.IGNORECASE)
HALF_A_DIGIT = 0.51
"""The share of its last digit by which a rounded figure may be off, with a little to spare."""
PERCENT = Measure("share", 0.01)
CLOCK = Measure("time", 3600.0, "clock")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?|h|hrs?)?", re.IGNORECASE)


class Figure(NamedTuple):
    """`place` is the size of its last digit, and `unit` is one typed in the cell with it."""

    value: float
    place: float
    unit: Measure | None = None


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and _NOTHING.fullmatch(cell) is not None)


def _parts(cell: object) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).strip().lstrip("'").replace("−", "-").replace("–", "-")
    found = _NUMBER.fullmatch(re.sub(r"^\(([\d.,]+)\)$", r"-\1", text))
    return found if found and (found[4] in ("", "°", "%") or measure_of(found[4])) else None


def is_number(cell: object) -> bool:
    """An error counts, because it stands where a number would: a table keeps its shape when its formulas fail."""
    return isinstance(cell, float) or _parts(cell) is not None or is_error(cell)


def words_in(row: Iterable[object]) -> dict[int, str]:
    """The cells that hold text and not a number, by their columns."""
    return {column: cell for column, cell in enumerate(row) if isinstance(cell, str) and not is_number(cell)}


def clock_hours(cell: object) -> float | None:
    """The hours in a time of day or a duration.

    >>> clock_hours("10:30"), clock_hours("26:00:00"), clock_hours("12:15 AM"), clock_hours("10")
    (10.5, 26.0, 0.25, None)
    """
    if not (found := _CLOCK.fullmatch(cell) if isinstance(cell, str) else None):
        return None
    hours = int(found[1])
    if found[4] and hours <= 12:
        hours = hours % 12 + (12 if found[4].lower() == "p" else 0)
    return hours + int(found[2]) / 60 + float(found[3] or 0) / 3600


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that some digits must be using, if they tell."""
    marks = re.findall(r"[.,]", digits)
    if not marks or _EITHER.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The one mark that a table's numbers show, if there is one."""
    typed = (cell for cell in cells if not isinstance(cell, Percentage))
    marks = {_mark_shown(found[2]) for cell in typed if (found := _parts(cell))} - {None}
    return marks.pop() if len(marks) == 1 else None


def figure_of(cell: object, mark: str | None, point_is_decimal: bool) -> Figure:
    """Read a cell, given the table's decimal `mark`. Without one, 1,250 is ambiguous, and 1.250 may be.

    >>> figure_of("1.250,5", None, True), figure_of("1,250", ".", True).value
    (Figure(value=1250.5, place=0.1, unit=None), 1250.0)
    """
    if isinstance(cell, float):
        exponent = Decimal(f"{cell:.15g}").as_tuple().exponent
        return Figure(cell, 10.0 ** min(0, exponent) if isinstance(exponent, int) else 0.0)
    if not (found := _parts(cell)):
        if (hours := clock_hours(cell)) is not None:
            return Figure(hours, 1 / 60, CLOCK)
        raise error_cause(str(cell)) if is_error(cell) else _not_a_number(cell)
    sign, digits, power, unit = found.groups()
    if unit == "%" and _EITHER.fullmatch(digits):  # No percentage runs to thousands.
        mark = "," if "," in digits else "."
    if _EITHER.fullmatch(digits) and mark is None and not (point_is_decimal and "." in digits):
        plain = re.sub("[.,]", "", digits)
        raise ProblemError(
            Message(
                "cell.ambiguous_number",
                "{given} could mean {large} or {small}",
                remedy=(
                    "Write the number without a thousands separator",
                    "Or say with {decimal:option} whether the decimal mark is a point or a comma",
                ),
                given=quoted(digits),
                large=plain,
                small=f"{int(plain) / 1000:g}",
            )
        )
    whole, _, fraction = digits.partition(_mark_shown(digits) or mark or ".")
    if not re.fullmatch(r"\d*|\d{1,3}([.,' ’]\d{2,3})*[.,' ’]\d{3}", whole) or not re.fullmatch(r"[\d ]*", fraction):
        raise _not_a_number(cell)
    fraction, exponent = fraction.replace(" ", ""), int(power[1:]) if power else 0
    value = float(f"{sign}{re.sub('[^0-9]', '', whole) or 0}.{fraction}e{exponent}")
    place = float(f"1e{exponent - len(fraction)}")
    return Figure(value, place, PERCENT if unit == "%" else measure_of(unit))


def _not_a_number(cell: object) -> ProblemError:
    return ProblemError(Message("cell.not_a_number", "{given} is not a number", given=quoted(cell)))


def range_of(cell: object) -> tuple[str, str] | None:
    """The two ends of such as "15-25" or "300 to 250 °C", each with any unit.

    >>> range_of("15 – 25 °C"), range_of("-10--5"), range_of("1e-3")
    (('15°C', '25°C'), ('-10', '-5'), None)
    """
    end = r"([-−]?\d+(?:[.,]\d+)?)\s*(?:[°º]\s?[CF]|K)?"
    if not isinstance(cell, str) or not (found := re.fullmatch(rf"{end}\s*(?:-+>|→|[-–—/~]|\.\.+|to)\s*{end}", cell)):
        return None
    unit = written[0] if (written := re.search(r"[°º]\s?[CF]|K", cell)) else ""
    return found[1] + unit, found[2] + unit
