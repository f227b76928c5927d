"""The non-vertical area target."""

import attrs
import pytest
from hypothesis import given, settings
from pytest import approx

import henwright as hw
from problems import example, problems


def cut(problem, cuts):
    return attrs.evolve(problem, settings={"area_lp": {"cuts": cuts}})


@pytest.mark.parametrize(("cuts", "area"), [(1, 293.28), (4, 268.31), (16, 259.61), (32, 258.83)])
def test_criss_cross_as_the_cells_are_refined(cuts, area):
    assert hw.targets(cut(example("criss-cross"), cuts), ["area_lp"])["area_lp"].total == approx(area, abs=0.005)


def test_it_runs_only_on_request_and_reaches_260(cli):
    assert "area_lp" not in cli("targets example:criss-cross --json").json
    found = cli("targets example:criss-cross --only area_lp --json").json["area_lp"]
    assert approx(sum(found["regions"])) == found["total"] <= 260


def test_it_equals_bath_for_equal_films():
    assert hw.targets(example("equal-films"), ["area_lp"])["area_lp"].total == approx(1312.565, abs=5e-4)


@settings(max_examples=50)
@given(problems())
def test_it_never_exceeds_bath_and_finer_cells_never_do_worse(problem):
    coarse, fine = (hw.targets(cut(problem, cuts), ["area", "area_lp"]) for cuts in (1, 3))
    assert fine["area_lp"].total <= coarse["area_lp"].total * (1 + 1e-7)
    assert coarse["area_lp"].total <= coarse["area"].total


def test_it_steers_a_session(cli):
    cli("new example:criss-cross s.hen --also area_lp")
    advice = cli("suggest s.hen --by area_lp --json").json
    free = [
        c["analysis"]["area_lp"]["penalty"] for c in advice["candidates"] if not c["analysis"]["hot_utility"]["penalty"]
    ]
    assert free == approx(sorted(free), abs=1e-6)
    state = cli(advice["candidates"][0]["command"].removeprefix("henwright ") + " --json").json
    assert state["analysis"]["area_lp"]["placed"] == state["analysis"]["area"]["placed"] > 0
    assert cli("audit s.hen").status == 0


def test_too_many_cells_are_refused_at_once():
    assert "the limit is 6000" in hw.targets(cut(example("criss-cross"), 10**6), ["area_lp"])["area_lp"].unavailable
