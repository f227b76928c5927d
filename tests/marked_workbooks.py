"""One sheet with errors, percentages, times and hidden rows and columns, written as each kind of workbook."""

import struct
import zipfile
from typing import NamedTuple

import xlsxwriter
import xlwt

from table_files import record, wide

CODES = {"#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#N/A": 42}


class Error(NamedTuple):
    text: str


class Percent(NamedTuple):
    """`value` is the fraction that is saved."""

    value: float


class Time(NamedTuple):
    hours: float


def cells_of(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def xlsx(path, rows, hidden_rows=(), hidden_columns=()):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Data")
        percent, time = (book.add_format({"num_format": code}) for code in ("0.0%", "h:mm"))
        for row, column, cell in cells_of(rows):
            if isinstance(cell, Error):
                sheet.write_formula(row, column, "=Z99", None, cell.text)
            elif isinstance(cell, Percent):
                sheet.write(row, column, cell.value, percent)
            elif isinstance(cell, Time):
                sheet.write(row, column, cell.hours / 24, time)
            else:
                sheet.write(row, column, cell)
        for row in hidden_rows:
            sheet.set_row(row, options={"hidden": True})
        for column in hidden_columns:
            sheet.set_column(column, column, options={"hidden": True})


def xls(path, rows, hidden_rows=(), hidden_columns=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, column, cell in cells_of(rows):
        if isinstance(cell, Error):
            sheet.row(row).set_cell_error(column, CODES[cell.text])
        elif isinstance(cell, Percent):
            sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str="0.0%"))
        elif isinstance(cell, Time):
            sheet.write(row, column, cell.hours / 24, xlwt.easyxf(num_format_str="h:mm"))
        else:
            sheet.write(row, column, cell)
    for row in hidden_rows:
        sheet.row(row).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(path)


def ods(path, rows, hidden_rows=(), hidden_columns=()):
    """As LibreOffice saves it, with an empty row repeated to the end of the sheet."""

    def written(cell):
        kind, text = f'"float" office:value="{cell}"', ""
        if cell is None:
            return "<table:table-cell/>"
        if isinstance(cell, Error):
            kind, text = '"string" office:string-value="" calcext:value-type="error"', cell.text
        elif isinstance(cell, Percent):
            kind = f'"percentage" office:value="{cell.value}"'
        elif isinstance(cell, Time):
            kind = '"time" office:time-value="PT{:02}H{:02}M00S"'.format(*divmod(round(60 * cell.hours), 60))
        elif isinstance(cell, str):
            kind, text = '"string"', cell
        return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"

    def visibility(is_hidden):
        return ' table:visibility="collapse"' if is_hidden else ""

    body = "".join(f"<table:table-column{visibility(n in hidden_columns)}/>" for n in range(20))
    for n, row in enumerate(rows):
        body += f"<table:table-row{visibility(n in hidden_rows)}>{''.join(map(written, row or [None]))}"
        body += "</table:table-row>"
    body += f'<table:table-row{visibility(True)} table:number-rows-repeated="1000000">{written(None)}</table:table-row>'
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="Data">{body}</table:table></office:document-content>',
        )


def xlsb(path, rows, hidden_rows=(), hidden_columns=()):
    """By [MS-XLSB]. The cell styles are general, a percentage and a time."""

    def written(column, cell):
        if isinstance(cell, Error):
            return record(3, struct.pack("<IIB", column, 0, CODES[cell.text]))
        if isinstance(cell, str):
            return record(6, struct.pack("<II", column, 0) + wide(cell))
        style, value = (1, cell.value) if isinstance(cell, Percent) else (0, cell)
        style, value = (2, cell.hours / 24) if isinstance(cell, Time) else (style, value)
        return record(5, struct.pack("<IId", column, style, value))

    def links(*targets):
        start = 'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships'
        found = (f'<Relationship Id="{kind}" {start}/{kind}" Target="{target}"/>' for kind, target in targets)
        return f"<Relationships>{''.join(found)}</Relationships>"

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows), 0, 20))
    sheet += b"".join(record(60, struct.pack("<4IH", n, n, 2000, 0, 1)) for n in hidden_columns) + record(145)
    for n, row in enumerate(rows):
        sheet += record(0, struct.pack("<IIHHBI", n, 0, 300, 0x1000 if n in hidden_rows else 0, 0, 0))
        sheet += b"".join(written(column, cell) for column, cell in enumerate(row) if cell is not None)
    styles = record(617, struct.pack("<I", 3)) + b"".join(record(47, struct.pack("<HH12x", 0, n)) for n in (0, 10, 20))
    listed = record(156, struct.pack("<II", 0, 1) + wide("worksheet") + wide("Data"))
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("_rels/.rels", links(("officeDocument", "xl/workbook.bin")))
        book.writestr(
            "xl/_rels/workbook.bin.rels", links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin"))
        )
        book.writestr("xl/workbook.bin", record(131) + record(143) + listed + record(144) + record(157) + record(132))
        book.writestr("xl/styles.bin", styles + record(618))
        book.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))


def as_text(rows):
    """The rows as a spreadsheet program would save or copy them."""

    def shown(cell):
        if isinstance(cell, Percent):
            return f"{100 * cell.value:g}%"
        if isinstance(cell, Time):
            return "{}:{:02}".format(*divmod(round(60 * cell.hours), 60))
        return cell.text if isinstance(cell, Error) else "" if cell is None else str(cell)

    return "".join("\t".join(map(shown, row)) + "\n" for row in rows)


def tsv(path, rows):
    path.write_text(as_text(rows), "utf-8")


WORKBOOKS = xlsx, xls, ods, xlsb
