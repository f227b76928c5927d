"""Branches, and two designs side by side, as tables."""

from collections.abc import Iterator

from henwright.views.retrofit import MONEY
from henwright.views.states import penalties_table
from henwright.views.targets import labelled
from henwright_core.basics.tables import Cell, Table
from henwright_sessions.comparing import Branches, Comparison, UnitPair


def branches_table(found: Branches) -> Table:
    steps = [
        (
            tip.step,
            f"{tip.name or '(no name)'}{', complete' * tip.complete}{' ← you are here' * tip.current}",
            tip.analysis,
        )
        for tip in found.branches
    ]
    return penalties_table("Branches, with their penalties", steps, "Branch")


def _change(pair: UnitPair, comparison: Comparison) -> str:
    """A plant's own unit falls idle, comes back or moves, where another is removed, added or changed."""
    unit = pair.first or pair.second
    if not (unit and unit.existing and comparison.retrofit):
        return pair.change
    first, second = (
        {item.kind for item in own.work if item.name == unit.name} if own else set()
        for own in comparison.retrofit.values()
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
    rows = [
        [labelled(s.label, s.unit), s.first, s.second, s.difference, s.first_penalty, s.second_penalty]
        for s in comparison.analysis.values()
    ]
    title = "Projected totals" + ", were everything built new" * bool(plant)
    yield Table(title, ["Quantity", "A", "B", "B − A", "Penalty A", "Penalty B"], rows, units_in_rows=True)
    if plant:
        pairs = {key: [getattr(plant[which], key, None) for which in ("first", "second")] for key in MONEY}
        rows = [
            [MONEY[key], a, b, None if a is None or b is None or key == "payback" else b - a]
            for key, (a, b) in pairs.items()
        ]
        notes = [
            f"{label}: {item.text}."
            for label, own in zip("AB", plant.values(), strict=True)
            if own
            for item in own.work
        ]
        yield Table("Against today's plant", ["Quantity", "A", "B", "B − A"], rows, notes, units_in_rows=True)
