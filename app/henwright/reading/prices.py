"""Prices in the units in which they are entered: per kW-year, per unit of energy, or per unit mass of steam."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from attrs import evolve

from henwright.reading.cells.number_text import Figure, figure_of
from henwright.reading.cells.unit_text import BY_MASS, Measure, currency_in
from henwright.reading.options import Notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import ENERGY, HOURS, MASS, POWER, Measures, currencies_differ
from henwright_core.basics.messages import Message
from henwright_core.problem.streams import Utility

_SIZES = {
    "price of energy": {unit: 1 / (3600 * size) for unit, size in ENERGY.items()},
    BY_MASS: {unit: 1 / size for unit, size in MASS.items()},
    **{kind: {unit: 1 / size for unit, size in POWER.items() if unit != "W"} for kind in ("price", "price of power")},
}
"""For each kind of `Measure` that is a price, the size of each unit that it can be shown in."""
_USUAL = {"price of energy": "MWh", BY_MASS: "t"}
"""For a price in thousands or millions, which is shown in full."""


class EnteredPrice(NamedTuple):
    """`unit` is what the price is for, as `Measures.price` has it."""

    value: float
    unit: str
    currency: str = ""

    def taken(self, of: str, measures: Measures, latent_heat: float | None) -> tuple[float, Measures]:
        """The price per kW-year, and units that remember how the price `of` this utility or setting was entered."""
        measures = measures.with_price_unit(of, self.unit)
        if self.unit in MASS and self.value and not latent_heat:
            raise ProblemError(_no_latent_heat(of, self.unit))
        return self.value * measures.price_scale(of, latent_heat)[1], measures


def unit_of_price(measure: Measure) -> str:
    sizes = _SIZES[measure.kind]
    return next((u for u, size in sizes.items() if math.isclose(size, measure.size)), _USUAL.get(measure.kind, "kW"))


def price_in(text: str) -> EnteredPrice | None:
    """A price that is written with its unit.

    >>> price_in("$8/MMBtu"), price_in("25 EUR per tonne"), price_in("8")
    (EnteredPrice(value=8.0, unit='MMBtu', currency='$'), EnteredPrice(value=25.0, unit='t', currency='EUR'), None)
    """
    try:
        figure = figure_of(text, None, True)
    except ProblemError:
        return None
    if not figure.unit or figure.unit.kind not in _SIZES:
        return None
    unit = unit_of_price(figure.unit)
    multiple = float(f"{figure.unit.size / _SIZES[figure.unit.kind][unit]:.12g}")
    return EnteredPrice(figure.value * multiple, unit, currency_in(text))


def _no_latent_heat(name: str, unit: str) -> Message:
    return Message(
        "price.no_latent_heat",
        "the price of {name} is per {unit}, but its latent heat is not known, so the cost of its heat cannot be found",
        remedy="Give its pressure or its latent heat, or give its price per unit of energy",
        name=name,
        unit=unit,
    )


def _not_used(name: str, unit: str) -> Message:
    return Message(
        "price.not_used",
        "The {names:price|prices} of {names:and} {names:is|are} not used, because a price per {unit} needs the "
        "latent heat.",
        remedy="Give the latent heat, or the steam pressure in place of the temperatures, or price the energy.",
        names=[name],
        unit=unit,
    )


def hours_assumed() -> Message:
    return Message(
        "price.hours_assumed",
        "The operating hours are not given, so {assumed:h} of operation a year is assumed, to convert prices per "
        "unit of energy or of steam.",
        assumed=HOURS,
    )


def other_currency(name: str, given: str, currency: str) -> Message:
    return Message(
        "price.other_currency",
        "The price of {name} is in {given}, but the problem is in {currency}, so it is taken to be in "
        "{currency}. Currencies are not converted.",
        name=name,
        given=given,
        currency=currency,
    )


def one_currency(named: Iterable[str | None], notes: Notes) -> str | None:
    """The first of the currencies that a file names, with a warning if there are others."""
    found = dict.fromkeys(name for name in named if name)
    currency = next(iter(found), None)
    if others := [other for other in found if currencies_differ(other, currency)]:
        notes.add(
            Message(
                "price.mixed_currencies",
                "Some prices or costs are in {names:and}, but the problem is in {currency}, so they are taken to be "
                "in {currency}. Currencies are not converted.",
                remedy="Give every price and cost in one currency.",
                names=others,
                currency=currency,
            )
        )
    return currency


def with_prices_as_entered(
    utilities: Iterable[Utility], figures: Mapping[str, Figure | None], measures: Measures, notes: Notes
) -> tuple[list[Utility], Measures]:
    """For a table's utilities, given the figure of each one's price, by name, from a `Converter` with these `measures`.

    A price by mass becomes one per kW-year here, where the latent heat is known. The commonest other unit becomes the
    problem's.
    """
    priced, units = [], {}
    for utility in utilities:
        if utility.price is not None and (figure := figures.get(utility.name)) and figure.unit:
            if (unit := unit_of_price(figure.unit)) not in MASS:
                units[utility.name] = unit
            elif utility.latent_heat:
                units[utility.name], utility = unit, evolve(utility, price=utility.price / utility.latent_heat)
            elif utility.price:
                notes.add(_not_used(utility.name, unit))
                utility = evolve(utility, price=None)
        priced.append(utility)
    commonest = Counter(unit for unit in units.values() if unit not in MASS).most_common(1)
    usual = commonest[0][0] if commonest else measures.price
    others = {name: unit for name, unit in units.items() if unit != usual}
    hours = None if set(units.values()) <= POWER.keys() else measures.hours
    return priced, evolve(measures, price=usual, prices=others, hours=hours)
