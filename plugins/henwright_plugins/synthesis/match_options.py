"""The exchangers that could take heat from one patch next.

A design has the fewest exchangers if each one finishes a patch and leaves one piece of the other. An option's
`extra_units` is how many more than that it costs. Heat under `negligible` kW is rounding.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from henwright_plugins.synthesis.patches import CLOSE, ROUNDING, Patch, fits, reach, until_they_meet

Portion: TypeAlias = tuple[Patch, float, float, float]
"""A patch, the two places between which heat is taken from it, and how much. Less than all there needs a split.

It is a plain tuple because the search makes a great many.
"""


class MatchOption(NamedTuple):
    """One exchanger for each of `givers`. Several stand on branches of the taker, with at least `shares` of it."""

    taker: Portion
    givers: tuple[Portion, ...]
    extra_units: int = 0
    splits: int = 0
    shares: tuple[float, ...] = ()


def _single(giver: Portion, taker: Portion, negligible: float) -> MatchOption:
    pieces_left = splits = 0
    for patch, start, end, load in giver, taker:
        if patch.is_utility or patch.is_flat:
            pieces_left += patch.load - load > negligible
        else:
            is_split = end - start - load > negligible
            pieces_left += (start > negligible) + (patch.load - end > negligible) + is_split
            splits += is_split
    return MatchOption(taker, (giver,), pieces_left - 1, splits)


def _stretches(patch: Patch, load: float, negligible: float) -> Sequence[tuple[float, float]]:
    """Where a duty can be taken so as to leave one piece: at either end, or on a branch."""
    whole = patch.load
    if patch.is_utility or whole - load <= negligible:
        return ((0.0, whole),)
    return ((0.0, load),) if patch.is_flat else ((0.0, load), (whole - load, whole), (0.0, whole))


def tick_offs(giver: Patch, taker: Patch, negligible: float) -> Iterator[MatchOption]:
    """The exchangers that finish the smaller patch, and leave at most one piece of the other."""
    load = min(giver.load, taker.load)
    for start, end in _stretches(giver, load, negligible):
        for begin, finish in _stretches(taker, load, negligible):
            if fits(giver, start, end, taker, begin, finish):
                yield _single((giver, start, end, load), (taker, begin, finish, load), negligible)


def parallel_tick_offs(giver: Patch, taker: Patch, others: Sequence[Patch], negligible: float) -> Iterator[MatchOption]:
    """The giver and the first few others that fit, ticked off on branches that mix at whatever they reach."""
    if taker.is_utility or taker.is_flat:
        return
    givers: tuple[Portion, ...] = ()
    shares: tuple[float, ...] = ()
    load = 0.0
    for patch in giver, *others:
        furthest = reach(patch, patch.load, taker) if patch.load + load <= taker.load else 0.0
        if furthest and sum(shares) + patch.load / furthest <= 1:
            givers, shares = (*givers, (patch, 0.0, patch.load, patch.load)), (*shares, patch.load / furthest)
            load += patch.load
            if len(givers) > 1:
                extra_units = 0 if taker.load - load > negligible else -1
                yield MatchOption((taker, 0.0, load, load), givers, extra_units, splits=1, shares=shares)
        elif patch is giver:
            return


def part_duties(giver: Patch, taker: Patch, stops: Sequence[float], negligible: float) -> Iterator[MatchOption]:
    """Exchangers that leave more pieces. Among them is one that uses next to no driving force.

    One may end at a joint of either patch, or where the giver reaches one of the temperatures in `stops`.
    """
    ranges: list[tuple[float, float, float, float]] = []  # Its start and end on the giver, and then on the taker.
    if giver.low >= taker.low - CLOSE:
        if not (giver.is_utility or taker.is_utility):
            most = until_they_meet(giver, taker)
            ranges += [(0.0, load, 0.0, load) for load in (most, most / 2) if load < giver.load]
        ends = {giver.load}
        if not giver.is_utility:
            ends |= {*giver.places[1:], *(giver.place_of(joint, False) for joint in (*taker.temperatures[1:], *stops))}
        begin = taker.place_of(giver.low, False)
        for end in (end for end in sorted(ends) if end > negligible):
            ranges.append((0.0, end, 0.0, reach(giver, end, taker)))
            if begin > negligible and not taker.is_utility:
                ranges.append((0.0, end, begin, taker.place_of(giver.at(end), True)))
    if not taker.is_utility and (begin := taker.place_of(giver.low, not giver.is_flat)) > 0:
        # As high up the taker as it will go, which leaves the cold end to others.
        top = taker.place_of(giver.high, True)
        ranges += [(0.0, giver.load, max(0.0, at), max(0.0, at) + giver.load) for at in (begin, top - giver.load)]
        ranges += [(0.0, giver.load, begin, top)]
    if not giver.is_utility and giver.load > taker.load:
        start = giver.place_of(taker.low, False)
        ranges += [(start, start + taker.load, 0.0, taker.load), (start, giver.load, 0.0, taker.load)]
    least = ROUNDING.least_part * negligible
    for start, end, begin, finish in ranges:
        load = min(end - start, finish - begin)
        if load > least and end <= giver.load and finish <= taker.load:
            if taker.is_utility:
                begin, finish = 0.0, taker.load
            if fits(giver, start, end, taker, begin, finish):
                yield _single((giver, start, end, load), (taker, begin, finish, load), negligible)
