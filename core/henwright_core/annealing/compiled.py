"""Compiling with numba, and the search's own random numbers."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Random: TypeAlias = NDArray[np.uint64]
"""The generator's state: one number, never zero."""


def compiled(function: F) -> F:
    """No function allocates, so none need count references, which would take most of its time."""
    options: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
    return cast(F, numba.njit(**options)(function))


@compiled
def uniform(state: Random) -> float:
    """From 0 up to 1, by Vigna's xorshift64*. The state is the search's own, so a seed gives one result anywhere."""
    bits = state[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state[0] = bits
    return float((bits * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@compiled
def below(state: Random, count: int) -> int:
    return int(uniform(state) * count)
