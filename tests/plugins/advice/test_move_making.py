"""The moves that the search makes, against figures worked by hand.

`needs-a-split` is test case 3 of Linnhoff and Hindmarsh (1983). Its pinch is at 90 °C hot and 70 °C cold, and it needs
107.5 kW of heating. Above the pinch H1 has 120 kW, C1 137.5 and C2 90; below it H1 has 60, H2 240, C1 125 and C2 135.
"""

import pytest
from pytest import approx

import henwright as hw
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.events import UnitPlaced, after
from henwright_core.network.network import Network, Place
from henwright_core.network.pieces import is_complete
from henwright_plugins.advice.finish_moves import finish_moves
from henwright_plugins.advice.finisher import Finisher
from henwright_plugins.advice.match_moves import match_moves
from henwright_plugins.advice.moves import match_move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.pairs import pairs_by_promise
from henwright_plugins.advice.split_moves import mix_moves, split_moves, splits_for
from henwright_sessions.log.state import analyser_of, network_of
from problems import example, problem


def go_on():
    """A pause that does not wait."""


def outlook_of(subject):
    state = (subject if isinstance(subject, hw.Session) else hw.Session.create(subject)).state
    return Outlook(network_of(state), analyser_of(state), go_on)


def reasons_by_duty(outlook, hot, cold, side):
    moves = match_moves(outlook, hot, cold)
    return {round(move.matches[0].load, 6): move.reason for move in moves if move.side == side}


@pytest.fixture
def outlook():
    return outlook_of(example("needs-a-split"))


def test_a_pinch_match_ticks_off_the_smaller_stream_by_a_plain_command(outlook):
    (move,) = [move for move in match_moves(outlook, "H1", "C1") if move.side == "above"]
    assert move.arguments == {"hot": "H1", "cold": "C1", "side": "above"}
    assert move.matches[0].load == approx(120)
    assert move.reason == "This match ticks off the part of H1 from 150 to 90 °C."
    assert move.is_pinch_match
    assert outlook.penalty_of(move.matches[0]) == approx(0, abs=1e-9)


def test_a_stream_that_is_ticked_off_from_end_to_end_needs_only_its_name(outlook):
    assert reasons_by_duty(outlook, "H2", "water", "below")[240] == "This match ticks off H2."


def test_a_heater_is_offered_at_tick_off_and_at_the_heating_target(outlook):
    assert reasons_by_duty(outlook, "steam", "C1", "above") == {
        137.5: "This match ticks off the part of C1 from 70 to 125 °C.",
        107.5: "This is the largest duty that adds no energy penalty.",
    }


def test_a_match_that_cannot_tick_off_stops_at_the_minimum_approach():
    # From the hot end the approach is 30 - Q/1 + Q/2 K, which is 10 K at 40 kW.
    outlook = outlook_of(problem(("H", 150, 50, 1), ("C", 20, 120, 2)))
    assert (
        reasons_by_duty(outlook, "H", "C", "below")[40]
        == "This is the largest duty that keeps the minimum approach of 10 K."
    )


def test_a_part_duty_under_a_twentieth_of_the_smaller_stream_is_not_offered():
    # Here the approach is 12 - Q/2 K, so 4 kW is the most, against 100 kW of H.
    outlook = outlook_of(problem(("H", 150, 50, 1), ("C", 20, 138, 2)))
    assert reasons_by_duty(outlook, "H", "C", "below") == {}


def test_a_soft_stream_is_offered_no_cooler():
    soft = hw.Stream("flue", 300, 100, 1, h=1, soft=True)
    assert list(match_moves(outlook_of(problem(soft, ("C", 20, 120, 1))), "flue", "water")) == []


def test_a_match_that_no_plain_command_means_has_its_ends_pinned(outlook):
    wanted = UnitPlaced("E1", 20, Place("H1", 10), Place("C1", 150))
    move = match_move(outlook.network, outlook.curves, wanted)
    assert move.arguments == {"hot": "H1", "cold": "C1", "load": 20, "hot_at": 10, "cold_at": 150}


def test_two_commands_for_one_match_are_one_move(outlook):
    plain, other = (next(match_moves(outlook, "H1", cold)) for cold in ("C1", "C2"))
    pinned, heat = match_move(outlook.network, outlook.curves, plain.matches[0]), outlook.problem.heat
    assert pinned.arguments != plain.arguments
    assert pinned.identity(heat) == plain.identity(heat)
    assert other.identity(heat) != plain.identity(heat)


def test_pairs_that_tick_off_come_before_utilities_and_those_before_pairs_that_cross():
    # From the cold end, "near" starts at ΔTmin from H, "far" 20 K further, and "over" above H's outlet.
    streams = ("H", 200, 100, 1), ("near", 90, 210, 1), ("far", 70, 210, 1), ("over", 150, 210, 1)
    pairs = pairs_by_promise(outlook_of(problem(*streams)), most=7)
    assert pairs[:2] == [("H", "near"), ("H", "far")]
    assert {hot for hot, _ in pairs[2:5]} == {"steam"}
    assert pairs[5:] == [("H", "over"), ("H", "water")]


def test_an_incoming_stream_with_too_large_a_cp_is_shared_among_the_partners():
    (pinch,) = outlook_of(problem(("H", 200, 100, 5), ("A", 90, 200, 3), ("B", 90, 200, 2.5))).pinches
    ((piece, fractions, partners),) = splits_for(pinch)
    assert piece.stream.name == "H"
    assert fractions == approx([3 / 5, 2 / 5])
    assert [partner.stream.name for partner in partners] == ["A", "B"]


def test_a_split_is_offered_only_where_a_rule_is_broken_and_comes_with_its_matches(outlook):
    above, below = outlook.pinches
    assert list(split_moves(outlook, above)) == []
    (move,) = split_moves(outlook, below)
    assert move.reason == "Splitting H2 satisfies the CP inequality below the pinch, with branches for C2 and C1."
    assert [match.cold.stream for match in move.matches] == ["C2", "C1"]
    assert [match.load for match in move.matches] == approx([240 * 135 / 260, 240 * 125 / 260])


def test_a_mixer_is_offered_once_every_branch_has_an_exchanger_and_something_left():
    session = hw.Session.create(example("needs-a-split"))
    session.split("H2", cps=[4.5, 3.5], side="below")
    session.match("H2/1", "C2", 50, side="below")
    assert list(mix_moves(outlook_of(session))) == []
    session.match("H2/2", "C1", 40, side="below")
    assert [move.arguments for move in mix_moves(outlook_of(session))] == [{"stream": "H2"}]


def test_the_finisher_meets_the_published_energy_target_with_its_seven_exchangers():
    finisher = Finisher(Network(example("needs-a-split")), go_on)
    finisher.search(2_000)
    finish = finisher.finish()
    assert finish.figures.heating == approx(107.5)
    assert finish.figures.units == 7
    assert finisher.finish() is finish


def test_the_finisher_says_why_there_is_no_finish():
    cool_steam = hw.Utility("steam", "hot", 100, 100, h=1)
    finisher = Finisher(Network(problem(("C", 20, 120, 1), utilities=[cool_steam])), go_on)
    assert finisher.finish() is None
    assert finisher.why_no_finish.startswith("no network is feasible at ΔTmin")


def test_the_moves_of_a_finish_begin_at_the_pinch_and_lead_to_it():
    design = hw.Session.create(example("needs-a-split"))
    design.match("H1", "C1", side="above")
    design.match("steam", "C1", side="above")
    design.match("steam", "C2", side="above")
    design.split("H2", cps=[4.5, 3.5], side="below")
    for hot, cold in ("H2/1", "C2"), ("H2/2", "C1"), ("H1", "C1"), ("H1", "water"):
        design.match(hot, cold, side="below")
    finish, network = CompleteDesign(network_of(design.state)), Network(design.problem)
    actions = []
    while not is_complete(network):
        move = next(finish_moves(Outlook(network, analyser_of(design.state), go_on), finish))
        actions.append(move.action)
        network = after(network, move.events)
        assert finish.follows(network)
    assert actions[0] == "split"  # Of the exchangers at the pinch, the largest has 135 kW, on a branch.
    assert sorted(network.loads().values()) == approx([17.5, 20, 40, 90, 105, 120, 135])
