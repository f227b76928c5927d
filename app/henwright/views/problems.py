"""A problem as tables."""

import math
from itertools import starmap

from attrs import asdict, evolve

from henwright.views.display import Display
from henwright.views.figures.precision import in_full
from henwright_core.basics.measures import FIGURE_UNITS
from henwright_core.basics.tables import Cell, Table, by_columns
from henwright_core.basics.text import listed, number
from henwright_core.problem.costs import CostLaw, RetrofitCosts
from henwright_core.problem.periods import Difference
from henwright_core.problem.problem import Problem

_ENDS = {"Kind": "kind", "Supply (°C)": "supply", "Target (°C)": "target"}
_FILM = {"h (kW/m²K)": "h", "ΔT contribution (K)": "dt_contribution"}


def problem_tables(problem: Problem, display: Display) -> list[Table]:
    periods: list[list[Cell]] = [
        [period.name, period.hours, "; ".join(starmap(_differing, period.streams.items()))]
        for period in problem.periods
    ]
    periods_table = Table("Periods", ["Period", "Hours", "What differs"], periods)
    tables = _streams_table(problem), _utilities_table(problem), periods_table, _settings_table(problem, display)
    return [table for table in tables if table.rows]


def _streams_table(problem: Problem) -> Table:
    """A row for each segment. What holds for the whole stream is in its first."""
    rows: list[list[Cell]] = []
    for stream in problem.streams:
        start: list[Cell] = [stream.name, stream.kind]
        end: list[Cell] = [stream.follows, "yes" if stream.soft else None, stream.zone, stream.start, stream.end]
        for t_in, t_out, duty, h in stream.profile:
            cp = duty / abs(t_in - t_out) if t_in != t_out else None
            rows.append([*start, t_in, t_out, cp, duty, None if math.isnan(h) else h, stream.dt_contribution, *end])
            start, end = [None] * len(start), [None] * len(end)
    headings = ["Stream", *_ENDS, "CP (kW/K)", "Duty (kW)", *_FILM, "Follows", "Soft", "Zone", "Start (h)", "End (h)"]
    notes = []
    if problem.forbidden:
        notes.append(f"Forbidden: {listed((f'{hot} to {cold}' for hot, cold in problem.forbidden), most=50)}.")
    if problem.within_zones:
        notes.append("Matches keep within zones.")
    return Table(f"Streams of {problem.name}", headings, rows, notes)


def _utilities_table(problem: Problem) -> Table:
    fields = {"Utility": "name", **_ENDS, **_FILM, "Price (/kW-year)": "price", "Max load (kW)": "max_load"}
    fields |= {"Efficiency": "efficiency", "Latent heat (kJ/kg)": "latent_heat"}
    columns = {heading: [getattr(utility, key) for utility in problem.utilities] for heading, key in fields.items()}
    columns["Each unit, Q in kW"] = [utility.cost and _law(utility.cost, "Q") for utility in problem.utilities]
    return by_columns("Utilities given", columns)


def _settings_table(problem: Problem, display: Display) -> Table:
    costs = problem.costs
    settings: dict[str, Cell] = {"ΔTmin (K)": problem.dtmin, "Least approach, emat (K)": problem.emat}
    settings |= {"Cycle (h)": problem.cycle} | {f"For {c.name} (/year)": c.cost for c in problem.charges}
    if costs is not None:
        retrofit = costs.retrofit or RetrofitCosts()
        laws = {"each exchanger": costs.exchanger, "each heater": costs.heater, "each cooler": costs.cooler}
        area, size = display.label("m²"), display.inward(1.0, "m²")
        for what, law in (laws | {"added area": retrofit.added}).items():
            if law:
                settings[f"Cost of {what}, A in {area}"] = _law(evolve(law, b=law.b * size**law.c), "A")
        settings |= {"Cost of a move (¤)": retrofit.move, "Cost of a split (¤)": retrofit.split}
        settings |= {"Annual factor": costs.annual_factor, "Interest": costs.interest, "Years": costs.years}
        settings |= {"Currency": costs.currency}
    rows: list[list[Cell]] = [[label, value] for label, value in settings.items() if value is not None]
    return Table("Settings", ["Setting", "Value"], rows, units_in_rows=True)


def _law(law: CostLaw, size: str) -> str:
    return f"{in_full(law.a)} + {in_full(law.b)}·{size}^{in_full(law.c)}"


def _differing(name: str, override: Difference) -> str:
    figures = [
        f"{key} {number(value)} {FIGURE_UNITS.get(key, '')}".strip()
        for key, value in asdict(override).items()
        if type(value) in (int, float)
    ]
    if override.segments:
        figures.append("its segments")
    return f"{name}: {', '.join(figures) if override.active else 'stopped'}"
