"""Rating a complete network."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, TypeAlias

from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, in_python, text
from henwright_sessions.log.log import Log

if TYPE_CHECKING:
    from henwright_core.plant.rating import Rating

ByName: TypeAlias = Mapping[str, float] | None


def _by_name(shape: str, unit: str, help: str) -> Parameter:
    return Parameter("named figures", help, shape, unit)


@action("query")
def rate(
    log: Log,
    problem: Annotated[Problem | None, text("FILE", "a problem file with other data for the same streams")] = None,
    *,
    flow: Annotated[
        ByName,
        _by_name("STREAM=FACTOR", "", "multiply a stream's flow; hot=FACTOR or cold=FACTOR changes all of that kind"),
    ] = None,
    supply: Annotated[ByName, _by_name("STREAM=T", "°C", "a stream's supply temperature, such as 15C or 59F")] = None,
    fouling: Annotated[
        ByName, _by_name("EXCHANGER=R", "m²K/kW", "extra fouling resistance, in m²K/kW; 0.0002 m²K/W is 0.2")
    ] = None,
    area: Annotated[
        ByName, _by_name("EXCHANGER=A", "m²", "rate an exchanger at this area, such as 250m2 or 2700ft2")
    ] = None,
    hold: Annotated[
        bool | Collection[str],
        in_python(
            "bypass exchangers so that no stream passes its target temperature; with names, keep only those streams "
            "at their targets, and those exchangers at their duties"
        ),
    ] = False,
    period: Annotated[str | None, text("NAME", "use the stream data of this operating period")] = None,
) -> "Rating":
    """Rate a complete network at its areas, and rank the savings from cleaning or more area.

    Every process exchanger uses its whole area, and a heater or cooler takes the duty that its stream still needs.
    The design is not changed. Repeat an option for more streams or exchangers. The command exits with 1 if the rating
    does not converge.

    examples:
      henwright rate crude.hen
      henwright rate crude.hen --flow Crude=1.1 --supply Crude=15 --hold
      henwright rate crude.hen --fouling E-109=0.5 --problem summer.toml
      henwright rate seasons.hen --period winter
      henwright rate seasons.hen --all-periods
    """
    from henwright_core.plant import rating

    log.journal.read()
    if not isinstance(problem := problem or log.problem, Problem):
        raise HenwrightError(
            Message(
                "rating.not_a_problem",
                "the stream data must be a Problem, as load_problem gives, not {given}",
                given=checks.shown(problem),
            )
        )
    all_names = {item.name for item in problem.given}
    problem = problem if period is None else problem.in_period(period)
    for key, value in ("flow", flow), ("supply", supply), ("fouling", fouling), ("area", area):
        if not isinstance(value or {}, Mapping):
            raise HenwrightError(
                Message(
                    "rating.not_by_name",
                    "{what} must give a figure for each name, not {given}",
                    what=key,
                    given=checks.shown(value),
                )
            )
    if hold is True:
        hold = [stream.name for stream in problem.streams]
    return rating.rate(
        log.network,
        problem=problem,
        flows=flow or {},
        supplies=supply or {},
        fouling=fouling or {},
        areas=area or {},
        hold={hold} if isinstance(hold, str) else set(hold or ()),
        stopped=all_names - problem.by_name.keys(),
    )
