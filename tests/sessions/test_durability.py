"""Nothing that was acknowledged is lost: not to a kill, a torn line, a full disk or a second writer."""

import errno
import json
import os
import subprocess
import sys
import warnings

import pytest

import henwright as hw
from henwright_sessions.log import storage
from problems import example

WRITER = """
import os, sys, warnings
import henwright as hw

warnings.simplefilter("ignore")
session = hw.Session.open(sys.argv[1], only=["energy"])
if len(sys.argv) > 4:
    write = os.write

    def stall(descriptor, data):
        write(descriptor, data[: int(sys.argv[4])])
        print("half way", flush=True)
        sys.stdin.read()

    os.write = stall
print("ready", flush=True)
sys.stdin.readline()
for count in range(int(sys.argv[3])):
    session.match("H1", "C2", 1, note=f"{sys.argv[2]} {count}")
    print(f"{sys.argv[2]} {count}", flush=True)
"""


@pytest.fixture
def path(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "s.hen", only=["units"])
    session.match("H2", "C1", side="above")
    session.match("H1", "C1", side="below")
    return session.path


def writer(*arguments):
    command = [sys.executable, "-c", WRITER, *map(str, arguments)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
    assert process.stdout.readline() == "ready\n"
    return process


def notes(path):
    with warnings.catch_warnings(action="ignore"):
        return [record.note for record in hw.Session.open(path).log() if record.note]


def test_a_writer_killed_in_the_middle_of_a_record(path):
    before = path.read_bytes()
    with writer(path, "doomed", 1, 200) as process:
        print(file=process.stdin)
        assert process.stdout.readline() == "half way\n"
        process.kill()
    assert len(path.read_bytes()) == len(before) + 200
    with pytest.warns(hw.HenwrightWarning, match="line 4: the last step was interrupted"):
        session = hw.Session.open(path)
    assert session.undo().step == 3
    assert path.read_bytes().startswith(before)
    assert len(storage.torn_file(path).read_bytes()) == 201
    assert hw.audit(path).ok


@pytest.mark.parametrize("acknowledged", [1, 7, 20])
def test_a_writer_killed_at_full_speed(path, acknowledged):
    with writer(path, "step", 5000) as process:
        print(file=process.stdin)
        told = [process.stdout.readline().strip() for _ in range(acknowledged)]
        process.kill()
        told += [line.strip() for line in process.stdout if line.endswith("\n")]
    assert notes(path)[: len(told)] == told


def test_two_writers_side_by_side(path):
    with writer(path, "a", 40) as first, writer(path, "b", 40) as second:
        print(file=first.stdin)
        print(file=second.stdin)
        assert first.wait() == 0
        assert second.wait() == 0
    for name in "ab":
        assert [note for note in notes(path) if note[0] == name] == [f"{name} {count}" for count in range(40)]
    assert len(hw.Session.open(path).state.network.units) == 82
    assert hw.audit(path).ok


def test_a_stale_session_works_on_the_latest_design(path):
    first, second = hw.Session.open(path), hw.Session.open(path)
    first.match("H1", "C2")
    with pytest.raises(hw.StepRefused, match="fully matched"):
        second.match("H1", "C2")


def test_a_cut_at_every_byte_of_the_last_record(path):
    whole = path.read_bytes()
    start = whole.rindex(b"\n", 0, -1) + 1
    for end in range(start, len(whole)):
        path.write_bytes(whole[:end])
        with warnings.catch_warnings(record=True, action="always") as caught:
            session = hw.Session.open(path, only=["units"])
        kept = end == len(whole) - 1
        assert session.state.step == 1 + kept
        assert len(caught) == (start < end and not kept)
        session.undo()
        assert hw.Session.open(path, only=["units"]).state.step == 2 + kept


def test_damage_further_in_names_its_line_and_the_rest_is_recovered(cli, path):
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(damaged := b"".join([*lines, b"\x00garbage\n", lines[2]]))
    for command in "status s.hen", "match s.hen H1 C2":
        ran = cli(command)
        assert ran.status == 2
        assert "s.hen, line 4" in ran.err
        assert "Steps 0 to 2 are intact" in ran.err
    assert cli("recover s.hen new.hen --json").json["step"] == 2
    assert path.read_bytes() == damaged
    assert path.with_name("new.hen").read_bytes() == b"".join(lines)


@pytest.mark.parametrize("fails", ["write", "fsync"])
@pytest.mark.parametrize("tail", [b"", b'{"format":1,"st'])
def test_a_full_disk_leaves_the_file_as_it_was(path, monkeypatch, fails, tail):
    path.write_bytes(before := path.read_bytes() + tail)
    write = os.write

    def until_full(descriptor, data=None):
        room = len(before) + 50 - os.fstat(descriptor).st_size
        if room <= 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        return data and write(descriptor, data[:room])

    with warnings.catch_warnings(action="ignore"):
        session = hw.Session.open(path)
    with monkeypatch.context() as patch:
        patch.setattr(os, fails, until_full)
        with pytest.raises(hw.HenwrightError, match="not saved: no space left"):
            session.match("H1", "C2")
    assert path.read_bytes() == before
    assert session.state.step == 2
    assert session.match("H1", "C2") == hw.Session.open(path).state


def test_a_full_disk_leaves_no_half_made_session(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "write", full)
    with pytest.raises(hw.HenwrightError, match="no space left"):
        hw.Session.create(example("shells"), tmp_path / "s.hen")
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path, monkeypatch):
    link = os.link
    monkeypatch.setattr(os, "link", lambda draft, path: (path.write_text("theirs"), link(draft, path)))
    with pytest.raises(hw.HenwrightError, match="will not overwrite"):
        hw.Session.create(example("shells"), tmp_path / "s.hen")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


def test_a_newer_format_is_refused(cli, path):
    path.write_text(path.read_text() + json.dumps({"format": 99, "anything": "else"}) + "\n")
    ran = cli("undo s.hen")
    assert ran.status == 2
    assert "line 4: the record is in format 99" in ran.err
    assert "Upgrade" in ran.err


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: b"\xef\xbb\xbf" + data.rstrip(),
        lambda data: data.replace(b"\n", b"\n\n") + b"  \n",
    ],
    ids=["CRLF", "CR", "BOM and no last newline", "blank lines"],
)
def test_an_editor_may_change_the_line_ends(path, edit):
    already_open = hw.Session.open(path)
    path.write_bytes(edit(path.read_bytes()))
    assert hw.Session.open(path).state == already_open.state
    assert already_open.undo() == hw.Session.open(path).state
    assert hw.audit(path).ok


def test_a_file_swapped_under_an_open_session_is_not_written_to(path):
    session = hw.Session.open(path)
    path.write_bytes(shorter := b"".join(path.read_bytes().splitlines(keepends=True)[:2]))
    with pytest.raises(hw.HenwrightError, match="step 2 is now different or missing"):
        session.undo()
    assert path.read_bytes() == shorter
