"""One small stream table, and ways to write it as each kind of file."""

import struct
import zipfile

import xlsxwriter
from pytest import approx

ROWS = [["H1", 180, 40, 2.5], ["H2", 150, 40, 4], ["C1", 60, 180, 3], ["C2", 30, 130, 2.5]]
HEAD = ["Name", "Ts (°C)", "Tt (°C)", "CP (kW/K)"]
UTILITIES = [["steam", 250, 249, 120], ["water", 15, 25, 10]]
UTILITY_HEAD = ["Utility", "Tin (°C)", "Tout (°C)", "Cost ($/kW-y)"]
OPENPINCH = {
    "streams": [
        {
            "zone": "A",
            "name": "H",
            "t_supply": {"value": 453.15, "unit": "K"},
            "t_target": 40,
            "heat_flow": {"value": 0.35, "units": "MW"},
        },
        {
            "zone": "A",
            "name": "C",
            "dt_cont": 2,
            "segments": [
                {"t_supply": 20, "t_target": 90, "heat_flow": 70},
                {"t_supply": 90, "t_target": 91, "heat_flow": 200},
            ],
        },
        {
            "zone": "A",
            "name": "P",
            "profile": {
                "points": [{"cumulative_heat": 0, "temperature": 80}, {"cumulative_heat": 30, "temperature": 50}]
            },
        },
        {"zone": "A", "name": "off", "t_supply": 50, "t_target": 40, "heat_flow": 1, "active": False},
    ],
    "utilities": [{"name": "LPS", "type": "Both", "t_supply": 140, "t_target": None, "price": 30, "htc": 1}],
    "options": {"THERMAL_DT_CONT": 4, "COSTING_ANNUAL_OP_TIME": 8000},
}


def text(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def write_xlsx(path, sheets, merged=()):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.lstrip("~"))
            for area in merged:
                sheet.merge_range(area, "")
            for count, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(count, column, cell) if cell is not None else None
            sheet.hide() if name.startswith("~") else None


def assert_clean(problem, names=None):
    found = [value for s in problem.streams for value in (s.supply, s.target, s.heat)]
    assert found == approx([value for _, a, b, cp in ROWS for value in (a, b, cp * abs(a - b))], rel=1e-8)
    assert [stream.name for stream in problem.streams] == (names or [row[0] for row in ROWS])


def record(kind, body=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(string):
    return struct.pack("<I", len(string)) + string.encode("utf-16-le")


def xlsb(path):
    """The least workbook of the binary format, [MS-XLSB]: one sheet of strings and reals."""
    cells = b""
    for count, row in enumerate([HEAD, *ROWS]):
        cells += record(0, struct.pack("<I", count) + bytes(13))
        for column, cell in enumerate(row):
            start = struct.pack("<II", column, 0)
            cells += (
                record(6, start + wide(cell)) if isinstance(cell, str) else record(5, start + struct.pack("<d", cell))
            )
    link = '<Relationship Id="{}" Type="http://schemas.openxmlformats.org/'
    link += 'officeDocument/2006/relationships/{}" Target="{}"/>'
    with zipfile.ZipFile(path, "w") as book:
        book.writestr(
            "_rels/.rels", f"<Relationships>{link.format('r0', 'officeDocument', 'xl/workbook.bin')}</Relationships>"
        )
        book.writestr(
            "xl/_rels/workbook.bin.rels",
            f"<Relationships>{link.format('r1', 'worksheet', 'worksheets/sheet1.bin')}</Relationships>",
        )
        sheet = record(156, struct.pack("<II", 0, 1) + wide("r1") + wide("Streams"))
        book.writestr("xl/workbook.bin", record(131) + record(143) + sheet + record(144) + record(157) + record(132))
        size = record(148, struct.pack("<4I", 0, 4, 0, 3))
        book.writestr("xl/worksheets/sheet1.bin", record(129) + size + record(145) + cells + record(146) + record(130))


def xls(path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Streams")
    for count, row in enumerate([HEAD, *ROWS]):
        for column, cell in enumerate(row):
            sheet.write(count, column, cell)
    book.save(path)


def ods(path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in [HEAD, *ROWS])
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="S">{rows}</table:table></office:document-content>',
        )


def xlsx(path):
    write_xlsx(path, {"Streams": [HEAD, *ROWS]})
