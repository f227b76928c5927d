"""A problem's targets, their working, and its curves, for the page."""

import math
from collections.abc import Mapping
from typing import Any

from attrs import evolve

from henwright.drawing.curves import composite_plot, grand_plot
from henwright.plugins import installed_methods
from henwright.targeting import cost_sweep, targets
from henwright.views.display import Display
from henwright.views.plain import printable
from henwright.views.targets import target_tables
from henwright.workbench.shapes import plot, table, units_of
from henwright.workbench.wording import said
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.analysis.supertargeting import START, STOP
from henwright_core.analysis.targeting import chosen, working
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.plots import Line, Plot, Tone
from henwright_core.basics.text import number
from henwright_core.pinch.curve_points import composite_points, utility_profile
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem

MOST_ROWS = 500


def targeting(problem: Problem) -> dict[str, Any]:
    """`composite` and `grand` are the points in °C and kW; `plots` are as they are drawn."""
    curves, found, display = Curves(problem), targets(problem), Display.of(problem)
    methods = [method for method in installed_methods() if method.name in found and method.per_unit]
    utilities = [{"label": u.name, "tone": u.kind, "points": points} for u, _, points in utility_profile(curves)]
    return {
        "tables": [table(block, display) for block in target_tables(curves, methods, found)],
        "dtmin": problem.dtmin,
        "measures": units_of(display),
        "has_zones": len({stream.zone for stream in problem.streams}) > 1,
        "has_own_shifts": all(stream.dt_contribution is not None for stream in problem.streams),
        "composite": [
            {"label": f"{kind.title()} streams", "tone": kind, "points": composite_points(curves, kind)}
            for kind in ("hot", "cold")
        ],
        "grand": [{"label": "Process", "tone": "ink", "points": curves.grand}, *utilities],
        "plots": [plot(draw(curves), display) for draw in (composite_plot, grand_plot)],
        "worked": [
            {"name": method.name, "title": printable(method.name.replace("_", " ").capitalize())}
            for method in methods
            if type(method).working is not Method.working and not isinstance(found[method.name], Unavailable)
        ],
    }


def working_of(problem: Problem, name: str) -> dict[str, Any]:
    """It keeps six digits."""
    (method,) = chosen(installed_methods(), [name])
    display = evolve(Display.of(problem), exact=True)
    if isinstance(found := working(method, Curves(problem)), Unavailable):
        raise HenwrightError(said(found.unavailable, display))
    cut = f"These are the first {MOST_ROWS} rows; `henwright targets --working` gives all."
    shown = [
        evolve(
            block, rows=block.rows[:MOST_ROWS], notes=[*block.notes, *([cut] if len(block.rows) > MOST_ROWS else [])]
        )
        for block in found
    ]
    return {"tables": [table(block, display) for block in shown]}


def sweep_of(draft: Mapping[str, Any]) -> tuple[float, float]:
    """The first and last ΔTmin of the cost curve, in K: the default ones, unless the user has typed others."""
    typed = draft.get("sweep") or {}
    return typed.get("start", START), typed.get("stop", STOP)


def cost_curve(problem: Problem, start: float, stop: float) -> dict[str, Any]:
    found, display = cost_sweep(problem, start, stop), Display.of(problem)
    if (best := found.optimum) is None:
        return {"series": [], "plot": None, "text": said(found.notes[-1], display), "warnings": []}
    costs = [
        (p.dtmin, (p.total, p.operating, p.total - p.operating))
        for p in found.curve
        if p.served and p.total is not None and p.operating is not None and math.isfinite(p.total)
    ]
    named: dict[str, Tone] = {"Total": "ink", "Utilities": "hot", "Capital": "cold"}
    lines = [Line(label, [(x, parts[n]) for x, parts in costs], tone) for n, (label, tone) in enumerate(named.items())]
    least = Line("Least", [(best.dtmin, best.total or 0.0)], "purple")
    short = [point.dtmin for point in found.curve if not point.served]
    return {
        "series": [{"label": line.label, "tone": line.tone, "points": line.points} for line in lines],
        "plot": plot(Plot("cost", "Cost against ΔTmin", "ΔTmin (K)", "Cost (/year)", [*lines, least]), display),
        "text": said(f"Least, {number(best.total or 0)} a year, at ΔTmin {number(best.dtmin)} K.", display),
        "warnings": [said(note, display) for note in found.notes],
        "unserved": said(f"The utilities first fail to serve at ΔTmin {number(short[0])} K.", display) if short else "",
    }
