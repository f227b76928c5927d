"""Finding the exchanger lists on a sheet, which may hold streams too."""

from collections import Counter
from collections.abc import Iterator

from henwright.reading.cells.exchanger_headings import exchanger_heading
from henwright.reading.cells.headings import TEXT, Heading, heading_of
from henwright.reading.cells.number_text import is_blank, is_number, words_in
from henwright.reading.cells.sheets import Cell, Sheet, text_of
from henwright.reading.cells.unit_text import measure_of
from henwright.reading.streams.blocks import TOTAL, Block, headed_at, take_units

SIDES = ("hot", "cold"), ("shell", "tube")
SIDE_FIELDS = *SIDES[0], *SIDES[1]
_HARDWARE = {"area", "u", "ua", "shells"}


def lists_on(sheet: Sheet) -> Iterator[Block]:
    """Each runs to the next header, of whatever kind, that stands under it."""
    block: Block | None = None
    for row, cells in enumerate(sheet.rows):
        is_text = len(words_in(cells)) > 1
        if is_text and sum(map(is_number, cells)) < 2 and (found := _headed_at(sheet, row)):
            if block and block.rows:
                yield block
            block = found
        elif block and any(not is_blank(sheet.cell(row, column)) for column in block.headings):
            others = headed_at(sheet, row) if is_text else []
            columns = set(block.headings)
            if any(min(other.headings) <= max(columns) and set(other.numeric) & columns for other in others):
                yield block
                block = None
            elif block.rows or not take_units(block, row):
                block.rows.append(row)
    if block:
        yield block


def _headed_at(sheet: Sheet, row: int) -> Block | None:
    """A header may have two rows, with such as "Hot side" over "Stream", "In" and "Out"."""
    cells, above = sheet.rows[row], sheet.rows[row - 1] if row else ()
    headings = {column: exchanger_heading(text) for column, text in words_in(cells).items()}
    if not any(map(is_number, above)):
        over = ""
        for column in range(max(len(above), len(cells))):
            upper, under = text_of(sheet.cell(row - 1, column)), text_of(sheet.cell(row, column))
            over = upper or over
            if over and (joined := _joined(over, under, is_direct=bool(upper))):
                headings[column] = joined
    known = [column for column, heading in headings.items() if heading.field]
    fields = {headings[column].field for column in known}
    if not any(fields >= set(pair) for pair in SIDES) or fields <= set(TEXT):
        return None
    # It ends at an empty column, beyond which another table may stand.
    left, right = min(known), max(known)
    while left - 1 in headings:
        left -= 1
    while right + 1 in headings:
        right += 1
    sides = [column for column in known if headings[column].field in SIDE_FIELDS]
    for gap in (column for column in range(left, right) if column not in headings):
        if gap < min(sides) and _of_streams([h.text for column, h in headings.items() if column < gap]):
            left = gap + 1
        elif gap > max(sides) and _of_streams([h.text for column, h in headings.items() if column > gap]):
            right = min(right, gap - 1)
    return Block(sheet, row, {column: headings[column] for column in sorted(headings) if left <= column <= right})


def _of_streams(texts: list[str]) -> bool:
    return {"supply", "target"} <= {heading_of(text).field for text in texts if not exchanger_heading(text).field}


def _joined(over: str, under: str, *, is_direct: bool) -> Heading | None:
    """`is_direct` says that the upper text stands right over the lower, and does not just span it."""
    upper, lower = exchanger_heading(over), exchanger_heading(under)
    unit = under.strip("()[]") if measure_of(under.strip("()[]")) and lower.field is None else ""
    if is_direct and upper.field and (unit or not under or under == over):
        return upper._replace(unit=unit or upper.unit)
    words, text = over.partition("(")[0].partition("[")[0], f"{over} {under}"
    both = exchanger_heading(f"{words} {under}")
    if under and both.field and (lower.field in (None, "name", both.field)) and (is_direct or both.field != "name"):
        return both._replace(unit=both.unit or ("" if both.field in TEXT else upper.unit), text=text)
    return None


def holds_a_unit(block: Block, row: int) -> bool:
    named = sum(not is_blank(cell) for cell in block.sheet.cells(row, block.columns(*SIDE_FIELDS)))
    return named > 1 and block.count_numbers(row) > 0


def is_total(block: Block, row: int) -> bool:
    words = (text_of(cell) for column in block.headings if isinstance(cell := block.sheet.cell(row, column), str))
    return not block.sheet.plain and not holds_a_unit(block, row) and any(map(TOTAL.match, words))


def is_plainly_a_list(block: Block) -> bool:
    """Hot and cold streams in tables side by side have much the same headings."""
    times = Counter(heading.field for heading in block.headings.values())
    others = {heading_of(heading.text).field for heading in block.headings.values() if heading.field is None}
    return bool(block.fields & {"name", *_HARDWARE}) and times["load"] < 2 and not others & {"supply", "target", "cp"}


def without_exchangers(sheet: Sheet) -> Sheet:
    """What is left for the stream reader."""
    blocks = [block for block in lists_on(sheet) if is_plainly_a_list(block)]
    rows: list[list[Cell]] = [list(row) for row in sheet.rows] if blocks else []
    for block in blocks:
        listed = [row for row in block.rows if holds_a_unit(block, row) or is_total(block, row)]
        for row in (*range(block.header, min(block.rows, default=block.header + 1)), *listed):
            for column in range(min(block.headings), min(max(block.headings) + 1, len(rows[row]))):
                rows[row][column] = None
    return sheet._replace(rows=rows) if blocks else sheet


def has_exchangers(sheets: list[Sheet]) -> bool:
    blocks = (block for sheet in sheets if not sheet.hidden for block in lists_on(sheet) if is_plainly_a_list(block))
    return any(holds_a_unit(block, row) for block in blocks for row in block.rows)
