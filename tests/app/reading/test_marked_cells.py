"""Errors, percentages, times and hidden cells, in every kind of workbook and as text."""

import re
import zipfile

import pytest
from pytest import approx

import henwright as hw
from henwright.workbench.editing import sources
from marked_workbooks import WORKBOOKS, Error, Percent, Time, as_text, tsv, xlsx
from table_files import HEAD, ROWS, UTILITIES, UTILITY_HEAD, assert_clean

REF, DIV, NA = Error("#REF!"), Error("#DIV/0!"), Error("#N/A")
COSTS = [["Fixed cost", 10000], ["Area coefficient", 800], ["Area exponent", 0.8], ["Years", 10]]
FURNACE = [[*UTILITY_HEAD, "Efficiency (%)", "Max load (kW)"], ["Furnace", 400, 399, 100]]
EXCHANGERS = [["Tag", "Hot stream", "Cold stream", "Duty (kW)", "Area (m2)"], ["E1", "H1", "C1", 100, 20]]


@pytest.fixture
def saved(tmp_path):
    def save(write, rows, **hidden):
        write(path := tmp_path / f"made.{write.__name__}", rows, **hidden)
        return path

    return save


@pytest.mark.parametrize("write", [*WORKBOOKS, tsv])
def test_percentages_and_times_are_read_as_they_are_shown(read, saved, write):
    hours = [(0.5, 2), (10, 13.25), (0, 24), (22, 26)]
    streams = [[*row, *map(Time, pair)] for row, pair in zip(ROWS, hours, strict=True)]
    rows = [*COSTS, ["Interest (%)", Percent(0.08125)], ["Cycle", Time(30)], [*HEAD, "Start", "End"], *streams]
    problem = read(saved(write, [*rows, [], FURNACE[0], [*FURNACE[1], Percent(0.85)]]).read_bytes())
    assert (problem.costs.interest, problem.utilities[0].efficiency, problem.cycle) == approx((0.08125, 0.85, 30))
    assert [(stream.start, stream.end) for stream in problem.streams] == hours


@pytest.mark.parametrize("write", [*WORKBOOKS, tsv])
def test_a_stream_of_errors_is_refused_by_its_cell(saved, write):
    path = saved(write, [HEAD, ROWS[0], ["Kerosene", REF, REF, DIV], *ROWS[1:]])
    sheet = "" if write is tsv else 'sheet "Data", '
    said = f"{path}: {sheet}row 3, column B (Ts (°C)): the cell holds the error #REF!"
    with pytest.raises(hw.HenwrightError, match=re.escape(said) + ".* more errors at C3 and D3"):
        hw.load_problem(path, dtmin=10)


@pytest.mark.parametrize("write", WORKBOOKS)
def test_what_is_hidden_is_read_and_named(read, saved, write):
    rows = [["EMAT", 5], [*HEAD, "Remarks"], *ROWS]
    assert_clean(read(saved(write, rows, hidden_rows=[0, 3], hidden_columns=[3, 4]).read_bytes()))
    assert 'filtered out were read like the others: sheet "Data", row 4 (H2). ' in read.said
    assert 'columns were read like the others: sheet "Data", column D (CP (kW/K)). ' in read.said
    assert 'Hidden settings were read like the others: sheet "Data", row 1' in read.said


def test_a_hidden_sheet_of_settings_is_not_passed_over_in_silence(read):
    assert read({"Streams": [HEAD, *ROWS], "~Costs": COSTS}).costs is None
    assert 'hidden sheet "Costs" was left out' in read.said


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([HEAD, *ROWS, [REF] * 4], "row 6, column A"),
        ([HEAD, ROWS[0], [NA] * 4, *ROWS[1:]], "row 3, column A"),
        ([HEAD, *ROWS, ["H3", NA, NA, NA]], "row 6, column B"),
        ([HEAD, ["H1", 90, 40, Error("#WERT!")]], "row 2, column D"),
        ([[*HEAD, "h"], *([*row, DIV] for row in ROWS)], "row 2, column E"),
        ([[*HEAD, "Active"], *([*row, NA] for row in ROWS)], "row 2, column E"),
        ([[*HEAD, "Zone"], [*ROWS[0], "A"], [*ROWS[1], REF]], "row 3, column E"),
        ([HEAD, *ROWS, [], FURNACE[0], [*FURNACE[1], 85, REF]], "row 8, column F"),
        ([[*HEAD, "Type", "Price"], *ROWS, ["HP", 250, 249, 7, "HU", REF]], "row 6, column F"),
        ([HEAD, *ROWS, [], ["Utility", "Type", "Pressure", "Price"], [REF] * 4], "row 8, column A"),
        ([["EMAT", REF, 5], HEAD, *ROWS], "row 1, column A"),
        ([*COSTS, ["Interest", DIV], HEAD, *ROWS], "row 5, column A"),
        ([["Temperature", "Cumulative duty"], [90, 0], [REF, REF], [40, 9]], "row 3, column A"),
    ],
)
def test_an_error_that_bears_on_the_result_is_refused(read, rows, place):
    with pytest.raises(hw.HenwrightError, match=f"{place}.*holds the error #"):
        read(as_text(rows))


@pytest.mark.parametrize(
    "rows",
    [
        [[*HEAD, "Share", None], *([*row, DIV, REF] for row in ROWS)],
        [[*HEAD, "Duty (kW)", "Description"], *([*row, REF, NA] for row in ROWS)],
        [[*HEAD, "Active"], *ROWS, ["old", REF, REF, REF, "no"]],
        [HEAD, *ROWS, [None, None, None, DIV], [NA] * 4, [NA] * 4],
        [HEAD, *ROWS, ["Total", None, None, REF], [], ["QH", REF]],
        [HEAD, *ROWS, ["Recovery", REF]],
        [HEAD, *ROWS, [], ["Problem table"], [1, REF, REF, REF], [2, REF, REF, REF]],
        [HEAD, *ROWS, [], ["Interval", "T high", "T low", "Net CP"], [1, REF, REF, REF]],
        [HEAD, *ROWS, [], UTILITY_HEAD, *UTILITIES, [None, None, None, DIV]],
        [["EMAT", 5], ["EMAT", REF], ["DTmin", REF], ["Years", DIV], HEAD, *ROWS],
    ],
)
def test_an_error_in_working_or_in_a_spare_cell_stops_nothing(read, rows):
    assert_clean(read(as_text(rows)))


def test_a_formula_that_was_saved_with_no_value_is_refused(read, saved, tmp_path):
    rows = [HEAD, *ROWS, [], FURNACE[0], [*FURNACE[1], 85, "=2*50"]]
    with zipfile.ZipFile(saved(xlsx, rows)) as whole, zipfile.ZipFile(tmp_path / "bare", "w") as bare:
        for name in whole.namelist():
            bare.writestr(name, whole.read(name).replace(b"</f><v>0</v>", b"</f><v/>"))
    with pytest.raises(hw.HenwrightError, match=r"row 8, column F .*a formula, but its value was not saved"):
        read((tmp_path / "bare").read_bytes())


@pytest.mark.parametrize(
    ("heading", "cell", "efficiency"),
    [("Efficiency", "85%", 0.85), ("Efficiency (%)", 85, 0.85), ("Efficiency (%)", 0.85, 0.85), ("η", "105 %", 1.05)],
)
def test_an_efficiency_is_divided_at_most_once(read, heading, cell, efficiency):
    problem = read([HEAD, *ROWS, [], [*UTILITY_HEAD, heading], [*FURNACE[1], cell]])
    assert problem.utilities[0].efficiency == approx(efficiency)


def test_an_interest_that_may_be_a_fraction_is_questioned(read):
    assert read([*COSTS, ["Interest (%)", 0.1], HEAD, *ROWS]).costs.interest == approx(0.001)
    assert "If you mean 10%" in read.said
    assert read([*COSTS, ["Interest", 8, "%"], HEAD, *ROWS]).costs.interest == approx(0.08)


def test_times_of_day_past_midnight_make_a_cycle_of_a_day(read):
    problem = read(
        [[*HEAD, "From (hh:mm)", "To (hh:mm)"], [*ROWS[0], "10:00 PM", "2:30 AM"], [*ROWS[2], "6:00", "9:00"]]
    )
    assert (problem.streams[0].start, problem.streams[0].end, problem.cycle) == (22, 2.5, 24)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([HEAD, ["H1", 90, 40, "50%"]], "column D .*a percentage, but a number in kW/K"),
        ([HEAD, ["H1", "10:00", 40, 2], ROWS[1]], "column B .*a time, but a number in °C"),
        ([[*HEAD, "Start (min)", "End (min)"], [*ROWS[0], "10:00", "20:00"]], "column E .*hours and minutes"),
    ],
)
def test_a_percentage_or_a_time_out_of_place_is_refused(read, rows, cause):
    with pytest.raises(hw.HenwrightError, match=cause):
        read(rows)


def test_a_percentage_in_a_column_that_is_not_needed_stops_nothing(read):
    assert_clean(read([[*HEAD, "Cost"], *([*row, "25%"] for row in ROWS)]))


def test_an_exchanger_list_has_the_same_checks(read, saved):
    problem = read([HEAD, *ROWS])
    spare = [["E2", None, None, DIV, DIV], ["Total", None, None, REF]]
    found = hw.load_network(saved(xlsx, [*EXCHANGERS, *spare], hidden_rows=[1]), problem)
    assert [unit.name for unit in found.network.units] == ["E1"]
    assert 'filtered out were read like the others: sheet "Data", row 2 (E1)' in " ".join(found.notes)
    for row, column in (["E2", "H2", "C2", 50, REF], "E"), (["E2", REF, REF, REF, REF], "B"):
        with pytest.raises(hw.HenwrightError, match=f"row 3, column {column} .*#REF!"):
            hw.load_network(saved(tsv, [*EXCHANGERS, row]), problem)


def test_the_workbench_marks_an_error_and_keeps_the_rest_while_it_is_corrected(saved):
    rows = [["DTmin", 10], HEAD, *ROWS, [], FURNACE[0], [*FURNACE[1], Percent(0.85), REF]]
    source = sources.opened(saved(xlsx, rows, hidden_rows=[2]).read_bytes(), "plant.xlsx")["source"]
    assert sources.mended(source)["cell"] == (0, 8, 5)
    source["sheets"][0]["rows"][8][5] = "900"
    found = sources.mended(source)
    assert "0.85" in found["draft"]["Utilities"][0]
    assert any("hidden or filtered out" in note for note in found["notes"])
