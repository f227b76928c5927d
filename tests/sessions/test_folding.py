"""A log folds by its events alone, and a new kind of event needs only its class."""

import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest
from attrs import frozen

import henwright as hw
from henwright_core.basics.formats import FORMAT
from henwright_core.network.events import EVENTS, DesignEvent
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.journal import Journal
from problems import split_design

SAMPLES = sorted((Path(__file__).parent / "formats").glob("*.hen"))
CORE_FOLDERS = "actions", "analysis", "exchangers", "maths", "pinch", "plant", "survey"
CALCULATIONS = (
    *(f"henwright_core.{folder}." for folder in CORE_FOLDERS),
    "henwright_core.network.exchanger",
    "henwright_plugins",
    "highspy",
    "scipy",
)
PLAIN_RECORDS = "henwright_core.exchangers.installed"


class Calculated(BaseException):
    """It is not an `Exception`, so that nothing takes it for a damaged record."""


@contextmanager
def calculations_raise():
    """A call of any function of the exchanger model, a solver or a plugin raises, however it was imported."""

    def watch(frame, event, _):
        module = frame.f_globals.get("__name__", "")
        if event == "call" and module.startswith(CALCULATIONS) and module != PLAIN_RECORDS:
            raise Calculated(f"{module}.{frame.f_code.co_name}")

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(before)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_log_is_folded_and_worded_without_sizing_solver_or_plugin(path):
    journal = Journal(path)
    with calculations_raise():
        journal.read()
        summaries = [record.to_dict()["summary"] for record in journal.records]
    assert len(summaries) == len(path.read_text().splitlines())


def test_the_samples_hold_every_kind_of_event():
    logs = (hw.Session.open(path).log() for path in SAMPLES)
    assert {type(record.event) for log in logs for record in log} == set(EVENTS.values())


def test_sizing_would_be_noticed():
    state = split_design().state
    with pytest.raises(Calculated, match=r"network\.exchanger"), calculations_raise():
        state.network.unit("E1")


@pytest.fixture
def path_reversed():
    with mock.patch.dict(EVENTS):

        @frozen
        class PathReversed(DesignEvent):
            tag, format = "reversed", FORMAT
            stream: str

            def apply(self, network):
                return network.rearranged({self.stream: network.paths()[self.stream][::-1]}, {})

            def worded(self, tense):
                return f"Reversed {self.stream}"

        yield PathReversed


def test_a_new_event_needs_only_its_class(cli, tmp_path, path_reversed):
    session = hw.Session.create(hw.load_problem("example:shells"), tmp_path / "s.hen")
    session.match("H1", "water", 100, name="first")
    session.match("H1", "water", 50, name="second")
    before = session.state.network.paths["H1"]
    log_of(session).commit(lambda: [path_reversed("H1")], None)

    assert hw.Session.open(session.path).state.network.paths["H1"] == before[::-1]
    record = cli("log s.hen --json").json["records"][-1]
    assert record["event"] == {"type": "reversed", "stream": "H1"}
    assert record["format"] == FORMAT
    assert "Reversed H1" in cli("log s.hen").out
    for command in "status s.hen", "replay s.hen", "compare s.hen 2", "audit s.hen", "undo s.hen", "redo s.hen":
        assert cli(command).status == 0, command
    assert hw.Session.open(session.path).status(at=4).network.paths["H1"] == before
