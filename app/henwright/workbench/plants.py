"""What the page is sent of a plant's data, a rating, and the options for changing it."""

from typing import Any

from henwright.session import Session
from henwright.views.display import Display
from henwright.views.options import (
    diagnosis,
    mark_of,
    options_table,
    payback_shown,
    points_of,
    stages_table,
    suggestions_table,
)
from henwright.views.ratings import rating_blocks, summary
from henwright.views.retrofit import adjustments_table
from henwright.workbench.shapes import display_of, table, units_of
from henwright.workbench.wording import said, said_in_full
from henwright_core.basics.messages import Message
from henwright_core.basics.tables import Table
from henwright_core.network.modifications import raises_steam
from henwright_core.plant.rating import Rating
from henwright_sessions.declarations.action import log_of
from henwright_sessions.log.state import State
from henwright_sessions.searches.candidates import PlantAdvice


def taken_over(state: State) -> dict[str, Any]:
    if state.retrofit is None:
        return {"text": "", "tables": []}
    uses, raised = list[Message](), list[Message]()
    for use in state.retrofit.utilities:
        is_raised = state.problem.by_name[use.name].kind == "cold" and raises_steam(use.name, state.problem)
        amount = Message("import.utility_use", "{duty:kW} of {name}", duty=use.today, name=use.name)
        (raised if is_raised else uses).append(amount)
    text = Message(
        "import.ready",
        "The plant is ready to import, with {count} {count:exchanger|exchangers}. The base case uses {uses:and}.",
        count=len(state.network.units),
        uses=uses or ["no utility"],
    )
    if raised:
        text = text.within("{message} The plant also generates {raised:and}.", raised=raised)
    adjusted, display = adjustments_table(state.retrofit.adjustments), display_of(state)
    return {
        "text": said(text, display),
        "tables": [table(adjusted, display)] if adjusted.rows else [],
    }


def rating(found: Rating, display: Display) -> dict[str, Any]:
    """Streams that end off target have a table, so are not warned of as well."""
    tables = [table(block, display) for block in rating_blocks(found) if isinstance(block, Table)]
    warnings = [said(warning, display) for warning in found.other_warnings]
    return {"text": said(summary(found), display), "warnings": warnings, "tables": tables}


def options(session: Session) -> dict[str, Any]:
    found, state, display = session.options(), session.state, display_of(session)
    points = points_of(found)
    return {
        "head": session.head,
        "branch": state.branch,
        "is_plant": state.retrofit is not None,
        "diagnosis": [said(line, display) for line in diagnosis(state.network_pinch)],
        "searches": [{"name": s.name, "summary": s.summary} for s in log_of(session).plugins.retrofit_searches],
        "measures": units_of(display),
        "currency": display.currency,
        "branches": [option.branch for option in found],
        "points": [{"branch": branch, "mark": mark_of(branch), "x": x, "y": y} for branch, x, y in points],
        "years": payback_shown(points),
        "tables": [table(table_of(found), display) for table_of in (options_table, stages_table) if found],
    }


def singles(advice: PlantAdvice | None, display: Display) -> dict[str, Any]:
    if advice is None or not advice.candidates:
        return {"moves": [], "table": None}
    moves = [
        {
            "text": said_in_full(c.text, display),
            "reason": said(c.reason, display),
            "action": c.action,
            "arguments": c.arguments,
        }
        for c in advice.candidates
    ]
    return {"moves": moves, "table": table(suggestions_table(advice, len(moves)), display)}
