"""Stream tables as engineers keep them. Each says the same as the clean one, or is refused with the way out."""

import pytest
from pytest import approx

import henwright as hw
from table_files import HEAD, ROWS, UTILITIES, UTILITY_HEAD, assert_clean, text

BTU_H = 3412.141633  # in a kW, from NIST SP 811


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
    assert "assumed: temperature in °C and CP in kW/K" in read.said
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
    assert "film coefficient was taken as 2U" in read.said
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
    assert [word for word in ('"Ts*"', "totals at row 8", "row 10", "row 11") if word not in read.said] == []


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
    with pytest.raises(hw.HenwrightError, match=r'"Summer" and "Winter"\. Choose one or more of them with --sheet'):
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
        ([[*HEAD, "Type"], ["A", 90, 40, 2, "tepid"]], ['"tepid" is not known']),
        ([[*HEAD[:3], "Q"], ["A", 90, 40, 5], ["B", 20, 40, -5], ["C", 95, 40, -5]], ["row 4, column D", "sign"]),
        ([[*HEAD[:3], "Q"], ["A", 90, 90, 5]], ["row 2", 'a column headed "Type"']),
        ([HEAD, ROWS[0], ["A", 90, None, 2]], ["row 3, column C", "target temperature is missing"]),
        ([HEAD, ROWS[0], ["A", "TBD", "TBD", None]], ["row 3, column B", '"TBD" is not a number']),
        ([HEAD, ROWS[0], [], ["A", 90, 40, None]], ["row 4, column D", "needs a positive CP or duty"]),
        ([HEAD, ["A", 90, 40, -2]], ["row 2, column D", "must be positive"]),
        ([HEAD, ["A", 90, 40, "nan"]], ["row 2, column D", "not a number"]),
        ([HEAD, ["A", 90, -400, 2]], ["row 2, column C", "absolute zero"]),
        ([[*HEAD[:3], "CP (kW/furlong)"], ROWS[0]], ["column D", '"kW/furlong" is not recognised']),
        ([[*HEAD[:3], "Duty (kW/K)"], ROWS[0]], ["column D", "a unit of duty is needed"]),
        ([[*HEAD, "mCp"], [*ROWS[0], 9]], ["column E", "same quantity as row 2, column D"]),
        (
            [["Name", "Tfirst", "Tt", "CP"], ROWS[0]],
            ["row 1: this row looks like the header", "supply temperature", '"Tfirst"'],
        ),
        ([HEAD, ['"A', 90, 40, 2], ROWS[1]], ["row 2", "a quotation mark opens"]),
        ([HEAD, ["A", 90, 40, "2,5"], ["B", 20, 40, "3,5"]], ["row 2, column E"]),
        ([[*HEAD, None], ["A", 90, 40, "1,250", None], ["B", 20, 40, 3, None]], ["row 2, column E"]),
        ([[*HEAD, "Notes"], ["A", 90, 40, "1,250", None], ["B", 20, 40, 3, None]], ["row 2", "split a number"]),
        ([[*HEAD[:3], "Q (MW)", "Duty (MW)"], ["A", 90, 40, 2, 3]], ["column E", "a different value"]),
        ([["Hot streams"], HEAD, ["A", 40, 90, 2]], ["row 3, column B", "among the hot streams"]),
        ([["Hot rolling mill"], [*HEAD[:3], "Q"], ["boiler", 90, 90, 5]], ['a column headed "Type"']),
        ([HEAD, ROWS[0], ["H2"]], ["row 3, column B", "missing"]),
        ([HEAD, ROWS[0], ["Net gas", 120, None, 3]], ["row 3, column C", "missing"]),
        (
            [HEAD, ROWS[0], [], ["Utility", "Hotness", "Price"], ["steam", 180, 8]],
            ["row 4: this row looks like a header"],
        ),
        ([HEAD], ["no process streams"]),
        ("some,other\nkind of,file\n", ["no stream table was found"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["UTF-8"]),
    ],
    ids=lambda value: value[-1] if isinstance(value[-1], str) and len(value) < 5 else "",
)
def test_what_is_ambiguous_or_wrong_names_the_row_the_column_and_the_way_out(read, content, words):
    with pytest.raises(hw.HenwrightError, match=r"t\.csv: ") as error:
        read(content)
    assert [word for word in words if word not in str(error.value)] == [], error.value


def test_a_table_with_no_dtmin_says_how_to_give_one(read):
    with pytest.raises(hw.HenwrightError, match="use --dtmin"):
        read([HEAD, *ROWS], dtmin=None)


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
    with pytest.raises(hw.HenwrightError, match='sheet "Cold", row 1: this row looks like the header'):
        read({"Hot": [HEAD, *ROWS[:2]], "Cold": [["Name", "first", "last", "CP"], *ROWS[2:]]})
    rows = [[*HEAD[:3], "Q (kW)"], ["crude", 20, 100, 900], [None, 100, 200, None]]
    with pytest.raises(hw.HenwrightError, match=r"row 3, column D .*merged"):
        read({"S": rows}, merged=["A2:A3", "D2:D3"])
    assert len(read({"S": [*rows[:2], [], ["next", 90, 30, 5]]}, merged=[f"{c}2:{c}3" for c in "ABCD"]).streams) == 2
