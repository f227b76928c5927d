"""TOML and JSON text as plain data."""

import json
import re
import tomllib
from collections import Counter
from typing import Any

from henwright_core.basics.errors import ProblemError, message_of
from henwright_core.basics.messages import Message

DEEPEST = 100
SESSION = re.compile(r'\{"format": ?\d+, ?"step"')


def parse_text(text: str, suffix: str) -> Any:
    if SESSION.match(text):
        raise ProblemError(
            Message(
                "file.is_a_session", "this is a session file, but a problem file or an exchanger list is needed here"
            )
        )
    is_json = suffix.lower() == ".json" or text.lstrip().startswith("{")
    too_deep = ProblemError(
        Message("file.nested_too_deep", "lists and tables are nested more than {limit} deep", limit=DEEPEST)
    )
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except json.JSONDecodeError as error:
        raise _not_valid("JSON", f"{error.msg} (at line {error.lineno}, column {error.colno})") from None
    except ValueError as error:
        raise _not_valid("JSON" if is_json else "TOML", message_of(error)) from None
    except RecursionError:
        raise too_deep from None
    level = [document]
    for _ in range(DEEPEST):
        level = [
            item
            for held in level
            if isinstance(held, dict | list)
            for item in (held.values() if isinstance(held, dict) else held)
        ]
    if level:
        raise too_deep
    return document


def _not_valid(language: str, cause: str) -> ProblemError:
    return ProblemError(
        Message("file.syntax", "the file is not valid {language}: {cause}", language=language, cause=cause)
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        cause = Message("file.key_repeated", "the key '{key}' is given twice", key=key)
        raise ProblemError(cause.within("{message} for {name}", name=str(table["name"])) if "name" in table else cause)
    return table
