"""The least heating of a structure, by a plain linear program that shares nothing with henwright.

It is for constant CPs and no splits, with each heater and cooler last on its stream and never too close.
"""

import numpy as np
from scipy.optimize import linprog


def least_heating(streams, sides, orders, emat):
    """`sides` has each exchanger's hot and cold stream, and `orders` each stream's exchangers from its supply."""
    names, rows, limits = list(sides), [], []

    def moved(stream, unit, through):
        """By how many K each load has moved the stream, at this unit's inlet or outlet."""
        before = orders[stream][: orders[stream].index(unit) + through]
        return np.array([name in before for name in names]) / streams[stream].cp

    for name, (hot, cold) in sides.items():
        for at_hot_outlet in 0, 1:
            rows.append(moved(hot, name, at_hot_outlet) + moved(cold, name, 1 - at_hot_outlet))
            limits.append(streams[hot].supply - streams[cold].supply - emat)
    for name, stream in streams.items():
        rows.append([unit in orders[name] for unit in names])
        limits.append(stream.heat)
    found = linprog(-np.ones(len(names)), rows, limits)
    return sum(s.heat for s in streams.values() if s.kind == "cold") + found.fun if found.success else np.inf


def structure_of(problem, network):
    streams = {stream.name: stream for stream in problem.streams}
    sides = {u["name"]: (u["hot"], u["cold"]) for u in network["units"] if {u["hot"], u["cold"]} <= streams.keys()}
    return streams, sides, {name: [unit for unit in path if unit in sides] for name, path in network["paths"].items()}


def with_one_more(streams, sides, orders):
    """Every placing of a new exchanger."""
    hot, cold = ([name for name, s in streams.items() if s.kind == kind] for kind in ("hot", "cold"))
    for h, c in ((h, c) for h in hot for c in cold):
        for i, j in ((i, j) for i in range(len(orders[h]) + 1) for j in range(len(orders[c]) + 1)):
            placed = {name: [*orders[name][:at], "new", *orders[name][at:]] for name, at in ((h, i), (c, j))}
            yield streams, sides | {"new": (h, c)}, orders | placed
