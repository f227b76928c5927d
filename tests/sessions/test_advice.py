"""`suggest`: what it offers, in what order, and where following it leads."""

import attrs
import pytest
from hypothesis import given, settings
from pytest import approx

import henwright as hw
from made_up import made_up
from problems import STEAM, WATER, WORKED, example, problem, problems


def follow(session, seconds=3):
    """No step's finish is worse than the one before, and the last is the network that is reached."""
    promised = None
    while not session.state.complete:
        advice = session.suggest(seconds=seconds)
        best = advice.candidates[0]
        assert best.finish == advice.finish
        now = best.finish.cost or best.finish.units
        assert now <= (promised or now) * (1 + 1e-8)
        assert best.action != "split" or "match" in dict(best.arguments["then"])
        assert best.take(session).analysis == best.analysis
        promised = now
    state = session.state
    assert len(state.network.units) == best.finish.units
    assert getattr(state.analysis.get("cost"), "placed", None) == approx(best.finish.cost)
    return state


@pytest.mark.parametrize("name", [*WORKED, "needs-a-split"])
def test_the_first_suggestion_again_and_again_finishes_with_no_energy_penalty(cli, name):
    state = cli(f"new example:{name} s.hen --json").json
    while not state["complete"] and state["step"] < 20:
        best = cli("suggest s.hen --json --seconds 4").json["candidates"][0]
        state = cli(best["command"].removeprefix("henwright ") + " --json").json
        assert state["analysis"] == best["analysis"]
    assert state["complete"] is True
    assert state["analysis"]["hot_utility"]["penalty"] == 0
    assert name != "remaining-problem" or state["analysis"]["area"]["placed"] <= 25140.4
    assert cli("audit s.hen").status == 0
    assert "complete" in cli("suggest s.hen").out


@settings(max_examples=25)
@given(problems(most=4, mixed=False))
def test_so_it_does_on_random_problems(problem):
    state = follow(hw.Session.create(problem))
    assert state.complete
    assert state.analysis["hot_utility"].penalty == 0
    assert state.warnings == []


def test_it_keeps_to_the_cheapest_mix_and_to_what_is_allowed():
    low = hw.Utility("LP", "hot", 110, 110, h=1, price=20)
    streams = example("needs-a-split").streams
    state = follow(hw.Session.create(problem(*streams, utilities=[STEAM, low, WATER], forbidden=[("H1", "C2")])))
    assert state.complete
    assert state.analysis["utility_cost"].penalty == 0
    assert ("H1", "C2") not in [(unit.hot, unit.cold) for unit in state.network.units]


@pytest.mark.parametrize(("name", "second"), [("remaining-problem", "area"), ("supertargeting", "cost")])
def test_every_match_that_works_is_offered_and_can_be_ranked_by_energy_and_then_a_target(name, second):
    session = hw.Session.create(example(name))
    candidates = session.suggest(by=second).candidates
    ranks = [(round(c.analysis["hot_utility"].penalty, 6), round(c.analysis[second].penalty, 3)) for c in candidates]
    assert ranks == sorted(ranks)
    for hot in "H1", "H2", "steam":
        for cold in "C1", "C2", "water":
            for side in "above", "below":
                try:
                    state = session.match(hot, cold, side=side)
                except hw.StepRefused:
                    continue
                assert any((c.hot, c.cold, c.analysis) == (hot, cold, state.analysis) for c in candidates)
                session.undo()


def test_where_tick_off_costs_energy_the_largest_free_load_is_offered():
    candidates = hw.Session.create(example("remaining-problem")).suggest().candidates
    heaters = [c for c in candidates if (c.hot, c.cold, c.side) == ("steam", "C1", "above")]
    assert [(c.load, c.analysis["hot_utility"].penalty) for c in heaters] == [(2000, 0), (10000, 8000)]


def test_the_cp_table_and_a_split_for_the_cp_rule():
    advice = hw.Session.create(example("needs-a-split")).suggest(seconds=0)
    above, below = advice.pinches
    assert above.count_rule
    assert above.cp_rule
    assert below.count_rule
    assert not below.cp_rule
    assert [(end.name, end.cp) for end in (*below.hot, *below.cold)] == [("H2", 8), ("H1", 2), ("C2", 3), ("C1", 2.5)]
    (split,) = [c for c in advice.candidates if c.action == "split"]
    assert (split.hot, split.side, split.fractions) == ("H2", "below", approx([135 / 260, 125 / 260]))


def test_a_split_for_the_stream_count_rule():
    advice = hw.Session.create(problem(("A", 150, 50, 1), ("B", 150, 50, 2), ("C", 90, 160, 4))).suggest(seconds=0)
    assert not advice.pinches[0].count_rule
    assert [(c.cold, c.fractions) for c in advice.candidates if c.action == "split"] == [("C", approx([2 / 3, 1 / 3]))]


def test_commands_quote_awkward_names(cli, tmp_path):
    awkward = problem(("-hot; oil", 150, 50, 1), ("it's $cold", 20, 120, 1))
    hw.Session.create(attrs.evolve(awkward, name="x"), tmp_path / "my plant.hen")
    best = cli("suggest 'my plant.hen' --json").json["candidates"][0]
    assert "complete" in cli(best["command"].removeprefix("henwright ")).out


def test_a_pair_that_crosses_at_the_pinch_end_is_offered_from_its_inlets():
    vapour = hw.Stream("V", h=1, segments=[hw.Segment(95, 95, duty=1200), hw.Segment(95, 40, 4)])
    session = hw.Session.create(problem(("B", 150, 60, 20), vapour, ("feed", 25, 120, 30), ("R", 155, 156, 1500)))
    assert ("V", "feed") in [(c.hot, c.cold) for c in session.suggest().candidates]


@pytest.mark.parametrize("name", ["cost-target", "aromatics-9s", "ahmad-10s-fixed"])
def test_following_it_ends_near_the_energy_designer_with_no_sliver(name):
    ours = follow(hw.Session.create(example(name)))
    theirs = hw.Session.create(example(name)).design("energy", iterations=10)
    assert ours.analysis["cost"].placed <= 1.02 * theirs.analysis["cost"].placed
    assert len(ours.network.units) <= len(theirs.network.units) + 2
    assert ours.analysis["hot_utility"].penalty <= 0
    assert min(unit.load for unit in ours.network.units) > 10


def test_a_move_that_saves_energy_at_a_close_approach_ranks_by_what_it_costs():
    advice = hw.Session.create(example("ahmad-10s-fixed")).suggest(by="cost", seconds=0)
    free = [c for c in advice.candidates if c.analysis["hot_utility"].penalty <= 0]
    costs = [round(c.analysis["cost"].projected) for c in free]
    assert costs == sorted(costs)


def test_the_first_list_has_no_finish_and_the_last_is_repeatable():
    seen, session = [], hw.Session.create(made_up(6, 3))
    last = session.suggest(progress=seen.append)
    assert not seen[0].settled
    assert seen[0].finish is None
    assert last.settled
    assert seen[0].candidates
    assert last == session.suggest() == hw.Session.create(made_up(6, 3)).suggest()


def test_it_can_be_stopped_and_gives_the_list_so_far():
    seen = []
    advice = hw.Session.create(made_up(40)).suggest(progress=seen.append, stop=lambda: len(seen) > 1)
    assert len(seen) == 2
    assert not advice.settled
    assert advice.remark == "The search for suggestions was stopped early."
    assert advice.candidates[0].finish == advice.finish is not None


def test_every_finish_that_is_shown_can_be_taken_after_its_move():
    session = hw.Session.create(example("needs-a-split"))
    finished = [c for c in session.suggest().candidates if c.finish]
    assert len({c.finish for c in finished}) > 1
    for candidate in finished:
        candidate.take(session)
        state = candidate.finish.take(session)
        assert state.complete
        assert state.warnings == []
        assert len(state.network.units) == candidate.finish.units
        assert state.analysis["cost"].placed == approx(candidate.finish.cost)
        session.switch(0)
    session.match("H1", "water", load=7)
    with pytest.raises(hw.StepRefused, match="can no longer be completed as that suggestion proposed"):
        finished[0].finish.take(session)


def test_the_finish_passes_from_one_command_to_the_next_and_can_be_taken_by_number(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("HENWRIGHT_CACHE", str(tmp_path / "cache"))
    cli("new example:needs-a-split s.hen")
    first = cli("suggest s.hen --json").json
    assert cli("take s.hen 2 --json").json["analysis"] == first["candidates"][1]["analysis"]
    assert cli("suggest s.hen --seconds 0 --json").json["finish"] == approx(first["candidates"][1]["finish"])
    assert "are numbered from 1 to" in cli("take s.hen 99").err
    for file in (tmp_path / "cache").rglob("*.json"):
        file.write_text('{"plans": [3]')
    assert cli("take s.hen --all --json").json["complete"]
    assert cli("audit s.hen").status == 0
    assert cli("take s.hen").status == 2


def test_a_split_lands_with_its_matches_or_not_at_all(cli):
    cli("new example:needs-a-split s.hen")
    line = "split s.hen H2 --cps 4.5,3.5 --side below --and match H2/1 C2 --side below --and match H2/2 C1 --side"
    assert "nothing was split" in cli(f"{line} above").err
    assert "followed by match or split" in cli(f"{line} below --and undo").err
    assert len(hw.Session.open("s.hen").log()) == 1
    shown = cli(f"{line} below --note why").out
    assert "Step 1: Split H2 into branches with split fractions 0.5625 and 0.4375.\nStep 2: Placed E1" in shown
    assert [record.note for record in hw.Session.open("s.hen").log()] == [None, "why", None, None]


def test_branches_can_have_loads_of_their_own():
    session = hw.Session.create(problem(("H", 200, 100, 4), ("A", 20, 80, 1), ("B", 20, 120, 1)))
    then = [("match", {"hot": "H/1", "cold": "A"}), ("match", {"hot": "H/2", "cold": "B"})]
    state = session.split("H", [0.25, 0.5, 0.25], loads=[60, 100, 0], at=0, then=then)
    assert [(unit.load, unit.hot_out) for unit in state.network.units] == [(60, approx(140)), (100, approx(150))]
    assert session.match("H", "water").network.units[-1].hot_in == approx(200 - 160 / 4)
