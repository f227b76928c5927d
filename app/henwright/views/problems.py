"""A problem as tables."""

import math

from attrs import asdict, evolve

from henwright.views.display import Display
from henwright.views.figures.precision import in_full
from henwright_core.basics.measures import FIGURE_UNITS
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import listed, number
from henwright_core.problem.costs import CostLaw, RetrofitCosts
from henwright_core.problem.periods import Difference
from henwright_core.problem.problem import Problem


def problem_tables(problem: Problem, display: Display) -> list[Table]:
    rows: list[list[Cell]] = []
    for stream in problem.streams:
        for count, (t_in, t_out, duty, h) in enumerate(stream.profile):
            first: list[Cell] = [None, None] if count else [stream.name, stream.kind]
            cp = duty / abs(t_in - t_out) if t_in != t_out else None
            rows.append(
                [
                    *first,
                    t_in,
                    t_out,
                    cp,
                    duty,
                    None if math.isnan(h) else h,
                    stream.dt_contribution,
                    *(
                        [None] * 5
                        if count
                        else [stream.follows, "yes" if stream.soft else None, stream.zone, stream.start, stream.end]
                    ),
                ]
            )
    ends, film = ["Kind", "Supply (°C)", "Target (°C)"], ["h (kW/m²K)", "ΔT contribution (K)"]
    notes = (
        [f"Forbidden: {listed((f'{hot} to {cold}' for hot, cold in problem.forbidden), most=50)}."]
        if problem.forbidden
        else []
    )
    if problem.within_zones:
        notes.append("Matches keep within zones.")
    tables = [
        Table(
            f"Streams of {problem.name}",
            ["Stream", *ends, "CP (kW/K)", "Duty (kW)", *film, "Follows", "Soft", "Zone", "Start (h)", "End (h)"],
            rows,
            notes,
        )
    ]
    rows = [
        [
            u.name,
            u.kind,
            u.supply,
            u.target,
            u.h,
            u.dt_contribution,
            u.price,
            u.max_load,
            u.efficiency,
            u.latent_heat,
            _law(u.cost, "Q") if u.cost else None,
        ]
        for u in problem.utilities
    ]
    tables.append(
        Table(
            "Utilities given",
            [
                "Utility",
                *ends,
                *film,
                "Price (/kW-year)",
                "Max load (kW)",
                "Efficiency",
                "Latent heat (kJ/kg)",
                "Each unit, Q in kW",
            ],
            rows,
        )
    )
    rows = [
        [period.name, period.hours, "; ".join(map(_differing, period.streams.items()))] for period in problem.periods
    ]
    tables.append(Table("Periods", ["Period", "Hours", "What differs"], rows))
    costs = problem.costs
    settings: dict[str, Cell] = {"ΔTmin (K)": problem.dtmin, "Least approach, emat (K)": problem.emat}
    settings |= {"Cycle (h)": problem.cycle} | {f"For {c.name} (/year)": c.cost for c in problem.charges}
    if costs is not None:
        retrofit = costs.retrofit or RetrofitCosts()
        laws = {
            "each exchanger": costs.exchanger,
            "each heater": costs.heater,
            "each cooler": costs.cooler,
            "added area": retrofit.added,
        }
        area, size = display.label("m²"), display.inward(1.0, "m²")
        settings |= {
            f"Cost of {what}, A in {area}": _law(evolve(law, b=law.b * size**law.c), "A")
            for what, law in laws.items()
            if law
        }
        settings |= {"Cost of a move (¤)": retrofit.move, "Cost of a split (¤)": retrofit.split}
        settings |= {"Annual factor": costs.annual_factor, "Interest": costs.interest, "Years": costs.years}
        settings |= {"Currency": costs.currency}
    rows = [[label, value] for label, value in settings.items() if value is not None]
    tables.append(Table("Settings", ["Setting", "Value"], rows, units_in_rows=True))
    return [table for table in tables if table.rows]


def _law(law: CostLaw, size: str) -> str:
    return f"{in_full(law.a)} + {in_full(law.b)}·{size}^{in_full(law.c)}"


def _differing(pair: tuple[str, Difference]) -> str:
    name, override = pair
    figures = [
        f"{key} {number(value)} {FIGURE_UNITS.get(key, '')}".strip()
        for key, value in asdict(override).items()
        if type(value) in (int, float)
    ]
    return (
        f"{name}: {', '.join(figures + ['its segments'] * bool(override.segments)) if override.active else 'stopped'}"
    )
