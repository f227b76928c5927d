"""The arrays that the compiled search works on, and the way from a problem to them and back to a network.

A stream's units stand in a list from supply to target. Each has a link to the one before it, which is a number:
the list parts in series at every 0, each part into branches at every 1, each branch in series at every 2, and so on.
A branch's share of the flow is its load times the `weight` of its link, or times 1 for the first. So with no weights
the branches end at one temperature, whatever the loads become.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from henwright_core.actions.importing import Listing
from henwright_core.contracts.limits import NO_LIMITS, REAL_MATCH, Limits
from henwright_core.maths.formulas import Floats, Indices
from henwright_core.network.paths import Path, Split, load_on, units_on
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

STAGE = 0
HOT, COLD = 0, 1
MANY = 1_000_000

SIDE = np.dtype(
    [
        ("kind", "i8"),
        ("bought", "?"),
        ("capped", "?"),
        ("uneven", "?"),
        ("first", "i8"),
        ("parts", "i8"),
        *((name, "f8") for name in ("duty", "price", "most", "a", "b", "c")),
    ],
    align=True,
)
"""A stream or utility. Its profile is `parts` rows of the parts, from `first`.

No branch may pass the target of one that is `capped`. One that is `uneven` has more than one film coefficient.
Where `c` is not zero, its units cost a + b·load^c a year.
"""
PART = np.dtype([(name, "f8") for name in ("start", "end", "supply", "slope", "resistance")])
"""A straight stretch, from and to a place in kW. A utility's runs from 0 to 1."""
UNIT = np.dtype(
    [
        ("side", "i8", 2),
        ("link", "i8", 2),
        *((n, "f8", 2) for n in ("weight", "bypass", "inlet", "outlet")),
        ("load", "f8"),
        ("cost", "f8"),
        ("fault", "f8"),
    ]
)
"""Free if its load is zero. The pairs are for its hot end and its cold; `inlet` and `outlet` are places.

The first unit of a stage has the share of the flow that goes round that stage, as its `bypass`.
"""


class Side(Protocol):
    """A record of `SIDE`. Compiled code reads a record's fields as attributes."""

    kind: int
    bought: bool
    capped: bool
    uneven: bool
    first: int
    parts: int
    duty: float
    price: float
    most: float
    a: float
    b: float
    c: float


class Part(Protocol):
    """A record of `PART`."""

    start: float
    end: float
    supply: float
    slope: float
    resistance: float


class Unit(Protocol):
    """A record of `UNIT`."""

    side: Indices
    link: Indices
    weight: Floats
    bypass: Floats
    inlet: Floats
    outlet: Floats
    load: float
    cost: float
    fault: float


R = TypeVar("R")


class Records(Protocol[R]):
    """A numpy array of records: a number picks a record, and a name a column."""

    @overload
    def __getitem__(self, at: int) -> R: ...
    @overload
    def __getitem__(self, at: str) -> NDArray[Any]: ...
    def __setitem__(self, at: int, record: R) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> Self: ...


Order: TypeAlias = NDArray[np.int64]
"""Row s is how many units stream s has, and then their numbers."""
Work: TypeAlias = NDArray[np.int64]
"""What a move has touched so far; `moves` names its rows."""


class ProblemArrays(NamedTuple):
    """Streams come first among the sides. `limit` is the least approach of each pair, infinite if it is barred."""

    sides: Records[Side]
    parts: Records[Part]
    limit: Floats
    laws: Floats
    """a, b and c a year, for an exchanger, a heater and a cooler."""
    streams: int
    least: float
    """No unit may have less load. Where units have no fixed cost, nothing else would clear away crumbs."""
    most_splits: int
    most_branches: Indices
    """For each stream."""
    required: Indices
    """For each pair, the number of the required match that it would be; −1 for none."""
    wanted: Floats
    """The load at which each required match counts as there."""
    is_limited: bool
    per_branch: float = 0.0
    """A cost for each branch, which keeps away splits that gain next to nothing."""


class Design(NamedTuple):
    units: Records[Unit]
    order: Order

    def copy(self) -> "Design":
        return Design(self.units.copy(), self.order.copy())


def arrays_of(problem: Problem, costs: Costs, limits: Limits = NO_LIMITS, *, needs_data: bool = True) -> ProblemArrays:
    """If it `needs_data`, a utility with no price or no h cannot be used."""

    def yearly(law: CostLaw) -> list[float]:
        return [costs.factor * law.a, costs.factor * law.b, law.c]

    items = list(problem.by_name.values())
    sides, parts, usable = np.zeros(len(items), SIDE), list[tuple[float, ...]](), []
    for number, item in enumerate(items):
        start = 0.0
        own = isinstance(item, Stream)
        profile = item.profile if isinstance(item, Stream) else item.profile_for(1.0)
        price, most = getattr(item, "heat_price", 0.0), getattr(item, "max_load", None)
        duty, flat = sum(part[2] for part in profile), profile[-1][0] == profile[-1][1]
        sides[number] = (
            item.kind == "cold",
            not own,
            own and (flat or limits.no_overshoot),
            len({str(part[3]) for part in profile}) > 1,
            len(parts),
            len(profile),
            duty,
            price or 0.0,
            math.inf if most is None else most,
            *(yearly(law) if (law := getattr(item, "cost", None)) and needs_data else (0, 0, 0)),
        )
        usable.append(
            not needs_data or (price is not None and bool(law or not any(math.isnan(part[3]) for part in profile)))
        )
        for t_in, t_out, heat, h in profile:
            parts.append((start, start + heat, t_in, (t_out - t_in) / heat, 1.0 if math.isnan(h) else 1 / h))
            start += heat
    limit = np.array(
        [
            [
                max(problem.least_approach(a, b), 1e-3)
                if ok_a and ok_b and (a.name, b.name) not in problem.barred
                else math.inf
                for b, ok_b in zip(items, usable, strict=True)
            ]
            for a, ok_a in zip(items, usable, strict=True)
        ]
    )

    laws = np.array([yearly(costs.law(kind)) for kind in ("exchanger", "heater", "cooler")], float)
    least = max(1e-4 * min(stream.heat for stream in problem.streams), 100 * problem.least_piece)
    least = max(least, limits.min_load or 0.0)
    required, wanted = np.full(limit.shape, -1), np.zeros(len(limits.required))
    for number, match in enumerate(limits.required):
        hots, colds = (np.array([item.name in names for item in items]) for names in (match.hots, match.colds))
        required[np.outer(hots, colds)] = number
        duties = np.where(sides["bought"], np.inf, sides["duty"])
        wanted[number] = max(least, REAL_MATCH * min(duties[hots].sum(), duties[colds].sum()))
    splits = MANY if limits.max_splits is None else limits.max_splits
    branches = np.array([limits.most_branches(stream.name) or MANY for stream in problem.streams], np.int64)
    is_limited = bool(limits.named().keys() - {"no_overshoot"}) or bool(np.isfinite(sides["most"]).any())
    return ProblemArrays(
        sides,
        np.array(parts, PART),
        limit,
        laws,
        len(problem.streams),
        least,
        splits,
        branches,
        required,
        wanted,
        is_limited,
    )


def utilities_only(plant: ProblemArrays) -> Design:
    """Each stream on the strongest utility that it may meet. That need not be feasible."""
    count, sides = plant.streams, plant.sides
    units, order = np.zeros(3 * count + 12, UNIT), np.zeros((count, min(count + 8, 24)), np.int64)
    for stream in range(count):
        kind = int(sides["kind"][stream])
        pairs = [(stream, other)[:: 1 - 2 * kind] for other in range(count, len(sides)) if sides["kind"][other] != kind]
        supply = plant.parts["supply"][sides["first"]]
        units["side"][stream] = max(
            pairs, key=lambda pair: (plant.limit[pair] < math.inf, supply[pair[0]] - supply[pair[1]])
        )
        units["load"][stream], units["weight"][stream], order[stream, :2] = sides["duty"][stream], 1.0, (1, stream)
    return Design(units, order)


def network_of(problem: Problem, design: Design) -> dict[str, Any]:
    """In the shape that `new --network` reads, with the exchangers first, largest first."""
    names, units = [item.name for item in problem.by_name.values()], design.units
    live = sorted(
        np.flatnonzero(units["load"]).tolist(),
        key=lambda u: (units["side"][u].max() >= len(problem.streams), -units["load"][u]),
    )
    called = {unit: f"E{count}" for count, unit in enumerate(live, start=1)}

    def path_of(own: list[int], end: int, level: int) -> list[Any]:
        if len(own) == 1 and level > 1:
            return [called[own[0]]]
        runs = np.split(own, [at for at in range(1, len(own)) if units["link"][own[at], end] == level])
        paths = [path_of(run.tolist(), end, level + 1) for run in runs]
        if level % 2 == 0:
            return [item for path in paths for item in path]
        flows = [units["load"][run].sum() * (units["weight"][run[0], end] if n else 1) for n, run in enumerate(runs)]
        bypass = float(units["bypass"][own[0], end]) if level == 1 else 0.0
        split: list[dict[str, Any]] = []
        for flow, path in zip(flows, paths, strict=True):
            inner: list[dict[str, Any]] = (
                path[0]["split"] if len(path) == 1 and isinstance(path[0], dict) else [{"fraction": 1, "path": path}]
            )
            split += [own | {"fraction": own["fraction"] * (1 - bypass) * float(flow / sum(flows))} for own in inner]
        split += [{"fraction": bypass, "path": []}] * bool(bypass)
        return [{"split": split}] if len(split) > 1 else paths[0]

    paths = {
        stream.name: path_of(row[1 : 1 + row[0]], int(stream.kind == "cold"), STAGE)
        for stream, row in zip(problem.streams, design.order.tolist(), strict=True)
    }
    listed = [
        {
            "name": called[u],
            "hot": names[units["side"][u, HOT]],
            "cold": names[units["side"][u, COLD]],
            "load": float(units["load"][u]),
        }
        for u in live
    ]
    return {"units": listed, "paths": paths}


def design_of(problem: Problem, listing: Listing) -> Design:
    """A complete network as a start, less its bypasses."""
    paths, loads = listing.paths or {}, {unit.name: unit.load for unit in listing.units}
    sides, numbers = ({name: n for n, name in enumerate(names)} for names in (problem.by_name, loads))
    count, longest = len(problem.streams), max(len(units_on(path)) for path in paths.values())
    units = np.zeros(max(3 * count, len(loads) + count) + 12, UNIT)
    order = np.zeros((count, max(min(count + 8, 24), longest + 8)), np.int64)
    for number, unit in enumerate(listing.units):
        units["side"][number], units["load"][number] = (sides[unit.hot], sides[unit.cold]), unit.load

    def links(path: Path, level: int, link: int, weight: float) -> Iterator[tuple[int, int, float]]:
        for item in path:
            if isinstance(item, Split):
                branches = [branch for branch in item.split if branch.path]
                flows = [branch.fraction / load_on(branch.path, loads) for branch in branches]
                for n, (branch, flow) in enumerate(zip(branches, flows, strict=True)):
                    own = (level + 1, round(flow / flows[0], 13)) if n else (link, weight)
                    yield from links(branch.path, level + 2, *own)
            else:
                yield numbers[str(item)], link, weight
            link, weight = level, 1.0

    for row, stream in zip(order, problem.streams, strict=True):
        end = int(stream.kind == "cold")
        for number, link, weight in links(paths[stream.name], STAGE, STAGE, 1.0):
            units["link"][number, end], units["weight"][number, end] = link, weight
            row[0] += 1
            row[row[0]] = number
    return Design(units, order)
