"""The adapter for text that was not written as a `Message`: a plugin's, or what an earlier release put in a session.

The manual promises that a figure in such text is converted if one of henwright's units stands straight after it.
"""

import re
from collections.abc import Iterable
from typing import Any

from henwright_core.basics.messages import Message, restored
from henwright_core.basics.style import MONEY, YEARLY

_NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]\d+)?"
_QUANTITY = (
    rf"(?:(?<=from )(?P<first>{_NUMBER}) to (?={_NUMBER}\s+(?:°C|K|kW)\b))?"
    rf"(?<![\w.,/-])(?P<number>{_NUMBER})\s+(?P<unit>°C|kW/m²K|kW/K|kW|K|m²|a year|/year)(?![\w/²·-])"
    rf"|{MONEY}(?P<amount>{_NUMBER})"
)


def adapted(text: object, names: Iterable[str | None] = ()) -> Message:
    """The same string, as a message whose figures are data. A figure within one of the user's `names` is left alone.

    >>> message = adapted("A 5 kW takes 20 kW", ["A 5 kW"])
    >>> message, message.template, message.values
    ('A 5 kW takes 20 kW', 'A 5 kW takes {figure0:kW apart}', {'figure0': 20.0})
    """
    if isinstance(text, Message):
        return text
    text = masked = str(text)
    for name in sorted({name for name in names if name and re.search(_QUANTITY, name)}, key=len, reverse=True):
        masked = re.sub(rf"(?<![\w.]){re.escape(name)}", "_" * len(name), masked)
    values: dict[str, Any] = {}

    def placeholder(digits: str, unit: str) -> str:
        values[name := f"figure{len(values)}"] = float(digits.replace(",", ""))
        return f"{{{name}:{unit}{' signed' if digits.startswith('+') else ''} apart}}"

    template, done = "", 0
    for found in re.finditer(_QUANTITY, masked):
        unit = MONEY if found["amount"] else YEARLY if found["unit"] == "a year" else found["unit"]
        template += _literal(text[done : found.start()])
        if found["first"]:
            template += placeholder(found["first"], f"{unit} bare") + " to "
        template += placeholder(found["amount"] or found["number"], unit)
        done = found.end()
    message: Message = restored(Message, text, "plain_sentence", template + _literal(text[done:]), (), values)
    return message


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
