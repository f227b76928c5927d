"""A problem from OpenPinch's JSON."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from henwright.reading.cells.number_text import Figure, figure_of
from henwright.reading.cells.places import fault_at, faults_at, quoted
from henwright.reading.openpinch.options import CONTRIBUTION, OpenPinchOptions
from henwright.reading.openpinch.zones import multiply_contributions
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.assembly import assemble
from henwright.reading.streams.entries import Converter, Entry, stated_units
from henwright.reading.streams.periods import with_periods
from henwright.reading.streams.row_remarks import note_no_duty
from henwright.reading.streams.settings import key_of
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.problem.problem import Problem

_FIGURES = {
    "t_supply": "supply",
    "t_target": "target",
    "heat_flow": "duty",
    "heat_capacity_flowrate": "cp",
    "dt_cont": "dt_contribution",
    "htc": "h",
    "price": "price",
    "maximum_heat_flow": "max_load",
}
_TEXTS = {"name": "name", "zone": "zone", "type": "kind", "active": "active"}
_PARTS_READ = "streams", "utilities", "options", "zone_tree"


def problem_of_openpinch(document: dict[str, Any], name: str, hints: Hints, notes: Notes) -> Problem:
    with notes.faults_in_its_units():
        return _problem(document, name, hints, notes)


def _problem(document: dict[str, Any], name: str, hints: Hints, notes: Notes) -> Problem:
    options = document["options"] if isinstance(document.get("options"), dict) else {}
    for part in (part for part, value in document.items() if value and part not in _PARTS_READ):
        notes.add(
            Message(
                "openpinch.part_not_used",
                "The {names:part|parts} {names:and} of this OpenPinch file {names:was|were} not used.",
                names=[quoted(part)],
            )
        )
    names = options.get("PROBLEM_PERIOD_IDS")
    document = document | {"options": options, "utilities": _with_limits_in_order(document.get("utilities"), names)}
    count = max(map(len, _lists([document.get("streams"), document.get("utilities")])), default=1)
    if count <= 1:
        return _steady(document, name, hints, notes)
    names = names or [str(n) for n in range(count)]
    weights = options.get("PROBLEM_PERIOD_WEIGHTS") or [1.0]
    weights = weights * count if isinstance(weights, list) and len(weights) == 1 else weights
    for key, given in ("PROBLEM_PERIOD_IDS", names), ("PROBLEM_PERIOD_WEIGHTS", weights):
        if not isinstance(given, list) or len(given) != count or (given is names and len(set(map(str, given))) < count):
            raise ProblemError(
                Message(
                    "openpinch.period_count",
                    "options.{key} must have one entry for each of the {count} periods",
                    key=key,
                    count=count,
                )
            )
    cases = {str(names[n]): _steady(_in_period(document, n, count), name, hints, notes, names[n]) for n in range(count)}
    hours = next((value for label, value in options.items() if key_of(label) == "hours"), None)
    weights = [checks.positive(weight, "a period's weight") for weight in weights]
    notes.heeded |= {"hours", "periods"}
    return with_periods(cases, weights, hints.hours or (hours and checks.positive(hours, "the hours a year")))


def _with_limits_in_order(utilities: Any, periods: Any) -> Any:
    """A limit may name its periods, in any order. In those that it leaves out, there is no limit."""
    ordered = []
    for count, record in enumerate(_records(utilities or [], "utilities"), start=1):
        limit, where = record.get("maximum_heat_flow"), f"utilities[{count}].maximum_heat_flow"
        if isinstance(limit, dict) and (named := limit.get("period_ids")) is not None:
            known, values = list(map(str, periods)) if isinstance(periods, list) else ["0"], limit.get("values")
            if not (isinstance(named, list) and isinstance(values, list) and len(named) == len(values)):
                raise fault_at(
                    where, Message("openpinch.limit_count", "there must be one value for each of the period_ids")
                )
            by_period = dict(zip(map(str, named), values, strict=True))
            for period in by_period.keys() - known:
                raise fault_at(where, unknown("period", period, known))
            record = record | {"maximum_heat_flow": limit | {"values": list(map(by_period.get, known))}}
        ordered.append(record)
    return ordered


def _lists(value: Any) -> Iterator[list[Any]]:
    """Every figure that has a value for each period."""
    if isinstance(value, list) and value and all(isinstance(item, int | float | None) for item in value):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _lists(item)


def _in_period(value: Any, period: int, count: int) -> Any:
    if isinstance(value, dict):
        return {key: item if key == "options" else _in_period(item, period, count) for key, item in value.items()}
    if isinstance(value, list) and len(value) == count and all(isinstance(item, int | float | None) for item in value):
        return value[period]
    return [_in_period(item, period, count) for item in value] if isinstance(value, list) else value


def _steady(document: dict[str, Any], name: str, hints: Hints, notes: Notes, period: object = None) -> Problem:
    options = OpenPinchOptions(document["options"])
    units = [(field, options.unit_of(field)) for field in _FIGURES.values() if options.states_unit(field)]
    converter, settings = Converter(hints, notes, stated_units(units)), Entry("options")
    notes.measures = converter.measures
    for label, value in options.values.items():
        if (key := key_of(label)) and value is not None:
            settings.figures[key] = _figure(converter, key, value, options.unit_of(key) or "K", f"options.{label}")
    converter.hours = hints.hours or settings.value("hours")
    has_approach = hints.dtmin is not None or bool(settings.figures.keys() & {"dtmin", "dt_contribution"})
    entries, during = [], "" if period is None else f" in the period {period}"
    for group in "streams", "utilities":
        for count, record in enumerate(_records(document.get(group) or [], group), start=1):
            for part in _parts(record, f"{group}[{count}]"):
                entry = _entry(converter, options, part, f"{group}[{count}] ({record.get('name')}){during}")
                entry.is_utility = group == "utilities"
                if "dt_cont" not in part and not has_approach:
                    entry.figures["dt_contribution"] = Figure(0.0, 0.0)
                    notes.add(_no_contribution(entry.name))
                heats = {entry.value("duty"), entry.value("cp")}
                if entry.is_utility or any(heats) or not (during or 0 in heats):
                    entries.append(entry)
                elif not during:
                    note_no_duty(entry.name, notes)
    options.fill_in(entries, settings, converter, hints)
    multiply_contributions(entries, document.get("zone_tree"), hints, notes)
    return assemble(name, entries, [], settings, converter.measures, hints, notes)


def _no_contribution(name: str) -> Message:
    return Message(
        "openpinch.no_contribution",
        "No dt_cont is given for {names:and}, so the ΔT contribution was taken as zero, as OpenPinch does up to "
        "version 0.4.",
        remedy="From version 0.6, OpenPinch takes {later:K}. For the same result here, give a ΔTmin of {dtmin:K}.",
        names=[name],
        later=CONTRIBUTION,
        dtmin=2 * CONTRIBUTION,
    )


def _records(value: Any, where: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        raise ProblemError(Message("openpinch.not_records", "{key} must be a list of JSON objects", key=where))
    return value


def _parts(record: dict[str, Any], where: str) -> Iterator[dict[str, Any]]:
    """The record, or one like it for each of its segments."""
    shared = {key: record[key] for key in (*_TEXTS, "dt_cont", "htc") if key in record}
    if (record.get("segments") or record.get("profile")) and where.startswith("utilities"):
        raise fault_at(
            where,
            Message(
                "openpinch.segmented_utility",
                "a utility cannot have segments or a profile",
                remedy="Give its supply and target temperatures",
            ),
        )
    if record.get("segments"):
        for segment in _records(record["segments"], f"{where}.segments"):
            yield shared | {key: value for key, value in segment.items() if key != "name" and value is not None}
    elif profile := record.get("profile"):
        points = _records(profile.get("points") if isinstance(profile, dict) else None, f"{where}.profile.points")
        if len(points) < 2:
            raise fault_at(where, Message("openpinch.profile_too_short", "a profile needs at least two points"))
        for first, second in pairwise(points):
            (start, start_unit), (end, unit) = (_split(point.get("cumulative_heat")) for point in (first, second))
            if start and start_unit != unit:
                raise fault_at(
                    where,
                    Message("openpinch.profile_units", "every cumulative_heat of a profile must be in the same unit"),
                )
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
    with faults_at(place):
        if isinstance(value, list) and len(value) != 1:
            raise ProblemError(
                Message("openpinch.value_count", "there must be one value, or one value for each period")
            )
        number = checks.finite(value[0] if isinstance(value, list) else value, "the value")
        return converter.inward(field, figure_of(number, None, True), str(unit or usual))


def _entry(converter: Converter, options: OpenPinchOptions, record: dict[str, Any], where: str) -> Entry:
    texts = {field: str(record[key]) for key, field in _TEXTS.items() if record.get(key) is not None}
    entry = Entry(where, texts=texts)
    for key, field in _FIGURES.items():
        entry.places[field] = f"{where}.{key}"
        if _split(record.get(key))[0] not in (None, [None]):
            entry.figures[field] = _figure(converter, field, record[key], options.unit_of(field), entry.places[field])
    return entry
