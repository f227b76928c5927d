"""Taking a suggestion by its number: the move that the user read, or none."""

import json
from collections.abc import Mapping, Sequence

from henwright_core.analysis.feasibility import require_feasible
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_sessions.declarations.action import ACTIONS
from henwright_sessions.log.advice_memory import ListedMove
from henwright_sessions.log.log import Log
from henwright_sessions.searches import advice_cache, shown_lists
from henwright_sessions.searches.advice_work import AdviceWork


def take(log: Log, number: int | None, whole: bool, note: str | None) -> None:
    """The number is of the list that was shown for this design, or failing that of its last ranking."""
    node, lists = log.cursor.node, shown_lists.lists(log)
    shown, ranking = lists.get(node.step), advice_cache.recall(log, [node])
    # Straight after a suggestion was taken, 1 can only mean the best next move. Any other number is from a list.
    means_the_best = number is None or (number == 1 and log.journal.records[node.step].origin == "suggestion")
    if shown is None and not means_the_best:
        if lists:
            _refuse_as_outdated(number, lists)
        if ranking is None:
            _without_a_list(log, number)
    if ranking is None and (shown is None or (whole and number is None)):
        AdviceWork(log).advice(None, {})
        shown, ranking = None, advice_cache.recall(log, [node])
    ranked = ranking.moves if ranking else []
    move = _numbered(ranked if shown is None else shown, 1 if number is None else number)
    # A list may come from a file, so it is trusted to name no action but a step of the design.
    if not whole and move.action in ACTIONS and ACTIONS[move.action].kind in ("step", "slow step"):
        ACTIONS[move.action].run(log, **move.arguments, note=note)
        return
    finish = next((other.finish for other in ranked if _as_json(other) == _as_json(move)), None)
    if finish is None:
        require_feasible(node.network)
        if log.state.complete:
            raise StepRefused(
                Message(
                    "take.already_complete",
                    "the network is already complete, so there is no complete design to apply",
                    remedy="Take the suggestion without {all:flag}",
                )
            )
        raise StepRefused(
            Message(
                "take.no_complete_design",
                "no complete design is known for suggestion {number}",
                remedy=(
                    "Run {suggest:command} again",
                    "Or take that move alone, and then complete the network with {design:command}",
                ),
                number=number or 1,
            )
        )
    log.commit(lambda: finish.events(node.network), note)


def _as_json(move: ListedMove) -> str:
    """In which a tuple and a list are alike."""
    return json.dumps([move.action, move.arguments], sort_keys=True)


def _numbered(moves: Sequence[ListedMove], number: int | None) -> ListedMove:
    if type(number) is not int or not 1 <= number <= len(moves):
        if not moves:
            raise StepRefused(
                Message(
                    "take.no_moves", "there is no suggestion {given}: no move is suggested", given=checks.shown(number)
                )
            )
        raise StepRefused(
            Message(
                "take.no_such_number",
                "there is no suggestion {given}: the suggestions are numbered from 1 to {count}",
                given=checks.shown(number),
                count=len(moves),
            )
        )
    return moves[number - 1]


def _without_a_list(log: Log, number: int | None) -> None:
    """A session in memory cannot have lost a list. A file may have been parted from one, as by being sent elsewhere."""
    if log.journal.path is None:
        return
    if number != 1:
        raise StepRefused(
            Message(
                "take.no_list",
                "no list of suggestions is known for this design, so suggestion {given} cannot be identified",
                remedy="Run {suggest:command} first, or {take:command} with no number for the best move",
                given=checks.shown(number),
            )
        )
    log.say(
        Message(
            "take.ranked_afresh",
            "No list of suggestions is known for this design, so the moves were ranked again and the best was taken.",
        )
    )


def _refuse_as_outdated(number: int | None, lists: Mapping[int, Sequence[ListedMove]]) -> None:
    step, moves = list(lists.items())[-1]
    if moves:
        _numbered(moves, number)
    raise StepRefused(
        Message(
            "take.list_outdated",
            "the last list of suggestions was for the design at step {step}, and the design has changed since, so "
            "suggestion {number} may now be a different move",
            remedy="Run {suggest:command} again, or {take:command} with no number for the best move",
            step=step,
            number=number,
        )
    )
