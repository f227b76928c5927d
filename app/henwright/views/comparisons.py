"""Branches, and two designs side by side, as tables."""

from collections.abc import Iterator

from henwright.views.states import penalties_table
from henwright.views.targets import labelled
from henwright_core.basics.tables import Cell, Table
from henwright_sessions.comparing import Branches, Comparison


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


def comparison_tables(comparison: Comparison, first: str, second: str) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for pair in comparison.units:
        units = [unit for unit in (pair.first, pair.second) if unit]
        names = " → ".join(dict.fromkeys(unit.name for unit in units))
        figures = [getattr(unit, key, None) for key in ("load", "area") for unit in (pair.first, pair.second)]
        rows.append([names, units[0].hot, units[0].cold, pair.change, *figures])
    headings = ["Unit", "Hot", "Cold", "Change", "Load A (kW)", "Load B (kW)", "Area A (m²)", "Area B (m²)"]
    yield Table(f"A is {first}; B is {second}", headings, rows)
    rows = [
        [labelled(s.label, s.unit), s.first, s.second, s.difference, s.first_penalty, s.second_penalty]
        for s in comparison.analysis.values()
    ]
    yield Table("Projected totals", ["Quantity", "A", "B", "B − A", "Penalty A", "Penalty B"], rows, units_in_rows=True)
