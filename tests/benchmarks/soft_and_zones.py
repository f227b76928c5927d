"""The rows of speed.py for soft streams and for zones. Times are the processor's, so other load matters little."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from attrs import evolve

import henwright as hw
from made_up import UTILITIES, in_zones, made_up, partly_soft

MAINS = [
    *UTILITIES,
    hw.Utility("medium", "hot", 250, 250, h=2, price=60, max_load=3000),
    hw.Utility("low", "hot", 150, 150, h=2, price=40),
    hw.Utility("raised", "cold", 140, 140, h=2, price=-20),
]
MEASURING = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(bool(status))
"""
"""A child's peak memory starts at its parent's, so a small process stands between this one and the command."""


def command_cost(problem, command, *arguments):
    """The least seconds and bytes of three runs of a whole command, on the problem or on a new session of it."""
    runs = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "problem.toml" if command == "targets" else "session.hen")
            hw.save_problem(problem, path) if command == "targets" else hw.Session.create(problem, path)
            line = [sys.executable, "-c", MEASURING, sys.executable, "-m", "henwright", command, path, *arguments]
            runs.append(map(float, subprocess.check_output(line, stderr=subprocess.DEVNULL).split()))
    return [min(figures) for figures in zip(*runs, strict=True)]


def least_seconds(call, problem, runs=5):
    times = []
    for _ in range(runs):
        start = time.process_time()
        call(problem)
        times.append(time.process_time() - start)
    return min(times)


def with_forbidden_pairs(problem, every):
    return evolve(problem, forbidden=[(f"H{n}", f"C{n}") for n in range(3, len(problem.streams) // 2, every)])


def soft(_):
    """Three streams in eight are soft, hot and cold, against the same problem with none."""
    small, large = made_up(400), evolve(made_up(4000, segments=3), utilities=MAINS)
    for size, problem, command in (
        ("400 streams", small, ["targets"]),
        ("4000 streams in segments, 5 utilities", large, ["targets"]),
        ("4000 streams in segments, 5 utilities", large, ["match", "H1", "water"]),
    ):
        with_soft, without = command_cost(partly_soft(problem), *command), command_cost(problem, *command)
        for what, above, below in zip(("time", "memory"), with_soft, without, strict=True):
            yield f"`henwright {command[0]}`, {size}, soft / not: {what}", above, below, None, 5
    for label, call, problem, runs in (
        ("All five targets, 400 streams", hw.targets, small, 5),
        ("All five targets, 4000 streams in segments, 5 utilities", hw.targets, large, 5),
        ("All five targets, 400 streams, 4 forbidden pairs", hw.targets, with_forbidden_pairs(small, 50), 5),
        ("Supertargeting, 400 streams", hw.supertarget, small, 1),
        ("Supertargeting, 4000 streams", hw.supertarget, made_up(4000), 1),
    ):
        times = (least_seconds(call, each, runs) for each in (partly_soft(problem), problem))
        yield f"{label}, soft / not", *times, None, 5


def zones(_):
    """Zones of six streams share five utilities, one of them with a `max_load`."""
    sites = [in_zones(evolve(made_up(6 * count), utilities=MAINS)) for count in (1000, 100)]
    for label, change in (
        ("", lambda site: site),
        (", soft streams", partly_soft),
        (", forbidden pairs", lambda site: with_forbidden_pairs(site, 12)),
    ):
        times = (least_seconds(hw.targets, change(site), 3) for site in sites)
        yield f"All five targets, 1000 / 100 zones{label}", *times, None, 20
    site = in_zones(evolve(made_up(1200), utilities=MAINS))
    times = (command_cost(each, "match", "H1", "water")[0] for each in (site, evolve(site, within_zones=False)))
    yield "`henwright match`, 200 zones, within zones / across them", *times, None, 5
