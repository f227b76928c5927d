"""An end of a fluid stream as it is given: a temperature, a state such as "saturated vapour", or both."""

import re
from typing import NamedTuple

from henwright_core.basics import checks
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

_SATURATED = r"sat(?:urated|'?d)?\.? ?"
_VAPOUR = re.compile(rf"{_SATURATED}(?:vap(?:ou?r|\.)?|steam|gas)|dew(?: ?point)?")
_LIQUID = re.compile(rf"{_SATURATED}(?:liq(?:uid|\.)?|water|condensate)|bubble(?: ?point)?")
_FRACTION = re.compile(
    r"(?:vapou?r fraction|quality|dryness(?: fraction)?|x) ?=? ?(\d*[.,]?\d+) ?(%?)|(\d*[.,]?\d+) ?(%) ?vapou?r"
)


class End(NamedTuple):
    """With neither figure, it is saturated, and on the side that takes in the whole phase change."""

    temperature: float | None = None
    vapour_fraction: float | None = None


def state_in(words: str) -> End | None:
    """The state that some words give, if they give one.

    >>> [state_in(words).vapour_fraction for words in ("Sat. vapor", "bubble point", "90% vapour", "saturated")]
    [1.0, 0.0, 0.9, None]
    """
    words = " ".join(words.lower().split())
    if found := _FRACTION.fullmatch(words):
        figure = float((found[1] or found[3]).replace(",", "."))
        return End(None, figure / 100 if found[2] or found[4] else figure)
    if _VAPOUR.fullmatch(words):
        return End(None, 1.0)
    if _LIQUID.fullmatch(words):
        return End(None, 0.0)
    return End() if re.fullmatch(_SATURATED, words) else None


def checked_end(given: object, key: str) -> End:
    """`key` is supply or target."""
    end = state_in(given) if isinstance(given, str) else given
    if end is None and isinstance(given, str):
        raise ProblemError(
            Message(
                "fluid.unknown_state",
                "{key} must be a temperature, or a state such as 'saturated vapour', 'saturated liquid' or "
                "'vapour fraction 0.9', not {given}",
                key=key,
                given=checks.shown(given),
            )
        )
    if not isinstance(end, End):
        return End(checks.temperature(given, key))
    if end.vapour_fraction is not None and not 0 <= end.vapour_fraction <= 1:
        raise ProblemError(
            Message(
                "fluid.wrong_vapour_fraction",
                "{key} must have a vapour fraction from 0 to 1, not {given}",
                key=key,
                given=end.vapour_fraction,
            )
        )
    return end if end.temperature is None else end._replace(temperature=checks.temperature(end.temperature, key))
