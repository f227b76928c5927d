"""A site whose zones keep to themselves is designed zone by zone."""

import attrs
import pytest
from pytest import approx

import henwright as hw
from problems import example


def site(zones):
    """Each zone is the published problem that needs 107.5 kW of heating, at its own scale."""
    plant = example("needs-a-split")
    streams = [
        attrs.evolve(stream, name=f"{stream.name} {zone}", zone=f"Z{zone}", cp=stream.cp * zone)
        for zone in range(1, zones + 1)
        for stream in plant.streams
    ]
    return attrs.evolve(plant, streams=streams, within_zones=True)


@pytest.mark.parametrize("zones", [3, 130])
def test_each_zone_reaches_its_own_target_however_many_streams_the_site_has(zones):
    session = hw.Session.create(site(zones), only=["energy"])
    state = session.design(iterations=1, jobs=1)
    heating = sum(unit.load for unit in state.network.units if unit.kind == "heater")
    assert state.complete
    assert heating == approx(107.5 * zones * (zones + 1) / 2)
    exchangers = [unit for unit in state.network.units if unit.kind == "exchanger"]
    assert all(unit.hot.split()[1] == unit.cold.split()[1] for unit in exchangers)
    assert session.audit().ok
