"""The sheets of either kind of table."""

from henwright.reading.cells import delimited, workbooks
from henwright.reading.cells.sheets import Sheet
from henwright.reading.marks.marking import with_marks


def sheets_in(content: str | bytes) -> list[Sheet]:
    """Text is a delimited table, and bytes a workbook."""
    if isinstance(content, str):
        return [delimited.sheet_of(content)]
    return with_marks(workbooks.sheets_of(content), content)
