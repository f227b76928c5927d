"""What every command shares: help, exit status, JSON and plain text."""

import os
import re
import shlex
import subprocess
import sys
import warnings

import attrs
import pytest
from pytest import approx

import henwright as hw
from henwright.cli import options
from henwright.cli.command_groups import GROUPS
from henwright.cli.parser import build_parser
from henwright.cli.ticker import ticker
from henwright_core.basics.measures import Measures
from henwright_sessions.log import journal
from interface import command_parsers
from problems import example, problem

COMMANDS = command_parsers()


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse(cli, name):
    ran = cli(f"{name} --help")
    examples = re.findall(r"^  henwright (.*)", ran.out, re.MULTILINE)
    assert ran.status == 0
    assert name in [shlex.split(line)[0] for line in examples]
    for line in examples:
        assert build_parser().parse_args(shlex.split(line)).run


def test_the_help_lists_each_command_once_under_its_task_in_80_columns(cli):
    out = cli("--help").out
    listed = re.findall(r"^  ([a-z]+)  +\S", out, re.MULTILINE)
    assert listed == [name for group in GROUPS.values() for name in group]
    assert sorted(listed) == sorted(COMMANDS)
    assert re.findall(r"^(\S.*):$", out, re.MULTILINE)[0].startswith("Start here")
    assert listed[:3] == ["demo", "targets", "new"]
    assert max(map(len, out.splitlines())) < 80
    assert cli("").out == out


def test_targets_json_has_the_documented_shape(cli):
    found = cli("targets example:remaining-problem --json").json
    assert list(found) == ["energy", "units", "shells", "area", "cost"]
    assert found["energy"]["pinches"] == [{"shifted": 75, "hot": 80, "cold": 70}]
    assert found["area"]["regions"] == approx([13452.965, 9215.189])
    assert list(found["cost"]) == ["unavailable", "codes"]
    assert list(cli("targets example:shells --only energy,area --dtmin 20 --json").json) == ["energy", "area"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("targets nowhere.toml", "nowhere.toml: there is no such file"),
        ("targets .", "cannot be read"),
        ("targets example:shell", "did you mean 'shells'?"),
        ("targets example:shells --only aera", "did you mean 'area'?"),
        ("targets example:shells --dtmin -1", "dtmin must be zero or more"),
        ("targets example:shells --dtmin nan", "finite"),
        ("targts", "did you mean 'targets'?"),
        ("match s.hen H1", "required: COLD"),
        ("match s.hen H1 C1 --load lots", "not a number in kW"),
        ("match s.hen H2 C1 --side below", "cross"),
        ("undo s.hen", "nothing to undo"),
        ("redo s.hen", "nothing to redo"),
        ("status s.hen --at 4", "no step 4"),
        ("status other.hen", "no such session file"),
        ("new example:shells s.hen", "will not overwrite"),
        ("adopt s.hen heat_pump --set note=3", "'note' cannot be given with --set"),
        ("adopt s.hen heat_pump --set heat_pump.method=3", "'method' cannot be given with --set"),
        ("targets example:heat-pump --set heat_pump.self=3", "'self' cannot be given with --set"),
        ("--json targts", "did you mean 'targets'?"),
        ("switch s.hen mian", "unknown alternative 'mian'; did you mean 'main'?"),
        ("new example:shells no/such/folder.hen", "cannot be written"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(cli, tmp_path, line, message):
    cli("new example:remaining-problem s.hen")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    ran = cli(line)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_users_text_stays_text_and_columns_line_up(cli, tmp_path):
    names = ["[bold]\x1b[31m", "Kühler 冷却"]
    hw.Session.create(problem((names[0], 90, 50, 1), (names[1], 20, 60, 2)), tmp_path / "s.hen")
    out = cli(["match", "s.hen", *names, "--load", "10", "--note", "two\nlines", "--full"]).out + cli("log s.hen").out
    assert "\x1b" not in out
    assert r"[bold]\x1b[31m  hot" in out
    assert "Kühler 冷却     cold" in out
    assert r"two\nlines" in out


def test_output_survives_a_terminal_without_unicode():
    command = [sys.executable, "-m", "henwright", "targets", "example:shells"]
    ran = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}, check=True)
    assert b"Area (m2)" in ran.stdout


def test_plugins_lists_the_methods_with_their_versions(cli):
    methods = cli("plugins --json").json["methods"]
    assert {"energy", "units", "shells", "area", "cost"} <= {m["name"] for m in methods if m["version"]}
    assert "Bath" in cli("plugins").out


def test_a_printed_example_is_a_problem_file(cli, tmp_path):
    assert "shells" in cli("examples").out
    (tmp_path / "mine.toml").write_text(cli("examples shells").out)
    assert "7,410" in cli("targets mine.toml").out


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("design s.hen new.hen --objective cots", "did you mean 'cost'"),
        ("design example:threshold new.hen --jobs 0 --dask local", "jobs must be"),
        ("design s.hen new.hen --dtmin 30", "--dtmin applies when a problem is read"),
        ("plot s.hen grid -o new.svg --h 1", "--h applies when a problem is read"),
        ("design example:threshold", "Add a name for that file, such as threshold.hen"),
        ("design missing.hen", "missing.hen"),
    ],
)
def test_a_refused_design_or_plot_leaves_no_file(cli, tmp_path, line, reason):
    cli("new example:threshold s.hen")
    ran = cli(line)
    assert ran.status == 2
    assert reason.lower() in ran.err.lower()
    assert [file.name for file in tmp_path.iterdir()] == ["s.hen"]


def test_a_session_finished_into_a_new_file_stays_as_it_was(cli, tmp_path):
    cli("new example:remaining-problem s.hen")
    cli("match s.hen H1 C2 --side above")
    before = (tmp_path / "s.hen").read_bytes()
    assert cli("design s.hen new.hen --iterations 2 --json").json["complete"]
    assert (tmp_path / "s.hen").read_bytes() == before
    assert (tmp_path / "new.hen").read_bytes().startswith(before)
    assert hw.audit(tmp_path / "new.hen").ok
    assert hw.Session.open(tmp_path / "new.hen").state.complete


@pytest.mark.parametrize("figure", ["--seconds 60", "--min-load 5"])
def test_a_figure_with_no_unit_is_not_taken_for_an_option_of_reading(cli, figure):
    cli("new example:remaining-problem s.hen")
    assert cli(f"design s.hen {figure} --iterations 1 --json").json["complete"] is True


US = Measures("F", "MMBtu/h", "ft2")
FIGURE = hw.Message("test.figure", "'Steam 250 °C' is at {at:°C}", at=100.0)
IN_US, IN_SI = "'Steam 250 °C' is at 212 °F", "'Steam 250 °C' is at 100 °C"


@pytest.fixture
def in_us_units(tmp_path):
    made = attrs.evolve(example("remaining-problem"), written_in=US)
    hw.save_problem(made, tmp_path / "p.toml")
    return hw.Session.create(made, tmp_path / "s.hen")


@pytest.mark.parametrize(("flag", "expected"), [("", IN_US), ("--standard-units", IN_SI)])
def test_what_is_said_while_a_problem_is_read_waits_for_its_units(cli, in_us_units, monkeypatch, flag, expected):
    def load(*arguments, **keywords):
        warnings.warn(FIGURE, hw.HenwrightWarning, stacklevel=1)
        hw.reading.sources.get()(FIGURE)
        return hw.load_problem(*arguments, **keywords)

    monkeypatch.setattr(options, "load_problem", load)
    assert cli(f"targets p.toml {flag}").err == f"warning: {expected}\nnote: {expected}\n"
    first, *_, last = cli(f"targets missing.toml {flag}").err.splitlines()
    assert (first, last[:6]) == (f"warning: {IN_SI}", "error:")


def test_an_error_in_creating_or_opening_a_session_is_in_its_units(cli, in_us_units, monkeypatch):
    def refuse(*arguments, **keywords):
        raise hw.StepRefused(FIGURE)

    in_us_units.match("H1", "C2", side="above")
    advance = journal.advance
    monkeypatch.setattr(journal, "advance", lambda cursors, event: refuse() if cursors else advance(cursors, event))
    assert f"error: s.hen, line 2: {IN_US}." in cli("status s.hen").err
    assert f"warning: s.hen, line 2: {IN_US}." in cli("recover s.hen saved.hen").err
    assert IN_US in " ".join(cli("audit s.hen").out.split())
    monkeypatch.setattr(hw.Session, "create", refuse)
    assert cli("new p.toml new.hen").err == f"error: {IN_US}\n"
    assert cli("new example:shells new.hen").err == f"error: {IN_SI}\n"


def test_progress_is_in_the_problems_units(cli, in_us_units):
    cli("status s.hen")
    ticker.say(FIGURE)
    assert ticker.line().endswith(f" s  {IN_US}")


def test_a_negative_figure_may_have_a_unit():
    assert build_parser("match").parse_args(["match", "s.hen", "H1", "C1", "--cold-out", "-58F"]).cold_out == -50


def test_the_calculation_details_are_those_of_the_step_that_is_asked_for(cli):
    cli("new example:remaining-problem s.hen")
    cli("match s.hen H1 C2 --side above")
    cli("match s.hen H2 C1 --side above")
    found = cli("status s.hen --at 1 --working --json").json
    assert found["step"] == 1
    assert found["working"] != cli("status s.hen --working --json").json["working"]
    assert "working" not in cli("status s.hen --json").json
    assert "problem table" in cli("status s.hen --at 1 --working").out.lower()
