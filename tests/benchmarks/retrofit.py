"""Runs the retrofit search on the reference plants, the crude train and a large made-up plant, and prints a table."""

import json
import sys
import time
import warnings
from pathlib import Path

import henwright as hw

CASES = Path(__file__).parents[3] / "shared" / "cases" / "retrofit"


def taken_over(name):
    if name == "crude-train":
        return hw.Session.create(hw.load_problem(f"example:{name}"), network=f"example:{name}")
    if name == "40 streams, 60 units":
        from plants import worn_plant

        problem, network = worn_plant(0)
        return hw.Session.create(problem, network=network)
    return hw.Session.create(hw.load_problem(CASES / f"{name}.toml"), network=CASES / f"{name}.network.json")


def row(name, objective, allow, changes, seconds, against):
    session, began = taken_over(name), time.monotonic()
    options = session.retrofit(changes, objective=objective, allow=allow, seconds=seconds).options
    taken = time.monotonic() - began
    assert session.audit().ok
    within = [[option for option in options if len(option.changes) <= n] for n in range(changes + 1)]
    if objective == "energy":
        found = " / ".join(f"{min(option.heating for option in allowed):,.2f}" for allowed in within)
    else:
        found = " / ".join(f"{max((option.net for option in allowed), default=0):,.0f}" for allowed in within)
    print(f"| {name} | {objective} | {allow.replace(',', ', ')} | {found} | {against} | {taken:.0f} s |", flush=True)


def main():
    sys.path.append(str(Path(__file__).parents[1]))
    warnings.simplefilter("ignore", hw.HenwrightWarning)
    every = "new,move,split"
    print(
        "| Plant | Objective | Allowed | Found, for 0 / 1 / … changes | Reference | Time |\n|---|---|---|---|---|---|"
    )
    for name, expected in json.loads((CASES / "expected.json").read_text()).items():
        for objective, key in ("energy", "least_heating"), ("cost", "net_at_least"):
            row(name, objective, "new", 2, 20, " / ".join(f"{figure:,}" for figure in expected[key]))
    row("akpomiemie-smith", "energy", every, 2, 20, "10,958.8 for 2")
    row("ciric-floudas", "cost", every, 3, 20, "1,980,000 for 3")
    for name in "crude-train", "40 streams, 60 units":
        row(name, "cost", every, 3, 50, "")


if __name__ == "__main__":
    main()
