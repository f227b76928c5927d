"""An action with its arguments, as a line to type."""

import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from henwright_sessions.declarations.action import ACTIONS


def command_for(action: str, arguments: Mapping[str, Any], path: Path | None) -> str:
    words = ["henwright", *_words(action, arguments, [str(path or "SESSION")])]
    for step in arguments.get("then", ()):
        words += ["--and", *_words(step[0], step[1], [])]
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


def _words(action: str, arguments: Mapping[str, Any], first: Sequence[str]) -> list[str]:
    declared = ACTIONS[action].parameters
    positional = [name for name in declared if declared[name].parameter.is_positional and name in arguments]
    places, options = [*first, *(arguments[key] for key in positional)], []
    for key in (key for key in arguments if key not in (*positional, "then")):
        flag, value = declared[key].parameter.flag_for(key), _typed(arguments[key])
        if arguments[key] is True:
            options.append(flag)
        else:  # A value that begins with a dash would be read as another option.
            options += [f"{flag}={value}"] if re.match(r"-\D", value) else [flag, value]
    if any(word.startswith("-") for word in places):
        return [action, *options, "--", *places]
    return [action, *places, *options]


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value))
    return value if isinstance(value, str) else str(value).removesuffix(".0")
