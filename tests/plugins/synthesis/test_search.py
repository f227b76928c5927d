"""The searches for fewer exchangers and the last touches, on a design with a loop that is worked by hand.

H gives 100 kW and C takes 80 kW, so one exchanger and one cooler will do. The design with a loop has two of each.
"""

from random import Random

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright_core.actions.importing import Listed, Listing
from henwright_core.contracts.limits import NO_LIMITS, Limits, Required
from henwright_core.network.paths import Branch, Split, Unmatched
from henwright_core.pinch.curves import Curves
from henwright_plugins.synthesis import exchanger_reduction
from henwright_plugins.synthesis.last_touches import balanced, merged
from henwright_plugins.synthesis.non_isothermal_utilities import reaching_units
from henwright_plugins.synthesis.recovery_design import opened
from henwright_plugins.synthesis.search import NeighbourhoodSearch
from problems import STEAM, WATER, problem

PLANT = problem(("H", 200, 100, 1), ("C", 50, 130, 1))
LOOP = {"a": ("H", "C", 79), "b": ("H", "water", 12), "c": ("H", "C", 1), "d": ("H", "water", 8)}
LOOP_PATHS = {"H": ("a", "b", "c", "d"), "C": ("c", "a")}
FEWEST = {("H", "C"): 80, ("H", "water"): 20}


def search_from_the_loop(plant=PLANT, limits=NO_LIMITS):
    search = NeighbourhoodSearch(plant, Curves(plant), limits, seed=0)
    search.current = search.best = search.editor.replaced(search.current, search.current.units, LOOP, LOOP_PATHS)
    search.best_merit = search.best.merit(limits)
    search.tidy()
    return search


def duties(design):
    assert len({unit.pair for unit in design.units.values()}) == len(design.units)
    return {unit.pair: unit.load for unit in design.units.values()}


def listing_of(units, paths):
    return Listing(tuple(Listed(name, *unit) for name, unit in units.items()), paths)


def test_the_merit_counts_breaches_exchangers_and_slivers():
    heater = Required("steam with C", frozenset(["steam"]), frozenset(["C"]))
    search = search_from_the_loop()
    merit = search.best.merit(Limits(min_load=10, required=(heater,)))
    assert merit.breaches == 3  # The duties of 1 and 8 kW, and the heater that is not there.
    assert merit.units == 4
    assert merit.slivers == 1  # 1 kW is under 2% of 80 kW.
    assert list(search.excess.values()) == [2]


def test_without_costs_a_designs_capital_is_its_area():
    # Both ends of the exchanger have 70 K, and U is 0.5.
    assert search_from_the_loop().best.units["a"].capital == approx(79 / (0.5 * 70))


def test_a_design_under_the_minimum_approach_is_not_made():
    search, units = search_from_the_loop(), {"x": ("H", "C", 80), "y": ("H", "water", 20)}
    # On a fifth of the flow, H would leave the cooler at 100 °C; on a tenth at 0 °C, and on 9% at −22 °C.
    for share, is_made in (0.2, True), (0.1, True), (0.09, False):
        paths = {"H": (Split((Branch(1 - share, ("x",)), Branch(share, ("y",)))),), "C": ("x",)}
        assert (search.editor.replaced(search.best, LOOP, units, paths) is not None) == is_made


def test_opening_joins_neighbouring_pieces_and_free_branches():
    path = ("a", Split((Branch(0.5, ("b",)), Branch(0.25, ("c",)), Branch(0.25, ("d",)))), "e")
    assert opened(path, {"a": 1, "b": 2, "c": 3, "d": 4}) == (Unmatched(10), "e")
    split = Split((Branch(0.5, ("b",)), Branch(0.5, (Unmatched(7),))))
    assert opened(path, {"c": 3, "d": 4}) == ("a", split, "e")


def test_the_neighbourhood_search_breaks_the_loop():
    search = search_from_the_loop()
    search.run(lambda: search.tries >= 20)
    assert duties(search.best) == approx(FEWEST)


@pytest.mark.parametrize("is_relaxed", [False, True])
def test_annealing_breaks_the_loop_and_keeps_the_utility_duties(is_relaxed):
    # Neither a second cold utility nor the steam may come in, and no price or h is needed.
    unpriced = [hw.Utility("steam", "hot", 400, 400), hw.Utility("water", "cold", -20, -10)]
    search = search_from_the_loop(attrs.evolve(PLANT, utilities=[*unpriced, hw.Utility("brine", "cold", -40, -40)]))
    (region,) = search.excess
    anneal = exchanger_reduction.RegionAnneal(search, region, Random(0))
    anneal.adopt(exchanger_reduction.run(anneal.task._replace(is_relaxed=is_relaxed)))
    assert duties(search.best) == approx(FEWEST)


def test_neighbours_of_one_pair_are_joined_only_if_they_follow_each_other_on_both_sides():
    assert merged(PLANT, listing_of(LOOP, LOOP_PATHS)) == listing_of(LOOP, LOOP_PATHS)
    joined = merged(PLANT, listing_of(LOOP, {"H": ("a", "c", "b", "d"), "C": ("c", "a")}))
    assert joined == listing_of({"a": ("H", "C", 80), "b": ("H", "water", 20)}, {"H": ("a", "b"), "C": ("a",)})


def test_rounding_is_taken_out_of_the_balances():
    rounded = listing_of({"a": ("H", "C", 80.001), "b": ("H", "water", 19.998)}, None)
    assert [unit.load for unit in balanced(PLANT, rounded).units] == approx([80, 20], abs=1e-11)


def test_hot_oil_reaches_beyond_its_outlet_only_on_a_stream_that_starts_below_it():
    oil = hw.Utility("oil", "hot", 300, 200, price=10)
    plant = problem(("A", 100, 250, 1), ("B", 220, 240, 1), utilities=[STEAM, oil, WATER])
    # The oil's outlet serves A up to 190 °C, so the heater that reaches beyond it has the other 60 kW.
    listing = reaching_units(plant)
    assert {(unit.hot, unit.cold) for unit in listing.units} == {("oil", "A")}
    assert sum(unit.load for unit in listing.units) == approx(60)
