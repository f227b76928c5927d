"""The splits that the pinch rules call for, and the mixers that would join what is left of one."""

from collections.abc import Iterator
from contextlib import suppress

from attrs import evolve

from henwright_core.actions.locating import Side
from henwright_core.actions.splitting import SplitRequest, resolve_mix, resolve_split, splits_of
from henwright_core.advice.moves import Move, given, tidy
from henwright_core.advice.outlook import Outlook
from henwright_core.advice.pinch_rules import Meeting, Proposal, proposals, rules
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed


def split_moves(outlook: Outlook, met: Meeting) -> Iterator[Move]:
    table = rules(met)
    for proposal in proposals(met) if not (table.count_rule and table.cp_rule) else ():
        rule = "CP" if table.count_rule else "stream-count"
        reason = f"Meets the {rule} rule, with branches for {listed(proposal.partners)}"
        yield from _split(outlook, proposal, met.side, reason)


def _split(outlook: Outlook, proposal: Proposal, side: Side, reason: str) -> Iterator[Move]:
    piece = proposal.piece
    plain = SplitRequest(
        stream=piece.line.label, fractions=[tidy(fraction) for fraction in proposal.fractions], side=side
    )
    pinned = evolve(plain, side=None, at=piece.line.place(piece.start), load=piece.load)
    with suppress(StepRefused):
        event, asked = resolve_split(outlook.network, outlook.curves, pinned), pinned
        with suppress(StepRefused):
            if resolve_split(outlook.network, outlook.curves, plain) == event:
                asked = plain
        yield Move("split", given(asked), event, side, reason)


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
                    yield Move("mix", arguments, event, None, "Joins what is left on the branches into one piece")
