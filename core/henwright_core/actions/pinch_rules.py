"""Where a design can go on from, and the rules for matches at a pinch.

Every stream that comes in to a pinch needs a partner of its own among those that go out, with at least its CP.
Above a pinch the hot streams come in; below it, the cold ones do.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import frozen

from henwright_core.actions.locating import Side, cut_pieces, first_piece, starts_at_inlet
from henwright_core.basics import tolerances
from henwright_core.basics.messages import Message
from henwright_core.network.network import Network
from henwright_core.network.pieces import Piece
from henwright_core.pinch.curves import Curves
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import is_flat
from henwright_core.problem.streams import Utility

AT_THE_PINCH = 10 * tolerances.TEMPERATURE
"""How far from the pinch, in K, a stream may end and still be there."""
_UTILITY_AT_START: dict[Side, str] = {"above": "cold", "below": "hot"}
"""A region is not started from the end at which it uses its only kind of utility."""


@frozen
class AtPinch:
    """A stream or branch at the pinch. `cp` is None for a phase change, whose CP is in effect infinite."""

    name: str
    cp: float | None


@frozen
class PinchRules:
    """The CP table on one side of one pinch, largest CP first.

    `count_rule` and `cp_rule` say whether the stream count rule and the CP inequality can be met without a split.
    """

    shifted: float
    side: Side
    hot: Sequence[AtPinch]
    cold: Sequence[AtPinch]
    count_rule: bool
    cp_rule: bool
    verdict: str


class PieceEnd(NamedTuple):
    piece: Piece
    cp: float
    shifted: float


class PinchStreams(NamedTuple):
    """The pieces on one side of a pinch, largest CP first."""

    side: Side
    incoming: list[PieceEnd]
    outgoing: list[PieceEnd]


class Front(NamedTuple):
    """A region of the remaining problem, from one end. `firsts` has each line's first piece from there, by kind."""

    side: Side
    pieces: list[Piece]
    firsts: dict[str | None, list[Piece]]
    utilities: list[Utility]
    pinch: PinchStreams | None


def fronts_of(network: Network, left: Curves | None) -> Iterator[Front]:
    """Each region of the remaining problem, whose curves are `left`, once for each end that a design can start from."""
    if left is None:
        return
    regions: list[list[Piece]] = [[] for _ in range(len(left.regions))]
    for stream in network.problem.streams:
        for piece in cut_pieces(network, left, stream, None):
            regions[piece.region or 0].append(piece)
    for region, pieces in enumerate(regions):
        utilities = [utility for utility in network.problem.available if left.loads_by_region[utility.name][region]]
        lines: dict[tuple[str, int], list[Piece]] = {}
        for piece in pieces:
            lines.setdefault((piece.stream.name, piece.line_number), []).append(piece)
        for side in (side for side, kind in _UTILITY_AT_START.items() if {u.kind for u in utilities} != {kind}):
            firsts: dict[str | None, list[Piece]] = {"hot": [], "cold": []}
            for on_line in lines.values():
                firsts[on_line[0].stream.kind].append(first_piece(on_line, side))
            yield Front(side, pieces, firsts, utilities, _pinch_streams(network.problem, pieces, side))


def _pinch_streams(problem: Problem, pieces: Sequence[Piece], side: Side) -> PinchStreams | None:
    """What is at the end of a region that `side` starts from, if hot and cold are ΔTmin apart there."""
    ends = []
    for piece in pieces:
        at_inlet = starts_at_inlet(piece.stream, side)
        inlet, outlet, duty, _ = segment = piece.profile[0 if at_inlet else -1]
        cp = math.inf if is_flat(segment) else duty / abs(inlet - outlet)
        ends.append(PieceEnd(piece, cp, (inlet if at_inlet else outlet) + problem.shift(piece.stream)))
    start = (min if side == "above" else max)((end.shifted for end in ends), default=0.0)
    there = sorted((end for end in ends if abs(end.shifted - start) <= AT_THE_PINCH), key=lambda end: -end.cp)
    incoming = [end for end in there if not starts_at_inlet(end.piece.stream, side)]
    outgoing = [end for end in there if starts_at_inlet(end.piece.stream, side)]
    return PinchStreams(side, incoming, outgoing) if incoming and outgoing else None


def meets_cp_rule(incoming_cp: float, outgoing_cp: float) -> bool:
    return incoming_cp <= outgoing_cp * (1 + tolerances.FIGURE)


def rules_at(pinch: PinchStreams) -> PinchRules:
    side, incoming, outgoing = pinch
    # A phase change stays at the pinch, so it can take any number of partners in series.
    is_endless = math.isinf(outgoing[0].cp)
    count_rule = is_endless or len(incoming) <= len(outgoing)
    pairs = () if is_endless else zip(incoming, outgoing, strict=False)
    too_large = [end for end, partner in pairs if not meets_cp_rule(end.cp, partner.cp)]
    verdict = _verdict(pinch, count_rule, too_large)
    hot, cold = (
        [AtPinch(end.piece.line.label, None if math.isinf(end.cp) else end.cp) for end in ends]
        for ends in ((incoming, outgoing) if side == "above" else (outgoing, incoming))
    )
    return PinchRules(incoming[0].shifted, side, hot, cold, count_rule, not too_large, verdict)


def _verdict(pinch: PinchStreams, count_rule: bool, too_large: Sequence[PieceEnd]) -> Message:
    kind, other = ("hot", "cold") if pinch.side == "above" else ("cold", "hot")
    values = {"side": pinch.side, "kind": kind, "other": other}
    count = Message(
        "pinch.stream_count",
        "{incoming} {kind} {incoming:stream|streams} and {outgoing} {other} {outgoing:stream|streams} at the pinch",
        incoming=len(pinch.incoming),
        outgoing=len(pinch.outgoing),
        **values,
    )
    if not count_rule:
        return Message(
            "pinch.stream_count_rule_broken",
            "The stream count rule is not met, with {count}: {side} the pinch, each {kind} stream needs its own "
            "{other} stream or branch.",
            remedy="Split {candidates:or}.",
            count=count,
            candidates=[end.piece.line.label for end in pinch.outgoing],
            **values,
        )
    if not too_large:
        return Message(
            "pinch.rules_met",
            "The stream count rule and the CP inequality are both met, with {count}: no split is needed.",
            count=count,
        )
    name, cp = too_large[0].piece.line.label, too_large[0].cp
    if math.isinf(cp):
        return Message(
            "pinch.cp_inequality_broken_by_phase_change",
            "The stream count rule is met, with {count}. The CP inequality is not met: {name} changes phase at the "
            "pinch, so its CP is in effect infinite, and no {other} stream there does the same.",
            count=count,
            name=name,
            **values,
        )
    return Message(
        "pinch.cp_inequality_broken",
        "The stream count rule is met, with {count}. The CP inequality is not met: {side} the pinch, each {kind} "
        "stream needs its own {other} stream with at least its CP, and none is left for {name} ({cp:kW/K}).",
        remedy="A stream must be split.",
        count=count,
        name=name,
        cp=cp,
        **values,
    )
