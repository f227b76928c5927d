"""Sparse systems x = rule(x), against closed forms and scipy's root finder."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import root

from henwright_core.maths import fixed_point
from henwright_core.maths.fixed_point import System


def ring(offsets):
    """Each variable is its offset plus half the cosine of the one before."""

    def rule_for(offset, before):
        return lambda x: (offset + math.cos(x[before]) / 2, [(before, -math.sin(x[before]) / 2)])

    system = System()
    for offset in offsets:
        number = system.variable(0.0)
        system.rules[number] = rule_for(offset, (number - 1) % len(offsets))
    return system


@pytest.mark.parametrize("seed", range(5))
def test_the_solution_is_scipys(seed):
    offsets = np.random.default_rng(seed).uniform(-3, 3, 12)
    expected = root(lambda x: offsets + np.cos(np.roll(x, 1)) / 2 - x, offsets, tol=1e-13).x
    system = ring(offsets)
    assert system.solve(1e-12)
    assert system.values == approx(expected, abs=1e-10)


def test_sums_follow_their_terms_and_pass_on_sensitivities():
    """y = 2·x + 4 and x = y/4 + 1 give x = 4. One more from the rule for x would add 2 to x, and so 4 to y."""
    system = System()
    x = system.variable(0.0)
    y = system.sum([(x, 2.0)], 4.0)
    system.rules[x] = lambda values: (values[y] / 4 + 1, [(y, 0.25)])
    assert system.solve(1e-12)
    assert system.values == approx([4, 12])
    assert system.sensitivities([(y, 1.0)])[x] == approx(4)


def test_a_rule_with_no_slope_to_follow_is_still_solved():
    """x = min(x + 1, 10) has a singular Jacobian everywhere under 9."""
    system = System()
    x = system.variable(0.0)
    system.rules[x] = lambda values: (values[x] + 1, [(x, 1.0)]) if values[x] < 9 else (10.0, ())
    assert system.solve(1e-12)
    assert system.values == approx([10])


def test_it_says_when_there_is_no_solution():
    system = System()
    x = system.variable(0.0)
    system.rules[x] = lambda values: (values[x] + 1, [(x, 1.0)])
    assert not system.solve(1e-9)
    assert math.isfinite(system.values[x])


def test_it_says_when_it_runs_out_of_steps(monkeypatch):
    monkeypatch.setattr(fixed_point, "MOST_STEPS", 1)
    assert not ring([1.0, 2.0, 3.0]).solve(1e-12)
