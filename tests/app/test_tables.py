"""Stream tables as engineers keep them. Each says the same as the clean one, or is refused with the way out."""

import json
import random
import warnings
import zipfile

import pytest
import xlsxwriter
from pytest import approx

import henwright as hw
from henwright.reading import locate
from problems import SHARED, example, needs_shared

ROWS = [["H1", 180, 40, 2.5], ["H2", 150, 40, 4], ["C1", 60, 180, 3], ["C2", 30, 130, 2.5]]
HEAD = ["Name", "Ts (°C)", "Tt (°C)", "CP (kW/K)"]
BTU_H = 3412.141633  # in a kW, from NIST SP 811
FILES = json.loads((SHARED / "files" / "expected.json").read_text()) if SHARED.is_dir() else {"absent": None}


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


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, rows or sheets; what was assumed is left in `read.said`."""

    def load(content, name="t.csv", merged=(), **options):
        path = tmp_path / ("t.xlsx" if isinstance(content, dict) else name)
        if isinstance(content, dict):
            write_xlsx(path, content, merged)
        else:
            content = text(content) if isinstance(content, list) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True, action="always") as caught:
            problem = hw.load_problem(path, **{"dtmin": 10, **options})
        load.said = " | ".join(str(warning.message) for warning in caught)
        return problem

    return load


def assert_clean(problem, names=None):
    found = [value for s in problem.streams for value in (s.supply, s.target, s.heat)]
    assert found == approx([value for _, a, b, cp in ROWS for value in (a, b, cp * abs(a - b))], rel=1e-8)
    assert [stream.name for stream in problem.streams] == (names or [row[0] for row in ROWS])


@needs_shared
@pytest.mark.parametrize("name", FILES)
def test_other_peoples_files(cli, name):
    expected = FILES[name]
    dtmin = ["--dtmin", str(expected["dtmin"])] * bool(expected["dtmin"])
    energy = cli(["targets", str(SHARED / "files" / name), "--json", *dtmin]).json["energy"]
    for key in "hot", "cold":
        digits = max(2, len(str(expected[key]).partition(".")[2]))
        assert energy[key] == approx(expected[key], abs=0.51 * 10**-digits)


@needs_shared
def test_the_openhens_file_is_the_fifteen_stream_problem_with_its_utilities_and_costs(read):
    problem, known = read((SHARED / "files" / "openhens-15-stream.csv").read_bytes()), example("bjork-pettersson-15s")
    assert problem.streams == known.streams
    assert [(u.name, u.supply, u.target, u.h, u.price) for u in problem.utilities] == [
        ("HPS", 325, 325, 1, 80),
        ("CW", 25, 40, 2, 10),
    ]
    assert problem.costs == hw.Costs(*[hw.CostLaw(8000, 500, 0.75)] * 3, annual_factor=1)
    assert hw.targets(problem)["cost"].total == approx(hw.targets(known)["cost"].total)


@pytest.mark.parametrize(
    "head",
    [
        "stream,TIN,TOUT,mCp",
        "Tag,Supply temp,Target temp.,FCp",
        "STREAM NAME,T_in,T_out,Heat capacity flow rate",
        "ID,Inlet temperature (Ts) [°C],Outlet temperature (Tt) [°C],m·Cp / kW/K",
        "name,supply_C,target_C,cp_kW_per_K",
        'Name,"Ts, degC","Tt, degC",F (kW K-1)',
        "Name,Tˢ in ºC,Tᵗ in ºC,ṁCp kW/°C",
    ],
)
def test_spellings_and_order(read, head):
    assert_clean(read(head + "\n" + text(ROWS)))
    if '"' not in head:
        assert_clean(read([row[::-1] for row in (head.split(","), *ROWS)]))


@pytest.mark.parametrize(
    ("degree", "temperature", "column", "unit", "size"),
    [
        ("K", lambda t: t + 273.15, "CP", "W/K", 1000),
        ("°C", lambda t: t, "CP", "MW/°C", 1e-3),
        ("°F", lambda t: t * 1.8 + 32, "mCp", "Btu/hr-°F", BTU_H / 1.8),
        ("deg C", lambda t: t, "FCp", "kcal/(h·K)", 3600 / 4.1868),
        ("°C", lambda t: t, "CP", "MJ/h/K", 3.6),
        ("C", lambda t: t, "Q", "MJ/h", 3.6),
        ("F", lambda t: t * 1.8 + 32, "Duty", "MMBtu/h", BTU_H / 1e6),
        ("°C", lambda t: t, "ΔH", "MW", 1e-3),
        ("°C", lambda t: t, "H", "kcal/h", 3600 / 4.1868),
    ],
)
def test_units_in_the_header_or_under_it(read, degree, temperature, column, unit, size):
    def heat(a, b, cp):
        return cp * size * (1 if column.upper().endswith("CP") else abs(a - b))

    rows = [[name, temperature(a), temperature(b), heat(a, b, cp)] for name, a, b, cp in ROWS]
    assert_clean(read([["Name", f"Ts ({degree})", f"Tt [{degree}]", f"{column} ({unit})"], *rows]))
    assert_clean(read([["Name", "Ts", "Tt", column], ["-", degree, degree, f"[{unit}]"], *rows]))
    assert read.said == ""


def test_units_that_are_not_stated_are_assumed_aloud_or_given(read):
    bare = ["Name", "Ts", "Tt", "CP"]
    assert_clean(read([bare, *ROWS]))
    assert "assuming temperature in °C and cp in kW/K" in read.said
    problem = read(
        [bare, *([n, a * 1.8 + 32, b * 1.8 + 32, cp * BTU_H / 1.8] for n, a, b, cp in ROWS)], units=["F", "Btu/h"]
    )
    assert_clean(problem)
    assert (read.said, problem.written_in.temperature) == ("", "F")
    assert_clean(read([bare, *([n, f"{a + 273.15} K", f"{b}°C", f"{cp * 1000} W/K"] for n, a, b, cp in ROWS)]))


def test_mass_flow_with_specific_or_latent_heat(read):
    rows = [[n, a, b, cp * 1.8, 2] for n, a, b, cp in ROWS]
    assert_clean(read([[*HEAD[:3], "Flow (t/h)", "Cp (kJ/kg·K)"], *rows]))
    assert_clean(read([[*HEAD[:3], "mass flow", "cp"], *([n, a, b, cp / 4, 4] for n, a, b, cp in ROWS)]))
    boiling = read([[*HEAD[:3], "m (kg/s)", "Latent heat (kJ/kg)", "Type"], ["B", 100, 100, 0.5, 2257, "cold"]])
    assert boiling.streams[0].heat == 1128.5


def test_cp_or_duty_or_both_with_either_sign(read):
    for sign in 1, -1:
        rows = [
            [n, a, b, cp if n != "H2" else None, sign * cp * (a - b) if n != "C1" else None] for n, a, b, cp in ROWS
        ]
        assert_clean(read([[*HEAD, "Q (kW)"], *rows]))
        assert read([[*HEAD, "Q (kW)"], *rows, ["V", 99, 99, None, sign * 50]]).stream("V").kind == "hot"
    rounded = read([[*HEAD, "Q (kW)"], ["H", 180, 40, 2.1, 297.3]])
    assert rounded.streams[0].heat == 297.3


def test_films_contributions_and_prices(read):
    head = [*HEAD, "U (W/m2K)", "ΔTcont (°F)", "Type", "Price ($/MWh)"]
    problem = read([head, ["H", 180, 40, 2, 500, 9, "hot", None], ["CW", 20, 30, None, 900, 9, "CU", 2]], hours=8000)
    assert (problem.streams[0].h, problem.streams[0].dt_contribution, problem.utilities[0].price) == approx((1, 5, 16))
    assert "h = 2U" in read.said
    us = read([[*HEAD, "HTC (Btu/h ft² °F)"], ["H", 180, 40, 2, 100]])
    assert us.streams[0].h == approx(0.5678263)


def test_a_default_h_gives_an_area_even_with_no_utilities(read):
    assert hw.targets(read([HEAD, ["H", 100, 60, 1], ["C", 40, 70, 1]], h=2))["area"].total > 30 / 30


@pytest.mark.parametrize(
    "setting",
    [
        "DTmin,12",
        "ΔTmin = 12 K",
        "Minimum approach temperature (°C):,,12",
        "dT_min (°F),21.6",
        "Case B: take ∆Tmin of 12 °C",
    ],
)
def test_titles_notes_and_dtmin_above_the_header(read, setting):
    problem = read(f"Plant 7, from 2024 data\n\n{setting}\n" + text([HEAD, *ROWS]), dtmin=None)
    assert_clean(problem)
    assert problem.dtmin == approx(12)


def test_blank_rows_totals_scratch_columns_and_notes_below(read):
    rows = [
        [*HEAD, "Ts*", "check", None],
        [*ROWS[0], 175, "ok", 1],
        [],
        ["Process streams"],
        *([*row, 1, "?", 2] for row in ROWS[1:]),
    ]
    rows += [["Total", None, None, 12], [], ["Hot utility target", 54], ["Checked by the night shift"]]
    assert_clean(read(rows))
    assert [word for word in ("'Ts*'", "totals at row 8", "row 10", "row 11") if word not in read.said] == []


def test_a_table_at_c3_on_a_later_sheet_with_merged_cells(read):
    pad = [None, None]
    rows = [[], [*pad, "Heat recovery study"], [*pad, "Zone", "Stream", "Temperature (K)", None, "CP (kW/K)"]]
    rows += [[*pad, None, None, "In", "Out", None]]
    rows += [
        [*pad, zone, n, a + 273.15, b + 273.15, cp]
        for zone, (n, a, b, cp) in zip(["A", None, "B", None], ROWS, strict=True)
    ]
    sheets, merged = (
        {"Cover": [["Read me"]], "~Old": [HEAD, ROWS[0]], "Data": rows},
        ["C3:C4", "D3:D4", "E3:F3", "G3:G4", "C5:C6", "C7:C8"],
    )
    assert_clean(read(sheets, merged=()))
    assert_clean(read({"Data": rows}, merged=merged))
    assert [stream.name for stream in read({"Data": rows}, merged=merged, zones=["B"]).streams] == ["C1", "C2"]


UTILITIES = [["steam", 250, 249, 120], ["water", 15, 25, 10]]
UTILITY_HEAD = ["Utility", "Tin (°C)", "Tout (°C)", "Cost ($/kW-y)"]


@pytest.mark.parametrize(
    "content",
    [
        [
            [*HEAD, "Price", "Type"],
            *ROWS,
            ["steam", 250, 249, None, 120, "HU"],
            ["water", 15, 25, 0, 10, "Cold utility"],
        ],
        [[*HEAD, "Price"], *ROWS, [], ["Utilities"], *([*u[:3], None, u[3]] for u in UTILITIES)],
        [HEAD, *ROWS, [], UTILITY_HEAD, *UTILITIES],
        [[*HEAD, None, *UTILITY_HEAD], *([*row, None, *u] for row, u in zip(ROWS, [*UTILITIES, [], []], strict=True))],
        {"Utilities": [["Name", *UTILITY_HEAD[1:]], *UTILITIES], "Streams": [HEAD, *ROWS]},
    ],
    ids=["typed", "under a label", "below", "beside", "own sheet"],
)
def test_utilities_wherever_they_stand(read, content):
    problem = read(content)
    assert_clean(problem)
    assert [[u.name, u.supply, u.target, u.price] for u in problem.utilities] == UTILITIES


def test_hot_and_cold_side_by_side_or_on_two_sheets(read):
    assert_clean(read([HEAD * 2, ROWS[0] + ROWS[2], ROWS[1] + ROWS[3]]))
    assert_clean(read({"Hot streams": [HEAD, *ROWS[:2]], "Cold streams": [HEAD, *ROWS[2:]]}))
    cases = {"Summer": [HEAD, *ROWS], "Winter": [HEAD, ROWS[0]]}
    with pytest.raises(hw.HenwrightError, match="'Summer' and 'Winter'; pick one or more with --sheet"):
        read(cases)
    assert_clean(read(cases, sheets=["Summer"]))


def test_missing_and_repeated_names_and_segments(read):
    assert_clean(read([row[1:] for row in (HEAD, *ROWS)]))
    assert_clean(
        read([HEAD, *([name, *row[1:]] for name, row in zip(["feed", "feed", None, 7], ROWS, strict=True))]),
        ["feed", "feed (2)", "C1", "7"],
    )
    (stream,) = read(
        [[*HEAD, "Q (kW)"], ["V", 120, 100, 2, None], ["V", 100, 100, None, 500], ["V", 100, 60, 4, None]]
    ).streams
    assert (len(stream.segments), stream.heat) == (3, 700)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "Kühler 冷却"),
        ("utf-8-sig", "é"),
        ("utf-16", "冷却"),
        ("utf-16-le", "é"),
        ("cp1252", "Kühler"),
        ("cp1251", "Холодильник сырья"),
    ],
)
def test_encodings_and_line_ends(read, encoding, name, ending):
    rows = [HEAD, [name, *ROWS[0][1:]], *ROWS[1:]]
    assert_clean(read(text(rows, "\t").replace("\n", ending).encode(encoding), "t.tsv"), [name, "H2", "C1", "C2"])
    assert (encoding in read.said) == encoding.startswith("cp")


@pytest.mark.parametrize(
    ("separator", "figures", "options", "values"),
    [
        (";", ["2,5", "1,250"], {}, [2.5, 1.25]),
        (";", ["2,5", "1.250"], {}, [2.5, 1250]),
        (";", ["1.250,5", "1 250"], {}, [1250.5, 1250]),
        (",", ["2.5", '"1,250"'], {}, [2.5, 1250]),
        (",", ['"1,250,000"', "1.250"], {}, [1.25e6, 1.25]),
        ("\t", ["1'250.5", "1,5E+03"], {}, [1250.5, 1500]),
        (";", ["2", "1,250"], {"decimal": "."}, [2, 1250]),
        ("|", ["2", "1,250"], {"decimal": ","}, [2, 1.25]),
    ],
)
def test_decimal_commas_and_thousands_separators(read, separator, figures, options, values):
    problem = read(text([HEAD, ["A", 90, "−10", figures[0]], ["B", 20, 50, figures[1]]], separator), **options)
    assert ([stream.cp for stream in problem.streams], problem.streams[0].target) == (values, -10)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text([HEAD, ["A", 90, 40, "1,250"]], ";"), ["row 2, column D (CP (kW/K))", "1250 or 1.25", "--decimal"]),
        (text([HEAD, ["A", 90, 40, "1.250"]], ";"), ["row 2, column D", "--decimal"]),
        ([HEAD, ["A", 90, 40, "1,250"]], ["row 2, column E", "split a number"]),
        ([HEAD, ["A", 90, 40, 3], ["B", 90, 40, "2,5"]], ["row 3, column E"]),
        ([[*HEAD, "Q (kW)"], ["A", 90, 40, 2, 120]], ["row 2, column E", "100 kW", "120 kW", "leave it empty"]),
        ([[*HEAD, "Type"], ["A", 90, 40, 2, "cold"]], ["row 2, column E (Type)", "swap the temperatures"]),
        ([[*HEAD, "Type"], ["A", 90, 40, 2, "tepid"]], ["'tepid' is not known"]),
        ([[*HEAD[:3], "Q"], ["A", 90, 40, 5], ["B", 20, 40, -5], ["C", 95, 40, -5]], ["row 4, column D", "sign"]),
        ([[*HEAD[:3], "Q"], ["A", 90, 90, 5]], ["row 2", "add a Type column"]),
        ([HEAD, ROWS[0], ["A", 90, None, 2]], ["row 3, column C", "target temperature is missing"]),
        ([HEAD, ROWS[0], ["A", "TBD", "TBD", None]], ["row 3, column B", "'TBD' is not a number"]),
        ([HEAD, ROWS[0], [], ["A", 90, 40, None]], ["row 4, column D", "give a positive CP or duty"]),
        ([HEAD, ["A", 90, 40, -2]], ["row 2, column D", "must be positive"]),
        ([HEAD, ["A", 90, 40, "nan"]], ["row 2, column D", "not a number"]),
        ([HEAD, ["A", 90, -400, 2]], ["row 2, column C", "absolute zero"]),
        ([[*HEAD[:3], "CP (kW/furlong)"], ROWS[0]], ["column D", "'kW/furlong' is not known"]),
        ([[*HEAD[:3], "Duty (kW/K)"], ROWS[0]], ["column D", "not of power"]),
        ([[*HEAD, "mCp"], [*ROWS[0], 9]], ["column E", "disagrees with row 2, column D"]),
        ([["Name", "Tfirst", "Tt", "CP"], ROWS[0]], ["row 1 looks like the header", "supply temperature", "'Tfirst'"]),
        ([HEAD, ['"A', 90, 40, 2], ROWS[1]], ["row 2", "a quote opens"]),
        ([HEAD, ["A", 90, 40, "2,5"], ["B", 20, 40, "3,5"]], ["row 2, column E"]),
        ([[*HEAD, None], ["A", 90, 40, "1,250", None], ["B", 20, 40, 3, None]], ["row 2, column E"]),
        ([[*HEAD, "Notes"], ["A", 90, 40, "1,250", None], ["B", 20, 40, 3, None]], ["row 2", "split a number"]),
        ([[*HEAD[:3], "Q (MW)", "Duty (MW)"], ["A", 90, 40, 2, 3]], ["column E", "disagrees"]),
        ([["Hot streams"], HEAD, ["A", 40, 90, 2]], ["row 3, column B", "among the hot ones"]),
        ([["Hot rolling mill"], [*HEAD[:3], "Q"], ["boiler", 90, 90, 5]], ["add a Type column"]),
        ([HEAD, ROWS[0], ["H2"]], ["row 3, column B", "missing"]),
        ([HEAD, ROWS[0], ["Net gas", 120, None, 3]], ["row 3, column C", "missing"]),
        ([HEAD, ROWS[0], [], ["Utility", "Hotness", "Price"], ["steam", 180, 8]], ["row 4 looks like a header"]),
        ([HEAD], ["no process streams"]),
        ("some,other\nkind of,file\n", ["no stream table found"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["UTF-8"]),
    ],
    ids=lambda value: value[-1] if isinstance(value[-1], str) and len(value) < 5 else "",
)
def test_what_is_ambiguous_or_wrong_names_the_row_the_column_and_the_way_out(read, content, words):
    with pytest.raises(hw.HenwrightError, match=r"t\.csv: ") as error:
        read(content)
    assert [word for word in words if word not in str(error.value)] == [], error.value


def test_a_table_with_no_dtmin_says_how_to_give_one(read):
    with pytest.raises(hw.HenwrightError, match="add --dtmin"):
        read([HEAD, *ROWS], dtmin=None)


def xlsb(path):
    """The least workbook of the binary format, [MS-XLSB]: one sheet of strings and reals."""
    import struct

    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def wide(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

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


@pytest.mark.parametrize("write", [xlsx, xlsb, xls, ods])
def test_each_kind_of_workbook(read, tmp_path, write):
    write(tmp_path / "made")
    assert_clean(read((tmp_path / "made").read_bytes(), f"t.{write.__name__}"))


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


def test_the_layouts_of_openpinch_and_comphens(read):
    problem = read(json.dumps(OPENPINCH), "t.json", dtmin=None)
    assert [(s.supply, s.heat, s.dt_contribution) for s in problem.streams] == [
        (180, 350, 4),
        (20, 270, 2),
        (80, 30, 4),
    ]
    assert [(u.name, u.kind, u.price) for u in problem.utilities] == [
        ("LPS", "hot", approx(240)),
        ("LPS (raised)", "cold", 0),
    ]
    assert "not active: off" in read.said
    assert read(json.dumps(OPENPINCH), "t.json", uniform=True).streams[1].dt_contribution is None
    head = ["Stream", "Type [H, C, HU or CU]", "Supply Temperature T_in [C or K]", "Target Temperature T_out [C or K]"]
    head += ["Heat Capacity mCp [kW/C or kW/K]", "Forbidden Matches"]
    problem = read({"StreamData": [head, *([n, n[0], *row, "C1, C2" if n == "H1" else None] for n, *row in ROWS)]})
    assert_clean(problem)
    assert problem.forbidden == (("H1", "C1"), ("H1", "C2"))


def test_the_template_once_filled_in_is_a_problem(cli, read, tmp_path):
    from python_calamine import CalamineWorkbook

    assert (cli("template blank.xlsx").status, cli("template blank.xlsx").status) == (0, 2)
    assert "no process streams under the header" in cli("targets blank.xlsx").err
    book = CalamineWorkbook.from_path(tmp_path / "blank.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    sheets["Streams"] += ROWS
    sheets["Utilities"] += [["steam", "hot", 250, 250, 5, None, 120]]
    for row, value in zip(sheets["Settings"][2:], (9, 4000, 500, 0.8, 0.1, 5), strict=True):
        row[1] = value
    problem = read(sheets, dtmin=None)
    assert_clean(problem)
    assert (problem.dtmin, problem.utilities[0].price, read.said) == (9, 120, "")
    assert problem.costs == hw.Costs(hw.CostLaw(4000, 500, 0.8), interest=0.1, years=5)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_show_saves_what_it_understood(cli, read, tmp_path, suffix):
    document = json.dumps(OPENPINCH).replace('"H"', json.dumps('a "quoted"\\ 冷却'))
    for problem, source in (
        (read(document, "t.json", h=1), "t.json"),
        (read([["Ts (°F)", "Tt (°F)", "Q (MW)"], [200, 100, 1]], h=1), "t.csv"),
    ):
        assert "Streams of t" in cli(f"show {source} --dtmin 10 --h 1 -o {source}.{suffix}").out
        assert hw.load_problem(tmp_path / f"{source}.{suffix}") == problem
    assert "never overwritten" in cli(f"show t.csv --dtmin 10 -o t.csv.{suffix}").err


def test_limits(read, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/a.xml", "w") as part,
    ):
        for _ in range(251):
            part.write(bytes(2**20))
    with xlsxwriter.Workbook(tmp_path / "far") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    cases = {
        "50 MB": b" " * (50 * 2**20 + 1),
        "250 MB": (tmp_path / "big").read_bytes(),
        "20,000,000 cells": (tmp_path / "far").read_bytes(),
        "100,000 streams": text([HEAD]) + "H,90,40,1\n" * 100_200,
        "100 deep": '{"streams": ' + "[" * 200 + "]" * 200 + "}",
    }
    for limit, content in cases.items():
        with pytest.raises(hw.HenwrightError, match=limit):
            read(content)


def damaged(data, seeded):
    for _ in range(seeded.randint(1, 4)):
        at, length = seeded.randrange(len(data) + 1), seeded.choice([0, 1, 1, 2, 9, len(data)])
        junk = [
            b"",
            b"",
            bytes([seeded.randrange(256)]),
            data[seeded.randrange(len(data) + 1) :][:12],
            *b'" , ; \n - e999 0 [ { null ('.split(b" "),
        ]
        data = data[:at] + seeded.choice(junk) + data[at + length :]
    return data


@pytest.mark.parametrize(
    "kind", ["csv", "toml", "json", xlsx, xlsb, xls, ods], ids=lambda kind: getattr(kind, "__name__", kind)
)
def test_a_damaged_file_is_read_or_raises_henwrights_own_error(read, tmp_path, kind):
    seeded, path = random.Random(5), tmp_path / "whole"
    costs = [["Type", "Fixed cost ($)", "Area coefficient ($/m2)", "Area exponent"], ["exchanger", 1, 2, 0.5]]
    texts = {
        "csv": text(
            [
                ["DTmin = 10"],
                [*HEAD, "Q (kW)", "Type"],
                *ROWS,
                ["V", 99, 99, None, 5, "hot"],
                [],
                UTILITY_HEAD,
                *UTILITIES,
                *costs,
            ]
        ),
        "toml": locate("example:supertargeting").read_text(),
        "json": json.dumps(OPENPINCH),
    }
    path.write_text(texts[kind], "utf-8") if kind in texts else kind(path)
    refused = 0
    for trial in range(600 if kind in texts else 16):
        data = damaged(path.read_bytes(), seeded)
        if trial % 2 and zipfile.is_zipfile(path):  # Damage inside, past the archive's own checks.
            with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "part", "w") as part:
                for name in whole.namelist():
                    part.writestr(
                        name,
                        damaged(whole.read(name), seeded)
                        if "sheet1" in name or "content.x" in name
                        else whole.read(name),
                    )
            data = (tmp_path / "part").read_bytes()
        try:
            assert read(data, f"t.{getattr(kind, '__name__', kind)}").streams
        except hw.HenwrightError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "rows",
    [
        [["Problem 3: find the minimum utilities"], HEAD, ROWS[0], ["Note: H1 is on utility today"], *ROWS[1:]],
        [["Name", "From", "To", *HEAD[1:]], *([n, "V-1", "T-2", *rest] for n, *rest in ROWS)],
        [[*HEAD, "Flow (m3/h)", "Source", "Utility"], *([*row, 12.5, "survey", "CW"] for row in ROWS)],
        [
            [None, "K", "K", "W/K"],
            ["Name", "Ts", "Tt", "CP"],
            *([n, a + 273.15, b + 273.15, cp * 1000] for n, a, b, cp in ROWS),
        ],
        [["Temperatures in K"], ["Name", "Ts", "Tt", "CP"], *([n, a + 273.15, b + 273.15, cp] for n, a, b, cp in ROWS)],
        [["Name", "Ts", "Unit", "Tt", "Unit", "CP"], *([n, a + 273.15, "K", b, "°C", cp] for n, a, b, cp in ROWS)],
    ],
)
def test_words_and_columns_that_could_mislead(read, rows):
    assert_clean(read(rows))


def test_settings_keep_their_units_and_a_streams_name_is_no_setting(read):
    for line, dtmin in ("DTmin,18,[°F]", 10), ("Study with DTmin of 18 deg F", 10), ("DTmin = 7,5", 7.5):
        assert read(f"{line}\n" + text([HEAD, *ROWS]), dtmin=None).dtmin == approx(dtmin)
    problem = read([["Fixed cost", 5], ["Interest (%)", 1], ["Years", 5], HEAD, ["HTC", 150, 60, 2]])
    assert (problem.costs.interest, problem.streams[0].h) == (0.01, None)


def test_a_utility_with_one_temperature(read):
    (steam,) = read(
        [HEAD, *ROWS, [], ["Utility", "Temperature (C)", "Price ($/GJ)", "Type"], ["S", 180, 8, "hot"]]
    ).utilities
    assert (steam.target, steam.price) == (180, approx(8 * 0.0036 * 8760))


def test_no_sheet_vanishes_and_no_merged_figure_counts_twice(read):
    with pytest.raises(hw.HenwrightError, match="sheet 'Cold', row 1 looks like the header"):
        read({"Hot": [HEAD, *ROWS[:2]], "Cold": [["Name", "first", "last", "CP"], *ROWS[2:]]})
    rows = [[*HEAD[:3], "Q (kW)"], ["crude", 20, 100, 900], [None, 100, 200, None]]
    with pytest.raises(hw.HenwrightError, match=r"row 3, column D .*merged"):
        read({"S": rows}, merged=["A2:A3", "D2:D3"])
    assert len(read({"S": [*rows[:2], [], ["next", 90, 30, 5]]}, merged=[f"{c}2:{c}3" for c in "ABCD"]).streams) == 2
