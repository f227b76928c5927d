"""The folder that the workbench was started on, and the sessions that are open in it."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from attrs import Factory, define

from henwright.plugins import installed
from henwright.reading import is_session_file
from henwright.session import Session
from henwright.workbench.advice_job import AdviceJob
from henwright.workbench.shapes import display_of
from henwright.workbench.wording import refusals_in
from henwright_core.basics.errors import HenwrightError, SessionError
from henwright_core.basics.messages import Message
from henwright_sessions.declarations.action import log_of

MOST_LISTED = 200


@define
class Desk:
    """One open session. Its lock keeps the server's threads apart; the file's own keeps other programs out."""

    session: Session
    lock: threading.RLock = Factory(threading.RLock)
    advising: AdviceJob | None = None


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._desks: dict[Path, Desk] = {}

    def path(self, name: str) -> Path:
        """Links are followed first, so that none leads out."""
        try:
            path = (self.root / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise HenwrightError(
                Message("folder.bad_name", "{name} is not a valid file name", name=repr(name))
            ) from None
        if not path.is_relative_to(self.root):
            raise outside_the_folder(name)
        if not path.is_file():
            raise HenwrightError(Message("folder.no_file", "{name}: no such file in this folder", name=name))
        return path

    def listing(self) -> list[dict[str, Any]]:
        """The files that might be opened, newest first."""
        suffixes = {".hen", *(suffix for reader in installed().plugins.readers for suffix in reader.suffixes)}
        paths = [path for path in self.root.iterdir() if path.suffix.lower() in suffixes and path.is_file()]
        inside = sorted((p for p in paths if p.resolve().is_relative_to(self.root)), key=lambda p: -p.stat().st_mtime)
        return [{"name": path.name, "session": is_session_file(path)} for path in inside[:MOST_LISTED]]

    def new_session_path(self, wanted: str) -> Path:
        stem = re.sub(r"[^\w-]+", "-", wanted).strip("-")[:60] or "design"
        paths = (self.root / (f"{stem}-{n}.hen" if n > 1 else f"{stem}.hen") for n in count(1))
        return next(path for path in paths if not path.exists() and not path.is_symlink())

    def session_path(self, name: str) -> Path:
        """Opening a session may set its torn end aside in another file, which must be in the folder too."""
        path = self.path(name)
        if not path.with_name(f"{path.name}.torn").resolve().is_relative_to(self.root):
            raise outside_the_folder(f"{name}.torn")
        return path

    @contextmanager
    def desk(self, name: str) -> Iterator[Desk]:
        """The session, brought up to date with its file, and held."""
        path = self.session_path(name)
        desk = self._desks.get(path) or self._desks.setdefault(path, Desk(Session.open(path)))
        with desk.lock:
            try:
                log_of(desk.session).journal.read()
            except SessionError:  # It has been replaced, as by git, or damaged; opening it says which.
                desk.session = Session.open(path)
            with refusals_in(display_of(desk.session)):
                yield desk


def outside_the_folder(name: str) -> PermissionError:
    return PermissionError(
        Message("folder.outside", "{name} leads outside the folder in which the workbench was started", name=name)
    )
