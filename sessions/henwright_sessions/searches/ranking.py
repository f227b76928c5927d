"""What to do next: a first list at once, and better ones until the work is done or the time is up."""

import time
from collections.abc import Callable
from pathlib import Path

from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
from henwright_core.analysis.feasibility import described
from henwright_core.analysis.method import Unavailable
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import counted, number, unknown
from henwright_core.network.network import Network
from henwright_plugins.advice.adviser import Adviser, Judged, Known, level
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.pinch_rules import rules
from henwright_sessions.declarations.command_lines import command_for
from henwright_sessions.searches.candidates import Advice, Candidate, Finish

SECONDS = 12.0
"""The usual budget. The work that is done for it takes about a third of that, so a slow machine gets the same list."""


class _CutShort(Exception):
    pass


def advise(
    network: Network,
    analyser: Analyser,
    tally: Tally,
    known: Known,
    path: Path | None,
    *,
    by: str | None = None,
    seconds: float | None = None,
    progress: Callable[[Advice, Known], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> tuple[Advice, Known]:
    """Gives what to carry forward too. The first list is always made, unless `stop` raises."""
    budget = SECONDS if seconds is None else checks.not_negative(seconds, "seconds", HenwrightError)
    ends, has_a_list = time.monotonic() + 0.9 * budget, False

    def pause() -> None:
        if stop and stop() and has_a_list:
            raise _CutShort("It was stopped early.")
        if has_a_list and time.monotonic() > ends:
            raise _CutShort("The time ran out, so another run may differ; more seconds may find better.")

    adviser = Adviser(Outlook(network, analyser.curves, pause), analyser, tally, known)
    adviser.ranked_by, adviser.by = _ranked_by(network, adviser.now, by), by
    try:
        for stage in adviser.stages(budget / SECONDS):
            has_a_list = True
            if progress:
                progress(_advice(adviser, path, False, stage), adviser.known)
            pause()
    except _CutShort as why:
        has_a_list = False
        adviser.offer_best()
        return _advice(adviser, path, False, f"{why} {_why_no_finish(adviser)}".strip()), adviser.known
    return _advice(adviser, path, True, _why_no_finish(adviser)), adviser.known


def _why_no_finish(adviser: Adviser) -> str:
    if adviser.faults:
        return f"No further exchanger can make this design feasible. {described(adviser.faults)}."
    return f"No finish was found: {adviser.lacking}." if adviser.lacking and not adviser.plans else ""


def _ranked_by(network: Network, now: Analysis, by: str | None) -> list[str]:
    known = [name for name, score in now.items() if isinstance(score, Score)]
    if by is not None and by not in known:
        if isinstance(lacking := now.get(by), Unavailable):
            raise HenwrightError(f"cannot rank by {by}: {lacking.unavailable}")
        raise HenwrightError(unknown("quantity", by, known))
    order = ["hot_utility", *["utility_cost"] * (len(network.problem.available) > 2), by]
    return [name for name in dict.fromkeys([*order, "cost", "area", "units", "shells"]) if name and name in known]


def _advice(adviser: Adviser, path: Path | None, settled: bool, remark: str) -> Advice:
    ranked = adviser.ranked()
    return Advice(
        [_candidate(judged, adviser.now, path) for judged in ranked],
        [rules(met) for met in adviser.outlook.meetings],
        adviser.ranked_by,
        finish=Finish.of(best) if (best := adviser.leading(ranked)) and adviser.outlook.left else None,
        settled=settled,
        remark=remark,
        by=adviser.by,
    )


def _candidate(judged: Judged, now: Analysis, path: Path | None) -> Candidate:
    move, reason = judged.move, judged.move.reason
    if isinstance(hot := judged.analysis.get("hot_utility"), Score) and isinstance(was := now["hot_utility"], Score):
        reason += f"; costs {number(hot.penalty - was.penalty)} kW of each utility" * (level(hot, was) > 0)
    if judged.plan and (slivers := judged.plan.figures.slivers):
        reason += f"; its finish has {counted(slivers, 'very small unit')}"
    sides = [move.arguments.get(kind) for kind in ("hot", "cold")]
    if move.action != "match":
        stream = judged.after.problem.by_name[next(iter(getattr(move.events[0], "paths", ())))]
        sides[stream.kind == "cold"] = move.arguments["stream"]
    return Candidate(
        action=move.action,
        hot=sides[0],
        cold=sides[1],
        load=getattr(move.events[0], "load", None),
        side=move.side,
        fractions=move.arguments.get("fractions"),
        analysis=judged.analysis,
        reason=f"{reason}.",
        command=command_for(move.action, move.arguments, path),
        arguments=move.arguments,
        finish=Finish.of(judged.plan) if judged.plan else None,
    )
