"""One figure as the user reads it: in the problem's own units and currency, to an engineer's precision."""

import math
from collections.abc import Collection, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Self, cast

from attrs import Factory, evolve, field, frozen

from henwright.views.figures.precision import NOISE, fixed, in_full, places, significant, trimmed, usual_places
from henwright.views.plain import printable
from henwright_core.basics import tolerances
from henwright_core.basics.measures import AREA, DIMENSIONS, POWER, PRICE, Measures, Price, typeable
from henwright_core.basics.style import MONEY, YEARLY, Style, UnitSystem
from henwright_core.basics.text import percent, typed_value
from henwright_core.problem.problem import Problem

AMOUNTS = MONEY, YEARLY, "a year"
"""The units of an amount of money."""
PLACES = {"°C": 1, "K": 1, "m²": 1, "years": 2}
MONEY_DIGITS = 4
"""Money that was not typed is only ever an estimate."""


@frozen
class FigureStyle(Style):
    """Converts from henwright's units, each named by its own label: "°C", "kW" and so on.

    `heat`, the largest duty in kW, sets the decimals of duties. An `exact` style keeps six digits of everything.
    `controls` has what a page calls each option, command and key; without it, they are the command line's.
    `latent_heats` are the utilities', for prices by mass. Prices are in the unit of the one that is `priced`.
    """

    measures: Measures = Measures()
    currency: str = ""
    heat: float = 1000.0
    exact: bool = False
    controls: Mapping[str, str] | None = None
    latent_heats: Mapping[str, float] = field(default=Factory(dict), hash=False)
    priced: str = ""

    @classmethod
    def of(cls, problem: Problem, as_written: bool = True, controls: Mapping[str, str] | None = None) -> Self:
        return cls(
            problem.written_in if as_written else Measures(),
            printable((problem.costs and problem.costs.currency) or problem.written_in.currency or ""),
            max(stream.heat for stream in problem.streams),
            controls=controls,
            latent_heats={utility.name: utility.latent_heat for utility in problem.utilities if utility.latent_heat},
        )

    def in_units(self, measures: UnitSystem) -> Self:
        theirs = cast(Measures, measures)
        return evolve(self, measures=theirs, currency=self.currency or printable(theirs.currency or ""))

    def for_price_of(self, name: str) -> Self:
        """With prices in the unit in which this utility's price, or this setting, was entered."""
        return self if name == self.priced else evolve(self, priced=name)

    def offers(self, kind: str, name: str) -> bool:
        return self.controls is None or kind == "key" or (kind != "flag" and name in self.controls)

    def control(self, kind: str, name: str) -> str:
        if self.controls is None:
            return super().control(kind, name)
        return self.controls.get(name, name if kind == "key" else name.replace("_", " "))

    def label(self, unit: str) -> str:
        if unit == MONEY:
            return self.currency
        return (self.currency if unit.startswith("/") else "") + self._label(unit)

    def _label(self, unit: str) -> str:
        return self._price_scale()[0] if unit == PRICE else self.measures.label(unit)

    def _price_scale(self) -> tuple[str, float]:
        return self.measures.price_scale(self.priced, self.latent_heats.get(self.priced))

    def value(self, value: float, unit: str) -> float:
        return value / self._price_scale()[1] if unit == PRICE else self.measures.shown(value, unit)

    def inward(self, value: float, unit: str) -> float:
        if unit == PRICE:
            return value * self._price_scale()[1]
        return self.measures.for_showing(unit).inward(value, DIMENSIONS[unit]) if unit in DIMENSIONS else value

    def _places(self, shown: Sequence[float], unit: str) -> int:
        """Duties have four digits of the largest duty, and go at least to the kW."""
        if unit == "kW":
            last = 10.0 ** -places(self.heat, 4) / POWER[self.measures.power]
            return min(12, max(0, round(-math.log10(last))))
        if unit == "kWh":
            return places(max(map(abs, shown), default=0), 4)
        if unit in AMOUNTS:
            return 0 if max(map(abs, shown), default=0) >= 10 else 2
        if unit == "m²" and AREA[self.measures.area] < 1:
            return 0
        return PLACES[unit] if unit in PLACES else usual_places(shown)

    def _shown(self, value: float, unit: str) -> float:
        return significant(value, MONEY_DIGITS) if unit in AMOUNTS else self.value(value, unit)

    def bare(self, value: float, unit: str) -> str:
        """One figure, without its unit. A small one keeps two digits."""
        if self.exact:
            return in_full(self.value(value, unit))
        decimals = self._places([shown := self._shown(value, unit)], unit)
        if unit not in ("°C", *AMOUNTS) and abs(shown) > NOISE * 10**-decimals:
            decimals = max(decimals, places(shown, 2))
        return trimmed(fixed(shown, decimals))

    def typed(self, value: float, unit: str) -> str | None:
        """Every digit of a figure, if it is short enough to have been typed in these units."""
        is_rounded = unit == "°C" and self.measures.temperature != "C"
        short = typed_value(self.value(value, unit), long_too=not is_rounded)
        if short is None or 0 < abs(short) < NOISE**2:
            return None
        return trimmed(fixed(short, places(short, 12))) if "e" in (text := f"{short:,.14g}") else text

    def _with_unit(self, figure: str, unit: str) -> str:
        if unit not in (*AMOUNTS, PRICE):
            return f"{figure} {self.label(unit)}".rstrip()
        digits = figure.lstrip("+-")
        mark = f"{self.currency} " if self.currency[-1:].isalpha() else self.currency
        per = "" if unit == MONEY else " a year" if unit != PRICE else self._label(unit)
        return f"{figure.removesuffix(digits)}{mark}{digits}{per if mark else per.replace('/', ' per ', 1)}"

    def text(self, value: float, unit: str, *, signed: bool = False) -> str:
        figure = self.bare(value, unit)
        return self._with_unit(("+" if signed and value > 0 and figure != "0" else "") + figure, unit)

    def figure(self, value: float, unit: str, manner: Collection[str], compared: Sequence[float]) -> str:
        if unit == "%":
            return percent(value)
        if isinstance(value, Price) and value.of != self.priced:
            return self.for_price_of(value.of).figure(value, unit, manner, compared)
        digits = self._digits(value, unit, manner, compared)
        if "argument" in manner and self.controls is None:
            return digits.replace(",", "") + ("" if self._label(unit) == unit else typeable(self._label(unit)))
        digits = f"+{digits}" if "signed" in manner and value > 0 and digits != "0" else digits
        return digits if "bare" in manner else self._with_unit(digits, unit)

    def _digits(self, value: float, unit: str, manner: Collection[str], compared: Sequence[float]) -> str:
        shown = self.value(value, unit)
        slack = abs(shown) * tolerances.PIECE / 2
        if "down" in manner or "up" in manner:
            return in_full(shown + slack, ROUND_FLOOR) if "down" in manner else in_full(shown - slack, ROUND_CEILING)
        if "typed" in manner and (typed := self.typed(value, unit)):
            return typed
        usual = in_full(shown) if not unit or "argument" in manner else self.bare(value, unit)
        alike = {self.value(other, unit) for other in compared if self.bare(other, unit) == usual}
        if len(alike) < 2:
            return usual
        decimals = next((n for n in range(13) if len({fixed(other, n) for other in alike}) == len(alike)), 13)
        return trimmed(fixed(shown, max(decimals, self._places([shown], unit))))
