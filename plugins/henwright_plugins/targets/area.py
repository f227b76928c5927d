"""The area target by the Bath formula (Townsend and Linnhoff, 1984): vertical, counter-current heat transfer."""

from collections.abc import Sequence

import numpy as np

from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import number
from henwright_core.contracts.hooks import hookimpl
from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.composites import Intervals
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.columns import numbering, table_of, terminals

MOST_TERMS = 100_000
"""The most rows in the table of each interval's streams."""
UNEQUAL_FILMS = 1.1
"""Where film coefficients differ by more than this factor, a note says that the Bath area is not the least."""


class Area(Method):
    name = "area"
    label = "Area"
    unit = "m²"
    version = "2"
    summary = "Counter-current area by the Bath formula"
    needs = ("h",)

    def target(self, problem: Problem, curves: Curves) -> Target:
        intervals = curves.intervals
        regions = intervals.by_region(intervals.area).tolist()
        films = curves.cascade.h[curves.present & np.isfinite(curves.cascade.h)]
        least, most = films.min(), films.max()
        notes = []
        if most > UNEQUAL_FILMS * least:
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
        return [_interval_table(curves.intervals), _stream_table(curves)]

    def formulas(self) -> Sequence[Formula]:
        from henwright_plugins.symbolic.heat_transfer import stated

        return list(stated())


def _interval_table(intervals: Intervals) -> Table:
    hot, cold = intervals.resistances
    columns = {
        **numbering(intervals),
        "Duty (kW)": intervals.duty,
        **terminals(intervals),
        "LMTD (K)": formulas.lmtd(intervals.hot_end, intervals.cold_end),
        "Hot Σq/h (m²K)": intervals.duty * hot,
        "Cold Σq/h (m²K)": intervals.duty * cold,
        "Area (m²)": intervals.area,
    }
    note = f"Each area is Σq/h over the LMTD. They add up to {number(intervals.area.sum())} m²."
    return table_of("Bath intervals, from the hot end", columns, note)


def _stream_table(curves: Curves) -> Table:
    title, cascade, intervals = "The streams in each interval", curves.cascade, curves.intervals
    low, high = cascade.low[cascade.duty > 0], cascade.high[cascade.duty > 0]
    levels = np.unique(np.concatenate((low, high)))
    if (levels.searchsorted(high) - levels.searchsorted(low)).sum() > MOST_TERMS:
        return Table(title, [], [], [f"These are left out, for there would be over {MOST_TERMS:,} rows."])
    terms = [
        (interval, side, row, share * intervals.duty[interval])
        for side, (curve, cell) in enumerate(intervals.sides)
        for interval, row, share in zip(*(part.tolist() for part in curve.shares(cell)), strict=True)
    ]
    rows: list[list[Cell]] = [
        [n + 1, cascade.name(cascade.owner[row]), float(q), float(cascade.h[row]), float(q / cascade.h[row])]
        for n, _, row, q in sorted(terms)
        if np.isfinite(cascade.h[row])
    ]
    return Table(title, ["Interval", "Stream", "q (kW)", "h (kW/m²K)", "q/h (m²K)"], rows)


@hookimpl
def henwright_methods() -> list[Method]:
    return [Area()]
