"""The order of finishes and of moves, as docs/designing.md states it. Each network here is just its excess energy."""

from types import SimpleNamespace

import pytest

import henwright as hw
from henwright_core.contracts.adviser import AdviceRequest
from henwright_core.contracts.complete_design import FinishFigures
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_plugins.advice.moves import Move
from henwright_plugins.advice.preferences import Preferences, TriedMove
from problems import example

STATE = hw.Session.create(example("needs-a-split")).state


def preferences(by=None, promised=None, most_exchangers=0):
    def excess_of(network, left=None):
        return 0 if isinstance(network, Network) else network

    request = AdviceRequest(Network(STATE.problem), None, None, STATE.analysis, by, None, None)
    made = Preferences(request, SimpleNamespace(problem=STATE.problem, curves=None, excess_of=excess_of), promised)
    made.most_exchangers = most_exchangers
    return made


def finish(cost=None, units=7, excess=0, slivers=0, splits=0, area=None, ua=1.0):
    return SimpleNamespace(figures=FinishFigures(units, splits, slivers, 0.0, area, cost), network=excess, ua=ua)


def tried(finish=None, load=100, excess=0, is_stranding=False, is_pinch_match=False, **arguments):
    match = UnitPlaced("E1", load, Place("H1"), Place("C1"))
    move = Move("match", arguments, (match,), is_pinch_match=is_pinch_match)
    return TriedMove(move, None, STATE.analysis, excess, is_stranding, finish)


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        pytest.param(finish(200), finish(100, excess=1), id="energy before cost"),
        pytest.param(finish(100), finish(101, excess=-5), id="energy under the projection counts only by cost"),
        pytest.param(finish(100, units=8), finish(101), id="the spare exchanger may pay"),
        pytest.param(finish(200, units=8), finish(100, units=9), id="a second spare one may not"),
        pytest.param(finish(100.9), finish(100, slivers=1), id="a sliver counts as more than 0.9%"),
        pytest.param(finish(100, slivers=1), finish(101.1), id="and as less than 1.1%"),
        pytest.param(finish(100 + 1e-9), finish(100, splits=1), id="rounding does not decide"),
        pytest.param(finish(area=90, slivers=1), finish(area=10, units=8), id="without costs, exchangers first"),
        pytest.param(finish(area=90), finish(area=10, slivers=1), id="then slivers"),
        pytest.param(finish(area=10, splits=2), finish(area=11), id="then area"),
        pytest.param(finish(ua=9), finish(ua=1, splits=1), id="without area, splits"),
        pytest.param(finish(ua=1), finish(ua=2), id="and then UA"),
    ],
)
def test_the_better_finish(better, worse):
    assert preferences(most_exchangers=8).best([worse, None, better]) is better


def test_no_finish_beats_the_promised_one_by_costing_more():
    promised, fewer = finish(100, units=9), finish(101, units=7)
    assert preferences().best([promised, fewer]) is fewer
    assert preferences(promised=promised).best([fewer, promised]) is promised


def test_moves_with_a_finish_come_first_and_those_that_strand_heat_last():
    best = finish(100)
    in_order = [
        tried(best, is_pinch_match=True),
        tried(best),
        tried(best, hot_at=0),
        tried(finish(110)),
        tried(load=300),
        tried(finish(90, excess=1), load=200),
        tried(excess=5),
        tried(is_stranding=True),
    ]
    assert preferences().ranked(in_order[::-1], best) == in_order


def test_with_a_quantity_named_the_finishes_do_not_count():
    best = finish(100)
    small, large = tried(best, load=10), tried(load=20)
    assert preferences(by="shells").ranked([small, large], best) == [large, small]


def test_the_named_quantity_comes_straight_after_energy():
    assert preferences().ranked_by == ["hot_utility", "cost", "area", "units", "shells"]
    assert preferences(by="shells").ranked_by == ["hot_utility", "shells", "cost", "area", "units"]
