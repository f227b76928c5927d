"""What is said first, how figures are written and typed, and what a report holds."""

import math
import re
import zipfile

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from python_calamine import CalamineWorkbook

import henwright as hw
from henwright.cli.quantities import FOULING, quantity, reminders
from henwright.drawing.grid import BAND, grid_scene
from henwright.drawing.scene import HOT, PURPLE, Disc, Label, Stroke
from henwright.views.display import Display
from henwright.views.plain import cell_text
from henwright.workbench.editing.conversion import converted
from henwright.workbench.editing.drafts import draft_of, problem_of
from henwright.workbench.editing.sources import pasted
from henwright_core.basics.measures import AREA, POWER, SCALES, Measures
from plants import crude
from problems import COSTS, KELVIN, STEAM, WATER, crossed_design, example, problem, split_design

MEASURES = st.builds(Measures, *(st.sampled_from(list(choices)) for choices in (SCALES, POWER, AREA)))


@pytest.fixture
def kelvin(cli, tmp_path):
    (tmp_path / "k.tsv").write_text(KELVIN)
    return cli("new k.tsv k.hen --dtmin 50")


def test_an_infeasible_design_says_so_first_and_is_not_called_complete(cli, tmp_path):
    crossed_design(tmp_path / "s.hen")
    shown = cli("status s.hen").out
    assert shown.startswith("The design is infeasible at E1.")
    assert "is complete" not in shown
    cli("report s.hen -o r.html")
    words = re.sub(r"<[^>]+>", " ", (tmp_path / "r.html").read_text("utf-8").partition("</header>")[2]).split()
    assert " ".join(words).startswith("The design is infeasible at E1.")
    legend = hw.plot(hw.Session.open(tmp_path / "s.hen"), "unit", unit="E1").legends[0]
    assert "Temperatures cross at 70 °C" in [text.get_text() for text in legend.get_texts()]


def test_a_step_gives_what_changed_and_its_verdict_and_the_rest_on_request(cli):
    cli("new example:remaining-problem s.hen")
    lines = cli("match s.hen H1 C1 --side above --hot-in 140 --only energy,area").out.splitlines()
    assert lines[:3] == [
        "Step 1: Placed E1: H1 to C1, 10,000 kW.",
        "E1: H1 140 → 100 °C; C1 70 → 110 °C; approach 30 K; area 4,444.4 m².",
        "Projected against target (whole design): area +940.4 m² (4.15% overall, 6.99% above the pinch).",
    ]
    assert lines[3].startswith("940.4 m² more area than the target: E1 ")
    assert not any("─" in line for line in lines)
    assert "Remaining problem analysis" in cli("undo s.hen --full").out


def test_the_users_units_are_read_and_typed_and_bare_figures_keep_their_meaning(cli, kelvin):
    assert not re.search("kW|°C", kelvin.out + cli("suggest k.hen --seconds 0").out)
    assert "Pinch at 550 K hot, 500 K cold" in cli("targets k.tsv --dtmin 50").out
    assert "Pinch at 276.9 °C hot, 226.9 °C cold" in cli("targets k.tsv --dtmin 50 --standard-units").out
    placed = cli("match k.hen Product Recycle --side below --load 2.5MW --hot-in 550K --json").json
    assert [placed["network"]["units"][0][key] for key in ("load", "hot_in")] == approx([2500, 276.85])
    bare = cli("resize k.hen E1 --load 3000")
    assert "3 MW" in bare.out
    assert "3000 has no unit, so it is taken to be in kW" in bare.err


@pytest.mark.parametrize("shares", ["--fractions 8/9", "--fractions 8:1", "--cps 40,5", "--cps 0.04,0.005MW/K"])
def test_a_split_by_ratio_or_cp_leaves_no_sliver(cli, kelvin, shares):
    split = cli(f"split k.hen 'Reactor effluent' --side above {shares} --json").json
    branches = split["network"]["paths"]["Reactor effluent"][0]["split"]
    assert [branch["path"][0]["unmatched"] for branch in branches] == approx([8000, 1000], abs=1e-6)


def test_a_branch_is_sized_to_tick_off_its_partner(cli, kelvin, tmp_path):
    assert (
        "nothing is left for a second branch" in cli("split k.hen 'Reactor effluent' --side above --tick-off Feed").err
    )
    assert "0.111111 and 0.888889" in cli("split k.hen 'Reactor effluent' --side above --tick-off Recycle").out
    session = hw.Session.open(tmp_path / "k.hen")
    assert session.match("Reactor effluent/1", "Recycle", side="above").network.units[0].load == approx(1000)
    assert session.audit().ok


def test_without_areas_advice_finishes_with_the_fewest_splits(cli, kelvin):
    finish = cli("suggest k.hen --json").json["finish"]
    assert (finish["units"], finish["splits"]) == (7, 1)


@pytest.mark.parametrize("power", ["kW", "MW", "MMBtu/h"])
def test_a_limit_that_is_offered_can_be_typed_back_in(cli, tmp_path, power):
    plant = problem(("H", 150, 50, 70.1), ("C", 60, 200, 33.337), written_in=Measures("F", power))
    hw.Session.create(plant, tmp_path / "s.hen")
    (offered,) = re.findall(r"largest feasible duty is (\S+) ", cli("match s.hen H C --hot-at 0 --cold-at 0").err)
    placed = cli(f"match s.hen H C --hot-at 0 --cold-at 0 --load {offered}{power} --json").json
    assert placed["network"]["units"][0]["load"] == approx(80 * 33.337, rel=1e-5)


def test_a_column_has_one_precision_its_thousands_marked_and_its_currency():
    rows = [["a", 5544000.4, 54.9102, 226.85], ["b", 134650, 1200, 20], ["c", 0.0212489, None, 100.04]]
    table = Display(currency="€").table(hw.Table("", ["", "Cost (/year)", "Area (m²)", "T (°C)"], rows))
    assert table.headings[1] == "Cost (€/year)"
    assert [list(map(cell_text, row[1:])) for row in table.rows] == [
        ["5,544,000", "54.9", "226.9"],
        ["134,700", "1,200.0", "20.0"],
        ["0", "", "100.0"],
    ]


def test_a_name_that_looks_like_a_quantity_is_left_alone(cli, tmp_path):
    steam = attrs.evolve(STEAM, name="Steam 400 °C")
    plant = problem(("C", 20, 120, 30), utilities=[steam, WATER], written_in=Measures("F", "MW"))
    hw.Session.create(plant, tmp_path / "s.hen")
    assert "Steam 400 °C to C, 3 MW" in cli("match s.hen 'Steam 400 °C' C --note 'about 3000 kW'").out
    assert "about 3000 kW" in cli("log s.hen").out


@settings(max_examples=40)
@given(MEASURES, MEASURES)
def test_the_pages_table_means_the_same_in_any_units(first, second):
    costs = attrs.evolve(COSTS, retrofit=hw.RetrofitCosts(hw.CostLaw(300, 50, 0.7)), currency="€")
    plant = attrs.evolve(example("shells"), costs=costs, utilities=[STEAM, WATER], emat=3)
    draft = converted(converted(draft_of(plant), first), second)
    back = problem_of(draft)[0]

    def figures(read):
        sides = [(s.supply, s.target, s.h, getattr(s, "heat", None) or s.price) for s in read.given]
        return [*sum(sides, ()), read.dtmin, read.emat, read.costs.exchanger.b, read.costs.retrofit.added.b]

    assert figures(back) == approx(figures(plant), rel=1e-9)
    assert (back.written_in, back.costs.currency) == (second, "€")
    assert problem_of(converted(draft_of(plant), first), plant)[0] == attrs.evolve(plant, written_in=first)


def test_a_currency_is_read_saved_and_changed(tmp_path):
    plant = example("crude-train")
    hw.save_problem(plant, tmp_path / "p.toml")
    assert (plant.costs.currency, hw.load_problem(tmp_path / "p.toml").costs.currency) == ("$", "$")
    session = hw.Session.create(plant, tmp_path / "s.hen")
    assert "currency" in session.change(attrs.evolve(plant, costs=attrs.evolve(plant.costs, currency="NOK"))).summary
    assert hw.Session.open(tmp_path / "s.hen").problem.costs.currency == "NOK"


def test_ft_is_given_across_a_joint():
    # The joint changes nothing, so this is one 1-2 shell with R = 1 and P = 0.4.
    parts = [hw.Segment(200, 170, cp=2), hw.Segment(170, 160, cp=2)]
    plant = hw.Problem(dtmin=10, streams=[hw.Stream("H", segments=parts), hw.Stream("C", 100, 140, cp=2)])
    root = math.sqrt(2)
    by_hand = (root * 0.4 / 0.6) / math.log((2 - 0.4 * (2 - root)) / (2 - 0.4 * (2 + root)))
    unit = hw.Session.create(plant).match("H", "C", hot_at=0, cold_at=0).network.units[0]
    assert unit.figures["ft"] == approx(by_hand, rel=1e-3)


def test_on_the_grid_only_a_stream_that_reaches_the_pinch_touches_it():
    scene = grid_scene(crude().state, Display())
    labels = [shape for shape in scene.shapes if isinstance(shape, Label)]
    pinch = next(label.x for label in labels if label.text == "Pinch")
    rows = {label.text: label.y for label in labels if label.about.get("stream") == label.text}
    supplies = {s.y: s.x for s in scene.shapes if isinstance(s, Disc) and (s.radius, s.fill) == (3, HOT)}
    assert supplies[rows["Overhead"]] > pinch == supplies[rows["Diesel"]] > supplies[rows["Residue"]]
    texts = [label.text for label in labels]
    assert "150 | 125" in texts
    assert [text for text in texts if "…" in text] == []


def test_a_unit_that_spans_the_pinch_and_passes_nothing_across_is_not_marked_as_crossing():
    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 40, 140, 1), ("C2", 100, 160, 1), ("H2", 110, 30, 1)))
    state = session.match("H", "C", hot_at=0, cold_at=0)
    shapes = grid_scene(state, Display()).shapes
    assert state.analysis["hot_utility"].penalty == 0
    assert any(isinstance(shape, Stroke) and shape.colour == BAND for shape in shapes)
    assert not any(shape.colour == PURPLE for shape in shapes)


def test_branches_show_their_cps():
    texts = {shape.text for shape in grid_scene(split_design().state, Display()).shapes if isinstance(shape, Label)}
    assert {"CP 4.5", "CP 3.5"} <= texts


@pytest.mark.parametrize("kind", ["grand", "driving-force"])
def test_a_furnace_does_not_squash_a_plot_and_no_names_overlap(kind):
    figure = hw.plot(crude(), kind)
    figure.draw_without_rendering()
    assert figure.axes[0].get_ylim()[1] < 600
    boxes = [text.get_bbox_patch().get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 16 * (kind == "driving-force")
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_the_report_opens_with_a_summary_and_ends_with_the_log(cli, tmp_path):
    session = crude(tmp_path / "s.hen")
    session.resize("E-110", 11000)
    cli("report s.hen -o r.html --title 'Preheat train' --client 'Acme & Co' --author 'Process group'")
    page = (tmp_path / "r.html").read_text("utf-8")
    first = page.partition("<body")[2].partition("</section>")[0]
    wanted = (
        "Preheat train",
        "for Acme &amp; Co",
        "by Process group",
        "saving</dt><dd>$870,000<",
        "37,700",
        "34,700",
        "Payback",
    )
    assert [text for text in wanted if text not in first] == []
    assert session.head not in first
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert headings[0] == "Composite curves"
    assert headings[-1] == "Appendix: design history"
    assert "Exchanger list" in headings
    assert session.head in page.rpartition("<h2>")[2]


def test_the_workbook_has_formats_frozen_headings_points_and_charts(tmp_path):
    hw.report(split_design(), tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    points = book.get_sheet_by_name("Curve points").to_python()
    assert [row[:2] for row in points[3:6]] == [[0, 60], [300, 90], [420, 150]]
    with zipfile.ZipFile(tmp_path / "r.xlsx") as parts:
        assert "xl/charts/chart2.xml" in parts.namelist()
        assert b'state="frozen"' in parts.read(f"xl/worksheets/sheet{book.sheet_names.index('Network') + 1}.xml")
        assert b"#,##0.0" in parts.read("xl/styles.xml")


def test_a_soft_stream_that_is_not_needed_is_drawn_bare_and_is_no_penalty(tmp_path):
    flue = hw.Stream("flue", 200, 100, cp=1, soft=True)
    session = hw.Session.create(
        hw.Problem(dtmin=10, streams=[hw.Stream("H", 150, 50, cp=10), hw.Stream("C", 40, 120, cp=5), flue])
    )
    assert [pinch.total for pinch in session.state.cross_pinch] == [0]
    assert [pinch.total for pinch in session.design(iterations=1).cross_pinch] == [0]
    hw.report(session, tmp_path / "r.html")
    assert "unused part of an optional stream" in (tmp_path / "r.html").read_text("utf-8")


def test_a_round_limit_is_offered_whole_in_any_units(cli, tmp_path):
    size = POWER["MMBtu/h"]
    plant = problem(("H", 300, 200, size), ("C", 20, 110, size / 10), written_in=Measures("F", "MMBtu/h"))
    hw.Session.create(plant, tmp_path / "s.hen")
    assert "The largest feasible duty is 9 MMBtu/h" in cli("match s.hen H C --load 50MMBtu/h").err
    assert cli("match s.hen H C --load 9MMBtu/h").status == 0


def test_what_is_pasted_with_no_units_is_in_the_pages():
    units = {"temperature": "F", "power": "MMBtu/h", "area": "ft2"}
    read = pasted("Stream\tTs\tTt\tCP\th\nH\t600\t250\t0.12\t60", "Streams", units)["draft"]
    there = converted(read, Measures(**units))
    assert there["Streams"][0][:6] == ["H", "600", "250", "0.12", "", "60"]
    assert converted(converted(there, Measures("C", "MW")), Measures(**units))["Streams"] == there["Streams"]
    there["Utilities"] = [["steam", "hot", "752-751"]]
    assert problem_of(converted(there, Measures("K")))[0].utilities[0].supply == approx(400)


@pytest.mark.parametrize("typed", ["0.002h-ft2-F/Btu", "0.000352m2K/W", "0.352"])
def test_fouling_may_have_its_unit(typed):
    assert quantity(FOULING)(typed) == approx(0.3522, rel=1e-3)


@pytest.mark.parametrize("unit", ["°C", "K", "kW", "kW/K", "kW/m²K", "m²", FOULING])
@settings(max_examples=25)
@given(MEASURES)
def test_the_unit_that_a_reminder_offers_can_be_typed(unit, measures):
    display = Display(measures)
    for said in reminders([quantity(unit)("2")], display):
        meant = 2 / display.inward(1, "kW/m²K") if unit == FOULING else display.inward(2, unit)
        assert quantity(unit)(said.rpartition(" ")[2].removesuffix(".")) == approx(meant)


def test_a_figure_rounds_alike_in_a_sentence_and_a_table():
    (row,) = Display().table(hw.Table("", ["Area (m²)"], [[1226.6496]])).rows
    said = Display().sentence(hw.Message("area.added", "Add {area:m²}", area=1226.6496))
    assert (cell_text(row[0]), said) == ("1,226.6", "Add 1,226.6 m²")


def test_what_differs_in_a_period_is_in_the_problems_units(cli, tmp_path):
    summer = hw.Period("summer", 10, {"steam": {"max_load": 2000}})
    plant = problem(("C", 20, 120, 30), utilities=[STEAM, WATER], periods=[summer], written_in=Measures("C", "MW"))
    hw.save_problem(plant, tmp_path / "p.toml")
    assert "steam: maximum duty 2 MW" in cli("show p.toml").out
