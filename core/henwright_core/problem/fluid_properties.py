"""A fluid's enthalpy at one pressure, from CoolProp."""

import math
import re
from collections.abc import Mapping
from typing import Any, Literal

from henwright_core.basics import checks
from henwright_core.basics.checks import ABSOLUTE_ZERO, HOTTEST
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

Point = tuple[float, float]
"""°C and kJ/kg."""
Phase = Literal["liquid", "gas"]

PASCALS_PER_BAR = 1e5
TRIPLE_POINT = 0.01
"""Of water, in °C."""
_FRACTIONS_ADD_UP = 0.01
"""Typed mole fractions must add up to within this of 1."""
_AIR = {"Nitrogen": 0.7812, "Oxygen": 0.2096, "Argon": 0.0092}
_SOLUBLE = {"Methanol", "Ethanol", "Acetone", "Ammonia", "HydrogenChloride", "EthyleneOxide"}
"""CoolProp's fluids that condense into one liquid with water."""
_NUDGES = 0.0, 1e-7, -1e-7, 1e-5, -1e-5, 1e-4, -1e-4
"""CoolProp's solver for a mixture fails at odd vapour fractions, and succeeds just beside them."""


def _coolprop() -> Any:
    try:
        import CoolProp.CoolProp as library
    except ImportError:
        raise ProblemError(
            Message(
                "fluid.no_coolprop",
                "a stream given by its fluid, or steam given by its pressure, needs the CoolProp library",
                remedy="Install it with pip install CoolProp (or, in henwright's folder, pip install '.[fluids]')",
            )
        ) from None
    return library


def _look_up(*query: object) -> float:
    return float(_coolprop().PropsSI(*query))


def _cause(error: ValueError) -> str:
    return str(error).partition(" : ")[0]


class Fluid:
    """A pure fluid, or a mixture that forms one liquid. `name` is CoolProp's, and `pressure` is in bar absolute."""

    def __init__(self, name: str, pressure: float) -> None:
        self.name, self.pressure = name, pressure
        self.is_mixture = "&" in name or name.lower().endswith(".mix")

    def at(self, temperature: float, phase: Phase | None = None) -> Point:
        """In one phase. Left to find which, CoolProp may take the wrong one for a mixture."""
        key = f"T|{phase}" if phase and self.is_mixture else "T"
        try:
            enthalpy = _look_up("H", key, temperature - ABSOLUTE_ZERO, "P", PASCALS_PER_BAR * self.pressure, self.name)
        except ValueError as error:
            raise ProblemError(
                Message(
                    "fluid.no_properties",
                    "CoolProp has no properties for {fluid} at {temperature:°C} and {pressure:bar}: {cause}",
                    fluid=self.name,
                    temperature=temperature,
                    pressure=self.pressure,
                    cause=_cause(error),
                )
            ) from None
        return temperature, enthalpy / 1e3

    def boiling(self, vapour_fraction: float) -> Point | None:
        """With so much of its moles as vapour, if there is such a state and it can be found."""
        for nudge in _NUDGES if self.is_mixture else _NUDGES[:1]:
            state = "Q", vapour_fraction + nudge, "P", PASCALS_PER_BAR * self.pressure, self.name
            try:
                point = _look_up("T", *state) + ABSOLUTE_ZERO, _look_up("H", *state) / 1e3
            except ValueError:
                continue
            if point[0] < HOTTEST:
                return point
        return None

    def require_known_down_to(self, temperature: float) -> None:
        """CoolProp itself refuses a state that it does not know."""


class HumidGas(Fluid):
    """Water in a gas that does not dissolve in it, such as air or flue gas.

    Below the dew point the condensate is pure water, and the gas keeps the mole fraction y = p_sat(T) / P of it
    (Raoult's and Dalton's laws). Each phase has its enthalpy from CoolProp. At 1 bar, real air holds 0.5% more water.
    """

    def __init__(self, shares: Mapping[str, float], pressure: float) -> None:
        super().__init__(_mixture(shares), pressure)
        self._water = shares["Water"]
        self._dry = {name: share / (1 - self._water) for name, share in shares.items() if name != "Water"}
        self._molar_mass = sum(share * _look_up("M", name) for name, share in shares.items())

    def at(self, temperature: float, phase: Phase | None = None) -> Point:
        return super().at(temperature, "gas")

    def boiling(self, vapour_fraction: float) -> Point | None:
        humidity = 1 - (1 - self._water) / vapour_fraction if vapour_fraction else 0.0
        pascals = PASCALS_PER_BAR * self.pressure
        if humidity * pascals < _look_up("ptriple", "Water"):
            return None
        gas = _mixture({name: share * (1 - humidity) for name, share in self._dry.items()} | {"Water": humidity})
        try:
            kelvin = _look_up("T", "P", humidity * pascals, "Q", 0, "Water")
            of_gas = _look_up("Hmolar", "T|gas", kelvin, "P", pascals, gas)
            of_condensate = _look_up("Hmolar", "T|liquid", kelvin, "P", pascals, "Water")
        except ValueError:
            return None
        enthalpy = vapour_fraction * of_gas + (1 - vapour_fraction) * of_condensate
        return kelvin + ABSOLUTE_ZERO, enthalpy / self._molar_mass / 1e3

    def require_known_down_to(self, temperature: float) -> None:
        kelvin, pascals = temperature - ABSOLUTE_ZERO, PASCALS_PER_BAR * self.pressure
        most_water = _vapour_pressure("Water", kelvin)
        if temperature < TRIPLE_POINT and self._water * pascals > most_water:
            raise ProblemError(
                Message(
                    "fluid.water_freezes",
                    "the water in the gas would freeze before it reached {temperature:°C typed}",
                    remedy="Give the stream's curve from a simulator instead",
                    temperature=temperature,
                )
            )
        of_dry_gas = pascals - min(most_water, self._water * pascals)
        for name, share in self._dry.items():
            if share * of_dry_gas > _vapour_pressure(name, kelvin):
                raise ProblemError(
                    Message(
                        "fluid.second_liquid",
                        "{component} is liquid at {temperature:°C typed}, and henwright cannot calculate a second "
                        "liquid "
                        "that does not mix with water",
                        remedy="Give the stream's curve from a simulator instead",
                        component=name,
                        temperature=temperature,
                    )
                )


def _vapour_pressure(name: str, kelvin: float) -> float:
    """In Pa. A gas above its critical point never condenses, and one too cold for CoolProp always does."""
    if kelvin >= _look_up("Tcrit", name):
        return math.inf
    try:
        return _look_up("P", "T", kelvin, "Q", 0, name)
    except ValueError:
        return 0.0


def _mixture(shares: Mapping[str, float]) -> str:
    return "&".join(f"{name}[{share:.15f}]" for name, share in shares.items())


def fluid_named(name: str, pressure: float) -> Fluid:
    _coolprop()
    checks.name(name, "fluid")
    pressure = checks.positive(pressure, "pressure", unit="bar")
    if name.upper().startswith(("REFPROP", "BICUBIC", "TTSE")):
        raise ProblemError(
            Message(
                "fluid.needs_files",
                "{fluid} needs property files that are not part of CoolProp",
                remedy="Name one of CoolProp's own fluids, such as Water",
                fluid=name,
            )
        )
    known = {"steam": "Water", "carbon dioxide": "CO2"}.get(name.lower(), name)
    bare = known.removeprefix("HEOS::")
    shares = _shares_in(bare) if "&" in bare and "::" not in bare else {}
    if shares:
        known = _mixture(shares) if len(shares) > 1 else next(iter(shares))
    try:
        _look_up("Tmin", known)
    except ValueError:
        raise (_unmixable(name) if shares else _no_such_fluid(name)) from None
    is_humid = len(shares) > 1 and "Water" in shares and _SOLUBLE.isdisjoint(shares)
    return HumidGas(shares, pressure) if is_humid else Fluid(known, pressure)


def _unmixable(name: str) -> ProblemError:
    return ProblemError(
        Message(
            "fluid.no_mixing_data",
            "CoolProp has no data for mixing the fluids of {fluid}",
            remedy="Give the stream's curve from a simulator instead",
            fluid=name,
        )
    )


def _no_such_fluid(name: str) -> ProblemError:
    return ProblemError(
        Message(
            "fluid.unknown", "CoolProp has no fluid '{fluid}'; its fluids include Water, Air, CO2 and R134a", fluid=name
        )
    )


def _shares_in(mixture: str) -> dict[str, float]:
    """The mole fraction of each component, under CoolProp's own name for it. Air counts as its three gases."""
    shares: dict[str, float] = {}
    for part in mixture.split("&"):
        if not (found := re.fullmatch(r"\s*([^\[]+?)\s*\[(\d*\.?\d+(?:[eE]-?\d{1,2})?)]\s*", part)):
            raise ProblemError(
                Message(
                    "fluid.no_mole_fractions",
                    "write a mixture with its mole fractions, as Water[0.4]&Ethanol[0.6], not '{mixture}'",
                    mixture=mixture,
                )
            )
        try:
            component = _coolprop().get_fluid_param_string(found[1], "name")
        except (ValueError, RuntimeError):
            raise _no_such_fluid(found[1]) from None
        for name, share in (_AIR if component == "Air" else {component: 1.0}).items():
            shares[name] = shares.get(name, 0.0) + share * float(found[2])
    if abs((total := sum(shares.values())) - 1) > _FRACTIONS_ADD_UP:
        raise ProblemError(
            Message(
                "fluid.mole_fractions_sum",
                "the mole fractions of {mixture} add up to {total}, and must add up to 1",
                mixture=mixture,
                total=total,
            )
        )
    return {name: share / total for name, share in shares.items() if share}
