"""The processes that a search runs on."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from typing import Any

import loky

from henwright_core.contracts.designer import Budget
from henwright_plugins.interrupts import ctrl_c_ignored


def _follow_the_parent(lifeline: Any) -> None:
    """The parent decides what Ctrl-C and SIGTERM mean. However it dies, the lifeline closes and the worker ends."""
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def workers_for(budget: Budget) -> Iterator[Executor]:
    """The budget's executor, or else a pool of local processes that ends with the block."""
    if budget.executor is not None:
        yield budget.executor
        return
    # Unlike the standard pool, loky's does not run the user's script again in each worker.
    theirs, ours = Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(budget.jobs, initializer=_follow_the_parent, initargs=(theirs,))
    try:
        with ctrl_c_ignored():
            pool.submit(int)
        yield pool
    finally:
        pool.shutdown(wait=True, kill_workers=True)
        theirs.close()
        ours.close()
