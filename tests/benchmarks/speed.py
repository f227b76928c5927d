"""henwright's speed as ratios within one run: beside three peers, as problems grow, at start-up and on the page.

    python tests/benchmarks/speed.py [peers] [growth] [start] [preview] [--python312 PATH]

The peers are installed from PyPI into environments of their own. OpenPinch needs Python 3.12.
"""

import argparse
import compileall
import json
import math
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import contenders
from contenders import fastest, henwright_problem

import henwright as hw
import henwright_core
import henwright_plugins
import henwright_sessions

PEERS = {"pina": "pina==0.1.1", "pyheatintegration": "pyheatintegration==0.6.1", "openpinch": "OpenPinch==0.7.5"}


def streams_of(count):
    """Seeded, with temperatures to 0.01 K so that nearly every stream adds two intervals."""
    seeded, streams = random.Random(count), []
    for number in range(count):
        low = seeded.uniform(30, 300)
        ends = [round(low, 2), round(low + seeded.uniform(20, 130), 2)][:: 1 if number % 2 else -1]
        streams.append((f"S{number}", *ends, round(seeded.uniform(1, 50), 2), seeded.choice([0.2, 0.5, 1.0, 2.0])))
    return streams


class Peer:
    def __init__(self, name, python, folder):
        self.name, home = name, folder / name
        own = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        if not (home / "ready").exists():
            subprocess.run([python, "-m", "venv", home], check=True)
            subprocess.run([own, "-m", "pip", "install", "-q", PEERS[name]], check=True)
            (home / "ready").touch()
        self.process = subprocess.Popen(
            [own, contenders.__file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.time(streams_of(4))

    def time(self, streams):
        print(json.dumps([self.name, streams]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def widest_pair(streams):
    hot = max((s for s in streams if s[1] > s[2]), key=lambda s: s[1])
    return hot[0], min((s for s in streams if s[1] < s[2]), key=lambda s: s[1])[0]


def one_match(streams):
    """The time of a match, with its analysis by all five methods and its record, in a fresh session."""
    times = []
    for _ in range(5):
        session = hw.Session.create(henwright_problem(streams))
        hot, cold = widest_pair(streams)
        start = time.perf_counter()
        state = session.match(hot, cold, 10)
        times.append(time.perf_counter() - start)
        assert state.analysis["cost"].projected > 0
    return min(times)


def beside_peers(options):
    pythons = dict.fromkeys(PEERS, sys.executable)
    if sys.version_info < (3, 12):
        pythons["openpinch"] = options.python312 or sys.exit("OpenPinch needs Python 3.12: give --python312 PATH")
    peers = [Peer(name, python, options.environments) for name, python in pythons.items()]
    for count, energy_goal, four_goal in (4, 1, 100), (40, 15, None), (400, 300, 1000):
        streams, best = streams_of(count), {}
        # Many short turns, so that a busy spell on the machine falls on every tool alike.
        for turn in range(60 if count < 400 else 12):
            timed = {peer.name: peer.time(streams) for peer in peers if peer.name != "openpinch" or turn % 6 == 0}
            for run in contenders.henwright_energy, contenders.henwright_four:
                timed[run.__name__] = fastest(lambda run=run, streams=streams: run(streams))
            for name, (seconds, answer) in timed.items():
                best[name] = min(seconds, best.get(name, math.inf))
                for theirs, ours in zip(answer, timed["henwright_four"][1], strict=False):
                    assert math.isclose(theirs, ours, rel_tol=1e-5, abs_tol=1e-6), f"{name} gives {theirs}, not {ours}"
            if count == 40:
                best["match"] = min(one_match(streams), best.get("match", math.inf))
        rival = min(("pina", "pyheatintegration"), key=best.get)
        yield f"Energy, {count} streams: {rival} / henwright", best[rival], best["henwright_energy"], energy_goal, None
        yield (
            f"Energy, units, area and cost, {count} streams: OpenPinch / henwright",
            best["openpinch"],
            best["henwright_four"],
            four_goal,
            None,
        )
        if count == 40:
            yield (
                "40 streams: pyheatintegration's cascade / a match with its analysis",
                best["pyheatintegration"],
                best["match"],
                1,
                None,
            )
    for peer in peers:
        peer.process.communicate()


def job(kind, count, path):
    """Runs in a process of its own, and prints its time and the memory that it added."""
    import resource

    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    small = hw.load_problem("example:cost-target")
    hw.Session.create(small).match("H1", "C1")
    before, start = peak(), time.perf_counter()
    if kind == "streams":
        streams = streams_of(count)
        seconds, _ = fastest(lambda: hw.targets(henwright_problem(streams))["cost"].total, 4)
    elif kind == "events":
        # Two thirds are matches, so the network grows to a third as many units as there are events.
        session = hw.Session.create(small)
        for step in range(count):
            session.undo() if step % 3 == 2 else session.match("H2", "C2", 0.01)
        seconds = time.perf_counter() - start
        Path(path).unlink(missing_ok=True)
        session.save(path)
    else:
        hw.Session.open(path).replay()
        seconds = time.perf_counter() - start
    print(json.dumps([seconds, peak() - before, peak()]))


def growth(_):
    with tempfile.TemporaryDirectory() as folder:
        for kind, name, count in (
            ("streams", "All five targets, {} streams", 4000),
            ("events", "Making {} events", 1000),
            ("replay", "Opening and replaying {} events", 1000),
        ):
            found = []
            for size in 10 * count, count:
                code = f"import speed; speed.job({kind!r}, {size}, {str(Path(folder, f'{size}.hen'))!r})"
                found.append(
                    json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent))
                )
            label = name.format(f"{10 * count} / {count}")
            yield f"{label}: time", found[0][0], found[1][0], None, 15
            yield f"{label}: memory added", found[0][1], found[1][1], None, 15
            if kind == "streams":
                yield f"{10 * count} streams: the whole process's memory / 300 MB", found[0][2], 300e6, None, 1


def start(_):
    for package in hw, henwright_core, henwright_plugins, henwright_sessions:
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)  # As pip does when it installs.
    script = shutil.which("henwright", path=Path(sys.executable).parent)
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "numpy": [sys.executable, "-c", "import numpy"],
            "targets": [script, "targets", "example:cost-target"],
            "match": [script, "match", "s.hen", "H2", "C2", "--load", "1"],
        }
        best = dict.fromkeys(commands, math.inf)
        for _ in range(30):
            Path(folder, "s.hen").unlink(missing_ok=True)
            hw.Session.create(hw.load_problem("example:cost-target"), Path(folder, "s.hen"))
            for name, command in commands.items():
                began = time.perf_counter()
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
                best[name] = min(best[name], time.perf_counter() - began)
    for name in "targets", "match":
        yield f'`henwright {name}` / `python -c "import numpy"`', best[name], best["numpy"], None, 3


def preview(_):
    """A different load each time, as a slider gives. The empty request is a route that does nothing."""
    sys.path.append(str(Path(__file__).parents[1]))
    from served import Served

    streams = streams_of(40)
    hot, cold = widest_pair(streams)
    with tempfile.TemporaryDirectory() as folder:
        hw.Session.create(henwright_problem(streams), Path(folder, "s.hen"))
        with Served(Path(folder)) as served, closing(served.connect()) as connection:

            def round_trip(route, **arguments):
                began = time.perf_counter()
                answer = served.send(f"api/{route}", json.dumps({"file": "s.hen", **arguments}), connection)
                taken = time.perf_counter() - began
                assert answer.status == 200 and (route == "stop" or "score" in answer.json), answer.body
                return taken

            turns = [
                (
                    round_trip("preview", action="match", arguments={"hot": hot, "cold": cold, "load": load}),
                    round_trip("stop"),
                    one_match(streams),
                )
                for load in range(1, 101)
            ]
    previewed, empty, analysis = map(statistics.median, zip(*turns, strict=True))
    yield (
        "40 streams: the page's preview / 5 empty requests plus the analysis",
        previewed,
        5 * empty + analysis,
        None,
        1,
    )


def main():
    parts = {"peers": beside_peers, "growth": growth, "start": start, "preview": preview}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--python312", default=shutil.which("python3.12"))
    parser.add_argument("--environments", type=Path, default=Path(__file__).parents[2] / ".venv-peers")
    options = parser.parse_args()

    def shown(value):
        return f"{value / 1e6:.3g} MB" if value > 1e4 else f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"

    print("| Ratio | Measured | Is | Aim |\n|---|---|---|---|")
    for part in options.parts:
        for label, above, below, least, most in parts[part](options):
            ratio = above / below
            aim = f"≥ {least}" if least else f"≤ {most}" if most else ""
            missed = " (missed)" * (not (least or 0) <= ratio <= (most or math.inf))
            print(
                f"| {label} | {shown(above)} / {shown(below)} | {float(f'{ratio:.3g}'):g} | {aim}{missed} |", flush=True
            )


if __name__ == "__main__":
    main()
