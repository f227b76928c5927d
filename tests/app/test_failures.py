"""The program when things go wrong around it: the disk, its output, signals, other writers and odd folders."""

import fcntl
import itertools
import os
import re
import resource
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import henwright as hw
from henwright_core.maths import linear
from henwright_plugins.optimiser import polishing
from made_up import made_up
from problems import example, split_design
from served import Served

PROGRAM = [sys.executable, "-m", "henwright"]
UNPRIVILEGED = """
import encodings.utf_8_sig, os, sys
from henwright.cli import main
main(["design", "example:threshold", "first.hen", "--iterations", "1"])
import henwright.workbench.server, henwright.writing.report, henwright_plugins.retrofit.runner, filelock
if os.getuid() == 0:
    os.setuid(65534)
sys.platform = os.environ.get("PRETEND", sys.platform)
print("----", flush=True), print("----", file=sys.stderr, flush=True)
sys.exit(main(sys.argv[1:]))
"""


def program(line, folder, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    ran = subprocess.run([*PROGRAM, *line.split()], cwd=folder, text=True, timeout=120, **options)
    assert "Traceback" not in (ran.stderr or "")
    return ran


def unprivileged(line, folder, **environment):
    """Root may write anywhere, so it is given up once everything is loaded. Gives the status and standard error."""
    folder.chmod(0o755)
    (folder / "first.hen").unlink(missing_ok=True)
    command = [sys.executable, "-c", UNPRIVILEGED, *line.split()]
    ran = subprocess.run(command, cwd=folder, text=True, capture_output=True, timeout=60, env=os.environ | environment)
    return ran.returncode, ran.stderr.partition("----\n")[2]


def at_most(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_design_that_does_not_fit_leaves_the_file_as_it_was_and_its_network_elsewhere(tmp_path):
    session = hw.Session.create(made_up(40), tmp_path / "s.hen")
    before = session.path.read_bytes()
    ran = program("design s.hen --iterations 1", tmp_path, preexec_fn=at_most(40 * 1024))
    assert (ran.returncode, session.path.read_bytes()) == (2, before)
    found = re.search(r"The file is unchanged. The network that was found is in (\S+\.json)", ran.stderr)[1]
    assert hw.Session.create(session.problem, network=tmp_path / found).state.complete


def test_a_design_whose_session_has_gone_is_kept_whole(tmp_path):
    session = hw.Session.create(example("threshold"), tmp_path / "s.hen")
    with pytest.raises(hw.HenwrightError, match="The result is not lost") as error:
        session.design(iterations=1, progress=lambda _: session.path.unlink(missing_ok=True))
    assert hw.Session.open(str(error.value).rpartition(" is in ")[2]).state.complete


def test_wherever_a_long_command_is_cut_off_a_reader_sees_none_of_it(tmp_path):
    session = hw.Session.create(example("threshold"), tmp_path / "s.hen")
    before = session.path.read_bytes()
    session.design(iterations=1)
    added = b"~" + session.path.read_bytes()[len(before) + 1 :]
    for end in 1, added.index(b"\n") + 1, len(added) - 9, len(added):
        session.path.write_bytes(before + added[:end])
        with pytest.warns(hw.HenwrightWarning, match="the last command was interrupted"):
            again = hw.Session.open(session.path)
        assert again.state.step == 0
        assert again.design(iterations=1).complete is True
        assert again.audit().ok is True


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design s.hen --objective cost --seconds 500", "s.hen: cannot be opened for writing: permission denied"),
        ("design p.toml shut/new.hen --objective cost --seconds 500", "new.hen: cannot be written: permission denied"),
        (f"design p.toml {'x' * 300}.hen --objective cost --seconds 500", "file name too long"),
        (f"design {'x' * 300}.hen", "name too long"),
        ("report s.hen -o shut/r.html", "r.html: cannot be written: permission denied"),
        ("serve shut --no-browser", "shut: permission denied"),
        ("serve shut/s.hen --no-browser", "permission denied"),
        (f"serve {'x' * 300} --no-browser", "file name too long"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_written_or_read_is_refused_before_any_work(tmp_path, line, cause):
    hw.Session.create(example("cost-target"), tmp_path / "s.hen").path.chmod(0o444)
    hw.save_problem(example("cost-target"), tmp_path / "p.toml")
    (tmp_path / "shut").mkdir(mode=0)
    status, said = unprivileged(line, tmp_path)
    (tmp_path / "shut").chmod(0o700)
    assert status == 2, said
    assert said.startswith("error: "), said
    assert said.count("\n") == 1, said
    assert cause in said.lower(), said


def test_on_windows_a_reader_needs_no_lock_file_and_a_writer_says_why_it_cannot(tmp_path):
    (tmp_path / "kept").mkdir()
    hw.Session.create(example("cost-target"), tmp_path / "kept" / "s.hen").path.chmod(0o666)
    (tmp_path / "kept").chmod(0o555)
    assert unprivileged("status kept/s.hen", tmp_path, PRETEND="win32") == (0, "")
    status, said = unprivileged("match kept/s.hen H1 C1", tmp_path, PRETEND="win32")
    (tmp_path / "kept").chmod(0o755)
    assert status == 2
    assert "permission denied" in said


def test_on_windows_steps_are_saved_and_commands_have_double_quotes(cli, monkeypatch, tmp_path):
    names = {"H1": "hot & oil", "C1": "100% feed"}
    plant = example("threshold")
    streams = [hw.Stream(names.get(s.name, s.name), s.supply, s.target, s.cp, h=1) for s in plant.streams]
    hw.Session.create(hw.Problem(dtmin=10, streams=streams), tmp_path / "my plant.hen").suggest()
    import filelock  # noqa: F401

    monkeypatch.setattr(sys, "platform", "win32")
    commands = re.findall(r"^   (henwright .*)", cli(["suggest", "my plant.hen", "--top", "50"]).out, re.MULTILINE)
    assert all('"my plant.hen"' in line and "'" not in line and "%" not in line for line in commands)
    assert any(' "hot & oil" ' in line for line in commands)
    assert cli(next(line for line in commands if " take " in line).removeprefix("henwright ")).status == 0
    assert len(hw.Session.open("my plant.hen").log()) > 1


def test_a_command_that_the_output_cannot_spell_is_given_by_its_number(tmp_path):
    streams = [hw.Stream("ΔP flash", 150, 50, 10), hw.Stream("feed", 20, 120, 6)]
    hw.Session.create(hw.Problem(dtmin=10, streams=streams), tmp_path / "s.hen")
    out = program("suggest s.hen", tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252").stdout
    commands = re.findall(r"^   henwright (.*)", out, re.MULTILINE)
    assert commands[0] == "take s.hen 1"
    assert not any("flash" in line for line in commands)
    assert program(commands[0], tmp_path).returncode == 0


@pytest.mark.parametrize("how", ["full", "closed"])
def test_output_that_cannot_be_written_is_said_and_the_status_tells_whether_the_step_stands(tmp_path, how):
    session = hw.Session.create(example("threshold"), tmp_path / "s.hen")
    with Path("/dev/full").open("w") as full:
        options = {"stdout": full} if how == "full" else {"preexec_fn": lambda: os.close(1)}
        step, shown = (program(line, tmp_path, **options) for line in ("take s.hen", "status s.hen"))
        assert step.returncode == 0
        assert "the work is saved" in step.stderr
        assert session.status().step == 1
        assert shown.returncode == 2
        assert "cannot be written to standard output" in shown.stderr
        assert program("--help", tmp_path, **options).returncode == 2
        assert program("status nothing.hen", tmp_path, stderr=full).returncode == 2


def test_ctrl_c_while_the_program_loads_ends_it_quietly(tmp_path):
    hook = "import sys, os; sys.addaudithook(lambda e, a: e == 'import' and a[0] == %r and os.kill(os.getpid(), 2))"
    for module in "numpy", "henwright.drawing.kinds", "matplotlib.figure":
        start = f"{hook % module}; from henwright.__main__ import run; sys.exit(run())"
        command = [sys.executable, "-c", start, "plot", "example:threshold", "grand", "-o", "g.svg"]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (ran.returncode, ran.stderr, list(tmp_path.iterdir())) == (130, "", [])


def children_of(pid):
    stats = (path.read_text().rpartition(")") for path in Path("/proc").glob("[0-9]*/stat") if path.exists())
    return [int(before.split()[0]) for before, _, after in stats if int(after.split()[1]) == pid]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_search_and_sigterm_keeps_the_best(tmp_path, number):
    command = [*PROGRAM, "design", "example:aromatics-9s", "s.hen", "--objective", "cost", "--seconds", "500"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as search:
        next(line for line in search.stderr if "Searching for the lowest cost; best so far" in line)
        workers = children_of(search.pid)
        search.send_signal(number)
        assert "Traceback" not in search.communicate(timeout=60)[1]
    until = time.monotonic() + 30
    while any(map(is_running, workers)) and time.monotonic() < until:
        time.sleep(0.05)
    assert len(workers) > 1
    assert not any(map(is_running, workers))
    assert number == signal.SIGKILL or (search.returncode, hw.Session.open(tmp_path / "s.hen").state.complete) == (
        0,
        True,
    )


def test_compiled_code_does_without_a_cache_that_is_damaged_or_cannot_be_made(tmp_path):
    def uniform(first=""):
        code = (
            "import numpy; from henwright_plugins.annealing.compiled import uniform as u; print(u(numpy.ones(1, 'u8')))"
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", first + code], env=environment)

    expected = uniform()
    for pattern in "*.nbc", "*.nbi":
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(b"")
        assert uniform() == expected
        assert file.stat().st_size
    assert uniform("import tempfile; tempfile.TemporaryFile = lambda **_: open('/', 'w'); ") == expected


def test_a_long_step_is_worked_out_with_the_file_free_and_again_if_that_has_changed(tmp_path, monkeypatch):
    session, real, seen = split_design(tmp_path / "s.hen"), polishing.resolve_polish, []

    def meddling(network, stop, limits):
        other = hw.Session.open(session.path)
        seen.append(other.state.step)
        if len(seen) == 1:
            other.branch("meanwhile")
        return real(network, stop, limits)

    monkeypatch.setattr(polishing, "resolve_polish", meddling)
    monkeypatch.setattr("henwright_sessions.log.log.QUICK", 0)
    assert session.polish().step == 10
    assert seen == [8, 9]
    assert session.audit().ok is True


def test_whoever_waits_for_the_lock_says_so(tmp_path, monkeypatch):
    session = split_design(tmp_path / "s.hen")
    monkeypatch.setattr("henwright_sessions.log.storage.PATIENCE", 0)
    with session.path.open() as held, pytest.warns(hw.HenwrightWarning, match="waiting for another program"):
        fcntl.flock(held, fcntl.LOCK_EX)
        threading.Timer(1, fcntl.flock, (held, fcntl.LOCK_UN)).start()
        assert len(session.log()) == 9


def test_a_polish_that_is_cut_short_keeps_what_it_has_gained():
    whole, cut_short = (hw.Session.create(made_up(20, 1)) for _ in range(2))
    before, _ = (session.design(iterations=1).analysis["cost"].placed for session in (whole, cut_short))
    least, asked = whole.polish().analysis["cost"].placed, itertools.count()
    assert before - cut_short.polish(stop=lambda: next(asked) > 20).analysis["cost"].placed > (before - least) / 2
    assert cut_short.audit().ok


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_server_ends_quietly_in_the_middle_of_advice(tmp_path, capfd, number):
    hw.Session.create(made_up(400), tmp_path / "s.hen")
    with Served(tmp_path) as served:
        assert served.get("suggest", file="s.hen", after=0)["running"]
        waiting = served.connect()
        waiting.request("POST", f"{served.address.path}api/suggest", '{"file": "s.hen"}')
        assert served.get(
            "act", file="s.hen", head=hw.Session.open(tmp_path / "s.hen").head, action="branch", arguments={"name": "b"}
        )
        served.process.send_signal(number)
        assert served.process.wait(30) == 0
        waiting.close()
    # A slow start shows its progress.
    assert [line for line in capfd.readouterr().err.splitlines() if not re.match(r" *\d+ s  ", line)] == []


def test_a_local_cluster_is_shut_down_quietly(tmp_path):
    ran = program("design example:aromatics-9s s.hen --objective cost --seconds 4 --dask local --jobs 2", tmp_path)
    assert ran.returncode == 0
    assert [line for line in ran.stderr.splitlines() if not re.match(r" *\d+ s  |warning: ", line)] == []


def test_a_linear_program_that_runs_out_of_time_or_size_says_so(monkeypatch):
    plant = made_up(60)
    plant = hw.Problem(dtmin=10, streams=plant.streams, forbidden=[(f"H{n}", f"C{n}") for n in range(1, 9)])
    monkeypatch.setattr(linear, "MOST_SECONDS", 1e-9)
    with pytest.raises(hw.HenwrightError, match="not solved within the time limit of 1e-09 s"):
        hw.targets(plant)
    monkeypatch.setattr(linear, "MOST_VARIABLES", 100)
    with pytest.raises(hw.HenwrightError, match="forbidden matches needs more than the limit of 100 variables"):
        hw.targets(plant)


def test_a_workbook_holds_all_of_a_long_note(tmp_path):
    note = "😀" * 20_000 + "x" * 40_000 + "end"
    hw.report(hw.Session.create(example("threshold"), note=note), tmp_path / "r.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name("Decisions").to_python()
    cells = next(row for row in rows if "😀" in str(row))[5:]
    assert "".join(str(cell).removesuffix(" [continued at the end of the row]") for cell in cells) == note
