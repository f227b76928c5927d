"""Heating and cooling curves, as simulators export them: temperature against the duty so far, or against enthalpy."""

import re
from collections.abc import Callable, Iterator

from henwright.reading.cells.headings import TEXT
from henwright.reading.cells.number_text import Figure, is_blank, is_number
from henwright.reading.cells.sheets import Cell, error_cause, is_error, text_of
from henwright.reading.options import Notes
from henwright.reading.streams.blocks import Block
from henwright.reading.streams.doubtful_cells import note_doubts
from henwright.reading.streams.entries import Entry
from henwright.reading.streams.side_calculations import WORKING


def is_meant(block: Block, *, is_alone: bool) -> bool:
    """Beside a stream table, a temperature against a heat is more often working, unless it names itself."""
    texts = [block.title, block.sheet.name, *(heading.text for heading in block.headings.values())]
    named = "name" in block.fields or any(re.search(r"(?i)curve", text) for text in texts)
    return (is_alone or named) and not any(map(WORKING.search, texts))


def curves_in(
    block: Block, default_name: str, read: Callable[[str, Cell, str, str], Figure], notes: Notes
) -> Iterator[Entry]:
    """One entry for each name. A row with none goes on with the last."""
    sheet, entries = block.sheet, dict[str, Entry]()
    (temperature, *_) = block.columns("temperature")
    heat = next(n for field in ("cumulative", "duty", "enthalpy", "h") for n in block.columns(field))
    is_specific = block.headings[heat].field in ("enthalpy", "h")
    name = re.sub(r"(?i)\W*(heating|cooling|heat)? ?curves?\W*", " ", block.title or sheet.name).strip() or default_name
    rows = [row for row in block.rows if any(is_number(sheet.cell(row, column)) for column in (temperature, heat))]
    note_doubts(block, rows, notes)
    for row in rows:
        name = next((text_of(cell) for n in block.columns("name") if (cell := sheet.cell(row, n))), name)
        entry = entries.setdefault(name, Entry(sheet.where(row).labelled(name), texts={"name": name}))
        point = [
            read(field, sheet.cell(row, column), block.headings[column].unit, block.where(row, column))
            for field, column in (("supply", temperature), ("latent_heat" if is_specific else "duty", heat))
        ]
        entry.points.append((point[0].value, point[1].value))
        for column, field, place in block.places(row):
            if column == heat or is_blank(cell := sheet.cell(row, column)):
                continue
            if field in ("name", "kind", "zone", "soft", "active") and is_error(cell):
                raise error_cause(text_of(cell), place)
            if field in TEXT:
                entry.texts.setdefault(field, text_of(cell))
            elif field in ("h", "dt_contribution", "start", "end") or (field == "mass_flow" and is_specific):
                entry.figures.setdefault(field, read(field, cell, block.headings[column].unit, place))
                entry.places.setdefault(field, place)
        if is_specific:
            entry.figures["latent_heat"] = point[1]
    yield from entries.values()
