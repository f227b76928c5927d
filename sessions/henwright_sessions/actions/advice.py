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
            "rank the moves by energy and then by this quantity, such as area or shells; on an existing plant, by net, "
            "saving, payback, investment or heating",
        ),
    ] = None,
    seconds: Annotated[
        float | None, figure("", "the time limit; by default 12, and 0 gives a quick first list", "S")
    ] = None,
    progress: Annotated[
        "Callable[[Advice], object] | None", in_python("is given a first list at once, and then each better one")
    ] = None,
    stop: Stop = None,
    allow: Annotated[
        Collection[str] | None,
        text("KINDS", "on an existing plant, the modifications to try: new, move or split; by default all"),
    ] = None,
    **terms: Unpack[RetrofitTerms],
) -> "Advice":
    """Suggest the next matches and splits, or the best single modifications of a plant.

    For a design in progress, it shows the CP table at each pinch and ranks the possible moves. Each move has a
    remaining-problem estimate (what is placed, plus the targets for what is left) and, where the search found one,
    the best complete design that follows from the move. Moves are ranked by those complete designs, and otherwise
    by the estimate. Ctrl-C shows the list so far.
    For a complete existing plant, it finds the network pinch, and ranks single modifications by net annual saving.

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
    number: Annotated[int | None, positional("N", "the suggestion's number; by default the best", "whole")] = None,
    *,
    whole: Annotated[
        bool, Parameter("flag", "apply the complete design found for this suggestion", option="--all")
    ] = False,
    note: Note = None,
) -> State:
    """Apply a suggestion by its number, or the complete design that follows from it.

    The number refers to the list last shown by `suggest`, and is refused if the design has changed since then.
    With no number, the best move is applied; the moves are ranked first if there is no current list.

    examples:
      henwright suggest plant.hen
      henwright take plant.hen 2
      henwright take plant.hen --all
    """
    from henwright_sessions.searches import suggestions

    log.journal.read()
    suggestions.take(log.expecting(log.head).with_origin("suggestion"), number, whole, note)
    return log.state
