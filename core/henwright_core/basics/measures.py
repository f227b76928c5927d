"""Units of measurement at the edge. Inside, everything is °C, kW and m²."""

from typing import Literal

from attrs import evolve, frozen

from henwright_core.basics import tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.phrases import unknown
from henwright_core.basics.style import UnitSystem

BTU = 1.05505585262
"""kJ in an International Table Btu."""

POWER = {
    "W": 1e-3,
    "kW": 1.0,
    "MW": 1e3,
    "GW": 1e6,
    "kJ/h": 1 / 3600,
    "MJ/h": 1e3 / 3600,
    "GJ/h": 1e6 / 3600,
    "kcal/h": 4.1868 / 3600,
    "Mcal/h": 4.1868e3 / 3600,
    "Gcal/h": 4.1868e6 / 3600,
    "Btu/h": BTU / 3600,
    "kBtu/h": BTU * 1e3 / 3600,
    "MMBtu/h": BTU * 1e6 / 3600,
}
AREA = {"m2": 1.0, "ft2": 0.3048**2}
SCALES = {"C": (0.0, 1.0), "K": (273.15, 1.0), "F": (32.0, 1.8)}
"""Each scale's reading at 0 °C, and its degrees per K."""
_DECIMALS = 12
"""A converted temperature is rounded, so that 373.15 K is exactly 100 °C."""

FIGURE_UNITS = {"supply": "°C", "target": "°C", "cp": "kW/K", "duty": "kW", "max_load": "kW", "h": "kW/m²K"}
FIGURE_UNITS |= dict.fromkeys(("dtmin", "emat", "dt_contribution"), "K")

Dimension = Literal["temperature", "difference", "power", "cp", "h", "area", "price"]
DIMENSIONS: dict[str, Dimension] = {
    "°C": "temperature",
    "K": "difference",
    "kW": "power",
    "kW/K": "cp",
    "kW/m²K": "h",
    "m²": "area",
    "/kW-year": "price",
}
"""Each of henwright's units that is converted for the user, by its label."""


@frozen
class Measures(UnitSystem):
    """The units in which a problem is written. `price` is the power whose year the prices are for."""

    temperature: str = "C"
    power: str = "kW"
    area: str = "m2"
    price: str = "kW"

    def __attrs_post_init__(self) -> None:
        for key, known in ("temperature", SCALES), ("power", POWER), ("area", AREA), ("price", POWER):
            if getattr(self, key) not in tuple(known):
                raise ProblemError(unknown(f"{key} unit", getattr(self, key), known))

    def inward(self, value: float, dimension: Dimension) -> float:
        """A value in these units, in henwright's.

        >>> Measures("F").inward(212, "temperature"), Measures("K", "MW").inward(0.25, "cp")
        (100.0, 250.0)
        """
        if dimension != "temperature":
            return value * self._size(dimension)
        zero, degrees = SCALES[self.temperature]
        return value if self.temperature == "C" else round((value - zero) / degrees, _DECIMALS)

    def outward(self, value: float, dimension: Dimension) -> float:
        """A value in henwright's units, in these."""
        if dimension != "temperature":
            return value / self._size(dimension)
        zero, degrees = SCALES[self.temperature]
        return value * degrees + zero

    def shown(self, value: float, unit: str) -> float:
        """A value in henwright's `unit`, in the unit that `label` gives."""
        if unit not in DIMENSIONS or self.label(unit) == unit:
            return value
        converted = self.for_showing(unit).outward(value, DIMENSIONS[unit])
        return round(converted, tolerances.TEMPERATURE_DECIMALS) if unit == "°C" else converted

    def for_showing(self, unit: str) -> "Measures":
        """Nobody writes a film coefficient in MW or millions of Btu."""
        if unit != "kW/m²K" or self.power == "kW":
            return self
        return evolve(self, power="Btu/h" if "Btu" in self.power else "kcal/h" if "cal" in self.power else "W")

    def label(self, unit: str) -> str:
        """
        >>> Measures("F", "MMBtu/h", "ft2").label("kW/m²K"), Measures("K", "MW").label("kW/K")
        ('Btu/h·ft²°F', 'MW/K')
        """
        if unit not in DIMENSIONS:
            return unit
        power = self.for_showing(unit).power
        degree, area = "°F" if self.temperature == "F" else "K", self.area.replace("2", "²")
        per = "·" if "/" in power else "/"
        return {
            "°C": "°C" if self.temperature == "C" else degree,
            "K": degree,
            "kW": power,
            "kW/K": f"{power}{per}{degree}",
            "kW/m²K": f"{power}{per}{area}{degree}",
            "m²": area,
            "/kW-year": f"/{f'({self.price})' if '/' in self.price else self.price}-year",
        }[unit]

    def suffix(self, unit: str) -> str:
        """
        >>> [Measures("F", "MW").suffix(unit) for unit in ("°C", "kW/K", "m²")]
        ['F', 'MW/F', '']
        """
        label = self.label(unit)
        return "" if label == unit else label.replace("²°", "2-").replace("²", "2").replace("·", "-").replace("°", "")

    def _size(self, dimension: Dimension) -> float:
        degrees, power, area = SCALES[self.temperature][1], POWER[self.power], AREA[self.area]
        return {
            "difference": 1 / degrees,
            "power": power,
            "cp": power * degrees,
            "h": power * degrees / area,
            "area": area,
            "price": 1 / POWER[self.price],
        }[dimension]
