"""The annealer's compiled copy of the exchanger model, held to the model itself."""

import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from annealed import LAX, STRICT, costed_problems, in_the_model, scrambled, seeds
from henwright_core.actions.importing import Listed, Listing
from henwright_core.contracts.limits import Limits, Required
from henwright_core.network.costing import total_cost, unit_cost
from henwright_core.network.exchanger import sized
from henwright_core.network.paths import Branch, Split
from henwright_plugins.annealing.arrays import HOT
from henwright_plugins.annealing.conversion import arrays_of, from_listing, to_listing
from henwright_plugins.annealing.evaluation import area_and_approach, limit_violation, set_places
from henwright_plugins.annealing.kernel import Anneal
from problems import COSTS, problem

BRANCHED = problem(("H", 200, 100, 1), ("A", 20, 40, 1), ("B", 20, 50, 1), ("C", 20, 30, 1), costs=COSTS)
ON_BRANCHES = Listing(
    (Listed("a", "H", "A", 20), Listed("b", "H", "B", 30), Listed("c", "H", "C", 10), Listed("d", "H", "water", 40)),
    {"H": (Split((Branch(0.5, ("a",)), Branch(0.5, ("b", "c")))), "d"), "A": ("a",), "B": ("b",), "C": ("c",)},
)


def records_and_units(plant, arrays):
    """Each exchanger's record, with the same exchanger as the model sizes it."""
    network, names = in_the_model(plant, arrays), list(plant.by_name)
    units = [sized(network, placed) for placed in network.in_order()]
    for record in arrays.units[arrays.units["load"] > 0]:
        match = (*(names[side] for side in record["side"]), record["load"])
        alike = [unit for unit in units if (unit.hot, unit.cold, unit.load) == match]
        if len(alike) == 1:
            yield record, alike[0]


@given(costed_problems(), seeds)
def test_each_exchanger_and_the_whole_network_have_the_models_figures(plant, seed):
    arrays = arrays_of(plant, plant.costs)
    anneal = scrambled(arrays, seed)
    network = in_the_model(plant, anneal.network)
    assert anneal.is_feasible
    assert anneal.cost == approx(total_cost(network), rel=1e-7)
    for record, unit in records_and_units(plant, anneal.network):
        area, approach = area_and_approach(record, arrays, unit.limit, False)
        assert approach == approx(unit.approach, abs=1e-7)
        assert record["cost"] == approx(unit_cost(network, unit), rel=1e-7)
        if unit.hot != "furnace":
            assert area == approx(unit.area, rel=1e-7)


@given(costed_problems(), seeds)
def test_an_exchanger_has_a_violation_just_where_the_model_finds_a_fault(plant, seed):
    anneal = scrambled(arrays_of(plant, plant.costs), seed, LAX)
    for record, unit in records_and_units(plant, anneal.network):
        assert (record["violation"] > 0) == bool(unit.fault)


@given(costed_problems(), seeds, st.sampled_from(["max_splits", "max_branches", "min_load", "required", "max_load"]))
def test_a_network_is_outside_a_limit_just_where_the_model_says_so(plant, seed, limit):
    first, half = plant.streams[0], min(stream.heat for stream in plant.streams) / 2
    if limit == "max_load":
        plant = attrs.evolve(plant, utilities=[attrs.evolve(utility, max_load=half) for utility in plant.utilities])
    pair = (first.name, "water") if first.kind == "hot" else ("steam", first.name)
    required = (Required("it", *(frozenset([name]) for name in pair)),)
    values = {"max_splits": 1, "max_branches": 2, "min_load": half / 10, "required": required}
    limits = Limits(**{key: value for key, value in values.items() if key == limit})
    anneal = scrambled(arrays_of(plant, plant.costs), seed, LAX)
    network = in_the_model(plant, anneal.network)
    is_outside = limit_violation(*anneal.network, arrays_of(plant, plant.costs, limits)) > 0
    if limit == "required":  # The search also asks for 5% of the stream's duty.
        assert is_outside == (sum(unit.load for unit in network.in_order() if unit.sides == pair) < 0.05 * first.heat)
    else:
        assert is_outside == bool(limits.broken_by(network) or network.excess())


def test_branches_stretch_the_places_of_their_exchangers():
    # On half of the flow, each kW takes a branch twice as far. The cooler starts where the 60 kW have mixed.
    units, order = from_listing(BRANCHED, ON_BRANCHES)
    set_places(units, order[0], HOT)
    assert units["link"][:4, HOT].tolist() == [0, 1, 2, 0]
    assert units["inlet"][:4, HOT] == approx([0, 0, 60, 60])
    assert units["outlet"][:4, HOT] == approx([40, 60, 80, 100])


def test_a_bypass_stretches_its_stage_and_is_a_branch_in_the_model():
    units, order = network = from_listing(BRANCHED, ON_BRANCHES)
    units["bypass"][0, HOT] = 0.2
    set_places(units, order[0], HOT)
    assert units["outlet"][:4, HOT] == approx([40 / 0.8, 60 / 0.8, 80 / 0.8, 100])
    split, _ = to_listing(BRANCHED, network).paths["H"]
    assert [branch.fraction for branch in split.split] == approx([0.4, 0.4, 0.2])


@given(costed_problems(), seeds)
def test_a_network_keeps_its_cost_on_the_way_to_the_model_and_back(plant, seed):
    arrays = arrays_of(plant, plant.costs)
    arrays.sides["has_varying_h"][:] = False  # A start loses its bypasses.
    first = scrambled(arrays, seed)
    second = Anneal(from_listing(plant, to_listing(plant, first.network)), seed, np.arange(arrays.streams))
    second.run(arrays, 1.0, 0, STRICT)
    assert second.cost == approx(first.cost, rel=1e-7)


@pytest.mark.parametrize("lacking", ["price", "h"])
def test_a_utility_without_its_data_may_meet_no_stream(lacking):
    steam, water = BRANCHED.utilities
    plant = attrs.evolve(BRANCHED, utilities=[steam, attrs.evolve(water, **{lacking: None})])
    least_approach = arrays_of(plant, COSTS).least_approach
    assert least_approach[0, 5] == math.inf
    assert least_approach[4, 1] == 10
