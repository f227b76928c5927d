"""The heat that soft streams keep, for whatever moves duty about while keeping each stream's balance.

A solver sees that heat as a *vent*: a cooler or heater that costs nothing, at the very end of its stream. Vents exist
only inside a solver. No event, figure or message has one.
"""

from collections.abc import Mapping

from attrs import evolve
from rpds import HashTrieMap

from henwright_core.network.events import NetworkPolished
from henwright_core.network.network import Network, Place, Placed
from henwright_core.network.paths import Path, Unmatched, leaves, load_on, vacated, without
from henwright_core.pinch.soft import vent_of, with_vents
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, Vent


def soft_streams(problem: Problem) -> list[Stream]:
    return [stream for stream in problem.streams if stream.soft] if problem.has_soft else []


def vent_sides(stream: Stream) -> tuple[str, str]:
    """The hot and the cold side of a soft stream's vent."""
    return (stream.name, vent_of(stream)) if stream.kind == "hot" else (vent_of(stream), stream.name)


def matched_paths(network: Network) -> dict[str, Path]:
    """The paths without the soft streams' unmatched pieces: nothing takes that heat, so the stream carries it on."""
    paths = network.paths()
    return paths | {stream.name: _matched(paths[stream.name]) for stream in soft_streams(network.problem)}


def _matched(path: Path) -> Path:
    return without(path, [leaf for leaf in leaves(path) if isinstance(leaf, Unmatched)])


def heat_kept(problem: Problem, paths: Mapping[str, Path], loads: Mapping[str, float]) -> dict[str, float]:
    """The kW that each soft stream keeps at the end of these matched paths."""
    soft = (stream for stream in soft_streams(problem) if stream.name in paths)
    return {stream.name: max(stream.heat - load_on(paths[stream.name], loads), 0.0) for stream in soft}


def with_heat_kept(problem: Problem, paths: Mapping[str, Path], loads: Mapping[str, float]) -> dict[str, Path]:
    """These matched paths as a network holds them, with what each soft stream keeps unmatched at its end."""
    kept = heat_kept(problem, paths, loads)
    return {name: (*path, Unmatched(kept[name])) if kept.get(name) else path for name, path in paths.items()}


def unmatched_midway(network: Network) -> list[str]:
    """The soft streams that have an unmatched piece anywhere but at their very end."""
    paths = network.paths(stream.name for stream in soft_streams(network.problem))
    trimmed = {name: path[:-1] if isinstance(path[-1], Unmatched) else path for name, path in paths.items()}
    return [name for name, path in trimmed.items() if path != _matched(path)]


def as_it_runs(network: Network) -> Network:
    """The network with the temperatures that it really has: what each soft stream keeps is at its end."""
    if not (streams := unmatched_midway(network)):
        return network
    paths = with_heat_kept(network.problem, matched_paths(network), network.loads())
    return network.rearranged({name: paths[name] for name in streams}, {})


def is_vent(network: Network, unit: Placed) -> bool:
    return any(isinstance(network.problem.by_name[place.stream], Vent) for place in (unit.hot, unit.cold))


def vented(network: Network) -> Network:
    """The network with a vent on each soft stream that keeps any heat, so that every stream reaches its target."""
    paths, units = matched_paths(network), network.units
    for name, heat in heat_kept(network.problem, paths, network.loads()).items():
        if heat > network.least_piece(stream := network.problem.stream(name)):
            hot, cold = map(Place, vent_sides(stream))
            units = units.insert(vent_of(stream), Placed(vent_of(stream), heat, hot, cold, False, network.serial))
            paths[name] = (*paths[name], vent_of(stream))
    return evolve(network, problem=with_vents(network.problem), units=units).rearranged(paths, {})


def opened(closed: Network, problem: Problem) -> Network:
    """A vented network as one of the problem with soft streams."""
    if not problem.has_soft:
        return closed
    vents = _vents(closed)
    kept = HashTrieMap({name: unit for name, unit in closed.units.items() if name not in vents})
    paths = {name: vacated(path, vents) for name, path in closed.paths().items()}
    return evolve(closed, problem=problem, units=kept).rearranged(paths, {})


def unvented(event: NetworkPolished, closed: Network) -> NetworkPolished:
    """New loads for a vented network, as those for the real network."""
    vents = {name: event.loads[name] for name in _vents(closed)}
    paths = {name: vacated(path, vents) for name, path in event.paths.items()}
    return NetworkPolished(paths, {name: load for name, load in event.loads.items() if name not in vents})


def _vents(network: Network) -> dict[str, float]:
    return {name: unit.load for name, unit in network.units.items() if is_vent(network, unit)}
