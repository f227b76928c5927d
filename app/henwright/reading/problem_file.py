"""henwright's own problem file, in whatever units it is written."""

import re
from collections.abc import Sequence
from typing import Any

from attrs import evolve

from henwright.reading.cells.number_text import figure_of
from henwright.reading.cells.places import faults_at
from henwright.reading.options import MOST_STREAMS, Hints, Notes, require_few_streams
from henwright.reading.real_streams import CurveReader, with_segments
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Dimension, Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed
from henwright_core.network.serialisation import structure
from henwright_core.problem.problem import Problem

KEYS: tuple[str, ...] = "name", "dtmin", "emat", "streams", "utilities", "costs", "forbidden", "units", "settings"
KEYS += "cycle", "periods", "within_zones"
RARE_KEYS = ("written_in", "assumed_h", "charges")

DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(("dtmin", "emat", "tolerance", "dt_contribution"), "difference"),
    **dict.fromkeys(("supply", "target"), "temperature"),
    **dict.fromkeys(("duty", "max_load"), "power"),
    **dict.fromkeys(("h", "assumed_h"), "h"),
    "cp": "cp",
    "price": "price",
}


def refuse_too_many(text: str) -> None:
    """Parsing so many streams would take seconds, so their names are counted first."""
    if len(text) > 10 * MOST_STREAMS:
        opened = re.search(r'\bstreams"?\s*[=:]\s*\[', text)
        inline = re.split(r"\b(?:utilities|periods)\b", text[opened.end() :], maxsplit=1)[0] if opened else ""
        require_few_streams(len(re.findall(r'\{\s*"?name"?\s*[=:]', inline)) or text.count("[[streams]]"))


def problem_from(document: Any, default_name: str, hints: Hints, notes: Notes, curve_in: CurveReader) -> Problem:
    if not isinstance(document, dict):
        raise ProblemError("a problem file is a table of keys such as dtmin and streams")
    for key in document:
        if key not in KEYS + RARE_KEYS:
            raise ProblemError(unknown("key", key, KEYS))
    if isinstance(document.get("streams"), list):
        require_few_streams(len(document["streams"]))
    data = {"name": default_name, **document}
    units = data.pop("units", None) or None
    if units is None and "written_in" not in data and hints.units:  # A file with `written_in` is in °C and kW.
        units = hints.stated_units
        notes.heeded.add("units")
        notes.used.append(f"the units {listed(units.values())}, as it states none")
    if units is not None:
        with faults_at("units"):
            measures = structure(units, Measures)
        data = _converted(data, measures) | {"written_in": units}
    if hints.dtmin is not None:
        data["dtmin"] = hints.dtmin
    if isinstance(costs := data.get("costs"), dict) and re.fullmatch(r"[\d.]+ ?%", str(costs.get("interest"))):
        data["costs"] = costs | {"interest": figure_of(costs["interest"], ".", True).value / 100}
    try:
        problem = structure(with_segments(data, hints, curve_in, notes), Problem)
    except ProblemError as error:
        is_converted = units is not None and re.search(r"\d", str(error).rpartition(": ")[2])
        raise ProblemError(f"{error} (figures converted to °C and kW)" if is_converted else str(error)) from None
    return _in_zones(problem, hints.zones, notes) if hints.zones else problem


def _in_zones(problem: Problem, zones: Sequence[str], notes: Notes) -> Problem:
    """Every utility stays. Whatever else names a stream of another zone goes with that stream."""
    known = dict.fromkeys(stream.zone for stream in problem.streams if stream.zone)
    for zone in zones:
        if zone not in known:
            raise ProblemError(unknown("zone", zone, known))
    gone = {stream.name for stream in problem.streams if stream.zone not in zones}
    for charge in problem.charges if gone else ():
        notes.add(
            Message(
                "zone.charge_kept",
                "A charge belongs to no zone, so {names:and} {names:is|are} still counted.",
                names=[charge.name],
            )
        )
    return evolve(
        problem,
        streams=[
            evolve(stream, follows=None) if stream.follows in gone else stream
            for stream in problem.streams
            if stream.name not in gone
        ],
        forbidden=[pair for pair in problem.forbidden if gone.isdisjoint(pair)],
        periods=[
            evolve(period, streams={name: figures for name, figures in period.streams.items() if name not in gone})
            for period in problem.periods
        ],
    )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= checks.LARGEST


def _converted(data: Any, measures: Measures) -> Any:
    """The same data in henwright's units. Whatever is malformed is left for the checks that follow."""
    if isinstance(data, list):
        return [_converted(item, measures) for item in data]
    if not isinstance(data, dict):
        return data
    converted: dict[str, Any] = {}
    for key, value in data.items():
        if key in DIMENSIONS and _is_number(value):
            value = measures.inward(value, DIMENSIONS[key])
        if key == "cost" and isinstance(value, dict):
            converted[key] = _law(value, measures.inward(1, "power"))
        elif key == "curve" and isinstance(value, list):
            converted[key] = [_point(point, measures, "flow" in data) for point in value]
        else:
            converted[key] = value if key == "settings" else _converted(value, measures)
    return _law(converted, measures.inward(1, "area"))


def _point(point: Any, measures: Measures, is_specific: bool) -> Any:
    if not (isinstance(point, list) and len(point) == 2 and all(map(_is_number, point))):
        return point
    return [measures.inward(point[0], "temperature"), point[1] if is_specific else measures.inward(point[1], "power")]


def _law(law: dict[str, Any], size: float) -> dict[str, Any]:
    """`size` is that of the unit which its coefficient is for."""
    b, c = law.get("b"), law.get("c", 1)
    return law | {"b": b / size**c} if b is not None and _is_number(b) and _is_number(c) and 0 < c < 10 else law
