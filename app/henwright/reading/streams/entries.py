"""One row of a table, or one record of another program's file, in henwright's units."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from attrs import Factory, define, evolve

from henwright.reading.cells.number_text import CLOCK, PERCENT, Figure
from henwright.reading.cells.places import fault_at, field_of
from henwright.reading.cells.unit_text import BY_MASS, Measure, in_bar_absolute, in_celsius, measure_of
from henwright.reading.options import Hints, Notes
from henwright.reading.prices import hours_assumed
from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import HOURS, POWER, Measures
from henwright_core.basics.messages import Message
from henwright_core.problem.fluid_ends import End

MOST_EFFICIENCY = 1.2
"""As a fraction. A larger figure is a percentage."""
LEAST_USUAL_INTEREST = 0.5
"""In per cent. A smaller figure may have been meant as a fraction."""

_KIND = {
    **dict.fromkeys(("supply", "target", "dt_contribution", "dtmin", "emat", "tolerance"), "temperature"),
    **dict.fromkeys(("duty", "max_load"), "power"),
    **dict.fromkeys(("h", "u"), "h"),
    "cp": "cp",
    "mass_flow": "mass flow",
    "specific_heat": "specific heat",
    "latent_heat": "latent heat",
    "price": "price",
    "pressure": "pressure",
    **dict.fromkeys(("start", "end", "cycle"), "time"),
    "area": "area",
    **dict.fromkeys(("a", "added_a", "move", "split"), "money"),
    **dict.fromkeys(("b", "added_b"), "area price"),
}
_CALLED = {"cp": "CP", "h": "film coefficient", "power": "duty"}


@define
class Entry:
    """`places` says where each field came from, for messages; `where` is the entry as a whole."""

    where: str
    figures: dict[str, Figure] = Factory(dict)
    texts: dict[str, str] = Factory(dict)
    places: dict[str, str] = Factory(dict)
    is_utility: bool = False
    side: str | None = None
    """Hot or cold, at first from a label over it, such as "Hot streams"."""
    points: list[tuple[float, float]] = Factory(list)
    """Of a curve: °C, and kW so far; or kJ/kg, if it has a `latent_heat` for their unit."""
    states: dict[str, End] = Factory(dict)
    """Of a fluid's supply and target, where words or a vapour fraction give them."""
    errors: dict[str, tuple[str, str]] = Factory(dict)
    """The place and the text of each field's cell that holds an error, until it is known whether the field matters."""

    @property
    def name(self) -> str:
        """For messages."""
        return self.texts.get("name", self.where)

    def value(self, field: str) -> float | None:
        return self.figures[field].value if field in self.figures else None

    def fault(self, field: str, message: str) -> ProblemError:
        return fault_at(self.places.get(field, self.where), message)

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """Places a fault in the entry, and at its field where the message names one."""
        try:
            yield
        except ProblemError as error:
            raise self.fault(field_of(error.message, self.places), error.message) from None


class Converter:
    """Brings figures into henwright's units, and notes the units that it has to assume."""

    def __init__(self, hints: Hints, notes: Notes, stated: Mapping[str, str], hours: float | None = None) -> None:
        """`stated` has a unit that the file gives for each kind, if it gives any."""
        self.notes, self.hours = notes, hints.hours or hours
        self.told = told = hints.stated_units
        self._h_unit, self._price_unit, self._assumed = hints.h_unit, hints.price_unit, set[str]()
        in_file = {kind: measure for kind, text in stated.items() if (measure := measure_of(text))}
        scale = in_file["temperature"].scale if "temperature" in in_file else "?"
        self.scale = scale if scale != "?" else told.get("temperature", "C")
        self.stated_scale = scale != "?"
        size = in_file["cp"].size * self._degree if "cp" in in_file else None
        size = in_file["power"].size if "power" in in_file else size
        power = next((name for name, known in POWER.items() if size and abs(known / size - 1) < 1e-9), None)
        self.power = power or told.get("power", "kW")
        area = "ft2" if "ft" in stated.get("h", "") else told.get("area", "m2")
        self.measures = Measures(self.scale.replace("R", "F"), self.power, area)

    @property
    def _degree(self) -> float:
        return 1 / 1.8 if self.scale in "FR" else 1.0

    def _default(self, kind: str) -> str:
        degree = "K" if self._degree == 1 else "°F"
        us = self.power.endswith("Btu/h")
        return {
            "temperature": self.scale if self.scale == "K" else f"°{self.scale}",
            "power": self.power,
            "cp": f"{self.power}/{degree}",
            "h": self._h_unit
            or (f"{self.told['power']}/{self.measures.area}·{degree}" if "power" in self.told else "kW/m²K"),
            "mass flow": "lb/h" if us else "kg/s",
            "specific heat": "Btu/lb·°F" if us else "kJ/kg·K",
            "latent heat": "Btu/lb" if us else "kJ/kg",
            "price": self._price_unit or "money/kW-year",
            "pressure": "bar",
            "time": "h",
            "area": self.measures.area,
            "money": "money",
            "area price": f"money/{self.measures.area}",
        }[kind]

    def inward(self, field: str, figure: Figure, unit: str) -> Figure:
        """A price by mass comes to be for 1 kg/s for a year. `with_prices_as_entered` divides by the latent heat."""
        checks.finite(figure.value, "the value")
        if field not in _KIND:
            return self._without_dimension(field, figure, unit)
        if figure.unit == PERCENT or (figure.unit == CLOCK and _KIND[field] != "time"):
            raise ProblemError(_wrong_form(figure, unit or self._default(_KIND[field])))
        if figure.unit == CLOCK and (headed := measure_of(unit)) and headed.size < CLOCK.size:
            raise ProblemError(
                Message(
                    "cell.clock_in_other_unit",
                    "the value is written as hours and minutes, but its unit is given as {unit}",
                    remedy="Write a plain number, or change the unit to h",
                    unit=unit,
                )
            )
        measure = figure.unit or self._measure(field, unit)
        if not measure.kind.startswith(_KIND[field]) or (field == "area" and measure.kind != field):
            raise ProblemError(_wrong_kind("" if figure.unit else unit, measure.kind, _KIND[field]))
        if measure.scale == "?":
            measure = self._measure(field, "")
        size = measure.size
        if measure.kind in ("price of energy", BY_MASS):
            size *= 3600 * self._operating_hours()
        elif measure.kind == "price of power":
            self.notes.add(Message("price.year_assumed", "Prices per unit of power are taken to be for one year."))
        if measure.kind == "pressure":
            if not measure.scale and (headed := measure_of(unit)):  # Such as "5 bar" under "barg".
                measure = measure._replace(scale=headed.scale)
            return Figure(in_bar_absolute(figure.value, measure), figure.place * size, measure)
        size /= 3600 if measure.kind == "time" else 1
        if field in ("supply", "target"):
            return Figure(in_celsius(figure.value, measure), figure.place * size, measure)
        value = figure.value if _KIND[field] == "area price" else figure.value * size
        return Figure(value, figure.place * size, measure)

    def _operating_hours(self) -> float:
        self.notes.heeded.add("hours")
        if self.hours is None:
            self.notes.add(
                hours_assumed().within(
                    "{message}", remedy='Give them with {hours:flag}, or in a line such as "Operating hours = 8000".'
                )
            )
        if self.measures.hours != (hours := self.hours or HOURS):
            self.measures = evolve(self.measures, hours=hours)
        return hours

    def _without_dimension(self, field: str, figure: Figure, unit: str) -> Figure:
        """A percentage becomes a fraction once, whether its sign is in the cell, in the heading or in both."""
        if figure.unit == CLOCK:
            raise ProblemError(Message("cell.time_for_number", "the value is a time, but a plain number is needed"))
        if figure.unit != PERCENT and "%" not in unit:
            return figure
        if figure.unit != PERCENT and field == "efficiency" and figure.value <= MOST_EFFICIENCY:
            self.notes.add(
                Message(
                    "table.efficiency_as_fraction",
                    "The efficiency column is headed %, but {given} is taken as a fraction, that is {meant}%.",
                    given=figure.value,
                    meant=100 * figure.value,
                )
            )
            return figure
        if figure.unit != PERCENT and field == "interest" and 0 < figure.value < LEAST_USUAL_INTEREST:
            self.notes.add(
                Message(
                    "table.small_interest",
                    "The interest rate is labelled %, so it is taken as {given}%.",
                    remedy="If you mean {meant}%, write {meant}.",
                    given=figure.value,
                    meant=100 * figure.value,
                )
            )
        return Figure(figure.value / 100, figure.place / 100, PERCENT)

    def _measure(self, field: str, unit: str) -> Measure:
        kind = _KIND[field]
        if not unit:
            unit = self._default(kind)
            known = (self.stated_scale or "temperature" in self.told) if kind == "temperature" else "power" in self.told
            known = "area" in self.told if kind == "area" else known and kind in ("temperature", "power", "cp", "h")
            known = known or (kind == "price" and self._price_unit is not None)
            if not known and kind not in ("money", "area price") and kind not in self._assumed:
                self._assumed.add(kind)
                self.notes.add(
                    Message(
                        "table.units_assumed",
                        "Some figures have no unit, so these units are assumed: {names:and}.",
                        remedy=("If that is wrong, put the units in the headings.", "Or give them with {units:flag}."),
                        names=[f"{_CALLED.get(kind, kind)} in {unit}"],
                    )
                )
        if (measure := measure_of(unit)) is None:
            raise ProblemError(
                Message(
                    "cell.unknown_unit",
                    'the unit "{unit}" is not recognised',
                    remedy="Write a unit such as {example}",
                    unit=unit,
                    example=self._default(kind),
                )
            )
        return measure


def _wrong_form(figure: Figure, unit: str) -> Message:
    form = "a percentage" if figure.unit == PERCENT else "a time"
    return Message("cell.wrong_form", "the value is {form}, but a number in {unit} is needed", form=form, unit=unit)


def _wrong_kind(unit: str, given: str, needed: str) -> Message:
    return Message(
        "cell.wrong_kind_of_unit",
        "{unit} is a unit of {given}, but a unit of {needed} is needed",
        unit=unit or "the unit in the cell",
        given=_CALLED.get(given, given),
        needed=_CALLED.get(needed, needed),
    )


def suits(field: str, unit: str) -> bool:
    """Whether a column of that field can have that unit, or none."""
    measure = measure_of(unit)
    return not unit or field not in _KIND or bool(measure and measure.kind.startswith(_KIND[field]))


def stated_units(units: list[tuple[str, str]]) -> dict[str, str]:
    """From (field, unit) pairs, the first unit of each kind."""
    stated: dict[str, str] = {}
    for field, unit in units:
        measure = measure_of(unit) if field in ("supply", "target", "duty", "cp", "h") else None
        if measure and measure.kind == _KIND[field]:
            stated.setdefault(measure.kind, unit)
    return stated
