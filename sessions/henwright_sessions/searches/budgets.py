"""The budget of a search, from what the user asked for."""

import os
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.phrases import option
from henwright_core.contracts.designer import Budget, Progress
from henwright_core.contracts.limits import require_whole

if TYPE_CHECKING:
    from concurrent.futures import Executor


def budget_of(
    usual_seconds: float,
    seconds: float | None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    executor: "Executor | None" = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Budget:
    """Its clock starts now. With `jobs` of None, there is one for each core."""
    for name, value, least in ("iterations", iterations, 1), ("seed", seed, 0), ("jobs", jobs, 1):
        if value is not None or name == "seed":
            require_whole(value, name, least)
    if seconds is not None:
        seconds = checks.positive(seconds, option("seconds"), StepRefused)
    elif iterations is None:
        seconds = usual_seconds
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    began = time.monotonic()
    return Budget(lambda: time.monotonic() - began, seconds, iterations, seed, jobs or cores, executor, progress, stop)
