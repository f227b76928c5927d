"""A whole network, as plain data, turned into the events that build it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import fields_dict, frozen
from rpds import HashTrieMap

from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.text import distinct, listed, number, unknown
from henwright_core.network.events import DesignEvent, NetworkOutlined, UnitPlaced
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched, load_on, units_on, without
from henwright_core.network.serial import structure, unstructure
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream


@frozen
class Listed:
    name: str
    hot: str
    cold: str
    load: float
    hot_in: float | None = None
    hot_out: float | None = None
    cold_in: float | None = None
    cold_out: float | None = None

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        checks.positive(self.load, "load")


@frozen
class Listing:
    units: tuple[Listed, ...]
    paths: dict[str, Path] | None = None


def listing_from(data: Any) -> Listing:
    """A network, or a state that holds one. What else its units say, such as their areas, is derived anew."""
    if isinstance(data, Mapping) and "network" in data:
        data = data["network"]
    if isinstance(data, Mapping) and isinstance(data.get("units"), list):
        keys = fields_dict(Listed)
        data = {
            **data,
            "units": [{k: u[k] for k in keys if k in u} if isinstance(u, dict) else u for u in data["units"]],
        }
    return structure(data, Listing)


def listing_of(network: Network) -> dict[str, Any]:
    units = [{"name": u.name, "hot": u.hot.stream, "cold": u.cold.stream, "load": u.load} for u in network.in_order()]
    return {"units": units, "paths": unstructure(network.paths())}


def network_from(problem: Problem, listing: Listing) -> Network:
    """Its balances are checked, but not its temperatures."""
    for name, times in Counter(unit.name for unit in listing.units).most_common(1):
        if times > 1:
            raise ProblemError(f"the unit name {name!r} is used {times} times")
    carried: dict[str, list[str]] = {}
    for unit in listing.units:
        for name, kind in (unit.hot, "hot"), (unit.cold, "cold"):
            if name not in problem.by_name:
                raise ProblemError(f"unit {unit.name}: {unknown('stream or utility', name, problem.by_name)}")
            if problem.by_name[name].kind != kind:
                raise ProblemError(f"unit {unit.name}: {name} stands as its {kind} side, but is not {kind}")
            carried.setdefault(name, []).append(unit.name)
        if not any(isinstance(problem.by_name[name], Stream) for name in (unit.hot, unit.cold)):
            raise ProblemError(f"unit {unit.name}: {unit.hot} and {unit.cold} are both utilities")
    given, loads = listing.paths or {}, {unit.name: unit.load for unit in listing.units}
    for name in given.keys() - problem.by_name.keys():
        raise ProblemError(f"paths: {unknown('stream', name, problem.by_name)}")
    paths = {s.name: _checked(s, given.get(s.name), carried.get(s.name, []), loads) for s in problem.streams}

    placed = {
        u.name: Placed(u.name, u.load, Place(u.hot), Place(u.cold), False, n) for n, u in enumerate(listing.units)
    }
    return Network(problem, HashTrieMap(placed), serial=len(placed)).rearranged(paths, {})


def resolve_import(problem: Problem, listing: Listing) -> list[DesignEvent]:
    """An existing unit under the approach limit is kept. One with a temperature cross cannot exist, and is refused."""
    whole = network_from(problem, listing)
    paths, loads = whole.paths(), whole.loads()
    for found in (sized(whole, unit) for unit in whole.in_order()):
        if found.approach < -tolerances.APPROACH:
            raise ProblemError(f"unit {found.name}: {found.fault}; check the order of the units in the paths")
    outline = {
        name: _outline(path, loads)
        for name, path in paths.items()
        if any(isinstance(item, Split) for item in path)
        or abs(load_on(path, loads) - problem.stream(name).heat) > whole.least_piece(problem.stream(name)) / 2
    }
    events: list[DesignEvent] = [NetworkOutlined(outline)] if outline else []
    return events + [UnitPlaced(u.name, u.load, u.hot, u.cold, existing=True) for u in whole.in_order()]


def contradictions(network: Network, listing: Listing) -> Iterator[str]:
    """Temperatures follow from the loads and the paths, so any that the listing states should agree."""
    for unit in listing.units:
        found = sized(network, network.units[unit.name])
        for end in "hot_in", "hot_out", "cold_in", "cold_out":
            stated, derived = getattr(unit, end), getattr(found, end)
            if stated is not None and abs(stated - derived) > tolerances.MEASURED:
                yield f"{unit.name}'s {end} is given as {number(stated)} °C, but its path makes it {number(derived)} °C"


def _checked(stream: Stream, path: Path | None, units: list[str], loads: Mapping[str, float]) -> Path:
    """The stream's path, with whatever it leaves of the duty unmatched at the target end."""
    if path is None and len(units) > 1:
        raise ProblemError(f"paths has no {stream.name}, so the order of {listed(units)} on it is not known")
    path = without(_normalised(tuple(units) if path is None else path, stream.name), ())
    extra, absent = Counter(units_on(path)) - Counter(units), Counter(units) - Counter(units_on(path))
    for name in extra:
        why = (
            "twice"
            if name in units
            else "though it is not on that stream"
            if name in loads
            else "which is not in units"
        )
        raise ProblemError(f"the path of {stream.name} holds {name} {why}")
    if absent:
        raise ProblemError(f"the path of {stream.name} lacks {listed(absent)}")
    total = load_on(path, loads)
    if total > stream.heat * (1 + tolerances.SAVED):
        raise ProblemError(
            "the path of {} carries {} kW, over its duty of {} kW".format(stream.name, *distinct(total, stream.heat))
        )
    return (*path, Unmatched(stream.heat - total)) if total < stream.heat * (1 - tolerances.SAVED) else path


def _normalised(path: Path, stream: str) -> Path:
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            total = math.fsum(branch.fraction for branch in item.split)
            if abs(total - 1) > 1.001 * tolerances.TYPED:
                raise ProblemError(f"the fractions of a split of {stream} add up to {number(total)}, not 1")
            total = 1.0 if abs(total - 1) < tolerances.PIECE else total
            items.append(Split(tuple(Branch(b.fraction / total, _normalised(b.path, stream)) for b in item.split)))
        elif item != Unmatched(0.0):
            items.append(item)
    return tuple(items)


def _outline(path: Path, loads: Mapping[str, float]) -> Path:
    """The path with each unit still to be placed."""
    return tuple(
        Split(tuple(Branch(branch.fraction, _outline(branch.path, loads)) for branch in item.split))
        if isinstance(item, Split)
        else Unmatched(loads[item])
        if isinstance(item, str)
        else item
        for item in path
    )
