"""The processes that a search runs on."""

import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import loky

from henwright_core.analysis.designer import Budget
from henwright_plugins.interrupts import ctrl_c_ignored


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def workers_for(budget: Budget) -> Iterator[Executor]:
    if budget.executor is not None:
        yield budget.executor
        return
    # Unlike the standard pool, loky's does not run the user's script again in each worker.
    pool = loky.ProcessPoolExecutor(budget.jobs, initializer=_leave_ctrl_c_to_the_parent)
    try:
        with ctrl_c_ignored():
            pool.submit(int)
        yield pool
    finally:
        pool.shutdown(wait=True, kill_workers=True)
