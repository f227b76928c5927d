"""The methods that study a whole problem, for the page: what each asks for, and its tables and plots."""

from typing import Any

from henwright.plugins import installed_methods
from henwright.views.display import Display, unit_in
from henwright.views.plain import printable
from henwright.views.targets import studies_of
from henwright.workbench.shapes import plot, table
from henwright.workbench.wording import said
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Table
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


def studies(problem: Problem) -> list[dict[str, Any]]:
    curves, methods = Curves(problem), installed_methods()
    running = [*studies_of(problem, methods), *(method for method in methods if not method.on_request)]
    presenting = [method for method in methods if type(method).present is not Method.present]
    return [_study(method, curves, method in running) for method in presenting if method in running or method.inputs]


def _study(method: Method, curves: Curves, runs: bool) -> dict[str, Any]:
    found = targeting.presented(method, targeting.run(method, curves), curves) if runs else []
    shown = [] if isinstance(found, Unavailable) else found
    display = Display.of(curves.given)
    return {
        "name": method.name,
        "title": printable(method.label or method.name.replace("_", " ").capitalize()),
        "inputs": {key: printable(display.heading(label)) for key, label in method.inputs.items()},
        "input_units": {key: unit_in(label) for key, label in method.inputs.items()},
        "text": said(f"No target: {found.unavailable}.", display) if isinstance(found, Unavailable) else method.summary,
        "tables": [table(block, display) for block in shown if isinstance(block, Table) and not method.per_unit],
        "plots": [plot(block, display) for block in shown if isinstance(block, Plot)],
        "can_adopt": bool(shown) and type(method).adopt is not Method.adopt,
    }


def adopted(problem: Problem, name: str) -> Problem:
    (method,) = targeting.chosen(installed_methods(), [name])
    return targeting.adopted(method, Curves(problem))
