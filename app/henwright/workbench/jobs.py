"""An automatic design or a retrofit search, running while the page watches."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from henwright.sessions import Session
from henwright.views.options import miss_lines
from henwright.workbench import wording
from henwright.workbench.shapes import display_of
from henwright_core.analysis.designer import Progress
from henwright_core.analysis.limits import LIMITS
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import number, unknown

_ASKED = "changes", "objective", "allow", "payback", "budget", "max_area", "keep", "forbid"
Work: TypeAlias = Callable[[Session, dict[str, Any]], list[str]]
"""Given the session and a search's arguments, it gives what should be said at the end."""


def designing(objective: str, afresh: bool, limits: dict[str, Any]) -> Work:
    """With `afresh`, it starts from no units, and the result goes on a new branch."""
    for key in limits.keys() - LIMITS:
        raise HenwrightError(unknown("limit", key, LIMITS))

    def work(session: Session, search: dict[str, Any]) -> list[str]:
        own, said = Session.create(session.problem, only=[]) if afresh else session, list[str]()
        own._say = said.append
        own.design(objective, **limits, **search)
        if afresh:
            session._adopt(own, objective)
        return said

    return work


def retrofitting(asked: dict[str, Any]) -> Work:
    for key in asked.keys() - _ASKED:
        raise HenwrightError(unknown("option", key, _ASKED))

    def work(session: Session, search: dict[str, Any]) -> list[str]:
        said: list[str] = []
        session._say = said.append
        found = session.retrofit(**asked, **search)
        return [*said, found.remark, *miss_lines(found.nearest_miss)]

    return work


class Job:
    """It has a session object of its own, so the page stays quick, and its steps arrive through the file."""

    def __init__(self, path: Path, seconds: float | None, work: Work) -> None:
        self.seconds, self.stopping = seconds, threading.Event()
        self.progress, self.error, self.said = Progress(0, "Starting"), "", list[str]()
        self._display = display_of(session := Session.open(path))
        self.thread = threading.Thread(target=self._run, args=(session, work), daemon=True)
        self.thread.start()

    def _run(self, session: Session, work: Work) -> None:
        try:
            self.said = work(session, {"seconds": self.seconds, "progress": self._note, "stop": self.stopping.is_set})
        except HenwrightError as error:
            self.error = str(error)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def status(self) -> dict[str, Any]:
        now = self.progress
        best = "" if now.best is None else f": best {number(now.best)} {now.measure}"
        share = now.seconds / self.seconds if self.seconds else None
        return {
            "running": self.thread.is_alive(),
            "text": wording.said(f"{now.stage}{best}", self._display),
            "share": share,
            "error": wording.said(self.error, self._display),
            "said": [wording.said(line, self._display) for line in self.said],
        }
