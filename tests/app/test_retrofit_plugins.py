"""Retrofit searches that others write."""

import itertools
import os
import subprocess
import sys

import attrs
import pytest
from pytest import approx

import henwright as hw
from combinations import NEW_MATCHES, NewMatches, with_new_match
from henwright.conformance import retrofit_searches
from henwright.plugins import installed
from manual import DOCS
from plants import FURNACE, WATER, plant, worn_plant
from retrofit_oracle import least_heating, structure_of, with_one_more

SIDES = {"A": ("H", "C"), "F": ("furnace", "C"), "K": ("H", "water"), "N": ("H", "C"), "M": ("G", "C")}
SIDES |= {"L": ("G", "water")}


def small_plant(**rest):
    """H and C have the same CP and are 50 K apart, so with enough area H could do all of the furnace's duty."""
    units = [(name, *SIDES[name], load) for name, load in {"A": 500, "F": 1500, "K": 1500, "L": 500}.items()]
    streams = [("H", 300, 100, 10), ("C", 50, 250, 10), ("G", 200, 150, 10)]
    return plant(streams, units, {"H": ["A", "K"], "C": ["A", "F"]}, **rest)


def network(paths=(), **loads):
    """The small plant with these duties. The heater and the coolers take up the difference."""
    loads = {"A": 500} | loads
    from_h, from_g = loads["A"] + loads.get("N", 0), loads.get("M", 0)
    loads = {"F": 2000 - from_h - from_g, "K": 2000 - from_h, "L": 500 - from_g} | loads
    units = [{"name": n, "hot": SIDES[n][0], "cold": SIDES[n][1], "load": load} for n, load in loads.items()]
    order = {"H": "ANK", "C": "MNAF", "G": "ML"}
    return {"units": units, "paths": {s: [n for n in names if n in loads] for s, names in order.items()} | dict(paths)}


def search(work):
    return type("Mine", (hw.RetrofitSearch,), {"name": "mine", "version": "2", "search": staticmethod(work)})()


def proposing(*networks, **options):
    def work(task, budget):
        for each in networks:
            task.propose(each, **options)

    return search(work)


def test_proposals_become_options_that_undo_replay_and_audit(tmp_path):
    session = small_plant()
    session.save(tmp_path / "s.hen")
    before, first = session.state, len(session.log())
    found = session.retrofit(search=proposing(network(A=600), network(A=900), network(A=900, M=400)))
    assert [(option.branch, option.heating) for option in found.options] == [("retrofit-0", 1100), ("retrofit-1", 700)]
    assert found.retrofit.saving == approx(800 * (FURNACE.price + WATER.price))
    assert [unit.name for unit in found.network.units if not unit.existing] == ["E5"]
    assert session.log()[first].note == "Found by the mine retrofit search (version 2) with the cost objective."
    assert {record.origin for record in session.log()[first:]} == {"search"}
    opened = hw.Session.open(session.path)
    assert opened.audit().ok
    assert opened.replay()[-1] == found
    assert opened.undo() == before


def test_stages_are_the_order_of_work():
    found = small_plant().retrofit(search=proposing(network(A=900, M=400), stages=[network(M=400)]))
    assert [stage.heating_saved for stage in found.options[0].stages] == approx([400, 400])


def test_an_evaluation_is_what_the_option_then_has():
    seen = []

    def work(task, budget):
        task.network["units"].clear()
        seen.extend(task.evaluate(each) for each in (task.network, network(M=400), network(M=400, N=100)))
        task.propose(network(M=400))
        return "Tried three."

    found = small_plant().retrofit(1, search=search(work))
    too_many = "the design has 2 structural modifications, over the limit of 1"
    assert [each.objection for each in seen] == [None, None, too_many]
    assert [each.gain for each in seen[:2]] == approx([0, found.retrofit.net])
    assert found.remark.startswith("Tried three. With no structural modification")


def test_it_is_said_when_area_alone_beats_an_option():
    # With the same CP and a 10 K approach, A can recover all of H's 2,000 kW, which is 1,500 kW more than it does.
    found = small_plant().retrofit(objective="energy", search=proposing(network(M=400)))
    assert "saves 1500 kW of hot utility, which is better than every option here. Use `henwright opt" in found.remark
    assert small_plant().retrofit(objective="energy", search=proposing(network(A=2000))).remark == ""


def test_a_search_that_was_stopped_says_so_in_the_log():
    session = small_plant()
    first = len(session.log())
    session.retrofit(search=proposing(network(A=900)), stop=lambda: True)
    assert session.log()[first].note.endswith("The search was stopped early.")


def test_optimising_counts_the_cost_of_a_move_against_the_budget():
    def work(task, budget):
        moved = task.network
        moved["units"][0]["hot"] = "G"
        moved["paths"] |= {"H": ["K"], "G": ["A", "L"]}
        seen.append(task.optimise(moved))
        if seen[-1]:
            assert task.evaluate(seen[-1]).retrofit.investment <= task.goal.budget * (1 + 1e-6)

    seen, costs = [], hw.Costs(hw.CostLaw(0, 100, 1), annual_factor=0.2, retrofit=hw.RetrofitCosts(move=5000))
    for budget in 5100, 4900:
        small_plant(costs=costs).retrofit(search=search(work), budget=budget)
    assert seen[0] is not None
    assert seen[1] is None


PARALLEL = {"C": [{"split": [{"fraction": 0.5, "path": ["A"]}, {"fraction": 0.5, "path": ["M"]}]}, "F"]}
WRONG = [
    (None, {}, "must be a dict with the keys 'units' and 'paths'"),
    (network(A=900) | {"investment": 0}, {}, "unknown key 'investment'"),
    (network(A=900) | {"units": [unit | {"area": 1} for unit in network(A=900)["units"]]}, {}, "unknown key 'area'"),
    (network(A=float("nan")), {}, "malformed"),
    (network(A=-5), {}, "malformed"),
    (network({"H": ["K"]}), {}, "the path of H lacks A"),
    (network({"H": ["A", "K", {"unmatched": 100}]}, K=1400), {}, "the path of H has an unmatched part"),
    (network(F=1000), {}, "not complete: the path of C"),
    (network(A=900, K=1500), {}, "H is taken 400 kW past its target"),
    (network({"C": ["F", "A"], "H": ["K", "A"]}), {}, "A is infeasible"),
    (network(M=400, N=100), {"changes": 1}, "has 2 structural modifications, over the limit of 1"),
    (network(M=400), {"allow": "move"}, "not allowed: new"),
    (network(M=400), {"forbid": [("G", "C")]}, "the forbidden match of G with C"),
    (network(A=900), {"forbid": [("H", "C")]}, "the forbidden match of H with C"),
    (network(A=900), {"keep": ["A"]}, "modifies A, which must be kept"),
    (network(PARALLEL, A=300, M=300), {"keep": ["A"]}, "modifies A, which must be kept"),
    (network(A=900), {"budget": 10}, "over the budget of 10"),
    (network(A=900), {"payback": 1e-6}, "does not pay back"),
    (network(A=900), {"max_area": 0.1}, "over the limit of 0.1 m²"),
]


@pytest.mark.parametrize(("proposed", "goal", "said"), WRONG)
def test_a_wrong_proposal_is_named_and_changes_nothing(proposed, goal, said):
    session = small_plant()
    head = session.head
    with pytest.raises(hw.StepRefused, match=f"(?s)^the mine retrofit search failed: .*{said}"):
        session.retrofit(search=proposing(proposed), **goal)
    assert session.head == head


def test_a_utility_may_not_go_past_its_max_load():
    session = small_plant(utilities=[attrs.evolve(FURNACE, max_load=1500), WATER])
    with pytest.raises(hw.StepRefused, match="take 100 kW more than furnace has"):
        session.retrofit(search=proposing(network(A=400)))


def test_a_stage_is_checked_too():
    with pytest.raises(hw.StepRefused, match="forbidden match of G with C"):
        small_plant().retrofit(search=proposing(network(A=900), stages=[network(M=400)]), forbid=[("G", "C")])


def test_a_kept_exchanger_that_was_enlarged_before_may_grow_no_further():
    session = small_plant()
    session.retrofit(search=proposing(network(A=900)))
    with pytest.raises(hw.StepRefused, match="modifies A, which must be kept"):
        session.retrofit(search=proposing(network(A=1000)), keep=["A"])


def test_a_proposal_with_an_objection_is_only_the_nearest_miss():
    found = small_plant().retrofit(search=proposing(network(A=900), objection="there is no room on the plot"))
    assert found.options == []
    assert found.nearest_miss.heating == approx(1100)
    assert found.remark.endswith("The closest option was rejected because there is no room on the plot.")


def declining(task, budget):
    raise hw.MissingData("it needs a plot plan")


@pytest.mark.parametrize(
    ("work", "said"),
    [
        (lambda *_: sys.exit(3), "failed: SystemExit: 3"),
        (lambda *_: 1 / 0, r"failed: ZeroDivisionError: division by zero \(line \d+ of .*test_retrofit_plugins\)"),
        (lambda *_: [network(A=900)], "failed: a search must pass its networks to task.propose"),
        (declining, "cannot run: it needs a plot plan"),
    ],
)
def test_one_that_raises_or_returns_its_networks_is_named(work, said):
    with pytest.raises(hw.StepRefused, match=f"^the mine retrofit search {said}"):
        small_plant().retrofit(search=search(work))


def test_what_was_proposed_before_a_failure_or_ctrl_c_is_kept():
    def interrupted(task, budget):
        task.propose(network(A=900))
        raise KeyboardInterrupt

    assert small_plant().retrofit(search=search(interrupted)).branch == "retrofit-0"
    with pytest.warns(
        hw.HenwrightWarning, match="proposed before the mine retrofit search failed: the search gave a malformed"
    ):
        assert small_plant().retrofit(search=proposing(network(A=900), None)).branch == "retrofit-0"


def test_an_unknown_search_is_refused():
    with pytest.raises(hw.StepRefused, match=r"unknown retrofit search 'bean'.*beam"):
        small_plant().retrofit(search="bean")


def test_the_contract_passes_the_built_in_the_example_and_one_that_declines():
    for sound in installed().plugins.retrofit_searches[0], NewMatches(), search(declining):
        hw.check_retrofit_search(sound)


def test_the_contract_finds_one_that_is_wrong_ignores_its_goal_is_not_repeatable_or_never_stops(monkeypatch):
    turns = itertools.count()

    def fickle(task, budget):
        if next(turns) % 2:
            task.propose(task.optimise(task.network))

    def heedless(task, budget):
        best[:] = best or [task.optimise(task.network)]
        task.propose(best[0])

    def eager(task, budget):
        for candidate in with_new_match(task.network, task.problem):
            if (found := task.optimise(candidate)) and task.evaluate(found).retrofit.changes:
                return task.propose(found)
        return None

    def endless(task, budget):
        while True:
            budget.report("Going")

    best = []
    for wrong, said in [
        (proposing(None), "with one iteration, the mine retrofit search failed"),
        (search(fickle), "gave other options"),
        (search(heedless), "with every exchanger kept, .* must be kept unchanged"),
        (search(eager), "with no change allowed, .* over the limit of 0"),
        (hw.Designer(), "not an instance of henwright.RetrofitSearch"),
    ]:
        with pytest.raises(AssertionError, match=said):
            hw.check_retrofit_search(wrong)
    monkeypatch.setattr(retrofit_searches, "PATIENCE", 0.2)
    with pytest.raises(AssertionError, match="with one iteration, it had not ended"):
        hw.check_retrofit_search(search(endless))


def test_the_example_finds_the_best_new_match_of_a_plain_linear_program():
    problem, listed = worn_plant(1, 3, 4)
    best = min(least_heating(*each, 10) for each in with_one_more(*structure_of(problem, listed)))
    session = hw.Session.create(problem, network=listed, only=[])
    found = session.retrofit(1, objective="energy", search=NewMatches(), iterations=1000)
    assert min(option.heating for option in found.options) <= best + 1e-3


def test_the_example_is_in_the_manual_and_once_installed_is_on_the_command_line(tmp_path):
    assert (NEW_MATCHES / "henwright_new_matches.py").read_text("utf-8") in (DOCS / "plugins.md").read_text("utf-8")
    install = ["install", "-q", "--no-deps", "--no-build-isolation", "--no-index", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, NEW_MATCHES], check=True, capture_output=True)
    small_plant().save(tmp_path / "s.hen")
    command = [sys.executable, "-m", "henwright", "retrofit", "s.hen", "--search", "new-matches", "--iterations", "5"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "PYTHONUTF8": "1"}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    opened = hw.Session.open(tmp_path / "s.hen")
    notes = [record.note for record in opened.log()]
    assert "Found by the new-matches retrofit search (version 1.0) with the cost objective." in notes
    assert opened.audit().ok
