"""A sample of each format version, as it was saved, opens whole. Never regenerate one; add the next."""

from pathlib import Path

import pytest

import henwright as hw
from problems import unit_ends

FORMATS = Path(__file__).parent / "formats"


def test_a_session_in_format_1():
    session = hw.Session.open(FORMATS / "session-1.hen")
    assert len({record.event.tag for record in session.log()}) == 16
    assert [tip.name for tip in session.branches().branches if tip.name] == ["main", "fewer"]
    assert session.state.complete
    assert unit_ends(session.state, "E1") == (136, 150, 82, 62, 116.4)
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []


def test_a_problem_in_format_1():
    problem = hw.load_problem(FORMATS / "problem-1.toml")
    assert [(stream.supply, stream.target, stream.heat) for stream in problem.streams] == [
        (150, 60, 900),
        (20, 100, 1300),
    ]
    assert problem.emat == 5
    assert problem.forbidden == (("H", "water"),)
    assert problem.utilities[0].max_load == 2000
    assert problem.costs.cooler.a == 3
    assert problem.costs.years == 5
    assert problem.settings == {"shells": {"xp": 0.85}}


def test_a_session_in_format_2():
    session = hw.Session.open(FORMATS / "session-2.hen")
    assert {record.to_dict()["format"] for record in session.log()} == {1, 2}
    unit, found = session.state.network.unit("X"), session.state.retrofit
    assert unit.load == 700
    assert unit.installed_area == 12
    assert unit.installed_shells == 1
    assert found.saving == pytest.approx(63000)
    assert [item.kind for item in found.work[:2]] == ["new", "split"]
    assert found.adjustments[0].given == 903
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []


def test_a_problem_in_format_2():
    problem = hw.load_problem(FORMATS / "problem-2.toml")
    assert problem.streams[2].follows == "raw"
    assert problem.costs.retrofit == hw.RetrofitCosts(hw.CostLaw(300, 50), 700, 400)


def test_a_plant_taken_over_in_format_1_has_just_the_area_that_it_needs():
    session = hw.Session.open(FORMATS / "session-1.hen")
    today = session.status(session.compare("today").first)
    assert [unit.added_area for unit in today.network.units] == [0] * len(today.network.units)
    assert (today.retrofit.investment, today.retrofit.saving) == (0, 0)


def test_a_session_in_format_4():
    session = hw.Session.open(FORMATS / "session-4.hen")
    assert [(record.to_dict()["format"], record.origin) for record in session.log()[-2:]] == [(1, "hand"), (4, "hand")]
    assert [(tip.name, tip.step) for tip in session.branches().branches] == [("main", 2), ("trial", 1)]
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []


def test_a_session_in_format_5():
    session = hw.Session.open(FORMATS / "session-5.hen")
    assert [record.to_dict()["format"] for record in session.log()[6:]] == [5] * 6
    # H gives its 1,900 kW to X, W and M, which leaves 1,100 of the cold streams' 3,000 kW for the furnace.
    assert session.state.network.unit("F").load == pytest.approx(1100)
    assert session.state.retrofit.saving == pytest.approx(1900 * 200 + 800 * 10 - 1100 * 150)
    assert session.state.retrofit.adjustments[0].reason == "not given: calculated from the stream's heat balance"
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []


@pytest.mark.parametrize("sample", sorted(FORMATS.glob("*.hen")), ids=lambda path: path.stem)
def test_a_sample_can_be_carried_on_and_its_lines_stay_as_they_are(sample, tmp_path):
    (path := tmp_path / sample.name).write_bytes(sample.read_bytes())
    session = hw.Session.open(path)
    before = session.state
    session.branch("carried on")
    changed = session.change(dtmin=before.problem.dtmin / 2)
    assert session.undo() == before
    assert session.redo() == changed
    assert hw.Session.open(path).state == changed
    assert path.read_bytes().startswith(sample.read_bytes())


def test_a_record_that_was_saved_without_an_origin_has_none():
    assert {record.to_dict()["origin"] for record in hw.Session.open(FORMATS / "session-1.hen").log()} == {None}


@pytest.mark.parametrize("name", ["problem-3.toml", "session-3.hen"])
def test_format_3(name):
    if name.endswith(".hen"):
        session = hw.Session.open(FORMATS / name)
        problem = session.problem
        assert session.log()[0].to_dict()["format"] == 3
        assert session.state.complete
        assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []
    else:
        problem = hw.load_problem(FORMATS / name)
    (flue, hot, _), (fire, steam, _) = problem.streams, problem.utilities
    assert flue.soft
    assert hot.zone == "A"
    assert hot.start == 1
    assert hot.end == 5
    assert problem.cycle == 8
    assert problem.within_zones
    assert fire.efficiency == 0.8
    assert fire.cost == hw.CostLaw(5000, 100, 0.7)
    assert steam.latent_heat == 2014
    assert problem.in_period("low").stream("H").heat == 630
    assert problem.charges[0].cost == 1200
    assert problem.costs.currency == "€"


def test_the_units_of_prices_in_format_5():
    session, saved = hw.Session.open(FORMATS / "session-5-prices.hen"), hw.load_problem(FORMATS / "problem-5.toml")
    assert [record.to_dict()["format"] for record in session.log()] == [5, 5]
    assert session.status(0).problem == saved
    units = saved.written_in
    assert (units.price, units.hours, units.currency) == ("MMBtu", 8000, "$")
    assert units.prices == {"W": "MWh", "S in b": "MWh"}
    assert session.problem.written_in.prices["S"] == "GJ"
    assert [utility.price for utility in session.problem.utilities] == pytest.approx([7.25 * 8000 * 0.0036, 2 * 8])
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []
