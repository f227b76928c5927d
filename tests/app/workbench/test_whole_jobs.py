"""Whole jobs by clicking, in real Chromium, and the parts of the page that show what lies behind a result."""

import re

from playwright.sync_api import expect
from pytest import approx

import henwright as hw
from clicking import at_step, button, open_design, paste, piece, place, score
from henwright.reading import locate
from problems import KELVIN, crossed_design, split_design


def downloaded(page, name):
    with page.expect_download() as waiting:
        button(page, name).click()
    return waiting.value.path().read_text("utf-8")


def test_a_table_in_kelvin_and_megawatts_to_a_finished_design_with_its_split(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    page.locator("#problem-name").fill("kelvin")
    paste(page, page.get_by_label("Name, row 1"), KELVIN)
    expect(page.get_by_label("Supply (K), row 1").first).to_have_value("750")
    expect(page.get_by_label("CP (MW/K), row 1")).to_have_value("0.045")
    page.locator("#dtmin").fill("50")
    expect(page.locator("#targets")).to_contain_text("Pinch at 550 K hot, 500 K cold")
    expect(page.locator("#targets tr", has_text="Hot utility (MW)")).to_contain_text("9.2")
    button(page, "Start a design").click()

    shares, outcome = page.get_by_label("Split fractions", exact=True), page.locator("#outcome")
    piece(page, "Reactor effluent").click()
    page.get_by_label("Stream that the first branch ticks off").select_option("Recycle")
    expect(outcome).to_contain_text("Reactor effluent/1 would have a duty of 1 MW and a CP of 0.005 MW/K")
    for typed in "40, 5", "0.04 0.005", "8/9", "8:1", "0.8889":
        shares.fill("half")
        expect(outcome).to_contain_text("Give the split fractions")
        shares.fill(typed)
        expect(outcome).to_contain_text("Reactor effluent/1 would have a duty of 8 MW and a CP of 0.04 MW/K")
    button(page, "Split").click()
    at_step(page, 1)
    place(page, piece(page, "Reactor effluent/1"), piece(page, "Feed"), 2)
    place(page, piece(page, "Reactor effluent/2"), piece(page, "Recycle"), 3)
    place(page, button(page, "HU"), piece(page, "Feed"), 4)
    piece(page, "Reactor effluent").click()
    piece(page, "Feed").click()
    load = page.locator("#match [name=load]")
    expect(load).to_have_value("8.6")
    load.fill("8.8")
    expect(outcome).to_contain_text("8.6 MW")
    expect(button(page, "Place match")).to_be_disabled()
    load.fill("8.6")
    button(page, "Place match").click()
    at_step(page, 5)
    place(page, piece(page, "Product"), piece(page, "Recycle"), 6)
    place(page, piece(page, "Reactor effluent"), button(page, "CU"), 7)
    place(page, piece(page, "Product"), button(page, "CU"), 8)
    expect(page.locator("#headline")).to_contain_text("6 MW. The network is complete.")
    expect(score(page, "Hot utility (MW)").locator("td")).to_have_text(["9.2", "9.2", "0.0", "0.00%"])
    assert not re.search("kW|°C", page.locator("#design").inner_text())
    page.get_by_role("link", name="Audit").click()
    expect(page.locator("#verdict")).to_contain_text("The audit passes. The session's 9 records")

    units = hw.Session.open(served.folder / "kelvin.hen").state.network.units
    assert [unit.load for unit in units] == approx([8000, 1000, 9200, 8600, 6000, 400, 6000], abs=1e-6)


def test_two_spreadsheets_to_a_chosen_retrofit_and_its_report(page, served):
    page.goto(served.url)
    expect(button(page, "crude-train")).to_be_visible()
    page.locator("#upload").set_input_files(locate("example:crude-train"))
    expect(page.locator("#targets")).to_contain_text("19,800")
    page.locator("#list-file").set_input_files(locate("example:crude-train", exchangers=True))
    button(page, "Import the existing plant").click()
    expect(page.locator("#headline")).to_contain_text("Steps 1 to 16: Imported an existing plant")
    page.get_by_role("tab", name="Cross-pinch").click()
    expect(page.locator("#crossing")).to_contain_text("the energy penalty of 17,900 kW")

    page.get_by_role("link", name="Retrofit").click()
    expect(page.locator("#diagnosis")).to_contain_text("37,700 kW of hot utility")
    page.get_by_label("Maximum structural modifications").fill("1")
    for kind in "Resequencing and repiping", "Stream splits":
        page.get_by_label(kind, exact=True).uncheck()
    page.locator("#retrofit [name=seconds]").fill("8")
    button(page, "Search").click()
    page.locator("#options table").get_by_role("button", name="retrofit-0", exact=True).click()
    expect(page.locator("#headline")).to_contain_text("(alternative retrofit-0)")

    chosen = hw.Session.open(served.folder / "crude-train.hen")
    money = chosen.state.retrofit
    # Each kW that is recovered saves the furnace's 280 a year and the water's 10.
    assert money.saving == approx(290 * (37700 - chosen.state.analysis["hot_utility"].placed))
    expect(page.locator("#plant")).to_contain_text(f"{round(money.saving, -3):,.0f}")
    button(page, "Download").click()
    page.get_by_label("Client").fill("Acme <Refining>")
    first = downloaded(page, "Report as html").partition("</section>")[0]
    wanted = (
        "Prepared for Acme &lt;Refining&gt;",
        f"${round(money.investment, -3):,.0f}",
        f"${round(money.saving, -3):,.0f}",
        "Payback",
        "<svg",
    )
    assert [text for text in wanted if text not in first] == []
    expect(page.locator("#message")).to_be_hidden()
    assert chosen.audit().ok


def test_the_curves_their_working_and_other_units(page, served):
    page.goto(served.url)
    button(page, "remaining-problem").click()
    button(page, "Area").click()
    expect(page.locator("#working")).to_contain_text("Area intervals of the balanced composite curves")
    button(page, "Enlarge Grand composite curve").click()
    plot = page.locator("#viewer .plot")
    pinch = plot.locator("circle.purple").first
    pinch.hover(force=True)
    expect(plot.locator(".pointer")).to_contain_text("0 kW, 75 °C")
    whole = plot.locator("svg").evaluate("element => element.view")
    page.mouse.wheel(0, -400)
    page.wait_for_function("whole => document.querySelector('#viewer svg').view[0][1] < whole[0][1] / 2", arg=whole)
    button(page, "Fit the plot").click()
    assert plot.locator("svg").evaluate("element => element.view") == whole
    assert "Grand composite curve: remaining-problem" in downloaded(page, "svg")
    page.keyboard.press("Escape")
    page.get_by_label("Unit of temperature").select_option("F")
    expect(page.locator("#targets")).to_contain_text("Pinch at 176 °F hot, 158 °F cold")
    expect(page.get_by_label("ΔTmin (°F), Value")).to_have_value("18")


def test_a_design_that_does_not_hold_says_so_first_and_has_a_way_out(page, served):
    session = crossed_design(served.folder / "crossed.hen")
    open_design(page, served, session)
    expect(page.locator("#headline")).to_have_text(re.compile("^The design is infeasible at E1"))
    expect(page.locator("#headline")).not_to_contain_text("complete")
    expect(page.locator("#warnings")).to_contain_text("Undo the last step, change the exchanger")
    expect(page.locator("#warnings")).not_to_contain_text("Loops and paths")
    expect(page.locator("#outcome")).not_to_contain_text("complete")
    expect(button(page, "Restore the minimum approach")).to_be_hidden()
    button(page, "Exchanger E1").first.click()
    button(page, "Temperature profile").click()
    expect(page.locator("#viewer")).to_contain_text("Temperatures cross at")
    expect(page.locator("#viewer")).to_contain_text("Zones of E1")


def test_a_load_is_shifted_along_a_path_and_a_refusal_covers_nothing(page, served):
    session = split_design(served.folder / "paths.hen")
    open_design(page, served, session)
    page.get_by_role("tab", name="Loops").click()
    load = page.get_by_label("Duty to shift along").first
    expect(button(page, "Shift").first).to_be_attached()
    assert page.locator("#loops").evaluate("element => element.scrollWidth <= element.clientWidth")
    load.fill("9999")
    load.press("Enter")
    expect(page.get_by_text("can be shifted along the utility path")).to_have_count(1)
    message, design = (page.locator(part).bounding_box() for part in ("#message", "#design"))
    assert message["y"] >= design["y"] + design["height"]
    load.fill("4")
    load.press("Enter")
    expect(score(page, "Hot utility")).to_contain_text("111.5")
