"""What is said of a row or a cell that is left out or refused, in a stream table or an exchanger list."""

from henwright.reading.cells.places import fault_at, quoted
from henwright.reading.cells.sheets import Cell, Sheet, text_of
from henwright.reading.options import Notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message


def note_totals(sheet: Sheet, row: int, notes: Notes) -> None:
    notes.add(Message("table.totals_left_out", "The totals at {names:and} were left out.", names=[sheet.where(row)]))


def note_text(sheet: Sheet, row: int, text: str, notes: Notes) -> None:
    names = [_row_with(sheet, row, text)]
    notes.add(
        Message("table.text_left_out", "The text at {names:and} was taken as a comment, and left out.", names=names)
    )


def note_stray_figure(sheet: Sheet, row: int, text: str, notes: Notes) -> None:
    notes.add(
        Message(
            "table.stray_figure_left_out",
            "The single {names:figure|figures} under the table, at {names:and}, {names:was|were} left out.",
            names=[_row_with(sheet, row, text)],
        )
    )


def _row_with(sheet: Sheet, row: int, text: str) -> str:
    return sheet.where(row).labelled(quoted(text)) if text else sheet.where(row)


def note_spare_row(sheet: Sheet, row: int, notes: Notes) -> None:
    notes.add(
        Message(
            "table.spare_rows_left_out",
            "{names:Row|Rows} {names:and}{of_sheet} {names:has|have} no figures except zeros or errors, and "
            "{names:was|were} left out.",
            names=[str(row + 1)],
            of_sheet=f" of sheet {quoted(sheet.name)}" if sheet.name else "",
        )
    )


def note_cell(cell: Cell, place: str, notes: Notes) -> None:
    notes.add(
        Message(
            "cell.not_used",
            "{names:A cell was|Some cells were} not understood, and {names:was|were} treated as empty: {names:and}.",
            names=[f"{quoted(text_of(cell))} at {place}"],
        )
    )


def note_no_duty(name: str, notes: Notes) -> None:
    notes.add(
        Message(
            "table.no_duty_left_out",
            "{names:and} {names:has|have} a duty of zero, and {names:was|were} left out.",
            names=[name],
        )
    )


def merged_over_rows(place: str) -> ProblemError:
    return fault_at(
        place,
        Message(
            "cell.merged",
            "this cell is merged over several rows, so the share of each row is not known",
            remedy="Unmerge the cell, and give each row its own figure",
        ),
    )


def columns_disagree(place: str, other: str) -> ProblemError:
    return fault_at(
        place,
        Message(
            "table.columns_disagree",
            "this cell gives the same quantity as {other}, but a different value",
            remedy="Correct one of them, or rename the column that should not be read",
            other=other,
        ),
    )
