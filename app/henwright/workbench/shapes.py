"""What the page is sent. Every figure is worked out and written here, so the page only lays it out."""

from typing import Any

from attrs import asdict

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
    lines_of,
    sizes_table,
    trade_text,
    units_table,
)
from henwright.workbench.wording import for_the_page, said
from henwright_core.actions.locating import sides_of
from henwright_core.actions.shifting import resolve_relax
from henwright_core.analysis.analyser import Score
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.measures import DIMENSIONS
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


def example(name: str, problem: Problem, is_plant: bool) -> dict[str, Any]:
    count = len(problem.streams)
    about = ", a plant that stands" if is_plant else (", with costs" if problem.costs is not None else "")
    return {"name": name, "size": count, "about": f"{count} streams{about}"}


def display_of(subject: Session | State) -> Display:
    return Display.of(subject.problem)


def display_at(session: Session, state: State) -> Display:
    """In the units that the problem had at that step."""
    return Display.of(state.problem)


def units_of(display: Display) -> dict[str, Any]:
    """Routes take °C, kW and m². With this the page turns what is typed into those: (typed - zero) * size."""
    return {
        unit: {"label": display.label(unit), "zero": zero, "size": 1e6 / (display.value(1e6, unit) - zero)}
        for unit in DIMENSIONS
        for zero in [display.value(0.0, unit)]
    }


def table(source: Table, display: Display) -> dict[str, Any]:
    source = display.table(source)
    columns = used_columns(source)
    return {
        "title": printable(source.title),
        "headings": [printable(heading) for heading, _, _ in columns],
        "numeric": [numeric for _, _, numeric in columns],
        "rows": [list(row) for row in zip(*(column_texts(cells) for _, cells, _ in columns), strict=True)],
        "notes": [printable(for_the_page(note)) for note in source.notes],
    }


def plot(source: Plot, display: Display) -> dict[str, Any]:
    return asdict(shown(source, display))


def scoreboard(state: State) -> dict[str, Any]:
    """A line for each quantity, with its regions' penalties as `parts`; and on a plant, the money."""
    display = display_of(state)
    whole = display.table(analysis_table(state.analysis, state.problem))
    meanings = (score.meaning for score in state.analysis.values() if isinstance(score, Score))
    lines: list[dict[str, Any]] = []
    for label, target, _, _, projected, penalty, share in whole.rows:
        if str(label).startswith(" "):
            where = cell_text(label).strip().removeprefix("in ").removesuffix(" the pinch")
            text = f"{where} {cell_text(penalty if share is None else share)}"
            lines[-1]["parts"].append({"text": text, "tone": tone_of(penalty)})
        else:
            cells = list(map(cell_text, (label, target, projected, penalty, share)))
            meaning = said(next(meanings), display)
            lines.append({"cells": cells, "tone": tone_of(penalty), "parts": [], "meaning": meaning})
    notes = [printable(for_the_page(note)) for note in whole.notes]
    return {"lines": lines, "notes": notes, "plant": _money(state, display)}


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
    return printable(f"{display.text(unit.load, 'kW')}: {steps.unit_text(unit, display)}")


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
    is_too_close = any(u.approach < u.limit and u.fault for u in state.network.units)
    stuck = _why_stuck(log.network) if is_too_close and state.step == session.state.step else ""
    return {
        "measures": units_of(display),
        "holds": not failure(state),
        "crossing": [table(block, display) for block in crossing_tables(state)],
        "head": session.head,
        "name": state.problem.name,
        "step": state.step,
        "headline": said(f"{headline(state)} {trade_text(state)}".rstrip(), display),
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
        "timeline": [_logged(record, record.summary) for record in log.journal.records],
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
        why = for_the_page(str(error))
        by_hand = "shift a load of your own under Loops" if utility_paths(network) else "change the problem"
        return f"{why[0].upper()}{why[1:]}. Undo, change the unit, or {by_hand}."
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
