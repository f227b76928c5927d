"""A retrofit study on the page, in real Chromium."""

from playwright.sync_api import expect

import henwright as hw
from clicking import button
from combinations import NEW_MATCHES
from henwright.reading import locate
from plants import crude_rows, worn_plant
from served import Served
from table_files import text


def test_from_two_spreadsheets_to_a_payback(page, served, tmp_path):
    rows = crude_rows()
    rows[10][7] = 9600
    (tmp_path / "list.csv").write_text(text(rows))
    page.goto(served.url)
    expect(button(page, "crude-train")).to_be_visible()
    page.locator("#upload").set_input_files(locate("example:crude-train"))
    expect(page.locator("#targets")).to_contain_text("19,800")
    page.locator("#list-file").set_input_files(tmp_path / "list.csv")
    wrong = page.locator("#exchangers").get_by_label("Duty (kW), row 10")
    expect(wrong).to_have_attribute("aria-invalid", "true")
    expect(page.locator("td.fault")).to_contain_text("E-110 disagree with Residue")
    expect(button(page, "Import the existing plant")).to_be_disabled()
    expect(page.get_by_text("E-110 disagree with Residue")).to_have_count(1)
    button(page, "Show the exchanger list").click()
    expect(wrong).to_be_in_viewport()
    wrong.fill("8000")
    expect(page.locator("#not-taken")).to_be_hidden()
    expect(page.locator("#taken-over")).to_contain_text("37,700 kW of Furnace")
    button(page, "Import the existing plant").click()
    expect(page.locator("#timeline li")).to_have_count(2)

    money, headline = page.locator("#plant"), page.locator("#headline")
    button(page, "Exchanger E-110").first.click()
    page.locator("#unit [name=load]").fill("17000")
    expect(page.locator("#outcome")).to_contain_text("approach of E-108 would fall below the minimum")
    page.locator("#unit [name=load]").fill("11000")
    expect(money).to_contain_text("870,000")
    button(page, "Change duty").click()
    expect(headline).to_contain_text("Step 17")
    button(page, "Diesel, upstream of E-105").click()
    button(page, "Flashed crude, upstream of E-109").click()
    button(page, "Insert").click()
    expect(headline).to_contain_text("Inserted E17 (1,540 kW)")
    assert headline.evaluate("element => element.scrollHeight <= element.clientHeight")
    button(page, "Exchanger E-107").first.click()
    button(page, "Flashed crude, downstream of E-109").click()
    button(page, "Use the largest feasible duty").click()
    button(page, "Move exchanger").click()
    expect(money).to_contain_text("Repipe E-107")
    expect(headline).to_contain_text("Step 19")
    button(page, "Exchanger E17").first.click()
    button(page, "Move").click()
    button(page, "Exchanger E-109").last.click()
    button(page, "Move exchanger").click()
    expect(headline).to_contain_text("in parallel with E-109")
    for mark in "new", "area added", "moved":
        expect(page.locator("#grid").get_by_text(mark, exact=True)).to_have_count(1)

    page.get_by_role("link", name="Rating").click()
    page.get_by_label("Crude, Flow factor", exact=True).fill("1.3")
    expect(page.locator("#rate section")).to_contain_text("F-101 cannot deliver its")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#compare")).to_contain_text("B: Split Flashed crude to")
    session = hw.Session.open(served.folder / "crude-train.hen")
    assert len(session.state.retrofit.changes) == 3
    assert session.audit().ok is True


def test_a_search_gives_options_and_a_click_opens_one(page, served):
    problem, network = worn_plant(1, 3, 4)
    hw.Session.create(problem, served.folder / "worn.hen", network=network)
    page.goto(f"{served.url}#retrofit/worn.hen")
    expect(page.locator("#diagnosis")).to_contain_text("Adding area to the existing exchangers")
    expect(page.get_by_label("Search method")).to_be_hidden()
    button(page, "Rank single modifications").click()
    expect(button(page, "Apply").first).to_be_visible(timeout=30_000)
    page.get_by_label("Maximum structural modifications").fill("1")
    page.locator("#retrofit [name=seconds]").fill("6")
    button(page, "Search").click()
    expect(page.locator("#options svg")).to_contain_text("retrofit-0", timeout=30_000)
    page.locator("#options svg").get_by_label("retrofit-0").locator("circle").click()
    expect(page.locator("#headline")).to_contain_text("Switched to the alternative retrofit-0")
    assert hw.Session.open(served.folder / "worn.hen").state.branch == "retrofit-0"


def test_a_second_installed_search_can_be_chosen(page, tmp_path):
    about = tmp_path / "site" / "henwright_new_matches-1.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: henwright-new-matches\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[henwright]\nnew_matches = henwright_new_matches\n")
    (about.parent / "henwright_new_matches.py").write_bytes((NEW_MATCHES / "henwright_new_matches.py").read_bytes())
    problem, network = worn_plant(1, 1, 1)
    session = hw.Session.create(problem, tmp_path / "worn.hen", network=network)
    with Served(tmp_path, PYTHONPATH=str(about.parent)) as server:
        page.goto(f"{server.url}#retrofit/worn.hen")
        page.get_by_label("Search method").select_option("new-matches")
        page.locator("#retrofit [name=objective]").select_option("energy")
        button(page, "Search").click()
        expect(page.locator("#options")).to_contain_text("retrofit-0", timeout=30_000)
    assert "Found by the new-matches retrofit search (version 1) with the energy objective." in [
        r.note for r in session.log()
    ]
