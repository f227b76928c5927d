"""The arrays that the compiled search works on, and the way from a problem to them and back to a network.

A stream's units stand in a list from supply to target. Each is linked to the one before it: in a new stage,
on a new branch of the same stage, or further along the same branch. A branch's share of the flow is its load
times its `weight`, so with equal weights the branches end at one temperature, whatever the loads become.
"""

import math
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from henwright_core.maths.formulas import Floats, Indices
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream

STAGE, BRANCH, SERIES = 0, 1, 2
HOT, COLD = 0, 1

SIDE = np.dtype(
    [
        ("kind", "i8"),
        ("bought", "?"),
        ("flat_end", "?"),
        ("first", "i8"),
        ("parts", "i8"),
        *((name, "f8") for name in ("duty", "price", "most")),
    ],
    align=True,
)
"""A stream or utility. Its profile is `parts` rows of the parts, from `first`."""
PART = np.dtype([(name, "f8") for name in ("start", "end", "supply", "slope", "resistance")])
"""A straight stretch, from and to a place in kW. A utility's runs from 0 to 1."""
UNIT = np.dtype(
    [
        ("side", "i8", 2),
        ("link", "i8", 2),
        *((n, "f8", 2) for n in ("weight", "inlet", "outlet")),
        ("load", "f8"),
        ("cost", "f8"),
        ("fault", "f8"),
    ]
)
"""Free if its load is zero. The pairs are for its hot end and its cold; `inlet` and `outlet` are places."""


class Side(Protocol):
    """A record of `SIDE`. Compiled code reads a record's fields as attributes."""

    kind: int
    bought: bool
    flat_end: bool
    first: int
    parts: int
    duty: float
    price: float
    most: float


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


class Plant(NamedTuple):
    """Streams come first among the sides. `limit` is the least approach of each pair, infinite if it is barred."""

    sides: Records[Side]
    parts: Records[Part]
    limit: Floats
    laws: Floats
    """a, b and c a year, for an exchanger, a heater and a cooler."""
    streams: int
    least: float
    """No unit may have less load. Where units have no fixed cost, nothing else would clear away crumbs."""


class Design(NamedTuple):
    units: Records[Unit]
    order: Order

    def copy(self) -> "Design":
        return Design(self.units.copy(), self.order.copy())


def plant_of(problem: Problem, costs: Costs) -> Plant:
    items = list(problem.by_name.values())
    sides, parts, usable = np.zeros(len(items), SIDE), list[tuple[float, ...]](), []
    for number, item in enumerate(items):
        start = 0.0
        own = isinstance(item, Stream)
        profile = item.profile if isinstance(item, Stream) else item.profile_for(1.0)
        price, most = getattr(item, "price", 0.0), getattr(item, "max_load", None)
        duty, flat = sum(part[2] for part in profile), profile[-1][0] == profile[-1][1]
        sides[number] = (
            item.kind == "cold",
            not own,
            flat,
            len(parts),
            len(profile),
            duty,
            price or 0.0,
            math.inf if most is None else most,
        )
        usable.append(price is not None and not any(math.isnan(part[3]) for part in profile))
        for t_in, t_out, heat, h in profile:
            parts.append((start, start + heat, t_in, (t_out - t_in) / heat, 1.0 if math.isnan(h) else 1 / h))
            start += heat
    limit = np.array(
        [
            [
                max(problem.least_approach(a, b), 1e-3)
                if ok_a and ok_b and (a.name, b.name) not in problem.forbidden
                else math.inf
                for b, ok_b in zip(items, usable, strict=True)
            ]
            for a, ok_a in zip(items, usable, strict=True)
        ]
    )

    def yearly(law: CostLaw) -> list[float]:
        return [costs.factor * law.a, costs.factor * law.b, law.c]

    laws = np.array([yearly(costs.law(kind)) for kind in ("exchanger", "heater", "cooler")])
    least = max(1e-4 * min(stream.heat for stream in problem.streams), 100 * problem.least_piece)
    return Plant(sides, np.array(parts, PART), limit, laws, len(problem.streams), least)


def utilities_only(plant: Plant) -> Design:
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
    paths: dict[str, list[Any]] = {}
    for number, stream in enumerate(problem.streams):
        end = int(stream.kind == "cold")
        stages: list[list[list[int]]] = []
        for unit in design.order[number, 1 : 1 + design.order[number, 0]].tolist():
            link = units["link"][unit, end] if stages else STAGE
            if link == SERIES:
                stages[-1][-1].append(unit)
            else:
                stages.append([[unit]]) if link == STAGE else stages[-1].append([unit])
        paths[stream.name] = []
        for branches in stages:
            flows = [float(units["load"][own].sum() * units["weight"][own[0], end]) for own in branches]
            split = [
                {"fraction": flow / sum(flows), "path": [called[u] for u in own]}
                for flow, own in zip(flows, branches, strict=True)
            ]
            paths[stream.name] += [{"split": split}] if len(branches) > 1 else [called[unit] for unit in branches[0]]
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
