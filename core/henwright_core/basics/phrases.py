"""Parts that many messages are made of."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Literal

from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.style import UnitSystem
from henwright_core.basics.text import listed

_MOST_CHOICES = 12
Joint = Literal["spaces", "commas", "semicolons", "lines", "and", "or"]


def figure(value: float, unit: str) -> Message:
    """One figure, for where its unit is not known until the code runs. Keywords may follow the `unit`.

    >>> figure(-5.0, "m² typed")
    '-5 m²'
    """
    return Message("figure", f"{{value:{unit}}}", value=value)


def option(name: str) -> Message:
    """An option, for a list of them.

    >>> joined(map(option, ["hot_in", "hot_out"]), "and")
    '--hot-in and --hot-out'
    """
    return Message("option", "{name:option}", name=name)


def joined(parts: Iterable[str], by: Joint = "spaces") -> Message:
    """Messages and other text as one message, which has the code of the first. Empty parts are left out."""
    kept = [part for part in parts if part]
    return Message(next(filter(None, map(code_of, kept)), "text"), f"{{parts:{by}}}", parts=kept)


def cut_short(items: Iterable[str], most: int) -> list[str]:
    """For a list in a message: the first `most` items, and then a count of the rest, unless only one is left."""
    shown = list(items)
    if len(shown) > most + 1:
        shown[most:] = [Message("list.more", "{count} more", count=len(shown) - most)]
    return shown


def as_message(text: str) -> Message:
    """Text from elsewhere, such as the operating system's, as a message that shows it unaltered."""
    return text if isinstance(text, Message) else Message("text", "{text}", text=text)


def sentence(text: str) -> Message:
    """With a capital letter, unless it starts with a name, and a full stop.

    >>> sentence(Message("file.empty", "the file is empty")), sentence(as_message("steam is hot."))
    ('The file is empty.', 'steam is hot.')
    """
    is_ended = not text or str.endswith(text, (".", "?"))
    return as_message(text).within("{message:capital}" if is_ended else "{message:capital}.")


def in_units(text: str, measures: UnitSystem) -> Message:
    """Always shown in these units: for a fault in a file, whose own units are the ones that lead to the cause."""
    return as_message(text).within("{message}", written_in=measures)


def unknown(what: str, name: object, known: Iterable[str]) -> Message:
    """The message for a name that is not known, with the nearest that is.

    >>> unknown("key", "dtmn", ["name", "dtmin"])
    "unknown key 'dtmn'; did you mean 'dtmin'?"
    """
    folded = {choice.casefold(): choice for choice in known}
    values = {"what": what, "name": str(name)}
    if nearest := get_close_matches(str(name).casefold(), folded, n=1):
        values["closest"] = folded[nearest[0]]
        return Message("unknown.misspelt", "unknown {what} '{name}'; did you mean '{closest}'?", **values)
    if not folded:
        return Message("unknown.none_exists", "unknown {what} '{name}'; there are none", **values)
    choices = listed(folded.values(), most=_MOST_CHOICES, last="or")
    return Message("unknown.name", "unknown {what} '{name}'; choose from {choices}", choices=choices, **values)


def with_values(message: Message, **values: object) -> Message:
    """The same message, with some of its values replaced."""
    return Message(message.code, message.template, remedy=message.remedy, **{**message.values, **values})
