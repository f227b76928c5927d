"""Workbooks, other programs' files, and the files that henwright writes."""

import json

import attrs
import pytest
from pytest import approx

import henwright as hw
from problems import SHARED, example, needs_shared
from table_files import (
    OPENPINCH,
    ROWS,
    assert_clean,
    ods,
    xls,
    xlsb,
    xlsx,
)

FILES = json.loads((SHARED / "files" / "expected.json").read_text()) if SHARED.is_dir() else {"absent": None}


@needs_shared
@pytest.mark.parametrize("name", FILES)
def test_other_peoples_files(cli, name):
    expected = FILES[name]
    dtmin = ["--dtmin", str(expected["dtmin"])] if expected["dtmin"] else []
    energy = cli(["targets", str(SHARED / "files" / name), "--json", *dtmin]).json["energy"]
    for key in "hot", "cold":
        digits = max(2, len(str(expected[key]).partition(".")[2]))
        assert energy[key] == approx(expected[key], abs=0.51 * 10**-digits)


@needs_shared
def test_the_openhens_file_is_the_fifteen_stream_problem_with_its_utilities_and_costs(read):
    problem, known = read((SHARED / "files" / "openhens-15-stream.csv").read_bytes()), example("bjork-pettersson-15s")
    assert [attrs.evolve(stream, zone=None) for stream in problem.streams] == list(known.streams)
    assert [(u.name, u.supply, u.target, u.h, u.price) for u in problem.utilities] == [
        ("HPS", 325, 325, 1, 80),
        ("CW", 25, 40, 2, 10),
    ]
    assert problem.costs == hw.Costs(*[hw.CostLaw(8000, 500, 0.75)] * 3, annual_factor=1)
    assert hw.targets(problem)["cost"].total == approx(hw.targets(known)["cost"].total)


@pytest.mark.parametrize("write", [xlsx, xlsb, xls, ods])
def test_each_kind_of_workbook(read, tmp_path, write):
    write(tmp_path / "made")
    assert_clean(read((tmp_path / "made").read_bytes(), f"t.{write.__name__}"))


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
    assert "off is marked as not active" in read.said
    assert read(json.dumps(OPENPINCH), "t.json", uniform=True).streams[1].dt_contribution is None
    head = ["Stream", "Type [H, C, HU or CU]", "Supply Temperature T_in [C or K]", "Target Temperature T_out [C or K]"]
    head += ["Heat Capacity mCp [kW/C or kW/K]", "Forbidden Matches"]
    problem = read({"StreamData": [head, *([n, n[0], *row, "C1, C2" if n == "H1" else None] for n, *row in ROWS)]})
    assert_clean(problem)
    assert problem.forbidden == (("H1", "C1"), ("H1", "C2"))


def test_the_template_once_filled_in_is_a_problem(cli, read, tmp_path):
    from python_calamine import CalamineWorkbook

    assert (cli("template blank.xlsx").status, cli("template blank.xlsx").status) == (0, 2)
    assert "no process streams under this header" in cli("targets blank.xlsx").err
    book = CalamineWorkbook.from_path(tmp_path / "blank.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    sheets["Streams"] += ROWS
    sheets["Utilities"] += [["steam", "hot", 250, 250, 5, None, 120]]
    for row, value in zip(sheets["Settings"][2:], (9, 4000, 500, 0.8, 0.1, 5, "€"), strict=True):
        row[1] = value
    problem = read(sheets, dtmin=None)
    assert_clean(problem)
    assert (problem.dtmin, problem.utilities[0].price, problem.costs.currency, read.said) == (9, 120, "€", "")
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
    assert "will not overwrite" in cli(f"show t.csv --dtmin 10 -o t.csv.{suffix}").err
