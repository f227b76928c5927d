"""From sheets to entries: which rows are streams, utilities, cost correlations or nothing."""

import re
from collections.abc import Iterator, Mapping, Sequence

from henwright.reading.cells.headings import TEXT, heading_of, settled
from henwright.reading.cells.number_text import Figure, decimal_mark, is_number, words_in
from henwright.reading.cells.places import placed, quoted
from henwright.reading.cells.sheets import Cell, Sheet
from henwright.reading.cells.unit_text import currency_in
from henwright.reading.exchangers.lists import has_exchangers, without_exchangers
from henwright.reading.openpinch.options import OpenPinchOptions
from henwright.reading.options import MOST_STREAMS, Hints, Notes, first_few
from henwright.reading.prices import one_currency
from henwright.reading.streams.assembly import assemble
from henwright.reading.streams.blocks import HEAT, Block, blocks_of, is_curve, numeric_cells, with_fields_settled
from henwright.reading.streams.columns import (
    as_told,
    columns_missing,
    less_the_useless,
    with_a_header,
    with_headings_seen,
)
from henwright.reading.streams.curves import curves_in, is_meant
from henwright.reading.streams.entries import Converter, Entry, stated_units
from henwright.reading.streams.periods import with_periods
from henwright.reading.streams.rows import flow_of
from henwright.reading.streams.settings import COST_SETTINGS, Setting, settings_of, units_in_notes
from henwright.reading.streams.side_calculations import note_calculation, without_working
from henwright.reading.streams.table_rows import RowReader, of_utilities
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.problem_changes import currency_of
from henwright_core.problem.problem import Problem

OPENPINCH = {"Stream Data", "Utility Data"}
_WORTH_OF_FIGURES_BELOW = 1.5
"""In choosing the likeliest header, words over figures count for more than one known heading, and less than two."""


def _has_figures(row: Sequence[Cell]) -> bool:
    return sum(bool(cell) and str(cell)[-1].isdigit() for cell in row[:12]) > 1


def problem_of_sheets(sheets: list[Sheet], name: str, hints: Hints, notes: Notes) -> Problem:
    if any(len(sheet.rows) > MOST_STREAMS and sum(map(_has_figures, sheet.rows)) > MOST_STREAMS for sheet in sheets):
        raise ProblemError(
            Message(
                "table.too_many_rows",
                "the table has more rows than the limit of {limit} streams",
                limit=f"{MOST_STREAMS:,}",
            )
        )
    notes.heeded |= {"sheets", "columns", "units", "decimal"}
    with notes.faults_in_its_units():
        return _problem_or_periods(sheets, name, hints, notes)


def _problem_or_periods(sheets: list[Sheet], name: str, hints: Hints, notes: Notes) -> Problem:
    whole, sheets = sheets, list(map(without_exchangers, as_told(sheets, hints.columns) if hints.columns else sheets))
    tables = _tables(sheets, hints, notes)
    if not any(tables.values()):
        tables = _tables(sheets := [with_a_header(sheet, notes) for sheet in sheets], hints, notes)
    holding = _holding(sheets, tables, hints, notes, whole)
    if len(holding) > 1 and (hints.periods or (not hints.sheets and _are_periods(holding, tables))):
        cases = {case: _problem(sheets, tables, [case], name, hints, notes) for case in hints.sheets or holding}
        notes.add(
            Message(
                "table.sheets_as_periods",
                "The sheets {sheets:and} were read as operating periods, each with the same number of hours.",
                sheets=first_few(map(quoted, cases), 8),
            )
        )
        notes.heeded |= {"hours", "periods"}
        one_currency(map(currency_of, cases.values()), notes)
        return with_periods(cases, [1.0] * len(cases), hints.hours)
    by_kind = sorted(re.sub(r"(?i)\W*streams?", "", sheet).lower() for sheet in holding) == ["cold", "hot"]
    if len(holding) > 1 and not hints.sheets and not by_kind:
        raise ProblemError(
            Message(
                "table.several_sheets",
                "there are streams on the sheets {sheets:and}",
                remedy=(
                    "Choose one or more of them with {sheet:option}",
                    "Or read them as operating periods with {periods:flag}",
                ),
                sheets=first_few(map(quoted, holding), 8),
            )
        )
    return _problem(sheets, tables, hints.sheets or holding, name, hints, notes)


def _problem(
    sheets: list[Sheet], tables: Mapping[str, list[Block]], chosen: Sequence[str], name: str, hints: Hints, notes: Notes
) -> Problem:
    """From the chosen sheets of streams, with those that hold none."""
    kept = [sheet for sheet, blocks in tables.items() if sheet in chosen or not any(map(_is_of_streams, blocks))]
    sheets, blocks = [sheet for sheet in sheets if sheet.name in kept], []
    for block in (block for sheet in kept for block in tables[sheet]):
        if block.fields & {*HEAT, "c"} or of_utilities(block) or is_curve(block):
            blocks.append(block)
        else:
            notes.add(
                Message(
                    "table.no_heat_left_out",
                    "The {names:table|tables} at {names:and} {names:was|were} left out, because there is no column "
                    "for CP, duty, type or price.",
                    names=[block.sheet.where(block.header)],
                )
            )
    options = None
    if {sheet.name for sheet in sheets} >= OPENPINCH:
        options = OpenPinchOptions.on_sheet(next((sheet for sheet in sheets if sheet.name == "Options"), None))
        _give_openpinchs_units(blocks, options, hints)
    in_headings = [(h.field or "", h.unit) for block in blocks for h in block.headings.values()]
    units = stated_units([*in_headings, *(pair for sheet in sheets for pair in units_in_notes(sheet))])
    headings = {sheet.name: {cell for b in blocks if b.sheet is sheet for cell in _cells_of(b)} for sheet in sheets}
    found = {sheet.name: list(settings_of(sheet, headings[sheet.name])) for sheet in sheets}
    given = [setting for on_sheet in found.values() for setting in on_sheet]
    priced = [unit for _, unit in in_headings] + [setting.unit for setting in given]
    priced += [cell for block in blocks for cell in _price_texts(block)]
    mark = hints.decimal or decimal_mark([*numeric_cells(blocks), *(setting.cell for setting in given)])
    reader = RowReader(Converter(hints, notes, units), mark, sheets[0].delimiter != ";")
    notes.measures = reader.converter.measures
    if options:
        given = [
            s._replace(unit=s.unit or options.unit_of(s.key)) if s.key in ("dt_contribution", "h") else s for s in given
        ]
    settings = reader.settings(given, hints.dtmin is not None, _needless_settings(blocks, given, hints))
    reader.converter.hours = hints.hours or settings.value("hours")
    if currency := one_currency([settings.texts.get("currency"), *map(currency_in, priced)], notes):
        settings.texts["currency"] = currency
    entries, laws = list[Entry](), list[Entry]()
    for block in blocks:
        if is_curve(block):
            entries += curves_in(block, name, reader.figure, notes)
        else:
            setting_cells = {(s.row, s.column) for s in found[block.sheet.name] if s.is_plain}
            (laws if "c" in block.fields else entries).extend(reader.entries(block, setting_cells))
    if options:
        options.fill_in(entries, settings, reader.converter, hints)
    return assemble(name, entries, laws, settings, reader.converter.measures, hints, notes)


def _price_texts(block: Block) -> Iterator[str]:
    """The cells that may name the currency: prices, and units beside them."""
    prices = block.columns("price")
    columns = [*prices, *(column for column in block.columns("unit") if column - 1 in prices)]
    return (cell for row in block.rows for cell in block.sheet.cells(row, columns) if isinstance(cell, str))


def _give_openpinchs_units(blocks: Sequence[Block], options: OpenPinchOptions, hints: Hints) -> None:
    """To the columns that state none. The file's options come first, then the user's units, then OpenPinch's own."""
    for block in blocks:
        for column, heading in block.headings.items():
            field = heading.field or ""
            if not heading.unit and (options.states_unit(field) or field == "price" or not hints.units):
                block.headings[column] = heading._replace(unit=options.unit_of(field))


def _needless_settings(blocks: Sequence[Block], given: Sequence[Setting], hints: Hints) -> set[str]:
    """The settings that could not change this problem."""
    fields = {field for block in blocks for field in block.fields} | {setting.key for setting in given}
    needless = set() if fields & {"a", "b"} else set(COST_SETTINGS)
    if any("c" in block.fields for block in blocks):
        needless |= {"a", "b", "c"}
    if hints.hours or "price" not in fields:
        needless.add("hours")
    if "start" not in fields:
        needless.add("cycle")
    return needless


def _cells_of(block: Block) -> Iterator[tuple[int, int]]:
    """Its headings and its streams' names, which are no settings whatever they say."""
    yield from ((block.header, column) for column in block.numeric)
    ends, texts = block.columns("supply", "target"), block.columns(*TEXT)
    for row in block.rows:
        if len(ends) > 1 and all(is_number(block.sheet.cell(row, column)) for column in ends):
            yield from ((row, column) for column in texts)


def points_in(
    sheets: list[Sheet], name: str, flow: float | None, hints: Hints, notes: Notes
) -> list[tuple[float, float]]:
    """The curve of that name, or the only one, in °C and kW."""
    notes.heeded |= {"units", "decimal"}
    blocks = [with_fields_settled(block) for sheet in sheets for block in blocks_of(sheet)]
    blocks = [block for block in blocks if is_curve(block) and block.rows]
    mark = hints.decimal or decimal_mark(numeric_cells(blocks))
    reader = RowReader(Converter(hints, notes, {}), mark, sheets[0].delimiter != ";")
    curves = {entry.texts["name"]: entry for block in blocks for entry in curves_in(block, name, reader.figure, notes)}
    if not curves:
        raise ProblemError(
            Message(
                "curve.not_found",
                "the file has no heating or cooling curve",
                remedy='A curve needs a column headed "Temperature", and one headed "Duty" or "Enthalpy"',
            )
        )
    if name not in curves and len(curves) > 1:
        raise ProblemError(unknown("curve", name, curves))
    entry = curves.get(name) or next(iter(curves.values()))
    if flow and "latent_heat" in entry.figures:
        entry.figures["mass_flow"] = Figure(flow, 0.0)
    scale = flow_of(entry, "latent_heat") if "latent_heat" in entry.figures else 1.0
    return [(temperature, heat * scale) for temperature, heat in entry.points]


def _is_of_streams(block: Block) -> bool:
    return bool(block.fields & HEAT) and not of_utilities(block) and not is_curve(block)


def _tables(sheets: list[Sheet], hints: Hints, notes: Notes) -> dict[str, list[Block]]:
    """The tables on each sheet that is read."""
    names = [sheet.name for sheet in sheets]
    for name in hints.sheets:
        if name not in names:
            raise ProblemError(unknown("sheet", name, filter(None, names)))
    tables: dict[str, list[Block]] = {}
    for sheet in sheets:
        blocks = [with_fields_settled(block) for block in blocks_of(sheet) if block.rows]
        is_scratch = set(names) >= OPENPINCH and sheet.name not in (*OPENPINCH, "Options")
        if sheet.name not in hints.sheets and (sheet.hidden or is_scratch):
            if blocks or (sheet.hidden and any(setting.is_plain for setting in settings_of(sheet, set()))):
                notes.add(_sheet_left_out(sheet))
            continue
        tables[sheet.name] = [
            b if is_curve(b) or sheet.plain else less_the_useless(b, notes) for b in without_working(blocks, notes)
        ]
    is_alone = not any(_is_of_streams(block) for blocks in tables.values() for block in blocks)
    for blocks in tables.values():
        for block in [block for block in blocks if is_curve(block) and not is_meant(block, is_alone=is_alone)]:
            note_calculation(block, notes)
            blocks.remove(block)
    return tables


def _sheet_left_out(sheet: Sheet) -> Message:
    names = [quoted(sheet.name)]
    if sheet.hidden:
        return Message(
            "table.hidden_sheet_left_out",
            "The hidden {names:sheet|sheets} {names:and} {names:was|were} left out.",
            remedy="To read a hidden sheet, name it with {sheet:flag}.",
            names=names,
        )
    return Message(
        "openpinch.sheet_left_out",
        "The {names:sheet|sheets} {names:and} {names:was|were} left out, because OpenPinch does not read "
        "{names:it|them}.",
        remedy="To read such a sheet, name it with {sheet:flag}.",
        names=names,
    )


def _holding(
    sheets: list[Sheet], tables: Mapping[str, list[Block]], hints: Hints, notes: Notes, whole: list[Sheet]
) -> list[str]:
    """The sheets with streams. Several could be zones of one plant or cases of it, so the user must say."""
    for sheet in (sheet for sheet in sheets if tables.get(sheet.name) == [] and sheet.name):
        rows = [row for row in sheet.rows if sum(map(is_number, row)) > 1]
        fields = {heading_of(cell).field for row in sheet.rows[:200] for cell in row if isinstance(cell, str)}
        if rows and fields & HEAT and "name" in fields and not hints.sheets and any(tables.values()):
            raise ProblemError(
                _no_table([sheet]).within(
                    "{message}", remedy="If this sheet holds no streams, choose the sheets that do with {sheet:option}"
                )
            )
        if rows:
            notes.add(
                Message(
                    "table.sheet_without_table",
                    "No table of streams or utilities was found on the {names:sheet|sheets} {names:and}.",
                    names=[quoted(sheet.name)],
                )
            )
    holding = [name for name, blocks in tables.items() if any(map(_is_of_streams, blocks))]
    if not holding and not any(is_curve(block) for blocks in tables.values() for block in blocks):
        if has_exchangers(whole) and not any(tables.values()):
            raise ProblemError(
                Message(
                    "table.only_exchangers",
                    "this file is an exchanger list, and has no stream table",
                    remedy="Give the file of streams as the problem, and this file with {network:flag}",
                )
            )
        raise ProblemError(_no_table(sheets))
    return holding


def _are_periods(holding: Sequence[str], tables: Mapping[str, list[Block]]) -> bool:
    """If their names say so; or if they are CompHENS's, which reads every sheet as one."""
    texts = [heading.text for name in holding for block in tables[name] for heading in block.headings.values()]
    is_comphens = sum(text.startswith("Type [H, C, HU") for text in texts) == len(holding)
    return is_comphens or all(re.match(r"(?i)period", name) for name in holding)


def _no_table(sheets: list[Sheet]) -> Message:
    """Say how near the likeliest header came, and what each of its headings was taken for."""

    def words_at(sheet: Sheet, row: int) -> dict[int, str]:
        return words_in(sheet.rows[row][:50])

    def fields_at(sheet: Sheet, row: int) -> set[str | None]:
        return {settled(heading_of(text)).field for text in words_at(sheet, row).values()} - {None}

    def likeness(place: tuple[Sheet, int]) -> float:
        sheet, row = place
        under = max((sum(map(is_number, cells)) for cells in sheet.rows[row + 1 : row + 3]), default=0)
        is_over = under > 1 and len(words_at(sheet, row)) > 1 and not any(map(is_number, sheet.rows[row]))
        return len(fields_at(sheet, row)) + (_WORTH_OF_FIGURES_BELOW if is_over else 0)

    wanted = {
        "the supply temperature (Ts)": {"supply"},
        "the target temperature (Tt)": {"target"},
        "the CP (or duty)": HEAT,
    }
    place = max(((s, row) for s in sheets for row in range(min(len(s.rows), 200))), key=likeness, default=None)
    if place is None or likeness(place) <= 1:
        return Message(
            "table.not_found",
            "no stream table was found",
            remedy=(
                'A stream table needs a header row, such as "Name, Ts, Tt, CP"',
                "To get a blank workbook with the right headings, use {template:command}",
                "Or say what each column holds with {column:option}",
            ),
        )
    where = place[0].where(place[1])
    if lacking := [called for called, names in wanted.items() if not names & fields_at(*place)]:
        return placed(where, with_headings_seen(columns_missing(lacking), words_at(*place)))
    return placed(where, Message("table.no_streams", "there are no process streams under this header"))
