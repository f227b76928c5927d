"""Cells that a reader of the sheet could not trust or could not see: errors such as #REF!, and hidden ones."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from henwright.reading.cells.number_text import is_blank
from henwright.reading.cells.places import Place, place_of, quoted
from henwright.reading.cells.sheets import ErrorInCell, Sheet, error_cause, is_error, letters, text_of
from henwright.reading.options import Notes, first_few
from henwright.reading.streams.blocks import Block
from henwright.reading.streams.entries import Entry
from henwright_core.basics.messages import Message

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
        if not places:
            raise
        first = place_of(refusal.message)
        cells = first_few((_cell_name(place, first.sheet if first else "") for place in places), 12)
        raise ErrorInCell(
            refusal.message.within("{message}. There are more errors at {cells:and}", cells=cells)
        ) from None


def _cell_name(place: str, sheet: str) -> str:
    """Such as B7, with its sheet if that is another."""
    if not isinstance(place, Place) or place.column is None:
        return place
    name = f"{letters(place.column)}{place.row + 1}"
    return name if place.sheet == sheet else f"sheet {quoted(place.sheet)}, {name}"


def note_error(notes: Notes, error: str, place: str) -> None:
    notes.add(
        Message(
            "cell.error_not_used",
            "The {names:error|errors} {names:and} {names:was|were} ignored, because "
            "{names:that cell is|those cells are} not needed.",
            names=[f"{error} at {place}"],
        )
    )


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
            Message(
                "table.hidden_rows_read",
                "Rows that are hidden or filtered out were read like the others: {names:and}.",
                remedy="Delete any that should not be included.",
                names=[sheet.where(row) + name],
            )
        )
    for column in sheet.hidden_columns:
        heading = block.headings.get(column)
        if heading and heading.field not in (None, "unused") and not all(is_blank(sheet.cell(n, column)) for n in rows):
            notes.add(
                Message(
                    "table.hidden_columns_read",
                    "Hidden columns were read like the others: {names:and}.",
                    remedy="Delete any that should not be included.",
                    names=[f"sheet {quoted(sheet.name)}, column {letters(column)} ({heading.text})"],
                )
            )
    if sheet.unmarked:
        notes.add(
            Message(
                "workbook.formats_unreadable",
                "The cell formats of the {names:sheet|sheets} {names:and} could not be read, so error cells, "
                "percentages and hidden rows may have been misread.",
                remedy="Save the workbook again as xlsx.",
                names=[quoted(sheet.name)],
            )
        )
    for column, cell in enumerate(sheet.rows[block.header]):
        if is_error(cell):
            place = sheet.where(block.header, column)
            notes.add(
                Message(
                    "column.heading_is_error",
                    "{names:A column was|Some columns were} not used, because the heading is an error: {names:and}.",
                    names=[f"{cell} at {place}"],
                )
            )


def is_hidden(sheet: Sheet, row: int, columns: Iterable[int]) -> bool:
    return row - sheet.added in sheet.hidden_rows or any(column in sheet.hidden_columns for column in columns)
