"""The complete design that advice promises is the one that `take` then makes."""

import henwright as hw
from problems import COSTS, WATER, problem


def test_rounding_at_a_pinch_does_not_part_the_promise_from_its_move():
    # H is left a crumb above the steam generator's pinch, so a match that stops at the pinch leaves that crumb.
    crumb = 2.8e-8
    utilities = [WATER, hw.Utility("generator", "cold", 130, 130, h=3, price=-20)]
    streams = ("H", 273, 89, 28), ("C", 52, 109.12 + crumb / 25, 25)
    session = hw.Session.create(problem(*streams, utilities=utilities, costs=COSTS))
    session.match("H", "generator", 28 * (273 - 140) - crumb, hot_in=273)
    assert session.suggest(seconds=1).finish.units == 2
    assert [(unit.hot, unit.cold) for unit in session.take(whole=True).network.units] == [
        ("H", "generator"),
        ("H", "C"),
    ]
