"""Removing a unit, and changing its load. Expected temperatures are heat balances done by hand."""

import pytest
from pytest import approx

import henwright as hw
from problems import path, problem, split_design, unit_ends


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
    with pytest.raises(hw.StepRefused, match=r"C1 has no more duty available.*duty is 100 kW"):
        session.resize("E1", 110)


def test_a_load_that_breaks_the_approach_is_refused_with_the_largest():
    session = hw.Session.create(problem(("H", 150, 30, 1), ("C", 40, 140, 2)))
    session.match("H", "C", 50, hot_in=150, cold_in=40)
    with pytest.raises(hw.StepRefused, match="in E1") as refusal:
        session.resize("E1", 110)
    assert refusal.value.largest_load == approx(100)
