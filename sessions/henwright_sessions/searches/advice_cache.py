"""What advice has found, kept for the next step and for `take --all`.

It is no part of the session, and losing it loses only time. A file's is kept in the user's cache folder too, under the
hash of the step, so that it passes from one command to the next. It has no wording: reasons are made afresh for each
list, in the words and units of whoever asks.
"""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import platformdirs

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.basics.errors import HenwrightError
from henwright_core.contracts.adviser import Carryover
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_sessions.log.advice_memory import KeptRanking
from henwright_sessions.log.history import Node
from henwright_sessions.log.log import Log
from henwright_sessions.searches.shown_lists import DAMAGE, read_move

MOST_FILES = 200
MOST_IN_MEMORY = 20


def remember(log: Log, node: Node, ranking: KeptRanking) -> None:
    """In memory only."""
    rankings, key = log.advice_memory.rankings, log.journal.records[node.step].hash
    rankings.pop(key, None)
    rankings[key] = ranking
    for old in list(rankings)[:-MOST_IN_MEMORY]:
        rankings.pop(old, None)


def keep(log: Log, node: Node, ranking: KeptRanking) -> None:
    """In memory; and for a session in a file, in the first cache folder that can be written."""
    remember(log, node, ranking)
    if log.journal.path is not None:
        finishes = list(ranking.carryover.finishes)
        data = {
            "plans": [listing_of(finish.network) for finish in finishes],
            "most_units": ranking.carryover.most_exchangers,
            "moves": [[action, given, finish and finishes.index(finish)] for action, given, finish in ranking.moves],
        }
        any(_stored(folder, log.journal.records[node.step].hash, json.dumps(data)) for folder in _folders())


def carryover(log: Log, node: Node) -> Carryover:
    """From the latest earlier step, of the same problem, for which advice was asked."""
    earlier = [node]
    while (parent := earlier[-1].parent) and parent.network.problem is node.network.problem:
        earlier.append(parent)
    ranking = recall(log, earlier[1:])
    return ranking.carryover if ranking else Carryover()


def recall(log: Log, nodes: Sequence[Node]) -> KeptRanking | None:
    """What was last found for the first of these designs that has anything kept."""
    files: dict[str, Path] = {}
    for folder in _folders() if log.journal.path is not None else ():
        with suppress(OSError):
            files = {file.stem: file for file in folder.glob("*.json")} | files
    for node in nodes:
        key = log.journal.records[node.step].hash
        if ranking := log.advice_memory.rankings.get(key) or (key in files and _loaded(files[key], node)):
            return ranking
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
        for old in sorted(folder.glob("*.json"), key=lambda file: file.stat().st_mtime)[:-MOST_FILES]:
            old.unlink()
    return True


def _loaded(file: Path, node: Node) -> KeptRanking | None:
    try:
        data = json.loads(file.read_bytes())
        finishes = [CompleteDesign(network_from(node.network.problem, listing_from(plan))) for plan in data["plans"]]
        moves = [
            read_move(action, given, None if index is None else finishes[index])
            for action, given, index in data["moves"]
        ]
        return KeptRanking(Carryover(finishes, int(data["most_units"])), moves)
    except (OSError, HenwrightError, *DAMAGE):
        return None
