"""From a table's rows to entries, and from a sheet's settings to one more."""

import math
import re
from bisect import bisect
from collections.abc import Collection, Iterator

from henwright.reading.cells.headings import TEXT, called, heading_of
from henwright.reading.cells.number_text import HALF_A_DIGIT, Figure, figure_of, is_blank, is_number, range_of, words_in
from henwright.reading.cells.places import Place, fault_at
from henwright.reading.cells.sheets import Cell, error_cause, is_error, text_of
from henwright.reading.streams.blocks import HEAT, TOTAL, Block, is_curve, refuse_split_numbers
from henwright.reading.streams.columns import note_not_used, note_unrecognised
from henwright.reading.streams.doubtful_cells import note_doubts, note_error
from henwright.reading.streams.entries import Converter, Entry
from henwright.reading.streams.fluid_rows import ENDS, STATES, state_of_phase
from henwright.reading.streams.row_remarks import (
    columns_disagree,
    merged_over_rows,
    note_cell,
    note_spare_row,
    note_stray_figure,
    note_text,
    note_totals,
)
from henwright.reading.streams.rows import NO, ROUNDING, YES
from henwright.reading.streams.settings import Setting
from henwright.reading.streams.side_calculations import label_of, refuse_lost_streams
from henwright_core.basics import phrases
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.problem.fluid_ends import End, state_in

_TAG = r"(?i)[a-z]{1,3}[-_]?\d+( (hot|cold))?"
_SETTING_UNITS = {"h": "kW/m²K", "cycle": "h"} | dict.fromkeys(("dtmin", "emat", "dt_contribution", "tolerance"), "K")


def _labels(block: Block) -> list[tuple[str | None, bool]]:
    names = [block.headings[column].text for column in block.columns("name")[:1]]
    labels = [label for text in (block.title, *names, block.sheet.name) if (label := label_of(text))]
    sides = {block.headings[column].side for column in block.numeric} - {None}
    return labels + [(side, False) for side in sides if len(sides) == 1]


def of_utilities(block: Block) -> bool:
    said = any(utilities for _, utilities in _labels(block))
    return said or (not block.fields & HEAT and bool(block.fields & {"price", "kind"}) and not is_curve(block))


class RowReader:
    def __init__(self, converter: Converter, mark: str | None, point_is_decimal: bool) -> None:
        self.converter, self.notes = converter, converter.notes
        self.mark, self.point_is_decimal = mark, point_is_decimal
        self._sheet_named = ""

    def figure(self, field: str, cell: Cell, unit: str, place: str) -> Figure:
        try:
            return self.converter.inward(field, figure_of(cell, self.mark, self.point_is_decimal), unit)
        except ProblemError as error:
            raise fault_at(place, error.message) from None

    def settings(self, found: list[Setting], has_dtmin: bool, needless: Collection[str]) -> Entry:
        """A ΔTmin in a sentence gives way to one with a label of its own, and each is reported with its cell.

        A setting that is an error is refused, unless another cell gives it or it is `needless` in this problem.
        """
        spared = {*needless, *(setting.key for setting in found if setting.is_plain and not is_error(setting.cell))}
        entry, is_labelled = Entry("the settings"), any(s.key == "dtmin" and s.is_plain for s in found)
        shown: dict[str, str] = {}
        for key, cell, unit, _, _, where, is_plain, is_hidden in found:
            if key == "aside" or (key == "dtmin" and is_labelled and not is_plain):
                self.notes.add(
                    Message(
                        "setting.dtmin_in_remark_not_used",
                        "The ΔTmin that is mentioned in the text at {names:and} was not used.",
                        names=[where],
                    )
                )
                continue
            if key == "dtmin" and has_dtmin:
                continue
            if is_error(cell):
                if key not in spared:
                    raise error_cause(text_of(cell), where.labelled(called(key)))
                note_error(self.notes, text_of(cell), where)
                continue
            if is_hidden:
                self.notes.add(
                    Message(
                        "setting.hidden_read", "Hidden settings were read like the others: {names:and}.", names=[where]
                    )
                )
            if key == "currency":
                if key not in entry.texts:
                    self._note_used(key, str(cell), where)
                    entry.texts[key] = str(cell).strip()
                continue
            figure = self.figure(key, cell, unit, where)
            first = entry.figures.setdefault(key, figure)
            if not math.isclose(first.value, figure.value):
                raise fault_at(
                    where,
                    Message(
                        "setting.given_twice",
                        "the {what} is {given} here, but {other} at {place}",
                        remedy=("Keep only one of them", "Or override both with {dtmin:flag}")
                        if key == "dtmin"
                        else "Keep only one of them",
                        what=called(key),
                        given=_shown(key, figure, cell, unit),
                        other=shown[key],
                        place=entry.places[key],
                    ),
                )
            if key not in entry.places:
                entry.places[key], shown[key] = where, _shown(key, figure, cell, unit)
                if is_plain:
                    self._note_used(key, shown[key], where)
                else:
                    said = _setting(key, shown[key], where)
                    self.notes.add(said.within("Using {message}, where it is mentioned in the text."))
        return entry

    def _note_used(self, key: str, shown: str, where: Place) -> None:
        """A sheet is named only for the first of its settings."""
        place = where.without_its_sheet if where.sheet == self._sheet_named else where
        self._sheet_named = where.sheet
        self.notes.used.append(_setting(key, shown, place))

    def entries(self, block: Block, settings: set[tuple[int, int]]) -> Iterator[Entry]:
        sheet, numeric = block.sheet, block.numeric
        ends = block.columns("supply", "target") or block.columns("b", "c")
        with_settings = {column for row, column in settings if row == block.header or row in block.rows}
        unread = [n for n, heading in block.headings.items() if heading.field is None and n not in with_settings]
        flows = [column for column in unread if heading_of(block.headings[column].text).field == "mass_flow"]
        for column in flows:
            note_not_used(block, column, "the table gives a CP or a duty", self.notes)
        note_unrecognised(block, self.notes, {*with_settings, *flows})
        refuse_split_numbers(block)
        setting_rows = {row for row, _ in settings}
        side, utilities = next((side for side, _ in _labels(block) if side), None), of_utilities(block)
        past_the_end, last, read_rows = False, block.rows[0] - 1, list[int]()
        for row in block.rows:
            cells = {column: sheet.cell(row, column) for column in block.span}
            words = [word for word in words_in(cells.values()).values() if not is_blank(word)]
            numbers = sum(is_number(cells[column]) or bool(range_of(cells[column])) for column in numeric)
            known = [is_number(cells[column]) for column in ends]
            past_the_end, last, text = past_the_end or row > last + 1, row, " ".join(words)
            is_empty = not words and not numbers and all(is_blank(cells[c]) for c in block.columns("name"))
            is_merged = ends and all((row, c) in sheet.merged for c in ends)
            if is_empty or (row in setting_rows and not all(known)) or is_merged:
                continue
            is_total = words and (TOTAL.fullmatch(words[0].rstrip(":")) or (TOTAL.match(words[0]) and not any(known)))
            is_stray = past_the_end and numbers == 1 and not utilities
            if is_total and not sheet.plain:
                note_totals(sheet, row, self.notes)
                past_the_end = True
            elif not numbers and (label := label_of(text)):
                side, utilities = label[0], label[1] or of_utilities(block)
            elif not numbers and len({heading_of(word).field for word in words} - {None}) > 1:
                refuse_lost_streams(block, row, {n: cell for n, cell in cells.items() if isinstance(cell, str)})
                note_text(sheet, row, text, self.notes)
            elif _is_spare(block, row):
                note_spare_row(sheet, row, self.notes)
            elif not numbers and not _is_unfilled_stream(text, [cells[column] for column in ends]):
                note_text(sheet, row, text, self.notes)
            elif is_stray and not any(is_number(cells[c]) for c in ends[1:] + block.columns(*HEAT)):
                note_stray_figure(sheet, row, text, self.notes)
            else:
                past_the_end, entry = False, self._entry(block, row)
                entry.is_utility, entry.side = utilities, side
                if sheet.plain:  # Elsewhere, a blank zone is that of the row above.
                    entry.texts.setdefault("zone", "")
                read_rows.append(row)
                yield entry
        note_doubts(block, read_rows, self.notes)

    def _state(self, cell: Cell, heading: str, place: str) -> End | None:
        """From a column of vapour fractions or of phases."""
        if is_number(cell):
            return End(None, self.figure("vapour_fraction", cell, "%" if "%" in heading else "", place).value)
        if (state := state_of_phase(text_of(cell))) is None:
            note_cell(cell, place, self.notes)
        return state

    def _entry(self, block: Block, row: int) -> Entry:
        sheet, entry = block.sheet, Entry(block.sheet.where(row))
        has_target = not all(map(is_blank, sheet.cells(row, block.columns("target"))))
        for column, field, place in block.places(row):
            cell, (_, unit, text, _) = sheet.cell(row, column), block.headings[column]
            entry.places.setdefault(field, place)
            if is_error(cell):
                entry.errors.setdefault(field, (place, text_of(cell)))
            elif field in STATES:
                if not is_blank(cell) and (state := self._state(cell, text, place)):
                    entry.states.setdefault(STATES[field], state)
            elif field in ENDS and isinstance(cell, str) and not is_number(cell) and (state := state_in(cell)):
                entry.states[field] = state
            elif field in TEXT:
                if text.lower().rstrip("?") == "utility" and block.columns("name")[0] != column:
                    field = "is_utility" if text_of(cell).lower() in YES + NO else "unused"
                if cell is not None and (field == "name" or not is_blank(cell)):
                    entry.texts.setdefault(field, " ".join(text_of(cell).split()))
            elif field == "supply" and not has_target and (ends := range_of(cell)):
                entry.texts["range"], entry.places["target"] = text_of(cell), place
                entry.figures.update(zip(ENDS, (self.figure(field, end, unit, place) for end in ends), strict=True))
            elif _is_no_figure(field, cell) and _can_do_without(block, row, field, text_of(cell)):
                if field != "max_load":
                    note_cell(cell, place, self.notes)
            elif not is_blank(cell):
                if field == "duty" and (row, column) in sheet.merged:
                    raise merged_over_rows(place)
                unit = text_of(sheet.cell(row, column + 1)) or unit if column + 1 in block.columns("unit") else unit
                place.unit = unit
                figure = self.figure(field, cell, unit, place)
                first = entry.figures.setdefault(field, figure)
                rounding = max(first.place, figure.place) * HALF_A_DIGIT
                allowed = rounding if field in ENDS else min(rounding, ROUNDING * abs(first.value))
                if abs(first.value - figure.value) > allowed:
                    raise columns_disagree(place, entry.places[field])
        return entry


def _shown(key: str, figure: Figure, cell: Cell, unit: str) -> str:
    """A setting in the file's units, or as it was typed."""
    if key in _SETTING_UNITS:
        return phrases.figure(figure.value, f"{_SETTING_UNITS[key]} typed")
    return text_of(cell) if text_of(cell).endswith(unit) else f"{text_of(cell)} {unit}"


def _setting(key: str, shown: str, where: str) -> Message:
    return Message("setting.read", "{what} {given} from {place}", what=called(key), given=shown, place=where)


def _is_spare(block: Block, row: int) -> bool:
    """A row of a template: nothing is typed in it, but its formulas give zeros or errors, or it is numbered."""
    cells = block.sheet.cells(row, block.numeric)
    needed = block.sheet.cells(row, block.columns("supply", "target", "pressure", "b", "c", *HEAT))
    is_idle = all(is_blank(c) or is_error(c) or re.fullmatch(r"-?0*[.,]?0+|#.*", text_of(c)) for c in needed)
    if any(map(is_error, needed)) and _may_be_a_lost_stream(block, row):
        return False
    is_numbered = any(block.sheet.cell(row, column) for column in block.columns("number"))
    if is_idle and row != block.rows[0] and _is_a_tag(block, row):
        # One bare tag may be a stream that was forgotten.
        later = (block.sheet.cell(n, column) for n in block.rows[bisect(block.rows, row) :] for column in block.numeric)
        beside = (n for n in (row - 1, row + 1) if n > block.header and _is_a_tag(block, n))
        has_company = any(all(is_blank(block.sheet.cell(n, column)) for column in block.numeric) for n in beside)
        is_numbered |= (has_company or any(cells)) and not any(map(is_number, later))
    if of_utilities(block):  # A utility needs few figures, so only a row of nothing but errors is spare.
        named = (block.sheet.cell(row, column) for column in block.headings)
        is_idle = any(map(is_error, cells)) and all(is_blank(cell) or is_error(cell) for cell in named)
    return is_idle and not block.sheet.plain and (is_numbered or not all(map(is_blank, cells)))


def _may_be_a_lost_stream(block: Block, row: int) -> bool:
    """A spare row's temperatures are errors only where it has no name, comes last, and looks up what is not there."""
    sheet, ends = block.sheet, block.columns("supply", "target") or block.columns("pressure", "b", "c")
    errors = {cell for column in ends if is_error(cell := sheet.cell(row, column))}
    names = sheet.cells(row, block.columns("name") or block.columns("description"))
    if not errors or sum(not is_blank(sheet.cell(row, column)) for column in block.numeric) == 1:
        return False  # One figure alone, such as a result under the table, never was a stream.
    if not names or not errors <= {"#N/A", "#DIV/0!"} or not all(is_blank(name) or name in errors for name in names):
        return True
    below = (sheet.cell(row + 1, column) for column in ends)
    return any(is_number(cell) and not is_error(cell) for cell in below)


def _is_a_tag(block: Block, row: int) -> bool:
    return any(re.fullmatch(_TAG, text_of(block.sheet.cell(row, column))) for column in block.columns("name"))


def _is_no_figure(field: str, cell: Cell) -> bool:
    """Words; or a percentage, such as a share of the total, where the field has a unit."""
    return not is_blank(cell) and (not is_number(cell) or (text_of(cell).endswith("%") and field != "efficiency"))


def _can_do_without(block: Block, row: int, field: str, text: str) -> bool:
    """A cell that is not a number: words for no limit, a stray mark, or one in a column that only bears out another."""
    if field == "max_load":
        return re.fullmatch(r"(?i)no (limit|max\w*)|unlimited|inf(inite|inity)?|∞|any", text) is not None
    has_heat = any(is_number(block.sheet.cell(row, column)) for column in block.columns("cp", "duty"))
    is_mark = re.fullmatch(r"[^\w\s]{1,2}", text) is not None and field not in ("supply", "target", *HEAT)
    is_idle = has_heat and field in ("mass_flow", "specific_heat", "pressure", "efficiency", "price")
    return not block.sheet.plain and (is_mark or is_idle)


def _is_unfilled_stream(text: str, temperatures: list[Cell]) -> bool:
    """A row with no number is a note, unless it is just a tag, or has such as TBD for its temperatures."""
    is_tag = re.fullmatch(_TAG, text) is not None
    return is_tag or all(re.fullmatch(r"\S{1,12}", text_of(cell)) for cell in temperatures)
