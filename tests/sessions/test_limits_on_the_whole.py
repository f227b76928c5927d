"""The limits of `design` and `polish` are on the whole network, with what was placed before."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import henwright as hw
from problems import COSTS, example, problem, split_design


def designed(session, objective="energy", **limits):
    """The state, the note in the log, and the warnings."""
    first = len(session.log())
    with ThreadPoolExecutor(1) as executor, warnings.catch_warnings(record=True, action="always") as warned:
        state = session.design(objective, iterations=2, executor=executor, **limits)
    return state, session.log()[first].note, " ".join(str(warning.message) for warning in warned)


def side_by_side(path):
    splits = [item["split"] for item in path if isinstance(item, dict) and "split" in item]
    return max((sum(side_by_side(branch["path"]) for branch in split) for split in splits), default=1)


def test_more_splits_than_the_limit_are_refused_with_the_limit_that_would_do(cli, tmp_path):
    session = hw.Session.create(example("needs-a-split"), tmp_path / "s.hen")
    session.split("H2", cps=[4.5, 3.5], side="below")
    session.split("C1", [0.5, 0.5], side="above")
    ran = cli("design s.hen --max-splits 1")
    assert ran.status == 2
    assert len(session.log()) == 3
    assert "2 splits, on H2 and C1" in ran.err
    assert "Set the limit to 2" in " ".join(ran.err.split())
    assert "at most 2 stream splits" in designed(session, max_splits=2)[1]


@pytest.mark.parametrize(
    ("limits", "named", "cause", "logged"),
    [
        ({"min_load": 10}, "a minimum exchanger duty", "E1 has a duty of only 5 kW", "see E1"),
        ({"max_branches": 2}, "at most 2 branches", "H has 3 parallel branches", "H has 3 parallel branches"),
    ],
)
def test_a_limit_that_what_is_placed_breaks_is_not_logged_as_kept(limits, named, cause, logged):
    session = hw.Session.create(problem(("H", 200, 100, 3), ("C", 20, 120, 4)))
    session.match("steam", "C", 5)
    session.split("H", [1 / 3] * 3)
    state, note, said = designed(session, **limits)
    assert named not in note.partition(". ")[0]
    for text, why in (said, cause), (note, logged):
        _, _, rest = text.partition(f"The requirement for {named}")
        assert "applies only to the exchangers that were added" in rest
        assert f"The whole design does not meet that requirement: {why}." in rest
    assert "kW" not in note
    assert min(unit.load for unit in state.network.units[1:]) >= limits.get("min_load", 0)


@pytest.mark.parametrize("objective", ["energy", "cost"])
def test_a_branch_is_not_split_again_beyond_the_limit(objective):
    # All the heat can be recovered only on three branches side by side, one for each cold stream.
    colds = [(f"C{n}", 90, 190, 1) for n in (1, 2, 3)]
    session = hw.Session.create(
        problem(("H", 200, 100, 3), *colds, costs=hw.Costs(hw.CostLaw(1000, 5, 1), annual_factor=1))
    )
    session.split("H", [1 / 3, 2 / 3])
    for most in 2, 3:
        session.switch(1)
        state, _, _ = designed(session, objective, max_branches=most)
        assert side_by_side(state.to_dict()["network"]["paths"]["H"]) == most


def overshooting():
    """Half of H gives 70 of its 100 kW, so it falls to 200 − 70 / 0.5 = 60 °C: 40 K past the target."""
    units = [
        {"name": "E1", "hot": "H", "cold": "C", "load": 70},
        {"name": "E2", "hot": "H", "cold": "water", "load": 30},
        {"name": "E3", "hot": "steam", "cold": "C", "load": 10},
    ]
    split = {"split": [{"fraction": 0.5, "path": ["E1"]}, {"fraction": 0.5, "path": ["E2"]}]}
    plant = problem(("H", 200, 100, 1), ("C", 20, 100, 1), costs=COSTS)
    return hw.Session.create(plant, network={"units": units, "paths": {"H": [split], "C": ["E1", "E3"]}})


def test_an_overshoot_that_is_placed_is_named_and_one_that_is_laid_out_is_refused():
    session = overshooting()
    session.remove("E3")
    _, note, said = designed(session, no_overshoot=True)
    assert "E1 takes branch H/1 40 K past its stream's target" in said
    assert "see E1" in note
    session.remove("E1")
    with pytest.raises(hw.StepRefused, match="unmatched duty on branch H/1 would take that branch 40 K past"):
        session.design(no_overshoot=True)


def poorly_loaded(path=None):
    """E1 could take all 1000 kW, which would empty the heater and the cooler."""
    session = hw.Session.create(problem(("H", 200, 100, 10), ("C", 20, 120, 10), costs=COSTS), path)
    session.match("H", "C", 400, hot_in=200, cold_in=20)
    session.match("steam", "C")
    session.match("H", "water")
    return session


@pytest.mark.parametrize(
    ("flags", "loads"),
    [
        ("", [1000]),
        ("--require steam C", [950, 50, 50]),  # A required match keeps 5% of its stream.
        ("--min-load 120", [880, 120, 120]),
        ("--min-load 450", [550, 450, 450]),
    ],
)
def test_polish_goes_as_far_as_the_limits_allow(cli, tmp_path, flags, loads):
    session = poorly_loaded(tmp_path / "s.hen")
    assert [unit["load"] for unit in cli(f"polish s.hen {flags} --json").json["network"]["units"]] == approx(loads)
    assert (session.log()[-1].note or "").startswith("Optimised with") == bool(flags)


def test_polish_says_when_a_limit_raises_the_cost():
    session = poorly_loaded()
    session.polish(min_load=120)
    with pytest.warns(hw.HenwrightWarning, match="rose by .* for a minimum exchanger duty of 300 kW"):
        assert [unit.load for unit in session.polish(min_load=300).network.units] == approx([700, 300, 300])


@pytest.mark.filterwarnings("ignore::henwright.HenwrightWarning")
def test_polish_takes_out_an_overshoot():
    state = overshooting().polish(no_overshoot=True, min_load=5)
    assert min(unit.hot_out for unit in state.network.units if unit.hot == "H") >= 100 - 1e-6


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"max_splits": 0}, r"no stream splits \(the design has 1 split, on H2\)"),
        ({"require": [("H1", "C2")]}, "no exchanger matches H1 with C2"),
        ({"min_load": 170}, r"a minimum exchanger duty of 170 kW \(E1 has a duty of only"),
        ({"max_branches": -1}, "--max-branches must be a whole number"),
    ],
)
def test_polish_refuses_by_name_a_limit_that_it_cannot_keep(limits, cause):
    session = split_design()
    head = session.head
    with pytest.raises(hw.StepRefused, match=cause):
        session.polish(**limits)
    assert session.head == head
