"""Automatic design for maximum energy recovery. The audit's own arithmetic checks every network."""

import itertools
import json
import warnings

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import henwright as hw
import oracle
from henwright_plugins.synthesis.pinch_design import PinchBuilder
from henwright_sessions.audit.network import objections
from problems import SHARED, STEAM, WATER, WORKED, example, needs_shared, problem, problems, with_several_utilities

UTILITY = SHARED / "cases" / "utility"


def designed(plant, iterations=3):
    session = hw.Session.create(plant, only=["energy", "units"])
    state = session.design("energy", iterations=iterations)
    assert state.complete
    assert state.warnings == []
    assert list(objections(plant, state.network.to_dict())) == []
    return state


@needs_shared
def test_the_literature_problems_reach_their_least_utility_cost_with_few_units():
    ratios = []
    for name, expected in json.loads((UTILITY / "expected.json").read_text()).items():
        if expected["utility_cost"] is not None and not name.startswith("large") and "random" not in name:
            analysis = designed(hw.load_problem(UTILITY / f"{name}.toml"), 3).analysis
            assert analysis["utility_cost"].placed == approx(expected["utility_cost"], rel=1e-8), name
            ratios.append(analysis["units"].placed / analysis["units"].target)
    assert len(ratios) == 35
    assert sum(ratios) / len(ratios) <= 1.2


@pytest.mark.parametrize("name", [*WORKED, "needs-a-split", "aromatics-9s"])
def test_the_worked_cases(name):
    analysis = designed(example(name), 100).analysis
    assert analysis["hot_utility"].penalty == 0
    assert analysis["units"].placed <= 1.3 * analysis["units"].target


@pytest.mark.parametrize("seed", range(3))
def test_it_splits_only_where_it_must(seed):
    # The CP rule holds at the pinch of the first, and ticking off by hand then gives 7 units.
    # Below the pinch of the second, one hot stream must meet two cold ones.
    plain = problem(("H1", 250, 40, 15), ("H2", 200, 80, 25), ("C1", 20, 180, 20), ("C2", 140, 230, 30), dtmin=10)
    for plant, splits in (plain, 0), (example("needs-a-split"), 1):
        network = hw.Session.create(plant).design("energy", seed=seed).network
        assert len(network.units) == 7
        assert json.dumps(network.to_dict()["paths"]).count('"split"') == splits


@given(problems())
def test_random_problems_with_segments_phase_changes_and_pinches(plant):
    assert designed(plant).analysis["hot_utility"].placed == approx(oracle.energy(plant)[0], abs=1e-9 * plant.heat)


@settings(max_examples=60)
@given(with_several_utilities(), st.data())
def test_random_problems_with_gliding_utilities_and_forbidden_matches(plant, data):
    sides = [*plant.streams, *plant.utilities[2:]]
    pairs = [(h.name, c.name) for h in sides for c in sides if (h.kind, c.kind) == ("hot", "cold")]
    forbidden = data.draw(st.lists(st.sampled_from(pairs), max_size=2)) if pairs else []
    with warnings.catch_warnings(record=True, action="always") as said:
        cost = designed(attrs.evolve(plant, forbidden=forbidden)).analysis["utility_cost"].placed
    least = oracle.cheapest(plant, forbidden)
    assert cost > least if said else cost == approx(least, rel=1e-4, abs=1e-6)


def test_the_linear_program_can_finish_what_greed_cannot(monkeypatch):
    monkeypatch.setattr(PinchBuilder, "step", lambda *_: None)
    plant = attrs.evolve(example("needs-a-split"), forbidden=[("H2", "C1")])
    assert designed(plant, 1).analysis["hot_utility"].placed == approx(
        oracle.cheapest(plant, plant.forbidden, ideal=True)
    )


def test_where_a_glide_puts_the_target_out_of_reach_it_says_so_with_the_penalty():
    oil = hw.Utility("oil", "hot", 300, 200, price=10)
    plant = problem(("A", 100, 190, 1), ("B", 220, 240, 1), utilities=[STEAM, oil, WATER])
    # The target has oil serve both, but B starts above the oil's outlet: its 20 kW must be steam, at 90 more.
    with pytest.warns(hw.HenwrightWarning, match="cannot be reached. Each .* takes oil .* is 1800 a year"):
        state = designed(plant)
    assert state.analysis["utility_cost"].penalty == approx(1800)


def test_hot_oil_goes_as_far_into_a_phase_change_as_its_range_allows():
    feed = hw.Stream("feed", segments=[hw.Segment(60, 240, 10), hw.Segment(240, 240, duty=1800)])
    oil = hw.Utility("oil", "hot", 280, 180, price=60)
    # Boiling needs oil at 250 °C, so only 30% of the oil's heat can go to it, and 70% is the 1800 kW of warming.
    loads = {unit.hot: unit.load for unit in designed(problem(feed, utilities=[STEAM, oil])).network.units}
    assert loads == approx({"oil": 1800 / 0.7, "steam": 3600 - 1800 / 0.7})


def test_one_unit_takes_several_segments_where_there_is_driving_force_to_spare():
    def curved(name, *temperatures):
        parts = enumerate(itertools.pairwise(temperatures))
        return hw.Stream(name, segments=[hw.Segment(a, b, duty=100 + 10 * n) for n, (a, b) in parts])

    # Each is 460 kW, and the hot one's outlet is above the cold one's: it takes one unit, and the cooler one more.
    plant = problem(curved("H", 300, 280, 250, 230, 200), curved("C", 40, 60, 90, 130, 150), ("W", 140, 100, 1))
    assert len(designed(plant, 20).network.units) == 2


def test_one_heater_takes_hot_oil_across_a_phase_change():
    boiled = hw.Stream("C", segments=[hw.Segment(150, 230, 5), hw.Segment(230, 230, duty=100)])
    (unit,) = designed(problem(boiled, utilities=[hw.Utility("oil", "hot", 300, 200)])).network.units
    assert unit.load == approx(500)


@pytest.mark.parametrize(
    ("utility", "reason"),
    [
        (hw.Utility("LP", "hot", 200, 200), "a hot utility at 250 °C"),
        (hw.Utility("oil", "hot", 300, 200), "over the whole range"),
    ],
)
def test_a_clear_reason_where_there_is_no_network(utility, reason):
    with pytest.raises(hw.StepRefused, match=reason):
        hw.Session.create(problem(("A", 100, 190, 1), ("B", 220, 240, 1), utilities=[utility])).design()


def test_it_needs_no_utilities_films_or_costs_and_keeps_to_a_wide_emat():
    bare = hw.Problem(dtmin=10, emat=20, streams=[attrs.evolve(s, h=None) for s in example("needs-a-split").streams])
    with pytest.warns(hw.HenwrightWarning, match="uses the exchanger minimum approach.* EMAT is 20 K"):
        assert designed(bare).analysis["hot_utility"].placed == approx(107.5)
