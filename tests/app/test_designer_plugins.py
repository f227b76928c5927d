"""Designers that others write."""

import itertools
import sys

import pytest

import henwright as hw
from henwright.conformance import designers
from problems import example


def utilities_only(problem):
    bought = {utility.kind: utility.name for utility in problem.available}
    units = [bought | {s.kind: s.name, "name": f"U{n}", "load": s.heat} for n, s in enumerate(problem.streams)]
    return {"units": units, "paths": {s.name: [f"U{n}"] for n, s in enumerate(problem.streams)}}


def designer(design):
    return type("Own", (hw.Designer,), {"name": "own", "design": lambda _, problem, budget: design(problem, budget)})()


def until_spent(problem, budget):
    rounds = 0
    while not budget.spent:
        budget.report("Going", rounds := rounds + 1)
    return utilities_only(problem)


def test_one_that_goes_on_until_its_budget_is_spent_gets_its_iterations():
    seen = []
    assert (
        hw.Session.create(example("threshold"))
        .design(designer(until_spent), iterations=7, progress=seen.append)
        .complete
    )
    assert len(seen) == 7


def test_one_that_counts_its_own_iterations_may_look_at_the_budget_as_often_as_it_likes():
    def counting(problem, budget):
        assert not any(budget.spent for _ in range(10 * budget.iterations))
        return utilities_only(problem)

    assert hw.Session.create(example("threshold")).design(designer(counting), iterations=2).complete


@pytest.mark.parametrize(
    ("design", "said"),
    [
        (lambda *_: sys.exit(3), "the own designer failed: SystemExit: 3"),
        (lambda *_: None, "the own designer failed: a designer must return a dict with the keys .*, not None"),
        (lambda *_: [], "must return a dict with the keys 'units' and 'paths'"),
    ],
)
def test_one_that_fails_is_named_and_changes_nothing(design, said):
    session = hw.Session.create(example("threshold"))
    with pytest.raises(hw.StepRefused, match=said):
        session.design(designer(design))
    assert session.state.step == 0
    with pytest.raises(AssertionError, match=said):
        hw.check_designer(designer(design))


def test_loads_that_were_rounded_are_taken():
    def rounded(problem, _):
        found = utilities_only(problem)
        return found | {"units": [unit | {"load": unit["load"] * (1 - 1e-8)} for unit in found["units"]]}

    assert hw.Session.create(example("threshold")).design(designer(rounded)).complete


def test_the_contract_finds_one_that_never_stops_or_is_not_repeatable(monkeypatch):
    def endless(_, budget):
        while True:
            budget.report("Going")

    turns = itertools.count()

    def fickle(problem, _):
        found = utilities_only(problem)
        return found | {"units": found["units"][:: 1 if next(turns) % 2 else -1]}

    hw.check_designer(designer(until_spent))
    with pytest.raises(AssertionError, match="gave another network"):
        hw.check_designer(designer(fickle))
    monkeypatch.setattr(designers, "LONGEST", 0.2)
    with pytest.raises(AssertionError, match="with one iteration, it had not ended"):
        hw.check_designer(designer(endless))


def test_a_methods_figures_are_in_the_status(cli, monkeypatch):
    class Weight(hw.Method):
        name = "weight"

        def target(self, problem, curves):
            return 0

        def used(self, unit, problem):
            return 0

        def figures(self, unit, problem):
            return {"tonnes": 4321.0}

    monkeypatch.setattr("henwright.session.installed_methods", lambda: [Weight()])
    hw.Session.create(example("threshold"), "s.hen").take(whole=True)
    out = cli("status s.hen").out
    assert "tonnes" in out
    assert "4321" in out.replace(",", "")
