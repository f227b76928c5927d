"""Nothing that was typed or opened is lost: not to a restart, another table, or the order of opening."""

import sys

import pytest
from playwright.sync_api import expect

import henwright as hw
from clicking import at_step, button, paste
from henwright.reading import locate
from henwright.workbench.editing.drafts import draft_of
from henwright.workbench.editing.saved_drafts import FOLDER, SavedDrafts
from problems import KELVIN, example
from served import Served


def page_named(name):
    return {"draft": draft_of(example("threshold")) | {"name": name}}


def names(saved):
    return sorted(summary["name"] for summary in saved.listing())


def test_a_version_replaces_only_the_one_that_it_came_from(tmp_path):
    saved = SavedDrafts(tmp_path)
    first = saved.save(page_named("first"), None)
    in_one_tab = saved.save(page_named("one tab"), first)
    saved.save(page_named("another tab"), first)
    assert saved.save(page_named("one tab"), in_one_tab) == in_one_tab
    assert (names(saved), saved.read(in_one_tab)) == (["another tab", "one tab"], page_named("one tab"))
    (tmp_path / FOLDER / f"{in_one_tab}.json").write_text("{")
    assert names(saved) == ["another tab"]


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a link")
def test_drafts_stay_inside_the_folder(tmp_path):
    (tmp_path / "served").mkdir()
    (tmp_path / "served" / FOLDER).symlink_to(tmp_path)
    saved = SavedDrafts(tmp_path / "served")
    with pytest.raises(PermissionError, match="leads outside"):
        saved.save(page_named("any"), None)
    with pytest.raises(hw.HenwrightError, match="not the key"):
        saved.delete("../any")
    assert [path.name for path in tmp_path.iterdir()] == ["served"]


def test_typed_tables_outlast_two_examples_a_paste_and_the_server(page, tmp_path):
    session = hw.Session.create(example("threshold"), tmp_path / "plant.hen")
    saved = page.locator("#drafts li")
    with Served(tmp_path) as server:
        page.goto(f"{server.url}#problem/plant.hen")
        page.get_by_label("ΔTmin (K), Value").fill("7")
        page.get_by_role("link", name="henwright").click()
        button(page, "Type or paste a table").click()
        page.locator("#problem-name").fill("typed")
        page.get_by_label("Name, row 1").press_sequentially("half a row")
        paste(page, page.get_by_label("Name, row 1"), KELVIN)
        expect(page.get_by_label("Name, row 4")).to_have_value("Recycle")
        for name in "shells", "criss-cross":
            page.get_by_role("link", name="henwright").click()
            button(page, name).click()
            page.locator("#problem-name").fill(f"my {name}")
        page.get_by_role("link", name="henwright").click()
        expect(saved).to_have_count(5)
    with Served(tmp_path) as server:
        page.goto(server.url)
        page.once("dialog", lambda question: question.accept())
        page.get_by_role("button", name="Delete my shells").click()
        expect(saved).to_have_count(4)
        saved.get_by_text("typed, 1 row,").click()
        expect(page.get_by_label("Name, row 1")).to_have_value("half a row")
        page.goto(f"{server.url}#problem/plant.hen")
        button(page, "Reopen that draft").click()
        expect(page.locator("#dtmin-shown")).to_have_text("7 K")
        button(page, "Apply to this design").click()
        at_step(page, 1)
        page.get_by_role("link", name="henwright").click()
        expect(saved).to_have_count(3)
    assert session.status().problem.dtmin == 7


def test_an_exchanger_list_waits_for_its_streams(page, served):
    page.goto(served.url)
    expect(button(page, "crude-train")).to_be_visible()
    page.locator("#upload").set_input_files(locate("example:crude-train", exchangers=True))
    expect(page.locator("#no-targets")).to_contain_text("The exchanger list needs a stream table")
    page.get_by_role("link", name="henwright").click()
    page.locator("#upload").set_input_files(locate("example:crude-train"))
    expect(page.locator("#taken-over")).to_contain_text("37,700 kW of Furnace")
    button(page, "Import the existing plant").dblclick()
    expect(page.locator("#headline")).to_contain_text("Steps 1 to 16: Imported an existing plant")
    assert [path.name for path in served.folder.glob("*.hen")] == ["crude-train.hen"]


def test_a_list_that_needs_correcting_joins_the_streams_too(page, served, tmp_path):
    rows = locate("example:crude-train", exchangers=True).read_text("utf-8")
    (tmp_path / "list.csv").write_text(rows.replace("87.5", "8x.5", 1), "utf-8")
    page.goto(served.url)
    button(page, "threshold").click()
    page.get_by_role("link", name="henwright").click()
    page.locator("#upload").set_input_files(tmp_path / "list.csv")
    page.locator("#source [aria-invalid]").fill("87.5")
    button(page, "Use this table").click()
    expect(page.get_by_label("Tag, row 1", exact=True)).to_have_value("E-101")
    expect(page.get_by_label("Name, row 1", exact=True)).to_have_value("H1")


def test_a_paste_keeps_the_settings_that_it_does_not_give(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    page.get_by_label("Cost to move an exchanger, Value").fill("5000")
    page.get_by_label("Annualisation factor, Value").fill("0.3")
    paste(page, page.get_by_label("Name, row 1"), f"Fixed cost\t100\nInterest\t0.1\nYears\t5\n\n{KELVIN}")
    expect(page.get_by_label("Plant life (years), Value")).to_have_value("5")
    expect(page.get_by_label("Annualisation factor, Value")).to_have_value("")
    expect(page.get_by_label("Cost to move an exchanger, Value")).to_have_value("5000")
