"""The contract of a plugin."""


class RetrofitSearch:
    """A search for the best changes to an existing plant."""

    name: str = ""
    summary: str = ""
    version: str = ""
