"""Changing the problem under a design."""

from typing import Annotated, TypedDict, Unpack

from attrs import evolve

from henwright_core.actions.problem_editing import edited, resolve_change
from henwright_core.analysis.targeting import adopted
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message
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
    supply: Annotated[float, figure("°C", "its supply temperature, in °C", "X")]
    target: Annotated[float, figure("°C", "its target temperature, in °C", "X")]
    cp: Annotated[float, figure("kW/K", "its heat capacity flow rate CP, in kW/K")]
    duty: Annotated[float, figure("kW", "its duty, in kW", "X")]
    h: Annotated[float, figure("kW/m²K", "its film coefficient, in kW/m²K")]
    dt_contribution: Annotated[float, figure("K", "its contribution to the minimum approach, in K", "X")]
    price: Annotated[
        float, figure("/kW-year", "a utility's price, per kW-year or with its unit, such as 8/MMBtu or 25/t")
    ]
    max_load: Annotated[float, figure("kW", "a utility's maximum duty, in kW", "X")]
    efficiency: Annotated[float, figure("", "a fired heater's efficiency, as a fraction such as 0.85")]
    start: Annotated[float, figure("h", "when a batch stream starts, in hours")]
    end: Annotated[float, figure("h", "when a batch stream ends, in hours")]
    follows: Annotated[str, text("STREAM", "the stream that it continues, as after a desalter; '' for none")]
    zone: Annotated[str, text("NAME", "its zone; '' for none")]
    soft: Annotated[
        bool, Parameter("switch", "whether it is an optional (soft) stream, which need not reach its target")
    ]


@action("step")
def change(
    log: Log,
    problem: Annotated[Problem | None, text("FILE", "a problem to replace the session's problem")] = None,
    *,
    dtmin: Annotated[float | None, figure("K", "the new ΔTmin")] = None,
    emat: Annotated[float | None, figure("K", "the new minimum approach of an exchanger (EMAT)")] = None,
    within_zones: Annotated[
        bool | None, Parameter("switch", "whether only streams of the same zone may be matched")
    ] = None,
    stream: Annotated[str | None, text("NAME", "the stream or utility to change, with the options below")] = None,
    note: Note = None,
    **figures: Unpack[StreamData],
) -> State:
    """Change ΔTmin, a stream's data or the whole problem, and keep the design.

    Every exchanger stays in place. If the change makes an exchanger infeasible, a
    warning names that exchanger after every step, until you correct it.

    examples:
      henwright change plant.hen --dtmin 15
      henwright change plant.hen --stream H1 --cp 260 --supply 145
      henwright change plant.hen --problem plant-2027.toml
    """
    if problem is not None and not isinstance(problem, Problem):
        raise StepRefused(
            Message(
                "change.needs_problem", "the new problem must be a Problem, not {given}", given=checks.shown(problem)
            )
        )
    given = {"dtmin": dtmin, "emat": emat, "within_zones": within_zones}
    limits = {key: value for key, value in given.items() if value is not None}
    return log.commit(
        lambda: [resolve_change(log.network, edited(problem or log.problem, limits, stream, figures))], note
    )


@action("slow step")
def adopt(
    log: Log,
    /,
    method: Annotated[str, positional("METHOD", "the method whose proposal to add, such as heat_pump")],
    *,
    note: Note = None,
    written_in: Annotated[Measures | None, in_python("the units in which to show the changed problem")] = None,
    **settings: Annotated[float, in_python("the method's settings, as --set gives them")],
) -> State:
    """Add what a method proposes, such as a heat pump, to a session's problem.

    This is one step, which can be undone. You then design the network for the
    changed problem.

    examples:
      henwright adopt plant.hen heat_pump --set power_price=70/MWh --hours 8000
    """
    known = log.known_methods
    if method not in known:
        raise StepRefused(unknown("method", method, known))
    if written_in is not None:
        checks.all_of(Measures, [written_in], "written_in")

    def changed() -> list[Event]:
        problem = log.problem.with_settings(method, **settings) if settings else log.problem
        problem = evolve(problem, written_in=written_in) if written_in else problem
        return [resolve_change(log.network, adopted(known[method], Curves(problem)))]

    return log.with_origin("suggestion").commit(changed, note)
