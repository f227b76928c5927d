"""Advice reaches a session only through the adviser's contract, and what an adviser proposes is checked."""

import pytest

import henwright as hw
from henwright_core.contracts.adviser import Adviser, Carryover, MoveRanking, RankedMove
from henwright_sessions.declarations.action import log_of
from problems import example


class OneMove(Adviser):
    def __init__(self, **arguments):
        self.arguments, self.carried = arguments, []

    def rank_moves(self, request, carryover, progress):
        self.carried.append(carryover.most_exchangers)
        move = RankedMove("match", self.arguments, None, None, "It is the only one.", request.analysis, None)
        return MoveRanking([move], [], [], None, Carryover(most_exchangers=9), True, "")


def session_with(*advisers):
    session = hw.Session.create(example("needs-a-split"))
    log_of(session).plugins = log_of(session).plugins._replace(advisers=advisers)
    return session


def test_another_advisers_move_is_given_its_command_and_can_be_taken():
    session = session_with(adviser := OneMove(hot="H1", cold="C1", side="above"))
    assert session.suggest().candidates[0].command == "henwright match SESSION H1 C1 --side above"
    assert session.take(1).network.units[0].load == pytest.approx(2 * (150 - 90))
    session.suggest()
    assert adviser.carried == [0, 9]


def test_an_infeasible_proposal_is_refused_when_it_is_taken():
    session = session_with(OneMove(hot="H1", cold="C2", side="below"))  # It breaks the CP rule.
    session.suggest()
    with pytest.raises(hw.StepRefused):
        session.take(1)
    assert session.state.step == 0


def test_without_an_adviser_the_user_is_told():
    with pytest.raises(hw.StepRefused, match="the plugin that suggests moves is not installed"):
        session_with().suggest()
