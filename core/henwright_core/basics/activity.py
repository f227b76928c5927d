"""What long work is doing now, for whoever shows progress. Saying it costs next to nothing, and changes no result."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

from henwright_core.basics.messages import Message

T = TypeVar("T")

listener: ContextVar[Callable[[str], object]] = ContextVar("listener", default=bool)


def doing(text: str) -> None:
    listener.get()(text)


def each(items: Sequence[T], text: str) -> Iterator[T]:
    """The items, with their count said on the way."""
    for count, item in enumerate(items, start=1):
        doing(Message("progress.count", "{what} {count} of {total}", what=text, count=count, total=len(items)))
        yield item
