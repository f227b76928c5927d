"""Targets as tables."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.analysis.targeting import attempt, presented
from henwright_core.basics.tables import Cell, Table, by_columns
from henwright_core.basics.text import counted, listed, number
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import Pinch
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from henwright_core.analysis.supertargeting import Supertarget


def labelled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def region_headings(count: int) -> list[str]:
    return [] if count == 1 else ["Above", "Below"] if count == 2 else [f"Region {n + 1}" for n in range(count)]


def heading(curves: Curves) -> str:
    problem = curves.given
    hot = sum(stream.kind == "hot" for stream in problem.streams)
    approach = "each stream's own ΔT contribution" if problem.dtmin is None else f"ΔTmin {number(problem.dtmin)} K"
    return f"{problem.name}: {hot} hot and {counted(len(problem.streams) - hot, 'cold stream')}, {approach}"


def _pinch(kind: str, pinch: Pinch, curves: Curves) -> str:
    shifted = f"{number(pinch.shifted)} °C shifted"
    shifts = {curves.problem.shift(stream) for stream in curves.problem.streams}
    if pinch.hot is None or pinch.cold is None or sum(s > 0 for s in shifts) > 1 or sum(s <= 0 for s in shifts) > 1:
        return f"{kind} at {shifted}; each stream is its own ΔT contribution from that."
    return f"{kind} at {number(pinch.hot)} °C hot, {number(pinch.cold)} °C cold ({shifted})."


def pinch_notes(curves: Curves) -> list[str]:
    no_pinch = "No process pinch." if curves.hot and curves.cold else "No process pinch: this is a threshold problem."
    notes = [_pinch("Pinch", pinch, curves) for pinch in curves.pinches] or [no_pinch]
    return notes + [_pinch("Utility pinch", pinch, curves) for pinch in curves.utility_pinches]


def _rows(method: Method, result: Any, curves: Curves, width: int) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for quantity in method.quantities(curves.problem):
        found = attempt(method, quantity.read, result, curves)
        if isinstance(found, Target):
            rows.append([labelled(quantity.label, quantity.unit), found.total, *list(found.regions or ())[:width]])
    for field in attrs.fields(type(result)) if isinstance(result, Target) else ():
        value = getattr(result, field.name)
        if field.name != "total" and isinstance(value, int | float):
            label = field.metadata.get("label", field.name.replace("_", " "))
            rows.append(["  " + labelled(label, field.metadata.get("unit", method.unit)), value])
    return [row + [None] * (2 + width - len(row)) for row in rows]


def target_tables(curves: Curves, methods: Sequence[Method], results: Mapping[str, Any]) -> list[Table]:
    regions = region_headings(len(curves.regions)) if len(curves.regions) <= 6 else []
    rows, notes = [], pinch_notes(curves)
    shown = {method.name: presented(method, results[method.name], curves) for method in methods}
    for method in (method for method in methods if method.per_unit):
        method_rows = result = results[method.name]
        if not isinstance(result, Unavailable):
            method_rows = attempt(method, _rows, method, result, curves, len(regions))
        if isinstance(method_rows, Unavailable):
            notes.append(f"No {method.name} target: {method_rows.unavailable}.")
        else:
            rows += method_rows
            notes += map(str, getattr(result, "notes", ()))
    tables, title = [], f"Targets for {heading(curves)}"
    if any(method.per_unit for method in methods) or not methods:
        tables.append(Table(title, ["Target", "Total", *regions], rows, list(dict.fromkeys(notes)), units_in_rows=True))
    if getattr(results.get("energy"), "utilities", None):
        tables.append(_utilities_table(curves.problem, results["energy"]))
    for method in methods:
        if not isinstance(blocks := shown[method.name], Unavailable):
            tables += [block for block in blocks if isinstance(block, Table)]
        elif not method.per_unit or blocks is not results[method.name]:
            tables.append(Table(f"No {method.name} target: {blocks.unavailable}.".replace("?.", "?"), [], []))
    return tables


def _utilities_table(problem: Problem, energy: Any) -> Table:
    utilities = [utility for utility in problem.available if utility.name in energy.utilities]
    columns: dict[str, list[Cell]] = {
        "Utility": [f"{utility.name} (assumed)" if utility.assumed else utility.name for utility in utilities],
        "Kind": [utility.kind for utility in utilities],
        "Supply (°C)": [utility.supply for utility in utilities],
        "Target (°C)": [utility.target for utility in utilities],
    }
    for heading, key in ("Load (kW)", "utilities"), ("Fuel (kW)", "fuel"), ("Flow (t/h)", "flows"):
        columns[heading] = [getattr(energy, key, {}).get(utility.name) for utility in utilities]
    return by_columns("Utilities", columns)


def sweep_table(found: "Supertarget") -> Table:
    best = found.optimum
    points = sorted({*found.points, *([best] if best else [])}, key=lambda point: point.dtmin)
    fields = {"ΔTmin (K)": "dtmin", "Hot (kW)": "hot", "Cold (kW)": "cold", "Area (m²)": "area", "Units": "units"}
    fields |= {"Capital (¤)": "capital", "Operating (/year)": "operating", "Total (/year)": "total"}
    columns = {heading: [getattr(point, key) for point in points] for heading, key in fields.items()}
    columns[""] = ["optimum" if p == best else None if p.served else "utilities do not serve" for p in points]
    notes = []
    if best is not None:
        near = listed(f"from {stretch.low:.4g} to {stretch.high:.4g} K" for stretch in found.within_1_percent)
        notes += [f"The least cost is {number(best.total or 0)} a year, at ΔTmin {number(best.dtmin)} K."]
        notes += [f"It is within 1% of that {near}."]
    if found.threshold is not None:
        threshold = number(found.threshold)
        notes.append(f"Up to the threshold ΔTmin of {threshold} K, at most one kind of utility is needed.")
    notes += [f"At {number(point.dtmin)} K, {point.note}." for point in points if point.note][:1]
    return by_columns("Targets against ΔTmin", columns, [*notes, *found.notes])


def studies_of(problem: Problem, methods: Sequence[Method]) -> list[Method]:
    """Those that run on request, but say that they apply to this problem."""
    return [method for method in methods if method.on_request and attempt(method, method.applies_to, problem) is True]
