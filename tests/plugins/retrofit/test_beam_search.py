"""Screening, the beam search, the choice of options and single changes, on plants that can be worked by hand."""

from collections import Counter
from itertools import islice
from math import inf

import pytest
from pytest import approx

import henwright as hw
from henwright_core.actions.redesigning import design_from
from henwright_core.contracts.retrofit_goal import KINDS, Goal
from henwright_core.contracts.retrofit_judge import Judge, PricedDesign
from henwright_plugins.optimiser.layout import SearchSpace
from henwright_plugins.optimiser.optimising import solve, solve_all
from henwright_plugins.retrofit.designs import feasible_design, stages
from henwright_plugins.retrofit.screening import Opening, Screen
from henwright_plugins.retrofit.search import RetrofitBeam
from henwright_plugins.retrofit.singles import EACH, singles
from henwright_sessions.log.state import network_of
from plants import plant, worn_plant
from retrofit_oracle import least_heating, structure_of, with_one_more


def unmatched():
    """Only utilities. With 10 K, H could give all its 1000 kW to C, G 400 kW to D or 100 kW to C, and W nothing."""
    streams = [("H", 300, 200, 10), ("G", 120, 80, 10), ("W", 45, 30, 10), ("C", 100, 200, 10), ("D", 40, 100, 10)]
    units = [("KH", "H", "water", 1000), ("KG", "G", "water", 400), ("KW", "W", "water", 150)]
    return network_of(plant(streams, [*units, ("FC", "furnace", "C", 1000), ("FD", "furnace", "D", 600)]).state)


def in_the_wrong_order():
    """C meets the hotter stream first, so B's 140 °C leaves 1600 kW to heat. The other way round leaves 100."""
    streams = [("hot", 300, 140, 10), ("warm", 150, 50, 10), ("C", 40, 300, 10)]
    units = [("A", "hot", "C", 500), ("B", "warm", "C", 300), ("F", "furnace", "C", 1800)]
    units += [("K1", "hot", "water", 1100), ("K2", "warm", "water", 700)]
    return network_of(plant(streams, units, {"C": ["A", "B", "F"], "hot": ["A", "K1"], "warm": ["B", "K2"]}).state)


def worn(seed):
    problem, listed = worn_plant(seed, 3, 4)
    return network_of(hw.Session.create(problem, network=listed, only=[]).state)


def screen_of(network, goal):
    space = SearchSpace(network, goal)
    return Screen(space, solve(space, space.start, "final"))


def searched(network, goal, rounds=1):
    search = RetrofitBeam(SearchSpace(network, goal), 0, solve_all)
    list(islice(search.rounds(), rounds))
    return search


def heating(solution):
    return sum(load for name, load in solution.layout.loads.items() if solution.layout.units[name].hot == "furnace")


def test_screening_ranks_the_largest_recovery_first_and_leaves_out_what_cannot_be_matched():
    matches = [(change.hot, change.cold) for (change,) in screen_of(unmatched(), Goal("energy")).ranked("new")]
    assert matches[0] == ("H", "C")
    assert ("G", "D") in matches
    assert [match for match in matches if match[0] == "W" and match[1] != "water"] == []


def test_screening_offers_no_forbidden_match_and_moves_or_splits_nothing_that_is_kept():
    screen = screen_of(unmatched(), Goal("energy", forbidden=frozenset({("H", "C")})))
    assert ("H", "C") not in [(change.hot, change.cold) for (change,) in screen.ranked("new")]
    free, kept = (screen_of(in_the_wrong_order(), Goal("energy", keep=frozenset(keep))) for keep in ("", "B"))
    for kind in "move", "split":
        assert "B" in [change.unit for (change,) in free.ranked(kind)]
        assert "B" not in [change.unit for (change,) in kept.ranked(kind)]


def test_screening_charges_for_the_area_that_the_exchanger_model_needs():
    """With equal CPs the two end differences are equal, so their mean is the LMTD. 1900 kW is the most that fits."""
    network = unmatched()
    screen, price, law = screen_of(network, Goal("cost")), 1e-3, network.problem.costs.exchanger
    hot, cold = Opening("H", None, 300, 0.1, 1, -price, 1e9), Opening("C", None, 100, 0.1, 1, 0, 1e9)
    expected = -inf
    for share in 0.1, 0.25, 0.5, 0.75, 0.95:
        duty = 1900 * share
        capital = law.capital(duty / (0.5 * (200 - duty / 10))) - law.a
        charge = network.problem.costs.factor * capital / screen.scoring.size
        expected = max(expected, price * duty * (1 - share / 3) - charge)
    assert screen.gains([hot], [cold])[0, 0] == approx(expected, abs=1e-4)


def test_the_beam_builds_on_its_best_and_ends_when_nothing_is_left():
    search = RetrofitBeam(SearchSpace(unmatched(), Goal("energy", 2, ("new",))), 0, solve_all)
    assert len(list(islice(search.rounds(), 100))) < 100
    assert [heating(search.leaders(level)[0]) for level in range(3)] == approx([1600, 600, 200])


@pytest.mark.parametrize("seed", [5, 6])
def test_the_best_new_match_is_that_of_a_plain_linear_program(seed):
    best = min(least_heating(*each, 10) for each in with_one_more(*structure_of(*worn_plant(seed, 3, 4))))
    search = searched(worn(seed), Goal("energy", 1, ("new",)), rounds=2)
    assert min(heating(leader) for level in (0, 1) for leader in search.leaders(level)) <= best + 1e-3


def test_the_beam_makes_only_the_kinds_allowed_and_estimates_no_structure_twice():
    estimated = []

    def solver(space, layouts, effort):
        estimated.extend(layouts if effort == "quick" else [])
        return solve_all(space, layouts, effort)

    search = RetrofitBeam(SearchSpace(in_the_wrong_order(), Goal("energy", 2, ("move",))), 0, solver)
    list(islice(search.rounds(), 2))
    assert {change.kind for layout in estimated for change in layout.changes} == {"move"}
    assert len({layout.key() for layout in estimated}) == len(estimated)
    assert heating(search.leaders(1)[0]) == approx(100)


def test_the_order_of_work_begins_with_the_change_that_saves_most():
    network, goal = unmatched(), Goal("energy", 2, ("new",))
    best = searched(network, goal).leaders(2)[0]
    (first,) = stages(network, goal, feasible_design(Judge(network, goal), best.layout), best)
    assert [change.hot for change in first.changes] == ["H"]


def with_matches(judge, gain, *matches):
    """The unmatched plant with 50 kW on each new match, and said to gain so much."""
    units = {
        unit.name: {"name": unit.name, "hot": unit.hot, "cold": unit.cold, "load": unit.load}
        for unit in judge.now.units
    }
    paths = {stream: list(path) for stream, path in judge.network.paths().items()}
    for hot, cold in matches:
        units[hot + cold] = {"name": hot + cold, "hot": hot, "cold": cold, "load": 50}
        for stream in hot, cold:
            units[paths[stream][-1]]["load"] -= 50
            paths[stream].insert(0, hot + cold)
    design = design_from(judge.network.problem, {"units": list(units.values()), "paths": paths})
    return PricedDesign(design, judge.priced(design).figures, gain, Counter(new=len(matches)))


def test_the_options_are_the_best_and_unlike_rivals_and_more_changes_must_gain_more():
    judge = Judge(unmatched(), Goal("energy", 3))
    best, twin, rival, poor = (with_matches(judge, *each) for each in [(100, "HC"), (99, "HC"), (81, "GD"), (79, "HD")])
    no_better, better = with_matches(judge, 100, "HC", "GD"), with_matches(judge, 101, "HC", "GD", "HD")
    assert judge.options([poor, better, rival, twin, no_better, best]) == [[best, rival], [better]]
    assert judge.options([with_matches(judge, 0, "HC")]) == []


def test_the_nearest_miss_loses_least_of_those_that_save_heating():
    judge = Judge(unmatched(), Goal("cost", 1))
    unchanged, near, far = with_matches(judge, 0), with_matches(judge, -1, "HC"), with_matches(judge, -9, "GD")
    assert judge.nearest_miss([unchanged, far, near]) is near
    assert judge.nearest_miss([unchanged]) is None


def test_single_changes_are_best_first_and_few_of_each_kind_and_carry_their_terms():
    found = singles(in_the_wrong_order(), None, solve_all, {"objective": "energy"}, KINDS)
    assert [single.gain for single in found] == approx(sorted((single.gain for single in found), reverse=True))
    assert max(Counter(single.kind for single in found).values()) <= EACH
    assert len({single.text for single in found}) == len(found)
    assert {single.arguments["objective"] for single in found} == {"energy"}
    assert next(single.gain for single in found if single.kind == "resequence") == approx(1700)
    # With B idle, A can take all 1600 kW of its stream, which leaves 1000 kW to heat.
    assert max(single.gain for single in found if single.kind == "area") == approx(800)
    assert min(single.gain for single in found if single.kind != "area") > 800


def test_a_single_change_says_what_it_does_and_how_to_make_it():
    best = singles(unmatched(), None, solve_all, {"objective": "energy"}, ["new"])[0]
    assert best.action == "insert"
    assert {"hot": "H", "cold": "C", "optimise": True}.items() <= best.arguments.items()
    assert "would transfer 1000 kW from H, entering at 300 °C, to C, entering at 100 °C" in best.reason
