"""Cells that a reader of the sheet could not trust or could not see: errors such as #REF!, and hidden ones."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from henwright.reading.cells.number_text import is_blank
from henwright.reading.cells.sheets import ErrorInCell, Sheet, error_cause, is_error, letters, text_of
from henwright.reading.options import Notes
from henwright.reading.streams.blocks import Block
from henwright.reading.streams.entries import Entry
from henwright_core.basics.text import listed

_DESCRIPTIVE = {"description", "number", "unused"}
_HEAT = {"cp", "duty", "mass_flow", "specific_heat", "latent_heat"}
_OF_A_FLUID = {"fluid", "pressure", "supply_state", "target_state"}
_OF_A_UTILITY = {"price", "efficiency", "max_load", "own_a", "own_b", "own_c"}
_OF_A_STREAM = {"zone", "soft", "follows", "start", "end"}


def refuse_errors(entry: Entry, notes: Notes, needless: Iterable[str] = ()) -> None:
    """An error is passed over only in a `needless` field, in a description, or where a second column has the figure."""
    spared = {*needless, *_DESCRIPTIVE, *entry.figures, *entry.texts}
    for field in list(entry.errors):
        place, error = entry.errors.pop(field)
        if field not in spared:
            raise error_cause(error, place)
        note_error(notes, error, place)


@contextmanager
def naming_other_errors(entries: Iterable[Entry]) -> Iterator[None]:
    """The refusal of one error lists those that are still to be judged, so that all can be corrected at once."""
    try:
        yield
    except ErrorInCell as refusal:
        places = [place for entry in entries for place, _ in entry.errors.values()]
        sheet = str(refusal).partition("row ")[0]
        cells = [re.sub(r"row (\d+), column ([A-Z]+) .*", r"\2\1", place.removeprefix(sheet)) for place in places]
        if not cells:
            raise
        raise ErrorInCell(f"{refusal}. There are more errors at {listed(cells, most=12)}") from None


def note_error(notes: Notes, error: str, place: str) -> None:
    notes.add("not using the error {}", f"{error} at {place}")


def needless_fields(entry: Entry) -> set[str]:
    """The fields of a stream or a utility that its other cells make up for, as a duty does for a CP."""
    if entry.is_utility:
        return _HEAT | _OF_A_STREAM | (_OF_A_FLUID if "supply" in entry.figures else set())
    has_flow = entry.value("mass_flow") and (entry.value("specific_heat") or entry.value("latent_heat"))
    if entry.value("cp") or entry.value("duty") or has_flow:
        return _HEAT | _OF_A_FLUID | _OF_A_UTILITY
    return set()


def note_doubts(block: Block, rows: Iterable[int], notes: Notes) -> None:
    """Say which of the `rows` that were read are hidden, which columns are, and which headings are errors."""
    sheet, rows = block.sheet, list(rows)
    hidden, names = set(sheet.hidden_rows), block.columns("name")[:1]
    for row in (row for row in rows if row - sheet.added in hidden):
        name = "".join(f" ({text_of(cell)})" for column in names if (cell := sheet.cell(row, column)))
        notes.add(
            "rows that are hidden or filtered out are read like the rest: {}. Delete any that should not count",
            sheet.where(row) + name,
        )
    for column in sheet.hidden_columns:
        heading = block.headings.get(column)
        if heading and heading.field not in (None, "unused") and not all(is_blank(sheet.cell(n, column)) for n in rows):
            notes.add(
                "hidden columns are read like the rest: {}. Delete any that should not count",
                f"sheet {sheet.name!r}, column {letters(column)} ({heading.text})",
            )
    if sheet.unmarked:
        notes.add(
            "the formats of the sheet {} cannot be read, so its error cells, percentages and hidden rows are not seen; "
            "save the workbook again as xlsx",
            repr(sheet.name),
        )
    for column, cell in enumerate(sheet.rows[block.header]):
        if is_error(cell):
            place = sheet.where(block.header, column)
            notes.add("not using the column whose heading is the error {}", f"{cell} at {place}")


def is_hidden(sheet: Sheet, row: int, columns: Iterable[int]) -> bool:
    return row - sheet.added in sheet.hidden_rows or any(column in sheet.hidden_columns for column in columns)
