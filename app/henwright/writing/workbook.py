"""Tables as a workbook: numbers are numbers, and text is never a formula or a link."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from typing import Any

import xlsxwriter

from henwright.drawing.scene import TONES
from henwright.views.figures.precision import Written, needed_places, usual_places
from henwright.views.plain import cell_text, printable, width
from henwright_core.basics.plots import Plot
from henwright_core.basics.tables import Percent, Table

LONGEST = 32_767
"""UTF-16 units in a cell. Longer text goes on in the cells after the end of its row."""
POINTS, MOST_SERIES, A4 = "Curve points", 200, 9
WIDEST, LINE = 60, 15
GOES_ON = " [continued at the end of the row]"


class _Styles:
    def __init__(self, book: Any) -> None:
        self.title = book.add_format({"bold": True, "font_size": 12})
        heading = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "text_wrap": True, "valign": "top"}
        self.headings = book.add_format(heading), book.add_format(heading | {"align": "right"})
        self.wrapped = book.add_format({"text_wrap": True})
        self.percent = book.add_format({"num_format": "0.00%"})
        self.number = cache(lambda places: book.add_format({"num_format": _pattern(places)}))


def _pattern(places: int) -> str:
    return "#,##0" + (f".{'0' * places}" if places else "")


def workbook_of(
    sheets: Mapping[str, Sequence[Table | str]],
    about: Mapping[str, str] | None = None,
    plots: Sequence[Plot] = (),
    tops: Mapping[str, float] | None = None,
) -> bytes:
    """`about` goes in the file's properties. The plots become charts on the second sheet, of points on the last.

    `tops` has the highest y to show, for any plot by its name.
    """
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({key: printable(text)[:250] for key, text in (about or {}).items()})
    styles, charts = _Styles(book), None
    for name, blocks in sheets.items():
        _write_sheet(_sheet(book, name), blocks, styles)
        charts = charts or (_sheet(book, "Curves") if plots else None)
    if charts:
        _write_plots(book, charts, _sheet(book, POINTS), plots, tops or {}, styles)
    book.close()
    return buffer.getvalue()


def _sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)
    return sheet


def _write_sheet(sheet: Any, blocks: Sequence[Table | str], styles: _Styles) -> None:
    """Headings are frozen where there is one table, and the first column where there are more."""
    row, widths = 0, dict[int, int]()
    tables = [block for block in blocks if isinstance(block, Table)]
    if len(tables) > 1 and all(table.headings for table in tables) and blocks[0] is tables[0]:
        sheet.freeze_panes(0, 1)
    for block in blocks:
        if isinstance(block, Table):
            if len(tables) == 1:
                sheet.freeze_panes(row + 2, 1)
                sheet.repeat_rows(row + 1)
            row = _write_table(sheet, row, block, styles, widths)
        for line in block.notes if isinstance(block, Table) else [block]:
            _write_text(sheet, row, 0, line, count(1))
            row += 1
        row += isinstance(block, Table)
    for column, wide in widths.items():
        sheet.set_column(column, column, min(WIDEST, wide) + 2)


def _write_plots(
    book: Any, charts: Any, points: Any, plots: Sequence[Plot], tops: Mapping[str, float], styles: _Styles
) -> None:
    points.freeze_panes(3, 0)
    points.set_row(2, 2 * LINE)
    column = 0
    for n, plot in enumerate(plots):
        chart = book.add_chart({"type": "scatter", "subtype": "straight"})
        lines = [line for line in plot.lines if line.points]
        for line in lines[:MOST_SERIES]:
            for row, text in enumerate((plot.title, line.label)):
                _write_text(points, row, column, text[:250], count(), styles.title if row else None)
            across, up = zip(*line.points, strict=True)
            for at, heading, values in (column, plot.x, across), (column + 1, plot.y, up):
                _write_text(points, 2, at, heading[:250], count(), styles.headings[True])
                style = styles.number(needed_places(values, min(usual_places([max(map(abs, values))]) + 1, 6)))
                points.write_column(3, at, values, style)
            colour, last = TONES[line.tone], 2 + len(line.points)
            dot = {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
            series = {key: [POINTS, 3, at, last, at] for at, key in enumerate(("categories", "values"), column)}
            series_style = {"line": {"color": colour, "width": 3 if line.thick else 1.75}}
            marker = {"marker": dot if line.tone == "purple" and last < 5 else {"type": "none"}}
            chart.add_series({"name": [POINTS, 1, column], **series, **series_style, **marker})
            column += 2
        if not lines:
            continue
        # A name that is given as a cell can never be taken for a formula.
        first = column - 2 * len(lines[:MOST_SERIES])
        axis = {"major_gridlines": {"visible": True, "line": {"color": "#E6E9EE"}}}
        for setter, at, which in (chart.set_x_axis, first, 0), (chart.set_y_axis, first + 1, 1):
            is_large = max(abs(point[which]) for line in lines for point in line.points) >= 20
            labels = {"num_format": "#,##0" if is_large else "General", "label_position": "low"}
            setter({"name": [POINTS, 2, at], **axis, **labels, "max": tops.get(plot.name) if which else None})
        chart.set_title({"name": [POINTS, 0, first], "name_font": {"size": 12}})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 620, "height": 420})
        charts.insert_chart(22 * (n // 2), 10 * (n % 2), chart)
    points.set_column(0, max(column, 1), 16)


def _write_text(sheet: Any, row: int, column: int, text: str, spare: Iterator[int], style: Any = None) -> None:
    text = printable(text)
    while len(text.encode("utf-16-le")) > 2 * LONGEST:
        first = text.encode("utf-16-le")[: 2 * (LONGEST - len(GOES_ON))].decode("utf-16-le", "ignore")
        sheet.write_string(row, column, first + GOES_ON, style)
        text, column = text[len(first) :], next(spare)
    _write_string(sheet, row, column, text, style)


def _write_string(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """All but the latest XlsxWriter take text between <r> and </r> for their own XML, and write it unescaped.

    Given in pieces, it is escaped. A piece also ends at each underscore, or "_x0041_" would be escaped twice.
    """
    if text.startswith("<r>") and text.endswith("</r>"):
        pieces = ["<", *re.split("(?<=_)", text[1:-1]), ">"]
        sheet.write_rich_string(row, column, *pieces, *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _write_table(sheet: Any, row: int, table: Table, styles: _Styles, widths: dict[int, int]) -> int:
    _write_text(sheet, row, 0, table.title, count(1), styles.title)
    spare = count(len(table.headings))
    for column, heading in enumerate(table.headings):
        cells = [table_row[column] for table_row in table.rows if column < len(table_row)]
        _write_text(sheet, row + 1, column, heading, spare, styles.headings[any(isinstance(c, float) for c in cells)])
        widths[column] = max(widths.get(column, 11), min(18, width(heading)))
    # Not every spreadsheet makes room for wrapped text by itself.
    sheet.set_row(row + 1, LINE * (1 + any(width(heading) > 18 for heading in table.headings)))
    for at, table_row in enumerate(table.rows, start=row + 2):
        spare = count(len(table_row))
        to_wrap = [cell for cell in table_row if isinstance(cell, str) and WIDEST < len(cell) < 1000]
        if longest := max(map(len, to_wrap), default=0):
            sheet.set_row(at, LINE * (1 + longest // (WIDEST - 4)))
        for column, cell in enumerate(table_row):
            if isinstance(cell, str):
                _write_text(sheet, at, column, cell, spare, styles.wrapped if cell in to_wrap else None)
            elif isinstance(cell, Percent):
                sheet.write_number(at, column, cell / 100, styles.percent)
            elif cell is not None:
                style = styles.number(cell.decimals) if isinstance(cell, Written) else None
                sheet.write_number(at, column, float(cell), style)
            widths[column] = max(widths.get(column, 11), width(cell_text(cell)))
    return row + 1 + bool(table.headings) + len(table.rows)
