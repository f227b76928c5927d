"""Targets as tables."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import attrs

from henwright_core.analysis.method import Method, Target, Unavailable
from henwright_core.analysis.plugin_text import PluginText
from henwright_core.analysis.targeting import attempt, presented
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.phrases import as_message, sentence
from henwright_core.basics.plain_sentences import adapted
from henwright_core.basics.tables import Cell, Table, by_columns
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.regions import Pinch
from henwright_core.problem.problem import Problem

if TYPE_CHECKING:
    from henwright_core.analysis.supertargeting import Supertarget, SweepPoint


def labelled(label: str, unit: str) -> str:
    if unit and isinstance(label, Message):
        return label.within("{message} {unit}", unit=adapted(f"({unit})"))  # Only a plugin's label has a figure.
    return f"{label} ({unit})" if unit else label


def region_headings(count: int) -> list[str]:
    return (
        []
        if count == 1
        else ["Above pinch", "Below pinch"]
        if count == 2
        else [f"Region {n + 1}" for n in range(count)]
    )


def heading(curves: Curves) -> Message:
    problem = curves.given
    hot = sum(stream.kind == "hot" for stream in problem.streams)
    approach = Message("targets.own_contributions", "each with its own ΔT contribution")
    if problem.dtmin is not None:
        approach = Message("targets.dtmin", "ΔTmin {dtmin:K typed}", dtmin=problem.dtmin)
    return Message(
        "targets.heading",
        "{name}: {hot} hot and {cold} cold {cold:stream|streams}, {approach}",
        name=problem.name,
        hot=hot,
        cold=len(problem.streams) - hot,
        approach=approach,
    )


def _pinch(kind: str, pinch: Pinch, curves: Curves) -> Message:
    shifts = {curves.problem.shift(stream) for stream in curves.problem.streams}
    if pinch.hot is None or pinch.cold is None or sum(s > 0 for s in shifts) > 1 or sum(s <= 0 for s in shifts) > 1:
        return Message(
            "targets.shifted_pinch",
            "{kind} at {shifted:°C} shifted. Each stream's pinch temperature differs from this by its own ΔT "
            "contribution.",
            kind=kind,
            shifted=pinch.shifted,
        )
    return Message(
        "targets.pinch",
        "{kind} at {hot:°C} hot, {cold:°C} cold ({shifted:°C} shifted).",
        kind=kind,
        hot=pinch.hot,
        cold=pinch.cold,
        shifted=pinch.shifted,
    )


def pinch_notes(curves: Curves) -> list[str]:
    notes: list[str] = [_pinch("Pinch", pinch, curves) for pinch in curves.pinches]
    if not notes and curves.hot and curves.cold:
        notes = [Message("targets.no_pinch", "There is no process pinch.")]
    elif not notes:
        notes = [Message("targets.threshold", "There is no process pinch: this is a threshold problem.")]
    return notes + [_pinch("Utility pinch", pinch, curves) for pinch in curves.utility_pinches]


def region_notes(curves: Curves) -> list[str]:
    """The temperatures of the regions, if they are known by their numbers."""
    levels = [cut.shifted for cut in curves.regions.cuts]
    if len(levels) < 2:
        return []
    between = [
        Message("region.between", "region {number} is from {top:°C bare} to {bottom:°C}", number=n, top=a, bottom=b)
        if a - b > tolerances.TEMPERATURE
        else Message("region.isothermal", "region {number} is the phase change at {level:°C}", number=n, level=a)
        for n, (a, b) in enumerate(pairwise(levels), start=2)
    ]
    return [
        Message(
            "region.ranges",
            "The pinches divide the problem into regions. In shifted temperatures, region 1 is above {top:°C}, "
            "{between:commas}, and region {last} is below {bottom:°C}.",
            top=levels[0],
            between=between,
            last=len(levels) + 1,
            bottom=levels[-1],
        )
    ]


def _called(method: Method, problem: Problem) -> str:
    """Its name, if that is a word such as "area", or else its label."""
    if "_" not in method.name or not method.label:
        return method.name
    return in_a_sentence(PluginText(method, problem).label(method.label))


def in_a_sentence(label: str) -> str:
    """Without its capital letter, unless that belongs to a symbol."""
    return label[0].lower() + label[1:] if not isinstance(label, Message) and label[1:2].islower() else label


def no_target(name: str, result: Unavailable) -> Message:
    return sentence(as_message(result.unavailable).within("No {method} target: {message}", method=name))


def _rows(method: Method, result: Any, curves: Curves, width: int) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    text = PluginText(method, curves.given)
    for quantity in method.quantities(curves.problem):
        found = attempt(method, quantity.read, result, curves)
        if isinstance(found, Target):
            label = labelled(text.label(quantity.label), quantity.unit)
            rows.append([label, found.total, *list(found.regions or ())[:width]])
    for field in attrs.fields(type(result)) if isinstance(result, Target) else ():
        value = getattr(result, field.name)
        if field.name != "total" and isinstance(value, int | float):
            label = text.label(f"  {field.metadata.get('label', field.name.replace('_', ' '))}")
            rows.append([labelled(label, field.metadata.get("unit", method.unit)), value])
    return [row + [None] * (2 + width - len(row)) for row in rows]


def target_tables(curves: Curves, methods: Sequence[Method], results: Mapping[str, Any]) -> list[Table]:
    regions = region_headings(len(curves.regions)) if len(curves.regions) <= 6 else []
    rows, notes = [], pinch_notes(curves) + (region_notes(curves) if regions else [])
    shown = {method.name: presented(method, results[method.name], curves) for method in methods}
    for method in (method for method in methods if method.per_unit):
        method_rows = result = results[method.name]
        if not isinstance(result, Unavailable):
            method_rows = attempt(method, _rows, method, result, curves, len(regions))
        if isinstance(method_rows, Unavailable):
            notes.append(no_target(_called(method, curves.given), method_rows))
        else:
            rows += method_rows
            notes += (note if isinstance(note, str) else str(note) for note in getattr(result, "notes", ()))
    tables, title = [], heading(curves).within("Targets for {message}")
    if any(method.per_unit for method in methods) or not methods:
        tables.append(Table(title, ["Target", "Total", *regions], rows, list(dict.fromkeys(notes)), units_in_rows=True))
    if getattr(results.get("energy"), "utilities", None):
        tables.append(_utilities_table(curves.problem, results["energy"]))
    for method in methods:
        if not isinstance(blocks := shown[method.name], Unavailable):
            tables += [block for block in blocks if isinstance(block, Table)]
        elif not method.per_unit or blocks is not results[method.name]:
            tables.append(Table(no_target(_called(method, curves.given), blocks), [], []))
    return tables


def _utilities_table(problem: Problem, energy: Any) -> Table:
    utilities = [utility for utility in problem.available if utility.name in energy.utilities]
    columns: dict[str, list[Cell]] = {
        "Utility": [f"{utility.name} (assumed)" if utility.assumed else utility.name for utility in utilities],
        "Kind": [utility.kind for utility in utilities],
        "Supply (°C)": [utility.supply for utility in utilities],
        "Target (°C)": [utility.target for utility in utilities],
    }
    for heading, key in ("Duty (kW)", "utilities"), ("Fuel (kW)", "fuel"), ("Flow (t/h)", "flows"):
        columns[heading] = [getattr(energy, key, {}).get(utility.name) for utility in utilities]
    return by_columns("Utilities", columns)


def sweep_table(found: "Supertarget", present: tuple[float, float] | None = None) -> Table:
    """`present` is the problem's own ΔTmin, with the total annual cost there."""
    best = found.optimum
    points = sorted({*found.points, *([best] if best else [])}, key=lambda point: point.dtmin)
    fields = {"ΔTmin (K)": "dtmin", "Hot utility (kW)": "hot", "Cold utility (kW)": "cold", "Area (m²)": "area"}
    fields |= {"Exchangers": "units", "Capital (¤)": "capital"}
    fields |= {"Utility cost (/year)": "operating", "Total cost (/year)": "total"}
    columns = {heading: [getattr(point, key) for point in points] for heading, key in fields.items()}
    columns[""] = ["optimum" if p == best else None if p.served else "infeasible" for p in points]
    notes = []
    if best is not None:
        near = [
            Message("sweep.range", "from {low:K bare} to {high:K}", low=r.low, high=r.high)
            for r in found.within_1_percent
        ]
        notes += [
            optimum_text(best, found.notes),
            *([_against_optimum(*present, best.total or 0.0)] if present else []),
            Message(
                "sweep.near_optimum",
                "The total annual cost is within 1% of the optimum for ΔTmin {ranges:and}.",
                ranges=near,
            ),
        ]
    if found.threshold is not None:
        needs = f"only {found.needs_at_threshold}" if found.needs_at_threshold else "no utility"
        notes.append(
            Message(
                "sweep.threshold",
                "The threshold ΔTmin is {dtmin:K}. Up to that ΔTmin, the process needs {needs}.",
                dtmin=found.threshold,
                needs=needs,
            )
        )
    if short := next((point for point in points if point.note), None):
        notes.append(Message("sweep.utilities_short", "At ΔTmin {dtmin:K}, {why}.", dtmin=short.dtmin, why=short.note))
    return by_columns("Targets against ΔTmin", columns, [*notes, *found.notes])


def _against_optimum(dtmin: float, cost: float, least: float) -> Message:
    """It can be less than the optimum of a range that does not include this ΔTmin."""
    text = Message(
        "sweep.own_dtmin",
        "At the problem's own ΔTmin of {dtmin:K typed}, the total annual cost is {cost:/year}",
        dtmin=dtmin,
        cost=cost,
    )
    if abs(cost - least) <= tolerances.FIGURE * abs(least):
        return text.within("{message}, the same as the optimum.")
    if cost < least:
        return text.within("{message}, which is {gap:/year} less than the optimum of this range.", gap=least - cost)
    return text.within("{message}, which is {gap:/year} more than the optimum.", gap=cost - least)


def optimum_text(best: "SweepPoint", notes: Sequence[str] = ()) -> Message:
    """`notes` are those of the sweep, which say whether this is only where its range ends."""
    is_at_an_end = "sweep.optimum_at_end" in map(code_of, notes)
    return Message(
        "sweep.optimum",
        "Optimum ΔTmin {dtmin:K}{where}: total annual cost {cost:/year}.",
        where=", at the end of the range tried" if is_at_an_end else "",
        dtmin=best.dtmin,
        cost=best.total or 0.0,
    )


def studies_of(problem: Problem, methods: Sequence[Method]) -> list[Method]:
    """Those that run on request, but say that they apply to this problem."""
    return [method for method in methods if method.on_request and attempt(method, method.applies_to, problem) is True]
