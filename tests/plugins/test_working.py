"""The working, line by line against a hand calculation of the remaining-problem case."""

import math

from hypothesis import given, settings
from pytest import approx

import henwright as hw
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
    sums = [float(note.split(" = ")[1].split(",")[0]) for note in found["shells"][1].notes]
    assert sums == approx([6.690, 4.590], abs=5e-4)
    assert isinstance(found["cost"], hw.Unavailable)


@settings(max_examples=40)
@given(problems())
def test_the_working_adds_up_to_the_targets(problem):
    found, targets = hw.working(problem), hw.targets(problem)
    assert column(found["energy"][1], "Feasible")[-1] == approx(targets["energy"].cold, abs=1e-9 * problem.heat)
    assert sum(column(found["units"][0], "Units")) == targets["units"].total
    intervals, terms = found["area"]
    lmtds = column(intervals, "LMTD")
    assert sum(row[-1] / lmtds[row[0] - 1] for row in terms.rows) == approx(targets["area"].total)
    each, streams = found["shells"]
    assert sum(column(streams, "At least")) - sum(column(each, "N")) == approx(sum(targets["shells"].unrounded))
    assert sum(column(found["cost"][0], "Capital")) == approx(targets["cost"].capital)


def test_it_is_printed_and_in_the_json(cli):
    assert "Problem table" in cli("targets example:cost-target --working").out
    assert cli("targets example:cost-target --working --json").json["area"]["working"][0]["rows"]
