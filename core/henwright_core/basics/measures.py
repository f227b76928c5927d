"""Units of measurement at the edge. Inside, everything is °C, kW and m²."""

from functools import lru_cache
from typing import Literal, Self

from attrs import Factory, evolve, field, frozen

from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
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
ENERGY = {power.removesuffix("/h") if "/" in power else f"{power}h": size for power, size in POWER.items()}
"""An hour of each power, in kWh."""
MASS = {"kg": 1.0, "t": 1e3, "lb": 0.45359237, "klb": 453.59237}
PRICE_UNITS = (*POWER, *ENERGY, *MASS)
"""What a price can be for: a power for a year, an energy, or a mass of steam."""
PRICE = "/kW-year"
HOURS = 8760.0
"""The operating hours of a year, unless the user gives them."""
_CURRENCY_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "₹": "INR"}
PSI = 0.0689475729316836
"""In bar."""
AREA = {"m2": 1.0, "ft2": 0.3048**2}
SCALES = {"C": (0.0, 1.0), "K": (273.15, 1.0), "F": (32.0, 1.8)}
"""Each scale's reading at 0 °C, and its degrees per K."""
_DECIMALS = 12
"""A converted temperature is rounded, so that 373.15 K is exactly 100 °C."""

FIGURE_UNITS = {"supply": "°C", "target": "°C", "cp": "kW/K", "duty": "kW", "max_load": "kW", "h": "kW/m²K"}
FIGURE_UNITS |= dict.fromkeys(("dtmin", "emat", "dt_contribution"), "K")

Dimension = (
    Literal["temperature", "difference", "power", "cp", "h", "area", "price"]
    | Literal["energy", "flow", "fouling", "pressure", "latent", "duty over h"]
)
DIMENSIONS: dict[str, Dimension] = {
    "°C": "temperature",
    "K": "difference",
    "kW": "power",
    "kW/K": "cp",
    "kW/m²K": "h",
    "m²": "area",
    PRICE: "price",
    "kWh": "energy",
    "t/h": "flow",
    "m²K/kW": "fouling",
    "bar": "pressure",
    "kJ/kg": "latent",
    "m²K": "duty over h",
}
"""Each of henwright's units that is converted for the user, by its label."""


class Price(float):
    """A price per kW-year that is to be shown in the unit in which the price `of` something was entered.

    That is a utility's name, or a setting such as "heat_pump.power_price". It goes in a message or a table's cell.
    """

    of: str

    def __new__(cls, value: float, of: str = "") -> Self:
        price = super().__new__(cls, value)
        price.of = of
        return price


@frozen
class Measures(UnitSystem):
    """The units in which a problem is written.

    `price` is what prices are for, from `PRICE_UNITS`, and `prices` has each utility or setting that differs from that.
    `hours` is the operating hours a year, which relate a price of energy or of steam to a price per kW-year.
    `currency` is that of the prices, where the problem's costs give none.
    """

    temperature: str = "C"
    power: str = "kW"
    area: str = "m2"
    price: str = "kW"
    hours: float | None = field(default=None, metadata=checks.RARE | since(5))
    prices: dict[str, str] = field(default=Factory(dict), hash=False, metadata=checks.RARE | since(5))
    currency: str | None = field(default=None, metadata=checks.RARE | since(5))

    def __attrs_post_init__(self) -> None:
        for_prices = self.price, *self.prices.values()
        given = [("price", unit, PRICE_UNITS) for unit in for_prices]
        for key, choices in ("temperature", SCALES), ("power", POWER), ("area", AREA):
            given.append((key, getattr(self, key), tuple(choices)))
        for key, unit, known in given:
            if unit not in known:
                raise ProblemError(unknown(f"{key} unit", unit, known))
        if self.hours is None and any(unit not in POWER for unit in for_prices):
            object.__setattr__(self, "hours", HOURS)
        checks.settle(self, hours=_hours)

    def price_unit(self, of: str = "") -> str:
        return self.prices.get(of, self.price)

    def with_price_unit(self, of: str, unit: str) -> "Measures":
        others = {name: other for name, other in self.prices.items() if name != of}
        return evolve(self, prices=others if unit == self.price else others | {of: unit})

    def price_scale(self, of: str = "", latent_heat: float | None = None) -> tuple[str, float]:
        """The label of the unit of one price, and its size per kW-year. A price by mass needs the latent heat.

        >>> Measures(price="MWh", hours=8000).price_scale(), Measures(price="t", hours=8000).price_scale("LP", 2000)
        (('/MWh', 8.0), ('/t', 14.4))
        """
        unit, hours = self.price_unit(of), self.hours or HOURS
        if unit in ENERGY:
            return f"/{unit}", hours / ENERGY[unit]
        if unit in POWER:
            return f"/({unit})-year" if "/" in unit else f"/{unit}-year", 1 / POWER[unit]
        return (f"/{unit}", 3600 * hours / (MASS[unit] * latent_heat)) if latent_heat else (PRICE, 1.0)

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
        if unit == PRICE:
            return value / self._size("price")
        if unit not in DIMENSIONS or self.label(unit) == unit:
            return value
        converted = self.for_showing(unit).outward(value, DIMENSIONS[unit])
        return round(converted, tolerances.TEMPERATURE_DECIMALS) if unit == "°C" else converted

    def for_showing(self, unit: str) -> "Measures":
        """Nobody writes a film coefficient or a fouling resistance in MW or millions of Btu."""
        if unit not in ("kW/m²K", "m²K/kW") or self.power == "kW":
            return self
        return _for_films(self.temperature, self.power, self.area)

    def label(self, unit: str) -> str:
        """
        >>> Measures("F", "MMBtu/h", "ft2").label("kW/m²K"), Measures("K", "MW").label("kW/K")
        ('Btu/h·ft²°F', 'MW/K')
        """
        if unit == PRICE:
            return self.price_scale()[0]
        return _labels(self.temperature, self.power, self.area).get(unit, unit)

    def suffix(self, unit: str) -> str:
        """
        >>> [Measures("F", "MW").suffix(unit) for unit in ("°C", "kW/K", "m²")]
        ['F', 'MW/F', '']
        """
        return "" if (label := self.label(unit)) == unit else typeable(label)

    def _size(self, dimension: Dimension) -> float:
        if dimension == "price":
            return self.price_scale()[1]
        return _sizes(self.temperature, self.power, self.area)[dimension]


def period_price(utility: str, period: str) -> str:
    """The key in `Measures.prices` for a utility's price in one period, if its unit is not the utility's own."""
    return f"{utility} in {period}"


def currencies_differ(first: str | None, second: str | None) -> bool:
    """Whether both are given, and are not two names for one currency.

    >>> currencies_differ("$", "EUR"), currencies_differ("€", "EUR"), currencies_differ("$", None)
    (True, False, False)
    """
    a, b = ((name or "").strip().upper() for name in (first, second))
    return bool(a and b) and _CURRENCY_CODES.get(a, a) != _CURRENCY_CODES.get(b, b)


def typeable(label: str) -> str:
    """A unit's label as it is typed on a command line.

    >>> typeable("h·ft²°F/Btu"), typeable("/(MMBtu/h)-year")
    ('h-ft2-F/Btu', '/MMBtu/h-year')
    """
    return label.replace("²°", "2-").translate(str.maketrans("²·", "2-", "°()"))


def _hours(value: object, what: str) -> float:
    if (hours := checks.positive(value, what, unit="h")) > 366 * 24:
        raise ProblemError(
            Message("units.too_many_hours", "{hours:h typed} of operation is more than a year has", hours=hours)
        )
    return hours


@lru_cache(maxsize=128)
def _for_films(temperature: str, power: str, area: str) -> Measures:
    return Measures(temperature, "Btu/h" if "Btu" in power else "kcal/h" if "cal" in power else "W", area)


@lru_cache(maxsize=128)
def _labels(temperature: str, power: str, area: str) -> dict[str, str]:
    """Flows, pressures and latent heats are in US units where the power is in Btu."""
    film = power if power == "kW" else _for_films(temperature, power, area).power
    degree, surface, is_us = "°F" if temperature == "F" else "K", area.replace("2", "²"), "Btu" in power
    heat, _, hour = film.partition("/")
    return {
        "°C": "°C" if temperature == "C" else degree,
        "K": degree,
        "kW": power,
        "kW/K": f"{power}{'·' if '/' in power else '/'}{degree}",
        "kW/m²K": f"{film}{'·' if hour else '/'}{surface}{degree}",
        "m²": surface,
        "kWh": power.removesuffix("/h") if "/" in power else f"{power}h",
        "t/h": "klb/h" if is_us else "t/h",
        "m²K/kW": f"{'h·' if hour else ''}{surface}{degree}/{heat}",
        "m²K": f"{surface}{degree}",
        "bar": "psia" if is_us else "bar",
        "kJ/kg": "Btu/lb" if is_us else "kJ/kg",
    }


@lru_cache(maxsize=128)
def _sizes(temperature: str, power: str, area: str) -> dict[Dimension, float]:
    degrees, kilowatts, surface, is_us = SCALES[temperature][1], POWER[power], AREA[area], "Btu" in power
    return {
        "difference": 1 / degrees,
        "power": kilowatts,
        "cp": kilowatts * degrees,
        "h": kilowatts * degrees / surface,
        "area": surface,
        "energy": kilowatts,
        "flow": MASS["klb"] / MASS["t"] if is_us else 1.0,
        "fouling": surface / (kilowatts * degrees),
        "duty over h": surface / degrees,
        "pressure": PSI if is_us else 1.0,
        "latent": BTU / MASS["lb"] if is_us else 1.0,
    }
