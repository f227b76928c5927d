"""Asking a session for advice, and taking it."""

from collections.abc import Callable

from henwright_core.advice.adviser import Known
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_sessions.advice import memory
from henwright_sessions.advice.candidates import Advice
from henwright_sessions.advice.ranking import advise
from henwright_sessions.timeline import Timeline

ACTIONS = "match", "split", "mix", "insert", "move", "optimise"


def advising(
    session: Timeline,
    by: str | None = None,
    seconds: float | None = None,
    progress: Callable[[Advice], object] | None = None,
    stop: Callable[[], bool] | None = None,
    *,
    changes: bool = True,
) -> Callable[[], Advice]:
    """The work of `suggest` for the design as it is now, which can be done while other steps are taken.

    Without `changes`, a complete plant gets none.
    """
    journal, node, state, analyser = session._journal, session._cursor.node, session.state, session._analyser
    tally, path = session._assessor.tally(node), session.path

    def so_far(advice: Advice, known: Known) -> None:
        memory.keep(journal, node, advice, known, on_disk=False)
        if progress:
            progress(advice)

    def work() -> Advice:
        advice: Advice | None = None
        known = memory.carried(journal, node)
        if state.retrofit is not None and changes:
            from henwright_sessions.retrofitting.suggesting import advise_on_plant, suits

            advice = advise_on_plant(state, path, by, seconds, stop) if suits(state) else None
        if advice is None:
            advice, known = advise(
                node.network, analyser, tally, known, path, by=by, seconds=seconds, progress=so_far, stop=stop
            )
        if changes or not state.complete:
            memory.keep(journal, node, advice, known)
        return advice

    return work


def take(session: Timeline, number: int, whole: bool, note: str | None) -> None:
    journal, node = session._journal, session._cursor.node
    if memory.recall(journal, node) is None:
        advising(session)()
    moves = seen.moves if (seen := memory.recall(journal, node)) else []
    if type(number) is not int or not 1 <= number <= len(moves):
        there = f"they run from 1 to {len(moves)}" if moves else "no move is suggested"
        raise StepRefused(f"there is no suggestion {checks.shown(number)}: {there}")
    action, arguments, plan = moves[number - 1]
    if not whole and action in ACTIONS:
        getattr(session, action)(**arguments, note=note)
    elif plan is None:
        raise StepRefused(f"no finish is known for suggestion {number}; take it, and then `design` or `suggest`")
    else:
        session._record_all(lambda: plan.events(node.network), note)
