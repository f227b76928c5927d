"""Every panel shows the problem, the step and the range of ΔTmin that the user is looking at."""

import base64

from playwright.sync_api import expect

import henwright as hw
from clicking import at_step, button, open_design
from henwright.workbench.editing.drafts import draft_of
from problems import example, split_design

AT_AN_END = "The lowest cost is at one end of this range"


def test_the_page_its_download_and_the_command_sweep_one_range(served, cli):
    draft = draft_of(example("cost-target"))
    command = cli("supertarget example:cost-target --json").json
    shown = served.get("costs", draft=draft)
    swept = [dtmin for dtmin, _ in shown["series"][0]["points"]]
    assert swept[0] == command["points"][0]["dtmin"] == command["optimum"]["dtmin"] == 5
    assert swept[-1] <= command["points"][-1]["dtmin"] == 40
    picture = base64.b64decode(served.get("picture", draft=draft, kind="cost", suffix="svg")["data"]).decode()
    assert shown["warnings"] == command["notes"]
    assert "Optimum ΔTmin 5 K: " in picture
    assert AT_AN_END in picture
    assert served.get("costs", draft=draft, most=50)["series"][0]["points"][0][0] == 1


def test_an_end_of_the_sweep_is_noticed_in_any_units():
    assert AT_AN_END in hw.supertarget(example("cost-target"), 10 / 1.8, 20 / 1.8).notes[0]


def test_an_optimum_at_an_end_is_warned_of_and_the_range_can_be_widened(page, served):
    page.goto(served.url)
    button(page, "cost-target").click()
    expect(page.locator("#cost-warnings")).to_contain_text(AT_AN_END)
    expect(page.locator("#unserved")).to_contain_text("From ΔTmin 25 K upwards")
    page.get_by_label("ΔTmin from").fill("2")
    expect(page.locator("#cost-warnings")).to_be_empty()
    optimum = page.locator("#cost-text").inner_text().partition("ΔTmin ")[2].partition(":")[0]
    assert 2 < float(optimum.removesuffix(" K")) < 5
    button(page, "Enlarge Annual cost against ΔTmin").click()
    with page.expect_download() as download:
        button(page, "svg").click()
    picture = download.value.path().read_text("utf-8")
    assert f"Optimum ΔTmin {optimum}: " in picture
    assert AT_AN_END not in picture


def test_loops_pinch_rules_and_suggestions_follow_the_timeline(page, served):
    open_design(page, served, split_design(served.folder / "timeline.hen"))
    step = page.get_by_label("Step", exact=True)
    page.get_by_role("tab", name="Loops").click()
    expect(button(page, "Break").first).to_be_visible()
    step.fill("0")
    at_step(page, 0)
    expect(page.locator("#loops")).to_contain_text("The network has no loop")
    expect(page.locator("#suggestions h2")).to_contain_text("only for the latest step")
    page.get_by_role("tab", name="Pinch rules").click()
    # Below the pinch of Linnhoff and Hindmarsh's third case are H2 and H1, of CP 8 and 2, and C2 and C1, of 3 and 2.5.
    below = page.locator("#rules table", has_text="Below the pinch")
    expect(below.locator("td")).to_have_text(["H2", "8", "C2", "3.0", "H1", "2", "C1", "2.5"])
    button(page, "Go to the latest step").click()
    expect(page.locator("#rules")).to_have_text("The remaining problem has no pinch, so no pinch rules apply.")


def test_a_blank_problem_shows_nothing_of_the_last_one(page, served):
    page.goto(served.url)
    button(page, "heat-pump").click()
    page.get_by_label("Unit of area").select_option("ft2")
    expect(page.locator("[data-study=heat_pump] svg")).to_be_visible()
    page.get_by_role("link", name="henwright").click()
    button(page, "Type or paste a table").click()
    expect(page.locator("#no-targets")).to_contain_text("Type or paste some streams")
    expect(page.locator("#targeting :is(svg, table, [data-study])")).to_have_count(0)
    expect(page.locator("#assumed")).to_be_empty()
    assert "ft²" not in page.locator("#problem").inner_text().replace("\nft²\n", "")


def test_one_designs_limits_and_client_are_not_anothers(page, served, start):
    open_design(page, served, start("threshold"))
    for dialog, label in ("Automatic design", "Maximum number of stream splits"), ("Download", "Client"):
        button(page, dialog).click()
        page.get_by_label(label).fill("1")
        page.keyboard.press("Escape")
    open_design(page, served, start("shells"))
    for label in "Maximum number of stream splits", "Client":
        expect(page.get_by_label(label)).to_have_value("")


def test_calculation_details_are_of_the_remaining_problem_at_the_step_shown(page, served, start):
    session = start("remaining-problem")
    session.match("H1", "C2", side="above")
    open_design(page, served, session)
    streams = page.locator("#working-dialog table").first
    for step, has_c2 in (1, False), (0, True):
        page.get_by_label("Step", exact=True).fill(str(step))
        at_step(page, step)
        button(page, "Calculation details").click()
        expect(page.locator("#working-dialog h2")).to_contain_text(f"at step {step}")
        # The match ticks off C2, all of which is above the pinch.
        assert ("C2" in streams.inner_text()) == has_c2
        page.keyboard.press("Escape")


def test_a_design_is_compared_with_that_of_another_session_file(page, served, start):
    mine, theirs = start("remaining-problem"), start("remaining-problem")
    mine.match("H1", "C2", side="above")
    theirs.match("H1", "C1", side="above", hot_in=140)
    page.goto(f"{served.url}#compare/{mine.path.name}")
    page.get_by_label("Session file of design B").select_option(theirs.path.name)
    expect(page.locator("#compare")).to_contain_text(f"B is step 1 of {theirs.path.name}")
    # The published areas after those two matches.
    expect(page.locator("#compare tr", has_text="Area (m²)").last).to_contain_text("22,726.623,608.5")
    page.get_by_label("Design B", exact=True).select_option("0")
    expect(page.locator("#compare tr", has_text="Area (m²)").last).to_contain_text("22,726.622,668.2")
