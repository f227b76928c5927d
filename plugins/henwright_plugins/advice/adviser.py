"""Judging moves: by the targets of what they leave, and by the best network that is known to follow from them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from attrs import define

from henwright_core.analysis.analyser import Analyser, Analysis, Score, Tally
from henwright_core.analysis.feasibility import infeasibilities
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import Network
from henwright_core.pinch.gliding_utilities import stranded
from henwright_plugins.advice.finishing import Finisher
from henwright_plugins.advice.match_moves import match_moves
from henwright_plugins.advice.moves import AT_PINCH, Move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.plan_moves import plan_moves
from henwright_plugins.advice.plans import Plan
from henwright_plugins.advice.positions import pairs_by_promise
from henwright_plugins.advice.split_moves import mix_moves, split_moves

FIRST_PAIRS, ALL_PAIRS = 1_000, 12_000
"""Pairs times streams: those tried for the first list, and in all."""
SEARCH = 30_000
"""The work of the search for a plan. It is less with one in hand."""
RIVALS = 6
"""So many more moves, the best by their targets, get a short search each."""
SHOWN = 3
"""So many of the best plan's moves are offered."""
MOST_STREAMS = 500
"""No plan is sought for more."""
SLIVER_COSTS = 0.01
"""In the ranking, each very small unit of a plan counts as this share of its cost."""


class Known(NamedTuple):
    """What is carried from one step to the next: plans, and the units that a cheaper one may have."""

    plans: Sequence[Plan] = ()
    most_units: int = 0


@define
class Judged:
    move: Move
    after: Network
    analysis: Analysis
    excess: int
    is_stranding: bool
    plan: Plan | None = None
    turn: float = math.inf
    """Its place among the moves of its plan."""


class Adviser:
    """The targets of `ranked_by` order the moves that have no plan; or all moves, if one was asked for `by` name."""

    def __init__(self, outlook: Outlook, analyser: Analyser, tally: Tally, known: Known) -> None:
        self.outlook, self.analyser, self.tally = outlook, analyser, tally
        self.now = analyser.analyse(outlook.left, tally)
        self.judged: dict[object, Judged] = {}
        self.ranked_by: Sequence[str] = ()
        self.by: str | None = None
        self.lacking = ""
        self.faults = infeasibilities(outlook.network) if tally.faults or outlook.network.excess() else []
        """With any of these, no complete network can follow."""
        self.plans = [plan for plan in known.plans if not self.faults and plan.follows(outlook.network)]
        self._offered: Plan | None = None
        self._promised = self.plans[0] if self.plans else None
        self._aim = 0
        """The energy to keep to, against what is projected: less, if the promised plan wins back a penalty."""
        if self._promised:
            target = outlook.excess_of(Network(outlook.problem), outlook.curves)
            self._aim = min(0, max(target, outlook.excess_of(self._promised.whole)))
        self.most_units = max(known.most_units, self._promised.figures.units) if self._promised else 0

    @property
    def best(self) -> Plan | None:
        return min(self.plans, key=self._merit, default=None)

    @property
    def known(self) -> Known:
        """The best plan, and that of each move, best first."""
        own = [self.best, *(judged.plan for judged in self.judged.values())]
        return Known(sorted(dict.fromkeys(filter(None, own)), key=self._merit), self.most_units)

    def leading(self, ranked: Sequence[Judged]) -> Plan | None:
        """The best plan that a move leads to, so that it can be taken; of equals, that of the first move."""
        return min(filter(None, (judged.plan for judged in ranked)), key=self._merit, default=None)

    def ranked(self) -> list[Judged]:
        least = self.best and self._excess(self.best)

        def rank(judged: Judged) -> tuple[object, ...]:
            by_targets = self._by_targets(judged)
            if self.by or judged.plan is None or self._excess(judged.plan) > (least or 0):
                return 1, by_targets
            move = judged.move
            is_pinned = any(key in move.arguments for key in ("at", "hot_at", "cold_at"))
            return 0, self._merit(judged.plan), AT_PINCH not in move.reason, is_pinned, judged.turn, by_targets

        return sorted(self.judged.values(), key=rank)

    def stages(self, effort: float) -> Iterator[str]:
        """Does the work, and stops whenever there is a better list, to say what it will do next."""
        outlook, size = self.outlook, len(self.outlook.left.problem.streams) if self.outlook.left else 0
        if not size:
            return
        first = max(4, FIRST_PAIRS // size)
        pairs = pairs_by_promise(outlook, max(first, round(effort * ALL_PAIRS / size)))
        splits = (move for met in outlook.meetings for move in split_moves(outlook, met))
        self._judge(move for pair in pairs[:first] for move in match_moves(outlook, *pair))
        self._judge(islice(splits, first))
        self._judge(mix_moves(outlook))
        self.offer_best()
        if size > MOST_STREAMS:
            self.lacking = f"a finish is sought for up to {MOST_STREAMS} streams"
        elif effort and not self.faults:
            yield "Seeking a way to finish"
            yield from self._plan(effort * SEARCH * min(1, size / 12) / (3 if self.plans else 1), size)
        for start in range(first, len(pairs), 4 * first):
            yield "Trying more pairs"
            self._judge(move for pair in pairs[start : start + 4 * first] for move in match_moves(outlook, *pair))
        work = effort * SEARCH / 3
        rivals = [own for own in self.ranked() if own.plan is None and own.move.units and not own.is_stranding][:RIVALS]
        for rival in rivals if self.plans else ():
            if work > 2 * size**2 and rival.plan is None:
                yield "Finishing other moves"
                work -= self._finish(rival, min(100 * size, effort * SEARCH / 3 / RIVALS))
        self.offer_best()

    def _plan(self, work: float, size: int) -> Iterator[str]:
        is_large = size**2 > 2 * work
        if self.plans and is_large:
            return
        finisher = Finisher(self.outlook.network, self.outlook.pause)
        if not self.plans and (first := finisher.plan()):
            self._add(first)
            self.offer_best()
            yield "Seeking a better finish"
        finisher.thin(0 if is_large else work * 2 / 3 - finisher.work)
        if fewest := finisher.plan():
            priced = fewest.figures.cost is not None
            # One more unit may pay, unless the search is so far from the target that it has some to spare already.
            self.most_units = self.most_units or fewest.figures.units + (priced and not finisher.is_far_off)
            self._add(fewest)
            finisher.trim(0 if is_large else max(work / 3, work - finisher.work), self.most_units if priced else None)
            self._add(finisher.plan())
            self.offer_best()
        self.lacking = finisher.lacking

    def _finish(self, rival: Judged, work: float) -> float:
        finisher = Finisher(rival.after, self.outlook.pause)
        finisher.thin(work / 2)
        finisher.trim(work / 2, self.most_units if self.plans[0].figures.cost is not None else None)
        self._add(finisher.plan())
        return finisher.work

    def _add(self, plan: Plan | None) -> None:
        if plan is not None and plan not in self.plans and plan.follows(self.outlook.network):
            self.plans.append(plan)
            for judged in self.judged.values():
                self._try(judged, plan)

    def _try(self, judged: Judged, plan: Plan) -> None:
        if judged.plan is None or self._merit(plan) < self._merit(judged.plan):
            changed = {place.stream for unit in judged.move.units for place in (unit.hot, unit.cold)}
            if plan.follows(judged.after, [name for name in changed if name in judged.after.touched]):
                judged.plan, judged.turn = plan, math.inf

    def offer_best(self) -> None:
        if (best := self.best) and best is not self._offered:
            shown = SHOWN if len(best.loads) < 300 else 1
            for turn, move in enumerate(islice(plan_moves(self.outlook, best), shown)):
                mark = move.mark(self.outlook.problem.heat)
                # A move that differs from the plan's only by rounding can leave a crumb that the plan does not have.
                if mark in self.judged and not best.follows(self.judged[mark].after):
                    del self.judged[mark]
                self._judge([move])
                self.judged[mark].turn = turn
            self._offered = best

    def _judge(self, moves: Iterable[Move]) -> None:
        outlook, analyser = self.outlook, self.analyser
        for move in moves:
            if (mark := move.mark(outlook.problem.heat)) in self.judged:
                continue
            after = move.made_on(outlook.network)
            left = outlook.left_by(move.events, after)
            if isinstance(unit := move.events[0], UnitPlaced):
                tally = analyser.count_in(self.tally, after, after.units[unit.name])
            else:
                tally = analyser.tally(after)
            is_stranding = stranded(left) > 100 * analyser.curves.cascade.no_flow
            judged = Judged(
                move, after, analyser.analyse(left, tally), max(0, outlook.excess_of(after, left)), is_stranding
            )
            for plan in self.plans:
                self._try(judged, plan)
            self.judged[mark] = judged

    def _excess(self, plan: Plan) -> int:
        """Energy under the aim counts only through the cost. Without costs, nothing says that its area would pay."""
        excess = self.outlook.excess_of(plan.whole) - self._aim
        return abs(excess) if plan.figures.cost is None else max(0, excess)

    def _merit(self, plan: Plan) -> tuple[float, ...]:
        """None beats the promised plan by costing more."""
        own, promised = plan.figures, (self._promised or plan).figures
        excess = self._excess(plan)
        if own.cost is not None and promised.cost is not None:
            cost = own.cost + abs(own.cost) * SLIVER_COSTS * own.slivers
            dearer = _short(own.cost) > _short(promised.cost)
            return dearer, excess, max(own.units, self.most_units), _short(cost), own.units, own.splits
        size = (own.splits, _short(own.ua)) if own.area is None else (_short(own.area), own.splits)
        return own.units > promised.units, excess, own.units, own.slivers, *size

    def _by_targets(self, judged: Judged) -> tuple[float, ...]:
        levels = [level(judged.analysis[name], self.now[name]) for name in self.ranked_by if name not in _ENERGY]
        load = sum(unit.load for unit in judged.move.units) or math.inf
        return judged.is_stranding, judged.excess, *levels, -load, len(judged.move.arguments)


_ENERGY = "hot_utility", "utility_cost"


def _short(value: float) -> float:
    return float(f"{value:.9g}")


def level(score: object, now: object) -> float:
    """What a move adds to a projected total, coarsened so that rounding does not decide between equals."""
    if not isinstance(score, Score) or not isinstance(now, Score):
        return math.inf
    return round((score.penalty - now.penalty) / (abs(now.projected) or 1.0), 9)
