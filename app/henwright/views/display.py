"""Showing figures in the units that the problem was written in."""

import re

from attrs import evolve

from henwright_core.basics.measures import Dimension, Measures
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import number

_DIMENSIONS: dict[str, Dimension] = {
    "°C": "temperature",
    "K": "difference",
    "kW": "power",
    "kW/K": "cp",
    "kW/m²K": "h",
    "m²": "area",
}
_BRACKETED = re.compile(r"\(([^()]*)\)$")


class Difference(str):
    """A signed change of temperature, as text, for a row that is of temperatures."""

    kelvin: float

    @classmethod
    def of(cls, kelvin: float) -> "Difference":
        text = cls(f"{kelvin:+.3g} K")
        text.kelvin = kelvin
        return text


class Display:
    """Converts from henwright's units, each named by its own label: "°C", "kW" and so on."""

    def __init__(self, measures: Measures | None = None) -> None:
        self.measures = own = measures or Measures()
        degree, area = "°F" if own.temperature == "F" else "K", own.area.replace("2", "²")
        self._labels = {
            "°C": "°C" if own.temperature == "C" else degree,
            "K": degree,
            "kW": own.power,
            "kW/K": f"{own.power}/{degree}" if "/" not in own.power else f"{own.power}·{degree}",
            "kW/m²K": f"{own.power}{'·' if '/' in own.power else '/'}{area}{degree}",
            "m²": area,
        }

    def label(self, unit: str) -> str:
        return self._labels.get(unit, unit)

    def value(self, value: float, unit: str) -> float:
        return self.measures.outward(value, _DIMENSIONS[unit]) if self.label(unit) != unit else value

    def text(self, value: float, unit: str) -> str:
        return f"{number(self.value(value, unit))} {self.label(unit)}"

    def table(self, table: Table) -> Table:
        if self.measures == Measures():
            return table
        columns = [_unit_in(heading) for heading in table.headings]
        rows, own = [], ""
        for row in table.rows:
            if table.units_in_rows:
                is_region = str(row[0]).startswith(("  above the", "  below the", "  in region"))
                own = own if is_region else _unit_in(row[0])
            cells = [self._cell(cell, own or unit) for cell, unit in zip(row, columns, strict=False)]
            rows.append([self._relabelled(row[0]), *cells[1:]] if own else cells)
        return evolve(table, headings=[str(self._relabelled(heading)) for heading in table.headings], rows=rows)

    def _cell(self, cell: Cell, unit: str) -> Cell:
        if isinstance(cell, Difference):
            return f"{self.value(cell.kelvin, 'K'):+.3g} {self.label('K')}"
        return self.value(cell, unit) if isinstance(cell, int | float) and not isinstance(cell, Percent) else cell

    def _relabelled(self, text: Cell) -> Cell:
        return _BRACKETED.sub(lambda found: f"({self.label(found[1])})", text) if isinstance(text, str) else text


def _unit_in(text: Cell) -> str:
    return found[1] if isinstance(text, str) and (found := _BRACKETED.search(text)) else ""
