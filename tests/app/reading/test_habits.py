"""Tables with the habits of real ones: each is read as the clean table, or refused with the way out."""

import json
import random
import warnings

import pytest
from pytest import approx

import henwright as hw
from problems import SHARED, needs_shared
from table_files import HEAD, ROWS, assert_clean, text

NAMES = [row[0] for row in ROWS]
PLANT = [["gas", 190, 55, 3], ["bottoms", 140, 45, 6], ["feed", 35, 165, 4], ["wash", 75, 130, 7]]
"""At ΔTmin 10 K, by hand: 100 kW of heating and 170 of cooling."""


@needs_shared
def test_every_shared_table_gives_its_answer_or_may_be_refused(cli):
    for name, expected in json.loads((SHARED / "tables" / "expected.json").read_text()).items():
        ran = cli(["targets", str(SHARED / "tables" / name), "--json", *expected["args"]])
        if ran.status:
            assert expected.get("may_refuse") is True, ran.err
            assert "--column" in ran.err
            ran = cli(["targets", str(SHARED / "tables" / name), "--json", *expected["args"], "--column", "D=duty"])
        found = ran.json["energy"]
        assert (found["hot"], found["cold"]) == approx((expected["hot"], expected["cold"])), name
        assert {key: found["utilities"][key] for key in expected.get("utilities", ())} == approx(
            expected.get("utilities", {})
        )


@pytest.mark.parametrize(
    "head",
    [
        "Stream,Suply temp,Traget temp,Heat capacty",
        "Name,Inlet temprature (°C),Outlet temperatrue (°C),CP",
        "id,input temp,output temp,cp",
        "Name,Tin,Tout,CP (KW / K)",
        "Name,Tin,Tout,CP kw/k",
        "Name,Tin,Tout,CPkW/K",
        "Name,Tin,Tout,CP [kW per K]",
        "Name,Tin,Tout,Capacity (kW/K)",
        "Name,Tin,Tout,Heat flow (kW/K)",
        "Medium,T supply,T target,nCp",
    ],
)
def test_headings(read, head):
    assert_clean(read(head + "\n" + text(ROWS)))


@pytest.mark.parametrize("encoding", ["gbk", "big5", "cp932"])
@pytest.mark.parametrize("sign", ["°F", "℃"])
def test_a_degree_sign_in_an_eastern_code_page(read, encoding, sign):
    rows = [[n, *((a, b) if sign == "℃" else (a * 1.8 + 32, b * 1.8 + 32)), cp] for n, a, b, cp in ROWS]
    assert_clean(read(text([["Name", f"Ts ({sign})", f"Tt ({sign})", "CP (kW/K)"], *rows]).encode(encoding)))


@pytest.mark.parametrize(
    ("unit", "size"),
    [("US$/kW/year", 1), ("k€/MW-yr", 1), ("R$/kW.a", 1), ("元/kW·y", 1), ("UAH/kW/year", 1), ("₩/MWh", 8.76)],
)
def test_a_price_in_any_currency(read, unit, size):
    rows = [HEAD, *ROWS, [], ["Utility", "Type", "Ts", "Tt", f"Cost ({unit})"], ["S", "hot", 300, 300, 120]]
    assert read(rows).utilities[0].price == approx(120 * size)


def test_molar_figures_and_columns_that_are_not_needed(read):
    molar = ["Name", "Ts", "Tt", "Molar flow (kmol/h)", "Cp (J/mol K)"]
    assert_clean(read([molar, *([n, a, b, cp * 36, 100] for n, a, b, cp in ROWS)]))
    with pytest.raises(hw.HenwrightError, match="both by moles"):
        read([[*molar[:4], "Cp (kJ/kg K)"], ["A", 90, 40, 36, 4]])
    spare = ["Flow (Nm3/h)", "Cp (kJ/Nm3 K)", "Q (kWh/t)", "P (mmHg)", "Type", "Use", "Price", "Heat loss"]
    assert_clean(read([[*HEAD, *spare], *([*row, "~5", 1.3, 7, 760, "liquid", "feed", "see note", 3] for row in ROWS)]))


def test_type_codes_tell_a_phase_change(read):
    problem = read([[*HEAD[:3], "Q", "Type"], ["A", 90, 40, 5, 1], ["B", 20, 60, 5, -1], ["V", 70, 70, 9, -1]])
    assert [stream.kind for stream in problem.streams] == ["hot", "cold", "cold"]


def test_utilities_with_no_type_a_range_or_a_pressure(read):
    rows = [
        ["Utility", "Temperature (°F)", "Pressure (barg)"],
        ["U1", 752],
        ["Tower water", "59 to 77"],
        ["LP", None, 3.98675],
    ]
    first, water, steam = read([HEAD, *ROWS, [], *rows]).utilities
    assert (first.kind, water.kind, water.supply, water.target) == ("hot", "cold", approx(15), approx(25))
    assert (steam.kind, steam.supply, steam.latent_heat) == ("hot", approx(151.83, abs=0.01), approx(2108.02, abs=0.01))


def test_interest_as_a_percentage(read):
    assert read([["Fixed cost", 5], ["Interest rate", "10 %"], ["Years", 5], HEAD, *ROWS]).costs.interest == 0.1
    toml = 'streams = [{name = "H", supply = 90, target = 40, cp = 1}]\n'
    toml += '[costs]\nexchanger = {}\nyears = 5\ninterest = "8%"'
    assert read(toml, "t.toml").costs.interest == 0.08


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
def test_the_layout_with_no_header(read, separator):
    rows = [["DTmin", 12], ["HS1", 150, 60, 2], ["CS1", 20, 100, 2.5], ["HU1", 300, 299, 80], ["CU1", 10, 20, 15]]
    problem = read("A case.\n" + text(rows, separator), "t.dat", dtmin=None)
    assert (problem.dtmin, [s.heat for s in problem.streams], [u.price for u in problem.utilities]) == (
        12,
        [180, 200],
        [80, 15],
    )


def test_dtmin_is_taken_from_one_place_and_that_is_said(cli, read, tmp_path):
    remark = [[*HEAD, "Remarks"], [*ROWS[0], "dTmin 30 K here"], *ROWS[1:]]
    for rows in remark, [["The old study used dTmin = 30 K"], HEAD, *ROWS]:
        with pytest.raises(hw.HenwrightError, match="does not give ΔTmin"):
            read(rows, dtmin=None)
    assert read([*remark, [], ["DTmin", 10]], dtmin=None).dtmin == 10
    assert "Using ΔTmin 10 K from row 7, column A" in cli(["targets", str(tmp_path / "t.csv")]).err
    assert read([[*HEAD, "dTmin"], *([*row, 14] for row in ROWS)], dtmin=None).dtmin == 14
    assert "from row 2, column E" in read.said
    assert "not used" not in read.said


def test_a_refusal_lists_the_headings_and_columns_can_be_named(read):
    rows = [["Strom", "von (K)", "bis (K)", "Wert"], *([n, a + 273.15, b + 273.15, cp * 1000] for n, a, b, cp in ROWS)]
    with pytest.raises(hw.HenwrightError, match=r'A \("Strom"\).*D \("Wert"\) were not recognised.*--column'):
        read(rows)
    assert_clean(read(rows, columns={"strom": "name", "B": "supply", "bis (K)": "target", "D": "cp (W/K)"}))
    assert_clean(read(ROWS, columns={"A": "name", "B": "supply", "C": "target", "D": "cp"}))
    for columns, cause in ({"Z": "cp"}, '"Z", but the table has no column'), ({"D": "pc"}, "unknown meaning"):
        with pytest.raises(hw.HenwrightError, match=cause):
            read(rows, columns=columns)


def clutter(seeded, head):
    """Notes, spare rows, and working of several kinds: with a title or none, under headings understood or not."""
    ladder = [[185, 170, 3], [170, 135, -1], [135, 80, 2], [80, 40, 5]]
    labels = seeded.choice(
        [[1, 2, 3, 4], ["I1", "I2", "I3", "I4"], [None] * 4, list("abcd"), ["top", "mid", "low", "end"]]
    )
    ladder = [[label, *row] for label, row in zip(labels, ladder, strict=True)]
    shifted = [[n, a + (5 if a < b else -5), b + (5 if a < b else -5), cp] for n, a, b, cp in PLANT]
    titles = ["Problem table", "Shifted temperatures", "Working", "Step 2", "Rechnung", None]
    heads = [
        ["Interval", "T high", "T low", "Net CP"],
        ["No", "T1", "T2", "CP"],
        ["k", "oben", "unten", "Summe"],
        head,
        None,
    ]
    title, heading = seeded.choice(titles), seeded.choice(heads)
    working = [*([[title]] if title else []), *([heading] if heading else []), *seeded.choice([ladder, shifted])]
    others = [
        [["Checked on 3 May"]],
        [["old study used dTmin 30 K"]],
        [["Total", None, None, 20]],
        [["Spare 5", None, None, 0], ["Spare 6", 0, 0, 0]],
        [["QH", 100], ["QC", 170]],
        [[None, "Temp", "Net", "Cascade"], [None, 185, 0, 110], [None, 170, 45, 155]],
    ]
    for block in seeded.sample([working, working, *others], seeded.randint(1, 3)):
        is_bare = block is working and not (title or heading)
        yield from [[]] * seeded.randint(is_bare, 2) + block


def test_notes_working_and_spare_rows_never_change_the_targets(tmp_path):
    read = 0
    for seed in range(400):
        seeded = random.Random(seed)
        head = seeded.choice([HEAD, ["Stream", "Tin", "Tout", "mCp"]])
        rows = [*[["Plant 7"], []][: seeded.randint(0, 2)], ["DTmin", 10], head, *PLANT, *clutter(seeded, head)]
        (tmp_path / "t.csv").write_text(text(rows, seeded.choice(",;\t")), "utf-8")
        try:
            with warnings.catch_warnings(action="ignore"):
                found = hw.targets(hw.load_problem(tmp_path / "t.csv"), ["energy"])["energy"]
        except hw.HenwrightError as error:
            assert "row " in str(error)
            continue
        read += 1
        assert (found.hot, found.cold) == (100, 170), text(rows)
    assert read > 280


def test_streams_in_groups_are_still_streams(read):
    rows = [HEAD, *ROWS[:2], [], ["Boiler house"], ROWS[2], [], ROWS[3]]
    assert_clean(read(rows), NAMES)


def test_zones_hours_and_soft_streams(read):
    rows = [["A", 90, 40, 1, "Dairy", 2, 8, "yes"], ["B", 20, 60, 1, None, 0, 12, None]]
    for ends in ["Start", "End"], ["From (h)", "To (h)"], ["Start time", "Stop"]:
        problem = read([[*HEAD, "Zone", *ends, "Soft"], *rows])
        assert [(s.zone, s.start, s.end, s.soft) for s in problem.streams] == [
            ("Dairy", 2, 8, True),
            ("Dairy", 0, 12, False),
        ]
    assert problem.cycle == 12
    assert "No cycle time is given" in read.said


def test_periods_from_sheets_and_from_openpinch(read):
    sheets = {"Period 1": [HEAD, *PLANT], "Period 2": [HEAD, ["gas", 180, 55, 2], *PLANT[2:]]}
    second = read(sheets).in_period("Period 2")
    assert [(s.name, s.heat) for s in second.streams] == [("gas", 250), ("feed", 520), ("wash", 385)]
    assert len(read({"Summer": sheets["Period 1"], "Winter": sheets["Period 2"]}, periods=True).periods) == 2
    stream = {"zone": "Z", "name": "H", "t_supply": {"values": [150, 140], "unit": "degC"}, "t_target": 50}
    streams = [stream | {"heat_flow": {"values": [100, 45], "unit": "kW"}}, stream | {"name": "G", "heat_flow": [9, 0]}]
    options = {"PROBLEM_PERIOD_IDS": ["a", "b"], "PROBLEM_PERIOD_WEIGHTS": [1, 3]}
    problem = read(json.dumps({"streams": streams, "options": options}), "t.json", hours=8000)
    assert [(p.name, p.hours) for p in problem.periods] == [("a", 2000), ("b", 6000)]
    assert [(s.supply, s.heat) for s in problem.in_period("b").streams] == [(140, 45)]
