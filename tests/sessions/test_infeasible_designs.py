"""Nothing is promised of a design that is infeasible or unfinished: no complete design, and no saving."""

import warnings

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright.views.comparisons import comparison_tables
from problems import COSTS, crossed_design, problem, split_design


def half_made(path=None):
    """E1 takes H from 150 to 70 °C and C from 20 to 60 °C."""
    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 20, 120, 2), costs=COSTS), path)
    session.match("H", "C", 80, hot_in=150, cold_in=20)
    return session


def shifted_to(inlet, path=None):
    """E1 keeps its duty, and C enters it at that temperature."""
    session = half_made(path)
    session.change(stream="C", supply=inlet)
    return session


@pytest.mark.parametrize(("inlet", "cause"), [(75, "the temperatures cross"), (65, "the approach of 5 K")])
@pytest.mark.parametrize("seconds", [0, 1])
def test_no_complete_design_is_promised(inlet, cause, seconds):
    advice = shifted_to(inlet).suggest(seconds=seconds)
    assert (advice.finish, {candidate.finish for candidate in advice.candidates}) == (None, {None})
    assert f"E1 is infeasible: {cause}" in advice.remark
    assert "resize or remove E1" in advice.remark


def test_the_command_line_promises_none_either(cli, tmp_path):
    session = shifted_to(75, tmp_path / "s.hen")
    assert "can be finished" not in cli("suggest s.hen --seconds 1").out
    assert (cli("take s.hen --all").status, len(session.log())) == (2, 3)
    crossed_design(tmp_path / "crossed.hen")
    ran = cli("suggest crossed.hen")
    assert "is complete" not in ran.out
    assert "E1 is infeasible" in ran.err


@pytest.mark.parametrize("objective", ["energy", "cost"])
def test_design_refuses_a_temperature_cross(objective):
    for session in shifted_to(75), crossed_design():
        with pytest.raises(hw.StepRefused, match=r"E1 is infeasible: the temperatures cross.*remove E1"):
            session.design(objective)


def test_design_goes_on_past_a_close_approach_and_says_so_in_the_log():
    session = shifted_to(65)
    with pytest.warns(hw.HenwrightWarning, match="E1 is infeasible: the approach of 5 K"):
        assert session.design(iterations=1).complete
    assert "is infeasible at E1" in session.log()[3].note


def test_an_overloaded_stream_is_the_cause_and_not_the_designer():
    session = half_made()
    session.match("steam", "C")
    session.change(stream="C", target=100)  # C needs 2 × 20 = 40 kW less than is placed on it.
    with pytest.raises(hw.StepRefused, match=r"duty of E1 and E2 on C is 40 kW more.*resize or remove") as refusal:
        session.design()
    assert "designer" not in str(refusal.value)
    session.resize("E2", 80)
    assert session.design(iterations=1).warnings == []


def columns(comparison, which=1):
    table = list(comparison_tables(comparison, "a", "b"))[which]
    return dict(zip(table.headings, zip(*table.rows, strict=True), strict=True))


def test_an_infeasible_design_is_no_saving(cli, tmp_path):
    session = split_design(tmp_path / "s.hen")
    session.branch("fewer")
    session.shift("E6")
    found = cli("compare s.hen main fewer --json").json
    assert found["comparable"] is False
    assert [design["feasible"] for design in found["designs"].values()] == [True, False]
    assert found["analysis"]["units"]["difference"] == -1
    shown = cli("compare s.hen main fewer").out
    assert "B, infeasible" in shown
    assert "B − A" not in shown
    assert f"{session.state.warnings[0].split()[0]} is infeasible" in " ".join(shown.split())
    assert "fewer, infeasible" in cli("branches s.hen").out
    session.relax()
    found = session.compare("main", "fewer")
    assert found.comparable is True
    assert found.warnings == []
    assert columns(found)["B − A"][0] == approx(4)


def test_an_estimate_is_set_only_against_another_estimate():
    session = split_design()
    against_complete, against_estimate = session.compare(8, 1), session.compare(1, 2)
    assert against_complete.comparable is False
    assert against_complete.designs["second"].complete is False
    assert set(columns(against_complete)["B − A, estimated"]) == {None}
    assert columns(against_estimate)["B − A, estimated"][0] == 0


def test_different_problem_data_are_named():
    session = split_design()
    session.change(attrs.evolve(session.problem, name="renamed"))
    assert session.compare(8).comparable
    session.change(stream="steam", price=1)
    found = session.compare(8)
    assert found.comparable is False
    assert len(found.problem_changes) == 1
    assert "different problem data. From A to B, these change: the price of steam from" in found.warnings[0]
    assert "B − A, on different data" in columns(found)


def existing_plant():
    """E1's approach is 5 K, under the limit of 10 K. H2 is cooled by water, and could heat C2 instead."""
    streams = ("H1", 150, 50, 1), ("C1", 45, 95, 2), ("H2", 200, 100, 1), ("C2", 20, 120, 1)
    pairs = ("H1", "C1"), ("H2", "water"), ("steam", "C2")
    units = [{"name": f"E{n}", "hot": hot, "cold": cold, "load": 100} for n, (hot, cold) in enumerate(pairs, start=1)]
    with warnings.catch_warnings(action="ignore"):
        return hw.Session.create(problem(*streams, costs=COSTS), network={"units": units})


def test_on_a_plant_only_a_complete_design_has_a_saving_and_an_inherited_approach_does_not_bar_it():
    session = existing_plant()
    session.remove("E2")
    session.remove("E3")
    assert set(columns(session.compare("today"), 2)["B, unfinished"]) == {None}
    session.suggest(seconds=1).finish.take(session)
    found = session.compare("today")
    assert found.comparable is True
    assert found.designs["second"].inherited == ["E1"]
    assert columns(found, 2)["B"][1] == approx(100 * (100 + 10))  # 100 kW less steam and water, at their prices.
