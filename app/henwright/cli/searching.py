"""What the commands that search have in common: their options, progress, Ctrl-C and workers."""

import logging
import os
import shutil
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from typing import Any

from attrs import evolve

from henwright.cli import output
from henwright.cli.actions import arguments_of
from henwright.cli.options import Options, Parser, display_of
from henwright.cli.ticker import ticker
from henwright.views.display import Display
from henwright.views.plain import block_text, printable
from henwright_core.basics.errors import HenwrightError, message_of
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Table
from henwright_core.contracts.designer import Progress
from henwright_plugins.interrupts import ctrl_c_ignored
from henwright_sessions.searches.progress import progress_text


class _Meter:
    """Progress on standard error: one line rewritten on a terminal; elsewhere one for each stage, and now and then."""

    def __init__(self, display: Display) -> None:
        self.live, self.display, self.stages, self.when = sys.stderr.isatty(), display, set[str](), 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.stage in self.stages and progress.seconds < self.when + (0.2 if self.live else 10):
            return
        self.stages.add(progress.stage)
        self.when = progress.seconds
        tried = f" ({progress.tried:,} networks tried)" if progress.tried > 1 else ""
        line = f"{progress.seconds:5.0f} s  {printable(self.display.sentence(progress_text(progress)))}{tried}"
        if self.live:  # A line that wrapped could not be rewritten.
            columns = shutil.get_terminal_size().columns - 1
            line = line[:columns].ljust(columns)
        ticker.end()
        output.tell(f"\r{line}" if self.live else f"{line}\n")

    def close(self) -> None:
        if self.live and self.stages:
            output.tell("\n")


class Board:
    """Tables that are redrawn on a terminal as they improve. Elsewhere, a line says what is going on, if it is slow."""

    def __init__(self, display: Display) -> None:
        self.display = display
        takes_codes = os.environ.get("TERM", "dumb") != "dumb" or "WT_SESSION" in os.environ
        self.live, self.lines = sys.stderr.isatty() and takes_codes, 0

    def show(self, doing: str, tables: Callable[[], list[Table]]) -> None:
        if self.live:
            width, height = shutil.get_terminal_size()
            text = "\n\n".join(block_text(self.display.table(evolve(table, notes=())), width) for table in tables())
            lines = [*text.split("\n")[: height - 3], self.display.sentence(doing)]
            self.close()
            ticker.end()
            output.tell("".join(line[: width - 1] + "\n" for line in lines))
            self.lines = len(lines)
        ticker.say(doing)

    def close(self) -> None:
        if self.lines:
            output.tell(f"\x1b[{self.lines}F\x1b[J")
            self.lines = 0


@contextmanager
def stoppable() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C or SIGTERM asks the work to stop, and so cannot land in the middle of writing its result."""
    asked: list[int] = []

    def restore() -> None:
        for kind, handler in before.items():
            signal.signal(kind, handler)

    def note(*_: object) -> None:
        asked.append(1)
        restore()

    before = {kind: signal.signal(kind, note) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield lambda: bool(asked)
    finally:
        restore()


@contextmanager
def _dask(address: str | None, jobs: int | None) -> Iterator[dict[str, Any]]:
    if address is None or (jobs is not None and jobs < 1):  # The session refuses such a number of jobs.
        yield {"jobs": jobs}
        return
    try:
        from distributed import Client
    except ImportError:
        raise HenwrightError(
            Message(
                "dask.not_installed",
                "{dask:flag} needs the optional Dask package, which is not installed",
                remedy="In henwright's folder, run: pip install '.[dask]'",
            )
        ) from None
    local = {"n_workers": jobs, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    local["silence_logs"] = logging.CRITICAL
    connect: Any = Client
    try:
        with ctrl_c_ignored() if address == "local" else nullcontext():
            client = connect(**local) if address == "local" else connect(address, timeout=10)
    except (OSError, ValueError) as error:
        raise HenwrightError(
            Message(
                "dask.unreachable",
                "cannot reach a Dask scheduler at {address}: {cause}",
                address=address,
                cause=message_of(error),
            )
        ) from None
    try:
        yield {"jobs": jobs or sum(client.nthreads().values()) or 1, "executor": client.get_executor(pure=False)}
    finally:
        # Its workers may be in mid-task, and then their going is logged and raised as a fault.
        logging.disable(logging.CRITICAL)
        with suppress(Exception):
            client.close()
        logging.disable(logging.NOTSET)


@contextmanager
def searching(options: Options) -> Iterator[dict[str, Any]]:
    """The arguments of a search. Until the end of the block, Ctrl-C only asks it to stop."""
    meter = _Meter(display_of(options))
    with _dask(options.dask, options.jobs) as workers, stoppable() as stop, closing(meter):
        yield arguments_of(options) | {"progress": meter, "stop": stop, **workers}


def add_dask(parser: Parser) -> None:
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="run the search on the Dask cluster at this address; 'local' starts one"
    )
