"""The figures of a TOML or JSON problem, from the units that it states into henwright's.

Whatever is malformed is left as it is, for the checks that follow.
"""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

from attrs import asdict, evolve

from henwright.reading.cells.places import faults_at
from henwright.reading.options import Hints, Notes
from henwright.reading.prices import EnteredPrice, hours_assumed, price_in
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import POWER, Dimension, Measures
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


def stated_units(data: Data, hints: Hints, notes: Notes) -> Data | None:
    """The file's `units`, or else the user's. A file with `written_in` is in °C and kW."""
    units: Data | None = data.get("units") or None
    if units is None and "written_in" not in data and hints.units:
        units = hints.stated_units
        notes.heeded.add("units")
        notes.used.append(
            Message("problem_file.units_used", "the units {units:and}, as the file gives none", units=units.values())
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
    if stated is None and not any(isinstance(table[key], str) for _, table, key in _prices(data, ())):
        return data
    data = data | {key: deepcopy(data[key]) for key in ("utilities", "periods", "settings") if key in data}
    utilities, prices = _by_name(data.get("utilities")), list(_prices(data, stated.prices if stated else ()))
    for name in (stated.prices.keys() if stated else set()) - {*utilities, *(name for name, _, _ in prices)}:
        raise ProblemError(unknown("utility", name, utilities).within("units.prices: {message}"))
    entered = [_entered(table[key], name, stated) for name, table, key in prices]
    measures = _measures_for(list(filter(None, entered)), data, hints, notes)
    for (name, table, key), price in zip(prices, entered, strict=True):
        if price is not None:
            latent_heat = utilities.get(name, {}).get("latent_heat")
            table[key], with_its_unit = price.taken(name, measures, latent_heat if _is_number(latent_heat) else None)
            measures = with_its_unit if table is utilities.get(name, table) else measures  # Not for a period's.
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


def _entered(price: Any, name: str, stated: Measures | None) -> EnteredPrice | None:
    if isinstance(price, str):
        return price_in(price)
    return EnteredPrice(price, stated.price_unit(name)) if stated and _is_number(price) else None


def _prices(data: Data, named: Iterable[str]) -> Iterator[tuple[str, Data, str]]:
    """What each price is of, and the table and the key that hold it. A setting is a price if it is `named`."""
    groups = [period.get("streams") for period in _by_name(data.get("periods")).values()]
    for group in _by_name(data.get("utilities")), *(group for group in groups if isinstance(group, dict)):
        yield from ((name, table, "price") for name, table in group.items() if _has(table, "price"))
    for name in named:
        method, _, key = name.partition(".")
        if _has(data.get("settings"), method) and _has(data["settings"][method], key):
            yield name, data["settings"][method], key


def _by_name(items: object) -> dict[str, Data]:
    tables = items if isinstance(items, list) else []
    return {table["name"]: table for table in tables if _has(table, "name") and isinstance(table["name"], str)}


def _has(table: object, key: str) -> bool:
    return isinstance(table, dict) and key in table
