"""Bytes on disk, kept safe from a crash, a full disk and a second writer."""

import io
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightWarning, SessionError
from henwright_core.basics.messages import Message

UNFINISHED = b"~"
PATIENCE = 1.0
"""Whoever has waited so many seconds for the lock says so."""
PAUSE = 0.002
"""The seconds between tries for the lock, until then."""
WAITING = "session.waiting_for_lock"
"""The code of the warning that says so."""


def _reason(error: Exception) -> str:
    reason = getattr(error, "strerror", None) or str(error)
    return reason[:1].lower() + reason[1:]


def _not_writable(path: Path, reason: str) -> SessionError:
    return SessionError(
        Message("file.cannot_be_created", "{file}: cannot be written: {reason}", file=path, reason=reason)
    )


@contextmanager
def locked(path: Path, *, writing: bool) -> Iterator[io.FileIO]:
    """The file, opened and held against other writers. The system frees the lock if the process dies."""
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise SessionError(
                Message(
                    "session.not_a_regular_file", "{file}: this is a device or a pipe, not a regular file", file=path
                )
            )
        file = io.FileIO(path, "r+" if writing else "r")
    except FileNotFoundError:
        raise SessionError(
            Message(
                "session.not_found",
                "{file}: there is no such session file",
                remedy="Check the name, or start a session with {new:command}",
                file=path,
            )
        ) from None
    except (OSError, ValueError) as error:
        reason = _reason(error)
        raise SessionError(
            Message(
                "session.cannot_be_changed", "{file}: cannot be opened for writing: {reason}", file=path, reason=reason
            )
            if writing
            else Message("session.cannot_be_opened", "{file}: cannot be opened: {reason}", file=path, reason=reason)
        ) from None
    with file, _held_on_windows(path, writing) if sys.platform == "win32" else _held(file, path, writing):
        yield file


@contextmanager
def _held(file: io.FileIO, path: Path, writing: bool) -> Iterator[None]:
    if sys.platform != "win32":
        import fcntl

        mode = fcntl.LOCK_EX if writing else fcntl.LOCK_SH

        def take(at_once: bool) -> bool:
            with suppress(BlockingIOError):
                fcntl.flock(file, mode | fcntl.LOCK_NB if at_once else mode)
                return True
            return False

        _wait_for(path, take)
    yield


@contextmanager
def _held_on_windows(path: Path, writing: bool) -> Iterator[None]:
    """The lock is a file beside. A reader makes none, and needs none: it leaves out a command that is not finished."""
    if not writing:
        yield
        return
    from filelock import FileLock, Timeout

    lock = FileLock(_lock_file(path))

    def take(at_once: bool) -> bool:
        with suppress(Timeout):
            return bool(lock.acquire(timeout=0 if at_once else -1))
        if not _lock_file(path).exists():  # filelock takes a folder that it cannot write to for a lock that is held.
            require_writable(path)
        return False

    _wait_for(path, take)
    try:
        yield
    finally:
        lock.release()


def _lock_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.lock")


def may_be_in_use(path: Path) -> bool:
    """Whether an unfinished line that a reader sees may be one that is being written now."""
    return sys.platform == "win32" and _lock_file(path).exists()


def _wait_for(path: Path, take: Callable[[bool], bool]) -> None:
    try:
        until = time.monotonic() + PATIENCE
        while not take(True):
            if time.monotonic() > until:
                doing(Message("progress.waiting_for_file", "Waiting for {file}", file=path))
                message = Message(
                    "session.waiting_for_lock",
                    "waiting for another program, which has locked {file} to read or write it",
                    file=path,
                )
                warnings.warn(message, HenwrightWarning, stacklevel=2)
                take(False)
                return
            time.sleep(PAUSE)
    except OSError as error:
        raise SessionError(
            Message(
                "session.cannot_be_locked",
                "{file}: cannot be locked against other programs: {reason}",
                file=path,
                reason=_reason(error),
            )
        ) from None


def _write(file: io.FileIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(file.fileno(), rest) :]
    os.fsync(file.fileno())


def append(file: io.FileIO, path: Path, at: int, data: bytes, torn: bytes, *, several: bool) -> None:
    """Write `data` at `at` and wait for the disk. A `torn` tail there is first copied to a file beside.

    `several` records are written with a mark for their first byte, which is put right once all are on the disk.
    """
    try:
        if torn:
            with io.FileIO(torn_file(path), "a") as aside:
                _write(aside, torn + b"\n")
        file.truncate(at)
        file.seek(at)
        _write(file, data.replace(b"{", UNFINISHED, 1) if several else data)
        if several:
            file.seek(at + data.index(b"{"))
            _write(file, b"{")
    except BaseException as error:
        with suppress(OSError):
            file.truncate(at)
            file.seek(at)
            _write(file, torn)
        if isinstance(error, OSError):
            raise SessionError(
                Message(
                    "session.step_not_saved",
                    "{file}: the step was not saved: {reason}. The file is unchanged",
                    file=path,
                    reason=_reason(error),
                )
            ) from None
        raise


def torn_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.torn")


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise SessionError(
            Message(
                "file.exists_already",
                "{file} exists already, and henwright will not overwrite it",
                remedy="Choose another name",
                file=path,
            )
        )


def require_creatable(path: Path) -> None:
    """For a command to find out before its work, and not after."""
    refuse_existing(path)
    require_writable(path)


def require_writable(path: Path) -> None:
    draft = draft_beside(path)
    try:
        with suppress(FileNotFoundError):
            path.lstat()
        draft.touch(exist_ok=False)
        draft.unlink()
    except (OSError, ValueError) as error:
        reason = "there is no such folder" if isinstance(error, FileNotFoundError) else _reason(error)
        raise _not_writable(path, reason) from None


def draft_beside(path: Path) -> Path:
    return path.parent / f".henwright-{os.urandom(6).hex()}.tmp"


def create(path: Path, data: bytes) -> None:
    """Make the file whole or not at all, and never over another."""
    refuse_existing(path)
    draft = draft_beside(path)
    try:
        with io.FileIO(draft, "x") as file:
            _write(file, data)
        try:
            os.link(draft, path)
        except FileExistsError:
            raise
        except OSError:
            # This file system has no hard links: claim the name, then move the draft onto the claim.
            path.touch(exist_ok=False)
            draft.replace(path)
    except (OSError, ValueError) as error:
        if isinstance(error, FileExistsError):
            refuse_existing(path)
        raise _not_writable(path, _reason(error)) from None
    finally:
        with suppress(OSError, ValueError):
            draft.unlink()
    with suppress(OSError):  # Not every system can sync a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
