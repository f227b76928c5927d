"""One small exchanger list, written in the ways that people write them."""

import warnings

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import henwright as hw
from plants import loads
from problems import problem
from table_files import text, write_xlsx

PROBLEM = problem(("Hot oil", 200, 50, 10), ("Feed", 40, 240, 20))
STREAMS = [["DTmin", 10], ["Stream", "Ts (C)", "Tt (C)", "CP (kW/K)"], ["Hot oil", 200, 50, 10], ["Feed", 40, 240, 20]]
STREAMS += [["Utility", "Type", "Ts (C)", "Tt (C)"], ["steam", "hot", 400, 400], ["water", "cold", -20, -10]]
HEAD = [
    "Tag",
    "Hot stream",
    "Cold stream",
    "Hot in (C)",
    "Hot out (C)",
    "Cold in (C)",
    "Cold out (C)",
    "Duty (kW)",
    "Area (m2)",
    "U (W/m2K)",
]
ROWS = [
    ["X", "Hot oil", "Feed", 200, 120, 40, 80, 800, 20.5, 500],
    ["K", "Hot oil", "water", 120, 50, None, None, 700, None, None],
    ["F", "steam", "Feed", None, None, 80, 240, 3200, None, None],
]


@pytest.fixture
def read(tmp_path):
    def load(content, merged=(), **options):
        path = tmp_path / ("x.xlsx" if isinstance(content, dict) else "x.csv")
        if isinstance(content, dict):
            write_xlsx(path, content, merged)
        else:
            path.write_text(content if isinstance(content, str) else text(content), encoding="utf-8")
        with warnings.catch_warnings(record=True, action="always") as caught:
            state = hw.Session.create(PROBLEM, network=hw.load_network(path, PROBLEM, **options)).state
        load.said = " | ".join(str(warning.message) for warning in caught)
        return state

    return load


def assert_clean(state):
    unit = state.network.unit("X")
    assert (loads(state), unit.installed_area, unit.u) == (
        approx({"X": 800, "K": 700, "F": 3200}),
        approx(20.5),
        approx(0.5),
    )
    assert dict(state.network.paths) == {"Hot oil": ("X", "K"), "Feed": ("X", "F")}


@pytest.mark.parametrize(
    "head",
    [
        ",".join(HEAD),
        "Exchanger,Hot,Cold,Thi [°C],Tho [°C],Tci [°C],Tco [°C],Q [kW],A [m²],U [W/m²·K]",
        "Item No.,Hot side,Cold side,T hot in,T hot out,T cold in,T cold out,Heat duty,Installed "
        "area,Service U (W/m2 C)",
        "HX,Hot fluid,Cold fluid,Inlet temp (hot),Outlet temp (hot),Inlet temp (cold),Outlet temp "
        "(cold),Load_kW,Surface,Overall U W/m2K",
        "Equipment tag,Shell side,Tube side,Shell in,Shell out,Tube inlet temp,Tube outlet temp,Duty,Area,U (W/m2K)",
        "Tag,Hot,Cold,Hot in,Hot out,Cold in,Cold out,Duty,Area,U\n,,,°C,°C,°C,°C,kW,m²,W/m²K",
        "Tag,Stream,,Hot temperature (°C),,Cold temperature (°C),,Duty,Area,U\n,Hot,Cold,In,Out,In,Out,kW,m2,W/m2K",
    ],
)
def test_headings(read, head):
    assert_clean(read(f"{head}\n{text(ROWS)}"))
    assert "not using" not in read.said


def test_a_header_of_two_rows_by_side(read):
    head = [["Tag", "Hot side", None, None, "Cold side", None, None, "Duty (kW)", "Area (m2)", "U (W/m2K)"]]
    head += [[None, "Stream", "In (C)", "Out (C)", "Stream", "In (C)", "Out (C)"]]
    assert_clean(read({"HX": head + [[row[n] for n in (0, 1, 3, 4, 2, 5, 6, 7, 8, 9)] for row in ROWS]}))


def test_shell_and_tube_sides_either_way_round(read):
    swapped = [ROWS[0][n] for n in (0, 2, 1, 5, 6, 3, 4, 7, 8, 9)]
    head = ["Tag", "Shell fluid", "Tube fluid", "Shell in", "Shell out", "Tube in", "Tube out", *HEAD[7:]]
    assert_clean(read([head, swapped, *ROWS[1:]]))


def test_titles_notes_totals_and_loose_names(read):
    rows = [["X", "HOT OIL", " feed", *ROWS[0][3:], "retubed"], [], ["Coolers"], [*ROWS[1][:7], -700], ROWS[2]]
    rows += [
        ["S", "Hot oil", "water", None, None, None, None, 0],
        ["Total", *[None] * 6, 4700],
        ["Areas are gross", "see drawing", "rev B"],
    ]
    assert_clean(read([["Unit 12 exchangers"], [], [*HEAD, "Remarks"], *rows]))
    for words in "totals at row 10 were left out", 'K, "Remarks", was not recognised', "S has a duty of zero":
        assert words in read.said


def test_decimal_commas_and_other_units(read):
    assert_clean(read(text([HEAD, *ROWS], ";").replace(".", ",")))
    head = ["Tag", "Hot", "Cold", "Hot in (F)", "Hot out (F)", "Duty (MW)", "Area (ft2)", "UA (W/K)"]
    rows = [[*row[:3], *(t and 1.8 * t + 32 for t in row[3:5]), row[7] / 1000, None, None] for row in ROWS]
    rows[0][6:] = 20.5 / 0.3048**2, 10250
    assert_clean(read([head, *rows]))


def test_lists_on_several_sheets_are_joined_or_picked(read):
    assert_clean(read({"Exchangers": [HEAD, ROWS[0]], "Utilities": [HEAD, *ROWS[1:]], "~Old": [HEAD, *ROWS]}))
    assert 'hidden sheet "Old"' in read.said
    both = {"Design": [HEAD, *ROWS], "Survey": [HEAD, *ROWS]}
    assert_clean(read(both, sheets=["Survey"]))
    with pytest.raises(hw.HenwrightError, match=r'the tag "X" is also used at sheet "Design", row 2.*--network-sheet'):
        read(both)


@pytest.mark.parametrize("layout", ["sheets", "under", "above", "beside"])
def test_a_list_beside_the_streams_is_taken_over(cli, tmp_path, layout):
    listed = [HEAD, *ROWS]
    beside = [[*row, *[None] * (5 - len(row)), *unit] for row, unit in zip(STREAMS, [[], *listed, [], []], strict=True)]
    sheets = {
        "sheets": {"Streams": STREAMS, "Exchangers": listed},
        "under": {"Plant": [*STREAMS, [], *listed]},
        "above": {"Plant": [*listed, [], *STREAMS]},
        "beside": {"Plant": beside},
    }
    write_xlsx(tmp_path / "p.xlsx", sheets[layout])
    assert [stream.name for stream in hw.load_problem(tmp_path / "p.xlsx").streams] == ["Hot oil", "Feed"]
    assert "warning" not in cli("new p.xlsx a.hen").err
    assert cli("new p.xlsx b.hen --afresh --json").json["step"] == 0
    assert_clean(hw.Session.open("a.hen").state)


def test_the_template_has_the_sheet_and_the_costs(cli, tmp_path):
    cli("template blank.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "blank.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    sheets["Streams"] += [*STREAMS[2:4]]
    sheets["Streams"][-1] = [*STREAMS[3], None, None, None, None, "Hot oil"]
    sheets["Utilities"] += STREAMS[5:]
    sheets["Exchangers"] += ROWS
    for row, value in zip(
        sheets["Settings"][3:6] + sheets["Retrofit costs"][2:], (4000, 500, 0.8, 900, None, None, 70, 80), strict=True
    ):
        row[1] = value
    write_xlsx(tmp_path / "p.xlsx", sheets)
    assert "warning" not in cli("new p.xlsx s.hen").err
    state = hw.Session.open("s.hen").state
    assert_clean(state)
    assert (state.problem.costs.retrofit, state.problem.streams[1].follows) == (
        hw.RetrofitCosts(hw.CostLaw(900, 500, 0.8), 70, 80),
        "Hot oil",
    )


def changed(column, value):
    return [HEAD, [*ROWS[0][:column], value, *ROWS[0][column + 1 :]], *ROWS[1:]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            changed(1, "Hot oyl"),
            r"row 2, column B \(Hot stream\): exchanger X: unknown stream or utility 'Hot oyl'; did you mean",
        ),
        (changed(2, None), r"row 2, column C .*the stream on the cold side is missing"),
        (changed(7, "8OO"), r'row 2, column H .*"8OO" is not a number'),
        (changed(8, -3), r"row 2, column I .*area must be positive"),
        (changed(8, "20 kW"), r"row 2, column I .*a unit of area is needed"),
        (changed(0, "K"), r'row 3, column A .*the tag "K" is also used at row 2'),
        ([[*HEAD[:9], "U"], *ROWS], r"row 2, column J .*500 kW/m²K, which is too large"),
        ([[*HEAD, "Shells"], [*ROWS[0], 1.5]], r"column K .*a whole number, not 1.5"),
        (
            [["Tag", "Hot stream", "Process", *HEAD[3:]], *ROWS],
            "row 1: this row looks like the header, but no column was found for the cold stream",
        ),
        ([HEAD], "row 1: there are no exchangers under this header"),
        (STREAMS, "no exchanger list was found"),
        (
            [HEAD, ROWS[0], ROWS[2]],
            r"on Hot oil add up to 800 kW, less than the stream's duty of 1500 kW. Is an exchanger missing",
        ),
        (
            [HEAD, [*ROWS[0][:3], 120, 200, *ROWS[0][5:]], *ROWS[1:]],
            "row 2, column D .*the hot inlet and outlet .*of X look swapped: .*Hot oil would be heated from 120 to 200",
        ),
        ([HEAD, *ROWS[:2], [*ROWS[2][:5], 240, 80]], "row 4, column F .*the cold inlet and outlet .*of F look swapped"),
    ],
)
def test_faults_name_their_place(read, content, message):
    with pytest.raises(hw.HenwrightError, match=f"x.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(("column", "word"), [(7, "TBC"), (4, "tbd"), (6, "T.B.A."), (3, "?")])
def test_a_figure_still_to_come_is_blank(read, column, word):
    assert_clean(read(changed(column, word)))
    assert f'treated as empty: "{word}" at row 2, column {"ABCDEFGH"[column]}' in read.said


def test_a_list_given_as_the_problem_is_known_for_what_it_is(cli, tmp_path):
    (tmp_path / "x.csv").write_text(text([HEAD, *ROWS]))
    assert "this file is an exchanger list" in cli("targets x.csv").err


@pytest.mark.parametrize(
    ("follows", "message"), [(("B", "A"), "follows itself, by way of"), (("Z", None), "follows an unknown stream 'Z'")]
)
def test_a_stream_cannot_follow_itself_or_nothing(follows, message):
    with pytest.raises(hw.HenwrightError, match=message):
        problem(*(hw.Stream(name, 20, 50, 1, follows=leader) for name, leader in zip("AB", follows, strict=True)))
