"""Users' text in a workbook, read back by another library."""

import io

import pytest
from python_calamine import CalamineWorkbook

from henwright.writing.workbook import workbook_of
from henwright_core.basics.tables import Table

LIKE_MARKUP = [
    "<r></r>",
    "<r>steam & water</r>",
    "<r><t>another text</t></r>",
    "<r></si><si><t>every later cell would be shifted</t></si><si></r>",
    "<r> _x0041_ __ </r>",
    f"<r>{'long enough to be wrapped ' * 4}</r>",
]


@pytest.mark.parametrize("text", LIKE_MARKUP)
def test_text_that_looks_like_the_workbooks_own_markup_stays_text(text):
    table = Table(text, [text, "Next"], [[text, "last"]], notes=[text])
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook_of({"Sheet": [table]})))
    assert book.get_sheet_by_name("Sheet").to_python() == [[text, ""], [text, "Next"], [text, "last"], [text, ""]]
