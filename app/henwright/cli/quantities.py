"""Figures as they are typed. Alone, one is in °C, kW or m²; it may be followed by any other unit."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

from henwright.reading.cells.unit_text import in_bar_absolute, in_celsius, measure_of
from henwright.reading.prices import EnteredPrice, price_in
from henwright.views.display import Display
from henwright_core.basics.measures import DIMENSIONS, PRICE, typeable
from henwright_core.basics.messages import Message

FOULING = "m²K/kW"
_UNITS = {
    "°C": ("temperature", "750K"),
    "K": ("temperature", "18F"),
    "kW": ("power", "8.6MW"),
    "kW/K": ("cp", "0.04MW/K"),
    "kW/m²K": ("h", "500W/m2K"),
    "m²": ("area", "900ft2"),
    FOULING: ("", "0.002h-ft2-F/Btu"),
    PRICE: ("", "8/MMBtu"),
    "kWh": ("", "20MMBtu"),
    "t/h": ("mass flow", "50klb/h"),
    "bar": ("pressure", "150psig"),
    "kJ/kg": ("latent heat", "850Btu/lb"),
    "h": ("time", "90min"),
}
"""For each of henwright's units: the kind of `Measure` that can stand for it, and an example."""
_SIZES = {"t/h": 1 / 3.6, "h": 3600.0}
"""Those that are not the unit of their `Measure`, in that unit."""
_TYPED = re.compile(r"\s*([-+]?(?:[1-9]\d{0,2}(?:,\d{3})+(?![\d,])|\d*)\.?\d*(?:[eE][-+]?\d+)?)\s*(.*)")


class Bare(float):
    """A figure that was typed with no unit, and so is in `unit`."""

    unit: str


class UnsettledPrice(float):
    """A price that was typed with its unit. `cli.settings.settled` finds it per kW-year, once the problem is known."""

    entered: EnteredPrice


def _read(text: str, unit: str) -> float:
    with suppress(ValueError):
        if unit == PRICE and (entered := price_in(text)):
            price = UnsettledPrice("nan")
            price.entered = entered
            return price
        figure, written = found.groups() if (found := _TYPED.fullmatch(text)) and found[1] else (text, "")
        value = float(figure.replace(",", ""))
        if not written:
            bare = Bare(value)
            bare.unit = unit
            return bare
        if (converted := _converted(value, written, unit)) is not None:
            return converted
    if unit not in _UNITS:
        raise argparse.ArgumentTypeError(Message("argument.not_a_number", "'{text}' is not a number", text=text))
    raise argparse.ArgumentTypeError(
        Message(
            "argument.not_a_quantity",
            "'{text}' is not a number {unit}, or a number with its unit, such as {example}",
            text=text,
            unit=_in(unit),
            example=_UNITS[unit][1],
        )
    )


def _converted(value: float, written: str, unit: str) -> float | None:
    """In henwright's `unit`, if what is `written` after the value is a unit of the same kind."""
    under, _, over = written.partition("/")
    if unit == FOULING and (film := measure_of(f"{over}/{under}")) and film.kind == "h":
        return value / film.size
    if unit == "kWh" and (power := measure_of(f"{written}/h")) and power.kind == "power":
        return value * power.size
    if unit not in _UNITS or not (measure := measure_of(written)) or measure.kind != _UNITS[unit][0]:
        return value if written == unit else None
    if unit in ("°C", "bar"):
        return in_celsius(value, measure) if unit == "°C" else in_bar_absolute(value, measure)
    return value * measure.size / _SIZES.get(unit, 1.0)


def _in(label: str) -> str:
    return f"per {label[1:]}" if label.startswith("/") else f"in {label}"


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


def tolerance(text: str) -> float:
    """For data reconciliation, whose one figure is both a percentage of a duty and a temperature difference.

    >>> tolerance("2%"), tolerance("9F")
    (2.0, 5.0)
    """
    return float(_read(text[:-1], "")) if text.endswith("%") else _read(text, "K")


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
            Message(
                "argument.not_fractions",
                "'{text}' is not a list of split fractions, such as 0.4,0.6 or 8/9, or a ratio, such as 8:1",
                text=text,
            )
        ) from None


def made_plain(value: object, found: list[Bare]) -> object:
    """An option's value with ordinary floats. Those that were bare are added to `found`."""
    if isinstance(value, Bare):
        found.append(value)
        return float(value)
    return type(value)(made_plain(item, found) for item in value) if isinstance(value, list | tuple) else value


def reminders(typed: list[Bare], display: Display) -> Iterator[Message]:
    """For a user who reads other units than a bare figure has."""
    for bare in {bare.unit: bare for bare in reversed(typed)}.values():
        label = display.label(bare.unit).removeprefix(display.currency if bare.unit == PRICE else "")
        if bare.unit in DIMENSIONS and label != bare.unit:
            if bare.unit == PRICE and display.priced.endswith(".power_price") and "W" not in label:
                label = "/kWh"  # Electricity is not bought in the unit of the fuels.
            yield Message(
                "argument.no_unit",
                "{figure} has no unit, so it is taken to be {taken}.",
                remedy="If you mean {figure} {meant}, write {figure}{suffix}.",
                figure=f"{bare:.10g}",
                taken=_in(bare.unit),
                meant=_in(label).removeprefix("in "),
                suffix=typeable(label),
            )
