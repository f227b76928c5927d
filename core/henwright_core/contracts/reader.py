"""What a file reader is."""

from collections.abc import Sequence
from typing import Any


class Reader:
    """It turns one kind of file into plain data, which henwright then checks."""

    name: str = ""
    summary: str = ""
    version: str = ""
    suffixes: Sequence[str] = ()
    """Those of the files that it reads, in lower case, such as (".dwxmz", ".dwxml")."""

    def read(self, name: str, data: bytes) -> dict[str, Any]:
        """What the file of that name holds; or raise a `HenwrightError` that says what is wrong with it.

        `problem` has the shape of a problem file, `network` the shape that `new --network` reads as JSON, and
        `warnings` is a list of sentences. A file need not have all three.
        """
        raise NotImplementedError("it has no read method")
