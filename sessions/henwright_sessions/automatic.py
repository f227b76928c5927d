"""Running an automatic designer, and checking what it gives with the ordinary network model."""

import os
import time
import warnings
from collections.abc import Sequence

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from
from henwright_core.analysis.designer import Budget, Designer
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, StepRefused
from henwright_core.basics.text import unknown
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network
from henwright_core.network.pieces import remaining_problem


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
    """The events that finish the network, and the note for the first of them."""
    remaining = remaining_problem(network)
    if remaining is None:
        raise StepRefused("nothing is unmatched; undo or remove something first, or `polish` what is there")
    try:
        found = designer.design(remaining, budget)
    except HenwrightError as error:
        raise StepRefused(f"cannot design for {designer.name}: {error}") from None
    except Exception as error:
        raise StepRefused(f"the {designer.name} designer failed: {type(error).__name__}: {error}") from error
    try:
        events = resolve_graft(network, remaining, listing_from(found))
    except HenwrightError as error:
        raise StepRefused(f"the {designer.name} designer failed: {error}") from None
    for note in budget.notes:
        warnings.warn(note, HenwrightWarning, stacklevel=3)
    said = f"Designed for {designer.name} (version {designer.version or 'unknown'}), with seed {budget.seed}."
    return events, " ".join([said, *budget.notes])
