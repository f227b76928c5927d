"""Splits and mixing. Expected temperatures are heat balances done by hand."""

import pytest
from pytest import approx

import henwright as hw
from problems import example, path, problem, unit_ends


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
    assert state.complete
    assert unit_ends(state, "E3") == (200, 400, 400, 70, 120)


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
    with pytest.raises(hw.StepRefused, match="V/1 is taken 10 kW past its target"):
        session.resize("E1", 60)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fractions": [0.5, 0.6]}, "add up to 1.1, not 1"),
        ({"fractions": [1]}, "two or more"),
        ({"fractions": [1.5, -0.5]}, "positive"),
        ({"cps": [100, 100]}, "add up to 200 kW/K, but the CP of H1 is 250 kW/K"),
        ({}, "either"),
        ({"fractions": [0.5, 0.5], "inlet": 10}, "no unmatched part starting at 10 °C"),
        ({"fractions": [0.5, 0.5], "side": "below", "load": 8000}, "only 7500 kW"),
    ],
)
def test_bad_splits(options, message):
    with pytest.raises(hw.StepRefused, match=message):
        hw.Session.create(example("remaining-problem")).split("H1", **options)
