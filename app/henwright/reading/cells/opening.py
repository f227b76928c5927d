"""The sheets of either kind of table."""

from henwright.reading.cells import delimited, workbooks
from henwright.reading.cells.sheets import Sheet


def sheets_in(content: str | bytes) -> list[Sheet]:
    """Text is a delimited table, and bytes a workbook."""
    return [delimited.sheet_of(content)] if isinstance(content, str) else workbooks.sheets_of(content)
