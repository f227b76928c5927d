"""Writing a result to a file, whole or not at all."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_sessions.log import storage


def kind_of(path: Path, kinds: Sequence[str]) -> str:
    """It is asked before the work, so it also makes sure that the file can be written."""
    if (kind := path.suffix.lower().lstrip(".")) not in kinds:
        endings = [f".{known}" for known in kinds]
        raise HenwrightError(
            Message("output.wrong_ending", "{path}: the file name must end in {endings:or}", path=path, endings=endings)
        )
    storage.require_writable(path)
    return kind


def write(path: Path, data: bytes, *, replace: bool) -> None:
    """Without `replace`, a file that exists is refused: it may be the user's only copy of their data."""
    if not replace:
        storage.create(path, data)
        return
    draft = storage.draft_beside(path)
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise HenwrightError(
            Message("file.not_replaced", "{path}: the file cannot be written: {why}", path=path, why=error.strerror)
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
