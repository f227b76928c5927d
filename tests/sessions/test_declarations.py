"""An action is declared once, and its method, command, route and suggested command follow from that."""

import copy
import inspect
import pickle
import shlex
import typing
from typing import Annotated
from unittest import mock

import attrs
import pytest

import henwright as hw
from henwright.cli import actions as commands
from henwright.cli.parser import build_parser
from henwright.workbench.folder import Folder
from henwright.workbench.routes import Bench
from henwright_core.actions.resizing import resolve_resize
from henwright_core.basics.measures import Measures
from henwright_sessions.actions.shared_parameters import Note
from henwright_sessions.declarations.action import ACTIONS, action, log_of
from henwright_sessions.declarations.command_lines import command_for
from henwright_sessions.declarations.parameters import figure, positional
from problems import example, problem


def trim(
    log,
    unit: Annotated[str, positional("UNIT", "its name")],
    *,
    by_duty: Annotated[float, figure("kW", "how much less")] = 100,
    note: Note = None,
):
    """Take some duty off an exchanger.

    examples:
      henwright trim plant.hen E1 --by-duty 50
    """
    network = log.network
    return log.commit(lambda: [resolve_resize(network, log.curves, unit, network.unit(unit).load - by_duty)], note)


@pytest.fixture
def session(tmp_path, monkeypatch):
    """With one exchanger of 5,000 kW, and with `trim` declared."""
    monkeypatch.setitem(ACTIONS, "trim", None)  # So that it is taken out again afterwards.
    monkeypatch.setattr(hw.Session, "trim", action("step")(trim), raising=False)
    monkeypatch.setattr(commands, "ACTION_NAMES", [*commands.ACTION_NAMES, "trim"])
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen")
    session.match("H1", "C2", 5000, side="above")
    return session


def duty_in(session):
    return session.status().network.unit("E1").load


def test_a_declared_action_is_a_method_with_a_plain_signature_and_help(session):
    session.trim("E1", note="a first try")
    assert duty_in(session) == 4900
    assert session.log()[-1].note == "a first try"
    assert str(inspect.signature(session.trim)) == "(unit: str, *, by_duty: float = 100, note: str | None = None)"
    assert "by_duty: how much less" in session.trim.__doc__


def test_a_declared_action_is_a_command_that_takes_other_units(session, cli):
    assert cli("trim s.hen E1 --by-duty 0.25MW").status == 0
    assert duty_in(session) == 4750
    assert "--by-duty KW" in cli("trim --help").out
    assert "Other commands:\n  trim         take some duty off an exchanger\n" in cli("--help").out


def test_a_declared_action_is_a_route_that_can_be_previewed(session, tmp_path):
    bench, arguments = Bench(Folder(tmp_path), None), {"unit": "E1", "by_duty": 500}
    assert bench.preview("s.hen", "trim", arguments)["text"].startswith("Set the duty of E1 to 4,500 kW")
    assert duty_in(session) == 5000
    bench.act("s.hen", session.head, "trim", arguments)
    assert duty_in(session) == 4500


def test_a_declared_action_can_be_suggested_and_then_undone_and_audited(session, cli):
    command = command_for("trim", {"unit": "E1", "by_duty": 300.0}, session.path)
    assert shlex.split(command) == ["henwright", "trim", str(session.path), "E1", "--by-duty", "300"]
    cli(command.removeprefix("henwright "))
    assert duty_in(session) == 4700
    assert session.undo().network.unit("E1").load == 5000
    assert session.audit().ok


def test_every_declared_action_is_a_method_of_the_session():
    for name, declared in ACTIONS.items():
        assert inspect.unwrap(getattr(hw.Session, name)) is declared.run


def test_the_methods_are_ordinary_functions_that_can_be_mocked_and_pickled(session):
    with mock.patch.object(hw.Session, "undo", autospec=True) as undo:
        session.undo(note="why")
    undo.assert_called_once_with(session, note="why")
    assert pickle.loads(pickle.dumps(hw.Session.match)) is hw.Session.match
    assert typing.get_type_hints(hw.Session.resize)["load"] is float


def test_a_copy_of_a_session_has_its_own_author(session):
    session.author, other = "process", copy.copy(session)
    other.author = "projects"
    session.trim("E1")
    other.trim("E1")
    assert [record.author for record in session.log()[-2:]] == ["process", "projects"]


def test_the_last_loop_or_path_that_is_typed_counts_and_lists_of_names_add_up():
    assert build_parser().parse_args(["relax", "s.hen", "--path", "A,B", "--path", "C,D"]).path == ["C", "D"]
    assert build_parser().parse_args(["optimise", "s.hen", "--keep", "A,B", "--keep", "C"]).keep == ["A", "B", "C"]


def test_a_parameter_with_no_declaration_is_named():
    with pytest.raises(TypeError, match="the parameter unit of the action bare is not declared"):
        action("step", "bare")(lambda log, unit: None)


def test_a_preview_gives_the_state_of_the_step_and_records_nothing(session):
    before = session.path.read_bytes()
    previewed = log_of(session).preview(lambda log: trim(log, "E1"))
    assert session.path.read_bytes() == before
    assert duty_in(session) == 5000
    assert previewed == (taken := session.trim("E1"))
    assert previewed.summary == session.log()[-1].event.proposal()
    assert taken.summary == session.log()[-1].event.describe()


def test_a_commit_records_all_of_its_events_or_none(session):
    log, before = log_of(session), session.path.read_bytes()

    def one_good_and_one_refused():
        return [resolve_resize(log.network, log.curves, "E1", 4000), resolve_resize(log.network, log.curves, "E9", 1)]

    with pytest.raises(hw.StepRefused, match="E9"):
        log.commit(one_good_and_one_refused, None)
    assert session.path.read_bytes() == before


def test_a_commit_that_expects_an_earlier_head_is_refused(session):
    stale = log_of(session).expecting(session.head)
    hw.Session.open(session.path).trim("E1")
    with pytest.raises(hw.HenwrightError, match="the session has changed"):
        trim(stale, "E1")
    assert duty_in(session) == 4900


def test_a_suggested_command_carries_the_problems_units():
    # 2 MMBtu/h is 586.142 kW, and -40 °C is -40 °F.
    arguments = {"hot": "hot oil", "cold": "C1", "load": 586.1421403444444, "cold_out": -40.0}
    start = "henwright match SESSION 'hot oil' C1"
    assert command_for("match", arguments, None, Measures("F", "MMBtu/h")) == f"{start} --load 2MMBtu/h --cold-out=-40F"
    for measures in None, Measures():
        assert command_for("match", arguments, None, measures) == f"{start} --load 586.1421403444444 --cold-out -40"


@pytest.mark.parametrize("measures", [Measures("F", "MMBtu/h"), Measures("K", "MW"), Measures("C", "kcal/h")], ids=repr)
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("match", {"hot": "H 1", "cold": "C1", "load": 1000 / 3, "cold_out": -100 / 3}),
        ("match", {"hot": "H 1", "cold": "C1", "load": 1e-3 / 7, "hot_at": 100 / 7}),
        (
            "split",
            {
                "stream": "C1",
                "cps": [20 / 3, 40 / 3],
                "then": [("match", {"hot": "H 1", "cold": "C1/1", "load": 100 / 3})],
            },
        ),
    ],
)
def test_a_command_in_the_problems_units_takes_the_same_step(cli, tmp_path, measures, name, arguments):
    cold = attrs.evolve(problem(("H 1", 20, -50, 10), ("C1", -80, -10, 20)), written_in=measures)
    typed, called = hw.Session.create(cold, tmp_path / "s.hen"), hw.Session.create(cold)
    ran = cli(command_for(name, arguments, typed.path, measures).removeprefix("henwright "))
    assert ran.status == 0
    assert "note:" not in ran.err
    expected, found = getattr(called, name)(**arguments).network.unit("E1"), typed.status().network.unit("E1")
    for key in "load", "hot_in", "hot_out", "cold_in", "cold_out":
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=1e-12)
