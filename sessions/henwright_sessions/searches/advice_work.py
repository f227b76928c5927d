"""Asking the adviser about a design, and making advice, with its commands, of the answer."""

from collections.abc import Callable, Mapping
from typing import Any

from attrs import asdict

from henwright_core.analysis.feasibility import infeasibilities
from henwright_core.basics.activity import doing
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import option
from henwright_core.contracts.adviser import AdviceRequest, MoveRanking, RankedMove, SingleChange
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.contracts.retrofit_goal import MOST_UNITS, lacks_for_money
from henwright_core.network.pieces import is_complete, owner_of
from henwright_sessions.declarations.command_lines import command_for
from henwright_sessions.log.advice_memory import KeptRanking, ListedMove
from henwright_sessions.log.log import Log
from henwright_sessions.searches import advice_cache, shown_lists
from henwright_sessions.searches.candidates import Advice, Candidate, Finish, Modification, PlantAdvice

_UNFINISHED = Message(
    "advice.not_all_tried",
    "The search ended before every modification was tried.",
    remedy="A longer time limit ({seconds:option}) may find better ones.",
)


class AdviceWork:
    """It is for the design as it is when this is made, and can be done while other steps are taken."""

    def __init__(
        self, log: Log, by: str | None = None, seconds: float | None = None, stop: Callable[[], bool] | None = None
    ) -> None:
        self.node, self._log, self._state, self._path = log.cursor.node, log, log.state, log.journal.path
        analyser, tally = log.assessor.analyser(log.problem), log.assessor.tally(self.node)
        self._request = AdviceRequest(
            log.network, analyser, tally, log.state.analysis, by, seconds, stop or (lambda: False)
        )

    def advice(self, progress: Callable[[Advice], object] | None, limits: Mapping[str, Any]) -> Advice:
        """On changes if it is a complete existing plant, and otherwise on moves. The `limits` are for changes."""
        doing(Message("progress.ranking", "Ranking the possible moves"))
        if advice := self.on_changes(limits):
            moves = [ListedMove(change.action, change.arguments) for change in advice.candidates]
            advice_cache.keep(self._log, self.node, KeptRanking(advice_cache.carryover(self._log, self.node), moves))
            return advice
        if limits:
            raise StepRefused(
                Message(
                    "advice.limits_need_plant",
                    "{options:and} {options:applies|apply} only to an existing plant whose network is complete",
                    options=map(option, limits),
                )
            )
        return self.on_moves(progress)

    def suggestions(self, progress: Callable[[Advice], object] | None, limits: Mapping[str, Any]) -> Advice:
        """Advice whose numbers the user will see, and may give to `take`."""
        advice = self.advice(progress, limits)
        shown_lists.keep(self._log, self.node, [ListedMove(move.action, move.arguments) for move in advice.candidates])
        return advice

    def on_moves(self, progress: Callable[[Advice], object] | None, *, is_kept: bool = True) -> Advice:
        """Unless it `is_kept`, the last list does not take the place of the one that `take` would use."""

        def so_far(ranking: MoveRanking) -> None:
            advice_cache.remember(self._log, self.node, _to_keep(ranking))
            if progress:
                progress(self._advice(ranking))

        carryover = advice_cache.carryover(self._log, self.node)
        ranking = self._log.plugins.adviser.rank_moves(self._request, carryover, so_far)
        if is_kept:
            advice_cache.keep(self._log, self.node, _to_keep(ranking))
        return self._advice(ranking)

    def on_changes(self, limits: Mapping[str, Any]) -> PlantAdvice | None:
        """None unless it is a plant that can be searched."""
        network = self.node.network
        if not (self._state.complete and network.today and is_complete(network.today)):
            return None
        if len(network.units) > MOST_UNITS or any(fault.is_impossible for fault in infeasibilities(network)):
            return None
        ranking = self._log.plugins.adviser.rank_changes(self._request, self._state.network_pinch, dict(limits))
        return PlantAdvice(
            candidates=list(map(self._modification, ranking.changes)),
            pinches=[],
            ranked_by=[ranking.ranked_by],
            network_pinch=self._state.network_pinch,
            lacking=lacks_for_money(network),
            settled=ranking.settled,
            remark="" if ranking.settled else _UNFINISHED,
        )

    def _advice(self, ranking: MoveRanking) -> Advice:
        return Advice(
            list(map(self._candidate, ranking.moves)),
            ranking.pinches,
            ranking.ranked_by,
            finish=_finish(ranking.finish),
            settled=ranking.settled,
            remark=ranking.remark,
            by=self._request.by,
        )

    def _candidate(self, move: RankedMove) -> Candidate:
        sides = move.arguments
        if move.action != "match":
            sides = {str(owner_of(self.node.network, sides["stream"]).kind): sides["stream"]}
        fields: dict[str, Any] = move._asdict() | {"finish": _finish(move.finish)}
        return Candidate(
            **fields,
            hot=sides.get("hot"),
            cold=sides.get("cold"),
            fractions=move.arguments.get("fractions"),
            command=command_for(move.action, move.arguments, self._path),
        )

    def _modification(self, change: SingleChange) -> Modification:
        money, analyser = change.figures.money, self._request.analyser
        unit = next((unit for unit in change.figures.units if unit.name == change.unit), None)
        return Modification(
            action=change.action,
            hot=unit.hot if unit else None,
            cold=unit.cold if unit else None,
            load=unit.load if unit else None,
            side=None,
            fractions=None,
            analysis=analyser.analyse(None, analyser.tally(change.figures.network)),
            reason=change.reason,
            command=command_for(change.action, change.arguments, self._path),
            arguments=change.arguments,
            kind=change.kind,
            text=change.text,
            heating=change.figures.heating,
            investment=money.investment,
            saving=money.saving,
            payback=money.payback,
            net=money.net,
        )


def _finish(design: CompleteDesign | None) -> Finish | None:
    return Finish(**asdict(design.figures), design=design) if design else None


def _to_keep(ranking: MoveRanking) -> KeptRanking:
    return KeptRanking(ranking.carryover, [ListedMove(m.action, m.arguments, m.finish) for m in ranking.moves])
