"""Branches of the history."""

import pytest
from pytest import approx

import henwright as hw
from problems import example, split_design


def tips(session):
    return [(tip.name, tip.step, tip.current) for tip in session.branches().branches]


def test_a_branch_follows_its_steps_and_main_stays():
    session = split_design()
    main = session.state
    session.branch("fewer")
    session.shift("E6")
    fewer = session.relax()
    assert (session.switch("main"), session.switch("fewer")) == (main, fewer)
    assert tips(session) == [("main", 8, False), ("fewer", 11, True)]
    assert len(session.undo().warnings) == 1


def test_undoing_past_a_name_leaves_it_as_a_bookmark():
    session = split_design()
    session.branch("finished")
    session.switch("main")
    assert session.undo().branch == "main"
    assert tips(session) == [("main", 7, True), ("finished", 8, False)]
    assert session.redo().branch == "main"


def test_work_that_was_undone_and_built_over_stays_reachable(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    first = session.match("H1", "C1", side="above", hot_in=140)
    session.undo()
    session.match("H1", "C2", side="above")
    session = hw.Session.open(tmp_path / "s.hen")
    assert tips(session) == [("main", 3, True), (None, 1, False)]
    assert session.switch(1) == first == session.branch("again", at=1)
    session.branch("again", delete=True)
    assert tips(session) == [("main", 3, False), (None, 1, True)]


def test_compare_goes_unit_by_unit_and_target_by_target(cli, tmp_path):
    session = split_design(tmp_path / "s.hen")
    session.branch("fewer")
    session.shift("E6")
    session.relax()
    found = cli("compare s.hen main fewer --json").json
    changes = {pair["first"]["name"]: pair["change"] for pair in found["units"]}
    assert [changes[f"E{n}"] for n in range(1, 8)] == [
        "changed",
        "changed",
        "same",
        "same",
        "changed",
        "removed",
        "changed",
    ]
    assert (found["analysis"]["hot_utility"]["difference"], found["analysis"]["units"]["difference"]) == approx((4, -1))
    assert [pair.change for pair in session.compare(0, 1).units] == ["added"]
    assert "you are here" in cli("branches s.hen").out


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda s: s.branch("main"), "already an alternative"),
        (lambda s: s.branch("12"), "would be read as a step"),
        (lambda s: s.switch("mian"), "did you mean 'main'"),
        (lambda s: s.switch(99), "no step 99"),
        (lambda s: s.compare(-1), "no step -1"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(hw.StepRefused, match=message):
        action(split_design())
