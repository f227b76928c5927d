"""Each kind of move keeps the heat balances and a well-formed network, and can be undone exactly."""

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from annealed import LAX, STRICT, costed_problems, in_the_model, scrambled, seeds
from henwright_core.actions.importing import Listed, Listing
from henwright_core.contracts.limits import Limits
from henwright_core.network.paths import splits_in
from henwright_core.network.pieces import is_complete
from henwright_plugins.annealing.arrays import STAGE
from henwright_plugins.annealing.conversion import arrays_of, from_listing, to_listing, utilities_only
from henwright_plugins.annealing.kernel import Anneal, cost_change, full_cost
from henwright_plugins.annealing.moves import REMATCHING, TUNING, change_split, relocate, shift_duty
from henwright_plugins.annealing.undo_log import AnnealState, end_move
from made_up import made_up
from problems import COSTS, problem

MOVES = {
    "tune": lambda *start: shift_duty(*start, TUNING),
    "rematch": lambda *start: shift_duty(*start, REMATCHING),
    "relocate": relocate,
    "relink": lambda *start: change_split(*start, True),
    "change a share": lambda *start: change_split(*start, False),
}
EACH_KIND = pytest.mark.parametrize("kind", MOVES)
ONE_PAIR = problem(("H", 200, 100, 1), ("C", 50, 130, 1), costs=COSTS)


def state_of(arrays, seed):
    """After so few moves there is still room for new exchangers."""
    state = AnnealState.at_start(scrambled(arrays, seed, LAX, moves=60).network, seed)
    full_cost(state, arrays, LAX)
    return state


def rows_of(state):
    return [row[1 : 1 + row[0]].tolist() for row in state.order]


@EACH_KIND
@settings(max_examples=20)
@given(costed_problems(), seeds)
def test_a_kept_move_keeps_each_balance_and_its_change_of_cost_is_right(kind, plant, seed):
    arrays = arrays_of(plant, plant.costs)
    state = state_of(arrays, seed)
    for stream in list(range(arrays.streams)) * 5:
        before = full_cost(state, arrays, LAX)
        is_made = MOVES[kind](state, arrays, stream)
        change = cost_change(state, arrays, LAX, False) if is_made else 0.0
        end_move(state, is_made)
        assert before + change == approx(full_cost(state, arrays, LAX), rel=1e-9)
        loads = state.units["load"]
        for number, (row, side) in enumerate(zip(rows_of(state), arrays.sides, strict=False)):
            on_stream = (loads > 0) & (state.units["side"][:, side["kind"]] == number)
            assert sorted(row) == np.flatnonzero(on_stream).tolist()
            assert loads[row].sum() == approx(plant.streams[number].heat, rel=1e-10)
            assert loads[row].min() >= arrays.least_load
            assert state.units["link"][row[0], side["kind"]] == STAGE


@EACH_KIND
@settings(max_examples=20)
@given(costed_problems(), seeds)
def test_a_move_is_undone_exactly_whether_or_not_it_could_be_made(kind, plant, seed):
    arrays = arrays_of(plant, plant.costs)
    state = state_of(arrays, seed)
    units, rows = state.units.copy(), rows_of(state)
    for stream in list(range(arrays.streams)) * 10:
        if MOVES[kind](state, arrays, stream):
            cost_change(state, arrays, LAX, False)
        end_move(state, False)
        assert (state.units == units).all()
        assert rows_of(state) == rows


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("tune", {"load"}),
        ("rematch", {"load", "side"}),
        ("relocate", {"link", "weight"}),
        ("relink", {"link", "weight"}),
        ("change a share", {"weight"}),
    ],
)
def test_each_kind_changes_what_it_is_for(kind, expected):
    plant = made_up(6)
    arrays, changed = arrays_of(plant, plant.costs), set()
    state = state_of(arrays, 1)
    units = state.units.copy()
    for stream in list(range(arrays.streams)) * 50:
        if MOVES[kind](state, arrays, stream):
            changed |= {name for name in ("load", "side", "link", "weight") if (state.units[name] != units[name]).any()}
        end_move(state, False)
    assert changed >= expected
    assert changed & {"load", "side"} <= expected


def test_shifting_all_of_a_heaters_duty_removes_the_heater():
    # The only chain is heater, exchanger, cooler. Taking the heater's 30 kW leaves 80 kW recovered and 20 kW cooled.
    units = Listed("x", "H", "C", 50), Listed("cooler", "H", "water", 50), Listed("heater", "steam", "C", 30)
    start = from_listing(ONE_PAIR, Listing(units, {"H": ("x", "cooler"), "C": ("x", "heater")}))
    state, arrays, outcomes = AnnealState.at_start(start, 1), arrays_of(ONE_PAIR, COSTS), set()
    for _ in range(50):
        assert shift_duty(state, arrays, 1, TUNING._replace(whole_duty=1.0))
        outcomes.add(tuple(state.units["load"][:3].tolist()))
        end_move(state, False)
    assert outcomes == {(80, 20, 0), (0, 100, 80)}


def test_a_cold_anneal_finds_the_match_that_pays():
    # The heater and the exchanger have the same fixed cost, and recovering all 80 kW saves 8800 a year.
    arrays = arrays_of(ONE_PAIR, COSTS)
    anneal = Anneal(utilities_only(arrays), 1, np.arange(2))
    anneal.run(arrays, 1e-9, 5000, STRICT)
    units = to_listing(ONE_PAIR, anneal.network).units
    assert {(unit.hot, unit.cold): unit.load for unit in units} == approx({("H", "C"): 80, ("H", "water"): 20})


def test_with_no_splits_allowed_the_network_is_complete_and_has_none():
    plant = made_up(6)
    network = in_the_model(plant, scrambled(arrays_of(plant, plant.costs, Limits(max_splits=0)), 1).network)
    assert is_complete(network)
    assert [split for path in network.paths().values() for split in splits_in(path)] == []
