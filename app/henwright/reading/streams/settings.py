"""Settings that stand anywhere on a sheet, such as "ΔTmin = 10 K", or "DTmin" with 10 in the next cell."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from henwright.reading.cells.headings import squeezed
from henwright.reading.cells.number_text import clock_hours, is_blank, is_number
from henwright.reading.cells.places import Place
from henwright.reading.cells.sheets import Cell, Sheet
from henwright.reading.cells.unit_text import measure_of
from henwright.reading.streams.doubtful_cells import is_hidden

_DTMIN = r"(?:δ|d|delta)t(?:min|minimum)|(?:min|minimum)(?:approach|temp|temperature|difference|diff|δt|dt)+|hrat"
_LABELS = {
    "dtmin": rf"(?:global|{_DTMIN})*(?:{_DTMIN})|tmin",
    "emat": r"(?:minimumapproach)?emat",
    "currency": r"currency",
    "tolerance": r"curvetolerance",
    "cycle": r"(?:batch)?cycle(?:time|length)?",
    "dt_contribution": r"(?:thermal)?dtcont",
    "h": r"(?:thermal)?htc|defaulth",
    "hours": r"(?:costing)?annualoptime|(?:operating)?hours(?:a|per)year|operatinghours",
    "a": r"fixedcosta?|costinghxunitcost",
    "b": r"variablecost|areacoefficientb?|costinghxareacoeff",
    "c": r"costexp|areaexponentc?|costinghxareaexp",
    "added_a": r"addedareafixedcost",
    "added_b": r"addedareacoefficient",
    "added_c": r"addedareaexponent",
    "move": r"movecost|costofamove|repipingcost",
    "split": r"splitcost|costofasplit",
    "annual_factor": r"annual(?:isation|ization)?factor",
    "interest": r"interest(?:rate)?|(?:costing)?discountrate|annualinterest(?:rate)?|rateofinterest",
    "years": r"years|servlife|(?:costing)?servicelife|plantlife",
}
COST_SETTINGS = "c", "added_a", "added_b", "added_c", "move", "split", "annual_factor", "interest", "years"
"""Those that mean nothing without a cost correlation."""
LONGEST_CURRENCY = 12
_PATTERNS = {key: re.compile(pattern) for key, pattern in _LABELS.items()}
_IN_A_SENTENCE = re.compile(
    r"(?:[Δ∆δd]|delta)[ _]?T[ _,]?\(?min\)?\s*(?:[(\[](°?[CKF])[)\]])?"
    r"\s*(?:[=:]|is|of)?\s*(\d+(?:[.,]\d+)?)\s*((?:[°º]|deg\.?)\s?[CF]|[CKF]\b)?",
    re.IGNORECASE,
)
_UNIT_NOTE = re.compile(r"(?i)\b(temperature|dut|load)\w* (?:are |is )?in ((?:deg\w* )?[^\s,;.)]+)")
_NOT_NOW = re.compile(
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r""
    r"(?i)\b(old|older|previous\w*|earlier|former\w*|last|was|were|had|used|if|try|tried|would|could|not|instead|e\.g)\b"
)


class Setting(NamedTuple):
    key: str
    cell: Cell
    unit: str
    row: int
    column: int
    where: Place
    is_plain: bool = True
    """Whether it is a label with its value, and not found in a sentence."""
    is_hidden: bool = False


def key_of(label: str) -> str | None:
    words = squeezed(re.sub(r"[(\[].*", "", label)) if len(label) < 80 and "/2" not in label else ""
    return next((key for key, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def settings_of(sheet: Sheet, skip: set[tuple[int, int]]) -> Iterator[Setting]:
    """`skip` has the cells that belong to a table."""
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and len(cell) > 2 and not cell[0].isdigit() and (row, column) not in skip:
                for setting in _settings_in(sheet, row, column, cell):
                    yield setting._replace(is_hidden=is_hidden(sheet, setting.row, (column, column + 1)))


def _settings_in(sheet: Sheet, row: int, column: int, text: str) -> Iterator[Setting]:
    cells, where = sheet.rows[row], sheet.where(row, column)
    if sheet.delimiter == "," and re.search(r"[=:]\s*\d+$", text) and re.match(r"\d", str(sheet.cell(row, column + 1))):
        text = f"{text},{cells[column + 1]}"  # A decimal comma has split it.
    label, equals, value = re.split(r"([=:])", text, maxsplit=1) if re.search("[=:]", text) else (text, "", "")
    if key := key_of(label):
        unit = "".join(re.findall(r"[(\[](.*)[)\]]", label)[:1])
        after = [c for c in (value.strip(), *cells[column + 1 : column + 4]) if not is_blank(c) and c != "="]
        first, second, *_ = *after, None, None
        if key == "currency":
            if isinstance(first, str) and not is_number(first) and len(first) <= LONGEST_CURRENCY:
                yield Setting(key, first, unit, row, column, where)
            return
        if key == "interest" and ("%" in label or second == "%"):
            unit = "%"
        if is_number(first) or (key == "cycle" and clock_hours(first) is not None):
            if not unit and isinstance(second, str) and (measure := measure_of(second)) and measure.scale:
                unit = second
            yield Setting(key, first, unit, row, column, where)
            return
        if key == "dtmin":
            below = [] if after and equals else _below(sheet, row, column)
            yield from (Setting(key, cell, unit, -1, column, where) for cell in below)
            if len(after) == 1 and not below and not _IN_A_SENTENCE.search(text):  # It will be refused as no number.
                yield Setting(key, first, unit, row, column, where)
    if found := _IN_A_SENTENCE.search(text[:300]):
        is_aside = _NOT_NOW.search(text) or any(map(is_number, cells[:column]))
        unit = found[1] or found[3] or ""
        yield Setting("aside" if is_aside else "dtmin", found[2], unit, row, column, where, found[0] == text)


def _below(sheet: Sheet, row: int, column: int) -> list[Cell]:
    """The numbers in a column that is headed ΔTmin."""
    found = []
    for under in range(row + 1, len(sheet.rows)):
        if is_number(cell := sheet.cell(under, column)):
            found.append(cell)
        elif under > row + 1:
            break
    return found


def units_in_notes(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Fields with their units, from a note such as "All temperatures in °F, and duties in MW"."""
    for cell in (cell for row in sheet.rows[:200] for cell in row if isinstance(cell, str)):
        for what, unit in _UNIT_NOTE.findall(cell[:300]):
            yield "supply" if what.lower() == "temperature" else "duty", unit
