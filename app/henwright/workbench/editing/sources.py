"""What is opened or pasted. A table that cannot be read goes to the page as it was written, to be corrected there."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve

from henwright.reading import problem_in, reader_of
from henwright.reading.cells.places import place_of
from henwright.reading.cells.sheets import Sheet
from henwright.reading.cells.text_tables import sheet_of
from henwright.reading.exchangers.lists import has_exchangers, without_exchangers
from henwright.reading.exchangers.surveys import survey_of
from henwright.reading.input_files import InputFile, NetworkFile
from henwright.reading.options import ASSUMED_DTMIN, Hints, Notes, lacks_dtmin
from henwright.reading.plugin_readers import PluginReader
from henwright.reading.streams.blocks import HEAT, blocks_of
from henwright.reading.streams.columns import MEANINGS
from henwright.reading.streams.stream_tables import problem_of_sheets
from henwright.workbench.editing.drafts import draft_of, exchanger_rows
from henwright.workbench.editing.grids import draft_display, hints_of
from henwright.workbench.wording import problem_display, said_in_full
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.basics.messages import Message, code_of
from henwright_core.network.paths import leaves, splits_in
from henwright_core.problem.problem import Problem
from henwright_core.survey.survey import Survey, Surveyed, survey_from

Json = dict[str, Any]

MOST_CELLS = 20_000
MEANING_LABELS = MEANINGS | {
    "supply": "Supply temperature",
    "target": "Target temperature",
    "cp": "Heat capacity flow rate, CP",
    "h": "Film coefficient",
    "dt_contribution": "ΔT contribution",
    "type": "Type (hot or cold)",
    "soft": "Optional (soft) stream",
}
_STAND_IN = Sheet("Streams", [["Name", "Ts (°C)", "Tt (°C)", "CP (kW/K)"], ["(none)", 2.0, 1.0, 1.0]])
"""The reader needs a stream, and a pasted table of utilities or costs has none."""


def opened(data: bytes, name: str, units: Json | None = None) -> Json:
    """A `draft`; or `exchangers`, if they are all that it holds; or else the `source` to correct.

    `units` are for a table's columns that state none. A problem file is in its own units, or else in °C and kW.
    """
    told = hints_of({"units": units})
    file, sheets = InputFile(name, data), []
    try:
        if isinstance(reader := reader_of(file), PluginReader):
            return _of_plugin(reader, file)
        if file.is_document:
            return _drafted(partial(_read, file), Hints())
        if has_exchangers(sheets := file.sheets):
            return _of_sheets(sheets, Path(name).stem, told)
        return _drafted(partial(_read, file), told)
    except HenwrightError as error:
        if not _can_be_shown(sheets):
            raise ProblemError(_said(error.message.within("{file}: {message}", file=name), units)) from None
    is_list = has_exchangers(sheets) and not _has_streams(sheets)
    return {"source": _source(sheets, Path(name).stem) | {"units": units, "is_list": is_list}}


def _said(message: str, units: Json | None = None) -> str:
    """A reader's message carries the units of its file. Any other is in the page's."""
    return said_in_full(message, draft_display({"units": units}))


def _has_streams(sheets: list[Sheet]) -> bool:
    return any(block.rows for sheet in sheets for block in blocks_of(without_exchangers(sheet)))


def _read(file: InputFile, hints: Hints) -> tuple[Problem, list[str]]:
    file = evolve(file, hints=hints, notes=Notes())
    return problem_in(file), _remarks(file.notes)


def _remarks(notes: Notes) -> list[str]:
    """The operating hours may be under Settings. If they are not, the draft's own notes will say so."""
    return [note for note in (*notes.sentences(), *notes.settings_used()) if code_of(note) != "price.hours_assumed"]


def _of_plugin(reader: PluginReader, file: InputFile) -> Json:
    contents = reader.contents(file)
    if contents.network is None:
        return _drafted(partial(_read, file), Hints())
    with NetworkFile("", None, reader=reader.name).placing_faults():
        survey, remarks = survey_from(contents.network)
    rows = exchanger_rows(_with_orders(survey, remarks))
    if contents.problem is None:
        return {"exchangers": rows, "notes": list(map(_said, (*contents.warnings, *remarks)))}
    found = _drafted(partial(_read, file), Hints())
    found["notes"] += map(_said, remarks)
    return found | {"draft": found["draft"] | {"Exchangers": rows}}


def _with_orders(survey: Survey, remarks: list[str]) -> Survey:
    """The page's list has no paths, so each unit is numbered along its streams. Those in parallel share a number."""
    orders: dict[tuple[object, str], float] = {}
    for stream, path in (survey.paths or {}).items():
        if any(len(list(leaves(branch.path))) > 1 for split in splits_in(path) for branch in split.split):
            remarks.append(
                Message(
                    "import.branch_order_dropped",
                    "A branch of {stream} has several exchangers in series, which the list on this page cannot "
                    "describe. The order of the exchangers on {stream} is worked out from their temperatures.",
                    stream=stream,
                )
            )
        else:
            orders |= {(unit, stream): place for place, item in enumerate(path, 1) for unit in leaves((item,))}

    def numbered(unit: Surveyed) -> Surveyed:
        hot_order = orders.get((unit.name, unit.hot), unit.hot_order)
        return evolve(unit, hot_order=hot_order, cold_order=orders.get((unit.name, unit.cold), unit.cold_order))

    return evolve(survey, units=tuple(map(numbered, survey.units)))


def _of_sheets(sheets: list[Sheet], name: str, hints: Hints) -> Json:
    def read(hints: Hints) -> tuple[Problem, list[str]]:
        problem = problem_of_sheets(sheets, name.strip() or "problem", hints, notes := Notes())
        return problem, _remarks(notes)

    if not has_exchangers(sheets):
        return _drafted(read, hints)
    has_streams = _has_streams(sheets)
    found, notes = _drafted(read, hints) if has_streams else {"notes": []}, Notes()
    rows = exchanger_rows(survey_of(sheets, None, evolve(hints, sheets=()), notes)[0])
    found["notes"] += map(_said, notes.sentences())
    return found | ({"draft": found["draft"] | {"Exchangers": rows}} if has_streams else {"exchangers": rows})


def pasted(text: str, grid: str, units: Json | None = None) -> Json:
    """As `opened`; or nothing, if the cells have no header."""
    sheet = sheet_of(text.replace("\r\n", "\n"))
    if not (blocks := list(blocks_of(sheet))) and not has_exchangers([sheet]):
        return {}
    has_streams = grid == "Streams" or has_exchangers([sheet]) or any(block.fields & HEAT for block in blocks)
    source = _source([sheet if has_streams else sheet._replace(name="Utilities")], "pasted", has_streams)
    source["units"] = units
    if "fault" not in (found := mended(source)):
        return found
    if not _can_be_shown([sheet]):
        raise ProblemError(found["fault"])
    return {"source": source}


def mended(source: Mapping[str, Any]) -> Json:
    """A `draft`, or else the `fault`, with its sheet, row and column as `cell` if it has them."""
    sheets = [
        Sheet(**sent | {"rows": list(map(_cells, sent["rows"])), "merged": set(map(tuple, sent["merged"]))})
        for sent in source["sheets"]
    ]
    whole = sheets if source["has_streams"] else [*sheets, _STAND_IN]
    chosen = {"decimal": source["decimal"] or None, "sheets": source["chosen"], "columns": source.get("columns") or {}}
    try:
        found = _of_sheets(whole, source["name"], evolve(hints_of(source), **chosen))
    except HenwrightError as error:
        return {"fault": _said(error.message, source.get("units")), "cell": _cell(error.message, sheets)}
    if not source["has_streams"]:
        found["draft"]["Streams"] = []
    return found


def _drafted(read: Callable[[Hints], tuple[Problem, list[str]]], hints: Hints) -> Json:
    try:
        (problem, notes), has_dtmin = read(hints), True
    except ProblemError as error:
        if not lacks_dtmin(error.message):
            raise
        (problem, notes), has_dtmin = read(evolve(hints, dtmin=ASSUMED_DTMIN)), False
    display = problem_display(problem)
    return {
        "draft": draft_of(problem),
        "notes": [said_in_full(note, display) for note in notes],
        "has_dtmin": has_dtmin,
    }


def _cells(row: list[Any]) -> list[str | float | None]:
    cells = [float(cell) if isinstance(cell, int | float) else (cell or "").strip() or None for cell in row]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _can_be_shown(sheets: list[Sheet]) -> bool:
    return 0 < sum(len(sheet.rows) * max(map(len, sheet.rows), default=0) for sheet in sheets) <= MOST_CELLS


def _source(sheets: list[Sheet], name: str, has_streams: bool = True) -> Json:
    sent = [sheet._asdict() | {"merged": sorted(sheet.merged)} for sheet in sheets]
    choices = {"decimal": "", "chosen": [], "columns": {}, "meanings": list(MEANINGS)}
    return {"name": name, "sheets": sent, "has_streams": has_streams, **choices}


def _cell(message: str, sheets: list[Sheet]) -> tuple[int, int, int] | None:
    names = [sheet.name for sheet in sheets]
    if (place := place_of(message)) is None or place.sheet not in names:
        return None
    return names.index(place.sheet), place.row, place.column or 0
