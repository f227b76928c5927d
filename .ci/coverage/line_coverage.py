"""Which lines of the four packages the tests run. As a script, it holds each package to its floor in pyproject.toml.

Each measured process leaves a file in the folder that LINE_COVERAGE names. SlipCover does the measuring, because
coverage.py doubles the time of these tests on Python 3.11.
"""

import atexit
import json
import os
import sys
import tomllib
from pathlib import Path
from typing import Any
from uuid import uuid4

import slipcover

ROOT = Path(__file__).resolve().parents[2]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]
PACKAGES = [ROOT / package for package in SETTINGS["hatch"]["build"]["targets"]["wheel"]["packages"]]
RECORDS = Path(os.environ["LINE_COVERAGE"])
COMPILED = [str(path) for package in PACKAGES for path in package.rglob("*.py") if b"\n@compiled" in path.read_bytes()]
"""These are left out: numba cannot compile a function that has probes in it, and machine code reports no lines."""


def measure_this_process() -> None:
    recorder = slipcover.Slipcover(immediate=True)
    slipcover.ImportManager(recorder, slipcover.FileMatcher(sources=PACKAGES, omit=COMPILED)).__enter__()

    @atexit.register
    def save() -> None:
        os.chdir(ROOT)  # SlipCover gives paths from the working folder.
        unfinished = RECORDS / f"{uuid4()}.unfinished"
        unfinished.write_text(json.dumps(recorder.get_coverage()), "utf-8")
        unfinished.rename(unfinished.with_suffix(".json"))


def summaries_by_file() -> dict[Path, Any]:
    """A module that no test imports is here too, with none of its lines run."""
    os.chdir(ROOT)
    merged = slipcover.Slipcover(source=[str(package) for package in PACKAGES], omit=COMPILED).get_coverage()
    for record in RECORDS.glob("*.json"):
        slipcover.merge_coverage(merged, json.loads(record.read_text("utf-8")))
    return {ROOT / name: file["summary"] for name, file in merged["files"].items()}


def check_floors() -> bool:
    summaries, all_are_met = summaries_by_file(), True
    for package in PACKAGES:
        missing = {path: lines["missing_lines"] for path, lines in summaries.items() if path.is_relative_to(package)}
        covered = sum(summaries[path]["covered_lines"] for path in missing)
        percent = 100 * covered / (covered + sum(missing.values()))
        floor = SETTINGS["line-coverage"]["floors"][package.name]
        print(f"The tests run {percent:.1f}% of the lines of {package.name}; its floor is {floor}%.")
        if percent < floor:
            all_are_met = False
            for path in sorted(missing, key=missing.__getitem__, reverse=True)[:10]:
                print(f"    {missing[path]} lines are not run in {path.relative_to(ROOT)}")
    return all_are_met


if __name__ == "__main__":
    sys.exit(0 if check_floors() else 1)
