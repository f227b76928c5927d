"""Finding the edge of what works."""

import math
from collections.abc import Callable

SAMPLES = 32


def edge(works: Callable[[float], bool], good: float, bad: float, halvings: int = 50) -> float:
    """The value nearest `bad` that still works, by bisection to the last digits.

    >>> round(edge(lambda x: x * x <= 2, 0, 2), 12)
    1.414213562373
    """
    for _ in range(halvings):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good


def largest(works: Callable[[float], bool], most: float) -> float | None:
    """The largest load up to `most` that works. Small loads can fail where larger ones work, so scan first."""
    if works(most):
        return most
    failed = most
    for load in [most * n / SAMPLES for n in range(SAMPLES - 1, 0, -1)] + [most * 1e-3, most * 1e-6]:
        if works(load):
            return edge(works, load, failed)
        failed = load
    return None


def onset(rise: Callable[[float], float], least: float, most: float, at_most: float, noise: float) -> float | None:
    """Where a piecewise-linear function leaves zero, if that is past `least`. `at_most` is its value at `most`.

    Two points on its first slope give the answer exactly, so this needs only a few calls.

    >>> onset(lambda x: min(max(0, 2 * (x - 3)), 5), 0.1, 10, 5, 1e-12)
    3.0
    """
    if least >= most or rise(least) > noise:
        return None
    good, bad, at_bad = least, most, at_most
    for _ in range(50):
        middle = (good + bad) / 2
        if (value := rise(middle)) <= noise:
            good = middle
            continue
        if at_bad > value and good - noise <= (root := middle - value * (bad - middle) / (at_bad - value)):
            root = rounded if abs((rounded := float(f"{root:.9g}")) - root) <= noise / 500 else root
            if rise(root) > noise:
                middle, value = root, rise(root)
            elif abs(rise((root + middle) / 2) - value / 2) <= noise:
                return root
        bad, at_bad = middle, value
    return good


def root(rise: Callable[[float], float], low: float, high: float, guess: float) -> float:
    """Where a rising function passes zero between two bounds, by secants from a guess. It may be infinite.

    >>> round(root(lambda x: x * x - 2, 0, 9, 1), 12)
    1.414213562373
    """
    at, before, was = guess if low < guess < high else (low + high) / 2, math.nan, math.inf
    for count in range(200):
        if not (value := rise(at)):
            break
        low, high = (at, high) if value < 0 else (low, at)
        onward = at - math.copysign(1e-6 * at, value) if not count else math.nan
        if math.isfinite(value - was) and value != was:
            onward = at - value * (at - before) / (value - was)
            if abs(onward - at) <= 1e-14 * abs(at):
                return onward
        if high - low <= 1e-15 * abs(high):
            return low
        before, was = at, value
        at = onward if low < onward < high and (count < 10 or count % 3) else (low + high) / 2
    return at
