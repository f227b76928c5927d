"""What the page is sent of a plant's data, and of a rating."""

from typing import Any

from henwright.views.plain import printable
from henwright.views.ratings import rating_blocks, summary
from henwright.views.retrofit import adjustments_table
from henwright.workbench.shapes import table
from henwright_core.basics.tables import Table
from henwright_core.basics.text import listed, number
from henwright_core.plant.rating import Rating
from henwright_sessions.state import State


def taken_over(state: State) -> dict[str, Any]:
    if state.retrofit is None:
        return {"text": "", "tables": []}
    uses = listed(f"{number(use.today)} kW of {use.name}" for use in state.retrofit.utilities) or "no utility"
    adjusted = adjustments_table(state.retrofit.adjustments)
    return {
        "text": printable(f"These {len(state.network.units)} units can be taken over. They use {uses}."),
        "tables": [table(adjusted)] if adjusted.rows else [],
    }


def rating(found: Rating) -> dict[str, Any]:
    """Streams that end off target have a table, so are not warned of as well."""
    tables = [table(block) for block in rating_blocks(found) if isinstance(block, Table)]
    warnings = [printable(warning) for warning in found.warnings if " its target of " not in warning]
    return {"text": summary(found), "warnings": warnings, "tables": tables}
