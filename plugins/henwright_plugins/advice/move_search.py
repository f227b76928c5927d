"""The search for the next moves: a first list at once, and better ones until the work is done or the time is up.

1. The matches of the most promising pairs, the splits and the mixers are each made and analysed, as a step would be.
2. The energy designer finishes the design as it is, and the first moves of the best finish join the list.
3. The other pairs are tried.
4. The best rivals, which are the moves that lead to no known finish, get a short search for one each.

The work is counted and not timed, so the result is repeatable unless the time runs out.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from henwright_core.actions.pinch_rules import rules_at
from henwright_core.analysis.analyser import Analysis, Score
from henwright_core.analysis.feasibility import described, infeasibilities
from henwright_core.basics import checks
from henwright_core.basics.errors import HenwrightError, message_of
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined, option
from henwright_core.contracts.adviser import AdviceRequest, Carryover, MoveRanking, RankedMove, penalty_rise
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.events import UnitPlaced, after
from henwright_core.network.pieces import Piece, by_region
from henwright_core.pinch.gliding_utilities import stranded
from henwright_core.pinch.regions import Regions
from henwright_core.problem.streams import Stream
from henwright_plugins.advice.finish_moves import finish_moves
from henwright_plugins.advice.finisher import Finisher
from henwright_plugins.advice.match_moves import match_moves
from henwright_plugins.advice.moves import Move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.pairs import pairs_by_promise
from henwright_plugins.advice.preferences import Preferences, TriedMove
from henwright_plugins.advice.split_moves import mix_moves, split_moves


class AdviceEffort(NamedTuple):
    """What is done in the usual `seconds`. It takes about a third of them, so a slow machine gets the same list."""

    seconds: float = 12.0
    searching_share: float = 0.9  # Of the seconds. The rest is for making the last list.
    first_pairs: int = 1_000  # Pairs times streams, for the first list.
    all_pairs: int = 12_000  # Likewise, in all.
    fewest_pairs: int = 4
    batches: int = 4  # Between one list and the next, so many times the first list's pairs are tried.
    finishing: int = 30_000  # The work of the search for a finish, as `Finisher` counts it.
    full_size: int = 12  # With fewer streams than this, that work is less in proportion.
    later_share: float = 1 / 3  # Of that work, for bettering a finish that is in hand; and again for all the rivals.
    cost_share: float = 1 / 3  # Of the work on a finish, the least that goes to its cost and not to fewer exchangers.
    first_design: float = 0.5  # About what a first design takes, over the square of the streams.
    rivals: int = 6
    rival_reserve: int = 4  # No rival is begun unless the work that is left would make so many first designs.
    rival_work: int = 100  # The most for one rival, for each stream.
    most_streams: int = 500  # No finish is sought for more.
    finish_moves: int = 3  # So many of the best finish's moves are offered.
    large_finish: int = 300  # Of a finish with so many exchangers, only one move is.


EFFORT = AdviceEffort()
_PINCH_MATCH = Message("suggestion.pinch_match", "The exchanger is at the pinch, where the design should start.")


class _CutShort(Exception):
    """Its message says why."""


class MoveSearch:
    def __init__(self, request: AdviceRequest, carryover: Carryover, progress: Callable[[MoveRanking], object]) -> None:
        network, seconds = request.network, request.seconds
        seconds = EFFORT.seconds if seconds is None else checks.not_negative(seconds, option("seconds"), HenwrightError)
        self._request, self._progress, self._scale = request, progress, seconds / EFFORT.seconds
        self._deadline, self._may_stop = time.monotonic() + EFFORT.searching_share * seconds, False
        self._outlook = outlook = Outlook(network, request.analyser, self._pause)
        self._size = len(outlook.left.problem.streams) if outlook.left else 0
        self._faults = infeasibilities(network) if request.tally.faults or network.excess() else []
        self._finishes = [finish for finish in carryover.finishes if not self._faults and finish.follows(network)]
        self._preferences = Preferences(request, outlook, next(iter(self._finishes), None))
        if self._finishes:
            self._preferences.most_exchangers = max(carryover.most_exchangers, self._finishes[0].figures.units)
        self._tried: dict[object, TriedMove] = {}
        self._offered: CompleteDesign | None = None
        self._why_no_finish: str = ""

    def run(self) -> MoveRanking:
        remarks, is_settled = [], True
        try:
            if self._size:
                self._search()
        except _CutShort as why:
            remarks, is_settled, self._may_stop = [message_of(why)], False, False
            self._offer_best_finish()
        if self._faults:
            remarks.append(
                Message(
                    "advice.infeasible",
                    "Adding exchangers cannot make this design feasible. {causes}.",
                    causes=described(self._faults),
                )
            )
        elif self._why_no_finish and not self._finishes:
            remarks.append(
                Message(
                    "advice.no_complete_design", "No complete design was found: {cause}.", cause=self._why_no_finish
                )
            )
        return self._ranking(is_settled, joined(remarks) if remarks else "")

    def _search(self) -> None:
        outlook, first = self._outlook, max(EFFORT.fewest_pairs, EFFORT.first_pairs // self._size)
        pairs = pairs_by_promise(outlook, max(first, round(self._scale * EFFORT.all_pairs / self._size)))
        self._try_pairs(pairs[:first])
        self._try(islice((move for pinch in outlook.pinches for move in split_moves(outlook, pinch)), first))
        self._try(mix_moves(outlook))
        self._offer_best_finish()
        if self._size > EFFORT.most_streams:
            self._why_no_finish = Message(
                "advice.too_many_streams",
                "the remaining problem has {count} streams, and the search handles up to {most}",
                count=self._size,
                most=EFFORT.most_streams,
            )
        elif self._scale and not self._faults:
            self._report(Message("progress.completing", "Searching for a complete design"))
            self._finish_design()
        for start in range(first, len(pairs), batch := EFFORT.batches * first):
            self._report(Message("progress.more_matches", "Trying more matches"))
            self._try_pairs(pairs[start : start + batch])
        if self._finishes:
            self._finish_rivals()
            self._offer_best_finish()

    def _finish_design(self) -> None:
        """With less work than a first design takes, one is made only if none is in hand, and is not bettered."""
        work = self._scale * EFFORT.finishing * min(1, self._size / EFFORT.full_size)
        work *= EFFORT.later_share if self._finishes else 1
        if work < EFFORT.first_design * self._size**2:
            if self._finishes:
                return
            work = 0
        finisher, preferences = Finisher(self._outlook.network, self._pause), self._preferences
        if not self._finishes and (first := finisher.finish()):
            self._add(first)
            self._offer_best_finish()
            self._report(Message("progress.improving", "Searching for a better complete design"))
        for_cost = EFFORT.cost_share * work
        finisher.search(work - for_cost - finisher.work)
        if fewest := finisher.finish():
            is_priced = fewest.figures.cost is not None
            # One more exchanger may pay, unless the search is so far from the target that it has some to spare already.
            spare = 1 if is_priced and not finisher.is_far_off else 0
            preferences.most_exchangers = preferences.most_exchangers or fewest.figures.units + spare
            self._add(fewest)
            finisher.turn_to_size(preferences.most_exchangers if is_priced else 0)
            finisher.search(max(for_cost, work - finisher.work))
            self._add(finisher.finish())
            self._offer_best_finish()
        self._why_no_finish = finisher.why_no_finish

    def _finish_rivals(self) -> None:
        """Half of each rival's work goes to fewer exchangers, and half to their size."""
        work_left = self._scale * EFFORT.finishing * EFFORT.later_share
        work = min(EFFORT.rival_work * self._size, work_left / EFFORT.rivals)
        most_exchangers = 0 if self._finishes[0].figures.cost is None else self._preferences.most_exchangers
        rivals = [tried for tried in self._ranked() if tried.move.matches and not (tried.finish or tried.is_stranding)]
        for rival in rivals[: EFFORT.rivals]:
            if work_left > EFFORT.rival_reserve * EFFORT.first_design * self._size**2 and rival.finish is None:
                self._report(
                    Message("progress.completing_others", "Searching for complete designs after the other moves")
                )
                finisher = Finisher(rival.network, self._pause)
                finisher.search(work / 2)
                finisher.turn_to_size(most_exchangers)
                finisher.search(work / 2)
                self._add(finisher.finish())
                work_left -= finisher.work

    def _add(self, finish: CompleteDesign | None) -> None:
        if finish is not None and finish not in self._finishes and finish.follows(self._outlook.network):
            self._finishes.append(finish)
            for tried in self._tried.values():
                self._link(tried, finish)

    def _link(self, tried: TriedMove, finish: CompleteDesign) -> None:
        """Give a move that finish, if it leads there and has none better. Its own streams are the quickest to check."""
        order = self._preferences.of_finish
        if tried.finish is None or order(finish) < order(tried.finish):
            sides = {place.stream for match in tried.move.matches for place in (match.hot, match.cold)}
            streams = [name for name in sides if name in tried.network.touched]
            if finish.follows(tried.network, streams) and finish.follows(tried.network):
                tried.finish, tried.turn = finish, math.inf

    def _offer_best_finish(self) -> None:
        if (best := self._preferences.best(self._finishes)) and best is not self._offered:
            count = EFFORT.finish_moves if len(best.loads) < EFFORT.large_finish else 1
            for turn, move in enumerate(islice(finish_moves(self._outlook, best), count)):
                identity = move.identity(self._outlook.problem.heat)
                # A move that differs from this one only by rounding can leave a crumb that the finish does not have.
                if identity in self._tried and not best.follows(self._tried[identity].network):
                    del self._tried[identity]
                self._try([move])
                self._tried[identity].turn = turn
            self._offered = best

    def _try_pairs(self, pairs: Sequence[tuple[str, str]]) -> None:
        self._try(move for hot, cold in pairs for move in match_moves(self._outlook, hot, cold))

    def _try(self, moves: Iterable[Move]) -> None:
        outlook, analyser = self._outlook, self._request.analyser
        for move in moves:
            if (identity := move.identity(outlook.problem.heat)) in self._tried:
                continue
            network = after(outlook.network, move.events)
            left = outlook.left_by(move.events[0], network)
            if isinstance(match := move.events[0], UnitPlaced):
                tally = analyser.count_in(self._request.tally, network, network.units[match.name])
            else:
                tally = analyser.tally(network)
            excess, is_stranding = max(0, outlook.excess_of(network, left)), stranded(left) > outlook.least_heat
            self._tried[identity] = TriedMove(move, network, analyser.analyse(left, tally), excess, is_stranding)
            for finish in self._finishes:
                self._link(self._tried[identity], finish)

    def _pause(self) -> None:
        if self._request.stop() and self._may_stop:
            raise _CutShort(Message("advice.stopped", "The search for suggestions was stopped early."))
        if self._may_stop and time.monotonic() > self._deadline:
            raise _CutShort(
                Message(
                    "advice.out_of_time",
                    "The time limit ended the search for suggestions, so another run may give a different list.",
                    remedy="A longer time limit ({seconds:option}) may find better moves.",
                )
            )

    def _report(self, next_stage: str) -> None:
        """From the first list on, the search may be stopped."""
        self._may_stop = True
        self._progress(self._ranking(False, next_stage))
        self._pause()

    def _ranked(self) -> list[TriedMove]:
        return self._preferences.ranked(self._tried.values(), self._preferences.best(self._finishes))

    def _ranking(self, is_settled: bool, remark: str) -> MoveRanking:
        preferences, ranked = self._preferences, self._ranked()
        in_use = [preferences.best(self._finishes), *(tried.finish for tried in self._tried.values())]
        finishes = sorted(dict.fromkeys(filter(None, in_use)), key=preferences.of_finish)
        return MoveRanking(
            moves=[
                _explained(tried, self._request.analysis, self._outlook.curves.regions, small)
                for tried, small in zip(ranked, _on_small_exchangers(ranked), strict=True)
            ],
            pinches=[rules_at(pinch) for pinch in self._outlook.pinches],
            ranked_by=preferences.ranked_by,
            finish=preferences.best(tried.finish for tried in ranked),
            carryover=Carryover(finishes, preferences.most_exchangers),
            settled=is_settled,
            remark=remark,
        )


def _on_small_exchangers(ranked: Sequence[TriedMove]) -> Iterator[str]:
    """For each move. What several complete designs have in common is said only of the first."""
    duties = [tried.finish.sliver_duties if tried.finish else () for tried in ranked]
    rough = [[f"{duty:.4g}" for duty in small] for small in duties]
    for at, small in enumerate(duties):
        if not small or rough[at] in rough[:at]:
            yield ""
            continue
        yield Message(
            "suggestion.small_exchangers",
            "The complete design found after this move{others} has {count} very small {count:exchanger|exchangers}, "
            "of {duties:kW and}.",
            others=", and after some of the others," if rough[at] in rough[at + 1 :] else "",
            count=len(small),
            duties=small,
        )


def _regions_of(tried: TriedMove, regions: Regions) -> list[int]:
    network, found = tried.network, set[int]()
    for unit in (network.units[match.name] for match in tried.move.matches):
        for place in unit.hot, unit.cold:
            if isinstance(stream := network.problem.by_name[place.stream], Stream):
                ends = place.offset, place.offset + unit.load
                piece = Piece(stream, place.line, network.lines(stream)[place.line], ends, *ends)
                found.update(part.region or 0 for part in by_region(network, piece, regions))
    return sorted(found)


def _explained(tried: TriedMove, now: Analysis, regions: Regions, on_its_finish: str) -> RankedMove:
    move, heating, before = tried.move, tried.analysis.get("hot_utility"), now.get("hot_utility")
    reasons = [move.reason]
    if move.is_pinch_match:
        reasons.append(_PINCH_MATCH)
    if isinstance(heating, Score) and isinstance(before, Score) and penalty_rise(heating, before) > 0:
        reasons.append(
            Message(
                "suggestion.energy_penalty",
                "Hot and cold utility would each rise by {penalty:kW}.",
                penalty=heating.penalty - before.penalty,
            )
        )
    if on_its_finish:
        reasons.append(on_its_finish)
    reason = joined(reasons) if len(reasons) > 1 else move.reason
    load = move.matches[0].load if move.action == "match" else None
    within = _regions_of(tried, regions) if len(regions) > 2 else []
    return RankedMove(move.action, move.arguments, load, move.side, reason, tried.analysis, tried.finish, within)
