"""A workbook's sheets with their marks put back."""

import io
import struct
import zlib
from collections.abc import Mapping
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from henwright.reading.cells.sheets import Percentage, Sheet
from henwright.reading.cells.workbooks import sheets_of
from henwright.reading.marks import ods, xls, xlsb, xlsx
from henwright.reading.marks.sheet_marks import Marks
from henwright.reading.marks.xml_parts import linked_part, part_named

MARGIN = 4
"""Marks count so many rows and columns beyond the last value. Further out, no heading or label could be theirs."""
_DAMAGE = BadZipFile, ExpatError, LookupError, ValueError, EOFError, RuntimeError, struct.error, zlib.error


def workbook_sheets(data: bytes) -> list[Sheet]:
    """An error or a percentage becomes the text that a CSV file would have for it."""
    sheets = sheets_of(data)
    sizes = {s.name: (len(s.rows) + MARGIN, max(map(len, s.rows), default=0) + MARGIN) for s in sheets}
    try:
        found = _marks_of(data, sizes)
    except _DAMAGE:
        found = {}
    return [
        _marked(sheet, found[sheet.name], *sizes[sheet.name]) if sheet.name in found else sheet._replace(unmarked=True)
        for sheet in sheets
    ]


def _marks_of(data: bytes, sizes: Mapping[str, tuple[int, int]]) -> dict[str, Marks]:
    if not data.startswith(b"PK"):
        return xls.marks_of(data)
    with ZipFile(io.BytesIO(data)) as book:
        main_part = linked_part(book, "", "officeDocument") or part_named(book, "xl/workbook.xml")
        if main_part is None:
            return ods.marks_of(book, sizes)
        return xlsb.marks_of(book, main_part) if main_part.endswith(".bin") else xlsx.marks_of(book, main_part)


def _marked(sheet: Sheet, marks: Marks, height: int, width: int) -> Sheet:
    rows = [list(row) for row in sheet.rows]
    pending = [(*cell, text) for cell, text in marks.errors.items()]
    for row, column in marks.percentages:
        if isinstance(value := sheet.cell(row, column), float) and (row, column) not in marks.errors:
            pending.append((row, column, Percentage(f"{100 * value:.15g}%")))
    while pending:
        row, column, text = pending.pop()
        if 0 <= row < height and 0 <= column < width:
            rows.extend([] for _ in range(len(rows), row + 1))
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        if (row + 1, column) in sheet.merged:
            pending.append((row + 1, column, text))
    return sheet._replace(
        rows=rows, hidden_rows=_within(marks.hidden_rows, height), hidden_columns=_within(marks.hidden_columns, width)
    )


def _within(spans: list[range], count: int) -> list[int]:
    return sorted({index for span in spans for index in range(max(0, span.start), min(span.stop, count))})
