"""Figures as the user reads them: in the problem's own units and currency, each to an engineer's precision."""

import math
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import TypeVar, cast

from attrs import evolve, frozen

from henwright.views.figures.precision import (
    NOISE,
    Written,
    fixed,
    in_full,
    needed_places,
    places,
    significant,
    trimmed,
    usual_places,
)
from henwright.views.plain import Verbatim, printable
from henwright_core.basics import tolerances
from henwright_core.basics.measures import AREA, DIMENSIONS, POWER, PRICE, Measures
from henwright_core.basics.messages import rendered
from henwright_core.basics.style import MONEY, YEARLY, Style, UnitSystem
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import as_typed, percent
from henwright_core.problem.problem import Problem

_MONEY = MONEY, YEARLY, "a year"
_MONEY_DIGITS = 4
"""Money is only ever an estimate."""
_PLACES = {"°C": 1, "K": 1, "m²": 1, "years": 2}
_BRACKETED = re.compile(r" ?\(([^()]*)\)$")
Block = TypeVar("Block", bound=Table | str)


@frozen
class Display(Style):
    """Converts from henwright's units, each named by its own label: "°C", "kW" and so on.

    `heat`, the largest duty in kW, sets the decimals of duties. An `exact` display keeps six digits of everything.
    `controls` has what a page calls each option, command and key; without it, they are the command line's.
    """

    measures: Measures = Measures()
    currency: str = ""
    heat: float = 1000.0
    exact: bool = False
    controls: Mapping[str, str] | None = None

    @classmethod
    def of(cls, problem: Problem, as_written: bool = True, controls: Mapping[str, str] | None = None) -> "Display":
        return cls(
            problem.written_in if as_written else Measures(),
            printable((problem.costs and problem.costs.currency) or ""),
            max(stream.heat for stream in problem.streams),
            controls=controls,
        )

    def in_units(self, measures: UnitSystem) -> "Display":
        return evolve(self, measures=cast(Measures, measures))

    def offers(self, kind: str, name: str) -> bool:
        return self.controls is None or kind == "key" or (kind != "flag" and name in self.controls)

    def control(self, kind: str, name: str) -> str:
        if self.controls is None:
            return super().control(kind, name)
        return self.controls.get(name, name if kind == "key" else name.replace("_", " "))

    def label(self, unit: str) -> str:
        if unit == MONEY:
            return self.currency
        return (self.currency if unit.startswith("/") else "") + self.measures.label(unit)

    def value(self, value: float, unit: str) -> float:
        return self.measures.shown(value, unit)

    def inward(self, value: float, unit: str) -> float:
        return self.measures.for_showing(unit).inward(value, DIMENSIONS[unit]) if unit in DIMENSIONS else value

    def _places(self, shown: Sequence[float], unit: str) -> int:
        """Loads have four digits of the largest duty, and go at least to the kW."""
        if unit == "kW":
            last = 10.0 ** -places(self.heat, 4) / POWER[self.measures.power]
            return min(12, max(0, round(-math.log10(last))))
        if unit == "kWh":
            return places(max(map(abs, shown), default=0), 4)
        if unit in _MONEY:
            return 0 if max(map(abs, shown), default=0) >= 10 else 2
        if unit == "m²" and AREA[self.measures.area] < 1:
            return 0
        return _PLACES[unit] if unit in _PLACES else usual_places(shown)

    def _shown(self, value: float, unit: str) -> float:
        return significant(value, _MONEY_DIGITS) if unit in _MONEY else self.value(value, unit)

    def bare(self, value: float, unit: str) -> str:
        """One figure, without its unit. A small one keeps two digits."""
        if self.exact:
            return in_full(self.value(value, unit))
        decimals = self._places([shown := self._shown(value, unit)], unit)
        if unit not in ("°C", *_MONEY) and abs(shown) > NOISE * 10**-decimals:
            decimals = max(decimals, places(shown, 2))
        return trimmed(fixed(shown, decimals))

    def _with_unit(self, figure: str, unit: str) -> str:
        if unit not in (*_MONEY, PRICE):
            return f"{figure} {self.label(unit)}".rstrip()
        digits = figure.lstrip("+-")
        mark = f"{self.currency} " if self.currency[-1:].isalpha() else self.currency
        per = "" if unit == MONEY else " a year" if unit != PRICE else self.measures.label(unit)
        return f"{figure.removesuffix(digits)}{mark}{digits}{per if mark else per.replace('/', ' per ', 1)}"

    def text(self, value: float, unit: str, *, signed: bool = False) -> str:
        figure = self.bare(value, unit)
        return self._with_unit(("+" if signed and value > 0 and figure != "0" else "") + figure, unit)

    def sentence(self, text: str) -> str:
        """A message as the user reads it. Any other text is left as it is.

        >>> from henwright import Message
        >>> saving = Message("saving", "{duty:kW} saves {saved:/year}", duty=8600.0, saved=134650.2)
        >>> Display(Measures("K", "MW"), "€").sentence(saving)
        '8.6 MW saves €134,700 a year'
        """
        return rendered(text, self)

    def figure(self, value: float, unit: str, manner: Collection[str], compared: Sequence[float]) -> str:
        if unit == "%":
            return percent(value)
        digits = self._digits(value, unit, manner, compared)
        if "argument" in manner and self.controls is None:
            return digits.replace(",", "") + self.measures.suffix(unit)
        digits = f"+{digits}" if "signed" in manner and value > 0 and digits != "0" else digits
        return digits if "bare" in manner else self._with_unit(digits, unit)

    def _digits(self, value: float, unit: str, manner: Collection[str], compared: Sequence[float]) -> str:
        shown = self.value(value, unit)
        slack = abs(shown) * tolerances.PIECE / 2
        if "down" in manner or "up" in manner:
            return in_full(shown + slack, ROUND_FLOOR) if "down" in manner else in_full(shown - slack, ROUND_CEILING)
        if "typed" in manner and as_typed(shown) and (not shown or abs(shown) >= NOISE):
            return trimmed(fixed(shown, places(shown, 12)))
        usual = in_full(shown) if not unit or "argument" in manner else self.bare(value, unit)
        alike = {self.value(other, unit) for other in compared if self.bare(other, unit) == usual}
        if len(alike) < 2:
            return usual
        decimals = next((n for n in range(13) if len({fixed(other, n) for other in alike}) == len(alike)), 13)
        return trimmed(fixed(shown, max(decimals, self._places([shown], unit))))

    def heading(self, text: str) -> str:
        """With the unit in its brackets as this shows it."""

        def relabelled(found: re.Match[str]) -> str:
            return found[0].replace(found[1], label) if (label := self.label(found[1])) else ""

        text = self.sentence(text)
        return _BRACKETED.sub(relabelled, text) if unit_in(text) else text

    def table(self, table: Table) -> Table:
        """Its numbers become `Written`, with the same decimals down a column, or in rows of one unit."""
        columns = [unit_in(heading) for heading in table.headings]
        groups: dict[tuple[Hashable, str], list[tuple[int, int]]] = {}
        rows, unit, key = [list(row) for row in table.rows], "", 0
        for at, row in enumerate(rows):
            if table.units_in_rows and not (isinstance(row[0], str) and _is_a_part(row[0])):
                unit = unit_in(row[0])
                key = -1 if unit in ("kW", *_PLACES, *_MONEY) else at
            for column, cell in enumerate(row[: len(columns)]):
                if isinstance(cell, str):
                    row[column] = self.heading(cell) if table.units_in_rows and not column else self.sentence(cell)
                elif cell is not None and not isinstance(cell, Percent):
                    in_rows = table.units_in_rows
                    group = (("row", key), unit or columns[column]) if in_rows else (column, columns[column])
                    groups.setdefault(group, []).append((at, column))
        for (_, unit), cells in groups.items():
            written = self._numbers([cast(float, rows[at][column]) for at, column in cells], unit)
            for (at, column), figure in zip(cells, written, strict=True):
                rows[at][column] = figure
        headings, notes = list(map(self.heading, table.headings)), list(map(self.sentence, table.notes))
        return evolve(table, title=self.sentence(table.title), headings=headings, rows=rows, notes=notes)

    def _numbers(self, values: Sequence[float], unit: str) -> Sequence[float]:
        whole = [self.value(value, unit) for value in values]
        if self.exact:
            return whole
        shown = [self._shown(value, unit) for value in values]
        most = self._places(shown, unit)
        least = math.inf if unit in ("°C", *_MONEY) else NOISE * 10**-most
        decimals = most if any(least < abs(figure) < 10**-most for figure in shown) else needed_places(shown, most)
        return [
            Written.of(figure, decimals, least).standing_for(value) for figure, value in zip(shown, whole, strict=True)
        ]

    def block(self, block: Block) -> Block:
        if isinstance(block, Table):
            return cast(Block, self.table(block))
        if isinstance(block, Verbatim):
            return cast(Block, block.of(map(self.sentence, block.lines)))
        return cast(Block, self.sentence(cast(str, block)))


def unit_in(text: Cell) -> str:
    return found[1] if isinstance(text, str) and (found := _BRACKETED.search(text)) else ""


def _is_a_part(label: str) -> bool:
    """An indented row with no unit of its own has that of the row above."""
    return str.startswith(label, "  ") and not unit_in(label)
