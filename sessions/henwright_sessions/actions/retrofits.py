"""Finding what to change in an existing plant."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Annotated, Unpack

from henwright_core.contracts.retrofit_goal import KINDS, Terms, goal_of, kinds_from, stated
from henwright_core.contracts.retrofit_search import USUAL_SEARCH, RetrofitSearch
from henwright_sessions.actions.shared_parameters import (
    TERMS_HEADING,
    Jobs,
    Keep,
    MostArea,
    MostInvested,
    Note,
    OnProgress,
    Payback,
    RetrofitTerms,
    Seed,
    Stop,
    Workers,
)
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, names, text, whole
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State
from henwright_sessions.searches.budgets import budget_of

if TYPE_CHECKING:
    from henwright_sessions.searches.retrofit_options import Option, Searched


@action("search")
def retrofit(
    log: Log,
    changes: Annotated[int, whole("the most changes; by default 2")] = 2,
    *,
    allow: Annotated[Collection[str], text("KINDS", "which of new, move and split; by default all")] = KINDS,
    forbid: Annotated[Iterable[Collection[str]], Parameter("pairs", "a match not to make")] = (),
    objective: Annotated[
        str, text("NAME", "cost, for the most net saving, or energy; by default cost", TERMS_HEADING)
    ] = "cost",
    payback: Payback = None,
    budget: MostInvested = None,
    max_area: MostArea = None,
    keep: Keep = (),
    search: Annotated[str | RetrofitSearch, text("NAME", "beam (the default), or a plugin's")] = USUAL_SEARCH,
    seconds: Annotated[float | None, figure("", "the time to take; by default 20", "S")] = None,
    iterations: Annotated[int | None, whole("the rounds to make; the result is then repeatable")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    executor: Workers = None,
    progress: OnProgress = None,
    stop: Stop = None,
    note: Note = None,
) -> "Searched":
    """Search a plant for the few changes that pay best.

    A change is a new unit, a move or a split; adding area and shifting loads are not counted. Each option becomes a
    branch, and the session is left on the best. If nothing pays, nothing is changed. Ctrl-C keeps the best so far.
    The limits are on the whole of the changes, against the plant as it was imported.

    examples:
      henwright retrofit crude.hen --changes 3
      henwright retrofit crude.hen --changes 2 --payback 1 --budget 1500000 --keep E-110
      henwright retrofit crude.hen --changes 1 --objective energy --allow new
    """
    from henwright_sessions.searches import retrofitting

    search = retrofitting.chosen(search, log.plugins.retrofit_searches)
    time = budget_of(search.seconds, seconds, iterations, seed, jobs, executor, progress, stop)
    log.journal.read(to_write=True)
    terms = Terms(objective=objective, payback=payback, budget=budget, max_area=max_area, keep=keep)
    goal = goal_of(log.network, terms, forbid)._replace(changes=changes, allow=kinds_from(allow, changes))
    return retrofitting.retrofit(log, search, goal, time, note)


@action("slow step")
def optimise(
    log: Log,
    *,
    enlarge: Annotated[Collection[str] | None, names("UNITS", "add area only to these")] = None,
    note: Note = None,
    **terms: Unpack[RetrofitTerms],
) -> State:
    """Give a plant its best loads and fractions, adding area where that pays.

    The pipework stays as it is. `insert` and `move` do the same after their change, with --optimise.

    examples:
      henwright optimise crude.hen
      henwright optimise crude.hen --enlarge E-109,E-110
    """
    asked, only = stated(terms), [enlarge] if isinstance(enlarge, str) else enlarge
    return log.with_origin("search").commit(lambda: [log.plugins.optimiser.optimise(log.network, asked, only)], note)


@action("query")
def options(log: Log) -> "list[Option]":
    """Set a plant's options side by side: every branch that changes it.

    examples:
      henwright options crude.hen
    """
    from henwright_sessions.searches.retrofit_options import options_at

    log.journal.read()
    return options_at(log.cursor)
