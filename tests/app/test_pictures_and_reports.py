"""Plots, the grid diagram, reports and notebook views."""

import base64
import html
import re
import warnings
import zipfile
from itertools import combinations
from xml.etree import ElementTree

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from python_calamine import CalamineWorkbook

import henwright as hw
import plants
from henwright.drawing.grid import grid_scene
from henwright.drawing.kinds import KINDS
from henwright.drawing.plots import picture
from henwright.drawing.scene import Disc, Label, text_width
from henwright.views.display import Display
from henwright.views.retrofit import adjustments_table
from henwright_core.basics.measures import Measures
from henwright_core.exchangers.installed import Adjustment
from henwright_sessions.declarations.action import log_of
from plants import crude
from problems import COSTS, STEAM, WATER, example, problem, problems, split_design

NAMES = ["<script>", "=1+1", "[bold]", "$x_1$", "Kühler 冷却"]


def svg_texts(data):
    return [
        "".join(element.itertext()) for element in ElementTree.fromstring(data).iter("{http://www.w3.org/2000/svg}text")
    ]


def cells(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_as_every_file(cli, tmp_path, kind):
    if kind == "options":
        crude(tmp_path / "s.hen").resize("E-110", 11000)
    else:
        split_design(tmp_path / "s.hen")
    for suffix, start in ("svg", b"<"), ("png", b"\x89PNG"), ("pdf", b"%PDF"):
        assert cli(f"plot s.hen {kind} --unit E1 -o p.{suffix}").status == 0
        assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plot example:shells cost -o p.svg", "no cost correlation"),
        ("plot example:shells penalties -o p.svg", "the penalties plot needs a session"),
        ("plot example:shells options -o p.svg", "the options plot needs a session"),
        ("plot example:shells unit -o p.svg", "needs the name of an exchanger, such as E1. Give the name with --unit"),
        ("plot example:shells grid -o p.gif", ".svg, .png or .pdf"),
        ("plot example:shells grid -o no/folder.svg", "cannot be written"),
    ],
)
def test_refusals(cli, line, message):
    ran = cli(line)
    assert ran.status == 2
    assert message in ran.err


def test_the_curves_hold_the_hand_calculated_points():
    plant = example("remaining-problem")
    hot, cold = hw.plot(plant, "composite").axes[0].lines[:2]
    assert hot.get_xydata().tolist() == [[0, 40], [1000, 50], [32500, 140], [34500, 160]]
    assert cold.get_xydata().tolist() == [[4000, 40], [11500, 70], [34000, 100], [36500, 110]]
    process, steam, water = hw.plot(plant, "grand").axes[0].lines[:3]
    assert process.get_xdata().tolist() == [2000, 4000, 11000, 12000, 0, 3000, 4000]
    assert (steam.get_xydata().tolist(), water.get_xydata().tolist()) == (
        [[0, 174], [2000, 175]],
        [[0, 35], [4000, 25]],
    )


def test_tables_and_plots_in_the_units_that_the_problem_was_written_in(cli, tmp_path):
    plant = attrs.evolve(example("remaining-problem"), written_in=Measures("F", "MW", "ft2"))
    axes = hw.plot(plant, "composite", as_written=True).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Heat flow (MW)", "Temperature (°F)")
    assert axes.lines[0].get_xydata()[-1].tolist() == approx([34.5, 320])
    hw.Session.create(plant, tmp_path / "s.hen")
    out = " ".join(cli("match s.hen H1 C2 --full").out.split())
    assert "E1 H1 C2 15 284 176 158 212 18 99,480" in out
    assert "Hot utility (MW) 2 0 2 2 0 0.00%" in out
    assert "above the pinch 144,807 99,480" in out


def box_of(label):
    wide = text_width(label.text, label.size, label.bold)
    left = label.x - wide * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
    return left, label.y - label.size / 2, left + wide, label.y + label.size / 2


def assert_nothing_overlaps(state):
    scene = grid_scene(state, Display())
    labels = [shape for shape in scene.shapes if isinstance(shape, Label)]
    boxes = [(box_of(label), label) for label in labels]
    for (a, one), (b, other) in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (one, other)
    for (left, top, right, bottom), label in boxes:
        assert 0 <= left < right <= scene.width
        assert 0 <= top < bottom <= scene.height
        for disc in (shape for shape in scene.shapes if isinstance(shape, Disc) and (shape.x, shape.y) != label[:2]):
            dx, dy = max(left - disc.x, 0, disc.x - right), max(top - disc.y, 0, disc.y - bottom)
            assert dx**2 + dy**2 >= disc.radius**2, (label, disc)
    circles = [shape.about["unit"] for shape in scene.shapes if isinstance(shape, Disc) and shape.radius == 13]
    assert sorted(circles) == sorted(u.name for u in state.network.units for _ in range(1 + (u.kind == "exchanger")))


def test_a_heaters_tag_and_utility_are_both_shown_whole():
    streams = [(f"C{n}", 20, 100, 1) for n in range(3)] + [(f"H{n}", 200, 100, 1) for n in range(6)]
    units = [(f"H-20{n}", "MP steam", f"C{n}", 20) for n in range(3)]
    units += [(f"E-20{n}", f"H{n}", f"C{n % 3}", 30) for n in range(6)]
    units += [(f"C-20{n}", f"H{n}", "Cooling water", 70) for n in range(6)]
    utilities = [attrs.evolve(STEAM, name="MP steam"), attrs.evolve(WATER, name="Cooling water")]
    paths = {f"C{n}": [f"E-20{n}", f"E-20{n + 3}", f"H-20{n}"] for n in range(3)}
    state = plants.plant(streams, units, paths, utilities=utilities).state
    shown = " ".join(shape.text for shape in grid_scene(state, Display()).shapes if isinstance(shape, Label))
    assert shown.count("MP steam") == 3
    assert shown.count("Cooling water") == 6
    assert "…" not in shown
    assert_nothing_overlaps(state)


def test_an_adjusted_temperature_changes_by_degrees_of_its_own_scale():
    table = adjustments_table([Adjustment("X", "hot_in", 101, "fitted", 100)])
    assert table.rows[0][3] == "+1 K"
    assert Display(Measures("F")).table(table).rows[0][:4] == [
        "X: Hot inlet (°F)",
        approx(212),
        approx(213.8),
        "+1.8 °F",
    ]


def test_no_labels_overlap_with_twenty_streams():
    session = hw.Session.create(example("luo-20s"), only=["energy"])
    hots, colds = ([s.name for s in session.problem.streams if s.kind == kind] for kind in ("hot", "cold"))
    session.split(colds[0], [0.37, 0.63])
    for count in range(60):
        hot, cold = [*hots, "HU"][count * 7 % 11], [f"{colds[0]}/2", *colds[1:], "CU"][count * 4 // 3 % 11]
        try:
            session.match(hot, cold, 123.456, name=f"exchanger {count}" if count % 9 == 0 else None)
        except hw.StepRefused:
            continue
    assert len(session.state.network.units) > 30
    assert_nothing_overlaps(session.state)


@settings(max_examples=40)
@given(problems(), st.randoms(use_true_random=False))
def test_nor_on_random_designs(plant, seeded):
    session = hw.Session.create(plant, only=[])
    for _ in range(12):
        lines = [(s.kind, line.label) for s in plant.streams for line in log_of(session).network.lines(s)]
        hot, cold = (
            seeded.choice([name for side, name in lines if side == kind] + [utility])
            for kind, utility in (("hot", "steam"), ("cold", "water"))
        )
        try:
            if seeded.random() < 0.2:
                session.split(seeded.choice(lines)[1], [0.3, 0.7], side=seeded.choice([None, "above"]))
            else:
                session.match(
                    hot, cold, plant.heat / seeded.choice([9, 31]), **seeded.choice([{}, {"hot_at": 0, "cold_at": 0}])
                )
        except hw.StepRefused:
            continue
    assert_nothing_overlaps(session.state)


def test_the_grid_puts_each_unit_on_its_side_of_the_pinch_and_marks_what_crosses():
    session = split_design()
    shapes = grid_scene(session.state, Display()).shapes
    pinch = next(shape.x for shape in shapes if getattr(shape, "text", "") == "Pinch")
    assert {s.about["unit"] for s in shapes if isinstance(s, Disc) and s.about and s.x < pinch} == {"E1", "E2", "E3"}
    session.shift("E6")
    shapes = grid_scene(session.relax(), Display()).shapes
    assert {s.about["unit"] for s in shapes if isinstance(s, Disc) and s.radius > 13} == {"E1"}


@pytest.fixture(scope="module")
def awkward():
    streams = [
        (name, *data)
        for name, data in zip(
            NAMES, [(150, 60, 2), (90, 60, 8), (20, 125, 2.5), (25, 100, 3), (30, 40, 1)], strict=True
        )
    ]
    utilities = [attrs.evolve(STEAM, name="_$steam$"), WATER]
    session = hw.Session.create(problem(*streams, name="$a$ <b>", utilities=utilities, costs=COSTS), author="=cmd()")
    session.match(NAMES[0], NAMES[3], 20, name="<i>", note="<script>alert(1)</script> & http://example.invalid")
    session.match(NAMES[1], NAMES[4], 5)
    session.match(NAMES[1], NAMES[2], 5)
    return session


def test_names_stay_text_in_pictures(awkward):
    assert set(NAMES) <= set(svg_texts(picture(awkward, "grid", "svg")))
    assert {NAMES[0], NAMES[3]} <= set(svg_texts(picture(awkward, "unit", "svg", "<i>")))
    texts = svg_texts(picture(awkward, "grand", "svg"))
    assert "Grand composite curve: $a$ <b>" in texts
    assert any(text.startswith("_$steam$, ") for text in texts)
    figure = hw.plot(awkward, "grid")
    assert not any(text.get_parse_math() for text in figure.axes[0].texts)
    with warnings.catch_warnings(action="ignore", category=hw.HenwrightWarning):  # The machine may have no CJK font.
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_names_stay_text_in_pages_workbooks_and_the_terminal(awkward, tmp_path, cli):
    hw.report(awkward, tmp_path / "r.html")
    pages = [(tmp_path / "r.html").read_text("utf-8"), awkward._repr_html_(), awkward.problem._repr_html_()]
    for page in pages:
        assert re.findall("<script|<i>|<b>", page) == []
        assert [name for name in NAMES if f">{html.escape(name)}<" not in page] == []
    assert "mathjax_ignore" in pages[1]
    hw.report(awkward, tmp_path / "r.xlsx")
    assert set(NAMES) <= {row[0] for row in cells(tmp_path / "r.xlsx")["Problem"]}
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert [name for name in book.namelist() if re.search(b"<f>|<hyperlink", book.read(name))] == []
    hw.save_problem(awkward.problem, tmp_path / "p.toml")
    assert [name for name in NAMES if name not in cli("show p.toml").out] == []


def test_the_report_stands_alone_and_has_every_decision(cli, tmp_path):
    cli("demo s.hen")
    assert cli("report s.hen -o r.html").status == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    wanted = ["25,140.4", "Undid step 1", "costs 7% more area", "940.4", "Grid diagram", hw.Session.open("s.hen").head]
    assert [text for text in wanted if text not in page] == []
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(links) == 5
    for link in links:
        assert svg_texts(base64.b64decode(link.removeprefix("data:image/svg+xml;base64,")))


def test_the_workbook_has_real_numbers(cli, tmp_path):
    cli("demo s.hen")
    assert (cli("report s.hen -o r.xlsx").status, cli("report s.hen -o r.xlsx").status) == (0, 0)
    sheets = cells(tmp_path / "r.xlsx")
    area = next(row for row in sheets["Analysis"] if row[0] == "Area (m²)")
    assert area[1:7] == approx([22668.154, 25140.361, 0, 25140.361, 2472.207, 0.10906], rel=2e-5)
    assert [row[3] for row in sheets["Network"][2:]] == [15000, 8000, 2000, 7500, 4000]


def test_a_report_never_replaces_the_users_own_file(cli, tmp_path):
    cli("demo s.hen")
    cli("template plant.xlsx")
    before = (tmp_path / "plant.xlsx").read_bytes()
    assert (cli("report s.hen -o plant.xlsx").status, (tmp_path / "plant.xlsx").read_bytes()) == (2, before)


def test_targets_and_working_show_in_a_notebook():
    plant = example("remaining-problem")
    assert '<td class="n">22,668.2</td>' in hw.targets(plant)._repr_html_()
    assert "Problem table" in hw.working(plant)["energy"][1]._repr_html_()
    assert "<svg" in hw.Session.create(plant).state._repr_html_()


def test_the_pinch_stands_at_the_hot_end_of_a_condenser_that_makes_it():
    plant = problem(hw.Stream("V", 120, 120, duty=800, kind="hot"), ("C", 30, 150, 9))
    assert hw.plot(plant, "composite").axes[0].lines[-1].get_xydata().tolist() == [[800, 110], [800, 120]]
