"""Moving about in a session's history, naming its alternatives, and looking back on it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias, TypeGuard, cast

from henwright_core.basics import checks
from henwright_core.basics.activity import each
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.events import Event
from henwright_sessions.actions.shared_parameters import Note
from henwright_sessions.declarations.action import HasLog, action, log_of
from henwright_sessions.declarations.parameters import flag, in_python, positional, whole
from henwright_sessions.log.history import BranchDropped, BranchNamed, Redone, Switched, Undone, at_step, branch_of
from henwright_sessions.log.journal import Journal
from henwright_sessions.log.log import Log
from henwright_sessions.log.records import Record, imported_steps
from henwright_sessions.log.state import State

if TYPE_CHECKING:
    from henwright_sessions.log.comparisons import Branches, Comparison

BASE_CASE = "today"
"""What `compare` calls the existing plant, unless an alternative has that name."""
OtherSession: TypeAlias = HasLog | PathLike[str]


@action("history")
def undo(log: Log, *, note: Note = None) -> State:
    """Undo the last change to the design.

    Only the alternative that you are working on changes. The log keeps both the
    change and the undo. The import of an existing plant cannot be undone.

    examples:
      henwright undo plant.hen --note "costs too much area"
    """

    def undone() -> list[Event]:
        if log.cursor.node.parent is None:
            raise StepRefused(
                Message("undo.nothing", "there is nothing to undo: the design is as it was at the start of the session")
            )
        if not log.can_undo:
            raise StepRefused(
                Message(
                    "undo.base_case",
                    "there is nothing to undo: this is the existing plant as it was imported",
                    remedy="To correct the plant's data, start a new session from the corrected exchanger list",
                )
            )
        return [Undone(log.cursor.node.step, keeps_branch=log.cursor.is_where_named)]

    return log.commit(undone, note)


@action("history")
def redo(log: Log, *, note: Note = None) -> State:
    """Restore the last change that was undone.

    examples:
      henwright undo plant.hen
      henwright redo plant.hen
    """

    def redone() -> list[Event]:
        if log.cursor.redo is None:
            raise StepRefused(
                Message(
                    "redo.nothing", "there is nothing to redo: only a change that has just been undone can be restored"
                )
            )
        return [Redone(log.cursor.redo.node.step)]

    return log.commit(redone, note)


@action("query")
def status(log: Log, at: Annotated[int | None, whole("show the design as it was after step N")] = None) -> State:
    """Show the exchangers, the unmatched streams, and the remaining problem analysis.

    Any steps that other programs have added to the session file are read first.

    examples:
      henwright status plant.hen
      henwright status plant.hen --at 1 --json
      henwright status plant.hen --at 1 --working
    """
    log.journal.read()
    return log.state if at is None else log.state_at(at)


@action("query", name="log")
def records(log: Log) -> list[Record]:
    """List every step, with its time, author, note and the penalties recorded for it.

    examples:
      henwright log plant.hen
    """
    log.journal.read()
    return list(log.journal.records)


@action("query")
def replay(log: Log) -> list[State]:
    """Analyse every step again, with the targeting methods that are installed now.

    examples:
      henwright replay plant.hen
      henwright replay plant.hen --full --only energy,area
    """
    log.journal.read()
    return [log.state_at(record.step) for record in each(list(log.journal.records), "Analysing step")]


@action("history")
def branch(
    log: Log,
    name: Annotated[str, positional("NAME", "the name of the alternative")],
    *,
    at: Annotated[
        int | None, whole("start from the design as it was after step N; by default, the present design")
    ] = None,
    delete: Annotated[bool, flag("delete the name; you can still switch to the design by its step number")] = False,
    note: Note = None,
) -> State:
    """Start a named alternative design, and continue working on it.

    Your next steps, and any undo, apply to this alternative. The other alternatives
    do not change. A session starts with one alternative, named main. To divide a
    stream into branches, use split instead.

    examples:
      henwright branch plant.hen fewer-units
      henwright branch plant.hen first-try --at 1
      henwright branch plant.hen first-try --delete
    """

    def named() -> list[Event]:
        checks.name(name, "the name of an alternative", StepRefused)
        if delete:
            branch_of(log.cursor, name)
            return [BranchDropped(name)]
        if name.strip().lstrip("+-").isdecimal():
            raise StepRefused(
                Message(
                    "alternative.name_is_a_number",
                    "'{name}' cannot be the name of an alternative, because it would be read as a step number",
                    remedy="Choose a name with a letter in it",
                    name=name,
                )
            )
        if name in log.cursor.branches:
            raise StepRefused(
                Message(
                    "alternative.name_in_use",
                    "there is already an alternative named {name}",
                    remedy=("Choose another name", "To continue with {name}, use {switch:command}"),
                    name=name,
                )
            )
        return [BranchNamed(name, log.cursor.node.step if at is None else _design_after(log, at))]

    return log.commit(named, note)


@action("query")
def branches(log: Log) -> "Branches":
    """List the alternative designs in a session, with their penalties.

    Designs that were undone and then replaced by other steps are listed too, without
    a name. You can switch to one by its step number.

    examples:
      henwright branches plant.hen
    """
    from henwright_sessions.log import comparisons

    log.journal.read()
    return comparisons.branches(log.journal.cursors, log.state_at)


@action("history")
def switch(
    log: Log,
    to: Annotated[str | int, positional("TO", "the name of an alternative, or a step number", "step or branch")],
    *,
    note: Note = None,
) -> State:
    """Go to another alternative, or to the design as it was after any step.

    examples:
      henwright switch plant.hen main
      henwright switch plant.hen 4
    """

    def switched() -> list[Event]:
        if to == BASE_CASE and to not in log.cursor.branches and (imported := imported_steps(log.journal.records)):
            raise StepRefused(
                Message(
                    "switch.base_case",
                    "there is no alternative named '{name}'. The base case is step {step}",
                    remedy="To go back to the base case, switch to step {step}",
                    name=to,
                    step=imported[-1],
                )
            )
        if isinstance(to, str):
            return [Switched(branch_of(log.cursor, to).tip.step, to)]
        return [Switched(_design_after(log, to))]

    return log.commit(switched, note)


@action("query")
def compare(
    log: Log,
    first: Annotated[
        str | int | OtherSession | None,
        positional(
            "A", "an alternative, a step number, today for the base case, or a second session", "step or branch"
        ),
    ],
    second: Annotated[
        str | int | OtherSession | None,
        positional("B", "the design to compare with A; by default, the present design", "step or branch"),
    ] = None,
    *,
    other: Annotated[
        OtherSession | str | None,
        in_python("a second Session, or its path; `first` is then a design of this session, and `second` of that one"),
    ] = None,
) -> "Comparison":
    """Compare two designs, from one session or from two session files.

    The designs are compared exchanger by exchanger, and against each target. With
    two files, a step or an alternative may follow each file's name; by default, its
    present design is used. Neither file is changed.

    If a file and an alternative have the same name, the alternative is used. Write
    ./NAME for the file. In Python, give the second session as a Session or a Path.

    examples:
      henwright compare plant.hen main fewer-units
      henwright compare plant.hen 4
      henwright compare crude.hen today
      henwright compare first.hen second.hen
      henwright compare first.hen 4 second.hen main
    """
    from henwright_sessions.log import comparisons

    if other is None and _is_a_session(first):
        first, other = None, first
    elif other is None and _is_a_session(second):
        second, other = None, second
    log.journal.read()
    if other is None:
        return comparisons.compare(_design_in(log, first), _design_in(log, second))
    # One set of methods analyses both designs, whichever the other session was opened with.
    other_log = Log(_journal_of(other), log.plugins, log.methods, log.author)
    designs = []
    files = comparisons.file_labels(log.journal.path, other_log.journal.path)
    for file, source, which in zip(files, (log, other_log), (first, second), strict=True):
        try:
            designs.append(_design_in(source, which))
        except StepRefused as error:
            raise StepRefused(error.message.within("{file}: {message}", file=file)) from None
    return comparisons.compare(designs[0], designs[1], files)


def _is_a_session(given: object) -> TypeGuard[OtherSession]:
    """A string is not one: it names an alternative, and so never makes `compare` open a file."""
    return isinstance(given, PathLike) or hasattr(given, "_log")


def _journal_of(other: OtherSession | str) -> Journal:
    if not (isinstance(other, str) or _is_a_session(other)):
        raise StepRefused(
            Message(
                "compare.needs_session",
                "the other session must be a Session or a path, not {given}",
                given=checks.shown(other),
            )
        )
    journal = Journal(Path(other)) if isinstance(other, str | PathLike) else log_of(other).journal
    journal.read()
    return journal


def _design_in(log: Log, which: str | int | OtherSession | None) -> State:
    if which is None:
        return log.state
    if _is_a_session(which):
        raise StepRefused(Message("compare.too_many_sessions", "only two sessions can be compared at a time"))
    if not isinstance(which, str):
        return log.state_at(cast(int, which))
    if which not in log.cursor.branches:
        if which == BASE_CASE:
            return log.base_case()
        if which.endswith(".hen"):
            raise StepRefused(
                Message(
                    "compare.file_as_alternative",
                    "there is no alternative named '{name}'",
                    remedy="To compare with a session file from Python, give it as a Path or a Session",
                    name=which,
                )
            )
    return log.state_at(branch_of(log.cursor, which).tip.step)


def _design_after(log: Log, step: int) -> int:
    """The step that made the design which stood after this one, if work can go on from it."""
    made, imported = at_step(log.journal.cursors, step).node.step, imported_steps(log.journal.records)
    if made in imported[:-1]:
        raise StepRefused(
            Message(
                "history.part_of_import",
                "step {step} has only a part of the existing plant, because the import was not finished until step "
                "{whole}",
                remedy="Use step {whole} or a later step",
                step=step,
                whole=imported[-1],
            )
        )
    return made
