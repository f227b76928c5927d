"""The numbered lists of moves that a user has been shown, so that `take 2` makes the move that they read.

A list cannot be worked out again: it depends on the time allowed and on what earlier advice had found. So it is not
left to a cache, but kept in a small hidden file beside the session.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from inspect import signature
from pathlib import Path
from typing import Any

from henwright_core.contracts.complete_design import CompleteDesign
from henwright_sessions.declarations.action import ACTIONS
from henwright_sessions.log.advice_memory import ListedMove
from henwright_sessions.log.history import Node
from henwright_sessions.log.log import Log

MOST_LISTS = 5
DAMAGE = ValueError, TypeError, AttributeError, LookupError, OverflowError, RecursionError
"""What reading a file may raise if it is damaged, or is from another release. Such a file is ignored."""


def keep(log: Log, node: Node, moves: Sequence[ListedMove]) -> None:
    key, path = log.journal.records[node.step].hash, log.journal.path
    log.advice_memory.shown_lists.pop(key, None)
    log.advice_memory.shown_lists[key] = moves
    if path is not None:
        stored = [*(entry for entry in _stored(path).items() if entry[0] != key), (key, moves)][-MOST_LISTS:]
        data = {step_hash: [(move.action, move.arguments) for move in shown] for step_hash, shown in stored}
        with suppress(OSError):
            _file_of(path).write_text(json.dumps(data), "utf-8")


def lists(log: Log) -> dict[int, Sequence[ListedMove]]:
    """By the step of the design that each was for. The latest is last."""
    known = (_stored(log.journal.path) if log.journal.path else {}) | log.advice_memory.shown_lists
    steps = {record.hash: record.step for record in log.journal.records if record.hash in known}
    return {steps[key]: moves for key, moves in known.items() if key in steps}


def read_move(action: object, given: Any, finish: CompleteDesign | None = None) -> ListedMove:
    """A move from a file, which raises `TypeError` unless its arguments are ones that its action has."""
    move = ListedMove(str(action), dict(given), finish)
    if move.action in ACTIONS:
        signature(ACTIONS[move.action].run).bind(None, **move.arguments)
    return move


def _file_of(session: Path) -> Path:
    return session.with_name(f".{session.name}.suggested")


def _stored(session: Path) -> dict[str, Sequence[ListedMove]]:
    try:
        stored = json.loads(_file_of(session).read_bytes()).items()
        return {key: [read_move(action, given) for action, given in moves] for key, moves in stored}
    except (OSError, *DAMAGE):
        return {}
