"""The problem as the page edits it: grids of text. They are read by the same reader as any stream table."""

import re
from collections.abc import Mapping
from typing import Any

from attrs import evolve

from henwright.reading.blocks import blocks_of, with_fields_settled
from henwright.reading.delimited import sheet_of
from henwright.reading.number_text import is_blank, is_number
from henwright.reading.options import Hints, Notes
from henwright.reading.sheets import Cell, Sheet, text_of
from henwright.reading.tabular import problem_of_sheets
from henwright.reading.unit_text import measure_of
from henwright_core.errors import ProblemError
from henwright_core.measures import Measures
from henwright_core.problem import Problem
from henwright_core.serial import structure, unstructure

_ENDS = {"supply": "Supply (°C)", "target": "Target (°C)"}
_FILM = {"h": "h (kW/m²K)", "dt_contribution": "ΔTcont (K)"}
COLUMNS = {
    "Streams": {
        "name": "Name",
        **_ENDS,
        "cp": "CP (kW/K)",
        "duty": "Duty (kW)",
        **_FILM,
        "kind": "Type",
        "forbidden": "Forbidden",
    },
    "Utilities": {
        "name": "Utility",
        "kind": "Type",
        **_ENDS,
        **_FILM,
        "price": "Price ($/kW-year)",
        "max_load": "Max load (kW)",
    },
    "Costs": {"kind": "Type", "a": "Fixed cost", "b": "Area coefficient", "c": "Area exponent"},
    "Settings": {"setting": "Setting", "value": "Value"},
}
_SETTINGS = {
    "dtmin": "ΔTmin (K)",
    "emat": "EMAT (K)",
    "annual_factor": "Annual factor",
    "interest": "Interest",
    "years": "Years",
}
_CARRIED = ("settings", "written_in", "assumed_h")
_PLACE = re.compile(r"sheet '(\w+)', row (\d+)(?:, column ([A-Z])(?: \(.*?\))?)?: (.*)", re.DOTALL)


class DraftError(ProblemError):
    """`cell` is the grid, the row and the column that it is about."""

    def __init__(self, message: str, cell: tuple[str, int, int]) -> None:
        super().__init__(message)
        self.cell = cell


def _typed(value: object) -> str:
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def draft_of(problem: Problem | None) -> dict[str, Any]:
    """Without a problem, a blank one."""

    def row(grid: str, source: object, **given: object) -> list[str]:
        return [_typed(given.get(key, getattr(source, key, None))) for key in COLUMNS[grid]]

    costs, streams = problem.costs if problem else None, []
    for stream in problem.streams if problem else ():
        barred = ", ".join(
            b if a == stream.name else a for a, b in (problem.forbidden if problem else ()) if stream.name in (a, b)
        )
        for part in stream.segments or (stream,):
            own = {"name": stream.name, "kind": stream.kind, "dt_contribution": stream.dt_contribution}
            own["kind"] = stream.kind if part.supply == part.target else None
            streams.append(row("Streams", part, h=part.h or stream.h, forbidden=barred, **own))
    values = {key: getattr(problem, key, getattr(costs, key, None)) for key in _SETTINGS} if problem else {"dtmin": 10}
    return {
        "name": problem.name if problem else "my plant",
        "Streams": streams,
        "Utilities": [row("Utilities", utility) for utility in (problem.utilities if problem else ())],
        "Costs": [row("Costs", getattr(costs, kind, None), kind=kind) for kind in ("exchanger", "heater", "cooler")],
        "Settings": [[label, _typed(values.get(key))] for key, label in _SETTINGS.items()],
        "carried": {key: unstructure(getattr(problem, key)) for key in _CARRIED} if problem else {},
    }


def problem_of(draft: Mapping[str, Any]) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed."""
    sheets, notes = [], Notes()
    for grid, columns in COLUMNS.items():
        rows: list[list[Cell]] = [[str(cell).strip() or None for cell in row] for row in draft[grid]]
        for count, row in enumerate(rows):
            if grid in ("Costs", "Settings") and all(map(is_blank, row[1:])):
                row.clear()
            elif grid == "Settings" and not is_number(row[1]):
                raise DraftError(f"{row[1]!r} is not a number", (grid, count, 1))
            elif any(row) and not any(map(is_number, row[1:])):
                raise DraftError("this row needs its figures", (grid, count, 2 if grid == "Utilities" else 1))
        sheets.append(Sheet(grid, [list(columns.values()), *rows]))
    if not any(map(any, sheets[0].rows[1:])):
        raise ProblemError("Type or paste some streams to see their targets.")
    try:
        problem = problem_of_sheets(sheets, str(draft["name"]).strip() or "problem", Hints(), notes)
    except ProblemError as error:
        if found := _PLACE.fullmatch(str(error)):
            column = 1 if found[1] == "Settings" else ord(found[3] or "A") - ord("A")
            raise DraftError(found[4], (found[1], int(found[2]) - 2, column)) from None
        if "gives no ΔTmin" in str(error):
            raise DraftError("give a ΔTmin", ("Settings", 0, 1)) from None
        raise
    carried = draft.get("carried") or {}
    written_in = structure(carried.get("written_in") or {}, Measures)
    problem = evolve(
        problem, settings=carried.get("settings") or {}, written_in=written_in, assumed_h=carried.get("assumed_h")
    )
    return problem, notes.sentences()


def pasted_rows(text: str) -> list[list[str]] | None:
    """The cells under a pasted header, in the page's own columns, faults and all; None if there is no header."""
    for block in map(with_fields_settled, blocks_of(sheet_of(text))):
        rows = []
        for row in block.rows:
            cells = []
            for field, heading in COLUMNS["Streams"].items():
                column = next(iter(block.columns(field)), None)
                cell, unit = (
                    (None, "") if column is None else (block.sheet.cell(row, column), block.headings[column].unit)
                )
                is_other = unit and is_number(cell) and measure_of(unit) != measure_of(heading.partition("(")[2])
                cells.append(f"{text_of(cell)} {unit}" if is_other else text_of(cell))
            rows.append(cells)
        return rows
    return None
