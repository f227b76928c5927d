"""Telling working from streams: a problem table or a cascade that someone has set out beside their data."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from henwright.reading.cells.headings import heading_of
from henwright.reading.cells.number_text import is_blank, is_number, range_of
from henwright.reading.cells.places import fault_at, quoted
from henwright.reading.cells.sheets import is_error, text_of
from henwright.reading.options import Notes
from henwright.reading.streams.blocks import HEAT, Block
from henwright.reading.streams.columns import with_headings_seen
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message

WORKING = re.compile(
    r"interval|shift(ed|ing)|cascad|\bnet\b|surplus|deficit|problem table|composite|\bgcc\b|\bworking\b|calculat"
    r"|\bresults?\b|adjusted|\bsum\b|Σ|∑|kaskad|(above|below)( the)? pinch"
    r"|^(the |proposed )?(matches|network|solution)\W*$",
    re.IGNORECASE,
)
_LABEL = re.compile(
    r"(?:table \S+ )?(?:available )?(hot|cold)? ?(?:process )?(utilit(?:y|ies))? ?(streams?|process)?"
    r"(?: data| table| list| available)?(?::.*)?",
    re.IGNORECASE,
)
_AN_INTERVAL = re.compile(r"(?i)(i|int\.?|interval|sn|k)?[ _-]?\d+|[ivx]+|[a-z]|")

_TAG = re.compile(r"([A-Za-z]{1,2})[-_ ]?\d+")
_USUAL_TAGS = {"H", "C", "HS", "CS", "HU", "CU"}
_ROWS_COMPARED = 50


def label_of(text: str) -> tuple[str | None, bool] | None:
    """For a label such as "Hot streams" or "Utilities": hot or cold if it says, and whether it is of utilities."""
    found = _LABEL.fullmatch(text.strip())
    return (found[1] and found[1].lower(), bool(found[2])) if found and any(found.groups()) else None


def _names(block: Block, rows: Sequence[int]) -> list[str]:
    columns = block.columns("name") or block.columns("description", "fluid", "number")
    return [text_of(block.sheet.cell(row, columns[0])) if columns else "" for row in rows]


def _figured(block: Block, rows: Sequence[int]) -> list[int]:
    """Not a template's spare rows, which have only zeros."""
    figures = {row: list(filter(is_number, block.sheet.cells(row, block.numeric))) for row in rows}
    return [row for row in rows if len(figures[row]) > 1 and re.search("[1-9#]", "".join(map(text_of, figures[row])))]


def _is_a_ladder(block: Block, rows: Sequence[int]) -> bool:
    """Whether rows of different names each start where the last ends, as intervals do."""
    ends = [block.sheet.cells(row, block.columns("supply", "target")[:2]) for row in rows]
    names = _names(block, rows)
    follow = all(len(a) > 1 and (a[1] == b[0] or a[0] == b[1]) for a, b in pairwise(ends))
    follow = follow and not any(is_error(cell) for pair in ends for cell in pair)
    return len(rows) > 1 and follow and (len(set(names)) > 1 or not names[0])


def without_working(blocks: Sequence[Block], notes: Notes) -> Iterator[Block]:
    """The first table of streams is data. A later one is not, if it says so, or if it goes over the same streams."""
    known: set[str] = set()
    is_first = True
    for block in sorted(blocks, key=lambda block: (block.header, min(block.headings))):
        block.rows = list(_data_rows(block, notes))
        if not block.rows:
            continue
        if block.fields & HEAT:
            rows, where = _figured(block, block.rows), block.sheet.where(block.header)
            names = set(_names(block, rows))
            texts = [block.title, *(heading.text for heading in block.headings.values())]
            is_beside = any(other.header == block.header and other is not block for other in blocks)
            if not is_first and any(map(WORKING.search, texts[:1] if is_beside and names - known else texts)):
                note_calculation(block, notes)
                continue
            is_again = names <= known and not any(_AN_INTERVAL.fullmatch(name) for name in names)
            if not is_first and rows and not label_of(block.title) and (is_again or _is_a_ladder(block, rows)):
                raise _unsure(
                    where,
                    "repeat the names of the streams above"
                    if is_again
                    else "follow each other like temperature intervals",
                )
            known, is_first = known | names, False
        yield block


def note_calculation(block: Block, notes: Notes) -> None:
    notes.add(
        Message(
            "table.calculation_left_out",
            "The {names:table|tables} at {names:and} {names:was|were} left out, because {names:it looks|they look} "
            "like a calculation and not like stream data.",
            names=[block.sheet.where(block.header)],
        )
    )


def _unsure(where: str, why: str) -> ProblemError:
    return fault_at(
        where,
        Message(
            "table.streams_or_calculation",
            "the rows that start here {why}, so they may be a calculation and not stream data",
            remedy=(
                'If they are a calculation, put the title "Calculation" above them',
                'If they are more streams, put the title "Streams" above them',
            ),
            why=why,
        ),
    )


def _data_rows(block: Block, notes: Notes) -> Iterator[int]:
    """Not those under a heading that is not understood. A label such as "Utilities" takes up the table again."""
    sheet, columns = block.sheet, block.span
    numeric, ends = block.numeric, block.columns("supply", "target")
    is_data, is_apart, is_labelled, kept, last = True, False, False, list[int](), block.header
    for at, row in enumerate(block.rows):
        cells = {n: cell for n in columns if not is_blank(cell := sheet.cell(row, n))}
        if not cells:
            continue
        is_apart, last = is_apart or row > last + 1, row
        numbers = [n for n in numeric if n in cells and (is_number(cells[n]) or range_of(cells[n]))]
        if not numbers and not sheet.plain:
            words, following = {n: text_of(cell) for n, cell in cells.items()}, _run(block, block.rows[at + 1 :])
            is_heading = len(words.keys() & numeric) > 1 and len({words.get(n) for n in ends or numeric}) > 1
            if label_of(" ".join(words.values())):
                is_data = is_labelled = True
            elif following and (is_heading or (kept and _is_a_title_of_working(words, is_apart))):
                refuse_lost_streams(block, row, words)
                notes.add(
                    Message(
                        "table.unknown_headings_left_out",
                        "The {names:table|tables} at {names:and} {names:was|were} left out, because the headings were "
                        "not recognised.",
                        names=[sheet.where(row)],
                    )
                )
                is_data = False
            elif following and kept and is_apart and len(words) == 1 and not _are_kin(block, kept, following):
                title = quoted(next(iter(words.values())))
                raise _unsure(sheet.where(row), f"have the title {title}, and names unlike those of the streams above")
            is_apart = True
        elif is_data and is_apart and kept and not is_labelled and (run := _run(block, block.rows[at:])):
            if _is_unlike(block, kept, run):
                raise _unsure(sheet.where(row), "are set apart from the streams above, and are unlike them")
            is_apart = False
        elif numbers:
            is_apart = is_labelled = False
        if is_data:
            if len(numbers) > 1 and len(kept) < _ROWS_COMPARED:
                kept.append(row)
            yield row


def _is_a_title_of_working(words: dict[int, str], is_apart: bool) -> bool:
    """With no blank row over it, only a short one: a longer is a note among the streams."""
    text = " ".join(words.values())
    return bool(WORKING.search(text)) and (is_apart or len(text.split()) <= 3)


def _run(block: Block, rows: Sequence[int]) -> list[int]:
    """The rows of figures that come next, with no break between them."""
    run: list[int] = []
    for row in rows[:_ROWS_COMPARED]:
        if _figured(block, [row]) and (not run or row == run[-1] + 1):
            run.append(row)
        elif run or row > rows[0] + 1:
            break
    return run


def _is_unlike(block: Block, above: Sequence[int], run: Sequence[int]) -> bool:
    earlier, later = _names(block, above), _names(block, run)
    if _is_a_ladder(block, run) or (set(later) <= set(earlier) and all(later) and set(later) != {earlier[-1]}):
        return True
    is_enough = len(later) > 1 or later[0].isdigit()
    return is_enough and all(map(_AN_INTERVAL.fullmatch, later)) and not any(map(_AN_INTERVAL.fullmatch, earlier))


def _are_kin(block: Block, above: Sequence[int], run: Sequence[int]) -> bool:
    """Streams that are all called such as H1 and C2 are not followed by some called E1 and E2."""
    earlier, later = ([_TAG.fullmatch(name) for name in _names(block, rows)] for rows in (above, run))
    if not all(earlier) or not all(later):
        return True
    letters = [{tag[1].upper() for tag in tags if tag} for tags in (earlier, later)]
    return not letters[0] <= _USUAL_TAGS or letters[1] <= _USUAL_TAGS


def refuse_lost_streams(block: Block, row: int, words: dict[int, str]) -> None:
    fields = {heading_of(word).field for word in words.values()}
    if fields & {"name", "description"} and fields & {*HEAT, "price"} and not any(map(WORKING.search, words.values())):
        cause = Message(
            "table.temperature_columns_missing",
            "this row looks like a header, but its temperature columns were not recognised",
        )
        raise fault_at(block.sheet.where(row), with_headings_seen(cause, words))
