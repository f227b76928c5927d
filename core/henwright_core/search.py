"""Finding the edge of what works."""

from collections.abc import Callable

SAMPLES = 32


def edge(works: Callable[[float], bool], good: float, bad: float) -> float:
    """The value nearest `bad` that still works, by bisection to the last digits.

    >>> round(edge(lambda x: x * x <= 2, 0, 2), 12)
    1.414213562373
    """
    for _ in range(50):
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
