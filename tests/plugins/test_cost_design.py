"""Automatic design for least cost, and the polish."""

import math
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx
from scipy.optimize import minimize_scalar

import henwright as hw
from henwright_core.actions.importing import network_from
from henwright_core.network.costing import total_cost
from henwright_plugins.annealing.conversion import arrays_of, to_listing, utilities_only
from henwright_plugins.annealing.kernel import Penalty
from henwright_plugins.designers.cost_search import AnnealTask, run
from problems import STEAM, WATER, example, problem, problems, split_design

pytestmark = pytest.mark.filterwarnings("ignore:A branch goes past", "ignore:.* too small to build")


def designed(plant, iterations=4, jobs=1, **options):
    session = hw.Session.create(plant)
    with ThreadPoolExecutor(jobs) as executor:
        assert session.design("cost", iterations=iterations, jobs=jobs, executor=executor, **options).complete
    assert session.audit().ok
    return session.state


@pytest.mark.parametrize(
    ("name", "record"), [("yee-grossmann-4s", 154_853.85), ("yee-grossmann-6s", 570_391), ("aromatics-9s", 2_892_924)]
)
def test_it_comes_within_half_a_percent_of_the_published_records(name, record):
    assert designed(example(name), 8).analysis["cost"].placed <= 1.005 * record


@settings(max_examples=60)
@given(problems(mixed=False))
def test_the_compiled_cost_is_the_ordinary_models(plant):
    """A hot, short anneal ends on an untidy network, with splits and segments of every kind."""
    arrays = arrays_of(plant, plant.costs)
    task = AnnealTask(arrays, utilities_only(arrays), 7, 3000, (3e6, 3e6), Penalty(1e9), np.arange(arrays.streams))
    result = run(task)
    assert result.cost == approx(total_cost(network_from(plant, to_listing(plant, result.network))), rel=1e-7)


def test_a_seed_and_iterations_give_one_result_for_any_number_of_jobs():
    plant = example("yee-grossmann-6s")
    one = designed(plant, 10, seed=3)
    assert (
        one
        == designed(plant, 10, jobs=3, seed=3)
        == hw.Session.create(plant).design("cost", iterations=10, seed=3, jobs=2)
    )


def test_it_keeps_to_forbidden_matches_limits_and_the_reach_of_each_utility():
    low = hw.Utility("LP", "hot", 130, 130, h=5, price=1, max_load=25)
    plant = example("needs-a-split")
    state = designed(attrs.evolve(plant, utilities=[*plant.utilities, low], forbidden=[("H1", "C1"), ("H2", "water")]))
    assert sum(unit.load for unit in state.network.units if unit.hot == "LP") <= 25 + 1e-6


def test_it_finds_a_network_where_utilities_alone_would_not_do():
    weak = attrs.evolve(STEAM, supply=120, target=120)
    assert designed(
        problem(("H", 250, 150, 2), ("C", 60, 200, 1), utilities=[weak, WATER], costs=example("cost-target").costs)
    )


def test_it_finds_a_network_that_has_no_slack_at_all():
    # Neither utility can be used, so H must be split eight ways, with every approach at the limit.
    useless = [hw.Utility("LP", "hot", 50, 50, 1, 1), hw.Utility("raise", "cold", 250, 250, 1, 1)]
    colds = [(f"C{n}", 90, 190, 10) for n in range(8)]
    plant = problem(("H", 200, 100, 80), *colds, utilities=useless, costs=example("cost-target").costs)
    assert [unit.load for unit in designed(plant, 1).network.units] == approx([1000] * 8)


def test_it_says_when_the_time_was_too_short_to_search():
    with pytest.warns(hw.HenwrightWarning, match="time limit was reached early"):
        assert hw.Session.create(example("cost-target")).design("cost", seconds=0.01, jobs=1).complete


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"costs": None}, "no exchanger cost correlation"),
        ({"utilities": []}, r"lack a film coefficient \(h\) or a price"),
        ({"utilities": [hw.Utility("LP", "hot", 100, 100, 1, 1), WATER]}, "a hot utility at 189 °C"),
        ({"utilities": [hw.Utility("flue", "hot", 900, 20, 1, 1), WATER]}, "over the whole range"),
    ],
)
def test_a_clear_reason_where_it_cannot(change, reason):
    with pytest.raises(hw.StepRefused, match=reason):
        designed(attrs.evolve(example("cost-target"), **change), 1)


def test_it_stops_when_told_and_reports_as_it_goes():
    seen = []
    state = designed(example("aromatics-9s"), 10**6, progress=seen.append, stop=lambda: len(seen) > 3)
    assert seen[-1].best == approx(state.analysis["cost"].placed)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_the_best_network(tmp_path):
    import os

    command = [
        sys.executable,
        "-m",
        "henwright",
        "design",
        "example:luo-20s",
        "s.hen",
        "--objective",
        "cost",
        "--seconds",
        "900",
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        next(line for line in process.stderr if "Searching" in line)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 0
    assert hw.Session.open(tmp_path / "s.hen").state.complete


def test_on_a_dask_cluster(tmp_path):
    pytest.importorskip("distributed")
    command = [sys.executable, "-m", "henwright", "design", "example:cost-target", "s.hen", "--objective", "cost"]
    subprocess.run(
        [*command, "--iterations", "4", "--jobs", "2", "--dask", "local"], cwd=tmp_path, check=True, capture_output=True
    )
    assert hw.Session.open(tmp_path / "s.hen").state == designed(example("cost-target"))


def test_the_polish_finds_the_optimum_of_a_one_variable_network():
    costs = hw.Costs(hw.CostLaw(0, 300, 1), annual_factor=1)
    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 50, 150, 1), emat=1, costs=costs))
    session.match("H", "C", 50, hot_in=150, cold_in=50)
    session.match("steam", "C")
    session.match("H", "water")

    def cost(q):
        rest = 100 - q
        heater, cooler = 1.5 * math.log((350 - q) / 250), 2 * rest * math.log((160 - q) / 70) / (90 - q)
        return 300 * (2 * q / rest + heater + cooler) + 110 * rest

    best, state = minimize_scalar(cost, bounds=(1, 89), method="bounded"), session.polish()
    assert state.network.units[0].load == approx(best.x, rel=1e-4)
    assert state.analysis["cost"].placed == approx(best.fun, rel=1e-9)


def test_the_polish_keeps_to_a_limit_that_small_moves_do_not_reach():
    # Until its phase change ends, H stays at 120 °C, so the approach has no slope to warn that it will close.
    vapour = hw.Stream("H", h=1, segments=[hw.Segment(120, 120, duty=100), hw.Segment(120, 40, 1)])
    boiler = hw.Stream("C", 100, 100, duty=300, h=1, kind="cold")
    session = hw.Session.create(problem(vapour, boiler, costs=hw.Costs(hw.CostLaw(0, 1, 1), annual_factor=1)))
    session.match("H", "C", 50, hot_in=120)
    session.match("steam", "C")
    session.match("H", "water")
    assert session.polish().network.units[0].load == approx(110)


def test_the_polish_removes_a_unit_that_it_empties_and_is_a_step_like_any_other(cli, tmp_path):
    session = split_design(tmp_path / "s.hen")
    before = session.change(emat=1)
    after = cli("polish s.hen --json").json
    assert after["trade"]["cost_saved"] > 0
    assert len(after["network"]["units"]) < 7
    assert hw.audit(session.path).ok
    assert session.undo() == before
    session.remove("E1")
    assert "only in a complete network" in cli("polish s.hen").err
