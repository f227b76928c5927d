"""A design's state, and its history, as tables."""

from collections.abc import Sequence
from typing import NamedTuple

from henwright.views.targets import labelled
from henwright_core.actions.locating import cut_pieces
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.method import Figures
from henwright_core.analysis.targeting import as_if_steady
from henwright_core.basics.tables import Cell, Percent, Table
from henwright_core.basics.text import counted, listed, number
from henwright_core.network.events import UnitPlaced
from henwright_core.network.paths import Split, path_text
from henwright_core.pinch.regions import region_name
from henwright_core.problem.problem import Problem
from henwright_sessions.records import Record
from henwright_sessions.state import State, Trade, taken_over

_FIGURES = {"shells": "Shells", "ft": "F_T", "capital": "Capital"}


def headline(state: State) -> str:
    where = "" if state.branch == "main" else f" on {state.branch or 'no branch'}"
    return f"Step {state.step}{where}: {state.summary}." + " The network is complete." * state.complete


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
            *(unit.area or None, *(unit.figures.get(key) for key in figures)),
        ]
        for unit in units
    ]
    splits = [
        f"{name}: {path_text(path)}"
        for name, path in state.network.paths.items()
        if any(isinstance(item, Split) for item in path)
    ]
    areas = [
        "Area here is what a new counter-current unit would need, by the film coefficients. Installed and needed "
        "areas are at each unit's own U and shells."
    ] * (state._node.network.today is not None and any(unit.area for unit in units))
    flows = [
        f"{u.name}: {number(load)} kW"
        + (f", or {number(3.6 * load / u.latent_heat)} t/h" if u.latent_heat else "")
        + (f", from {number(load / u.efficiency)} kW of fuel." if u.efficiency else ".")
        for u in state.problem.utilities
        if (u.latent_heat or u.efficiency) and (load := state._node.network.drawn.get(u.name))
    ]
    return Table("Units", headings, rows, [*splits, *areas, *flows])


def unmatched_table(state: State) -> Table:
    network, curves = state._node.network, state._analyser.curves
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


def _figures_row(label: str, figures: Figures) -> list[Cell]:
    share = None if figures.penalty_percent is None else Percent(figures.penalty_percent)
    return [
        label,
        figures.target,
        figures.placed,
        figures.remaining,
        figures.projected,
        figures.penalty,
        share,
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
    notes = [score.meaning for score in sorted(scores, key=lambda score: score.penalty < 0) if score.penalty]
    if scores and not notes:
        notes = ["No penalty: every target can still be met."]
    if scores and all(score.regions is None for score in scores):
        notes.append("The design crosses a pinch, so there are no figures for each side of it.")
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


def trade_text(trade: Trade) -> str:
    figures = (-(trade.energy_paid or 0), "kW of each utility"), (trade.area_saved, "m²"), (trade.cost_saved, "a year")
    saved = [counted(trade.units_saved, "unit")] * bool(trade.units_saved)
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


def lines_of(records: Sequence[Record]) -> list[Line]:
    existing = [record.step for record in records if isinstance(record.event, UnitPlaced) and record.event.existing]
    lines = [Line(record.step, record, record.summary) for record in records]
    if existing:
        lines[1 : existing[-1] + 1] = [Line(1, records[existing[-1]], taken_over(len(existing)))]
    return lines


def log_tables(records: Sequence[Record]) -> list[Table]:
    lines = lines_of(records)
    rows: list[list[Cell]] = [
        [
            line.steps,
            line.record.time.replace("T", " ").removesuffix("+00:00"),
            line.record.author,
            line.summary,
            line.record.note,
        ]
        for line in lines
    ]
    steps = [(line.steps, line.summary, line.record.analysis) for line in lines]
    return [
        Table("Log", ["Step", "Time (UTC)", "Author", "Event", "Note"], rows, [f"Head hash: {records[-1].hash}"]),
        penalties_table("Penalties as seen after each step", steps),
    ]
