"""The least squares of data reconciliation against scipy's, and what the user is told if a solver gives up."""

import pytest
from pytest import approx
from scipy.optimize import least_squares

import henwright as hw
from henwright_core.maths import fixed_point
from henwright_core.network.paths import Branch, Split
from henwright_core.survey import reconciliation
from henwright_core.survey.reconciliation import Reading, Reconciler
from plants import plant

FEED = hw.Stream("C", 20, 120, 10)
DUTIES = {"A": 310.0, "B": 395.0, "heater": 290.0}
OUTLETS = {"A": 96.0, "B": 85.5}


def fit_of_two_branches():
    """A and B are in parallel ahead of the heater. The duties add up to 995 kW, and the stream needs 1000."""
    path = Split((Branch(0.5, ("A",)), Branch(0.5, ("B",)))), "heater"
    readings = [Reading(unit, "load", duty) for unit, duty in DUTIES.items()]
    readings += [Reading(unit, "cold_out", outlet, "C") for unit, outlet in OUTLETS.items()]
    return Reconciler([FEED], {"C": path}, DUTIES, readings, closed=["C"], inferred=["C"], near=2).fit()


def test_the_duties_and_the_fraction_are_those_of_scipys_least_squares():
    def misses(unknowns):
        a, b, fraction = unknowns
        in_percent = [100 * (duty / read - 1) for duty, read in zip((a, b, 1000 - a - b), DUTIES.values(), strict=True)]
        return [*in_percent, 20 + a / (10 * fraction) - OUTLETS["A"], 20 + b / (10 * (1 - fraction)) - OUTLETS["B"]]

    a, b, fraction = least_squares(misses, [300, 400, 0.5], x_scale="jac", ftol=1e-14, xtol=1e-14).x
    fit = fit_of_two_branches()
    assert fit.converged
    assert fit.loads == approx({"A": a, "B": b, "heater": 1000 - a - b}, rel=1e-6)
    assert fit.paths["C"][0].split[0].fraction == approx(fraction, rel=1e-6)


def test_a_fit_that_runs_out_of_steps_says_so_and_still_balances(monkeypatch):
    monkeypatch.setattr(reconciliation, "GAUSS_NEWTON", reconciliation.GaussNewton(most_steps=1))
    fit = fit_of_two_branches()
    assert not fit.converged
    assert sum(fit.loads.values()) == approx(1000)


def test_the_user_is_warned_of_a_fit_that_did_not_converge(monkeypatch):
    monkeypatch.setattr(reconciliation, "GAUSS_NEWTON", reconciliation.GaussNewton(least_step=0.0, most_steps=3))
    units = [
        ("A", "H1", "C", 300, {"cold_in": 20, "cold_out": 95}),
        ("B", "H2", "C", 400, {"cold_in": 20, "cold_out": 86.67}),
        ("heater", "furnace", "C", 300),
    ]
    with pytest.warns(hw.HenwrightWarning, match="data reconciliation did not converge"):
        plant([("H1", 200, 170, 10), ("H2", 200, 160, 10), ("C", 20, 120, 10)], units)


def test_a_plant_is_refused_if_rating_does_not_converge_on_a_missing_duty(monkeypatch):
    monkeypatch.setattr(fixed_point, "MOST_STEPS", 0)
    units = [("A", "H", "C", None, {"area": 5}), ("heater", "furnace", "C", None), ("cooler", "H", "water", None)]
    with pytest.raises(hw.HenwrightError, match=r"duties of A are not given, and the rating .* did not converge"):
        plant([("H", 200, 60, 10), ("C", 20, 180, 10)], units)
