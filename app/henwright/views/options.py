"""A plant's diagnosis, suggestions and options, as words, tables and a plot in text."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import TYPE_CHECKING

from henwright.views.display import Display
from henwright.views.figures.precision import fixed
from henwright.views.plain import Numbered, Verbatim
from henwright.views.retrofit import MONEY, money, verdict
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted, listed, number
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_sessions.log.state import State
from henwright_sessions.searches.retrofit_options import Option, Searched

if TYPE_CHECKING:
    from henwright_sessions.searches.candidates import PlantAdvice

WIDE, HIGH = 70, 12
"""The size of the plot, in characters and lines."""
LONGEST_MARK = 12
NO_SHARE = 1e-6
"""A share of the gap that is this near to none or to all is rounding."""


def diagnosis(pinch: NetworkPinch | None) -> list[str]:
    if pinch is None:
        return []
    now = f"The plant uses {number(pinch.heating)} kW of heating, against a target of {number(pinch.target)} kW."
    if pinch.share is None:
        return [now]
    area = f"Area alone can take that to {number(pinch.least)} kW, which wins {pinch.share:.0%} of the gap."
    area = area if pinch.share > NO_SHARE else "Area alone can win none of the gap."
    stop = f"The network pinch stops it, at {listed(pinch.units)}, and only a change gets past that."
    stop = stop if pinch.units else "No path from a heater to a cooler can carry more, so the rest needs a change."
    return [" ".join([now, area, *([stop] if pinch.share < 1 - NO_SHARE else [])])]


def _money(priced: object, keys: Sequence[str] = tuple(MONEY)) -> list[Cell]:
    return [getattr(priced, key) for key in keys]


def suggestions_table(advice: "PlantAdvice", top: int) -> Table:
    rows: list[list[Cell]] = [
        [rank, change.kind, change.heating, *_money(change)]
        for rank, change in enumerate(advice.candidates[:top], start=1)
    ]
    title = f"The best {len(rows)} of {counted(len(advice.candidates), 'single change')}, each with its loads optimised"
    return Table(title, ["#", "Kind", "Heating (kW)", *MONEY.values()], rows)


def plant_advice_blocks(advice: "PlantAdvice", top: int) -> Iterator[Table | str]:
    yield from diagnosis(advice.network_pinch)
    if advice.lacking:
        yield f"This is by heating and not by money: {'; '.join(advice.lacking)}."
    if not advice.candidates:
        yield "The network is complete, and no single change was found that gains. `retrofit` tries combinations."
        return
    yield suggestions_table(advice, top)
    shown = enumerate(advice.candidates[:top], start=1)
    yield Numbered.of(line for rank, c in shown for line in (f"{rank}. {c.text}. {c.reason}", f"   {c.command}"))


def options_table(options: Sequence[Option]) -> Table:
    rows: list[list[Cell]] = []
    for option in options:
        priced = _money(option) if option.feasible else [None for _ in MONEY]
        rows.append([option.branch, len(option.changes), option.heating, option.added_area, *priced])
    notes = [f"{option.branch} is infeasible, so it has no saving." for option in options if not option.feasible]
    return Table("Options", ["Branch", "Changes", "Heating (kW)", "Area added (m²)", *MONEY.values()], rows, notes)


def stages_table(options: Sequence[Option]) -> Table:
    keys = "investment", "saving", "payback"
    rows: list[list[Cell]] = [
        [None if n else option.branch, stage.text, stage.heating_saved, *_money(stage, keys)]
        for option in options
        if option.feasible
        for n, stage in enumerate(option.stages)
    ]
    headings = ["Branch", "Stage", "Heating saved (kW)", *(MONEY[key] for key in keys)]
    return Table("The order of work, with what each stage adds", headings, rows)


def _stage_lines(option: Option) -> Iterator[str]:
    yield str(option.branch)
    for n, stage in enumerate(option.stages, start=1):
        figures = [f"saves {number(stage.heating_saved)} kW of heating"]
        figures += [f"{money(stage.saving)} a year"] if stage.saving is not None else []
        cost = "" if stage.investment is None else f", for {money(stage.investment)}"
        yield from (f"  {n}. {stage.text}", f"     {' and '.join(figures)}{cost}")


def points_of(options: Sequence[Option]) -> list[tuple[str, float, float]]:
    """Each option that can be plotted: its branch, investment and saving."""
    return [
        (str(option.branch), option.investment, option.saving)
        for option in options
        if option.feasible and option.investment is not None and option.saving is not None
    ]


def payback_shown(points: Sequence[tuple[str, float, float]]) -> int:
    """The whole years whose line runs nearest to the options in a plot."""
    return max(1, round(median([x / y for _, x, y in points if y > 0] or [1])))


def mark_of(branch: str) -> str:
    """What stands for an option in a plot.

    >>> mark_of("retrofit-2b"), mark_of("retrofit2-1"), mark_of("main")
    ('2b', '2-1', 'main')
    """
    return (branch.removeprefix("retrofit").removeprefix("-") or branch)[:LONGEST_MARK]


def _plot(points: Sequence[tuple[str, float, float]]) -> Iterator[str]:
    left, right = min(x for _, x, _ in points), max(x for _, x, _ in points)
    low, high = min(y for _, _, y in points), max(y for _, _, y in points)
    lines = [""] * (HIGH + 1)
    for name, x, y in sorted(points, key=lambda point: point[1]):
        row = round(HIGH * (high - y) / (high - low or 1))
        lines[row] = lines[row].ljust(round(WIDE * (x - left) / (right - left or 1))) + f"{mark_of(name)} "
    edges, first, last = {0: fixed(high, 0), HIGH: fixed(low, 0)}, fixed(left, 0), fixed(right, 0)
    margin = max(map(len, edges.values()))
    yield "Saving a year, against investment"
    yield from (f"{edges.get(row, ''):>{margin}} |{line}".rstrip() for row, line in enumerate(lines))
    yield from (f"{'':{margin}} +{'-' * (WIDE + 2)}", f"{'':{margin}}  {first:<20}{last:>{WIDE - 18}}")


def option_blocks(options: Sequence[Option]) -> Iterator[Table | str]:
    if not options:
        return
    if stages := [line for option in options if option.feasible for line in _stage_lines(option)]:
        yield Numbered.of(["The order of work, with what each stage adds", *stages])
    if len(points := points_of(options)) > 1:
        yield Verbatim.of(_plot(points))
    yield options_table(options)


def miss_lines(miss: Option | None) -> list[str]:
    if miss is None:
        return []
    figures = [f"uses {number(miss.heating)} kW of heating"]
    figures += [] if miss.investment is None else [f"costs {money(miss.investment)}"]
    figures += [] if miss.saving is None else [f"saves {money(miss.saving)} a year"]
    figures += [] if miss.payback is None else [f"pays back in {Display().text(miss.payback, 'years')}"]
    figures += [] if miss.net is None else [f"{'nets' if miss.net >= 0 else 'loses'} {money(abs(miss.net))} a year"]
    return [f"The nearest miss: {'; '.join(miss.work)}.", f"It {listed(figures)}."]


def search_blocks(found: Searched, today: State) -> Iterator[Table | str]:
    yield from diagnosis(today.network_pinch)
    yield from option_blocks(found.options)
    if found.options and found.retrofit:
        yield f"The session is on {found.branch}, the best; `switch` opens another. {verdict(found.retrofit)}"
    yield found.remark
    yield from miss_lines(found.nearest_miss)
