"""The optimiser's engine, on one exchanger with a heater and a cooler, whose optimum can be worked out by hand.

H cools from 150 to 50 °C and C warms from 50 to 150 °C, each at 1 kW/K. With a duty of Q kW between them, the
approach is 100 − Q all along the exchanger. U is 0.5 kW/m²K, so its area is 2·Q / (100 − Q). Each kW that is not
recovered costs 110 a year in steam and water, and heaters and coolers cost nothing to build.
"""

import math

import numpy as np
import pytest
from pytest import approx

import henwright as hw
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.maths.linear import WarmSolver
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_plugins.optimiser.nonlinear_program import Constraints, NonlinearProgram, Objective
from henwright_plugins.optimiser.sequential_lp import UNBOUNDED, Run, SequentialLP
from henwright_sessions.log.state import network_of
from problems import problem

AREA_PRICE, SIZE = 220, 10_000
EXCHANGER, HEATER, COOLER = range(3)


def engine_for(constraints, stop=bool):
    """It starts with 20 kW in the exchanger, whose approach must be at least 10 K."""
    free = hw.CostLaw(0, 0, 1)
    costs = hw.Costs(hw.CostLaw(0, AREA_PRICE, 1), heater=free, cooler=free, annual_factor=1)
    session = hw.Session.create(problem(("H", 150, 50, 1), ("C", 50, 150, 1), costs=costs), only=[])
    session.match("H", "C", 20, hot_in=150, cold_in=50)
    session.match("steam", "C")
    session.match("H", "water")
    space = SearchSpace(network_of(session.state), Goal("cost"))
    objective = Objective(space.start.unit_prices(space.prices), capital_factor=1.0, size=SIZE)
    program = NonlinearProgram(LayoutModel(space, space.start), objective, constraints)
    return SequentialLP(program, WarmSolver(), stop), program.start()


def test_without_areas_one_step_reaches_the_least_approach():
    engine, start = engine_for(Constraints(has_areas=False))
    point = engine.run(start, Run(1, UNBOUNDED))
    assert point.loads == approx([90, 10, 10])
    assert point.value * SIZE == approx(1100)
    assert point.violation == approx(0, abs=1e-8)


def test_with_areas_it_reaches_an_optimum_at_which_no_constraint_binds():
    # The cost is 220 × 2·Q / (100 − Q) + 110·(100 − Q). Its slope is zero where (100 − Q)² = 400.
    engine, start = engine_for(Constraints(has_areas=True))
    point = engine.finished(engine.run(start, Run(10, 0.2)))
    assert point.is_feasible
    assert point.loads == approx([80, 20, 20], rel=1e-3)
    assert point.areas[EXCHANGER] == approx(8, rel=1e-3)
    assert point.value * SIZE == approx(1760 + 2200, rel=1e-7)


def test_a_run_that_is_out_of_steps_gives_its_last_point_at_its_true_cost():
    engine, start = engine_for(Constraints(has_areas=True))
    point = engine.run(start, Run(2, 0.05))
    assert point.loads == approx([30, 70, 70])
    assert point.value * SIZE == approx(AREA_PRICE * 60 / 70 + 110 * 70)
    assert point.is_feasible


def test_a_stopped_run_takes_no_step():
    engine, start = engine_for(Constraints(has_areas=True), stop=lambda: True)
    point = engine.run(start, Run(10, 0.2))
    assert point.loads == approx([20, 80, 80])
    assert point.value * SIZE == approx(AREA_PRICE * 40 / 80 + 110 * 80)


@pytest.mark.parametrize(
    ("constraints", "duty"),
    [({"most_heating": 15.0}, 85), ({"least_loads": np.array([0.0, 0.0, 35.0])}, 65)],
)
def test_the_optimum_keeps_to_a_constraint_that_binds(constraints, duty):
    engine, start = engine_for(Constraints(has_areas=True, **constraints))
    point = engine.finished(engine.run(start, Run(10, 0.2)))
    assert point.is_feasible
    assert point.loads == approx([duty, 100 - duty, 100 - duty])


def test_constraints_that_cannot_all_be_kept_leave_the_least_violation():
    # The approach allows 90 kW, and 96 are asked for. Each kW between them is a breach of 0.01, of one or the other.
    engine, start = engine_for(Constraints(has_areas=False, least_loads=np.array([96.0, 0.0, 0.0])))
    point = engine.finished(engine.run(start, Run(3, UNBOUNDED)))
    assert not point.is_feasible
    assert point.violation == approx(0.06)
    assert point.loads[EXCHANGER] + point.loads[HEATER] == approx(100)


def test_a_stream_that_cannot_be_balanced_has_an_infinite_cost():
    engine, start = engine_for(Constraints(has_areas=True))
    point = engine.run(start.with_idle(EXCHANGER).with_idle(COOLER), Run(3, 0.1))
    assert point.value == math.inf
    assert not point.is_feasible
