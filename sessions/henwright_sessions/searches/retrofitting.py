"""Running a retrofit search, and recording its options."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from henwright_core.actions.redesigning import steps_through
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError, StepRefused, message_of, with_place
from henwright_core.basics.messages import Message, plain
from henwright_core.basics.phrases import joined, unknown
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.optimiser import Optimiser
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.contracts.retrofit_judge import Judge, PricedDesign
from henwright_core.contracts.retrofit_search import USUAL_SEARCH, RetrofitSearch
from henwright_core.contracts.retrofit_task import JudgedTask, Proposal, WrongProposal
from henwright_core.network.events import DutiesOptimised, Event
from henwright_sessions.log.history import BranchNamed
from henwright_sessions.log.log import Log, check_note, noted
from henwright_sessions.searches.plugin_text import from_plugin, stopped_early, with_stages_adapted
from henwright_sessions.searches.retrofit_options import Option, Searched, option_of, options_at

RANKS = "", "b", "c"
"""What follows the number of changes in the name of an option's alternative: for the best, and for its rivals."""


class SearchFailed(StepRefused):
    """It broke its contract, and did not just decline the task."""


class Findings(NamedTuple):
    """`steps` has those of each option, under the end of its alternative's name. The best of all is last.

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
    doing(Message("progress.retrofit", "Running the {search} retrofit search", search=search.name))
    problem = log.problem
    found = searched(search, Judge(log.network, goal), log.plugins.optimiser, with_stages_adapted(budget, problem))
    if found.failure:
        budget.notes.append(
            Message(
                "retrofit.options_before_failure",
                "These are the options that were proposed before {failure}.",
                failure=found.failure.message,
            )
        )
    branches: dict[str, list[DutiesOptimised]] = {}

    def resolve() -> list[Event]:
        nonlocal branches
        stems = (f"retrofit{serial if serial > 1 else ''}-" for serial in count(1))
        stem = next(stem for stem in stems if not any(name.startswith(stem) for name in log.cursor.branches))
        branches = {stem + name: steps for name, steps in found.steps.items()}
        return [event for name, steps in branches.items() for event in (BranchNamed(name, start), *steps)]

    if found.steps:
        log.commit(resolve, noted(note, plain(_joined(_found_by(search, goal), found.remark))), found=True)
    for remark in budget.notes:
        log.say(from_plugin(remark, problem))
    remark = _joined(found.remark, found.caveat)
    return Searched.of(log.state, options_at(log.cursor, list(branches)), found.nearest_miss, remark)


def _joined(*sentences: str) -> str:
    return joined(sentences) if any(sentences) else ""


def _found_by(search: RetrofitSearch, goal: Goal) -> Message:
    if search.name == USUAL_SEARCH:
        return Message(
            "retrofit.note", "Found by a retrofit search with the {objective} objective.", objective=goal.objective
        )
    return Message(
        "retrofit.plugin_note",
        "Found by the {search} retrofit search (version {version}) with the {objective} objective.",
        search=search.name,
        version=search.version or "unknown",
        objective=goal.objective,
    )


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
        said = _joined(said, stopped_early())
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
    if judge.goal.objective == "cost":
        gain = Message("retrofit.net_gain", "raises the net saving by {gain:/year}", gain=unchanged.gain)
    else:
        gain = Message("retrofit.energy_gain", "saves {gain:kW} of hot utility", gain=unchanged.gain)
    return Message(
        "retrofit.area_alone_is_better",
        "With no structural modification, optimising the duties and adding area {gain}, which is better than {which}.",
        remedy="Use {optimise:command} on the starting design to do that.",
        gain=gain,
        which="every option here" if beaten == len(gains) else f"{beaten} of these options",
    )


def _failed(search: RetrofitSearch, cause: str) -> SearchFailed:
    return SearchFailed(
        Message(
            "retrofit_search.failed", "the {search} retrofit search failed: {cause}", search=search.name, cause=cause
        )
    )


def _run(search: RetrofitSearch, task: JudgedTask, budget: Budget) -> str:
    try:
        said = search.search(task, budget)
    except WrongProposal as error:
        raise _failed(search, error.message) from error
    except HenwrightError as error:
        if search.name == USUAL_SEARCH:
            raise
        cause = from_plugin(error, task.problem)
        raise StepRefused(
            cause.within("the {search} retrofit search cannot run: {message}", search=search.name)
        ) from None
    except (Exception, SystemExit) as error:
        is_plain = search.name != USUAL_SEARCH and message_of(error).code == "text"
        cause = with_place(error)
        raise _failed(search, from_plugin(plain(cause), task.problem) if is_plain else cause) from error
    if not isinstance(said, str | None):
        raise _failed(
            search,
            Message(
                "retrofit_search.wrong_type",
                "a search must pass its networks to task.propose, and return only text or None",
            ),
        )
    return from_plugin(said, task.problem) if said else ""


def _nothing(judge: Judge, proposals: dict[PricedDesign, Proposal], said: str) -> Findings:
    goal, miss = judge.goal, judge.nearest_miss(proposals)
    remark = Message(
        "retrofit.nothing_found",
        "No option with up to {most} structural {most:modification|modifications} was found that {aim}{within}, so the "
        "design is unchanged.",
        most=goal.changes,
        aim="raises the net annual saving" if goal.objective == "cost" else "saves hot utility",
        within=" within the limits" if goal.is_limited else "",
    )
    if miss is None:
        return Findings({}, None, _joined(remark, said))
    why: str | None = next(judge.limits_passed(miss), None)
    if why is None and goal.objective == "cost" and miss.gain <= judge.noise:
        why = Message("objection.no_net_saving", "its annual saving is less than its annualised capital")
    why = why or from_plugin(proposals[miss].objection, judge.network.problem)
    rejected = Message("retrofit.closest_rejected", "The closest option was rejected because {cause}.", cause=why)
    return Findings({}, option_of(miss.figures), _joined(remark, rejected, said))
