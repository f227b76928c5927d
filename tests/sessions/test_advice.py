"""`suggest`: what it offers, in what order, and where following it leads."""

import attrs
import pytest
from hypothesis import given, settings
from pytest import approx

import henwright as hw
from problems import STEAM, WATER, WORKED, example, problem, problems


def follow(session):
    for _ in range(80):
        if session.state.complete:
            break
        best = session.suggest().candidates[0]
        assert best.take(session).analysis == best.analysis
    return session.state


@pytest.mark.parametrize("name", [*WORKED, "needs-a-split"])
def test_the_first_suggestion_again_and_again_finishes_with_no_energy_penalty(cli, name):
    state = cli(f"new example:{name} s.hen --json").json
    while not state["complete"] and state["step"] < 20:
        best = cli("suggest s.hen --json").json["candidates"][0]
        state = cli(best["command"].removeprefix("henwright ") + " --json").json
        assert state["analysis"] == best["analysis"]
    assert (state["complete"], state["analysis"]["hot_utility"]["penalty"]) == (True, 0)
    assert name != "remaining-problem" or state["analysis"]["area"]["placed"] <= 25140.4
    assert cli("audit s.hen").status == 0
    assert "complete" in cli("suggest s.hen").out


@settings(max_examples=25)
@given(problems(most=4, mixed=False))
def test_so_it_does_on_random_problems(problem):
    state = follow(hw.Session.create(problem))
    assert (state.complete, state.analysis["hot_utility"].penalty, state.warnings) == (True, 0, [])


def test_it_keeps_to_the_cheapest_mix_and_to_what_is_allowed():
    low = hw.Utility("LP", "hot", 110, 110, h=1, price=20)
    streams = example("needs-a-split").streams
    state = follow(hw.Session.create(problem(*streams, utilities=[STEAM, low, WATER], forbidden=[("H1", "C2")])))
    assert (state.complete, state.analysis["utility_cost"].penalty) == (True, 0)
    assert ("H1", "C2") not in [(unit.hot, unit.cold) for unit in state.network.units]


@pytest.mark.parametrize(("name", "second"), [("remaining-problem", "area"), ("supertargeting", "cost")])
def test_every_match_that_works_is_offered_by_energy_and_then_cost_or_area(name, second):
    session = hw.Session.create(example(name))
    candidates = session.suggest().candidates
    ranks = [(round(c.analysis["hot_utility"].penalty, 6), round(c.analysis[second].penalty, 3)) for c in candidates]
    assert ranks == sorted(ranks)
    for hot in "H1", "H2", "steam":
        for cold in "C1", "C2", "water":
            for side in "above", "below":
                try:
                    state = session.match(hot, cold, side=side)
                except hw.StepRefused:
                    continue
                assert any((c.hot, c.cold, c.analysis) == (hot, cold, state.analysis) for c in candidates)
                session.undo()


def test_where_tick_off_costs_energy_the_largest_free_load_is_offered():
    candidates = hw.Session.create(example("remaining-problem")).suggest().candidates
    heaters = [c for c in candidates if (c.hot, c.cold, c.side) == ("steam", "C1", "above")]
    assert [(c.load, c.analysis["hot_utility"].penalty) for c in heaters] == [(2000, 0), (10000, 8000)]


def test_the_cp_table_and_a_split_for_the_cp_rule():
    advice = hw.Session.create(example("needs-a-split")).suggest()
    above, below = advice.pinches
    assert (above.count_rule, above.cp_rule, below.count_rule, below.cp_rule) == (True, True, True, False)
    assert [(end.name, end.cp) for end in (*below.hot, *below.cold)] == [("H2", 8), ("H1", 2), ("C2", 3), ("C1", 2.5)]
    (split,) = [c for c in advice.candidates if c.action == "split"]
    assert (split.hot, split.side, split.fractions) == ("H2", "below", approx([135 / 260, 125 / 260]))


def test_a_split_for_the_stream_count_rule():
    advice = hw.Session.create(problem(("A", 150, 50, 1), ("B", 150, 50, 2), ("C", 90, 160, 4))).suggest()
    assert not advice.pinches[0].count_rule
    assert [(c.cold, c.fractions) for c in advice.candidates if c.action == "split"] == [("C", approx([2 / 3, 1 / 3]))]


def test_commands_quote_awkward_names(cli, tmp_path):
    awkward = problem(("-hot; oil", 150, 50, 1), ("it's $cold", 20, 120, 1))
    hw.Session.create(attrs.evolve(awkward, name="x"), tmp_path / "my plant.hen")
    best = cli("suggest 'my plant.hen' --json").json["candidates"][0]
    assert "complete" in cli(best["command"].removeprefix("henwright ")).out


def test_a_pair_that_crosses_at_the_pinch_end_is_offered_from_its_inlets():
    vapour = hw.Stream("V", h=1, segments=[hw.Segment(95, 95, duty=1200), hw.Segment(95, 40, 4)])
    session = hw.Session.create(problem(("B", 150, 60, 20), vapour, ("feed", 25, 120, 30), ("R", 155, 156, 1500)))
    assert ("V", "feed") in [(c.hot, c.cold) for c in session.suggest().candidates]


def test_a_long_design_leaves_no_sliver_of_rounding():
    state = follow(hw.Session.create(example("aromatics-9s"), only=["energy", "cost"]))
    assert (state.complete, min(unit.load for unit in state.network.units) > 1) == (True, True)
