"""The methods that study a whole problem, for the page: what each asks for, and its tables and plots."""

from typing import Any

from henwright.plugins import installed_methods
from henwright.views.display import Display, unit_in
from henwright.views.plain import printable
from henwright.views.targets import studies_of
from henwright.workbench.shapes import plot, table
from henwright.workbench.wording import problem_display, said
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics.phrases import as_message, sentence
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
    display = problem_display(curves.given)
    text = method.summary
    if isinstance(found, Unavailable):
        text = sentence(as_message(found.unavailable).within("this study has no result: {message}"))
    return {
        "name": method.name,
        "title": printable(method.label or method.name.replace("_", " ").capitalize()),
        "inputs": {
            key: printable(display.for_price_of(f"{method.name}.{key}").heading(label))
            for key, label in method.inputs.items()
        },
        "input_units": {key: _unit_of(f"{method.name}.{key}", label, display) for key, label in method.inputs.items()},
        "text": said(text, display),
        "tables": [table(block, display) for block in shown if isinstance(block, Table) and not method.per_unit],
        "plots": [plot(block, display) for block in shown if isinstance(block, Plot)],
        "can_adopt": bool(shown) and type(method).adopt is not Method.adopt,
    }


def _unit_of(setting: str, label: str, display: Display) -> str:
    """The key of its conversion in `shapes.units_of`. A price that was entered in a unit of its own keeps that."""
    return setting if setting in display.measures.prices else unit_in(label)


def adopted(problem: Problem, name: str) -> Problem:
    (method,) = targeting.chosen(installed_methods(), [name])
    return targeting.adopted(method, Curves(problem))
