"""What the checks of every kind of plugin share."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from henwright_core.basics.errors import HenwrightError

T = TypeVar("T")


class Breach(Exception):
    """It ends the checks of one plugin."""


class _TimeIsUp(BaseException):
    """It ends a search that is still reporting its progress."""


def within(seconds: float, case: str, work: Callable[[Callable[[object], None]], T]) -> T | HenwrightError:
    """What the work gives, or its refusal. It is passed a function to report its progress to.

    It runs on a thread that can be left behind, should it never end.
    """
    outcome: list[T | HenwrightError] = []
    is_late = threading.Event()

    def report(_: object) -> None:
        if is_late.is_set():
            raise _TimeIsUp

    def run() -> None:
        try:
            outcome.append(work(report))
        except HenwrightError as error:
            outcome.append(error)
        except _TimeIsUp:
            pass

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join(seconds)
    is_late.set()
    if not outcome:
        raise Breach(f"{case}, it had not ended after {seconds:g} seconds")
    return outcome[0]


def require_none(plugin: object, breaches: Sequence[str]) -> None:
    if breaches:
        raise AssertionError("\n  ".join([f"{getattr(plugin, 'name', plugin)} breaks the contract:", *breaches]))
