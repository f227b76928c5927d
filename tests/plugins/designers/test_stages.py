"""Sharing a budget between stages and zones, and pricing the limits."""

from concurrent.futures import BrokenExecutor

import attrs
import pytest
from pytest import approx

from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import Limits
from henwright_plugins.designers.by_zones import separate_zones
from henwright_plugins.designers.limit_pricing import no_price, prices
from henwright_plugins.designers.stages import interruptible, is_stopped, part_of, to_search
from made_up import in_zones, made_up

SITE = in_zones(made_up(12))
LIMITS = Limits(max_splits=0, min_load=50)


def budget_at(seconds_gone, **options):
    return Budget(lambda: seconds_gone, **options)


def test_a_stage_has_its_share_of_the_time_that_is_left():
    assert part_of(budget_at(4, seconds=16), 0.25).left == approx(3)
    assert part_of(budget_at(4, seconds=16), 0.5, less=2).left == approx(5)
    assert part_of(budget_at(4), 0.25).seconds is None


@pytest.mark.parametrize(("error", "notes"), [(KeyboardInterrupt, 0), (BrokenExecutor, 1)])
def test_an_interruption_of_one_stage_spends_the_whole_budget(error, notes):
    whole = to_search(SITE, budget_at(0, seconds=60))
    assert not whole.spent
    with interruptible(part_of(whole, 0.1)):
        raise error
    assert is_stopped(whole)
    assert whole.spent
    assert len(whole.notes) == notes


def test_zones_are_designed_apart_unless_something_ties_them():
    steam, water = SITE.utilities
    short_of_steam = attrs.evolve(SITE, utilities=[attrs.evolve(steam, max_load=1e6), water])
    assert [len(zone.streams) for zone in separate_zones(SITE, budget_at(0))] == [6, 6]
    assert len(separate_zones(SITE, budget_at(0, limits=Limits(no_overshoot=True)))) == 2
    assert separate_zones(SITE, budget_at(0, limits=LIMITS)) == [SITE]
    assert separate_zones(short_of_steam, budget_at(0)) == [short_of_steam]


def test_only_a_limit_that_the_free_design_breaks_has_a_price():
    assert list(prices(LIMITS, ["max_splits"], "7 a year")) == [
        "Compared with the best network found without limits, requiring no stream splits costs 7 a year.",
        "The search found no penalty for requiring a minimum exchanger duty of 50 kW.",
    ]
    (free,) = prices(LIMITS, ["max_splits"], "")
    assert free == "The search found no penalty for requiring no stream splits and a minimum exchanger duty of 50 kW."
    assert "is not known, because the time limit was too short" in no_price(LIMITS, budget_at(0))
