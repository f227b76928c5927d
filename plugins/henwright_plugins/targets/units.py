"""The units target: streams and utilities present, less one, in each region between pinches."""

from collections.abc import Sequence

import numpy as np
from attrs import field, frozen

from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics.tables import Table
from henwright_core.basics.text import counted
from henwright_core.contracts.hooks import hookimpl
from henwright_core.maths.arrays import Indices
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.columns import Columns, table_of


@frozen
class UnitsTarget(Target):
    ignoring_pinches: int = field(kw_only=True, metadata={"label": "ignoring pinches"})


def units_by_region(curves: Curves) -> Indices:
    present = np.bincount(curves.members[1], minlength=len(curves.levels) + 1)
    heating, cooling = curves.mix.short
    present[0] += heating > 0
    present[-1] += cooling > 0
    return np.maximum(present - 1, 0)


class Units(Method):
    name = "units"
    label = "Units"
    version = "2"
    summary = "Fewest exchangers, heaters and coolers at the energy target"

    def target(self, problem: Problem, curves: Curves) -> UnitsTarget:
        regions = units_by_region(curves).tolist()
        present = len(problem.streams) + sum(load > 0 for load in (*curves.mix.loads, *curves.mix.short))
        notes = [] if curves.served else ["The count includes the utility that is lacking."]
        return UnitsTarget(sum(regions), regions, ignoring_pinches=present - 1, notes=notes)

    def used(self, unit: Unit, problem: Problem) -> float:
        return 1

    def explain(self, figures: Figures) -> str:
        units = counted(abs(figures.penalty), "unit")
        if figures.penalty > 0:
            return f"The design is heading for {units} over target: each split, new pinch or part load adds one."
        if figures.penalty < 0:
            return f"The design is heading for {units} under target: streams balance exactly, or a pinch is gone."
        return "The units target can still be met."

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        present: list[list[str]] = [[] for _ in range(len(curves.regions))]
        for owner, region in zip(*(part.tolist() for part in curves.members), strict=True):
            present[region].append(curves.cascade.name(owner))
        columns: Columns = {
            "Region": range(1, len(present) + 1),
            "Present": [len(names) for names in present],
            "Units": units_by_region(curves),
            "Streams and utilities": [", ".join(names) for names in present],
        }
        return [table_of("Units in each region", columns)]


@hookimpl
def henwright_methods() -> list[Method]:
    return [Units()]
