"""The remaining problem table of Mohanty's worked example, from Python and from the command line."""

from pytest import approx

import henwright as hw
from problems import example

# hot, cold, side, pin; then load, unit area, and the side's remaining area and penalty in percent.
# The first remaining area is (7000 ln 1.6 / 6 + 6000 ln 4 / 48 + 2000 ln(83/80) / 3) / 0.075 = 9948.89348.
STEPS = [
    ("H1", "C1", "above", 140, 10000, 4444.444, 9948.893, "6.99"),
    ("H1", "C2", "above", None, 15000, 9241.962, 4269.437, "0.434"),
    ("H2", "C1", "above", None, 8000, 3906.351, 363.086, "0.434"),
    ("steam", "C1", "above", None, 2000, 363.086, 0, "0.434"),
    ("H1", "C1", "below", None, 7500, 10000, 1628.961, "26.19"),
    ("H2", "water", "below", None, 4000, 1628.961, 0, "26.19"),
]


def walk(match, undo):
    for hot, cold, side, pin, load, area, remaining, penalty in STEPS:
        state = match(hot, cold, side, pin)
        unit, region = state["network"]["units"][-1], state["analysis"]["area"]["regions"][side == "below"]
        assert (unit["load"], unit["area"], region["remaining"]) == approx((load, area, remaining), abs=5e-4)
        assert f"{region['penalty_percent']:.{len(penalty.split('.')[1])}f}" == penalty
        assert state["analysis"]["hot_utility"]["penalty"] == 0
        if pin:
            assert undo()["network"]["units"] == []
    area = state["analysis"]["area"]
    assert state["complete"] is True
    assert len(state["network"]["units"]) == 5
    assert state["step"] == 7
    assert (area["projected"], round(area["penalty_percent"], 2)) == (approx(25140.361, abs=5e-4), 10.91)
    return state


def test_from_python(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    last = walk(
        lambda h, c, side, pin: session.match(h, c, side=side, hot_in=pin).to_dict(), lambda: session.undo().to_dict()
    )
    reopened = hw.Session.open(tmp_path / "s.hen")
    assert reopened.state == session.state
    assert reopened.state.to_dict() == last
    assert [state.analysis for state in reopened.replay()] == [record.analysis for record in session.log()]


def test_from_the_command_line(cli):
    def match(hot, cold, side, pin):
        return cli(f"match s.hen {hot} {cold} --side {side} --json" + (f" --hot-in {pin}" if pin else "")).json

    assert cli("new example:remaining-problem s.hen").status == 0
    last = walk(match, lambda: cli("undo s.hen --json").json)
    assert cli("status s.hen --json").json == last == cli("replay s.hen --json").json["steps"][-1]
    first = cli("status s.hen --at 1 --json").json["analysis"]["area"]
    expected = {"target": 22668.154, "placed": 4444.444, "remaining": 19164.083, "projected": 23608.527}
    expected |= {"penalty": 940.373, "penalty_percent": 4.148}
    assert {key: first[key] for key in expected} == approx(expected, abs=5e-4)


def test_the_demo_shows_it(cli):
    ran = cli("demo kept.hen")
    assert [figure for figure in ("6.99%", "0.43%", "26.19%", "25,140.4") if figure not in ran.out] == []
    assert cli("status kept.hen --json").json["complete"]
