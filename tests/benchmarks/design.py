"""The automatic designers against the literature. Every network must pass the audit.

    python tests/benchmarks/design.py cost [--seconds SMALL LARGE] [NAME ...]
    python tests/benchmarks/design.py energy [NAME ...]

The records and the energy problems are read from ../shared/cases.
"""

import argparse
import json
import statistics
import time
import warnings
from pathlib import Path

from contenders import fastest

import henwright as hw
from henwright_core.actions.polishing import total_cost

CASES = Path(__file__).parents[3] / "shared" / "cases"


def designed(problem, objective, **options):
    session, seen, start = hw.Session.create(problem), [], time.perf_counter()
    state = session.design(objective, progress=seen.append, **options)
    seconds = time.perf_counter() - start
    assert state.complete
    assert (audit := session.audit()).ok, audit.findings
    return session, seconds, seen


def cost(options):
    print("| Problem | Seconds | Record | Median of 3 | Against it | Best | Networks a second | To plain Python |")
    print("|---|---|---|---|---|---|---|---|")
    for name, record in json.loads((CASES / "cost" / "records.json").read_text()).items():
        if options.names and name not in options.names:
            continue
        problem = hw.load_problem(f"example:{name}")
        seconds = options.seconds[len(problem.streams) > 10]
        runs = [designed(problem, "cost", seconds=seconds, seed=seed) for seed in range(3)]
        costs = [session.state.analysis["cost"].placed for session, _, _ in runs]
        rate = statistics.median(seen[-1].tried / taken for _, taken, seen in runs)
        plain, _ = fastest(lambda runs=runs: total_cost(runs[0][0]._network), 0.5)
        mark = record or hw.supertarget(problem, 1, 40).optimum.total
        median = statistics.median(costs)
        cells = [
            name,
            f"{max(taken for _, taken, _ in runs):.0f}",
            f"{mark:,.0f}" + " (supertarget)" * (not record),
            f"{median:,.0f}",
        ]
        cells += [
            f"{median / mark - 1:+.2%}",
            f"{min(costs):,.0f}",
            f"{rate / 1e6:.2f} million",
            f"{rate * plain:,.0f} times",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


def energy(options):
    groups = {"Up to 40 streams": [], "160 streams": []}
    for name, expected in json.loads((CASES / "utility" / "expected.json").read_text()).items():
        if expected["utility_cost"] is None or (options.names and name not in options.names):
            continue
        problem = hw.load_problem(CASES / "utility" / f"{name}.toml")
        session, seconds, _ = designed(problem, "energy")
        analysis = session.state.analysis
        at_least = abs(analysis["utility_cost"].placed - expected["utility_cost"]) <= 1e-8 * expected["utility_cost"]
        ratio = analysis["units"].placed / analysis["units"].target
        groups["160 streams" if len(problem.streams) > 40 else "Up to 40 streams"].append((at_least, ratio, seconds))
    print(
        "| Problems | At the published least utility cost | Units / target, mean | Worst | Longest |"
        "\n|---|---|---|---|---|"
    )
    for name, runs in ((name, runs) for name, runs in groups.items() if runs):
        at_least, ratios, seconds = zip(*runs, strict=True)
        print(
            f"| {name} | {sum(at_least)} of {len(runs)} "
            f"| {statistics.mean(ratios):.2f} | {max(ratios):.2f} | {max(seconds):.0f} s |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("objective", choices=("cost", "energy"))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, nargs=2, default=[60, 600], help="for up to 10 streams, and for more")
    warnings.simplefilter("ignore", hw.HenwrightWarning)
    chosen = parser.parse_args()
    {"cost": cost, "energy": energy}[chosen.objective](chosen)
