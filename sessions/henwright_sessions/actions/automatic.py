"""Designing automatically, and polishing a complete design."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeAlias

from henwright_core.contracts.designer import Designer
from henwright_core.contracts.limits import LIMITS, Limits, limits_of
from henwright_sessions.actions.shared_parameters import Jobs, Note, OnProgress, Seed, Stop, Workers
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, flag, text, whole
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State
from henwright_sessions.searches.budgets import budget_of

MaxSplits: TypeAlias = Annotated[
    int | None, whole("the maximum number of stream splits, including any already made; 0 for none")
]
MaxBranches: TypeAlias = Annotated[int | None, whole("the maximum number of branches in any one split")]
MinLoad: TypeAlias = Annotated[float | None, figure("kW", "the minimum duty of any exchanger, heater or cooler")]
NoOvershoot: TypeAlias = Annotated[bool, flag("let no branch of a split go past its stream's target temperature")]
Require: TypeAlias = Annotated[
    Iterable[Sequence[str]], Parameter("pairs", "a match that the design must have; may be repeated")
]


@action("search")
def design(
    log: Log,
    objective: Annotated[
        str | Designer,
        text(
            "NAME",
            "energy for maximum energy recovery (the default), cost for the lowest total annual cost, or a plugin's",
        ),
    ] = "energy",
    *,
    max_splits: MaxSplits = None,
    max_branches: MaxBranches = None,
    min_load: MinLoad = None,
    no_overshoot: NoOvershoot = False,
    require: Require = (),
    seconds: Annotated[
        float | None, figure("", "the time limit; by default 15 for energy and 30 for cost", "S")
    ] = None,
    iterations: Annotated[
        int | None, whole("a fixed amount of searching, in place of a time limit, for a repeatable result")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    executor: Workers = None,
    progress: OnProgress = None,
    stop: Stop = None,
    note: Note = None,
) -> State:
    """Design a network automatically, or complete a partial design.

    The result is recorded as ordinary steps, which you can replay, audit, partly undo and continue by hand. Given only
    a session, it keeps the exchangers already placed and designs the remaining problem. Ctrl-C stops the search and
    keeps the best network so far.

    examples:
      henwright design plant.toml recovery.hen --objective energy
      henwright design plant.toml cheapest.hen --objective cost --seconds 60
      henwright design half-made.hen --objective cost --iterations 40 --seed 7
      henwright design plant.toml simple.hen --max-splits 0 --min-load 50 --require H1 C2
    """
    from henwright_sessions.searches import designing

    log.journal.read(to_write=True)
    designer = designing.chosen(objective, log.plugins.designers)
    budget = budget_of(designer.seconds, seconds, iterations, seed, jobs, executor, progress, stop)
    budget.limits = _limits(log, locals())
    return designing.design(log, designer, budget, note)


@action("slow step")
def polish(
    log: Log,
    *,
    seconds: Annotated[float | None, figure("", "the time limit; by default 30", "S")] = None,
    max_splits: MaxSplits = None,
    max_branches: MaxBranches = None,
    min_load: MinLoad = None,
    no_overshoot: NoOvershoot = False,
    require: Require = (),
    stop: Stop = None,
    note: Note = None,
) -> State:
    """Optimise the duties and split fractions of a complete network for total annual cost.

    The structure stays the same, except that an exchanger whose duty falls to zero is removed. Approaches may fall to
    the exchanger minimum approach (emat). If the result cannot meet the limits that you give, nothing is changed.
    Ctrl-C stops the optimisation and keeps the best result so far.

    examples:
      henwright polish plant.hen
      henwright polish plant.hen --min-load 50 --no-overshoot
    """
    from henwright_sessions.searches import designing

    log.journal.read(to_write=not log.is_preview)
    return designing.polish(log, _limits(log, locals()), seconds, stop, note)


def _limits(log: Log, arguments: Mapping[str, Any]) -> Limits:
    return limits_of(log.problem, **{name: arguments[name] for name in LIMITS})
