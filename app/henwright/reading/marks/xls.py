"""The marks of an xls workbook. The records' numbers and layouts are those of [MS-XLS]."""

from collections.abc import Iterator
from struct import unpack_from

from henwright.reading.marks.compound_file import stream_in
from henwright.reading.marks.sheet_marks import ERROR_CODES, OTHER_ERROR, Marks, percent_styles

_BEGIN, _END, _SHEET, _FORMAT, _STYLE, _ROW, _COLUMNS = 0x809, 0xA, 0x85, 0x41E, 0xE0, 0x208, 0x7D
_FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _TRUTH_OR_ERROR = 0x6, 0x203, 0x27E, 0xBD, 0x205
_HIDDEN_ROW, _HIDDEN_COLUMN, _EXCEL_97 = 0x20, 0x1, 0x600


def marks_of(data: bytes) -> dict[str, Marks]:
    stream = stream_in(data, "Workbook", "Book")
    is_unicode = unpack_from("<H", stream, 4)[0] >= _EXCEL_97
    formats, format_of_style, starts = {}, [], {}
    for kind, body in _records(stream, 0):
        if kind == _FORMAT:
            formats[unpack_from("<H", body)[0]] = _text(body[4:] if is_unicode else body[3:], is_unicode)
        elif kind == _STYLE:
            format_of_style.append(unpack_from("<H", body, 2)[0])
        elif kind == _SHEET:
            starts[_text(body[7:], is_unicode)] = unpack_from("<I", body)[0]
    percent = percent_styles(format_of_style, formats)
    return {name: _sheet_marks(stream, start, percent) for name, start in starts.items()}


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here, less those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _text(body: bytes, is_unicode: bool) -> str:
    """The text that ends a record. Since Excel 97, a flag before it says whether a letter has two bytes."""
    if not is_unicode:
        return body.decode("cp1252", "replace")
    return body[1:].decode("utf-16-le" if body[0] & 1 else "latin-1", "replace")


def _sheet_marks(stream: bytes, start: int, percent: set[int]) -> Marks:
    marks = Marks()
    for kind, body in _records(stream, start):
        if kind == _ROW:
            row, flags = unpack_from("<H10xH", body)
            if flags & _HIDDEN_ROW:
                marks.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS:
            first, last, width, _, flags = unpack_from("<5H", body)
            if flags & _HIDDEN_COLUMN or not width:
                marks.hidden_columns.append(range(first, last + 1))
        elif kind == _SHORT_NUMBERS:
            row, first = unpack_from("<HH", body)
            styles = (unpack_from("<H", body, at)[0] for at in range(4, len(body) - 2, 6))
            marks.percentages.update((row, column) for column, style in enumerate(styles, first) if style in percent)
        elif kind in (_FORMULA, _NUMBER, _SHORT_NUMBER, _TRUTH_OR_ERROR):
            row, column, style = unpack_from("<3H", body)
            if (code := _error_code(kind, body)) is not None:
                marks.errors[row, column] = ERROR_CODES.get(code, OTHER_ERROR)
            elif style in percent:
                marks.percentages.add((row, column))
    return marks


def _error_code(kind: int, body: bytes) -> int | None:
    """A formula's result is not a number if its last two bytes are full, and then a first byte of 2 means an error."""
    if kind == _TRUTH_OR_ERROR and body[7]:
        return body[6]
    return body[8] if kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2 else None
