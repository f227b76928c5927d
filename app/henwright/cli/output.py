"""Printing: results to standard output, warnings and errors to standard error."""

import codecs
import errno
import io
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from henwright.cli.ticker import ticker
from henwright.views.display import Display
from henwright.views.plain import block_text, paragraph, printable
from henwright_core.basics.messages import code_of
from henwright_core.basics.tables import Table
from henwright_sessions.log.storage import WAITING

_SPELLED = {
    "─": "-",
    "→": "->",
    "←": "<-",
    "Δ": "d",
    "°": "deg",
    "²": "2",
    "×": "x",
    "−": "-",
    "≈": "~",
    "€": "EUR",
    "≤": "<=",
    "≥": ">=",
    "Σ": "sum ",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_SPELLED.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


class _Closed(io.TextIOBase):
    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "it is closed")


class NotShown(Exception):
    """Standard output would not take the result. `cause` is None where its reader has only gone, as `head` does."""

    def __init__(self, cause: str | None) -> None:
        self.cause = cause


class _Remarks:
    """Warnings, notes and errors. They wait until the problem has been read, so as to be shown in its units."""

    def __init__(self) -> None:
        self.display = Display()
        self.waiting: list[tuple[str, str]] | None = None

    def add(self, kind: str, message: str) -> None:
        if self.waiting is not None and code_of(message) != WAITING:
            self.waiting.append((kind, message))
        else:
            lines = self.display.sentence(message).split("\n  ")
            tell(f"{kind}: " + "\n  ".join(map(printable, lines)) + "\n")

    def release(self) -> None:
        waiting, self.waiting = self.waiting, None
        for kind, message in waiting or ():
            self.add(kind, message)


_remarks = _Remarks()


@contextmanager
def awaiting_units() -> Iterator[None]:
    """Round a command. Its remarks are shown once it calls `use`, prints a result, or ends."""
    use(Display())
    _remarks.waiting = []
    try:
        yield
    finally:
        _remarks.release()


def use(display: Display) -> None:
    """From now on, remarks and progress are shown by this display."""
    _remarks.display = ticker.display = display
    _remarks.release()


def write(text: str) -> None:
    """To standard output. The text is finished: it holds no message."""
    _remarks.release()
    ticker.end()
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        _silence(sys.stdout)
        raise NotShown(None if isinstance(error, BrokenPipeError) else (error.strerror or "").lower()) from None


def tell(text: str) -> None:
    """To standard error, if it can be written."""
    ticker.clear()
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        _silence(sys.stderr)


def _silence(stream: TextIO) -> None:
    """What is in its buffer would fail again as the program ends."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def prepare_streams() -> None:
    """Where the terminal or a pipe cannot take a character, spell it out rather than fail."""
    codecs.register_error("henwright", _spell)
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:
            setattr(sys, name, _Closed())
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="henwright")


def _columns() -> int:
    return max(60, min(110, shutil.get_terminal_size((100, 24)).columns))


def show(blocks: Iterable[Table | str], display: Display | None = None) -> None:
    shown = map((display or _remarks.display).block, blocks)
    write("\n\n".join(block_text(block, _columns()) for block in shown) + "\n")


def show_lines(lines: Iterable[str], display: Display | None = None) -> None:
    shown = map((display or _remarks.display).sentence, lines)
    write("".join(paragraph(line, _columns()) + "\n" for line in shown))


def show_json(data: dict[str, Any]) -> None:
    write(json.dumps(data, indent=2 if sys.stdout.isatty() else None, allow_nan=False) + "\n")


def warn(message: str) -> None:
    _remarks.add("warning", message)


def note(message: str) -> None:
    _remarks.add("note", message)


def fail(message: str) -> None:
    _remarks.add("error", message)
