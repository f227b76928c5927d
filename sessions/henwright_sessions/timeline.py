"""The part of a session that is about its log: starting, opening, recording, undoing and looking back."""

import copy
import getpass
import math
import os
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

from henwright_core.analysis import targeting
from henwright_core.analysis.analyser import Analyser, Analysis
from henwright_core.analysis.method import Method
from henwright_core.basics import checks
from henwright_core.basics.activity import each
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, SessionError, StaleSession, StepRefused
from henwright_core.network.events import Event, UnitPlaced
from henwright_core.network.network import Network
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_sessions.log import storage
from henwright_sessions.log.history import Cursor, Redone, Started, Undone, advance, at_step, on_a_branch
from henwright_sessions.log.journal import Damaged, Journal
from henwright_sessions.log.records import Origin, Record, imported_steps, seal
from henwright_sessions.log.rescue import rescued
from henwright_sessions.state import Assessor, State

FilePath = str | os.PathLike[str]
MOST_ANALYSED = 12_000
"""Steps times streams, in one command: about a second's work."""
QUICK = 0.5
"""Seconds."""
TRIES = 4


class _Steps(NamedTuple):
    records: list[Record]
    cursors: list[Cursor]
    state: State | None


def default_author() -> str:
    try:
        return os.environ.get("HENWRIGHT_AUTHOR") or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


class Timeline:
    def __init__(self, journal: Journal, methods: Sequence[Method], author: str | None) -> None:
        self.author = default_author() if author is None else checks.name(author, "the author", HenwrightError)
        self._journal = journal
        self._methods = tuple(methods)
        self._assessor = Assessor(lambda problem: Analyser(problem, methods))
        self._state: State | None = None
        self._on_trial = False
        self._expected_head: str | None = None
        self._origin: Origin | None = None
        self._say: Callable[[str], object] = partial(warnings.warn, category=HenwrightWarning, stacklevel=2)

    @classmethod
    def _installed(cls) -> Sequence[Method]:
        """The methods to choose from when none are passed in."""
        return ()

    def _take_over(self, network: Any, tolerance: float | None) -> list[str]:
        """Record the events that build an existing network, and give what should be said of its data."""
        from henwright_core.actions.taking_over import resolve_take_over

        events, said = resolve_take_over(self.problem, network, tolerance)
        self._from("import")._record_all(lambda: events, None)
        return said

    @classmethod
    def create(
        cls,
        problem: Problem,
        path: FilePath | None = None,
        *,
        network: object = None,
        tolerance: float | None = None,
        author: str | None = None,
        note: str | None = None,
        only: Iterable[str] | None = None,
        also: Iterable[str] = (),
        methods: Sequence[Method] | None = None,
    ) -> Self:
        """Start a session, in a new file or with no `path` in memory.

        `network` is an existing one to take over, as a table, a JSON file, or in the shape of `State.to_dict`.
        Its figures are reconciled by up to `tolerance`, by default 3: in % of a load, and in K.
        `only` limits the methods that this object runs. `also` names slow methods for the session to run
        whenever it is opened. `methods` stands in place of the installed ones.
        """
        if not isinstance(problem, Problem):
            raise HenwrightError(f"a session starts from a Problem, as load_problem gives, not {checks.shown(problem)}")
        if path is not None:
            storage.require_creatable(Path(path))
        also = (also,) if isinstance(also, str) else tuple(also)
        session = cls(Journal(), targeting.chosen(cls._installed() if methods is None else methods, only, also), author)
        session._record(lambda: Started(problem, also), note)
        if network is not None:
            for message in session._take_over(network, tolerance):
                warnings.warn(message, HenwrightWarning, stacklevel=2)
        if path is not None:
            session.save(path)
        return session

    @classmethod
    def open(
        cls,
        path: FilePath,
        *,
        author: str | None = None,
        only: Iterable[str] | None = None,
        also: Iterable[str] = (),
        methods: Sequence[Method] | None = None,
    ) -> Self:
        """Open a session file. It needs none of the plugins that it was made with."""
        journal = Journal(Path(path))
        journal.read()
        return cls(journal, followed(journal, cls._installed() if methods is None else methods, only, also), author)

    @classmethod
    def recover(cls, path: FilePath, to: FilePath) -> Self:
        """Copy the sound records of a damaged file, those before the damage, to a new file and open that."""
        journal = Journal(Path(path))
        try:
            journal.read()
        except Damaged as damage:
            if not journal.records:
                raise
            message = f"{path}, line {damage.line}: {damage.cause}. It and all after it are left out"
            warnings.warn(message, HenwrightWarning, stacklevel=2)
        journal.save_as(Path(to))
        return cls(journal, followed(journal, cls._installed(), None, ()), None)

    def save(self, path: FilePath) -> None:
        """Write the whole log to a new file, and carry on there. A session with a file saves each step itself."""
        self._journal.read()
        self._journal.save_as(Path(path))

    @property
    def path(self) -> Path | None:
        return self._journal.path

    @property
    def problem(self) -> Problem:
        return self._network.problem

    @property
    def head(self) -> str:
        """The hash of the last record. Kept elsewhere, it shows later that the log is whole."""
        return self._journal.records[-1].hash

    @property
    def state(self) -> State:
        """The design after the last step that this object knows of."""
        last = len(self._journal.records) - 1
        if self._state is None or self._state.step != last:
            self._state = self._state_at(last)
        return self._state

    def status(self, at: int | None = None) -> State:
        """The design now, with any steps that others have added to the file; or as it stood after step `at`."""
        self._journal.read()
        return self.state if at is None else self._state_at(at)

    def _names(self) -> list[str]:
        """What the user has named, beside the problem's own names."""
        placed = [record.event.name for record in self._journal.records if isinstance(record.event, UnitPlaced)]
        return [*placed, *self._network.units, *self._cursor.branches]

    def log(self) -> list[Record]:
        """Every record, with the analysis that was seen at the time."""
        self._journal.read()
        return list(self._journal.records)

    def replay(self) -> list[State]:
        """The state after every step, analysed afresh by the methods of today."""
        return [self._state_at(record.step) for record in each(self.log(), "Analysing step")]

    def undo(self, *, note: str | None = None) -> State:
        """Take back the last change to the design, on this branch alone. The log keeps both.

        The import of an existing plant cannot be undone.
        """

        def undone() -> Event:
            if self._cursor.node.parent is None:
                raise StepRefused("there is nothing to undo")
            if not self._can_undo:
                raise StepRefused(
                    "there is nothing to undo: this is the existing plant as it was imported. To correct its data, "
                    "start a new session from the corrected exchanger list"
                )
            return Undone(self._cursor.node.step, keeps_branch=self._cursor.is_where_named)

        return self._record(undone, note)

    @property
    def _can_undo(self) -> bool:
        node = self._cursor.node
        return node.parent is not None and node.step not in imported_steps(self._journal.records)

    def redo(self, *, note: str | None = None) -> State:
        """Make the last undone change again."""

        def redone() -> Event:
            if self._cursor.redo is None:
                raise StepRefused("there is nothing to redo")
            return Redone(self._cursor.redo.node.step)

        return self._record(redone, note)

    def _leave_file(self) -> None:
        """Carry on in memory, leaving the file as it is."""
        self._journal.path = None

    def _trial(self) -> Self:
        """A twin whose actions give the state that would follow, and record nothing."""
        twin = copy.copy(self)
        twin._on_trial = True
        return twin

    def _expecting(self, head: str) -> Self:
        """A twin whose actions are refused unless the log still ends at `head`."""
        twin = copy.copy(self)
        twin._expected_head = head
        return twin

    def _from(self, origin: Origin) -> Self:
        """A twin whose steps are logged with that origin, unless they have one already."""
        twin = copy.copy(self)
        twin._origin = self._origin or origin
        return twin

    def __repr__(self) -> str:
        return (
            f"<session on {self.problem.name!r} at step {len(self._journal.records) - 1}, in {self.path or 'memory'}>"
        )

    @property
    def _cursor(self) -> Cursor:
        return self._journal.cursors[-1]

    @property
    def _network(self) -> Network:
        return self._cursor.node.network

    @property
    def _analyser(self) -> Analyser:
        return self._assessor.analyser(self.problem)

    @property
    def _curves(self) -> Curves:
        return self._analyser.curves

    def _state_at(self, step: int) -> State:
        cursor = at_step(self._journal.cursors, step)
        return self._assessor.state(int(step), cursor, self._journal.records[int(step)].event)

    def _record(self, resolve: Callable[[], Event], note: str | None) -> State:
        """Resolve a command against the latest design and record it. If anything fails, nothing has changed."""
        return self._record_all(lambda: [resolve()], note)

    def _check(self, note: object) -> None:
        if note is not None and not isinstance(note, str):
            raise StepRefused(f"a note must be text, not {checks.shown(note)}")

    def _record_all(self, resolve: Callable[[], Sequence[Event]], note: str | None, *, found: bool = False) -> State:
        """They land together or not at all. The note goes with the first.

        The work is done outside the file's lock, and again if another writer got in first; only quick work is ever
        done inside it. What a search has `found` is put elsewhere if it cannot be saved.
        """
        self._check(note)
        journal = self._journal
        if self._on_trial:
            cursors = list(journal.cursors)
            for event in resolve():
                cursors.append(advance(cursors, event))
            return self._assessor.state(len(cursors) - 1, cursors[-1], event)
        origin: Origin = self._origin or ("search" if found else "hand")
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
                raise SessionError(f"{error}. {where}") from None
            self._state = steps.state or self._state
            return self.state
        raise StaleSession("others kept changing the session while that step was worked out, so it was not taken")

    def _steps(self, resolve: Callable[[], Sequence[Event]], note: str | None, origin: Origin) -> _Steps:
        journal = self._journal
        if self._expected_head not in (None, self.head if journal.records else None):
            raise StaleSession("the session has changed since you last saw it, so that step was not taken")
        asked, cursors, records, state = resolve(), list(journal.cursors), list[Record](), None
        events = on_a_branch(cursors, asked)
        for count, event in enumerate(each(events, "Analysing step")):
            cursors.append(cursor := advance(cursors, event))
            analysis: Analysis = {}
            if is_analysed := _is_analysed(count, len(events), cursor.node.network.problem):
                state = self._assessor.state(len(cursors) - 1, cursor, event)
                analysis = state.analysis
            signed = str(self.author), note if event is asked[0] else None, origin
            methods = self._methods if is_analysed else ()
            records.append(seal(records[-1] if records else journal.head, event, analysis, methods, *signed))
        return _Steps(records, cursors[len(journal.cursors) :], state)

    def _save_found(self, path: Path) -> None:
        try:
            self.save(path)
        except SessionError as error:
            raise SessionError(f"{error}. {rescued(path, self._journal.records, self._network)}") from None


def _is_analysed(count: int, steps: int, problem: Problem) -> bool:
    """Of a very long command, only some steps are recorded with their analyses. The last always is."""
    return (steps - 1 - count) % math.ceil(steps * len(problem.streams) / MOST_ANALYSED) == 0


def followed(
    journal: Journal, methods: Sequence[Method], only: Iterable[str] | None, also: Iterable[str]
) -> list[Method]:
    """The methods to run on a session: the usual ones, and the slow ones it was started with that are here."""
    first = journal.records[0].event
    own = [method.name for method in methods if isinstance(first, Started) and method.name in first.also]
    return targeting.chosen(
        methods, only, [*([also] if isinstance(also, str) else also), *(own if only is None else ())]
    )
