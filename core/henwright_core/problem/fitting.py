"""A curve of many points as a few segments: on or below it for a hot stream, and on or above it for a cold one.

The variables are the joints, each at one of the curve's points and at one of a few depths to its safe side. The
objective is the fewest segments. Each must stay on the safe side and within the tolerance, and the curve's ends and
flat parts are kept exactly. The method is a beam search, so the count is small but not proved least. It always ends,
because every round advances by at least one point.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from henwright_core.basics import checks
from henwright_core.basics.checks import Kind
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import figure
from henwright_core.maths.arrays import Floats

TOLERANCE = 1.0
"""How far the segments may be from the curve, in K, unless another figure is given."""
MOST_POINTS = 100_000
DEPTHS = np.linspace(0.0, 1.0, 5)
"""A joint lies at one of the points, and one of these shares of the tolerance to the safe side."""
BEAM = 25
"""So many of the furthest joints are carried into the next round."""
FIRST_LOOK, FURTHER = 64, 4
"""A segment looks so many points ahead, and so many times further while its way is still clear."""
ROUNDING = 1e-12
"""A segment may stray by this share of the largest temperature."""
HAIR = 1e-9
"""Of the duty: what a step in temperature is given, where the curve has none for it."""


def fitted(
    points: Iterable[Sequence[float]], kind: Kind | None, tolerance: float
) -> tuple[Kind, list[tuple[float, float, float]]]:
    """Its kind, and each segment's supply, target and duty. The two ends, and those of each flat part, are exact."""
    tolerance = checks.positive(tolerance, "tolerance", unit="K")
    temperatures, heats = _checked(points)
    falls = temperatures[0] > temperatures[-1]
    if kind is None and temperatures[0] == temperatures[-1]:
        raise ProblemError(
            Message(
                "curve.flat",
                "the curve is at one temperature throughout, so the heat could flow either way",
                remedy="Give {kind:key} as 'hot' or 'cold'",
            )
        )
    kind = checks.kind(kind or ("hot" if falls else "cold"), 0.0, 0.0)
    # From the target end, a hot curve rises and must not be passed above. Turned over, so does a cold one.
    sign = 1 if kind == "hot" else -1
    order = -1 if falls == (kind == "hot") else 1
    y, x = sign * temperatures[::order], np.abs(heats[::order] - heats[::order][0])
    if (steps := np.diff(x)).min() <= 0:
        x = np.concatenate(([0.0], np.maximum(steps, HAIR * x[-1] / len(x) ** 0.5).cumsum()))
        x *= abs(heats[-1] - heats[0]) / x[-1]
    is_flat = np.diff(y) == 0
    ends = [0, *(np.flatnonzero(np.diff(is_flat)) + 1).tolist(), len(y) - 1]
    joints = [(0.0, float(y[0]))]
    for first, last in pairwise(ends):
        joints += _joints(x[first : last + 1], y[first : last + 1], tolerance)
    return kind, [(sign * b[1] + 0.0, sign * a[1] + 0.0, b[0] - a[0]) for a, b in pairwise(joints)][::-1]


def _checked(points: Iterable[Sequence[float]]) -> tuple[Floats, Floats]:
    try:
        pairs = [(temperature, heat) for temperature, heat in points]
    except (TypeError, ValueError):
        raise ProblemError(
            Message(
                "curve.not_pairs", "a curve must be a list of pairs, each with a temperature and the cumulative duty"
            )
        ) from None
    if not 2 <= len(pairs) <= MOST_POINTS:
        raise ProblemError(
            Message(
                "curve.point_count",
                "a curve needs from 2 to {limit} points, not {count}",
                limit=f"{MOST_POINTS:,}",
                count=f"{len(pairs):,}",
            )
        )
    table = np.array(
        [
            (checks.temperature(temperature, f"point {n}'s temperature"), checks.finite(heat, f"point {n}'s duty"))
            for n, (temperature, heat) in enumerate(pairs, start=1)
        ]
    )
    if table[0, 1] == table[-1, 1]:
        raise ProblemError(
            Message(
                "curve.no_duty", "the curve has the same duty at its first and last points; the duty must be cumulative"
            )
        )
    for column, (what, unit) in enumerate((("temperature", "°C"), ("duty", "kW"))):
        steps, whole = np.diff(table[:, column]), table[-1, column] - table[0, column]
        for at in np.flatnonzero(steps * whole < 0 if whole else steps)[:1].tolist():
            first, second = (figure(value, f"{unit} typed") for value in table[at : at + 2, column].tolist())
            raise ProblemError(
                Message(
                    "curve.turns_back",
                    "the curve's {quantity} changes direction at point {point}, from {first} to {second}",
                    quantity=what,
                    point=at + 2,
                    first=first,
                    second=second,
                )
            )
    kept = table[np.concatenate(([True], np.diff(table, axis=0).any(axis=1)))]
    return kept[:, 0], kept[:, 1]


def _joints(x: Floats, y: Floats, tolerance: float) -> list[tuple[float, float]]:
    """Those after the start, of a rising line with few of them that keeps between y − tolerance and y.

    Breadth first: each round adds one segment, from the joints that have got furthest.
    """
    last, slack = len(x) - 1, ROUNDING * max(1.0, float(np.abs(y).max()))
    if y[0] == y[-1]:
        return [(float(x[-1]), float(y[-1]))]
    ways: list[tuple[int, float, list[tuple[float, float]]]] = [(0, float(y[0]), [])]
    while True:
        reached: dict[tuple[int, float], list[tuple[float, float]]] = {}
        for at, height, way in ways:
            for to, level in _in_sight(x[at:], y[at:], height, tolerance, slack):
                if at + to == last and level == y[-1]:
                    return [*way, (float(x[-1]), level)]
                if at + to < last:
                    reached.setdefault((at + to, level), [*way, (float(x[at + to]), level)])
        ways = [(*key, reached[key]) for key in sorted(reached, reverse=True)[:BEAM]]


def _in_sight(x: Floats, y: Floats, height: float, tolerance: float, slack: float) -> list[tuple[int, float]]:
    """The furthest joints that a straight line from this height at the first point can reach."""
    ahead = FIRST_LOOK
    while True:
        run, rise = x[1:ahead] - x[0], y[1:ahead] - height
        most = np.minimum.accumulate((rise + slack) / run)
        least = np.maximum.accumulate((rise - tolerance - slack) / run)
        if ahead >= len(x) or least[-1] > most[-1]:
            break
        ahead *= FURTHER
    slopes = (rise[:, None] - tolerance * DEPTHS) / run[:, None]
    points, depths = np.nonzero((slopes <= most[:, None]) & (slopes >= least[:, None]) & (slopes > 0))
    heights = y[points + 1] - tolerance * DEPTHS[depths]
    return list(zip((points + 1).tolist(), heights.tolist(), strict=True))[-BEAM:]
