"""The way from a problem and a network to the annealer's arrays, and back to a network."""

import math
from collections.abc import Iterator

import numpy as np

from henwright_core.actions.importing import Listed, Listing
from henwright_core.contracts.limits import NO_LIMITS, REAL_MATCH, Limits
from henwright_core.network.paths import Branch, Path, Split, load_on, units_on
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_plugins.annealing.arrays import (
    COLD,
    HOT,
    NONE,
    STAGE,
    ExchangerRecord,
    NetworkArrays,
    ProblemArrays,
    SegmentRecord,
    SideRecord,
    dtype_of,
)

UNLIMITED = 1_000_000
"""A count of splits or branches that is never reached."""
CLOSEST_APPROACH = 1e-3
"""In K, whatever the problem allows, so that every area is finite."""
LEAST_SHARE, LEAST_PIECES = 1e-4, 100
"""No duty is under this share of the smallest stream's, nor under so many times what the model drops as rounding."""
UNITS_PER_STREAM, SPARE_UNITS = 3, 12
"""The room for exchangers in the whole network."""
LONGEST_ROW, SPARE_IN_ROW = 24, 8
"""The room for exchangers on one stream, unless the start has more there."""


def arrays_of(problem: Problem, costs: Costs, limits: Limits = NO_LIMITS) -> ProblemArrays:
    """A utility with no price cannot be used, nor one that needs an h and has none. A stream's missing h is 1."""

    def annual(law: CostLaw) -> tuple[float, float, float]:
        return costs.factor * law.a, costs.factor * law.b, law.c

    items = list(problem.by_name.values())
    records, segments = list[SideRecord](), list[SegmentRecord]()
    least_approach = np.array([[max(problem.least_approach(a, b), CLOSEST_APPROACH) for b in items] for a in items])
    least_approach[np.array([[(a.name, b.name) in problem.barred for b in items] for a in items])] = math.inf
    for number, item in enumerate(items):
        price = problem.price_of(item.name)
        if isinstance(item, Stream):
            profile, max_load, law = item.profile, None, None
        else:
            profile, max_load, law = item.profile_for(1.0), item.max_load, item.cost
            if price is None or not (law or item.h):
                least_approach[number, :] = least_approach[:, number] = math.inf
        resistances = [1.0 if math.isnan(h) else 1 / h for *_, h in profile]
        a, b, c = annual(law) if law else (0.0, 0.0, 0.0)
        record = SideRecord(
            kind=_end_of(item.kind),
            is_utility=not isinstance(item, Stream),
            is_capped=isinstance(item, Stream) and (profile[-1][0] == profile[-1][1] or limits.no_overshoot),
            has_varying_h=len(set(resistances)) > 1,
            first_segment=len(segments),
            last_segment=len(segments) + len(profile) - 1,
            duty=sum(duty for _, _, duty, _ in profile),
            price=price or 0.0,
            max_load=math.inf if max_load is None else max_load,
            a=a,
            b=b,
            c=c,
        )
        records.append(record)
        start = 0.0
        for (supply, target, duty, _), resistance in zip(profile, resistances, strict=True):
            segments.append(SegmentRecord(start, start + duty, supply, (target - supply) / duty, resistance))
            start += duty
    sides = np.array(records, dtype_of(SideRecord))

    smallest = min(stream.heat for stream in problem.streams)
    least_load = max(LEAST_SHARE * smallest, LEAST_PIECES * problem.least_piece, limits.min_load or 0.0)
    required_match, required_load = np.full(least_approach.shape, NONE), np.zeros(len(limits.required))
    available = np.where(sides["is_utility"], np.inf, sides["duty"])
    for number, match in enumerate(limits.required):
        hots, colds = (np.array([item.name in names for item in items]) for names in (match.hots, match.colds))
        required_match[np.outer(hots, colds)] = number
        required_load[number] = max(least_load, REAL_MATCH * min(available[hots].sum(), available[colds].sum()))
    return ProblemArrays(
        sides=sides,
        segments=np.array(segments, dtype_of(SegmentRecord)),
        streams=len(problem.streams),
        least_approach=least_approach,
        laws=np.array([annual(costs.law(kind)) for kind in ("exchanger", "heater", "cooler")], float),
        least_load=least_load,
        most_splits=UNLIMITED if limits.max_splits is None else limits.max_splits,
        most_branches=np.array([limits.most_branches(stream.name) or UNLIMITED for stream in problem.streams]),
        required_match=required_match,
        required_load=required_load,
        is_limited=limits.restricts_structure or bool(np.isfinite(sides["max_load"]).any()),
    )


def _end_of(kind: str | None) -> int:
    return HOT if kind == "hot" else COLD


def _empty(streams: int, units: int = 0, row: int = 0) -> NetworkArrays:
    """With room to grow from so many exchangers, and from so many on one stream."""
    records = np.zeros(max(UNITS_PER_STREAM * streams, units + streams) + SPARE_UNITS, dtype_of(ExchangerRecord))
    width = max(min(streams + SPARE_IN_ROW, LONGEST_ROW), row + SPARE_IN_ROW)
    return NetworkArrays(records, np.zeros((streams, width), np.int64))


def utilities_only(arrays: ProblemArrays) -> NetworkArrays:
    """Each stream on the hottest or coldest utility that it may meet. That need not be feasible."""
    units, order = network = _empty(arrays.streams)
    kinds, supplies = arrays.sides["kind"], arrays.segments["supply"][arrays.sides["first_segment"]]
    for stream in range(arrays.streams):
        utilities = [other for other in range(arrays.streams, len(kinds)) if kinds[other] != kinds[stream]]
        pairs = [(stream, other) if kinds[stream] == HOT else (other, stream) for other in utilities]
        units["side"][stream] = max(
            pairs, key=lambda pair: (arrays.least_approach[pair] < math.inf, supplies[pair[HOT]] - supplies[pair[COLD]])
        )
        units["load"][stream], units["weight"][stream] = arrays.sides["duty"][stream], 1.0
        order[stream, :2] = 1, stream
    return network


def from_listing(problem: Problem, listing: Listing) -> NetworkArrays:
    """A complete network as a start, less its bypasses."""
    paths, loads = listing.paths or {}, {unit.name: unit.load for unit in listing.units}
    sides, numbers = ({name: n for n, name in enumerate(names)} for names in (problem.by_name, loads))
    longest = max(len(units_on(path)) for path in paths.values())
    units, order = network = _empty(len(problem.streams), len(loads), longest)
    for number, unit in enumerate(listing.units):
        units["side"][number], units["load"][number] = (sides[unit.hot], sides[unit.cold]), unit.load

    def flow_per_kw(branch: Branch) -> float:
        return branch.fraction / load_on(branch.path, loads)

    def links(path: Path, level: int, link: int, weight: float) -> Iterator[tuple[int, int, float]]:
        """Each exchanger's number, link and weight, given those of the first."""
        for item in path:
            if isinstance(item, Split):
                first, *others = (branch for branch in item.split if branch.path)
                yield from links(first.path, level + 2, link, weight)
                for branch in others:
                    # Without the rounding, branches that end at one temperature would not weigh exactly 1.
                    ratio = round(flow_per_kw(branch) / flow_per_kw(first), 13)
                    yield from links(branch.path, level + 2, level + 1, ratio)
            else:
                yield numbers[str(item)], link, weight
            link, weight = level, 1.0

    for row, stream in zip(order, problem.streams, strict=True):
        end = _end_of(stream.kind)
        for number, link, weight in links(paths[stream.name], STAGE, STAGE, 1.0):
            units["link"][number, end], units["weight"][number, end] = link, weight
            row[0] += 1
            row[row[0]] = number
    return network


def to_listing(problem: Problem, network: NetworkArrays) -> Listing:
    """Exchangers between process streams come first, largest first, and then heaters and coolers."""
    sides, units, loads = list(problem.by_name), network.units, network.units["load"]
    used = np.flatnonzero(loads).tolist()
    used.sort(key=lambda unit: (units["side"][unit].max() >= len(problem.streams), -loads[unit]))
    names = {unit: f"E{count}" for count, unit in enumerate(used, start=1)}

    def path_of(members: list[int], end: int, level: int) -> Path:
        if len(members) == 1 and level > 1:
            return (names[members[0]],)
        runs = np.split(members, [at for at in range(1, len(members)) if units["link"][members[at], end] == level])
        paths = [path_of(run.tolist(), end, level + 1) for run in runs]
        if level % 2 == 0:
            return tuple(item for path in paths for item in path)
        flows = [loads[run].sum() * (units["weight"][run[0], end] if n else 1) for n, run in enumerate(runs)]
        bypass = float(units["bypass"][members[0], end]) if level == 1 else 0.0
        branches = [
            Branch(inner.fraction * (1 - bypass) * float(flow / sum(flows)), inner.path)
            for flow, path in zip(flows, paths, strict=True)
            for inner in (path[0].split if len(path) == 1 and isinstance(path[0], Split) else [Branch(1.0, path)])
        ]
        if bypass:
            branches.append(Branch(bypass))
        return (Split(tuple(branches)),) if len(branches) > 1 else paths[0]

    hots, colds = units["side"].T
    listed = (Listed(names[unit], sides[hots[unit]], sides[colds[unit]], float(loads[unit])) for unit in used)
    rows = zip(problem.streams, network.order.tolist(), strict=True)
    return Listing(tuple(listed), {s.name: path_of(row[1 : 1 + row[0]], _end_of(s.kind), STAGE) for s, row in rows})
