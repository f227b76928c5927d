"""Where a match goes, and why one is refused."""

import math

import attrs
import pytest
from pytest import approx

import henwright as hw
from problems import STEAM, WATER, example, problem

VAPOUR = hw.Stream("V", h=1, segments=[hw.Segment(150, 100, 1), hw.Segment(100, 100, duty=200), hw.Segment(100, 60, 2)])


@pytest.fixture
def session():
    return hw.Session.create(example("remaining-problem"))


def ends(state):
    unit = state.network.units[-1]
    return approx((unit.load, unit.hot_in, unit.hot_out, unit.cold_in, unit.cold_out))


@pytest.mark.parametrize(
    ("hot", "cold", "options", "expected"),
    [
        ("H1", "C2", {}, (15000, 140, 80, 70, 100)),
        ("H1", "C1", {"side": "above", "load": 2500}, (2500, 90, 80, 70, 80)),
        ("H1", "C1", {"side": "below", "load": 2500}, (2500, 80, 70, 60, 70)),
        ("H1", "C1", {"region": 2}, (7500, 80, 50, 40, 70)),
        ("H1", "C1", {"hot_in": 140}, (10000, 140, 100, 70, 110)),
        ("H1", "C1", {"hot_out": 120, "cold_out": 110}, (5000, 140, 120, 90, 110)),
        ("H1", "C1", {"hot_in": 130, "hot_out": 120, "cold_in": 40}, (2500, 130, 120, 40, 50)),
        ("steam", "C1", {"side": "above", "load": 2000}, (2000, 180, 179, 102, 110)),
        ("steam", "C1", {"side": "below", "load": 2500}, (2500, 180, 179, 60, 70)),
        ("steam", "C1", {}, (17500, 180, 179, 40, 110)),
        ("H2", "water", {"side": "below", "load": 1000}, (1000, 50, 40, 20, 30)),
    ],
)
def test_positions(session, hot, cold, options, expected):
    assert expected == ends(session.match(hot, cold, **options))


@pytest.mark.parametrize(
    ("hot", "cold", "options", "words", "largest"),
    [
        ("H2", "C1", {"side": "below"}, ["H2", "C1", "4000 kW", "cross", "40 °C", "54 °C", "No duty"], None),
        ("H2", "C1", {"side": "below", "load": 100}, ["9.4 K", "minimum of 10 K", "cold end"], None),
        ("H2", "C1", {"hot_in": 160, "cold_in": 40}, ["12000 kW", "11000 kW"], 11000),
        ("H1", "C2", {"side": "above", "load": 16000}, ["16000 kW", "only 15000 kW"], 15000),
        ("H1", "C2", {"side": "below"}, ["C2 has no unmatched part below the pinch", "70 to 100 °C"], None),
        ("H11", "C2", {}, ["'H11'", "did you mean 'H1'"], None),
        ("C1", "H1", {}, ["C1 is cold", "hot side first"], None),
        ("steam", "water", {}, ["both utilities"], None),
        ("H1", "C2", {"load": math.nan}, ["finite", "nan"], None),
        ("H1", "C2", {"load": -5}, ["positive", "-5"], None),
        ("H1", "C2", {"load": 1e-12}, ["too small"], None),
        ("H1", "C2", {"hot_in": 150}, ["H1", "150 °C", "140 to 50 °C"], None),
        ("H1", "C2", {"hot_in": math.inf}, ["--hot-in", "finite"], None),
        ("H1", "C2", {"hot_in": 100, "hot_out": 120}, ["outlet must be below its inlet"], None),
        ("H1", "C2", {"hot_in": 100, "hot_out": 100}, ["not give the inlet and the outlet"], None),
        ("H1", "C2", {"hot_in": 140, "hot_out": 120, "load": 1}, ["disagree", "5000"], None),
        ("steam", "C2", {"hot_in": 180}, ["cannot be given for steam"], None),
        ("H1", "C2", {"region": 3}, ["no region 3"], None),
        ("H1", "C2", {"side": "left"}, ["'above' or 'below'"], None),
    ],
)
def test_refusals_give_names_numbers_and_the_largest_load(session, hot, cold, options, words, largest):
    with pytest.raises(hw.StepRefused) as refusal:
        session.match(hot, cold, **options)
    assert [word for word in words if word not in str(refusal.value)] == []
    assert refusal.value.largest_load == (largest and approx(largest))
    assert len(session.log()) == 1


def test_names_are_not_repeated(session):
    session.match("H1", "C2", 100, name="E2")
    with pytest.raises(hw.StepRefused, match="already an exchanger named E2"):
        session.match("H1", "C2", 100, name="E2")
    assert [unit.name for unit in session.match("H1", "C2", 100).network.units] == ["E2", "E3"]


def test_the_approach_is_checked_inside_a_unit_and_the_load_offered_works():
    session = hw.Session.create(problem(VAPOUR, ("C", 20, 130, 3)))
    with pytest.raises(hw.StepRefused, match=r"inside the exchanger, where V is at 100 °C.*duty is 260 kW"):
        session.match("V", "C", 280, hot_in=150, cold_in=20)
    # The dew point meets C at 90 °C, 210 kW along it, with 50 kW of desuperheating beyond.
    (unit,) = session.match("V", "C", 260, hot_in=150, cold_in=20).network.units
    zones = (50, 150 - 320 / 3, 10), (200, 10, 100 - 70 / 3), (10, 100 - 70 / 3, 75)
    assert (unit.approach, unit.area) == approx((10, sum(2 * q * math.log(a / b) / (a - b) for q, a, b in zones)))


def test_a_place_on_a_phase_change():
    session = hw.Session.create(problem(VAPOUR, ("C", 20, 80, 3)))
    state = session.match("V", "C", 30, hot_at=120)
    assert state.to_dict()["network"]["paths"]["V"] == [{"unmatched": 120}, "E1", {"unmatched": 180}]
    assert session.match("V", "water", 10, hot_in=100).network.paths["V"][1] == "E2"
    assert session.match("V", "water", 10, hot_out=100).network.paths["V"][-2] == "E3"


def test_emat_allows_a_closer_approach_and_a_negative_penalty():
    close = problem(("H", 100, 50, 1), ("C", 45, 95, 1), emat=5)
    state = hw.Session.create(close).match("H", "C", hot_in=100, cold_in=45)
    assert state.complete
    assert state.analysis["hot_utility"].penalty == -5


def test_the_limit_is_the_sum_of_the_two_contributions():
    session = hw.Session.create(problem(hw.Stream("H", 100, 50, 1, dt_contribution=15), ("C", 35, 85, 1)))
    with pytest.raises(hw.StepRefused, match="15 K is below the minimum of 20 K"):
        session.match("H", "C", hot_in=100, cold_in=35)


def test_a_utility_keeps_to_its_max_load():
    low = hw.Utility("LP", "hot", 200, 200, price=1, max_load=30)
    session = hw.Session.create(problem(("C", 50, 150, 1), utilities=[STEAM, low, WATER]))
    with pytest.raises(hw.StepRefused, match="only 30 kW left of its maximum duty"):
        session.match("LP", "C", 40)
    assert session.match("LP", "C").analysis["utility_cost"].remaining == approx(70 * 100)
    with pytest.raises(hw.StepRefused, match="LP is at its maximum duty"):
        session.match("LP", "C")


def test_a_forbidden_match_is_refused():
    session = hw.Session.create(attrs.evolve(example("remaining-problem"), forbidden=[("H1", "C2")]))
    with pytest.raises(hw.StepRefused, match="forbids matching H1 with C2"):
        session.match("H1", "C2")


def test_regions_among_several_pinches():
    session = hw.Session.create(problem(("H", 210, 60, 2), ("C1", 150, 250, 2), ("C2", 100, 150, 2)))
    assert [p.shifted for p in hw.targets(session.problem)["energy"].pinches] == [205, 155, 105]
    assert ends(session.match("H", "C2", region=3)) == (100, 160, 110, 100, 150)
    assert ends(session.match("steam", "C1", side="above")) == (100, 400, 400, 200, 250)
    assert ends(session.match("H", "water", side="below")) == (100, 110, 60, -20, -10)
    state = session.match("H", "C1", side="above")
    assert state.complete
    assert [region.placed for region in state.analysis["units"].regions] == [1, 1, 1, 1]


def test_a_utility_that_cannot_reach_the_target_goes_where_the_energy_target_uses_it():
    low = hw.Utility("LP", "hot", 120, 120, price=1)
    session = hw.Session.create(problem(("C", 20, 160, 10), utilities=[STEAM, low, WATER]))
    with pytest.raises(hw.StepRefused, match="LP can heat C only as far as 110 °C"):
        session.match("LP", "C", side="above")
    assert ends(session.match("LP", "C")) == (900, 120, 120, 20, 110)


@pytest.mark.parametrize(
    "build",
    [
        lambda: hw.Problem(dtmin=10, streams=[{"name": "H"}]),
        lambda: hw.Stream("H", segments=[(100, 50, 1)]),
        lambda: hw.Costs({"a": 1}),
    ],
)
def test_plain_data_in_place_of_a_record_is_bad_input(build):
    with pytest.raises(hw.HenwrightError, match="must be given as henwright"):
        build()
