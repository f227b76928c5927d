"""A whole network as plain data, and back."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import fields_dict, frozen
from rpds import HashTrieMap

from henwright_core.actions.refusals.shared import both_utilities, fractions_not_whole, wrong_side
from henwright_core.basics import checks, tolerances
from henwright_core.basics.errors import ProblemError
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import unknown
from henwright_core.network.network import Network, Place, Placed, unknown_on_path
from henwright_core.network.paths import TYPED_SUM, Branch, Item, Path, Split, Unmatched, load_on, units_on, without
from henwright_core.network.serialisation import structure, unstructure
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream
from henwright_core.survey.survey import Surveyed, UnitFault


@frozen
class Listed:
    """One unit of a listing."""

    name: str
    hot: str
    cold: str
    load: float

    def __attrs_post_init__(self) -> None:
        checks.name(self.name)
        checks.positive(self.load, "load", unit="kW")


@frozen
class Listing:
    """A network as it is given. A stream that has at most one unit needs no path."""

    units: tuple[Listed, ...]
    paths: dict[str, Path] | None = None


def listing_from(data: Any) -> Listing:
    """A network, or a state that holds one. What else its units say, such as their areas, is derived anew."""
    if isinstance(data, Mapping) and "network" in data:
        data = data["network"]
    if isinstance(data, Mapping) and isinstance(data.get("units"), list):
        keys = fields_dict(Listed)
        units = [{k: unit[k] for k in keys if k in unit} if isinstance(unit, dict) else unit for unit in data["units"]]
        data = {**data, "units": units}
    return structure(data, Listing)


def listing_of(network: Network) -> dict[str, Any]:
    units = [{"name": u.name, "hot": u.hot.stream, "cold": u.cold.stream, "load": u.load} for u in network.in_order()]
    return {"units": units, "paths": unstructure(network.paths())}


def network_from(problem: Problem, listing: Listing) -> Network:
    """Its balances are checked, but not its temperatures."""
    loads = {unit.name: unit.load for unit in listing.units}
    given = checked_paths(problem, listing.units, listing.paths)
    for stream in (stream for stream in problem.streams if stream.name not in given):
        carried = [unit.name for unit in listing.units if stream.name in (unit.hot, unit.cold)]
        if len(carried) > 1:
            raise ProblemError(
                Message(
                    "path.missing",
                    "no path is given for {stream}, so the order of {names:and} on that stream is not known",
                    remedy="List them under 'paths', from the supply end",
                    stream=stream.name,
                    names=carried,
                )
            )
        given[stream.name] = tuple(carried)
    paths = {stream.name: _filled(stream, given[stream.name], loads) for stream in problem.streams}
    placed = {
        u.name: Placed(u.name, u.load, Place(u.hot), Place(u.cold), False, n) for n, u in enumerate(listing.units)
    }
    return Network(problem, HashTrieMap(placed), serial=len(placed)).rearranged(paths, {})


def checked_paths(
    problem: Problem, units: Sequence[Listed | Surveyed], paths: Mapping[str, Path] | None
) -> dict[str, Path]:
    """The paths that are given, once every name in them and in the units is seen to be right."""
    for name, times in Counter(unit.name for unit in units).most_common(1):
        if times > 1:
            raise UnitFault(
                name,
                Message(
                    "exchanger.name_repeated",
                    "the exchanger name '{name}' is used {times} times",
                    name=name,
                    times=times,
                ),
                "name",
            )
    carried: dict[str, list[str]] = {}
    for unit in units:
        for name, kind in (unit.hot, "hot"), (unit.cold, "cold"):
            if name not in problem.by_name:
                raise exchanger_fault(unit.name, unknown("stream or utility", name, problem.by_name), kind)
            if problem.by_name[name].kind != kind:
                raise exchanger_fault(unit.name, wrong_side(name, kind), kind)
            carried.setdefault(name, []).append(unit.name)
        if not any(isinstance(problem.by_name[name], Stream) for name in (unit.hot, unit.cold)):
            raise exchanger_fault(unit.name, both_utilities(unit.hot, unit.cold), "hot")
    given, names = paths or {}, {unit.name for unit in units}
    for name in given.keys() - problem.by_name.keys():
        raise ProblemError(unknown("stream", name, problem.by_name).within("paths: {message}"))
    streams = (stream.name for stream in problem.streams if stream.name in given)
    return {name: _checked(name, given[name], carried.get(name, []), names) for name in streams}


def exchanger_fault(name: str, cause: Message, figure: str = "") -> UnitFault:
    return UnitFault(name, cause.within("exchanger {name}: {message}", name=name), figure)


def _checked(stream: str, path: Path, carried: list[str], names: set[str]) -> Path:
    path = without(_normalised(path, stream), ())
    for name in Counter(units_on(path)) - Counter(carried):
        if name not in names:
            raise ProblemError(unknown_on_path(stream, name))
        if name in carried:
            raise ProblemError(
                Message("path.repeated", "the path of {stream} lists {name} twice", stream=stream, name=name)
            )
        raise ProblemError(
            Message(
                "path.wrong_stream",
                "the path of {stream} lists {name}, which is not on that stream",
                stream=stream,
                name=name,
            )
        )
    if absent := Counter(carried) - Counter(units_on(path)):
        raise ProblemError(
            Message(
                "path.lacks_exchanger",
                "the path of {stream} lacks {names:and}, which {names:is|are} on that stream",
                stream=stream,
                names=absent,
            )
        )
    return path


def _filled(stream: Stream, path: Path, loads: Mapping[str, float]) -> Path:
    """The path, with whatever it leaves of the duty unmatched at the target end."""
    total = load_on(path, loads)
    if total > stream.heat * (1 + tolerances.SAVED):
        raise ProblemError(
            Message(
                "path.over_duty",
                "the duties on the path of {stream} add up to {total:kW apart}, which is more than the stream's duty "
                "of {duty:kW apart}",
                stream=stream.name,
                total=total,
                duty=stream.heat,
            )
        )
    return (*path, Unmatched(stream.heat - total)) if total < stream.heat * (1 - tolerances.SAVED) else path


def _normalised(path: Path, stream: str) -> Path:
    items: list[Item] = []
    for item in path:
        if isinstance(item, Split):
            total = math.fsum(branch.fraction for branch in item.split)
            if abs(total - 1) > TYPED_SUM:
                raise ProblemError(fractions_not_whole(stream, total))
            total = 1.0 if abs(total - 1) < tolerances.PIECE else total
            items.append(Split(tuple(Branch(b.fraction / total, _normalised(b.path, stream)) for b in item.split)))
        elif item != Unmatched(0.0):
            items.append(item)
    return tuple(items)
