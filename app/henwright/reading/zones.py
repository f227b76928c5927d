"""Some of a problem's zones, as a problem of their own."""

from collections.abc import Sequence

from attrs import evolve

from henwright.reading.options import Notes
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import unknown
from henwright_core.problem.problem import Problem


def in_zones(problem: Problem, zones: Sequence[str], notes: Notes) -> Problem:
    """Every utility stays. Whatever else names a stream of another zone goes with that stream."""
    known = dict.fromkeys(stream.zone for stream in problem.streams if stream.zone)
    for zone in zones:
        if zone not in known:
            raise ProblemError(unknown("zone", zone, known))
    gone = {stream.name for stream in problem.streams if stream.zone not in zones}
    for charge in problem.charges if gone else ():
        notes.add("a charge belongs to no zone, so still counting {}", charge.name)
    return evolve(
        problem,
        streams=[
            evolve(stream, follows=None) if stream.follows in gone else stream
            for stream in problem.streams
            if stream.name not in gone
        ],
        forbidden=[pair for pair in problem.forbidden if gone.isdisjoint(pair)],
        periods=[
            evolve(period, streams={name: figures for name, figures in period.streams.items() if name not in gone})
            for period in problem.periods
        ],
    )
