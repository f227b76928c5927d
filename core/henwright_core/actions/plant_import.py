"""Importing an existing plant: the events that build its base case, and what must be said of its data."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from henwright_core.actions.importing import Listed, Listing, checked_paths, exchanger_fault, network_from
from henwright_core.actions.problem_editing import resolve_change
from henwright_core.basics import checks, tolerances
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message, figure
from henwright_core.exchangers.calibration import calibrated
from henwright_core.exchangers.installed import Adjustment, Installed
from henwright_core.network.events import DesignEvent, NetworkOutlined, UnitPlaced
from henwright_core.network.exchanger import Unit, sized
from henwright_core.network.network import Network
from henwright_core.network.paths import Split, closed_up, load_on, vacated
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream
from henwright_core.survey.balance_closure import close_balances
from henwright_core.survey.survey import ENDS, Survey, Surveyed, survey_from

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
        warnings.append(
            Message(
                "import.no_duty",
                "left out {names:and}, because the heat balances of the other exchangers leave "
                "no duty for {names:it|them}",
                names=idle,
            )
        )
    warnings += [*_reconciliation_warning(adjustments), *guesses]
    kept: dict[str, list[Adjustment]] = {}
    for adjustment in adjustments:  # That of a stream's duty is kept with the first unit.
        kept.setdefault(adjustment.name if adjustment.figure != "duty" else working[0].name, []).append(adjustment)
    sized_by_u = []
    for surveyed in working:
        placed = whole.units[surveyed.name]
        if (unit := sized(whole, placed)).approach < -tolerances.APPROACH:
            remedied = as_message(unit.fault or "").within(
                "{message}",
                remedy="Check the order of the exchangers on {streams:and}",
                streams=[side for side in placed.sides if side in whole.touched],
            )
            raise exchanger_fault(unit.name, remedied)
        installed = _installed(surveyed, unit, survey.tabled, kept.get(unit.name, []))
        warnings += _doubts(problem, surveyed, unit, installed, tolerance)
        if surveyed.u and installed.area and not (surveyed.area or surveyed.ua):
            sized_by_u.append(unit.name)
        events.append(UnitPlaced(unit.name, unit.load, placed.hot, placed.cold, existing=True, installed=installed))
    if sized_by_u:
        warnings.append(
            Message(
                "import.area_from_u",
                "no area was read for {names:and}, so {names:its|each} installed area is assumed to be the area that "
                "the base-case duty requires at the U given",
                names=sized_by_u,
            )
        )
    if survey.tabled and (bare := [name for name, path in paths.items() if not path and not problem.stream(name).soft]):
        warnings.append(
            Message(
                "import.stream_without_exchanger",
                "no exchanger is listed on {streams:and}, so the network is not complete",
                streams=bare,
            )
        )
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
    largest = [
        Message("import.largest_duty_change", "{size:%} in the duty of {name}", size=size, name=name)
        for size, name in sorted(heats)[-1:]
    ]
    largest += [
        Message("import.largest_temperature_change", "{size:K} in a temperature of {name}", size=size, name=name)
        for size, name in sorted(degrees)[-1:]
    ]
    if moved := len(heats) + len(degrees):
        yield Message(
            "import.reconciled",
            "the plant data do not satisfy the heat balances exactly, so data reconciliation adjusted "
            "{count} {count:value|values}, by at most {largest:and}",
            count=moved,
            largest=largest,
        )


def _doubts(problem: Problem, surveyed: Surveyed, unit: Unit, installed: Installed, tolerance: float) -> Iterator[str]:
    adjusted = {adjustment.figure: adjustment for adjustment in installed.adjustments}
    for end in (end for end in ENDS if end not in adjusted):
        stated, derived, side = getattr(surveyed, end), getattr(unit, end), getattr(unit, end.partition("_")[0])
        is_stream = isinstance(problem.by_name[side], Stream)
        if stated is not None and abs(stated - derived) > (tolerances.MEASURED if is_stream else tolerance):
            yield _temperature_differs(unit.name, end, side, stated, derived, is_stream=is_stream)
    for key in "u", "ua":
        raised = adjusted.get(key)
        if raised and raised.given and raised.taken and raised.taken / raised.given > 1 + tolerances.TYPED:
            yield _coefficient_raised(unit.name, key.upper(), raised.given, raised.taken, tolerance)
    if "shells" in adjusted:
        yield Message(
            "import.too_few_shells",
            "{name} cannot reach its temperatures in {shells} 1-2 {shells:shell|shells}, "
            "so it is treated as counter-current",
            remedy="Check its number of shells in series",
            name=unit.name,
            shells=surveyed.shells or 0,
        )


def _temperature_differs(name: str, end: str, side: str, given: float, derived: float, *, is_stream: bool) -> Message:
    values: dict[str, Any] = {
        "name": name,
        "end": f"{end.replace('_', ' ')}let",
        "side": side,
        "given": given,
        "derived": derived,
    }
    if is_stream:
        return Message(
            "import.temperature_differs",
            "the {end} temperature of {name} is given as {given:°C typed}, but the heat balance along {side} "
            "gives {derived:°C}, which is used",
            remedy="If other equipment heats or cools {side} upstream of {name}, add an unmatched part to its path",
            **values,
        )
    return Message(
        "import.utility_temperature_differs",
        "the {end} temperature of {name} is given as {given:°C typed}, but {derived:°C} is used, because {side} runs "
        "from its supply temperature to its target temperature in every exchanger",
        **values,
    )


def _coefficient_raised(name: str, what: str, given: float, taken: float, tolerance: float) -> Message:
    unit = "kW/m²K" if what == "U" else "kW/K"
    figures = {"given": figure(given, f"{unit} typed"), "taken": figure(taken, unit)}
    values: dict[str, Any] = {"name": name, "what": what, "more": 100 * (taken / given - 1), **figures}
    if taken / given > 1 + tolerance / 100:
        return Message(
            "import.coefficient_far_too_low",
            "CHECK THE {data} of {name}: its base-case duty needs {more:%} more than is given, which is beyond the "
            "tolerance of {tolerance}%. Its {what} is taken as {taken} instead of {given}, "
            "and its rating and any added area depend on that value",
            data="AREA AND U" if what == "U" else "UA",
            tolerance=tolerance,
            **values,
        )
    return Message(
        "import.coefficient_too_low",
        "{name} cannot transfer its base-case duty at the {what} given, {given}, "
        "so its {what} is raised by {more:%} to {taken}",
        **values,
    )
