"""The retrofit search, against a plain linear program, the reference answers, the audit and rating."""

import json
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import attrs
import pytest

import henwright as hw
from plants import FURNACE, WATER, crude, plant, quietly, random_plant, worn_plant
from problems import SHARED, needs_shared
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
        splits = [text.removesuffix("make one more branch") for text in option.changes if text.startswith("Split")]
        assert all(any(text in stage.text for stage in option.stages) for text in splits)
        rating = session.rate(hold=[unit.name for unit in state.network.units])
        saved = sum(use.price * (use.today - rating.utilities.get(use.name, 0)) for use in state.retrofit.utilities)
        assert saved == pytest.approx(option.saving, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_network_pinch_and_the_best_new_match_are_those_of_a_plain_linear_program(seed):
    structure = structure_of(*worn_plant(seed, 3, 4))
    session, least = worn(seed), least_heating(*structure, 10)
    assert session.state.network_pinch.least == pytest.approx(least)
    best = min(least, *(least_heating(*placing, 10) for placing in with_one_more(*structure)))
    assert heating(session.retrofit(1, objective="energy", allow=["new"], iterations=2, jobs=1)) <= best + 1e-3


def two_in_the_wrong_order():
    """C meets the hotter stream first, so B's 140 °C leaves 1600 kW to heat. The other way round leaves 100."""
    streams = [("hot", 300, 140, 10), ("warm", 150, 50, 10), ("C", 40, 300, 10)]
    units = [("A", "hot", "C", 500), ("B", "warm", "C", 300), ("F", "furnace", "C", 1800)]
    units += [("K1", "hot", "water", 1100), ("K2", "warm", "water", 700)]
    return plant(streams, units, {"C": ["A", "B", "F"], "hot": ["A", "K1"], "warm": ["B", "K2"]})


def test_the_diagnosis_names_the_pinching_match_and_a_move_gets_past_it():
    session = two_in_the_wrong_order()
    pinch = session.state.network_pinch
    assert (pinch.least, pinch.target, pinch.share) == pytest.approx((1600, 100, 200 / 1700))
    assert pinch.units == ["B"]
    found = session.retrofit(1, objective="energy", allow="move", **ONCE)
    assert heating(found) == pytest.approx(100)
    assert list(found.network.paths["C"]) == ["B", "A", "F"]


@needs_shared
@pytest.mark.parametrize("name", ["akpomiemie-smith", "ciric-floudas", "plant-1", "plant-2"])
def test_the_reference_answers(name):
    expected = json.loads((CASES / "expected.json").read_text())[name]
    for objective, rounds in ("energy", 3), ("cost", 1):
        options = case(name).retrofit(2, objective=objective, allow=["new"], iterations=rounds, jobs=1).options
        for changes in range(3):
            within = [option for option in options if len(option.changes) <= changes]
            if objective == "energy":
                assert min(option.heating for option in within) <= expected["least_heating"][changes] + 0.01
            else:
                assert max(option.net for option in within) >= expected["net_at_least"][changes]


@needs_shared
def test_the_published_answers_with_every_kind_of_change():
    assert heating(case("akpomiemie-smith").retrofit(2, objective="energy", **ONCE)) <= 10_959 * 1.0002
    session = case("ciric-floudas")
    found = session.retrofit(3, **ONCE)
    assert found.retrofit.net > 2_000_970
    check_every_option(session, found)


@pytest.mark.parametrize("seed", range(2))
def test_every_option_passes_the_audit_and_rates_at_its_saving_with_segments_splits_and_shells(seed):
    problem, network = random_plant(seed, 2, 4)
    session = hw.Session.create(problem, network=network, only=["energy"])
    found = session.retrofit(1, **ONCE)
    assert found.options and found.retrofit.net == max(option.net for option in found.options)
    check_every_option(session, found)


def test_more_changes_and_more_kinds_are_no_worse():
    nets = [worn().retrofit(n, allow=kinds, **ONCE).retrofit.net for n, kinds in enumerate(["new", "new", "new"])]
    nets.append(worn().retrofit(2, **ONCE).retrofit.net)
    assert nets == sorted(nets, key=round) and nets[2] > nets[0]


def test_each_limit_is_kept():
    best = worn().retrofit(1, **ONCE)
    free = next(option for option in best.options if option.branch == best.branch)
    new = next(unit for unit in best.network.units if not unit.existing)
    for key, figure in ("budget", "investment"), ("payback", "payback"), ("max_area", "added_area"):
        limit = 0.8 * getattr(free, figure)
        options = worn().retrofit(1, **{key: limit}, **ONCE).options
        assert options and all(getattr(option, figure) <= limit for option in options)
    session = worn()
    kept = [unit.name for unit in session.state.network.units]
    options = session.retrofit(1, keep=kept, forbid=[(new.hot, new.cold)], **ONCE).options
    assert options
    for option in options:
        state = session.switch(option.branch)
        assert {item.kind for item in state.retrofit.work} <= {"new", "idle"}
        assert all((u.hot, u.cold) != (new.hot, new.cold) for u in state.network.units if not u.existing)


def test_if_nothing_pays_it_gives_the_nearest_miss_and_changes_nothing():
    units = [("A", "H", "C", 500), ("F", "furnace", "C", 1500), ("K", "H", "water", 1500)]
    dear = hw.Costs(hw.CostLaw(1e7, 1e6, 1), annual_factor=1)
    session = plant([("H", 300, 100, 10), ("C", 50, 250, 10)], units, {"H": ["A", "K"], "C": ["A", "F"]}, dear)
    head, found = session.head, session.retrofit(1, allow=["new"], **ONCE)
    assert (session.head, found.options) == (head, [])
    assert "No option with up to 1 structural modification was found that raises the net annual saving" in found.remark
    assert found.nearest_miss.saving > 0 > found.nearest_miss.net


def test_what_is_missing_is_named_and_energy_needs_none_of_it():
    session = worn(costs=None, utilities=[attrs.evolve(FURNACE, price=None), WATER])
    with pytest.raises(hw.StepRefused, match=r"no exchanger cost correlation.*; no price is given for furnace"):
        session.retrofit(1)
    before = heating(session.state)
    assert session.suggest().ranked_by == ["heating"]
    assert heating(session.retrofit(1, objective="energy", **ONCE)) < before


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"changes": -1}, "changes must be a whole number"),
        ({"allow": "new,mve"}, "unknown kind of modification"),
        ({"objective": "area"}, "unknown objective"),
        ({"budget": -1}, "budget"),
        ({"keep": ["nothing"]}, "nothing"),
        ({"forbid": [("C0", "H0")]}, "unknown hot stream"),
    ],
)
def test_refusals(asked, said):
    with pytest.raises(hw.StepRefused, match=said):
        worn().retrofit(**asked)


def test_a_seed_gives_one_result_on_any_workers_and_the_options_are_in_the_file(tmp_path):
    here = worn().retrofit(1, iterations=2, seed=3, jobs=1)
    there = worn(path=tmp_path / "s.hen").retrofit(1, iterations=2, seed=3, jobs=2)
    opened = hw.Session.open(tmp_path / "s.hen", only=["energy"])
    assert here.options == there.options == opened.options() and opened.state == there
    assert opened.undo().retrofit.investment == 0


def test_stopping_or_a_dead_worker_keeps_the_best_so_far():
    seen = []
    assert worn().retrofit(3, seconds=600, jobs=1, progress=seen.append, stop=lambda: len(seen) > 3).options

    class Dying(ThreadPoolExecutor):
        def submit(self, work, space, layouts, effort):
            if layouts[0].changes:
                raise BrokenExecutor
            return super().submit(work, space, layouts, effort)

    with Dying() as executor, pytest.warns(hw.HenwrightWarning, match="parallel processes failed"):
        assert [option.branch for option in worn().retrofit(2, executor=executor).options] == ["retrofit-0"]


def test_each_suggested_command_gives_the_figures_that_it_promises(cli):
    crude("plant.hen")
    advice = json.loads(cli("suggest plant.hen --seconds 600 --json").out)
    assert {"area", "new", "split"} <= {candidate["kind"] for candidate in advice["candidates"]}
    nets = [candidate["net"] for candidate in advice["candidates"]]
    assert nets == sorted(nets, reverse=True)
    for candidate in {candidate["kind"]: candidate for candidate in advice["candidates"]}.values():
        made = json.loads(cli(candidate["command"].removeprefix("henwright ") + " --json").out)["retrofit"]
        assert (made["saving"], made["investment"]) == pytest.approx((candidate["saving"], candidate["investment"]))
        assert cli("audit plant.hen").status == cli("undo plant.hen").status == 0


def test_optimising_a_plant_takes_an_exchanger_out_of_use_to_get_below_its_network_pinch():
    problem, network = worn_plant(2, 4, 7)
    added = hw.RetrofitCosts(hw.CostLaw(15_000, 2500, 0.8))
    costs = hw.Costs(hw.CostLaw(30_000, 2500, 0.8), annual_factor=0.3, retrofit=added)
    session = hw.Session.create(attrs.evolve(problem, costs=costs), network=network, only=["energy"])
    assert heating(session.optimise()) < least_heating(*structure_of(problem, network), 10) - 1
    assert "out of service" in session.state.summary and session.audit().ok
