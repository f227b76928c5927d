"""Energy targets with soft streams and zones: against an independent linear program, and on large problems."""

import random
from itertools import pairwise, product

import pytest
from attrs import evolve
from pytest import approx

import henwright as hw
import oracle
from henwright_core.maths import linear
from henwright_core.pinch import heat_balances
from made_up import in_zones, made_up, partly_soft
from problems import STEAM, WATER, problem


def random_site(seed, *, soft, zones, forbidden):
    """Temperatures on a coarse grid make ties likely. No two streams have one supply, so soft ones have an order."""
    seeded, streams = random.Random(seed), []
    for number, supply in enumerate(seeded.sample(range(60, 200, 10), seeded.randint(4, 8))):
        kind, ends = ("hot", "cold")[number % 2], [supply]
        for _ in range(seeded.choice([1, 1, 2])):
            ends.append(ends[-1] + seeded.choice([0, 10, 20, 30]) * (-1 if kind == "hot" else 3))
        segments = [hw.Segment(*pair, duty=seeded.uniform(20, 200)) for pair in pairwise(ends)]
        zone = seeded.choice(["A", "A", "B", "B", "C", None]) if zones else None
        is_soft = soft and number > 0 and seeded.random() < 0.5
        streams.append(hw.Stream(f"S{number}", kind=kind, segments=segments, soft=is_soft, zone=zone))
    utilities = [STEAM, WATER]
    for number in range(seeded.choice([0, 1, 2, 3])):
        kind, low = seeded.choice(["hot", "cold"]), seeded.randrange(40, 200, 10)
        ends = sorted((low, low + seeded.choice([0, 0, 70])), reverse=kind == "hot")
        price = seeded.uniform(30, 90) if kind == "hot" else seeded.uniform(-25, 9)
        utilities.append(hw.Utility(f"U{number}", kind, *ends, price=price, max_load=seeded.choice([None, 40])))
    sides = ([item.name for item in streams + utilities[2:] if item.kind == kind] for kind in ("hot", "cold"))
    pairs = seeded.sample(list(product(*sides)), 3) if forbidden else []
    return hw.Problem(dtmin=10, streams=streams, utilities=utilities, forbidden=pairs, within_zones=zones)


def assert_agrees_with_the_oracle(site):
    cost, unused = oracle.cheapest_with_soft_streams(site)
    found = hw.targets(site, ["energy"])["energy"]
    assert found.utility_cost == approx(cost, abs=1e-4)
    assert found.unused == approx(unused, abs=1e-4)
    if not site.has_soft:
        assert found.hot == approx(oracle.cheapest(site, oracle.barred_pairs(site), ideal=True), abs=1e-6)


@pytest.mark.parametrize(("soft", "zones", "forbidden"), list(product([True, False], repeat=3))[:-1])
def test_the_cost_and_the_unused_heat_are_those_of_a_transportation_problem(soft, zones, forbidden):
    for seed in range(25):
        assert_agrees_with_the_oracle(random_site(seed, soft=soft, zones=zones, forbidden=forbidden))


@pytest.mark.parametrize("soft", [True, False])
def test_zones_with_too_many_balances_go_to_the_transshipment_model(monkeypatch, soft):
    monkeypatch.setattr(heat_balances, "MOST_LEVEL_PAIRS", 0)
    for seed in range(25, 45):
        assert_agrees_with_the_oracle(random_site(seed, soft=soft, zones=True, forbidden=False))


def test_the_hottest_soft_stream_is_used_first():
    # The feed needs 300 kW. All 200 kW of the hotter gas can reach it, so the cooler gas gives the other 100 kW.
    gases = hw.Stream("cooler", 180, 80, 2, soft=True), hw.Stream("hotter", 200, 100, 2, soft=True)
    assert hw.Curves(problem(*gases, ("feed", 20, 120, 3))).unused == approx({"cooler": 100, "hotter": 0})


@pytest.mark.parametrize("large", [1234.567, 98765.4321, 3.3e5])
def test_a_small_soft_stream_stops_exactly_at_the_pinch_of_large_streams(large):
    # The pinch is at 100.3 °C on the hot side. Above it are H, C, the vapour and steam; below it H and water.
    vapour = hw.Stream("vapour", 150, 40, 0.007, soft=True)
    found = hw.targets(problem(("H", 170.1, 30, large), ("C", 90.3, 200, 2 * large), vapour), ["energy", "units"])
    assert [pinch.hot for pinch in found["energy"].pinches] == approx([100.3], abs=1e-12)
    assert found["units"].regions == [3, 1]


def test_a_zone_raises_steam_inside_a_pocket_and_buys_cheaper_steam_below():
    # H could heat C, but its 100 kW earn 50 each as steam at 200 °C, and steam at 120 °C costs only 30.
    streams = [hw.Stream("H", 300, 250, 2, zone="A"), hw.Stream("C", 50, 100, 2, zone="A")]
    streams += [hw.Stream("far", 20, 30, 1, zone="B")]
    mains = [hw.Utility("raised", "cold", 200, 200, price=-50), hw.Utility("low", "hot", 120, 120, price=30)]
    site = problem(*streams, utilities=[STEAM, WATER, *mains], within_zones=True)
    assert hw.Curves(site).loads == approx({"steam": 0, "water": 0, "raised": 100, "low": 110})


def test_thousands_of_soft_streams_need_no_large_program(monkeypatch):
    monkeypatch.setattr(linear, "MOST_VARIABLES", 0)
    plant = partly_soft(made_up(4000))
    found = hw.Curves(plant)
    for kind in "hot", "cold":
        kept = [evolve(stream, soft=False) for stream in plant.streams if not stream.soft or stream.kind == kind]
        assert getattr(found, kind) == approx(getattr(hw.Curves(plant.with_only(kept)), kind), abs=1e-9 * plant.heat)


@pytest.mark.parametrize(("soft", "forbidden"), list(product([True, False], repeat=2)))
def test_two_hundred_zones_that_share_a_limited_utility_need_the_sum_of_their_targets(soft, forbidden):
    site = in_zones(partly_soft(made_up(1200)) if soft else made_up(1200))
    site = evolve(site, forbidden=[(f"H{n}", f"C{n}") for n in range(1, 600, 7) if forbidden])
    zones = [hw.Curves(site.with_only(site.streams[first : first + 6])) for first in range(0, 1200, 6)]
    hot, cold = sum(zone.hot for zone in zones), sum(zone.cold for zone in zones)
    cheap = evolve(site.utilities[0], name="cheap", price=50, max_load=1000)
    found = hw.Curves(evolve(site, utilities=[*site.utilities, cheap]))
    assert (found.hot, found.cold) == approx((hot, cold))
    assert found.loads == approx({"cheap": 1000, "steam": hot - 1000, "water": cold})
    assert found.unused == approx({name: left for zone in zones for name, left in zone.unused.items()}, abs=1e-4)


def test_a_session_of_many_zones_keeps_to_them():
    session = hw.Session.create(in_zones(made_up(2400)))
    with pytest.raises(hw.HenwrightError, match=r"H1.*C4"):
        session.match("H1", "C4", 1)
    assert session.match("H1", "water", 10).analysis["cold_utility"].placed == approx(10)
    assert session.audit().ok


def test_the_barred_pairs_are_those_across_zones_and_those_forbidden():
    site = random_site(3, soft=False, zones=True, forbidden=True)
    pairs = list(product(*([name for name in site.by_name if site.by_name[name].kind == k] for k in ("hot", "cold"))))
    expected = sorted(oracle.barred_pairs(site).intersection(pairs))
    assert sorted(site.barred) == sorted(pair for pair in pairs if pair in site.barred) == expected
    assert len(site.barred) == len(expected) > len(site.forbidden)


def test_a_shortfall_says_that_zones_are_the_cause():
    streams = hw.Stream("H", 200, 100, 1, zone="A"), hw.Stream("C", 50, 150, 1, zone="B")
    site = problem(*streams, utilities=[evolve(STEAM, max_load=30), WATER], within_zones=True)
    (short,) = hw.Curves(site).unserved
    assert short.heat == approx(70)
    assert "with steam at its maximum duty, with matches kept within zones;" in short.message


def test_a_session_goes_on_where_the_check_on_hot_oil_is_too_large(monkeypatch):
    # No heater can give C2 the oil, which leaves at 150 °C. Only a program with that pair forbidden can tell the cost.
    oil = hw.Utility("oil", "hot", 300, 150, price=50)
    plant = problem(("C1", 20, 100, 1), ("C2", 180, 200, 1), utilities=[oil, WATER])
    assert "at least 20 kW more utility than projected" in hw.Session.create(plant).state.warnings[0]
    monkeypatch.setattr(linear, "MOST_VARIABLES", 0)
    assert hw.Session.create(plant).state.analysis["hot_utility"].target == approx(100)
