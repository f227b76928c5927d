"""The units target: streams and utilities present, less one, in each region between pinches."""

from collections.abc import Sequence

import numpy as np
from attrs import field, frozen

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.maths.arrays import Indices
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.columns import Columns, table_of
from henwright_plugins.targets.unit_causes import units_cause

_RULE = Message("working.units_rule", "Each region needs one exchanger fewer than its count of streams and utilities.")


@frozen
class UnitsTarget(Target):
    ignoring_pinches: int = field(kw_only=True, metadata={"label": "if not divided at the pinch"})


def units_by_region(curves: Curves) -> Indices:
    present = np.bincount(curves.members[1], minlength=len(curves.levels) + 1)
    heating, cooling = curves.mix.short
    present[0] += heating > 0
    present[-1] += cooling > 0
    return np.maximum(present - 1, 0)


def extra_exchangers(design: Design) -> int:
    """Those placed and those that the remaining problem needs, less the target."""
    left = int(units_by_region(design.remaining).sum()) if design.remaining else 0
    return len(design.units) + left - int(units_by_region(design.curves).sum())


class Units(Method):
    name = "units"
    label = "Number of exchangers"
    version = "2"
    summary = "Minimum number of exchangers, including heaters and coolers, at the energy target"
    writes_messages = True

    def target(self, problem: Problem, curves: Curves) -> UnitsTarget:
        regions = units_by_region(curves).tolist()
        present = len(problem.streams) + sum(load > 0 for load in (*curves.mix.loads, *curves.mix.short))
        notes = (
            []
            if curves.served
            else [
                Message(
                    "units.includes_missing_utility",
                    "The number of exchangers allows for an extra utility, to meet the duty that the given utilities "
                    "cannot.",
                )
            ]
        )
        return UnitsTarget(sum(regions), regions, ignoring_pinches=present - 1, notes=notes)

    def used(self, unit: Unit, problem: Problem) -> float:
        return 1

    def cause(self, figures: Figures, design: Design) -> str:
        return units_cause(figures, design)

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        present: list[list[str]] = [[] for _ in range(len(curves.regions))]
        for owner, region in zip(*(part.tolist() for part in curves.members), strict=True):
            present[region].append(curves.cascade.name(owner))
        columns: Columns = {
            "Region": range(1, len(present) + 1),
            "Count": [len(names) for names in present],
            "Exchangers": units_by_region(curves),
            "Streams and utilities": [", ".join(names) for names in present],
        }
        return [table_of("Units target in each region between pinches", columns, _RULE)]


@hookimpl
def henwright_methods() -> list[Method]:
    return [Units()]
