"""The splits that the pinch rules call for with their matches, and the mixers that would join what is left of one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from henwright_core.actions.locating import Side, starts_at_inlet
from henwright_core.actions.placing import MatchRequest
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.actions.splitting import SplitRequest, resolve_mix, resolve_split, splits_of
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed
from henwright_core.network.events import UnitPlaced
from henwright_core.network.network import Network
from henwright_core.network.pieces import Piece, pieces_of
from henwright_core.pinch.curves import Curves
from henwright_plugins.advice.match_moves import SLIVER
from henwright_plugins.advice.moves import Move, given, match_move, tidy
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.advice.pinch_rules import Meeting, Proposal, proposals, rules


def split_moves(outlook: Outlook, met: Meeting) -> Iterator[Move]:
    table = rules(met)
    for proposal in proposals(met) if not (table.count_rule and table.cp_rule) else ():
        outlook.pause()
        piece, rule = proposal.piece, "CP" if table.count_rule else "stream-count"
        if min(proposal.fractions) < SLIVER:
            continue
        if split := split_move(outlook.network, outlook.curves, piece, proposal.fractions, None, [met.side]):
            partners = listed(partner.line.label for partner in proposal.partners)
            split = split._replace(side=met.side, reason=f"Meets the {rule} rule, with branches for {partners}")
            if (move := _with_matches(outlook, split, proposal, met.side)).units:
                yield move


def _with_matches(outlook: Outlook, move: Move, proposal: Proposal, side: Side) -> Move:
    """Each branch with its partner at the pinch, if one of the two can be ticked off there."""
    stream, start = proposal.piece.stream, proposal.piece.line.place(proposal.piece.start)
    for count, partner in enumerate(proposal.partners, start=1):
        network = move.made_on(outlook.network)
        branches = pieces_of(network, stream, f"{proposal.piece.line.label}/{count}")
        branch = min(branches, key=lambda piece: abs(piece.line.start - start))
        pair = (branch, partner) if stream.kind == "hot" else (partner, branch)
        pairing = Pairing(network, *(Slot.on(piece, starts_at_inlet(piece.stream, side)) for piece in pair))
        if not pairing.fault(load := pairing.tick_off):
            unit = UnitPlaced(network.next_name(), load, pairing.hot.place(load), pairing.cold.place(load))
            plain = MatchRequest(hot=pairing.hot.label, cold=pairing.cold.label, side=side)
            if match := match_move(network, outlook.curves, unit, plain):
                move = move.followed_by(match)
    return move


def split_move(
    network: Network,
    curves: Curves,
    piece: Piece,
    fractions: Sequence[float],
    loads: Sequence[float] | None,
    sides: Sequence[Side | None],
) -> Move | None:
    """The move that splits exactly this piece, by the simplest request."""
    exact = SplitRequest(stream=piece.line.label, fractions=fractions, loads=loads, load=None if loads else piece.load)
    short = evolve(
        exact,
        fractions=list(map(tidy, fractions)),
        loads=loads and list(map(tidy, loads)),
        load=exact.load and tidy(exact.load),
    )
    at = piece.line.place(piece.start)
    try:
        wanted = resolve_split(network, curves, evolve(exact, at=at))
    except StepRefused:
        return None
    requests = [evolve(own, side=side) for own in (evolve(short, load=None), short) for side in sides]
    for asked in *requests, evolve(short, at=tidy(at) * (at > network.problem.least_piece)), evolve(exact, at=at):
        with suppress(StepRefused):
            event = resolve_split(network, curves, asked)
            one, other = (own.apply(network).lines(piece.stream) for own in (event, wanted))
            gaps = ((a.start - b.start, a.load - b.load) for a, b in zip(one, other, strict=True))
            if max(abs(gap) for pair in gaps for gap in pair) <= network.problem.least_piece:
                return Move("split", given(asked), (event,), asked.side, "")
    return None


def mix_moves(outlook: Outlook) -> Iterator[Move]:
    """Where every branch has its unit and several have something left, one piece would do for the rest."""
    lines = [line for _, own in sorted(outlook.network.touched.items()) for line in own if line.splits]
    for label in dict.fromkeys(line.label for line in lines):
        splits = splits_of(outlook.network, outlook.curves, label)
        for which, (draft, _, fork, _, _) in enumerate(splits, start=1):
            if all(map(draft.matched, fork.lines)) and sum(bool(draft.gaps(line)) for line in fork.lines) > 1:
                with suppress(StepRefused):
                    event = resolve_mix(outlook.network, outlook.curves, label, None, which)
                    arguments = {"stream": label} | ({"which": which} if len(splits) > 1 else {})
                    yield Move("mix", arguments, (event,), None, "Joins what is left on the branches into one piece")
