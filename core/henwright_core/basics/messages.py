"""The one type for everything that henwright tells a person, and how its template is filled in.

docs/plugins.md lists the placeholders.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from numbers import Real
from string import Formatter
from typing import Any, NamedTuple, Self

from henwright_core.basics.style import CONTROL_KINDS, MANNERS, STANDARD, Style
from henwright_core.basics.text import listed

SEPARATORS = {"spaces": " ", "commas": ", ", "semicolons": "; ", "lines": "\n  "}
KEYWORDS = frozenset({*MANNERS, *CONTROL_KINDS, *SEPARATORS, "and", "or", "capital", "lower"})


class Message(str):
    """Something to tell the user, kept as data so that it can be shown in their units and their interface.

    As a string it is the text in °C, kW and m², with the command line's flags. Each placeholder of the `template` takes
    the value of that name, and a figure's placeholder gives the unit that it is in. Any other text is left unaltered.
    The `remedy` is one sentence or several, with the same placeholders. `code` says what kind of message it is.

    >>> Message("pump.too_small", "{name} gives only {duty:kW}", name="Pump, 500 kW", duty=420.0)
    'Pump, 500 kW gives only 420 kW'
    >>> Message("pump.no_price", "Power has no price.", remedy="Give one with {set:option}.")
    'Power has no price. Give one with --set.'
    """

    __slots__ = ("code", "remedy", "template", "values")
    code: str
    template: str
    remedy: tuple[str, ...]
    values: Mapping[str, Any]

    def __new__(cls, code: str, template: str, /, *, remedy: str | Sequence[str] = (), **values: object) -> Self:
        remedies = (remedy,) if isinstance(remedy, str) else tuple(remedy)
        kept = values if _SIMPLE.issuperset(map(type, values.values())) else {n: _kept(v) for n, v in values.items()}
        message: Self = restored(cls, _written(template, remedies, kept, STANDARD), code, template, remedies, kept)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (type(self), plain(self), self.code, self.template, self.remedy, self.values)

    def within(self, template: str, /, *, remedy: str | Sequence[str] = (), **values: object) -> "Message":
        """A longer message with the same code, which has this one at its placeholder `{message}`.

        >>> Message("file.empty", "it is empty").within("{file}: {message}", file="a.csv")
        'a.csv: it is empty'
        """
        return Message(self.code, template, remedy=remedy, message=self, **values)


_SIMPLE = frozenset({str, float, int, Message})
"""The types that a message keeps as they are. Most of its values have one."""


def restored(
    kind: type[Any], text: str, code: str, template: str, remedy: tuple[str, ...], values: Mapping[str, Any]
) -> Any:
    """A message from its parts, with the `text` that it is to have as a string."""
    message: Any = str.__new__(kind, text)
    message.code, message.template, message.remedy, message.values = code, template, remedy, values
    return message


def rendered(text: str, style: Style) -> str:
    """A message as that style shows it. Any other text is returned as it is."""
    return _written(text.template, text.remedy, text.values, style) if isinstance(text, Message) else text


def plain(text: str) -> str:
    """An ordinary string, in °C, kW and m², for where the data of a message cannot go: JSON, or a log's note."""
    return str.__str__(text)


def code_of(text: str) -> str | None:
    return text.code if isinstance(text, Message) else None


def parts_of(value: object) -> Iterator[Message]:
    """A message and all that are nested in it, outermost first."""
    if isinstance(value, Message):
        yield value
        value = tuple(value.values.values())
    for part in value if isinstance(value, tuple) else ():
        yield from parts_of(part)


class Placeholder(NamedTuple):
    """`{duty:kW down}` has the name "duty", the unit "kW" and the keyword "down". `{count:is|are}` has two `forms`."""

    name: str
    unit: str
    keywords: frozenset[str]
    forms: tuple[str, ...] = ()
    control_kind: str | None = None

    def is_compared_in(self, unit: str) -> bool:
        return "apart" in self.keywords and self.unit == unit


@lru_cache(maxsize=2048)
def pieces_of_template(template: str) -> tuple[str | Placeholder, ...]:
    pieces: list[str | Placeholder] = []
    for literal, name, specification, _ in Formatter().parse(template):
        if literal:
            pieces.append(literal)
        if name is not None and specification and "|" in specification:
            pieces.append(Placeholder(name, "", frozenset(), tuple(specification.split("|"))))
        elif name is not None:
            words = (specification or "").split()
            unit = " ".join(word for word in words if word not in KEYWORDS)
            control_kind = next((word for word in words if word in CONTROL_KINDS), None)
            pieces.append(Placeholder(name, unit, KEYWORDS.intersection(words), (), control_kind))
    return tuple(pieces)


def placeholders_of(template: str) -> list[Placeholder]:
    return [piece for piece in pieces_of_template(template) if isinstance(piece, Placeholder)]


def _kept(value: object) -> object:
    """A value in a form that cannot change, and that can be sent to another process."""
    if value is None or isinstance(value, str | float | int) or hasattr(value, "__attrs_attrs__"):
        return value
    if isinstance(value, Iterable):
        return tuple(map(_kept, value))
    return float(value) if isinstance(value, Real) else str(value)


def _written(template: str, remedy: Sequence[str], values: Mapping[str, Any], style: Style) -> str:
    """A sentence of the remedy is left out if it names something that this interface does not have."""
    if (measures := values.get("written_in")) is not None:
        style = style.in_units(measures)
    text = _filled(template, values, style)
    for sentence in remedy:
        named = ((place.control_kind, values.get(place.name, place.name)) for place in placeholders_of(sentence))
        if all(style.offers(kind, name) for kind, name in named if kind):
            text += (" " if text.endswith((".", "?")) else ". ") + _filled(sentence, values, style)
    return text


def _filled(template: str, values: Mapping[str, Any], style: Style) -> str:
    pieces = pieces_of_template(template)
    return "".join([piece if isinstance(piece, str) else _shown(piece, template, values, style) for piece in pieces])


def _shown(place: Placeholder, template: str, values: Mapping[str, Any], style: Style) -> str:
    if place.control_kind:
        return style.control(place.control_kind, values.get(place.name, place.name))
    value = values[place.name]
    if type(value) is str and not place.forms:
        return value
    if place.forms:
        return place.forms[abs(len(value) if isinstance(value, tuple) else value) != 1]
    compared: list[float] = []
    if "apart" in place.keywords:
        rivals = [values[other.name] for other in placeholders_of(template) if other.is_compared_in(place.unit)]
        compared = [figure for rival in rivals for figure in (rival if isinstance(rival, tuple) else (rival,))]
    if not isinstance(value, tuple):
        return _item(value, place, compared, style)
    items = [_item(item, place, compared, style) for item in value]
    if separator := next((SEPARATORS[word] for word in place.keywords if word in SEPARATORS), None):
        return separator.join(filter(None, items))
    return listed(items, last="or" if "or" in place.keywords else "and")


def _item(value: Any, place: Placeholder, compared: Sequence[float], style: Style) -> str:
    if isinstance(value, Message):
        text = plain(value) if style is STANDARD else rendered(value, style)
        if place.keywords and not place.keywords.isdisjoint(("capital", "lower")) and _starts_with_a_word(value):
            return (text[:1].upper() if "capital" in place.keywords else text[:1].lower()) + text[1:]
        return text
    if isinstance(value, float) or (place.unit and isinstance(value, int)):  # An int with no unit is a count.
        return style.figure(value, place.unit, place.keywords, compared)
    return str(value)


def _starts_with_a_word(message: object) -> bool:
    """Only the template's own first word may change its case: never a name, nor a symbol such as CP or ΔTmin."""
    if not isinstance(message, Message) or not (pieces := pieces_of_template(message.template)):
        return False
    if isinstance(first := pieces[0], str):
        word = first.split(" ")[0].rstrip(",:;")
        return word.isascii() and word.replace("-", "").isalpha() and (word[1:].islower() or word in ("a", "A"))
    value = message.values.get(first.name)
    return _starts_with_a_word(value[0] if isinstance(value, tuple) and value else value)
