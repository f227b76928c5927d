"""A move as a line to type."""

import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

_POSITIONAL = {
    "match": ("hot", "cold"),
    "split": ("stream",),
    "mix": ("stream",),
    "insert": ("hot", "cold"),
    "move": ("unit",),
    "take": ("number",),
}


def command_for(action: str, arguments: Mapping[str, Any], path: Path | None) -> str:
    words = ["henwright", *_words(action, arguments, [str(path or "SESSION")])]
    for step in arguments.get("then", ()):
        words += ["--and", *_words(step[0], step[1], [])]
    return shlex.join(words)


def _words(action: str, arguments: Mapping[str, Any], first: Sequence[str]) -> list[str]:
    positional = _POSITIONAL.get(action, ())
    places, options = [*first, *(arguments[key] for key in positional)], []
    for key in (key for key in arguments if key not in (*positional, "then")):
        flag, value = f"--{key.replace('_', '-')}", _typed(arguments[key])
        options += (
            [flag] if arguments[key] is True else [f"{flag}={value}"] if re.match(r"-\D", value) else [flag, value]
        )
    return [action, *options, "--", *places] if any(w.startswith("-") for w in places) else [action, *places, *options]


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value))
    return value if isinstance(value, str) else str(value).removesuffix(".0")
