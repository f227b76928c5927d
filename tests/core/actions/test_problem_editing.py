"""New data under a network. Expected temperatures are heat balances done by hand."""

import attrs
import pytest

import henwright as hw
from problems import path, split_design, unit_ends


def test_a_larger_dtmin_names_the_units_that_no_longer_hold_and_keeps_them():
    session = split_design()
    state = session.change(dtmin=25)
    assert [unit.name for unit in state.network.units if unit.fault] == ["E1", "E4", "E5"]
    assert "E1 is infeasible: the approach of 20 K is below the minimum of 25 K" in state.warnings[0]
    # The pinch stays at H2's supply. Above 65 °C the cold streams need 150 + 105, and H1 has 120.
    assert state.analysis["hot_utility"].target == 135
    assert session.undo() == session.status(at=8)


def test_a_hotter_supply_leaves_the_units_at_their_temperatures():
    session = split_design()
    state = session.change(stream="H1", supply=160)
    assert path(state, "H1")[0] == {"unmatched": 20}
    assert unit_ends(state, "E1") == (120, 150, 90, 70, 118)


def test_units_that_take_more_than_a_shrunken_stream_has_are_flagged_until_mended():
    session = split_design()
    state = session.change(stream="H1", target=70)
    assert not state.complete
    assert len(state.network.units) == 7
    assert state.warnings == [
        "E7 is infeasible: H1 is taken 20 kW past its target temperature.",
        "The duty of E1, E6 and E7 on H1 is 20 kW more than the stream's duty.",
    ]
    assert not session.audit().ok
    assert session.resize("E7", 20).complete
    assert session.state.warnings == []


def test_a_new_problem_cannot_drop_a_stream_that_has_units():
    session = split_design()
    with pytest.raises(hw.StepRefused, match=r"no hot stream H1, .* First remove E1, E6 and E7"):
        session.change(attrs.evolve(session.problem, streams=session.problem.streams[1:]))
    state = session.change(attrs.evolve(session.problem, forbidden=[("H2", "C2")]))
    assert state.warnings[0] == "E4 is infeasible: the match of H2 with C2 is forbidden."
