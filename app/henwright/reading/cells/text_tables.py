"""CSV, TSV and their kin. The delimiter is the one that makes a header appear."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from henwright.reading.cells.exchanger_headings import exchanger_heading
from henwright.reading.cells.headings import heading_of
from henwright.reading.cells.places import fault_at
from henwright.reading.cells.sheets import Cell, Sheet
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

DELIMITERS = "\t;,| "
HEADER_WITHIN = 1000


def _rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    if delimiter == " ":
        text, delimiter = re.sub(r"(?<=\S) +(?![ (\[])" if "  " not in text else r"(?<=\S) {2,}", "\t", text), "\t"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 0
    try:
        for row in reader:
            # A quote that is never closed swallows the rows after it.
            if any(
                cell.count("\n") and cell.count(delimiter) > 2 and re.search(rf"\d{re.escape(delimiter)}\d", cell)
                for cell in row
            ):
                cause = Message(
                    "table.quote_not_closed",
                    "a quotation mark opens in this row, and is not closed in it",
                    remedy="Add the closing quotation mark",
                )
                raise fault_at(Sheet("", ()).where(line), cause)
            line = reader.line_num
            yield [cell.strip().strip("\ufeff\u200b\x1a") or None for cell in row]
    except csv.Error as error:
        cause = Message("table.row_unreadable", "the row cannot be read: {cause}", cause=str(error))
        raise fault_at(Sheet("", ()).where(line), cause) from None


def _headings_found(text: str, delimiter: str) -> int:
    best = 0
    try:
        for row in islice(_rows(text, delimiter), HEADER_WITHIN):
            texts = [cell for cell in row[:200] if isinstance(cell, str) and not cell[0].isdigit()]
            for read in heading_of, exchanger_heading:
                best = max(best, len({read(text).field for text in texts} - {None}))
    except ProblemError:
        pass
    return best


def sheet_of(text: str) -> Sheet:
    if said := re.match(r'"?sep=([^\n"])"?\n', text):
        delimiter = said[1]
    else:
        start = text[:200_000]
        found = {sign: _headings_found(start, sign) for sign in DELIMITERS[:-1] if sign in start}
        delimiter = max(found, key=found.__getitem__) if max(found.values(), default=0) > 1 else " "
        if delimiter == " " and _headings_found(start, " ") < 2:  # With no header, it is the one between the numbers.
            between = {sign: len(re.findall(rf"\d ?{re.escape(sign)} ?-?\d", start)) for sign in found}
            spaces = len(re.findall(r"\d +-?\d", start))
            delimiter = next((sign for sign in found if between[sign] > spaces / 2), " ")
    return Sheet("", list(_rows(text, delimiter)), delimiter)
