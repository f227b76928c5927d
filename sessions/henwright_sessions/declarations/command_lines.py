"""An action with its arguments, as a line to type."""

import math
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from henwright_core.basics.measures import Measures
from henwright_sessions.declarations.action import ACTIONS

_SAME_FIGURE, _SAME_TEMPERATURE = 4e-13, 1e-14
"""A converted figure has the fewest digits that keep it within this share, inside every tolerance of a step."""


def command_for(action: str, arguments: Mapping[str, Any], path: Path | None, measures: Measures | None = None) -> str:
    """With `measures`, each figure is in those units and carries its unit. Either way, it takes the same step."""
    measures = measures or Measures()
    words = ["henwright", *_words(action, arguments, [str(path or "SESSION")], measures)]
    for step in arguments.get("then", ()):
        words += ["--and", *_words(step[0], step[1], [], measures)]
    return " ".join(map(quoted, words))


def quoted(word: str) -> str:
    """For this machine's shell. On Windows that is double quotes, which cmd.exe and PowerShell both take."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w./\\:+-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + 2 * found[2], word) + '"'


def can_be_typed(command: str, encoding: str | None) -> bool:
    """Whether it would be printed as it is, and be read back by the shell as it is meant."""
    if not command.isprintable() or (sys.platform == "win32" and re.search(r'[%!$`]|""', command)):
        return False
    return command.encode(encoding or "utf-8", "replace").decode(encoding or "utf-8") == command


def _words(action: str, arguments: Mapping[str, Any], first: Sequence[str], measures: Measures) -> list[str]:
    declared = ACTIONS[action].parameters
    positional = [name for name in declared if declared[name].parameter.is_positional and name in arguments]
    places, options = [*first, *(arguments[key] for key in positional)], []
    for key in (key for key in arguments if key not in (*positional, "then")):
        parameter = declared[key].parameter
        flag, value = parameter.flag_for(key), _typed(arguments[key], parameter.unit, measures)
        if arguments[key] is True:
            options.append(flag)
        else:  # A value that begins with a dash would be read as another option.
            options += [f"{flag}={value}"] if re.fullmatch(r"(?s)-(?![\d.]*$).*", value) else [flag, value]
    if any(word.startswith("-") for word in places):
        return [action, *options, "--", *places]
    return [action, *places, *options]


def _typed(value: object, unit: str, measures: Measures) -> str:
    if isinstance(value, list | tuple):
        return ",".join(_typed(item, unit, measures) for item in value)
    if isinstance(value, int | float) and (suffix := measures.suffix(unit)):
        # A temperature that is only to be shown is rounded, by enough to leave a sliver of a stream unmatched.
        if unit == "°C":
            short = _shortest(measures.outward(value, "temperature"), _SAME_TEMPERATURE)
        else:
            short = _shortest(measures.shown(value, unit), _SAME_FIGURE)
        return str(short).removesuffix(".0") + suffix
    return value if isinstance(value, str) else str(value).removesuffix(".0")


def _shortest(value: float, tolerance: float) -> float:
    """
    >>> _shortest(1.93500000000017, _SAME_FIGURE), _shortest(1 / 3, _SAME_FIGURE)
    (1.935, 0.3333333333333)
    """
    rounded = (float(f"{value:.{digits}g}") + 0.0 for digits in range(1, 18))
    return next(short for short in rounded if math.isclose(short, value, rel_tol=tolerance))
