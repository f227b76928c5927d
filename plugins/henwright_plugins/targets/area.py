"""The area target by the Bath formula (Townsend and Linnhoff, 1984): vertical, counter-current heat transfer."""

from collections.abc import Sequence

import numpy as np

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.exchangers import formulas
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.composites import Intervals
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.area_causes import area_cause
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
    writes_messages = True

    def target(self, problem: Problem, curves: Curves) -> Target:
        intervals = curves.intervals
        regions = intervals.by_region(intervals.area).tolist()
        films = curves.cascade.h[curves.present & np.isfinite(curves.cascade.h)]
        least, most = films.min(), films.max()
        notes = []
        if most > UNEQUAL_FILMS * least:
            notes.append(
                Message(
                    "area.estimate",
                    "The film coefficients range from {least:kW/m²K bare} to {most:kW/m²K}. Because they differ, the "
                    "area target (Bath formula) is an estimate, and a network may need less area.",
                    least=float(least),
                    most=float(most),
                )
            )
        return Target(sum(regions), regions, notes=notes)

    def used(self, unit: Unit, problem: Problem) -> float:
        return unit.area or 0.0

    def cause(self, figures: Figures, design: Design) -> str:
        return area_cause(figures, design)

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
    note = Message(
        "working.area_total",
        "The area of each interval is the hot Σq/h plus the cold Σq/h, divided by the LMTD. The total is {area:m²}.",
        area=float(intervals.area.sum()),
    )
    return table_of("Area intervals of the balanced composite curves, from the hot end", columns, note)


def _stream_table(curves: Curves) -> Table:
    title, cascade, intervals = "Streams in each area interval", curves.cascade, curves.intervals
    low, high = cascade.low[cascade.duty > 0], cascade.high[cascade.duty > 0]
    levels = np.unique(np.concatenate((low, high)))
    if (levels.searchsorted(high) - levels.searchsorted(low)).sum() > MOST_TERMS:
        note = Message(
            "working.too_long", "This table is omitted, because it would have more than {most} rows.", most=MOST_TERMS
        )
        return Table(title, [], [], [note])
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
