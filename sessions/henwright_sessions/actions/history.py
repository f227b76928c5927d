"""Moving about in a session's history, naming its branches, and looking back on it."""

from typing import TYPE_CHECKING, Annotated

from henwright_core.basics import checks
from henwright_core.basics.activity import each
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import Event
from henwright_sessions.actions.shared_parameters import Note
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import flag, positional, whole
from henwright_sessions.log.history import BranchDropped, BranchNamed, Redone, Switched, Undone, at_step, branch_of
from henwright_sessions.log.log import Log
from henwright_sessions.log.records import Record, imported_steps
from henwright_sessions.log.state import State

if TYPE_CHECKING:
    from henwright_sessions.log.comparisons import Branches, Comparison

BASE_CASE = "today"
"""What `compare` calls the existing plant, unless a branch has that name."""


@action("history")
def undo(log: Log, *, note: Note = None) -> State:
    """Take back the last change to the design.

    It changes only the branch that you are on, and the log keeps both the change and its undoing.
    The import of an existing plant cannot be undone.

    examples:
      henwright undo plant.hen --note "costs too much area"
    """

    def undone() -> list[Event]:
        if log.cursor.node.parent is None:
            raise StepRefused("there is nothing to undo")
        if not log.can_undo:
            raise StepRefused(
                "there is nothing to undo: this is the existing plant as it was imported. To correct its data, "
                "start a new session from the corrected exchanger list"
            )
        return [Undone(log.cursor.node.step, keeps_branch=log.cursor.is_where_named)]

    return log.commit(undone, note)


@action("history")
def redo(log: Log, *, note: Note = None) -> State:
    """Make the last undone change again.

    examples:
      henwright undo plant.hen
      henwright redo plant.hen
    """

    def redone() -> list[Event]:
        if log.cursor.redo is None:
            raise StepRefused("there is nothing to redo")
        return [Redone(log.cursor.redo.node.step)]

    return log.commit(redone, note)


@action("query")
def status(log: Log, at: Annotated[int | None, whole("the design as it stood after step N")] = None) -> State:
    """Show the units, what is unmatched, and the analysis.

    Any steps that other programs have added to the file are taken in first.

    examples:
      henwright status plant.hen
      henwright status plant.hen --at 1 --json
    """
    log.journal.read()
    return log.state if at is None else log.state_at(at)


@action("query", name="log")
def records(log: Log) -> list[Record]:
    """List every step with its time, author, note and the penalties seen then.

    examples:
      henwright log plant.hen
    """
    log.journal.read()
    return list(log.journal.records)


@action("query")
def replay(log: Log) -> list[State]:
    """Walk the design from its first event, analysed afresh by the plugins installed now.

    examples:
      henwright replay plant.hen
      henwright replay plant.hen --full --only energy,area
    """
    log.journal.read()
    return [log.state_at(record.step) for record in each(list(log.journal.records), "Analysing step")]


@action("history")
def branch(
    log: Log,
    name: Annotated[str, positional("NAME", "the branch's name")],
    *,
    at: Annotated[int | None, whole("begin it from the design after step N")] = None,
    delete: Annotated[bool, flag("drop the name; the work stays reachable by its step")] = False,
    note: Note = None,
) -> State:
    """Name a branch of the history, and carry on along it.

    The name follows your next steps, and your undoing of them. Every other branch stays where it is.

    examples:
      henwright branch plant.hen fewer-units
      henwright branch plant.hen first-try --at 1
      henwright branch plant.hen first-try --delete
    """

    def named() -> list[Event]:
        checks.name(name, "a branch's name", StepRefused)
        if delete:
            branch_of(log.cursor, name)
            return [BranchDropped(name)]
        if name.strip().lstrip("+-").isdecimal():
            raise StepRefused(f"{name!r} would read as a step; give the branch a name with a letter in it")
        if name in log.cursor.branches:
            raise StepRefused(f"there is already a branch named {name}")
        return [BranchNamed(name, log.cursor.node.step if at is None else _design_after(log, at))]

    return log.commit(named, note)


@action("query")
def branches(log: Log) -> "Branches":
    """List the branches, and any work that was undone and built over.

    examples:
      henwright branches plant.hen
    """
    from henwright_sessions.log import comparisons

    log.journal.read()
    return comparisons.branches(log.journal.cursors, log.state_at)


@action("history")
def switch(
    log: Log, to: Annotated[str | int, positional("TO", "a branch or a step", "step or branch")], *, note: Note = None
) -> State:
    """Go to a branch, or to the design as it stood after any step.

    examples:
      henwright switch plant.hen main
      henwright switch plant.hen 4
    """

    def switched() -> list[Event]:
        if isinstance(to, str):
            return [Switched(branch_of(log.cursor, to).tip.step, to)]
        return [Switched(_design_after(log, to))]

    return log.commit(switched, note)


@action("query")
def compare(
    log: Log,
    first: Annotated[
        str | int, positional("A", "a branch, a step, or today for a plant as it stood", "step or branch")
    ],
    second: Annotated[str | int | None, positional("B", "another; by default, now", "step or branch")] = None,
) -> "Comparison":
    """Compare two designs, unit by unit and target by target.

    examples:
      henwright compare plant.hen main fewer-units
      henwright compare plant.hen 4
      henwright compare crude.hen today
    """
    from henwright_sessions.log import comparisons

    def state_of(which: str | int | None) -> State:
        if which is None:
            return log.state
        if which == BASE_CASE and BASE_CASE not in log.cursor.branches:
            return log.base_case()
        return log.state_at(branch_of(log.cursor, which).tip.step if isinstance(which, str) else which)

    log.journal.read()
    return comparisons.compare(state_of(first), state_of(second))


def _design_after(log: Log, step: int) -> int:
    """The step that made the design which stood after this one, if work can go on from it."""
    made, imported = at_step(log.journal.cursors, step).node.step, imported_steps(log.journal.records)
    if made in imported[:-1]:
        raise StepRefused(
            f"step {step} has only a part of the existing plant; the whole plant is at step {imported[-1]}"
        )
    return made
