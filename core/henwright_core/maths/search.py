"""Searches along one variable: for the edge of what works, for a root, and for a least value.

Each keeps a bracket that shrinks by a known ratio, so its accuracy follows from its count of steps.

They are not scipy's, because `match`, `status` and `new` use them: importing `scipy.optimize` takes 0.4 s, which would
nearly double those commands. In rating, `root` also takes 3.8 evaluations from its guess where `brentq` takes 7.0.
The tests compare them with scipy's.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from henwright_core.basics.errors import NotConverged
from henwright_core.basics.messages import Message

HALVINGS = 50
"""These take a bracket to the last digits of a float."""
SCAN = *(n / 32 for n in range(31, 0, -1)), 1e-3, 1e-6
"""The shares of the most load that `largest` tries."""
ROUND_WITHIN = 0.002
"""`onset` takes a round figure that is within this share of the noise."""


class Secant(NamedTuple):
    """The settings of `root`. Sizes are shares of the value reached."""

    first_step: float = 1e-6
    least_step: float = 1e-14
    least_bracket: float = 1e-15
    free_steps: int = 10
    """After so many, every third step halves the bracket."""
    most_steps: int = 200


SECANT = Secant()


def edge(works: Callable[[float], bool], good: float, bad: float, halvings: int = HALVINGS) -> float:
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
    for load in (most * share for share in SCAN):
        if works(load):
            return edge(works, load, failed)
        failed = load
    return None


def onset(rise: Callable[[float], float], least: float, most: float, at_most: float, noise: float) -> float | None:
    """Where a piecewise-linear function leaves zero, if that is past `least`. `at_most` is its value at `most`.

    Two points on its first slope give the answer exactly, so this needs only a few calls. Otherwise it bisects.

    >>> onset(lambda x: min(max(0, 2 * (x - 3)), 5), 0.1, 10, 5, 1e-12)
    3.0
    """
    if least >= most or rise(least) > noise:
        return None
    good, bad, at_bad = least, most, at_most
    for _ in range(HALVINGS):
        middle = (good + bad) / 2
        if (value := rise(middle)) <= noise:
            good = middle
            continue
        if at_bad > value and good - noise <= (root := middle - value * (bad - middle) / (at_bad - value)):
            root = rounded if abs((rounded := float(f"{root:.9g}")) - root) <= ROUND_WITHIN * noise else root
            if rise(root) > noise:
                middle, value = root, rise(root)
            elif abs(rise((root + middle) / 2) - value / 2) <= noise:
                return root
        bad, at_bad = middle, value
    return good


def root(rise: Callable[[float], float], low: float, high: float, guess: float) -> float:
    """Where a rising function passes zero between two bounds, by secants from a guess. It may be infinite.

    A step that would leave the bracket halves it. If the function never changes sign, the answer is the bound at which
    it is nearer to zero. Raises NotConverged if the steps run out before the bracket has closed.

    >>> round(root(lambda x: x * x - 2, 0, 9, 1), 12)
    1.414213562373
    """
    at, width = guess if low < guess < high else (low + high) / 2, high - low
    last, last_value = math.nan, math.inf
    for count in range(SECANT.most_steps):
        if not (value := rise(at)):
            return at
        low, high = (at, high) if value < 0 else (low, at)
        onward = at - math.copysign(SECANT.first_step * at, value) if not count else math.nan
        if math.isfinite(value - last_value) and value != last_value:
            onward = at - value * (at - last) / (value - last_value)
            if abs(onward - at) <= SECANT.least_step * abs(at):
                return onward
        if high - low <= SECANT.least_bracket * abs(high):
            return low
        last, last_value = at, value
        at = onward if low < onward < high and (count < SECANT.free_steps or count % 3) else (low + high) / 2
    if high - low > SECANT.least_bracket * width:  # Beside a root at zero, no share of the value is small enough.
        raise NotConverged(
            Message(
                "solver.no_root",
                "a root between {low} and {high} was not found in {steps} steps",
                low=low,
                high=high,
                steps=SECANT.most_steps,
            )
        )
    return at


def golden_section(cost: Callable[[float], float], low: float, high: float, within: float) -> float:
    """Where a function with one dip is least. A kink does not mislead it.

    >>> round(golden_section(lambda x: abs(x - 3), 0, 10, 1e-9), 6)
    3.0
    """
    ratio = (math.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    while high - low > within:
        if cost(left) < cost(right):
            high, right, left = right, left, right - ratio * (right - low)
        else:
            low, left, right = left, right, left + ratio * (high - left)
    return (low + high) / 2
