"""No undo, switch or failure of the disk loses work, or changes a design that the user is not on."""

import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest

import henwright as hw
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.history import Undone
from plants import crude
from problems import example, split_design

FORMATS = Path(__file__).parent / "formats"


def tips(session):
    return {tip.name: tip.step for tip in session.branches().branches if tip.name}


def test_the_import_of_a_plant_cannot_be_undone(tmp_path):
    session = crude(tmp_path / "s.hen")
    imported = session.state
    session.resize("E-110", 11000)
    assert session.undo() == imported
    stored = session.path.read_bytes()
    with pytest.raises(hw.StepRefused, match="existing plant as it was imported"):
        session.undo()
    assert session.state == imported
    assert session.path.read_bytes() == stored


@pytest.mark.parametrize("go", [lambda s: s.switch(5), lambda s: s.branch("part", at=5)])
def test_work_cannot_go_on_from_a_part_of_a_plant(go):
    session = crude()
    with pytest.raises(hw.StepRefused, match=f"the import was not finished until step {session.state.step}"):
        go(session)
    assert session.branch("afresh", at=0).network.units == []


def test_undo_moves_only_the_branch_that_it_is_on(tmp_path):
    session = split_design(tmp_path / "s.hen")
    session.branch("trial")
    assert [session.undo().branch, session.undo().branch] == ["trial", "trial"]
    assert tips(session) == tips(hw.Session.open(session.path)) == {"main": 8, "trial": 6}
    assert session.redo().branch == "trial"
    assert session.redo().complete
    assert tips(session) == {"main": 8, "trial": 8}


def test_undo_past_the_start_of_a_branch_from_an_earlier_step_stays_on_it():
    session = split_design()
    session.branch("early", at=2)
    session.undo()
    assert session.design(iterations=1).branch == "early"
    assert tips(session)["main"] == 8


def test_a_design_that_is_finished_on_no_branch_is_given_one():
    session = split_design()
    session.switch(6)
    assert session.match("H1", "C1", side="below", load=10).branch is None
    session.match("H1", "C1", side="below", load=10)
    state = session.match("H1", "water", note="the last cooler")
    assert state.complete
    assert state.branch == "alternative-1"
    assert session.log()[-1].note == "the last cooler"
    assert tips(session) == {"main": 8, "alternative-1": state.step}
    assert session.undo().branch == "alternative-1"
    assert session.audit().ok


def test_a_step_taken_during_a_search_and_the_search_each_keep_a_branch(tmp_path):
    session = hw.Session.create(example("threshold"), tmp_path / "s.hen")

    def interfere(_):
        if (other := hw.Session.open(session.path)).state.step == 0:
            other.change(dtmin=7)

    state = session.design(iterations=1, progress=interfere)
    assert state.complete
    assert tips(session) == {"main": 1, "alternative-1": state.step}


def test_an_undo_in_an_earlier_format_still_leaves_its_branch_as_a_bookmark():
    session = hw.Session.open(FORMATS / "session-1-undo.hen")
    assert session.state.branch == "main"
    assert tips(session) == {"main": 1, "trial": 2}
    assert session.audit().ok


def test_a_plant_that_an_earlier_release_took_apart_says_how_to_put_it_back():
    session = crude()
    whole = session.state
    log_of(session).commit(lambda: [Undone(whole.step)], None)
    assert "Use `henwright redo` to put C-105 back" in " ".join(session.state.warnings)
    assert session.redo() == whole


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
def test_a_retrofit_that_does_not_fit_on_the_disk_is_kept_with_its_base_case(tmp_path):
    session = crude(tmp_path / "s.hen")
    size = session.path.stat().st_size
    ran = subprocess.run(
        [sys.executable, "-m", "henwright", "retrofit", "s.hen", "--changes", "0", "--iterations", "1"],
        cwd=tmp_path,
        text=True,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size + 100, size + 100)),
    )
    rescued = hw.Session.open(tmp_path / re.search(r"The result is not lost.* is in (\S+\.hen)", ran.stderr)[1])
    assert ran.returncode == 2
    assert session.path.stat().st_size == size
    assert rescued.audit().ok
    assert rescued.status(at=session.state.step) == session.state
    assert rescued.state.retrofit.net == pytest.approx(session.retrofit(0, iterations=1).retrofit.net)
    assert rescued.state.retrofit.net > 0
