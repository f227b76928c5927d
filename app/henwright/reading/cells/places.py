"""Where in a file something stands, and how a message comes to say so."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message, parts_of, placeholders_of
from henwright_core.basics.phrases import as_message, figure, in_units

_LONGEST_QUOTATION = 80


class Place(str):
    """The words for a row or a cell, which keep its position. One is made for every cell, so it is no `Message`.

    `row` counts from 0 in the rows of the file, and `column` from 0. `unit` is that of the column, as written.
    """

    __slots__ = ("cell", "column", "row", "sheet", "unit")
    sheet: str
    row: int
    column: int | None
    cell: str | float | None
    unit: str

    @property
    def without_its_sheet(self) -> str:
        return self.removeprefix(f"sheet {quoted(self.sheet)}, ")

    def labelled(self, label: str, unit: str = "") -> "Place":
        """With a heading or a name in brackets."""
        place = Place(f"{self} ({label})")
        place.sheet, place.row, place.column, place.cell, place.unit = (
            self.sheet,
            self.row,
            self.column,
            self.cell,
            unit,
        )
        return place


class PlacedFault(NamedTuple):
    """`row` and `column` count from 0, and `cause` is the message without its place."""

    sheet: str
    row: int
    column: int | None
    cause: Message


def placed(place: str, message: str) -> Message:
    """The message after its place, with the same code. A `Place` also gives it a `sheet`, a `row` and a `column`."""
    if not isinstance(place, Place):
        return as_message(message).within("{place}: {message}", place=place)
    return as_message(message).within(
        "{place}: {message}", place=place, sheet=place.sheet, row=place.row, column=place.column
    )


def in_file(name: str, message: str) -> Message:
    """The message after the name of its file, if that has one."""
    return as_message(message).within("{file}: {message}", file=name) if name else as_message(message)


def place_of(message: str) -> PlacedFault | None:
    """The row or the cell that a fault is about, however deeply its message has been nested."""
    measures = None
    for part in parts_of(message):
        values = part.values
        measures = values.get("written_in", measures)
        if values.keys() >= {"place", "sheet", "row", "column", "message"}:
            cause = values["message"] if measures is None else in_units(values["message"], measures)
            return PlacedFault(values["sheet"], values["row"], values["column"], cause)
    return None


def fault_at(place: str, message: str) -> ProblemError:
    return ProblemError(placed(place, message))


@contextmanager
def faults_at(place: str) -> Iterator[None]:
    """An error's message comes to start with the place."""
    try:
        yield
    except ProblemError as error:
        raise fault_at(place, error.message) from None


def field_of(message: Message, fields: Collection[str]) -> str:
    """The first of the `fields` that a refusal by the core names, as a value or as a key; or nothing."""
    for part in parts_of(message):
        keys = (part.values.get(p.name, p.name) for p in placeholders_of(part.template) if p.control_kind == "key")
        for name in part.values.get("what"), part.values.get("key"), *keys:
            if type(name) is str and name in fields:
                return name
    return ""


def as_written(place: object, value: float, unit: str) -> str:
    """A figure as its cell has it, with its column's unit. Or else the `value`, which is in henwright's `unit`."""
    if isinstance(place, Place) and place.cell is not None:
        text = f"{place.cell:.15g}" if isinstance(place.cell, float) else place.cell
        if re.search(r"[^\W\deE]", text) or not (place.unit or unit):
            return text
        if place.unit:
            return f"{text} {place.unit}"
    return figure(value, f"{unit} typed")


def quoted(text: object) -> str:
    """Text from the user's file, unaltered unless it is too long to repeat.

    >>> print(quoted("it's 5 °C"))
    "it's 5 °C"
    """
    whole = str(text)
    return f'"{whole}"' if len(whole) <= _LONGEST_QUOTATION else f'"{whole[:_LONGEST_QUOTATION]}..."'
