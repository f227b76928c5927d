"""A grid of cells, from a text table or a workbook."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = str | float | None
"""Text is stripped, and an empty cell is None."""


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

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if 0 <= row < len(self.rows) and column < len(self.rows[row]) else None

    def where(self, row: int) -> str:
        return f"{f'sheet {self.name!r}, ' * bool(self.name)}row {row + 1 - self.added}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(27)
    ('A', 'AB')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""
