"""The reader's notes, each with a `kind` that tells the page how prominently to show it."""

from collections.abc import Iterable

from henwright_core.basics.messages import code_of

_UNRECOGNISED = {"column.not_recognised", "column.several_not_recognised"}
_ROUTINE = {
    "column.left_out",
    "column.spelling_corrected",
    "reading.settings_used",
    "table.rows_as_segments",
    "table.sheet_without_table",
    "table.totals_left_out",
    "table.type_codes_read",
}
"""These report what the table plainly says. A note of something that was assumed is never routine."""


def classified(notes: Iterable[str], *, of_exchangers: bool = False) -> list[dict[str, str]]:
    kinds: dict[str | None, str] = dict.fromkeys(_ROUTINE, "routine")
    kinds |= dict.fromkeys(_UNRECOGNISED, "exchanger_column" if of_exchangers else "column")
    return [{"text": note, "kind": kinds.get(code_of(note), "other")} for note in notes]
