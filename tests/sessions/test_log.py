"""What the session file holds."""

import hashlib
import json
from datetime import UTC, datetime

import pytest

import henwright as hw
from problems import example


class Pipework(hw.Method):
    name, unit, version = "pipework", "m", "2"

    def target(self, problem, curves):
        return hw.Target(10 * len(problem.streams))

    def used(self, unit, problem):
        return 25


@pytest.fixture
def path(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen", author="design office")
    session.match("H1", "C2", side="above", note="at the pinch")
    return session.path


def test_undo_and_redo_only_add_records(path):
    before, session = path.read_bytes(), hw.Session.open(path)
    session.undo()
    session.redo()
    assert path.read_bytes().startswith(before)
    assert [record.event.tag for record in session.log()] == ["started", "placed", "undone", "redone"]
    assert session.state == session.status(at=1) != session.status(at=2)


def test_a_new_step_ends_the_chance_to_redo(path):
    session = hw.Session.open(path)
    session.undo()
    session.match("H2", "C1", side="above")
    with pytest.raises(hw.StepRefused, match="nothing to redo"):
        session.redo()


def test_each_record_is_signed_analysed_and_chained(path):
    first, second = map(json.loads, path.read_text().splitlines())
    assert second["format"] == 1
    assert second["author"] == "design office"
    assert second["note"] == "at the pinch"
    assert datetime.fromisoformat(second["time"]).tzinfo == UTC
    assert round(second["analysis"]["area"]["placed"], 3) == 9241.962
    assert set(second["methods"]) == {"energy", "units", "shells", "area", "cost"}
    assert [stream["name"] for stream in first["event"]["problem"]["streams"]] == ["H1", "H2", "C1", "C2"]
    assert first["previous"] is None
    assert second["previous"] == first["hash"]
    stored_hash = second.pop("hash")
    assert stored_hash == hashlib.sha256(json.dumps(second, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def test_replay_uses_the_methods_of_today_and_the_log_those_of_then(path):
    session = hw.Session.open(path, methods=[Pipework()])
    # The match finishes C2, so three streams are left: 25 + 30 against 40.
    assert [state.analysis["pipework"].penalty for state in session.replay()] == [0, 15]
    assert "pipework" not in session.log()[1].analysis


def test_a_session_in_memory_can_be_saved_and_carried_on(tmp_path):
    session = hw.Session.create(example("remaining-problem"))
    session.match("H1", "C2")
    session.save(tmp_path / "later.hen")
    assert session.match("H2", "C1") == hw.Session.open(tmp_path / "later.hen").state


def test_the_printed_log_has_the_codes_of_its_sentences_and_the_file_has_none(cli, path):
    cli("change s.hen --dtmin 8")
    cli("undo s.hen")
    records = cli("log s.hen --json").json["records"]
    assert records[0]["codes"] == {"summary": "history.started"}
    assert (records[3]["summary"], records[3]["codes"]) == ("Undid step 2", {"summary": "history.undone"})
    assert records[2]["event"]["codes"] == {"changes": [hw.Session.open(path).log()[2].event.changes[0].code]}
    assert '"codes"' not in path.read_text()
