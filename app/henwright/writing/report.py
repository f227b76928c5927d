"""A session's report, as one HTML file or as a workbook of the same tables."""

import base64
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from markupsafe import Markup

from henwright.drawing.plots import drawn_plot, picture
from henwright.plugins import installed_methods
from henwright.sessions import Session
from henwright.version import __version__
from henwright.views.display import Display
from henwright.views.options import diagnosis, options_table, stages_table
from henwright.views.pages import drawn, page
from henwright.views.problems import problem_tables
from henwright.views.ratings import flexibility_tables
from henwright.views.retrofit import MONEY, adjustments_table, areas_table, utilities_table, verdict, work_table
from henwright.views.states import analysis_table, crossing_tables, log_tables, units_table, unmatched_table
from henwright.views.targets import studies_of, target_tables
from henwright.writing.workbook import workbook_of
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_core.basics.text import counted

MARK = "henwright report"
TODAY = "The plant today"

_PICTURES = {
    "Options": {"options": "Saving against investment"},
    "Curves": {
        "composite": "Composite curves",
        "grand": "Grand composite curve",
        "balanced": "Balanced composite curves",
        "cost": "Cost against ΔTmin",
    },
    "Analysis": {"driving-force": "Driving force plot", "penalties": "Penalties step by step"},
}


def _contents(
    session: Session, studies: Mapping[str, Sequence[Table | Plot]], as_written: bool
) -> tuple[list[str], dict[str, list[Table | str]]]:
    records, state = session.log(), session.state
    curves, methods = state._analyser.curves, [method for method in state._analyser.methods if method.per_unit]
    display = Display(state.problem.written_in if as_written else None)
    results = {method.name: targeting.run(method, curves) for method in methods}
    sections: dict[str, list[Table | str]] = {
        **_retrofit(session),
        "Problem": [*problem_tables(state.problem)],
        "Targets": [*target_tables(curves, methods, results, display)],
        "Curves": [],
        **{name: [b for b in own if isinstance(b, Table)] for name, own in studies.items()},
        "Network": [*state.warnings, *(t for t in (units_table(state, wide=True), unmatched_table(state)) if t.rows)],
        "Analysis": [analysis_table(state.analysis, state.problem), *crossing_tables(state), *_in_periods(session)],
        "Decisions": [*log_tables(records)],
    }
    lines = [
        f"{'Complete' if state.complete else 'Not yet complete'}, with {counted(len(state.network.units), 'unit')}, "
        f"after step {state.step} of {records[-1].time[:10]}. Made with henwright {__version__}.",
        f"Head hash of the log: {session.head}",
    ]
    return lines, {
        name: [display.table(b) if isinstance(b, Table) else b for b in own] for name, own in sections.items()
    }


def _studies(session: Session) -> dict[str, Sequence[Table | Plot]]:
    """What each method presents, under its section's heading."""
    curves, own, found = session.state._analyser.curves, session.state._analyser.methods, {}
    for method in {m.name: m for m in (*own, *studies_of(session.problem, installed_methods()))}.values():
        if method.per_unit and type(method).present is Method.present:
            continue
        shown = targeting.presented(method, targeting.run(method, curves), curves)
        if isinstance(shown, Unavailable):
            shown = [Table(f"No {method.name} target: {shown.unavailable}.", [], [])] * (not method.per_unit)
        elif method.per_unit:  # Its tables are with the targets.
            shown = [block for block in shown if isinstance(block, Plot)]
        if shown:
            found[f"{method.name.replace('_', ' ').capitalize()[:24]} study"] = shown
    return dict(found)


def _in_periods(session: Session) -> list[Table]:
    with suppress(HenwrightError):  # It has no periods, or is not complete.
        return flexibility_tables(session.rate_periods(), session.problem)
    return []


def _image(title: str, svg: bytes) -> Markup:
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(title, base64.b64encode(svg).decode())


def _retrofit(session: Session) -> dict[str, list[Table | str]]:
    if (retrofit := (state := session.state).retrofit) is None:
        return {}
    money = Table(
        "The money",
        ["Quantity", "Figure"],
        [[label, getattr(retrofit, key)] for key, label in MONEY.items()],
        units_in_rows=True,
    )
    tables = money, work_table(retrofit), utilities_table(retrofit), areas_table(state)
    today, options = session.status(session._today()), session.options()
    data = units_table(today), adjustments_table(retrofit.adjustments)
    return {
        "Retrofit": [" ".join([verdict(retrofit), *retrofit.notes]), *(table for table in tables if table.rows)],
        **({"Options": [options_table(options), stages_table(options)]} if len(options) > 1 else {}),
        TODAY: [*diagnosis(today.network_pinch), *(table for table in data if table.rows)],
    }


def _pictures(session: Session, section: str, as_written: bool) -> Iterator[Markup]:
    for kind, title in _PICTURES.get(section, {}).items():
        doing(f"Drawing: {title}")
        with suppress(HenwrightError):  # The targets' own notes say what data is lacking.
            yield _image(title, picture(session, kind, "svg", as_written=as_written))


def report_of(session: Session, kind: str, as_written: bool) -> bytes:
    """`kind` is "html" or "xlsx"."""
    lines, sections = _contents(session, studies := _studies(session), as_written)
    title = f"Heat exchanger network: {session.problem.name}"
    if kind == "xlsx":
        next(iter(sections.values()))[:0] = [title, *lines, ""]
        return workbook_of({name: blocks for name, blocks in sections.items() if blocks}, MARK)
    for name, blocks in sections.items():
        blocks += _pictures(session, name, as_written)
        for plot in (block for block in studies.get(name, ()) if isinstance(block, Plot)):
            display = Display(session.problem.written_in if as_written else None)
            blocks.append(_image(plot.title, drawn_plot(plot, session.problem.name, display)))
    for name in sections.keys() & {"Network", TODAY}:
        state = session.status(session._today()) if name == TODAY else session.state
        try:
            sections[name].insert(0, drawn(picture(state, "grid", "svg", as_written=as_written)))
        except HenwrightError as error:
            sections[name].insert(0, f"There is no diagram: {error}.")
    return page("report.html", title=title, lines=lines, sections=sections, mark=MARK).encode()


def is_report(path: Path) -> bool:
    """Whether henwright wrote this file as a report, so that writing it again loses nothing of the user's."""
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        inside = zipfile.Path(path, "docProps/core.xml") if path.suffix.lower() == ".xlsx" else path
        with inside.open("rb") as file:
            return MARK.encode() in file.read(4000)
    return False
