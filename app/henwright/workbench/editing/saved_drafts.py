"""Drafts on disk, so that a typed table outlasts its tab and the server.

Each version is a file named for its content, and takes the place of the version that it was edited from. So two
tabs that start from one draft never write over each other.
"""

import hashlib
import json
import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from henwright.workbench.folder import outside_the_folder
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_sessions.log import storage

Json = dict[str, Any]

FOLDER = ".henwright-drafts"
_KEY = re.compile("[0-9a-f]{20}")


class SavedDrafts:
    """A `page` is the problem page's whole state: its `draft`, any `source` to correct, and the session `file`."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._writing = threading.Lock()

    def save(self, page: Mapping[str, Any], replaces: str | None) -> str:
        """Gives the key of this version."""
        _summary(page)  # What could not be listed again is refused.
        content = json.dumps([page.get("file"), page["draft"], page.get("source")], sort_keys=True)
        key = hashlib.sha256(content.encode()).hexdigest()[:20]
        path, earlier = self._path(key), self._path(replaces or key)
        with self._writing:
            try:
                path.parent.mkdir(exist_ok=True)
            except OSError as error:
                raise HenwrightError(
                    Message(
                        "draft.not_saved",
                        "the draft cannot be saved in {folder}: {cause}",
                        folder=str(path.parent),
                        cause=error.strerror,
                    )
                ) from None
            if not path.exists():
                storage.create(path, json.dumps(page).encode())
            if earlier != path:
                earlier.unlink(missing_ok=True)
        return key

    def read(self, key: str) -> Json:
        try:
            page: Json = json.loads(self._path(key).read_bytes())
        except FileNotFoundError:
            raise HenwrightError(
                Message("draft.gone", "that draft has been edited or deleted in another browser tab")
            ) from None
        return page

    def delete(self, key: str) -> None:
        with self._writing:
            self._path(key).unlink(missing_ok=True)

    def listing(self) -> list[Json]:
        """Newest first. A damaged file is passed over, and left as it is."""
        found = []
        for path in (self._root / FOLDER).glob("*.json"):
            with suppress(HenwrightError, OSError, ValueError, LookupError, TypeError, AttributeError):
                found.append(_summary(self.read(path.stem)) | {"key": path.stem, "time": path.stat().st_mtime})
        return sorted(found, key=lambda summary: -summary["time"])

    def _path(self, key: str) -> Path:
        if not _KEY.fullmatch(key):
            raise HenwrightError(Message("draft.bad_key", "{key} is not the key of a saved draft", key=repr(key)))
        path = self._root / FOLDER / f"{key}.json"
        if not path.resolve().is_relative_to(self._root):
            raise outside_the_folder(FOLDER)
        return path


def _summary(page: Mapping[str, Any]) -> Json:
    draft, source = page["draft"], page.get("source")
    streams, exchangers = (list(filter(any, draft.get(grid, ()))) for grid in ("Streams", "Exchangers"))
    return {
        "name": str(source["name"] if source and not streams else draft["name"]),
        "file": page.get("file"),
        "rows": len(streams) + len(exchangers) or sum(len(sheet["rows"]) for sheet in (source or {}).get("sheets", ())),
    }
