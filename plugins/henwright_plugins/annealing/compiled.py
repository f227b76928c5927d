"""Compiling with numba, and the search's own random numbers."""

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Random: TypeAlias = NDArray[np.uint64]
"""The generator's state: one number, never zero."""


def _digest_of(folder: Traversable) -> bytes:
    """A hash of the names and contents of the modules in a folder, at any depth."""
    digest = sha256()
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if not entry.name.removesuffix(".py").isidentifier() or entry.name == "__pycache__":
            continue
        if entry.is_dir():
            digest.update(entry.name.encode() + _digest_of(entry))
        elif entry.name.endswith(".py"):
            digest.update(entry.name.encode() + sha256(entry.read_bytes()).digest())
    return digest.digest()


_SOURCE_DIGEST = _digest_of(files("henwright_core")) + _digest_of(files("henwright_plugins.annealing"))


class _StampedCode(CompileResultCacheImpl):
    """Machine code that is used again only while this folder and the core are as they were when it was compiled.

    numba watches only a function's own file, yet it compiles in the functions, constants and tuple layouts of other
    files. The stamp is saved with the code and not in the index, because numba writes the index first: for a moment,
    or for good on a full disk, a new index points at old code.
    """

    def reduce(self, cres: Any) -> tuple[bytes, Any]:
        return _SOURCE_DIGEST, super().reduce(cres)  # type: ignore[no-untyped-call]

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        if payload[0] != _SOURCE_DIGEST:
            return None
        return super().rebuild(target_context, payload[1])  # type: ignore[no-untyped-call]


class _Cache(FunctionCache):
    """A cache that is damaged, or has no room, is done without."""

    _impl_class = _StampedCode

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        with suppress(OSError):
            self.flush()  # type: ignore[no-untyped-call]
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile on first use. The function may not allocate: counting references would take most of its time.

    It is inlined into its callers, because passing the tuples of arrays would take more than half the time.
    """
    dispatcher: Any = numba.njit(forceinline=True, **_OPTIONS)(function)
    template_for = dispatcher.get_call_template  # numba would compile the function again for each constant argument.
    dispatcher.get_call_template = lambda args, kws: template_for(tuple(map(numba.types.unliteral, args)), kws)
    with suppress(RuntimeError):  # There is no folder that can be written.
        dispatcher._cache = _Cache(function)  # type: ignore[no-untyped-call]  # noqa: SLF001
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
def random_index(state: Random, count: int) -> int:
    return int(uniform(state) * count)
