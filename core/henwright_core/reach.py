"""Where a utility that glides cannot be placed, although the energy target counts on it.

The target lets hot oil pass through heaters in series. A real heater takes it over its whole range, so it
fits only on a piece that starts cold enough. The same goes for warm cooling water.
"""

from henwright_core import tolerances
from henwright_core.curves import Curves
from henwright_core.profile import Cut, heat_above


def out_of_reach(curves: Curves) -> dict[str, float]:
    """For each utility, the least of its target load that no heater or cooler could take, in kW."""
    problem, lost = curves.problem, {}
    for utility, load in zip(problem.available, curves.mix.loads, strict=True):
        if not load or utility.supply == utility.target or curves.mix.flows is None:
            continue
        sign, room = (1 if utility.kind == "hot" else -1), 0.0
        for stream in (stream for stream in problem.streams if stream.kind != utility.kind):
            limit = problem.least_approach(utility, stream)
            if sign * (utility.target - stream.profile[0][0]) >= limit - tolerances.APPROACH:
                above = heat_above(stream.profile, Cut(utility.supply - sign * limit, sign < 0), 0.0)
                room += stream.heat - above if sign > 0 else above
        if not curves.unserved and (heat := curves.cascade.tidy(load - room)):
            lost[utility.name] = heat
    return lost


def stranded(curves: Curves | None) -> float:
    """The heat that would leave a design unable to finish at its projected energy."""
    return sum(short.heat for short in curves.unserved) + sum(out_of_reach(curves).values()) if curves else 0.0
