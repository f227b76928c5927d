"""What is opened or pasted. A table that cannot be read goes to the page as it was written, to be mended there."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from henwright.reading import content_of, problem_in
from henwright.reading.cells.delimited import sheet_of
from henwright.reading.cells.sheets import Sheet, letters
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.blocks import HEAT, blocks_of
from henwright.reading.streams.tabular import problem_of_sheets
from henwright.workbench.drafts import draft_of
from henwright.workbench.wording import for_the_page
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_core.problem.problem import Problem

Json = dict[str, Any]

ASSUMED_DTMIN = 10
MOST_CELLS = 20_000
_PLACE = re.compile(r"(.*?row \d+)(?:, column ([A-Z]+))?")
_STAND_IN = Sheet("Streams", [["Name", "Ts (°C)", "Tt (°C)", "CP (kW/K)"], ["(none)", 2.0, 1.0, 1.0]])
"""The reader needs a stream, and a pasted table of utilities or costs has none."""


def opened(data: bytes, name: str) -> Json:
    """A `draft`, or else the `source` to mend."""
    try:
        return _drafted(lambda hints: problem_in(data, name, hints), Hints())
    except HenwrightError as error:
        refusal = ProblemError(f"{name}: {for_the_page(str(error))}")
    try:
        content = content_of(data, Path(name).suffix.lower(), Hints(), Notes())
    except HenwrightError:
        raise refusal from None
    if isinstance(content, str) or not _can_be_shown(content):
        raise refusal
    return {"source": _source(content, Path(name).stem)}


def pasted(text: str, grid: str) -> Json:
    """As `opened`; or nothing, if the cells have no header."""
    sheet = sheet_of(text.replace("\r\n", "\n"))
    if not (blocks := list(blocks_of(sheet))):
        return {}
    has_streams = grid == "Streams" or any(block.fields & HEAT for block in blocks)
    source = _source([sheet if has_streams else sheet._replace(name="Utilities")], "pasted", has_streams)
    if "draft" in (found := mended(source)):
        return found
    if not _can_be_shown([sheet]):
        raise ProblemError(found["fault"])
    return {"source": source}


def mended(source: Mapping[str, Any]) -> Json:
    """A `draft`, or else the `fault`, with its sheet, row and column as `cell` if it has them."""
    sheets = [
        Sheet(**own | {"rows": list(map(_cells, own["rows"])), "merged": set(map(tuple, own["merged"]))})
        for own in source["sheets"]
    ]

    def read(hints: Hints) -> tuple[Problem, list[str]]:
        notes, whole = Notes(), sheets if source["has_streams"] else [*sheets, _STAND_IN]
        return problem_of_sheets(whole, source["name"].strip() or "problem", hints, notes), notes.sentences()

    try:
        found = _drafted(read, Hints(decimal=source["decimal"] or None, sheets=source["chosen"]))
    except HenwrightError as error:
        return {"fault": for_the_page(str(error)), "cell": _cell(str(error), sheets)}
    found["draft"]["Streams"] *= source["has_streams"]
    return found


def _drafted(read: Callable[[Hints], tuple[Problem, list[str]]], hints: Hints) -> Json:
    try:
        (problem, notes), has_dtmin = read(hints), True
    except ProblemError as error:
        if not re.search("gives no ΔTmin|dtmin is missing", str(error)):
            raise
        (problem, notes), has_dtmin = read(evolve(hints, dtmin=ASSUMED_DTMIN)), False
    return {"draft": draft_of(problem), "notes": list(map(for_the_page, notes)), "has_dtmin": has_dtmin}


def _cells(row: list[Any]) -> list[str | float | None]:
    cells = [float(cell) if isinstance(cell, int | float) else (cell or "").strip() or None for cell in row]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _can_be_shown(sheets: list[Sheet]) -> bool:
    return 0 < sum(len(sheet.rows) * max(map(len, sheet.rows), default=0) for sheet in sheets) <= MOST_CELLS


def _source(sheets: list[Sheet], name: str, has_streams: bool = True) -> Json:
    own = [sheet._asdict() | {"merged": sorted(sheet.merged)} for sheet in sheets]
    return {"name": name, "sheets": own, "has_streams": has_streams, "decimal": "", "chosen": []}


def _cell(message: str, sheets: list[Sheet]) -> tuple[int, int, int] | None:
    if not (found := _PLACE.match(message)):
        return None
    for count, sheet in enumerate(sheets):
        if sheet.where(row := int(found[1].rpartition(" ")[2]) - 1) == found[1]:
            columns = (n for n in range(max(map(len, sheet.rows), default=0)) if letters(n) == found[2])
            return count, row, next(columns, 0)
    return None
