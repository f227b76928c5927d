"""From sheets to entries: which rows are streams, utilities, cost laws or nothing."""

import math
import re
from collections.abc import Iterator, Sequence

from henwright.reading.cells.headings import TEXT, heading_of
from henwright.reading.cells.number_text import Figure, decimal_mark, figure_of, is_blank, is_number
from henwright.reading.cells.sheets import Cell, Sheet, text_of
from henwright.reading.exchangers.lists import has_exchangers, without_exchangers
from henwright.reading.options import MOST_STREAMS, Hints, Notes
from henwright.reading.streams.assembly import assemble
from henwright.reading.streams.blocks import HEAT, TOTAL, Block, blocks_of, refuse_split_numbers, with_fields_settled
from henwright.reading.streams.entries import Converter, Entry, stated_units
from henwright.reading.streams.rows import NO, ROUNDING, YES
from henwright.reading.streams.settings import Setting, settings_of, units_in_notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import listed, number, unknown
from henwright_core.problem.problem import Problem

_LABEL = re.compile(
    r"(?:table \S+ )?(?:available )?(hot|cold)? ?(?:process )?(utilit(?:y|ies))? ?(streams?|process)?"
    r"(?: data| table| list| available)?(?::.*)?",
    re.IGNORECASE,
)


def _has_figures(row: Sequence[Cell]) -> bool:
    return sum(bool(cell) and str(cell)[-1].isdigit() for cell in row[:12]) > 1


def problem_of_sheets(sheets: list[Sheet], name: str, hints: Hints, notes: Notes) -> Problem:
    if any(len(sheet.rows) > MOST_STREAMS and sum(map(_has_figures, sheet.rows)) > MOST_STREAMS for sheet in sheets):
        raise ProblemError(f"it has more rows than the limit of {MOST_STREAMS:,} streams")
    sheets, blocks = _chosen(list(map(without_exchangers, sheets)), hints, notes, sheets)
    in_headings = [(h.field or "", h.unit) for block in blocks for h in block.headings.values()]
    units = stated_units([*in_headings, *(pair for sheet in sheets for pair in units_in_notes(sheet))])
    headings = {sheet.name: {cell for b in blocks if b.sheet is sheet for cell in _cells_of(b)} for sheet in sheets}
    found = {sheet.name: list(settings_of(sheet, headings[sheet.name])) for sheet in sheets}
    cells = [block.sheet.cell(row, column) for block in blocks for column in block.numeric for row in block.rows]
    mark = hints.decimal or decimal_mark([*cells, *(setting.cell for own in found.values() for setting in own)])
    reader = _Reader(Converter(hints, notes, units), notes, mark, sheets[0].delimiter != ";")
    settings = reader.settings([s for own in found.values() for s in own if s.key != "dtmin" or hints.dtmin is None])
    reader.converter.hours = hints.hours or settings.value("hours")
    entries, laws = [], []
    for block in blocks:
        own = list(reader.entries(block, {(s.row, s.column) for s in found[block.sheet.name]}))
        laws += own if "c" in block.fields else []
        entries += [] if "c" in block.fields else own
    return assemble(name, entries, laws, settings, reader.converter.measures, hints, notes)


def _cells_of(block: Block) -> Iterator[tuple[int, int]]:
    """Its headings and its streams' names, which are no settings whatever they say."""
    yield from ((block.header, column) for column in block.numeric)
    ends, texts = block.columns("supply", "target"), block.columns(*TEXT)
    for row in block.rows:
        if len(ends) > 1 and all(is_number(block.sheet.cell(row, column)) for column in ends):
            yield from ((row, column) for column in texts)


def _label(text: str) -> tuple[str | None, bool] | None:
    """For a label such as "Hot streams" or "Utilities": hot or cold if it says, and whether it is of utilities."""
    found = _LABEL.fullmatch(text.strip())
    return (found[1] and found[1].lower(), bool(found[2])) if found and any(found.groups()) else None


def _labels(block: Block) -> list[tuple[str | None, bool]]:
    names = [block.headings[column].text for column in block.columns("name")[:1]]
    return [label for text in (block.title, *names, block.sheet.name) if (label := _label(text))]


def _of_utilities(block: Block) -> bool:
    said = any(utilities for _, utilities in _labels(block))
    return said or (not block.fields & HEAT and bool(block.fields & {"price", "kind"}))


def _chosen(sheets: list[Sheet], hints: Hints, notes: Notes, whole: list[Sheet]) -> tuple[list[Sheet], list[Block]]:
    """Several sheets of streams could be zones of one plant or cases of it, so the user must say."""
    names = [sheet.name for sheet in sheets]
    for name in hints.sheets:
        if name not in names:
            raise ProblemError(unknown("sheet", name, filter(None, names)))
    tables: dict[str, list[Block]] = {}
    for sheet in sheets:
        tables[sheet.name] = [with_fields_settled(block) for block in blocks_of(sheet) if block.rows]
        if sheet.hidden and sheet.name not in hints.sheets and tables.pop(sheet.name):
            notes.add("left out the hidden sheet {}; --sheet takes it", repr(sheet.name))
    for sheet in (sheet for sheet in sheets if tables.get(sheet.name) == [] and sheet.name):
        rows = [row for row in sheet.rows if sum(map(is_number, row)) > 1]
        fields = {heading_of(cell).field for row in sheet.rows[:200] for cell in row if isinstance(cell, str)}
        if rows and fields & HEAT and "name" in fields and not hints.sheets:
            raise ProblemError(f"{_no_table([sheet])}. If it holds no streams, name those that do with --sheet")
        if rows:
            notes.add("found no table of streams or utilities on the sheet {}", repr(sheet.name))
    holding = [name for name, own in tables.items() if any(b.fields & HEAT and not _of_utilities(b) for b in own)]
    if not holding:
        if has_exchangers(whole) and not any(tables.values()):
            raise ProblemError(
                "it is an exchanger list, with no stream table; give the streams' file, and this as --network"
            )
        raise _no_table(sheets)
    by_kind = sorted(re.sub(r"(?i)\W*streams?", "", name).lower() for name in holding) == ["cold", "hot"]
    if len(holding) > 1 and not hints.sheets and not by_kind:
        raise ProblemError(
            f"there are streams on the sheets {listed(map(repr, holding))}; pick one or more with --sheet"
        )
    kept = [name for name in tables if not hints.sheets or name in hints.sheets or name not in holding]
    blocks = []
    for block in (block for name in kept for block in tables[name]):
        if block.fields & {*HEAT, "c"} or _of_utilities(block):
            blocks.append(block)
        else:
            notes.add("left out the table at {}, which has no CP, duty, type or price", block.sheet.where(block.header))
    return [sheet for sheet in sheets if sheet.name in kept], blocks


def _no_table(sheets: list[Sheet]) -> ProblemError:
    """Say how near the likeliest header came."""
    rows = [
        (s, n, [heading_of(c) for c in row if isinstance(c, str)]) for s in sheets for n, row in enumerate(s.rows[:200])
    ]
    wanted = {"supply temperature (Ts)": {"supply"}, "target temperature (Tt)": {"target"}, "CP or duty": HEAT}
    if rows:
        sheet, row, own = max(rows, key=lambda found: len({heading.field for heading in found[2]} - {None}))
        fields = {heading.field for heading in own} - {None}
        lacking = [called for called, names in wanted.items() if not names & fields]
        if len(fields) > 1 and lacking:
            strange = listed(repr(heading.text) for heading in own if heading.field is None)
            return ProblemError(
                f"{sheet.where(row)} looks like the header, but has no column for the {listed(lacking, last='or the')}"
                + f"; not understood: {strange}" * bool(strange)
            )
        if len(fields) > 1:
            return ProblemError(f"there are no process streams under the header at {sheet.where(row)}")
    return ProblemError(
        "no stream table found: it needs a header such as Name, Ts, Tt, CP. `henwright template` writes one"
    )


class _Reader:
    def __init__(self, converter: Converter, notes: Notes, mark: str | None, point_is_decimal: bool) -> None:
        self.converter, self.notes, self.mark, self.point_is_decimal = converter, notes, mark, point_is_decimal

    def figure(self, field: str, cell: Cell, unit: str, place: str) -> Figure:
        try:
            return self.converter.inward(field, figure_of(cell, self.mark, self.point_is_decimal), unit)
        except ProblemError as error:
            raise ProblemError(f"{place}: {error}") from None

    def settings(self, found: list[Setting]) -> Entry:
        entry = Entry("the settings")
        for key, cell, unit, _, _, where in found:
            figure = self.figure(key, cell, unit, where)
            first = entry.figures.setdefault(key, figure)
            if not math.isclose(first.value, figure.value):
                way_out = "--dtmin overrides both" if key == "dtmin" else "keep one"
                raise ProblemError(
                    f"{where}: {key} is {number(figure.value)} here, but {number(first.value)} "
                    f"at {entry.places[key]}; {way_out}"
                )
            entry.places.setdefault(key, where)
        return entry

    def entries(self, block: Block, settings: set[tuple[int, int]]) -> Iterator[Entry]:
        sheet, numeric = block.sheet, block.numeric
        ends = block.columns("supply", "target") or block.columns("b", "c")
        for column, heading in block.headings.items():
            if heading.field is None and (block.header, column) not in settings:
                self.notes.add("not using the column {}", repr(heading.text))
        refuse_split_numbers(block)
        setting_rows = {row for row, _ in settings}
        side, utilities = next((side for side, _ in _labels(block) if side), None), _of_utilities(block)
        past_the_end, last = False, block.rows[0] - 1
        for row in block.rows:
            cells = {column: sheet.cell(row, column) for column in range(min(block.headings), max(block.headings) + 1)}
            words = [text_of(c) for c in cells.values() if isinstance(c, str) and not is_blank(c) and not is_number(c)]
            numbers = sum(is_number(cells[column]) for column in numeric)
            known = [is_number(cells[column]) for column in ends]
            past_the_end, last, text = past_the_end or row > last + 1, row, " ".join(words)
            is_empty = not words and not numbers and all(is_blank(cells[c]) for c in block.columns("name"))
            if is_empty or (row in setting_rows and not all(known)) or all((row, c) in sheet.merged for c in ends):
                continue
            if (
                words
                and not sheet.plain
                and (TOTAL.fullmatch(words[0].rstrip(":")) or (TOTAL.match(words[0]) and not any(known)))
            ):
                self.notes.add("left out the totals at {}", sheet.where(row))
                past_the_end = True
            elif not numbers and (label := _label(text)):
                side, utilities = label[0], label[1] or _of_utilities(block)
            elif not numbers and len({heading_of(word).field for word in words} - {None}) > 1:
                raise ProblemError(
                    f"{sheet.where(row)} looks like a header, but its temperature columns are not understood"
                )
            elif not numbers and not _is_unfilled_stream(text, [cells[column] for column in ends]):
                self.notes.add("left out the text at {}", f"{sheet.where(row)} ({text[:30]!r})")
            elif (
                past_the_end
                and numbers == 1
                and not utilities
                and not any(is_number(cells[c]) for c in ends[1:] + block.columns(*HEAT))
            ):
                self.notes.add("left out the figure under the table at {}", f"{sheet.where(row)} ({text[:30]!r})")
            else:
                past_the_end, entry = False, self._entry(block, row)
                entry.is_utility, entry.side = utilities, side
                yield entry

    def _entry(self, block: Block, row: int) -> Entry:
        sheet, entry = block.sheet, Entry(block.sheet.where(row))
        for column, field, place in block.places(row):
            cell, (_, unit, text) = sheet.cell(row, column), block.headings[column]
            entry.places.setdefault(field, place)
            if field in TEXT:
                if text.lower().rstrip("?") == "utility" and block.columns("name")[0] != column:
                    field = "is_utility" if text_of(cell).lower() in YES + NO else "unused"
                if cell is not None and (field == "name" or not is_blank(cell)):
                    entry.texts.setdefault(field, " ".join(text_of(cell).split()))
            elif not is_blank(cell):
                if field == "duty" and (row, column) in sheet.merged:
                    raise ProblemError(f"{place}: one duty is merged over several rows; give each row its own share")
                unit = text_of(sheet.cell(row, column + 1)) or unit if column + 1 in block.columns("unit") else unit
                figure = self.figure(field, cell, unit, place)
                first = entry.figures.setdefault(field, figure)
                rounding = max(first.place, figure.place) * 0.51
                if abs(first.value - figure.value) > (
                    rounding if field in ("supply", "target") else min(rounding, ROUNDING * abs(first.value))
                ):
                    raise ProblemError(f"{place}: this disagrees with {entry.places[field]}; rename the one not meant")
        return entry


def _is_unfilled_stream(text: str, temperatures: list[Cell]) -> bool:
    """A row with no number is a note, unless it is just a tag, or has such as TBD for its temperatures."""
    is_tag = re.fullmatch(r"(?i)[a-z]{1,3}[-_]?\d+( (hot|cold))?", text) is not None
    return is_tag or all(re.fullmatch(r"\S{1,12}", text_of(cell)) for cell in temperatures)
