"""The versions of the session file's format, and how a stored field says which of them brought it in.

A record is written in the oldest format that holds it, so that an older release can still open a session that uses
nothing new. docs/sessions.md lists what each format added.
"""

from collections.abc import Mapping

import attrs

FORMAT = 5
"""The newest that can be read."""


def since(format: int) -> dict[str, object]:
    """The metadata of a field that was added to its class in this format. Any other is as old as its class."""
    return {"format": format}


def format_needed(value: object) -> int:
    """The newest format of any field within a value that is stored. A default or an empty table is not stored.

    >>> @attrs.frozen
    ... class Pump:
    ...     head: float | None = attrs.field(default=None, metadata=since(3))
    >>> format_needed([Pump()]), format_needed([Pump(), Pump(head=20.0)])
    (1, 3)
    """
    if isinstance(value, str | float):
        return 1
    if attrs.has(kind := type(value)):
        given = ((field, getattr(value, field.name)) for field in attrs.fields(kind) if field.init)
        stored = ((field, item) for field, item in given if item not in (field.default, {}))
        return max((max(field.metadata.get("format", 1), format_needed(item)) for field, item in stored), default=1)
    if isinstance(value, Mapping):
        return format_needed(list(value.values()))
    return max(map(format_needed, value), default=1) if isinstance(value, list | tuple) else 1
