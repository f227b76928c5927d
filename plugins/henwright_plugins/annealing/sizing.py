"""The compiled cost of a network: the places along each stream, and then each unit's area and cost."""

import math

from henwright_core.maths.formulas import Floats
from henwright_plugins.annealing.compiled import compiled
from henwright_plugins.annealing.layout import (
    COLD,
    HOT,
    SERIES,
    STAGE,
    Order,
    Part,
    Records,
    Side,
    Unit,
)


@compiled
def lay(units: Records[Unit], order: Order, stream: int, end: int) -> None:
    """Set the inlet and outlet of each unit on a stream. `end` says which end of them it is."""
    last, at, place = order[stream, 0], 1, 0.0
    while at <= last:
        stop, flow, load, weight = at, 0.0, 0.0, 1.0
        while stop <= last and (stop == at or units[order[stream, stop]].link[end] != STAGE):
            unit = units[order[stream, stop]]
            if stop == at or unit.link[end] != SERIES:
                weight = unit.weight[end]
            flow += unit.load * weight
            load += unit.load
            stop += 1
        reached, stretch, first = place, 1.0, at
        while at < stop:
            unit = units[order[stream, at]]
            if at == first or unit.link[end] != SERIES:
                own, further = unit.load, at + 1
                while further < stop and units[order[stream, further]].link[end] == SERIES:
                    own += units[order[stream, further]].load
                    further += 1
                reached, stretch = place, flow / (own * unit.weight[end])
            unit.inlet[end] = reached
            reached += unit.load * stretch
            unit.outlet[end] = reached
            at += 1
        place += load


@compiled
def size(unit: Unit, sides: Records[Side], parts: Records[Part], limits: Floats, laws: Floats, strict: bool) -> None:
    """Set a unit's cost a year, and its fault: the K by which it is too close. If `strict`, stop at a fault."""
    hot, cold = sides[unit.side[HOT]], sides[unit.side[COLD]]
    limit, fault = limits[unit.side[HOT], unit.side[COLD]], 0.0
    if limit == math.inf:
        limit, fault = 1.0, 100.0
    # Walk from the hot end: down the hot side from its inlet, and down the cold side from its outlet.
    hot_from, hot_to = (0.0, 1.0) if hot.bought else (unit.inlet[HOT], unit.outlet[HOT])
    cold_from, cold_to = (1.0, 0.0) if cold.bought else (unit.outlet[COLD], unit.inlet[COLD])
    if (hot.flat_end and hot_to > hot.duty * (1 + 1e-9)) or (cold.flat_end and cold_from > cold.duty * (1 + 1e-9)):
        fault = 100.0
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
        unit.cost = laws[law, 0] + laws[law, 1] * sized + unit.load * (hot.price + cold.price)


@compiled
def overdrawn(units: Records[Unit], sides: Records[Side]) -> float:
    """The kW by which utilities are over their max_load."""
    over = 0.0
    for number in range(len(sides)):
        if sides[number].most < math.inf:
            drawn = 0.0
            for u in range(len(units)):
                drawn += units[u].load * (units[u].side[sides[number].kind] == number)
            over += max(0.0, drawn - sides[number].most * (1 + 1e-12))
    return over
