"""Where taking the first suggestion every time leads, against `design --objective energy`; and how soon advice comes.

    python tests/benchmarks/advice.py follow [NAME ...] [--random N] [--first SEED]
    python tests/benchmarks/advice.py speed [--against CHECKOUT]

With `--against`, the whole of `suggest` in another checkout is timed in the same run.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

from attrs import evolve

sys.path.insert(0, str(Path(__file__).parents[1]))

import henwright as hw
from benchmarks.tables import heading, row
from henwright.reading import examples_by_name
from made_up import made_up


def followed(problem):
    """The last state, the first finish that was offered, and the longest wait."""
    session, first, longest = hw.Session.create(problem), None, 0
    while not session.state.complete:
        start, advice = time.perf_counter(), session.suggest()
        first, longest = first or advice.finish, max(longest, time.perf_counter() - start)
        advice.candidates[0].take(session)
    assert session.audit().ok
    return session.state, first, longest


def compared(name, problem):
    """Units over the designer's, cost over the designer's, and whether every aim is met."""
    (ours, first, longest), theirs = followed(problem), hw.Session.create(problem).design("energy")
    units, costs, heats = ([getattr(s.analysis[key], "placed", None) for s in (ours, theirs)] for key in KEYS)
    more, dearer = units[0] - units[1], costs[0] and costs[0] / costs[1] - 1
    if dearer is None:
        met = more <= 1 and heats[0] <= heats[1] + 1e-6 * problem.heat and units[0] <= first.units
    else:
        met = more <= 2 and dearer <= 0.02 and costs[0] <= first.cost * (1 + 1e-8)
    area = getattr(ours.analysis["area"], "placed", None)
    figure = f"{costs[0]:,.0f}" if costs[0] else f"{area:,.1f} m²" if area else ""
    cells = name, f"{units[0]} / {units[1]} / {ours.analysis['units'].target}", figure
    return more, dearer, met, longest, (*cells, "" if dearer is None else f"{dearer:+.1%}", f"{longest:.1f} s")


KEYS = "units", "cost", "hot_utility"


def follow(options):
    heading("Problem", "Units: advice / designer / target", "Ends at", "Against the designer", "Longest wait", "Aims")
    for name, problem in examples_by_name().items():
        if len(problem.streams) <= 20 and (name in options.names or not options.names):
            _, _, met, _, cells = compared(name, problem)
            row(*cells, "met" if met else "MISSED")
    for costs in (True, False) if options.random else ():
        runs = []
        for seed in range(options.first, options.first + options.random):
            problem = made_up(6 + 2 * (seed % 8), seed, segments=1 + (seed % 3 == 2), costs=costs)
            runs.append(compared(f"seed {seed}", evolve(problem, emat=1) if seed % 4 == 3 else problem))
            print(*runs[-1][-1], runs[-1][2], file=sys.stderr)
        more, dearer, met, longest, _ = zip(*runs, strict=True)
        row(
            f"{options.random} random, of 6 to 20 streams, {'with' if costs else 'without'} costs",
            f"{min(more):+} to {max(more):+} on the designer's",
            "",
            f"{min(dearer):+.1%} to {max(dearer):+.1%}" if costs else "",
            f"{max(longest):.1f} s",
            f"{sum(met)} of {len(met)} met",
        )


WHOLE = """
import sys, time, henwright as hw
from made_up import made_up
hw.Session.create(made_up(4)).suggest()
session, start = hw.Session.create(made_up(int(sys.argv[1]), int(sys.argv[2]))), time.perf_counter()
session.suggest()
print(time.perf_counter() - start)
"""


def in_checkout(checkout, count, seed):
    folders = [*(Path(checkout, name) for name in ("core", "plugins", "sessions", "app")), Path(__file__).parents[1]]
    paths = {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    return float(subprocess.check_output([sys.executable, "-c", WHOLE, str(count), str(seed)], env=os.environ | paths))


def timed(problem):
    """The seconds to the first list, to the first with a finish, and to the last; and whether that is settled."""
    session, start, seen = hw.Session.create(problem), time.perf_counter(), []
    advice = session.suggest(progress=lambda so_far: seen.append((time.perf_counter() - start, so_far.finish)))
    seen.append((time.perf_counter() - start, advice.finish))
    return seen[0][0], next(when for when, finish in seen if finish), seen[-1][0], advice.settled


def speed(options):
    hw.Session.create(made_up(4)).suggest()
    heading(
        "Streams",
        "First list",
        "First finish",
        "Last list",
        "Settled",
        *(["First list / theirs"] if options.against else []),
    )
    for count in 10, 40, 100, 400:
        *times, settled = zip(*(timed(made_up(count, seed)) for seed in range(3)), strict=True)
        cells = [f"{statistics.median(taken):.2f} s" for taken in times] + [f"{sum(settled)} of 3"]
        if options.against and count <= 100:
            theirs = statistics.median(in_checkout(options.against, count, seed) for seed in range(3))
            cells.append(f"{statistics.median(times[0]) / theirs:.3f}")
        row(count, *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=("follow", "speed"))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--random", type=int, default=8, help="so many made-up problems with costs, and without")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--against", metavar="CHECKOUT")
    warnings.simplefilter("ignore", hw.HenwrightWarning)
    chosen = parser.parse_intermixed_args()
    {"follow": follow, "speed": speed}[chosen.table](chosen)
