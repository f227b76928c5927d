"""The public `Session`: a log, the installed plugins, and the actions that are declared on a log."""

import copy
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from henwright.plugins import installed, installed_methods
from henwright.reading import load_network
from henwright.reading.input_files import NetworkFile
from henwright_core.analysis import targeting
from henwright_core.analysis.method import Method
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, HenwrightWarning
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem
from henwright_sessions.actions import (
    advice,
    automatic,
    evolution,
    history,
    matches,
    problems,
    rating,
    rearranging,
    retrofits,
    splits,
)
from henwright_sessions.log import storage
from henwright_sessions.log.history import Started
from henwright_sessions.log.journal import Damaged, Journal
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

if TYPE_CHECKING:
    from henwright_core.plant.flexibility import Flexibility
    from henwright_sessions.audit.checks import Audit

FilePath = str | os.PathLike[str]


class Session:
    """A design in progress. Start one with `Session.create` or `Session.open`.

    Each action returns the new `State`, or raises a `HenwrightError` and changes nothing.
    """

    change = problems.change
    adopt = problems.adopt
    match = matches.match
    remove = matches.remove
    resize = matches.resize
    split = splits.split
    resplit = splits.resplit
    mix = splits.mix
    loops = evolution.loops
    shift = evolution.shift
    relax = evolution.relax
    rate = rating.rate
    insert = rearranging.insert
    move = rearranging.move
    parallel = rearranging.parallel
    suggest = advice.suggest
    take = advice.take
    design = automatic.design
    polish = automatic.polish
    retrofit = retrofits.retrofit
    optimise = retrofits.optimise
    options = retrofits.options
    undo = history.undo
    redo = history.redo
    status = history.status
    log = history.records
    replay = history.replay
    branch = history.branch
    branches = history.branches
    switch = history.switch
    compare = history.compare

    def __init__(self, log: Log) -> None:
        self._log = log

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

        `network` is an existing plant to import, as a table, a JSON file, or in the shape of `State.to_dict`.
        Data reconciliation may adjust its figures by up to `tolerance`, by default 3: in % of a duty, and in K.
        `only` limits the methods that this object runs. `also` names slow methods for the session to run
        whenever it is opened. `methods` replaces the installed ones.
        """
        if not isinstance(problem, Problem):
            raise HenwrightError(
                Message(
                    "session.needs_problem",
                    "a session starts from a Problem, as load_problem gives, not {given}",
                    given=checks.shown(problem),
                )
            )
        if path is not None:
            storage.require_creatable(Path(path))
        also = (also,) if isinstance(also, str) else tuple(also)
        log = _log_on(Journal(), author, only, also, methods)
        log.commit(lambda: [Started(problem, also)], note)
        if network is not None:
            for message in import_plant(log, network, tolerance):
                warnings.warn(message, HenwrightWarning, stacklevel=2)
        if path is not None:
            log.journal.save_as(Path(path))
        return cls(log)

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
        return cls(_log_on(journal, author, only, also, methods))

    @classmethod
    def recover(cls, path: FilePath, to: FilePath) -> Self:
        """Copy the intact records of a damaged file, those before the damage, to a new file and open that."""
        journal = Journal(Path(path))
        try:
            journal.read()
        except Damaged as damage:
            if not journal.records:
                raise
            message = Message(
                "session.partly_recovered",
                "{file}, line {line}: {cause}. That line and all the lines after it are left out",
                file=os.fspath(path),
                line=damage.line,
                cause=damage.cause,
            )
            warnings.warn(message, HenwrightWarning, stacklevel=2)
        journal.save_as(Path(to))
        return cls(_log_on(journal, None, None, (), None))

    def save(self, path: FilePath) -> None:
        """Write the whole log to a new file, and carry on there. A session with a file saves each step itself."""
        self._log.journal.read()
        self._log.journal.save_as(Path(path))

    def audit(self, *, head: str | None = None) -> "Audit":
        """Check the log as it is stored, its analyses and its final network. `head` is a hash kept from before."""
        from henwright_sessions.audit.checks import audit_file, audit_journal

        methods = list(self._log.known_methods.values())
        return audit_file(self.path, methods, head) if self.path else audit_journal(self._log.journal, methods, head)

    def rate_periods(self) -> "Flexibility":
        """Which operating periods a complete network serves, and the area that each exchanger needs for them all."""
        from henwright_core.plant.flexibility import flexibility

        self._log.journal.read()
        return flexibility(self._log.network)

    @property
    def path(self) -> Path | None:
        return self._log.journal.path

    @property
    def problem(self) -> Problem:
        return self._log.problem

    @property
    def head(self) -> str:
        """The hash of the last record. Kept elsewhere, it shows later that the log is whole."""
        return self._log.head

    @property
    def state(self) -> State:
        """The design after the last step that this object knows of."""
        return self._log.state

    @property
    def author(self) -> str:
        """Who signs the next steps."""
        return self._log.author

    @author.setter
    def author(self, author: str) -> None:
        self._log = copy.copy(self._log)  # A copy of this session shares the log, and keeps its author.
        self._log.author = author

    def __repr__(self) -> str:
        step = len(self._log.journal.records) - 1
        return f"<session on {self.problem.name!r} at step {step}, in {self.path or 'memory'}>"


def _log_on(
    journal: Journal,
    author: str | None,
    only: Iterable[str] | None,
    also: Iterable[str],
    methods: Sequence[Method] | None,
) -> Log:
    """Unless `only` is given, it runs the slow methods that the session was started with too, if they are here."""
    methods = installed_methods() if methods is None else methods
    wanted = [also] if isinstance(also, str) else list(also)
    if only is None and journal.records and isinstance(start := journal.records[0].event, Started):
        wanted += [method.name for method in methods if method.name in start.also]
    return Log(journal, installed().plugins, targeting.chosen(methods, only, wanted), author)


def import_plant(log: Log, network: Any, tolerance: float | None) -> list[str]:
    """Record the events that build an existing network, and give what should be said of its data."""
    from henwright_core.actions.plant_import import resolve_take_over

    if isinstance(network, str | os.PathLike):
        network = load_network(network, log.problem)
    if isinstance(network, NetworkFile):
        with network.placing_faults():
            remarks = [*network.notes, *import_plant(log, network.network, tolerance)]
        return network.about_it(remarks)
    events, remarks = resolve_take_over(log.problem, network, tolerance)
    log.with_origin("import").commit(lambda: events, None)
    return remarks
