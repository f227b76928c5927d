"""The splits that the pinch rules call for with their matches, and the mixers that would join what is left of one."""

from collections.abc import Iterator
from contextlib import suppress

from henwright_core.actions.locating import Side, starts_at_inlet
from henwright_core.actions.pinch_rules import PieceEnd, PinchStreams, meets_cp_rule, rules_at
from henwright_core.actions.placing import MatchRequest
from henwright_core.actions.slots import Pairing, Slot
from henwright_core.actions.splitting import resolve_mix, splits_of
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.events import after
from henwright_core.network.pieces import Piece, pieces_of
from henwright_plugins.advice.moves import SMALLEST_SHARE, Move, match_at, match_move, split_move
from henwright_plugins.advice.outlook import Outlook
from henwright_plugins.synthesis.sketch import branch_fractions


def split_moves(outlook: Outlook, pinch: PinchStreams) -> Iterator[Move]:
    rules = rules_at(pinch)
    if rules.count_rule and rules.cp_rule:
        return
    rule = "CP inequality" if rules.count_rule else "stream count rule"
    for piece, fractions, partners in splits_for(pinch):
        outlook.pause()
        if min(fractions) < SMALLEST_SHARE:
            continue
        if split := split_move(outlook.network, outlook.curves, piece, fractions, None, [pinch.side]):
            reason = Message(
                "suggestion.split_for_pinch_rule",
                "Splitting {stream} satisfies the {rule} {side} the pinch, with branches for {partners:and}.",
                stream=piece.line.label,
                rule=rule,
                side=pinch.side,
                partners=[partner.line.label for partner in partners],
            )
            if (move := _with_matches(outlook, split, piece, partners, pinch.side)).matches:
                yield move._replace(side=pinch.side, reason=reason)


def splits_for(pinch: PinchStreams) -> Iterator[tuple[Piece, list[float], list[Piece]]]:
    """Each piece to split so that the rules can be met, with its fractions and a partner for each branch."""
    shares = list(_cp_shares(pinch))
    for end in pinch.incoming:
        branches = [(partner, cp) for incoming, partner, cp in shares if incoming is end]
        if len(branches) > 1:
            total = sum(cp for _, cp in branches)
            yield end.piece, [cp / total for _, cp in branches], [partner.piece for partner, _ in branches]
    for end in pinch.outgoing:
        branches = [(partner, cp) for partner, outgoing, cp in shares if outgoing is end]
        if len(branches) > 1:  # Any slack in the fractions is used to tick the partners off.
            least = [cp / end.cp for _, cp in branches]
            duties = [partner.piece.load * cp / partner.cp for partner, cp in branches]
            yield end.piece, branch_fractions(least, duties), [partner.piece for partner, _ in branches]


def _cp_shares(pinch: PinchStreams) -> Iterator[tuple[PieceEnd, PieceEnd, float]]:
    """Each incoming stream with each of its partners, and the part of its CP that goes to that partner.

    In turn, each takes the smallest unused partner that is large enough, or else the one with most CP to spare.
    """
    spare = {end: end.cp for end in pinch.outgoing}
    for end in pinch.incoming:
        wanted = end.cp
        while wanted > tolerances.FIGURE * end.cp and spare:
            enough = [partner for partner in spare if meets_cp_rule(wanted, spare[partner])]
            unused = [partner for partner in enough if spare[partner] == partner.cp]
            partner = min(unused, key=spare.__getitem__) if unused else max(spare, key=spare.__getitem__)
            share = wanted if enough else spare[partner]
            yield end, partner, share
            wanted, spare[partner] = wanted - share, spare[partner] - share
            if spare[partner] <= tolerances.FIGURE * partner.cp:
                del spare[partner]


def _with_matches(outlook: Outlook, move: Move, split: Piece, partners: list[Piece], side: Side) -> Move:
    """Each branch with its partner at the pinch, if one of the two can be ticked off there."""
    stream, start = split.stream, split.line.place(split.start)
    for count, partner in enumerate(partners, start=1):
        network = after(outlook.network, move.events)
        branches = pieces_of(network, stream, f"{split.line.label}/{count}")
        branch = min(branches, key=lambda piece: abs(piece.line.start - start))
        pair = (branch, partner) if stream.kind == "hot" else (partner, branch)
        pairing = Pairing(network, *(Slot.on(piece, starts_at_inlet(piece.stream, side)) for piece in pair))
        if not pairing.fault(pairing.tick_off):
            plain = MatchRequest(hot=pairing.hot.label, cold=pairing.cold.label, side=side)
            if match := match_move(network, outlook.curves, match_at(pairing, pairing.tick_off), plain):
                move = move.followed_by(match)
    return move


def mix_moves(outlook: Outlook) -> Iterator[Move]:
    """Where every branch has its exchanger and several have something left, one piece would do for the rest."""
    split_lines = [line for _, lines in sorted(outlook.network.touched.items()) for line in lines if line.splits]
    for label in dict.fromkeys(line.label for line in split_lines):
        splits = splits_of(outlook.network, outlook.curves, label)
        for which, (editor, _, fork, _, _) in enumerate(splits, start=1):
            if all(map(editor.matched, fork.lines)) and sum(bool(editor.gaps(line)) for line in fork.lines) > 1:
                with suppress(StepRefused):
                    event = resolve_mix(outlook.network, outlook.curves, label, None, which)
                    arguments = {"stream": label} | ({"which": which} if len(splits) > 1 else {})
                    reason = Message(
                        "suggestion.mix",
                        "Mixing the branches of {stream} joins their unmatched parts, so one exchanger may serve them.",
                        stream=label,
                    )
                    yield Move("mix", arguments, (event,), reason=reason)
