"""Branches, and two designs side by side, as tables."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from henwright.views.retrofit import MONEY
from henwright.views.states import penalties_table
from henwright.views.targets import labelled
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import listed
from henwright_sessions.log.comparisons import Branches, Comparison, Tip, UnitPair

if TYPE_CHECKING:
    from henwright_core.plant.money import Retrofit


def branches_table(found: Branches) -> Table:
    def label(tip: Tip) -> str:
        standing = ", infeasible" if not tip.feasible else ", complete" if tip.complete else ""
        return f"{tip.name or '(no name)'}{standing}{' ← you are here' if tip.current else ''}"

    steps = [(tip.step, label(tip), tip.analysis) for tip in found.branches]
    return penalties_table("Branches, with their penalties", steps, "Branch")


def _change(pair: UnitPair, comparison: Comparison) -> str:
    """A plant's own unit falls idle, comes back or moves, where another is removed, added or changed."""
    unit = pair.first or pair.second
    if not (unit and unit.existing and comparison.retrofit):
        return pair.change
    first, second = (
        {item.kind for item in retrofit.work if item.name == unit.name} if retrofit else set()
        for retrofit in comparison.retrofit.values()
    )
    if not (pair.first and pair.second):
        return "idle" if "idle" in second else "back in use" if "idle" in first else pair.change
    is_repiped = (unit.hot, unit.cold) != (pair.second.hot, pair.second.cold)
    return "moved" if is_repiped or "moved" in first ^ second else pair.change


def comparison_tables(comparison: Comparison, first: str, second: str) -> Iterator[Table]:
    """On a plant that stands, it is the area to add that counts, and the cost of building it all anew does not."""
    plant, rows = comparison.retrofit, list[list[Cell]]()
    for pair in comparison.units:
        units = [unit for unit in (pair.first, pair.second) if unit]
        names = [" → ".join(dict.fromkeys(getattr(unit, key) for unit in units)) for key in ("name", "hot", "cold")]
        loads, areas = (
            [getattr(unit, key, None) for unit in (pair.first, pair.second)]
            for key in ("load", "added_area" if plant else "area")
        )
        rows.append([*names, _change(pair, comparison), *loads, *(area or None for area in areas)])
    area = "Added" if plant else "Area"
    headings = ["Unit", "Hot", "Cold", "Change", "Load A (kW)", "Load B (kW)", f"{area} A (m²)", f"{area} B (m²)"]
    yield Table(f"A is {first}; B is {second}", headings, rows)
    yield _totals_table(comparison)
    if plant:
        yield _money_table(comparison, plant)


def _flaw(comparison: Comparison, which: str) -> str:
    """Why a design's figures are no saving; "" if they are sound."""
    design = comparison.designs[which]
    return "infeasible" if not design.feasible else "" if design.complete else "unfinished"


def _headings(comparison: Comparison) -> list[str]:
    flaws = {label: _flaw(comparison, which) for label, which in (("A", "first"), ("B", "second"))}
    difference = "B − A"
    if comparison.problem_changes:
        difference += ", on different data"
    elif any(flaws.values()):
        difference += ", estimated"
    return ["Quantity", *(f"{label}, {flaw}" if flaw else label for label, flaw in flaws.items()), difference]


def _totals_table(comparison: Comparison) -> Table:
    """The estimates for two unfinished designs can be set against each other, but not against a complete design."""
    flaws = {_flaw(comparison, which) for which in comparison.designs}
    are_alike = flaws in ({""}, {"unfinished"})
    rows: list[list[Cell]] = []
    for score in comparison.analysis.values():
        totals = score.first, score.second, score.difference if are_alike else None
        rows.append([labelled(score.label, score.unit), *totals, score.first_penalty, score.second_penalty])
    title = "Projected totals, were everything built new" if comparison.retrofit else "Projected totals"
    headings = [*_headings(comparison), "Penalty A", "Penalty B"]
    return Table(title, headings, rows, comparison.warnings, units_in_rows=True)


def _money_table(comparison: Comparison, plant: "Mapping[str, Retrofit | None]") -> Table:
    """A design that is infeasible or unfinished has no figures here."""
    sound = [None if _flaw(comparison, which) else plant[which] for which in ("first", "second")]
    rows: list[list[Cell]] = []
    for key, quantity in MONEY.items() if any(sound) else ():
        a, b = (getattr(money, key, None) for money in sound)
        rows.append([quantity, a, b, None if a is None or b is None or key == "payback" else b - a])
    notes = []
    for label, (which, money) in zip("AB", plant.items(), strict=True):
        if money and (flaw := _flaw(comparison, which)):
            notes.append(f"{label} is {flaw}, so no investment or saving is given for it.")
        if close := comparison.designs[which].inherited:
            notes.append(f"{label}: the approach of {listed(close)} is below the minimum, as in the base case.")
        notes += [f"{label}: {item.text}." for item in money.work] if money else []
    return Table("Against today's plant", _headings(comparison), rows, notes, units_in_rows=True)
