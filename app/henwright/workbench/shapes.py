"""What the page is sent. Every figure is worked out and written here, so the page only lays it out."""

from typing import Any, cast

from attrs import asdict, evolve

from henwright.drawing.curves import shown
from henwright.drawing.plots import picture
from henwright.session import Session
from henwright.views import steps
from henwright.views.display import Display, unit_in
from henwright.views.figures.precision import in_full
from henwright.views.plain import cell_text, column_texts, printable, used_columns
from henwright.views.retrofit import MONEY, adjustments_table, utilities_table, verdict_on
from henwright.views.states import (
    analysis_table,
    crossing_tables,
    failure,
    headline,
    infeasible_exchangers,
    lines_of,
    sizes_table,
    trade_text,
    units_table,
)
from henwright.workbench.wording import problem_display, said
from henwright_core.actions.locating import sides_of
from henwright_core.actions.shifting import resolve_relax
from henwright_core.analysis.analyser import Score
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.measures import DIMENSIONS
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, sentence
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_core.network.exchanger import Unit
from henwright_core.network.loops import utility_paths
from henwright_core.network.network import Network
from henwright_core.network.paths import Path, splits_in, units_on
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_sessions.actions.matches import is_rebalanced
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.records import Record
from henwright_sessions.log.state import State, analyser_of, network_of

MOST_ROWS = 500


def example(name: str, problem: Problem, is_plant: bool) -> dict[str, Any]:
    count = len(problem.streams)
    about = ", existing plant" if is_plant else (", with cost data" if problem.costs is not None else "")
    return {"name": name, "size": count, "about": f"{count} streams{about}"}


def display_of(subject: Session | State) -> Display:
    return problem_display(subject.problem)


def display_at(session: Session, state: State) -> Display:
    """In the units that the problem had at that step."""
    return problem_display(state.problem)


def units_of(display: Display) -> dict[str, Any]:
    """Routes take °C, kW and m². With this the page turns what is typed into those: (typed - zero) * size."""
    measures = {
        unit: {"label": display.label(unit), "zero": zero, "size": 1e6 / (display.value(1e6, unit) - zero)}
        for unit in DIMENSIONS
        for zero in [display.value(0.0, unit)]
    }
    own_prices = {name: display.measures.price_scale(name) for name in display.measures.prices}
    return measures | {name: {"label": label, "zero": 0.0, "size": size} for name, (label, size) in own_prices.items()}


def table(source: Table, display: Display) -> dict[str, Any]:
    columns = used_columns(display.table(source))
    return {
        "title": said(source.title, display),
        "headings": [printable(heading) for heading, _, _ in columns],
        "numeric": [numeric for _, _, numeric in columns],
        "rows": [list(row) for row in zip(*(column_texts(cells) for _, cells, _ in columns), strict=True)],
        "notes": [said(note, display) for note in source.notes],
    }


def long_table(source: Table, display: Display) -> dict[str, Any]:
    """Only as many rows as a page can take."""
    if len(source.rows) > MOST_ROWS:
        cut = Message(
            "table.first_rows",
            "Only the first {shown} of {count} rows are shown here. The command line gives all of them.",
            shown=MOST_ROWS,
            count=len(source.rows),
        )
        source = evolve(source, rows=source.rows[:MOST_ROWS], notes=[*source.notes, cut])
    return table(source, display)


def plot(source: Plot, display: Display) -> dict[str, Any]:
    return asdict(shown(source, display))


def scoreboard(state: State, *, with_causes: bool = True) -> dict[str, Any]:
    """A line for each quantity, with its regions' penalties as `parts`; and on a plant, the money."""
    display, causes = display_of(state), state.causes if with_causes else {}
    source = analysis_table(state.analysis, state.problem, state, causes)
    scores = (item for item in state.analysis.items() if isinstance(item[1], Score))
    lines: list[dict[str, Any]] = []
    for label, target, _, _, projected, penalty, share in display.table(source).rows:
        if cell_text(label)[:1].isspace():
            text = f"{cell_text(label).strip()} {cell_text(penalty if share is None else share)}"
            lines[-1]["parts"].append({"text": text, "tone": tone_of(penalty)})
        else:
            cells = list(map(cell_text, (label, target, projected, penalty, share)))
            name, score = next(scores)
            meaning = said(causes.get(name) or cast(Score, score).meaning, display)
            lines.append({"cells": cells, "tone": tone_of(penalty), "parts": [], "meaning": meaning})
    return {"lines": lines, "notes": [said(note, display) for note in source.notes], "plant": _money(state, display)}


def _money(state: State, display: Display) -> dict[str, Any] | None:
    if (retrofit := state.retrofit) is None:
        return None

    def figure(key: str) -> dict[str, str]:
        value = getattr(retrofit, key)
        text = "–" if value is None else display.bare(value, unit_in(MONEY[key]))
        return {"label": display.heading(MONEY[key]), "text": text}

    work = [[said(item.text, display), display.bare(item.cost, "¤") if item.cost else ""] for item in retrofit.work]
    notes = retrofit.notes or ([verdict_on(state)] if not work or bool(failure(state)) else [])
    return {"figures": list(map(figure, MONEY)), "work": work, "notes": [said(note, display) for note in notes]}


def tone_of(penalty: object) -> str:
    return "" if not isinstance(penalty, int | float) or not penalty else "over" if penalty > 0 else "under"


def unit_text(unit: Unit, display: Display) -> str:
    return said(
        Message(
            "preview.exchanger", "Duty {duty:kW typed}. {ends}", duty=unit.load, ends=steps.unit_text(unit, display)
        ),
        display,
    )


def grid(state: State) -> str | None:
    try:
        return picture(state, "grid", "svg", as_written=True).decode()
    except HenwrightError:
        return None


def _sides(network: Network) -> list[dict[str, Any]]:
    """What can be matched: each stream and branch, and then each utility."""
    sides: dict[str, dict[str, Any]] = {}
    for stream in network.problem.streams:
        lines = network.lines(stream)
        for line in lines:
            side = sides.setdefault(line.label, {"name": line.label, "kind": stream.kind, "open": False, "splits": []})
            side["open"] |= bool(line.gaps)
            side["splits"] += [", ".join(in_full(lines[n].share) for n in branches) for _, branches in line.splits]
    bought = [{"name": u.name, "kind": u.kind, "open": True, "utility": True} for u in network.problem.available]
    return [*sides.values(), *bought]


def _stream(stream: Stream, path: Path) -> dict[str, Any]:
    on_splits = [name for split in splits_in(path) for name in units_on((split,))]
    about = {"name": stream.name, "kind": stream.kind, "supply": stream.supply}
    return about | {"units": units_on(path), "split": on_splits}


def _logged(record: Record, summary: str) -> dict[str, Any]:
    return {"step": record.step, "summary": summary, "note": record.note, "author": record.author}


def design(session: Session, state: State) -> dict[str, Any]:
    network, log, display = network_of(state), log_of(session), display_at(session, state)
    tables = [units_table(state), sizes_table(state)]
    if state.retrofit:
        tables += [utilities_table(state.retrofit), adjustments_table(state.retrofit.adjustments)]
    infeasible = infeasible_exchangers(state)
    is_too_close = any(u.approach < u.limit and u.name in infeasible for u in state.network.units)
    stuck = _why_stuck(log.network) if is_too_close and state.step == session.state.step else ""
    return {
        "measures": units_of(display),
        "holds": not failure(state),
        "crossing": [table(block, display) for block in crossing_tables(state)],
        "head": session.head,
        "name": state.problem.name,
        "step": state.step,
        "headline": said(joined([headline(state), trade_text(state)]), display),
        "complete": state.complete,
        "warnings": [said(warning, display) for warning in state.warnings],
        "stuck": said(stuck, display),
        "can": {"undo": log.can_undo, "redo": log.cursor.redo is not None, "relax": is_too_close and not stuck},
        "periods": [period.name for period in state.problem.periods],
        "branch": log.cursor.branch,
        "branches": list(log.cursor.branches),
        "grid": grid(state),
        "score": scoreboard(state),
        "sides": _sides(network),
        "places": _places(analyser_of(state).curves),
        "streams": list(map(_stream, state.problem.streams, state.network.paths.values())),
        "balances": is_rebalanced(network, None),
        "units": [
            {"name": u.name, "load": u.load, "hot": u.hot, "cold": u.cold, "text": unit_text(u, display)}
            for u in state.network.units
        ],
        "idle": [
            {"name": u.name, "hot": u.hot.stream, "cold": u.cold.stream}
            for u in (network.today or network).in_order()
            if u.name not in network.units
        ],
        "tables": [table(block, display) for block in tables if block.rows],
        "timeline": [_logged(record, said(record.summary, display)) for record in log.journal.records],
        "history": [
            _logged(line.record, said(line.summary, display)) | {"steps": line.steps, "origin": line.record.origin}
            for line in lines_of(log.journal.records)
        ],
    }


def _why_stuck(network: Network) -> str:
    """Nothing, if a utility path can restore the approach."""
    try:
        resolve_relax(network, None, None, recover=False)
    except HenwrightError as error:
        return sentence(error.message).within(
            "{message}",
            remedy='Undo the last step, change the exchanger, or shift a duty yourself under "Loops and paths".'
            if utility_paths(network)
            else "Undo the last step, change the exchanger, or change the problem data.",
        )
    return ""


def _places(curves: Curves) -> list[dict[str, Any]]:
    regions = curves.regions
    if len(regions) == 2:
        return [{"label": f"{side.title()} the pinch", "side": side} for side in ("above", "below")]
    start = {"above": "cold", "below": "hot"}
    return [
        {
            "label": f"{f'Region {region + 1}, from' if len(regions) > 1 else 'From'} the {start[side]} end",
            "side": side,
            "region": region + 1,
        }
        for region in range(len(regions))
        for side in sides_of(curves, region)
    ]
