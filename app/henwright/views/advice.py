"""Suggestions, loops and paths as tables."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from attrs import evolve

from henwright.views.options import plant_advice_blocks
from henwright.views.plain import Verbatim
from henwright.views.states import failure
from henwright.views.targets import labelled
from henwright_core.actions.pinch_rules import AtPinch, PinchRules
from henwright_core.analysis.analyser import Score
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted, listed, number
from henwright_sessions.actions.evolution import Routes
from henwright_sessions.declarations.command_lines import can_be_typed, command_for
from henwright_sessions.log.state import State
from henwright_sessions.searches.candidates import Advice, Candidate, Finish, PlantAdvice

SAME_HEATING = 1e-6
"""A finish's heating has no column if it is within this share of all the streams' duty of what is projected."""


def cp_table(rules: PinchRules) -> Table:
    def cells(end: AtPinch | None) -> list[Cell]:
        return [None, None] if end is None else [end.name, "phase change" if end.cp is None else end.cp]

    rows = [cells(hot) + cells(cold) for hot, cold in zip_longest(rules.hot, rules.cold)]
    wanted = "N hot ≤ N cold, CP hot ≤ CP cold" if rules.side == "above" else "N hot ≥ N cold, CP hot ≥ CP cold"
    title = f"{rules.side.title()} the pinch at {number(rules.shifted)} °C shifted: {wanted}"
    return Table(title, ["Hot", "CP (kW/K)", "Cold", "CP (kW/K)"], rows, [rules.verdict])


def move_text(candidate: Candidate) -> str:
    if candidate.action == "match":
        return f"{candidate.hot} to {candidate.cold}"
    shares = f" {' : '.join(f'{share:.3g}' for share in candidate.fractions)}" if candidate.fractions else ""
    matches = sum(action == "match" for action, _ in candidate.arguments.get("then", ()))
    with_them = f", with {counted(matches, 'unit')}" if matches else ""
    return f"{candidate.action} {candidate.hot or candidate.cold}{shares}{with_them}"


def measure_of(advice: Advice) -> str | None:
    """The quantity that is shown at best and as finished."""
    return next((name for name in ("cost", "area") if name in advice.ranked_by), None)


def finish_text(finish: Finish) -> str:
    size = [f"{number(finish.area)} m²"] if finish.area else []
    parts = [counted(finish.units, "unit"), counted(finish.splits, "split") if finish.splits else "no split"]
    parts += [f"{number(finish.heating)} kW of heating", *size]
    return listed(parts) + ("" if finish.cost is None else f", for {number(finish.cost)} a year")


def moves_table(advice: Advice, state: State, top: int) -> Table:
    shown, measure = advice.candidates[:top], measure_of(advice) or ""

    def at_best(name: str, heading: str = "") -> tuple[str, list[Cell]]:
        if not isinstance(score := state.analysis.get(name), Score):
            return heading, [None] * len(shown)
        cells: list[Cell] = [getattr(c.analysis[name], "projected", None) for c in shown]
        return labelled(heading or score.label, score.unit), cells

    def finished(name: str) -> list[Cell]:
        return [getattr(c.finish, name, None) for c in shown]

    heating, noise = at_best("hot_utility", "Heating"), SAME_HEATING * state.problem.heat
    pairs = zip(heating[1], finished("heating"), strict=True)
    differs = any(isinstance(a, float) and isinstance(b, float) and abs(a - b) > noise for a, b in pairs)
    columns: list[tuple[str, Sequence[Cell]]] = [
        ("#", range(1, len(shown) + 1)),
        ("Move", list(map(move_text, shown))),
        ("Side", [c.side for c in shown]),
        ("Load (kW)", [c.load for c in shown]),
        heating,
        *([at_best(advice.by)] if advice.by and advice.by not in ("hot_utility", "units", measure) else []),
        at_best(measure, "At best"),
        at_best("units", "Units"),
        (at_best(measure, "Finished for")[0], finished(measure)),
        ("Units" if measure else "Finished in", finished("units")),
        ("Heating (kW)", finished("heating") if differs else [None] * len(shown)),
    ]
    headings, cells = zip(*columns, strict=True)
    title = f"The best {len(shown)} of {counted(len(advice.candidates), 'move')}: at best"
    if any(candidate.finish for candidate in shown):
        title += ", and as each can be finished"
    return Table(title, headings, [list(row) for row in zip(*cells, strict=True)])


def advice_blocks(
    advice: Advice, state: State, top: int, path: Path | None, encoding: str | None
) -> Iterator[Table | str]:
    """A command that cannot be printed in that `encoding`, or typed back, is given by its number."""
    typed = [
        c if can_be_typed(c.command, encoding) else evolve(c, command=command_for("take", {"number": str(n)}, path))
        for n, c in enumerate(advice.candidates, start=1)
    ]
    advice = evolve(advice, candidates=typed)
    if isinstance(advice, PlantAdvice):
        yield from plant_advice_blocks(advice, top)
        return
    if failed := failure(state):
        yield failed
    if not advice.candidates:
        if not failed:
            yield "The network is complete." if state.complete else "No move is feasible; undo, or remove a unit."
        return
    yield from map(cp_table, advice.pinches)
    yield moves_table(advice, state, top)
    shown = enumerate(advice.candidates[:top], start=1)
    yield Verbatim.of(line for rank, c in shown for line in (f"{rank}. {c.reason}", f"   {c.command}"))
    if advice.finish:
        number_of = next((n for n, c in enumerate(advice.candidates, start=1) if c.finish == advice.finish), 1)
        yield f"It can be finished with {finish_text(advice.finish)}."
        yield Verbatim.of([f"   {command_for('take', {'number': str(number_of), 'whole': True}, path)}"])


def route_blocks(routes: Routes) -> Iterator[Table | str]:
    rows: list[list[Cell]] = [
        [",".join(loop.units), loop.units[0], loop.load, listed(loop.too_close) or "none"] for loop in routes.loops
    ]
    shift, relax = command_for("shift", {"unit": "UNIT"}, None), command_for("relax", {}, None)
    note = f"Up to {counted(routes.independent, 'unit')} can go: `{shift}` breaks a loop."
    headings = ["Loop", "Smallest unit", "Its load (kW)", "Too close once it goes"]
    yield Table("Loops", headings, rows, [note]) if rows else "The network has no loop."
    rows = [[",".join(path.units), path.load] for path in routes.paths]
    note = f"`{relax}` restores an approach along one, and pays for it in energy."
    yield (
        Table("Utility paths", ["Heater to cooler", "Most it can carry (kW)"], rows, [note])
        if rows
        else "It has no utility path."
    )
