"""The page says how it took a request or a table, and all of what it says can be read."""

from playwright.sync_api import expect

from clicking import button, open_design, paste, piece, score
from henwright.workbench.editing.drafts import draft_of
from problems import problem

BREAKS_THE_CP_RULE = ("H", 200, 60, 3), ("C", 90, 170, 2), ("D", 90, 190, 2.5), ("E", 40, 90, 1)
"""With ΔTmin 10 K the pinch is at 100 and 90 °C. Above it, H has a larger CP than either cold stream."""


def test_a_match_that_a_pinch_rule_moves_says_which_rule(page, served, start):
    open_design(page, served, start(problem(*BREAKS_THE_CP_RULE)))
    piece(page, "H").click()
    piece(page, "C").click()
    remark = page.locator("#outcome .over")
    expect(remark).to_contain_text("not at the pinch, because it would break the CP inequality there")
    expect(remark).to_contain_text("(H 3, C 2 kW/K)")
    page.locator("#match [name=load]").fill("50")
    expect(page.locator("#outcome")).to_contain_text("50 kW")
    expect(remark).to_contain_text("CP inequality")
    page.keyboard.press("Escape")
    piece(page, "H", 2).click()
    piece(page, "E").click()
    expect(button(page, "Place match")).to_be_enabled()
    expect(remark).to_have_count(0)


def test_a_preview_comes_at_once_and_the_causes_of_its_penalties_follow(page, served, start):
    """H gives its hottest 50 kW, all from above the pinch, to E, which lies wholly below it."""
    session = start(problem(*BREAKS_THE_CP_RULE))
    step = {"action": "match", "arguments": {"hot": "H", "cold": "E", "hot_in": 200, "cold_in": 40}}
    cause = "50 kW more hot utility than the target: E1 transfers 50 kW across the pinch."
    quick = served.get("preview", file=session.path.name, **step)["score"]
    assert cause not in quick["notes"]
    assert cause in served.get("preview", file=session.path.name, causes=True, **quick["step"])["score"]["notes"]
    open_design(page, served, session)
    piece(page, "H").click()
    piece(page, "E").click()
    expect(page.locator("#meaning")).to_contain_text("more hot utility than the target: E1 transfers")
    page.keyboard.press("Escape")
    expect(page.locator("#meaning")).not_to_contain_text("than the target")


def test_the_stream_count_rule_is_named_too(served, start):
    session = start(problem(("H", 150, 60, 1), ("G", 200, 60, 1), ("C", 90, 190, 4)))
    session.match("H", "C", side="above")
    asked = {"arguments": {"hot": "G", "cold": "C"}, "picked": {"hot": 0, "cold": 50}}
    found = served.get("propose", file=session.path.name, **asked)
    assert "because C is already matched there (the stream count rule)" in found["remark"]


def test_fractions_that_do_not_add_up_are_said_to_be_a_ratio(page, served, start):
    open_design(page, served, start(problem(*BREAKS_THE_CP_RULE)))
    piece(page, "H").click()
    page.locator("#stream [name=fractions]").fill("0.7, 0.6")
    expect(page.locator("#outcome .over")).to_have_text(
        "These figures add up to 1.3, not 1, so they are taken as a ratio: the split fractions are 0.538 and 0.462."
    )
    page.locator("#stream [name=fractions]").fill("0.7, 0.3")
    expect(page.locator("#outcome .over")).to_have_count(0)


def test_unrecognised_columns_come_first_and_routine_notes_are_folded(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    streams = "Name\tTs (°C)\tTt (°C)\tCP (kW/K)\tColour\nH\t150\t100\t2\tred\nH\t100\t50\t3\tred\nC\t20\t120\t2\tblue"
    paste(page, page.get_by_label("Name, row 1"), streams)
    warning = page.locator("#assumed > :first-child")
    expect(warning).to_contain_text('"Colour", was not recognised')
    expect(warning.get_by_text("rename its heading")).to_be_visible()
    routine = page.locator("#assumed").get_by_text("segments of one stream")
    expect(routine).to_be_hidden()
    page.get_by_text("How the table was read").click()
    expect(routine).to_be_visible()
    listed = "Tag\tHot stream\tCold stream\tDuty (kW)\tBay\nE-1\tH\tC\t100\tnorth"
    paste(page, page.get_by_label("Tag, row 1"), listed)
    expect(warning.locator("p", has_text="Bay")).to_contain_text(
        "a heading of the Streams, Utilities or Exchangers grid"
    )


def test_a_plants_text_is_not_cut_off(page, served):
    page.goto(served.url)
    button(page, "crude-train").click()
    button(page, "Import the existing plant").click()
    expect(page.locator("#headline")).to_contain_text("Steps 1 to 16: Imported an existing plant")
    page.get_by_label("Exchanger to insert or move").select_option("E-106")
    expect(score(page, "Total annual cost")).to_be_in_viewport(ratio=0.99)
    for part in page.locator("#heading"), button(page, "Move exchanger"):
        assert part.evaluate("e => e.scrollHeight <= e.clientHeight && e.scrollWidth <= e.clientWidth")
    expect(page.locator("#meaning .unbroken", has_text="E-1").first).to_have_css("white-space", "nowrap")
    button(page, "Read the explanation").click()
    expect(page.locator("#working-dialog p")).to_have_text(page.locator("#meaning p").all_text_contents())


def test_steam_that_a_plant_generates_is_not_said_to_be_used(served):
    draft = draft_of(problem(("H1", 250, 200, 2), ("C1", 20, 70, 1)))
    draft["Utilities"] = [["LP steam", "cold", "150", "151", "", "", "-50"]]
    draft["Exchangers"] = [[*sides, "", "", "", "", "50"] for sides in (["E-1", "H1", "C1"], ["E-2", "H1", "LP steam"])]
    assert served.get("plant", draft=draft)["text"].endswith("no utility. The plant also generates 50 kW of LP steam.")
