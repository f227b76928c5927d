"""The rules for matches at a pinch, and the splits that let them be met.

Above a pinch every hot stream needs a cold partner of its own with at least its CP. Below, the reverse.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import frozen

from henwright_core.actions.locating import Side, starts_at_inlet
from henwright_core.basics import tolerances
from henwright_core.basics.text import counted, number
from henwright_core.network.pieces import Piece
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import is_flat
from henwright_plugins.synthesis.sketch import branch_fractions


@frozen
class AtPinch:
    """A stream or branch at the pinch. A phase change has no `cp`: it is as good as infinite."""

    name: str
    cp: float | None


@frozen
class PinchRules:
    """The CP table on one side of one pinch, largest CP first."""

    shifted: float
    side: Side
    hot: Sequence[AtPinch]
    cold: Sequence[AtPinch]
    count_rule: bool
    cp_rule: bool
    verdict: str


class End(NamedTuple):
    piece: Piece
    cp: float
    shifted: float


class Meeting(NamedTuple):
    """The pieces at a pinch: those that must be matched there, and the partners that they can have."""

    side: Side
    needy: list[End]
    partners: list[End]


def meeting(problem: Problem, pieces: Sequence[Piece], side: Side) -> Meeting | None:
    """What meets at the end of a region that `side` starts from, if hot and cold are ΔTmin apart there."""
    ends = []
    for piece in pieces:
        at_inlet = starts_at_inlet(piece.stream, side)
        part = piece.profile[0 if at_inlet else -1]
        cp = math.inf if is_flat(part) else part[2] / abs(part[0] - part[1])
        ends.append(End(piece, cp, part[0 if at_inlet else 1] + problem.shift(piece.stream)))
    level = (min if side == "above" else max)((end.shifted for end in ends), default=0.0)
    there = sorted((e for e in ends if abs(e.shifted - level) <= 10 * tolerances.TEMPERATURE), key=lambda e: -e.cp)
    needy = [end for end in there if not starts_at_inlet(end.piece.stream, side)]
    partners = [end for end in there if starts_at_inlet(end.piece.stream, side)]
    return Meeting(side, needy, partners) if needy and partners else None


def _fits(needy: float, partner: float) -> bool:
    return needy <= partner * (1 + tolerances.FIGURE)


def rules(met: Meeting) -> PinchRules:
    side, needy, partners = met
    # A phase change stays at the pinch, so it can take any number of partners in series.
    endless = math.isinf(partners[0].cp)
    count_rule = endless or len(needy) <= len(partners)
    unmet = [] if endless else [(n, p) for n, p in zip(needy, partners, strict=False) if not _fits(n.cp, p.cp)]
    own, other = ("hot", "cold") if side == "above" else ("cold", "hot")
    count = f"{counted(len(needy), f'{own} stream')} and {len(partners)} {other}"
    if not count_rule:
        verdict = f"{count}: each {own} stream needs its own partner, so a {other} stream must be split."
    elif unmet:
        short = unmet[0][0]
        verdict = (
            f"{count}, but {short.piece.line.label} cannot have a partner of its own with at least its CP of "
            f"{number(short.cp)} kW/K, so a stream must be split."
        )
    else:
        verdict = f"{count}, and each {own} stream can have a partner with at least its CP: no split is needed."
    columns = [
        [AtPinch(e.piece.line.label, None if math.isinf(e.cp) else e.cp) for e in es] for es in (needy, partners)
    ]
    hot, cold = columns if side == "above" else columns[::-1]
    return PinchRules(needy[0].shifted, side, hot, cold, count_rule, not unmet, verdict)


class Proposal(NamedTuple):
    piece: Piece
    fractions: list[float]
    partners: list[Piece]


def allot(met: Meeting) -> list[tuple[End, End, float]]:
    """Who meets whom, and with how much of the needy stream's CP, splitting as little as a greedy rule can."""
    spare = {end: end.cp for end in met.partners}
    shares: list[tuple[End, End, float]] = []
    for end in met.needy:
        wanted = end.cp
        while wanted > tolerances.FIGURE * end.cp and spare:
            enough = [partner for partner in spare if _fits(wanted, spare[partner])]
            whole = [partner for partner in enough if spare[partner] == partner.cp]
            partner = min(whole, key=spare.__getitem__) if whole else max(spare, key=spare.__getitem__)
            share = wanted if enough else spare[partner]
            shares.append((end, partner, share))
            wanted, spare[partner] = wanted - share, spare[partner] - share
            if spare[partner] <= tolerances.FIGURE * partner.cp:
                del spare[partner]
    return shares


def proposals(met: Meeting) -> Iterator[Proposal]:
    """Splits after which the rules can be met, with any slack in the fractions used to tick streams off."""
    shares = allot(met)
    for end in met.needy:
        own = [(partner, cp) for needy, partner, cp in shares if needy is end]
        if len(own) > 1:
            total = sum(cp for _, cp in own)
            yield Proposal(end.piece, [cp / total for _, cp in own], [p.piece for p, _ in own])
    for end in met.partners:
        own = [(needy, cp) for needy, partner, cp in shares if partner is end]
        if len(own) > 1:
            least = [cp / end.cp for _, cp in own]
            fractions = branch_fractions(least, [needy.piece.load * cp / needy.cp for needy, cp in own])
            yield Proposal(end.piece, fractions, [needy.piece for needy, _ in own])
