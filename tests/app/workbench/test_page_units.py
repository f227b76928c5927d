"""The user's units and prices on the problem page, and figures that come back as they were typed."""

from importlib.resources import files

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect
from pytest import approx

import henwright as hw
from clicking import at_step, button, open_design, paste, piece
from henwright.workbench.editing.conversion import converted, relabelled
from henwright.workbench.editing.drafts import draft_of, problem_of, session_of
from henwright.workbench.editing.sources import opened
from henwright.workbench.editing.studies import studies
from henwright_core.basics.measures import Measures
from problems import example, problem

US = Measures("F", "Btu/h", "ft2", "MMBtu")
MMBTU = 293.07107017
"""In kWh, from NIST SP 811."""
NO_UNITS = "Name\tSupply\tTarget\tDuty\nH\t302\t140\t3820000\nC\t68\t257\t2500000"


def in_us_units(*utilities, hours=""):
    draft = relabelled(draft_of(None), US)
    draft["Streams"] = [["H", "302", "140", "", "3820000"], ["C", "68", "257", "", "2500000"]]
    draft["Utilities"] = [["water", "cold", "50", "60", "", "", "0.3"], *utilities]
    draft["Settings"][-1][1] = hours
    return draft


def reopened(draft):
    saved, _ = problem_of(draft)
    return converted(draft_of(saved), saved.written_in)


@given(st.integers(1, 10**9), st.integers(0, 4))
def test_a_figure_comes_back_through_other_units_and_a_save(digits, decimals):
    draft, text = in_us_units(), f"{digits / 10**decimals:.12g}"
    draft["Streams"][0][4] = draft["Utilities"][0][6] = text
    for back in reopened(draft), converted(converted(draft, Measures("K", "MW")), US):
        assert (back["Streams"][0][4], back["Utilities"][0][6]) == (text, text)


@pytest.mark.parametrize(("typed", "back"), [("3,820,000", "3820000"), ("1,5", "1,5"), ("2 MW", "2 MW")])
def test_a_figure_with_commas_or_its_own_unit_keeps_its_meaning(typed, back):
    draft = in_us_units()
    draft["Streams"][0][4] = typed
    in_si = converted(draft, Measures())
    assert problem_of(in_si)[0].streams[0].heat == approx(problem_of(draft)[0].streams[0].heat)
    assert converted(in_si, US)["Streams"][0][4] == back


def test_prices_of_energy_and_of_steam_are_kept_as_they_were_entered():
    fuel = ["fuel", "hot", "900", "899", "", "", "8"]
    steam = ["steam", "hot", "366", "365", "", "", "12/klb", "", "", "857"]
    draft = in_us_units(fuel, steam, hours="8000")
    # 1 klb of this steam gives 0.857 MMBtu.
    per_kw_year = [0.3 * 8000 / MMBTU, 8 * 8000 / MMBTU, 12 / 0.857 * 8000 / MMBTU]
    in_si = converted(draft, Measures())
    for version in draft, in_si:
        assert [utility.price for utility in problem_of(version)[0].utilities] == approx(per_kw_year)
    assert in_si["Utilities"][2][6].startswith("26.455") and in_si["Utilities"][2][6].endswith("/t")
    for back in reopened(draft), converted(in_si, US):
        assert [row[6] for row in back["Utilities"]] == ["0.3", "8", "12/klb"]
        assert back["Settings"][-1] == ["Operating hours a year", "8000"]


def test_a_pasted_price_with_no_unit_is_in_the_pages(served):
    text = "Name\tType\tSupply\tTarget\tPrice\nsteam\thot\t400\t399\t8"
    draft = served.get("paste", text=text, grid="Utilities", units=attrs.asdict(US))["draft"]
    assert float(draft["Utilities"][0][6]) == approx(8 * 8760 / MMBTU)


def test_a_draft_that_an_earlier_release_saved_is_still_read():
    draft = draft_of(example("cost-target"))
    draft["Settings"] = [["Annual factor" if n == 2 else "", row[1]] for n, row in enumerate(draft["Settings"][:12])]
    assert problem_of(converted(draft, Measures()))[0].costs == example("cost-target").costs


def test_us_units_change_the_area_and_the_prices_too(page, served):
    page.goto(served.url)
    button(page, "crude-train").click()
    price = page.locator("[data-grid=Utilities] tbody tr").first.locator("input").nth(6)
    expect(price).to_have_value("280")
    page.get_by_label("System of units").select_option("US")
    expect(page.locator("[data-grid=Utilities] th").nth(6)).to_have_text("Price ($/MMBtu)")
    expect(page.locator("#exchangers th").nth(8)).to_have_text("Area (ft²)")
    expect(page.get_by_label("Tolerance on temperatures")).to_have_attribute("placeholder", "5.4")
    assert float(price.get_attribute("title")) == approx(280 / 8760 * MMBTU)
    page.get_by_label("System of units").select_option("SI")
    expect(price).to_have_value("280")
    page.get_by_label("Unit of temperature").select_option("F")
    page.get_by_label("Unit of duty").select_option("Btu/h")
    expect(page.get_by_label("Unit of area")).to_have_value("ft2")
    expect(page.get_by_label("Unit of utility prices")).to_have_value("MMBtu")
    page.get_by_label("Unit of utility prices").select_option("MWh")
    expect(page.locator("[data-grid=Utilities] th").nth(6)).to_have_text("Price ($/MWh)")
    assert float(price.get_attribute("title")) == approx(280 / 8.76)
    page.get_by_label("Tolerance on temperatures").fill("9")
    expect(page.get_by_label("Reconciliation tolerance")).to_have_value("5")


def test_pasted_figures_are_relabelled_and_come_back_as_they_were_typed(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    page.locator("#problem-name").fill("relabelled")
    paste(page, page.get_by_label("Name, row 1"), NO_UNITS)
    supply, duty = (page.locator("[data-grid=Streams] input").nth(column) for column in (1, 4))
    expect(supply).to_have_value("302")
    page.get_by_label("Unit of temperature").select_option("F")
    page.get_by_label("Unit of duty").select_option("Btu/h")
    expect(page.locator("#converted")).to_contain_text("converted from °C, kW, m² and prices per kW-year to °F, Btu/h")
    expect(supply).to_have_value("575.6")
    button(page, "Relabel without converting").click()
    expect(supply).to_have_value("302")
    expect(page.locator("#converted")).to_be_hidden()
    button(page, "Start a design").click()
    at_step(page, 0)
    hot = hw.Session.open(served.folder / "relabelled.hen").problem.streams[0]
    assert (hot.supply, hot.target, hot.heat) == approx((150, 60, 3.82 * MMBTU))
    page.get_by_role("link", name="Problem").click()
    expect(page.locator("#apply")).to_be_visible()
    expect(duty).to_have_value("3,820,000")
    page.get_by_label("System of units").select_option("SI")
    button(page, "Keep the conversion").click()
    expect(supply).to_have_value("150")
    page.reload()
    page.get_by_label("Unit of duty").select_option("Btu/h")
    expect(duty).to_have_value("3,820,000")


def test_a_typed_duty_comes_back_on_the_design_page(page, served, start):
    session = start(attrs.evolve(problem(("H", 150, 50, 20), ("C", 20, 120, 20)), written_in=US))
    open_design(page, served, session)
    piece(page, "H").click()
    piece(page, "C").click()
    page.locator("#match [name=load]").fill("3820000.25")
    button(page, "Place match").click()
    at_step(page, 1)
    button(page, "Exchanger E1").first.click()
    expect(page.locator("#unit [name=load]")).to_have_value("3820000.25")
    expect(page.locator("#outcome")).to_contain_text("3,820,000.25 Btu/h")


def test_a_cell_shows_six_digits_and_keeps_the_rest(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    page.locator("#problem-name").fill("six digits")
    paste(page, page.get_by_label("Name, row 1"), NO_UNITS.replace("3820000", "1000").replace("2500000", "2000"))
    duty, other = (page.locator("[data-grid=Streams] tbody tr").nth(row).locator("input").nth(4) for row in (0, 1))
    expect(duty).to_have_value("1000")
    page.get_by_label("Unit of duty").select_option("MMBtu/h")
    expect(duty).to_have_value("3.41214")
    duty.focus()
    assert float(duty.input_value()) == approx(1000 / MMBTU, rel=1e-10)
    other.fill("7")
    expect(duty).to_have_value("3.41214")
    button(page, "Start a design").click()
    at_step(page, 0)
    streams = hw.Session.open(served.folder / "six-digits.hen").problem.streams
    assert [stream.heat for stream in streams] == approx([1000, 7 * MMBTU], rel=1e-10)


def test_an_axis_in_btu_spells_out_its_millions(page, served, start):
    session = start(attrs.evolve(problem(("H", 150, 50, 20), ("C", 20, 120, 20)), written_in=US))
    page.goto(f"{served.url}#problem/{session.path.name}")
    expect(page.locator("#composite svg")).to_contain_text("Heat flow (million Btu/h)")
    # 2,000 kW is 6.8 million Btu/h.
    assert page.locator("#composite svg > text").all_text_contents()[:5] == ["0", "2", "4", "6", "8"]


def test_a_converted_plant_is_imported_in_the_same_steps():
    listed = (files("henwright") / "examples" / "crude-train.exchangers.csv").read_bytes()
    draft = draft_of(example("crude-train")) | {"Exchangers": opened(listed, "list.csv")["exchangers"]}
    for version in draft, converted(draft, US), converted(draft, Measures("K", "Gcal/h")):
        assert session_of(version, only=[])[0].state.step == len(draft["Exchangers"])


@pytest.mark.parametrize(
    ("price", "written_in", "unit"),
    [
        (None, Measures(), "kWh"),
        (None, US, "kWh"),
        (700, Measures(), "kWh"),
        (700, Measures(price="MWh"), "MWh"),
        (700, Measures(prices={"heat_pump.power_price": "MWh"}), "MWh"),
        (700, US, "MMBtu"),
    ],
)
def test_power_is_not_priced_per_mmbtu_unless_it_was_entered_so(price, written_in, unit):
    settings = {"heat_pump": {"power_price": price}} if price else {}
    draft = converted(draft_of(attrs.evolve(example("heat-pump"), settings=settings, written_in=written_in)), US)
    (study,) = (study for study in studies(problem_of(draft)[0]) if study["name"] == "heat_pump")
    assert study["inputs"]["power_price"].endswith(f"/{unit})")
    saved = session_of(draft, only=[])[0].problem
    assert saved.settings == settings
    assert saved.written_in.price_unit("heat_pump.power_price") == (unit if price else "MMBtu")


def test_a_price_of_power_is_typed_per_kwh(page, served, start):
    session = start(attrs.evolve(example("heat-pump"), settings={}, written_in=US))
    page.goto(f"{served.url}#problem/{session.path.name}")
    page.get_by_label("Price of power").fill("0.08")
    button(page, "Apply to this design").click()
    at_step(page, 1)
    assert hw.Session.open(session.path).problem.settings["heat_pump"]["power_price"] == approx(0.08 * 8760)
