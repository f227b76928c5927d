"""Suggestions, loops and paths as tables."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, cast

from henwright.views.options import plant_advice_blocks
from henwright.views.plain import Verbatim
from henwright.views.targets import labelled
from henwright_core.advice.pinch_rules import AtPinch, PinchRules
from henwright_core.basics.tables import Cell, Table
from henwright_core.basics.text import counted, listed, number
from henwright_sessions.advice import Advice, Candidate
from henwright_sessions.evolution import Routes
from henwright_sessions.state import State

if TYPE_CHECKING:
    from henwright_sessions.retrofitting.suggesting import PlantAdvice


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
    shares = f" {' : '.join(f'{share:.4g}' for share in candidate.fractions)}" if candidate.fractions else ""
    return f"{candidate.action} {candidate.hot or candidate.cold}{shares}"


def advice_blocks(advice: Advice, state: State, top: int) -> Iterator[Table | str]:
    if hasattr(advice, "network_pinch"):
        yield from plant_advice_blocks(cast("PlantAdvice", advice), top)
        return
    if not advice.candidates:
        yield "The network is complete." if state.complete else "No move is feasible; undo, or remove a unit."
        return
    yield from map(cp_table, advice.pinches)
    shown = list(enumerate(advice.candidates[:top], start=1))
    rows: list[list[Cell]] = [
        [rank, move_text(c), c.side, c.load, *(getattr(c.analysis[name], "penalty", None) for name in advice.ranked_by)]
        for rank, c in shown
    ]
    scores = [state.analysis[name] for name in advice.ranked_by]
    headings = ["#", "Move", "Side", "Load (kW)", *(labelled(score.label, score.unit) for score in scores)]
    title = f"The best {len(shown)} of {counted(len(advice.candidates), 'move')}, with the penalties after each"
    yield Table(title, headings, rows)
    yield Verbatim.of(line for rank, c in shown for line in (f"{rank}. {c.reason}", f"   {c.command}"))


def route_blocks(routes: Routes) -> Iterator[Table | str]:
    rows: list[list[Cell]] = [
        [",".join(loop.units), loop.units[0], loop.load, listed(loop.too_close) or "none"] for loop in routes.loops
    ]
    note = f"Up to {counted(routes.independent, 'unit')} can go: `henwright shift SESSION UNIT` breaks a loop."
    headings = ["Loop", "Smallest unit", "Its load (kW)", "Too close once it goes"]
    yield Table("Loops", headings, rows, [note]) if rows else "The network has no loop."
    rows = [[",".join(path.units), path.load] for path in routes.paths]
    note = "`henwright relax SESSION` restores an approach along one, and pays for it in energy."
    yield (
        Table("Utility paths", ["Heater to cooler", "Most it can carry (kW)"], rows, [note])
        if rows
        else "It has no utility path."
    )
