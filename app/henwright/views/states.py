"""A design's state, and its history, as tables."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from henwright.views.targets import labelled, region_notes
from henwright_core.actions.locating import cut_pieces
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.feasibility import inherited
from henwright_core.analysis.method import Figures
from henwright_core.analysis.targeting import as_if_steady
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message, code_of
from henwright_core.basics.phrases import as_message, joined, sentence
from henwright_core.basics.tables import Cell, Percent, Table, by_columns
from henwright_core.basics.text import listed
from henwright_core.network.events import UnitPlaced
from henwright_core.network.exchanger import Unit
from henwright_core.network.paths import Path, Split, Unmatched, splits_in
from henwright_core.pinch.regions import region_name
from henwright_core.plant.assumed_areas import area_notes
from henwright_core.problem.problem import Problem
from henwright_sessions.log.records import Record, imported_steps
from henwright_sessions.log.state import State, analyser_of, network_of, taken_over

_FIGURES = {"shells": "Shells", "ft": "F_T", "capital": "Capital (¤)"}
_ENDS = {f"{side}_{end}": f"{side.title()} {end} (°C)" for side in ("hot", "cold") for end in ("in", "out")}
_FOLLOWS_FROM = {"cold_utility": {"hot_utility"}, "cost": {"utility_cost", "area"}}
"""The cause of each of these would only repeat that of the others."""
_NEGLIGIBLE = 5e-5
"""Cross-pinch heat under this share of the largest stream's duty would be shown as zero."""


def infeasible_exchangers(state: State) -> list[str]:
    """An existing exchanger whose approach is no worse than in the base case is not one, though it has a `fault`."""
    names = [unit.name for unit in state.network.units if unit.fault]
    accepted = inherited(network_of(state)) if names else []
    return [name for name in names if name not in accepted]


def failure(state: State) -> str:
    """A sentence if the design is infeasible; `state.warnings` has the causes."""
    names = [*infeasible_exchangers(state), *network_of(state).excess()]
    if not names:
        return ""
    return Message("state.infeasible", "The design is infeasible at {names}.", names=listed(names, most=4))


def headline(state: State) -> Message:
    """Whatever is infeasible comes first, and then the network is not called complete."""
    values: dict[str, Any] = {"step": state.step, "summary": state.summary}
    if code_of(state.summary) == "state.plant_imported" and state.step > 1:
        step = Message("state.import_steps", "Steps 1 to {step}: {summary}.", **values)
    elif state.branch == "main":
        step = Message("state.step", "Step {step}: {summary}.", **values)
    elif state.branch:
        step = Message(
            "state.step_of_alternative", "Step {step} (alternative {name}): {summary}.", name=state.branch, **values
        )
    else:
        step = Message("state.step_of_no_alternative", "Step {step} (not in a named alternative): {summary}.", **values)
    if failed := failure(state):
        return joined([failed, step])
    return step.within("{message} The network is complete.") if state.complete else step


def _figure(unit: Unit, key: str) -> float | None:
    value = unit.figures.get(key)
    return round(value, 3) if key == "ft" and value is not None else value


def units_table(state: State, *, wide: bool = False) -> Table:
    units = state.network.units
    is_a_plant = network_of(state).today is not None
    figures = dict.fromkeys(key for unit in units for key in unit.figures if wide or key not in ("ft", "capital"))
    columns: dict[str, list[Cell]] = {
        "Exchanger": [unit.name for unit in units],
        "Hot": [unit.hot_branch or unit.hot for unit in units],
        "Cold": [unit.cold_branch or unit.cold for unit in units],
        "Duty (kW)": [unit.load for unit in units],
        **{heading: [round(getattr(unit, end), 9) for unit in units] for end, heading in _ENDS.items()},
        "Approach (K)": [round(unit.approach, 9) for unit in units],
        "Area if new (m²)" if is_a_plant else "Area (m²)": [unit.area or None for unit in units],
    }
    for key in figures:
        columns.setdefault(_FIGURES.get(key, key), [_figure(unit, key) for unit in units])
    if wide:
        columns |= {"U (kW/m²K)": [unit.u for unit in units], "LMTD (K)": [unit.lmtd for unit in units]}
    notes = list(splits_in_words(state))
    if is_a_plant and any(unit.area for unit in units):
        notes.append(
            Message(
                "state.area_if_new",
                "The area and the number of shells in this table are those of a new exchanger for the same duty, and "
                "not those installed. This area is for counter-current flow, and is calculated from the film "
                "coefficients. Installed and required areas use each exchanger's own U and number of shells.",
            )
        )
    return by_columns("Exchangers", columns, [*notes, *flow_notes(state)])


def splits_in_words(state: State) -> Iterator[str]:
    def course(path: Path) -> str:
        return ", then ".join(step(item) for item in path if not isinstance(item, Unmatched))

    def step(item: str | Split) -> str:
        if isinstance(item, str):
            return item
        branches = (
            f"{100 * branch.fraction:.4g}% "
            + (f"through {units}" if (units := course(branch.path)) else "in a branch with no exchanger")
            for branch in item.split
        )
        return f"a stream split ({'; '.join(branches)})"

    for name, path in state.network.paths.items():
        if any(splits_in(path)):
            yield Message("state.split_stream", "{name} flows through {path}.", name=name, path=course(path))


def flow_notes(state: State) -> list[str]:
    """The steam and the fuel."""
    notes: list[str] = []
    for utility in (utility for utility in state.problem.utilities if utility.latent_heat or utility.efficiency):
        if duty := network_of(state).drawn.get(utility.name):
            note = Message("state.utility_use", "{name}: {duty:kW}", name=utility.name, duty=duty)
            if utility.latent_heat:
                note = note.within("{message}, or {flow:t/h}", flow=3.6 * duty / utility.latent_heat)
            if utility.efficiency:
                note = note.within("{message}, from {fuel:kW} of fuel", fuel=duty / utility.efficiency)
            notes.append(sentence(note))
    return notes


def sizes_table(state: State) -> Table:
    """For an existing plant, F_T is for the shells installed or required, and the cost is of the modifications."""
    units = state.network.units
    columns: dict[str, list[Cell]] = {
        "Exchanger": [unit.name for unit in units],
        "Duty (kW)": [unit.load for unit in units],
        "U (kW/m²K)": [unit.u for unit in units],
        "LMTD (K)": [unit.lmtd for unit in units],
    }
    if not state.retrofit:
        columns |= {"Shells": [_figure(u, "shells") for u in units], "F_T": [_figure(u, "ft") for u in units]}
        columns |= {"Area (m²)": [u.area or None for u in units], "Cost (¤)": [_figure(u, "capital") for u in units]}
        note = Message(
            "state.counter_current_area",
            "The area and the cost are for counter-current flow. With the number of 1-2 shells shown, an exchanger "
            "needs this area divided by F_T.",
        )
        return by_columns("Sizes and costs", columns, [note])
    work = [item for item in state.retrofit.work if item.kind != "split"]
    corrections = (u.load / (u.u * u.lmtd * u.needed_area) if u.u and u.lmtd and u.needed_area else None for u in units)
    columns |= {
        "Shells": [unit.needed_shells for unit in units],
        "F_T": [correction and round(correction, 3) for correction in corrections],
        "Installed (m²)": [unit.installed_area for unit in units],
        "Required (m²)": [unit.needed_area for unit in units],
        "Added (m²)": [unit.added_area or None for unit in units],
        "Cost (¤)": [sum(item.cost or 0 for item in work if item.name == unit.name) or None for unit in units],
    }
    note = Message("state.no_shells", "Where no number of shells is shown, the exchanger is counter-current.")
    return by_columns("Sizes and costs", columns, [note, *area_notes(network_of(state))])


def zones_table(unit: Unit) -> Table:
    rows: list[list[Cell]] = [
        [n, z.duty, z.hot_in, z.hot_out, z.cold_in, z.cold_out, min(z.hot_in - z.cold_out, z.hot_out - z.cold_in)]
        for n, z in enumerate(unit.zones, start=1)
    ]
    headings = ["Zone", "Duty (kW)", *_ENDS.values(), "Approach (K)"]
    return Table(f"Zones of {unit.name}, from the hot end", headings, rows)


def unmatched_table(state: State) -> Table:
    network, curves = network_of(state), analyser_of(state).curves
    count = len(curves.regions)
    rows: list[list[Cell]] = []
    for stream in state.problem.streams:
        kind = f"{stream.kind}, optional" if stream.soft else stream.kind
        for piece in cut_pieces(network, curves, stream, None):
            t_in, t_out = (round(piece.temperature(offset), 9) for offset in (piece.start, piece.end))
            cp = piece.load / abs(t_in - t_out) if len(piece.profile) == 1 and t_in != t_out else None
            where = region_name(piece.region or 0, count) if count > 1 else None
            rows.append([piece.line.label, kind, t_in, t_out, piece.load, cp, where])
    return Table(
        "Unmatched parts of streams",
        ["Stream", "Kind", "From (°C)", "To (°C)", "Duty (kW)", "CP (kW/K)", "Position"],
        rows,
        region_notes(curves) if rows else [],
    )


def share_of(figures: Figures) -> Percent | None:
    return None if figures.penalty_percent is None else Percent(figures.penalty_percent)


def _figures_row(label: str, figures: Figures) -> list[Cell]:
    values = figures.target, figures.placed, figures.remaining, figures.projected, figures.penalty
    return [label, *values, share_of(figures)]


def _causes(causes: Mapping[str, str]) -> list[str]:
    restated = {name for name, parts in _FOLLOWS_FROM.items() if not parts.isdisjoint(causes)}
    return list(dict.fromkeys(cause for name, cause in causes.items() if name not in restated))


def _undivided(state: State | None) -> Message:
    network, names = state and network_of(state), []
    if state and network:
        names = [unit.name for unit in network.in_order() if analyser_of(state).region_of(network, unit) is None]
    if not names:
        return Message(
            "analysis.no_regions",
            "The design does not divide at the pinch, so there are no separate figures for each side.",
        )
    return Message(
        "analysis.pinch_spanned",
        "{names:and} {names:spans|span} a pinch, so there are no separate figures for each side.",
        names=names,
    )


def state_analysis_table(state: State) -> Table:
    return analysis_table(state.analysis, state.problem, state, state.causes)


def analysis_table(
    analysis: Analysis, problem: Problem, state: State | None = None, causes: Mapping[str, str] | None = None
) -> Table:
    """With the `state` that it is of, and that state's `causes`, the notes name the exchangers behind each figure."""
    rows: list[list[Cell]] = []
    scores = [score for score in analysis.values() if isinstance(score, Score)]
    for score in scores:
        rows.append(_figures_row(labelled(score.label, score.unit), score))
        # A quantity that lies wholly in one region, as hot utility does, says nothing more by region.
        live = [(n, region) for n, region in enumerate(score.regions or ()) if region.target or region.projected]
        if len(live) > 1:
            rows += [_figures_row(f"  {region_name(n, len(score.regions or ()))}", region) for n, region in live]
    notes = _causes(causes or {})
    if scores and all(score.regions is None for score in scores):
        notes.append(_undivided(state))
    reasons: dict[str, list[str]] = {}
    for name, entry in analysis.items():
        if not isinstance(entry, Score):
            reasons.setdefault(entry.unavailable, []).append(name)
    notes += [
        sentence(as_message(reason).within("No {names:or} analysis: {message}", names=names))
        for reason, names in reasons.items()
    ]
    notes += filter(None, [as_if_steady(problem)])
    headings = ["Quantity", "Target", "Placed", "Remaining", "Projected", "Penalty", "Penalty (%)"]
    return Table("Remaining problem analysis", headings, rows, notes, units_in_rows=True)


def crossing_tables(state: State) -> list[Table]:
    """One for each pinch that any heat crosses."""
    tables = []
    least = min(0.5, _NEGLIGIBLE * max(stream.heat for stream in state.problem.streams))

    def shown(heat: float) -> float | None:
        return heat if abs(heat) >= least else None

    for pinch in state.cross_pinch:
        parts = {u.name: (u.across, u.heating_below, u.cooling_above) for u in pinch.units}
        others = {f"Mixing of the branches of {name}": heat for name, heat in pinch.mixing.items()}
        others |= {
            "Remaining problem": pinch.unmatched,
            "Allowed in the target, for forbidden matches": -pinch.forbidden,
        }
        every = [*parts.items(), *((label, (heat, 0.0, 0.0)) for label, heat in others.items())]
        rows: list[list[Cell]] = [[label, *map(shown, heats)] for label, heats in every if any(map(shown, heats))]
        if rows and (pinch.total or not pinch.forbidden):
            headings = ["Cause", "Across the pinch (kW)", "Heating below (kW)", "Cooling above (kW)"]
            total = Message("cross_pinch.total", "These add up to the energy penalty of {duty:kW}.", duty=pinch.total)
            left_out = sum(heat for _, heats in every for heat in heats if not shown(heat))
            if abs(left_out) > tolerances.FIGURE * abs(pinch.total):
                total = total.within("With amounts that are too small to list, {message:lower}")
            title = Message("cross_pinch.title", "Cross-pinch heat transfer at {level:°C} shifted", level=pinch.shifted)
            tables.append(Table(title, headings, rows, [total]))
    return tables


def trade_text(state: State) -> str:
    """What evolution has traded. Until the design is feasible again, the price is not known."""
    if (trade := state.trade) is None:
        return ""
    if failure(state):
        if trade.units_saved <= 0:
            return ""
        return Message(
            "trade.not_yet_feasible",
            "The design has {count} {count:exchanger|exchangers} fewer than at step {step}. The energy penalty will be "
            "known once the design is feasible again.",
            step=trade.since,
            count=trade.units_saved,
        )
    figures = (
        (-trade.units_saved, _EXCHANGERS, "fewer"),
        (trade.energy_paid, _ENERGY, "less"),
        (trade.area_saved and -trade.area_saved, _AREA, "less"),
        (trade.cost_saved and -trade.cost_saved, _COST, "less"),
    )
    changes = [clause(size=abs(rise), more="more" if rise > 0 else less) for rise, clause, less in figures if rise]
    if not changes:
        return Message(
            "trade.none", "The number of exchangers and the penalties are the same as at step {step}.", step=trade.since
        )
    return Message(
        "trade.changes", "Compared with step {step}, the design {changes:and}.", step=trade.since, changes=changes
    )


_EXCHANGERS = partial(Message, "trade.exchangers", "has {size} {more} {size:exchanger|exchangers}")
_ENERGY = partial(Message, "trade.energy", "uses {size:kW} {more} of each utility")
_AREA = partial(Message, "trade.area", "needs {size:m²} {more} area")
_COST = partial(Message, "trade.cost", "costs {size:/year} {more}")


def state_tables(state: State) -> list[Table]:
    network = [table for table in (units_table(state), unmatched_table(state)) if table.rows]
    return [*network, state_analysis_table(state), *crossing_tables(state)]


def penalties_table(title: str, steps: Sequence[tuple[int | str, str, Analysis]], what: str = "Event") -> Table:
    """One row for each step, with each quantity's penalty after it."""
    columns = {
        name: "Exchangers" if name == "units" else labelled(score.label, score.unit)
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
    """One line of a history: a record, or all those that import a plant, from step `first`."""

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
    log = by_columns("Log", columns, [Message("log.head_hash", "Head hash: {hash}", hash=records[-1].hash)])
    return [log, penalties_table("Penalties as recorded after each step", steps)]
