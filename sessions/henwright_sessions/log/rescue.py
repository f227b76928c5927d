"""Putting a search's result somewhere else, when its session cannot take it."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from henwright_core.basics.errors import SessionError
from henwright_core.basics.messages import Message
from henwright_core.network.network import Network
from henwright_sessions.log import storage
from henwright_sessions.log.records import Record, without_analyses

_LONGEST_STEM = 40
"""So that the new file's name is not too long for the system."""
_SESSION = partial(
    Message, "rescue.session", "The result is not lost: the whole session, with the result, is in {file}"
)
_STEPS = partial(
    Message, "rescue.steps", "The result is not lost: every step, but none of the recorded analyses, is in {file}"
)
_NETWORK = partial(
    Message,
    "rescue.network",
    "The network that was found is in {file}",
    remedy="To start a session from that file, give it to {new:command} with {network:flag}",
)
_NETWORK_OF_A_PLANT = partial(
    Message,
    "rescue.retrofit_network",
    "There was room only for the duties and order of the best option's exchangers, in {file}. That file has no base "
    "case or installed areas, so do not import it as an existing plant",
    remedy="Free some disk space and search again, or make the modifications by hand",
)


def rescued(path: Path | None, records: Sequence[Record], network: Network) -> Message:
    """Says where it is. Where there is no room for the whole session, its steps are smaller, and the network least."""
    from henwright_core.actions.importing import listing_of

    stem = f"{path.stem[:_LONGEST_STEM] if path else 'henwright'}-rescued-{os.urandom(3).hex()}"
    session = b"".join(record.line + b"\n" for record in records)
    steps = b"".join(line + b"\n" for line in without_analyses(records))
    listing = json.dumps(listing_of(network), separators=(",", ":")).encode()
    for suffix, data, said in (
        (".hen", session, _SESSION),
        (".hen", steps, _STEPS),
        (".json", listing, _NETWORK if network.today is None else _NETWORK_OF_A_PLANT),
    ):
        for folder in _folders(path):
            with suppress(SessionError):
                storage.create(file := folder / (stem + suffix), data)
                return said(file=file)
    return Message("rescue.failed", "The result could not be saved in the temporary folder or the home folder either")


def _folders(path: Path | None) -> Iterator[Path]:
    yield from [path.parent] if path else []
    for find in tempfile.gettempdir, Path.home:
        with suppress(OSError, RuntimeError):
            yield Path(find())
