"""The automatic designers against the literature, and on hard made-up problems. Every network must pass the audit.

    python tests/benchmarks/design.py cost [--seconds SMALL LARGE] [--seeds N] [NAME ...]
    python tests/benchmarks/design.py energy [NAME ...]
    python tests/benchmarks/design.py hard [NAME ...]

The records and the energy problems are read from ../shared/cases.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import henwright as hw
from benchmarks.tables import heading, row
from made_up import made_up

CASES = Path(__file__).parents[3] / "shared" / "cases"


def designed(problem, objective, **options):
    """The final state, and the seconds that it took with the writing of its steps."""
    with tempfile.TemporaryDirectory() as folder:
        session, start = hw.Session.create(problem, Path(folder, "s.hen")), time.perf_counter()
        state = session.design(objective, **options)
        seconds = time.perf_counter() - start
        assert state.complete
        assert (audit := session.audit()).ok, audit.findings
    return state, seconds


def cost(options):
    heading("Problem", "Seconds", "Record", "Ours", "Against it", "With `--no-overshoot`", "Against it")
    for name, record in json.loads((CASES / "cost" / "records.json").read_text()).items():
        if options.names and name not in options.names:
            continue
        problem = hw.load_problem(f"example:{name}")
        seconds = options.seconds[len(problem.streams) > 10]
        mark, cells = record or hw.supertarget(problem, 1, 40).optimum.total, []
        for limit in False, True:
            runs = [
                designed(problem, "cost", seconds=seconds, seed=n, no_overshoot=limit) for n in range(options.seeds)
            ]
            median = statistics.median(state.analysis["cost"].placed for state, _ in runs)
            cells += [f"{median:,.0f}", f"{median / mark - 1:+.2%}"]
        row(name, f"{seconds:g}", f"{mark:,.0f}" if record else f"{mark:,.0f} (supertarget)", *cells)


def summary(name, runs):
    at_least, ratios, seconds = zip(*runs, strict=True)
    row(
        name,
        f"{sum(at_least)} of {len(runs)}",
        f"{statistics.mean(ratios):.2f}",
        f"{max(ratios):.2f}",
        f"{max(seconds):.0f} s",
    )


def for_energy(problem, least=None):
    """Whether it has the `least` utility cost, by default the target's; its units over their target; its time."""
    state, seconds = designed(problem, "energy")
    bill, units = state.analysis["utility_cost"], state.analysis["units"]
    least = bill.target if least is None else least
    print(f"{problem.name}: {units.placed} units for {units.target} in {seconds:.1f} s", file=sys.stderr)
    return abs(bill.placed - least) <= 1e-8 * least, units.placed / units.target, seconds


def energy(options):
    heading("Problems", "At the least utility cost", "Units / target, mean", "Worst", "Longest")
    groups = {"Published, up to 40 streams": [], "Published, 160 streams": []}
    for name, expected in json.loads((CASES / "utility" / "expected.json").read_text()).items():
        if expected["utility_cost"] is not None and (name in options.names or not options.names):
            problem = hw.load_problem(CASES / "utility" / f"{name}.toml")
            list(groups.values())[len(problem.streams) > 40].append(for_energy(problem, expected["utility_cost"]))
    for name, runs in groups.items():
        if runs:
            summary(name, runs)


def hard(options):
    heading("Problems", "At the least utility cost", "Units / target, mean", "Worst", "Longest")
    groups = {
        "The segmented crude train": [hw.load_problem("example:segmented-crude")],
        "24 streams of 3 segments": [made_up(24, seed, segments=3) for seed in range(4)],
        "The same with equal duties, tight": [made_up(24, seed, segments=3, tight=True) for seed in range(6)],
        "120 streams of 3 segments": [made_up(120, seed, segments=3) for seed in range(2)],
        "400 plain streams": [made_up(400, seed) for seed in range(4)],
    }
    for name, problems in groups.items():
        if not options.names or any(word in name for word in options.names):
            summary(name, list(map(for_energy, problems)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=("cost", "energy", "hard"))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, nargs=2, default=[30, 60], help="for up to 10 streams, and for more")
    parser.add_argument("--seeds", type=int, default=1, help="the median of so many runs is given")
    warnings.simplefilter("ignore", hw.HenwrightWarning)
    chosen = parser.parse_intermixed_args()
    {"cost": cost, "energy": energy, "hard": hard}[chosen.table](chosen)
