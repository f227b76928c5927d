"""A problem's targets, their working, and its curves, for the page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from henwright.drawing.curves import composite_plot, grand_plot
from henwright.drawing.kinds import KINDS
from henwright.plugins import installed_methods
from henwright.targeting import cost_sweep, targets
from henwright.views.plain import printable
from henwright.views.targets import optimum_text, target_tables
from henwright.workbench.shapes import long_table, plot, table, units_of
from henwright.workbench.wording import problem_display, said, said_in_full
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.analysis.supertargeting import START, STOP, SweepPoint
from henwright_core.analysis.targeting import chosen, working
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.plots import Line, Plot, Tone
from henwright_core.pinch.curve_points import composite_points, utility_profile
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


def targeting(problem: Problem) -> dict[str, Any]:
    """`composite` and `grand` are the points in °C and kW; `plots` are as they are drawn."""
    curves, found, display = Curves(problem), targets(problem), problem_display(problem)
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
            {"name": method.name, "title": _title(method.name)}
            for method in methods
            if type(method).working is not Method.working and not isinstance(found[method.name], Unavailable)
        ],
    }


def _title(method: str) -> str:
    return "Number of exchangers" if method == "units" else printable(method.replace("_", " ").capitalize())


def working_of(problem: Problem, name: str) -> dict[str, Any]:
    """It keeps six digits."""
    (method,) = chosen(installed_methods(), [name])
    display = evolve(problem_display(problem), exact=True)
    if isinstance(found := working(method, Curves(problem)), Unavailable):
        raise HenwrightError(found.unavailable)
    return {"tables": [long_table(block, display) for block in found]}


def sweep_of(draft: Mapping[str, Any]) -> tuple[float, float]:
    """The first and last ΔTmin of the cost curve, in K: the default ones, unless the user has typed others."""
    typed = draft.get("sweep") or {}
    return typed.get("start", START), typed.get("stop", STOP)


def cost_curve(problem: Problem, start: float, stop: float) -> dict[str, Any]:
    found, display = cost_sweep(problem, start, stop), problem_display(problem)
    if (best := found.optimum) is None:
        return {"series": [], "plot": None, "text": said(found.notes[-1], display), "warnings": []}
    costs = [
        (p.dtmin, (p.total, p.operating, p.total - p.operating))
        for p in found.curve
        if p.served and p.total is not None and p.operating is not None and math.isfinite(p.total)
    ]
    named: dict[str, Tone] = {"Total": "ink", "Utilities": "hot", "Annualised capital": "cold"}
    lines = [Line(label, [(x, parts[n]) for x, parts in costs], tone) for n, (label, tone) in enumerate(named.items())]
    least = Line("Optimum", [(best.dtmin, best.total or 0.0)], "purple")
    short = [point for point in found.curve if not point.served]
    return {
        "series": [{"label": line.label, "tone": line.tone, "points": line.points} for line in lines],
        "plot": plot(Plot("cost", KINDS["cost"], "ΔTmin (K)", "Annual cost (/year)", [*lines, least]), display),
        "text": said_in_full(optimum_text(best, found.notes), display),
        "warnings": [said(note, display) for note in found.notes],
        "unserved": said(_unserved(short, found.points), display) if short else "",
    }


def _unserved(short: Sequence[SweepPoint], grid: Sequence[SweepPoint]) -> Message:
    """The first point that is `short` is only just past the limit, so one of the `grid` shows the shortfall better."""
    example = next((point for point in grid if not point.served), short[-1])
    return Message(
        "cost_curve.utilities_inadequate",
        "From ΔTmin {limit:K} upwards the utilities cannot meet the targets, so the curve leaves out those points. "
        "At ΔTmin {dtmin:K}, {why}.",
        limit=short[0].dtmin,
        dtmin=example.dtmin,
        why=example.note,
    )
