"""Printing: results to standard output, warnings and errors to standard error."""

import codecs
import errno
import io
import json
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TextIO

from henwright.cli.ticker import ticker
from henwright.views.display import Display
from henwright.views.plain import block_text, paragraph, printable
from henwright_core.basics.tables import Table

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


def write(text: str) -> None:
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
    shown = map((display or Display()).block, blocks)
    write("\n\n".join(block_text(block, _columns()) for block in shown) + "\n")


def show_lines(lines: Iterable[str]) -> None:
    write("".join(paragraph(line, _columns()) + "\n" for line in lines))


def show_json(data: dict[str, Any]) -> None:
    write(json.dumps(data, indent=2 if sys.stdout.isatty() else None, allow_nan=False) + "\n")


def warn(message: str) -> None:
    tell(f"warning: {printable(message)}\n")


def note(message: str) -> None:
    tell(f"note: {printable(message)}\n")


def fail(message: str) -> None:
    tell("error: " + "\n  ".join(map(printable, message.split("\n  "))) + "\n")
