"""Figures as they are typed. Alone, one is in °C, kW or m²; it may be followed by any other unit."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

from henwright.reading.cells.unit_text import in_celsius, measure_of
from henwright.views.display import Display

_KINDS = {"°C": "temperature", "K": "temperature", "kW": "power", "kW/K": "cp", "kW/m²K": "h", "m²": "area"}
FOULING = "m²K/kW"
_TYPED = re.compile(r"\s*([-+]?(?:[1-9]\d{0,2}(?:,\d{3})+(?![\d,])|\d*)\.?\d*(?:[eE][-+]?\d+)?)\s*(.*)")


class Bare(float):
    """A figure that was typed with no unit, and so is in `unit`."""

    unit: str


def _read(text: str, unit: str) -> float:
    with suppress(ValueError):
        figure, written = found.groups() if (found := _TYPED.fullmatch(text)) and found[1] else (text, "")
        value = float(figure.replace(",", ""))
        if not written:
            bare = Bare(value)
            bare.unit = unit
            return bare
        under, _, over = written.partition("/")
        if unit == FOULING and (film := measure_of(f"{over}/{under}")) and film.kind == "h":
            return value / film.size
        if (measure := measure_of(written)) and measure.kind == _KINDS.get(unit):
            return in_celsius(value, measure) if unit == "°C" else value * measure.size
    example = {"°C": "750K", "K": "18F", "kW": "8.6MW", "kW/K": "0.04MW/K", "kW/m²K": "500W/m2K", "m²": "900ft2"}
    example[FOULING] = "0.002h-ft2-F/Btu"
    other = f" in {unit}, or one with its unit, such as {example[unit]}" if unit in example else ""
    raise argparse.ArgumentTypeError(f"{text!r} is not a number{other}")


def quantity(unit: str) -> Callable[[str], float]:
    """The type of an option.

    >>> quantity("kW")("6,666.66"), quantity("kW")("8.6MW"), quantity("°C")("750 K"), quantity("K")("18F")
    (6666.66, 8600.0, 476.85, 10.0)
    """
    return lambda text: _read(text, unit)


def quantities(unit: str) -> Callable[[str], list[float]]:
    """With commas between. A unit after the last is for them all.

    >>> quantities("kW/K")("0.04,0.005MW/K")
    [40.0, 5.0]
    """

    def read(text: str) -> list[float]:
        items = text.split(",")
        last = found[2] if (found := _TYPED.fullmatch(items[-1])) else ""
        others = [item + last if item.strip()[-1:].isdigit() else item for item in items[:-1]]
        return [_read(item, unit) for item in (*others, items[-1])]

    return read


def shares(text: str) -> list[float]:
    """Fractions, or a ratio. One fraction alone leaves the rest to a second branch.

    >>> shares("0.25,0.75"), shares("3/4"), shares("1:3")
    ([0.25, 0.75], [0.75, 0.25], [0.25, 0.75])
    """
    try:
        given = [Fraction(item.strip()) for item in re.split("[,:]", text) if len(item) < 40 and "e" not in item[:-3]]
        if len(given) <= text.count(",") + text.count(":"):
            return [float(item) for item in text.split(",")]
        if ":" in text:
            given = [part / sum(given) for part in given]
        return list(map(float, given + ([1 - given[0]] if len(given) == 1 and 0 < given[0] < 1 else [])))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not fractions or a ratio, such as 0.4,0.6 or 8/9 or 8:1"
        ) from None


def made_plain(value: object, found: list[Bare]) -> object:
    """An option's value with ordinary floats. Those that were bare are added to `found`."""
    if isinstance(value, Bare):
        found.append(value)
        return float(value)
    return type(value)(made_plain(item, found) for item in value) if isinstance(value, list | tuple) else value


def reminders(typed: list[Bare], display: Display) -> Iterator[str]:
    """For a user who reads other units than a bare figure has."""
    for bare in {bare.unit: bare for bare in reversed(typed)}.values():
        label = "/".join(display.label("kW/m²K").split("/")[::-1]) if bare.unit == FOULING else display.label(bare.unit)
        if label != bare.unit and bare.unit in (*_KINDS, FOULING):
            degree = "-" if label[0] != "°" and "·°" not in label else ""
            plain = label.replace("°", degree).replace("²", "2").replace("·", "-")
            yield f"{bare:.10g} is taken as {bare.unit}; for {label}, write {bare:.10g}{plain}"
