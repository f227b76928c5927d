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
    changes: Annotated[int, whole("the maximum number of structural modifications; by default 2")] = 2,
    *,
    allow: Annotated[
        Collection[str], text("KINDS", "the modifications to try: new, move or split; by default all")
    ] = KINDS,
    forbid: Annotated[
        Iterable[Collection[str]], Parameter("pairs", "a match that must not be added or enlarged; may be repeated")
    ] = (),
    objective: Annotated[
        str,
        text(
            "NAME",
            "cost for the highest net annual saving (the default), or energy for the least hot utility",
            TERMS_HEADING,
        ),
    ] = "cost",
    payback: Payback = None,
    budget: MostInvested = None,
    max_area: MostArea = None,
    keep: Keep = (),
    search: Annotated[str | RetrofitSearch, text("NAME", "beam (the default), or a plugin's")] = USUAL_SEARCH,
    seconds: Annotated[float | None, figure("", "the time limit; by default 20", "S")] = None,
    iterations: Annotated[
        int | None, whole("a fixed number of search rounds, in place of a time limit, for a repeatable result")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    executor: Workers = None,
    progress: OnProgress = None,
    stop: Stop = None,
    note: Note = None,
) -> "Searched":
    """Search an existing plant for the most profitable modifications.

    A structural modification is a new exchanger, a relocated exchanger or a new stream split. Adding area and changing
    duties are always allowed, and are not counted. Each option is saved as an alternative, and the best becomes the
    current one. If no option gives a net saving, nothing is changed. Ctrl-C stops the search and keeps the best so far.
    The limits apply to all the modifications together, compared with the base case.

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
    enlarge: Annotated[Collection[str] | None, names("EXCHANGERS", "add area only to these exchangers")] = None,
    note: Note = None,
    **terms: Unpack[RetrofitTerms],
) -> State:
    """Optimise an existing plant's duties and split fractions, adding area where that pays.

    No pipework is changed. With --optimise, `insert` and `move` do the same after making their modification.

    examples:
      henwright optimise crude.hen
      henwright optimise crude.hen --enlarge E-109,E-110
    """
    asked, only = stated(terms), [enlarge] if isinstance(enlarge, str) else enlarge
    return log.with_origin("search").commit(lambda: [log.plugins.optimiser.optimise(log.network, asked, only)], note)


@action("query")
def options(log: Log) -> "list[Option]":
    """Compare the retrofit options: every alternative that modifies the existing plant.

    examples:
      henwright options crude.hen
    """
    from henwright_sessions.searches.retrofit_options import options_at

    log.journal.read()
    return options_at(log.cursor)
