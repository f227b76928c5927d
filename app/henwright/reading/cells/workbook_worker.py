"""Turns a workbook on standard input into JSON. It runs as a process of its own, and imports nothing of ours.

The workbook library lays a sheet out whole in memory, and a damaged file can make it abort.
"""

import io
import json
import re
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MOST_CELLS = 20_000_000
MOST_MEMORY = 2 * 2**30
DAY_ZERO = datetime(1899, 12, 31), datetime(1904, 1, 1)
"""Of Excel's two calendars. A time of 24:00 or more comes as a date soon after one of them."""


def plain(cell: object) -> str | float | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if (length := duration(cell)) is not None and length >= timedelta():
        minutes, seconds = divmod(round(length.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(cell).strip() or None


def duration(cell: object) -> timedelta | None:
    """What a cell that is formatted as a time holds."""
    if isinstance(cell, str):
        found = re.fullmatch(r"PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S", cell)
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3])) if found else None
    if isinstance(cell, time):
        return datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return next((moment - zero for zero in DAY_ZERO if 0 <= (moment - zero).days < 60), None)
    return cell if isinstance(cell, timedelta) else None


def sheets(data: bytes) -> list[Any]:
    book, found, cells = CalamineWorkbook.from_filelike(io.BytesIO(data)), [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        if (cells := cells + height * width) > MOST_CELLS:
            raise MemoryError
        rows = [list(map(plain, row)) for row in sheet.to_python(skip_empty_area=False)]
        # A cell merged downwards, such as a zone, holds for each of its rows.
        merged = []
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for under in range(top + 1, min(bottom + 1, height)) if left < width else ():
                rows[under][left] = rows[top][left]
                merged.append((under, left))
        for row in rows:
            while row and row[-1] is None:
                row.pop()
        found.append([about.name, rows, about.visible != SheetVisibleEnum.Visible, merged])
    return found


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        print(json.dumps(sheets(sys.stdin.buffer.read())))
    except MemoryError:
        sys.exit("memory")
    except Exception as error:
        sys.exit(str(error))
