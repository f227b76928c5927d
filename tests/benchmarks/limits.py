"""Each command at ten times its usual size, or just past its limit, under a cap on memory. It needs Linux.

    python tests/benchmarks/limits.py [WORD ...]

It fails if a command ends otherwise than the manual says, takes longer than it allows, or is silent for long.
"""

import os
import random
import resource
import select
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from attrs import evolve

sys.path.insert(0, str(Path(__file__).parents[1]))

import henwright as hw
from benchmarks.tables import heading, row
from made_up import made_up

CAP = 2 * 2**30
FIRST_SILENCE = 4.0
"""Seconds: two, after the program has loaded."""

CASES = [
    # The command, what it is run on, its limit, the seconds allowed, and its exit status.
    ("targets 40000.toml", "40,000 streams", "100,000 streams", 30, 0),
    ("targets 100001.toml", "100,001 streams", "", 2, 2),
    ("targets 100001.csv", "100,001 rows", "", 3, 2),
    ("targets 4000.toml --working", "4,000 streams", "Tables of over 100,000 rows are left out", 15, 0),
    ("targets forbidden-400.toml", "400 streams, 10 forbidden pairs", "400,000 variables, and 60 s a program", 30, 0),
    ("targets 100.toml --only area_lp", "100 streams, each with its own h", "6,000 cells a side, and 60 s", 60, 0),
    ("supertarget 4000.toml", "4,000 streams", "Points × streams of 4 million", 30, 0),
    ("supertarget 4000.toml --step 0.01", "4,000 streams, 3,501 points", "", 3, 2),
    ("match 4000.hen H1 water", "4,000 streams", "None", 5, 0),
    ("suggest 4000.hen", "4,000 streams", "`--seconds`; a finish for up to 500 streams", 15, 0),
    ("report 4000.hen -o 4000.html", "4,000 streams", "The grid is drawn for up to 1,000 streams and units", 45, 0),
    ("design 400.toml 400.hen", "400 streams", "`--seconds`; 500 streams", 17, 0),
    ("design 400.toml cheap.hen --objective cost", "400 streams", "`--seconds`; 500 streams", 33, 0),
    ("design 4000.toml no.hen", "4,000 streams", "", 3, 2),
    ("polish 400.hen --seconds 10", "400 streams", "`--seconds`", 13, 0),
    ("replay 400.hen", "400 streams", "None", 45, 0),
    ("audit 400.hen", "400 streams", "None", 15, 0),
    ("loops 400.hen", "400 streams", "The 100 shortest of each", 15, 0),
    ("rate 400.hen", "400 streams", "An exchanger list has up to 2,000 units", 15, 0),
    ("report 400.hen -o 400.html", "400 streams", "", 30, 0),
    ("report 400.hen -o 400.xlsx", "400 streams", "", 15, 0),
    ("plugins --check 100.toml", "100 streams", "40 streams", 3, 2),
]


def write_inputs():
    seeded = random.Random(0)

    def real(stream):
        (part,), jitter = stream.segments, seeded.random() / 100
        return hw.Stream(stream.name, part.supply + jitter, part.target - jitter, part.cp, h=seeded.uniform(0.2, 2))

    for count in 100, 400, 4000, 40_000:
        problem = evolve(made_up(count), streams=map(real, made_up(count).streams))
        hw.save_problem(problem, f"{count}.toml")
        if count == 400:
            hw.save_problem(evolve(problem, forbidden=[(f"H{n}", f"C{n}") for n in range(1, 11)]), "forbidden-400.toml")
        if count == 4000:
            hw.Session.create(problem, "4000.hen")
    lines = [f'{{ name = "S{n}", supply = 90, target = 20, cp = 1 }},' for n in range(100_001)]
    Path("100001.toml").write_text("\n".join(["dtmin = 10", "streams = [", *lines, "]"]))
    Path("100001.csv").write_text("name,supply,target,cp\n" + "".join(f"S{n},90,20,1\n" for n in range(100_001)))


def measured(line):
    """The exit status, the seconds, the peak memory in MB, the seconds before it first said anything, and what."""
    start, first, said = time.perf_counter(), None, b""
    with subprocess.Popen(
        [sys.executable, "-m", "henwright", *line.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        while select.select([process.stderr], [], [], 30)[0] and (more := os.read(process.stderr.fileno(), 4096)):
            first, said = first or time.perf_counter() - start, said + more
            if time.perf_counter() - start > 90:
                process.kill()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    return os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss / 1024, first or seconds, said.decode()


if __name__ == "__main__":
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        subprocess.run(
            [sys.executable, "-c", "from benchmarks.limits import *; write_inputs()"],
            env=os.environ | {"PYTHONPATH": sys.path[0]},
            check=True,
        )
        heading("Command", "Limit", "Run on", "Allowed", "Took", "Memory")
        for line, size, limit, allowed, wanted in CASES:
            if any(word in line for word in sys.argv[1:] or [""]):
                status, seconds, memory, silence, said = measured(line)
                command = " ".join(word for word in line.split() if "." not in word or word[0] == "0").replace(
                    " -o", ""
                )
                kind = f" ({line[-4:]})" if " -o " in line else ""
                took = f"refused in {seconds:.1f} s" if status == 2 else f"{seconds:.1f} s"
                row(f"`{command}`{kind}", limit, size, f"{allowed} s", took, f"{memory:.0f} MB")
                if status != wanted or seconds > allowed or silence > FIRST_SILENCE or "Traceback" in said:
                    failed = True
                    print(f"FAILED, with {status}, silent for {silence:.1f} s: {said[-300:]}", file=sys.stderr)
    sys.exit(failed)
