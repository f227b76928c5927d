"""The marks of an xlsx or xlsm workbook (ECMA-376, SpreadsheetML)."""

from zipfile import ZipFile

from henwright.reading.cells.sheets import NOT_CALCULATED
from henwright.reading.marks.sheet_marks import OTHER_ERROR, Marks, percent_styles
from henwright.reading.marks.xml_parts import Attributes, elements, linked_part, linked_parts, parse


def marks_of(book: ZipFile, main_part: str) -> dict[str, Marks]:
    styles, parts, found = linked_part(book, main_part, "styles"), linked_parts(book, main_part), {}
    percent = _percent_styles(book, styles) if styles else set()
    for tag, sheet in elements(book, main_part):
        if tag == "sheet" and sheet.get("id") in parts:
            scan = _SheetScan(percent)
            parse(book, parts[sheet["id"]][1], scan.start, scan.end, scan.text)
            found[sheet["name"]] = scan.marks
    return found


def _percent_styles(book: ZipFile, part: str) -> set[int]:
    formats, format_of_style, section = {}, [], ""
    for tag, attributes in elements(book, part):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif (section, tag) == ("cellXfs", "xf"):
            format_of_style.append(int(attributes.get("numFmtId", 0)))
    return percent_styles(format_of_style, formats)


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0


def _column_of(reference: str) -> int:
    column = 0
    for letter in reference.rstrip("0123456789").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


class _SheetScan:
    """One pass over a sheet. A row or a cell that has no reference follows the last."""

    def __init__(self, percent: set[int]) -> None:
        self.marks, self._percent = Marks(), percent
        self._row = self._column = -1
        self._type = self._value = ""
        self._has_formula = self._is_in_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._column = _column_of(attributes["r"]) if "r" in attributes else self._column + 1
            self._type, self._value, self._has_formula = attributes.get("t", "n"), "", False
            if int(attributes.get("s", 0)) in self._percent:
                self.marks.percentages.add((self._row, self._column))
        elif tag == "v":
            self._is_in_value = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if _is_hidden(attributes, "ht"):
                self.marks.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "col" and _is_hidden(attributes, "width"):
            self.marks.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))

    def text(self, text: str) -> None:
        if self._is_in_value:
            self._value += text

    def end(self, tag: str) -> None:
        self._is_in_value = False
        if tag == "c" and self._type == "e":
            self.marks.errors[self._row, self._column] = self._value if self._value[:1] == "#" else OTHER_ERROR
        elif tag == "c" and self._type == "n" and self._has_formula and not self._value:
            self.marks.errors[self._row, self._column] = NOT_CALCULATED
