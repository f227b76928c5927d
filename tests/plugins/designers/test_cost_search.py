"""What the search for least cost keeps as its best."""

from concurrent.futures import ThreadPoolExecutor

import attrs
from pytest import approx
from scipy.optimize import minimize_scalar

import henwright as hw
import oracle
from henwright_core.actions.importing import Listed, Listing, network_from
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import NO_LIMITS, Limits
from henwright_plugins.designers.cost_search import CostSearch
from problems import problem

COSTS = hw.Costs(hw.CostLaw(0, 300, 1), annual_factor=1)
PLANT = problem(("H", 150, 50, 1), ("C", 50, 150, 1), emat=1, costs=COSTS)


def recovering(duty, plant=PLANT):
    units = Listed("x", "H", "C", duty), Listed("h", "steam", "C", 100 - duty), Listed("c", "H", "water", 100 - duty)
    return network_from(plant, Listing(units, {"H": ("x", "c"), "C": ("x", "h")}))


def cost_by_hand(duty):
    rest = 100 - duty
    heater, cooler = 1.5 * rest / oracle.lmtd(350 - duty, 250), 2 * rest / oracle.lmtd(160 - duty, 70)
    return 300 * (2 * duty / rest + heater + cooler) + 110 * rest


def test_it_finds_the_optimum_of_a_problem_with_one_variable():
    search, budget = CostSearch(PLANT, COSTS, NO_LIMITS, []), Budget(lambda: 0.0, iterations=2)
    assert not search.is_thorough(budget)
    with ThreadPoolExecutor(1) as executor:
        search.carry_out(executor, budget)
    assert search.is_thorough(budget)
    assert search.best.cost == approx(minimize_scalar(cost_by_hand, bounds=(1, 89), method="bounded").fun, rel=1e-5)


def test_a_cheaper_network_is_not_kept_if_it_breaks_a_limit_or_an_approach():
    # About 77 kW is the cheapest, but either rule allows only 60 kW.
    wide = attrs.evolve(PLANT, emat=40)
    for plant, limits in (PLANT, Limits(min_load=40)), (wide, NO_LIMITS):
        search = CostSearch(plant, COSTS, limits, [recovering(77, plant)])
        search.offer(recovering(60, plant))
        assert search.best.cost == approx(cost_by_hand(60))
