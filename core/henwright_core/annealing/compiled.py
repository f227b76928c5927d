"""Compiling with numba, and the search's own random numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Random: TypeAlias = NDArray[np.uint64]
"""The generator's state: one number, never zero."""


class _Cache(FunctionCache):
    """One that is damaged, or has no room, is done without."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def compiled(function: F) -> F:
    """No function allocates, so none need count references, which would take most of its time."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # There is no folder that can be written.
        dispatcher._cache = _Cache(function)  # type: ignore[no-untyped-call]
    return cast(F, dispatcher)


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
