"""The units that could take heat from one patch next.

A design has the fewest units if each one finishes a patch and leaves one piece of the other. An option's `extra` is
how many more than that it costs.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from henwright_plugins.synthesis.patches import CLOSE, Patch, fits, reach, until_they_meet

Taken: TypeAlias = tuple[Patch, float, float, float]
"""A patch, the two places between which heat is taken from it, and how much. Less than all there needs a split."""


class Option(NamedTuple):
    """One unit for each of `givers`. Several stand on branches of the taker, each with at least its `shares`."""

    taker: Taken
    givers: tuple[Taken, ...]
    extra: int = 0
    splits: int = 0
    shares: tuple[float, ...] = ()


def _single(giver: Taken, taker: Taken, least: float) -> Option:
    extra, splits = -1, 0
    for patch, start, end, load in giver, taker:
        if patch.bought or patch.is_flat:
            extra += patch.load - load > least
        else:
            beside = end - start - load > least
            extra, splits = extra + (start > least) + (patch.load - end > least) + beside, splits + beside
    return Option(taker, (giver,), extra, splits)


def _stretches(patch: Patch, load: float, least: float) -> Sequence[tuple[float, float]]:
    """Where a load can be taken so as to leave one piece: at either end, or on a branch."""
    whole = patch.load
    if patch.bought or whole - load <= least:
        return ((0.0, whole),)
    return ((0.0, load),) if patch.is_flat else ((0.0, load), (whole - load, whole), (0.0, whole))


def tick_offs(giver: Patch, taker: Patch, least: float) -> Iterator[Option]:
    load = min(giver.load, taker.load)
    for start, end in _stretches(giver, load, least):
        for begin, finish in _stretches(taker, load, least):
            if fits(giver, start, end, taker, begin, finish):
                yield _single((giver, start, end, load), (taker, begin, finish, load), least)


def fans(giver: Patch, taker: Patch, others: Sequence[Patch], least: float) -> Iterator[Option]:
    """The giver and the first few others that fit, ticked off on branches that mix at whatever they reach."""
    if taker.bought or taker.is_flat:
        return
    givers: tuple[Taken, ...] = ()
    shares: tuple[float, ...] = ()
    load = 0.0
    for own in giver, *others:
        furthest = reach(own, own.load, taker) if own.load + load <= taker.load else 0.0
        if furthest and sum(shares) + own.load / furthest <= 1:
            givers, shares = (*givers, (own, 0.0, own.load, own.load)), (*shares, own.load / furthest)
            load += own.load
            if len(givers) > 1:
                yield Option((taker, 0.0, load, load), givers, -(taker.load - load <= least), 1, shares)
        elif own is giver:
            return


def part_loads(giver: Patch, taker: Patch, marks: Sequence[float], least: float) -> Iterator[Option]:
    """Units that leave more pieces. Among them is one that uses next to no driving force."""
    ranges: list[tuple[float, float, float, float]] = []
    if giver.low >= taker.low - CLOSE:
        if not (giver.bought or taker.bought):
            most = until_they_meet(giver, taker)
            ranges += [(0.0, most * share, 0.0, most * share) for share in (1.0, 0.5) if most * share < giver.load]
        ends = {giver.load}
        if not giver.bought:
            ends |= {*giver.places[1:], *(giver.place_of(joint, False) for joint in (*taker.temperatures[1:], *marks))}
        begin = taker.place_of(giver.low, False)
        for end in (end for end in sorted(ends) if end > least):
            ranges.append((0.0, end, 0.0, reach(giver, end, taker)))
            if begin > least and not taker.bought:
                ranges.append((0.0, end, begin, taker.place_of(giver.at(end), True)))
    if not taker.bought and (begin := taker.place_of(giver.low, not giver.is_flat)) > 0:
        # As high up the taker as it will go, which leaves the cold end to others.
        top = taker.place_of(giver.high, True)
        ranges += [(0.0, giver.load, max(0.0, at), max(0.0, at) + giver.load) for at in (begin, top - giver.load)]
        ranges += [(0.0, giver.load, begin, top)]
    if not giver.bought and giver.load > taker.load:
        start = giver.place_of(taker.low, False)
        ranges += [(start, start + taker.load, 0.0, taker.load), (start, giver.load, 0.0, taker.load)]
    for start, end, begin, finish in ranges:
        load = min(end - start, finish - begin)
        if load > 100 * least and end <= giver.load and finish <= taker.load:
            if taker.bought:
                begin, finish = 0.0, taker.load
            if fits(giver, start, end, taker, begin, finish):
                yield _single((giver, start, end, load), (taker, begin, finish, load), least)
