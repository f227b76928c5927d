"""A plant's diagnosis, suggestions and options, as words, tables and a plot in text."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median
from typing import TYPE_CHECKING

from henwright.views.display import Display
from henwright.views.plain import Numbered, Verbatim
from henwright.views.retrofit import MONEY, verdict
from henwright_core.basics.messages import Message, parts_of
from henwright_core.basics.phrases import as_message, joined, sentence
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import listed
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_sessions.log.state import State
from henwright_sessions.searches.retrofit_options import Option, Searched, Stage, uncosted_in

if TYPE_CHECKING:
    from henwright_sessions.searches.candidates import Modification, PlantAdvice

WIDE, HIGH = 70, 12
"""The size of the plot, in characters and lines."""
LONGEST_MARK = 12
MOST_NAMED = 3
"""How many exchangers the label of a suggestion names."""
NO_SHARE = 1e-6
"""A share of the gap that is this near to none or to all is rounding."""
_PLACES = {"before": "upstream of", "after": "downstream of", "beside": "in parallel with"}
_STAGES = "Modifications in order of installation, with what each stage adds"
_MISS = {
    "investment": partial(Message, "closest_option.investment", "investment {value:¤}"),
    "saving": partial(Message, "closest_option.saving", "saving {value:/year}"),
    "payback": partial(Message, "closest_option.payback", "payback {value:years}"),
    "net": partial(Message, "closest_option.net", "net saving, after annualised capital, {value:/year}"),
}


def diagnosis(pinch: NetworkPinch | None, *, of_base_case: bool = False) -> list[str]:
    if pinch is None:
        return []
    now = Message(
        "network_pinch.hot_utility",
        "The {design} uses {used:kW} of hot utility, against a target of {target:kW}.",
        design="base case" if of_base_case else "current design",
        used=pinch.heating,
        target=pinch.target,
    )
    if pinch.share is None:
        return [now]
    if pinch.share > NO_SHARE:
        area = Message(
            "network_pinch.area_alone",
            "Adding area to the existing exchangers can reduce the hot utility to {least:kW}, which is {share} of the "
            "possible saving.",
            least=pinch.least,
            share=f"{pinch.share:.0%}",
        )
    else:
        area = Message(
            "network_pinch.area_is_useless", "Adding area to the existing exchangers cannot reduce the hot utility."
        )
    if pinch.share >= 1 - NO_SHARE:
        return [joined([now, area])]
    if pinch.units:
        limit = Message(
            "network_pinch.exchangers",
            "The limit is the network pinch, where {names:and} {names:reaches|reach} the minimum approach.",
            names=pinch.units,
        )
    else:
        limit = Message("network_pinch.no_path", "No utility path from a heater to a cooler can carry more duty.")
    rest = Message(
        "network_pinch.needs_modification",
        "Any further saving needs a structural modification: a new exchanger, a relocated one or a stream split.",
    )
    return [joined([now, area, limit, rest])]


def _money(priced: object, keys: Sequence[str] = tuple(MONEY)) -> list[Cell]:
    return [getattr(priced, key) for key in keys]


def _label(change: "Modification") -> str:
    """The kind of modification, and what is modified."""
    unit = change.arguments.get("unit")
    if change.kind == "area":
        parts = {part.code: part.values for part in parts_of(change.text)}
        for what in "area", "capacity":
            if added := parts.get(f"modification.more_{what}"):
                return f"Add {what} to {listed(added['names'], most=MOST_NAMED)}"
        return "Change duties only"
    return {
        "new": f"New exchanger, {change.hot} to {change.cold}",
        "resequence": f"Resequence {unit}",
        "repipe": f"Repipe {unit} to match {change.hot} with {change.cold}",
        "split": f"Stream split for {unit}",
    }.get(change.kind, change.kind)


def _labels(changes: Sequence["Modification"]) -> list[str]:
    """Any that would be the same also say where the exchanger goes."""
    labels, keys = [*map(_label, changes)], [(side, how) for side in ("hot", "cold") for how in _PLACES]
    told = []
    for label, change in zip(labels, changes, strict=True):
        places = (f"{_PLACES[how]} {name}" for side, how in keys if (name := change.arguments.get(f"{side}_{how}")))
        told.append(", ".join([label, *dict.fromkeys(places)]) if labels.count(label) > 1 else label)
    return told


def suggestions_table(advice: "PlantAdvice", top: int) -> Table:
    shown = advice.candidates[:top]
    rows: list[list[Cell]] = [
        [rank, label, change.heating, *_money(change)]
        for rank, (label, change) in enumerate(zip(_labels(shown), shown, strict=True), start=1)
    ]
    title = Message(
        "advice.modifications_title",
        "Suggested single modifications ({shown} of {count}), each with its duties optimised",
        shown=len(rows),
        count=len(advice.candidates),
    )
    return Table(title, ["#", "Modification", "Hot utility (kW)", *MONEY.values()], rows, _money_notes(shown))


def _money_notes(priced: Sequence["Option | Modification"]) -> list[str]:
    note = Message(
        "options.money_note",
        "Investment and savings are against the base case. The net annual saving is after annualised capital.",
    )
    return [note] if any(each.net is not None for each in priced) else []


def numbered_commands(reasons: Sequence[str], commands: Sequence[str]) -> Verbatim:
    lines: list[str] = []
    for rank, (reason, command) in enumerate(zip(reasons, commands, strict=True), start=1):
        lines += [as_message(reason).within("{rank}. {message}", rank=rank), f"   {command}"]
    return Numbered.of(lines)


def plant_advice_blocks(advice: "PlantAdvice", commands: Sequence[str]) -> Iterator[Table | str]:
    """It shows as many of the suggestions as there are `commands`."""
    yield from diagnosis(advice.network_pinch)
    if advice.lacking:
        yield Message(
            "advice.ranked_by_energy",
            "The modifications are ranked by hot utility, because they cannot be costed: {lacks:semicolons}.",
            lacks=advice.lacking,
        )
    if not advice.candidates:
        yield Message(
            "advice.no_modification",
            "The network is complete, and no single modification was found that improves it.",
            remedy="Use {retrofit:command} to try combinations of modifications.",
        )
        return
    yield suggestions_table(advice, len(commands))
    yield numbered_commands(
        [joined([sentence(c.text), c.reason]) for c in advice.candidates[: len(commands)]], commands
    )


def _uncosted_notes(options: Sequence[Option]) -> Iterator[Message]:
    alike: dict[tuple[str, ...], list[str]] = {}
    for option in (option for option in options if option.feasible and uncosted_in(option)):
        alike.setdefault(tuple(sorted(uncosted_in(option))), []).append(str(option.branch))
    for names, alternatives in alike.items():
        yield Message(
            "options.rise_not_costed",
            "In {alternatives:and}, the investment includes nothing for the higher duty of {names:and}, whose "
            "{names:area is|areas are} not known.",
            alternatives=alternatives,
            names=names,
        )


def options_table(options: Sequence[Option]) -> Table:
    rows: list[list[Cell]] = []
    for each in options:
        priced = _money(each) if each.feasible else [None for _ in MONEY]
        rows.append([each.branch, len(each.changes), each.heating, each.added_area, *priced])
    notes = [
        Message(
            "options.count_note",
            "Structural modifications are new exchangers, relocations and stream splits. Added area is not counted.",
        ),
        *_money_notes(options),
        *_uncosted_notes(options),
        *(
            Message(
                "options.infeasible", "{alternative} is infeasible, so no saving is shown.", alternative=each.branch
            )
            for each in options
            if not each.feasible
        ),
    ]
    headings = ["Alternative", "Structural modifications", "Hot utility (kW)", "Area added (m²)", *MONEY.values()]
    return Table("Retrofit options", headings, rows, notes)


def stages_table(options: Sequence[Option]) -> Table:
    keys = "investment", "saving", "payback"
    rows: list[list[Cell]] = [
        [None if n else option.branch, stage.text, stage.heating_saved, *_money(stage, keys)]
        for option in options
        if option.feasible
        for n, stage in enumerate(option.stages)
    ]
    headings = ["Alternative", "Stage", "Hot utility saved (kW)", *(MONEY[key] for key in keys)]
    return Table(_STAGES, headings, rows)


def _stage_lines(option: Option) -> Iterator[str]:
    yield str(option.branch)
    for n, stage in enumerate(option.stages, start=1):
        yield as_message(stage.text).within("  {number}. {message}", number=n)
        yield _stage_figures(stage)


def _stage_figures(stage: Stage) -> Message:
    """A stage that was made by hand may save less, or cost less, than the one before it."""
    if min(stage.heating_saved, stage.saving or 0, stage.investment or 0) < 0:
        said = Message("stage.changes", "     Changes the hot utility by {duty:kW signed}", duty=-stage.heating_saved)
        if stage.saving is not None:
            said = said.within("{message}, the annual saving by {saving:¤ signed}", saving=stage.saving)
        if stage.investment is not None:
            said = said.within("{message} and the investment by {investment:¤ signed}", investment=stage.investment)
        return said
    said = Message("stage.energy_saved", "     Saves {duty:kW} of hot utility", duty=stage.heating_saved)
    if stage.saving is not None:
        said = said.within("{message} and {saving:/year}", saving=stage.saving)
    if stage.investment is not None:
        said = said.within("{message}, for an investment of {investment:¤}", investment=stage.investment)
    return said


def points_of(options: Sequence[Option]) -> list[tuple[str, float, float]]:
    """Each option that can be plotted: its alternative, investment and saving."""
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


def _amount(money: float) -> str:
    return Display().bare(money, "¤")


def _plot(points: Sequence[tuple[str, float, float]]) -> Iterator[str]:
    left, right = min(x for _, x, _ in points), max(x for _, x, _ in points)
    low, high = min(y for _, _, y in points), max(y for _, _, y in points)
    lines = [""] * (HIGH + 1)
    for name, x, y in sorted(points, key=lambda point: point[1]):
        row = round(HIGH * (high - y) / (high - low or 1))
        lines[row] = lines[row].ljust(round(WIDE * (x - left) / (right - left or 1))) + f"{mark_of(name)} "
    edges, first, last = {0: _amount(high), HIGH: _amount(low)}, _amount(left), _amount(right)
    margin = max(map(len, edges.values()))
    yield "Annual saving (vertical) against investment (horizontal), for each option"
    yield from (f"{edges.get(row, ''):>{margin}} |{line}".rstrip() for row, line in enumerate(lines))
    yield from (f"{'':{margin}} +{'-' * (WIDE + 2)}", f"{'':{margin}}  {first:<20}{last:>{WIDE - 18}}")


def option_blocks(options: Sequence[Option]) -> Iterator[Table | str]:
    if not options:
        return
    if stages := [line for option in options if option.feasible for line in _stage_lines(option)]:
        yield Numbered.of([_STAGES, *stages])
    if len(points := points_of(options)) > 1:
        yield Verbatim.of(_plot(points))
    yield options_table(options)


def miss_lines(miss: Option | None) -> list[str]:
    if miss is None:
        return []
    figures = [Message("closest_option.hot_utility", "hot utility {duty:kW}", duty=miss.heating)]
    figures += [text(value=value) for key, text in _MISS.items() if (value := getattr(miss, key)) is not None]
    return [
        Message(
            "closest_option.modifications",
            "The closest option would need these modifications: {work:semicolons}.",
            work=miss.work,
        ),
        Message("closest_option.figures", "That option would give: {figures:semicolons}.", figures=figures),
    ]


def search_blocks(found: Searched, today: State) -> Iterator[Table | str]:
    yield from diagnosis(today.network_pinch, of_base_case=True)
    yield from option_blocks(found.options)
    if found.options and found.retrofit:
        yield joined(
            [
                Message(
                    "retrofit.best_option",
                    "The best option is {alternative}, which is now the current alternative.",
                    remedy="Use {switch:command} to open another.",
                    alternative=found.branch,
                ),
                verdict(found.retrofit),
                *found.retrofit.notes,
            ]
        )
    yield found.remark
    yield from miss_lines(found.nearest_miss)
