"""The settings of the heat pump study, and their checks."""

from functools import partial
from typing import Any

from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem
from henwright_plugins.studies.pump_placement import ABSOLUTE_ZERO

INPUTS = {
    "power_price": "Price of power (/kW-year)",
    "carnot_fraction": "Fraction of the Carnot COP",
    "max_lift": "Maximum temperature lift (K)",
    "max_condensing": "Maximum condensing temperature (°C)",
    "condensing": "Condensing temperature (°C)",
    "evaporating": "Evaporating temperature (°C)",
    "heat": "Condenser duty (kW)",
    "dt_contribution": "ΔT contribution (K)",
    "h": "Film coefficient (kW/m²K)",
}
FILM = 2.0
"""For the condenser and the evaporator, in kW/m²K, where none is given."""
CARNOT_FRACTION = 0.5

_NOT_A_NUMBER = partial(Message, "heat_pump.not_a_number", "settings.heat_pump.{key} must be a number, not {given}")
_TOO_COLD = partial(
    Message, "heat_pump.bad_temperature", "settings.heat_pump.{key} must be above absolute zero, not {given:°C typed}"
)
_OUT_OF_RANGE = {
    "power_price": partial(Message, "heat_pump.bad_price", "settings.heat_pump.{key} must not be negative"),
    "carnot_fraction": partial(
        Message, "heat_pump.bad_fraction", "settings.heat_pump.{key} must be above 0 and at most 1, not {given:typed}"
    ),
    "max_lift": partial(
        Message, "heat_pump.bad_lift", "settings.heat_pump.{key} must be positive, not {given:K typed}"
    ),
    "heat": partial(Message, "heat_pump.bad_duty", "settings.heat_pump.{key} must be positive, not {given:kW typed}"),
    "dt_contribution": partial(
        Message, "heat_pump.bad_contribution", "settings.heat_pump.{key} must be zero or more, not {given:K typed}"
    ),
    "h": partial(
        Message, "heat_pump.bad_film_coefficient", "settings.heat_pump.{key} must be positive, not {given:kW/m²K typed}"
    ),
    **dict.fromkeys(("max_condensing", "condensing", "evaporating"), _TOO_COLD),
}


def settings_of(problem: Problem) -> dict[str, Any]:
    defaults = dict.fromkeys(INPUTS) | {"carnot_fraction": CARNOT_FRACTION, "h": FILM}
    settings = problem.settings_of("heat_pump", **defaults)
    for key, value in settings.items():
        if value is not None and type(value) not in (int, float):
            raise MissingData(_NOT_A_NUMBER(key=key, given=repr(value)))
        if value is not None and not _is_in_range(key, value):
            raise MissingData(_OUT_OF_RANGE[key](key=key, given=value))
    if settings["power_price"] is None:
        raise MissingData(
            Message(
                "heat_pump.no_power_price",
                "no price of power is given (settings.heat_pump.power_price)",
                remedy="Give one with {set:flag} heat_pump.power_price=PRICE",
            )
        )
    if settings["heat"] is not None and None in (settings["condensing"], settings["evaporating"]):
        raise MissingData(
            Message(
                "heat_pump.duty_without_temperatures",
                "a condenser duty (settings.heat_pump.heat) can be given only with both the condensing and the "
                "evaporating temperature",
            )
        )
    if settings["dt_contribution"] is None:
        if problem.dtmin is None:
            raise MissingData(
                Message(
                    "heat_pump.no_contribution",
                    "the problem has no ΔTmin, so the heat pump needs its own ΔT contribution "
                    "(settings.heat_pump.dt_contribution)",
                )
            )
        settings["dt_contribution"] = problem.dtmin / 2
    return settings


def _is_in_range(key: str, value: float) -> bool:
    if key == "carnot_fraction":
        return 0 < value <= 1
    if key in ("power_price", "dt_contribution"):
        return value >= 0
    return value > (ABSOLUTE_ZERO if _OUT_OF_RANGE[key] is _TOO_COLD else 0)
