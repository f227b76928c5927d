"""A sample of each format version, as it was saved, opens whole. Never regenerate one; add the next."""

from pathlib import Path

import henwright as hw
from problems import unit_ends

FORMATS = Path(__file__).parent / "formats"


def test_a_session_in_format_1():
    session = hw.Session.open(FORMATS / "session-1.hen")
    assert len({record.event.tag for record in session.log()}) == 16
    assert [tip.name for tip in session.branches().branches if tip.name] == ["main", "fewer"]
    assert (session.state.complete, unit_ends(session.state, "E1")) == (True, (136, 150, 82, 62, 116.4))
    assert [finding for finding in session.audit().findings if finding.cause != "plugin"] == []


def test_a_problem_in_format_1():
    problem = hw.load_problem(FORMATS / "problem-1.toml")
    assert [(stream.supply, stream.target, stream.heat) for stream in problem.streams] == [
        (150, 60, 900),
        (20, 100, 1300),
    ]
    assert (problem.emat, problem.forbidden, problem.utilities[0].max_load) == (5, (("H", "water"),), 2000)
    assert (problem.costs.cooler.a, problem.costs.years, problem.settings) == (3, 5, {"shells": {"xp": 0.85}})
