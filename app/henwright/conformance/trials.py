"""What the checks of every kind of plugin share."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message, parts_of, plain

T = TypeVar("T")


class Breach(HenwrightError):
    """It ends the checks of one plugin."""


class _TimeIsUp(BaseException):
    """It ends a search that is still reporting its progress."""


def in_case(case: str, cause: str) -> Message:
    return Message("check.failed", "{case}, {cause}", case=case, cause=cause)


def reports(code: str, text: str) -> bool:
    """Whether this message, or any within it, has that code."""
    return any(part.code == code for part in parts_of(text))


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
        raise Breach(
            in_case(case, Message("check.too_slow", "it had not ended after {seconds} seconds", seconds=seconds))
        )
    return outcome[0]


def require_none(plugin: object, breaches: Sequence[str]) -> None:
    if breaches:
        raise AssertionError(
            "\n  ".join([f"{getattr(plugin, 'name', plugin)} breaks the contract:", *map(plain, breaches)])
        )
