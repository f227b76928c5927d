"""Finding the quantities in a sentence. The core and the plugins write them in °C, kW and m², to six digits."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

MONEY = "¤"
"""Before a number, or as a heading's unit, it stands for the problem's currency."""

_NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]\d+)?"
_UNIT = r"°C|kW/m²K|kW/K|kW|K|m²|a year|/year"
_FOUND = re.compile(
    rf"(?:(?P<limit>\bonly|[lL]argest load that works is|most that works is|least load that works is)(?P<gap>\s+))?"
    rf"(?:(?<=from )(?P<first>{_NUMBER}) to (?={_NUMBER}\s+(?:°C|K|kW)\b))?"
    rf"(?<![\w.,/-])(?P<number>{_NUMBER})\s+(?P<unit>{_UNIT})(?![\w/²·-])"
    rf"|{MONEY}(?P<amount>{_NUMBER})"
)
_HINT = re.compile(rf"\d\s+(?:{_UNIT})|{MONEY}")


class QuotedFigure(NamedTuple):
    """A `limit` is -1 if it may only be rounded down, and 1 if only up. A range has its `first` value."""

    value: float
    unit: str
    signed: bool = False
    limit: int = 0
    first: float | None = None


def _value(text: str) -> float:
    return float(text.replace(",", ""))


def _quantity(found: re.Match[str]) -> QuotedFigure:
    if found["amount"]:
        return QuotedFigure(_value(found["amount"]), MONEY)
    limit = 0 if not found["limit"] or found["unit"] != "kW" else 1 if found["limit"].startswith("least") else -1
    first = _value(found["first"]) if found["first"] else None
    return QuotedFigure(_value(found["number"]), found["unit"], found["number"][0] == "+", limit, first)


def at_risk(names: Iterable[str | None]) -> tuple[str, ...]:
    """The names that could be taken for quantities, such as "Steam 250 °C", longest first."""
    return tuple(sorted({name for name in names if name and _HINT.search(name)}, key=len, reverse=True))


@lru_cache(maxsize=16)
def _any_of(names: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(rf"(?<![\w.]){re.escape(name)}" for name in names) or "(?!)")


def rewritten(text: str, names: tuple[str, ...], write: Callable[[Sequence[QuotedFigure]], Sequence[str]]) -> str:
    """`write` is given all of the text's quantities at once. What lies in one of the `names` is left alone.

    >>> rewritten("A 5 kW takes 20 kW", ("A 5 kW",), lambda found: [f"{q.value / 1000} MW" for q in found])
    'A 5 kW takes 0.02 MW'
    """
    if not _HINT.search(text):
        return text
    masked = _any_of(names).sub(lambda name: "_" * len(name[0]), text)
    found, parts, at = list(_FOUND.finditer(masked)), [], 0
    for match, new in zip(found, write(list(map(_quantity, found))), strict=True):
        kept = match.end("gap") if match["limit"] else match.start()
        parts += [text[at:kept], new]
        at = match.end()
    return "".join([*parts, text[at:]])
