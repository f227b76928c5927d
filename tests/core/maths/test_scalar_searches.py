"""The searches along one variable, against closed forms and scipy's."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from henwright_core.basics.errors import NotConverged
from henwright_core.maths import search

RISING = {
    "smooth": lambda x: math.expm1(x) - 3,
    "steep": lambda x: math.tanh(200 * (x - 7.3)),
    "kinked": lambda x: max(x - 2, 50 * (x - 2.5)) - 1,
    "a step": lambda x: math.copysign(1.0, x - 4.1),
}


@pytest.mark.parametrize("guess", [-1, 0.01, 5, 9.99])
@pytest.mark.parametrize("shape", RISING)
def test_the_root_is_that_of_brents_method_from_any_guess(shape, guess):
    assert search.root(RISING[shape], 0, 10, guess) == approx(brentq(RISING[shape], 0, 10, xtol=1e-14), rel=1e-12)


def test_a_root_is_found_beside_a_range_where_the_function_is_infinite():
    assert search.root(lambda x: -math.log(3 - x) - 5 if x < 3 else math.inf, 0, 10, 8) == approx(3 - math.exp(-5))


@pytest.mark.parametrize(("offset", "bound"), [(1, 0), (-20, 10)])
def test_with_no_change_of_sign_the_root_is_the_nearer_bound(offset, bound):
    assert search.root(lambda x: x + offset, 0, 10, 5) == approx(bound, abs=1e-12)


def test_a_root_that_runs_out_of_steps_raises(monkeypatch):
    monkeypatch.setattr(search, "SECANT", search.SECANT._replace(most_steps=3))
    with pytest.raises(NotConverged, match="not found in 3 steps"):
        search.root(RISING["steep"], 0, 10, 1)


@pytest.mark.parametrize(("good", "bad", "works"), [(0, 10, lambda x: x <= math.pi), (10, 0, lambda x: x >= math.pi)])
def test_an_edge_is_on_the_side_that_works(good, bad, works):
    found = search.edge(works, good, bad)
    assert works(found)
    assert found == approx(math.pi, rel=1e-13)


def test_the_largest_load_is_found_though_small_ones_fail():
    assert search.largest(lambda load: 6 < load <= 7.25, 10) == approx(7.25)
    assert search.largest(lambda load: True, 10) == 10
    assert search.largest(lambda load: False, 10) is None


def test_an_onset_is_exact_though_the_slope_changes_after_it():
    def rise(x):
        return max(0, x - 1.7, 9 * (x - 2))

    assert search.onset(rise, 0.1, 100, rise(100), 1e-9) == 1.7
    assert search.onset(rise, 1.8, 100, rise(100), 1e-9) is None


def test_golden_section_finds_the_dip_that_scipy_does():
    def cost(x):
        return 40 / x + 3 * x**0.8

    expected = minimize_scalar(cost, bounds=(1, 40), options={"xatol": 1e-9}).x
    assert search.golden_section(cost, 1, 40, 1e-7) == approx(expected, abs=1e-5)
