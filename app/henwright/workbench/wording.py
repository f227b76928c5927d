"""Messages as the page shows them: in the user's units, and naming the page's own controls."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from henwright.views.display import Display
from henwright.views.plain import printable
from henwright.workbench.controls import CONTROLS
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import Message, restored
from henwright_core.basics.phrases import sentence, with_values
from henwright_core.network.serialisation import with_codes
from henwright_core.problem.problem import Problem

_QUOTED = {name: f'"{label}"' for name, label in CONTROLS.items()}


def problem_display(problem: Problem) -> Display:
    return Display.of(problem, controls=_QUOTED)


def units_display(measures: Measures, currency: str = "") -> Display:
    """For a table that is not a problem yet."""
    return Display(measures, printable(currency), controls=_QUOTED)


_WITHOUT_A_PROBLEM = units_display(Measures())


class Said(Message):
    """A message that has been rendered. It keeps its code, and no later display changes its text."""


def said(message: str, display: Display) -> str:
    if isinstance(message, Said):
        return message
    text = printable(display.sentence(message))
    if not isinstance(message, Message) or not text:
        return text
    final: Said = restored(Said, text, message.code, "{text}", (), {"text": text})
    return final


def said_in_full(message: str, display: Display) -> str:
    """As a whole sentence, for an error or a note that stands alone."""
    return message if not message or isinstance(message, Said) else said(sentence(message), display)


def renamed(message: Message, old: str, new: str) -> Message:
    """With another name for the file that it is about, wherever one of its values has the old one."""

    def replaced(value: object) -> object:
        if isinstance(value, Message):
            return renamed(value, old, new)
        if isinstance(value, tuple):
            return tuple(map(replaced, value))
        return value.replace(old, new) if isinstance(value, str) else value

    return with_values(message, **{key: replaced(value) for key, value in message.values.items()})


@contextmanager
def refusals_in(display: Display) -> Iterator[None]:
    """An error that passes through is rendered by this display, unless one further in has done that."""
    try:
        yield
    except HenwrightError as error:
        error.args = (said_in_full(error.message, display),)
        raise


def refusal(message: Message) -> dict[str, Any]:
    """The body of an error response."""
    return {"error": said_in_full(message, _WITHOUT_A_PROBLEM), "code": message.code}


def with_all_codes(data: Any) -> Any:
    """A route's answer, in which each record that holds messages has their `codes` too."""
    if isinstance(data, dict):
        return with_codes({key: with_all_codes(item) for key, item in data.items()})
    if isinstance(data, list):
        return list(map(with_all_codes, data))
    return said(data, _WITHOUT_A_PROBLEM) if isinstance(data, Message) else data
