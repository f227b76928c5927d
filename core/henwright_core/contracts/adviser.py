"""The contract of a plugin."""


class Adviser:
    """It ranks the next moves of a half-made design."""

    name: str = ""
    summary: str = ""
    version: str = ""
