"""What a log remembers of the advice that was given on it. It is no part of the record."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from henwright_core.contracts.adviser import Carryover

if TYPE_CHECKING:
    from henwright_core.contracts.complete_design import CompleteDesign


class ListedMove(NamedTuple):
    action: str
    arguments: Mapping[str, Any]
    finish: "CompleteDesign | None" = None


class KeptRanking(NamedTuple):
    carryover: Carryover
    moves: Sequence[ListedMove]


class AdviceMemory:
    """Each is under the hash of its step, with the latest last. See `advice_cache` and `shown_lists` in `searches`."""

    def __init__(self) -> None:
        self.rankings: dict[str, KeptRanking] = {}
        self.shown_lists: dict[str, Sequence[ListedMove]] = {}
