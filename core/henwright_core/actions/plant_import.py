"""Importing an existing plant: the events that build its base case, and what must be said of its data."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from henwright_core.actions.importing import Listed, Listing, checked_paths, network_from
from henwright_core.actions.problem_editing import resolve_change
from henwright_core.basics import checks, tolerances
from henwright_core.basics.text import counted, distinct, listed, number, percent
from henwright_core.exchangers.calibration import calibrated
from henwright_core.exchangers.installed import Adjustment, Installed
from henwright_core.network.events import DesignEvent, NetworkOutlined, UnitPlaced
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Split, closed_up, load_on, vacated
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream
from henwright_core.survey.balance_closure import close_balances
from henwright_core.survey.survey import ENDS, Survey, Surveyed, UnitFault, survey_from

TOLERANCE = 3.0
"""How far reconciliation may move a figure: a load or a flow in %, and a temperature in K."""


class TakeOver(NamedTuple):
    events: list[DesignEvent]
    warnings: list[str]


def resolve_take_over(problem: Problem, network: object, tolerance: float | None) -> TakeOver:
    """An existing unit under the approach limit is kept. One with a temperature cross cannot exist, and is refused.

    `network` is a `Survey`, or plain data.
    """
    survey, warnings = (network, []) if isinstance(network, Survey) else survey_from(network)
    is_asked = tolerance is not None
    tolerance = TOLERANCE if tolerance is None else checks.not_negative(tolerance, "the tolerance")
    given = checked_paths(problem, survey.units, survey.paths)
    loads, paths, flows, adjustments, guesses = close_balances(
        problem, survey, given, tolerance + tolerances.APPROACH, is_asked=is_asked
    )
    events: list[DesignEvent] = []
    if flows:
        streams = [
            _scaled(stream, flows[stream.name]) if stream.name in flows else stream for stream in problem.streams
        ]
        events.append(resolve_change(Network(problem), problem := evolve(problem, streams=streams)))
    idle = [name for name, load in loads.items() if not load]
    working = [unit for unit in survey.units if loads[unit.name]]
    listed_units = tuple(Listed(unit.name, unit.hot, unit.cold, loads[unit.name]) for unit in working)
    whole = network_from(problem, Listing(listed_units, {name: closed_up(path, idle) for name, path in paths.items()}))
    outline = {
        name: vacated(path, loads)
        for name, path in whole.paths().items()
        if any(isinstance(item, Split) for item in path)
        or abs(load_on(path, loads) - problem.stream(name).heat) > whole.least_piece(problem.stream(name)) / 2
    }
    if outline:
        events.append(NetworkOutlined(outline))
    if idle:
        warnings.append(f"left out {listed(idle)}, for which the other figures leave no load")
    warnings += [*_reconciliation_warning(adjustments), *guesses]
    kept: dict[str, list[Adjustment]] = {}
    for adjustment in adjustments:  # That of a stream's duty is kept with the first unit.
        kept.setdefault(adjustment.name if adjustment.figure != "duty" else working[0].name, []).append(adjustment)
    for surveyed in working:
        placed = whole.units[surveyed.name]
        if (unit := sized(whole, placed)).approach < -tolerances.APPROACH:
            raise UnitFault(unit.name, f"unit {unit.name}: {unit.fault}; check the order of the units on its streams")
        installed = _installed(surveyed, unit, survey.tabled, kept.get(unit.name, []))
        warnings += _doubts(problem, surveyed, unit, installed, tolerance)
        events.append(UnitPlaced(unit.name, unit.load, placed.hot, placed.cold, existing=True, installed=installed))
    if survey.tabled and (bare := [name for name, path in paths.items() if not path and not problem.stream(name).soft]):
        warnings.append(f"no unit is on {listed(bare)}, so the network is not complete")
    return TakeOver(events, warnings)


def _scaled(stream: Stream, flow: float) -> Stream:
    def heats(part: Stream | Segment) -> dict[str, Any]:
        return {"cp": part.cp and part.cp * flow, "duty": part.duty and part.duty * flow}

    return evolve(stream, **heats(stream), segments=[evolve(part, **heats(part)) for part in stream.segments])


def _installed(surveyed: Surveyed, unit: Unit, tabled: bool, adjustments: Sequence[Adjustment]) -> Installed:
    """An exchanger whose size is not given has just what its duty needs."""
    figures = {key: getattr(surveyed, key) for key in ("area", "u", "ua", "shells", "clean_u")}
    is_surveyed = tabled or (any(figures.values()) and not surveyed.designed)
    given = Installed(**figures, surveyed=is_surveyed, adjustments=tuple(adjustments))
    return calibrated(given, unit.name, unit.zones, has_utility=unit.kind != "exchanger")


def _reconciliation_warning(adjustments: Sequence[Adjustment]) -> Iterator[str]:
    heats, degrees = [], []
    for adjustment in adjustments:
        if (given := adjustment.given) is not None:
            taken = adjustment.taken or 0.0
            if adjustment.figure in ENDS:
                degrees.append((abs(taken - given), adjustment.name))
            else:
                heats.append((100 * abs(taken / given - 1), adjustment.name))
    largest = [f"{percent(size)} in the duty of {name}" for size, name in sorted(heats)[-1:]]
    largest += [f"{size:.2g} K at {name}" for size, name in sorted(degrees)[-1:]]
    if moved := len(heats) + len(degrees):
        yield f"the data do not close, so reconciled {counted(moved, 'figure')}, by at most {listed(largest)}"


def _doubts(problem: Problem, surveyed: Surveyed, unit: Unit, installed: Installed, tolerance: float) -> Iterator[str]:
    adjusted = {adjustment.figure: adjustment for adjustment in installed.adjustments}
    for end in (end for end in ENDS if end not in adjusted):
        stated, derived, side = getattr(surveyed, end), getattr(unit, end), getattr(unit, end.partition("_")[0])
        is_stream = isinstance(problem.by_name[side], Stream)
        if stated is not None and abs(stated - derived) > (tolerances.MEASURED if is_stream else tolerance):
            given = f"{unit.name}'s {end} is given as {number(stated)} °C, but"
            yield (
                f"{given} its path makes it {number(derived)} °C; an unmatched piece in the path moves it"
                if is_stream
                else f"{given} each unit takes {side} over its whole range, so it is {number(derived)} °C"
            )
    for figure, measure in ("u", "kW/m²K"), ("ua", "kW/K"):
        raised = adjusted.get(figure)
        if raised and raised.given and raised.taken and (times := raised.taken / raised.given) > 1 + tolerances.TYPED:
            given, taken = distinct(raised.given, raised.taken)
            yield (
                f"CHECK THE {'AREA AND U' if figure == 'u' else 'UA'} of {unit.name}: today's load needs "
                f"{percent(100 * (times - 1))} more than is given, past the tolerance of {number(tolerance)}%. "
                f"Taking its {figure.upper()} as {taken} {measure}, not {given} {measure}; "
                "its rating and added area rest on that"
                if times > 1 + tolerance / 100
                else f"{unit.name} could not do today's load at its {figure.upper()} of {given} {measure}, "
                f"so taking {taken} {measure}"
            )
    if "shells" in adjusted:
        shells = counted(surveyed.shells or 0, "1-2 shell")
        yield f"{unit.name} could not reach its temperatures in {shells}, so taking it as counter-current"
