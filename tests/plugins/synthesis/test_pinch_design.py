"""The remaining problem analysis, the placing of matches and whole attempts, on cases worked by hand."""

import math
from random import Random

import pytest
from pytest import approx

from henwright_core.contracts.limits import NO_LIMITS
from henwright_core.network.paths import Branch, Split
from henwright_plugins.synthesis.forbidden_matches import can_balance, match_by_transshipment
from henwright_plugins.synthesis.match_options import MatchOption, tick_offs
from henwright_plugins.synthesis.patch_cascade import PatchCascade
from henwright_plugins.synthesis.pinch_design import AttemptWeights, PinchBuilder
from henwright_plugins.synthesis.sketch import Sketch
from patched import NEGLIGIBLE, cold, hot

TWO_LEVELS = [hot(200, 250, 1, "H1"), hot(100, 150, 1, "H2"), cold(160, 185, 2, "C1"), cold(50, 75, 2, "C2")]
"""Each has 50 kW, and only H1 is hot enough for C1."""


def builder_of(forbidden=(), seed=0):
    return PinchBuilder(forbidden, NO_LIMITS, NEGLIGIBLE, Random(seed))


def test_the_cascade_is_the_problem_table():
    cascade = PatchCascade([hot(100, 200, 1), cold(80, 130, 2)])
    assert cascade.levels.tolist() == [80, 100, 130, 200]
    assert cascade.flows == approx([0, 40, 70, 0])
    assert cascade.is_feasible
    assert cascade.pinch(NEGLIGIBLE) is None
    assert not PatchCascade([hot(100, 200, 1), cold(160, 210, 2)]).is_feasible


def test_a_pinch_is_given_as_a_place_on_each_patch():
    # The 50 kW of H above 150 °C are just what the upper cold stream needs.
    patches = [hot(100, 200, 1), cold(150, 175, 2), cold(50, 100, 1)]
    assert PatchCascade(patches).pinch(NEGLIGIBLE) == approx([50, 0, 50])


def test_a_match_that_would_cost_energy_has_an_infinite_strain():
    options = [option for taker in TWO_LEVELS[2:] for option in tick_offs(TWO_LEVELS[0], taker, NEGLIGIBLE)]
    _, (with_c1, with_c2) = PatchCascade(TWO_LEVELS).strain_effects(options, easing=0.1)
    assert math.isfinite(with_c1)
    assert with_c2 == math.inf


@pytest.mark.parametrize(("long_branches", "left"), [(False, [60, 20]), (True, [30, 50])])
def test_a_match_on_half_of_the_flow_leaves_the_rest_of_its_stream(long_branches, left):
    sketch, giver, taker = Sketch(NEGLIGIBLE), hot(200, 220, 1), cold(50, 150, 1)
    option = MatchOption((taker, 0, 40, 20), ((giver, 0, 20, 20),))
    assert [patch.load for patch in sketch.place(option, long_branches)] == approx(left)
    assert sketch.units == {"0": ("H", "C", 20)}
    assert sketch.path_of([taker]) == (Split((Branch(0.5, ("0",)), Branch(0.5))),)
    sketch.take_back(option)
    assert sketch.units == {}


@pytest.mark.parametrize("seed", range(5))
def test_two_hot_streams_at_a_pinch_split_the_cold_one_by_their_cps(seed):
    sketch, taker = Sketch(NEGLIGIBLE), cold(100, 150, 4)
    patches = [hot(100, 150, 1, "H1"), hot(100, 150, 3, "H2"), taker]
    assert builder_of(seed=seed).build(sketch, patches, 2, AttemptWeights()) == []
    (split,) = sketch.path_of([taker])
    fractions = {sketch.units[branch.path[0]][0]: branch.fraction for branch in split.split}
    assert fractions == approx({"H1": 0.25, "H2": 0.75})


def test_an_attempt_with_too_few_exchangers_gives_its_patches_back():
    groups = builder_of().build(Sketch(NEGLIGIBLE), TWO_LEVELS, 0, AttemptWeights())
    assert sorted(patch.owner for group in groups for patch in group) == ["C1", "C2", "H1", "H2"]


@pytest.mark.parametrize(("pair", "is_possible"), [(("H1", "C2"), True), (("H1", "C1"), False)])
def test_the_linear_programs_see_whether_a_forbidden_match_is_needed(pair, is_possible):
    sketch, allowed = Sketch(NEGLIGIBLE), builder_of([pair]).allowed
    assert can_balance(TWO_LEVELS, allowed, 200) == is_possible
    assert match_by_transshipment(sketch, TWO_LEVELS, allowed, 200) == is_possible
    assert {unit[:2] for unit in sketch.units.values()} == ({("H1", "C1"), ("H2", "C2")} if is_possible else set())
