"""Alternatives, and two designs side by side, as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from henwright.views.display import unit_in
from henwright.views.figures.figure_style import AMOUNTS, MONEY_DIGITS
from henwright.views.figures.precision import significant
from henwright.views.retrofit import MONEY
from henwright.views.states import penalties_table
from henwright.views.targets import labelled
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message
from henwright_core.basics.tables import Cell, Table
from henwright_sessions.log.comparisons import Branches, Comparison, Tip, UnitPair

if TYPE_CHECKING:
    from henwright_core.plant.money import Retrofit


def branches_table(found: Branches) -> Table:
    def label(tip: Tip) -> str:
        standing = ", infeasible" if not tip.feasible else ", complete" if tip.complete else ""
        return f"{tip.name or '(no name)'}{standing}{' ← you are here' if tip.current else ''}"

    steps = [(tip.step, label(tip), tip.analysis) for tip in found.branches]
    return penalties_table("Alternatives, with their penalties against the targets", steps, "Alternative")


def _change(pair: UnitPair, comparison: Comparison) -> str:
    """An existing exchanger falls idle, comes back or moves, where another is removed, added or changed."""
    unit = pair.first or pair.second
    if not (unit and unit.existing and comparison.retrofit and _are_both_plants(comparison)):
        return pair.change
    first, second = (
        {item.kind for item in retrofit.work if item.name == unit.name} if retrofit else set()
        for retrofit in comparison.retrofit.values()
    )
    if not (pair.first and pair.second):
        return "idle" if "idle" in second else "back in use" if "idle" in first else pair.change
    is_repiped = (unit.hot, unit.cold) != (pair.second.hot, pair.second.cold)
    return "moved" if is_repiped or "moved" in first ^ second else pair.change


def _are_both_plants(comparison: Comparison) -> bool:
    return comparison.retrofit is not None and all(comparison.retrofit.values())


def _labels(comparison: Comparison) -> Mapping[str, str]:
    """What each design's columns are called, under "first" and "second"."""
    return comparison.files or {"first": "A", "second": "B"}


def comparison_tables(comparison: Comparison, first: str, second: str) -> Iterator[Table]:
    """`first` and `second` say which design each is, such as "step 4".

    On an existing plant, it is the area to add that counts, and the cost of building it all anew does not.
    """
    is_retrofit, rows = _are_both_plants(comparison), list[list[Cell]]()
    for pair in comparison.units:
        units = [unit for unit in (pair.first, pair.second) if unit]
        names = [" → ".join(dict.fromkeys(getattr(unit, key) for unit in units)) for key in ("name", "hot", "cold")]
        duties, areas = (
            [getattr(unit, key, None) for unit in (pair.first, pair.second)]
            for key in ("load", "added_area" if is_retrofit else "area")
        )
        rows.append([*names, _change(pair, comparison), *duties, *(area or None for area in areas)])
    (a, b), area = _labels(comparison).values(), "Added area" if is_retrofit else "Area"
    figures = f"Duty {a} (kW)", f"Duty {b} (kW)", f"{area} {a} (m²)", f"{area} {b} (m²)"
    title = f"{a} at {first}; {b} at {second}" if comparison.files else f"A is {first}; B is {second}"
    yield Table(f"Exchangers: {title}", ["Exchanger", "Hot", "Cold", "Change", *figures], rows)
    yield _totals_table(comparison)
    if comparison.retrofit:
        yield _money_table(comparison, comparison.retrofit)


def _flaw(comparison: Comparison, which: str) -> str:
    """Why a design's figures are no saving; "" if they are sound."""
    design = comparison.designs[which]
    return "infeasible" if not design.feasible else "" if design.complete else "unfinished"


def _headings(comparison: Comparison) -> list[str]:
    flaws = {label: _flaw(comparison, which) for which, label in _labels(comparison).items()}
    difference = " − ".join(reversed(flaws))
    if comparison.problem_changes:
        difference += ", on different data"
    elif any(flaws.values()):
        difference += ", estimated"
    designs = (f"{label}, {flaw}" if flaw else label for label, flaw in flaws.items())
    return ["Quantity", *map(as_message, (*designs, difference))]  # Brackets in a file's name are not a unit.


def _row(comparison: Comparison, label: str, unit: str, figures: Sequence[float | None]) -> list[Cell]:
    """A row of money in two currencies names neither. A warning gives each design's."""
    if comparison.currencies and unit in AMOUNTS:
        return [as_message(label), *(figure and significant(figure, MONEY_DIGITS) for figure in figures)]
    return [labelled(label, unit), *figures]


def _totals_table(comparison: Comparison) -> Table:
    """The estimates for two unfinished designs can be set against each other, but not against a complete design."""
    flaws = {_flaw(comparison, which) for which in comparison.designs}
    are_alike = flaws in ({""}, {"unfinished"})
    rows: list[list[Cell]] = []
    for score in comparison.analysis.values():
        totals = score.first, score.second, score.difference if are_alike else None
        rows.append(_row(comparison, score.label, score.unit, [*totals, score.first_penalty, score.second_penalty]))
    title = "Projected totals, as if every exchanger were new" if comparison.retrofit else "Projected totals"
    headings = [*_headings(comparison), *(as_message(f"Penalty {label}") for label in _labels(comparison).values())]
    return Table(title, headings, rows, comparison.warnings, units_in_rows=True)


def _money_table(comparison: Comparison, plant: "Mapping[str, Retrofit | None]") -> Table:
    """A design that is infeasible or unfinished has no figures here."""
    sound = [None if _flaw(comparison, which) else plant[which] for which in ("first", "second")]
    rows: list[list[Cell]] = []
    for key, quantity in MONEY.items() if any(sound) else ():
        a, b = (getattr(money, key, None) for money in sound)
        difference = None if a is None or b is None or key == "payback" or comparison.currencies else b - a
        rows.append(_row(comparison, quantity.rpartition(" (")[0], unit_in(quantity), [a, b, difference]))
    notes = [note for which, money in plant.items() for note in _money_notes(comparison, which, money)]
    return Table("Against the base case", _headings(comparison), rows, notes, units_in_rows=True)


def _money_notes(comparison: Comparison, which: str, money: "Retrofit | None") -> Iterator[Message]:
    label = _labels(comparison)[which]
    if money is None:
        yield Message(
            "compare.no_base_case",
            "{design} has no base case, so no investment or saving is given for it.",
            design=label,
        )
        return
    if flaw := _flaw(comparison, which):
        yield Message(
            "compare.no_saving_given",
            "{design} is {flaw}, so no investment or saving is given for it.",
            design=label,
            flaw=flaw,
        )
    if close := comparison.designs[which].inherited:
        yield Message(
            "compare.inherited_approach",
            "{design}: the approach of {names:and} is below the minimum, as in the base case.",
            design=label,
            names=close,
        )
    for item in money.work:
        yield as_message(item.text).within("{design}: {message}.", design=label)
