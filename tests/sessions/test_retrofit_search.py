"""The retrofit search, against a plain linear program, the reference answers, the audit and rating."""

import attrs
import pytest

import henwright as hw
from plants import quietly, worn_plant
from problems import SHARED
from retrofit_oracle import least_heating, structure_of, with_one_more

CASES = SHARED / "cases" / "retrofit"
ONCE = {"iterations": 1, "jobs": 1}


def worn(seed=1, path=None, **changed):
    problem, network = worn_plant(seed, 3, 4)
    return hw.Session.create(attrs.evolve(problem, **changed), path, network=network, only=["energy"])


def case(name):
    problem = hw.load_problem(CASES / f"{name}.toml")
    return quietly(hw.Session.create, problem, network=CASES / f"{name}.network.json", only=["energy"])


def heating(state):
    return sum(unit.load for unit in state.network.units if unit.kind == "heater")


def check_every_option(session, found):
    for option in found.options:
        state = session.switch(option.branch)
        assert state.complete and session.audit().ok
        assert (state.retrofit.net, state.retrofit.changes) == (option.net, option.changes)
        assert sum(stage.saving for stage in option.stages) == pytest.approx(option.saving)
        assert all(stage.investment >= 0 for stage in option.stages)
        assert all(
            any(text in stage.text for stage in option.stages) for text in option.changes if text.startswith("Split")
        )
        rating = session.rate(hold=[unit.name for unit in state.network.units])
        saved = sum(use.price * (use.today - rating.utilities.get(use.name, 0)) for use in state.retrofit.utilities)
        assert saved == pytest.approx(option.saving, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_network_pinch_and_the_best_new_match_are_those_of_a_plain_linear_program(seed):
    structure = structure_of(*worn_plant(seed, 3, 4))
    session, least = worn(seed), least_heating(*structure, 10)
    assert session.state.network_pinch.least == pytest.approx(least)
    best = min(least, *(least_heating(*own, 10) for own in with_one_more(*structure)))
    assert heating(session.retrofit(1, objective="energy", allow=["new"], iterations=2, jobs=1)) <= best + 1e-3


def two_in_the_wrong_order():
    """C meets the hotter stream first, so B's 140 °C leaves 1600 kW to heat. The other way round leaves 100."""
    problem, network = worn_plant(2, 4, 7)
    added = hw.RetrofitCosts(hw.CostLaw(15_000, 2500, 0.8))
    costs = hw.Costs(hw.CostLaw(30_000, 2500, 0.8), annual_factor=0.3, retrofit=added)
    session = hw.Session.create(attrs.evolve(problem, costs=costs), network=network, only=["energy"])
    assert heating(session.optimise()) < least_heating(*structure_of(problem, network), 10) - 1
    assert "out of use" in session.state.summary and session.audit().ok
