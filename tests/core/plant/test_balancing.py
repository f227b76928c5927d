"""The linear program that rebalances a network, and its rounds of cuts for the approaches."""

import pytest
from pytest import approx

import henwright as hw
from henwright_core.plant import balancing
from plants import loads, plant


def two_in_series():
    """C takes 400 kW from A and then 500 kW from B. B's cold end, at 80 against 60 °C, has 10 K to spare."""
    streams = [("H1", 200, 100, 10), ("H2", 130, 40, 10), ("C", 20, 200, 10)]
    units = [("A", "H1", "C", 400), ("B", "H2", "C", 500), ("F", "furnace", "C", 900)]
    units += [("K1", "H1", "water", 600), ("K2", "H2", "water", 400)]
    return plant(streams, units, {"H1": ["A", "K1"], "H2": ["B", "K2"], "C": ["A", "B", "F"]})


def test_an_exchanger_gives_way_by_just_what_keeps_its_approach():
    """With 600 kW in A, C enters B at 80 °C, so H2 may fall only to 90 °C."""
    found = loads(two_in_series().resize("A", 600, ease=True))
    assert found == approx({"A": 600, "B": 400, "F": 800, "K1": 400, "K2": 500})


def test_loads_that_break_an_approach_are_not_returned_when_the_rounds_run_out(monkeypatch):
    monkeypatch.setattr(balancing, "MOST_ROUNDS", 1)
    with pytest.raises(
        hw.StepRefused, match=r"approach of B would fall below the minimum.*largest feasible duty is 500 kW"
    ):
        two_in_series().resize("A", 600, ease=True)
