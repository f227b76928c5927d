"""Running an automatic designer or a polish, and recording what it gives."""

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from, network_from
from henwright_core.actions.problem_editing import resolve_change
from henwright_core.analysis.feasibility import described, infeasibilities, refusal
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, MissingData, StepRefused
from henwright_core.basics.messages import Message, plain
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed
from henwright_core.contracts.designer import BUILT_IN_DESIGNERS, Budget, Designer, Stop
from henwright_core.contracts.limits import Limits, count_splits, first_few, unmatched_overshoots
from henwright_core.network.costing import cost_of, total_cost
from henwright_core.network.events import DesignEvent, Event, after
from henwright_core.network.network import Network
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log.history import BranchNamed, Switched, free_name
from henwright_sessions.log.log import Log, check_note, noted
from henwright_sessions.log.state import State, network_of
from henwright_sessions.searches.budgets import budget_of
from henwright_sessions.searches.plugin_text import (
    for_the_log,
    from_plugin,
    has_a_unit,
    stopped_early,
    with_stages_adapted,
)
from henwright_sessions.searches.progress import for_the_whole

POLISH_SECONDS = 30.0


def chosen(objective: str | Designer, designers: Sequence[Designer]) -> Designer:
    for designer in [objective] if isinstance(objective, Designer) else designers:
        if objective in (designer, designer.name):
            return designer
    raise StepRefused(unknown("objective", objective, (designer.name for designer in designers)))


def design(log: Log, designer: Designer, budget: Budget, note: str | None) -> State:
    check_note(note)
    node = log.cursor.node
    events, said = designed(node.network, designer, budget)

    def resolve() -> list[Event]:
        # If someone has taken a step meanwhile, the design goes on from where it began, and theirs stays too.
        return list(events) if log.cursor.node is node else [Switched(node.step), *events]

    state = log.commit(resolve, noted(note, said), found=True)
    for remark in budget.notes:
        log.say(remark)
    return state


def copy_design(log: Log, other: Log, name: str) -> State:
    """Put another session's design on a new alternative from the start, with its problem."""
    _, first, *rest = other.journal.records

    def resolve() -> list[Event]:
        start = log.journal.cursors[0].node.network
        changed = [] if start.problem == other.problem else [resolve_change(start, other.problem)]
        return [BranchNamed(free_name(log.cursor, name), 0), *changed, first.event, *(record.event for record in rest)]

    return log.commit(resolve, first.note, found=True)


def polish(log: Log, limits: Limits, seconds: float | None, stop: Callable[[], bool] | None, note: str | None) -> State:
    check_note(note)
    tries: list[tuple[Network, Budget]] = []

    def polished() -> list[Event]:
        budget = budget_of(POLISH_SECONDS, seconds, stop=stop)
        tries.append((log.network, budget))
        return [log.plugins.optimiser.polish(log.network, limits, lambda: budget.spent)]

    named = limits.named()
    if named:
        said = Message("polish.note", "Optimised with {limits:and}.", limits=_without_figures(named))
        note = noted(note, for_the_log([said]))
    state = log.commit(polished, note, found=True)
    before, budget = tries[-1]
    broken = [named[key] for key in limits.broken_by(before)]
    if broken and (rise := total_cost(network_of(state)) - total_cost(before)) > 0:
        log.say(
            Message(
                "polish.cost_rose",
                "The total annual cost rose by {rise:/year}, to meet the requirement for {limits:and}.",
                rise=rise,
                limits=broken,
            )
        )
    if budget.left <= 0:
        log.say(
            Message(
                "polish.out_of_time",
                "The time limit ended the optimisation.",
                remedy="Using {polish:command} again may lower the cost further.",
            )
        )
    return state


def designed(network: Network, designer: Designer, budget: Budget) -> tuple[list[DesignEvent], str]:
    """The events that finish the network, and the note for the first of them. The limits are on the whole design."""
    faults, remaining = infeasibilities(network), remaining_problem(network)
    if faults and faults[0].is_impossible:
        raise refusal(faults)
    if faults and remaining is None:
        raise StepRefused(
            Message(
                "design.complete_but_infeasible",
                "the network is already complete, but is infeasible. {causes}",
                causes=described(faults),
            )
        )
    if remaining is None:
        raise StepRefused(
            Message(
                "design.already_complete",
                "the network is already complete, so there is nothing left to design",
                remedy=(
                    "To redesign part of the network, first undo steps or remove exchangers",
                    "To optimise its duties and split fractions, use {polish:command}",
                ),
            )
        )
    _require_possible(budget.limits, network, remaining)
    limits, stop = budget.limits.for_the_rest(network), Stop(budget.stop)
    found = _run(designer, network, remaining, evolve(budget, limits=limits, stop=stop))
    try:
        if not isinstance(found, Mapping) or not found.keys() & {"units", "network"}:
            raise StepRefused(
                Message(
                    "designer.wrong_type",
                    "a designer must return a dict with the keys 'units' and 'paths', not {given}",
                    given=checks.shown(found),
                )
            )
        listing = listing_from(found)
        events = resolve_graft(network, remaining, listing)
        if limits.in_force and (broken := limits.breaches(network_from(remaining, listing))):
            raise StepRefused(
                Message(
                    "designer.breaks_limit",
                    "its network does not meet the requirement for {limits}",
                    limits=limits.describe(broken),
                )
            )
    except HenwrightError as error:
        raise _failed(designer, error.message) from None
    budget.notes[:] = [from_plugin(text, network.problem) for text in budget.notes]
    is_ours = designer.name in BUILT_IN_DESIGNERS
    its_notes = for_the_log(budget.notes) if is_ours else " ".join(map(plain, budget.notes))
    whole = after(network, events)
    # What was added keeps the limits, so any that the whole design breaks is broken by what was there before.
    named, broken = budget.limits.named(), budget.limits.breaches(whole)
    kept = _without_figures({key: text for key, text in named.items() if key not in broken})
    opening = [_designed_by(designer, budget.seed, kept), *([stopped_early()] if stop.is_set else [])]
    closing = []
    for key, cause in broken.items():
        budget.notes.append(_only_for_added(named[key], cause))
        if has_a_unit(cause):
            cause = Message("design.limit_broken_at", "see {names}", names=listed(budget.limits.broken_at(key, whole)))
        closing.append(_only_for_added(_without_figures({key: named[key]})[0], cause))
    if faults:
        names = listed(fault.name for fault in faults)
        closing.append(
            Message(
                "design.placed_infeasible",
                "The design is complete, but is infeasible at {names}, as it was before the search.",
                names=names,
            )
        )
        budget.notes.append(closing[-1].within("{message} {causes}.", causes=described(faults)))
    return events, " ".join(filter(None, [for_the_log(opening), its_notes, for_the_log(closing)]))


def _designed_by(designer: Designer, seed: int, limits: Sequence[Message]) -> Message:
    settings = [Message("design.seed", "random seed {seed}", seed=seed), *limits]
    return Message(
        "design.note",
        "Designed automatically by the {designer} designer (version {version}), with {settings:and}.",
        designer=designer.name,
        version=designer.version or "unknown",
        settings=settings,
    )


def _without_figures(named: Mapping[str, Message]) -> list[Message]:
    """The limits as the log's notes name them. A duty there could not be shown in the user's units."""
    min_load = Message("limit.some_min_duty", "a minimum exchanger duty")
    return [min_load if key == "min_load" else text for key, text in named.items()]


def _only_for_added(limit: Message, cause: Message) -> Message:
    return Message(
        "design.limit_only_for_added",
        "The requirement for {limit} applies only to the exchangers that were added. The whole design does not meet "
        "that requirement: {cause}.",
        limit=limit,
        cause=cause,
    )


def _failed(designer: Designer, cause: Message) -> StepRefused:
    return StepRefused(
        Message("designer.failed", "the {designer} designer failed: {cause}", designer=designer.name, cause=cause)
    )


def _run(designer: Designer, network: Network, remaining: Problem, budget: Budget) -> object:
    show = with_stages_adapted(budget, network.problem).progress
    try:
        placed_cost = cost_of(network)
    except MissingData:
        placed_cost = None
    progress = show and (lambda now: show(for_the_whole(now, len(network.units), placed_cost)))
    try:
        given = Curves(remaining).problem if remaining.has_soft and not designer.takes_soft_streams else remaining
        return designer.design(given, evolve(budget, progress=progress, placed_cost=placed_cost))
    except HenwrightError as error:
        cause = from_plugin(error, network.problem)
        raise StepRefused(cause.within("cannot design for {objective}: {message}", objective=designer.name)) from None
    except (Exception, SystemExit) as error:
        cause = from_plugin(error, network.problem).within("{kind}: {message}", kind=type(error).__name__)
        raise _failed(designer, cause) from error


def _require_possible(limits: Limits, network: Network, remaining: Problem) -> None:
    if cause := limits.breaches(network).get("max_splits"):
        raise StepRefused(
            Message(
                "design.splits_already_made",
                "cannot design with {limit}: {cause}, and the limit includes splits already made",
                remedy="Set the limit to {made}, which allows no further split, or remove a split first",
                limit=limits.named()["max_splits"],
                cause=cause,
                made=sum(map(count_splits, network.paths().values())),
            )
        )
    for branch, past in unmatched_overshoots(network) if limits.no_overshoot else ():
        raise StepRefused(
            Message(
                "design.overshoot_unavoidable",
                "cannot design with {limit}: the unmatched duty on branch {branch} would take that branch "
                "{past:K} past the target",
                remedy="Mix the branches or change their split fractions first, or leave out the limit",
                limit=limits.named()["no_overshoot"],
                branch=branch,
                past=past,
            )
        )
    if small := [stream for stream in remaining.streams if limits.too_small(stream.heat) and not stream.soft]:
        duties = [
            Message("design.small_stream", "{stream} has only {duty:kW}", stream=s.name, duty=s.heat) for s in small
        ]
        raise StepRefused(
            Message(
                "design.min_duty_too_large",
                "no network can have {limit}: {duties} left to match",
                remedy="Lower the minimum duty",
                limit=limits.named()["min_load"],
                duties=first_few(duties),
            )
        )
    for match in limits.for_the_rest(network).required:
        if not match.hots or not match.colds:
            raise StepRefused(
                Message(
                    "design.required_stream_matched",
                    "cannot add the required match of {pair}: one of the two streams is already fully matched",
                    remedy="Remove an exchanger from that stream first, or reduce its duty",
                    pair=match.label,
                )
            )
