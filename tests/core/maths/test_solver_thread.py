"""A large linear program is solved on a thread of its own, and behaves as a small one does."""

import highspy
import numpy as np
import pytest

from henwright_core.maths.linear import LARGE, Program

SIZES = pytest.mark.parametrize("variables", [4, LARGE // 2, LARGE + 1])


def cheapest_three(variables):
    """Variables between 0 and 1 must add up to 3, and each costs more than the one before."""
    program = Program(variables)
    program.add_entries(program.add_rows(np.array([3.0]), np.array([3.0])), np.arange(variables), 1.0)
    return program.minimise(np.arange(1.0, variables + 1), np.ones(variables))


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
