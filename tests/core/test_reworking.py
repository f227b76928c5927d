"""Splits, mixing, removal, new loads and new data. Expected temperatures are heat balances done by hand."""

import attrs
import pytest
from pytest import approx

import henwright as hw
from problems import example, problem, split_design, unit_ends


def path(state, stream):
    return state.to_dict()["network"]["paths"][stream]


@pytest.fixture
def forked():
    """C is split in half, and one branch takes 120 kW from A: it leaves at 80 °C."""
    session = hw.Session.create(problem(("A", 200, 80, 1), ("B", 150, 70, 1), ("C", 20, 120, 4)))
    session.split("C", [0.5, 0.5])
    session.match("A", "C/1")
    return session


def test_a_split_costs_a_unit_and_no_energy_or_area():
    state = hw.Session.create(example("needs-a-split")).split("C1", [0.4, 0.6], side="below")
    assert [state.analysis[name].penalty for name in ("hot_utility", "area", "units")] == [0, 0, 1]
    branches = [{"fraction": 0.4, "path": [{"unmatched": 50}]}, {"fraction": 0.6, "path": [{"unmatched": 75}]}]
    assert path(state, "C1") == [{"split": branches}, {"unmatched": 137.5}]


def test_branches_mix_from_different_temperatures(forked):
    assert unit_ends(forked.match("B", "C/2"), "E2") == (80, 150, 70, 20, 60)
    assert path(forked.mix("C"), "C")[1] == {"unmatched": 200}
    state = forked.match("steam", "C")
    assert (state.complete, unit_ends(state, "E3")) == (True, (200, 400, 400, 70, 120))


def test_a_branch_with_no_unit_becomes_a_bypass(forked):
    state = forked.mix("C")
    assert path(state, "C")[0]["split"][1] == {"fraction": 0.5, "path": []}
    assert state.remaining.stream("C").supply == approx(50)


def test_mixing_a_split_with_no_units_takes_it_away(forked):
    forked.remove("E1")
    assert forked.mix("C") == forked.status(at=0)


def test_new_fractions_keep_the_loads(forked):
    state = forked.resplit("C", cps=[1, 3])
    assert unit_ends(state, "E1") == (120, 200, 80, 20, 140)
    assert path(state, "C")[0]["split"][1]["path"] == [{"unmatched": approx(280)}]
    with pytest.raises(hw.StepRefused, match="in E1, the temperatures cross"):
        forked.resplit("C", [0.1, 0.9])


def test_a_branch_can_be_split_again(forked):
    forked.split("C/2", [0.25, 0.75])
    assert unit_ends(forked.match("B", "C/2/2", 60), "E2") == (60, 130, 70, 20, 60)


def test_each_side_of_the_pinch_has_its_own_branch_one():
    session = hw.Session.create(example("remaining-problem"))
    session.split("C1", [0.5, 0.5], side="above")
    session.split("C1", [0.4, 0.6], side="below")
    assert unit_ends(session.match("H2", "C1/1", side="below"), "E1") == (3000, 80, 50, 40, 70)
    assert unit_ends(session.match("H2", "C1/1", side="above"), "E2") == (5000, 130, 80, 70, 110)
    with pytest.raises(hw.StepRefused, match="say which split"):
        session.mix("C1")
    assert path(session.mix("C1", side="above"), "C1")[-1] == {"unmatched": 5000}


def test_a_branch_cannot_condense_more_than_it_holds():
    session = hw.Session.create(problem(hw.Stream("V", 150, 150, duty=100, kind="hot"), ("C", 20, 120, 1)))
    session.split("V", [0.5, 0.5])
    session.match("V/1", "C")
    with pytest.raises(hw.StepRefused, match="V/1 10 kW past its target"):
        session.resize("E1", 60)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fractions": [0.5, 0.6]}, "add up to 1.1, not 1"),
        ({"fractions": [1]}, "two or more"),
        ({"fractions": [1.5, -0.5]}, "positive"),
        ({"cps": [100, 100]}, "add up to 200, not the 250 kW/K of H1"),
        ({}, "either"),
        ({"fractions": [0.5, 0.5], "inlet": 10}, "nothing unmatched from 10 °C"),
        ({"fractions": [0.5, 0.5], "side": "below", "load": 8000}, "only 7500 kW"),
    ],
)
def test_bad_splits(options, message):
    with pytest.raises(hw.StepRefused, match=message):
        hw.Session.create(example("remaining-problem")).split("H1", **options)


def test_removing_an_early_unit_leaves_the_rest_where_they_were():
    session = split_design()
    before = session.state.network.units
    state = session.remove("E1")
    assert state.network.units == before[1:]
    assert path(state, "C1") == ["E6", "E5", {"unmatched": 120}, "E2"]


def test_a_smaller_load_keeps_the_pinch_end_and_a_larger_one_takes_the_gap():
    session = split_design()
    assert unit_ends(session.resize("E1", 100), "E1") == (100, 140, 90, 70, 110)
    assert unit_ends(session.resize("E2", 37.5), "E2") == (37.5, 180, 180, 110, 125)
    with pytest.raises(hw.StepRefused, match=r"C1 has only 0 kW more.*works is 100 kW"):
        session.resize("E1", 110)


def test_a_load_that_breaks_the_approach_is_refused_with_the_largest():
    session = hw.Session.create(problem(("H", 150, 30, 1), ("C", 40, 140, 2)))
    session.match("H", "C", 50, hot_in=150, cold_in=40)
    with pytest.raises(hw.StepRefused, match="in E1") as refusal:
        session.resize("E1", 110)
    assert refusal.value.largest_load == approx(100)


def test_a_larger_dtmin_names_the_units_that_no_longer_hold_and_keeps_them():
    session = split_design()
    state = session.change(dtmin=25)
    assert [unit.name for unit in state.network.units if unit.fault] == ["E1", "E4", "E5"]
    assert "E1 does not hold: the approach is 20 K, under the limit of 25 K" in state.warnings[0]
    # The pinch stays at H2's supply. Above 65 °C the cold streams need 150 + 105, and H1 has 120.
    assert state.analysis["hot_utility"].target == 135
    assert session.undo() == session.status(at=8)


def test_a_hotter_supply_leaves_the_units_at_their_temperatures():
    session = split_design()
    state = session.change(stream="H1", supply=160)
    assert (path(state, "H1")[0], unit_ends(state, "E1")) == ({"unmatched": 20}, (120, 150, 90, 70, 118))


def test_units_that_take_more_than_a_shrunken_stream_has_are_flagged_until_mended():
    session = split_design()
    state = session.change(stream="H1", target=70)
    assert (state.complete, len(state.network.units)) == (False, 7)
    assert state.warnings == [
        "E7 does not hold: it takes H1 20 kW past its target.",
        "The units on H1 take 20 kW more than it has.",
    ]
    assert not session.audit().ok
    assert (session.resize("E7", 20).complete, session.state.warnings) == (True, [])


def test_a_new_problem_cannot_drop_a_stream_that_has_units():
    session = split_design()
    with pytest.raises(hw.StepRefused, match="no hot H1: first remove E1, E6 and E7"):
        session.change(attrs.evolve(session.problem, streams=session.problem.streams[1:]))
    state = session.change(attrs.evolve(session.problem, forbidden=[("H2", "C2")]))
    assert state.warnings[0] == "E4 does not hold: the match of H2 with C2 is forbidden."
