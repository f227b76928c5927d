"""The stream-count and CP rules. In each problem the hot streams end at a pinch at 100 °C, with ΔTmin 10 K."""

import pytest

import henwright as hw
from henwright_core.actions.pinch_rules import fronts_of, rules_at
from henwright_core.network.network import Network
from problems import problem


def rules_above(hot_cps, *colds):
    streams = [(f"H{n}", 150, 100, cp) for n, cp in enumerate(hot_cps, start=1)]
    made = problem(*streams, *colds)
    (front,) = [front for front in fronts_of(Network(made), hw.Curves(made)) if front.pinch]
    assert front.side == "above"
    return rules_at(front.pinch)


@pytest.mark.parametrize(
    ("hot_cps", "cold_cps", "count_rule", "cp_rule"),
    [
        ([1, 3], [4, 2], True, True),
        ([2, 3], [3, 2.5], True, True),
        ([3, 3], [5, 2], True, False),
        ([1, 1], [5], False, True),
        ([1, 1, 4], [3.5, 3.5], False, False),
    ],
)
def test_each_hot_stream_needs_a_partner_of_its_own_with_at_least_its_cp(hot_cps, cold_cps, count_rule, cp_rule):
    rules = rules_above(hot_cps, *((f"C{n}", 90, 200, cp) for n, cp in enumerate(cold_cps, start=1)))
    assert rules.shifted == 95
    assert [end.cp for end in rules.hot] == sorted(hot_cps, reverse=True)
    assert rules.count_rule is count_rule
    assert rules.cp_rule is cp_rule


def test_a_boiling_stream_can_take_any_number_of_partners():
    rules = rules_above([1, 2], hw.Stream("boiling", 90, 90, duty=500, h=1, kind="cold"))
    assert [end.cp for end in rules.cold] == [None]
    assert rules.count_rule
    assert rules.cp_rule


def test_a_cold_stream_that_starts_above_the_pinch_is_no_partner():
    rules = rules_above([1, 1], ("C1", 90, 200, 5), ("C2", 91, 200, 5))
    assert rules.verdict == (
        "The stream count rule is not met, with 2 hot streams and 1 cold stream at the pinch: above the pinch, "
        "each hot stream needs its own cold stream or branch. Split C1."
    )


def test_the_verdict_names_the_cp_inequality_and_the_stream_that_breaks_it():
    colds = ("C1", 90, 200, 6), ("C2", 90, 200, 2)
    assert rules_above([4, 3], *colds).verdict.code == "pinch.cp_inequality_broken"
    assert "The CP inequality is not" in rules_above([4, 3], *colds).verdict
    assert "none is left for H2 (3 kW/K)" in rules_above([4, 3], *colds).verdict
    assert rules_above([4, 2], *colds).verdict.startswith("The stream count rule and the CP inequality are both met")
