"""The optimiser's fast copy of the exchanger model gives what `henwright_core.exchangers` gives."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

import henwright as hw
from henwright_core.contracts.retrofit_goal import Goal
from henwright_core.exchangers import formulas
from henwright_core.exchangers.surface import Surface, needed_area, share_used
from henwright_core.exchangers.zones import closest
from henwright_core.network.exchanger import sized
from henwright_plugins.optimiser.fast_exchangers import AREA, corrected_uas, rough_areas
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.layout_model import LayoutModel
from henwright_sessions.log.state import network_of
from plants import quietly, random_plant

SEEDS = range(20)
slopes = st.just(0.0) | st.floats(1e-4, 10)


def drawn_plant(seed):
    """With segments, phase changes, splits and bypasses: its model, and each unit's zones and a random surface."""
    problem, listing = random_plant(seed)
    network = network_of(quietly(hw.Session.create, problem, network=listing, only=[]).state)
    space, random = SearchSpace(network, Goal("cost")), np.random.default_rng(seed)
    zones = [sized(network, network.unit(name)).zones for name in space.start.units]
    surfaces = [
        Surface(random.uniform(5, 500), random.choice([None, 0.1, 0.7]), random.choice([None, 1, 2, 5])) for _ in zones
    ]
    units = {
        name: unit._replace(area=surface.area, u=surface.u or 0.0, shells=surface.shells or 0)
        for (name, unit), surface in zip(space.start.units.items(), surfaces, strict=True)
    }
    return LayoutModel(space, space.start._replace(units=units)), zones, surfaces


def linearised(model, moves=0.0):
    """At the layout's duties and flows, each multiplied by 1 + its move, and with the installed surfaces."""
    variables = np.array([*(model.layout.loads[name] for name in model.names), *model.flows]) * (1 + moves)
    loads, flows = variables[: model.count], variables[model.count :]
    return variables, model.linearised(loads, flows, model.exchangers.installed, model.exchangers.shells)


@pytest.mark.parametrize("seed", SEEDS)
def test_approaches_and_capacities_are_those_of_the_exchanger_model(seed):
    model, zones, surfaces = drawn_plant(seed)
    _, linear = linearised(model)
    assert linear.performance.approaches == approx([closest(of_unit)[0] for of_unit in zones], rel=1e-9)
    duties = np.array([sum(zone.duty for zone in of_unit) for of_unit in zones])
    assert duties / linear.performance.capacities == approx(list(map(share_used, zones, surfaces)), rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_at_the_area_that_the_exchanger_model_needs_the_capacity_is_the_duty(seed):
    model, zones, surfaces = drawn_plant(seed)
    variables, _ = linearised(model)
    loads, flows = variables[: model.count], variables[model.count :]
    areas = np.array(list(map(needed_area, zones, surfaces)))
    can_reach = np.isfinite(areas)
    linear = model.linearised(loads, flows, np.where(can_reach, areas, 1e9), model.exchangers.shells)
    assert linear.performance.capacities[can_reach] == approx(loads[can_reach], rel=1e-7)
    assert (linear.performance.capacities < loads)[~can_reach].all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_slopes_foretell_a_small_move_of_every_duty_and_flow(seed):
    model, _, _ = drawn_plant(seed)
    variables, linear = linearised(model)
    moves = np.random.default_rng(seed).uniform(-1e-6, 1e-6, len(variables))
    moves[model.count] = 0.0  # The flow of the trunks is no variable.
    _, moved = linearised(model, moves)
    foretold = np.zeros_like(linear.performance.figures)
    for (which, unit, variable), slope in zip(model.links.T, linear.link_slopes, strict=True):
        assert which != AREA
        foretold[unit] += linear.performance.slopes[which, unit] * slope * (variables * moves)[variable]
    relative = foretold / linear.performance.figures
    assert moved.performance.figures / linear.performance.figures - 1 == approx(relative, rel=1e-3, abs=1e-9)


@given(st.floats(1e-3, 1e5), slopes, slopes, st.integers(0, 6))
@example(100.0, 0.02, 0.02, 1)
def test_ua_in_shells_is_that_of_the_exchanger_model(ua, hot_slope, cold_slope, shells):
    found = corrected_uas(*(np.array([float(value)]) for value in (ua, hot_slope, cold_slope, shells)))
    assert found == approx([formulas.corrected_ua(ua, hot_slope, cold_slope, shells or None)], rel=1e-9)


@given(st.floats(1, 1e4), st.floats(0.05, 2), st.floats(20, 300), st.floats(0, 0.9), st.floats(0, 0.9))
@example(100.0, 1.0, 50.0, 0.8, 0.8)
def test_a_rough_area_is_a_little_under_the_true_one(duty, u, inlets_apart, hot_share, cold_share):
    """The two sides change by these shares of the difference between the inlets."""
    ends = inlets_apart * (1 - cold_share), inlets_apart * (1 - hot_share)
    slope = inlets_apart * (hot_share + cold_share) / duty
    (rough,) = rough_areas(np.array([duty]), 1 / u, np.array([inlets_apart]), np.array([slope]))
    # The LMTD lies between the geometric and the arithmetic mean of the ends, so it is exact where they are equal.
    least_share = np.sqrt(np.prod(ends)) / np.mean(ends)
    assert least_share - 1e-9 <= rough / formulas.area(duty, u, *ends) <= 1 + 1e-9
