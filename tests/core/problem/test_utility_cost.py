"""There is one annual utility cost, and everything that shows one takes its prices from `Problem.price_of`."""

import pytest
from pytest import approx

import henwright as hw

PROBLEM = hw.Problem(
    dtmin=10,
    streams=[hw.Stream("H", 150, 50, 10, h=1), hw.Stream("C", 100, 200, 10, h=1)],
    utilities=[
        hw.Utility("furnace", "hot", 400, 400, h=1, price=120, efficiency=0.8),
        hw.Utility("water", "cold", 20, 30, h=1, price=10),
    ],
    costs=hw.Costs(hw.CostLaw(1000, 100, 1), annual_factor=0.2),
    charges=[hw.Charge("pump", 700)],
)
"""The match recovers 400 kW, which leaves 600 kW for each utility."""


def test_the_cost_counts_fuel_and_charges():
    assert PROBLEM.bill({"furnace": 600, "water": 600}) == approx(600 * 150 + 600 * 10)
    assert PROBLEM.utility_cost({"furnace": 600, "water": 600}) == approx(96_700)


def test_a_missing_price_matters_only_if_the_utility_is_used():
    problem = hw.Problem(dtmin=10, streams=PROBLEM.streams, utilities=PROBLEM.utilities[:1])
    assert problem.utility_cost({"furnace": 2, "CU": 0}) == approx(300)
    assert problem.utility_cost({"furnace": 2, "CU": 1}) is None


@pytest.mark.parametrize("surcharge", [0, 25])
def test_a_change_to_the_price_reaches_the_targets_the_design_and_the_rating(monkeypatch, surcharge):
    monkeypatch.setattr(hw.Problem, "price_of", lambda _, name: {"furnace": 150 + surcharge, "water": 10}[name])
    expected = 96_700 + 600 * surcharge
    found = hw.targets(PROBLEM)
    assert found["energy"].utility_cost == approx(expected)
    assert found["cost"].operating == approx(expected)
    session = hw.Session.create(PROBLEM)
    session.match("H", "C", load=400)
    session.match("furnace", "C")
    state = session.match("H", "water")
    assert state.analysis["utility_cost"].placed == approx(expected)
    assert session.rate().utility_cost == approx(expected)
