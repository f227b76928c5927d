"""The marks of an xlsb workbook. The records' numbers and layouts are those of [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from henwright.reading.marks.sheet_marks import ERROR_CODES, OTHER_ERROR, Marks, percent_styles
from henwright.reading.marks.xml_parts import linked_part, linked_parts

_ROW, _FORMAT, _STYLE, _COLUMNS, _SHEET, _CELL_STYLES_BEGIN = 0, 44, 47, 60, 156, 617
_NUMBER_CELLS, _ERROR_CELLS = (2, 5, 9), (3, 11)
_HIDDEN_ROW, _HIDDEN_COLUMN, _STYLE_BITS = 0x1000, 0x1, 0xFFFFFF


def marks_of(book: ZipFile, main_part: str) -> dict[str, Marks]:
    styles, parts, found = linked_part(book, main_part, "styles"), linked_parts(book, main_part), {}
    percent = _percent_styles(book.read(styles)) if styles else set()
    for kind, body in _records(book.read(main_part)):
        if kind == _SHEET:
            link, end = _text_at(body, 8)
            if link in parts:
                found[_text_at(body, end)[0]] = _sheet_marks(book.read(parts[link][1]), percent)
    return found


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _integer_at(data, at)
        size, at = _integer_at(data, at)
        yield kind, data[at : at + size]
        at += size


def _integer_at(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, whose eighth says that another follows; and where it ends."""
    value = 0
    for count in range(4):
        value |= (data[at + count] & 0x7F) << 7 * count
        if data[at + count] < 0x80:
            break
    return value, at + count + 1


def _text_at(body: bytes, at: int) -> tuple[str, int]:
    """A text and where it ends. A length of -1 stands for none."""
    end = at + 4 + 2 * max(0, unpack_from("<i", body, at)[0])
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _percent_styles(data: bytes) -> set[int]:
    formats, format_of_style = {}, list[int]()
    for kind, body in _records(data):
        if kind == _FORMAT:
            formats[unpack_from("<H", body)[0]] = _text_at(body, 2)[0]
        elif kind == _CELL_STYLES_BEGIN:  # Those before it are named styles, which no cell refers to.
            format_of_style.clear()
        elif kind == _STYLE:
            format_of_style.append(unpack_from("<H", body, 2)[0])
    return percent_styles(format_of_style, formats)


def _sheet_marks(data: bytes, percent: set[int]) -> Marks:
    marks, row = Marks(), 0
    for kind, body in _records(data):
        if kind == _ROW:
            row, _, _, flags = unpack_from("<IIHH", body)
            if flags & _HIDDEN_ROW:
                marks.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS:
            first, last, width, _, flags = unpack_from("<IIIIH", body)
            if flags & _HIDDEN_COLUMN or not width:
                marks.hidden_columns.append(range(first, last + 1))
        elif kind in _ERROR_CELLS:
            column, _, code = unpack_from("<IIB", body)
            marks.errors[row, column] = ERROR_CODES.get(code, OTHER_ERROR)
        elif kind in _NUMBER_CELLS:
            column, style = unpack_from("<II", body)
            if style & _STYLE_BITS in percent:
                marks.percentages.add((row, column))
    return marks
