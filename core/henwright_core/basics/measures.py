"""Units of measurement at the edge. Inside, everything is °C, kW and m²."""

from typing import Literal

from attrs import frozen

from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import unknown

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


@frozen
class Measures:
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
