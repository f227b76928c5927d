"""xlsx, xlsb, xls and ods files as sheets."""

import io
import json
import subprocess
import sys
import zipfile

from henwright.reading.cells import workbook_worker
from henwright.reading.cells.sheets import Sheet
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

LARGEST_UNPACKED = 250 * 2**20
MOST_SECONDS = 60


def sheets_of(data: bytes) -> list[Sheet]:
    if data.startswith(b"PK"):
        try:
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError, OverflowError):
            raise ProblemError(Message("workbook.damaged", "the workbook is damaged or incomplete")) from None
        if unpacked > LARGEST_UNPACKED:
            raise ProblemError(
                Message(
                    "workbook.too_large",
                    "the workbook unpacks to {size} MB, which is over the limit of {limit} MB",
                    size=unpacked >> 20,
                    limit=LARGEST_UNPACKED >> 20,
                )
            )
    try:
        command = [sys.executable, "-P", workbook_worker.__file__]
        ran = subprocess.run(command, input=data, capture_output=True, timeout=MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ProblemError(
            Message(
                "workbook.too_slow",
                "the workbook could not be read within the time limit of {limit:s}",
                remedy="Copy the table to a new workbook",
                limit=MOST_SECONDS,
            )
        ) from None
    if ran.returncode:
        said = ran.stderr.decode(errors="replace").strip()
        if "memory" in said or "limit exceeded" in said:
            raise ProblemError(
                Message(
                    "workbook.too_many_cells",
                    "the sheets of the workbook span more than the limit of {limit} cells, or the workbook is damaged",
                    remedy="Copy the table to a new workbook",
                    limit=f"{workbook_worker.MOST_CELLS:,}",
                )
            )
        cause = "" if "panic" in said or not said else f" ({said.splitlines()[-1][:200]})"
        raise ProblemError(
            Message("workbook.unreadable", "the workbook is damaged, or has a password{cause}", cause=cause)
        )
    return [
        Sheet(name, rows, "", hidden, set(map(tuple, merged))) for name, rows, hidden, merged in json.loads(ran.stdout)
    ]
