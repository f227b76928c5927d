"""The targets worked out the slow, plain way in rational arithmetic. It shares no code with henwright."""

import math
from fractions import Fraction as F
from itertools import pairwise
from typing import NamedTuple


class Row(NamedTuple):
    name: str
    hot: bool
    high: F
    low: F
    duty: F
    h: float | None
    shift: F


def exact(value):
    return F(repr(value))


def row(problem, item, part, duty):
    shift = exact(problem.dtmin) / 2 if item.dt_contribution is None else exact(item.dt_contribution)
    high, low = sorted((exact(part.supply), exact(part.target)), reverse=True)
    duty = exact(part.cp) * (high - low) if duty is None else F(duty)
    return Row(
        item.name, item.kind == "hot", high, low, duty, part.h or item.h, -shift if item.kind == "hot" else shift
    )


def rows_of(problem):
    parts = [(stream, part) for stream in problem.streams for part in stream.segments or [stream]]
    return [row(problem, stream, part, part.duty and exact(part.duty)) for stream, part in parts]


def above(r, level):
    """A row's heat above a level: a shifted temperature, and whether phase changes there count."""
    temperature, with_flats = level
    high, low = r.high + r.shift, r.low + r.shift
    if high == low:
        return r.duty * (high > temperature or (high == temperature and with_flats))
    return r.duty * min(1, max(0, (high - temperature) / (high - low)))


def levels_of(rows):
    temperatures = sorted({t + r.shift for r in rows for t in (r.high, r.low)}, reverse=True)
    return [(t, with_flats) for t in temperatures for with_flats in (False, True)]


def surplus(rows, level):
    return sum(above(r, level) * (1 if r.hot else -1) for r in rows)


def energy(problem):
    rows = rows_of(problem)
    flows = [surplus(rows, level) for level in levels_of(rows)]
    return -min(flows), flows[-1] - min(flows)


def dividers(rows, heating=0):
    total = sum(r.duty for r in rows)
    return [
        v for v in levels_of(rows) if heating + surplus(rows, v) == 0 and 0 < sum(above(r, v) for r in rows) < total
    ]


def pinches(problem):
    return sorted({float(t) for t, _ in dividers(rows_of(problem), energy(problem)[0])}, reverse=True)


def balanced(problem):
    """For one hot and one cold utility, both beyond the streams' range."""
    loads = dict(zip(("hot", "cold"), energy(problem), strict=True))
    return rows_of(problem) + [row(problem, u, u, loads[u.kind]) for u in problem.utilities if loads[u.kind]]


def units(problem):
    rows = balanced(problem)
    levels = levels_of(rows)
    bounds = [levels[0], *dividers(rows), levels[-1]]
    return sum(max(0, len({r.name for r in rows if above(r, b) > above(r, a)}) - 1) for a, b in pairwise(bounds))


def curve(rows):
    """Each straight stretch from the hot end: heat at its ends, temperatures there, and each row's share."""
    rows, stretches, heat = [r._replace(shift=0) for r in rows], [], 0
    for a, b in pairwise(levels_of(rows)):
        duties = [(r, above(r, b) - above(r, a)) for r in rows]
        if duty := sum(q for _, q in duties):
            stretches.append((heat, heat + duty, a[0], b[0], [(r, q / duty) for r, q in duties if q]))
            heat += duty
    return stretches


def intervals(problem):
    """(region, duty, hot in, hot out, cold out, cold in, each row's share) for each enthalpy interval."""
    rows = balanced(problem)
    curves = [curve([r for r in rows if r.hot == hot]) for hot in (True, False)]
    cuts = {sum(above(r, level) for r in rows if r.hot) for level in dividers(rows)}
    for a, b in pairwise(sorted(cuts | {heat for side in curves for s in side for heat in s[:2]})):
        ends, shares = [], []
        for side in curves:
            start, end, top, bottom, resistance = next(s for s in side if s[0] <= a and b <= s[1])
            ends += [top + (bottom - top) * (heat - start) / (end - start) for heat in (a, b)]
            shares += resistance
        yield sum(cut <= a for cut in cuts), b - a, *ends, shares


def lmtd(a, b):
    return float(a) if a == b else float(a - b) / math.log1p(float((a - b) / b))


def area(problem):
    return sum(
        sum(float(duty * share) / r.h for r, share in shares) / lmtd(hot_in - cold_out, hot_out - cold_in)
        for _, duty, hot_in, hot_out, cold_out, cold_in, shares in intervals(problem)
    )


def shells_needed(hot_in, hot_out, cold_in, cold_out, xp=0.9):
    if hot_in == hot_out and cold_in == cold_out:
        return 0.0
    if cold_in == cold_out:  # R is infinite; the exchanger is the same with its sides swapped.
        return shells_needed(-cold_in, -cold_out, -hot_in, -hot_out, xp)
    r, p = F(hot_in - hot_out) / F(cold_out - cold_in), F(cold_out - cold_in) / F(hot_in - cold_in)
    if r == 1:
        return float(p / (1 - p)) * (1 + math.sqrt(2) / 2 - xp) / xp
    root = r + 1 + math.sqrt(r * r + 1)
    return math.log1p(float((1 - r * p) / (1 - p) - 1)) / math.log1p(2 * xp * float(1 - r) / (root - 2 * xp))


def shells(problem):
    """The unrounded count, summed over the regions."""
    streams, overall = {}, 0
    for region, _, hot_in, hot_out, cold_out, cold_in, shares in intervals(problem):
        count = shells_needed(hot_in, hot_out, cold_in, cold_out)
        overall += count
        for name in {r.name for r, _ in shares}:
            streams[region, name] = streams.get((region, name), 0) + count
    return sum(max(1, count) for count in streams.values()) - overall


def transportation(streams, bought, forbidden):
    """A balance for each row in each cell. The variables are the loads, then the heat on each allowed route.

    Returns the matrix, the heat of each balance, and the name of the row that each belongs to.
    """
    every = streams + bought
    steps = list(pairwise(levels_of(every)))
    cells = [
        (i, k, q) for i, r in enumerate(every) for k, (a, b) in enumerate(steps) if (q := above(r, b) - above(r, a))
    ]
    pairs = [
        (m, n)
        for m, (i, k, _) in enumerate(cells)
        for n, (j, later, _) in enumerate(cells)
        if every[i].hot and not every[j].hot and k <= later and (every[i].name, every[j].name) not in forbidden
    ]
    matrix = [
        [-float(q) * (i == len(streams) + u) for u in range(len(bought))] + [float(m in pair) for pair in pairs]
        for m, (i, _, q) in enumerate(cells)
    ]
    return matrix, [float(q) * (i < len(streams)) for i, _, q in cells], [every[i].name for i, _, _ in cells]


def cheapest(problem, forbidden=(), ideal=False):
    """The least utility cost, or with `ideal` the least heating, as a transportation problem between cells."""
    from scipy.optimize import linprog

    bought = [row(problem, u, u, 1) for u in problem.utilities]
    prices = [u.price for u in problem.utilities]
    if ideal:
        bought = [Row("+", True, F(9999), F(9999), 1, 1, 0), Row("-", False, F(-999), F(-999), 1, 1, 0)]
        prices = [1, 0]
    matrix, totals, _ = transportation(rows_of(problem), bought, forbidden)
    return linprog(prices + [0] * (len(matrix[0]) - len(prices)), A_eq=matrix, b_eq=totals).fun


def barred_pairs(problem):
    zoned = [stream for stream in problem.streams if stream.zone and problem.within_zones]
    return {*problem.forbidden, *((a.name, b.name) for a in zoned for b in zoned if a.zone != b.zone)}


def cheapest_with_soft_streams(problem):
    """The least utility cost, and the kW left of each soft stream; None if the utilities cannot serve.

    It keeps to zones, forbidden pairs and max_load. At the cheapest loads, each soft stream in turn is used as little
    as it can be: first the hot one with the coldest supply, or the cold one with the hottest.
    """
    import numpy as np
    from scipy.optimize import linprog

    bought = [row(problem, u, u, 1) for u in problem.utilities]
    matrix, totals, names = map(np.array, transportation(rows_of(problem), bought, barred_pairs(problem)))
    soft = sorted((s for s in problem.streams if s.soft), key=lambda s: s.supply if s.kind == "hot" else -s.supply)
    is_soft = np.isin(names, [stream.name for stream in soft])
    routes = matrix.shape[1] - len(bought)
    ceilings, limits = list(matrix[is_soft]), list(totals[is_soft])
    bounds = [(0, u.max_load) for u in problem.utilities] + [(0, None)] * routes

    def least(cost):
        return linprog(cost, ceilings or None, limits or None, matrix[~is_soft], totals[~is_soft], bounds)

    best = least([u.price for u in problem.utilities] + [0] * routes)
    if not best.success:
        return None
    bounds[: len(bought)] = [(load, load) for load in best.x[: len(bought)]]
    unused = {}
    for stream in soft:
        taken = matrix[names == stream.name].sum(axis=0)
        used = least(taken).fun
        ceilings.append(taken)
        limits.append(used + 1e-9)
        unused[stream.name] = stream.heat - used
    return best.fun, unused
