"""Tables as a workbook: numbers are numbers, and text is never a formula or a link."""

import io
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import xlsxwriter

from henwright.views.plain import cell_text, printable, width
from henwright_core.basics.tables import Percent, Table

LONGEST = 32_767
"""UTF-16 units in a cell. Longer text goes on in the cells after the end of its row."""
GOES_ON = " [goes on at the end of the row]"


def workbook_of(sheets: Mapping[str, Sequence[Table | str]], mark: str = "") -> bytes:
    """`mark` goes in the file's properties."""
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"comments": mark})
    styles = {
        "title": book.add_format({"bold": True, "font_size": 12}),
        "heading": book.add_format(
            {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "text_wrap": True, "valign": "top"}
        ),
        "percent": book.add_format({"num_format": "0.00%"}),
    }
    for name, blocks in sheets.items():
        sheet, row, widths = book.add_worksheet(name), 0, dict[int, int]()
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for block in blocks:
            if isinstance(block, Table):
                row = _write_table(sheet, row, block, styles, widths)
            for line in block.notes if isinstance(block, Table) else [block]:
                _write_text(sheet, row, 0, line, count(1))
                row += 1
            row += isinstance(block, Table)
        for column, wide in widths.items():
            sheet.set_column(column, column, min(60, wide + 2))
    book.close()
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, spare: Iterator[int], style: Any = None) -> None:
    text = printable(text)
    while len(text.encode("utf-16-le")) > 2 * LONGEST:
        first = text.encode("utf-16-le")[: 2 * (LONGEST - len(GOES_ON))].decode("utf-16-le", "ignore")
        sheet.write_string(row, column, first + GOES_ON, style)
        text, column = text[len(first) :], next(spare)
    sheet.write_string(row, column, text, style)


def _write_table(sheet: Any, row: int, table: Table, styles: Mapping[str, Any], widths: dict[int, int]) -> int:
    _write_text(sheet, row, 0, table.title, count(1), styles["title"])
    spare = count(len(table.headings))
    for column, heading in enumerate(table.headings):
        _write_text(sheet, row + 1, column, heading, spare, styles["heading"])
        widths[column] = max(widths.get(column, 11), min(18, width(heading)))
    for at, cells in enumerate(table.rows, start=row + 2):
        spare = count(len(cells))
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(sheet, at, column, cell, spare)
            elif isinstance(cell, Percent):
                sheet.write_number(at, column, cell / 100, styles["percent"])
            elif cell is not None:
                sheet.write_number(at, column, cell)
            widths[column] = max(widths.get(column, 11), width(cell_text(cell)))
    return row + 2 + len(table.rows)
