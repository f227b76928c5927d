"""The area target by the Bath formula (Townsend and Linnhoff, 1984): vertical, counter-current heat transfer."""

from collections.abc import Sequence

from henwright_core.curves import Curves
from henwright_core.exchanger import Unit
from henwright_core.method import Figures, Method, Target, hookimpl
from henwright_core.problem import Problem
from henwright_core.tables import Table
from henwright_core.text import number
from henwright_core.verification import Formula


class Area(Method):
    name = "area"
    label = "Area"
    unit = "m²"
    version = "1"
    summary = "Counter-current area by the Bath formula"
    needs = ("h",)

    def target(self, problem: Problem, curves: Curves) -> Target:
        intervals = curves.intervals
        regions = intervals.by_region(intervals.area).tolist()
        films = curves.cascade.h[curves.present]
        least, most = films.min(), films.max()
        notes = []
        if most > 1.1 * least:
            notes.append(
                f"Film coefficients run from {number(least)} to {number(most)} kW/m²K, so the Bath area is an "
                "estimate and not the least possible."
            )
        return Target(sum(regions), regions, notes=notes)

    def used(self, unit: Unit, problem: Problem) -> float:
        return unit.area or 0.0

    def explain(self, figures: Figures) -> str:
        if figures.penalty > 0:
            return (
                f"The design is heading for {figures.describe(self.unit)} more area than the target: its matches "
                "use the driving force less evenly than the composite curves allow."
            )
        if figures.penalty < 0:
            return (
                f"The design is heading for {figures.describe(self.unit)} less area than the target, through more "
                "utility or through matches that favour the poorer films."
            )
        return "The area target can still be met."

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        from henwright_plugins.working import area_tables

        return list(area_tables(curves))

    def formulas(self) -> Sequence[Formula]:
        from henwright_plugins.symbolic.heat_transfer import stated

        return stated()


@hookimpl
def henwright_methods() -> list[Method]:
    return [Area()]
