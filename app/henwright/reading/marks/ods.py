"""The marks of an OpenDocument spreadsheet."""

from collections.abc import Mapping
from itertools import product
from zipfile import ZipFile

from henwright.reading.cells.sheets import is_error
from henwright.reading.marks.sheet_marks import OTHER_ERROR, Marks
from henwright.reading.marks.xml_parts import Attributes, parse

_CELLS = "table-cell", "covered-table-cell"


def marks_of(book: ZipFile, sizes: Mapping[str, tuple[int, int]]) -> dict[str, Marks]:
    """A row or a cell may be repeated a million times, so only the rows and columns in `sizes` are marked."""
    scan = _ContentScan(sizes)
    parse(book, "content.xml", scan.start, scan.end, scan.text)
    return scan.found


def _span(last: range, attributes: Attributes, what: str) -> range:
    return range(last.stop, last.stop + int(attributes.get(f"table:number-{what}-repeated", 1)))


class _ContentScan:
    def __init__(self, sizes: Mapping[str, tuple[int, int]]) -> None:
        self.found: dict[str, Marks] = {}
        self._sizes, self._size, self._marks = sizes, (0, 0), Marks()
        self._rows = self._columns = range(0)
        self._cell: Attributes = {}
        self._text, self._is_in_comment = "", False

    def start(self, tag: str, attributes: Attributes) -> None:
        is_hidden = attributes.get("table:visibility") in ("collapse", "filter")
        if tag in _CELLS:
            self._columns, self._cell, self._text = _span(self._columns, attributes, "columns"), attributes, ""
        elif tag == "table-row":
            self._rows, self._columns = _span(self._rows, attributes, "rows"), range(0)
            if is_hidden:
                self._marks.hidden_rows.append(self._rows)
        elif tag == "table-column":
            self._columns = _span(self._columns, attributes, "columns")
            if is_hidden:
                self._marks.hidden_columns.append(self._columns)
        elif tag == "table":
            name, self._marks = attributes.get("table:name", ""), Marks()
            self._size, self._rows, self._columns = self._sizes.get(name, (0, 0)), range(0), range(0)
            self.found.setdefault(name, self._marks)
        elif tag == "annotation":
            self._is_in_comment = True

    def text(self, text: str) -> None:
        if not self._is_in_comment:
            self._text += text

    def end(self, tag: str) -> None:
        if tag == "annotation":
            self._is_in_comment = False
        elif tag in _CELLS and (error := self._error()):
            self._marks.errors.update(dict.fromkeys(self._cells(), error))
        elif tag in _CELLS and self._cell.get("office:value-type") == "percentage":
            self._marks.percentages.update(self._cells())

    def _cells(self) -> list[tuple[int, int]]:
        spans = zip((self._rows, self._columns), self._size, strict=True)
        rows, columns = (range(span.start, min(span.stop, most)) for span, most in spans)
        return list(product(rows, columns))

    def _error(self) -> str | None:
        """Some programs give an error a type of its own, and others save it as a zero that shows the error."""
        types, shown = (self._cell.get("office:value-type"), self._cell.get("calcext:value-type")), self._text.strip()
        if is_error(shown):
            return shown
        return OTHER_ERROR if "error" in types else None
