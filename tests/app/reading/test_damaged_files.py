"""Files that are too large, or damaged."""

import json
import random
import zipfile

import pytest
import xlsxwriter

import henwright as hw
from henwright.reading import locate
from table_files import (
    HEAD,
    OPENPINCH,
    ROWS,
    UTILITIES,
    UTILITY_HEAD,
    ods,
    text,
    xls,
    xlsb,
    xlsx,
)


def test_limits(read, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/a.xml", "w") as part,
    ):
        for _ in range(251):
            part.write(bytes(2**20))
    with xlsxwriter.Workbook(tmp_path / "far") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    cases = {
        "50 MB": b" " * (50 * 2**20 + 1),
        "250 MB": (tmp_path / "big").read_bytes(),
        "20,000,000 cells": (tmp_path / "far").read_bytes(),
        "100,000 streams": text([HEAD]) + "H,90,40,1\n" * 100_200,
        "100 deep": '{"streams": ' + "[" * 200 + "]" * 200 + "}",
    }
    for limit, content in cases.items():
        with pytest.raises(hw.HenwrightError, match=limit):
            read(content)


def damaged(data, seeded):
    for _ in range(seeded.randint(1, 4)):
        at, length = seeded.randrange(len(data) + 1), seeded.choice([0, 1, 1, 2, 9, len(data)])
        junk = [
            b"",
            b"",
            bytes([seeded.randrange(256)]),
            data[seeded.randrange(len(data) + 1) :][:12],
            *b'" , ; \n - e999 0 [ { null ('.split(b" "),
        ]
        data = data[:at] + seeded.choice(junk) + data[at + length :]
    return data


@pytest.mark.parametrize(
    "kind", ["csv", "toml", "json", xlsx, xlsb, xls, ods], ids=lambda kind: getattr(kind, "__name__", kind)
)
def test_a_damaged_file_is_read_or_raises_henwrights_own_error(read, tmp_path, kind):
    seeded, path = random.Random(5), tmp_path / "whole"
    costs = [["Type", "Fixed cost ($)", "Area coefficient ($/m2)", "Area exponent"], ["exchanger", 1, 2, 0.5]]
    texts = {
        "csv": text(
            [
                ["DTmin = 10"],
                [*HEAD, "Q (kW)", "Type"],
                *ROWS,
                ["V", 99, 99, None, 5, "hot"],
                [],
                UTILITY_HEAD,
                *UTILITIES,
                *costs,
            ]
        ),
        "toml": locate("example:supertargeting").read_text(),
        "json": json.dumps(OPENPINCH),
    }
    path.write_text(texts[kind], "utf-8") if kind in texts else kind(path)
    refused = 0
    for trial in range(600 if kind in texts else 16):
        data = damaged(path.read_bytes(), seeded)
        if trial % 2 and zipfile.is_zipfile(path):  # Damage inside, past the archive's own checks.
            with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "part", "w") as part:
                for name in whole.namelist():
                    part.writestr(
                        name,
                        damaged(whole.read(name), seeded)
                        if "sheet1" in name or "content.x" in name
                        else whole.read(name),
                    )
            data = (tmp_path / "part").read_bytes()
        try:
            assert read(data, f"t.{getattr(kind, '__name__', kind)}").streams
        except hw.HenwrightError:
            refused += 1
    assert refused
