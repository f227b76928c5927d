"""Figures as the user reads them: in the problem's own units and currency, each to an engineer's precision."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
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
    trimmed,
    usual_places,
)
from henwright.views.figures.sentences import MONEY, QuotedFigure, at_risk, rewritten
from henwright.views.plain import Quoted, Verbatim, printable
from henwright_core.basics.measures import AREA, POWER, Dimension, Measures
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.problem.problem import Problem

DIMENSIONS: dict[str, Dimension] = {
    "°C": "temperature",
    "K": "difference",
    "kW": "power",
    "kW/K": "cp",
    "kW/m²K": "h",
    "m²": "area",
    "/kW-year": "price",
}
_STANDARD = Measures()
_MONEY = MONEY, "/year", "a year"
_PLACES = {"°C": 1, "K": 1, "m²": 1, "years": 2}
_BRACKETED = re.compile(r" ?\(([^()]*)\)$")
_COMPARES = re.compile(r"\b(?:under|over|only|not|but|than|cannot|Changed)\b")
Block = TypeVar("Block", bound=Table | str)


@frozen
class Display:
    """Converts from henwright's units, each named by its own label: "°C", "kW" and so on.

    `heat`, the largest duty in kW, sets the decimals of loads. `names` are left alone in sentences. An `exact`
    display keeps six digits of everything.
    """

    measures: Measures = Measures()
    currency: str = ""
    heat: float = 1000.0
    names: tuple[str, ...] = ()
    exact: bool = False
    limit: float | None = None
    """In kW: a limit that a sentence gives to six digits, whole, so that it is rounded only once."""

    @classmethod
    def of(cls, problem: Problem, as_written: bool = True, names: Iterable[str | None] = ()) -> "Display":
        zones, periods = (stream.zone for stream in problem.streams), (period.name for period in problem.periods)
        return cls(
            problem.written_in if as_written else Measures(),
            printable((problem.costs and problem.costs.currency) or ""),
            max(stream.heat for stream in problem.streams),
            at_risk([problem.name, *problem.by_name, *zones, *periods, *names]),
        )

    def _measures(self, unit: str) -> Measures:
        """Nobody writes a film coefficient in MW or millions of Btu."""
        measures = self.measures
        if unit != "kW/m²K" or measures.power == "kW":
            return measures
        per_hour = "Btu/h" if "Btu" in measures.power else "kcal/h" if "cal" in measures.power else None
        return evolve(measures, power=per_hour or "W")

    def label(self, unit: str) -> str:
        if unit not in DIMENSIONS:
            return {MONEY: self.currency, "/year": f"{self.currency}/year"}.get(unit, unit)
        measures = self._measures(unit)
        degree, area = "°F" if measures.temperature == "F" else "K", measures.area.replace("2", "²")
        per = "·" if "/" in measures.power else "/"
        return {
            "°C": "°C" if measures.temperature == "C" else degree,
            "K": degree,
            "kW": measures.power,
            "kW/K": f"{measures.power}{per}{degree}",
            "kW/m²K": f"{measures.power}{per}{area}{degree}",
            "m²": area,
            "/kW-year": f"{self.currency}/{f'({measures.price})' if '/' in measures.price else measures.price}-year",
        }[unit]

    def value(self, value: float, unit: str) -> float:
        if unit not in DIMENSIONS or self.measures == _STANDARD:
            return value
        return self._measures(unit).outward(value, DIMENSIONS[unit])

    def inward(self, value: float, unit: str) -> float:
        return self._measures(unit).inward(value, DIMENSIONS[unit]) if unit in DIMENSIONS else value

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
        """A figure is first cut to the digits that it has in a sentence, so that both round alike."""
        is_cut = unit in ("°C", "K") or (unit in ("kW", "m²") and abs(value) < 1e5)
        return self.value(float(f"{value:.6g}") if is_cut else value, unit)

    def bare(self, value: float, unit: str) -> str:
        """One figure, without its unit. A small one keeps two digits."""
        if self.exact:
            return in_full(self.value(value, unit))
        decimals = self._places([shown := self._shown(value, unit)], unit)
        if unit not in ("°C", *_MONEY) and abs(shown) > NOISE * 10**-decimals:
            decimals = max(decimals, places(shown, 2))
        return trimmed(fixed(shown, decimals))

    def _with_unit(self, figure: str, unit: str) -> str:
        if unit not in _MONEY:
            return f"{figure} {self.label(unit)}".rstrip()
        digits = figure.lstrip("+-")
        mark = f"{self.currency} " if self.currency[-1:].isalpha() else self.currency
        return f"{figure.removesuffix(digits)}{mark}{digits}" + (" a year" if unit != MONEY else "")

    def text(self, value: float, unit: str, *, signed: bool = False) -> str:
        figure = self.bare(value, unit)
        return self._with_unit(("+" if signed and value > 0 and figure != "0" else "") + figure, unit)

    def sentence(self, text: str) -> str:
        """With its quantities as this shows them. Two that it compares stay distinct, and a limit can be typed back in.

        >>> Display(Measures("K", "MW"), "€").sentence("From 226.85 °C, 8600 kW saves 134650.2 a year, for ¤1.5e+06")
        'From 500 K, 8.6 MW saves €134,650 a year, for €1,500,000'
        >>> Display().sentence("It is 9.99997 K, under 10 K. The largest load that works is 6666.66 kW")
        'It is 9.99997 K, under 10 K. The largest load that works is 6,666.66 kW'
        """
        return rewritten(text, self.names, lambda found: self._quantities(found, bool(_COMPARES.search(text))))

    def refusal(self, error: Exception) -> str:
        return evolve(self, limit=getattr(error, "largest_load", None)).sentence(str(error))

    def _limit(self, quantity: QuotedFigure) -> str:
        is_known = self.limit and quantity.limit < 0 and math.isclose(quantity.value, self.limit, rel_tol=2e-5)
        value = (self.limit or 0.0) * (1 + 1e-12) if is_known else quantity.value
        return in_full(self.value(value, quantity.unit), ROUND_FLOOR if quantity.limit < 0 else ROUND_CEILING)

    def _told_apart(self, quantity: QuotedFigure, others: Iterable[float]) -> str:
        shown, alike = self.value(quantity.value, quantity.unit), [self.value(value, quantity.unit) for value in others]
        decimals = next((n for n in range(13) if len({fixed(value, n) for value in alike}) == len(alike)), 13)
        return trimmed(fixed(shown, max(decimals, self._places([shown], quantity.unit))))

    def _quantities(self, found: Sequence[QuotedFigure], compares: bool) -> list[str]:
        usual = [self.bare(quantity.value, quantity.unit) for quantity in found]
        meant: dict[tuple[str, str], set[float]] = {}
        for quantity, figure in zip(found, usual, strict=True):
            meant.setdefault((quantity.unit, figure), set()).add(quantity.value)
        texts = []
        for quantity, figure in zip(found, usual, strict=True):
            if quantity.limit:
                figure = self._limit(quantity)
            elif compares and len(meant[quantity.unit, figure]) > 1 and quantity.unit not in _MONEY:
                figure = self._told_apart(quantity, meant[quantity.unit, figure])
            start = "" if quantity.first is None else f"{self.bare(quantity.first, quantity.unit)} to "
            texts.append(start + self._with_unit(("+" if quantity.signed else "") + figure, quantity.unit))
        return texts

    def heading(self, text: str) -> str:
        """With the unit in its brackets as this shows it."""

        def relabelled(found: re.Match[str]) -> str:
            return found[0].replace(found[1], label) if (label := self.label(found[1])) else ""

        return _BRACKETED.sub(relabelled, text) if unit_in(text) else text

    def table(self, table: Table) -> Table:
        """Its numbers become `Written`, with the same decimals down a column, or in rows of one unit."""
        columns = [unit_in(heading) for heading in table.headings]
        groups: dict[tuple[Hashable, str], list[tuple[int, int]]] = {}
        rows, unit, key = [list(row) for row in table.rows], "", 0
        for at, row in enumerate(rows):
            if table.units_in_rows and not str(row[0]).startswith(("  above the", "  below the", "  in region")):
                unit = unit_in(row[0])
                key = -1 if unit in ("kW", *_PLACES, *_MONEY) else at
            for column, cell in enumerate(row[: len(columns)]):
                if isinstance(cell, str):
                    row[column] = self.heading(cell) if table.units_in_rows and not column else self._text_cell(cell)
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

    def _text_cell(self, cell: str) -> str:
        return cell if isinstance(cell, Quoted) else self.sentence(cell)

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
        text = self._text_cell(cast(str, block))
        return cast(Block, type(block)(text) if isinstance(block, Verbatim) else text)


def unit_in(text: Cell) -> str:
    return found[1] if isinstance(text, str) and (found := _BRACKETED.search(text)) else ""
