"""Every kind of picture by name, as a figure or as a file's bytes."""

import math
from typing import TYPE_CHECKING

from henwright.drawing.grid import grid_scene
from henwright.drawing.kinds import KINDS
from henwright.drawing.scene import svg
from henwright.plugins import installed_methods
from henwright.session import Session
from henwright.targeting import cost_sweep
from henwright.views.display import Display
from henwright.views.options import points_of
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.analysis.supertargeting import START, STOP
from henwright_core.analysis.targeting import presented, run
from henwright_core.basics import checks
from henwright_core.basics.activity import each
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.basics.plots import Plot
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.state import State

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Subject = Problem | State | Session
MOST_PLOTTED = 40_000
"""Steps times streams."""


def _problem(subject: Subject) -> Problem:
    if not isinstance(subject, Subject):
        raise HenwrightError(
            Message(
                "plot.wrong_subject",
                "a plot needs a Problem, a State or a Session, not {given}",
                given=checks.shown(subject),
            )
        )
    return subject if isinstance(subject, Problem) else subject.problem


def _state(subject: Subject) -> State:
    if isinstance(subject, Problem):
        return Session.create(subject, only=[]).state
    return subject if isinstance(subject, State) else subject.state


def _session(subject: Subject, kind: str) -> Session:
    if not isinstance(subject, Session):
        raise HenwrightError(
            Message("plot.needs_session", "the {kind} plot needs a session, with the history of a design", kind=kind)
        )
    return subject


def _display(subject: Subject, as_written: bool) -> Display:
    return Display.of(_problem(subject), as_written, controls={})


def figure(
    subject: Subject, kind: str, unit: str | None, as_written: bool, sweep: tuple[float, float] = (START, STOP)
) -> "Figure":
    from henwright.drawing import charts, figures

    problem = _problem(subject)
    display = _display(subject, as_written)
    with figures.styled():
        if kind not in KINDS:
            return charts.method_plot(_method_plot(subject, kind), problem.name, display)
        match kind:
            case "grid":
                return figures.figure_of(grid_scene(_state(subject), display))
            case "grand":
                return charts.grand_composite(Curves(problem), display)
            case "cost":
                return charts.cost_curve(cost_sweep(problem, *sweep), problem.name, display)
            case "driving-force":
                return charts.driving_force(_state(subject), display)
            case "unit":
                if unit is None:
                    raise HenwrightError(
                        Message(
                            "plot.no_exchanger",
                            "a temperature profile needs the name of an exchanger, such as E1",
                            remedy="Give the name with {unit:flag}",
                        )
                    )
                return charts.unit_profile(_state(subject).network.unit(unit), display)
            case "penalties":
                return charts.penalties(_samples(_session(subject, kind)), display)
            case "options":
                return charts.options(points_of(_session(subject, kind).options()), problem.name, display)
            case _:
                return charts.composites(
                    Curves(problem), display, shifted=kind == "shifted", balanced=kind == "balanced"
                )


def _method_plot(subject: Subject, kind: str) -> Plot:
    methods = [*installed_methods(), *(log_of(subject).methods if isinstance(subject, Session) else ())]
    drawing = [method for method in methods if type(method).present is not Method.present]
    offering = [method for method in drawing if isinstance(kind, str) and kind.startswith(method.name)]
    if not offering:
        raise HenwrightError(unknown("plot", kind, [*KINDS, *(method.name for method in drawing)]))
    method, curves = max(offering, key=lambda method: len(method.name)), Curves(_problem(subject))
    if isinstance(shown := presented(method, run(method, curves), curves), Unavailable):
        raise HenwrightError(
            Message("plot.unavailable", "the {kind} plot cannot be drawn: {why}", kind=kind, why=shown.unavailable)
        )
    plots = {plot.name: plot for plot in shown if isinstance(plot, Plot)}
    if kind not in plots:
        raise HenwrightError(unknown("plot", kind, plots))
    return plots[kind]


def drawn_plot(plot: Plot, name: str, display: Display) -> bytes:
    from henwright.drawing import charts, figures

    with figures.styled():
        return figures.file_of(charts.method_plot(plot, name, display), "svg")


def picture(
    subject: Subject,
    kind: str,
    file_kind: str,
    unit: str | None = None,
    as_written: bool = False,
    sweep: tuple[float, float] = (START, STOP),
) -> bytes:
    """`file_kind` is "svg", "png" or "pdf". `sweep` is the cost curve's first and last ΔTmin."""
    if (kind, file_kind) == ("grid", "svg"):
        return svg(grid_scene(_state(subject), _display(subject, as_written))).encode()
    from henwright.drawing.figures import file_of

    return file_of(figure(subject, kind, unit, as_written, sweep), file_kind)


def _samples(session: Session) -> list[State]:
    """The state after every step; or of a very long design, after evenly spaced ones."""
    last = session.status().step
    every = math.ceil((last + 1) * len(session.problem.streams) / MOST_PLOTTED)
    return [log_of(session).state_at(step) for step in each(sorted({*range(0, last, every), last}), "Analysing step")]
