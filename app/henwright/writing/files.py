"""Writing a result to a file, whole or not at all."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.text import listed
from henwright_sessions import storage


def kind_of(path: Path, kinds: Sequence[str]) -> str:
    if (kind := path.suffix.lower().lstrip(".")) not in kinds:
        raise HenwrightError(f"{path}: the name must end in {listed((f'.{kind}' for kind in kinds), last='or')}")
    return kind


def write(path: Path, data: bytes, *, replace: bool) -> None:
    """Without `replace`, a file that exists is refused: it may be the user's only copy of their data."""
    if not replace:
        storage.create(path, data)
        return
    draft = path.parent / f".henwright-{os.urandom(6).hex()}.tmp"
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise HenwrightError(f"{path}: cannot be written: {error.strerror}") from None
