"""Published and exactly calculated values. docs/methods.md gives their sources."""

import json

import pytest
from pytest import approx

import henwright as hw
from problems import SHARED, example, needs_shared, problem

UTILITY = SHARED / "cases" / "utility"
EXPECTED = json.loads((UTILITY / "expected.json").read_text()) if UTILITY.is_dir() else {"absent": None}


@pytest.mark.parametrize(
    ("name", "hot", "cold", "area"),
    [
        ("equal-films", 605, 525, 1312.565),
        ("threshold", 114, 0, 68.739),
        ("unequal-films", 12900, 8900, 6520.381),
        ("remaining-problem", 2000, 4000, 22668.154),
        ("cost-target", 54, 168, 39.007),
        ("shells", 7500, 10000, 7409.975),
        ("criss-cross", 620, 230, 295.784),
    ],
)
def test_energy_and_bath_area(name, hot, cold, area):
    found = hw.targets(example(name))
    assert found["energy"].hot == approx(hot, rel=1e-12, abs=0)
    assert found["energy"].cold == approx(cold, rel=1e-12, abs=0)
    assert found["area"].total == approx(area, abs=5e-4)


def test_regions_of_the_remaining_problem_case():
    found = hw.targets(example("remaining-problem"))
    assert [(p.shifted, p.hot, p.cold) for p in found["energy"].pinches] == [(75, 80, 70)]
    assert found["energy"].utilities == {"steam": 2000, "water": 4000}
    assert found["energy"].utility_cost is None
    assert found["units"].total == 7
    assert found["units"].regions == [4, 3]
    assert found["units"].ignoring_pinches == 5
    assert found["area"].regions == approx([13452.965, 9215.189], abs=5e-4)


@pytest.mark.parametrize(
    ("name", "unrounded", "whole"),
    [("shells", [11.159, 6.925], [12, 7]), ("remaining-problem", [6.690, 4.590], [7, 5])],
)
def test_shells(name, unrounded, whole):
    shells = hw.targets(example(name))["shells"]
    assert shells.unrounded == approx(unrounded, abs=5e-4)
    assert shells.regions == whole
    assert shells.total == sum(whole)


def test_shells_and_ft_of_one_unit():
    alone = problem(("H", 300, 100, 7), ("C", 60, 200, 10))
    target = hw.targets(alone)
    assert target["shells"].unrounded == approx([2.330], abs=5e-4)
    assert target["area"].total / target["shells"].area == approx(0.8636, abs=5e-5)
    (unit,) = hw.Session.create(alone).match("H", "C").network.units
    assert unit.figures == {"shells": 3, "ft": approx(0.8636, abs=5e-5)}


def test_cost_target():
    found = hw.targets(example("cost-target"))
    assert found["units"].total == 6
    cost = found["cost"]
    assert cost.capital == approx(259_503.7, abs=0.05)
    assert cost.operating == approx(8160, abs=0.05)
    assert cost.total == approx(73_035.9, abs=0.05)


@pytest.mark.parametrize(
    ("dtmin", "hot", "cold", "area", "operating", "published_capital"),
    [
        (5, 2075, 2275, 10385.41, 177_375, 148_362),
        (10, 2350, 2550, 7242.25, 200_750, 118_419),
        (15, 2625, 2825, 5718.33, 224_125, 103_354),
        (20, 2900, 3100, 4794.94, 247_500, 93_970),
        (30, 3450, 3650, 3723.31, 294_250, 82_736),
        (40, 4000, 4200, 3124.41, 341_000, 76_230),
    ],
)
def test_supertargeting_table(dtmin, hot, cold, area, operating, published_capital):
    found = hw.targets(example("supertargeting", dtmin=dtmin))
    assert found["energy"].hot == approx(hot)
    assert found["energy"].cold == approx(cold)
    assert found["cost"].operating == approx(operating)
    assert found["units"].total == 7
    assert found["area"].total == approx(area, abs=5e-3)
    assert found["cost"].total - operating == approx(published_capital, rel=0.08)
    # The steam is 25 K above C2's target, and the water 35 K below H2's.
    unserved = [(stream,) for stream, approach in (("C2", 25), ("H2", 35)) if dtmin > approach]
    assert [short.streams for short in found["energy"].unserved] == unserved
    assert dtmin <= 25 or "steam serves this duty at an approach of only 25 K" in found["energy"].notes[0]


@needs_shared
@pytest.mark.parametrize("name", EXPECTED)
def test_literature_problems(name):
    energy = hw.targets(hw.load_problem(UTILITY / f"{name}.toml"))["energy"]
    for key, value in EXPECTED[name].items():
        assert getattr(energy, key) == (value and approx(value, rel=1e-9))


@needs_shared
def test_a_stream_that_the_coolant_cannot_reach_is_named():
    found = hw.targets(hw.load_problem(UTILITY / "22sp-ph.toml"))
    (short,) = found["energy"].unserved
    # The coolant at 20 °C reaches 30 °C; HS9 goes on to 8 °C at 52.8 kW/K.
    assert short.kind == "cold"
    assert short.streams == ("HS9",)
    assert short.heat == approx(52.8 * 22)
    assert short.temperature == approx(-2)
    assert "HS9" in found["shells"].unavailable
