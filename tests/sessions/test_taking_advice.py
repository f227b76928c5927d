"""`take N` makes the move that was listed as N, or none; and the log says where each step came from."""

import pytest

import henwright as hw
from plants import crude
from problems import example, split_design


@pytest.fixture
def listed(cli):
    """The quick first list, which is in another order than the one that `take` would work out for itself."""
    cli("new example:remaining-problem s.hen")
    return cli("suggest s.hen --seconds 0 --by shells --json").json["candidates"]


@pytest.mark.parametrize("number", [1, 3])
def test_the_listed_move_is_taken_though_the_cache_is_lost(cli, listed, number, monkeypatch, tmp_path):
    monkeypatch.setenv("HENWRIGHT_CACHE", str(tmp_path / "empty"))
    assert cli(f"take s.hen {number} --json").json["analysis"] == listed[number - 1]["analysis"]


def test_a_complete_design_that_was_lost_with_the_cache_is_not_replaced(cli, monkeypatch, tmp_path):
    cli("new example:threshold s.hen")
    cli("suggest s.hen --seconds 1")
    monkeypatch.setenv("HENWRIGHT_CACHE", str(tmp_path / "empty"))
    assert "Run `henwright suggest` again" in cli("take s.hen 1 --all").err


@pytest.mark.parametrize(("step", "number"), [("match s.hen H1 C2", 1), ("match s.hen H1 C2", 2), ("take s.hen 1", 2)])
def test_a_number_is_refused_once_the_design_has_changed(cli, listed, step, number, tmp_path):
    cli(step)
    before = (tmp_path / "s.hen").read_bytes()
    ran = cli(f"take s.hen {number}")
    assert ran.status == 2
    assert (tmp_path / "s.hen").read_bytes() == before
    assert "was for the design at step 0" in ran.err


def test_a_list_serves_again_after_an_undo(cli, listed):
    cli("match s.hen H1 C2")
    cli("undo s.hen")
    assert cli("take s.hen 2 --json").json["analysis"] == listed[1]["analysis"]


def test_a_file_that_is_sent_on_alone_takes_only_the_best_move_and_says_so(cli, listed, monkeypatch, tmp_path):
    monkeypatch.setenv("HENWRIGHT_CACHE", str(tmp_path / "empty"))
    (tmp_path / "s.hen").rename(tmp_path / "sent.hen")
    refused, taken = cli("take sent.hen 2"), cli("take sent.hen 1")
    assert refused.status == 2
    assert "Run `henwright suggest` first" in refused.err
    assert taken.status == 0
    assert "the moves were ranked again and the best was taken" in taken.err


def test_the_best_move_can_be_taken_again_and_again_without_a_new_list():
    session = hw.Session.create(example("threshold"))
    session.suggest(seconds=0)
    first = session.take(1)
    session.undo()
    session.redo()
    assert len(session.take(1).network.units) > len(first.network.units) > 0


def origins(session, since=0):
    return {record.origin for record in session.log()[since:]}


@pytest.mark.parametrize(
    ("act", "origin"),
    [
        (lambda s: s.match("H1", "C2"), "hand"),
        (lambda s: s.suggest(seconds=0).candidates[0].take(s), "suggestion"),
        (lambda s: (s.suggest(seconds=1), s.take(1, whole=True)), "suggestion"),
        (lambda s: s.design(iterations=1), "search"),
    ],
)
def test_each_step_of_a_design_has_its_origin(act, origin, tmp_path):
    act(session := hw.Session.create(example("remaining-problem"), tmp_path / "s.hen"))
    assert origins(hw.Session.open(session.path), 1) == {origin}
    session.undo()
    assert session.log()[-1].origin == "hand"


def test_an_import_and_the_searches_on_a_complete_network_have_their_origins():
    session = crude()
    assert origins(session, 1) == {"import"}
    session.optimise()
    assert origins(session, -1) == {"search"}
    (session := split_design()).polish()
    assert origins(session, -1) == {"search"}


def test_the_log_shows_the_origins(cli):
    cli("new example:threshold s.hen")
    cli("design s.hen --iterations 1")
    assert [record["origin"] for record in cli("log s.hen --json").json["records"][:2]] == ["hand", "search"]
    assert {"Origin", "hand", "search"} <= set(cli("log s.hen").out.split())
