"""A stream out of a compound file, [MS-CFB], which is what holds an xls workbook."""

from collections.abc import Sequence
from struct import iter_unpack, unpack_from

_LAST_SECTOR = 0xFFFFFFFA
"""A higher number ends a chain of sectors."""
_ENTRY_SIZE, _SMALL_SECTOR_SIZE = 128, 64


def stream_in(data: bytes, name: str, old_name: str) -> bytes:
    """The stream that has the name, or else the old one."""
    size = 1 << unpack_from("<H", data, 30)[0]
    directory_at, _, least_large, small_table_at, _, more_at, more_count = unpack_from("<7I", data, 48)
    body, table_sectors = data[size:], _numbers(data[76:512])
    for _ in range(min(more_count, len(body) // size)):
        *more, more_at = _numbers(body[more_at * size : (more_at + 1) * size])
        table_sectors += more
    table = _numbers(_joined(body, size, [at for at in table_sectors if at <= _LAST_SECTOR]))

    def large(first: int) -> bytes:
        return _joined(body, size, _chain(table, first))

    directory, entries = large(directory_at), dict[str, tuple[int, int]]()
    for at in range(0, len(directory) - _ENTRY_SIZE + 1, _ENTRY_SIZE):
        called = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        entries.setdefault(called.lower(), unpack_from("<II", directory, at + 116))
    first, length = entries.get(name.lower()) or entries[old_name.lower()]
    if length >= least_large:
        return large(first)[:length]
    # Small streams lie inside the stream of the first entry, in small sectors with a table of their own.
    small_body, small_table = large(unpack_from("<I", directory, 116)[0]), _numbers(large(small_table_at))
    return _joined(small_body, _SMALL_SECTOR_SIZE, _chain(small_table, first))[:length]


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data[: len(data) // 4 * 4])]


def _chain(table: Sequence[int], first: int) -> list[int]:
    sectors: dict[int, None] = {}
    while first < len(table) and first not in sectors:
        sectors[first], first = None, table[first]
    return list(sectors)


def _joined(body: bytes, size: int, sectors: Sequence[int]) -> bytes:
    return b"".join(body[at * size : (at + 1) * size] for at in dict.fromkeys(sectors))
