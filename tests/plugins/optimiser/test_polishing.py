"""The polish, where slopes alone would mislead it."""

import math

from pytest import approx
from scipy.optimize import minimize_scalar

import henwright as hw
from problems import STEAM, WATER, problem


def test_it_shares_a_stream_between_two_utilities_at_an_optimum_where_no_limit_binds():
    boiler = hw.Utility("boiler", "cold", 100, 100, h=1, price=1)
    costs = hw.Costs(hw.CostLaw(0, 100, 1), annual_factor=1)
    session = hw.Session.create(problem(("H", 200, 50, 1), utilities=[STEAM, WATER, boiler], emat=1, costs=costs))
    session.match("H", "boiler", 20, hot_in=200)
    session.match("H", "water")

    def cost(duty):
        rest = 150 - duty
        areas = 2 * math.log(100 / (100 - duty)) + 2 * rest * math.log((210 - duty) / 70) / (140 - duty)
        return 100 * areas + duty + 10 * rest

    best, state = minimize_scalar(cost, bounds=(1, 99), method="bounded"), session.polish()
    assert state.network.units[0].load == approx(best.x, rel=1e-4)
    assert state.analysis["cost"].placed == approx(best.fun, rel=1e-8)


def test_it_takes_out_a_unit_that_does_not_pay_for_its_fixed_cost():
    # Each kW that is recovered saves 110, so the exchanger's 20 kW at most save 2,200, and it costs 5,000.
    costs = hw.Costs(hw.CostLaw(5000, 1, 1), annual_factor=1)
    session = hw.Session.create(problem(("H", 80, 20, 1), ("C", 50, 150, 1), costs=costs))
    session.match("H", "C", 20, hot_in=80, cold_in=50)
    session.match("steam", "C")
    session.match("H", "water")
    assert {unit.hot: unit.load for unit in session.polish().network.units} == approx({"steam": 100, "H": 60})
