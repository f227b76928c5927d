"""The tree of designs that a log describes, and the events that move about in it."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from attrs import field, frozen

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.formats import since
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.events import DesignEvent, Event, after
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_core.problem.problem import Problem

MAIN = "main"


@frozen(eq=False, repr=False)
class Node:
    """A design, with the step and event that first made it."""

    step: int
    network: Network
    parent: "Node | None" = None
    event: DesignEvent | None = None


class Span(NamedTuple):
    """A named branch: where it was named, and where it has got to."""

    base: Node
    tip: Node


@frozen(eq=False, repr=False)
class Redo:
    node: Node
    branch: str | None
    then: "Redo | None"


class Cursor(NamedTuple):
    """Where a session stands after a step."""

    node: Node
    branch: str | None
    branches: Mapping[str, Span]
    redo: Redo | None = None

    @property
    def is_where_named(self) -> bool:
        """Whether it is on a branch, at the very design at which that branch was named."""
        return self.branch is not None and self.branches[self.branch].base is self.node

    def moved(self, node: Node, branch: str | None, redo: Redo | None = None) -> "Cursor":
        """The cursor at `node`, taking the branch's tip along."""
        if branch is None or branch not in self.branches:
            return Cursor(node, None, self.branches, redo)
        return Cursor(node, branch, {**self.branches, branch: Span(self.branches[branch].base, node)}, redo)


@frozen
class Started(Event):
    """`also` names the slow methods that this session runs after every step."""

    tag, format = "started", 1
    problem: Problem
    also: tuple[str, ...] = ()

    def describe(self) -> str:
        return Message("history.started", "Started a session on {problem}", problem=self.problem.name)


@frozen
class Undone(Event):
    """With `keeps_branch`, a branch that was named at this step moves back too. Formats 1 to 3 left it there."""

    tag, format = "undone", 1
    step: int
    keeps_branch: bool = field(default=False, metadata=since(4))

    def describe(self) -> str:
        return Message("history.undone", "Undid step {step}", step=self.step)


@frozen
class Redone(Event):
    tag, format = "redone", 1
    step: int

    def describe(self) -> str:
        return Message("history.redone", "Redid step {step}", step=self.step)


@frozen
class BranchNamed(Event):
    tag, format = "branched", 1
    name: str
    step: int

    def describe(self) -> str:
        return Message(
            "history.alternative_started",
            "Started the alternative {name} from step {step}",
            name=self.name,
            step=self.step,
        )


@frozen
class BranchDropped(Event):
    tag, format = "unbranched", 1
    name: str

    def describe(self) -> str:
        return Message("history.alternative_deleted", "Deleted the name of the alternative {name}", name=self.name)


@frozen
class Switched(Event):
    tag, format = "switched", 1
    step: int
    branch: str | None = None

    def describe(self) -> str:
        if self.branch is None:
            return Message("history.switched_to_step", "Switched to step {step}", step=self.step)
        return Message(
            "history.switched_to_alternative",
            "Switched to the alternative {name}, at step {step}",
            name=self.branch,
            step=self.step,
        )


def advance(cursors: list[Cursor], event: Event) -> Cursor:
    """The cursor after one more event. `cursors` holds the one after each step so far, and is not changed."""
    if isinstance(event, Started) != (not cursors):
        raise StepRefused(
            Message(
                "history.misplaced_start", "the first step of a session, and no other step, must start it on a problem"
            )
        )
    if isinstance(event, Started):
        root = Node(0, Network(event.problem))
        return Cursor(root, MAIN, {MAIN: Span(root, root)})
    now = cursors[-1]
    match event:
        case DesignEvent():
            return now.moved(Node(len(cursors), event.apply(now.node.network), now.node, event), now.branch)
        case Undone(step, keeps_branch) if step == now.node.step and now.node.parent is not None:
            branch = _left_for(now) if now.is_where_named and not keeps_branch else now.branch
            return now.moved(now.node.parent, branch, Redo(now.node, now.branch, now.redo))
        case Redone(step) if now.redo is not None and step == now.redo.node.step:
            return _redone(now, now.redo)
        case BranchNamed(name, step) if name not in now.branches:
            node = at_step(cursors, step).node
            return Cursor(node, name, {**now.branches, name: Span(node, node)})
        case BranchDropped(name) if name in now.branches:
            branches = {other: span for other, span in now.branches.items() if other != name}
            return Cursor(now.node, None if now.branch == name else now.branch, branches, now.redo)
        case Switched(step, branch) if branch is None or branch_of(now, branch).tip.step == step:
            return Cursor(at_step(cursors, step).node, branch, now.branches)
    raise StepRefused(
        Message(
            "history.out_of_sequence",
            "the step '{summary}' does not follow from the steps before it",
            summary=event.describe(),
        )
    )


def _left_for(now: Cursor) -> str | None:
    """The branch on which an undo in formats 1 to 3 went on, once past the point where the branch was named."""
    return MAIN if MAIN in now.branches and now.branches[MAIN].tip is now.node else None


def _redone(now: Cursor, redo: Redo) -> Cursor:
    return now.moved(redo.node, now.branch).moved(redo.node, redo.branch, redo.then)


def free_name(cursor: Cursor, stem: str) -> str:
    """The first of STEM-1, STEM-2 and so on that no branch has."""
    return next(name for number in count(1) if (name := f"{stem}-{number}") not in cursor.branches)


def on_a_branch(cursors: list[Cursor], events: Sequence[Event]) -> list[Event]:
    """A command's events, with a branch named for them if they would leave a complete design on none."""
    first = len(events)
    while first and isinstance(events[first - 1], DesignEvent):
        first -= 1
    if first == len(events):
        return list(events)
    ahead = list(cursors)
    for event in events[:first]:
        ahead.append(advance(ahead, event))
    start = ahead[-1]
    changes = [event for event in events[first:] if isinstance(event, DesignEvent)]
    if start.branch is not None or not is_complete(after(start.node.network, changes)):
        return list(events)
    return [*events[:first], BranchNamed(free_name(start, "alternative"), start.node.step), *changes]


def at_step(cursors: list[Cursor], step: int) -> Cursor:
    if isinstance(step, bool) or step not in range(len(cursors)):
        raise StepRefused(
            Message(
                "history.no_such_step",
                "there is no step {step}: the steps of this session are numbered from 0 to {last}",
                step=repr(step),
                last=len(cursors) - 1,
            )
        )
    return cursors[int(step)]


def branch_of(cursor: Cursor, name: str) -> Span:
    if name not in cursor.branches:
        raise StepRefused(unknown("alternative", name, cursor.branches))
    return cursor.branches[name]
