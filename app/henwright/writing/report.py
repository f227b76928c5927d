"""A session's report, as one HTML file or as a workbook."""

import base64
import math
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from attrs import evolve
from markupsafe import Markup

from henwright.drawing.curves import composite_plot, grand_plot, shown
from henwright.drawing.grid import grid_scene
from henwright.drawing.kinds import KINDS
from henwright.drawing.plots import drawn_plot, picture
from henwright.drawing.scene import svg
from henwright.session import Session
from henwright.views.pages import drawn, page
from henwright.views.plain import used_columns
from henwright.views.problems import problem_tables
from henwright.views.retrofit import areas_table, utilities_table
from henwright.views.states import flow_notes, log_tables, sizes_table, splits_in_words, units_table, unmatched_table
from henwright.writing.contents import MARK, Block, Contents, Cover
from henwright.writing.summary import key_figures, money_table, proposal, summary_tables, warnings_of
from henwright.writing.workbook import workbook_of
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_sessions.log.state import State

__all__ = ["Cover", "is_report", "report_of"]

READABLE = 950, 700
"""The pixels of a grid that can be read on the first page."""
ON_A4 = 1700, 1100
"""A larger one is printed on A3."""
MOST_ON_ONE_PAGE = 26
"""Rows of the summary, beside the grid."""


class Section(NamedTuple):
    """`style` is its class in the template."""

    heading: str
    blocks: list[Block]
    style: str = ""


def report_of(session: Session, kind: str, as_written: bool, cover: Cover | None = None) -> bytes:
    """`kind` is "html" or "xlsx"."""
    contents = Contents(session, as_written, cover or Cover())
    return _workbook(contents) if kind == "xlsx" else _page(contents)


def _image(title: str, data: bytes) -> Markup:
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(title, base64.b64encode(data).decode())


def _pictures(contents: Contents, *kinds: str) -> Iterator[Markup]:
    for kind in kinds:
        doing(Message("report.drawing", "Drawing: {title}", title=KINDS[kind]))
        with suppress(HenwrightError):  # The targets' own notes say what data is lacking.
            yield _image(KINDS[kind], picture(contents.session, kind, "svg", as_written=contents.as_written))


def _grid(contents: Contents, state: State, heading: str) -> Section:
    """One that is too large to read on the first page has a page to itself, turned if it is wide."""
    try:
        scene = grid_scene(state, contents.display)
    except HenwrightError as error:
        why = Message("report.no_grid", "The grid diagram is left out: {why}.", why=error.message)
        return Section(heading, contents.shown([why]))
    is_small = scene.width <= READABLE[0] and scene.height <= READABLE[1]
    style = "" if is_small else "whole turned" if scene.width > scene.height else "whole"
    if max(scene.width, scene.height) > ON_A4[0] or min(scene.width, scene.height) > ON_A4[1]:
        style += " large"
    return Section(heading, [drawn(svg(scene).encode())], style)


def _sections(contents: Contents, grid: Section) -> Iterator[Section]:
    state = contents.state
    yield Section("Composite curves", [*_pictures(contents, "composite", "grand")], "whole curves")
    if grid.style:
        yield grid
    if contents.today and contents.has_changes:
        yield _grid(contents, contents.today, "Existing network (base case)")
    units, notes = units_table(state), [*splits_in_words(state), *flow_notes(state)]
    duties = Table("Duties and temperatures", units.headings[:9], [row[:9] for row in units.rows], notes)
    used = [utilities_table(state.retrofit)] if state.retrofit and state.retrofit.work else []
    yield Section("Exchanger list", contents.shown([duties, sizes_table(state), *used, unmatched_table(state)]))
    if contents.options:
        yield Section("Retrofit options", [*contents.shown(contents.options), *_pictures(contents, "options")])
    yield Section("Existing plant", contents.shown(contents.plant_today()))
    yield Section("Targets", [*contents.shown(contents.targets()), *_pictures(contents, "balanced", "cost")])
    for heading, blocks in contents.studies().items():
        plots = [block for block in blocks if isinstance(block, Plot)]
        display = contents.display
        images = [_image(display.sentence(p.title), drawn_plot(p, state.problem.name, display)) for p in plots]
        yield Section(heading, [*contents.shown(block for block in blocks if isinstance(block, Table)), *images])
    yield Section(
        "Comparison with the targets", [*contents.shown(contents.analysis()), *_pictures(contents, "driving-force")]
    )
    yield Section("Appendix: problem data", contents.shown(problem_tables(state.problem, contents.display)))
    log, penalties = log_tables(contents.session.log())
    by_step = evolve(penalties, rows=[[step, None, *rest] for step, _, *rest in penalties.rows])
    history = [*contents.shown([log, contents.provenance]), *_pictures(contents, "penalties")]
    yield Section("Appendix: design history", [*history, *contents.shown([by_step])])


def _page(contents: Contents) -> bytes:
    state = contents.state
    grid = _grid(contents, state, "Proposed network" if contents.has_changes else "Grid diagram")
    warnings, tables = contents.shown(warnings_of(state)), contents.shown(summary_tables(state, contents.today))
    rows = 2 * len(warnings) + sum(len(table.rows) for table in tables if isinstance(table, Table))
    return page(
        "report.html",
        title=contents.title,
        byline=contents.byline,
        warnings=warnings,
        proposal=contents.display.sentence(proposal(state)),
        figures=key_figures(state, contents.display),
        summary=[*tables, *grid.blocks],
        is_long=rows > MOST_ON_ONE_PAGE,
        sections=[section for section in _sections(contents, grid) if section.blocks],
        mark=MARK,
    ).encode()


def _filled(table: Table) -> Table:
    """Without its empty columns."""
    used = used_columns(table)
    rows = [list(row) for row in zip(*(cells for _, cells, _ in used), strict=True)]
    return evolve(table, headings=[heading for heading, _, _ in used], rows=rows) if used else table


def _workbook(contents: Contents) -> bytes:
    """A long table has a sheet to itself, so that its headings can stay in view."""
    state, studies = contents.state, contents.studies()
    streams, *settings = problem_tables(state.problem, contents.display)
    log, penalties = log_tables(contents.session.log())
    summary = summary_tables(state, contents.today)
    plant = [money_table(state), utilities_table(state.retrofit), areas_table(state)] if state.retrofit else []
    sheets: dict[str, list[Block]] = {
        "Summary": [*warnings_of(state), proposal(state), "", *summary, contents.provenance],
        "Network": [units_table(state, wide=True)],
        "Sizes": [sizes_table(state)],
        "Unmatched": [unmatched_table(state)],
        "Retrofit": [*plant],
        "Options": [*contents.options],
        "Existing plant": contents.plant_today(),
        "Targets": [*map(_filled, contents.targets())],
        **{name: [block for block in blocks if isinstance(block, Table)] for name, blocks in studies.items()},
        "Analysis": [*map(_filled, contents.analysis())],
        "Problem": [_filled(streams)],
        "Utilities and costs": [*map(_filled, settings)],
        "Decisions": [log],
        "Penalties": [penalties],
    }
    sheets = {name: kept for name, blocks in sheets.items() if (kept := contents.shown(blocks))}
    sheets["Summary"][:0] = [Table(contents.title, [], [], [", ".join(contents.byline)])]
    plots = [composite_plot(contents.curves), grand_plot(contents.curves, whole=True)]
    plots += [block for blocks in studies.values() for block in blocks if isinstance(block, Plot) and not block.rows]
    about = {"title": contents.title, "author": contents.cover.author or "", "comments": MARK}
    top, highest = (
        max(y for line in plot.lines for _, y in line.points) for plot in (grand_plot(contents.curves), plots[1])
    )
    tops = {"grand": math.ceil(contents.display.value(top, "°C") / 50) * 50.0} if top < highest else {}
    return workbook_of(sheets, about, [shown(plot, contents.display) for plot in plots], tops)


def is_report(path: Path) -> bool:
    """Whether henwright wrote this file as a report, so that writing it again loses nothing of the user's."""
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        inside = zipfile.Path(path, "docProps/core.xml") if path.suffix.lower() == ".xlsx" else path
        with inside.open("rb") as file:
            return MARK.encode() in file.read(4000)
    return False
