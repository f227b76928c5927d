"""The figures of a TOML or JSON problem, from the units that it states into henwright's.

Whatever is malformed is left as it is, for the checks that follow.
"""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from attrs import asdict, evolve

from henwright.reading.cells.places import faults_at
from henwright.reading.options import Hints, Notes
from henwright.reading.prices import EnteredPrice, hours_assumed, one_currency, other_currency, price_in
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import POWER, Dimension, Measures, currencies_differ, period_price
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.serialisation import structure

Data = dict[str, Any]
DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(("dtmin", "emat", "tolerance", "dt_contribution"), "difference"),
    **dict.fromkeys(("supply", "target"), "temperature"),
    **dict.fromkeys(("duty", "max_load"), "power"),
    **dict.fromkeys(("h", "assumed_h"), "h"),
    "cp": "cp",
}


class _AsInFile(Measures):
    """For a fault, which gives each figure as it stands in the file. Pressures and latent heats never change unit."""

    def label(self, unit: str) -> str:
        if unit == "kW/m²K":
            return f"{self.power}{'·' if '/' in self.power else '/'}{self.label('m²')}{self.label('K')}"
        return unit if unit in ("bar", "kJ/kg") else super().label(unit)

    def for_showing(self, unit: str) -> Measures:
        return self


class _PriceAt(NamedTuple):
    """A price `of` a utility or a setting, perhaps in one `period`, and the table and the key that hold it."""

    of: str
    table: Data
    key: str
    period: str | None = None

    @property
    def name(self) -> str:
        return self.of if self.period is None else period_price(self.of, self.period)


def stated_units(data: Data, hints: Hints, notes: Notes) -> Data | None:
    """The file's `units`, or else the user's. A file with `written_in` is in °C and kW."""
    units: Data | None = data.get("units") or None
    if units is None and "written_in" not in data and hints.units:
        units = hints.stated_units
        notes.heeded.add("units")
        notes.used.append(
            Message(
                "problem_file.units_used",
                "the units {units:and} for the numbers as they stand (they are not converted), as the file gives none",
                units=units.values(),
            )
        )
    return units


def measures_of(units: Data) -> Measures:
    with faults_at("units"):
        return _AsInFile(**asdict(structure(units, Measures)))


def converted(data: Any, measures: Measures) -> Any:
    """All but the prices, which may depend on a latent heat that is not known yet."""
    if isinstance(data, list):
        return [converted(item, measures) for item in data]
    if not isinstance(data, dict):
        return data
    new: Data = {}
    for key, value in data.items():
        if key in DIMENSIONS and _is_number(value):
            value = measures.inward(value, DIMENSIONS[key])
        if key == "cost" and isinstance(value, dict):
            new[key] = _law(value, measures.inward(1, "power"))
        elif key == "curve" and isinstance(value, list):
            new[key] = [_point(point, measures, "flow" in data) for point in value]
        else:
            new[key] = value if key == "settings" else converted(value, measures)
    return _law(new, measures.inward(1, "area"))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= checks.LARGEST


def _point(point: Any, measures: Measures, is_specific: bool) -> Any:
    if not (isinstance(point, list) and len(point) == 2 and all(map(_is_number, point))):
        return point
    return [measures.inward(point[0], "temperature"), point[1] if is_specific else measures.inward(point[1], "power")]


def _law(law: Data, size: float) -> Data:
    """`size` is that of the unit which its coefficient is for."""
    b, c = law.get("b", 0), law.get("c", 1)
    return law | {"b": b / size**c} if _is_number(b) and b > 0 and _is_number(c) and 0 < c < 10 else law


def with_prices_converted(data: Data, stated: Measures | None, hints: Hints, notes: Notes) -> Data:
    """Each price becomes per kW-year, and `written_in` keeps its unit: the `stated` one, unless it is text."""
    if stated is None and not any(isinstance(at.table[at.key], str) for at in _prices(data, ())):
        return data
    data = data | {key: deepcopy(data[key]) for key in ("utilities", "periods", "settings") if key in data}
    utilities, prices = _by_name(data.get("utilities")), list(_prices(data, stated.prices if stated else ()))
    for name in (stated.prices.keys() if stated else set()) - {
        *utilities,
        *(name for at in prices for name in (at.of, at.name)),
    }:
        raise ProblemError(unknown("utility", name, utilities).within("units.prices: {message}"))
    if stated is None and "written_in" not in data:
        stated = Measures()
    entered = [_entered(at, stated) for at in prices]
    measures = _measures_for(list(filter(None, entered)), data, hints, notes)
    currency = one_currency([_currency_of_costs(data), measures.currency], notes) or ""
    for at, price in zip(prices, entered, strict=True):
        if price is None:
            continue
        if currencies_differ(price.currency, currency):
            notes.add(other_currency(at.name, price.currency, currency))
        latent_heat = utilities.get(at.of, {}).get("latent_heat")
        at.table[at.key], with_its_unit = price.taken(at.of, measures, latent_heat if _is_number(latent_heat) else None)
        if at.period is None:
            measures = with_its_unit
        elif price.unit != measures.price_unit(at.of) or at.name in measures.prices:
            measures = evolve(measures, prices=measures.prices | {at.name: price.unit})
    return data | {"written_in": asdict(measures)}


def _measures_for(prices: list[EnteredPrice], data: Data, hints: Hints, notes: Notes) -> Measures:
    """The problem's units, with the operating hours and the currency that these prices need."""
    with faults_at("written_in"):
        measures = structure(written := data.get("written_in") or {}, Measures)
    if any(price.unit not in POWER for price in prices):
        notes.heeded.add("hours")
        if not (hours := hints.hours or written.get("hours")):
            notes.add(hours_assumed().within("{message}", remedy="Give them as units.hours in the file."))
        measures = evolve(measures, hours=hours)
    if measures.currency or _has(data.get("costs"), "currency"):
        return measures
    return evolve(measures, currency=next((price.currency for price in prices if price.currency), None))


def _currency_of_costs(data: Data) -> str | None:
    currency = data["costs"]["currency"] if _has(data.get("costs"), "currency") else None
    return currency if isinstance(currency, str) else None


def _entered(at: _PriceAt, stated: Measures | None) -> EnteredPrice | None:
    if isinstance(price := at.table[at.key], str):
        return price_in(price)
    if not (stated and _is_number(price)):
        return None
    return EnteredPrice(price, stated.prices.get(at.name, stated.price_unit(at.of)))


def _prices(data: Data, named: Iterable[str]) -> Iterator[_PriceAt]:
    """A setting is a price if it is `named`."""
    periods = [(name, period.get("streams")) for name, period in _by_name(data.get("periods")).items()]
    for period, group in (None, _by_name(data.get("utilities"))), *periods:
        for name, table in group.items() if isinstance(group, dict) else ():
            if _has(table, "price"):
                yield _PriceAt(name, table, "price", period)
    for name in named:
        method, _, key = name.partition(".")
        if _has(data.get("settings"), method) and _has(data["settings"][method], key):
            yield _PriceAt(name, data["settings"][method], key)


def _by_name(items: object) -> dict[str, Data]:
    tables = items if isinstance(items, list) else []
    return {table["name"]: table for table in tables if _has(table, "name") and isinstance(table["name"], str)}


def _has(table: object, key: str) -> bool:
    return isinstance(table, dict) and key in table
