"""Soft streams, and utilities that burn fuel or have a cost law of their own."""

import math
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import henwright as hw
from problems import COSTS, STEAM, WATER, example, problem, problems

pytestmark = pytest.mark.filterwarnings("ignore:A branch goes past", "ignore:.* too small to build")
FLUE = hw.Stream("flue", 200, 60, 5, h=1, soft=True)
FURNACE = hw.Utility("furnace", "hot", 900, 900, price=90, efficiency=0.9, cost=hw.CostLaw(5000, 40, 0.7))


def test_only_what_is_worth_using_counts():
    # The feed needs 300 kW, which the flue gas gives between 200 and 140 °C, 80 and 120 K above it.
    found = hw.targets(problem(FLUE, ("feed", 20, 120, 3), costs=COSTS))
    assert found["energy"].hot == 0
    assert found["energy"].cold == 0
    assert found["energy"].unused == approx({"flue": 400})
    assert found["units"].total == 1
    assert found["area"].total == approx(300 * 2 / (40 / math.log(120 / 80)))
    useless = hw.targets(problem(FLUE, ("feed", 250, 300, 3)))
    assert useless["energy"].hot == 150
    assert useless["energy"].cold == 0
    assert useless["units"].total == 1


def some_soft(plant, seed):
    return attrs.evolve(
        plant, streams=[attrs.evolve(s, soft=bool(n and seed >> n & 1)) for n, s in enumerate(plant.streams)]
    )


@given(problems(mixed=False), st.integers(0, 63))
def test_heating_is_that_with_every_soft_source_and_no_soft_sink_and_cooling_the_reverse(plant, seed):
    plant = some_soft(plant, seed)
    found = hw.Curves(plant)
    for kind, other in ("hot", "cold"), ("cold", "hot"):
        kept = [attrs.evolve(s, soft=False) for s in plant.streams if not (s.soft and s.kind == other)]
        assert getattr(found, kind) == approx(getattr(hw.Curves(plant.with_only(kept)), kind), abs=1e-9 * plant.heat)


def is_served_by_no_utility(state):
    soft = {stream.name for stream in state.problem.streams if stream.soft}
    return not any(unit.kind != "exchanger" and soft & {unit.hot, unit.cold} for unit in state.network.units)


@settings(max_examples=20)
@given(problems(most=5, mixed=False), st.integers(0, 63))
def test_the_designer_and_advice_finish_at_the_target_with_no_unit_for_what_is_left(plant, seed):
    designed, advised = (hw.Session.create(some_soft(plant, seed)) for _ in range(2))
    designed.design(iterations=1)
    while not advised.state.complete:
        advised.suggest(seconds=1).candidates[0].take(advised)
    for session in designed, advised:
        assert session.state.analysis["utility_cost"].penalty == 0
        assert session.audit().ok
        assert is_served_by_no_utility(session.state)


def test_the_cost_search_and_the_polish_choose_how_much_to_use():
    session = hw.Session.create(attrs.evolve(example("flue-gas"), emat=5))
    at_target = session.design(iterations=2).analysis["cost"].placed
    polished = session.polish().analysis["cost"].placed
    session.switch(0)
    with ThreadPoolExecutor(1) as executor:
        state = session.design("cost", iterations=4, executor=executor)
    assert state.analysis["cost"].placed <= polished * (1 + 1e-9) < at_target
    assert state.complete
    assert is_served_by_no_utility(state)
    assert session.audit().ok


def soft_plant():
    units = [{"name": "X", "hot": "flue", "cold": "feed", "load": 100, "area": 2}]
    units += [{"name": "F", "hot": "furnace", "cold": "feed", "load": 200}]
    plant = problem(FLUE, ("feed", 20, 120, 3), utilities=[FURNACE, WATER], costs=COSTS)
    return hw.Session.create(plant, network={"units": units, "paths": {"feed": ["X", "F"]}})


def test_a_plant_with_a_soft_stream_is_rated_changed_and_searched():
    session = soft_plant()
    assert session.state.complete
    assert session.rate().warnings == []
    assert session.rate().outlets["flue"] == approx(180)
    assert session.resize("X", 190).retrofit.saving == approx(90 * 90 / 0.9)
    assert session.audit().ok
    session.undo()
    assert session.suggest().candidates[0].take(session).retrofit.net > 0
    session.undo()
    found = session.retrofit(1, iterations=1, jobs=1)
    assert found.retrofit.saving == approx(200 * 100)
    assert {unit.hot for unit in found.network.units} == {"flue"}
    assert session.audit().ok


def test_a_fired_heater_is_billed_for_fuel_and_priced_on_its_duty():
    plant = problem(("H", 150, 50, 2), ("C", 40, 300, 2), utilities=[FURNACE, WATER], costs=COSTS)
    found, area = hw.targets(plant), 200 * 2 / 10
    cost = 320 / 0.9 * 90 + 0.3 * (5000 + 40 * 320**0.7 + 8000 + 500 * area**0.8)
    assert found["energy"].fuel["furnace"] == approx(320 / 0.9)
    assert found["area"].total == approx(area)
    assert found["cost"].total == approx(cost)
    assert hw.targets(plant, ["area_lp"])["area_lp"].total == approx(area)
    session = hw.Session.create(plant)
    state = session.design(iterations=1)
    assert state.analysis["cost"].placed == approx(cost)
    assert state.analysis["area"].placed == approx(area)
    assert session.audit().ok


def test_a_furnace_that_shares_an_interval_takes_its_share_of_the_area_away():
    oil = attrs.evolve(FURNACE, supply=200, target=100, h=1)
    streams = ("H", 200, 100, 1), ("C", 20, 90, 4)
    areas = [
        hw.targets(problem(*streams, utilities=[heating, WATER]))["area"].total
        for heating in (oil, attrs.evolve(oil, cost=None))
    ]
    assert areas[0] == approx(areas[1] * 100 / 280)


@pytest.mark.parametrize(
    ("given", "cause"), [({"efficiency": 85}, "write 0.85 for 85%"), ({"kind": "cold"}, "only a hot utility")]
)
def test_an_efficiency_that_cannot_be_is_refused(given, cause):
    with pytest.raises(hw.HenwrightError, match=cause):
        attrs.evolve(FURNACE, **given)


def test_a_soft_cold_stream_beside_a_credit_for_steam():
    # H raises steam down to 160 °C, and the air takes 270 kW that the water would have.
    raised = hw.Utility("raised", "cold", 150, 150, price=-40)
    streams = [hw.Stream("H", 220, 60, cp=10), hw.Stream("air", 10, 100, cp=3, soft=True)]
    found = hw.targets(hw.Problem(dtmin=10, streams=streams, utilities=[STEAM, raised, WATER]), only=["energy"])
    assert found["energy"].utilities == approx({"steam": 0, "raised": 600, "water": 730})
