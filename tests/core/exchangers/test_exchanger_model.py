"""The exchanger model against the `ht` library, integration along the exchanger, and hand calculations."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import henwright as hw
from henwright_core.exchangers import formulas, sizing
from henwright_core.exchangers.heat_curve import HeatCurve
from henwright_core.exchangers.installed import Installed
from henwright_core.exchangers.surface import Surface, correction_factor, mean_difference, needed_area, needed_ua
from henwright_core.exchangers.transferred_duty import Feed, transferred, zones_between
from henwright_core.exchangers.zones import Zone, zones_of

# From ht 1.2.0: LMTD and F_LMTD_Fakheri, for the hot inlet and outlet and the cold inlet and outlet.
SIZED_BY_HT = [
    ((130, 110, 15, 85), 1, 66.91519847252728, 0.9438358829645933),
    ((300, 100, 60, 200), 3, 65.48140007623749, 0.863640607718911),
    ((410, 110, 0, 360), 6, 76.09796422254182, 0.9066231305731126),
    ((150, 90, 40, 100), 2, 50, 0.9368119737995062),
    ((200, 190, 20, 170), 1, 80.71020109501539, 0.9534609501903513),
]
# From ht 1.2.0: effectiveness_NTU_method, with the inlets at 200 and 40 °C.
RATED_BY_HT = [
    (30, 20, 50, None, 2267.7815596610403),
    (30, 50, 20, None, 2267.7815596610403),
    (80, 40, 40, None, 4266.666666666666),
    (30, 20, 50, 1, 2125.219051230552),
    (120, 50, 20, 2, 2994.508648929881),
    (200, 35, 40, 4, 4796.351882888061),
]
CONDENSING = ((180, 150, 300, 0.2), (150, 150, 1000, 3.0), (150, 110, 700, 1.0))
WARMING = ((30, 80, 1500, 0.8), (80, 120, 500, 0.4))
PARALLEL = [Zone(1000, 100, 60, 40, 80, 1, 1)]
"""It has 20 K throughout and U = 0.5, so it needs 100 m²."""


@pytest.mark.parametrize(("terminals", "shells", "lmtd", "ft"), SIZED_BY_HT)
def test_lmtd_correction_factor_and_area_agree_with_ht(terminals, shells, lmtd, ft):
    zones = [Zone(900, *terminals, 2, 0.5)]
    assert mean_difference(zones) == approx(lmtd, rel=1e-12)
    assert correction_factor(zones, shells) == approx(ft, rel=1e-12)
    assert sizing.new_area(zones) == approx(900 / (0.4 * lmtd), rel=1e-12)
    assert needed_area(zones, Surface(u=0.25, shells=shells, fouling=1)) == approx(900 / (0.2 * ft * lmtd), rel=1e-10)


@pytest.mark.parametrize(("terminals", "shells", "lmtd", "ft"), SIZED_BY_HT)
def test_cutting_an_exchanger_into_zones_changes_nothing(terminals, shells, lmtd, ft):
    hot_in, hot_out, cold_in, cold_out = terminals
    joint = hot_in + (hot_out - hot_in) / 3
    zones = zones_of(((hot_in, joint, 300, 1), (joint, hot_out, 600, 1)), ((cold_in, cold_out, 900, 1),))
    assert len(zones) == 2
    assert mean_difference(zones) == approx(lmtd, rel=1e-12)
    assert correction_factor(zones, shells) == approx(ft, rel=1e-10)


@pytest.mark.parametrize(("ua", "cp_hot", "cp_cold", "shells", "duty"), RATED_BY_HT)
def test_the_rated_duty_agrees_with_ht_and_needs_the_same_surface(ua, cp_hot, cp_cold, shells, duty):
    hot = Feed(HeatCurve(((200, 199, cp_hot, 1),)), 0, 1)
    cold = Feed(HeatCurve(((40, 41, cp_cold, 1),)), 0, 1)
    assert transferred(hot, cold, Surface(ua, 1, shells), guess=0)[0] == approx(duty, rel=1e-12)
    assert needed_ua(zones_between(hot, cold, duty), shells) == approx(ua, rel=1e-9)


def test_a_condenser_is_sized_and_rated_as_integration_along_it_gives():
    def area_per_kw(heat):
        hot = np.interp(heat, [0, 300, 1300, 2000], [180, 150, 150, 110])
        cold = np.interp(heat, [0, 500, 2000], [120, 80, 30])
        h_hot = 0.2 if heat < 300 else 3.0 if heat < 1300 else 1.0
        h_cold = 0.4 if heat < 500 else 0.8
        return (1 / h_hot + 1 / h_cold) / (hot - cold)

    area = quad(area_per_kw, 0, 2000, points=[300, 500, 1300])[0]
    assert sizing.new_area(zones_of(CONDENSING, WARMING)) == approx(area, rel=1e-10)
    feeds = Feed(HeatCurve(CONDENSING), 0, 1), Feed(HeatCurve(WARMING), 0, 1)
    assert transferred(*feeds, Surface(area), guess=0)[0] == approx(2000, rel=1e-10)


def test_the_lmtd_of_arrays_is_that_of_floats():
    ends = np.array([1e-6, 10 - 1e-13, 10, 10 + 1e-9, 40, 1e9])
    assert formulas.lmtd(ends, 10.0) == approx([formulas.lmtd(end, 10.0) for end in ends.tolist()], rel=1e-15)
    with pytest.raises(hw.HenwrightError, match="positive"):
        formulas.lmtd(np.array([5.0, 0.0]), 10.0)


def test_an_approach_under_the_floor_counts_as_the_floor():
    assert sizing.new_area([Zone(1000, 100, 60, 60, 105, 1, 1)], floor=2) == approx(1000 / (0.5 * 2))


@pytest.mark.parametrize(
    ("installed", "has_utility", "needed", "added"),
    [
        (Installed(area=150, u=0.25), False, 200, 50),
        (Installed(area=120), False, 100, 0),
        (Installed(), True, 100, 0),
        (Installed(ua=60), False, None, 0),
        (Installed(ua=40), False, None, None),
    ],
)
def test_an_existing_exchanger_lacks_what_it_needs_beyond_its_area(installed, has_utility, needed, added):
    found = sizing.requirement(installed, PARALLEL, has_utility=has_utility)
    assert found.area == approx(needed)
    assert found.added == approx(added)


@pytest.mark.parametrize(
    ("hot", "cold", "new", "added"),
    [
        ("H", "C", 1000 + 10 * 100, 50 + 5 * 16),
        ("steam", "C", 2000 + 300 * 10, 50 + 5 * 16),
        ("H", "water", 1000 + 10 * 100, 50 + 5 * 16),
        ("furnace", "C", 9000 + 2 * 1000, 9000 + 2 * 16),
    ],
)
def test_each_kind_of_exchanger_is_priced_by_its_correlation(hot, cold, new, added):
    problem = hw.Problem(
        dtmin=10,
        streams=[hw.Stream("H", 100, 60, 25), hw.Stream("C", 40, 80, 25)],
        utilities=[
            hw.Utility("steam", "hot", 150, 150),
            hw.Utility("furnace", "hot", 900, 900, cost=hw.CostLaw(9000, 2, 1)),
            hw.Utility("water", "cold", 20, 30),
        ],
        costs=hw.Costs(
            hw.CostLaw(1000, 10, 1), hw.CostLaw(2000, 300, 0.5), retrofit=hw.RetrofitCosts(hw.CostLaw(50, 5, 1))
        ),
    )
    assert sizing.new_capital(problem, hot, cold, PARALLEL) == approx(new)
    assert sizing.added_capital(problem, hot, cold, 16) == approx(added)
