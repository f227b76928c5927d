"""Tables as plain text. There is no markup to escape, and control characters are shown, never sent."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from henwright.views.figures.precision import Written, fixed, in_full
from henwright_core.basics.tables import Cell, Percent, Table

_UNSAFE = ("Cc", "Cs", "Zl", "Zp")
_REORDERING = "\ufffe\uffff\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: str) -> str:
    r"""The text with anything that could move a cursor, or break a file, spelled out.

    >>> print(printable("a\x1b[31m\nb 冷"))
    a\x1b[31m\nb 冷
    """
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSAFE or c in _REORDERING else c for c in text)


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(c) in ("Mn", "Me", "Cf") else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def cell_text(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return printable(cell or "")
    if isinstance(cell, Percent):
        return f"{fixed(cell, 2)}%"
    return cell.text if isinstance(cell, Written) else in_full(cell)


def column_texts(cells: Sequence[Cell], point: str = "\u2008", digit: str = "\u2007") -> list[str]:
    """Where rows have their own decimals, the points are brought into line with spaces as wide as what they lack."""
    most = max((cell.decimals for cell in cells if isinstance(cell, Written)), default=0)
    return [
        cell.text + (point if most > cell.decimals == 0 else "") + digit * (most - cell.decimals)
        if isinstance(cell, Written)
        else cell_text(cell)
        for cell in cells
    ]


def used_columns(table: Table) -> list[tuple[str, Sequence[Cell], bool]]:
    """Each column that holds anything: its heading, its cells, and whether it holds numbers."""
    columns = zip(table.headings, zip(*table.rows, strict=False), strict=False)
    return [
        (heading, cells, any(isinstance(cell, int | float) for cell in cells))
        for heading, cells in columns
        if any(cell is not None for cell in cells)
    ]


class Unitless(str):
    """A heading that has no unit, even if it ends in brackets, as the name "Steam (kW)" does."""


def _heading_lines(heading: str) -> tuple[str, str]:
    name, bracket, unit = (text := printable(heading)).rpartition(" (")
    return (name, unit[:-1]) if bracket and unit.endswith(")") and not isinstance(heading, Unitless) else (text, "")


def table_text(table: Table, columns_wide: int = 100) -> str:
    columns = []
    used = used_columns(table)
    with_units = any(_heading_lines(heading)[1] for heading, _, _ in used) and not table.units_in_rows
    for heading, cells, numeric in used:
        name, unit = _heading_lines(heading)
        head = [name, unit] if with_units else [unit or name]
        texts = [*head, "", *column_texts(cells, " ", " ")]
        size = max(map(width, texts))
        texts[len(head)] = "─" * size
        columns.append([" " * (size - width(t)) + t if numeric else t + " " * (size - width(t)) for t in texts])
    lines = [printable(table.title), *("  ".join(row).rstrip() for row in zip(*columns, strict=True))]
    if table.notes and columns:
        lines.append("")
    lines += [paragraph(note, columns_wide) for note in table.notes]
    return "\n".join(lines)


class Verbatim(str):
    """Lines to show as they are, such as commands to copy. Any of the `lines` may be a message."""

    lines: Sequence[str]

    @classmethod
    def of(cls, lines: Iterable[str]) -> "Verbatim":
        given = list(lines)
        block = cls("\n".join(map(printable, given)))
        block.lines = given
        return block


class Numbered(Verbatim):
    """The same, but each line that starts with a number is wrapped under its own text."""


def _hanging(line: str, columns_wide: int) -> str:
    start = re.match(r" *\d+\. ", line)
    return paragraph(line, columns_wide, start.end()) if start else line


def block_text(block: Table | str, columns_wide: int = 100) -> str:
    if isinstance(block, Table):
        return table_text(block, columns_wide)
    if isinstance(block, Numbered):
        return "\n".join(_hanging(line, columns_wide) for line in block.split("\n"))
    return block if isinstance(block, Verbatim) else paragraph(block, columns_wide)


def paragraph(text: str, columns_wide: int = 100, indent: int = 2) -> str:
    return textwrap.fill(
        printable(text), columns_wide, subsequent_indent=" " * indent, break_on_hyphens=False, break_long_words=False
    )
