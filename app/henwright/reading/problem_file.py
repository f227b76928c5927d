"""henwright's own problem file, in whatever units it is written."""

import re
from collections.abc import Sequence
from typing import Any

from attrs import evolve

from henwright.reading.cells.number_text import figure_of
from henwright.reading.file_units import converted, measures_of, stated_units, with_prices_converted
from henwright.reading.options import MOST_STREAMS, Hints, Notes, require_few_streams
from henwright.reading.real_streams import CurveReader, with_segments
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.serialisation import structure
from henwright_core.problem.problem import Problem

KEYS: tuple[str, ...] = "name", "dtmin", "emat", "streams", "utilities", "costs", "forbidden", "units", "settings"
KEYS += "cycle", "periods", "within_zones"
RARE_KEYS = ("written_in", "assumed_h", "charges")


def refuse_too_many(text: str) -> None:
    """Parsing so many streams would take seconds, so their names are counted first."""
    if len(text) > 10 * MOST_STREAMS:
        opened = re.search(r'\bstreams"?\s*[=:]\s*\[', text)
        inline = re.split(r"\b(?:utilities|periods)\b", text[opened.end() :], maxsplit=1)[0] if opened else ""
        require_few_streams(len(re.findall(r'\{\s*"?name"?\s*[=:]', inline)) or text.count("[[streams]]"))


def problem_from(document: Any, default_name: str, hints: Hints, notes: Notes, curve_in: CurveReader) -> Problem:
    if not isinstance(document, dict):
        raise ProblemError(
            Message("problem_file.not_a_table", "a problem file must be a table with keys such as dtmin and streams")
        )
    for key in document:
        if key not in KEYS + RARE_KEYS:
            raise ProblemError(unknown("key", key, KEYS))
    if isinstance(document.get("streams"), list):
        require_few_streams(len(document["streams"]))
    data = {"name": default_name, **document}
    units, measures = stated_units(data, hints, notes), None
    data.pop("units", None)
    if units is not None:
        notes.measures = measures = measures_of(units)
        data = converted(data, measures) | {"written_in": units}
    if hints.dtmin is not None:
        data["dtmin"] = hints.dtmin
    if isinstance(costs := data.get("costs"), dict) and re.fullmatch(r"[\d.]+ ?%", str(costs.get("interest"))):
        data["costs"] = costs | {"interest": figure_of(costs["interest"], ".", True).value / 100}
    with notes.faults_in_its_units():
        data = with_segments(data, hints, curve_in, notes)
        problem = structure(with_prices_converted(data, measures, hints, notes), Problem)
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
