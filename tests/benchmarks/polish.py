"""The cost that `polish` reaches, and its CPU time, on a fixed set of networks; alone, or against another checkout.

    python tests/benchmarks/polish.py FOLDER [--save FILE] [--against FILE] [WORD ...]

The networks are kept as sessions in FOLDER, and any that it lacks are made first. Only the public interface is used.
So to compare, run this with the older checkout's Python and `--save`, and then with this one's and `--against`.
"""

import argparse
import json
import math
import shutil
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from attrs import evolve

import henwright as hw
from benchmarks.tables import heading, row
from made_up import made_up, partly_soft
from plants import random_plant, worn_plant
from problems import example

SAME = 1e-5
"""Costs that differ by under this share are the same."""
SECONDS = 600
"""Enough that no polish is cut short."""
PUBLISHED = (
    "yee-grossmann-4s bjork-westerlund-5s yee-grossmann-6s aromatics-9s ahmad-10s-fixed bjork-pettersson-15s "
    "khorasany-16s luo-20s bjork-pettersson-39s segmented-crude flue-gas"
)
LEVELS = (
    hw.Utility("lp", "hot", 200, 199, h=2, price=30, max_load=300),
    hw.Utility("raise", "cold", 120, 121, h=2, price=-20),
)


def annealed(problem, path, **options):
    """The cost designer's network, stopped before its polish."""
    stages = []
    with ThreadPoolExecutor(1) as executor:
        hw.Session.create(problem, path).design(
            "cost",
            iterations=1,
            executor=executor,
            progress=lambda progress: stages.append(progress.stage),
            stop=lambda: not {"Polishing", "Optimising duties and split fractions"}.isdisjoint(stages),
            **options,
        )


def for_energy(problem, path):
    hw.Session.create(problem, path).design(iterations=2)


def made_infeasible(problem, path):
    for_energy(problem, path)
    hw.Session.open(path).change(emat=1.3 * problem.dtmin)


def imported(plant, path):
    problem, network = plant
    hw.Session.create(problem, path, network=network)


def cases():
    """For each network: its group, its name, what makes its session, and the limits to polish it within."""
    problems = {name: example(name) for name in PUBLISHED.split()}
    drawn = {f"{count} streams, seed {seed}": made_up(count, seed) for count in (8, 16) for seed in range(3)}
    drawn |= {f"segments, seed {seed}": made_up(8, seed, segments=3, tight=seed > 1) for seed in range(4)}
    drawn |= {f"soft, seed {seed}": partly_soft(made_up(10, seed)) for seed in range(3)}
    for seed in range(10, 14):
        problem = made_up(10, seed, segments=1 + seed % 2, tight=seed % 3 == 0)
        problems[f"four utilities, seed {seed}"] = evolve(problem, emat=2, utilities=[*problem.utilities, *LEVELS])
    for name, problem in (problems | drawn).items():
        yield "Annealed", name, partial(annealed, problem), {}
        yield "For energy", name, partial(for_energy, problem), {}
    for name, problem in drawn.items():
        yield "Infeasible", name, partial(made_infeasible, problem), {}
        yield "No overshoot", name, partial(for_energy, problem), {"no_overshoot": True}
        yield "Least duty", name, partial(for_energy, problem), {"min_load": 60}
    for seed in range(10):
        plant = random_plant(seed)
        first = plant[1]["units"][0]
        yield "Random", f"seed {seed}", partial(imported, plant), {}
        yield "Required", f"seed {seed}", partial(imported, plant), {"require": [(first["hot"], first["cold"])]}
    yield "Large", "worn plant", partial(imported, worn_plant(0)), {}
    for count in 40, 100:
        yield "Large", f"{count} streams", partial(for_energy, made_up(count)), {}


def polished(path, limits):
    """The cost and the CPU seconds. If the polish is refused, the cost is the first, or infinite if that won't do."""
    with tempfile.TemporaryDirectory() as folder:
        session = hw.Session.open(shutil.copy(path, folder), only=["cost"])
        cost, began = session.state.analysis["cost"].placed, time.process_time()
        try:
            cost = session.polish(seconds=SECONDS, **limits).analysis["cost"].placed
        except hw.StepRefused as refusal:
            cost = cost if "costs less" in str(refusal) else math.inf
        return cost, time.process_time() - began


def summary(group, pairs):
    """Each pair has the cost and the seconds here, and then those in the other checkout."""
    changes = [0.0 if cost == other == math.inf else cost / other - 1 for (cost, _), (other, _) in pairs]
    cheaper, dearer = sum(change < -SAME for change in changes), sum(change > SAME for change in changes)
    seconds = (f"{sum(seconds for _, seconds in side):.1f}" for side in zip(*pairs, strict=True))
    row(group, len(pairs), cheaper, dearer, f"{min(changes):+.4%}", f"{max(changes):+.4%}", *seconds)


def main(options):
    options.folder.mkdir(exist_ok=True)
    others, results, groups = json.loads(options.against.read_text()) if options.against else {}, {}, {}
    for group, name, make, limits in cases():
        key = f"{group}: {name}"
        if options.words and not any(word in key for word in options.words):
            continue
        if not (path := options.folder / f"{group} {name}.hen").exists():
            make(path)
        if not results:
            polished(path, limits)  # The first also loads the solvers.
        cost, seconds = results[key] = polished(path, limits)
        other_cost, other_seconds = other = (others or results)[key]
        groups.setdefault(group, []).append((results[key], other))
        change = cost / other_cost - 1
        print(f"{key}: {cost:,.2f} ({change:+.1e}) in {seconds:.2f} s ({other_seconds:.2f} s)", file=sys.stderr)
        if options.save:
            options.save.write_text(json.dumps(results))
    heading("Networks", "Number", "Cheaper", "Dearer", "Best", "Worst", "CPU seconds", "The other's")
    for group, pairs in groups.items():
        summary(group, pairs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("words", nargs="*", help="only the networks whose group or name has one of these")
    parser.add_argument("--save", type=Path, help="write the results here")
    parser.add_argument("--against", type=Path, help="compare with these saved results")
    warnings.simplefilter("ignore", hw.HenwrightWarning)
    main(parser.parse_intermixed_args())
