"""The contract of a plugin."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from henwright_core.plant.appraisal import Appraisal


class SingleChange(NamedTuple):
    """`action` and `arguments` are those of the session's method that makes it."""

    kind: str
    text: str
    action: str
    arguments: dict[str, Any]
    unit: str | None
    figures: "Appraisal"
    gain: float
    reason: str


class Adviser:
    """It ranks the next moves of a half-made design."""

    name: str = ""
    summary: str = ""
    version: str = ""
