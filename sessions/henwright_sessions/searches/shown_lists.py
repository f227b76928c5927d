"""The numbered lists of moves that a user has been shown, so that `take 2` makes the move that they read.

A list cannot be worked out again: it depends on the time allowed and on what earlier advice had found. So it is not
left to a cache, but kept in a small hidden file beside the session.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from henwright_sessions.log.history import Node
from henwright_sessions.log.journal import Journal

KEPT = 5
"""Lists; the oldest go."""


class Move(NamedTuple):
    action: str
    arguments: Mapping[str, Any]


def is_same(move: Move, action: str, arguments: Mapping[str, Any]) -> bool:
    """As JSON, in which a tuple and a list are alike."""
    return json.dumps(move, sort_keys=True) == json.dumps(Move(action, arguments), sort_keys=True)


def keep(journal: Journal, node: Node, moves: Sequence[Move]) -> None:
    key = journal.records[node.step].hash
    journal.shown.pop(key, None)
    journal.shown[key] = moves
    if journal.path is not None:
        stored = {other: listed for other, listed in _stored(journal.path).items() if other != key} | {key: moves}
        with suppress(OSError):
            _file_of(journal.path).write_text(json.dumps(dict(list(stored.items())[-KEPT:])), "utf-8")


def lists(journal: Journal) -> dict[int, Sequence[Move]]:
    """By the step of the design that each was for. The latest is last."""
    known = (_stored(journal.path) if journal.path else {}) | journal.shown
    steps = {record.hash: record.step for record in journal.records if record.hash in known}
    return {steps[key]: moves for key, moves in known.items() if key in steps}


def _file_of(session: Path) -> Path:
    return session.with_name(f".{session.name}.suggested")


def _stored(session: Path) -> dict[str, Sequence[Move]]:
    try:
        stored = json.loads(_file_of(session).read_bytes())
        return {key: [Move(str(action), dict(given)) for action, given in moves] for key, moves in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
