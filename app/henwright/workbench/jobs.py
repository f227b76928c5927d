"""An automatic design or a retrofit search, running while the page watches."""

import threading
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeAlias

from henwright.session import Session
from henwright.views.options import miss_lines
from henwright.workbench.shapes import display_of
from henwright.workbench.wording import said, said_in_full
from henwright_core.basics.errors import HenwrightError, message_of
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.contracts.designer import Progress
from henwright_core.contracts.limits import LIMITS
from henwright_sessions.declarations.action import ACTIONS, log_of
from henwright_sessions.log.history import Node
from henwright_sessions.searches.designing import copy_design
from henwright_sessions.searches.progress import progress_text

_OF_THE_JOB = "seconds", "iterations", "seed", "jobs", "executor", "progress", "stop", "note"
"""The arguments of a search that the page may not give."""
Work: TypeAlias = Callable[[Session, dict[str, Any]], list[str]]
"""Given the session and a search's arguments, it gives what should be said at the end."""


def designing(objective: str, afresh: bool, limits: dict[str, Any]) -> Work:
    """With `afresh`, it starts from no units, and the result is a new alternative."""
    for key in limits.keys() - LIMITS:
        raise HenwrightError(unknown("limit", key, LIMITS))

    def work(session: Session, search: dict[str, Any]) -> list[str]:
        designed, lines = Session.create(session.problem, only=[]) if afresh else session, list[str]()
        log_of(designed).say, first = lines.append, len(session.log())
        designed.design(objective, **limits, **search)
        if afresh:
            copy_design(log_of(session), log_of(designed), objective)
        return [*_left_behind(session, first), *lines]

    return work


def retrofitting(asked: dict[str, Any]) -> Work:
    known = [name for name in ACTIONS["retrofit"].parameters if name not in _OF_THE_JOB]
    for key in asked.keys() - known:
        raise HenwrightError(unknown("option", key, known))

    def work(session: Session, search: dict[str, Any]) -> list[str]:
        lines: list[str] = []
        log_of(session).say, first = lines.append, len(session.log())
        found = session.retrofit(**asked, **search)
        others = _left_behind(session, first, [option.branch for option in found.options])
        return [*others, *lines, found.remark, *miss_lines(found.nearest_miss)]

    return work


def _left_behind(session: Session, first: int, options: Collection[str | None] = ()) -> list[str]:
    """What to say of changes from step `first` on, made by another program, that the search's result lacks."""
    records, cursors = log_of(session).journal.records, log_of(session).journal.cursors
    in_result = _steps_to(log_of(session).cursor.node)
    steps = [
        step
        for step in range(first, len(cursors))
        if cursors[step].node.step == step and step not in in_result and cursors[step].branch not in options
    ]
    if not steps:
        return []
    homes = [name for name, span in log_of(session).cursor.branches.items() if steps[-1] in _steps_to(span.tip)]
    changes = [
        Message("job.outside_step", "step {step}, {summary}", step=step, summary=records[step].summary)
        for step in steps[:3]
    ]
    if len(steps) > 3:
        changes.append(Message("job.more_steps", "and {count} more", count=len(steps) - 3))
    return [
        Message(
            "job.changed_meanwhile",
            "The design was changed from outside this page while the search ran ({changes:semicolons}). "
            "The result of the search does not include those changes.",
            remedy="The changed design is kept as the alternative {home}."
            if homes
            else "The changed design is kept at step {home} of the history.",
            changes=changes,
            home=homes[0] if homes else steps[-1],
        )
    ]


def _steps_to(node: Node | None) -> set[int]:
    steps = set()
    while node is not None:
        steps.add(node.step)
        node = node.parent
    return steps


class Job:
    """It has a session object of its own, so the page stays quick, and its steps arrive through the file."""

    def __init__(self, path: Path, seconds: float | None, work: Work) -> None:
        self.seconds, self.stopping = seconds, threading.Event()
        self.progress, self.error, self.said = (
            Progress(0, Message("job.starting", "Starting the search")),
            "",
            list[str](),
        )
        self._display = display_of(session := Session.open(path))
        self.thread = threading.Thread(target=self._run, args=(session, work), daemon=True)
        self.thread.start()

    def _run(self, session: Session, work: Work) -> None:
        try:
            self.said = work(session, {"seconds": self.seconds, "progress": self._note, "stop": self.stopping.is_set})
        except HenwrightError as error:
            self.error = error.message
        except Exception as error:  # The page would otherwise show a search that ended with nothing to say.
            self.error = Message(
                "job.failed",
                "the search failed, and the design was not changed. The error was {kind}: {cause}",
                kind=type(error).__name__,
                cause=message_of(error),
            )

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def status(self) -> dict[str, Any]:
        now = self.progress
        share = now.seconds / self.seconds if self.seconds else None
        return {
            "running": self.thread.is_alive(),
            "text": said(progress_text(now), self._display),
            "share": share,
            "error": said_in_full(self.error, self._display),
            "said": [said(line, self._display) for line in self.said],
        }
