"""Getting a file's bytes, and its text, within limits."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from henwright.reading.options import Notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

LARGEST_FILE = 50 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise ProblemError(Message("file.not_found", "there is no such file")) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise ProblemError(Message("file.unreadable", "the file cannot be read: {cause}", cause=cause)) from None
    if len(data) > LARGEST_FILE:
        raise ProblemError(
            Message("file.too_large", "the file is over the limit of {limit} MB", limit=LARGEST_FILE // 2**20)
        )
    return data


def decode(data: bytes, encoding: str | None = None, notes: Notes | None = None) -> str:
    """The text, with every kind of line end made a newline."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise ProblemError(
            Message("file.encoding_unknown", "the text encoding '{name}' is not known", name=encoding)
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        guessed = None if encoding or marked or notes is None else _code_page(data)
        if guessed is None or notes is None:
            raise ProblemError(
                Message(
                    "file.wrong_encoding",
                    "line {line} is not {name} text",
                    remedy="Save the file as UTF-8",
                    line=line,
                    name=encoding or marked or "UTF-8",
                )
            ) from None
        notes.add(
            Message(
                "file.encoding_assumed",
                "Line {line} is not UTF-8 text, so the file was read with the Windows code page {name}.",
                remedy="If names look wrong, give the right encoding with {encoding:flag}.",
                line=line,
                name=guessed,
            )
        )
        text = data.decode(guessed)
    if "\0" in text:
        raise ProblemError(Message("file.binary", "the file is neither text nor a workbook"))
    if not text.strip():
        raise ProblemError(Message("file.empty", "the file is empty"))
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(data: bytes) -> str | None:
    """Western European, unless bytes beyond ASCII come in runs, as whole words of another script do."""
    from charset_normalizer import from_bytes

    loosely = data.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", loosely)) > 2 * loosely.count("\ufffd"):
        return None  # UTF-8 with a stray byte.
    candidates = ["cp1252", "cp1250"]
    # A degree sign may be all that a table in English has of its code page.
    signs = {"gbk": rb"\xa1\xe3[CF]|\xa1\xe6", "cp932": rb"\x81\x8b[CF]|\x81\x8e", "cp949": rb"\xa1\xc6[CF]|\xa1\xc9"}
    signs["big5"] = rb"\xa2X[CF]|\xa2J"
    candidates += [name for name, sign in signs.items() if re.search(sign, data)]
    if words := b" ".join(re.findall(rb"[\x80-\xff]{2}[\x40-\xfe]*[\x80-\xff][\x40-\xfe]*", data[:1_000_000])):
        others = ["cp1251", "cp1253", "gbk", "cp932", "cp949", "big5", "cp1255", "cp1256"]
        candidates = [match.encoding for match in from_bytes((words + b" ") * 4, cp_isolation=others)] + candidates
    texts = {}
    for candidate in candidates:
        with suppress(UnicodeError):
            texts[candidate] = data.decode(candidate)
    return min(texts, key=lambda candidate: not re.search("°[CF]|℃", texts[candidate]), default=None)
