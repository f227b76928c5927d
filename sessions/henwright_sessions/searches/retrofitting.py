"""Running a retrofit search, and recording its options."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from henwright_core.actions.redesigning import steps_through
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError, StepRefused, with_place
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import counted, number
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.optimiser import Optimiser
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.contracts.retrofit_judge import Judge, PricedDesign
from henwright_core.contracts.retrofit_search import USUAL_SEARCH, RetrofitSearch
from henwright_core.contracts.retrofit_task import JudgedTask, Proposal, WrongProposal
from henwright_core.network.events import DutiesOptimised, Event
from henwright_sessions.log.history import BranchNamed
from henwright_sessions.log.log import Log, check_note, noted
from henwright_sessions.searches.retrofit_options import Option, Searched, option_of, options_at

RANKS = "", "b", "c"
"""What follows the number of changes in the name of an option's branch: for the best, and for its rivals."""


class SearchFailed(StepRefused):
    """It broke its contract, and did not just decline the task."""


class Findings(NamedTuple):
    """`steps` has those of each option, under the end of its branch's name. The best of all is last.

    A `failure` came after the options were proposed. The `caveat` says if area alone does better than some of them.
    """

    steps: dict[str, list[DutiesOptimised]]
    nearest_miss: Option | None
    remark: str
    failure: SearchFailed | None = None
    caveat: str = ""


def chosen(search: str | RetrofitSearch, installed: Sequence[RetrofitSearch]) -> RetrofitSearch:
    for candidate in [search] if isinstance(search, RetrofitSearch) else installed:
        if search in (candidate, candidate.name):
            return candidate
    raise StepRefused(unknown("retrofit search", search, (candidate.name for candidate in installed)))


def retrofit(log: Log, search: RetrofitSearch, goal: Goal, budget: Budget, note: str | None) -> Searched:
    check_note(note)
    start = log.cursor.node.step
    doing(f"Running the {search.name} retrofit search")
    found = searched(search, Judge(log.network, goal), log.plugins.optimiser, budget)
    if found.failure:
        budget.notes.append(f"These are the options that were proposed before {found.failure}.")
    branches: dict[str, list[DutiesOptimised]] = {}

    def resolve() -> list[Event]:
        nonlocal branches
        stems = (f"retrofit{serial if serial > 1 else ''}-" for serial in count(1))
        stem = next(stem for stem in stems if not any(name.startswith(stem) for name in log.cursor.branches))
        branches = {stem + name: steps for name, steps in found.steps.items()}
        return [event for name, steps in branches.items() for event in (BranchNamed(name, start), *steps)]

    if found.steps:
        named = f"the {search.name} retrofit search (version {search.version or 'unknown'})"
        finder = "a retrofit search" if search.name == USUAL_SEARCH else named
        said = f"Found by {finder} for {goal.objective}. {found.remark}".strip()
        log.commit(resolve, noted(note, said), found=True)
    for remark in budget.notes:
        log.say(str(remark))
    remark = f"{found.remark} {found.caveat}".strip()
    return Searched.of(log.state, options_at(log.cursor, list(branches)), found.nearest_miss, remark)


def searched(search: RetrofitSearch, judge: Judge, optimiser: Optimiser, budget: Budget) -> Findings:
    """Whatever ends a search early, the options that it has proposed by then are kept."""
    proposals: dict[PricedDesign, Proposal] = {}
    said, ending = "", None
    try:
        said = _run(search, JudgedTask(judge, optimiser, proposals), budget)
    except (SearchFailed, KeyboardInterrupt) as error:
        ending = error
    is_built_in = search.name == USUAL_SEARCH  # It always tries area alone, and says for itself how far it got.
    if not is_built_in and (isinstance(ending, KeyboardInterrupt) or (budget.stop and budget.stop())):
        said = f"{said} The search was stopped early.".strip()
    options = judge.options(found for found, proposal in proposals.items() if not proposal.objection)
    if not options:
        if ending:
            raise ending
        return _nothing(judge, proposals, said)
    steps = {
        f"{found.kinds.total()}{rank}": list(steps_through(judge.network, [*proposals[found].stages, found.design]))
        for rivals in options
        for rank, found in zip(RANKS, rivals, strict=False)
    }
    best = str(options[-1][0].kinds.total())
    steps[best] = steps.pop(best)
    caveat = "" if is_built_in else _against_area_alone(judge, optimiser, options)
    return Findings(steps, None, said, ending if isinstance(ending, SearchFailed) else None, caveat)


def _against_area_alone(judge: Judge, optimiser: Optimiser, options: list[list[PricedDesign]]) -> str:
    """A change can look worth making only because the search never tried the existing structure at its best."""
    task = JudgedTask(judge, optimiser, {})
    if (network := task.optimise(task.network)) is None or (unchanged := task.evaluate(network)).objection:
        return ""
    gains = [option.gain for rivals in options for option in rivals]
    if not (beaten := sum(gain < unchanged.gain - judge.noise for gain in gains)):
        return ""
    gain = f"{number(unchanged.gain)} {'a year' if judge.goal.objective == 'cost' else 'kW of heating'}"
    which = "every option here" if beaten == len(gains) else f"{beaten} of these options"
    return f"With no change of structure, `optimise` gains {gain}, which is better than {which}."


def _run(search: RetrofitSearch, task: JudgedTask, budget: Budget) -> str:
    failed = f"the {search.name} retrofit search failed"
    try:
        said = search.search(task, budget)
    except WrongProposal as error:
        raise SearchFailed(f"{failed}: {error}") from error
    except HenwrightError as error:
        if search.name == USUAL_SEARCH:
            raise
        raise StepRefused(f"the {search.name} retrofit search cannot run: {error}") from None
    except (Exception, SystemExit) as error:
        raise SearchFailed(f"{failed}: {with_place(error)}") from error
    if not isinstance(said, str | None):
        raise SearchFailed(f"{failed}: it must pass its networks to task.propose, and return only text or None")
    return said or ""


def _nothing(judge: Judge, proposals: dict[PricedDesign, Proposal], said: str) -> Findings:
    goal, miss = judge.goal, judge.nearest_miss(proposals)
    does = "pays" if goal.objective == "cost" else "saves heating"
    within = " within the limits" if goal.is_limited else ""
    changes = counted(goal.changes, "change")
    remark = f"Nothing was found that {does}{within}, with up to {changes}, so nothing is changed."
    if miss:
        loses = goal.objective == "cost" and miss.gain <= judge.noise
        why = "it saves less than the charge on its capital" if loses else proposals[miss].objection
        remark += f" The nearest miss fails because {next(judge.limits_passed(miss), why)}."
    return Findings({}, option_of(miss.figures) if miss else None, f"{remark} {said}".strip())
