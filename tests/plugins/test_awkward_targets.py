"""Small problems worked by hand."""

import math

import attrs
import pytest
from pytest import approx

import henwright as hw
from problems import COSTS, STEAM, WATER, example, problem


def test_utilities_are_assumed_just_outside_the_range_and_it_says_so():
    found = hw.targets(attrs.evolve(example("remaining-problem"), utilities=[]))
    assert found["energy"].utilities == {"HU": 2000, "CU": 4000}
    assert found["energy"].notes == [
        "No hot utility is given, so 'HU' is assumed, at 161 °C.",
        "No cold utility is given, so 'CU' is assumed, at 29 °C.",
    ]
    assert found["units"].total == 7
    assert found["shells"].area is None
    assert "no film coefficient (h) is given for HU and CU" in found["area"].unavailable


def test_an_assumed_utility_takes_no_streams_name():
    assert set(hw.targets(problem(("HU", 90, 50, 1), utilities=[]))["energy"].utilities) == {"HU2", "CU"}


def test_a_method_that_lacks_data_says_what_and_the_rest_answer():
    found = hw.targets(problem(hw.Stream("H", 100, 50, 1), ("C", 40, 80, 1)))
    assert found["area"].unavailable == "no film coefficient (h) is given for H"
    assert "no cost correlation" in found["cost"].unavailable
    assert found["energy"].cold == 10
    assert found["units"].total == 2
    with pytest.raises(hw.HenwrightError, match="no film coefficient"):
        _ = found["area"].total


def test_an_unused_utility_needs_no_h_or_price():
    found = hw.targets(problem(("H", 100, 50, 1), utilities=[hw.Utility("steam", "hot", 200, 200), WATER], costs=COSTS))
    assert found["cost"].operating == 500


def test_a_condenser_serves_a_reboiler_exactly_dtmin_below_it():
    condenser = hw.Stream("H", 100.1, 100.1, duty=60, kind="hot", h=1)
    reboiler = hw.Stream("C", 90.1, 90.1, duty=60, kind="cold", h=1)
    found = hw.targets(problem(condenser, reboiler))
    assert found["energy"].hot == 0
    assert found["energy"].cold == 0
    assert found["units"].total == 1
    assert found["shells"].total == 2
    assert found["area"].total == approx(60 * 2 / 10)


def test_two_phase_changes_at_one_temperature_count_their_shells_once():
    boiling = hw.Stream("C", kind="cold", segments=[hw.Segment(20, 20, duty=50, h=h) for h in (1, 2)])
    # Against an isothermal side, N = log10 of the ratio of the end differences: 1000 K over 10 K.
    shells = hw.targets(problem(hw.Stream("H", 1020, 30, duty=100), boiling))["shells"]
    assert shells.unrounded == approx([2])


def test_a_watt_is_not_lost_beside_a_gigawatt():
    found = hw.targets(problem(("H", 200, 100, 1e4), ("C", 90, 190, 1e4), ("rig", 300, 310, 1e-4)))
    assert found["energy"].hot == approx(1e-3, rel=1e-6)


def test_a_nearly_flat_segment_leaves_no_rounding_behind():
    found = hw.targets(problem(hw.Stream("H", 200.000001, 200, duty=1e6), ("H2", 250, 50, 0.1), ("C", 20, 120, 0.3)))
    assert found["energy"].cold == approx(1e6 + 20 - 30, abs=1e-8)


def test_cheap_steam_goes_first_and_makes_a_utility_pinch():
    low = hw.Utility("LP", "hot", 110, 110, h=1, price=20)
    found = hw.targets(problem(("C", 50, 150, 2), utilities=[STEAM, low, WATER]))
    assert found["energy"].utilities == approx({"steam": 100, "LP": 100, "water": 0})
    assert found["energy"].pinches == []
    assert [p.cold for p in found["energy"].utility_pinches] == [100]
    assert found["units"].regions == [1, 1]


def test_max_load_is_kept_and_a_shortfall_named():
    low = hw.Utility("LP", "hot", 110, 110, price=20, max_load=30)
    mixed = hw.targets(problem(("C", 50, 150, 2), utilities=[STEAM, low, WATER]))["energy"]
    assert mixed.utilities == approx({"steam": 170, "LP": 30, "water": 0})
    alone = hw.targets(problem(("C", 50, 150, 2), utilities=[low, WATER]))["energy"]
    assert alone.hot == 200
    assert alone.utility_cost is None
    assert alone.unserved[0].message == (
        "the utilities cannot provide 170 kW of the heating of C, with LP at its maximum duty; "
        "that needs a hot utility at 160 °C or hotter"
    )


def test_without_prices_the_mildest_utility_goes_first():
    levels = [hw.Utility("HP", "hot", 250, 250), hw.Utility("LP", "hot", 130, 130)]
    assert hw.targets(problem(("C", 50, 150, 2), utilities=levels))["energy"].utilities == approx({"HP": 60, "LP": 140})


def test_hot_oil_that_glides_past_the_pinch_needs_more_than_the_target():
    oil = hw.Utility("oil", "hot", 210, 10, price=1)
    energy = hw.targets(problem(("C", 100, 150, 1), utilities=[oil, WATER]))["energy"]
    # Only the half of its range above 110 °C can heat C.
    assert energy.hot == 50
    assert energy.utilities == approx({"oil": 100, "water": 50})
    assert "50 kW more" in energy.notes[0]


def test_raising_steam_earns_its_credit():
    raised = hw.Utility("raised", "cold", 140, 140, price=-30)
    energy = hw.targets(problem(("H", 200, 100, 1), utilities=[STEAM, raised, WATER]))["energy"]
    assert energy.utility_cost == approx(-30 * 50 + 10 * 50)


def test_curves_that_touch_have_energy_but_no_area():
    found = hw.targets(problem(("H", 100, 50, 1), ("C", 70, 120, 2), dtmin=0))
    assert "touch at 70 °C" in found["area"].unavailable
    assert found["energy"].hot == 70
    assert found["energy"].cold == 20


def test_heaters_are_costed_by_their_own_law():
    costs = hw.Costs(hw.CostLaw(100, 10, 1), heater=hw.CostLaw(700, 30, 0.5), interest=0.1, years=2)
    cost = hw.targets(problem(("H", 110, 60, 1), ("C", 50, 150, 1), costs=costs))["cost"]
    exchanger, heater = 50 * 2 / 10, 50 * 1.5 / (50 / math.log(300 / 250))
    assert cost.capital == approx(100 + 10 * exchanger + 700 + 30 * heater**0.5)
    assert cost.total == approx(0.121 / 0.21 * cost.capital + 100 * 50)


def test_with_only_hot_streams_every_unit_is_a_cooler():
    costs = hw.Costs(hw.CostLaw(100, 10, 1), cooler=hw.CostLaw(7, 0, 1), annual_factor=1)
    assert hw.targets(problem(("A", 90, 50, 1), ("B", 80, 40, 1), costs=costs))["cost"].capital == approx(14)


def test_bath_area_is_called_an_estimate_only_when_films_differ():
    assert "estimate" in hw.targets(example("criss-cross"))["area"].notes[0]
    assert not hw.targets(example("equal-films"))["area"].notes


def test_xp_is_a_setting():
    alone = problem(("H", 300, 100, 1), ("C", 50, 250, 1), settings={"shells": {"xp": 0.8}})
    assert hw.targets(alone)["shells"].unrounded == approx([4 * (1 + 0.5**0.5 - 0.8) / 0.8])
    assert "less than 1" in hw.targets(attrs.evolve(alone, settings={"shells": {"xp": 1}}))["shells"].unavailable
