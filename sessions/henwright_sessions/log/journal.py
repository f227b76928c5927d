"""A session's records in order, in memory and kept in step with their file."""

import codecs
import io
import json
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from henwright_core.basics.activity import doing
from henwright_core.basics.errors import HenwrightError, HenwrightWarning, SessionError
from henwright_core.basics.messages import Message
from henwright_core.problem.problem import Problem
from henwright_sessions.log import storage
from henwright_sessions.log.history import Cursor, advance
from henwright_sessions.log.records import NewerFormat, Record, unseal

_LINE_ENDS = b"\n", b"\r"
_SEALED = re.compile(rb'"hash": ?"|[0-9a-f]{64}"\}\s*$')


class Damaged(SessionError):
    """A line of the file cannot be trusted. The journal holds every record before it, which leave this `problem`."""

    def __init__(self, path: Path, line: int, step: int, cause: Message, problem: Problem | None = None) -> None:
        place: dict[str, Any] = {"file": path, "line": line, "cause": cause}
        if step:
            message = Message(
                "session.damaged",
                "{file}, line {line}: {cause}. Steps 0 to {last} are intact",
                remedy="To copy those steps to a new file, run {recover:command} with this file and a new name",
                last=step - 1,
                **place,
            )
        else:
            message = Message(
                "session.not_a_session",
                "{file}, line {line}: {cause}. This is not a session file, or its first line is damaged",
                **place,
            )
        super().__init__(message)
        self.line, self.step, self.cause, self.problem = line, step, cause, problem


class Journal:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.records: list[Record] = []
        self.cursors: list[Cursor] = []
        self.torn = b""
        """A last line or command that was never finished, so never acknowledged."""
        self._file: io.FileIO | None = None
        self._end = 0
        self._last = b""
        """The bytes just before `_end`, by which a change to the file under us is noticed."""
        self._lines = 0

    @property
    def head(self) -> Record | None:
        return self.records[-1] if self.records else None

    @property
    def problem(self) -> Problem | None:
        return self.cursors[-1].node.network.problem if self.cursors else None

    def read(self, *, to_write: bool = False) -> None:
        """Take in whatever has been added to the file. `to_write` makes sure that it can be added to."""
        if self.path is not None:
            with storage.locked(self.path, writing=to_write) as file:
                self._catch_up(self.path, file)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the file from reading its latest record until the next is on disk."""
        if self.path is None:
            yield
            return
        with storage.locked(self.path, writing=True) as self._file:
            try:
                self._catch_up(self.path, self._file)
                yield
            finally:
                self._file = None

    def add(self, records: Sequence[Record], cursors: Sequence[Cursor]) -> None:
        if self.path is not None and self._file is not None and records:
            ending = b"\r\n" if self._last.endswith(b"\r\n") else b"\n"
            missing_end = b"" if self._last.endswith(_LINE_ENDS) else ending
            data = missing_end + b"".join(record.line + ending for record in records)
            storage.append(self._file, self.path, self._end, data, self.torn, several=len(records) > 1)
            self._end, self._last = self._end + len(data), records[-1].line + ending
            self._lines, self.torn = self._lines + len(records), b""
        self.records += records
        self.cursors += cursors

    def save_as(self, path: Path) -> None:
        """Write every record to a new file, and carry on there."""
        data = b"".join(record.line + b"\n" for record in self.records)
        storage.create(path, data)
        self.path, self.torn = path, b""
        self._end, self._last, self._lines = len(data), self.records[-1].line + b"\n", len(self.records)

    def _catch_up(self, path: Path, file: io.FileIO) -> None:
        file.seek(self._end - len(self._last))
        data = file.readall()
        if not data.startswith(self._last):
            self._read_again(path, file)
            return
        if not self._end and data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise SessionError(
                Message(
                    "session.wrong_encoding",
                    "{file}: the file has been saved with the text encoding UTF-16",
                    remedy="Open it in a text editor, and save it again as UTF-8",
                    file=path,
                )
            )
        lines, torn = data[len(self._last) :].splitlines(keepends=True), b""
        while lines and not lines[-1].strip():
            torn = lines.pop() + torn
        for count, line in enumerate(lines, start=1):
            text = (line if self._end else line.removeprefix(codecs.BOM_UTF8)).strip()
            if text:
                doing(
                    Message(
                        "progress.reading_session",
                        "Reading line {line} of {file}",
                        line=self._lines + 1,
                        file=path.name,
                    )
                )
                if self.records and (text.startswith(storage.UNFINISHED) or (count == len(lines) and _is_torn(line))):
                    self._set_aside(path, b"".join(lines[count - 1 :]) + torn)
                    return
                self._take(path, text)
            if text or not self._last or self._last.endswith(_LINE_ENDS):  # Otherwise it ends a line that is counted.
                self._lines += 1
            self._end, self._last = self._end + len(line), line if text else self._last + line
        self.torn = b""
        if not self.records:
            raise Damaged(path, 1, 0, Message("session.empty", "the file is empty"))

    def _take(self, path: Path, text: bytes) -> None:
        try:
            record = unseal(text, self.head, self.cursors[-1].node.network if self.cursors else None)
            cursor = advance(self.cursors, record.event)
        except NewerFormat as error:
            placed = error.message.within("{file}, line {line}: {message}", file=path, line=self._lines + 1)
            raise NewerFormat(placed) from None
        except HenwrightError as error:
            raise Damaged(path, self._lines + 1, len(self.records), error.message, self.problem) from None
        self.records.append(record)
        self.cursors.append(cursor)

    def _set_aside(self, path: Path, torn: bytes) -> None:
        if torn != self.torn and (self._file is not None or not storage.may_be_in_use(path)):
            message = Message(
                "session.unfinished_write",
                "{file}, line {line}: the last {what} was interrupted while it was being saved, and is ignored. "
                "The session is at step {step}. The next step will move the unfinished text to {fragment}",
                file=path,
                line=self._lines + 1,
                what="command" if torn.startswith(storage.UNFINISHED) else "step",
                step=len(self.records) - 1,
                fragment=storage.torn_file(path),
            )
            warnings.warn(message, HenwrightWarning, stacklevel=2)
        self.torn = torn

    def _read_again(self, path: Path, file: io.FileIO) -> None:
        """The file was rewritten. That is harmless if, as after a change of line ends, it still holds our steps."""
        fresh = Journal(path)
        fresh._catch_up(path, file)
        known = len(self.records)
        if len(fresh.records) < known or fresh.records[known - 1].hash != self.records[-1].hash:
            raise SessionError(
                Message(
                    "session.rewritten",
                    "{file} has been rewritten since it was opened, and step {step} is now different or missing",
                    remedy="Open the session again",
                    file=path,
                    step=known - 1,
                )
            )
        for record in fresh.records[known:]:
            self.cursors.append(advance(self.cursors, record.event))
            self.records.append(record)
        self._end, self._last, self._lines, self.torn = fresh._end, fresh._last, fresh._lines, fresh.torn


def _is_torn(line: bytes) -> bool:
    """Whether a last line is the start of a record whose writer died, rather than a whole one, damaged."""
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        if not line.endswith(_LINE_ENDS):
            return re.search(rb'"hash": ?"[0-9a-f]{64}"\}', line) is None
        return _SEALED.search(line) is None
    return False
