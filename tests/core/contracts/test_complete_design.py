"""A complete design's figures, and whether a half-made network is on the way to it."""

import math

import pytest
from pytest import approx

import henwright as hw
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.events import after
from henwright_sessions.log.state import network_of
from problems import problem

PROBLEM = problem(("H", 200, 100, 1), ("A", 50, 110, 1), ("B", 20, 61, 1))


def network_with(*matches):
    """Each match has its ends at those temperatures of H and of the cold stream."""
    session = hw.Session.create(PROBLEM)
    for hot, cold, load, ends in matches:
        session.match(hot, cold, load, **ends)
    return network_of(session.state)


H_TO_A = "H", "A", 60, {"hot_in": 200, "cold_in": 50}
H_TO_B = "H", "B", 40, {"hot_in": 140, "cold_in": 20}
DESIGN = CompleteDesign(network_with(H_TO_A, H_TO_B, ("steam", "B", 1, {"cold_in": 60})))


def test_its_figures():
    heater_lmtd = 1 / math.log(340 / 339)
    assert DESIGN.figures.units == 3
    assert DESIGN.figures.heating == approx(1)
    assert DESIGN.figures.slivers == 0  # The heater has 1/41 of B, which is over 2%.
    assert DESIGN.figures.cost is None
    assert DESIGN.ua == approx(60 / 90 + 40 / 80 + 1 / heater_lmtd)
    assert DESIGN.figures.area == approx(2 * (60 / 90 + 40 / 80) + 1.5 / heater_lmtd)


@pytest.mark.parametrize("matches", [(), (H_TO_A,), (H_TO_B,), (H_TO_B, H_TO_A)])
def test_its_exchangers_can_be_placed_in_any_order_and_its_events_add_the_rest(matches):
    network = network_with(*matches)
    assert DESIGN.follows(network)
    assert sorted(after(network, DESIGN.events(network)).loads().values()) == approx([1, 40, 60])


@pytest.mark.parametrize(
    "match",
    [
        pytest.param(("H", "A", 59, {"hot_in": 200, "cold_in": 50}), id="another duty"),
        pytest.param(("H", "B", 40, {"hot_in": 200, "cold_in": 20}), id="another place"),
        pytest.param(("steam", "A", 60, {"cold_in": 50}), id="another partner"),
    ],
)
def test_a_network_that_has_gone_another_way_is_refused(match):
    network = network_with(match)
    assert not DESIGN.follows(network)
    with pytest.raises(hw.StepRefused, match="can no longer be completed as that suggestion proposed"):
        DESIGN.events(network)
