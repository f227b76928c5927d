"""A move: the request that makes it, its event, and why it is offered."""

from typing import Any, NamedTuple

from attrs import asdict

from henwright_core.actions.locating import Side
from henwright_core.actions.placing import MatchRequest
from henwright_core.actions.splitting import SplitRequest
from henwright_core.network.events import DesignEvent


class Move(NamedTuple):
    """`action` is the name of the session's method that makes it, and `arguments` are that method's."""

    action: str
    arguments: dict[str, Any]
    event: DesignEvent
    side: Side | None
    reason: str


def tidy(value: float) -> float:
    """Without the last digits, which are rounding."""
    return float(f"{value:.13g}")


def given(request: MatchRequest | SplitRequest) -> dict[str, Any]:
    return {key: value for key, value in asdict(request).items() if value is not None}
