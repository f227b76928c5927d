"""Messages, headings and tables as the user reads them. Each must pass through a `Display` once."""

import math
import re
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import TypeVar, cast

from attrs import evolve, frozen

from henwright.views.figures.figure_style import AMOUNTS, PLACES, FigureStyle
from henwright.views.figures.precision import NOISE, Typed, Written, needed_places
from henwright.views.plain import Unitless, Verbatim
from henwright_core.basics.measures import PRICE, Price
from henwright_core.basics.messages import Message, pieces_of_template, rendered
from henwright_core.basics.tables import Cell, Percent, Table

_BRACKETED = re.compile(r" ?\(([^()]*)\)$")
Block = TypeVar("Block", bound=Table | str)


@frozen
class Display(FigureStyle):
    def sentence(self, text: str) -> str:
        """A message as the user reads it. Any other text is left as it is.

        >>> from henwright_core.basics.measures import Measures
        >>> saving = Message("saving", "{duty:kW} saves {saved:/year}", duty=8600.0, saved=134650.2)
        >>> Display(Measures("K", "MW"), "€").sentence(saving)
        '8.6 MW saves €134,700 a year'
        """
        return rendered(text, self)

    def heading(self, text: str) -> str:
        """With the unit in its brackets as this shows it."""
        unit, shown = unit_in(text), self.sentence(text)
        if not unit:
            return Unitless(shown) if isinstance(text, Message) else shown
        label = self.label(unit)
        return _BRACKETED.sub(lambda found: found[0].replace(found[1], label) if label else "", shown)

    def table(self, table: Table) -> Table:
        """Its numbers become `Written`, with the same decimals down a column, or in rows of one unit."""
        columns = [unit_in(heading) for heading in table.headings]
        headings, rows = list(map(self.heading, table.headings)), [list(row) for row in table.rows]
        groups: dict[tuple[Hashable, str], list[tuple[int, int]]] = {}
        unit, key = "", 0
        for at, row in enumerate(rows):
            labelling = self
            if table.units_in_rows and not (isinstance(row[0], str) and _is_a_part(row[0])):
                unit = unit_in(row[0])
                key = -1 if unit in ("kW", *PLACES, *AMOUNTS) else at
                labelling = self._pricing(row[-1]) if unit == PRICE else self
            for column, cell in enumerate(row[: len(columns)]):
                if isinstance(cell, str):
                    row[column] = labelling.heading(cell) if table.units_in_rows and not column else self.sentence(cell)
                elif cell is not None and not isinstance(cell, Percent):
                    in_rows = table.units_in_rows
                    group = (("row", key), unit or columns[column]) if in_rows else (column, columns[column])
                    groups.setdefault(group, []).append((at, column))
        for (_, unit), cells in groups.items():
            written = self._numbers([cast(float, rows[at][column]) for at, column in cells], unit)
            for (at, column), figure in zip(cells, written, strict=True):
                rows[at][column] = figure
        for column in reversed([column for column, unit in enumerate(columns) if unit == PRICE]):
            self._label_prices(table, column, headings, rows)
        notes = list(map(self.sentence, table.notes))
        return evolve(table, title=self.sentence(table.title), headings=headings, rows=rows, notes=notes)

    def _pricing(self, cell: Cell) -> "Display":
        return self.for_price_of(cell.of) if isinstance(cell, Price) else self

    def _label_prices(self, table: Table, column: int, headings: list[str], rows: list[list[Cell]]) -> None:
        """A column of prices has their unit in its heading; or, if their units differ, in a new column after it."""
        given = {at: row[column] for at, row in enumerate(table.rows) if column < len(row)}
        displays = {at: self._pricing(cell) for at, cell in given.items() if isinstance(cell, int | float)}
        labels = {at: display.label(PRICE) for at, display in displays.items()}
        if len(set(labels.values())) < 2:
            headings[column] = next(iter(displays.values()), self).heading(table.headings[column])
            return
        headings[column : column + 1] = _BRACKETED.sub("", self.sentence(table.headings[column])), "Unit"
        for at, row in enumerate(rows):
            row.insert(column + 1, labels.get(at))

    def _numbers(self, values: Sequence[float], unit: str) -> Sequence[float]:
        if unit == PRICE:
            return [self._pricing(value).as_given(value, unit) for value in values]
        if Typed in map(type, values):
            as_given = lru_cache(maxsize=None, typed=True)(self.as_given)  # A column repeats many of its figures.
            return [as_given(value, unit) for value in values]
        whole = [self.value(value, unit) for value in values]
        if self.exact:
            return whole
        shown = [self._shown(value, unit) for value in values] if unit in AMOUNTS else whole
        most = self._places(shown, unit)
        least = math.inf if unit in ("°C", *AMOUNTS) else NOISE * 10**-most
        decimals = most if any(least < abs(figure) < 10**-most for figure in shown) else needed_places(shown, most)
        return [
            Written.of(figure, decimals, least).standing_for(value) for figure, value in zip(shown, whole, strict=True)
        ]

    def as_given(self, value: float, unit: str) -> Written:
        """A table's cell with every digit that was typed, or the usual digits if the figure was worked out."""
        text = (isinstance(value, Typed) or unit == PRICE) and self.typed(value, unit)
        return Written.as_text(self.value(value, unit), text or self.bare(value, unit))

    def block(self, block: Block) -> Block:
        if isinstance(block, Table):
            return cast(Block, self.table(block))
        if isinstance(block, Verbatim):
            return cast(Block, block.of(map(self.sentence, block.lines)))
        return cast(Block, self.sentence(cast(str, block)))


def unit_in(text: Cell) -> str:
    """The unit in brackets at the end of a heading. Brackets within a name that a message holds are not a unit.

    >>> unit_in("Duty (kW)"), unit_in(Message("name", "{name}", name="Steam (kW)"))
    ('kW', '')
    """
    pieces = pieces_of_template(text.template) if isinstance(text, Message) else ()
    if pieces and not isinstance(last := pieces[-1], str):
        value = cast(Message, text).values.get(last.name)
        inner = value[-1] if isinstance(value, tuple) and value else value
        return unit_in(inner) if isinstance(inner, Message) else ""
    return found[1] if isinstance(text, str) and (found := _BRACKETED.search(text)) else ""


def _is_a_part(label: str) -> bool:
    """An indented row with no unit of its own has that of the row above."""
    return str.startswith(label, "  ") and not unit_in(label)
