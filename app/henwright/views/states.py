"""A design's state, and its history, as tables."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from henwright.views.targets import labelled
from henwright_core.actions.locating import cut_pieces
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.method import Figures
from henwright_core.analysis.targeting import as_if_steady
from henwright_core.basics.tables import Cell, Percent, Table, by_columns
from henwright_core.basics.text import counted, listed, number
from henwright_core.network.events import UnitPlaced
from henwright_core.network.exchanger import Unit
from henwright_core.network.paths import path_text, splits_in
from henwright_core.pinch.regions import region_name
from henwright_core.problem.problem import Problem
from henwright_sessions.log.records import Record, imported_steps
from henwright_sessions.log.state import State, analyser_of, network_of, taken_over

_FIGURES = {"shells": "Shells", "ft": "F_T", "capital": "Capital (¤)"}
_ENDS = {f"{side}_{end}": f"{side.title()} {end} (°C)" for side in ("hot", "cold") for end in ("in", "out")}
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
    if failed := failure(state):
        return f"{failed} {step}"
    return f"{step} The network is complete." if state.complete else step


def _figure(unit: Unit, key: str) -> float | None:
    value = unit.figures.get(key)
    return round(value, 3) if key == "ft" and value is not None else value


def units_table(state: State, *, wide: bool = False) -> Table:
    units = state.network.units
    figures = dict.fromkeys(key for unit in units for key in unit.figures if wide or key not in ("ft", "capital"))
    columns: dict[str, list[Cell]] = {
        "Unit": [unit.name for unit in units],
        "Hot": [unit.hot_branch or unit.hot for unit in units],
        "Cold": [unit.cold_branch or unit.cold for unit in units],
        "Load (kW)": [unit.load for unit in units],
        **{heading: [round(getattr(unit, end), 9) for unit in units] for end, heading in _ENDS.items()},
        "Approach (K)": [round(unit.approach, 9) for unit in units],
        "Area (m²)": [unit.area or None for unit in units],
    }
    for key in figures:
        columns.setdefault(_FIGURES.get(key, key), [_figure(unit, key) for unit in units])
    if wide:
        columns |= {"U (kW/m²K)": [unit.u for unit in units], "LMTD (K)": [unit.lmtd for unit in units]}
    notes = [f"{name}: {path_text(path)}" for name, path in state.network.paths.items() if any(splits_in(path))]
    if network_of(state).today is not None and any(unit.area for unit in units):
        notes.append(
            "Area here is what a new counter-current unit would need, by the film coefficients. Installed and needed "
            "areas are at each unit's own U and shells."
        )
    return by_columns("Units", columns, [*notes, *flow_notes(state)])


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
    units = state.network.units
    columns: dict[str, list[Cell]] = {
        "Unit": [unit.name for unit in units],
        "Load (kW)": [unit.load for unit in units],
        "U (kW/m²K)": [unit.u for unit in units],
        "LMTD (K)": [unit.lmtd for unit in units],
    }
    if not state.retrofit:
        columns |= {"Shells": [_figure(u, "shells") for u in units], "F_T": [_figure(u, "ft") for u in units]}
        columns |= {"Area (m²)": [u.area or None for u in units], "Cost (¤)": [_figure(u, "capital") for u in units]}
        note = "Area is counter-current, and the cost is for that. In so many 1-2 shells, a unit needs that area"
        return by_columns("Sizes and costs", columns, [f"{note} over F_T."])
    work = [item for item in state.retrofit.work if item.kind != "split"]
    corrections = (u.load / (u.u * u.lmtd * u.needed_area) if u.u and u.lmtd and u.needed_area else None for u in units)
    columns |= {
        "Shells": [unit.needed_shells for unit in units],
        "F_T": [correction and round(correction, 3) for correction in corrections],
        "Installed (m²)": [unit.installed_area for unit in units],
        "Needed (m²)": [unit.needed_area for unit in units],
        "Added (m²)": [unit.added_area or None for unit in units],
        "Cost (¤)": [sum(item.cost or 0 for item in work if item.name == unit.name) or None for unit in units],
    }
    return by_columns("Sizes and costs", columns, ["A unit with no shells is counter-current."])


def zones_table(unit: Unit) -> Table:
    rows: list[list[Cell]] = [
        [n, z.duty, z.hot_in, z.hot_out, z.cold_in, z.cold_out, min(z.hot_in - z.cold_out, z.hot_out - z.cold_in)]
        for n, z in enumerate(unit.zones, start=1)
    ]
    headings = ["Zone", "Load (kW)", *_ENDS.values(), "Approach (K)"]
    return Table(f"The zones of {unit.name}, from its hot end", headings, rows)


def unmatched_table(state: State) -> Table:
    network, curves = network_of(state), analyser_of(state).curves
    count = len(curves.regions)
    rows: list[list[Cell]] = []
    for stream in state.problem.streams:
        kind = f"{stream.kind}, soft" if stream.soft else stream.kind
        for piece in cut_pieces(network, curves, stream, None):
            t_in, t_out = (round(piece.temperature(offset), 9) for offset in (piece.start, piece.end))
            cp = piece.load / abs(t_in - t_out) if len(piece.profile) == 1 and t_in != t_out else None
            where = region_name(piece.region or 0, count).removeprefix("in ") if count > 1 else None
            rows.append([piece.line.label, kind, t_in, t_out, piece.load, cp, where])
    return Table("Unmatched", ["Stream", "Kind", "From (°C)", "To (°C)", "Load (kW)", "CP (kW/K)", "Where"], rows)


def share_of(figures: Figures) -> Percent | None:
    return None if figures.penalty_percent is None else Percent(figures.penalty_percent)


def _figures_row(label: str, figures: Figures) -> list[Cell]:
    values = figures.target, figures.placed, figures.remaining, figures.projected, figures.penalty
    return [label, *values, share_of(figures)]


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
            title = f"Heat across the pinch at {number(pinch.shifted)} °C shifted"
            tables.append(Table(title, headings, rows, [total]))
    return tables


def trade_text(state: State) -> str:
    """What evolution has traded. Until the design holds again, the price is not known."""
    if (trade := state.trade) is None:
        return ""
    figures = (-(trade.energy_paid or 0), "kW of each utility"), (trade.area_saved, "m²"), (trade.cost_saved, "a year")
    saved = [counted(trade.units_saved, "unit")] if trade.units_saved else []
    if failure(state):
        is_saving = trade.units_saved > 0
        return f"It would save {saved[0]}, at a price that is not known until it holds." if is_saving else ""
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


class HistoryLine(NamedTuple):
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


def lines_of(records: Sequence[Record]) -> list[HistoryLine]:
    lines = [HistoryLine(record.step, record, record.summary) for record in records]
    if imported := imported_steps(records):
        count = sum(isinstance(records[step].event, UnitPlaced) for step in imported)
        lines[1 : imported.stop] = [HistoryLine(1, records[imported[-1]], taken_over(count))]
    return lines


def log_tables(records: Sequence[Record]) -> list[Table]:
    lines = lines_of(records)
    columns: dict[str, list[Cell]] = {
        "Step": [line.steps for line in lines],
        "Time (UTC)": [line.record.time.replace("T", " ").removesuffix("+00:00") for line in lines],
        "Author": [line.record.author for line in lines],
        "Origin": [line.origin for line in lines],
        "Event": [line.summary for line in lines],
        "Note": [line.record.note for line in lines],
    }
    steps = [(line.steps, line.summary, line.record.analysis) for line in lines]
    log = by_columns("Log", columns, [f"Head hash: {records[-1].hash}"])
    return [log, penalties_table("Penalties as seen after each step", steps)]
