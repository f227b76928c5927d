"""henwright's speed as ratios within one run: beside three peers, as problems grow, at start-up and on the page.

    python tests/benchmarks/speed.py [peers] [growth] [soft] [zones] [rating] [start] [preview] [imports]
        [--python312 PATH]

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
from collections import defaultdict
from contextlib import closing
from functools import partial
from pathlib import Path

import contenders
from contenders import henwright_problem, timed

import henwright as hw
import henwright_core
import henwright_plugins
import henwright_sessions
from henwright.plugins import installed_methods
from henwright_core.analysis.analyser import Analyser
from henwright_core.contracts.retrofit_goal import Goal
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.optimising import solve_all
from henwright_plugins.retrofit.search import RetrofitBeam
from henwright_sessions.declarations.action import log_of

PEERS = {"pina": "pina==0.1.1", "pyheatintegration": "pyheatintegration==0.6.1", "openpinch": "OpenPinch==0.7.5"}


def streams_of(count, seed=0):
    """Seeded, with temperatures to 0.01 K so that nearly every stream adds two intervals."""
    seeded, streams = random.Random(count + 100_000 * seed), []
    for number in range(count):
        low = seeded.uniform(30, 300)
        ends = [round(low, 2), round(low + seeded.uniform(20, 130), 2)][:: 1 if number % 2 else -1]
        streams.append((f"S{number}", *ends, round(seeded.uniform(1, 50), 2), seeded.choice([0.2, 0.5, 1.0, 2.0])))
    return streams


class Peer:
    def __init__(self, name, python, folder):
        self.name, home = name, folder / name
        interpreter = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        if not (home / "ready").exists():
            subprocess.run([python, "-m", "venv", home], check=True)
            subprocess.run([interpreter, "-m", "pip", "install", "-q", PEERS[name]], check=True)
            (home / "ready").touch()
        self.process = subprocess.Popen(
            [interpreter, contenders.__file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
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
    session, (hot, cold) = hw.Session.create(henwright_problem(streams)), widest_pair(streams)
    seconds, state = timed(lambda: session.match(hot, cold, 10))
    assert state.analysis["cost"].projected > 0
    return seconds


def beside_peers(options):
    pythons = dict.fromkeys(PEERS, sys.executable)
    if sys.version_info < (3, 12):
        pythons["openpinch"] = options.python312 or sys.exit("OpenPinch needs Python 3.12: give --python312 PATH")
    peers = [Peer(name, python, options.environments) for name, python in pythons.items()]
    pina, pyheatintegration, openpinch = peers
    contenders.henwright_four(streams_of(4))  # As each peer has, it does its imports before it is timed.
    for count, energy_goal, four_goal in (4, 1, 100), (40, 15, None), (400, 300, 1000):
        times = defaultdict(list)
        # Each tool meets each problem once, straight after another tool has had the processor.
        for turn in range(1, 102 if count < 400 else 22):
            streams = streams_of(count, turn)
            found = {peer.name: peer.time(streams) for peer in (pina, pyheatintegration)}
            found["henwright_energy"] = timed(partial(contenders.henwright_energy, streams))
            if turn % 4 == 1:
                found["openpinch"] = openpinch.time(streams)
                found["henwright_four"] = timed(partial(contenders.henwright_four, streams))
            for name, (seconds, answer) in found.items():
                times[name].append(seconds)
                for theirs, ours in zip(
                    answer, found.get("henwright_four", found["henwright_energy"])[1], strict=False
                ):
                    assert math.isclose(theirs, ours, rel_tol=1e-5, abs_tol=1e-6), f"{name} gives {theirs}, not {ours}"
            if count == 40:
                times["match"].append(one_match(streams))
        usual = {name: statistics.median(taken) for name, taken in times.items()}
        rival = min(("pina", "pyheatintegration"), key=usual.get)
        yield (
            f"Energy, {count} streams: {rival} / henwright",
            usual[rival],
            usual["henwright_energy"],
            energy_goal,
            None,
        )
        yield (
            f"Energy, units, area and cost, {count} streams: OpenPinch / henwright",
            usual["openpinch"],
            usual["henwright_four"],
            four_goal,
            None,
        )
        if count == 40:
            yield (
                "40 streams: pyheatintegration's cascade / a match with its analysis",
                usual["pyheatintegration"],
                usual["match"],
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
        seconds = min(timed(lambda: hw.targets(henwright_problem(streams))["cost"].total)[0] for _ in range(10))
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


def rating(_):
    """Random plants with segments, splits and shells, rated far from their design: at 20% more cold flow."""
    from plants import random_plant

    times = {}
    for count in 200, 2000:
        problem, network = random_plant(count, count // 8, count * 3 // 4)
        session = hw.Session.create(problem, network=network, only=[])
        assert len(session.state.network.units) == count and session.rate(flow={"cold": 1.2}).converged
        times[count] = statistics.median(timed(partial(session.rate, flow={"cold": 1.2}))[0] for _ in range(5))
        if count == 200:
            analyser = Analyser(problem, installed_methods())
            analyse = partial(
                lambda fresh, model: fresh.analyse(None, fresh.tally(model)), analyser, log_of(session).network
            )
            analysis = statistics.median(timed(analyse)[0] for _ in range(5))
            yield "200 exchangers: rating / one analysis", times[200], analysis, None, 10
    yield "Rating 2000 / 200 exchangers", times[2000], times[200], None, 20


def retrofit(_):
    """The time for each placing of a new exchanger, on one core, in a plant of 40 streams and 60 units."""
    from plants import worn_plant
    from retrofit_oracle import least_heating, structure_of, with_one_more

    problem, network = worn_plant(0)
    placings = list(with_one_more(*structure_of(problem, network)))
    sample = random.Random(0).sample(placings, 200)
    plain = timed(lambda: [least_heating(*placing, 10) for placing in sample])[0] / len(sample)
    model = log_of(hw.Session.create(problem, network=network, only=[])).network
    plant = SearchSpace(model, Goal("energy", changes=1, allow=("new",)))
    search = RetrofitBeam(plant, 0, solve_all)
    seconds = timed(lambda: next(search.rounds()))[0]
    best = search.leaders(1)[0].layout
    found = sum(load for name, load in best.loads.items() if best.units[name].hot == "furnace")
    assert found <= min(least_heating(*placing, 10) for placing in placings) + 1e-3
    yield (
        f"Each of {len(placings)} structures: a loop over `linprog` / the retrofit search",
        plain,
        seconds / len(placings),
        1,
        None,
    )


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


def imports(_):
    """What each import that stands inside a function would add to the start of a command."""
    from source_tree import SLOW

    for module in sorted(SLOW):
        code = (
            "from time import process_time as now; import henwright.cli, henwright.plugins as p; p.installed(); "
            f"start = now(); import {module}; print(now() - start, start)"
        )
        runs = [map(float, subprocess.check_output([sys.executable, "-c", code]).split()) for _ in range(5)]
        yield f"Importing {module} / starting", *map(statistics.median, zip(*runs, strict=True)), 0.01, None


def preview(_):
    """A different load each time, as a slider gives. The empty request is a route that does nothing."""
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
    sys.path.append(str(Path(__file__).parents[1]))
    import soft_and_zones

    parts = {
        "peers": beside_peers,
        "growth": growth,
        "soft": soft_and_zones.soft,
        "zones": soft_and_zones.zones,
        "rating": rating,
        "retrofit": retrofit,
        "start": start,
        "preview": preview,
        "imports": imports,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts)[:-1])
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
            missed = "" if (least or 0) <= ratio <= (most or math.inf) else " (missed)"
            print(
                f"| {label} | {shown(above)} / {shown(below)} | {float(f'{ratio:.3g}'):g} | {aim}{missed} |", flush=True
            )


if __name__ == "__main__":
    main()
