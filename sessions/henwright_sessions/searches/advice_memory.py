"""What advice has found, kept for the next step and for `take --all`.

It is no part of the session, and losing it loses only time. A file's is kept in the user's cache folder too, under the
hash of the step, so that it passes from one command to the next.
"""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.basics.errors import HenwrightError
from henwright_core.problem.problem import Problem
from henwright_plugins.advice.adviser import Known
from henwright_plugins.advice.plans import Plan
from henwright_sessions.log.history import Node
from henwright_sessions.log.journal import Journal
from henwright_sessions.searches.candidates import Advice

KEPT = 200
"""Files; the oldest go."""
IN_MEMORY = 20


class Listed(NamedTuple):
    """A suggestion as it was last ranked."""

    action: str
    arguments: Mapping[str, Any]
    plan: Plan | None


class Seen(NamedTuple):
    known: Known
    moves: Sequence[Listed]


def keep(journal: Journal, node: Node, advice: Advice, known: Known, *, on_disk: bool = True) -> None:
    seen = Seen(known, [Listed(c.action, c.arguments, c.finish._plan if c.finish else None) for c in advice.candidates])
    key = journal.records[node.step].hash
    journal.advice.pop(key, None)
    journal.advice[key] = seen
    for old in list(journal.advice)[:-IN_MEMORY]:
        journal.advice.pop(old, None)
    if on_disk and journal.path is not None:
        plans = list(known.plans)
        data = {
            "plans": [listing_of(plan.whole) for plan in plans],
            "most_units": known.most_units,
            "moves": [[*move[:2], move.plan and plans.index(move.plan)] for move in seen.moves],
        }
        any(_stored(folder, key, json.dumps(data)) for folder in _folders())


def recall(journal: Journal, node: Node) -> Seen | None:
    """What was last found for this very design."""
    return _first(journal, [node])


def carried(journal: Journal, node: Node) -> Known:
    """What was known at the latest earlier step for which advice was asked."""

    def earlier(own: Node | None) -> Iterator[Node]:
        while own is not None and own.network.problem is node.network.problem:
            yield own
            own = own.parent

    seen = _first(journal, list(earlier(node.parent)))
    return seen.known if seen else Known()


def _first(journal: Journal, nodes: Sequence[Node]) -> Seen | None:
    files: dict[str, Path] = {}
    for folder in _folders() if journal.path is not None else ():
        with suppress(OSError):
            files = {file.stem: file for file in folder.glob("*.json")} | files
    for node in nodes:
        key = journal.records[node.step].hash
        if seen := journal.advice.get(key) or (key in files and _loaded(files[key], node.network.problem)):
            return seen
    return None


def _folders() -> Iterator[Path]:
    yield Path(os.environ.get("HENWRIGHT_CACHE") or platformdirs.user_cache_dir("henwright", False), "advice")
    with suppress(OSError):  # For a home folder that cannot be written.
        user = os.getuid() if hasattr(os, "getuid") else 0
        shared = Path(tempfile.gettempdir(), f"henwright-advice-{user}")
        if not os.path.lexists(shared) or shared.lstat().st_uid == user:
            yield shared


def _stored(folder: Path, key: str, text: str) -> bool:
    draft = folder / f"{key}.{os.urandom(4).hex()}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_text(text, "utf-8")
        draft.replace(folder / f"{key}.json")
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    with suppress(OSError):
        for old in sorted(folder.glob("*.json"), key=lambda file: file.stat().st_mtime)[:-KEPT]:
            old.unlink()
    return True


def _loaded(file: Path, problem: Problem) -> Seen | None:
    try:
        data = json.loads(file.read_bytes())
        plans = [Plan(network_from(problem, listing_from(own))) for own in data["plans"]]
        moves = [Listed(str(act), dict(given), None if n is None else plans[n]) for act, given, n in data["moves"]]
        return Seen(Known(plans, int(data["most_units"])), moves)
    except (OSError, ValueError, TypeError, LookupError, HenwrightError):
        return None
