"""The moves that lead to a plan: its units, and its splits with the matches that they are for."""

from collections.abc import Iterator
from typing import NamedTuple

from henwright_core.actions.locating import Side, sides_of, starts_at_inlet
from henwright_core.actions.placing import MatchRequest
from henwright_core.basics.text import listed
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import Network, Place
from henwright_core.network.paths import Item, Split, load_on, units_on
from henwright_core.network.pieces import Piece, by_region
from henwright_core.pinch.curves import Curves
from henwright_plugins.advice.moves import AT_PINCH, Move, match_move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.plans import Plan
from henwright_plugins.advice.split_moves import split_move


class Spot(NamedTuple):
    """Where the plan has a unit on one of its streams: the `item` that is it or holds it, and that item's `piece`."""

    item: Item
    piece: Piece
    is_alone: bool
    """Whether it is all that the plan has in that unmatched piece."""
    is_inside: bool
    """Whether it would leave something unmatched at both ends."""


def plan_moves(outlook: Outlook, plan: Plan) -> Iterator[Move]:
    """In the order of the pinch design method: from the pinches outwards, and heaters and coolers last."""
    spots, levels = _spots(plan, outlook.network), [met.needy[0].shifted for met in outlook.meetings]

    def order(name: str) -> tuple[float, ...]:
        own = spots[name]
        ends = [
            spot.piece.temperature(at) + outlook.problem.shift(spot.piece.stream)
            for spot in own
            for at in (spot.piece.start, spot.piece.end)
        ]
        distance = min((abs(end - level) for end in ends for level in levels), default=0.0)
        return any(spot.is_inside for spot in own), len(own) < 2, round(distance, 6), -plan.loads[name]

    split: set[Item] = set()
    for name in sorted(spots, key=order):
        outlook.pause()
        forks = [spot for spot in spots[name] if isinstance(spot.item, Split)]
        if forks and forks[0].item not in split:
            split.add(forks[0].item)
            yield from _with_its_matches(outlook, plan, forks[0])
        elif not forks and (move := _match(outlook.network, outlook.curves, plan, name, spots[name])):
            done = [spot.piece.line.label for spot in spots[name] if spot.is_alone]
            reason = f"Ticks off {listed(done)}" if done else "The load that lets the rest be finished"
            yield move._replace(reason=reason + AT_PINCH * outlook.is_at_pinch(move.units[0]))


def _spots(plan: Plan, network: Network) -> dict[str, list[Spot]]:
    spots: dict[str, list[Spot]] = {}
    for piece, path in plan.rest(network):
        start = piece.start
        for count, item in enumerate(path, start=1):
            end = piece.end if count == len(path) else start + load_on((item,), plan.loads)
            spot = Spot(item, piece._replace(start=start, end=end), len(path) == 1, 1 < count < len(path))
            for name in units_on((item,)):
                spots.setdefault(name, []).append(spot)
            start = end
    return spots


def _sides(network: Network, curves: Curves, piece: Piece) -> tuple[int, list[Side]]:
    region = max(by_region(network, piece, curves.regions), key=lambda part: part.load, default=piece).region or 0
    return region, sides_of(curves, region)


def _match(network: Network, curves: Curves, plan: Plan, name: str, spots: list[Spot]) -> Move | None:
    unit, pieces = plan.whole.units[name], {spot.piece.stream.name: spot.piece for spot in spots}
    load, (region, sides) = min(piece.load for piece in pieces.values()), _sides(network, curves, spots[0].piece)
    names = unit.hot.stream, unit.cold.stream
    hot, cold = (Place(n, pieces[n].start, pieces[n].line_number) if n in pieces else Place(n) for n in names)
    labels = [pieces[own].line.label if own in pieces else own for own in names]
    wheres: list[tuple[Side | None, int | None]] = [(side, None) for side in sides]
    wheres += [(None, None), *((side, region + 1) for side in sides if len(curves.regions) > 2)]
    plain = (MatchRequest(hot=labels[0], cold=labels[1], side=side, region=number) for side, number in wheres)
    move = match_move(network, curves, UnitPlaced(network.next_name(), load, hot, cold), *plain)
    return move and move._replace(side=move.side or (sides[0] if len(sides) == 1 else None))


def _split(network: Network, curves: Curves, plan: Plan, spot: Spot) -> Move | None:
    assert isinstance(spot.item, Split)
    fractions = [branch.fraction for branch in spot.item.split]
    loads = [load_on(branch.path, plan.loads) for branch in spot.item.split]
    gaps = (abs(load - share * spot.piece.load) for load, share in zip(loads, fractions, strict=True))
    uneven, sides = max(gaps) > network.problem.least_piece, _sides(network, curves, spot.piece)[1]
    move = split_move(network, curves, spot.piece, fractions, loads if uneven else None, [*sides, None])
    return move and move._replace(side=move.side or (sides[0] if len(sides) == 1 else None))


def _with_its_matches(outlook: Outlook, plan: Plan, fork: Spot) -> Iterator[Move]:
    """The split with the first unit of each branch. Where the partner is on a branch too, that split is made."""
    assert isinstance(fork.item, Split)
    curves, stream = outlook.curves, fork.piece.stream
    if (move := _split(outlook.network, curves, plan, fork)) is None:
        return
    network, first = move.made_on(outlook.network), 0 if starts_at_inlet(stream, move.side or "above") else -1
    partners = []
    for name in (units_on(branch.path)[first] for branch in fork.item.split if branch.path):
        step: Move | None = move
        while step is not None and plan.follows(network) and (spots := _spots(plan, network).get(name)):
            outlook.pause()
            inner = next((spot for spot in spots if isinstance(spot.item, Split)), None)
            step = _split(network, curves, plan, inner) if inner else _match(network, curves, plan, name, spots)
            if step is not None:
                move, network = move.followed_by(step), step.made_on(network)
        unit = plan.whole.units[name]
        partners.append((unit.cold if stream.kind == "hot" else unit.hot).stream)
    yield move._replace(reason=f"Gives {fork.piece.line.label} branches for {listed(dict.fromkeys(partners))}")
