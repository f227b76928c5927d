"""The built-in adviser. Its searches are imported only when it runs."""

from collections.abc import Callable
from typing import Any

from henwright_core.contracts.adviser import AdviceRequest, Adviser, Carryover, ChangeRanking, MoveRanking
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.optimiser import NetworkPinch


class BuiltInAdviser(Adviser):
    name = "advice"
    summary = "The next moves of a design, and the single changes to an existing plant, best first"

    def rank_moves(
        self, request: AdviceRequest, carryover: Carryover, progress: Callable[[MoveRanking], object]
    ) -> MoveRanking:
        from henwright_plugins.advice.move_search import MoveSearch

        return MoveSearch(request, carryover, progress).run()

    def rank_changes(self, request: AdviceRequest, pinch: NetworkPinch | None, limits: dict[str, Any]) -> ChangeRanking:
        from henwright_plugins.advice.plant_changes import ranked_changes

        return ranked_changes(request, pinch, limits)


@hookimpl
def henwright_advisers() -> list[Adviser]:
    return [BuiltInAdviser()]
