"""The working behind the built-in targets, laid out as a hand calculation would be."""

from collections.abc import Iterator

import numpy as np

from henwright_core import formulas
from henwright_core.curves import Curves
from henwright_core.formulas import Floats
from henwright_core.outlines import composite_points, grand_composite_points, process_cascade
from henwright_core.tables import Cell, Table
from henwright_core.text import number
from henwright_plugins.cost import costs_of, shares
from henwright_plugins.running_cost import price_of
from henwright_plugins.shells import interval_ft, stream_shells, whole, xp_of
from henwright_plugins.units import units_by_region

_TERMINALS = ["Hot in (°C)", "Hot out (°C)", "Cold in (°C)", "Cold out (°C)"]


def _rows(*columns: Floats | list[Cell] | range) -> list[list[Cell]]:
    return [list(row) for row in zip(*(c.tolist() if isinstance(c, np.ndarray) else c for c in columns), strict=True)]


def energy_tables(curves: Curves) -> Iterator[Table]:
    problem = curves.problem
    rows: list[list[Cell]] = [
        [
            s.name,
            s.kind,
            t_in,
            t_out,
            t_in + problem.shift(s),
            t_out + problem.shift(s),
            duty / abs(t_in - t_out) if t_in != t_out else None,
            duty,
        ]
        for s in problem.streams
        for t_in, t_out, duty, _ in s.profile
    ]
    headings = [
        "Stream",
        "Kind",
        "Supply (°C)",
        "Target (°C)",
        "Shifted supply (°C)",
        "Shifted target (°C)",
        "CP (kW/K)",
        "Duty (kW)",
    ]
    yield Table("Shifted temperatures", headings, rows)

    least, tidy = curves.cascade.hot, curves.cascade.tidy
    rows, flow = [], 0.0
    for top, bottom, hot, cold in process_cascade(curves):
        rows = rows or [[None, top, None, None, None, None, 0.0, least, None]]
        flow += hot - cold
        cps = [heat / (top - bottom) if top > bottom else None for heat in (hot, cold)]
        feasible = tidy(flow + least)
        at_pinch = not feasible and any(abs(pinch.shifted - bottom) < 1e-6 for pinch in curves.pinches)
        remark = ", ".join(["phase change"] * (top == bottom) + ["pinch"] * at_pinch) or None
        rows.append(
            [top, bottom, top - bottom, *cps, _signed(hot - cold, curves), _signed(flow, curves), feasible, remark]
        )
    headings = [
        "From (°C)",
        "To (°C)",
        "ΔT (K)",
        "Hot CP (kW/K)",
        "Cold CP (kW/K)",
        "Surplus (kW)",
        "Cascade (kW)",
        "Feasible (kW)",
        "Remark",
    ]
    note = f"With {number(least)} kW added at the top no flow is negative, and {number(curves.cascade.cold)} kW leaves."
    yield Table("Problem table, in shifted temperatures", headings, rows, [note])

    named = {"Hot composite": composite_points(curves, "hot"), "Cold composite": composite_points(curves, "cold")}
    if curves.served:
        named |= {f"Balanced {kind}": composite_points(curves, kind, balanced=True) for kind in ("hot", "cold")}
    named["Grand composite, shifted"] = grand_composite_points(curves)
    rows = [[None if n else name, t, heat] for name, points in named.items() for n, (heat, t) in enumerate(points)]
    yield Table("Curve points", ["Curve", "Temperature (°C)", "Heat (kW)"], rows)


def _signed(heat: float, curves: Curves) -> float:
    return heat if curves.cascade.tidy(abs(heat)) else 0.0


def units_tables(curves: Curves) -> Iterator[Table]:
    present: list[list[str]] = [[] for _ in range(len(curves.regions))]
    for owner, region in zip(*(part.tolist() for part in curves.members), strict=True):
        present[region].append(curves.cascade.name(owner))
    rows = _rows(
        range(1, len(present) + 1),
        [len(names) for names in present],
        units_by_region(curves).tolist(),
        [", ".join(names) for names in present],
    )
    yield Table("Units in each region", ["Region", "Present", "Units", "Streams and utilities"], rows)


def area_tables(curves: Curves) -> Iterator[Table]:
    intervals = curves.intervals
    numbers = range(1, len(intervals.duty) + 1)
    hot, cold = (intervals.duty * resistance for resistance in intervals.resistances)
    lmtd = formulas.lmtd(intervals.hot_end, intervals.cold_end)
    rows = _rows(
        numbers, (intervals.region + 1).tolist(), intervals.duty, *intervals.terminals, lmtd, hot, cold, intervals.area
    )
    headings = [
        "Interval",
        "Region",
        "Duty (kW)",
        *_TERMINALS,
        "LMTD (K)",
        "Hot Σq/h (m²K)",
        "Cold Σq/h (m²K)",
        "Area (m²)",
    ]
    yield Table(
        "Bath intervals, from the hot end",
        headings,
        rows,
        [f"Each area is Σq/h over the LMTD. They add up to {number(intervals.area.sum())} m²."],
    )
    terms = [
        (interval, side, row, share * intervals.duty[interval])
        for side, (curve, cell) in enumerate(
            ((intervals.hot, intervals.hot_cell), (intervals.cold, intervals.cold_cell))
        )
        for interval, row, share in zip(*(part.tolist() for part in curve.shares(cell)), strict=True)
    ]
    cascade = curves.cascade
    rows = [
        [n + 1, cascade.name(cascade.owner[row]), float(q), float(cascade.h[row]), float(q / cascade.h[row])]
        for n, _, row, q in sorted(terms)
    ]
    yield Table("The streams in each interval", ["Interval", "Stream", "q (kW)", "h (kW/m²K)", "q/h (m²K)"], rows)


def shells_tables(curves: Curves) -> Iterator[Table]:
    intervals, xp = curves.intervals, xp_of(curves.problem)
    each = formulas.shells(*intervals.terminals, xp)
    ratios: list[Cell] = [
        formulas.capacity_ratio(*ends) if ends[2] != ends[3] else "∞"
        for ends in np.transpose(intervals.terminals).tolist()
    ]
    numbers, regions = range(1, len(each) + 1), (intervals.region + 1).tolist()
    rows = _rows(
        numbers,
        regions,
        *intervals.terminals,
        ratios,
        formulas.effectiveness(*intervals.terminals),
        each,
        interval_ft(intervals, each),
    )
    yield Table(
        f"Shells in each interval, at X_P = {number(xp)}",
        ["Interval", "Region", *_TERMINALS, "R", "P", "N", "F_T"],
        rows,
    )
    streams = stream_shells(curves, each)
    rows, notes = [], []
    for region, overall in enumerate(intervals.by_region(each).tolist()):
        own = [(o, n) for o, r, n in zip(*(part.tolist() for part in streams), strict=True) if r == region]
        rows += [[region + 1, curves.cascade.name(owner), count, max(count, 1.0)] for owner, count in own]
        total = sum(max(count, 1.0) for _, count in own)
        net = total - overall
        notes.append(
            f"Region {region + 1}: {number(total)} − {number(overall)} = {number(net)}, so {whole(net)} shells."
        )
    yield Table("Shells for each stream", ["Region", "Stream", "Sum of N", "At least 1"], rows, notes)


def cost_tables(curves: Curves) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    capital = 0.0
    for name, law, units, area in shares(curves):
        count, total = int(units.sum()), float(area.sum())
        capital += (own := law.capital(total, count))
        rows.append([name, count, total, law.a, law.b, law.c, own])
    yield Table("Capital: N·(a + b·(A/N)^c)", ["For", "N", "A (m²)", "a", "b", "c", "Capital"], rows)
    loads, factor = curves.loads, costs_of(curves.problem).factor
    bought = [
        (utility.name, loads[utility.name], price_of(utility))
        for utility in curves.problem.available
        if loads[utility.name]
    ]
    operating = sum(load * price for _, load, price in bought)
    total = factor * capital + operating
    note = f"Total annual cost: {number(factor)} × {number(capital)} + {number(operating)} = {number(total)}."
    rows = [[name, load, price, load * price] for name, load, price in bought]
    yield Table("Operating cost", ["Utility", "Load (kW)", "Price (/kW-year)", "Cost (/year)"], rows, [note])
