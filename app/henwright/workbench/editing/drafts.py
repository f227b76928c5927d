"""The problem as the page edits it: grids of text. They are read by the same reader as any stream table."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from attrs import asdict, evolve

from henwright.reading.cells.number_text import is_blank, is_number
from henwright.reading.cells.places import place_of
from henwright.reading.cells.sheets import Cell, Sheet
from henwright.reading.exchangers.surveys import survey_of
from henwright.reading.input_files import NetworkFile
from henwright.reading.options import Hints, Notes, lacks_dtmin
from henwright.reading.streams.stream_tables import problem_of_sheets
from henwright.session import Session, import_plant
from henwright.views.display import Display
from henwright.workbench.editing.conversion import written_in
from henwright.workbench.editing.grids import (
    COLUMNS,
    SETTINGS,
    USUAL,
    draft_display,
    headings_of,
    hints_of,
    measures_of,
    setting_in,
    setting_labels,
)
from henwright.workbench.editing.power_price import without_unused_unit
from henwright.workbench.wording import problem_display, refusals_in, said_in_full
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
from henwright_core.network.serialisation import structure, unstructure
from henwright_core.problem.costs import Charge
from henwright_core.problem.periods import Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream
from henwright_core.survey.survey import Survey
from henwright_sessions.declarations.action import log_of

_CARRIED: dict[str, Any] = {
    "settings": dict[str, dict[str, Any]],
    "written_in": Measures,
    "assumed_h": float,
    "periods": tuple[Period, ...],
    "charges": tuple[Charge, ...],
    "within_zones": bool,
}
ZONE = list(COLUMNS["Streams"]).index("zone")
NO_ZONE = "(none)"
"""For a stream that is in no zone, under one that is: a blank cell would mean the zone of the row above."""


class DraftError(ProblemError):
    """`cell` is the grid, the row and the column that it is about."""

    def __init__(self, message: str, cell: tuple[str, int, int]) -> None:
        super().__init__(message)
        self.cell = cell


def _typed(value: object) -> str:
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _row(grid: str, source: object, **given: object) -> list[str]:
    cells = [_typed(given.get(key, getattr(source, key, None))) for key in COLUMNS[grid]]
    while len(cells) > USUAL.get(grid, len(cells)) and not cells[-1]:
        cells.pop()
    return cells


def _stream_rows(stream: Stream, barred: str = "", no_zone: str | None = None) -> list[list[str]]:
    parts: Sequence[Stream | Segment] = stream.segments or (stream,)
    return [
        _row(
            "Streams",
            part,
            name=stream.name,
            kind=stream.kind if part.supply == part.target else None,
            h=part.h or stream.h,
            dt_contribution=stream.dt_contribution,
            forbidden="" if count else barred,
            follows=None if count else stream.follows,
            soft="yes" if stream.soft else "",
            zone=stream.zone or no_zone,
            start=stream.start,
            end=stream.end,
        )
        for count, part in enumerate(parts)
    ]


def draft_of(problem: Problem | None) -> dict[str, Any]:
    """Without a problem, a blank one. A forbidden pair stands once: by its hot stream, if it has one."""
    costs, streams = (problem.costs, problem.streams) if problem else (None, ())
    barred: dict[str, list[str]] = {stream.name: [] for stream in streams}
    for hot, cold in problem.forbidden if problem else ():
        holder, other = (hot, cold) if hot in barred else (cold, hot)
        barred.setdefault(holder, []).append(other)
    values: dict[str, object] = (
        {key: getattr(problem, key, getattr(costs, key, None)) for key in SETTINGS} if problem else {"dtmin": 10}
    )
    if costs and (changing := costs.retrofit):
        values |= {"move": changing.move, "split": changing.split} | {
            f"added_{key}": getattr(changing.added, key, None) for key in "abc"
        }
    if problem:
        measures = problem.written_in
        values["currency"] = values["currency"] or measures.currency
        values["hours"] = None if measures == evolve(measures, hours=None) else measures.hours
    no_zone = NO_ZONE if any(stream.zone for stream in streams) else None
    return {
        "Exchangers": [],
        "name": problem.name if problem else "my plant",
        "Streams": [row for stream in streams for row in _stream_rows(stream, ", ".join(barred[stream.name]), no_zone)],
        "Utilities": [
            _row("Utilities", utility, **(asdict(utility.cost) if utility.cost else {}))
            for utility in (problem.utilities if problem else ())
        ],
        "Costs": [_row("Costs", getattr(costs, kind, None), kind=kind) for kind in ("exchanger", "heater", "cooler")],
        "Settings": [[label, _typed(values.get(key))] for key, label in setting_labels(Display()).items()],
        "carried": {key: unstructure(getattr(problem, key), defaults=key != "periods") for key in _CARRIED}
        if problem
        else {},
        "charged_for": _charged_for(problem) if problem else {},
    }


def _charged_for(problem: Problem) -> dict[str, list[str]]:
    """The streams that each charge pays for: "heat pump power, 246 kW" goes with "Heat pump condenser"."""
    machines = {stream.name: stream.name.rpartition(" ")[0].lower() for stream in problem.streams}
    streams = {
        charge.name: [name for name, machine in machines.items() if charge.name.lower().startswith(f"{machine} power")]
        for charge in problem.charges
    }
    return {charge: names for charge, names in streams.items() if names}


def is_charged(draft: Mapping[str, Any], charge: str) -> bool:
    """A charge for some streams counts only while one of them is in the table, and in the zone that is picked."""
    if not (streams := draft.get("charged_for", {}).get(charge)):
        return True
    rows, picked = draft["Streams"], picked_zone(draft)
    studied = (row for row, zone in zip(rows, zones_of_rows(rows), strict=True) if row and picked in (None, zone))
    return any(str(row[0]).strip() in streams for row in studied)


def problem_of(draft: Mapping[str, Any], old: Problem | None = None) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed. `old` is the one that the draft was made from."""
    notes = Notes()
    with _at_its_cell(draft_display(draft)):
        sheets = [_sheet(draft, grid) for grid in COLUMNS if grid != "Exchangers"]
        if not any(map(any, sheets[0].rows[1:])):
            raise ProblemError(Message("draft.no_streams", "Type or paste some streams to see their targets."))
        problem = problem_of_sheets(sheets, str(draft["name"]).strip() or "problem", _hints(draft), notes)
        carried = {key: value for key, value in (draft.get("carried") or {}).items() if key in _CARRIED and value}
        extras = {key: item if key == "settings" else structure(item, _CARRIED[key]) for key, item in carried.items()}
        if "units" in draft or "written_in" not in extras:
            currency = None if problem.costs else setting_in(draft, "currency") or problem.written_in.currency
            extras["written_in"] = evolve(written_in(draft), currency=currency)
        extras["charges"] = [charge for charge in extras.get("charges", ()) if is_charged(draft, charge.name)]
        extras["streams"] = [evolve(s, zone=None) if s.zone == NO_ZONE else s for s in problem.streams]
        problem = evolve(problem, **extras)
    display = problem_display(problem)
    if old:
        problem = _keeping(old, without_unused_unit(problem, old))
    return problem, [said_in_full(note, display) for note in notes.sentences()]


def _sheet(draft: Mapping[str, Any], grid: str) -> Sheet:
    """Under the headings that the reader knows, which are not always the page's."""
    rows: list[list[Cell]] = [[_typed(cell).strip() or None for cell in row] for row in draft[grid]]
    measures = measures_of(draft)
    for count, row in enumerate(rows):
        if grid in ("Costs", "Settings") and all(map(is_blank, row[1:])):
            row.clear()
        elif grid == "Settings":
            key, heading = list(SETTINGS.items())[count]
            if key == "currency" and (is_number(row[1]) or len(str(row[1])) > 12):
                fault = Message("draft.bad_currency", "the currency must be a symbol or a short code, such as € or USD")
                raise DraftError(fault, (grid, count, 1))
            if key != "currency" and not is_number(row[1]):
                raise DraftError(
                    Message("draft.not_a_number", '"{text}" is not a number', text=row[1]), (grid, count, 1)
                )
            row[0] = Display(measures).heading(heading)
        elif any(row) and not any(re.search(r"\d", str(cell)) for cell in row[1:]):
            fault = Message("draft.no_figures", "this row has no figures", remedy="Fill in the row, or clear it")
            raise DraftError(fault, (grid, count, 2 if grid == "Utilities" else 1))
    return Sheet(grid, [[*headings_of(grid, measures)], *rows], plain=True)


def _hints(draft: Mapping[str, Any]) -> Hints:
    return evolve(hints_of(draft), zones=[zone] if (zone := picked_zone(draft)) else [])


def zones_of_rows(rows: Sequence[Sequence[object]]) -> list[str]:
    """As the reader takes them: a blank cell has the zone of the row above."""
    zones = [""]
    for row in rows:
        typed = _typed(row[ZONE]).strip() if len(row) > ZONE else ""
        zones.append(typed or zones[-1])
    return zones[1:]


def zones_in(draft: Mapping[str, Any]) -> list[str]:
    return [zone for zone in dict.fromkeys(zones_of_rows(draft["Streams"])) if zone not in ("", NO_ZONE)]


def picked_zone(draft: Mapping[str, Any]) -> str | None:
    """A choice counts only while the table has zones to choose among, as only then does the page show it."""
    zones = zones_in(draft)
    return draft["zone"] if len(zones) > 1 and draft.get("zone") in zones else None


@contextmanager
def _at_its_cell(display: Display) -> Iterator[None]:
    with refusals_in(display):
        try:
            yield
        except ProblemError as error:
            if (place := place_of(error.message)) and place.sheet in COLUMNS:
                column = 1 if place.sheet == "Settings" else place.column or 0
                raise DraftError(place.cause, (place.sheet, place.row - 1, column)) from None
            if lacks_dtmin(error.message):
                raise DraftError(Message("draft.no_dtmin", "enter a value for ΔTmin"), ("Settings", 0, 1)) from None
            raise


def exchanger_rows(survey: Survey) -> list[list[str]]:
    return [_row("Exchangers", unit) for unit in survey.units]


def session_of(draft: Mapping[str, Any], only: Sequence[str] | None = None) -> tuple[Session, list[str]]:
    """A session in memory, which has imported any exchangers that are listed; and what was made of them."""
    session, notes = Session.create(without_unused_unit(problem_of(draft)[0]), only=only), Notes()
    rows: list[list[Cell]] = [[str(cell).strip() or None for cell in row] for row in draft.get("Exchangers", ())]
    if not any(map(any, rows)):
        return session, []
    sheet = Sheet("Exchangers", [[*headings_of("Exchangers", measures_of(draft))], *rows], plain=True)
    with _at_its_cell(display := problem_display(session.problem)):
        survey, entries = survey_of([sheet], session.problem, Hints(), notes)
        made = import_plant(
            log_of(session), NetworkFile("", survey, notes.sentences(), entries), draft.get("tolerance")
        )
    return session, [said_in_full(note, display) for note in made]


def _alike(first: Any, second: Any) -> bool:
    """To the digits that a cell keeps through a change of units."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_alike(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_alike, first, second))
    with suppress(TypeError, ValueError):
        return first == second or math.isclose(float(first), float(second), rel_tol=1e-9, abs_tol=1e-13)
    return False


def _keeping(old: Problem, new: Problem) -> Problem:
    """Where the table shows no change, there is none, however the old problem put it or the table rounded it."""

    def kept(before: Any, after: Any, shown: Callable[[Any], Any] = unstructure) -> Any:
        return before if before is not None and _alike(shown(before), shown(after)) else after

    streams, utilities = ({item.name: item for item in given} for given in (old.streams, old.utilities))
    return evolve(
        new,
        streams=[kept(streams.get(s.name), s, _stream_rows) for s in new.streams],
        utilities=[kept(utilities.get(u.name), u) for u in new.utilities],
        forbidden=old.forbidden if set(old.forbidden) == set(new.forbidden) else new.forbidden,
        **{key: kept(getattr(old, key), getattr(new, key)) for key in ("dtmin", "emat", "costs")},
    )
