"""Patches, and the exchangers that could be placed between them, on cases worked by hand."""

import pytest
from pytest import approx

from henwright_plugins.synthesis.match_options import parallel_tick_offs, part_duties, tick_offs
from henwright_plugins.synthesis.patches import Patch, fits, reach, until_they_meet
from patched import NEGLIGIBLE, cold, hot

BOILING = Patch("C", False, False, False, [0.0, 20.0, 100.0], [100.0, 140.0, 140.0])
"""It warms by 40 K in 20 kW, and then boils."""


def stretches_of_the_taker(options):
    return [option.taker[1:3] for option in options]


def test_a_hot_stream_is_laid_out_from_its_cold_end_and_turns_over_into_a_taker():
    patch = Patch.of("H", True, False, ((200, 150, 50, 1), (150, 100, 100, 1)), -5)
    assert patch.places == [0, 100, 150]
    assert patch.temperatures == [95, 145, 195]
    turned = patch.turned()
    assert turned.places == [0, 50, 150]
    assert turned.temperatures == [-195, -145, -95]
    assert not turned.gives


def test_a_phase_change_has_a_first_and_a_last_place():
    assert BOILING.place_of(140, last=False) == 20
    assert BOILING.place_of(140, last=True) == 100
    assert BOILING.at(10) == 120


def test_half_of_the_flow_has_the_same_temperatures_at_half_the_duty():
    half = BOILING.part(10, 100, 45)
    assert half.places == [0, 5, 45]
    assert half.temperatures == [120, 140, 140]


@pytest.mark.parametrize(("low", "expected"), [(110, False), (130, True)])
def test_a_match_is_checked_at_the_joints_inside_it(low, expected):
    # Both ends are clear. Where the boiling starts, 20 kW in, the hot side is 10 K over its low end.
    assert fits(hot(low, low + 50, 2), 0, 100, BOILING, 0, 100) == expected


def test_how_far_a_match_can_go():
    # They start 10 K apart, and close by 1 − 1/2 K for each kW. On a branch the taker can reach 160 °C.
    assert until_they_meet(hot(110, 160, 2), cold(100, 200, 1)) == approx(20)
    assert reach(hot(110, 160, 2), 100, cold(100, 200, 1)) == approx(60)


def test_with_driving_force_to_spare_a_tick_off_may_be_at_either_end_or_on_a_branch():
    options = list(tick_offs(hot(200, 240, 1), cold(50, 150, 1), NEGLIGIBLE))
    assert stretches_of_the_taker(options) == [(0, 40), (60, 100), (0, 100)]
    assert [option.splits for option in options] == [0, 0, 1]
    assert [option.extra_units for option in options] == [0, 0, 0]


def test_equal_duties_save_an_exchanger():
    (option,) = tick_offs(hot(200, 240, 1), cold(50, 70, 2), NEGLIGIBLE)
    assert option.extra_units == -1


def test_at_a_pinch_the_cp_rule_decides():
    assert stretches_of_the_taker(tick_offs(hot(100, 150, 2), cold(100, 200, 3), NEGLIGIBLE)) == [(0, 100)]
    assert list(tick_offs(hot(100, 150, 4), cold(100, 200, 3), NEGLIGIBLE)) == []


def test_a_hot_stream_with_too_large_a_cp_is_split_to_reach_the_pinch():
    # The 150 kW of the cold stream take the hot end of the other, or three quarters of its flow over its whole range.
    at_the_hot_end, on_a_branch = tick_offs(hot(100, 150, 4), cold(100, 150, 3), NEGLIGIBLE)
    assert at_the_hot_end.givers[0][1:] == (50, 200, 150)
    assert on_a_branch.givers[0][1:] == (0, 200, 150)
    assert on_a_branch.splits == 1


def test_hot_streams_at_a_pinch_share_a_cold_one_as_far_as_its_cp_goes():
    # CPs of 1 and 2 need a quarter and a half of a CP of 4. A third stream, with a CP of 2, does not fit.
    others = [hot(100, 130, 2), hot(100, 120, 2)]
    (option,) = parallel_tick_offs(hot(100, 150, 1), cold(100, 200, 4), others, NEGLIGIBLE)
    assert option.shares == approx((0.25, 0.5))
    assert option.taker[1:] == (0, 110, 110)


def test_part_duties_end_where_the_two_meet_or_halfway_or_use_a_branch():
    options = list(part_duties(hot(110, 160, 2), cold(100, 200, 1), [], NEGLIGIBLE))
    assert [option.taker[3] for option in options[:3]] == approx([20, 10, 60])
    assert [option.extra_units for option in options[:3]] == [1, 1, 1]
    assert [option.splits for option in options[:3]] == [0, 0, 1]
