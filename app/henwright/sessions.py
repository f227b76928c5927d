"""Sessions, with the installed plugins and the file readers filled in."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from henwright.plugins import installed, installed_methods
from henwright.reading.documents import parse_text
from henwright.reading.files import decode, read_bytes
from henwright_core.analysis.designer import Designer
from henwright_core.analysis.method import Method
from henwright_core.basics.errors import HenwrightError, ProblemError
from henwright_sessions import session


class Session(session.Session):
    """A design in progress. Start one with `Session.create` or `Session.open`.

    Each action returns the new `State`, or raises a `HenwrightError` and changes nothing.
    """

    @classmethod
    def _installed(cls) -> Sequence[Method]:
        return installed_methods()

    @classmethod
    def _designers(cls) -> Sequence[Designer]:
        return [found.item for found in installed().designers]

    def _take_over(self, network: Any) -> None:
        if not isinstance(network, str | os.PathLike):
            return super()._take_over(network)
        try:
            return super()._take_over(parse_text(decode(read_bytes(Path(network))), Path(network).suffix))
        except HenwrightError as error:
            raise ProblemError(f"{os.fspath(network)}: {error}") from None
