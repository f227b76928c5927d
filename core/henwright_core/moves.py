"""Every next move from a network, each as the request that makes it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from attrs import asdict, evolve

from henwright_core import search, tolerances
from henwright_core.curves import Curves
from henwright_core.errors import StepRefused
from henwright_core.events import DesignEvent, UnitPlaced
from henwright_core.locating import Side, first_piece, sides_of, starts_at_inlet
from henwright_core.network import Network
from henwright_core.pieces import Piece, by_region, pieces_of, remaining_problem
from henwright_core.pinch_rules import Meeting, Proposal, meeting, proposals, rules
from henwright_core.placing import MatchRequest, pairings, resolve_match
from henwright_core.reach import stranded
from henwright_core.sites import Pairing, Site
from henwright_core.splitting import SplitRequest, resolve_mix, resolve_split, splits_of
from henwright_core.streams import Stream
from henwright_core.text import listed, number
from henwright_core.utility_mix import weights

SLIVER = 0.05
"""A part load under this share of its smaller stream is not worth a unit, unless nothing else is free of penalty."""

_STARTS: dict[Side, str] = {"above": "cold", "below": "hot"}
"""A region is not started from the end at which it uses a utility."""


class Move(NamedTuple):
    """`action` is the name of the session's method that makes it, and `arguments` are that method's."""

    action: str
    arguments: dict[str, Any]
    event: DesignEvent
    side: Side | None
    reason: str


class Mover:
    def __init__(self, network: Network, curves: Curves, pause: Callable[[], object] = bool) -> None:
        """`pause` is called between pieces of work. It may wait, or raise to give the work up."""
        self.network, self.curves, self.pause = network, curves, pause
        self.problem = network.problem
        self._streams = {stream.name for stream in self.problem.streams}
        self._weights = weights(self.problem.available)
        self._weights /= abs(self._weights).max()
        self.left = self._left(network)
        self._burden = self._burden_of(network, self.left)

    def _left(self, network: Network) -> Curves | None:
        problem = remaining_problem(network)
        return None if problem is None else Curves(problem, self.problem.heat)

    def _burden_of(self, network: Network, left: Curves | None) -> float:
        """Projected heating, with the mix of utilities weighed in. No match at ΔTmin makes it fall."""
        drawn = [network.drawn.get(utility.name) or 0.0 for utility in self.problem.available]
        burden = sum(load for utility, load in zip(self.problem.available, drawn, strict=True) if utility.kind == "hot")
        burden += float(self._weights @ drawn)
        if left is not None:
            burden += left.hot + float(self._weights @ left.mix.loads) + stranded(left)
        return burden

    @cached_property
    def _fronts(self) -> list[tuple[Side, list[Piece]]]:
        """The pieces in each region of the remaining problem, once for each end that the design can start from."""
        if self.left is None:
            return []
        regions: list[list[Piece]] = [[] for _ in range(len(self.left.regions))]
        for stream in self.problem.streams:
            for piece in pieces_of(self.network, stream):
                for part in by_region(self.network, piece, self.left.regions):
                    regions[part.region or 0].append(part)
        fronts: list[tuple[Side, list[Piece]]] = []
        for region, pieces in enumerate(regions):
            bought = {u.kind for u in self.problem.available if self.left.loads_by_region[u.name][region]}
            fronts += [(side, pieces) for side, barred in _STARTS.items() if bought != {barred}]
        return fronts

    @cached_property
    def meetings(self) -> list[Meeting]:
        return [met for side, pieces in self._fronts if (met := meeting(self.problem, pieces, side))]

    def moves(self) -> list[Move]:
        splits = [move for met in self.meetings for move in self._splits(met)]
        matches: list[tuple[Move, bool]] = []
        for every_end, sliver in (False, SLIVER), (True, SLIVER), (True, 0.0):
            if not (matches and splits) and not any(free for _, free in matches):
                matches = [pair for at in self._positions(every_end) for pair in self._matches(*at, sliver)]
        tried = {(move.arguments["hot"], move.arguments["cold"]) for move, _ in matches}
        matches += [pair for at in self._inlets(tried) for pair in self._matches(at, None, None, SLIVER)]
        distinct: dict[object, Move] = {}
        for move, _ in matches:
            assert isinstance(move.event, UnitPlaced)
            places = move.event.hot, move.event.cold
            heats = [round(x / self.problem.heat, 10) for x in (move.event.load, *(p.offset for p in places))]
            distinct.setdefault((*((p.stream, p.line) for p in places), *heats), move)
        return [*splits, *distinct.values(), *self._mixes()]

    @cached_property
    def _first_sites(self) -> dict[str | None, dict[str, Site]]:
        """For each kind, each stream, branch and utility that has heat left, with the site nearest its supply."""
        sites: dict[str | None, dict[str, Site]] = {"hot": {}, "cold": {}}
        for stream in self.problem.streams:
            for piece in pieces_of(self.network, stream):
                sites[stream.kind].setdefault(piece.line.label, Site.on(piece, at_inlet=True))
        for utility in self.problem.available:
            sites[utility.kind][utility.name] = Site.of_utility(self.network, utility)
        return sites

    def _inlets(self, tried: set[tuple[str, str]]) -> Iterator[Pairing]:
        """A pair that works nowhere else may still work from its two inlets, where the driving force is greatest."""
        bought = {utility.name for utility in self.problem.available}
        for hot, cold in product(*(self._first_sites[kind].values() for kind in ("hot", "cold"))):
            allowed = (hot.stream, cold.stream) not in self.problem.forbidden and not {
                hot.stream,
                cold.stream,
            } <= bought
            if allowed and (hot.label, cold.label) not in tried:
                yield Pairing(self.network, hot, cold)

    def _positions(self, every_end: bool) -> list[tuple[Pairing, Side | None, MatchRequest | None]]:
        """First those that a plain command means, then those at the remaining problem's own pinches.

        With `every_end`, also those at the ends of its regions that are not pinched.
        """
        count = len(self.curves.regions)
        options: list[tuple[Side | None, int | None]] = [("above", None), ("below", None)]
        options += [
            (side, region + 1) for region in range(count) if count > 2 for side in sides_of(self.curves, region)
        ]
        found: dict[tuple[Site, Site], tuple[Pairing, Side | None, MatchRequest | None]] = {}
        for hot in self._first_sites["hot"]:
            for cold in self._first_sites["cold"]:
                self.pause()
                before = len(found)
                for side, region in [*options, (None, None)]:
                    request = MatchRequest(hot, cold, side=side, region=region)
                    with suppress(StepRefused):
                        if side is not None or len(found) == before:
                            pairing = pairings(self.network, self.curves, request)[0]
                            found.setdefault((pairing.hot, pairing.cold), (pairing, side, request))
        for side, pieces in self._fronts:
            pinched = every_end or meeting(self.problem, pieces, side) is not None
            for pairing in self._in_front(side, pieces) if pinched else ():
                if (pairing.hot.stream, pairing.cold.stream) not in self.problem.forbidden:
                    found.setdefault((pairing.hot, pairing.cold), (pairing, side, None))
        return list(found.values())

    def _in_front(self, side: Side, pieces: list[Piece]) -> Iterator[Pairing]:
        lines: dict[tuple[str, int], list[Piece]] = {}
        for piece in pieces:
            lines.setdefault((piece.stream.name, piece.line_number), []).append(piece)
        firsts = [first_piece(own, side) for own in lines.values()]
        hots, colds = (
            [Site.on(p, starts_at_inlet(p.stream, side)) for p in firsts if p.stream.kind == kind]
            for kind in ("hot", "cold")
        )
        yield from (Pairing(self.network, hot, cold) for hot in hots for cold in colds)
        for utility in self.problem.available:
            if self.left is not None and any(self.left.loads_by_region[utility.name]):
                bought = Site.of_utility(self.network, utility)
                for site in (Site.on(piece, False) for piece in pieces if piece.stream.kind != utility.kind):
                    yield Pairing(self.network, *((bought, site) if utility.kind == "hot" else (site, bought)))

    def _matches(
        self, pairing: Pairing, side: Side | None, request: MatchRequest | None, sliver: float
    ) -> Iterator[tuple[Move, bool]]:
        """The moves at one position, each with whether it is free of penalty."""
        self.pause()
        tick_off, noise = pairing.tick_off, self.curves.cascade.no_flow
        sides = [self.problem.by_name[site.stream] for site in (pairing.hot, pairing.cold)]
        heats = [side.heat for side in sides if isinstance(side, Stream)]
        least = max(sliver * min(heats) * (len(heats) == 2), tolerances.SAVED * tick_off, 100 * noise)
        most = pairing.largest_load(tick_off) if tick_off > 0 else None
        if most is None:
            return
        # A plain command's tick-off stops at the problem's own pinch. Any other may stop at a passing one.
        reached = [site for site in (pairing.hot, pairing.cold) if site.tick_off <= most + noise]
        done = [site.label for site in reached if request is not None or self._is_whole_gap(site)]
        if most < least and not done:
            return

        def penalty(load: float) -> float:
            after = self._event(pairing, load).apply(self.network)
            return self._burden_of(after, self._left(after)) - self._burden

        costs = penalty(most)
        if done:
            reason = f"Ticks off {listed(done)}"
        elif reached:
            reason = f"Takes {listed(site.label for site in reached)} as far as the next pinch"
        else:
            reason = f"The most that keeps the approach at {number(pairing.limit)} K"
        yield from ((move, costs <= 4 * noise) for move in self._match(pairing, most, side, request, reason))
        if costs > 4 * noise and (free := search.onset(penalty, least, most, costs, noise)) and not pairing.fault(free):
            reason = "The largest load that costs no energy"
            yield from ((move, True) for move in self._match(pairing, free, side, request, reason))

    def _is_whole_gap(self, site: Site) -> bool:
        lines = self.network.lines(self.problem.stream(site.stream)) if site.stream in self._streams else ()
        gaps = lines[site.line].gaps if lines else ()
        return any(a <= site.anchor <= b and b - a <= site.tick_off + self.problem.least_piece for a, b in gaps)

    def _event(self, pairing: Pairing, load: float) -> UnitPlaced:
        return UnitPlaced(self.network.next_name(), load, pairing.hot.place(load), pairing.cold.place(load))

    def _match(
        self, pairing: Pairing, load: float, side: Side | None, request: MatchRequest | None, reason: str
    ) -> Iterator[Move]:
        """The move, by the simplest request that makes exactly this unit."""
        wanted = self._event(pairing, load)
        plain = request or MatchRequest(pairing.hot.label, pairing.cold.label, side=side)
        places: dict[str, Any] = {
            f"{kind}_at": self.network.lines(self.problem.stream(place.stream))[place.line].place(place.offset)
            for kind, place in (("hot", wanted.hot), ("cold", wanted.cold))
            if all(place.stream != utility.name for utility in self.problem.available)
        }
        pinned = MatchRequest(plain.hot, plain.cold, load, **places)
        short: dict[str, Any] = {
            key: _tidy(value) * (value > self.problem.least_piece) for key, value in places.items()
        }
        for asked in plain, evolve(plain, load=_tidy(load)), evolve(pinned, load=_tidy(load), **short), pinned:
            with suppress(StepRefused):
                event = resolve_match(self.network, self.curves, asked)
                if self._same(event, wanted):
                    yield Move("match", _given(asked), event, side, reason + self._at_pinch(pairing))
                    return

    def _same(self, one: UnitPlaced, other: UnitPlaced) -> bool:
        gaps = one.load - other.load, one.hot.offset - other.hot.offset, one.cold.offset - other.cold.offset
        lines = (one.hot.line, one.cold.line) == (other.hot.line, other.cold.line)
        return lines and max(map(abs, gaps)) <= self.problem.least_piece

    def _at_pinch(self, pairing: Pairing) -> str:
        for met in self.meetings:
            sites = [
                Site.on(end.piece, starts_at_inlet(end.piece.stream, met.side))[:5] for end in met.needy + met.partners
            ]
            if pairing.hot[:5] in sites and pairing.cold[:5] in sites:
                return "; a pinch match"
        return ""

    def _splits(self, met: Meeting) -> Iterator[Move]:
        table = rules(met)
        for proposal in proposals(met) if not (table.count_rule and table.cp_rule) else ():
            rule = "CP" if table.count_rule else "stream-count"
            reason = f"Meets the {rule} rule, with branches for {listed(proposal.partners)}"
            yield from self._split(proposal, met.side, reason)

    def _split(self, proposal: Proposal, side: Side, reason: str) -> Iterator[Move]:
        piece = proposal.piece
        plain = SplitRequest(piece.line.label, [_tidy(fraction) for fraction in proposal.fractions], side=side)
        pinned = evolve(plain, side=None, at=piece.line.place(piece.start), load=piece.load)
        with suppress(StepRefused):
            event, asked = resolve_split(self.network, self.curves, pinned), pinned
            with suppress(StepRefused):
                if resolve_split(self.network, self.curves, plain) == event:
                    asked = plain
            yield Move("split", _given(asked), event, side, reason)

    def _mixes(self) -> Iterator[Move]:
        """Where every branch has its unit and several have something left, one piece would do for the rest."""
        lines = [line for _, own in sorted(self.network.touched.items()) for line in own if line.splits]
        for label in dict.fromkeys(line.label for line in lines):
            splits = splits_of(self.network, self.curves, label)
            for which, (draft, _, fork, _, _) in enumerate(splits, start=1):
                if all(map(draft.matched, fork.lines)) and sum(bool(draft.gaps(line)) for line in fork.lines) > 1:
                    with suppress(StepRefused):
                        event = resolve_mix(self.network, self.curves, label, None, which)
                        arguments = {"stream": label} | ({"which": which} if len(splits) > 1 else {})
                        yield Move("mix", arguments, event, None, "Joins what is left on the branches into one piece")


def _tidy(value: float) -> float:
    """Without the last digits, which are rounding."""
    return float(f"{value:.13g}")


def _given(request: MatchRequest | SplitRequest) -> dict[str, Any]:
    return {key: value for key, value in asdict(request).items() if value is not None}
