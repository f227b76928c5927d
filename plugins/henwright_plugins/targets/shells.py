"""The target for 1-2 shells in series, after Ahmad and Smith (1989)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from henwright_core.analysis.design import Design
from henwright_core.analysis.method import Figures, Method, Target
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.exchangers import formulas
from henwright_core.exchangers.sizing import new_shells, whole_shells
from henwright_core.exchangers.surface import correction_factor
from henwright_core.maths.arrays import Floats, Indices
from henwright_core.maths.verification import Formula
from henwright_core.network.exchanger import Unit
from henwright_core.pinch.composites import Composite, Intervals
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.ladder import expand
from henwright_core.problem.problem import Problem
from henwright_plugins.targets.columns import numbering, table_of, terminals
from henwright_plugins.targets.shell_causes import shells_cause


@frozen
class ShellsTarget(Target):
    """`unrounded` is each region's count before rounding up; `area` is that of 1-2 shells, where h is known."""

    unrounded: list[float] = field(kw_only=True)
    area: float | None = field(kw_only=True, metadata={"label": "area with 1-2 shells", "unit": "m²"})


class StreamShells(NamedTuple):
    """The real-valued shells of each stream or utility in each region that it lies in."""

    owner: Indices
    region: Indices
    shells: Floats


def xp_of(problem: Problem) -> float:
    xp = checks.positive(problem.settings_of("shells", xp=formulas.XP)["xp"], "settings.shells.xp")
    if xp >= 1:
        raise MissingData(
            Message("shells.bad_xp", "settings.shells.xp must be less than 1, not {given:typed}", given=xp)
        )
    return xp


def interval_ft(intervals: Intervals, each: Floats) -> Floats:
    """Each interval's F_T, in the whole number of shells that it needs."""
    factors: Floats = formulas.ft(*intervals.terminals, np.maximum(1, np.ceil(each * (1 - tolerances.FIGURE))))
    return factors


def stream_shells(curves: Curves, each: Floats) -> StreamShells:
    intervals = curves.intervals
    by_side = [_on_curve(curves, *side, each) for side in intervals.sides]
    rows, regions, shells = map(np.concatenate, zip(*by_side, strict=True))
    pairs, pair = np.unique(curves.cascade.owner[rows] * intervals.region_count + regions, return_inverse=True)
    return StreamShells(*np.divmod(pairs, intervals.region_count), np.bincount(pair, shells).astype(np.float64))


def _on_curve(curves: Curves, curve: Composite, cell: Indices, each: Floats) -> tuple[Indices, Indices, Floats]:
    """For each segment on one curve and each region, the sum of `each` over the intervals it lies in."""
    # A phase change lies only in flat cells, and a sloping segment only in sloping ones. Putting the flat
    # cells' intervals after all the others makes each segment's intervals one run.
    intervals, ladder, shift = curves.intervals, curve.ladder, len(curve.cells) + 1
    order = (cell + shift * (cell % 2 == 0)).argsort(kind="stable")
    keys, regions = (cell + shift * (cell % 2 == 0))[order], intervals.region[order]
    start, end = keys.searchsorted((ladder.first + shift * ladder.flat, ladder.last + shift * ladder.flat))
    new_run = np.concatenate(([True], regions[1:] != regions[:-1]))
    run, edges = new_run.cumsum() - 1, np.append(np.flatnonzero(new_run), len(keys))
    # Two phase changes of one stream at one temperature lie in the same intervals, which count once.
    again = (np.diff(curves.cascade.owner[curve.rows], prepend=-1) == 0) & (np.diff(ladder.first, prepend=-1) == 0)
    lying = np.flatnonzero((end > start) & ~again)
    at, runs = expand(run[start[lying]], run[end[lying] - 1])
    row = lying[at]
    sums = np.concatenate(([0.0], each[order].cumsum()))
    shells = sums[np.minimum(end[row], edges[runs + 1])] - sums[np.maximum(start[row], edges[runs])]
    return curve.rows[row], regions[edges[runs]], shells


class Shells(Method):
    name = "shells"
    label = "Shells"
    version = "2"
    summary = "Minimum number of 1-2 shells at the energy target"
    writes_messages = True

    def target(self, problem: Problem, curves: Curves) -> ShellsTarget:
        intervals = curves.intervals
        each = formulas.shells(*intervals.terminals, xp_of(problem))
        streams = stream_shells(curves, each)
        raised = np.bincount(streams.region, np.maximum(streams.shells, 1.0), intervals.region_count)
        unrounded = (raised - intervals.by_region(each)).tolist()
        regions = [whole_shells(shells) for shells in unrounded]
        area = None
        if not np.isnan(curves.cascade.h[curves.present]).any():
            area = float((intervals.area / interval_ft(intervals, each)).sum())
        return ShellsTarget(sum(regions), regions, unrounded=unrounded, area=area)

    def used(self, unit: Unit, problem: Problem) -> float:
        if unit.approach <= tolerances.APPROACH:
            raise MissingData(unit.why_no_area())
        return new_shells(unit.zones, xp_of(problem))

    def figures(self, unit: Unit, problem: Problem) -> Mapping[str, float]:
        shells = self.used(unit, problem)
        ft = correction_factor(unit.zones, int(shells))
        return {"shells": shells} if ft is None else {"shells": shells, "ft": ft}

    def cause(self, figures: Figures, design: Design) -> str:
        return shells_cause(figures, design, xp_of(design.problem))

    def working(self, problem: Problem, curves: Curves) -> Sequence[Table]:
        intervals, xp = curves.intervals, xp_of(problem)
        each = formulas.shells(*intervals.terminals, xp)
        return [_interval_table(intervals, each, xp), _stream_table(curves, each)]

    def formulas(self) -> Sequence[Formula]:
        from henwright_plugins.symbolic.shell_and_tube import stated

        return list(stated())


def _interval_table(intervals: Intervals, each: Floats, xp: float) -> Table:
    every_end = np.transpose(intervals.terminals).tolist()
    columns = {
        **numbering(intervals),
        **terminals(intervals),
        "R": [formulas.capacity_ratio(*ends) if ends[2] != ends[3] else "∞" for ends in every_end],
        "P": formulas.effectiveness(*intervals.terminals),
        "N": each,
        "F_T": interval_ft(intervals, each),
    }
    return table_of(Message("working.shells_title", "Shells in each interval, at X_P = {xp}", xp=xp), columns)


def _stream_table(curves: Curves, each: Floats) -> Table:
    every = list(zip(*(part.tolist() for part in stream_shells(curves, each)), strict=True))
    rows = []
    notes = [
        Message(
            "working.shells_formula",
            "A stream's N is the sum of N over its intervals, and is counted as at least 1. The shells in a region are "
            "Σ max(N, 1) over its streams − Σ N over its intervals, rounded up.",
        )
    ]
    for region, overall in enumerate(curves.intervals.by_region(each).tolist()):
        in_region = [(owner, count) for owner, home, count in every if home == region]
        rows += [[region + 1, curves.cascade.name(owner), count, max(count, 1.0)] for owner, count in in_region]
        total = sum(max(count, 1.0) for _, count in in_region)
        notes.append(
            Message(
                "working.shells_in_region",
                "Region {region}: {streams} − {intervals} = {difference}, which rounds up to {count} "
                "{count:shell|shells}.",
                region=region + 1,
                streams=total,
                intervals=overall,
                difference=total - overall,
                count=whole_shells(total - overall),
            )
        )
    return Table("Shells for each stream", ["Region", "Stream", "N", "max(N, 1)"], rows, notes)


@hookimpl
def henwright_methods() -> list[Method]:
    return [Shells()]
