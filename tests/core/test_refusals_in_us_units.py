"""Each refusal has its code, and gives its figures in US units. One kW is 3,412.14 Btu/h, and one K is 1.8 °F."""

import attrs
import pytest

import henwright as hw
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import parts_of
from problems import COSTS, STEAM, problem

US = Display(Measures("F", "Btu/h", "ft2"))
HOT, COLD = ("H", 200, 100, 2), ("C", 20, 120, 3)
BENT = hw.Stream("B", segments=[hw.Segment(200, 150, cp=1, h=1), hw.Segment(150, 100, cp=2, h=1)])
LAW = hw.CostLaw(1, 1, 1)


def assert_refused(attempt, code, words):
    with pytest.raises(hw.HenwrightError) as refusal:
        attempt()
    assert code in [part.code for part in parts_of(refusal.value.message)]
    assert words in US.sentence(refusal.value.message)


@pytest.mark.parametrize(
    ("stream", "arguments", "code", "words"),
    [
        ("steam", {"fractions": [0.5, 0.5]}, "split.utility", "steam is a utility"),
        ("H", {"fractions": 0.5}, "split.not_a_list", "a split fraction for each branch, not 0.5"),
        ("H", {"fractions": [0.5, 0.5], "loads": [10, 10, 10]}, "split.duty_count", "2 branches, but 3 duties"),
        ("H", {"fractions": [0.5, 0.5], "loads": [10, 10], "load": 20}, "split.duty_or_duties", "either the total"),
        ("H", {"fractions": [1e-14, 1]}, "split.branch_too_small", "too small"),
        ("H", {"fractions": [0.5, 0.5], "then": ["mix"]}, "split.bad_step", "not 'mix'"),
        ("H", {"fractions": [0.5, 0.5], "tick_off": "C"}, "split.over_specified", "already fixes the size"),
        ("H", {"tick_off": "B"}, "split.wrong_partner", "a cold process stream, and B is not one"),
        ("H", {"tick_off": "C"}, "split.nothing_for_second_branch", "takes 1,023,642 Btu/h, and H has only 682,428"),
        ("B", {"cps": [1, 1]}, "split.cp_varies", "from 392 to 212 °F"),
        ("C", {"fractions": [0.5, 0.5]}, "split.name_in_use", "would be named C/2"),
    ],
)
def test_a_split(stream, arguments, code, words):
    session = hw.Session.create(problem(HOT, BENT, COLD, ("C/2", 20, 30, 1)))
    assert_refused(lambda: session.split(stream, **arguments), code, words)


def test_a_stream_in_several_parts_or_with_no_split():
    session = hw.Session.create(problem(HOT, COLD))
    session.match("H", "water", hot_in=160, hot_out=150)
    assert_refused(lambda: session.split("H", [0.5, 0.5]), "split.which_part", "392 to 320 °F")
    assert_refused(lambda: session.resplit("C", [0.5, 0.5]), "split.none", "C is not split")
    session.split("C", [0.5, 0.5])
    assert_refused(lambda: session.resplit("C", [0.5, 0.25, 0.25]), "split.branch_count", "has 2 branches, not 3")


def timed(start, end):
    return hw.Stream(*HOT, start=start, end=end)


@pytest.mark.parametrize(
    ("build", "code", "words"),
    [
        (lambda: problem(HOT, settings={"area": 3}), "settings.not_a_table", "settings.area"),
        (lambda: problem(hw.Stream(*HOT, follows="H")), "stream.follows_itself", "stream H"),
        (lambda: problem(hw.Stream(*HOT, soft=True)), "problem.all_soft", "every stream is optional"),
        (lambda: problem(timed(1, 2)), "batch.times_without_cycle", "stream H has start and end times"),
        (lambda: problem(timed(1, 30), cycle=24), "batch.outside_cycle", "30 h is outside the cycle of 24 h"),
        (lambda: timed(1, None), "stream.start_without_end", "both start and end"),
        (lambda: timed(5, 5), "stream.never_runs", "both 5 h"),
        (lambda: problem(HOT, periods=[hw.Period("a", 10)] * 2), "period.name_repeated", "2 periods named a"),
        (lambda: problem(HOT, periods=[hw.Period(n, 5000) for n in "ab"]), "period.over_a_year", "10,000 h"),
        (lambda: problem(HOT, COLD, forbidden=[["H"]]), "forbidden.not_a_pair", "not ['H']"),
        (lambda: hw.Stream("B", cp=1, segments=BENT.segments), "stream.segments_and_cp", "cannot also have a CP"),
        (lambda: hw.Stream("B", 210, segments=BENT.segments), "stream.segments_contradict", "410 °F, but"),
        (lambda: hw.Utility("air", "cold", 20, 30, efficiency=0.8), "utility.efficiency_of_cold", "only a hot utility"),
        (lambda: attrs.evolve(STEAM, price=-5), "utility.negative_price", "-5"),
        (lambda: hw.CostLaw(1, 1, 80), "costs.exponent_too_large", "c is 80"),
        (lambda: hw.Costs(LAW, currency=""), "costs.wrong_currency", "must be a short label"),
        (lambda: hw.Costs(LAW, interest=0.1), "costs.interest_without_years", "both interest and years"),
        (lambda: hw.Costs(LAW, annual_factor=1, interest=0.1, years=5), "costs.annualised_twice", "but not both"),
        (lambda: hw.Costs(LAW).factor, "costs.cannot_annualise", "cannot be annualised"),
    ],
)
def test_a_problem(build, code, words):
    assert_refused(build, code, words)


def plant(**data):
    units = [{"name": "K", "hot": "H", "cold": "water", "load": 200}, {"name": "F", "hot": "steam", "cold": "C"}]
    return hw.Session.create(attrs.evolve(problem(HOT, COLD, costs=COSTS), **data), network={"units": units})


@pytest.mark.filterwarnings("ignore::henwright.HenwrightWarning")
@pytest.mark.parametrize(
    ("attempt", "code", "words"),
    [
        (lambda: hw.Session.create(problem(HOT)).retrofit(), "retrofit.no_existing_plant", "is a new design"),
        (lambda: plant().retrofit(changes=-1), "retrofit.bad_count", "not -1"),
        (lambda: plant(costs=None).retrofit(objective="cost"), "search.no_cost_correlation", "cannot cost"),
        (lambda: plant(costs=hw.Costs(LAW)).retrofit(objective="cost"), "search.no_annualisation", "cannot cost"),
        (lambda: plant().retrofit(forbid=[["H"]]), "retrofit.forbidden_not_a_pair", "one hot stream and one cold"),
        (lambda: plant().rate(flow={"H": 1e9}), "rating.implausible_flow", "the flow factor of H"),
    ],
)
def test_a_plant(attempt, code, words):
    assert_refused(attempt, code, words)
