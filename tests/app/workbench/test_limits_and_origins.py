"""Each button keeps to the limits in its own form, and the log says which clicks took a suggestion."""

from playwright.sync_api import expect

import henwright as hw
from clicking import at_step, button, open_design
from plants import plant
from problems import split_design


def test_polish_keeps_to_the_limits_in_its_form(page, served):
    session = split_design(served.folder / "polished.hen")
    open_design(page, served, session)
    page.locator("#open-automatic").click()
    page.get_by_label("Maximum number of stream splits").fill("0")
    button(page, "Optimise duties and split fractions").click()
    expect(page.locator("#message")).to_contain_text("no stream splits")
    assert session.status().step == 8


def test_single_changes_keep_to_the_budget_and_are_logged_as_suggestions(page, served):
    units = ("X", "H", "C", 400, {"area": 8}), ("F", "furnace", "C", 900), ("K", "H", "water", 600)
    session = plant([("H", 200, 100, 10), ("C", 50, 180, 10)], units, {"H": ["X", "K"], "C": ["X", "F"]})
    session.save(served.folder / "budget.hen")
    assert session.suggest().candidates[0].investment > 12_000
    page.goto(f"{served.url}#retrofit/budget.hen")
    expect(page.locator("#diagnosis")).to_contain_text("Adding area to the existing exchangers")
    page.get_by_label("Maximum investment").fill("12000")
    button(page, "Rank single modifications").click()
    button(page, "Apply").first.click()
    expect(page.locator("#timeline li").last).to_contain_text("(suggestion)")
    assert 0 < session.status().retrofit.investment <= 12_000
    assert session.log()[-1].origin == "suggestion"


def test_a_click_on_a_suggestion_is_logged_as_one(page, served, start):
    open_design(page, served, session := start("threshold"))
    page.locator("#suggestions li button").first.click()
    expect(page.locator("#timeline li").last).to_contain_text("(suggestion)")
    steps = session.status().step  # The list improves as it is shown, and its first move may be of several steps.
    button(page, "Undo").click()
    at_step(page, steps + 1)
    origins = [record.origin for record in hw.Session.open(session.path).log()]
    assert origins == ["hand", *["suggestion"] * steps, "hand"]
