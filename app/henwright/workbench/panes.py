"""What the page asks for about one step of a design, when the user opens the pane or the plot that shows it."""

from typing import Any

from attrs import evolve

from henwright.drawing.curves import unit_plot
from henwright.session import Session
from henwright.views.advice import cp_table, route_blocks
from henwright.views.states import zones_table
from henwright.views.working import state_working, working_blocks
from henwright.workbench.shapes import display_at, long_table, plot, table
from henwright.workbench.wording import said
from henwright_core.actions.pinch_rules import fronts_of, rules_at
from henwright_core.basics.tables import Table
from henwright_sessions.actions.evolution import routes
from henwright_sessions.log.state import State, analyser_of, network_of


def loops(session: Session, state: State) -> dict[str, Any]:
    found, display = routes(network_of(state)), display_at(session, state)
    tables = [evolve(block, notes=()) for block in route_blocks(found) if isinstance(block, Table)]
    return {
        "loops": [loop.units for loop in found.loops],
        "paths": [path.units for path in found.paths],
        "tables": [table(block, display) for block in tables],
    }


def pinch_rules(session: Session, state: State) -> dict[str, Any]:
    network, display = network_of(state), display_at(session, state)
    fronts = fronts_of(network, analyser_of(state).remaining(network))
    return {"tables": [table(cp_table(rules_at(front.pinch)), display) for front in fronts if front.pinch]}


def remaining_problem(session: Session, state: State) -> dict[str, Any]:
    """The calculation details, to six digits. `notes` says why a method has none."""
    blocks, display = list(working_blocks(state_working(state))), evolve(display_at(session, state), exact=True)
    return {
        "tables": [long_table(block, display) for block in blocks if isinstance(block, Table)],
        "notes": [said(block, display) for block in blocks if not isinstance(block, Table)],
    }


def profile(session: Session, state: State, name: str) -> dict[str, Any]:
    unit, display = state.network.unit(name), display_at(session, state)
    return {"plot": plot(unit_plot(unit), display), "tables": [table(zones_table(unit), display)]}
