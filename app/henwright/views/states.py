"""A design's state, and its history, as tables."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from henwright.views.plain import Quoted
from henwright.views.targets import labelled
from henwright_core.actions.locating import cut_pieces
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.method import Figures
from henwright_core.analysis.targeting import as_if_steady
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import counted, listed, number
from henwright_core.network.events import UnitPlaced
from henwright_core.network.exchanger import Unit
from henwright_core.network.paths import Split, path_text
from henwright_core.pinch.regions import region_name
from henwright_core.problem.problem import Problem
from henwright_sessions.log.records import Record, imported_steps
from henwright_sessions.state import State, analyser_of, network_of, taken_over

_FIGURES = {"shells": "Shells", "ft": "F_T", "capital": "Capital (¤)"}
_RESTATED = re.compile(
    r"(?:The design|The utilities|Units, area and utilities|.+ is heading for) .*?(?:: |, (?=through )|\.$)"
)
"""The start of a sentence that only says again what its row does."""


def failure(state: State) -> str:
    """A sentence if the design could not work as it is; `state.warnings` has the causes."""
    names = [*(unit.name for unit in state.network.units if unit.fault), *network_of(state).excess()]
    return f"The design does not hold, at {listed(names, most=4)}." if names else ""


def headline(state: State) -> str:
    """Whatever does not hold comes first, and then the network is not called complete."""
    where = "" if state.branch == "main" else f" on {state.branch or 'no branch'}"
    step = f"Step {state.step}{where}: {state.summary}."
    return (
        f"{failed} {step}"
        if (failed := failure(state))
        else step + (" The network is complete." if state.complete else "")
    )


def figures_of(unit: Unit) -> dict[str, float]:
    return {key: round(value, 3) if key == "ft" else value for key, value in unit.figures.items()}


def units_table(state: State, *, wide: bool = False) -> Table:
    units = state.network.units
    figures = list(dict.fromkeys(key for unit in units for key in unit.figures if wide or key not in ("ft", "capital")))
    headings = [
        "Unit",
        "Hot",
        "Cold",
        "Load (kW)",
        "Hot in (°C)",
        "Hot out (°C)",
        "Cold in (°C)",
        "Cold out (°C)",
    ]
    headings += ["Approach (K)", "Area (m²)", *(_FIGURES.get(key, key) for key in figures)]
    rows: list[list[Cell]] = [
        [
            *(unit.name, unit.hot_branch or unit.hot, unit.cold_branch or unit.cold, unit.load),
            *(round(value, 9) for value in (unit.hot_in, unit.hot_out, unit.cold_in, unit.cold_out, unit.approach)),
            *(unit.area or None, *(figures_of(unit).get(key) for key in figures)),
        ]
        for unit in units
    ]
    if wide:
        headings += ["U (kW/m²K)", "LMTD (K)"]
        rows = [[*row, unit.u, unit.lmtd] for row, unit in zip(rows, units, strict=True)]
    splits = [
        f"{name}: {path_text(path)}"
        for name, path in state.network.paths.items()
        if any(isinstance(item, Split) for item in path)
    ]
    areas = (
        [
            "Area here is what a new counter-current unit would need, by the film coefficients. Installed and needed "
            "areas are at each unit's own U and shells."
        ]
        if network_of(state).today is not None and any(unit.area for unit in units)
        else []
    )
    return Table("Units", headings, rows, [*splits, *areas, *flow_notes(state)])


def flow_notes(state: State) -> list[str]:
    """The steam and the fuel."""
    return [
        f"{u.name}: {number(load)} kW"
        + (f", or {number(3.6 * load / u.latent_heat)} t/h" if u.latent_heat else "")
        + (f", from {number(load / u.efficiency)} kW of fuel." if u.efficiency else ".")
        for u in state.problem.utilities
        if (u.latent_heat or u.efficiency) and (load := network_of(state).drawn.get(u.name))
    ]


def sizes_table(state: State) -> Table:
    """What a unit is bought by. On a plant, F_T is of the shells that it has or needs, and the cost is of the work."""
    work = state.retrofit.work if state.retrofit else ()
    rows: list[list[Cell]] = []
    for u in state.network.units:
        figures = figures_of(u)
        if not state.retrofit:
            rest: list[Cell] = [figures.get("shells"), figures.get("ft"), u.area or None, figures.get("capital")]
        else:
            ft = u.load / (u.u * u.lmtd * u.needed_area) if u.u and u.lmtd and u.needed_area else None
            cost = sum(item.cost or 0 for item in work if item.name == u.name and item.kind != "split")
            rest = [
                u.needed_shells,
                ft and round(ft, 3),
                u.installed_area,
                u.needed_area,
                u.added_area or None,
                cost or None,
            ]
        rows.append([u.name, u.load, u.u, u.lmtd, *rest])
    areas = [f"{what} (m²)" for what in (("Installed", "Needed", "Added") if state.retrofit else ("Area",))]
    note = "Area is counter-current, and the cost is for that. In so many 1-2 shells, a unit needs that area over F_T."
    notes = ["A unit with no shells is counter-current." if state.retrofit else note]
    return Table(
        "Sizes and costs",
        ["Unit", "Load (kW)", "U (kW/m²K)", "LMTD (K)", "Shells", "F_T", *areas, "Cost (¤)"],
        rows,
        notes,
    )


def zones_table(unit: Unit) -> Table:
    rows: list[list[Cell]] = [
        [n, z.duty, z.hot_in, z.hot_out, z.cold_in, z.cold_out, min(z.hot_in - z.cold_out, z.hot_out - z.cold_in)]
        for n, z in enumerate(unit.zones, start=1)
    ]
    ends = [f"{side} {end} (°C)" for side in ("Hot", "Cold") for end in ("in", "out")]
    return Table(f"The zones of {unit.name}, from its hot end", ["Zone", "Load (kW)", *ends, "Approach (K)"], rows)


def unmatched_table(state: State) -> Table:
    network, curves = network_of(state), analyser_of(state).curves
    count = len(curves.regions)
    rows: list[list[Cell]] = []
    for stream in state.problem.streams:
        for piece in cut_pieces(network, curves, stream, None):
            t_in, t_out = (round(piece.temperature(offset), 9) for offset in (piece.start, piece.end))
            cp = piece.load / abs(t_in - t_out) if len(piece.profile) == 1 and t_in != t_out else None
            where = region_name(piece.region or 0, count).removeprefix("in ") if count > 1 else None
            rows.append(
                [piece.line.label, f"{stream.kind}{', soft' * stream.soft}", t_in, t_out, piece.load, cp, where]
            )
    return Table("Unmatched", ["Stream", "Kind", "From (°C)", "To (°C)", "Load (kW)", "CP (kW/K)", "Where"], rows)


def share_of(figures: Figures) -> Percent | None:
    return None if figures.penalty_percent is None else Percent(figures.penalty_percent)


def _figures_row(label: str, figures: Figures) -> list[Cell]:
    return [
        label,
        figures.target,
        figures.placed,
        figures.remaining,
        figures.projected,
        figures.penalty,
        share_of(figures),
    ]


def _causes(scores: Sequence[Score]) -> list[str]:
    """What the methods say of their penalties, but for what the table shows."""
    causes: dict[str, list[str]] = {}
    for score in (score for score in sorted(scores, key=lambda score: score.penalty < 0) if score.penalty):
        if not (start := _RESTATED.match(score.meaning)):
            causes[score.meaning] = []
        elif cause := score.meaning[start.end() :]:
            causes.setdefault(cause, []).append(score.label)
    return [
        f"{listed([labels[0], *map(str.lower, labels[1:])])}: {cause}" if labels else cause
        for cause, labels in causes.items()
    ]


def analysis_table(analysis: Analysis, problem: Problem) -> Table:
    rows: list[list[Cell]] = []
    scores = [score for score in analysis.values() if isinstance(score, Score)]
    for score in scores:
        rows.append(_figures_row(labelled(score.label, score.unit), score))
        # A quantity that lies wholly in one region, as hot utility does, says nothing more by region.
        live = [(n, region) for n, region in enumerate(score.regions or ()) if region.target or region.projected]
        if len(live) > 1:
            rows += [_figures_row(f"  {region_name(n, len(score.regions or ()))}", region) for n, region in live]
    notes = _causes(scores)
    if scores and all(score.regions is None for score in scores):
        notes.append("A unit lies on both sides of a pinch, so there are no figures for each side.")
    reasons: dict[str, list[str]] = {}
    for name, entry in analysis.items():
        if not isinstance(entry, Score):
            reasons.setdefault(entry.unavailable, []).append(name)
    notes += [f"No {listed(names, last='or')} analysis: {reason}." for reason, names in reasons.items()]
    notes += filter(None, [as_if_steady(problem)])
    headings = ["Quantity", "Target", "Placed", "Remaining", "Projected", "Penalty", "Penalty (%)"]
    return Table("Remaining problem analysis", headings, rows, notes, units_in_rows=True)


def crossing_tables(state: State) -> list[Table]:
    """One for each pinch that any heat crosses."""
    tables = []
    for pinch in state.cross_pinch:
        rows: list[list[Cell]] = [
            [u.name, u.across or None, u.heating_below or None, u.cooling_above or None]
            for u in pinch.units
            if u.across or u.heating_below or u.cooling_above
        ]
        others = {f"Mixing on {name}": heat for name, heat in pinch.mixing.items()}
        others |= {"What is unmatched": pinch.unmatched, "Already in the target": -pinch.forbidden}
        rows += [[label, heat, None, None] for label, heat in others.items() if heat]
        if rows and (pinch.total or not pinch.forbidden):
            headings = ["Where", "Across (kW)", "Heating below (kW)", "Cooling above (kW)"]
            total = f"These add up to the energy penalty of {number(pinch.total)} kW."
            tables.append(
                Table(f"Heat across the pinch at {number(pinch.shifted)} °C shifted", headings, rows, [total])
            )
    return tables


def trade_text(state: State) -> str:
    """What evolution has traded. Until the design holds again, the price is not known."""
    if (trade := state.trade) is None:
        return ""
    figures = (-(trade.energy_paid or 0), "kW of each utility"), (trade.area_saved, "m²"), (trade.cost_saved, "a year")
    saved = [counted(trade.units_saved, "unit")] if trade.units_saved else []
    if failure(state):
        return (
            f"It would save {saved[0]}, at a price that is not known until it holds." if trade.units_saved > 0 else ""
        )
    saved += [f"{number(value)} {what}" for value, what in figures if value and value > 0]
    paid = [f"{number(-value)} {what}" for value, what in figures if value and value < 0]
    return f"Against step {trade.since}, this saves {listed(saved) or 'nothing'}; it pays {listed(paid) or 'nothing'}."


def state_tables(state: State) -> list[Table]:
    network = [table for table in (units_table(state), unmatched_table(state)) if table.rows]
    return [*network, analysis_table(state.analysis, state.problem), *crossing_tables(state)]


def penalties_table(title: str, steps: Sequence[tuple[int | str, str, Analysis]], what: str = "Event") -> Table:
    """One row for each step, with each quantity's penalty after it."""
    columns = {
        name: labelled(score.label, score.unit)
        for _, _, analysis in steps
        for name, score in analysis.items()
        if isinstance(score, Score) and name not in ("cold_utility", "utility_cost")
    }
    rows: list[list[Cell]] = [
        [step, summary, *(getattr(analysis.get(name), "penalty", None) for name in columns)]
        for step, summary, analysis in steps
    ]
    return Table(title, ["Step", what, *columns.values()], rows)


class Line(NamedTuple):
    """One line of a history: a record, or all those that take over a plant, from step `first`."""

    first: int
    record: Record
    summary: str

    @property
    def steps(self) -> str | int:
        return self.record.step if self.first == self.record.step else f"{self.first}–{self.record.step}"

    @property
    def origin(self) -> str | None:
        """In words."""
        return "by hand" if self.record.origin == "hand" else self.record.origin


def lines_of(records: Sequence[Record]) -> list[Line]:
    lines = [Line(record.step, record, record.summary) for record in records]
    if imported := imported_steps(records):
        count = sum(isinstance(records[step].event, UnitPlaced) for step in imported)
        lines[1 : imported.stop] = [Line(1, records[imported[-1]], taken_over(count))]
    return lines


def log_tables(records: Sequence[Record]) -> list[Table]:
    lines = lines_of(records)
    rows: list[list[Cell]] = [
        [
            line.steps,
            line.record.time.replace("T", " ").removesuffix("+00:00"),
            Quoted(line.record.author),
            line.origin,
            line.summary,
            line.record.note and Quoted(line.record.note),
        ]
        for line in lines
    ]
    steps = [(line.steps, line.summary, line.record.analysis) for line in lines]
    return [
        Table(
            "Log", ["Step", "Time (UTC)", "Author", "Origin", "Event", "Note"], rows, [f"Head hash: {records[-1].hash}"]
        ),
        penalties_table("Penalties as seen after each step", steps),
    ]
