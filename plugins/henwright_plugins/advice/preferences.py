"""How moves are ranked: by the best finish that each is known to lead to, and failing that by its targets.

Each order is a tuple that is compared from the left, and the least is best.
"""

import math
from collections.abc import Iterable

from attrs import define

from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.method import Unavailable
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.contracts.adviser import AdviceRequest, penalty_rise
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.network import Network
from henwright_plugins.advice.moves import Move
from henwright_plugins.advice.outlook import Outlook

SLIVER_SURCHARGE = 0.01
"""Each very small exchanger of a finish counts as this share of its cost."""
ENERGY = "hot_utility", "utility_cost"
"""The quantities that a move's `excess` stands for."""


@define
class TriedMove:
    """`excess` is the steps of energy that it costs. It `is_stranding` if it leaves heat that no utility can serve."""

    move: Move
    network: Network
    analysis: Analysis
    excess: int
    is_stranding: bool
    finish: CompleteDesign | None = None
    turn: float = math.inf
    """Its place among the moves that lead to its finish."""


class Preferences:
    """`promised` is the best finish of the step before, if the design is still on the way to it.

    A finish may have up to `most_exchangers` without their number counting against it.
    """

    def __init__(self, request: AdviceRequest, outlook: Outlook, promised: CompleteDesign | None) -> None:
        self._outlook, self._promised, self._now, self._by = outlook, promised, request.analysis, request.by
        self.ranked_by, self.most_exchangers = _quantities(request), 0
        self._aim = 0
        """The energy to keep to, against what is projected: less, if the promised finish wins back a penalty."""
        if promised:
            target = outlook.excess_of(Network(outlook.problem), outlook.curves)
            self._aim = min(0, max(target, outlook.excess_of(promised.network)))

    def of_finish(self, finish: CompleteDesign) -> tuple[float, ...]:
        """First that it keeps the promise, and then energy. Then cost; or without costs, exchangers and their size."""
        figures, promised, excess = finish.figures, (self._promised or finish).figures, self._excess(finish)
        if figures.cost is not None and promised.cost is not None:
            is_dearer = _rounded(figures.cost) > _rounded(promised.cost)
            cost = _rounded(figures.cost + abs(figures.cost) * SLIVER_SURCHARGE * figures.slivers)
            return is_dearer, excess, max(figures.units, self.most_exchangers), cost, figures.units, figures.splits
        area, splits = figures.area, figures.splits
        size = (splits, _rounded(finish.ua)) if area is None else (_rounded(area), splits)
        return figures.units > promised.units, excess, figures.units, figures.slivers, *size

    def best(self, finishes: Iterable[CompleteDesign | None]) -> CompleteDesign | None:
        return min(filter(None, finishes), key=self.of_finish, default=None)

    def ranked(self, moves: Iterable[TriedMove], best: CompleteDesign | None) -> list[TriedMove]:
        """First the moves whose finish needs no more energy than the `best`, unless a quantity was asked for by name.

        Of those with equal finishes, pinch matches come first, and then the moves whose commands pin no place.
        """
        least_excess = self._excess(best) if best else 0

        def order(tried: TriedMove) -> tuple[object, ...]:
            move, by_targets = tried.move, self._by_targets(tried)
            if self._by or tried.finish is None or self._excess(tried.finish) > least_excess:
                return 1, by_targets
            is_pinned = any(key in move.arguments for key in ("at", "hot_at", "cold_at"))
            return 0, self.of_finish(tried.finish), not move.is_pinch_match, is_pinned, tried.turn, by_targets

        return sorted(moves, key=order)

    def _rise_in(self, name: str, tried: TriedMove) -> float:
        after, before = tried.analysis[name], self._now[name]
        return penalty_rise(after, before) if isinstance(after, Score) and isinstance(before, Score) else math.inf

    def _by_targets(self, tried: TriedMove) -> tuple[float, ...]:
        """Energy, then the other quantities in turn, then the larger duty and the shorter command."""
        rises = [self._rise_in(name, tried) for name in self.ranked_by if name not in ENERGY]
        duty = sum(match.load for match in tried.move.matches) or math.inf
        return tried.is_stranding, tried.excess, *rises, -duty, len(tried.move.arguments)

    def _excess(self, finish: CompleteDesign) -> int:
        """Energy under the aim counts only through the cost. Without costs, nothing says that its area would pay."""
        excess = self._outlook.excess_of(finish.network) - self._aim
        return abs(excess) if finish.figures.cost is None else max(0, excess)


def _quantities(request: AdviceRequest) -> list[str]:
    """The quantities whose targets order the moves. The utility cost is one only if there is a choice of utilities."""
    by, known = request.by, [name for name, score in request.analysis.items() if isinstance(score, Score)]
    if by is not None and by not in known:
        if isinstance(lacking := request.analysis.get(by), Unavailable):
            raise HenwrightError(
                Message(
                    "advice.cannot_rank",
                    "cannot rank the moves by {quantity}: {cause}",
                    quantity=by,
                    cause=lacking.unavailable,
                )
            )
        raise HenwrightError(unknown("quantity", by, known))
    energy = ENERGY if len(request.network.problem.available) > 2 else ["hot_utility"]
    return [name for name in dict.fromkeys([*energy, by, "cost", "area", "units", "shells"]) if name and name in known]


def _rounded(figure: float) -> float:
    """So that figures which differ only by rounding tie."""
    return float(f"{figure:.9g}")
