"""xlsx, xlsb, xls and ods files as sheets."""

import io
import json
import subprocess
import sys
import zipfile

from henwright.reading.cells import workbook_worker
from henwright.reading.cells.sheets import Sheet
from henwright_core.basics.errors import ProblemError

LARGEST_UNPACKED = 250 * 2**20
MOST_SECONDS = 60


def sheets_of(data: bytes) -> list[Sheet]:
    if data.startswith(b"PK"):
        try:
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError, OverflowError):
            raise ProblemError("the workbook is damaged or cut short") from None
        if unpacked > LARGEST_UNPACKED:
            raise ProblemError(f"it unpacks to {unpacked >> 20} MB, over the limit of {LARGEST_UNPACKED >> 20} MB")
    try:
        command = [sys.executable, "-P", workbook_worker.__file__]
        ran = subprocess.run(command, input=data, capture_output=True, timeout=MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ProblemError(f"the workbook is still being read after the limit of {MOST_SECONDS} s") from None
    if ran.returncode:
        said = ran.stderr.decode(errors="replace").strip()
        if "memory" in said or "limit exceeded" in said:
            raise ProblemError(
                f"its sheets span more than the limit of {workbook_worker.MOST_CELLS:,} cells, or it is damaged; "
                "copy the table to a new workbook"
            )
        cause = "" if "panic" in said or not said else f" ({said.splitlines()[-1][:200]})"
        raise ProblemError(f"the workbook is damaged, or has a password{cause}")
    return [
        Sheet(name, rows, "", hidden, set(map(tuple, merged))) for name, rows, hidden, merged in json.loads(ran.stdout)
    ]
