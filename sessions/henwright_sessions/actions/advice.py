"""Asking for advice on the next move, and taking it."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Annotated, Unpack

from henwright_core.contracts.retrofit_goal import stated
from henwright_sessions.actions.shared_parameters import Note, RetrofitTerms, Stop
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, in_python, positional, text
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

if TYPE_CHECKING:
    from henwright_sessions.searches.candidates import Advice


@action("query")
def suggest(
    log: Log,
    *,
    by: Annotated[
        str | None,
        text(
            "QUANTITY",
            "rank by this one's target, after energy; on a plant, by net, saving, payback, investment or heating",
        ),
    ] = None,
    seconds: Annotated[
        float | None, figure("", "the most time to take; by default 12, and 0 for the first list", "S")
    ] = None,
    progress: Annotated[
        "Callable[[Advice], object] | None", in_python("is given a first list at once, and then each better one")
    ] = None,
    stop: Stop = None,
    allow: Annotated[
        Collection[str] | None, text("KINDS", "on a plant, which of new, move and split; by default all")
    ] = None,
    **terms: Unpack[RetrofitTerms],
) -> "Advice":
    """Rank the next moves, and show the rules at each pinch.

    Each move is shown with what it can lead to at best, by its targets, and with the best network that was found
    to follow from it. Those networks rank the moves. Ctrl-C gives the list so far.
    On a complete plant, it gives the network pinch, and ranks single changes by their net saving.

    examples:
      henwright suggest plant.hen
      henwright suggest plant.hen --seconds 0
      henwright suggest plant.hen --by shells --top 20
    """
    from henwright_sessions.searches.advice_work import AdviceWork

    log.journal.read()
    limits = {**stated(terms), **({} if allow is None else {"allow": allow})}
    return AdviceWork(log, by, seconds, stop).suggestions(progress, limits)


@action("search")
def take(
    log: Log,
    number: Annotated[int | None, positional("N", "which suggestion; by default the best", "whole")] = None,
    *,
    whole: Annotated[bool, Parameter("flag", "go on to the end of its finish", option="--all")] = False,
    note: Note = None,
) -> State:
    """Take a suggestion by its number, or the whole network that it leads to.

    The number is that in the list last shown by `suggest`, and is refused if the design has changed since.
    With no number, it takes the best move, and ranks the moves first if need be.

    examples:
      henwright suggest plant.hen
      henwright take plant.hen 2
      henwright take plant.hen --all
    """
    from henwright_sessions.searches import suggestions

    log.journal.read()
    suggestions.take(log.expecting(log.head).with_origin("suggestion"), number, whole, note)
    return log.state
