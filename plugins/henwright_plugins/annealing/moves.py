"""The compiled moves. Each keeps every stream's heat balance exactly, and notes what it touches so as to be undone.

Load moves along a chain of units that gain and lose it in turn, which closes on itself or ends in utilities.
A chain can bring in new units, and a unit that loses all its load goes; so this one move both tunes the loads
and changes the matches, as a pivot does in the network simplex method.
"""

import math

from henwright_plugins.annealing.compiled import Random, below, compiled, uniform
from henwright_plugins.annealing.layout import STAGE, Design, Order, ProblemArrays, Records, Unit, Work

# The rows of `work`. Each of the first three is a count, and then that many numbers.
STREAMS, UNITS, CHAIN, STREAM_SEEN, UNIT_SEEN, SIGN = range(6)
LINKS = (0,) * 14 + (1,) * 10 + (2,) * 6 + (3,) * 2
"""How often each link is tried for a unit that is put on."""


@compiled
def touch_stream(order: Order, old_order: Order, work: Work, stream: int) -> None:
    if not work[STREAM_SEEN, stream]:
        work[STREAM_SEEN, stream] = 1
        work[STREAMS, 0] += 1
        work[STREAMS, work[STREAMS, 0]] = stream
        for at in range(order[stream, 0] + 1):
            old_order[stream, at] = order[stream, at]


@compiled
def touch_unit(units: Records[Unit], old_units: Records[Unit], work: Work, unit: int) -> None:
    if not work[UNIT_SEEN, unit]:
        work[UNIT_SEEN, unit] = 1
        work[UNITS, 0] += 1
        work[UNITS, work[UNITS, 0]] = unit
        old_units[unit] = units[unit]


@compiled
def position(order: Order, stream: int, unit: int) -> int:
    at = 1
    while order[stream, at] != unit:
        at += 1
    return at


@compiled
def take_link(unit: Unit, other: Unit, end: int) -> None:
    unit.link[end], unit.weight[end], unit.bypass[end] = other.link[end], other.weight[end], other.bypass[end]


@compiled
def link_anew(unit: Unit, random: Random, end: int, link: int) -> None:
    unit.link[end], unit.weight[end], unit.bypass[end] = link, 1.0, 0.0
    if link % 2 and uniform(random) < 0.8:
        unit.weight[end] = math.exp(2 * (uniform(random) - 0.5) * uniform(random))


@compiled
def take_off(now: Design, old: Design, work: Work, unit: int, end: int) -> None:
    """Take one end of a unit out of its stream's list. If it began a stage or branch, the next unit now does."""
    units, order = now
    stream = units[unit].side[end]
    at = position(order, stream, unit)
    if at < order[stream, 0]:
        after = order[stream, at + 1]
        touch_unit(units, old.units, work, after)
        if units[after].link[end] > units[unit].link[end]:
            if units[after].link[end] % 2:  # The first branch goes, and the others are weighed against the next.
                level, later = units[after].link[end], at + 2
                while later <= order[stream, 0] and units[order[stream, later]].link[end] >= level:
                    if units[order[stream, later]].link[end] == level:
                        touch_unit(units, old.units, work, order[stream, later])
                        units[order[stream, later]].weight[end] /= units[after].weight[end]
                    later += 1
            take_link(units[after], units[unit], end)
    for later in range(at, order[stream, 0]):
        order[stream, later] = order[stream, later + 1]
    order[stream, 0] -= 1


@compiled
def put_on(
    now: Design, old: Design, work: Work, random: Random, plant: ProblemArrays, unit: int, end: int, beside: int
) -> bool:
    """Put one end of a unit before, after or in parallel with another on its stream: `beside`, or any if that is −1."""
    units, order = now
    stream = units[unit].side[end]
    count = order[stream, 0]
    if count + 1 >= order.shape[1]:
        return False
    at, new = 1, units[unit]
    new.link[end], new.weight[end], new.bypass[end] = STAGE, 1.0, 0.0
    if count:
        at = 1 + below(random, count) if beside < 0 else position(order, stream, beside)
        how, link = uniform(random), STAGE if plant.most_splits == 0 else LINKS[below(random, len(LINKS))]
        if how < 0.5:  # After all that is linked to the other more closely,
            at += 1
            while at <= count and units[order[stream, at]].link[end] > link:
                at += 1
            linked = new
        else:  # or before it.
            while units[order[stream, at]].link[end] > link:
                at -= 1
            touch_unit(units, old.units, work, order[stream, at])
            linked = units[order[stream, at]]
            take_link(new, linked, end)
            if link == STAGE:
                new.bypass[end] = 0.0
        if link:
            link_anew(linked, random, end, link)
    for later in range(count, at - 1, -1):
        order[stream, later + 1] = order[stream, later]
    order[stream, at], order[stream, 0] = unit, count + 1
    return True


@compiled
def add_unit(
    now: Design, old: Design, work: Work, random: Random, plant: ProblemArrays, stream: int, partner: int, beside: int
) -> int:
    """A new unit of no load, on the stream but not yet on its partner; −1 if there can be none."""
    units, end = now.units, plant.sides[stream].kind
    unit = 0
    while unit < len(units) and (units[unit].load > 0 or work[UNIT_SEEN, unit]):
        unit += 1
    hot, cold = (partner, stream) if end else (stream, partner)
    if unit == len(units) or plant.sides[partner].kind == end or plant.limit[hot, cold] == math.inf:
        return -1
    touch_unit(units, old.units, work, unit)
    units[unit].side[0], units[unit].side[1], units[unit].cost, units[unit].fault = hot, cold, 0.0, 0.0
    return unit if put_on(now, old, work, random, plant, unit, end, beside) else -1


@compiled
def partner_for(random: Random, plant: ProblemArrays, stream: int, bought: bool) -> int:
    first, count = (plant.streams, len(plant.sides) - plant.streams) if bought else (0, plant.streams)
    partner = stream
    for _ in range(8):
        partner = first + below(random, count)
        if plant.sides[partner].kind != plant.sides[stream].kind:
            break
    return partner


@compiled
def extend(work: Work, unit: int, sign: int) -> None:
    work[CHAIN, 0] += 1
    work[CHAIN, work[CHAIN, 0]], work[SIGN, work[CHAIN, 0]] = unit, sign


@compiled
def shift_load(
    now: Design, old: Design, work: Work, random: Random, plant: ProblemArrays, stream: int, fresh: float, whole: float
) -> bool:
    """Shift load along a random chain from a stream.

    `fresh` is the chance that a unit which gains is a new one, and `whole` that one which loses, loses all.
    """
    units, order = now
    origin, origin_end = stream, plant.sides[stream].kind
    first = order[stream, 1 + below(random, order[stream, 0])]
    touch_stream(order, old.order, work, stream)
    work[CHAIN, 0] = 0
    extend(work, first, -1)
    closed = False
    # The first unit loses. Go on from its near end, and then, unless the chain has closed, from its far end.
    for leg in range(2):
        stream, end = (origin, origin_end) if leg == 0 else (units[first].side[1 - origin_end], 1 - origin_end)
        goal = units[first].side[1 - origin_end] if leg == 0 else -1
        if closed or stream >= plant.streams:
            break
        if leg and work[STREAM_SEEN, stream]:
            return False
        touch_stream(order, old.order, work, stream)
        last, sign, loose = first, 1, False
        while True:
            count = order[stream, 0]
            if sign > 0 and (count == 1 or uniform(random) < (fresh if work[CHAIN, 0] == 1 else fresh / 3)):
                if not fresh:
                    return False
                pick = uniform(random)
                partner = (
                    goal
                    if work[CHAIN, 0] > 1 and 0 <= goal < plant.streams and pick < 0.5
                    else partner_for(random, plant, stream, pick > (0.85 if work[CHAIN, 0] == 1 else 0.7))
                )
                unit = add_unit(now, old, work, random, plant, stream, partner, last if uniform(random) < 0.7 else -1)
                loose = True
            else:
                # The unit just come by is in the list, unless it is new and still loose at this end.
                if count == (not loose):
                    return False
                at = 1 + below(random, count - (not loose))
                unit = order[stream, at] if loose or order[stream, at] != last else order[stream, count]
                if loose and not put_on(
                    now, old, work, random, plant, last, end, unit if uniform(random) < 0.7 else -1
                ):
                    return False
                loose = False
            if unit < 0:
                return False
            extend(work, unit, sign)
            last, sign, end = unit, -sign, 1 - end
            stream = units[unit].side[end]
            if stream >= plant.streams:
                break
            if work[STREAM_SEEN, stream]:
                return False
            touch_stream(order, old.order, work, stream)
            if stream == goal:
                closed = True
                if loose and not put_on(
                    now, old, work, random, plant, unit, end, first if uniform(random) < 0.7 else -1
                ):
                    return False
                break
    most = math.inf
    for at in range(1, work[CHAIN, 0] + 1):
        most = min(most, units[work[CHAIN, at]].load) if work[SIGN, at] < 0 else most
    load = most if uniform(random) < whole else most * math.exp(-(3 if fresh else 9) * uniform(random))
    for at in range(1, work[CHAIN, 0] + 1):
        unit = work[CHAIN, at]
        touch_unit(units, old.units, work, unit)
        units[unit].load += work[SIGN, at] * load
        if units[unit].load <= 1e-11 * load:
            units[unit].load = 0.0
            for end in range(2):
                if units[unit].side[end] < plant.streams:
                    take_off(now, old, work, unit, end)
        elif units[unit].load < plant.least:
            return False
    return True


@compiled
def move_unit(now: Design, old: Design, work: Work, random: Random, plant: ProblemArrays, stream: int) -> bool:
    """Put one of a stream's units elsewhere on it, and sometimes on its partner too."""
    units, order = now
    unit, end = order[stream, 1 + below(random, order[stream, 0])], plant.sides[stream].kind
    touch_unit(units, old.units, work, unit)
    for both in range(1 + (uniform(random) < 0.3)):
        stream = units[unit].side[end ^ both]
        if stream < plant.streams and order[stream, 0] > 1:
            touch_stream(order, old.order, work, stream)
            take_off(now, old, work, unit, end ^ both)
            put_on(now, old, work, random, plant, unit, end ^ both, -1)
    return bool(work[STREAMS, 0] > 0)


@compiled
def change_split(
    now: Design, old: Design, work: Work, random: Random, plant: ProblemArrays, stream: int, relink: bool
) -> bool:
    """Change one branch's share of the flow, or a bypass, or how one unit is linked to the one before."""
    units, order = now
    count, end = order[stream, 0], plant.sides[stream].kind
    at = 1 + below(random, count)
    if not relink and at < count and units[order[stream, at]].link[end] % 2 == 0 and uniform(random) < 0.9:
        at += 1
    unit = units[order[stream, at]]
    # A bypass only loses driving force, unless it takes its unit on to where the stream has a better film.
    bypassing = unit.link[end] == STAGE and plant.sides[stream].uneven
    if at == 1 if relink else unit.link[end] % 2 == 0 and not bypassing:
        return False
    touch_stream(order, old.order, work, stream)
    touch_unit(units, old.units, work, order[stream, at])
    step, level = (2 * uniform(random) - 1) * math.exp(-6 * uniform(random)), uniform(random) < 0.05
    if relink:
        link_anew(unit, random, end, (unit.link[end] + 1 + below(random, 2)) % 3 + 2 * (uniform(random) < 0.1))
    elif bypassing:
        unit.bypass[end] = 0.0 if level or unit.bypass[end] + step < 0.02 else min(0.98, unit.bypass[end] + step)
    else:
        unit.weight[end] = 1.0 if level else min(1e3, max(1e-3, unit.weight[end] * math.exp(step)))
    return True
