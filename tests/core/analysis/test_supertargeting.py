"""The sweep, and its optimum held against brute force."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import henwright as hw
from problems import COSTS, example, problem, problems


def cost(problem, dtmin):
    found = hw.targets(attrs.evolve(problem, dtmin=float(dtmin)), ["energy", "cost"])
    return np.inf if found["energy"].unserved else found["cost"].total


def test_the_published_sweep(cli):
    found = cli("supertarget example:supertargeting --from 5 --to 40 --step 5 --json").json
    points = {point["dtmin"]: point for point in found["points"]}
    assert list(points) == list(range(5, 45, 5))
    assert min(points, key=lambda dtmin: points[dtmin]["total"]) == 10
    assert [points[40][key] for key in ("hot", "cold", "area", "units", "operating")] == approx(
        [4000, 4200, 3124.41, 7, 341000], abs=0.005
    )
    assert [dtmin for dtmin in points if not points[dtmin]["served"]] == [30, 35, 40]
    assert 5 < found["optimum"]["dtmin"] < 15
    assert found["optimum"]["total"] < points[10]["total"]
    printed = cli("supertarget example:supertargeting").out
    assert [line.split()[0] for line in printed.splitlines() if line.endswith("infeasible")] == ["30.0", "35.0", "40.0"]
    assert "Optimum ΔTmin 8.3 K: total annual cost 319,100 a year." in printed


def test_the_sweep_goes_on_where_nothing_can_serve():
    found = hw.supertarget(example("supertargeting"), 0, 10, 10)
    assert [point.total is None for point in found.points] == [True, False]
    too_cool = attrs.evolve(example("supertargeting"), utilities=[hw.Utility("LP", "hot", 200, 200)])
    found = hw.supertarget(too_cool, 5, 15, 5)
    assert ([p.hot for p in found.points], found.optimum) == ([2075, 2350, 2625], None)
    assert all("C2" in point.note for point in found.points)


def test_an_optimum_at_a_single_point_where_a_unit_drops_out():
    # Only at ΔTmin = 17.3 do H and C both begin at the pinch, which saves the unit that either would need there.
    dear = attrs.evolve(COSTS, exchanger=hw.CostLaw(1e5, 500, 0.8))
    streams = ("H", 117.3, 40, 2), ("H2", 200, 60, 1), ("C", 100, 180, 3), ("C2", 30, 100, 1)
    found = hw.supertarget(problem(*streams, costs=dear), 5, 40, 5)
    assert (found.optimum.dtmin, found.optimum.units) == (17.3, 5)
    assert min(point.units for point in found.points) == 6
    assert [(stretch.low, stretch.high) for stretch in found.within_1_percent] == [(17.3, 17.3)]


def test_the_threshold_says_which_utility_is_needed(cli):
    assert "Up to that ΔTmin, the process needs only heating." in cli("supertarget example:threshold").out


def test_the_threshold_and_a_problem_without_costs():
    found = hw.supertarget(example("threshold"), 5, 15, 5)
    # H2 ends at 90 °C and C1 starts at 70 °C.
    assert (found.threshold, found.optimum, found.points[1].area) == (20, None, approx(68.739, abs=5e-4))
    assert "no cost correlation" in found.notes[0]
    assert hw.supertarget(example("supertargeting")).threshold is None


def test_the_range_within_one_percent():
    found = hw.supertarget(example("supertargeting"), 2, 24, 11)
    (stretch,) = found.within_1_percent
    assert [cost(example("supertargeting"), end) for end in (stretch.low, stretch.high)] == approx(
        [1.01 * found.optimum.total] * 2
    )


@settings(max_examples=12)
@given(problems(most=5, scales=[0, 2], mixed=False).filter(lambda p: any(s.dt_contribution is None for s in p.streams)))
def test_no_point_of_a_fine_grid_is_cheaper(problem):
    best = hw.supertarget(problem, 2, 30, 14).optimum
    assert best.total == approx(cost(problem, best.dtmin))
    assert best.total <= min(cost(problem, round(dtmin, 1)) for dtmin in np.arange(2, 30.05, 0.2)) * (1 + 1e-7)


@pytest.mark.parametrize(
    ("sweep", "message"), [((20, 10, 1), "upwards"), ((5, 40, 0), "positive"), ((5, 40, 1e-6), "larger")]
)
def test_bad_sweeps(sweep, message):
    with pytest.raises(hw.HenwrightError, match=message):
        hw.supertarget(example("supertargeting"), *sweep)
