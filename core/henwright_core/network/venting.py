"""A network whose soft streams are taken to their targets by units that cost nothing.

Whatever moves load about, keeping each stream's balance, can then work on it as on any other.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import Any, TypeVar

from attrs import evolve
from rpds import HashTrieMap

from henwright_core.network.events import NetworkPolished, NetworkRebalanced
from henwright_core.network.installed import Installed
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Branch, Item, Path, Split, Unmatched
from henwright_core.pinch.soft import vent_of, with_vents
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Vent

Reloaded = TypeVar("Reloaded", NetworkPolished, NetworkRebalanced)


def is_vent(network: Network, unit: Placed) -> bool:
    return any(isinstance(network.problem.by_name[place.stream], Vent) for place in (unit.hot, unit.cold))


def vented(network: Network) -> Network:
    """On a plant, each soft stream has such a unit today, though it may be idle."""
    if not network.problem.has_soft:
        return network
    problem, units = with_vents(network.problem), dict(network.units.items())
    is_plant, paths = network.today is not None, network.paths(s.name for s in network.problem.streams if s.soft)

    def unit(stream: str, name: str, load: float) -> Placed:
        sides = Place(stream), Place(vent_of(problem.stream(stream)))
        hot, cold = sides if problem.by_name[stream].kind == "hot" else sides[::-1]
        return Placed(name, load, hot, cold, is_plant, network.serial, Installed() if is_plant else None)

    def filled(stream: str, path: Path, names: Iterator[str]) -> Path:
        items: list[Item] = []
        for item in reversed(path):
            if isinstance(item, Unmatched):
                name = next(names)
                units[name] = unit(stream, name, item.unmatched)
                items.append(name)
            elif isinstance(item, Split):
                items.append(Split(tuple(Branch(b.fraction, filled(stream, b.path, names)) for b in item.split)))
            else:
                items.append(item)
        return tuple(items[::-1])

    def names_for(stream: str) -> Iterator[str]:
        return (vent_of(problem.stream(stream)) + f" ({n})" * (n > 1) for n in count(1))

    paths = {stream: filled(stream, path, names_for(stream)) for stream, path in paths.items()}
    closed = evolve(network, problem=problem, units=HashTrieMap(units), today=None).rearranged(paths, {})
    if (today := network.today) is None:
        return closed
    own = (
        closed
        if today.paths() == network.paths() and today.loads() == network.loads()
        else vented(evolve(today, today=None))
    )
    spare = {name: unit(stream, name, 0.0) for stream in paths for name in [next(names_for(stream))]}
    spare |= {name: placed for name, placed in closed.units.items() if is_vent(closed, placed)}
    standing = {n: u._replace(existing=True, installed=u.installed or Installed()) for n, u in own.units.items()}
    standing = {name: placed._replace(load=problem.least_piece) for name, placed in spare.items()} | standing
    return evolve(closed, today=evolve(own, units=HashTrieMap(standing)))


def opened(closed: Network, problem: Problem) -> Network:
    """The network again as one of the problem with soft streams."""
    if not problem.has_soft:
        return closed
    vents = _vents(closed)
    kept = HashTrieMap({name: unit for name, unit in closed.units.items() if name not in vents})
    paths = {name: _opened(path, vents) for name, path in closed.paths().items()}
    return evolve(closed, problem=problem, units=kept).rearranged(paths, {})


def unvented(event: Reloaded, closed: Network) -> Reloaded:
    """An event on a vented network, as one on the real network."""
    if not any(isinstance(utility, Vent) for utility in closed.problem.utilities):
        return event
    vents: dict[str, float] = _vents(event.apply(closed))
    gone: Collection[str] = {*vents, *_vents(closed)}
    paths = {name: _opened(path, vents) for name, path in event.paths.items()}
    changes: dict[str, Any] = {
        key: {name: value for name, value in getattr(event, key).items() if name not in gone}
        for key in ("loads", "sides")
        if hasattr(event, key)
    }
    return evolve(event, paths=paths, **changes)


def _vents(network: Network) -> dict[str, float]:
    return {name: unit.load for name, unit in network.units.items() if is_vent(network, unit)}


def _opened(path: Path, vents: Mapping[str, float]) -> Path:
    return tuple(
        Split(tuple(Branch(branch.fraction, _opened(branch.path, vents)) for branch in item.split))
        if isinstance(item, Split)
        else Unmatched(vents[item])
        if isinstance(item, str) and item in vents
        else item
        for item in path
    )
