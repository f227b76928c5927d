"""Finding the tables on a sheet: each header, its units, and the rows under it."""

import re
from collections.abc import Iterator

from attrs import Factory, define

from henwright.reading.cells.headings import TEXT, Heading, heading_of, settled, squeezed
from henwright.reading.cells.number_text import clock_hours, is_blank, is_number
from henwright.reading.cells.sheets import Sheet, letters, text_of
from henwright.reading.cells.spelling import misspelt
from henwright.reading.cells.unit_text import measure_of
from henwright_core.basics.errors import ProblemError

HEAT = {"cp", "duty", "mass_flow"}
TOTAL = re.compile(
    r"(?:(grand |sub-?)?(totals?|summe?|gesamt|net|Σ|average|avg|mean|median|m(ax|in)(imum)?|range|check)"
    r"|(hot |cold )?pinch( point| temperatures?)?|q ?[hc][ ,]*min)\b",
    re.IGNORECASE,
)
_TIMES = "start", "end"


@define
class Block:
    """`title` is the text that stands over the header, such as "Utilities"."""

    sheet: Sheet
    header: int
    headings: dict[int, Heading]
    title: str = ""
    rows: list[int] = Factory(list)

    @property
    def fields(self) -> set[str]:
        return {heading.field for heading in self.headings.values() if heading.field}

    def columns(self, *fields: str) -> list[int]:
        return [column for column, heading in self.headings.items() if heading.field in fields]

    @property
    def numeric(self) -> list[int]:
        return self.columns(*self.fields - set(TEXT))

    def where(self, row: int, column: int) -> str:
        return f"{self.sheet.where(row)}, column {letters(column)} ({self.headings[column].text})"

    def places(self, row: int) -> Iterator[tuple[int, str, str]]:
        """Each column that holds a known field: its number, the field, and where its cell in this row is."""
        return ((column, own.field, self.where(row, column)) for column, own in self.headings.items() if own.field)


def blocks_of(sheet: Sheet) -> Iterator[Block]:
    blocks: list[Block] = []
    for row, cells in enumerate(sheet.rows):
        if all(map(is_blank, cells)):
            continue
        found = headed_at(sheet, row) if sum(isinstance(c, str) and not is_number(c) for c in cells) > 1 else []
        if found and any(block.header == row - 1 for block in blocks):  # Symbols under the names.
            for block in blocks:
                take_units(block, row)
            continue
        # A new header ends the tables above it, but not one that runs down beside it.
        for block in list(blocks):
            if any(set(block.numeric) & set(range(min(new.headings), max(new.headings) + 1)) for new in found) or (
                found and not any(is_number(sheet.cell(row, column)) for column in block.numeric)
            ):
                blocks.remove(block)
                yield block
            elif block.rows or not take_units(block, row):
                block.rows.append(row)
        blocks += found
    yield from blocks


def headed_at(sheet: Sheet, row: int) -> list[Block]:
    cells = sheet.rows[row]
    own = {
        column: heading_of(cell) for column, cell in enumerate(cells) if isinstance(cell, str) and not is_number(cell)
    }
    if len(own) > 1 and sum(map(is_number, cells)) < 2:
        _mend_spelling(own)
    if not any(heading.field in ("supply", "target", "temperature", "pressure", "c") for heading in own.values()):
        return []
    # A header of two rows has such as "Temperature (°C)" over "In" and "Out".
    above = sheet.rows[row - 1] if row else ()
    if not any(map(is_number, above)) and sum(map(is_number, cells)) < 2:
        spanning = Heading(None)
        for column in range(max(len(above), len(cells))):
            over = heading_of(text_of(sheet.cell(row - 1, column)))
            spanning, under = over if over.text else spanning, own.get(column, Heading(None))
            if (
                under.field in ("supply", "target")
                and not under.unit
                and spanning.field in ("temperature", under.field)
            ):
                own[column] = under._replace(unit=spanning.unit)
            elif under.field in (None, "temperature") and over.field and not is_number(sheet.cell(row, column)):
                unit = (
                    under.unit
                    or over.unit
                    or (under.text if measure_of(under.text.strip("()[]")) and len(under.text) > 1 else "")
                )
                own[column] = over._replace(unit=unit)
            elif under.field and under.field == over.field and not under.unit:
                own[column] = under._replace(unit=over.unit)
            elif under.field and under.field not in TEXT and not under.unit and measure_of(over.text):
                own[column] = under._replace(unit=over.text)
    _tell_times_from_temperatures(sheet, row, own)
    # "From" and "To" beside the real temperatures name equipment.
    for column, heading in own.items():
        twice = heading.field in ("supply", "target") and sum(h.field == heading.field for h in own.values()) > 1
        if twice and not any(is_number(sheet.cell(under_it, column)) for under_it in range(row + 1, row + 9)):
            own[column] = heading._replace(field=None)
    groups: list[dict[int, Heading]] = [{}]
    for column, heading in sorted(own.items()):
        last = Block(sheet, row, groups[-1])
        rest = Block(sheet, row, {c: h for c, h in own.items() if c >= column})
        if (
            heading.field in last.fields
            and _is_table(last.fields, strictly=True)
            and _is_table(rest.fields, strictly=True)
        ):
            groups.append({})
        groups[-1][column] = heading
    blocks = [Block(sheet, row, group, _title(sheet, row, min(group), max(group))) for group in groups]
    return [block for block in blocks if _is_table(block.fields) or _is_of_levels(block) or is_curve(block)]


def _mend_spelling(own: dict[int, Heading]) -> None:
    """Only for what the header lacks, so that no other column is taken for one that is there."""
    for column, heading in own.items():
        if heading.field is None and (guess := heading_of(heading.text, misspelt)).field:
            sides = [settled(other) for other in (guess, *own.values())]
            there = {other.field for other in sides[1:] if other.side == sides[0].side}
            if guess.field not in there and not (guess.field in ("cp", "duty") and there & {"cp", "duty"}):
                own[column] = guess


def _tell_times_from_temperatures(sheet: Sheet, row: int, own: dict[int, Heading]) -> None:
    """Start and End are hours if their unit or their cells say so, or if other columns have the temperatures."""
    for column, heading in own.items():
        if heading.field in ("supply", "target"):
            under = text_of(sheet.cell(row + 1, column)).strip("()[]")
            unit = measure_of(heading.unit or under)
            others = [h for h in own.values() if h.field == heading.field and squeezed(h.text) not in _TIMES]
            has_times = any(clock_hours(sheet.cell(below, column)) is not None for below in range(row + 1, row + 9))
            has_numbers = any(is_number(sheet.cell(below, column)) for below in range(row + 1, row + 9))
            if (
                (unit and unit.kind == "time")
                or (has_times and not has_numbers)
                or (others and squeezed(heading.text) in _TIMES)
            ):
                own[column] = heading._replace(field="start" if heading.field == "supply" else "end")


def _is_of_levels(block: Block) -> bool:
    """Utilities with only a temperature, or only a pressure."""
    said = _is_of_utilities(block) or block.fields & {"price", "kind"}
    return bool(said and "name" in block.fields and block.fields & {"supply", "temperature", "pressure"})


def is_curve(block: Block) -> bool:
    """Temperature against a duty or an enthalpy."""
    fields = {settled(heading).field for heading in block.headings.values()}
    is_paired = "temperature" in fields and not fields & {"supply", "target", "price"}
    return is_paired and bool(fields & {"cumulative", "enthalpy", "duty", "h"}) and not _is_of_utilities(block)


def _is_of_utilities(block: Block) -> bool:
    names = [block.headings[column].text for column in block.columns("name")]
    return "utilit" in " ".join([block.title, block.sheet.name, *names]).lower()


def _is_table(fields: set[str], *, strictly: bool = False) -> bool:
    ranged = {"supply", "target"} <= fields and (not strictly or bool(fields & {"kind", "price", *HEAT}))
    level = bool(fields & {"supply", "temperature"}) and "name" in fields and bool(fields & {"price", "kind"})
    return ranged or level or {"b", "c"} <= fields


def _title(sheet: Sheet, row: int, left: int, right: int) -> str:
    for above in range(row - 1, max(-1, row - 4), -1):
        texts = [text_of(cell) for cell in sheet.rows[above][left : right + 1] if not is_blank(cell)]
        if texts:
            return texts[0] if len(texts) == 1 else ""
    return ""


def take_units(block: Block, row: int) -> bool:
    """If the row holds units, give them to the headings."""
    cells = {column: block.sheet.cell(row, column) for column in block.headings}
    texts = {
        column: re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell)
        for column, cell in cells.items()
        if isinstance(cell, str) and not is_blank(cell) and block.headings[column].field not in TEXT
    }
    if any(is_number(cells[column]) for column in block.numeric) or not any(map(measure_of, texts.values())):
        return False
    for column, unit in texts.items():
        heading = block.headings[column]
        if heading_of(unit).text != heading.text and not is_blank(unit):
            block.headings[column] = heading._replace(unit=unit)
    return True


def with_fields_settled(block: Block) -> Block:
    """Some columns are known only by their unit, or by what stands beside them."""
    block.headings = {column: settled(heading) for column, heading in block.headings.items()}
    if is_curve(block):
        return block
    for column in block.columns("mass_flow") if block.fields & {"cp", "duty"} else ():
        if re.search(r"(?i)m[3³]|ft[3³]|\b(l|gpm|scf\w*|bbl|bpd)\b", block.headings[column].unit):  # It is by volume.
            block.headings[column] = block.headings[column]._replace(field=None)
    if "mass_flow" in block.fields and not block.fields & {"specific_heat", "latent_heat"}:
        bare = [
            c
            for c in block.columns("cp")
            if re.fullmatch(r"(?i)c_?p|heat capacity", block.headings[c].text) and not block.headings[c].unit
        ]
        if block.fields >= {"fluid", "pressure"}:  # The flow may be only for the rows that have no CP.
            flow = block.columns("mass_flow")[0]
            flowing = [row for row in block.rows if is_number(block.sheet.cell(row, flow))]
            bare = [c for c in bare if any(is_number(block.sheet.cell(row, c)) for row in flowing)]
        for column in bare[:1]:
            block.headings[column] = block.headings[column]._replace(field="specific_heat")
        for column in (
            block.columns("mass_flow")
            if not bare and block.fields & {"cp", "duty"} and not block.fields >= {"fluid", "pressure"}
            else ()
        ):
            block.headings[column] = block.headings[column]._replace(field=None)
    for column in block.columns("temperature"):
        block.headings[column] = block.headings[column]._replace(field=None if "supply" in block.fields else "supply")
    return block


def refuse_split_numbers(block: Block) -> None:
    """In a comma-separated file an unquoted 1,250 or 2,5 becomes two cells, and pushes the rest along."""
    sheet = block.sheet
    if sheet.delimiter != ",":
        return
    header = sheet.rows[block.header]
    width = max(column for column, cell in enumerate(header) if cell is not None) + 1
    rows = [row for row in block.rows if sum(is_number(sheet.cell(row, column)) for column in block.numeric) > 1]
    points = any("." in text_of(sheet.cell(row, column)) for row in rows for column in block.numeric)
    # Beside a decimal point, only a thousands separator could have split a number.
    tail = r"\d{3}(\.\d*)?" if points else r"\d+(\.\d*)?"
    shortest = min((len(sheet.rows[row]) for row in rows), default=0)
    for row in rows:
        cells = list(map(text_of, sheet.rows[row]))
        joints = [
            n for n in range(1, len(cells)) if re.fullmatch(r"-?\d+", cells[n - 1]) and re.fullmatch(tail, cells[n])
        ]
        spills = bool(joints) and is_number(sheet.cell(row, width))
        everywhere = all(is_number(sheet.cell(other, width)) for other in rows) if spills else False
        if everywhere and points and not all(re.fullmatch(tail, text_of(sheet.cell(other, width))) for other in rows):
            return
        if spills or (
            joints
            and len(cells) > len(header) >= shortest
            and is_number(sheet.cell(row, width - 1))
            and not any(cells[width:])
        ):
            raise ProblemError(
                f"{sheet.where(row)}, column {letters(width)}: the row runs beyond the header. If a comma has split a "
                "number in two, take it out or put the number in quotes; if not, give the column a heading"
            )
