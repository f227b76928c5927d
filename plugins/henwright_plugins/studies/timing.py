"""Plants that are not steady: batches over a cycle, and operating periods over a year."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from attrs import evolve, field, frozen

from henwright_core.analysis.method import Method
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot
from henwright_core.basics.tables import Cell, Table
from henwright_core.contracts.hooks import hookimpl
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.studies.numerics import SAME_FIGURE

MOST_WORK = 2_000_000
"""Slices times streams."""
MOST_DRAWN = 60
KWH_DECIMALS = 6
BAR_OFFSETS = -0.15, 0.15
"""How far a period's bars for heating and cooling lie from the middle of its row."""
_KINDS: tuple[tuple[str, Literal["hot", "cold"]], ...] = ("Heating", "hot"), ("Cooling", "cold")


@frozen
class Energies:
    """In kWh."""

    hot: float
    cold: float


@frozen
class Slice:
    """`hot` and `cold` are in kW, from one hour to another."""

    start: float
    end: float
    hot: float
    cold: float
    streams: Sequence[str]


@frozen
class BatchTarget:
    """`storage` is the kWh a cycle, of heating and of cooling alike, that storing heat could save at most."""

    time_slice: Energies
    time_average: Energies
    storage: float
    slices: Sequence[Slice]


def _spans(stream: Stream, cycle: float) -> list[tuple[float, float]]:
    """One with no hours runs throughout, and one that ends before it starts runs on into the next cycle."""
    if stream.start is None or stream.end is None:
        return [(0.0, cycle)]
    spans = [(stream.start, stream.end)] if stream.start < stream.end else [(0.0, stream.end), (stream.start, cycle)]
    return [(start, end) for start, end in spans if start < end]


def _targets(problem: Problem, streams: Sequence[Stream]) -> tuple[float, float]:
    if all(stream.soft for stream in streams):
        return 0.0, 0.0
    curves = Curves(problem.with_only(streams))
    return curves.hot, curves.cold


def _times(stream: Stream, factor: float) -> Stream:
    if stream.segments:
        return evolve(stream, segments=[evolve(part, cp=None, duty=part.heat * factor) for part in stream.segments])
    return evolve(stream, cp=None, duty=stream.heat * factor)


class Batch(Method):
    name = "batch"
    version = "1"
    summary = "Time-slice and time-average targets for a batch cycle, and the saving from heat storage"
    on_request = knows_time = writes_messages = True
    per_unit = False

    def applies_to(self, problem: Problem) -> bool:
        return problem.cycle is not None

    def target(self, problem: Problem, curves: Curves) -> BatchTarget:
        problem = curves.given
        if problem.cycle is None:
            raise MissingData(
                Message(
                    "batch.not_a_batch",
                    "the problem has no batch cycle",
                    remedy="Give the cycle time as {cycle:key}, and each stream's {start:key} and {end:key} time",
                )
            )
        spans = {stream.name: _spans(stream, problem.cycle) for stream in problem.streams}
        marks = sorted({0.0, problem.cycle, *(hour for hours in spans.values() for span in hours for hour in span)})
        if len(marks) * len(spans) > MOST_WORK:
            raise MissingData(
                Message(
                    "batch.too_many_slices",
                    "{slices} time slices of {streams} streams are too many to calculate",
                    remedy="Round the start and end times, so that there are fewer slices",
                    slices=len(marks) - 1,
                    streams=len(spans),
                )
            )
        slices = []
        for start, end in pairwise(marks):
            running = [s for s in problem.streams if any(first <= start < last for first, last in spans[s.name])]
            slices.append(Slice(start, end, *_targets(problem, running), [stream.name for stream in running]))
        by_slices = Energies(*(sum(getattr(s, kind) * (s.end - s.start) for s in slices) for kind in ("hot", "cold")))
        # At its mean over the cycle, a stream meets the same limits on the utilities.
        shares = {name: sum(end - start for start, end in hours) / problem.cycle for name, hours in spans.items()}
        means = _targets(problem, [_times(s, shares[s.name]) for s in problem.streams if shares[s.name]])
        average = Energies(*(load * problem.cycle for load in means))
        saved = by_slices.hot - average.hot
        noise = SAME_FIGURE * problem.heat * problem.cycle
        return BatchTarget(by_slices, average, saved if saved > noise else 0.0, slices)

    def present(self, result: BatchTarget, curves: Curves) -> Sequence[Table | Plot]:
        problem, sliced, average = curves.given, result.time_slice, result.time_average
        totals: list[list[Cell]] = [
            ["Time slice (no heat storage)", sliced.hot, sliced.cold],
            ["Time average (unlimited heat storage)", average.hot, average.cold],
            ["Maximum saving from heat storage", result.storage, round(sliced.cold - average.cold, KWH_DECIMALS)],
        ]
        slices: list[list[Cell]] = [[s.start, s.end, len(s.streams), s.hot, s.cold] for s in result.slices]
        drawn = sorted(problem.streams, key=lambda stream: -stream.heat)[:MOST_DRAWN]
        drawn = [stream for stream in problem.streams if stream in drawn]
        bars = [
            Line(f"{str(s.kind).title()} streams", [(start, row), (end, row)], s.kind or "ink", thick=True)
            for row, s in enumerate(drawn)
            for start, end in _spans(s, problem.cycle or 0.0)
        ]
        steps = [
            Line(label, [(hour, getattr(s, kind)) for s in result.slices for hour in (s.start, s.end)], kind)
            for label, kind in _KINDS
        ]
        which = "All streams" if len(drawn) == len(problem.streams) else f"The {MOST_DRAWN} largest streams"
        return [
            Table(f"Batch targets for {problem.name}, per cycle", ["Target", "Heating (kWh)", "Cooling (kWh)"], totals),
            Table("Time slices", ["From (h)", "To (h)", "Streams", "Heating (kW)", "Cooling (kW)"], slices),
            Plot("batch", f"{which} over the cycle", "Time (h)", "", bars, rows=[stream.name for stream in drawn]),
            Plot("batch-loads", "Targets over the cycle", "Time (h)", "Duty (kW)", steps),
        ]


@frozen
class PeriodTarget:
    """In kW. `utility_cost` is this period's part of the year's."""

    hot: float
    cold: float
    hours: float
    utility_cost: float | None


@frozen
class PeriodsTarget:
    periods: dict[str, PeriodTarget]
    year: Energies
    utility_cost: float | None
    notes: Sequence[str] = field(default=(), kw_only=True)


class Periods(Method):
    name = "periods"
    version = "1"
    summary = "The energy targets in each operating period, and over the year"
    on_request = knows_time = writes_messages = True
    per_unit = False

    def applies_to(self, problem: Problem) -> bool:
        return bool(problem.periods)

    def target(self, problem: Problem, curves: Curves) -> PeriodsTarget:
        problem, found, notes = curves.given, dict[str, PeriodTarget](), list[str]()
        if not problem.periods:
            raise MissingData(Message("periods.none_given", "the problem has no operating periods"))
        year = sum(period.hours for period in problem.periods)
        for period in problem.periods:
            then = Curves(problem.in_period(period.name))
            bill = then.problem.bill(then.loads) if then.served else None
            found[period.name] = PeriodTarget(then.hot, then.cold, period.hours, bill and bill * period.hours / year)
            notes += [
                Message(
                    "periods.utilities_short",
                    "In the period {period}, {shortfall}.",
                    period=period.name,
                    shortfall=shortfall.message,
                )
                for shortfall in then.unserved
            ]
        bills = [target.utility_cost for target in found.values() if target.utility_cost is not None]
        energies = (sum(getattr(target, kind) * target.hours for target in found.values()) for kind in ("hot", "cold"))
        bill = sum(bills) + problem.annual_charges if len(bills) == len(found) else None
        return PeriodsTarget(found, Energies(*energies), bill, notes=notes)

    def present(self, result: PeriodsTarget, curves: Curves) -> Sequence[Table | Plot]:
        rows: list[list[Cell]] = [
            [name, p.hours, p.hot, p.cold, p.hot * p.hours, p.cold * p.hours, p.utility_cost]
            for name, p in result.periods.items()
        ]
        hours = sum(target.hours for target in result.periods.values())
        rows.append(["Whole year", hours, None, None, result.year.hot, result.year.cold, result.utility_cost])
        headings = ["Period", "Hours", "Heating (kW)", "Cooling (kW)", "Heating (kWh)", "Cooling (kWh)"]
        headings.append("Utility cost (/year)")
        bars = [
            Line(label, [(0.0, row + offset), (getattr(target, kind), row + offset)], kind, thick=True)
            for row, target in enumerate(result.periods.values())
            for (label, kind), offset in zip(_KINDS, BAR_OFFSETS, strict=True)
        ]
        return [
            Table(f"Targets in each period of {curves.given.name}", headings, rows, result.notes),
            Plot("periods", "Targets in each period", "Duty (kW)", "", bars, rows=list(result.periods)),
        ]


@hookimpl
def henwright_methods() -> list[Method]:
    return [Batch(), Periods()]
