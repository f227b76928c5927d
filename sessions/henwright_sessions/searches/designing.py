"""Running an automatic designer or a polish, and recording what it gives."""

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from, network_from
from henwright_core.actions.problem_editing import resolve_change
from henwright_core.analysis.feasibility import described, infeasibilities, refusal
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, MissingData, StepRefused
from henwright_core.basics.phrases import unknown
from henwright_core.basics.text import listed, number
from henwright_core.contracts.designer import Budget, Designer, Progress, Stop
from henwright_core.contracts.limits import Limits, count_splits, unmatched_overshoots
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
        log.say(str(remark))
    return state


def copy_design(log: Log, other: Log, name: str) -> State:
    """Put another session's design on a new branch from the start, with its problem."""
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
    state = log.commit(polished, noted(note, f"Polished with {listed(named.values())}.") if named else note, found=True)
    before, budget = tries[-1]
    broken = [named[key] for key in limits.broken_by(before)]
    if broken and (rise := total_cost(network_of(state)) - total_cost(before)) > 0:
        log.say(f"The total annual cost rose by {number(rise)} a year, to keep to {listed(broken)}.")
    if budget.left <= 0:
        log.say("The time ran out, so polishing again may save more.")
    return state


def designed(network: Network, designer: Designer, budget: Budget) -> tuple[list[DesignEvent], str]:
    """The events that finish the network, and the note for the first of them. The limits are on the whole design."""
    faults, remaining = infeasibilities(network), remaining_problem(network)
    if faults and faults[0].is_impossible:
        raise refusal(faults)
    if faults and remaining is None:
        raise StepRefused(f"nothing is unmatched, but the design is infeasible. {described(faults)}")
    if remaining is None:
        raise StepRefused("nothing is unmatched; undo or remove something first, or `polish` what is there")
    _require_possible(budget.limits, network, remaining)
    limits, stop = budget.limits.for_the_rest(network), Stop(budget.stop)
    found = _run(designer, network, remaining, evolve(budget, limits=limits, stop=stop))
    try:
        if not isinstance(found, Mapping) or not found.keys() & {"units", "network"}:
            raise StepRefused(f"it must return a dict with units and paths, not {checks.shown(found)}")
        listing = listing_from(found)
        events = resolve_graft(network, remaining, listing)
        if limits.named() and (broken := limits.breaches(network_from(remaining, listing))):
            raise StepRefused(f"its network does not keep to {limits.describe(broken)}")
    except HenwrightError as error:
        raise StepRefused(f"the {designer.name} designer failed: {error}") from None
    # What was added keeps the limits, so any that the whole design breaks is broken by what was there before.
    named, broken = budget.limits.named(), budget.limits.breaches(after(network, events))
    budget.notes += [
        f"The limit of {named[key]} applies only to what was added. The whole design does not keep it: {cause}."
        for key, cause in broken.items()
    ]
    if faults:
        budget.notes.append(f"The design is complete, but what was placed before is infeasible. {described(faults)}.")
    said = f"Designed for {designer.name} (version {designer.version or 'unknown'}), with seed {budget.seed}"
    sentences = [listed([said, *(text for key, text in named.items() if key not in broken)]) + "."]
    if stop.is_set:
        sentences.append("The search was stopped early.")
    return events, " ".join([*sentences, *map(str, budget.notes)])


def _run(designer: Designer, network: Network, remaining: Problem, budget: Budget) -> object:
    show = budget.progress
    try:
        placed_cost = cost_of(network)
    except MissingData:
        placed_cost = None
    progress = show and (lambda now: show(_for_the_whole(now, len(network.units), placed_cost)))
    try:
        given = Curves(remaining).problem if remaining.has_soft and not designer.takes_soft_streams else remaining
        return designer.design(given, evolve(budget, progress=progress, placed_cost=placed_cost))
    except HenwrightError as error:
        raise StepRefused(f"cannot design for {designer.name}: {error}") from None
    except (Exception, SystemExit) as error:
        raise StepRefused(f"the {designer.name} designer failed: {type(error).__name__}: {error}") from error


def _require_possible(limits: Limits, network: Network, remaining: Problem) -> None:
    if cause := limits.breaches(network).get("max_splits"):
        made = sum(map(count_splits, network.paths().values()))
        raise StepRefused(
            f"cannot keep to {limits.named()['max_splits']}: {cause}, and the limit counts splits already made. "
            f"Set the limit to {made}, which allows no further split, or take out a split first"
        )
    for branch, past in unmatched_overshoots(network) if limits.no_overshoot else ():
        raise StepRefused(
            f"cannot keep to no overshoot: what is unmatched on {branch} takes it {number(past)} K past its stream's "
            "target. Mix the branches or change their fractions first, or leave out the limit"
        )
    if small := [stream for stream in remaining.streams if limits.too_small(stream.heat) and not stream.soft]:
        duties = listed(f"{stream.name} has only {number(stream.heat)} kW" for stream in small)
        raise StepRefused(f"no network has {limits.named()['min_load']}: {duties} to match")
    for match in limits.for_the_rest(network).required:
        if not match.hots or not match.colds:
            raise StepRefused(
                f"cannot match {match.label}: one of them has nothing unmatched. Remove or resize an exchanger on it"
            )


def _for_the_whole(progress: Progress, placed_units: int, placed_cost: float | None) -> Progress:
    """A designer knows only of the remaining problem, so add what is placed."""
    if progress.best is None or progress.measure not in ("units", "a year"):
        return progress
    placed = placed_units if progress.measure == "units" else placed_cost
    if placed is None:
        return evolve(progress, measure="a year for the rest")
    return evolve(progress, best=progress.best + placed)
