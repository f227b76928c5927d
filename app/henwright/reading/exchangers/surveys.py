"""From the rows of an exchanger list to a survey, with each exchanger's place in the file."""

import math
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from attrs import evolve

from henwright.reading.cells.exchanger_headings import exchanger_heading
from henwright.reading.cells.headings import TEXT, squeezed
from henwright.reading.cells.number_text import HALF_A_DIGIT, decimal_mark, figure_of, is_blank, is_number
from henwright.reading.cells.places import fault_at, faults_at, field_of, quoted
from henwright.reading.cells.sheets import Sheet, is_error, text_of
from henwright.reading.cells.unit_text import measure_of
from henwright.reading.exchangers.lists import SIDE_FIELDS, SIDES, holds_a_unit, is_plainly_a_list, is_total, lists_on
from henwright.reading.options import Hints, Notes
from henwright.reading.streams.blocks import Block, numeric_cells, refuse_split_numbers
from henwright.reading.streams.columns import columns_missing, not_recognised, note_unrecognised
from henwright.reading.streams.doubtful_cells import note_doubts, refuse_errors
from henwright.reading.streams.entries import Converter, Entry, stated_units
from henwright.reading.streams.row_remarks import (
    columns_disagree,
    merged_over_rows,
    note_no_duty,
    note_spare_row,
    note_text,
    note_totals,
)
from henwright.reading.streams.rows import not_positive
from henwright.reading.streams.settings import key_of, units_in_notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.measures import AREA, Measures
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.problem.problem import Problem
from henwright_core.survey.survey import Survey, Surveyed

MOST_UNITS = 2000
LARGEST_U = 20.0
"""In kW/m²K. No exchanger has more, so a larger figure with no unit is in another."""

Entries = dict[str, Entry]
_PENDING = re.compile(r"t\.?b\.?[acd]\.?|\?+|unknown", re.IGNORECASE)
_LIKE = {"load": "duty", "area": "area", "u": "u", "clean_u": "u", "ua": "cp"}
"""The field of a stream table that each is measured as."""


def _like(field: str) -> str:
    return "supply" if field.endswith(("_in", "_out")) else _LIKE.get(field, "")


def survey_of(sheets: list[Sheet], problem: Problem | None, hints: Hints, notes: Notes) -> tuple[Survey, Entries]:
    """The survey, and where each exchanger is listed.

    Without a problem, names are as written, and the shell side is hot.
    """
    blocks = _chosen(sheets, hints, notes)
    pairs = [("h" if h.field == "u" else _like(h.field or ""), h.unit) for b in blocks for h in b.headings.values()]
    stated = stated_units([*pairs, *(pair for block in blocks for pair in units_in_notes(block.sheet))])
    reader = _ListReader(Converter(hints, notes, stated), hints.decimal or decimal_mark(numeric_cells(blocks)), problem)
    notes.measures = _with_area_unit(reader.converter.measures, blocks)
    with notes.faults_in_its_units():
        return _survey([entry for block in blocks for entry in reader.entries(block)], blocks, notes)


def _with_area_unit(measures: Measures, blocks: list[Block]) -> Measures:
    headed = (measure_of(block.headings[column].unit) for block in blocks for column in block.columns("area"))
    names = (name for unit in headed if unit for name, size in AREA.items() if math.isclose(size, unit.size))
    return evolve(measures, area=next(names, measures.area))


def _survey(entries: list[Entry], blocks: list[Block], notes: Notes) -> tuple[Survey, Entries]:
    if len(entries) > MOST_UNITS:
        raise ProblemError(
            Message(
                "exchanger_list.too_long",
                "the list has more than the limit of {limit} exchangers",
                limit=f"{MOST_UNITS:,}",
            )
        )
    taken = {entry.texts.get("name") for entry in entries}
    free = (name for n in count(1) if (name := f"E{n}") not in taken)
    units, places = [], Entries()
    for entry in entries:
        name = entry.texts.get("name") or next(free)
        if "name" not in entry.texts:
            notes.add(
                Message(
                    "exchanger_list.tags_given",
                    "{names:An exchanger|Some exchangers} had no tag, and {names:was|were} named {names:and}.",
                    names=[name],
                )
            )
        if name in places:
            raise entry.fault(
                "name",
                Message(
                    "exchanger_list.tag_repeated",
                    "the tag {tag} is also used at {other}",
                    remedy=("Give each exchanger its own tag", "Or choose one sheet with {network_sheet:flag}")
                    if len(blocks) > 1
                    else "Give each exchanger its own tag",
                    tag=quoted(name),
                    other=places[name].where,
                ),
            )
        places[name] = entry
        if entry.value("load") == 0:
            note_no_duty(name, notes)
        else:
            units.append(_surveyed(name, entry))
    if not units:
        raise fault_at(
            blocks[0].sheet.where(blocks[0].header),
            Message("exchanger_list.empty", "there are no exchangers under this header"),
        )
    return Survey(tuple(units), tabled=True), places


def _chosen(sheets: list[Sheet], hints: Hints, notes: Notes) -> list[Block]:
    for name in set(hints.sheets) - {sheet.name for sheet in sheets}:
        raise ProblemError(unknown("sheet", name, (sheet.name for sheet in sheets if sheet.name)))
    blocks = []
    for sheet in (sheet for sheet in sheets if not hints.sheets or sheet.name in hints.sheets):
        if (lists := list(lists_on(sheet))) and sheet.hidden and not hints.sheets:
            notes.add(
                Message(
                    "exchanger_list.hidden_sheet_left_out",
                    "The exchanger list on the hidden {names:sheet|sheets} {names:and} was left out.",
                    remedy="To read a hidden sheet, name it with {network_sheet:flag}.",
                    names=[quoted(sheet.name)],
                )
            )
        else:
            blocks += lists
    if blocks := [block for block in blocks if is_plainly_a_list(block)] or blocks:
        return blocks
    rows = [(sheet, n, row) for sheet in sheets for n, row in enumerate(sheet.rows[:200])]
    headers = [
        (sheet, n, {at: exchanger_heading(c) for at, c in enumerate(row) if isinstance(c, str)})
        for sheet, n, row in rows
    ]
    sheet, row, headings = max(
        headers, key=lambda found: len({h.field for h in found[2].values()}), default=(sheets[0], 0, {})
    )
    fields = {heading.field for heading in headings.values()} - {None}
    if len(fields) > 2:
        lacking = [f"the {kind} stream" for kind in SIDES[0] if kind not in fields] or ["the duty or temperatures"]
        cause = columns_missing(lacking)
        if strange := {column: heading.text for column, heading in headings.items() if heading.field is None}:
            cause = cause.within("{message}. {strange}", strange=not_recognised(strange))
        raise fault_at(sheet.where(row), cause)
    raise ProblemError(
        Message(
            "exchanger_list.not_found",
            "no exchanger list was found",
            remedy=(
                'An exchanger list needs a header row, such as "Tag, Hot stream, Cold stream, Duty, Area"',
                "To get a blank workbook with the right headings, use {template:command}",
            ),
        )
    )


class _ListReader:
    def __init__(self, converter: Converter, mark: str | None, problem: Problem | None) -> None:
        self.converter, self.notes, self.mark, self.problem = converter, converter.notes, mark, problem
        alike: dict[str, list[str]] = {}
        for name in problem.by_name if problem else ():
            alike.setdefault(squeezed(name), []).append(name)
        self.names = {key: names[0] for key, names in alike.items() if key and len(names) == 1}

    def _name(self, text: str) -> str:
        """The problem's name for a stream, whatever its case and spacing here."""
        return text if not self.problem or text in self.problem.by_name else self.names.get(squeezed(text), text)

    def entries(self, block: Block) -> Iterator[Entry]:
        sheet = block.sheet
        note_unrecognised(block, self.notes)
        refuse_split_numbers(block)
        sides = block.columns(*SIDE_FIELDS)
        read_rows = []
        for row in block.rows:
            texts = [text for column in block.headings if not is_blank(text := text_of(sheet.cell(row, column)))]
            named = [self._name(text_of(sheet.cell(row, column))) for column in sides]
            known = sum(name in self.problem.by_name for name in named) if self.problem else 0
            figures = block.count_numbers(row)
            if is_total(block, row) and not known:
                note_totals(sheet, row, self.notes)
            elif (
                all((row, column) in sheet.merged for column in (*block.columns("name"), *sides))
                and block.columns("name")
                and not any(is_number(sheet.cell(row, c)) and (row, c) not in sheet.merged for c in block.numeric)
            ):
                continue
            elif not sheet.plain and _is_spare(block, row):
                note_spare_row(sheet, row, self.notes)
            elif sheet.plain or known > 1 or figures > 1 or (figures and (known or holds_a_unit(block, row))):
                read_rows.append(row)
                yield self._sided(self._entry(block, row))
            elif not key_of(texts[0].partition("=")[0]):
                note_text(sheet, row, " ".join(texts), self.notes)
        note_doubts(block, read_rows, self.notes)

    def _entry(self, block: Block, row: int) -> Entry:
        sheet, entry = block.sheet, Entry(block.sheet.where(row))
        for column, field, place in block.places(row):
            cell, (_, unit, text, _) = sheet.cell(row, column), block.headings[column]
            entry.places.setdefault(field, place)
            if is_blank(cell):
                continue
            if is_error(cell):
                entry.errors.setdefault(field, (place, text_of(cell)))
                continue
            if _PENDING.fullmatch(word := text_of(cell).strip()) and field not in SIDE_FIELDS:
                self.notes.add(
                    Message(
                        "cell.pending",
                        "{names:A cell has|Some cells have} no value yet, and {names:was|were} treated as empty: "
                        "{names:and}.",
                        names=[f"{quoted(word)} at {place}"],
                    )
                )
                continue
            if field in TEXT:  # Of several names, a tag is better than a row's number.
                if field not in entry.texts or (entry.texts[field].isdecimal() and field == "name"):
                    entry.texts[field], entry.places[field] = " ".join(text_of(cell).split()), place
                continue
            if field in ("load", "area", "ua") and (row, column) in sheet.merged:
                raise merged_over_rows(place)
            with faults_at(place):
                read = figure_of(cell, self.mark, sheet.delimiter != ";")
                figure = self.converter.inward(_like(field), read, unit)
            if _like(field) == "u" and figure.value > LARGEST_U and not (unit or read.unit):
                usual = "Btu/h·ft²°F" if "Btu" in self.converter.measures.power else "W/m²K"
                raise fault_at(
                    place,
                    Message(
                        "exchanger_list.u_too_large",
                        "this column states no unit, so {given} was read as {u:kW/m²K typed}, which is too large for "
                        "the overall coefficient of any exchanger",
                        remedy="Add the unit to the heading, such as {heading}",
                        given=quoted(text_of(cell)),
                        u=figure.value,
                        heading=quoted(f"{text} ({usual})"),
                    ),
                )
            first = entry.figures.setdefault(field, figure)
            if abs(first.value - figure.value) > HALF_A_DIGIT * max(first.place, figure.place):
                raise columns_disagree(place, entry.places[field])
        refuse_errors(entry, self.notes, _needless_fields(entry))
        return entry

    def _sided(self, entry: Entry) -> Entry:
        """With its streams by their own names, and with shell and tube side told apart as hot and cold."""
        pair = next((pair for pair in SIDES if set(pair) <= entry.places.keys()), SIDES[0])
        for side in pair:
            if side not in entry.texts:
                raise entry.fault(
                    side,
                    Message(
                        "exchanger_list.no_stream",
                        "the stream on the {side} side is missing",
                        remedy="For a heater or a cooler, give the name of its utility",
                        side=side,
                    ),
                )
            entry.texts[side] = self._name(entry.texts[side])
        shell = self.problem.by_name.get(entry.texts["shell"]) if self.problem and "shell" in entry.texts else None
        is_hot = shell.kind == "hot" if shell else (entry.value("shell_in") or 0) >= (entry.value("tube_in") or 0)
        kinds = {"shell": "hot", "tube": "cold"} if is_hot else {"shell": "cold", "tube": "hot"}

        def renamed(held: dict[str, Any]) -> dict[str, Any]:
            """A field that says hot or cold already prevails over one that comes to."""
            sides = {field: field.partition("_")[0] for field in held}
            told = {field.replace(side, kinds[side], 1): held[field] for field, side in sides.items() if side in kinds}
            return told | {field: held[field] for field, side in sides.items() if side not in kinds}

        return evolve(entry, figures=renamed(entry.figures), texts=renamed(entry.texts), places=renamed(entry.places))


def _is_spare(block: Block, row: int) -> bool:
    """A row of a template: it names no stream, and has no figure but the errors of formulas with nothing to work on."""
    sides = block.sheet.cells(row, block.columns(*SIDE_FIELDS))
    cells = block.sheet.cells(row, block.numeric)
    is_idle = all(is_blank(cell) or is_error(cell) or cell in (0, "0") for cell in cells)
    return is_idle and any(map(is_error, cells)) and all(map(is_blank, sides))


def _needless_fields(entry: Entry) -> set[str]:
    """A spare exchanger's figures, and whichever of the area, U and UA follows from the other two."""
    if entry.value("load") == 0:
        return set(entry.errors)
    sizes = {"area", "u", "ua"}
    return sizes if sum(bool(entry.value(size)) for size in sizes) > 1 else set()


def _surveyed(name: str, entry: Entry) -> Surveyed:
    """A duty may be signed. An area, U or count of shells of zero is one that is not known."""
    figures: dict[str, Any] = {field: figure.value for field, figure in entry.figures.items()}
    figures = {field: value for field, value in figures.items() if value or field.endswith(("_in", "_out", "_order"))}
    if "load" in figures:
        figures["load"] = abs(figures["load"])
    for field in (field for field in ("area", "u", "ua", "clean_u") if figures.get(field, 0) < 0):
        raise entry.fault(field, not_positive(entry, field))
    if "shells" in figures:
        if not figures["shells"].is_integer():
            raise entry.fault(
                "shells",
                Message(
                    "exchanger_list.shells_not_whole",
                    "the number of shells must be a whole number, not {given:typed}",
                    given=figures["shells"],
                ),
            )
        figures["shells"] = int(figures["shells"])
    try:
        return Surveyed(name=name, hot=entry.texts["hot"], cold=entry.texts["cold"], **figures)
    except ProblemError as error:
        raise entry.fault(field_of(error.message, entry.places), error.message) from None
