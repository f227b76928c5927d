"""TOML and JSON text as plain data."""

import json
import re
import tomllib
from collections import Counter
from typing import Any

from henwright_core.basics.errors import ProblemError

DEEPEST = 100
SESSION = re.compile(r'\{"format": ?\d+, ?"step"')


def parse_text(text: str, suffix: str) -> Any:
    if SESSION.match(text):
        raise ProblemError("this is a session file, where a problem or network is expected")
    is_json = suffix.lower() == ".json" or text.lstrip().startswith("{")
    too_deep = ProblemError(f"lists and tables are nested more than {DEEPEST} deep")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except json.JSONDecodeError as error:
        raise ProblemError(f"not valid JSON: {error.msg} (at line {error.lineno}, column {error.colno})") from None
    except ValueError as error:
        raise ProblemError(f"not valid {'JSON' if is_json else 'TOML'}: {error}") from None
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ProblemError(f"the key {key!r} is given twice" + (f" for {table['name']}" if "name" in table else ""))
    return table
