"""A fluid's state and its pressure, in tables and in problem files."""

import pytest
from pytest import approx

import henwright as hw
from henwright.workbench.editing import sources
from table_files import HEAD, ROWS, text

FLUID = ["Stream", "Fluid", "Pressure (bar)", "Flow (kg/s)", "Supply (°C)", "Target (°C)"]
STEAM = ["flash", "Water", 5, 1]
# From steam tables at 5 bar, in kJ/kg: the latent heat, and saturated water cooled to 90 °C.
LATENT, COOLING = 2108.0, 262.7


@pytest.mark.parametrize(
    ("headings", "cells", "kind", "duty"),
    [
        ([], ["saturated vapour", 90], "hot", LATENT + COOLING),
        ([], ["dew point", "sat. liquid"], "hot", LATENT),
        (["Supply vapour fraction"], [151.8, 90, 1], "hot", LATENT + COOLING),
        (["Inlet quality (%)"], [None, 90, 50], "hot", LATENT / 2 + COOLING),
        (["Inlet phase", "Outlet phase"], [152, 90, "liquid", "liquid"], "hot", COOLING),
        (["Vapor fraction in", "Vapor fraction out"], [152, 152, 0, "80%"], "cold", 0.8 * LATENT),
    ],
)
def test_a_table_states_the_phase(read, headings, cells, kind, duty):
    (stream,) = read([[*FLUID, *headings], [*STEAM, *cells]]).streams
    assert (stream.kind, stream.heat) == (kind, approx(duty, abs=0.2))
    assert "is taken as" not in read.said


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[*FLUID, "Supply state"], [*STEAM, 120, 90, "vapour"]], "row 2, column E .*only at 151.83"),
        ([[*FLUID, "Type"], [*STEAM, "dew point", "bubble point", "cold"]], "row 2, column G .*make the stream hot"),
        ([HEAD, ["H1", "saturated vapour", 40, 2]], "row 2, column B .*only in a stream that has a fluid"),
    ],
)
def test_a_state_that_cannot_be_is_refused_by_its_cell(read, rows, cause):
    with pytest.raises(hw.HenwrightError, match=cause):
        read(rows)


def test_the_workbench_says_which_state_was_taken():
    found = sources.opened(text([["DTmin", 10], FLUID, [*STEAM, 151.8, 90]]).encode(), "steam.csv")
    assert any("stream flash, the supply temperature of 151.8 °C is taken as liquid" in note for note in found["notes"])


def test_a_problem_file_has_states_and_pressures_with_units(read):
    fluid = 'fluid = "Water", flow = 1, pressure = "500 kPa"'
    streams = f'{{ name = "A", {fluid}, supply = "saturated vapour", target = "saturated liquid" }}, '
    streams += f'{{ name = "B", {fluid}, supply = 151.8, target = 90 }}'
    problem = read(
        f'streams = [{streams}]\nutilities = [{{ name = "MP", kind = "hot", pressure = "150 psi" }}]', "t.toml"
    )
    assert [(s.kind, s.heat) for s in problem.streams] == [("hot", approx(q, abs=0.2)) for q in (LATENT, COOLING)]
    assert "stream B, the supply temperature of 151.8 °C is taken as liquid" in read.said
    assert "MP is in psi, and was taken as absolute" in read.said


@pytest.mark.parametrize(
    ("unit", "cell", "fahrenheit", "is_doubted"),
    [
        ("psi", 150, 358.4, True),
        ("bar", "150 psi", 358.4, True),
        ("psia", 150, 358.4, False),
        ("psig", 150, 365.9, False),
        ("psig", "150 psi", 365.9, False),
        ("psi, gauge", 150, 365.9, False),
    ],
)
def test_plain_psi_is_taken_as_absolute_with_a_warning(read, unit, cell, fahrenheit, is_doubted):
    problem = read(text([HEAD, *ROWS, [], ["Utility", "Type", f"Pressure ({unit})"], ["MP", "HU", cell]], "\t"))
    assert 1.8 * problem.utilities[0].supply + 32 == approx(fahrenheit, abs=0.1)
    assert ("MP is in psi, and was taken as absolute" in read.said) == is_doubted
