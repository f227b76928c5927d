"""Where a non-isothermal utility cannot be placed, although the energy target counts on it.

The target lets hot oil pass through heaters in series. A real heater takes it over its whole range, so it
fits only on a piece that starts cold enough. The same goes for warm cooling water.
"""

from attrs import evolve

from henwright_core.basics import tolerances
from henwright_core.basics.errors import MissingData
from henwright_core.pinch.cascade import Cascade
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import cheapest_mix


def out_of_reach(curves: Curves) -> tuple[float, list[str]]:
    """The heat that the target cannot have for that reason, at the least, and the utilities concerned."""
    problem = curves.problem
    if curves.mix.flows is None or curves.unserved:
        return 0.0, []
    barred = []
    for utility, load in zip(problem.available, curves.mix.loads, strict=True):
        sign = 1 if utility.kind == "hot" else -1
        for stream in problem.streams if load and utility.supply != utility.target else ():
            closest = sign * (utility.target - stream.profile[0][0])
            if stream.kind != utility.kind and closest < problem.least_approach(utility, stream) - tolerances.APPROACH:
                barred.append((utility.name, stream.name)[::sign])
    if not barred:
        return 0.0, []
    try:
        mix = cheapest_mix(Cascade(evolve(problem, forbidden=(*problem.forbidden, *barred)), curves.cascade.scale))
    except MissingData:  # The program is past its limits. That must not stop a session whose targets are known.
        return 0.0, []
    heat = max(mix.short) or (sum(mix.loads) - sum(curves.mix.loads)) / 2
    names = [utility.name for utility in problem.available if any(utility.name in pair for pair in barred)]
    return (heat, names) if heat > curves.cascade.noise else (0.0, [])


def stranded(curves: Curves | None) -> float:
    """The heat that would leave a design unable to finish at its projected energy."""
    return sum(short.heat for short in curves.unserved) + out_of_reach(curves)[0] if curves else 0.0
