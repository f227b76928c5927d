"""Soft streams: how much of each is worth using. With each cut to that, the problem is an ordinary one."""

import numpy as np
from attrs import evolve

from henwright_core.maths.linear import SCALE
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.forbidden import transshipment
from henwright_core.pinch.utility_mix import cheapest, weights
from henwright_core.problem.costs import CostLaw
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import between
from henwright_core.problem.streams import Stream, Vent, stream_along


def vent_of(stream: Stream) -> str:
    return f"what is left of {stream.name}"


def with_vents(problem: Problem) -> Problem:
    """Every stream must reach its target, and each that was soft has a utility of its own that costs nothing."""
    soft = [stream for stream in problem.streams if stream.soft]
    far = 1000.0 + (problem.emat or 0.0) + max(map(problem.contribution, problem.streams))
    vents = [
        Vent(vent_of(s), "cold" if s.kind == "hot" else "hot", level, level, 1.0, 0.0, 0.0, cost=CostLaw())
        for s in soft
        for level in [s.profile[-1][1] + (-far if s.kind == "hot" else far)]
    ]
    barred = [
        (other.name, vent.name)[:: 1 if vent.kind == "cold" else -1]
        for own, vent in zip(soft, vents, strict=True)
        for other in problem.by_name.values()
        if other.kind == own.kind and other is not own
    ]
    barred += [(hot.name, cold.name) for hot in vents for cold in vents if (hot.kind, cold.kind) == ("hot", "cold")]
    return evolve(
        problem,
        streams=[evolve(stream, soft=False) if stream.soft else stream for stream in problem.streams],
        utilities=[*problem.available, *vents],
        forbidden=[*problem.forbidden, *barred],
        periods=(),
    )


def hardened(problem: Problem, scale: float) -> tuple[Problem, dict[str, float]]:
    """The problem with each soft stream cut, and the kW left of each.

    The utilities are the cheapest that will serve. For those, the least soft heat is used, from as few streams as can
    be: the hottest first. It is always taken from a stream's supply end, which is the most useful.
    """
    cascade, soft = Cascade(with_vents(problem), scale), [stream for stream in problem.streams if stream.soft]
    program, count = transshipment(cascade)[0], len(problem.available)
    prices = np.append(weights(problem.available), np.zeros(len(soft)))
    most = [np.inf if u.max_load is None else u.max_load * SCALE / scale for u in cascade.problem.available]
    loads = cheapest(program, prices, np.array(most))
    usefulness = [stream.profile[0][0] * (1 if stream.kind == "hot" else -1) for stream in soft]
    prices[:count], prices[count:] = (
        np.where(prices[:count] < 0, -10.0, 0.0),
        -1 + np.argsort(np.argsort(usefulness)) / (2 * len(soft)),
    )
    again = program.minimise(prices, np.concatenate((loads[:count], most[count:], loads[-2:])))
    left = ((loads if again is None else again)[count : count + len(soft)] * (scale / SCALE)).tolist()
    unused = {s.name: min(s.heat, cascade.tidy(own)) for s, own in zip(soft, left, strict=True)}
    streams = []
    for stream in problem.streams:
        if stream.name not in unused:
            streams.append(stream)
        elif not unused[stream.name]:
            streams.append(evolve(stream, soft=False))
        elif used := cascade.tidy(stream.heat - unused[stream.name]):
            streams.append(evolve(stream_along(stream.name, stream, between(stream.profile, 0.0, used)), soft=False))
    return problem.with_only(streams, problem.available), unused
