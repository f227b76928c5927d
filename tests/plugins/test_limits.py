"""The limits on an automatic design, checked on the network as it is printed."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest
from pytest import approx

import henwright as hw
from made_up import made_up
from problems import COSTS, example, problem

OBJECTIVES = pytest.mark.parametrize("objective", ["energy", "cost"])


def designed(start, objective, iterations=4, **limits):
    """The state, and what was said."""
    session = start if isinstance(start, hw.Session) else hw.Session.create(start)
    with ThreadPoolExecutor(1) as executor, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        state = session.design(objective, iterations=iterations, executor=executor, **limits)
    assert state.complete
    assert state.warnings == []
    assert session.audit().ok
    return state, " ".join(str(warning.message) for warning in said)


def splits(state):
    def within(path):
        for item in (item for item in path if isinstance(item, dict)):
            yield item["split"]
            yield from (inner for branch in item["split"] for inner in within(branch["path"]))

    return [split for path in state.to_dict()["network"]["paths"].values() for split in within(path)]


def past_targets(state):
    ends = {stream.name: stream.profile[-1][1] for stream in state.problem.streams}
    units = state.network.units
    return max(
        [ends[u.hot] - u.hot_out for u in units if u.hot in ends]
        + [u.cold_out - ends[u.cold] for u in units if u.cold in ends]
    )


@OBJECTIVES
def test_with_no_splits_the_price_is_given(objective):
    # The CP rule fails below this pinch, so the energy target cannot be met without a split.
    state, said = designed(example("needs-a-split"), objective, max_splits=0)
    assert splits(state) == []
    assert "requiring no stream splits costs" in said
    assert objective == "cost" or (state.analysis["hot_utility"].penalty > 0 and "kW more hot utility" in said)


@OBJECTIVES
@pytest.mark.parametrize("seed", range(3))
def test_every_limit_at_once(objective, seed):
    plant = made_up(8, seed, segments=1 + seed % 2)
    hot = max((s for s in plant.streams if s.kind == "hot"), key=lambda s: s.profile[0][0])
    cold = min((s for s in plant.streams if s.kind == "cold"), key=lambda s: s.profile[0][0])
    least = min(stream.heat for stream in plant.streams) / 2
    limits = {"max_splits": 1, "max_branches": 2, "min_load": least, "no_overshoot": True}
    state, _ = designed(plant, objective, require=[(hot.name, cold.name)], **limits)
    assert [len(split) for split in splits(state)] in ([], [2])
    assert min(unit.load for unit in state.network.units) >= least * (1 - 1e-9)
    assert past_targets(state) <= 1e-6
    assert (hot.name, cold.name) in [(unit.hot, unit.cold) for unit in state.network.units]


@OBJECTIVES
def test_splits_already_made_count_and_progress_is_for_the_whole_design(objective):
    session, seen = hw.Session.create(example("needs-a-split")), []
    session.split("H2", cps=[4.5, 3.5], side="below")
    session.match("H2/1", "C2", side="below")
    state, _ = designed(session, objective, max_splits=1, require=[("H1", "C2")], progress=seen.append)
    assert len(splits(state)) == 1
    assert ("H1", "C2") in [(unit.hot, unit.cold) for unit in state.network.units]
    assert objective == "energy" or seen[-1].best == approx(state.analysis["cost"].placed)


def test_an_overshoot_is_warned_of_and_can_be_ruled_out():
    state, said = designed(example("aromatics-9s"), "cost", 8)
    assert (past_targets(state) >= 0.05) == ("goes past its stream's target" in said)
    state, said = designed(example("aromatics-9s"), "cost", 8, no_overshoot=True)
    assert past_targets(state) <= 1e-6
    assert "goes past" not in said


def test_with_no_fixed_cost_a_tiny_unit_is_warned_of():
    free = attrs.evolve(COSTS, exchanger=hw.CostLaw(0, 5, 0.6))
    state, said = designed(problem(("H", 200, 100, 10), ("C", 20, 120.1, 10), costs=free), "cost")
    assert [unit.load for unit in state.network.units if unit.kind == "heater"] == [approx(1)]
    assert "1 exchanger may be too small to build. Its match is steam with C (1 kW)" in said


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-splits -1", "--max-splits must be a whole number, 0 or more"),
        ("--min-load 1e6", "H1 has only 180 kW"),
        ("--require C1 H1", "Name the hot side first"),
        ("--require steam water", "both are utilities"),
        ("--require H9 C1", "H9"),
    ],
)
def test_limits_that_cannot_be_kept_are_refused_at_once(cli, tmp_path, flags, cause):
    ran = cli(f"design example:needs-a-split s.hen {flags}")
    assert ran.status == 2
    assert cause in ran.err
    assert list(tmp_path.iterdir()) == []
