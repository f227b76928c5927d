"""The compiled cost of a network: the places along each stream, and then each exchanger's area and cost.

This is a fast copy of the core's exchanger model. An effect that is added there must be added here, to
`area_and_approach` or to `evaluate`; tests/plugins/annealing/test_evaluation.py compares the two.
"""

import math
from typing import NamedTuple

from henwright_core.maths.arrays import Indices
from henwright_plugins.annealing.arrays import COLD, HOT, STAGE, ExchangerRecord, ProblemArrays, Records
from henwright_plugins.annealing.compiled import compiled


class Slack(NamedTuple):
    """What is put down to rounding. Each is far inside the model's tolerance, so the model accepts what passes here."""

    approach: float = 1e-9  # In K.
    overshoot: float = 1e-10  # A share of the stream's duty.
    max_load: float = 1e-11  # A share of the utility's max_load.


SLACK = Slack()
EQUAL_ENDS = 1e-5
"""Where the end differences of a zone are within this share of each other, their plain mean is the LMTD."""
GROSS_VIOLATION = 100.0
"""In K. It stands for a forbidden match, or for a branch that passes its target by its stream's whole duty."""
FORBIDDEN_APPROACH = 1.0
"""In K. A start may have a forbidden match, which is sized as if this were its minimum approach."""


@compiled
def set_places(units: Records[ExchangerRecord], row: Indices, end: int) -> None:
    """Set the inlet and outlet of each exchanger in a stream's row. `end` says whether the stream is HOT or COLD.

    All are first laid in series. Then each level of branches is spread out in turn, from the outermost.
    """
    last, place, reached, stretch, deepest = row[0], 0.0, 0.0, 1.0, 0
    for at in range(1, last + 1):
        unit = units[row[at]]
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
            # The split runs from `first` up to `stop`. Its `flow` is the sum of its branches' weighted duties.
            head = units[row[first]]
            stop, flow, weight = first + 1, head.load, 1.0
            while stop <= last and units[row[stop]].link[end] >= level:
                unit = units[row[stop]]
                if unit.link[end] == level:
                    weight = unit.weight[end]
                flow += unit.load * weight
                stop += 1
            place, at = head.inlet[end], first
            flow *= (head.outlet[end] - place) / head.load  # The split may itself be on part of the stream's flow.
            while at < stop and stop > first + 1:
                # The branch runs from `at` up to `branch_stop`. Its `stretch` is 1 over its share of the stream.
                unit = units[row[at]]
                branch_load, branch_stop = unit.load, at + 1
                while branch_stop < stop and units[row[branch_stop]].link[end] > level:
                    branch_load += units[row[branch_stop]].load
                    branch_stop += 1
                reached, stretch = place, flow / (branch_load * (unit.weight[end] if at > first else 1.0))
                while at < branch_stop:
                    unit = units[row[at]]
                    unit.inlet[end] = reached
                    reached += unit.load * stretch
                    unit.outlet[end] = reached
                    at += 1
            first = stop


@compiled
def area_and_approach(
    unit: ExchangerRecord, arrays: ProblemArrays, least_approach: float, is_strict: bool
) -> tuple[float, float]:
    """The counter-current area, summed over the zones in which both sides are straight, and the closest approach.

    An end difference under `least_approach` is sized as that; or if it `is_strict`, the area is given up there.
    """
    segments, hot, cold = arrays.segments, arrays.sides[unit.side[HOT]], arrays.sides[unit.side[COLD]]
    # Walk from the hot end: down the hot side from its inlet, and down the cold side from its outlet.
    hot_from, hot_to = (0.0, 1.0) if hot.is_utility else (unit.inlet[HOT], unit.outlet[HOT])
    cold_from, cold_to = (1.0, 0.0) if cold.is_utility else (unit.outlet[COLD], unit.inlet[COLD])
    hot_at, cold_at = hot.first_segment, cold.last_segment
    while hot_at < hot.last_segment and segments[hot_at].end <= hot_from:
        hot_at += 1
    while cold_at > cold.first_segment and segments[cold_at].start >= cold_from:
        cold_at -= 1
    area, approach, done = 0.0, math.inf, 0.0
    while done < 1:
        # The zone runs from the share `done` of the duty up to the next joint of either side.
        h, c = segments[hot_at], segments[cold_at]
        hot_joint = (h.end - hot_from) / (hot_to - hot_from) if hot_at < hot.last_segment else math.inf
        cold_joint = (c.start - cold_from) / (cold_to - cold_from) if cold_at > cold.first_segment else math.inf
        upto = min(1.0, hot_joint, cold_joint)
        start = h.supply + h.slope * (hot_from - h.start) - c.supply - c.slope * (cold_from - c.start)
        change = h.slope * (hot_to - hot_from) - c.slope * (cold_to - cold_from)
        first, second = start + change * done, start + change * upto
        approach = min(approach, first, second)
        if is_strict and approach < least_approach - SLACK.approach:
            break
        first, second = max(first, least_approach), max(second, least_approach)
        are_equal = abs(first - second) < EQUAL_ENDS * first
        lmtd = (first + second) / 2 if are_equal else (first - second) / math.log(first / second)
        area += unit.load * (upto - done) * (h.resistance + c.resistance) / lmtd
        done = upto
        if hot_joint <= upto:
            hot_at += 1
        if cold_joint <= upto:
            cold_at -= 1
    return area, approach


@compiled
def evaluate(unit: ExchangerRecord, arrays: ProblemArrays, is_strict: bool) -> None:
    """Set an exchanger's violation and its annual cost. If it `is_strict`, one with a violation is not costed."""
    hot, cold = arrays.sides[unit.side[HOT]], arrays.sides[unit.side[COLD]]
    least_approach, violation = arrays.least_approach[unit.side[HOT], unit.side[COLD]], 0.0
    if least_approach == math.inf:
        least_approach, violation = FORBIDDEN_APPROACH, GROSS_VIOLATION
    overshoot = max(
        unit.outlet[HOT] / hot.duty - 1 if hot.is_capped else 0.0,
        unit.outlet[COLD] / cold.duty - 1 if cold.is_capped else 0.0,
    )
    if overshoot > SLACK.overshoot:
        violation += GROSS_VIOLATION * overshoot
    area, approach = area_and_approach(unit, arrays, least_approach, is_strict)
    unit.violation = max(violation, least_approach - SLACK.approach - approach)
    if is_strict and unit.violation > 0:
        return
    utility = hot if hot.is_utility else cold
    if utility.c > 0:
        capital = utility.a + utility.b * unit.load**utility.c
    else:
        law = arrays.laws[1 if hot.is_utility else 2 if cold.is_utility else 0]
        capital = law[0] + law[1] * (area if law[2] == 1 else area ** law[2])
    branches = unit.link[HOT] % 2 + unit.link[COLD] % 2
    unit.cost = capital + unit.load * utility.price + arrays.branch_cost * branches


@compiled
def limit_violation(units: Records[ExchangerRecord], order: Indices, arrays: ProblemArrays) -> float:
    """How far a network is outside its limits, in kW.

    That is what is drawn over each utility's max_load. Any other breach counts as the smallest stream's duty.
    """
    sides, overdrawn, breaches = arrays.sides, 0.0, 0.0
    for utility in range(arrays.streams, len(sides)):
        if sides[utility].max_load < math.inf:
            drawn = 0.0
            for n in range(len(units)):
                drawn += units[n].load if units[n].side[sides[utility].kind] == utility else 0.0
            overdrawn += max(0.0, drawn - sides[utility].max_load * (1 + SLACK.max_load))
    for match in range(len(arrays.required_load)):
        load = 0.0
        for n in range(len(units)):
            load += units[n].load if arrays.required_match[units[n].side[HOT], units[n].side[COLD]] == match else 0.0
        breaches += max(0.0, 1 - load / arrays.required_load[match])
    splits, smallest = 0, math.inf
    for stream in range(arrays.streams):
        end, branches = sides[stream].kind, 1
        open_splits = 0  # It has a bit for each level at which the exchanger in hand is inside a split.
        smallest = min(smallest, sides[stream].duty)
        for at in range(1, order[stream, 0] + 1):
            unit = units[order[stream, at]]
            breaches += max(0.0, 1 - unit.load / arrays.least_load)
            level = unit.link[end]
            open_splits &= (2 << level) - 1
            if level == STAGE:  # A bypass is a branch of the stage's outermost split.
                branches, level = 1, 1 if unit.bypass[end] > 0 else STAGE
            if level % 2:
                splits += 0 if open_splits >> level else 1
                open_splits |= 1 << level
                branches += 1
                breaches += 1 if branches > arrays.most_branches[stream] else 0
    return overdrawn + smallest * (breaches + max(0, splits - arrays.most_splits))
