"""What a session asks of the plugin that ranks the next moves. It is not public.

The plugin only proposes. A move is an action with its arguments, which is checked like any other when it is taken.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from henwright_core.actions.locating import Side
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.network.network import Network

if TYPE_CHECKING:
    from henwright_core.actions.pinch_rules import PinchRules
    from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
    from henwright_core.contracts.complete_design import CompleteDesign
    from henwright_core.plant.appraisal import Appraisal

_RISE_DECIMALS = 9


class AdviceRequest(NamedTuple):
    """A design with its analysis, and the user's options as they were given. `stop` may wait, or raise."""

    network: Network
    analyser: "Analyser"
    tally: "Tally"
    analysis: "Analysis"
    by: str | None
    seconds: float | None
    stop: Callable[[], bool]


class Carryover(NamedTuple):
    """What one step's search hands to the next: its finishes, best first, and the exchangers that one may have."""

    finishes: "Sequence[CompleteDesign]" = ()
    most_exchangers: int = 0


class RankedMove(NamedTuple):
    action: str
    arguments: Mapping[str, Any]
    load: float | None
    side: Side | None
    reason: str
    analysis: "Analysis"
    finish: "CompleteDesign | None"
    regions: Sequence[int] = ()
    """Those that its exchangers are in, counting from 0."""


class MoveRanking(NamedTuple):
    """The moves, best first. `finish` is the best that one of them leads to."""

    moves: Sequence[RankedMove]
    pinches: "Sequence[PinchRules]"
    ranked_by: Sequence[str]
    finish: "CompleteDesign | None"
    carryover: Carryover
    settled: bool
    remark: str


class SingleChange(NamedTuple):
    """One change to an existing plant, with its duties optimised. `unit` is the exchanger that it is about."""

    kind: str
    text: str
    action: str
    arguments: dict[str, Any]
    unit: str | None
    figures: "Appraisal"
    gain: float
    reason: str


class ChangeRanking(NamedTuple):
    """The changes, best first. It is `settled` if every one was tried."""

    changes: Sequence[SingleChange]
    ranked_by: str
    settled: bool


class Adviser:
    name: str = ""
    summary: str = ""
    version: str = ""

    def rank_moves(
        self, request: AdviceRequest, carryover: Carryover, progress: Callable[[MoveRanking], object]
    ) -> MoveRanking:
        """For a half-made design. A first list is always made; `progress` is given that, and each better one."""
        raise NotImplementedError

    def rank_changes(self, request: AdviceRequest, pinch: NetworkPinch | None, limits: dict[str, Any]) -> ChangeRanking:
        """For a complete existing plant. The `limits` are a retrofit's `Terms`, and the kinds of change to `allow`."""
        raise NotImplementedError


def penalty_rise(after: "Score", before: "Score") -> float:
    """What a move adds to a projected total, as a share of it. It is rounded, so that moves which are equal tie."""
    return round((after.penalty - before.penalty) / (abs(before.projected) or 1.0), _RISE_DECIMALS)
