"""A reader for .hxz files: zip archives in which exchangers.csv has a row for each exchanger, heater and cooler."""

import csv
import io
import zipfile
import zlib

import henwright as hw

LARGEST = 10 * 2**20
TEMPERATURES = "hot_in", "hot_out", "cold_in", "cold_out"
COLUMNS = "name", "hot", "cold", "load", *TEMPERATURES


def rows_in(data: bytes) -> list[dict]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("exchangers.csv") as file:
            table = file.read(LARGEST + 1)
        if len(table) > LARGEST:
            raise hw.HenwrightError("exchangers.csv unpacks to more than 10 MB")
        lines = csv.reader(io.StringIO(table.decode("utf-8-sig"), newline=""))
        rows = [[cell.strip() for cell in line] for line in lines if "".join(line).strip()]
    except (zipfile.BadZipFile, zlib.error, KeyError, UnicodeError, csv.Error) as error:
        raise hw.HenwrightError(f"it is not a zip archive with exchangers.csv in UTF-8 ({error})") from None
    header = [heading.lower() for heading in rows[0]] if rows else []
    if missing := [column for column in COLUMNS if column not in header]:
        raise hw.HenwrightError(f"the first line of exchangers.csv lacks {', '.join(missing)}, separated by commas")
    for row in rows:
        if len(row) != len(header):
            raise hw.HenwrightError(f"the row of {row[0]!r} has {len(row)} cells, and the header has {len(header)}")
    return [dict(zip(header, row, strict=True)) for row in rows[1:]]


def unit_of(row: dict) -> dict:
    """A heater has no hot stream, and a cooler no cold one. HU and CU are the utilities that henwright assumes."""
    unit = {"name": row["name"], "hot": row["hot"] or "HU", "cold": row["cold"] or "CU"}
    for key in "load", *(key for key in TEMPERATURES if row[key.partition("_")[0]]):
        try:
            unit[key] = float(row[key])
        except ValueError:
            raise hw.HenwrightError(f"{row['name']}: {key} must be a number, not {row[key]!r}") from None
    return unit


class ExchangerArchive(hw.Reader):
    name = "hxz"
    summary = "Streams and an existing network, from an archive of exchangers"
    suffixes = (".hxz",)

    def read(self, name: str, data: bytes) -> dict:
        listed = [unit_of(row) for row in rows_in(data)]
        units, streams = [unit for unit in listed if unit["load"]], []
        for kind in "hot", "cold":
            segments = {}
            for unit in (unit for unit in units if f"{kind}_in" in unit):
                segment = {"supply": unit[f"{kind}_in"], "target": unit[f"{kind}_out"], "duty": unit["load"]}
                segments.setdefault(unit[kind], []).append(segment)
            for stream, parts in segments.items():
                parts.sort(key=lambda part: part["supply"] + part["target"], reverse=kind == "hot")
                streams.append({"name": stream, "kind": kind, "segments": parts})
        warnings = [f"left out {unit['name']}, which has no duty" for unit in listed if not unit["load"]]
        problem = {"units": {"temperature": "C", "power": "kW"}, "streams": streams}
        return {"problem": problem, "network": {"units": units}, "warnings": warnings}


@hw.hookimpl
def henwright_readers() -> list[hw.Reader]:
    return [ExchangerArchive()]
