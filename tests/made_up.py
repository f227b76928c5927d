"""Seeded random problems of any size, for the designers and the advice."""

import random
from itertools import pairwise

from attrs import evolve

import henwright as hw

UTILITIES = [hw.Utility("steam", "hot", 460, 459, h=2, price=100), hw.Utility("water", "cold", 5, 15, h=1, price=10)]
COSTS = hw.Costs(hw.CostLaw(8000, 500, 0.8), annual_factor=0.3)


def made_up(count, seed=0, *, segments=1, tight=False, costs=True):
    """If `tight`, hot and cold duties are equal over much the same range, so there is little driving force."""
    seeded, drawn = random.Random(f"{count} {seed} {segments} {tight}"), []
    for number in range(count):
        low = seeded.uniform(30, 140 if tight else 300)
        high = seeded.uniform(low + 60, 340) if tight else low + seeded.uniform(20, 130)
        marks = sorted([low, high, *(seeded.uniform(low + 2, high - 2) for _ in range(segments - 1))])
        marks = (
            [round(mark, 2) for mark in marks] if number % 2 else [round(mark + 10 * tight, 2) for mark in marks][::-1]
        )
        cp = seeded.uniform(1, 50)
        parts = [(a, b, cp * seeded.uniform(0.5, 1.5)) for a, b in pairwise(marks) if a != b]
        drawn.append((parts, seeded.choice([0.2, 0.5, 1.0, 2.0])))
    hot, cold = (sum(abs(a - b) * cp for parts, _ in drawn[first::2] for a, b, cp in parts) for first in (0, 1))
    streams = []
    for number, (parts, h) in enumerate(drawn):
        scale = hot / cold if tight and number % 2 else 1
        chain = [hw.Segment(a, b, cp=cp * scale) for a, b, cp in parts]
        streams.append(hw.Stream(f"{'HC'[number % 2]}{number // 2 + 1}", h=h, segments=chain))
    return hw.Problem(name="made-up", dtmin=10, streams=streams, utilities=UTILITIES, costs=COSTS if costs else None)


def partly_soft(problem):
    """Half of the hot streams become soft, and a quarter of the cold ones."""
    streams = [evolve(stream, soft=number % 8 in (2, 3, 6)) for number, stream in enumerate(problem.streams)]
    return evolve(problem, streams=streams)


def in_zones(problem):
    """Six streams to a zone, with no match between zones."""
    streams = [evolve(stream, zone=f"Z{number // 6}") for number, stream in enumerate(problem.streams)]
    return evolve(problem, streams=streams, within_zones=True)
