"""What advice consists of."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import field, frozen

from henwright_core.actions.locating import Side
from henwright_core.actions.pinch_rules import PinchRules
from henwright_core.analysis.analyser import Analysis
from henwright_core.contracts.complete_design import CompleteDesign, FinishFigures
from henwright_core.contracts.optimiser import NetworkPinch
from henwright_core.network.serialisation import unstructure
from henwright_sessions.declarations.action import ACTIONS, HasLog, log_of
from henwright_sessions.log.state import State


@frozen
class Finish(FinishFigures):
    """A complete, feasible network that was found to follow from the design."""

    _design: CompleteDesign = field(eq=False, repr=False, metadata={"json": False})

    def take(self, session: HasLog, *, note: str | None = None) -> State:
        """Apply the complete design: take all of its remaining steps."""
        log = log_of(session).with_origin("suggestion")
        return log.commit(lambda: self._design.events(log.network), note)


@frozen
class Candidate:
    """One move. `action` is "match", "split" or "mix"; a split or mix names its stream as `hot` or `cold`.

    `analysis` is the remaining-problem estimate after the move, and `finish` the best complete design found after it.
    """

    action: str
    hot: str | None
    cold: str | None
    load: float | None
    side: Side | None
    fractions: Sequence[float] | None
    analysis: Analysis
    reason: str
    command: str
    arguments: Mapping[str, Any]
    finish: Finish | None = field(default=None, kw_only=True)
    regions: Sequence[int] = field(default=(), kw_only=True, repr=False, metadata={"json": False})

    def take(self, session: HasLog, *, note: str | None = None) -> State:
        state: State = ACTIONS[self.action].run(log_of(session).with_origin("suggestion"), **self.arguments, note=note)
        return state


@frozen
class Advice:
    """`ranked_by` lists the quantities that order the candidates. `pinches` are the remaining problem's.

    `finish` is the best known. It is `settled` once all the work is done, and then it is repeatable. `remark` says what
    is being done, or why it is not settled or has no finish.
    """

    candidates: Sequence[Candidate]
    pinches: Sequence[PinchRules]
    ranked_by: Sequence[str]
    finish: Finish | None = field(default=None, kw_only=True)
    settled: bool = field(default=True, kw_only=True)
    remark: str = field(default="", kw_only=True)
    by: str | None = field(default=None, kw_only=True, metadata={"json": False})

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = unstructure(self)
        return data


@frozen
class Modification(Candidate):
    """`kind` is "area", "new", "resequence", "repipe" or "split". The money is against the base case."""

    kind: str
    text: str
    heating: float
    investment: float | None
    saving: float | None
    payback: float | None
    net: float | None


@frozen(kw_only=True)
class PlantAdvice(Advice):
    """`lacking` names the data without which it is ranked by hot utility."""

    candidates: Sequence[Modification]
    network_pinch: NetworkPinch | None
    lacking: Sequence[str]
