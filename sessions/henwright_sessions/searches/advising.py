"""Asking a session for advice, and taking it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from henwright_core.analysis.feasibility import require_feasible
from henwright_core.basics import checks
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed
from henwright_plugins.advice.adviser import Known
from henwright_sessions.declarations.action import ACTIONS
from henwright_sessions.log.log import Log
from henwright_sessions.searches import advice_memory, shown_lists
from henwright_sessions.searches.candidates import Advice
from henwright_sessions.searches.ranking import advise


def advising(
    log: Log,
    by: str | None = None,
    seconds: float | None = None,
    progress: Callable[[Advice], object] | None = None,
    stop: Callable[[], bool] | None = None,
    *,
    changes: bool = True,
    limits: Mapping[str, Any] | None = None,
) -> Callable[[], Advice]:
    """The work of `suggest` for the design as it is now, which can be done while other steps are taken.

    Without `changes`, a complete plant gets none. `limits` are for those changes.
    """
    journal, node, state, analyser = log.journal, log.cursor.node, log.state, log.assessor.analyser(log.problem)
    tally, path = log.assessor.tally(node), log.journal.path

    def so_far(advice: Advice, known: Known) -> None:
        advice_memory.keep(journal, node, advice, known, on_disk=False)
        if progress:
            progress(advice)

    def work() -> Advice:
        doing("Ranking the moves")
        advice: Advice | None = None
        known = advice_memory.carried(journal, node)
        if state.retrofit is not None and changes:
            from henwright_sessions.searches.retrofit_advice import advise_on_plant, suits

            advice = advise_on_plant(state, path, by, seconds, stop, **limits or {}) if suits(state) else None
        if advice is None:
            if limits:
                raise StepRefused(f"{listed(limits)} can only be given for changes to a complete existing plant")
            advice, known = advise(
                node.network, analyser, tally, known, path, by=by, seconds=seconds, progress=so_far, stop=stop
            )
        if changes or not state.complete:
            advice_memory.keep(journal, node, advice, known)
        return advice

    return work


def suggest(
    log: Log,
    by: str | None,
    seconds: float | None,
    progress: Callable[[Advice], object] | None,
    stop: Callable[[], bool] | None,
    limits: Mapping[str, Any],
) -> Advice:
    """Advice whose numbers the user will see, and may give to `take`."""
    node = log.cursor.node
    advice = advising(log, by, seconds, progress, stop, limits=limits)()
    shown_lists.keep(log.journal, node, [shown_lists.Move(move.action, move.arguments) for move in advice.candidates])
    return advice


def take(log: Log, number: int | None, whole: bool, note: str | None) -> None:
    journal, node = log.journal, log.cursor.node
    lists = shown_lists.lists(journal)
    moves, seen = lists.get(node.step), advice_memory.recall(journal, node)
    # Straight after a suggestion was taken, 1 can only mean the best next move. Any other number is from a list.
    if moves is None and number is not None and not (number == 1 and journal.records[node.step].origin == "suggestion"):
        if lists:
            _refuse_as_outdated(number, lists)
        if seen is None:
            _without_a_list(log, number)
    if seen is None and (moves is None or (whole and number is None)):
        advising(log)()
        moves, seen = None, advice_memory.recall(journal, node)
    ranked = seen.moves if seen else []
    if moves is None:
        moves = [shown_lists.Move(move.action, move.arguments) for move in ranked]
    move = _numbered(moves, 1 if number is None else number)
    if not whole and move.action in ACTIONS and ACTIONS[move.action].kind in ("step", "slow step"):
        ACTIONS[move.action].run(log, **move.arguments, note=note)
        return
    plan = next((other.plan for other in ranked if shown_lists.is_same(move, other.action, other.arguments)), None)
    if plan is None:
        require_feasible(node.network)
        if log.state.complete:
            raise StepRefused("the network is complete already, so take the suggestion without --all")
        raise StepRefused(
            f"no complete design is known for suggestion {number or 1}; run `suggest` again, or take that move alone "
            "and then `design`"
        )
    log.commit(lambda: plan.events(node.network), note)


def _numbered(moves: Sequence[shown_lists.Move], number: int | None) -> shown_lists.Move:
    if type(number) is not int or not 1 <= number <= len(moves):
        there = f"they run from 1 to {len(moves)}" if moves else "no move is suggested"
        raise StepRefused(f"there is no suggestion {checks.shown(number)}: {there}")
    return moves[number - 1]


def _without_a_list(log: Log, number: int) -> None:
    """A session in memory cannot have lost a list. A file may have been parted from one, as by being sent elsewhere."""
    if log.journal.path is None:
        return
    if number != 1:
        raise StepRefused(
            f"no list of suggestions is known for this design, so suggestion {checks.shown(number)} could be any move. "
            "Run `suggest` first, or `take` with no number for the best move"
        )
    log.say("No list of suggestions is known for this design, so this is the best move of a new ranking.")


def _refuse_as_outdated(number: int, lists: Mapping[int, Sequence[shown_lists.Move]]) -> None:
    step, moves = list(lists.items())[-1]
    if moves:
        _numbered(moves, number)
    raise StepRefused(
        f"the last list of suggestions was for the design at step {step}, which has changed since, so suggestion "
        f"{number} may be another move. Run `suggest` again, or `take` with no number for the best move"
    )
