"""How the figures and remedies of a message are written. This is the plain style, which Python and JSON get."""

from collections.abc import Collection, Sequence

from henwright_core.basics.text import as_typed, at_least, at_most, distinct, number, percent

MONEY, YEARLY = "¤", "/year"
"""The units of an amount of the problem's currency, and of such an amount each year."""

MANNERS = (
    "typed",  # The user gave it, so it keeps all the digits that they could have typed.
    "down",  # An upper limit, rounded down so that it can be typed back in.
    "up",  # A lower limit, rounded up.
    "apart",  # It has enough digits to tell it from the template's other figures that are marked so.
    "signed",  # It has a plus sign if it is positive.
    "bare",  # Its unit is not shown, because the next figure's is.
    "argument",  # On the command line it is one word, such as 8.6MW.
)
CONTROL_KINDS = (
    "option",  # A flag on the command line, and a control on the page.
    "flag",  # A flag that only makes sense on the command line.
    "command",  # A command, and a button on the page.
    "key",  # A key of the problem file, and a field on the page.
)


class UnitSystem:
    """henwright's own units. Each method is given one of them by its label, such as "kW", and `Measures` converts."""

    __slots__ = ()

    def shown(self, value: float, unit: str) -> float:
        return value

    def label(self, unit: str) -> str:
        return unit

    def suffix(self, unit: str) -> str:
        """What follows a number on the command line. A bare number is in henwright's units."""
        return ""


class Style:
    """Six significant digits, in the units of `measures`, with the command line's flags."""

    def __init__(self, measures: UnitSystem) -> None:
        self.measures = measures

    def in_units(self, measures: UnitSystem) -> "Style":
        return Style(measures)

    def figure(self, value: float, unit: str, manner: Collection[str], compared: Sequence[float]) -> str:
        """`value` and the figures that it is `compared` with are in henwright's `unit`."""
        shown = self.measures.shown(value, unit)
        rivals = compared and [self.measures.shown(other, unit) for other in compared if other != value]
        if unit == "%":
            return percent(shown)
        if "down" in manner or "up" in manner:
            digits = at_most(shown) if "down" in manner else at_least(shown)
        elif rivals:
            digits = distinct(shown, min(rivals, key=lambda rival: abs(rival - shown)))[0]
        else:
            digits = ("typed" in manner and as_typed(shown)) or number(shown)
        digits = f"+{digits}" if "signed" in manner and shown > 0 else digits
        if "argument" in manner:
            return digits.replace(",", "") + self.measures.suffix(unit)
        if "bare" in manner or unit in ("", MONEY):
            return digits
        label = "a year" if unit == YEARLY else self.measures.label(unit)
        return f"{digits} per {label[1:]}" if label.startswith("/") else f"{digits} {label}"

    def offers(self, kind: str, name: str) -> bool:
        """Whether this interface has that control. `kind` is one of `CONTROL_KINDS`."""
        return True

    def control(self, kind: str, name: str) -> str:
        if kind == "key":
            return name
        return f"`henwright {name}`" if kind == "command" else f"--{name.replace('_', '-')}"


STANDARD = Style(UnitSystem())
