"""A grid of cells, from a text table or a workbook."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from henwright.reading.cells.places import Place, placed, quoted
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

Cell: TypeAlias = str | float | None
"""Text is stripped, and an empty cell is None."""

NOT_CALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved with no value."""
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/. ]{1,20}[!?]|#(N/[ABD]|NV|Н/Д|GETTING_DATA)|Err:\d{3}")


class Percentage(str):
    """A workbook's number as its format shows it, such as 85%. Its point says nothing of how other cells are typed."""


class Sheet(NamedTuple):
    """A text table has a `delimiter` and no name."""

    name: str
    rows: Sequence[Sequence[Cell]]
    delimiter: str = ""
    hidden: bool = False
    merged: Collection[tuple[int, int]] = ()
    """The cells that only repeat one that is merged down over them."""
    plain: bool = False
    """Whether it is known to hold one table and nothing else, so that a row named "Total" is a stream."""
    added: int = 0
    """Rows at the top that were not in the file."""
    hidden_rows: Sequence[int] = ()
    """As they are in the file, counting from 0. Rows that a filter leaves out are among them."""
    hidden_columns: Sequence[int] = ()
    unmarked: bool = False
    """Whether its values could be read, but not its errors, its formats and what is hidden."""

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if 0 <= row < len(self.rows) and column < len(self.rows[row]) else None

    def cells(self, row: int, columns: Iterable[int]) -> list[Cell]:
        return [self.cell(row, column) for column in columns]

    def where(self, row: int, column: int | None = None) -> Place:
        text = f"row {row + 1 - self.added}" + ("" if column is None else f", column {letters(column)}")
        place = Place(f"sheet {quoted(self.name)}, {text}" if self.name else text)
        place.sheet, place.row, place.column, place.unit = self.name, row - self.added, column, ""
        place.cell = None if column is None else self.cell(row, column)
        return place


def letters(column: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(27)
    ('A', 'AB')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def is_error(cell: object) -> bool:
    """Whether it is what a spreadsheet shows for a formula that failed, in English or another language.

    >>> [is_error(cell) for cell in ("#REF!", "#N/A", "#¡DIV/0!", "Err:502", "#2 oil", "#")]
    [True, True, True, True, False, False]
    """
    return isinstance(cell, str) and _ERROR.fullmatch(cell) is not None


class ErrorInCell(ProblemError):
    """A cell that bears on the result holds an error."""


def error_cause(error: str, place: str = "") -> ErrorInCell:
    if error == NOT_CALCULATED:
        cause = Message(
            "cell.not_calculated",
            "the cell has a formula, but its value was not saved",
            remedy="Open the workbook in a spreadsheet program, and save it again",
        )
    else:
        cause = Message(
            "cell.error",
            "the cell holds the error {error}",
            remedy="Correct its formula, or type its value",
            error=error,
        )
    return ErrorInCell(placed(place, cause) if place else cause)
