"""An automatic design, running while the page watches."""

import threading
from pathlib import Path
from typing import Any

from henwright.sessions import Session
from henwright.workbench.wording import for_the_page
from henwright_core.analysis.designer import Progress
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import number


class Job:
    """It has a session object of its own, so the page stays quick, and its steps arrive through the file."""

    def __init__(self, path: Path, objective: str, seconds: float | None, afresh: bool) -> None:
        """With `afresh`, it starts from no units, and the result goes on a new branch."""
        self.seconds, self.stopping = seconds, threading.Event()
        self.progress, self.error = Progress(0, "Starting"), ""
        self.thread = threading.Thread(target=self._run, args=(Session.open(path), objective, afresh), daemon=True)
        self.thread.start()

    def _run(self, session: Session, objective: str, afresh: bool) -> None:
        try:
            own = Session.create(session.problem, only=[]) if afresh else session
            own.design(objective, seconds=self.seconds, progress=self._note, stop=self.stopping.is_set)
            if afresh:
                session._adopt(own, objective)
        except HenwrightError as error:
            self.error = for_the_page(str(error))

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def status(self) -> dict[str, Any]:
        now = self.progress
        best = "" if now.best is None else f": best {number(now.best)} {now.measure}"
        share = now.seconds / self.seconds if self.seconds else None
        return {"running": self.thread.is_alive(), "text": f"{now.stage}{best}", "share": share, "error": self.error}
