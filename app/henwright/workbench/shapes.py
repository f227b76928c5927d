"""What the page is sent. Every figure is worked out and written here, so the page only lays it out."""

import math
from typing import Any

from henwright.drawing.plots import picture
from henwright.plugins import installed_methods
from henwright.sessions import Session
from henwright.targeting import supertarget, targets
from henwright.views.plain import cell_text, printable, used_columns
from henwright.views.retrofit import MONEY, adjustments_table, areas_table, money, utilities_table, verdict
from henwright.views.states import analysis_table, crossing_tables, headline, lines_of, trade_text, units_table
from henwright.views.targets import target_tables
from henwright.workbench.wording import for_the_page
from henwright_core.actions.locating import sides_of
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.tables import Table
from henwright_core.basics.text import number
from henwright_core.network.exchanger import Unit
from henwright_core.network.paths import splits_in, units_on
from henwright_core.pinch.curve_points import composite_points, utility_profile
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.state import State


def example(name: str, problem: Problem, is_plant: bool) -> dict[str, Any]:
    count = len(problem.streams)
    about = ", a plant that stands" if is_plant else ", with costs" * (problem.costs is not None)
    return {"name": name, "size": count, "about": f"{count} streams{about}"}


def table(source: Table) -> dict[str, Any]:
    columns = used_columns(source)
    return {
        "title": printable(source.title),
        "headings": [printable(heading) for heading, _, _ in columns],
        "numeric": [numeric for _, _, numeric in columns],
        "rows": [list(map(cell_text, row)) for row in zip(*(cells for _, cells, _ in columns), strict=True)],
        "notes": [printable(for_the_page(note)) for note in source.notes],
    }


def scoreboard(state: State) -> dict[str, Any]:
    """A line for each quantity, with its regions' penalties as `parts`; and on a plant, the money."""
    whole = analysis_table(state.analysis, state.problem)
    lines: list[dict[str, Any]] = []
    for label, target, _, _, projected, penalty, share in whole.rows:
        if str(label).startswith(" "):
            where = cell_text(label).strip().removeprefix("in ").removesuffix(" the pinch")
            text = f"{where} {cell_text(penalty if share is None else share)}"
            lines[-1]["parts"].append({"text": text, "tone": tone_of(penalty)})
        else:
            cells = list(map(cell_text, (label, target, projected, penalty, share)))
            lines.append({"cells": cells, "tone": tone_of(penalty), "parts": []})
    return {"lines": lines, "notes": [printable(for_the_page(note)) for note in whole.notes], "plant": _money(state)}


def _money(state: State) -> dict[str, Any] | None:
    if (retrofit := state.retrofit) is None:
        return None

    def shown(key: str) -> str:
        value = getattr(retrofit, key)
        return "–" if value is None else f"{value:.3g}" if key == "payback" else money(value)

    work = [[printable(item.text), "" if not item.cost else money(item.cost)] for item in retrofit.work]
    return {
        "figures": [{"label": label, "text": shown(key)} for key, label in MONEY.items()],
        "work": work,
        "notes": [printable(for_the_page(note)) for note in retrofit.notes or [verdict(retrofit)] * (not work)],
    }


def tone_of(penalty: object) -> str:
    return "" if not isinstance(penalty, int | float) or not penalty else "over" if penalty > 0 else "under"


def unit_text(unit: Unit) -> str:
    hot = f"{unit.hot_branch or unit.hot} {number(unit.hot_in)} → {number(unit.hot_out)} °C"
    cold = f"{unit.cold_branch or unit.cold} {number(unit.cold_in)} → {number(unit.cold_out)} °C"
    area = "" if unit.area is None else f", {number(unit.area)} m²"
    if unit.installed_area and unit.needed_area:
        area = f", needing {number(unit.needed_area)} m² and having {number(unit.installed_area)}"
    return printable(f"{number(unit.load)} kW{area}, approach {number(round(unit.approach, 6))} K. {hot}; {cold}.")


def grid(state: State) -> str | None:
    try:
        return picture(state, "grid", "svg").decode()
    except HenwrightError:
        return None


def design(session: Session, state: State) -> dict[str, Any]:
    network, curves, cursor = state._node.network, state._analyser.curves, session._cursor
    sides: dict[str, dict[str, Any]] = {}
    for stream in state.problem.streams:
        lines = network.lines(stream)
        for line in lines:
            own = sides.setdefault(line.label, {"name": line.label, "kind": stream.kind, "open": False, "splits": []})
            own["open"] |= bool(line.gaps)
            own["splits"] += [", ".join(number(lines[n].share) for n in branches) for _, branches in line.splits]
    bought = [{"name": u.name, "kind": u.kind, "open": True, "utility": True} for u in state.problem.available]
    tables = [units_table(state, wide=True), *crossing_tables(state)]
    if state.retrofit:
        tables = [
            areas_table(state),
            *tables,
            utilities_table(state.retrofit),
            adjustments_table(state.retrofit.adjustments),
        ]
    return {
        "head": session.head,
        "name": state.problem.name,
        "step": state.step,
        "headline": headline(state) + (f" {trade_text(state.trade)}" if state.trade else ""),
        "complete": state.complete,
        "warnings": state.warnings,
        "can": {
            "undo": cursor.node.parent is not None,
            "redo": cursor.redo is not None,
            "relax": any(u.approach < u.limit and u.fault for u in state.network.units),
        },
        "periods": [period.name for period in state.problem.periods],
        "branch": cursor.branch,
        "branches": list(cursor.branches),
        "grid": grid(state),
        "score": scoreboard(state),
        "sides": [*sides.values(), *bought],
        "places": _places(curves),
        "streams": [
            {
                "name": s.name,
                "kind": s.kind,
                "supply": s.supply,
                "units": units_on(path),
                "split": [n for own in splits_in(path) for n in units_on((own,))],
            }
            for s, path in zip(state.problem.streams, state.network.paths.values(), strict=True)
        ],
        "balances": session._balances(None),
        "units": [
            {"name": u.name, "load": u.load, "hot": u.hot, "cold": u.cold, "text": unit_text(u)}
            for u in state.network.units
        ],
        "idle": [
            {"name": u.name, "hot": u.hot.stream, "cold": u.cold.stream}
            for u in (network.today or network).in_order()
            if u.name not in network.units
        ],
        "tables": [table(own) for own in tables if own.rows],
        "timeline": [
            {"step": r.step, "summary": r.summary, "note": r.note, "author": r.author} for r in session._journal.records
        ],
        "history": [
            {
                "step": own.record.step,
                "steps": own.steps,
                "summary": own.summary,
                "note": own.record.note,
                "author": own.record.author,
            }
            for own in lines_of(session._journal.records)
        ],
    }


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


def targeting(problem: Problem) -> dict[str, Any]:
    curves, found = Curves(problem), targets(problem)
    tables = target_tables(
        curves, [method for method in installed_methods() if method.name in found and method.per_unit], found
    )
    utilities = [{"label": u.name, "tone": u.kind, "points": points} for u, _, points in utility_profile(curves)]
    return {
        "tables": list(map(table, tables)),
        "dtmin": problem.dtmin,
        "has_zones": len({stream.zone for stream in problem.streams}) > 1,
        "has_own_shifts": all(stream.dt_contribution is not None for stream in problem.streams),
        "composite": [
            {"label": f"{kind.title()} streams", "tone": kind, "points": composite_points(curves, kind)}
            for kind in ("hot", "cold")
        ],
        "grand": [{"label": "Process", "tone": "ink", "points": curves.grand}, *utilities],
    }


def cost_curve(problem: Problem, most: float) -> dict[str, Any]:
    found = supertarget(problem, 1, most, most)
    if (best := found.optimum) is None:
        return {"series": [], "text": for_the_page(found.notes[-1])}
    costs = [
        (p.dtmin, (p.total, p.operating, p.total - p.operating))
        for p in found.curve
        if p.served and p.total is not None and p.operating is not None and math.isfinite(p.total)
    ]
    series = [
        {"label": label, "tone": tone, "points": [(dtmin, parts[part]) for dtmin, parts in costs]}
        for part, (label, tone) in enumerate((("Total", "ink"), ("Utilities", "hot"), ("Capital", "cold")))
    ]
    return {"series": series, "text": f"Least, {number(best.total or 0)} a year, at ΔTmin {best.dtmin:.3g} K."}
