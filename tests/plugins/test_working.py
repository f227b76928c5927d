"""The working, line by line against a hand calculation of the remaining-problem case."""

import math
from itertools import pairwise

import attrs
from attrs import evolve
from hypothesis import given, settings
from pytest import approx

import henwright as hw
from henwright_core.basics.measures import Measures
from problems import example, problems


def column(table, heading):
    at = next(n for n, text in enumerate(table.headings) if text.startswith(heading))
    return [row[at] for row in table.rows]


def test_the_problem_table_and_curve_points():
    _, table, points = hw.working(example("remaining-problem"))["energy"]
    assert column(table, "To") == [155, 135, 115, 105, 75, 45, 35]
    assert column(table, "Surplus")[1:] == [2000, 7000, 1000, -12000, 3000, 1000]
    assert column(table, "Feasible") == [2000, 4000, 11000, 12000, 0, 3000, 4000]
    assert column(table, "Remark").index("pinch") == 4
    hot, cold = [[40, 0], [50, 1000], [140, 32500], [160, 34500]], [[40, 4000], [70, 11500], [100, 34000], [110, 36500]]
    assert [row[1:] for row in points.rows[:8]] == hot + cold


def test_the_bath_intervals_and_shells_per_stream():
    found = hw.working(example("remaining-problem"))
    intervals, terms = found["area"]
    # At the hot end, steam from 180 to 179 °C heats C1 from 102 to 110 °C.
    lmtd = 7 / math.log(77 / 70)
    assert intervals.rows[0] == approx(
        [1, 1, 2000, 180, 179, 102, 110, lmtd, 2000 / 0.15, 2000 / 0.15, 4000 / 0.15 / lmtd]
    )
    assert [row[:3] for row in terms.rows[:2]] == [[1, "steam", approx(2000)], [1, "C1", approx(2000)]]
    sums = [float(note.split(" = ")[1].split(",")[0]) for note in found["shells"][1].notes[1:]]
    assert sums == approx([6.690, 4.590], abs=5e-4)
    assert isinstance(found["cost"], hw.Unavailable)


@settings(max_examples=40)
@given(problems())
def test_the_working_adds_up_to_the_targets(problem):
    found, targets = hw.working(problem), hw.targets(problem)
    assert column(found["energy"][1], "Feasible")[-1] == approx(targets["energy"].cold, abs=1e-9 * problem.heat)
    assert sum(column(found["units"][0], "Exchangers")) == targets["units"].total
    intervals, terms = found["area"]
    lmtds = column(intervals, "LMTD")
    assert sum(row[-1] / lmtds[row[0] - 1] for row in terms.rows) == approx(targets["area"].total)
    each, streams = found["shells"]
    assert sum(column(streams, "max(N, 1)")) - sum(column(each, "N")) == approx(sum(targets["shells"].unrounded))
    assert sum(column(found["cost"][0], "Capital")) == approx(targets["cost"].capital)


def test_it_is_printed_and_in_the_json(cli):
    assert "Problem table" in cli("targets example:cost-target --working").out
    assert cli("targets example:cost-target --working --json").json["area"]["working"][0]["rows"]


def after_one_match(path=None):
    """E1 heats C2 from 70 to 100 °C, and cools H1 from 140 to 80 °C."""
    session = hw.Session.create(example("remaining-problem"), path)
    session.match("H1", "C2")
    return session


def test_the_remaining_problem_of_a_step_by_hand():
    found = hw.working(after_one_match().state)
    assert list(found) == ["remaining_problem", "energy", "units", "shells", "area", "cost", "projected"]
    assert [row[:1] + row[2:6] for row in found["remaining_problem"][0].rows] == [
        ["H1", 80, 50, 250, 7500],
        ["H2", 160, 40, 100, 12000],
        ["C1", 40, 110, 250, 17500],
        ["steam", 180, 179, None, 2000],
        ["water", 20, 30, None, 4000],
    ]
    # Shifted, H2 runs from 155 to 35 °C, H1 from 75 to 45 °C and C1 from 45 to 115 °C.
    cascade = found["energy"][1]
    assert column(cascade, "To") == [155, 115, 75, 45, 35]
    assert column(cascade, "Surplus")[1:] == [100 * 40, (100 - 250) * 40, (350 - 250) * 30, 100 * 10]
    assert column(cascade, "Feasible") == [2000, 6000, 0, 3000, 4000]

    # Each interval's duty and its differences at the two ends. Every h is 0.15 kW/m²K.
    below = [(80, 70), (80 - 7500 / 350, 40)], [(80 - 7500 / 350, 30), (50, 22.5), (40, 20)]
    by_hand = [(2000, 180 - 110, 179 - 102), (8000, 160 - 102, 80 - 70)]
    for duties, ends in zip(([7500], [3000, 1000]), below, strict=True):
        by_hand += [(q, a[0] - a[1], b[0] - b[1]) for q, (a, b) in zip(duties, pairwise(ends), strict=True)]
    areas = [q / 0.075 / ((a - b) / math.log(a / b)) for q, a, b in by_hand]
    assert column(found["area"][0], "Area") == approx(areas)

    placed, sums = found["projected"]
    area = 15000 / 0.075 / (30 / math.log(40 / 10))
    assert column(placed, "Area") == approx([area])
    row = next(row for row in sums.rows if row[0] == "Area (m²)")
    assert row[1:] == approx([area, sum(areas), area + sum(areas), 22668.154, area + sum(areas) - 22668.154], abs=1e-3)


def test_a_states_working_takes_the_methods_that_are_asked_for():
    state = after_one_match().state
    assert list(hw.working(state, ["area"])) == ["remaining_problem", "area", "projected"]
    assert hw.working(state, also=["area_lp"])["area_lp"] == []


def test_status_shows_the_working_of_any_step(cli, tmp_path):
    session = after_one_match(tmp_path / "s.hen")
    session.design(iterations=1, jobs=1)
    printed = cli("status s.hen --working --at 1").out
    titles = "Remaining problem after step 1", "Problem table", "Area intervals", "Placed + remaining = projected"
    assert sorted(titles, key=printed.index) == list(titles)
    as_json = cli("status s.hen --working --at 1 --json").json
    assert (as_json["step"], as_json["working"]["remaining_problem"][0]["rows"][0][:4]) == (1, ["H1", "hot", 80, 50])
    complete = cli("status s.hen --working").out
    assert "Nothing remains to be matched" in complete
    assert "Problem table" not in complete


def test_the_working_of_a_step_is_in_the_problems_own_units_on_request(cli, tmp_path):
    (tmp_path / "p.toml").write_text(
        """dtmin = 20
        units = { temperature = "F", power = "MMBtu/h" }
        streams = [
          { name = "H", supply = 302, target = 122, cp = 1 },
          { name = "C", supply = 50, target = 212, cp = 1 },
        ]
        """
    )
    cli("new p.toml s.hen")

    def first_row(flags):
        return next(line for line in cli(f"status s.hen {flags}").out.splitlines() if line.startswith("H ")).split()

    assert first_row("--working --standard-units")[:4] == ["H", "hot", "150", "50"]
    assert first_row("--working") == ["H", "hot", "302", "122", "1", "180"]
    assert first_row("--working --as-written") == ["H", "hot", "302", "122", "1", "180"]


def test_the_area_coefficient_is_also_given_for_the_problems_own_unit():
    plant = attrs.evolve(example("cost-target"), written_in=Measures(area="ft2"))
    capital, law = hw.working(plant)["cost"][0], plant.costs.exchanger
    assert column(capital, "b, for A in ft²") == approx([law.b * 0.09290304**law.c])


def test_the_price_of_fired_heat_is_traced_to_its_fuel():
    plant = example("cost-target")
    fired = [evolve(u, price=60, efficiency=0.8) if u.kind == "hot" else u for u in plant.utilities]
    table = hw.working(evolve(plant, utilities=fired))["cost"][1]
    assert column(table, "Price")[0] == approx(75)
    assert table.notes[0].endswith("is that of its fuel, 60 per kW-year, divided by its efficiency of 0.8.")
