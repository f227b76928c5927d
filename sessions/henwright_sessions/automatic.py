"""Running an automatic designer, and checking what it gives with the ordinary network model."""

import os
import time
from collections.abc import Mapping, Sequence

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from, network_from
from henwright_core.analysis.designer import Budget, Designer, Progress
from henwright_core.analysis.limits import Limits
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, MissingData, StepRefused
from henwright_core.basics.text import listed, number, unknown
from henwright_core.network.costing import cost_of
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem


def chosen(objective: str | Designer, designers: Sequence[Designer]) -> Designer:
    for designer in [objective] if isinstance(objective, Designer) else designers:
        if objective in (designer, designer.name):
            return designer
    raise StepRefused(unknown("objective", objective, (designer.name for designer in designers)))


def budget_of(usual: float, seconds: float | None, iterations: int | None, seed: int, jobs: int | None) -> Budget:
    for name, value, least in ("iterations", iterations, 1), ("seed", seed, 0), ("jobs", jobs, 1):
        if (value is not None or name == "seed") and (not isinstance(value, int) or value < least):
            raise StepRefused(f"{name} must be a whole number from {least} up, not {value!r}")
    if seconds is not None:
        seconds = checks.positive(seconds, "seconds", StepRefused)
    elif iterations is None:
        seconds = usual
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    began = time.monotonic()
    return Budget(lambda: time.monotonic() - began, seconds, iterations, seed, jobs or cores)


def designed(network: Network, designer: Designer, budget: Budget) -> tuple[list[DesignEvent], str]:
    """The events that finish the network, and the note for the first of them. The limits are on the whole design."""
    remaining = remaining_problem(network)
    if remaining is None:
        raise StepRefused("nothing is unmatched; undo or remove something first, or `polish` what is there")
    limits, show = budget.limits.for_the_rest(network), budget.progress
    _require_possible(limits, remaining)
    try:
        progress = show and (lambda now: show(_for_the_whole(now, network)))
        given = Curves(remaining).problem if remaining.has_soft and not designer.takes_soft_streams else remaining
        found = designer.design(given, evolve(budget, limits=limits, progress=progress))
    except HenwrightError as error:
        raise StepRefused(f"cannot design for {designer.name}: {error}") from None
    except (Exception, SystemExit) as error:
        raise StepRefused(f"the {designer.name} designer failed: {type(error).__name__}: {error}") from error
    try:
        if not isinstance(found, Mapping) or not found.keys() & {"units", "network"}:
            raise StepRefused(f"it must return a dict with units and paths, not {checks.shown(found)}")
        listing = listing_from(found)
        events = resolve_graft(network, remaining, listing)
        if limits.named() and (broken := limits.broken_by(network_from(remaining, listing))):
            raise StepRefused(f"its network does not keep to {listed(limits.named()[key] for key in broken)}")
    except HenwrightError as error:
        raise StepRefused(f"the {designer.name} designer failed: {error}") from None
    said = f"Designed for {designer.name} (version {designer.version or 'unknown'}), with seed {budget.seed}"
    return events, " ".join([listed([said, *budget.limits.named().values()]) + ".", *map(str, budget.notes)])


def _require_possible(limits: Limits, remaining: Problem) -> None:
    if small := [stream for stream in remaining.streams if limits.too_small(stream.heat) and not stream.soft]:
        duties = listed(f"{stream.name} has only {number(stream.heat)} kW" for stream in small)
        raise StepRefused(f"no network has {limits.named()['min_load']}: {duties} to match")
    for match in limits.required:
        if not match.hots or not match.colds:
            raise StepRefused(f"cannot match {match.label}: one of them has nothing unmatched")


def _for_the_whole(progress: Progress, network: Network) -> Progress:
    """A designer knows only of the remaining problem, so add what is placed."""
    if progress.best is None or progress.measure not in ("units", "a year"):
        return progress
    try:
        placed = len(network.units) if progress.measure == "units" else cost_of(network)
    except MissingData:
        return evolve(progress, measure="a year for the rest")
    return evolve(progress, best=progress.best + placed)
