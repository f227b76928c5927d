"""Tables as a workbook: numbers are numbers, and text is never a formula or a link."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from henwright.views.plain import cell_text, printable, width
from henwright_core.basics.tables import Percent, Table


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
                sheet.write_string(row, 0, printable(line))
                row += 1
            row += isinstance(block, Table)
        for column, wide in widths.items():
            sheet.set_column(column, column, min(60, wide + 2))
    book.close()
    return buffer.getvalue()


def _write_table(sheet: Any, row: int, table: Table, styles: Mapping[str, Any], widths: dict[int, int]) -> int:
    sheet.write_string(row, 0, printable(table.title), styles["title"])
    for column, heading in enumerate(table.headings):
        sheet.write_string(row + 1, column, printable(heading), styles["heading"])
        widths[column] = max(widths.get(column, 11), min(18, width(heading)))
    for at, cells in enumerate(table.rows, start=row + 2):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(at, column, printable(cell))
            elif isinstance(cell, Percent):
                sheet.write_number(at, column, cell / 100, styles["percent"])
            elif cell is not None:
                sheet.write_number(at, column, cell)
            widths[column] = max(widths.get(column, 11), width(cell_text(cell)))
    return row + 2 + len(table.rows)
