"""A press takes one step, and no step is lost to a search."""

from playwright.sync_api import expect

import henwright as hw
from clicking import at_step, button, open_design
from henwright.workbench.jobs import designing
from problems import example, split_design


def test_a_double_click_or_a_second_enter_takes_one_step(page, served):
    session = split_design(served.folder / "twice.hen")
    open_design(page, served, session)
    page.get_by_role("tab", name="Loops").click()
    load = page.get_by_label("Duty to shift along").first
    load.fill("4")
    button(page, "Shift").first.dblclick()
    at_step(page, 9)
    load.fill("1")
    load.evaluate("input => [1, 2].forEach(() => input.form.requestSubmit())")
    at_step(page, 10)
    page.get_by_label("Hot stream", exact=True).select_option("steam")
    page.get_by_label("Cold stream", exact=True).select_option("C1")
    page.get_by_label("Duty of the inserted or moved exchanger").fill("1")
    button(page, "Insert").dblclick()
    at_step(page, 11)
    button(page, "Undo").dblclick()
    at_step(page, 12)
    page.keyboard.press("Control+Y")
    expect(page.locator("#headline")).to_contain_text("Step 13: Redid step 11")
    assert session.status().step == 13


def test_a_change_waits_for_the_search_to_end(page, served, start):
    session = start("yee-grossmann-4s")
    file, head = session.path.name, session.head
    page.goto(f"{served.url}#problem/{file}")
    page.get_by_label("ΔTmin (K), Value").fill("5")
    served.get("finish", file=file, head=head, objective="cost", seconds=3600)
    expect(page.locator("#searching")).to_be_visible()
    expect(button(page, "Apply to this design")).to_be_disabled()
    answers = [
        served.ask("change", file=file, head=head, draft=served.get("problem", file=file)["draft"] | {"name": "new"}),
        served.ask("act", file=file, head=head, action="match", arguments={"hot": "H1", "cold": "C1"}),
    ]
    assert ["A search is running" in answer.json["error"] for answer in answers] == [True, True]
    button(page, "Stop the search").click()
    button(page, "Apply to this design").click(timeout=120_000)
    expect(page.locator("#headline")).to_contain_text("Changed")
    assert session.status().problem.dtmin == 5


def test_a_search_says_where_another_programs_change_is(tmp_path):
    session = hw.Session.create(example("remaining-problem"), tmp_path / "plant.hen")
    other = hw.Session.open(session.path)

    def change_once():
        if other.state.step == 0:
            other.change(dtmin=5)
        return False

    said = designing("energy", False, {})(session, {"iterations": 1, "jobs": 1, "stop": change_once})
    assert "changed from outside this page while the search ran (step 1, Changed" in said[0]
    assert session.problem.dtmin == 10
    alternative = said[0].removesuffix(".").rpartition("kept as the alternative ")[2]
    assert session.switch(alternative).problem.dtmin == 5
