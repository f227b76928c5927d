"""Programs built from blocks, against hand calculations and scipy's solvers."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linear_sum_assignment, linprog

from henwright_core.basics.errors import MissingData
from henwright_core.maths import linear, transport
from henwright_core.maths.linear import LinearProgram, WarmSolver
from henwright_core.maths.transport import cheapest_transport


def heaters(demand, most=(4.0, 20.0)):
    """Two heaters, at 1 and 3 for each kW, must meet a demand between them."""
    program = LinearProgram()
    duties = program.add_variables(2, cost=[1.0, 3.0], most=most)
    program.add_matrix(program.add_rows([demand]), duties, 1.0)
    return program, duties


def covering(seed):
    """A random program with two blocks of variables and two of rows, and the same for `linprog`."""
    rng = np.random.default_rng(seed)
    cost, matrix, least = rng.uniform(1, 2, 9), rng.uniform(0.1, 1, (6, 9)), rng.uniform(1, 2, 6)
    program = LinearProgram()
    first = program.add_variables(4, cost=cost[:4])
    upper_rows = program.add_rows(least[:2])
    second = program.add_variables(5, cost=cost[4:])
    lower_rows = program.add_rows(least[2:])
    for rows in lower_rows, upper_rows:
        for variables in second, first:
            program.add_matrix(rows, variables, matrix[np.ix_(rows, variables)])
    return program, linprog(cost, A_ub=-matrix, b_ub=-least)


@pytest.mark.parametrize("seed", range(5))
def test_blocks_given_in_any_order_make_the_whole_program(seed):
    program, expected = covering(seed)
    optimum = program.minimise()
    assert optimum.values == approx(expected.x, abs=1e-9)
    assert optimum.duals == approx(-expected.ineqlin.marginals, abs=1e-9)


def test_entries_at_one_place_add_up():
    program = LinearProgram()
    variables, rows = program.add_variables(2, cost=1.0), program.add_rows([6.0, 6.0])
    program.add_entries(rows, variables, [1.0, 2.0])
    program.add_entries(rows, variables, 1.0)
    assert program.minimise().values == approx([3, 2])


def test_a_program_can_be_solved_again_with_other_costs_and_bounds():
    program, duties = heaters(10.0)
    assert program.minimise().values[duties] == approx([4, 6])
    program.change(duties[1:], cost=0.5, most=7.0)
    assert program.minimise().values[duties] == approx([3, 7])


def test_an_infeasible_or_unbounded_program_has_no_optimum():
    assert heaters(25.0)[0].minimise() is None
    program, duties = heaters(10.0)
    program.change(duties, cost=-1.0)
    assert program.minimise() is None


def test_a_program_that_is_too_large_is_refused_by_name():
    with pytest.raises(MissingData, match="the site's program needs more than the limit"):
        LinearProgram("the site's program").add_variables(linear.MOST_VARIABLES + 1)


def test_running_out_of_time_is_not_taken_for_infeasibility(monkeypatch):
    monkeypatch.setattr(linear, "MOST_SECONDS", 0.0)
    with pytest.raises(MissingData, match="not solved within the time limit of 0 s"):
        covering(0)[0].minimise()


def test_a_warm_solver_is_right_after_a_change_of_shape_or_a_failure():
    solver = WarmSolver()
    for seed in range(3):
        program, expected = covering(seed)
        assert solver.minimise(program).values == approx(expected.x, abs=1e-9)
    assert solver.minimise(heaters(25.0)[0]) is None
    assert solver.minimise(heaters(10.0)[0]).values == approx([4, 6])


def test_a_warm_solver_that_runs_out_of_iterations_gives_no_optimum(monkeypatch):
    monkeypatch.setattr(linear, "MOST_WARM_ITERATIONS", 0)
    assert WarmSolver().minimise(covering(0)[0]) is None


@pytest.mark.parametrize("seed", range(5))
def test_transport_of_equal_amounts_costs_what_the_best_assignment_does(seed):
    cost, amounts = np.random.default_rng(seed).uniform(1, 9, (12, 12)), np.full(12, 5.0)
    sources, sinks, carried = cheapest_transport(cost, amounts, amounts, np.diag_indices(12))
    assert carried @ cost[sources, sinks] == approx(5 * cost[linear_sum_assignment(cost)].sum())
    assert np.bincount(sources, carried) == approx(amounts)
    assert np.bincount(sinks, carried) == approx(amounts)


def test_transport_says_when_the_solver_fails(monkeypatch):
    monkeypatch.setattr(transport, "solves", lambda solver: False)
    with pytest.raises(MissingData, match="could not allocate the heat"):
        cheapest_transport(np.ones((2, 2)), np.ones(2), np.ones(2), np.diag_indices(2))
