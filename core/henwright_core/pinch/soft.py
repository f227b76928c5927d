"""Soft streams: how much of each is worth using. With each cut to that, the problem is an ordinary one."""

import numpy as np
from attrs import evolve

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.basics.messages import Message
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.transshipment import Transshipment
from henwright_core.pinch.utility_mix import cheapest_loads, cheapest_mix, loads_for_both, utility_weights
from henwright_core.problem.costs import CostLaw
from henwright_core.problem.problem import Problem
from henwright_core.problem.profile import Profile, between, is_flat
from henwright_core.problem.streams import Stream, Vent, stream_along

VENT_DISTANCE = 1000.0
"""A vent lies this many K beyond its stream's target and least approach, so that it never limits anything."""
EARNING_REWARD = 10.0
"""What a kW of a utility that earns money is worth, where a kW of soft heat is charged from 0.5 to 1."""


def vent_of(stream: Stream) -> str:
    return f"what is left of {stream.name}"


def with_vents(problem: Problem) -> Problem:
    """Every stream must reach its target, and each that was soft has a utility of its own that costs nothing."""
    soft = [stream for stream in problem.streams if stream.soft]
    far = VENT_DISTANCE + (problem.emat or 0.0) + max(map(problem.contribution, problem.streams))
    vents = [
        Vent(vent_of(s), "cold" if s.kind == "hot" else "hot", level, level, 1.0, 0.0, 0.0, cost=CostLaw())
        for s in soft
        for level in [s.profile[-1][1] + (-far if s.kind == "hot" else far)]
    ]
    barred = [
        (other.name, vent.name)[:: 1 if vent.kind == "cold" else -1]
        for stream, vent in zip(soft, vents, strict=True)
        for other in problem.by_name.values()
        if other.kind == stream.kind and other is not stream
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
    cascade = Cascade(problem, scale)
    soft = [number for number, stream in enumerate(problem.streams) if stream.soft]
    usefulness = [s.profile[0][0] * (1 if s.kind == "hot" else -1) for s in problem.streams if s.soft]
    least_useful_first = [soft[place] for place in np.argsort(usefulness).tolist()]
    # The balances are far quicker, but know of no forbidden pair. Their answer stands if such pairs cost it nothing.
    if (needed := _needed_by_balances(cascade, least_useful_first)) is not None:
        cut, unused = _cut_to(needed, cascade)
        if not problem.forbidden_besides_zones or _forbidding_costs_nothing(cut, cascade):
            return cut, unused
    return _cut_to(_needed_by_transshipment(cascade, least_useful_first), cascade)


def _cut_to(needed: dict[int, float], cascade: Cascade) -> tuple[Problem, dict[str, float]]:
    problem, streams, unused = cascade.problem, [], {}
    for number, stream in enumerate(problem.streams):
        if not stream.soft:
            streams.append(stream)
            continue
        used = cascade.tidy(needed[number])
        unused[stream.name] = cascade.tidy(stream.heat - used)
        if not unused[stream.name]:
            streams.append(evolve(stream, soft=False))
        elif used:
            streams.append(evolve(stream_along(stream.name, stream, _first_part(stream, used, cascade)), soft=False))
    return problem.with_only(streams, problem.available), unused


def _first_part(stream: Stream, heat: float, cascade: Cascade) -> Profile:
    """The stream as far as it has given or taken so much heat, or to a rung that only rounding sets apart from there.

    Rounding in the whole problem's heat can carry a small stream just past a pinch, where it would count as one more
    stream in the next region.
    """
    rounding, parts = tolerances.PIECE * cascade.scale, between(stream.profile, 0.0, heat)
    t_in, t_out, duty, _ = last = parts[-1]
    if duty <= rounding:
        return parts[:-1]
    if is_flat(last):
        return parts
    offsets = cascade.ladder.rungs - (t_out + cascade.problem.shift(stream))
    to_rung = offsets.item(np.abs(offsets).argmin()) * duty / (t_out - t_in)
    return between(stream.profile, 0.0, heat + to_rung) if abs(to_rung) <= rounding else parts


def _forbidding_costs_nothing(problem: Problem, cascade: Cascade) -> bool:
    kept, ignored = (cheapest_mix(Cascade(each, cascade.scale)) for each in (problem, evolve(problem, forbidden=())))
    return np.allclose((*kept.loads, *kept.short), (*ignored.loads, *ignored.short), rtol=0, atol=cascade.no_flow)


def _needed_by_balances(cascade: Cascade, least_useful_first: list[int]) -> dict[int, float] | None:
    """The kW to use of each soft stream, by its number. None if there are too many balances.

    The heating is easiest with every soft hot stream and no soft cold one, and the cooling the other way round.
    Loads that serve each of the two serve both at once (Mendelsohn and Dulmage, 1958). Then the soft streams of a
    kind are left out one by one, and as much of each is needed as leaving it out adds to the deficit.
    """
    is_soft = cascade.rows_of(least_useful_first)
    heating = cascade.conditions("hot", cascade.duty * ~(is_soft & (cascade.sign < 0)))
    cooling = cascade.conditions("cold", cascade.duty * ~(is_soft & (cascade.sign > 0)))
    if heating is None or cooling is None:
        return None
    *loads, heating_short, cooling_short = loads_for_both(cascade, heating, cooling)
    first_rows = cascade.owner.searchsorted(np.arange(len(cascade.problem.streams) + 1)).tolist()
    needed = {}
    for kind, conditions, short in ("hot", heating, heating_short), ("cold", cooling, cooling_short):
        conditions.spare += np.dot(loads, conditions.shares) + short
        deficit = conditions.deficit
        for number in least_useful_first:
            if cascade.problem.streams[number].kind == kind:
                for row in range(first_rows[number], first_rows[number + 1]):
                    conditions.leave_out(row)
                before, deficit = deficit, conditions.deficit
                needed[number] = deficit - before
    return needed


def _needed_by_transshipment(cascade: Cascade, least_useful_first: list[int]) -> dict[int, float]:
    """One transshipment program finds the cheapest loads. A second keeps to them, and uses the least soft heat.

    Its objective charges more for a less useful stream. A load may fall below the cheapest only by rounding: if it
    could fall further, it would not be the cheapest. One that earns money is held up by a reward.
    """
    *loads, heating_short, cooling_short = cheapest_loads(Transshipment(cascade, optional=least_useful_first))
    count = len(least_useful_first)
    charges = [1 - place / (2 * count) for place in range(count)]
    model = Transshipment(cascade, optional=least_useful_first, charges=charges)
    rewards = np.where(utility_weights(cascade.problem) < 0, -EARNING_REWARD, 0.0)
    for margin in 0.0, cascade.no_flow / 2:
        model.program.change(model.loads, cost=rewards, most=np.add(loads, margin) * model.per_kw)
        model.program.change(model.short, cost=0.0, most=np.add((heating_short, cooling_short), margin) * model.per_kw)
        if optimum := model.program.minimise():
            used = (float(optimum.values[cells].sum()) / model.per_kw for cells in model.used)
            return dict(zip(least_useful_first, used, strict=True))
    raise MissingData(
        Message(
            "solver.soft_streams", "the solver could not find how much heat to recover from the optional (soft) streams"
        )
    )
