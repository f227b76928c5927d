"""Finding the tables on a sheet: each header, its units, and the rows under it."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from attrs import Factory, define

from henwright.reading.cells.headings import TEXT, Heading, heading_of, settled, squeezed
from henwright.reading.cells.number_text import clock_hours, is_blank, is_number, words_in
from henwright.reading.cells.places import Place, fault_at
from henwright.reading.cells.sheets import Cell, Sheet, text_of
from henwright.reading.cells.spelling import misspelt
from henwright.reading.cells.unit_text import measure_of
from henwright_core.basics.messages import Message

HEAT = {"cp", "duty", "mass_flow"}
TOTAL = re.compile(
    r"(?:(grand |sub-?)?(totals?|summe?|gesamt|net|Σ|average|avg|mean|median|m(ax|in)(imum)?|range|check)"
    r"|(hot |cold )?pinch( point| temperatures?)?|q ?[hc][ ,]*min)\b",
    re.IGNORECASE,
)
_TIMES = "start", "end"
_ROWS_SAMPLED = 8
"""So many rows under a heading show what its column holds."""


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

    @property
    def span(self) -> range:
        return range(min(self.headings), max(self.headings) + 1)

    def where(self, row: int, column: int) -> Place:
        heading = self.headings[column]
        return self.sheet.where(row, column).labelled(heading.text, heading.unit)

    def places(self, row: int) -> Iterator[tuple[int, str, Place]]:
        """Each column that holds a known field: its number, the field, and where its cell in this row is."""
        return ((column, h.field, self.where(row, column)) for column, h in self.headings.items() if h.field)

    def count_numbers(self, row: int) -> int:
        return sum(map(is_number, self.sheet.cells(row, self.numeric)))

    def relabel(self, column: int, field: str | None) -> None:
        self.headings[column] = self.headings[column]._replace(field=field)


def numeric_cells(blocks: Iterable[Block]) -> list[Cell]:
    return [block.sheet.cell(row, column) for block in blocks for column in block.numeric for row in block.rows]


def blocks_of(sheet: Sheet) -> Iterator[Block]:
    blocks: list[Block] = []
    for row, cells in enumerate(sheet.rows):
        if all(map(is_blank, cells)):
            continue
        found = headed_at(sheet, row) if len(words_in(cells)) > 1 else []
        if found and any(block.header == row - 1 for block in blocks):  # Symbols under the names.
            for block in blocks:
                take_units(block, row)
            continue
        # A new header ends the tables above it, but not one that runs down beside it.
        for block in list(blocks):
            is_under_it = any(set(block.numeric) & set(new.span) for new in found)
            if is_under_it or (found and not block.count_numbers(row)):
                blocks.remove(block)
                yield block
            elif block.rows or not take_units(block, row):
                block.rows.append(row)
        blocks += found
    yield from blocks


def headed_at(sheet: Sheet, row: int) -> list[Block]:
    """The tables whose header is in this row."""
    headings = {column: heading_of(text) for column, text in words_in(sheet.rows[row]).items()}
    has_few_numbers = sum(map(is_number, sheet.rows[row])) < 2
    if len(headings) > 1 and has_few_numbers:
        _mend_spelling(headings)
    if not any(h.field in ("supply", "target", "temperature", "pressure", "c") for h in headings.values()):
        return []
    if has_few_numbers:
        _join_the_row_above(sheet, row, headings)
    _tell_times_from_temperatures(sheet, row, headings)
    # "From" and "To" beside the real temperatures name equipment.
    for column, heading in headings.items():
        twice = heading.field in ("supply", "target") and sum(h.field == heading.field for h in headings.values()) > 1
        if twice and not any(map(is_number, _under(sheet, row, column))):
            headings[column] = heading._replace(field=None)
    groups: list[dict[int, Heading]] = [{}]
    for column, heading in sorted(headings.items()):
        last = Block(sheet, row, groups[-1]).fields
        rest = Block(sheet, row, {c: h for c, h in headings.items() if c >= column}).fields
        if heading.field in last and _is_table(last, strictly=True) and _is_table(rest, strictly=True):
            groups.append({})
        groups[-1][column] = heading
    blocks = [Block(sheet, row, group, _title(sheet, row, min(group), max(group))) for group in groups]
    return [block for block in blocks if _is_table(block.fields) or _is_of_levels(block) or is_curve(block)]


def _join_the_row_above(sheet: Sheet, row: int, headings: dict[int, Heading]) -> None:
    """A header of two rows has such as "Temperature (°C)" over "In" and "Out"."""
    above, spanning = sheet.rows[row - 1] if row else (), Heading(None)
    if any(map(is_number, above)):
        return
    for column in range(max(len(above), len(sheet.rows[row]))):
        over = heading_of(text_of(sheet.cell(row - 1, column)))
        spanning, under = over if over.text else spanning, headings.get(column, Heading(None))
        if under.field in ("supply", "target") and not under.unit and spanning.field in ("temperature", under.field):
            headings[column] = under._replace(unit=spanning.unit)
        elif under.field in (None, "temperature") and over.field and not is_number(sheet.cell(row, column)):
            is_a_unit = measure_of(under.text.strip("()[]")) and len(under.text) > 1
            headings[column] = over._replace(unit=under.unit or over.unit or (under.text if is_a_unit else ""))
        elif under.field and under.field == over.field and not under.unit:
            headings[column] = under._replace(unit=over.unit)
        elif under.field and under.field not in TEXT and not under.unit and measure_of(over.text):
            headings[column] = under._replace(unit=over.text)


def _under(sheet: Sheet, row: int, column: int) -> list[Cell]:
    return [sheet.cell(below, column) for below in range(row + 1, row + 1 + _ROWS_SAMPLED)]


def _mend_spelling(headings: dict[int, Heading]) -> None:
    """Only for what the header lacks, so that no other column is taken for one that is there."""
    for column, heading in headings.items():
        if heading.field is None and (guess := heading_of(heading.text, misspelt)).field:
            sides = [settled(other) for other in (guess, *headings.values())]
            there = {other.field for other in sides[1:] if other.side == sides[0].side}
            if guess.field not in there and not (guess.field in ("cp", "duty") and there & {"cp", "duty"}):
                headings[column] = guess


def _tell_times_from_temperatures(sheet: Sheet, row: int, headings: dict[int, Heading]) -> None:
    """Start and End are hours if their unit or their cells say so, or if other columns have the temperatures."""
    for column, heading in headings.items():
        if heading.field in ("supply", "target"):
            cells = _under(sheet, row, column)
            unit = measure_of(heading.unit or text_of(cells[0]).strip("()[]"))
            others = [h for h in headings.values() if h.field == heading.field and squeezed(h.text) not in _TIMES]
            has_only_times = any(clock_hours(cell) is not None for cell in cells) and not any(map(is_number, cells))
            if (unit and unit.kind == "time") or has_only_times or (others and squeezed(heading.text) in _TIMES):
                headings[column] = heading._replace(field="start" if heading.field == "supply" else "end")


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
    if block.count_numbers(row) or not any(map(measure_of, texts.values())):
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
            block.relabel(column, None)
    if "mass_flow" in block.fields and not block.fields & {"specific_heat", "latent_heat"}:
        _settle_cp_beside_a_flow(block)
    for column in block.columns("temperature"):
        block.relabel(column, None if "supply" in block.fields else "supply")
    return block


def _settle_cp_beside_a_flow(block: Block) -> None:
    """A bare "Cp" is then a specific heat. Without one, the flow is of no use unless the streams are fluids."""
    unitless = [column for column in block.columns("cp") if not block.headings[column].unit]
    bare = [column for column in unitless if re.fullmatch(r"(?i)c_?p|heat capacity", block.headings[column].text)]
    flows, has_fluids = block.columns("mass_flow"), block.fields >= {"fluid", "pressure"}
    if has_fluids:  # The flow may be only for the rows that have no CP.
        flowing = [row for row in block.rows if is_number(block.sheet.cell(row, flows[0]))]
        bare = [column for column in bare if any(is_number(block.sheet.cell(row, column)) for row in flowing)]
    if bare:
        block.relabel(bare[0], "specific_heat")
    elif block.fields & {"cp", "duty"} and not has_fluids:
        for column in flows:
            block.relabel(column, None)


def refuse_split_numbers(block: Block) -> None:
    """In a comma-separated file an unquoted 1,250 or 2,5 becomes two cells, and pushes the rest along."""
    sheet = block.sheet
    if sheet.delimiter != ",":
        return
    header = sheet.rows[block.header]
    width = max(column for column, cell in enumerate(header) if cell is not None) + 1
    rows = [row for row in block.rows if block.count_numbers(row) > 1]
    points = any("." in text_of(sheet.cell(row, column)) for row in rows for column in block.numeric)
    # Beside a decimal point, only a thousands separator could have split a number.
    tail = r"\d{3}(\.\d*)?" if points else r"\d+(\.\d*)?"
    shortest = min((len(sheet.rows[row]) for row in rows), default=0)
    for row in rows:
        cells = list(map(text_of, sheet.rows[row]))
        has_joint = any(re.fullmatch(r"-?\d+", left) and re.fullmatch(tail, right) for left, right in pairwise(cells))
        spills = has_joint and is_number(sheet.cell(row, width))
        everywhere = spills and all(is_number(sheet.cell(other, width)) for other in rows)
        if everywhere and points and not all(re.fullmatch(tail, text_of(sheet.cell(other, width))) for other in rows):
            return
        is_too_long = len(cells) > len(header) >= shortest and not any(cells[width:])
        if spills or (has_joint and is_too_long and is_number(sheet.cell(row, width - 1))):
            raise fault_at(
                sheet.where(row, width),
                Message(
                    "table.row_too_long",
                    "this row has more cells than the header",
                    remedy=(
                        "If a comma has split a number in two, remove the comma or put the number in quotation marks",
                        "Otherwise, give this column a heading",
                    ),
                ),
            )
