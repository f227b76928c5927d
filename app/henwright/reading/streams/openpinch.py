"""OpenPinch's JSON. Its workbooks and CSV files are ordinary stream tables."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from henwright.reading.cells.number_text import Figure, figure_of
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.assembly import assemble
from henwright.reading.streams.entries import Converter, Entry
from henwright.reading.streams.periods import with_periods
from henwright.reading.streams.settings import key_of
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.problem.problem import Problem

# Each key's field here, and the unit that OpenPinch gives a bare number.
_FIGURES = {
    "t_supply": ("supply", "°C"),
    "t_target": ("target", "°C"),
    "heat_flow": ("duty", "kW"),
    "heat_capacity_flowrate": ("cp", "kW/K"),
    "dt_cont": ("dt_contribution", "K"),
    "htc": ("h", "kW/m²K"),
    "price": ("price", "$/MWh"),
    "maximum_heat_flow": ("max_load", "kW"),
}
_TEXTS = {"name": "name", "zone": "zone", "type": "kind", "active": "active"}
CONTRIBUTION = 5.0


def is_openpinch(document: Any) -> bool:
    streams = document.get("streams") if isinstance(document, dict) else None
    return isinstance(streams, list) and any(
        isinstance(s, dict) and ("t_supply" in s or "t_supply" in str(s.get("segments")) or "profile" in s)
        for s in streams
    )


def problem_of_openpinch(document: dict[str, Any], name: str, hints: Hints, notes: Notes) -> Problem:
    options = document.get("options") if isinstance(document.get("options"), dict) else None
    count = max(map(len, _lists([document.get("streams"), document.get("utilities")])), default=1)
    if count <= 1:
        return _steady(document, name, hints, notes)
    names = (options or {}).get("PROBLEM_PERIOD_IDS") or [str(n) for n in range(count)]
    weights = (options or {}).get("PROBLEM_PERIOD_WEIGHTS") or [1.0] * count
    for key, own in ("PROBLEM_PERIOD_IDS", names), ("PROBLEM_PERIOD_WEIGHTS", weights):
        if not isinstance(own, list) or len(own) != count or (own is names and len(set(map(str, own))) < count):
            raise ProblemError(f"options.{key} must have one entry for each of the {count} periods")
    cases = {str(own): _steady(_in_period(document, n, count), name, hints, notes, own) for n, own in enumerate(names)}
    hours = next((value for label, value in (options or {}).items() if key_of(label) == "hours"), None)
    weights = [checks.positive(weight, "a period's weight") for weight in weights]
    return with_periods(cases, weights, hints.hours or (hours and checks.positive(hours, "the hours a year")))


def _lists(value: Any) -> Iterator[list[Any]]:
    """Every figure that has a value for each period."""
    if isinstance(value, list) and value and all(isinstance(item, int | float | None) for item in value):
        yield value
    elif isinstance(value, list | dict):
        yield from (own for item in (value.values() if isinstance(value, dict) else value) for own in _lists(item))


def _in_period(value: Any, period: int, count: int) -> Any:
    if isinstance(value, dict):
        return {key: own if key == "options" else _in_period(own, period, count) for key, own in value.items()}
    if isinstance(value, list) and len(value) == count and all(isinstance(item, int | float | None) for item in value):
        return value[period]
    return [_in_period(item, period, count) for item in value] if isinstance(value, list) else value


def give_openpinchs_contribution(entries: list[Entry], settings: Entry, notes: Notes) -> None:
    for entry in entries if "dt_contribution" not in settings.figures else ():
        if entry.is_utility and "dt_contribution" not in entry.figures:
            entry.figures["dt_contribution"] = Figure(CONTRIBUTION, 1.0)
            notes.add(
                f"as OpenPinch does, giving {{}} a ΔT contribution of {CONTRIBUTION:g} K",
                entry.texts.get("name", entry.where),
            )


def _steady(document: dict[str, Any], name: str, hints: Hints, notes: Notes, period: object = None) -> Problem:
    converter, settings = Converter(hints, notes, {}), Entry("options")
    options = document.get("options") or {}
    for label, value in options.items() if isinstance(options, dict) else ():
        if (key := key_of(label)) and value is not None:
            settings.figures[key] = _figure(
                converter, key, value, {"h": "kW/m²K", "a": "$", "b": "$/m2"}.get(key, "K"), f"options.{label}"
            )
    converter.hours = hints.hours or settings.value("hours")
    entries, during = [], "" if period is None else f" in the period {period}"
    for group in "streams", "utilities":
        for count, record in enumerate(_records(document.get(group) or [], group), start=1):
            for part in _parts(record, f"{group}[{count}]"):
                entry = _entry(converter, part, f"{group}[{count}] ({record.get('name')}){during}")
                entry.is_utility = group == "utilities"
                is_off = during and not entry.is_utility and not (entry.value("duty") or entry.value("cp"))
                entries += [] if is_off else [entry]
    give_openpinchs_contribution(entries, settings, notes)
    return assemble(name, entries, [], settings, converter.measures, hints, notes)


def _records(value: Any, where: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        raise ProblemError(f"{where} must be a list of tables")
    return value


def _parts(record: dict[str, Any], where: str) -> Iterator[dict[str, Any]]:
    """The record, or one like it for each of its segments."""
    shared = {key: record[key] for key in (*_TEXTS, "dt_cont", "htc") if key in record}
    if (record.get("segments") or record.get("profile")) and where.startswith("utilities"):
        raise ProblemError(f"{where}: a utility in segments cannot be used; give its supply and target")
    if record.get("segments"):
        for segment in _records(record["segments"], f"{where}.segments"):
            yield shared | {key: value for key, value in segment.items() if key != "name" and value is not None}
    elif profile := record.get("profile"):
        points = _records(profile.get("points") if isinstance(profile, dict) else None, f"{where}.profile.points")
        if len(points) < 2:
            raise ProblemError(f"{where}: a profile needs two points or more")
        for first, second in pairwise(points):
            (start, _), (end, unit) = (_split(point.get("cumulative_heat")) for point in (first, second))
            heat = checks.finite(end, f"{where}: cumulative_heat") - checks.finite(start, f"{where}: cumulative_heat")
            ends = {"t_supply": first.get("temperature"), "t_target": second.get("temperature")}
            yield shared | ends | {"heat_flow": {"value": abs(heat), "unit": unit}}
    else:
        yield record


def _split(given: Any) -> tuple[Any, Any]:
    if not isinstance(given, dict):
        return given, None
    return given.get("value", given.get("values")), given.get("unit") or given.get("units")


def _figure(converter: Converter, field: str, given: Any, usual: str, place: str) -> Figure:
    value, unit = _split(given)
    try:
        if isinstance(value, list) and len(value) != 1:
            raise ProblemError("it must have one value, or one for each period")
        number = checks.finite(value[0] if isinstance(value, list) else value, "it")
        return converter.inward(field, figure_of(number, None, True), str(unit or usual))
    except ProblemError as error:
        raise ProblemError(f"{place}: {error}") from None


def _entry(converter: Converter, record: dict[str, Any], where: str) -> Entry:
    entry = Entry(
        where, texts={field: str(record[key]) for key, field in _TEXTS.items() if record.get(key) is not None}
    )
    for key, (field, usual) in _FIGURES.items():
        entry.places[field] = f"{where}.{key}"
        if _split(record.get(key))[0] is not None:
            entry.figures[field] = _figure(converter, field, record[key], usual, entry.places[field])
    return entry
