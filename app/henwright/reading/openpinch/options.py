"""What OpenPinch's options mean, in its JSON and on a workbook's Options sheet, as its version 0.7.5 reads them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import frozen

from henwright.reading.cells.number_text import Figure, figure_of, is_blank
from henwright.reading.cells.places import fault_at, faults_at, quoted
from henwright.reading.cells.sheets import Sheet, error_cause, is_error
from henwright.reading.cells.unit_text import measure_of
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.entries import Converter, Entry, suits
from henwright.reading.streams.settings import key_of
from henwright_core.basics import checks
from henwright_core.basics.messages import Message

CONTRIBUTION = 5.0
"""Of whatever has none, in the file's unit of temperature difference."""

_UNITS = {
    **dict.fromkeys(("supply", "target"), ("INPUT_UNIT_TEMPERATURE", "°C")),
    **dict.fromkeys(("duty", "max_load"), ("INPUT_UNIT_HEAT_FLOW", "kW")),
    "dt_contribution": ("INPUT_UNIT_DELTA_T", "K"),
    "h": ("INPUT_UNIT_HTC", "kW/m²K"),
    "price": ("INPUT_UNIT_PRICE", "$/MWh"),
    "cp": ("", "kW/K"),
    "a": ("", "$"),
    "b": ("", "$/m2"),
}
"""The option that gives the unit of a field's bare numbers, and the unit without it."""
_COSTS = {
    "a": ("COSTING_HX_UNIT_COST", 0.0),
    "b": ("COSTING_HX_AREA_COEFF", 10_000.0),
    "c": ("COSTING_HX_AREA_EXP", 0.6),
    "interest": ("COSTING_DISCOUNT_RATE", 0.07),
    "years": ("COSTING_SERVICE_LIFE", 20.0),
}
_PRICE = "COSTING_UTILITY_PRICE", "UTILITY_PRICE"
_READ_OR_HARMLESS = re.compile(r"(INPUT_UNIT|OUTPUT_UNIT|REPORTING|PROBLEM|TOP_ZONE)_.*|DECIMAL_PLACES")


@frozen
class OpenPinchOptions:
    values: Mapping[str, Any]

    @classmethod
    def on_sheet(cls, sheet: Sheet | None) -> "OpenPinchOptions":
        """Names are in the first column, and values in the second."""
        pairs = [row[:2] for row in sheet.rows if len(row) > 1] if sheet else []
        return cls({name: value for name, value in pairs if isinstance(name, str) and re.fullmatch(r"[A-Z_\d]+", name)})

    def states_unit(self, field: str) -> bool:
        return field in _UNITS and not is_blank(self.values.get(_UNITS[field][0]))

    def unit_of(self, field: str) -> str:
        """The unit of a bare number, or nothing if the field has none."""
        option, usual = _UNITS.get(field, ("", ""))
        unit = self.values[option] if self.states_unit(field) else usual
        if is_error(unit):
            raise error_cause(unit, f"the option {option}")
        if usual and not (isinstance(unit, str) and measure_of(unit) and suits(field, unit)):
            raise fault_at(
                f"the option {option}",
                Message(
                    "openpinch.unit_unknown",
                    "the unit {given} is not known for this quantity",
                    remedy="Write a unit such as {usual}",
                    given=quoted(unit),
                    usual=usual,
                ),
            )
        return str(unit)

    def fill_in(self, entries: Sequence[Entry], settings: Entry, converter: Converter, hints: Hints) -> None:
        """Give the entries and the settings what OpenPinch gives them where the file is silent."""
        notes = converter.notes
        usual = converter.inward("dt_contribution", Figure(CONTRIBUTION, 1.0), self.unit_of("dt_contribution"))
        has_dtmin = hints.dtmin is not None or "dtmin" in settings.figures
        price = self._utility_price(converter)
        for entry in entries:
            if "dt_contribution" in settings.figures:
                entry.figures.setdefault("dt_contribution", settings.figures["dt_contribution"])
            elif "dt_contribution" not in entry.figures and (entry.is_utility or not has_dtmin):
                entry.figures["dt_contribution"] = usual
                notes.add(
                    Message(
                        "openpinch.contribution_assumed",
                        "{names:and} {names:has|have} no ΔT contribution, and {names:was|were} given "
                        "{contribution:K}, as in OpenPinch 0.7.",
                        remedy="To use another value, set the option THERMAL_DT_CONT in the file.",
                        names=[entry.name],
                        contribution=usual.value,
                    )
                )
            if entry.is_utility and "kind" in entry.texts and entry.figures.keys() >= {"supply", "target"}:
                entry.texts["range"] = "either way"  # Its type says which end is the supply.
            if price and entry.is_utility and "price" not in entry.figures:
                entry.figures["price"] = price
            if "h" in settings.figures and not entry.is_utility and "h" not in entry.figures:
                notes.add(
                    Message(
                        "openpinch.film_assumed",
                        "{names:and} {names:has|have} no film coefficient, and {names:was|were} given the one in the "
                        "options, although OpenPinch applies that only to utilities.",
                        names=[entry.name],
                    )
                )
        _complete_costs(settings, notes)
        for name, value in self.values.items():
            if value is not None and not (key_of(name) or name in _PRICE or _READ_OR_HARMLESS.fullmatch(name)):
                notes.add(
                    Message(
                        "openpinch.option_not_used",
                        "The OpenPinch {names:option|options} {names:and} {names:was|were} not used.",
                        names=[name],
                    )
                )

    def _utility_price(self, converter: Converter) -> Figure | None:
        for option in (option for option in _PRICE if not is_blank(self.values.get(option))):
            given = self.values[option]
            with faults_at(f"the option {option}"):
                figure = figure_of(given if isinstance(given, str) else checks.finite(given, "the value"), None, True)
                return converter.inward("price", figure, self.unit_of("price"))
        return None


def _complete_costs(settings: Entry, notes: Notes) -> None:
    """A file that sets some of the cost options means OpenPinch's own values for the rest."""
    if not settings.figures.keys() & _COSTS.keys():
        return
    for key, (option, usual) in _COSTS.items():
        if key not in settings.figures and not (key in ("interest", "years") and "annual_factor" in settings.figures):
            settings.figures[key] = Figure(usual, 0.0)
            notes.add(
                Message(
                    "openpinch.costs_assumed",
                    "Some cost options are not given, so OpenPinch's default values were used: {names:and}.",
                    names=[f"{option} = {usual:g}"],
                )
            )
