"""A table that the terminal, a page and a workbook can each show in their own way."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from attrs import field, frozen

Cell: TypeAlias = str | float | None


class Percent(float):
    """A number that is shown as a percentage."""


@frozen
class Table:
    """A heading such as "Duty (kW)" gives its column's unit in brackets. Text is always plain text.

    With `units_in_rows`, each row's first cell gives the unit instead; an indented row has the one above.
    """

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    units_in_rows: bool = field(default=False, kw_only=True, metadata={"json": False})


def by_columns(title: str, columns: Mapping[str, Iterable[Cell]], notes: Sequence[str] = ()) -> Table:
    """A table from each heading and the cells under it."""
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], notes)
