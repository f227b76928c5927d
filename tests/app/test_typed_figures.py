"""A typed figure comes back as it was typed, an estimate has few digits, and a name is never taken for a unit."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from python_calamine import CalamineWorkbook

import henwright as hw
from henwright.cli.quantities import quantity, tolerance
from henwright.drawing.plots import picture
from henwright.views.display import Display
from henwright.views.figures.precision import Typed
from henwright.views.plain import cell_text, table_text
from henwright.views.retrofit import adjustments_table
from henwright_core.basics.measures import AREA, DIMENSIONS, POWER, SCALES, Measures
from henwright_core.basics.phrases import as_message
from henwright_core.exchangers.installed import Adjustment
from problems import example

MEASURES = st.builds(Measures, *(st.sampled_from(list(choices)) for choices in (SCALES, POWER, AREA)))
US = Display(Measures("F", "MMBtu/h", "ft2"), "$")
NAMES = "Pump, 500 kW", "150 °C", "Steam (kW)", "Water (bar)"
PLANT = """
dtmin = 18.25
units = { temperature = "F", power = "Btu/h", area = "ft2" }
charges = [{ name = "Fan, 20 kW", cost = 134650.25 }]
streams = [
  { name = "Pump, 500 kW", supply = 302.125, target = 122, duty = 123456789.5, h = 101.375 },
  { name = "150 °C", supply = 104, target = 320, cp = 382000.7, h = 100 },
]
utilities = [
  { name = "Steam (kW)", kind = "hot", supply = 400, target = 399, h = 900, price = 120, max_load = 38200007 },
  { name = "Water (bar)", kind = "cold", supply = 50, target = 70, h = 200, price = 10 },
]
[costs]
exchanger = { a = 1234567, b = 120.5, c = 0.8 }
retrofit = { move = 45678 }
annual_factor = 0.2
currency = "$"
"""
TYPED = "18.25", "302.125", "123,456,789.5", "101.375", "382,000.7", "38,200,007", "134,650.25", "45,678"


@pytest.fixture
def session(tmp_path):
    (tmp_path / "p.toml").write_text(PLANT, encoding="utf-8")
    session = hw.Session.create(hw.load_problem(tmp_path / "p.toml"))
    for hot, cold in NAMES[:2], (NAMES[2], NAMES[1]), (NAMES[0], NAMES[3]):
        session.match(hot, cold)
    return session


def test_the_problem_tables_keep_every_typed_digit_and_every_name(cli, tmp_path, session):
    hw.report(session, "r.html", as_written=True)
    appendix = html.unescape((tmp_path / "r.html").read_text("utf-8").partition("Appendix: problem data")[2])
    for shown in cli("show p.toml").out, appendix:
        wanted = *TYPED, *NAMES, "Fan, 20 kW ($/year)", "1,234,567 + 120.5·A^0.8"
        assert [text for text in wanted if text not in shown] == []


def test_a_report_has_no_si_unit_but_in_names_and_its_first_page_has_four_digits_of_money(tmp_path, session):
    hw.report(session, tmp_path / "r.html", as_written=True)
    hw.report(session, tmp_path / "r.xlsx", as_written=True)
    page, book = (tmp_path / "r.html").read_text("utf-8"), CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    pictures = [picture(session, kind, "svg", "E2", True).decode() for kind in ("grand", "unit", "penalties", "cost")]
    for text in re.sub("base64,[^>]*", "", page), str(sheets), *pictures:
        for name in *NAMES, "Fan, 20 kW", "/kW-year":
            text = text.replace(name, "")
        assert re.findall(r".{20}(?:kW|°C|m²)", text) == []
    cost = session.state.analysis["cost"].projected
    assert f"${float(f'{cost:.4g}'):,.0f} a year" in page.partition("</section>")[0]
    assert f"{cost:,.0f}" not in page
    assert approx(cost, rel=1e-12) in [cell for row in sheets["Summary"] for cell in row]


def test_the_optimum_in_a_picture_has_four_digits_of_money():
    plant = example("supertargeting")
    total = hw.supertarget(plant).optimum.total
    keys = [text.get_text() for text in hw.plot(plant, "cost").legends[0].get_texts()]
    assert [key for key in keys if key.endswith(f"{float(f'{total:.4g}'):,.0f} a year")]


@given(MEASURES, st.sampled_from(list(DIMENSIONS)), st.integers(1, 99_999_999), st.integers(0, 6))
def test_a_typed_cell_comes_back_in_any_units(measures, unit, digits, decimals):
    display, typed = Display(measures), digits / 10**decimals
    (row,) = display.table(hw.Table("", [f"Figure ({unit})"], [[Typed(display.inward(typed, unit))]])).rows
    assert cell_text(row[0]) == f"{typed:,.{decimals}f}".rstrip("0" if decimals else "").rstrip(".")


@pytest.mark.parametrize("name", NAMES)
def test_a_name_as_a_heading_or_a_label_is_unaltered_and_converts_nothing(name):
    across = US.table(hw.Table("", [as_message(name), "Pinch (°C)"], [[3, 100.0]]))
    rows = [[as_message(name), 3], ["Pinch (°C)", 100.0]]
    down = US.table(hw.Table("", ["", as_message(name)], rows, units_in_rows=True))
    assert (across.headings, across.rows) == ([name, "Pinch (°F)"], [[3, 212]])
    assert (down.headings[1], down.rows) == (name, [[name, 3], ["Pinch (°F)", 212]])
    assert (table_text(across).count(name), table_text(down).count(name)) == (1, 2)
    assert US.heading(as_message(name).within("{message} (kW)")) == f"{name} (MMBtu/h)"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("cp = 382000.7", "cp = -382000.7", "not -382,000.7 Btu/h·°F"),
        ("h = 101.375", "h = -101.375", "not -101.375 Btu/h·ft²°F"),
        ("supply = 104", "supply = -500", "-500 °F, which is below absolute zero"),
        ("dtmin = 18.25", "dtmin = -18.25", "not -18.25 °F"),
        ("b = 120.5", "b = -120.5", "not -120.5"),
        ("price = 120", "latent_heat = -2000", "not -2,000 kJ/kg"),
    ],
)
def test_a_fault_in_a_file_is_in_the_files_units(cli, tmp_path, old, new, said):
    (tmp_path / "p.toml").write_text(PLANT.replace(old, new), encoding="utf-8")
    assert said in cli("show p.toml").err


@pytest.mark.parametrize(
    ("unit", "typed", "meant"),
    [
        ("kWh", "2MMBtu", 586.14214),
        ("t/h", "10klb/h", 4.5359237),
        ("bar", "100psig", 7.9080073),
        ("kJ/kg", "1000Btu/lb", 2326),
        ("h", "90min", 1.5),
        ("years", "3years", 3),
    ],
)
def test_a_figure_can_be_typed_with_its_unit(unit, typed, meant):
    assert quantity(unit)(typed) == approx(meant)


def test_the_tolerance_of_reconciliation_is_a_percentage_or_a_temperature_difference():
    assert list(map(tolerance, ["3", "3%", "5.4F"])) == approx([3, 3, 3])


def test_a_charge_keeps_its_digits_in_a_note(cli, session):
    said = " ".join(cli("targets p.toml --working --as-written").out.split())
    assert "includes $134,650.25 a year for Fan" in said


def test_data_reconciliation_shows_each_given_figure_as_typed():
    made = [Adjustment("E1", "hot_in", 151.0, "reconciled", US.inward(302.125, "°C"))]
    made += [Adjustment("E1", "load", 3600.0, "reconciled", US.inward(12.34567, "kW"))]
    assert [cell_text(row[1]) for row in US.table(adjustments_table(made)).rows] == ["302.125", "12.34567"]
