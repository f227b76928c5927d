"""The page, in real Chromium."""

import attrs
from playwright.sync_api import expect
from pytest import approx

import henwright as hw
from clicking import at_step, button, open_design, paste, piece, place, score
from manual import DOCS
from problems import COSTS, STEAM, WATER, example, problem, split_design
from served import Served

# Test case 3 of Linnhoff and Hindmarsh (1983), as a spreadsheet copies it, with a letter O for a zero.
CELLS = (
    "Stream\tTs (°C)\tTt (°C)\tCP (kW/K)\r\nH1\t150\t60\t2\r\nH2\t90\t6O\t8\r\nC1\t20\t125\t2.5\r\nC2\t25\t100\t3\r\n"
)


def test_the_published_session_by_clicking(page, served, cli):
    page.goto(served.url)
    button(page, "remaining-problem").click()
    expect(page.locator("#targets")).to_contain_text("22,668.2")
    button(page, "Start a design").click()
    piece(page, "H1").click()
    piece(page, "C1").click()
    button(page, "Set temperatures").click()
    page.locator("#match").get_by_label("Hot inlet").fill("140")
    expect(score(page, "Area")).to_contain_text("above the pinch 6.99%")
    button(page, "Place match").click()
    at_step(page, 1)
    expect(page.locator("#score h2")).to_have_text("Projected against target")
    expect(score(page, "Area")).to_contain_text("above the pinch 6.99%")
    page.keyboard.press("Control+Z")
    at_step(page, 2)
    place(page, piece(page, "H1"), piece(page, "C2"), 3)
    expect(score(page, "Area")).to_contain_text("above the pinch 0.43%")
    place(page, piece(page, "H2"), piece(page, "C1"), 4)
    place(page, button(page, "steam"), piece(page, "C1"), 5)
    place(page, piece(page, "H1"), piece(page, "C1"), 6)
    place(page, piece(page, "H2"), button(page, "water"), 7)
    for _ in range(2):
        expect(page.locator("#headline")).to_contain_text("The network is complete.")
        expect(score(page, "Area").locator("td")).to_have_text(
            ["22,668.2", "25,140.4", "2,472.2", "10.91%", "above the pinch 0.43%below the pinch 26.19%"]
        )
        page.reload()
    path = served.folder / "remaining-problem.hen"
    assert cli(["audit", str(path)]).status == 0
    assert [unit.load for unit in hw.Session.open(path).state.network.units] == approx([15000, 8000, 2000, 7500, 4000])


def test_paste_a_table_mend_it_and_design_with_a_split(page, served):
    page.goto(served.url)
    button(page, "Type or paste a table").click()
    paste(page, page.get_by_label("Name, row 1"), CELLS)
    wrong = page.get_by_label("C, row 3", exact=True)
    expect(wrong).to_have_attribute("aria-invalid", "true")
    expect(page.locator("td.fault")).to_contain_text("6O")
    expect(button(page, "Use this table")).to_be_disabled()
    page.reload()
    wrong.fill("60")
    button(page, "Use this table").click()
    wrong = page.get_by_label("CP (kW/K), row 2")
    wrong.fill("-8")
    expect(wrong).to_have_attribute("aria-invalid", "true")
    expect(button(page, "Start a design")).to_be_disabled()
    wrong.fill("8")
    page.locator("#dtmin").fill("20")
    expect(page.locator("#targets tr", has_text="Hot utility (kW)")).to_contain_text("107.5")
    button(page, "Start a design").click()
    heating, cooling = page.locator("#utilities .hot"), page.locator("#utilities .cold")
    place(page, piece(page, "H1"), piece(page, "C1"), 1)
    place(page, heating, piece(page, "C1"), 2)
    place(page, heating, piece(page, "C2"), 3)
    piece(page, "H2").click()
    page.get_by_label("Split fractions", exact=True).fill("0.5625, 0.4375")
    button(page, "Split").click()
    at_step(page, 4)
    place(page, piece(page, "H2/1"), piece(page, "C2"), 5)
    place(page, piece(page, "H2/2"), piece(page, "C1"), 6)
    place(page, piece(page, "H1"), piece(page, "C1"), 7)
    place(page, piece(page, "H1"), cooling, 8)
    expect(score(page, "Hot utility").locator("td")).to_have_text(["107.5", "107.5", "0.0", "0.00%"])
    session = hw.Session.open(served.folder / "my-plant.hen")
    assert session.state.complete is True
    assert session.audit().ok is True
    assert [unit.load for unit in session.state.network.units] == approx([120, 17.5, 90, 135, 105, 20, 40])


def test_bare_cells_go_where_they_are_pasted_and_the_curves_follow_the_slider(page, served):
    page.goto(served.url)
    button(page, "supertargeting").click()
    heating, curve = page.locator("#targets tr", has_text="Hot utility"), page.locator("#composite polyline.cold")
    expect(page.locator("#cost-text")).to_contain_text("Optimum ΔTmin")
    drawn = []
    for dtmin, hot in ("5", "2,075"), ("20", "2,900"):
        page.locator("#dtmin").fill(dtmin)
        expect(heating).to_contain_text(hot)
        drawn.append(curve.get_attribute("points"))
    assert drawn[0] != drawn[1]
    paste(page, page.get_by_label("Name, row 5"), "A\t500\t490\t1\t\t1\nB\t500\t480\t2\t\t1\n")
    expect(heating).to_contain_text("2,850")


def test_no_table_is_lost_to_a_paste_or_an_example(page, served):
    page.goto(served.url)
    button(page, "threshold").click()
    paste(page, page.get_by_label("Name, row 4"), "Name\tTs\tTt\tCP\nextra\t90\t50\t1")
    expect(page.get_by_label("Name, row 4")).to_have_value("extra")
    expect(page.get_by_label("Name, row 1")).to_have_value("H1")
    page.get_by_role("link", name="henwright").click()
    button(page, "shells").click()
    button(page, "Restore the previous table").click()
    expect(page.get_by_label("Name, row 4")).to_have_value("extra")


def test_changes_that_are_not_applied_are_marked_and_can_be_dropped(page, served, start):
    page.goto(f"{served.url}#problem/{start('needs-a-split').path.name}")
    expect(page.locator("#dtmin-shown")).to_have_text("20 K")
    page.locator("#dtmin").fill("25")
    page.reload()
    expect(page.locator("#unapplied")).to_be_visible()
    button(page, "Discard changes").click()
    expect(page.locator("#dtmin-shown")).to_have_text("20 K")


def test_a_file_that_cannot_be_opened_says_so(page, served):
    page.goto(f"{served.url}#design/gone.hen")
    expect(page.locator("#message")).to_contain_text("no such file")


def test_a_finished_split_is_changed_from_its_streams_name(page, served):
    session = split_design(served.folder / "split.hen")
    session.undo()
    session.remove("E4")
    open_design(page, served, session)
    button(page, "Stream H2").click()
    expect(page.get_by_label("Split fractions", exact=True)).to_have_value("0.5625, 0.4375")
    page.get_by_label("Split fractions", exact=True).fill("0.5, 0.5")
    page.keyboard.press("Enter")
    at_step(page, 11)
    assert session.status().network.unit("E5").hot_out == approx(90 - 105 / 4)


def test_the_preview_follows_the_load_and_says_why_not(page, served, start):
    session = start(problem(("H", 150, 50, 2), ("C", 20, 120, 1), ("D", 160, 200, 1)))
    open_design(page, served, session)
    page.get_by_label("Hot side", exact=True).select_option("H")
    page.get_by_label("Cold side", exact=True).select_option("C")
    expect(page.locator("#outcome")).to_contain_text("100 kW")
    page.get_by_label("Percentage of the tick-off duty").fill("25")
    expect(page.locator("#outcome")).to_contain_text("25 kW")
    expect(page.locator("#score h2")).to_have_text("Preview: projected against target after this step")
    piece(page, "D").click()
    expect(page.locator("#outcome.refused")).to_contain_text("D")
    expect(button(page, "Place match")).to_be_disabled()
    assert session.status().step == 0


def test_units_are_changed_removed_and_their_loops_broken_on_the_diagram(page, served, start):
    session = start(problem(("H", 300, 100, 1), ("C", 20, 220, 1)))
    for load in 50, 60, 70:
        session.match("H", "C", load)
    open_design(page, served, session)
    button(page, "Exchanger E3").first.click()
    page.locator("#unit").get_by_label("Duty").fill("40")
    button(page, "Change duty").click()
    at_step(page, 4)
    button(page, "Exchanger E2").first.click()
    button(page, "Remove").click()
    at_step(page, 5)
    button(page, "Exchanger E3").last.click()
    button(page, "Break loop").click()
    at_step(page, 6)
    assert [(unit.name, unit.load) for unit in session.status().network.units] == [("E1", approx(90))]


def test_by_keyboard_with_a_note_and_a_suggestion(page, served, start):
    session = start("remaining-problem")
    open_design(page, served, session)
    piece(page, "H1").press("Enter")
    piece(page, "C2").press("Space")
    page.get_by_label("Note").fill("the pinch match")
    expect(button(page, "Place match")).to_be_enabled()
    button(page, "Place match").press("Enter")
    at_step(page, 1)
    for step, keys in enumerate(("Control+Z", "Control+Shift+Z", "Control+Z", "Control+Y"), 2):
        page.keyboard.press(keys)
        at_step(page, step)
    page.locator("#suggestions button").first.press("Enter")
    at_step(page, 6)
    assert (len(session.status().network.units), session.log()[1].note) == (2, "the pinch match")
    assert session.state.analysis["hot_utility"].penalty == 0


def test_scrub_branch_and_compare(page, served, start):
    session = start("remaining-problem")
    session.match("H1", "C1", side="above", hot_in=140, note="a first try")
    open_design(page, served, session)
    expect(page.locator("#timeline")).to_contain_text("a first try")
    page.get_by_label("Step", exact=True).fill("0")
    at_step(page, 0)
    expect(page.locator("circle[data-unit]")).to_have_count(0)
    button(page, "New alternative from this step").click()
    page.locator("#branch-dialog").get_by_label("Name").fill("other")
    button(page, "Create").click()
    at_step(page, "2 (alternative other)")
    place(page, piece(page, "H1"), piece(page, "C2"), 3)
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#compare .picture svg")).to_have_count(2)
    expect(page.locator("#compare tr", has_text="Area (m²)").last).to_contain_text("23,608.5")
    page.get_by_role("link", name="Design").click()
    page.locator("#branch").select_option("main")
    at_step(page, 4)
    assert session.status().network.unit("E1").cold == "C1"


def test_a_step_from_the_command_line_appears_and_a_stale_tab_is_told(page, served, start, cli):
    session = start("remaining-problem")
    open_design(page, served, session)
    assert cli(["match", str(session.path), "H1", "C2", "--side", "above"]).status == 0
    at_step(page, 1)
    page.evaluate("Object.defineProperty(document, 'hidden', {value: true})")  # A tab in the background does not watch.
    page.wait_for_timeout(300)
    session.match("H2", "C1", side="above")
    button(page, "Undo").click()
    expect(page.locator("#message")).to_contain_text("has changed since you last saw it")
    at_step(page, 2)
    assert len(session.status().network.units) == 2


def test_change_the_problem_finish_automatically_and_download(page, served, start):
    session = start("needs-a-split")
    page.goto(f"{served.url}#problem/{session.path.name}")
    page.get_by_label("ΔTmin (K), Value").fill("10")
    button(page, "Apply to this design").click()
    at_step(page, 1)
    button(page, "Automatic design").click()
    page.get_by_role("radio", name="energy").first.check()
    page.locator("#automatic-dialog").get_by_label("Time limit").press("Enter")
    expect(page.locator("#headline")).to_contain_text("The network is complete.")
    assert (session.status().problem.dtmin, session.state.analysis["hot_utility"].penalty) == (10, 0)
    button(page, "Download").click()
    with page.expect_download() as download:
        button(page, "Report as html").click()
    assert session.head in download.value.path().read_text(encoding="utf-8")


def test_pan_and_zoom_reach_every_one_of_39_streams(page, served, start):
    open_design(page, served, start("bjork-pettersson-39s"))
    first, last = button(page, "Stream H1"), button(page, "Stream C17")
    expect(last).not_to_be_in_viewport()
    box = piece(page, "H8").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 20, box["y"] - 200, steps=4)
    page.mouse.up()
    expect(first).not_to_be_in_viewport()
    expect(page.locator(".target[aria-pressed=true]")).to_have_count(0)
    button(page, "Fit").click()
    expect(first).to_be_in_viewport()
    expect(last).to_be_in_viewport()


def test_users_text_stays_text(page, served, start):
    names = ["<script>", "<img src=x>", "=1+1", "$x_1$", "Kühler 冷却"]
    streams = [(name, *((150, 60) if n < 2 else (20, 100)), 2 + n) for n, name in enumerate(names)]
    session = start(problem(*streams, name="<b>", costs=COSTS, utilities=[attrs.evolve(STEAM, name="<u>"), WATER]))
    session.match(names[0], names[4], 10, name="<i>", note="<img src=x>")
    session.branch("<s>")
    open_design(page, served, session)
    for name in names:
        expect(button(page, f"Stream {name}")).to_be_attached()
    place(page, piece(page, names[1]), piece(page, names[2]), 3)
    expect(page.locator("#timeline")).to_contain_text("<img src=x> to =1+1")
    expect(page.locator("#suggestions button").first).to_be_visible()
    for view, host in ("Problem", "#targets"), ("Compare", "#compare .picture >> nth=0"):
        page.get_by_role("link", name=view).click()
        expect(page.locator(host)).to_contain_text("<b>")
    assert page.locator("main :is(script, img, b, i, u, s), #tools s").count() == 0


def test_it_opens_the_file_given_and_scores_third_party_methods(page, tmp_path):
    about = tmp_path / "site" / "henwright_co2-1.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: henwright-co2\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[henwright]\nco2 = henwright_co2\n")
    (about.parent / "henwright_co2.py").write_bytes((DOCS / "examples/henwright-co2/henwright_co2.py").read_bytes())
    session = hw.Session.create(hw.load_problem("example:remaining-problem"), tmp_path / "my plant #1.hen")
    with Served(session.path, PYTHONPATH=str(about.parent)) as server:
        page.goto(server.url)
        expect(score(page, "CO₂")).to_contain_text("3,680")  # 2000 kW × 0.23 kg/kWh × 8000 h.
    expect(page.locator("#message")).to_contain_text("The server has stopped")


def test_advice_shows_both_outcomes_and_all_of_it_can_be_taken(page, served, start):
    session = start("needs-a-split")
    open_design(page, served, session)
    expect(page.locator("#suggestions h2")).to_contain_text("best first")
    expect(page.locator("#suggestions button").first).to_contain_text("Best complete design found")
    page.locator("#suggestions button", has_text="split H2").first.click()
    expect(page.locator("#headline")).to_contain_text("Step 3: Placed E2")
    page.get_by_role("button", name="Apply the complete design").click()
    expect(page.locator("#headline")).to_contain_text("The network is complete")
    assert session.status().analysis["hot_utility"].penalty == 0
    assert session.audit().ok is True


def test_an_automatic_design_keeps_to_the_limits_and_says_what_they_cost(page, served, start):
    session = start("needs-a-split")
    open_design(page, served, session)
    page.locator("#open-automatic").click()
    page.get_by_label("Maximum number of stream splits").fill("0")
    page.get_by_role("button", name="Add a required match").click()
    page.get_by_label("Required match, cold side").select_option("C2")
    page.locator("#automatic-dialog [name=seconds]").fill("6")
    page.get_by_role("button", name="Run automatic design").click()
    expect(page.locator("#warnings")).to_contain_text("kW more hot utility", timeout=60_000)
    units = session.status().network.units
    assert ("H1", "C2") in [(unit.hot, unit.cold) for unit in units]
    assert not any(unit.hot_branch or unit.cold_branch for unit in units)


def test_a_heat_pump_is_found_and_added_and_a_site_is_shown(page, served, start):
    session = start(attrs.evolve(example("heat-pump"), settings={}))
    page.goto(f"{served.url}#problem/{session.path.name}")
    page.get_by_label("Price of power").fill("700")
    expect(page.locator("[data-study=heat_pump] svg")).to_be_visible()
    button(page, "Add this proposal to the problem").click()
    expect(page.get_by_label("Name, row 6")).to_have_value("Heat pump condenser")
    button(page, "Apply to this design").click()
    at_step(page, 1)
    assert session.status().problem.charges[0].cost == approx(700 * 246.422, rel=1e-5)
    page.goto(f"{served.url}#problem/{start('three-zones').path.name}")
    expect(page.locator("[data-study=site] svg")).to_have_count(2)
    page.get_by_label("Keep matches within zones").check()
    expect(page.locator("#targets")).to_contain_text("Keeping matches within zones adds")


def test_columns_that_are_not_understood_are_picked(page, served, tmp_path):
    (tmp_path / "t.csv").write_text("Strom,von,bis,Wert\nA,150,60,2\nB,20,125,2.5\n")
    page.goto(served.url)
    expect(page.locator("#upload")).to_be_visible()
    page.locator("#upload").set_input_files(tmp_path / "t.csv")
    for letter, meaning in zip("ABCD", ("name", "supply", "target", "cp"), strict=True):
        page.get_by_label(f"Contents of column {letter}").select_option(meaning)
    button(page, "Use this table").click()
    expect(page.locator("#targets")).to_contain_text("82.5")
