"""The moves that lead to a finish: its exchangers, and its splits with the matches that they are for."""

from collections.abc import Iterator
from typing import NamedTuple

from henwright_core.actions.locating import Side, sides_of, starts_at_inlet
from henwright_core.actions.placing import MatchRequest
from henwright_core.basics.messages import Message
from henwright_core.contracts.complete_design import CompleteDesign
from henwright_core.network.events import UnitPlaced, after
from henwright_core.network.network import Network, Place
from henwright_core.network.paths import Item, Split, load_on, units_on
from henwright_core.network.pieces import Piece, by_region
from henwright_core.pinch.curves import Curves
from henwright_plugins.advice.moves import Move, match_move, split_move, ticks_off
from henwright_plugins.advice.outlook import Outlook

DISTANCE_DECIMALS = 6
"""Exchangers are equally near a pinch if their distances from it, in K, agree to so many decimals."""
_FOR_THE_DESIGN = Message(
    "suggestion.from_complete_design",
    "This exchanger is part of the best complete design found. Its duty does not tick off either stream.",
)


class PlannedSide(NamedTuple):
    """Where a finish has an exchanger on one of its streams: the `item` that is it or holds it, and its `piece`."""

    item: Item
    piece: Piece
    is_alone: bool
    """Whether it is all that the finish has in that unmatched piece."""
    is_inside: bool
    """Whether it would leave something unmatched at both ends."""


def finish_moves(outlook: Outlook, finish: CompleteDesign) -> Iterator[Move]:
    """In the order of the pinch design method: from the pinches outwards, and heaters and coolers last."""
    planned, pinches = _planned(finish, outlook.network), [pinch.incoming[0].shifted for pinch in outlook.pinches]

    def order(name: str) -> tuple[float, ...]:
        pieces = [side.piece for side in planned[name]]
        ends = [p.temperature(at) + outlook.problem.shift(p.stream) for p in pieces for at in (p.start, p.end)]
        distance = min((abs(end - pinch) for end in ends for pinch in pinches), default=0.0)
        is_inside, has_utility = any(side.is_inside for side in planned[name]), len(pieces) == 1
        return is_inside, has_utility, round(distance, DISTANCE_DECIMALS), -finish.loads[name]

    offered: set[Item] = set()
    for name in sorted(planned, key=order):
        outlook.pause()
        fork = next((side for side in planned[name] if isinstance(side.item, Split)), None)
        if fork and fork.item not in offered:
            offered.add(fork.item)
            yield from _split_with_matches(outlook, finish, fork)
        elif not fork and (move := _step_to(planned[name], finish, outlook.network, outlook.curves)):
            pieces = [side.piece for side in planned[name] if side.is_alone]
            ticked_off = [(Place(p.stream.name, p.start, p.line_number), p.load) for p in pieces]
            reason = ticks_off(outlook.network, ticked_off) if ticked_off else _FOR_THE_DESIGN
            yield move._replace(reason=reason, is_pinch_match=outlook.is_at_pinch(move.matches[0]))


def _planned(finish: CompleteDesign, network: Network) -> dict[str, list[PlannedSide]]:
    """The sides, on process streams, of each exchanger that is still to be placed."""
    planned: dict[str, list[PlannedSide]] = {}
    for piece, path in finish.rest(network):
        start = piece.start
        for count, item in enumerate(path, start=1):
            end = piece.end if count == len(path) else start + load_on((item,), finish.loads)
            side = PlannedSide(item, piece._replace(start=start, end=end), len(path) == 1, 1 < count < len(path))
            for name in units_on((item,)):
                planned.setdefault(name, []).append(side)
            start = end
    return planned


def _step_to(planned: list[PlannedSide], finish: CompleteDesign, network: Network, curves: Curves) -> Move | None:
    """The next split that an exchanger needs; or if it needs none, its match."""
    item, piece, _, _ = next((side for side in planned if isinstance(side.item, Split)), planned[0])
    region = max(by_region(network, piece, curves.regions), key=lambda part: part.load, default=piece).region or 0
    sides = sides_of(curves, region)
    if isinstance(item, Split):
        fractions = [branch.fraction for branch in item.split]
        loads = [load_on(branch.path, finish.loads) for branch in item.split]
        unevenness = max(abs(load - share * piece.load) for load, share in zip(loads, fractions, strict=True))
        uneven_loads = loads if unevenness > network.problem.least_piece else None
        move = split_move(network, curves, piece, fractions, uneven_loads, [*sides, None])
    else:
        unit, pieces = finish.network.units[str(item)], {side.piece.stream.name: side.piece for side in planned}
        streams = unit.hot.stream, unit.cold.stream
        places = [Place(s, pieces[s].start, pieces[s].line_number) if s in pieces else Place(s) for s in streams]
        wanted = UnitPlaced(network.next_name(), min(piece.load for piece in pieces.values()), places[0], places[1])
        hot, cold = (pieces[stream].line.label if stream in pieces else stream for stream in streams)
        options: list[tuple[Side | None, int | None]] = [(side, None) for side in (*sides, None)]
        options += [(side, region + 1) for side in sides if len(curves.regions) > 2]
        plain = (MatchRequest(hot=hot, cold=cold, side=side, region=number) for side, number in options)
        move = match_move(network, curves, wanted, *plain)
    return move._replace(side=sides[0]) if move and not move.side and len(sides) == 1 else move


def _split_with_matches(outlook: Outlook, finish: CompleteDesign, fork: PlannedSide) -> Iterator[Move]:
    """The split with the first exchanger of each branch. Where the partner is on a branch too, that split is made."""
    assert isinstance(fork.item, Split)
    curves, stream = outlook.curves, fork.piece.stream
    if (move := _step_to([fork], finish, outlook.network, curves)) is None:
        return
    network, first = after(outlook.network, move.events), 0 if starts_at_inlet(stream, move.side or "above") else -1
    for name in (units_on(branch.path)[first] for branch in fork.item.split if branch.path):
        while finish.follows(network) and (sides := _planned(finish, network).get(name)):
            outlook.pause()
            if (step := _step_to(sides, finish, network, curves)) is None:
                break
            move, network = move.followed_by(step), after(network, step.events)
    reason = Message(
        "suggestion.split_for_matches",
        "The best complete design found splits {stream} here.",
        stream=fork.piece.line.label,
    )
    pairs = [
        Message("suggestion.pair", "{hot} with {cold}", hot=arguments["hot"], cold=arguments["cold"])
        for action, arguments in move.arguments.get("then", ())
        if action == "match"
    ]
    if pairs:
        reason = reason.within("{message} This move also matches {pairs:and}.", pairs=pairs)
    yield move._replace(reason=reason)
