"""The two ways to build a ladder, by numpy and by plain Python, are held to each other and to exact sums."""

from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from henwright_core.pinch.ladder import Ladder
from henwright_core.pinch.short_ladder import short_ladder

RANGES = st.tuples(
    st.integers(0, 12).map(lambda n: 10.0 * n) | st.floats(0, 120).map(lambda t: round(t, 3)),
    st.sampled_from([0, 1e-6, 0.1, 10, 35.5]),
    st.sampled_from([-5000.0, -3.7, 0.0, 0.02, 810.0]),
)


@given(st.lists(RANGES, min_size=1, max_size=12))
def test_both_ladders_give_the_exact_heat_above_each_level(ranges):
    highs, lows, amounts = map(list, zip(*((low + span, low, amount) for low, span, amount in ranges), strict=True))
    ladder, short = Ladder(np.array(highs), np.array(lows)), short_ladder(highs, lows, amounts)
    assert short[:3] == (ladder.rungs.tolist(), ladder.first.tolist(), ladder.last.tolist())
    rungs = [Fraction(rung) for rung in short.rungs]

    def share(level, first, last):
        top, bottom = rungs[first // 2], rungs[last // 2]
        return 1 if level >= last else 0 if level <= first else (top - rungs[level // 2]) / (top - bottom)

    rows = list(zip(amounts, short.first, short.last, strict=True))
    exact = [float(sum(Fraction(q) * share(level, *ends) for q, *ends in rows)) for level in range(2 * len(rungs))]
    for found in short.above, ladder.above(np.array(amounts)).tolist():
        assert found == approx(exact, abs=1e-14 * sum(map(abs, amounts)))
