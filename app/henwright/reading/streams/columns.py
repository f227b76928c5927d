"""Which column is which: as the user says, as a layout with no header implies, and less those that are no use."""

import re
from collections.abc import Collection, Mapping, Sequence

from henwright.reading.cells.headings import TEXT, Heading, called, heading_of, settled, squeezed
from henwright.reading.cells.number_text import clock_hours, is_blank, is_number, words_in
from henwright.reading.cells.places import quoted
from henwright.reading.cells.sheets import Cell, Sheet, is_error, letters, text_of
from henwright.reading.cells.spelling import misspelt
from henwright.reading.cells.unit_text import BY_MASS, measure_of
from henwright.reading.options import Notes, first_few
from henwright.reading.streams.blocks import HEAT, Block
from henwright.reading.streams.entries import suits
from henwright.reading.streams.rows import NO, YES, is_a_type
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown

MEANINGS = {
    "name": "Name",
    "supply": "Supply",
    "target": "Target",
    "cp": "mCp",
    "duty": "Duty",
    "flow": "Mass flow",
    "specific_heat": "Specific heat",
    "latent_heat": "Latent heat",
    "h": "HTC",
    "dt_contribution": "ΔTcont",
    "type": "Type",
    "price": "Price",
    "zone": "Zone",
    "soft": "Soft",
    "start": "Start time",
    "end": "End time",
    "fluid": "Fluid",
    "pressure": "Pressure",
    "supply_state": "Supply state",
    "target_state": "Target state",
    "temperature": "Temperature",
    "cumulative_duty": "Cumulative duty",
    "enthalpy": "Specific enthalpy",
    "none": "(not used)",
}
"""What the user can say that a column is, and a heading that means it."""
OF_AN_EXCHANGER = {
    "area": ("Area", "Installed area", "Total area", "Surface area", "A"),
    "u": ("U", "Service U"),
    "clean_u": ("Clean U",),
    "ua": ("UA",),
    "shells": ("Shells", "Shells in series"),
    "tag": ("Tag",),
    "hot_stream": ("Hot stream",),
    "cold_stream": ("Cold stream",),
    **{f"{side}_{end}": (f"{side.title()} {end}",) for side in ("hot", "cold") for end in ("in", "out")},
}
"""Columns that only an exchanger list has, each with some of the headings by which it is recognised."""
_MOST_HEADINGS = 20
_CODED = re.compile(r"(?i)(hs|cs|hu|cu)[-_]?\d*")


def as_told(sheets: Sequence[Sheet], columns: Mapping[str, str]) -> list[Sheet]:
    """Each key is a heading as it is written, or else a column's letter in the first header of each sheet."""
    told, left = [], dict.fromkeys(columns)
    for sheet in sheets:
        rows, added = [list(row) for row in sheet.rows], 0
        first = next((n for n, row in enumerate(rows) if sum(map(is_number, row)) > 1), None)
        headers = (n for n in range((first or 0) - 1, -1, -1) if _is_a_header(rows[n]))
        header = next(headers, None)
        for key, meaning in columns.items():
            wanted = " ".join(key.split()).casefold()
            places = [
                (n, column)
                for n, row in enumerate(rows[:2000])
                for column, cell in enumerate(row)
                if isinstance(cell, str) and " ".join(cell.split()).casefold() == wanted and _is_a_header(row)
            ]
            column = next((n for n in range(max(map(len, rows), default=0)) if letters(n) == key.upper()), None)
            if not places and first is not None and column is not None:
                if header is None:
                    rows, header, added = [[], *rows], 0, 1
                rows[header] += [None] * (column + 1 - len(rows[header]))
                places = [(header, column)]
            for n, column in places:
                rows[n][column] = _heading_for(meaning, text_of(rows[n][column]))
                left.pop(key, None)
        told.append(sheet._replace(rows=rows, added=added))
    for key in left:
        raise ProblemError(
            Message(
                "table.column_not_found",
                "{column:option} names {given}, but the table has no column with that heading or letter",
                given=quoted(key),
            )
        )
    return told


def _is_a_header(row: Sequence[Cell]) -> bool:
    """Not a title, nor a row of units."""
    words = [word for word in words_in(row).values() if not is_blank(word)]
    units = [word for word in words if len(word) > 1 and measure_of(word.strip("()[]"))]
    return len(words) - len(units) > 1 and sum(map(is_number, row)) < 2


def _heading_for(meaning: str, old: str) -> str:
    """It keeps the old heading's unit, if that suits and no other is given, as in "duty (MW)"."""
    found = re.fullmatch(r"\s*([\w -]+?)\s*(?:[(\[](.*)[)\]])?\s*", meaning)
    key = re.sub(r"[ -]", "_", found[1].lower()) if found else meaning
    if key in OF_AN_EXCHANGER:
        raise ProblemError(
            Message(
                "table.column_of_exchanger_list",
                "{column:option} describes only the columns of the stream table, and '{meaning}' is a column of an "
                "exchanger list",
                remedy=(
                    "In the exchanger list, give that column the heading {headings:or}. An area must be the total "
                    "of all the exchanger's shells"
                    if key == "area"
                    else "In the exchanger list, give that column the heading {headings:or}"
                ),
                meaning=key,
                headings=[quoted(heading) for heading in OF_AN_EXCHANGER[key]],
            )
        )
    if not found or key not in MEANINGS:
        raise ProblemError(unknown("meaning", key, MEANINGS).within("{column:option}: {message}"))
    field, unit = heading_of(MEANINGS[key]).field or "", heading_of(old).unit
    unit = found[2] or (unit if field not in TEXT and suits(field, unit) else "")
    return f"{MEANINGS[key]} ({unit})" if unit and field else MEANINGS[key]


def columns_missing(lacking: Sequence[str]) -> Message:
    return Message(
        "table.columns_missing",
        "this row looks like the header, but no column was found for {lacking:or}",
        lacking=lacking,
    )


def with_headings_seen(fault: Message, texts: Mapping[int, str]) -> Message:
    """The fault, followed by what each heading was taken for, and how to correct that."""
    known, strange = list[str](), dict[int, str]()
    for column, text in texts.items():
        heading = heading_of(text)
        if field := settled(heading if heading.field else heading_of(text, misspelt)._replace(unit=heading.unit)).field:
            known.append(f"{_column(column, text)}, as the {called(field)}")
        else:
            strange[column] = text
    if strange:
        fault = fault.within("{message}. {strange}", strange=not_recognised(strange))
    if known:
        fault = fault.within(
            "{message}. {known:This column was|These columns were} read: {known:semicolons}",
            known=first_few(known, _MOST_HEADINGS),
        )
    return fault.within(
        "{message}", remedy=("Say what a column holds with {column:option}", "For example: {column:flag} B=supply")
    )


def _column(column: int, text: str) -> str:
    return f"{letters(column)}, {quoted(text)}"


def not_recognised(texts: Mapping[int, str]) -> Message:
    """A sentence about the headings of those columns, without its full stop."""
    names = [_column(*pair) for pair in texts.items()]
    if len(names) == 1:
        return Message("column.not_recognised", "Column {column}, was not recognised", column=names[0])
    names = first_few((f"{letters(column)} ({quoted(text)})" for column, text in texts.items()), _MOST_HEADINGS)
    return Message("column.several_not_recognised", "Columns {columns:and} were not recognised", columns=names)


def note_unrecognised(block: Block, notes: Notes, spared: Collection[int] = ()) -> None:
    texts = {column: h.text for column, h in block.headings.items() if h.field is None and column not in spared}
    if texts:
        note = not_recognised(texts).within("{message}. {count:Its|Their} cells were not used.", count=len(texts))
        notes.add(_on_its_sheet(block, note))


def note_not_used(block: Block, column: int, why: str, notes: Notes) -> None:
    named = _column(column, block.headings[column].text)
    note = Message("column.left_out", "Column {column}, was not used, because {why}.", column=named, why=why)
    notes.add(_on_its_sheet(block, note))


def _on_its_sheet(block: Block, note: Message) -> Message:
    return note.within("On sheet {name}, {message:lower}", name=quoted(block.sheet.name)) if block.sheet.name else note


def with_a_header(sheet: Sheet, notes: Notes) -> Sheet:
    """The layout of the benchmark sets: HS1 or CS1 with two temperatures and a CP, and HU1 or CU1 with a price."""
    split = [[word for cell in row if cell is not None for word in text_of(cell).split()] for row in sheet.rows[:5000]]
    coded = {n: words for n, words in enumerate(split) if len(words) > 3 and _CODED.fullmatch(words[0])}
    if not any(words[0].lower()[1] == "s" and all(map(is_number, words[1:4])) for words in coded.values()):
        return sheet
    rows: list[list[Cell]] = [["Name", "Supply", "Target", "mCp", "Price", "Type"]]
    for n, row in enumerate(sheet.rows):
        if words := coded.get(n):
            cp, price = (None, words[3]) if words[0].lower()[1] == "u" else (words[3], None)
            rows.append([*words[:3], cp, price, words[0][:2]])
            if words[4:]:
                notes.add(
                    Message(
                        "table.extra_figures_not_used",
                        "Only the first three figures were used at {names:and}.",
                        names=[sheet.where(n)],
                    )
                )
        else:
            line = " ".join(text_of(cell) for cell in row if cell is not None)
            rows.append([*[None] * 7, re.sub(r"^(\S+) ([\d.,]+)$", r"\1 = \2", line)] if line else [])
    notes.add(
        Message(
            "table.no_header",
            "The table has no header, so each row was read as a name, a supply temperature, a target temperature, and "
            "a CP (for a utility, a price).",
        )
    )
    return sheet._replace(rows=rows, added=1, delimiter="\t", hidden_columns=())


def less_the_useless(block: Block, notes: Notes) -> Block:
    """A column that cannot be understood is left out, if the table can do without it."""
    rows = [row for row in block.rows if block.count_numbers(row)]

    def drop(column: int, why: str) -> None:
        note_not_used(block, column, why, notes)
        block.headings[column] = Heading("unused", "", block.headings[column].text)

    def usable(*fields: str) -> list[int]:
        return [n for n in block.columns(*fields) if suits(block.headings[n].field or "", block.headings[n].unit)]

    def is_by_mass(column: int) -> bool:
        return (measure := measure_of(block.headings[column].unit)) is not None and measure.kind == BY_MASS

    for column, (field, _, text, _) in list(block.headings.items()):
        cells = [text_of(cell) for row in rows[:500] if not is_blank(cell := block.sheet.cell(row, column))]
        cells = [cell for cell in cells if not is_error(cell)]
        if field and heading_of(text).field is None and heading_of(text, misspelt).field:
            notes.add(
                Message(
                    "column.spelling_corrected",
                    "Column {column}, was read as the {meaning}, which is the closest heading that is known.",
                    column=_column(column, text),
                    meaning=called(field),
                )
            )
        if field in ("start", "end") and any(clock_hours(cell) is not None for cell in cells):
            if not suits(field, block.headings[column].unit):  # Such as hh:mm.
                block.headings[column] = block.headings[column]._replace(unit="")
        elif field == "kind" and cells and not any(map(is_a_type, cells)) and "c" not in block.fields:
            if all(map(is_number, cells)):
                block.relabel(column, "code")
            elif len(cells) > 1:
                drop(column, "the cells do not say hot or cold")
        elif field == "active" and len(cells) > 1 and not any(cell.lower() in YES + NO for cell in cells):
            drop(column, "the cells do not say yes or no")
        elif field and field not in (*TEXT, "supply", "target", "a", "b", "c"):
            others = set(usable("cp", "duty")) - {column}
            has_heat = others or (field in ("cp", "duty") and usable("mass_flow") and usable("specific_heat"))
            is_spare = has_heat or field not in (*HEAT, "specific_heat", "latent_heat")
            if is_spare and column not in usable(field):
                drop(column, "the unit was not recognised")
            elif field == "price" and is_by_mass(column) and not all(map(is_by_mass, usable("price"))):
                drop(column, "another column gives the price of the heat")
            elif is_spare and len(cells) > 1 and not any(map(is_number, cells)) and field != "max_load":
                drop(column, "the cells hold no numbers")
            elif field == "mass_flow" and squeezed(text) == "n" and not usable("specific_heat"):
                block.headings[column] = Heading("number", "", text)
    return block
