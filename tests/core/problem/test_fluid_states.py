"""Fluids near saturation, states that are given in words, and mixtures."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import henwright as hw

# Steam tables at 5 bar, in kJ/kg: water at 90 °C, saturated water, and saturated steam.
COOLED, LIQUID, VAPOUR = 377.4, 640.1, 2748.1


def stream_of(supply, target, fluid="Water", pressure=5, **rest):
    return hw.Stream.from_fluid("S", supply, target, fluid=fluid, pressure=pressure, flow=1, **rest)


def heat_down_to(stream, temperature):
    heats = np.cumsum([0, *(part[2] for part in stream.profile)])
    return np.interp(-temperature, [-stream.supply, *(-part[1] for part in stream.profile)], heats)


@pytest.mark.parametrize(
    ("ends", "said", "duty"),
    [
        ((151.8, 90), "supply temperature of 151.8 °C is taken as liquid", LIQUID - COOLED),
        ((152, 90), "supply temperature of 152 °C is taken as vapour", VAPOUR - COOLED),
        ((90, 151.83), "target temperature of 151.83 °C is taken as saturated vapour", VAPOUR - COOLED),
    ],
)
def test_near_saturation_the_state_that_was_taken_is_said(ends, said, duty):
    with pytest.warns(hw.HenwrightWarning, match=f"{said}, because Water at 5 bar boils at 151.83"):
        assert stream_of(*ends).heat == approx(duty, abs=0.6)


@pytest.mark.parametrize(
    ("ends", "kind", "duty"),
    [
        (("saturated vapour", 90), None, VAPOUR - COOLED),
        (("Sat. liquid", 90), None, LIQUID - COOLED),
        ((90, "bubble point"), None, LIQUID - COOLED),
        ((90, "25% vapor"), None, LIQUID - COOLED + 0.25 * (VAPOUR - LIQUID)),
        (("vapour fraction 0.9", "saturated liquid"), "hot", 0.9 * (VAPOUR - LIQUID)),
        (("dew point", "bubble point"), None, VAPOUR - LIQUID),
        (("saturated", "saturated"), "cold", VAPOUR - LIQUID),
    ],
)
def test_a_state_stands_in_place_of_a_temperature(ends, kind, duty):
    assert stream_of(*ends, kind=kind).heat == approx(duty, abs=0.2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("steamy", 90), "a state such as 'saturated vapour'"),
        (("vapour fraction 1.5", 90), "from 0 to 1"),
        (("dew point", 90, "CO2", 90), "CO2 at 90 bar does not boil"),
        (("saturated", "saturated"), "kind"),
        ((150, -5, "Nitrogen[0.9]&Water[0.1]", 1), "would freeze"),
        ((120, 40, "n-Hexane[0.5]&Water[0.5]", 1), "does not mix with water"),
        ((120, 40, "Water[0.5]&Ethanol[0.3]", 1), "add up to 0.8"),
        ((120, 40, "Water&Ethanol", 1), "with its mole fractions"),
    ],
)
def test_a_state_or_a_mixture_that_cannot_be_calculated_is_refused(arguments, cause):
    with pytest.raises(hw.HenwrightError, match=f"stream S: .*{cause}"):
        stream_of(*arguments)


@pytest.mark.parametrize(("gas", "molar_mass", "cp"), [("Nitrogen", 28.013, 1.041), ("Air", 28.96, 1.01)])
def test_a_humid_gas_agrees_with_a_psychrometric_calculation(gas, molar_mass, cp):
    dry = 0.9 * molar_mass / (0.9 * molar_mass + 0.1 * 18.015)

    def enthalpy(celsius):
        saturated = 10 ** (5.40221 - 1838.675 / (celsius + 241.413)) / 1.013  # Antoine's equation, in bar.
        vapour = dry * 18.015 / molar_mass * min(0.1, saturated) / (1 - min(0.1, saturated))
        return dry * cp * celsius + vapour * (2501 + 1.88 * celsius) + (1 - dry - vapour) * 4.186 * celsius

    stream = stream_of(150, 25, f"{gas}[0.9]&Water[0.1]", 1.013, tolerance=0.05)
    for temperature in 100, 47, 40, 30, 25:
        assert heat_down_to(stream, temperature) == approx(enthalpy(150) - enthalpy(temperature), rel=0.006)
    assert any(part[1] == approx(46.06, abs=0.05) for part in stream.profile)  # Water boils there at 0.1013 bar.


def test_water_and_ethanol_condense_over_a_range():
    fluid = "Water[0.5]&Ethanol[0.5]"
    stream = stream_of(120, 40, fluid, 1, tolerance=0.05)
    # By mass it is 71.9% ethanol. Apart, ethanol gives up about 1,027 kJ/kg over this range, and water 2,549.
    assert stream.heat == approx(0.719 * 1027 + 0.281 * 2549, rel=0.015)
    start = PropsSI("H", "T", 393.15, "P", 1e5, fluid)
    for temperature in 85, 83, 82, 81, 60:
        flashed = (start - PropsSI("H", "T", temperature + 273.15, "P", 1e5, fluid)) / 1e3
        assert heat_down_to(stream, temperature + 0.051) <= flashed <= heat_down_to(stream, temperature - 0.051)


def test_a_mixture_whose_dew_point_coolprop_misses_is_flashed_at_each_temperature():
    fluid = "Hydrogen[0.7]&n-Heptane[0.3]"
    ends = PropsSI("H", "T", [553.15, 313.15], "P", 30e5, fluid) / 1e3
    assert stream_of(280, 40, fluid, 30).heat == approx(ends[0] - ends[1])
