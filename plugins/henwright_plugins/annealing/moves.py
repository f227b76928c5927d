"""The compiled moves. Each keeps every stream's heat balance, and says whether it could be made.

Duty moves along a chain of exchangers that lose and gain it in turn, which closes on itself or ends in utilities.
A chain can bring in new exchangers, and one that loses all its duty goes; so this one move both tunes the duties
and changes the matches, as a pivot does in the network simplex method.

A move that cannot be made may be left half done, for `end_move` to undo.
"""

import math
from typing import NamedTuple

from henwright_core.maths.arrays import Indices
from henwright_plugins.annealing.arrays import COLD, HOT, NONE, STAGE, ExchangerRecord, ProblemArrays
from henwright_plugins.annealing.compiled import Random, compiled, random_index, uniform
from henwright_plugins.annealing.undo_log import (
    CHAIN,
    CHAIN_SIGN,
    IS_STREAM_SAVED,
    IS_UNIT_SAVED,
    SAVED_STREAMS,
    AnnealState,
    save_stream,
    save_unit,
)


class ShiftOdds(NamedTuple):
    """The chances in one kind of shift of duty."""

    new_first: float  # That the first exchanger to gain is a new one.
    new_later: float  # That a later one is.
    whole_duty: float  # That the shift is the most possible, which removes an exchanger.
    step_range: float  # Otherwise it is that most times e^(−step_range·u), for a uniform u.


class PlacingOdds(NamedTuple):
    """The chances in choosing an exchanger's partner, and its place on a stream."""

    closes_chain: float = 0.5  # That a new exchanger, other than the first, meets the stream that closes the chain.
    utility_first: float = 0.15  # That the first new exchanger of a chain meets a utility.
    utility_later: float = 0.3  # That a later one does.
    partner_draws: int = 8  # The most draws for a partner of the other kind.
    beside_chain: float = 0.7  # That it is put next to its neighbour in the chain, and not next to any exchanger.
    downstream: float = 0.5  # That it is put after that exchanger, and not before.
    both_ends: float = 0.3  # That an exchanger which is moved on one stream is moved on the other too.


class SplitOdds(NamedTuple):
    """The chances and steps in changing a split."""

    unequal_branch: float = 0.8  # That a new branch has a weight other than 1.
    next_unit: float = 0.9  # That the next exchanger is taken, when the one drawn does not begin a branch.
    nested: float = 0.1  # That a changed link is one split deeper.
    reset: float = 0.05  # That a weight goes back to 1, or a bypass is closed.
    step_range: float = 6.0  # Otherwise a bypass, or the logarithm of a weight, changes by up to e^(−step_range·u).
    most_weight: float = 1e3  # Its inverse is the least.
    least_bypass: float = 0.02  # Under this a bypass is closed, and 1 less this is the most.


TUNING = ShiftOdds(new_first=0.0, new_later=0.0, whole_duty=0.08, step_range=9.0)
REMATCHING = ShiftOdds(new_first=0.9, new_later=0.3, whole_duty=0.5, step_range=3.0)
PLACING, SPLITTING = PlacingOdds(), SplitOdds()
LINKS = (0,) * 14 + (1,) * 10 + (2,) * 6 + (3,) * 2
"""The link of an exchanger that is put on a stream is drawn from these."""
EMPTY = 1e-11
"""An exchanger that is left with under this share of the shifted duty has only rounding, and goes."""
GAINS, LOSES = 1, -1


@compiled
def shift_duty(state: AnnealState, arrays: ProblemArrays, stream: int, odds: ShiftOdds) -> bool:
    """Take duty from one of a stream's exchangers, and pass the change along a random chain."""
    units, log, random = state.units, state.log, state.random
    first, end = state.order[stream, 1 + random_index(random, state.order[stream, 0])], arrays.sides[stream].kind
    log[CHAIN, 0], log[CHAIN, 1], log[CHAIN_SIGN, 1] = 1, first, LOSES
    # If the chain does not come round to the first exchanger's other stream, a second part must start from there.
    other = units[first].side[1 - end] if units[first].side[1 - end] < arrays.streams else NONE
    for from_end, goal in (end, other), (1 - end, NONE):
        if not _extend_chain(state, arrays, odds, from_end, goal):
            return False
        if other == NONE or log[IS_STREAM_SAVED, other]:
            break
    most = math.inf
    for at in range(1, log[CHAIN, 0] + 1):
        if log[CHAIN_SIGN, at] == LOSES:
            most = min(most, units[log[CHAIN, at]].load)
    shifted = most if uniform(random) < odds.whole_duty else most * math.exp(-odds.step_range * uniform(random))
    for at in range(1, log[CHAIN, 0] + 1):
        unit = log[CHAIN, at]
        save_unit(state, unit)
        units[unit].load += log[CHAIN_SIGN, at] * shifted
        if units[unit].load <= EMPTY * shifted:
            units[unit].load = 0.0
            for end in range(2):
                if units[unit].side[end] < arrays.streams:
                    _take_off(state, unit, end)
        elif units[unit].load < arrays.least_load:
            return False
    return True


@compiled
def _extend_chain(state: AnnealState, arrays: ProblemArrays, odds: ShiftOdds, end: int, goal: int) -> bool:
    """Go from one end of the chain's first exchanger to a utility or to the `goal`, by no stream twice."""
    units, order, log, random = state.units, state.order, state.log, state.random
    first = last = log[CHAIN, 1]
    stream, sign = units[first].side[end], GAINS
    is_new = False  # If the last exchanger is new, it is not yet in the list of the stream that it has led to.
    save_stream(state, stream)
    while True:
        count, is_first = order[stream, 0], log[CHAIN, 0] == 1
        if sign == GAINS and (count == 1 or uniform(random) < (odds.new_first if is_first else odds.new_later)):
            if not odds.new_first:
                return False
            partner = _random_partner(random, arrays, stream, goal, is_first)
            unit, is_new = _add_unit(state, arrays, stream, partner, _neighbour(random, last)), True
            if unit == NONE:
                return False
        elif is_new:
            unit, is_new = order[stream, 1 + random_index(random, count)], False
            if not _put_on(state, arrays.most_splits, last, end, _neighbour(random, unit)):
                return False
        elif count == 1:
            return False
        else:
            unit = order[stream, 1 + random_index(random, count - 1)]
            if unit == last:
                unit = order[stream, count]
        log[CHAIN, 0] += 1
        log[CHAIN, log[CHAIN, 0]], log[CHAIN_SIGN, log[CHAIN, 0]] = unit, sign
        last, sign, end = unit, -sign, 1 - end
        stream = units[unit].side[end]
        if stream >= arrays.streams:
            return True
        if log[IS_STREAM_SAVED, stream]:
            return False
        save_stream(state, stream)
        if stream == goal:
            return not is_new or _put_on(state, arrays.most_splits, unit, end, _neighbour(random, first))


@compiled
def _neighbour(random: Random, in_chain: int) -> int:
    return in_chain if uniform(random) < PLACING.beside_chain else NONE


@compiled
def _random_partner(random: Random, arrays: ProblemArrays, stream: int, goal: int, is_first: bool) -> int:
    """A side for a new exchanger on the stream. With bad luck it is of the stream's own kind."""
    pick = uniform(random)
    if goal != NONE and not is_first and pick < PLACING.closes_chain:
        return goal
    is_utility = pick > 1 - (PLACING.utility_first if is_first else PLACING.utility_later)
    first, count = (arrays.streams, len(arrays.sides) - arrays.streams) if is_utility else (0, arrays.streams)
    partner = stream
    for _ in range(PLACING.partner_draws):
        partner = first + random_index(random, count)
        if arrays.sides[partner].kind != arrays.sides[stream].kind:
            break
    return partner


@compiled
def _add_unit(state: AnnealState, arrays: ProblemArrays, stream: int, partner: int, beside: int) -> int:
    """A new exchanger of no duty, on the stream but not yet on its partner; NONE if there can be none."""
    units, end = state.units, arrays.sides[stream].kind
    unit = 0
    while unit < len(units) and (units[unit].load > 0 or state.log[IS_UNIT_SAVED, unit]):
        unit += 1
    hot, cold = (stream, partner) if end == HOT else (partner, stream)
    if unit == len(units) or arrays.sides[partner].kind == end or arrays.least_approach[hot, cold] == math.inf:
        return NONE
    save_unit(state, unit)
    units[unit].side[HOT], units[unit].side[COLD], units[unit].cost, units[unit].violation = hot, cold, 0.0, 0.0
    return unit if _put_on(state, arrays.most_splits, unit, end, beside) else NONE


@compiled
def relocate(state: AnnealState, arrays: ProblemArrays, stream: int) -> bool:
    """Put one of a stream's exchangers elsewhere on it, and sometimes on its partner too."""
    order, random = state.order, state.random
    unit, end = order[stream, 1 + random_index(random, order[stream, 0])], arrays.sides[stream].kind
    save_unit(state, unit)
    for _ in range(2 if uniform(random) < PLACING.both_ends else 1):
        stream = state.units[unit].side[end]
        if stream < arrays.streams and order[stream, 0] > 1:
            save_stream(state, stream)
            _take_off(state, unit, end)
            _put_on(state, arrays.most_splits, unit, end, NONE)
        end = 1 - end
    return bool(state.log[SAVED_STREAMS, 0] > 0)


@compiled
def change_split(state: AnnealState, arrays: ProblemArrays, stream: int, relinks: bool) -> bool:
    """If it `relinks`, change how an exchanger is linked to the one before; otherwise a branch's share, or a bypass."""
    units, row, random, end = state.units, state.order[stream], state.random, arrays.sides[stream].kind
    at = 1 + random_index(random, row[0])
    if not relinks and at < row[0] and units[row[at]].link[end] % 2 == 0 and uniform(random) < SPLITTING.next_unit:
        at += 1
    unit = units[row[at]]
    # A bypass only loses driving force, unless it takes its exchanger on to where the stream has a better film.
    may_bypass = unit.link[end] == STAGE and arrays.sides[stream].has_varying_h
    is_possible = at > 1 if relinks else may_bypass or unit.link[end] % 2 == 1
    if not is_possible:
        return False
    save_stream(state, stream)
    save_unit(state, row[at])
    step = (2 * uniform(random) - 1) * math.exp(-SPLITTING.step_range * uniform(random))
    resets = uniform(random) < SPLITTING.reset
    if relinks:
        link = (unit.link[end] + 1 + random_index(random, 2)) % 3
        _link_anew(unit, random, end, link + 2 if uniform(random) < SPLITTING.nested else link)
    elif may_bypass:
        bypass = min(1 - SPLITTING.least_bypass, unit.bypass[end] + step)
        unit.bypass[end] = 0.0 if resets or bypass < SPLITTING.least_bypass else bypass
    else:
        weight = min(SPLITTING.most_weight, max(1 / SPLITTING.most_weight, unit.weight[end] * math.exp(step)))
        unit.weight[end] = 1.0 if resets else weight
    return True


@compiled
def _take_off(state: AnnealState, unit: int, end: int) -> None:
    """Take one end of an exchanger out of its stream's list. If it began a stage or branch, the next one then does."""
    units, row = state.units, state.order[state.units[unit].side[end]]
    at = _position(row, unit)
    if at < row[0]:
        save_unit(state, row[at + 1])
        following = units[row[at + 1]]
        level = following.link[end]
        if level > units[unit].link[end]:
            if level % 2:  # The first branch goes, and the others are weighed against the next.
                later = at + 2
                while later <= row[0] and units[row[later]].link[end] >= level:
                    if units[row[later]].link[end] == level:
                        save_unit(state, row[later])
                        units[row[later]].weight[end] /= following.weight[end]
                    later += 1
            _copy_link(units[unit], following, end)
    for later in range(at, row[0]):
        row[later] = row[later + 1]
    row[0] -= 1


@compiled
def _put_on(state: AnnealState, most_splits: int, unit: int, end: int, beside: int) -> bool:
    """Put one end of an exchanger in series or in parallel with another on its stream: `beside`, or any for NONE."""
    units, random, new = state.units, state.random, state.units[unit]
    row = state.order[new.side[end]]
    count = row[0]
    if count + 1 >= len(row):
        return False
    new.link[end], new.weight[end], new.bypass[end] = STAGE, 1.0, 0.0
    at = 1 + random_index(random, count) if beside == NONE else _position(row, beside)
    is_downstream = uniform(random) < PLACING.downstream
    link = LINKS[random_index(random, len(LINKS))] if most_splits else STAGE
    if is_downstream:  # After all that is linked to the other more closely,
        at += 1
        while at <= count and units[row[at]].link[end] > link:
            at += 1
        second = new
    else:  # or before it.
        while units[row[at]].link[end] > link:
            at -= 1
        save_unit(state, row[at])
        second = units[row[at]]
        _copy_link(second, new, end)
        if link == STAGE:
            new.bypass[end] = 0.0
    if link != STAGE:
        _link_anew(second, random, end, link)
    for later in range(count, at - 1, -1):
        row[later + 1] = row[later]
    row[at], row[0] = unit, count + 1
    return True


@compiled
def _position(row: Indices, unit: int) -> int:
    at = 1
    while row[at] != unit:
        at += 1
    return at


@compiled
def _copy_link(source: ExchangerRecord, unit: ExchangerRecord, end: int) -> None:
    unit.link[end], unit.weight[end], unit.bypass[end] = source.link[end], source.weight[end], source.bypass[end]


@compiled
def _link_anew(unit: ExchangerRecord, random: Random, end: int, link: int) -> None:
    """The weight of a new branch is between 1/e and e, and mostly near 1."""
    unit.link[end], unit.weight[end], unit.bypass[end] = link, 1.0, 0.0
    if link % 2 and uniform(random) < SPLITTING.unequal_branch:
        unit.weight[end] = math.exp(2 * (uniform(random) - 0.5) * uniform(random))
