"""The log of a session. Every action reads the design from it, and adds to it by `commit`."""

import copy
import getpass
import math
import os
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

from attrs import evolve

from henwright_core.analysis.analyser import Analyser, Analysis
from henwright_core.analysis.method import Method
from henwright_core.basics import checks
from henwright_core.basics.activity import each
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, SessionError, StaleSession, StepRefused
from henwright_core.basics.messages import Message, plain
from henwright_core.contracts.hooks import Plugins
from henwright_core.network.events import Event
from henwright_core.network.network import Network
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log.advice_memory import AdviceMemory
from henwright_sessions.log.history import Cursor, advance, at_step, on_a_branch
from henwright_sessions.log.journal import Journal
from henwright_sessions.log.records import Origin, Record, imported_steps, seal
from henwright_sessions.log.rescue import rescued
from henwright_sessions.log.state import Assessor, State

Resolver: TypeAlias = Callable[[], Sequence[Event]]
"""It gives the events of one command, for the design as it is when it is called."""

MOST_ANALYSED = 12_000
"""Steps times streams, in one command: about a second's work."""
QUICK = 0.5
"""The seconds that a command may take while it holds the file's lock."""
TRIES = 4
"""How often a slower command is worked out, while other programs keep adding to the file."""


class _Steps(NamedTuple):
    records: list[Record]
    cursors: list[Cursor]
    state: State | None


def default_author() -> str:
    try:
        return os.environ.get("HENWRIGHT_AUTHOR") or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def check_note(note: object) -> None:
    if note is not None and not isinstance(note, str):
        raise StepRefused(Message("note.not_text", "a note must be text, not {given}", given=checks.shown(note)))


def noted(note: str | None, said: str) -> str:
    """The user's note, with what a search says of itself."""
    return plain(said) if note is None else f"{plain(note)} ({plain(said)})"


class Log:
    """`methods` are run after every step. The `plugins` are all that an action may call on."""

    def __init__(self, journal: Journal, plugins: Plugins, methods: Sequence[Method], author: str | None) -> None:
        self.journal, self.plugins, self.methods = journal, plugins, tuple(methods)
        self.author = default_author() if author is None else checks.name(author, "the author", HenwrightError)
        self.assessor = Assessor(lambda problem: Analyser(problem, methods), next(iter(plugins.optimisers), None))
        self.advice_memory = AdviceMemory()
        self.say: Callable[[str], object] = partial(warnings.warn, category=HenwrightWarning, stacklevel=2)
        """How a remark reaches the user."""
        self.origin: Origin | None = None
        self.expected_head: str | None = None
        self.is_preview = False

    @property
    def head(self) -> str:
        return self.journal.records[-1].hash

    @property
    def cursor(self) -> Cursor:
        return self.journal.cursors[-1]

    @property
    def network(self) -> Network:
        return self.cursor.node.network

    @property
    def problem(self) -> Problem:
        return self.network.problem

    @property
    def curves(self) -> Curves:
        return self.assessor.analyser(self.problem).curves

    @property
    def state(self) -> State:
        last = len(self.journal.records) - 1
        if (state := self.assessor.latest) is None or state.step != last:
            state = self.assessor.latest = self.state_at(last)
        return state

    @property
    def known_methods(self) -> dict[str, Method]:
        """By name: those that are installed, whether or not they are run, and any that were passed in."""
        return {method.name: method for method in (*self.plugins.methods, *self.methods)}

    @property
    def can_undo(self) -> bool:
        node = self.cursor.node
        return node.parent is not None and node.step not in imported_steps(self.journal.records)

    def state_at(self, step: int) -> State:
        cursor = at_step(self.journal.cursors, step)
        return self.assessor.state(int(step), cursor, self.journal.records[int(step)].event)

    def base_case(self) -> State:
        """The existing plant, as it was imported."""
        if not (steps := imported_steps(self.journal.records)):
            raise StepRefused(
                Message(
                    "session.no_base_case",
                    "this session has no base case, because it did not start from an existing plant",
                )
            )
        return self.state_at(steps[-1])

    def expecting(self, head: str) -> "Log":
        """The same log, but a commit is refused unless it still ends at `head`, or at one expected already."""
        view = copy.copy(self)
        view.expected_head = self.expected_head or head
        return view

    def with_origin(self, origin: Origin) -> "Log":
        """The same log, but its steps have that origin, unless they have one already."""
        view = copy.copy(self)
        view.origin = self.origin or origin
        return view

    def preview(self, act: Callable[["Log"], State]) -> State:
        """The state that an action would give, with a summary that is not in the past tense. Nothing is recorded."""
        view = copy.copy(self)
        view.is_preview = True
        return act(view)

    def commit(self, resolve: Resolver, note: str | None, *, found: bool = False) -> State:
        """Record a command's events, together or not at all. The note goes with the first.

        The work is done outside the file's lock, and again if another writer got in first; only quick work is ever
        done inside it. What a search has `found` is put elsewhere if it cannot be saved.
        """
        check_note(note)
        journal = self.journal
        if self.is_preview:
            cursors = list(journal.cursors)
            for event in resolve():
                cursors.append(advance(cursors, event))
            return evolve(self.assessor.state(len(cursors) - 1, cursors[-1], event), summary=event.proposal())
        origin: Origin = self.origin or ("search" if found else "hand")
        if not found:  # A search has checked already, and by now has something to lose.
            journal.read(to_write=True)
        for _ in range(TRIES):
            before, began = list(journal.records), time.monotonic()
            steps = self._steps(resolve, note, origin)
            is_quick = time.monotonic() - began < QUICK
            try:
                with journal.writing():
                    if len(journal.records) > len(before):
                        if not is_quick:
                            continue
                        before, steps = list(journal.records), self._steps(resolve, note, origin)
                    journal.add(steps.records, steps.cursors)
            except SessionError as error:
                if not found or not steps.records:
                    raise
                where = rescued(journal.path, [*before, *steps.records], steps.cursors[-1].node.network)
                raise SessionError(error.message.within("{message}. {where}", where=where)) from None
            self.assessor.latest = steps.state or self.assessor.latest
            return self.state
        raise StaleSession(
            Message(
                "session.kept_changing",
                "the step was not taken, because another program kept changing the session while the step was "
                "calculated",
                remedy="Try again when that program has finished",
            )
        )

    def save_found(self, path: Path) -> None:
        """Write a log that a search has added to as a new file; or, failing that, put it elsewhere."""
        try:
            self.journal.save_as(path)
        except SessionError as error:
            where = rescued(path, self.journal.records, self.network)
            raise SessionError(error.message.within("{message}. {where}", where=where)) from None

    def _steps(self, resolve: Resolver, note: str | None, origin: Origin) -> _Steps:
        journal = self.journal
        if self.expected_head not in (None, self.head if journal.records else None):
            raise StaleSession(
                Message(
                    "session.stale",
                    "the session has changed since you last saw it, so that step was not taken",
                    remedy="Check the present design, and then try again",
                )
            )
        asked, cursors, records, state = resolve(), list(journal.cursors), list[Record](), None
        events = on_a_branch(cursors, asked)
        for count, event in enumerate(each(events, "Analysing step")):
            cursors.append(cursor := advance(cursors, event))
            analysis: Analysis = {}
            if is_analysed := _is_analysed(count, len(events), cursor.node.network.problem):
                state = self.assessor.state(len(cursors) - 1, cursor, event)
                analysis = state.analysis
            signed = str(self.author), note if event is asked[0] else None, origin
            methods = self.methods if is_analysed else ()
            records.append(seal(records[-1] if records else journal.head, event, analysis, methods, *signed))
        return _Steps(records, cursors[len(journal.cursors) :], state)


def _is_analysed(count: int, steps: int, problem: Problem) -> bool:
    """Of a very long command, only some steps are recorded with their analyses. The last always is."""
    return (steps - 1 - count) % math.ceil(steps * len(problem.streams) / MOST_ANALYSED) == 0
