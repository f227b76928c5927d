"""A large linear program is solved on a thread of its own, and behaves as a small one does."""

import highspy
import numpy as np
import pytest

from henwright_core.maths.linear import LARGE, LinearProgram

SIZES = pytest.mark.parametrize("variables", [4, LARGE // 2, LARGE + 1])


def cheapest_three(variables):
    """Variables between 0 and 1 must add up to 3, and each costs more than the one before."""
    program = LinearProgram()
    chosen = program.add_variables(variables, cost=np.arange(1.0, variables + 1), most=1.0)
    program.add_matrix(program.add_rows([3.0], [3.0]), chosen, 1.0)
    return program.minimise().values[chosen]


@SIZES
def test_it_finds_the_optimum(variables):
    assert cheapest_three(variables) == pytest.approx([1, 1, 1] + [0] * (variables - 3))


@SIZES
def test_a_failure_of_the_solver_is_raised_and_not_taken_for_an_infeasible_program(variables, monkeypatch):
    def run_out_of_memory(solver):
        raise MemoryError("std::bad_alloc")

    monkeypatch.setattr(highspy.Highs, "run", run_out_of_memory)
    with pytest.raises(MemoryError, match="bad_alloc"):
        cheapest_three(variables)
