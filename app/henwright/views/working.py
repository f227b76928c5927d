"""The remaining problem analysis of one step, in enough detail to check by hand."""

from collections.abc import Mapping, Sequence
from math import isnan

from henwright.views.targets import labelled, no_target, pinch_notes
from henwright_core.analysis import targeting
from henwright_core.analysis.analyser import Score
from henwright_core.analysis.method import Method, Unavailable
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Cell, Table, by_columns
from henwright_core.pinch.curves import Curves
from henwright_sessions.log.state import State, analyser_of, network_of

Working = dict[str, list[Table] | Unavailable]


def state_working(state: State, methods: Sequence[Method] | None = None) -> Working:
    """The stream table under "remaining_problem", each method's tables under its name, and the sums under "projected".

    By default the methods are those of the state's analysis.
    """
    analyser = analyser_of(state)
    left = analyser.remaining(network_of(state))
    found: Working = {"remaining_problem": _problem_tables(state, left)}
    if left is not None:
        for method in analyser.methods if methods is None else methods:
            if method.per_unit:
                found[method.name] = targeting.working(method, left)
    return found | {"projected": [table for table in (_placed_table(state), _sums_table(state)) if table.rows]}


def working_blocks(working: Mapping[str, list[Table] | Unavailable]) -> list[Table | str]:
    blocks: list[Table | str] = []
    for name, tables in working.items():
        blocks += [no_target(name, tables)] if isinstance(tables, Unavailable) else tables
    return blocks


def _problem_tables(state: State, left: Curves | None) -> list[Table]:
    title = f"Remaining problem after step {state.step}"
    if left is None:
        note = Message("working.nothing_remains", "Nothing remains to be matched, so every remaining target is zero.")
        return [Table(title, [], [], [note])]
    streams: list[list[Cell]] = [
        [
            stream.name,
            f"{stream.kind}, optional" if stream.soft else stream.kind,
            t_in,
            t_out,
            duty / abs(t_in - t_out) if t_in != t_out else None,
            duty,
            None if isnan(h) else h,
        ]
        for stream in left.given.streams
        for t_in, t_out, duty, h in stream.profile
    ]
    utilities: list[list[Cell]] = [
        [u.name, f"{u.kind} utility", u.supply, u.target, None, duty, None if u.cost else u.h]
        for u, duty in zip(left.problem.available, left.mix.loads, strict=True)
        if duty
    ]
    note = Message(
        "working.remaining_problem",
        "These are the unmatched parts of the streams, with the utility duties that they need. The tables that follow "
        "give their targets.",
    )
    headings = ["Stream", "Kind", "Supply (°C)", "Target (°C)", "CP (kW/K)", "Duty (kW)", "h (kW/m²K)"]
    return [Table(title, headings, streams + utilities, [note, *pinch_notes(left)])]


def _placed_table(state: State) -> Table:
    """What each exchanger uses of each target."""
    analyser, units = analyser_of(state), state.network.units
    columns: dict[str, list[Cell]] = {
        "Exchanger": [unit.name for unit in units],
        "Duty (kW)": [unit.load for unit in units],
        "U (kW/m²K)": [unit.u for unit in units],
        "LMTD (K)": [unit.lmtd for unit in units],
    }
    for method, quantity, _ in analyser.followed:
        if isinstance(score := state.analysis[quantity.name], Score) and quantity.name != "units":
            used = (targeting.attempt(method, quantity.used, unit, state.problem) for unit in units)
            columns[labelled(score.label, score.unit)] = [
                None if isinstance(u, Unavailable) else float(u) or None for u in used
            ]
    return by_columns("What the placed exchangers use", columns)


def _sums_table(state: State) -> Table:
    rows: list[list[Cell]] = [
        [labelled(score.label, score.unit), score.placed, score.remaining, score.projected, score.target, score.penalty]
        for score in state.analysis.values()
        if isinstance(score, Score)
    ]
    headings = ["Quantity", "Placed", "+ Remaining", "= Projected", "− Target", "= Penalty"]
    notes = [
        Message(
            "working.charges",
            "The placed costs include {cost:/year typed} for {name}.",
            cost=charge.cost,
            name=charge.name,
        )
        for charge in state.problem.charges
    ]
    return Table("Placed + remaining = projected", headings, rows, notes, units_in_rows=True)
