"""An option for reading a file either does its work, or is named as having none."""

import json

import pytest

import henwright as hw
from henwright.cli import main
from table_files import HEAD, ROWS, text

SITE = """dtmin = 10
forbidden = [["H1", "C2"], ["H1", "C1"]]
streams = [
  { name = "H1", supply = 180, target = 40, cp = 2, zone = "mill" },
  { name = "C2", supply = 20, target = 60, cp = 3, zone = "dryer" },
  { name = "C1", supply = 60, target = 150, cp = 3, zone = "mill", follows = "C2" },
]
periods = [{ name = "all", hours = 8000, streams = { C2 = { cp = 4 }, H1 = { cp = 5, dt_contribution = 20 } } }]
"""


def test_a_zone_is_picked_from_a_problem_file(read):
    problem = read(SITE, "t.toml", zones=["mill"])
    assert [(stream.name, stream.follows) for stream in problem.streams] == [("H1", None), ("C1", None)]
    assert (problem.forbidden, list(problem.periods[0].streams)) == ((("H1", "C1"),), ["H1"])
    with pytest.raises(hw.HenwrightError, match="unknown zone 'mil'; did you mean 'mill'"):
        read(SITE, "t.toml", zones=["mil"])


def test_a_zone_is_picked_from_an_example(capsys):
    whole = hw.load_problem("example:three-zones")
    zone = whole.streams[0].zone
    assert main(["show", "example:three-zones", "--zone", zone, "--json"]) == 0
    shown = [stream["name"] for stream in json.loads(capsys.readouterr().out)["streams"]]
    assert shown == [stream.name for stream in whole.streams if stream.zone == zone]
    assert len(shown) < len(whole.streams)


def test_uniform_drops_the_contributions_of_periods_too(read):
    assert read(SITE, "t.toml", uniform=True).in_period("all").streams[0].dt_contribution is None


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"sheets": ["Streams"]}, "--sheet"),
        ({"columns": {"B": "supply"}}, "--column"),
        ({"periods": True}, "--periods"),
        ({"decimal": ","}, "--decimal"),
        ({"hours": 8000}, "--hours"),
        ({"curve_tolerance": 0.5}, "--curve-tolerance"),
    ],
)
def test_an_option_that_means_nothing_to_a_problem_file_is_named(option, flag):
    with pytest.warns(hw.HenwrightWarning, match=f"{flag} has no effect on this file, because it applies only to"):
        assert hw.load_problem("example:shells", **option) == hw.load_problem("example:shells")


@pytest.mark.parametrize("stated", ['units = { temperature = "C" }', 'written_in = { temperature = "F" }'])
def test_units_do_not_override_those_that_a_problem_file_has(read, stated):
    assert read(f"{stated}\n{SITE}", "t.toml", units=["F"]).streams[0].supply == 180
    assert "--units has no effect" in read.said


def test_options_that_are_used_are_not_named(read):
    rows = [HEAD, *ROWS, [], ["Utility", "Tin", "Tout", "Price ($/MWh)"], ["steam", 250, 249, 30]]
    read(rows, hours=8000, decimal=".", encoding="utf-8", units=["C"], columns={"B": "supply"})
    assert "no effect" not in read.said


def test_an_option_for_the_exchanger_list_is_not_blamed_on_the_problem(tmp_path, capsys):
    streams = '{ name = "H1", supply = 90, target = 80, cp = 1.05 }, '
    streams += '{ name = "C1", supply = 20, target = 30, cp = 1.05 }'
    (tmp_path / "p.toml").write_text(f"dtmin = 10\nstreams = [{streams}]")
    (tmp_path / "n.csv").write_text(text([["Tag", "Hot", "Cold", "Duty (kW)"], ["E1", "H1", "C1", "10,500"]], ";"))
    files = [str(tmp_path / name) for name in ("p.toml", "s.hen", "n.csv")]
    assert main(["new", *files[:2], "--network", files[2], "--decimal", "comma", "--only", "energy"]) == 0
    assert "--decimal" not in capsys.readouterr().err


def test_a_sweep_says_that_it_does_not_use_dtmin(capsys):
    assert main(["supertarget", "example:supertargeting", "--dtmin", "12", "--from", "10", "--to", "15"]) == 0
    assert "--dtmin is not used" in capsys.readouterr().err
