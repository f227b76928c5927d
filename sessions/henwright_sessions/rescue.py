"""Putting a search's result somewhere else, when its session cannot take it."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from henwright_core.actions.importing import listing_of
from henwright_core.basics.errors import SessionError
from henwright_core.network.network import Network
from henwright_sessions import storage
from henwright_sessions.records import Record


def rescued(path: Path | None, records: Sequence[Record], network: Network) -> str:
    """Says where it is. Where there is no room for the whole session, the network alone is much smaller."""
    stem = f"{path.stem[:40] if path else 'henwright'}-rescued-{os.urandom(3).hex()}"
    session = b"".join(record.line + b"\n" for record in records)
    listing = json.dumps(listing_of(network), separators=(",", ":")).encode()
    for suffix, data, said in (
        (".hen", session, "The result is not lost: the whole session, with it, is in {}"),
        (".json", listing, "The network that was found is in {}, which `henwright new --network` reads"),
    ):
        for folder in _folders(path):
            with suppress(SessionError):
                storage.create(file := folder / (stem + suffix), data)
                return said.format(file)
    return "Nor could the result be put in the temporary or the home folder"


def _folders(path: Path | None) -> Iterator[Path]:
    yield from [path.parent] if path else []
    for find in tempfile.gettempdir, Path.home:
        with suppress(OSError, RuntimeError):
            yield Path(find())
