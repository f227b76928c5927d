"""The contract of a plugin."""


class Reader:
    """It makes a problem from one kind of file."""

    name: str = ""
    summary: str = ""
    version: str = ""
