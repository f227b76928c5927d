"""Comparing the designs of two session files."""

from pathlib import Path

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright_core.basics.measures import Measures
from plants import crude, plant
from problems import example


@pytest.fixture
def pair(tmp_path):
    """a.hen has 15,000 kW and then 8,000 kW. b.hen has 4,000 kW on main, and is now at 5,000 kW on "small"."""
    a, b = (hw.Session.create(example("remaining-problem"), tmp_path / name) for name in ("a.hen", "b.hen"))
    a.match("H1", "C2", side="above")
    a.match("H2", "C1", side="above")
    b.match("H1", "C2", 4000, side="above")
    b.branch("small")
    b.resize("E1", 5000)
    return a, b


def duties(found):
    return [[pair[which]["load"] for pair in found["units"] if pair[which]] for which in ("first", "second")]


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("a.hen b.hen", [[15000, 8000], [5000]]),
        ("a.hen 1 b.hen", [[15000], [5000]]),
        ("a.hen b.hen main", [[15000, 8000], [4000]]),
        ("b.hen main a.hen 1", [[4000], [15000]]),
    ],
)
def test_a_design_follows_the_name_of_its_file_and_nothing_is_written(cli, pair, tmp_path, line, expected):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    found = cli(f"compare {line} --json").json
    assert duties(found) == [approx(each) for each in expected]
    assert list(found["files"].values()) == [word for word in line.split() if word.endswith(".hen")]
    assert found["problem_changes"] == []
    assert found["codes"]["warnings"] == ["compare.unfinished"] * 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_columns_are_named_by_file(cli, pair):
    out = words(cli("compare a.hen b.hen main").out)
    for text in "a.hen at step 2; b.hen at main, step 1", "Duty a.hen Duty b.hen", "b.hen − a.hen", "Penalty b.hen":
        assert text in out
    assert "Duty A Duty B" in words(cli("compare a.hen 1").out)
    assert "files" not in cli("compare a.hen 1 --json").json


def test_files_of_one_name_are_told_apart(cli, pair, tmp_path):
    (tmp_path / "old").mkdir()
    pair[1].save(tmp_path / "old" / "a.hen")
    assert cli("compare a.hen old/a.hen --json").json["files"] == {"first": "a.hen", "second": str(Path("old/a.hen"))}
    assert "Duty a.hen A Duty a.hen B" in words(cli("compare a.hen 1 a.hen 2").out)


def test_an_alternative_comes_before_a_file_of_its_name(cli, pair, tmp_path):
    pair[0].save(tmp_path / "small")
    ran = cli("compare b.hen small --json")
    assert duties(ran.json) == [[5000], [5000]]
    assert "write ./small" in ran.err
    assert duties(cli("compare b.hen ./small --json").json) == [[5000], approx([15000, 8000])]
    assert cli("compare a.hen small --json").json["files"] == {"first": "a.hen", "second": "small"}


def test_it_says_how_the_problems_differ_in_the_first_files_units(cli, tmp_path):
    first = attrs.evolve(example("remaining-problem"), written_in=Measures("F"))
    hw.Session.create(first, tmp_path / "a.hen")
    hw.Session.create(example("remaining-problem", dtmin=15), tmp_path / "b.hen")
    out = words(cli("compare a.hen b.hen").out)
    assert "a.hen and b.hen are for different problem data" in out
    assert "ΔTmin from 18 °F to 27 °F" in out
    found = cli("compare a.hen b.hen --json").json
    assert found["comparable"] is False
    assert found["problem_changes"] == ["ΔTmin from 10 K to 15 K"]


def test_unrelated_sessions_can_be_compared_and_only_one_need_have_a_base_case(cli, pair, tmp_path):
    crude(tmp_path / "crude.hen")
    for line in "a.hen crude.hen today", "crude.hen today a.hen":
        out = words(cli(f"compare {line}").out)
        assert "are for different problem data" in out
        assert "a.hen has no base case" in out
        assert "Added area" not in out


def test_savings_against_different_base_cases_are_not_comparable():
    def existing(duty):
        units = [("X", "H", "C", duty), ("heater", "furnace", "C", 1000 - duty), ("cooler", "H", "water", 1000 - duty)]
        return plant([("H", 200, 100, 10), ("C", 50, 150, 10)], units, {"H": ["X", "cooler"], "C": ["X", "heater"]})

    assert existing(600).compare(existing(600)).comparable is True
    found = existing(600).compare(existing(700))
    assert found.comparable is False
    assert [warning.code for warning in found.warnings] == ["compare.different_base_cases"]


def test_from_python_the_other_is_a_session_or_a_path(pair):
    a, b = pair
    assert a.compare(b) == a.compare(b.path) == a.compare(None, other=str(b.path)) == a.compare(2, b)
    assert (a.compare(b, "main").second, a.compare(1, "main", other=b).first) == (1, 1)
    assert a.compare(hw.Session.create(a.problem, only=[])).analysis["area"].second == approx(13452.965 + 9215.189)
    for refused, reason in ((str(b.path),), "give it as a Path"), ((b, b), "only two sessions"):
        with pytest.raises(hw.StepRefused, match=reason):
            a.compare(*refused)
    with pytest.raises(hw.StepRefused, match="a Session or a path, not 3"):
        a.compare(1, other=3)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("a.hen c.hen", "c.hen: there is no such session file"),
        ("a.hen b.hen 9", "b.hen: there is no step 9"),
        ("a.hen smal b.hen", "a.hen: unknown alternative 'smal'"),
        ("a.hen b.hen today", "b.hen: this session has no base case"),
        ("a.hen 0 1 2", "only two designs"),
        ("a.hen b.hen 1 2", "only two designs"),
        ("a.hen b.hen a.hen", "only two designs"),
    ],
)
def test_a_refusal_names_the_file(cli, pair, line, reason):
    ran = cli(f"compare {line}")
    assert ran.status == 2
    assert reason in ran.err
