"""Remaining problem analysis, on the published design and on random ones."""

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import henwright as hw
import oracle
from problems import STEAM, WATER, example, problem, problems


def test_a_match_across_the_pinch_costs_its_load_and_has_no_regions():
    state = hw.Session.create(example("remaining-problem")).match("H2", "C1", 1000, hot_in=160, cold_in=40)
    hot, cold = state.analysis["hot_utility"], state.analysis["cold_utility"]
    assert hot.penalty == approx(1000)
    assert hot.penalty_percent == approx(50)
    assert cold.penalty == approx(1000)
    assert cold.penalty_percent == approx(25)
    assert hot.meaning == "Hot utility is projected to be 1000 kW (50.00%) above target."
    assert hot.regions is None
    assert state.analysis["area"].regions is None


def test_a_penalty_on_a_zero_target_has_no_percentage():
    state = hw.Session.create(example("threshold")).match("steam", "C1")
    assert state.analysis["cold_utility"].penalty == 206
    assert state.analysis["cold_utility"].penalty_percent is None
    assert "CU is only assumed" in state.analysis["area"].unavailable


def test_dear_steam_in_place_of_cheap_shows_in_the_utility_cost():
    low = hw.Utility("LP", "hot", 110, 110, h=1, price=20)
    state = hw.Session.create(problem(("C", 50, 150, 2), utilities=[STEAM, low, WATER])).match("steam", "C")
    assert state.analysis["hot_utility"].penalty == approx(0)
    assert state.analysis["utility_cost"].penalty == approx(100 * 80)


def test_a_finished_design_costs_the_sum_of_its_units():
    session = hw.Session.create(example("cost-target"))
    for stream in "H1", "H2":
        session.match(stream, "water")
    for stream in "C1", "C2":
        state = session.match("steam", stream)
    sides = (294, 150, 25), (440, 120, 25), (360, 120, 240), (260, 170, 270)
    area = sum(duty / oracle.lmtd(a, b) for duty, a, b in sides)
    assert state.analysis["cost"].projected == approx(0.25 * (4 * 40000 + 500 * area) + 620 * 120 + 734 * 10)


def test_the_remaining_problem_is_an_ordinary_one():
    state = hw.Session.create(example("remaining-problem")).match("H1", "C1", 2500, hot_in=120, cold_in=80)
    pieces = [(s.supply, s.target) for s in state.remaining.streams]
    assert pieces == [(140, 120), (110, 50), (160, 40), (40, 80), (90, 110), (70, 100)]
    assert hw.targets(state.remaining)["area"].total == approx(state.analysis["area"].remaining)


@given(problems(), st.data())
def test_random_designs_balance_never_improve_and_undo_exactly(problem, data):
    session = hw.Session.create(problem)
    hots, colds = (
        [i.name for i in (*problem.streams, *problem.utilities) if i.kind == kind] for kind in ("hot", "cold")
    )
    states, noise = [session.state], 1e-9 * problem.heat
    for _ in range(10):
        hot, cold = data.draw(st.sampled_from(hots)), data.draw(st.sampled_from(colds))
        side = data.draw(st.sampled_from([None, "above", "below"]))
        load = data.draw(st.sampled_from([None, None, problem.heat / 17]))
        try:
            state = session.match(hot, cold, load, side=side)
        except hw.StepRefused as refusal:
            if not refusal.largest_load or refusal.largest_load < 1e3 * noise:
                continue
            state = session.match(hot, cold, refusal.largest_load, side=side)
        network = state.to_dict()["network"]
        loads = {unit["name"]: unit["load"] for unit in network["units"]}
        for stream in problem.streams:
            heats = [
                loads[item] if isinstance(item, str) else item["unmatched"] for item in network["paths"][stream.name]
            ]
            assert sum(heats) == approx(stream.heat, abs=noise)
        assert not state.warnings
        for name in "hot_utility", "cold_utility":
            assert state.analysis[name].projected >= states[-1].analysis[name].projected - noise
        assert state.analysis["hot_utility"].penalty == approx(state.analysis["cold_utility"].penalty, abs=noise)
        for score in state.analysis.values():
            if score.regions is not None:
                assert sum(region.projected for region in score.regions) == approx(score.projected, rel=1e-9, abs=noise)
        states.append(state)
    for earlier in reversed(states[:-1]):
        assert session.undo() == earlier
    for later in states[1:]:
        assert session.redo() == later


@given(problems())
def test_heaters_and_coolers_alone_finish_any_problem(problem):
    session = hw.Session.create(problem)
    for stream in problem.streams:
        state = session.match(*((stream.name, "water") if stream.kind == "hot" else ("steam", stream.name)))
    assert state.complete
    assert state.analysis["hot_utility"].projected == approx(sum(s.heat for s in problem.streams if s.kind == "cold"))
    assert state.analysis["area"].remaining == 0


def test_a_warning_once_hot_oil_has_nowhere_to_go():
    oil = hw.Utility("oil", "hot", 300, 150, h=1, price=1)
    session = hw.Session.create(problem(("H", 210, 110, 1), ("C", 100, 220, 1), utilities=[oil, WATER]))
    assert session.state.warnings == []
    # What is left of C starts at 145 °C, too warm for oil that leaves at 150 °C.
    assert (
        "at least 20 kW more utility than projected. Each heater or cooler uses oil"
        in session.match("H", "C", 45, hot_out=110, cold_in=100).warnings[0]
    )
