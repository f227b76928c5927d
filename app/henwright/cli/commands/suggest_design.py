"""Advice on the next move, and designing automatically."""

import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from attrs import evolve

from henwright.cli import output
from henwright.cli.options import (
    Commands,
    Options,
    add_methods,
    add_problem,
    add_signature,
    display_of,
    problem_of,
    refuse_problem_options,
    session_of,
    show_state,
)
from henwright.reading import is_session_file
from henwright.sessions import Session
from henwright.views.advice import advice_blocks
from henwright_core.analysis.designer import Progress
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import number
from henwright_plugins.interrupts import ctrl_c_ignored
from henwright_sessions.storage import refuse_existing


class _Meter:
    """Progress on standard error: one line rewritten on a terminal, and a line now and then elsewhere."""

    def __init__(self) -> None:
        self.live, self.stage, self.when = sys.stderr.isatty(), "", 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.stage == self.stage and progress.seconds < self.when + (0.2 if self.live else 10):
            return
        self.stage, self.when = progress.stage, progress.seconds
        best = "" if progress.best is None else f", best {number(progress.best)} {progress.measure}"
        line = f"{progress.seconds:5.0f} s  {progress.stage}{best}" + f", {progress.tried:,} networks tried" * bool(
            progress.tried
        )
        print(f"\r{line:79}" if self.live else line, end="" if self.live else "\n", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.live and self.stage:
            print(file=sys.stderr)


@contextmanager
def _ctrl_c() -> Iterator[list[int]]:
    """The first Ctrl-C asks the search to stop, and so cannot land in the middle of writing its result."""
    pressed: list[int] = []

    def note(*_: object) -> None:
        pressed.append(1)
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _dask(address: str | None, jobs: int | None) -> Iterator[dict[str, Any]]:
    if address is None or (jobs is not None and jobs < 1):  # The session refuses such a number of jobs.
        yield {"jobs": jobs}
        return
    try:
        from distributed import Client
    except ImportError:
        raise HenwrightError("--dask needs the dask extra: in henwright's folder, pip install '.[dask]'") from None
    local = {"n_workers": jobs, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    connect: Any = Client
    try:
        with ctrl_c_ignored() if address == "local" else nullcontext():
            client = connect(**local) if address == "local" else connect(address, timeout=10)
    except (OSError, ValueError) as error:
        raise HenwrightError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield {"jobs": jobs or sum(client.nthreads().values()) or 1, "executor": client.get_executor(pure=False)}


def _holds_a_problem(options: Options) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            problem_of(options)
    except HenwrightError:
        return False
    return True


def _session_to_finish(options: Options) -> tuple[Session, Path | None]:
    """The session, and the new file to save it as once there is a design to save."""
    source, target = Path(options.problem), Path(options.session or options.problem)
    if is_session_file(source):
        refuse_problem_options(options)
    elif options.session is None:
        if _holds_a_problem(options):
            name = source.with_suffix(".hen").name.removeprefix("example:")
            raise HenwrightError(f"{source} is a problem, so name the session to make too, such as {name}")
    elif (problem := problem_of(options)) and is_session_file(target) and Session.open(target).problem == problem:
        source = target
    else:
        refuse_existing(target)
        return Session.create(problem, author=options.author, only=options.only, also=options.also), target
    options.session = source
    session = session_of(options)
    if source == target:
        return session, None
    refuse_existing(target)
    session._leave_file()
    return session, target


def run_suggest(options: Options) -> None:
    """Rank every feasible next move, and show the rules at each pinch.

    Moves are ranked by their remaining problem analysis: energy first, then cost, or area without cost data.

    examples:
      henwright suggest plant.hen
      henwright suggest plant.hen --by shells --top 20
    """

    session = session_of(options)
    advice = session.suggest(by=options.by)
    if options.top is not None and options.top < 1:
        raise HenwrightError(f"--top must be 1 or more, not {options.top}")
    if options.json:
        output.show_json(evolve(advice, candidates=advice.candidates[: options.top]).to_dict())
    else:
        output.show(advice_blocks(advice, session.state, options.top or 6), display_of(options))
    for warning in session.state.warnings:
        output.warn(warning)


def run_design(options: Options) -> None:
    """Design a network automatically, or finish a half-made one.

    The result is ordinary steps, to replay, audit, undo in part and carry on by hand. Given a session alone,
    it keeps what is placed and designs the rest. Ctrl-C keeps the best network so far.

    examples:
      henwright design plant.toml recovery.hen --objective energy
      henwright design plant.toml cheapest.hen --objective cost --seconds 60
      henwright design half-made.hen --objective cost --iterations 40 --seed 7
    """
    session, new_file = _session_to_finish(options)
    meter, given = _Meter(), {key: getattr(options, key) for key in ("seconds", "iterations", "seed", "note")}
    if new_file is not None and not new_file.absolute().parent.is_dir():
        raise HenwrightError(f"{new_file}: cannot be written: there is no such folder")
    with _dask(options.dask, options.jobs) as workers, _ctrl_c() as pressed:
        try:
            state = session.design(options.objective, progress=meter, stop=lambda: bool(pressed), **given, **workers)
        finally:
            meter.close()
        if new_file is not None:
            session.save(new_file)
    show_state(options, state)


def run_polish(options: Options) -> None:
    """Give a complete network the loads and fractions that cost least.

    Its structure stays, but for any unit whose load falls to nothing. Approaches may go down to emat.

    examples:
      henwright polish plant.hen
    """
    show_state(options, session_of(options).polish(note=options.note))


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("suggest", run_suggest)
    parser.add_argument("--by", metavar="QUANTITY", help="rank by this, after energy")
    parser.add_argument("--top", type=int, metavar="N", help="how many to show; by default 6, or in JSON all")

    parser = commands.add("design", run_design)
    add_problem(parser, what="a problem, or a session to finish")
    parser.add_argument("session", nargs="?", metavar="SESSION", help="the file to make")
    parser.add_argument(
        "--objective", default="energy", metavar="NAME", help="energy (the default), cost, or a plugin's"
    )
    parser.add_argument(
        "--seconds", type=float, metavar="S", help="the time to take; by default 15 for energy, 30 for cost"
    )
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="the searches to make; the result is then repeatable"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for the random choices")
    parser.add_argument("--jobs", type=int, metavar="N", help="searches at a time; by default, one for each core")
    parser.add_argument("--dask", metavar="ADDRESS", help="search on this Dask cluster, or with 'local' on a new one")
    add_methods(parser)
    add_signature(parser)

    commands.on_session("polish", run_polish, writes=True)
