"""The problem as the page edits it: grids of text. They are read by the same reader as any stream table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import asdict, evolve

from henwright.reading.cells.number_text import is_blank, is_number
from henwright.reading.cells.sheets import Cell, Sheet
from henwright.reading.exchangers.units import survey_of
from henwright.reading.networks import NetworkFile
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.tabular import problem_of_sheets
from henwright.sessions import Session
from henwright.workbench.wording import for_the_page
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import Measures
from henwright_core.network.serial import structure, unstructure
from henwright_core.plant.survey import Survey
from henwright_core.problem.costs import Charge
from henwright_core.problem.periods import Period
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Segment, Stream

_ENDS = {"supply": "Supply (°C)", "target": "Target (°C)"}
_FILM = {"h": "h (kW/m²K)", "dt_contribution": "ΔTcont (K)"}
COLUMNS = {
    "Streams": {
        "name": "Name",
        **_ENDS,
        "cp": "CP (kW/K)",
        "duty": "Duty (kW)",
        **_FILM,
        "kind": "Type",
        "forbidden": "Forbidden",
        "follows": "Follows",
        "soft": "Soft",
        "zone": "Zone",
        "start": "Start time (h)",
        "end": "End time (h)",
        "fluid": "Fluid",
        "pressure": "Pressure (bar)",
        "flow": "Flow (kg/s)",
    },
    "Utilities": {
        "name": "Utility",
        "kind": "Type",
        **_ENDS,
        **_FILM,
        "price": "Price ($/kW-year)",
        "max_load": "Max load (kW)",
        "pressure": "Pressure (bar)",
        "latent_heat": "Latent heat (kJ/kg)",
        "efficiency": "Efficiency",
        **{key: f"Duty cost {key}" for key in "abc"},
    },
    "Exchangers": {
        "name": "Tag",
        "hot": "Hot stream",
        "cold": "Cold stream",
        **{f"{side}_{end}": f"{side.title()} T{end} (°C)" for side in ("hot", "cold") for end in ("in", "out")},
        "load": "Duty (kW)",
        "area": "Area (m²)",
        "u": "U (kW/m²K)",
        "ua": "UA (kW/K)",
        "shells": "Shells",
        "clean_u": "Clean U (kW/m²K)",
        "hot_order": "Hot order",
        "cold_order": "Cold order",
    },
    "Costs": {"kind": "Type", "a": "Fixed cost", "b": "Area coefficient", "c": "Area exponent"},
    "Settings": {"setting": "Setting", "value": "Value"},
}
_SETTINGS = {
    "dtmin": "ΔTmin (K)",
    "emat": "EMAT (K)",
    "annual_factor": "Annual factor",
    "interest": "Interest",
    "years": "Years",
    "added_a": "Added area fixed cost",
    "added_b": "Added area coefficient",
    "added_c": "Added area exponent",
    "move": "Move cost",
    "split": "Split cost",
    "cycle": "Cycle (h)",
}
USUAL = {"Streams": 9, "Utilities": 8}
"""So many columns are always there. A row may stop short of the rest."""
_CARRIED: dict[str, Any] = {
    "settings": dict[str, dict[str, Any]],
    "written_in": Measures,
    "assumed_h": float,
    "periods": tuple[Period, ...],
    "charges": tuple[Charge, ...],
    "within_zones": bool,
}
_PLACE = re.compile(r"sheet '(\w+)', row (\d+)(?:, column ([A-Z])(?: \(.*?\))?)?: (.*)", re.DOTALL)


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


def _stream_rows(stream: Stream, barred: str = "") -> list[list[str]]:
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
            soft="yes" * stream.soft,
            **{key: getattr(stream, key) for key in ("zone", "start", "end")},
        )
        for count, part in enumerate(parts)
    ]


def draft_of(problem: Problem | None) -> dict[str, Any]:
    """Without a problem, a blank one. A forbidden pair stands once: by its hot stream, if it has one."""
    costs, streams = (problem.costs, problem.streams) if problem else (None, ())
    barred: dict[str, list[str]] = {stream.name: [] for stream in streams}
    for hot, cold in problem.forbidden if problem else ():
        own, other = (hot, cold) if hot in barred else (cold, hot)
        barred.setdefault(own, []).append(other)
    values = {key: getattr(problem, key, getattr(costs, key, None)) for key in _SETTINGS} if problem else {"dtmin": 10}
    if costs and (changing := costs.retrofit):
        values |= {"move": changing.move, "split": changing.split} | {
            f"added_{key}": getattr(changing.added, key, None) for key in "abc"
        }
    return {
        "Exchangers": [],
        "name": problem.name if problem else "my plant",
        "Streams": [row for stream in streams for row in _stream_rows(stream, ", ".join(barred[stream.name]))],
        "Utilities": [
            _row("Utilities", utility, **(asdict(utility.cost) if utility.cost else {}))
            for utility in (problem.utilities if problem else ())
        ],
        "Costs": [_row("Costs", getattr(costs, kind, None), kind=kind) for kind in ("exchanger", "heater", "cooler")],
        "Settings": [[label, _typed(values.get(key))] for key, label in _SETTINGS.items()],
        "carried": {key: unstructure(getattr(problem, key), defaults=key != "periods") for key in _CARRIED}
        if problem
        else {},
    }


def problem_of(draft: Mapping[str, Any], old: Problem | None = None) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed. `old` is the one that the draft was made from."""
    sheets, notes = [], Notes()
    for grid, columns in ((grid, own) for grid, own in COLUMNS.items() if grid != "Exchangers"):
        rows: list[list[Cell]] = [[_typed(cell).strip() or None for cell in row] for row in draft[grid]]
        for count, row in enumerate(rows):
            if grid in ("Costs", "Settings") and all(map(is_blank, row[1:])):
                row.clear()
            elif grid == "Settings" and not is_number(row[1]):
                raise DraftError(f"{row[1]!r} is not a number", (grid, count, 1))
            elif any(row) and not any(map(is_number, row[1:])):
                raise DraftError("this row needs its figures", (grid, count, 2 if grid == "Utilities" else 1))
        sheets.append(Sheet(grid, [list(columns.values()), *rows], plain=True))
    if not any(map(any, sheets[0].rows[1:])):
        raise ProblemError("Type or paste some streams to see their targets.")
    try:
        problem = problem_of_sheets(sheets, str(draft["name"]).strip() or "problem", Hints(), notes)
    except ProblemError as error:
        _place_at_its_cell(error)
        if "gives no ΔTmin" in str(error):
            raise DraftError("give a ΔTmin", ("Settings", 0, 1)) from None
        raise
    carried = {key: value for key, value in (draft.get("carried") or {}).items() if key in _CARRIED and value}
    own = {key: value if key == "settings" else structure(value, _CARRIED[key]) for key, value in carried.items()}
    problem = evolve(problem, **dict[str, Any](written_in=Measures()) | own)
    return _keeping(old, problem) if old else problem, list(map(for_the_page, notes.sentences()))


def _place_at_its_cell(error: ProblemError) -> None:
    if found := _PLACE.fullmatch(str(error)):
        column = 1 if found[1] == "Settings" else ord(found[3] or "A") - ord("A")
        raise DraftError(found[4], (found[1], int(found[2]) - 2, column)) from None


def exchanger_rows(survey: Survey) -> list[list[str]]:
    return [_row("Exchangers", unit) for unit in survey.units]


def session_of(draft: Mapping[str, Any], only: Sequence[str] | None = None) -> tuple[Session, list[str]]:
    """A session in memory, which has taken over any exchangers that are listed; and what was made of them."""
    session, notes = Session.create(problem_of(draft)[0], only=only), Notes()
    rows: list[list[Cell]] = [[str(cell).strip() or None for cell in row] for row in draft.get("Exchangers", ())]
    if not any(map(any, rows)):
        return session, []
    sheet = Sheet("Exchangers", [list(COLUMNS["Exchangers"].values()), *rows], plain=True)
    try:
        survey, entries = survey_of([sheet], session.problem, Hints(), notes)
        said = session._take_over(NetworkFile("", survey, notes.sentences(), entries), draft.get("tolerance"))
    except ProblemError as error:
        _place_at_its_cell(error)
        raise
    return session, list(map(for_the_page, said))


def _keeping(old: Problem, new: Problem) -> Problem:
    """Where the table shows no change, there is none, however the old problem put it."""
    known = {stream.name: stream for stream in old.streams}
    streams = [
        known[s.name] if s.name in known and _stream_rows(known[s.name]) == _stream_rows(s) else s for s in new.streams
    ]
    return evolve(
        new, streams=streams, forbidden=old.forbidden if set(old.forbidden) == set(new.forbidden) else new.forbidden
    )
