"""Printing: results to standard output, warnings and errors to standard error."""

import codecs
import io
import json
import shutil
import sys
from collections.abc import Iterable
from typing import Any

from henwright.views.display import Display
from henwright.views.plain import block_text, printable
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
    "≤": "<=",
    "≥": ">=",
    "Σ": "sum ",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_SPELLED.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def prepare_streams() -> None:
    """Where the terminal or a pipe cannot take a character, spell it out rather than fail."""
    codecs.register_error("henwright", _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="henwright")


def show(blocks: Iterable[Table | str], display: Display | None = None) -> None:
    blocks = (display.table(block) if display and isinstance(block, Table) else block for block in blocks)
    columns = max(60, min(110, shutil.get_terminal_size((100, 24)).columns))
    print("\n\n".join(block_text(block, columns) for block in blocks))


def show_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2 if sys.stdout.isatty() else None, allow_nan=False))


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def fail(message: str) -> None:
    print("error: " + "\n  ".join(map(printable, message.split("\n  "))), file=sys.stderr)
