"""The compiled cost of a network: the places along each stream, and then each unit's area and cost."""

import math

from henwright_core.maths.formulas import Floats
from henwright_plugins.annealing.compiled import compiled
from henwright_plugins.annealing.layout import (
    COLD,
    HOT,
    STAGE,
    Order,
    Part,
    ProblemArrays,
    Records,
    Side,
    Unit,
)


@compiled
def lay(units: Records[Unit], order: Order, stream: int, end: int) -> None:
    """Set the inlet and outlet of each unit on a stream. `end` says which end of them it is.

    All are first laid in series. Then each level of branches is spread out in turn, from the outermost.
    """
    last, place, reached, stretch, deepest = order[stream, 0], 0.0, 0.0, 1.0, 0
    for at in range(1, last + 1):
        unit = units[order[stream, at]]
        if unit.link[end] == STAGE:
            reached, stretch = place, 1 / (1 - unit.bypass[end])
        unit.inlet[end] = reached
        reached += unit.load * stretch
        unit.outlet[end] = reached
        place += unit.load
        deepest = max(deepest, unit.link[end])
    for level in range(1, deepest + 1, 2):
        first = 1
        while first < last:
            head = units[order[stream, first]]
            stop, flow, weight = first + 1, head.load, 1.0
            while stop <= last and units[order[stream, stop]].link[end] >= level:
                unit = units[order[stream, stop]]
                if unit.link[end] == level:
                    weight = unit.weight[end]
                flow += unit.load * weight
                stop += 1
            place, at = head.inlet[end], first
            flow *= (head.outlet[end] - place) / head.load
            while at < stop and stop > first + 1:
                unit = units[order[stream, at]]
                own, further = unit.load, at + 1
                while further < stop and units[order[stream, further]].link[end] > level:
                    own += units[order[stream, further]].load
                    further += 1
                reached, stretch = place, flow / (own * (unit.weight[end] if at > first else 1.0))
                while at < further:
                    unit = units[order[stream, at]]
                    unit.inlet[end] = reached
                    reached += unit.load * stretch
                    unit.outlet[end] = reached
                    at += 1
            first = stop


@compiled
def size(
    unit: Unit,
    sides: Records[Side],
    parts: Records[Part],
    limits: Floats,
    laws: Floats,
    per_branch: float,
    strict: bool,
) -> None:
    """Set a unit's cost a year, and its fault: the K by which it is too close. If `strict`, stop at a fault."""
    hot, cold = sides[unit.side[HOT]], sides[unit.side[COLD]]
    limit, fault = limits[unit.side[HOT], unit.side[COLD]], 0.0
    if limit == math.inf:
        limit, fault = 1.0, 100.0
    # Walk from the hot end: down the hot side from its inlet, and down the cold side from its outlet.
    hot_from, hot_to = (0.0, 1.0) if hot.bought else (unit.inlet[HOT], unit.outlet[HOT])
    cold_from, cold_to = (1.0, 0.0) if cold.bought else (unit.outlet[COLD], unit.inlet[COLD])
    past = max(hot.capped * (hot_to / hot.duty - 1), cold.capped * (cold_from / cold.duty - 1))
    if past > 1e-10:
        fault += 100 * past
    h, hot_last, c = hot.first, hot.first + hot.parts - 1, cold.first + cold.parts - 1
    while h < hot_last and parts[h].end <= hot_from:
        h += 1
    while c > cold.first and parts[c].start >= cold_from:
        c -= 1
    area, done = 0.0, 0.0
    while done < 1:
        a, b = parts[h], parts[c]
        hot_turn = (a.end - hot_from) / (hot_to - hot_from) if h < hot_last else 2.0
        cold_turn = (b.start - cold_from) / (cold_to - cold_from) if c > cold.first else 2.0
        upto = min(1.0, hot_turn, cold_turn)
        start = a.supply + a.slope * (hot_from - a.start) - b.supply - b.slope * (cold_from - b.start)
        change = a.slope * (hot_to - hot_from) - b.slope * (cold_to - cold_from)
        first, second = start + change * done, start + change * upto
        fault = max(fault, limit - 1e-9 - min(first, second))
        if strict and fault > 0:
            break
        first, second = max(first, limit), max(second, limit)
        mean = (
            (first + second) / 2 if abs(first - second) < 1e-5 * first else (first - second) / math.log(first / second)
        )
        area += unit.load * (upto - done) * (a.resistance + b.resistance) / mean
        done = upto
        h, c = h + (hot_turn <= upto), c - (cold_turn <= upto)
    unit.fault = fault
    if not (strict and fault > 0):
        law = 1 if hot.bought else 2 if cold.bought else 0
        sized = area if laws[law, 2] == 1 else area ** laws[law, 2]
        capital = laws[law, 0] + laws[law, 1] * sized
        if hot.c + cold.c > 0:
            capital = hot.a + cold.a + (hot.b + cold.b) * unit.load ** (hot.c + cold.c)
        unit.cost = capital + unit.load * (hot.price + cold.price)
        unit.cost += per_branch * (unit.link[HOT] % 2 + unit.link[COLD] % 2)


@compiled
def breach(units: Records[Unit], order: Order, plant: ProblemArrays) -> float:
    """How far a network is outside its limits: the kW over a utility's max_load, and as good as that for the rest."""
    sides, over, count = plant.sides, 0.0, 0.0
    for number in range(plant.streams, len(sides)):
        if sides[number].most < math.inf:
            drawn = 0.0
            for u in range(len(units)):
                drawn += units[u].load * (units[u].side[sides[number].kind] == number)
            over += max(0.0, drawn - sides[number].most * (1 + 1e-11))
    for number in range(len(plant.wanted)):
        load = 0.0
        for u in range(len(units)):
            load += units[u].load * (plant.required[units[u].side[HOT], units[u].side[COLD]] == number)
        count += max(0.0, 1 - load / plant.wanted[number])
    splits, smallest = 0, math.inf
    for stream in range(plant.streams):
        end, branches, open_levels = sides[stream].kind, 1, 0
        smallest = min(smallest, sides[stream].duty)
        for at in range(1, order[stream, 0] + 1):
            unit = units[order[stream, at]]
            count += max(0.0, 1 - unit.load / plant.least)
            level = unit.link[end]
            open_levels &= (2 << level) - 1
            if level == STAGE:
                branches = 1
                level = int(unit.bypass[end] > 0)
            if level % 2:
                splits += not open_levels >> level
                open_levels |= 1 << level
                branches += 1
                count += branches > plant.most_branches[stream]
    return over + smallest * (count + max(0, splits - plant.most_splits))
