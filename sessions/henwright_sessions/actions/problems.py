"""Changing the problem under a design."""

from typing import Annotated, TypedDict, Unpack

from henwright_core.actions.problem_editing import edited, resolve_change
from henwright_core.analysis.targeting import adopted
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.phrases import unknown
from henwright_core.network.events import Event
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.actions.shared_parameters import Note
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, in_python, positional, text
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State


class StreamData(TypedDict, total=False):
    supply: Annotated[float, figure("°C", "in °C", "X")]
    target: Annotated[float, figure("°C", "in °C", "X")]
    cp: Annotated[float, figure("kW/K", "in kW/K")]
    duty: Annotated[float, figure("kW", "in kW", "X")]
    h: Annotated[float, figure("kW/m²K", "in kW/m²K")]
    dt_contribution: Annotated[float, figure("K", "in K", "X")]
    price: Annotated[float, figure("money per kW-year", "in money per kW-year")]
    max_load: Annotated[float, figure("kW", "in kW", "X")]
    efficiency: Annotated[float, figure("parts of 1", "in parts of 1")]
    start: Annotated[float, figure("hours", "in hours")]
    end: Annotated[float, figure("hours", "in hours")]
    follows: Annotated[str, text("STREAM", "the stream that it continues, as after a desalter; '' for none")]
    zone: Annotated[str, text("NAME", "its zone; '' for none")]
    soft: Annotated[bool, Parameter("switch", "whether it need not reach its target")]


@action("step")
def change(
    log: Log,
    problem: Annotated[Problem | None, text("FILE", "a new problem in place of the old")] = None,
    *,
    dtmin: Annotated[float | None, figure("K", "the new ΔTmin")] = None,
    emat: Annotated[float | None, figure("K", "the new least approach")] = None,
    within_zones: Annotated[bool | None, Parameter("switch", "whether matches must keep within zones")] = None,
    stream: Annotated[str | None, text("NAME", "the stream or utility that the next options are for")] = None,
    note: Note = None,
    **figures: Unpack[StreamData],
) -> State:
    """Change ΔTmin, a stream's figures or the whole problem, keeping the design.

    Every unit stays, and those that no longer hold are named after each step until they do.

    examples:
      henwright change plant.hen --dtmin 15
      henwright change plant.hen --stream H1 --cp 260 --supply 145
      henwright change plant.hen --problem plant-2027.toml
    """
    if problem is not None and not isinstance(problem, Problem):
        raise StepRefused(f"the new problem must be a Problem, not {checks.shown(problem)}")
    given = {"dtmin": dtmin, "emat": emat, "within_zones": within_zones}
    limits = {key: value for key, value in given.items() if value is not None}
    return log.commit(
        lambda: [resolve_change(log.network, edited(problem or log.problem, limits, stream, figures))], note
    )


@action("slow step")
def adopt(
    log: Log,
    /,
    method: Annotated[str, positional("METHOD", "such as heat_pump")],
    *,
    note: Note = None,
    **settings: Annotated[float, in_python("the method's settings, as --set gives them")],
) -> State:
    """Make what a method proposes, such as a heat pump, part of a session's problem.

    It is one step, which can be undone. The network is then designed round it.

    examples:
      henwright adopt plant.hen heat_pump --set power_price=700
    """
    known = log.known_methods
    if method not in known:
        raise StepRefused(unknown("method", method, known))

    def changed() -> list[Event]:
        problem = log.problem.with_settings(method, **settings) if settings else log.problem
        return [resolve_change(log.network, adopted(known[method], Curves(problem)))]

    return log.with_origin("suggestion").commit(changed, note)
