"""Putting a search's result somewhere else, when its session cannot take it."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from henwright_core.basics.errors import SessionError
from henwright_core.network.network import Network
from henwright_sessions.log import storage
from henwright_sessions.log.records import Record, without_analyses

_LONGEST_STEM = 40
"""So that the new file's name is not too long for the system."""
_NETWORK = "The network that was found is in {}, which `henwright new --network` reads"
_NETWORK_OF_A_PLANT = (
    "There was room only for the duties and order of the best option's exchangers, in {}. That file has no base case "
    "or installed areas, so do not import it as a plant: free some space and search again, or make its changes by hand"
)


def rescued(path: Path | None, records: Sequence[Record], network: Network) -> str:
    """Says where it is. Where there is no room for the whole session, its steps are smaller, and the network least."""
    from henwright_core.actions.importing import listing_of

    stem = f"{path.stem[:_LONGEST_STEM] if path else 'henwright'}-rescued-{os.urandom(3).hex()}"
    session = b"".join(record.line + b"\n" for record in records)
    steps = b"".join(line + b"\n" for line in without_analyses(records))
    listing = json.dumps(listing_of(network), separators=(",", ":")).encode()
    for suffix, data, said in (
        (".hen", session, "The result is not lost: the whole session, with it, is in {}"),
        (".hen", steps, "The result is not lost: every step, but none of the recorded analyses, is in {}"),
        (".json", listing, _NETWORK if network.today is None else _NETWORK_OF_A_PLANT),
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
