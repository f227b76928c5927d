"""The loops and utility paths of a network, each as its units in order.

Neighbouring units share a stream or utility, so if every other one gains a load and the rest lose it, every
stream still balances.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.network.network import Network

Route = tuple[str, ...]

MOST = 100
"""Their number can grow exponentially, so only this many of the shortest are found."""
_SHORTEST_CYCLE = 4
"""In nodes: a unit, a hot side, a unit and a cold side. Every cycle is a multiple of this."""


def route_text(route: Sequence[str]) -> str:
    """A loop or a utility path on one line.

    >>> route_text(["E1", "E2"]), route_text(["F-101", "E-110"])
    ('E1-E2', 'F-101 → E-110')
    """
    return (" → " if any("-" in name for name in route) else "-").join(route)


def _networkx() -> Any:
    import networkx

    return networkx


def _graph(network: Network) -> Any:
    """Units are nodes too, by name, between nodes such as ("H1",), so that two matches of one pair make a loop."""
    units = network.in_order()
    return _networkx().Graph([(unit.name, (side.stream,)) for unit in units for side in (unit.hot, unit.cold)])


def _units(nodes: Sequence[object]) -> Route:
    return tuple(node for node in nodes if isinstance(node, str))


def independent_loops(network: Network) -> int:
    """How many units could go by breaking loops."""
    graph = _graph(network)
    return int(graph.number_of_edges() - len(graph) + _networkx().number_connected_components(graph))


def loops(network: Network) -> list[Route]:
    """Shortest first, each starting from its smallest unit."""
    graph, units = _networkx().k_core(_graph(network), 2), network.units
    found: list[Route] = []
    for length in range(_SHORTEST_CYCLE, len(graph) + 1, _SHORTEST_CYCLE):
        exact = (cycle for cycle in _networkx().simple_cycles(graph, length) if len(cycle) == length)
        for cycle in map(_units, islice(exact, MOST - len(found))):
            first = cycle.index(min(cycle, key=lambda name: (units[name].load, units[name].serial)))
            turned = cycle[first:] + cycle[:first]
            found.append(min(turned, (turned[0], *turned[:0:-1]), key=lambda loop: units[loop[1]].serial))
        if len(found) == MOST:
            break
    return sorted(found, key=lambda loop: (len(loop), units[loop[0]].load, [units[name].serial for name in loop]))


def _shortest(graph: Any, source: object, target: object) -> Iterator[Route]:
    if source in graph and target in graph and _networkx().has_path(graph, source, target):
        yield from map(_units, islice(_networkx().shortest_simple_paths(graph, source, target), MOST))


def loops_through(network: Network, name: str) -> list[Route]:
    unit, graph = network.unit(name), _graph(network)
    graph.remove_node(name)
    return [(name, *rest) for rest in _shortest(graph, (unit.cold.stream,), (unit.hot.stream,))]


def utility_paths(network: Network) -> list[Route]:
    """From a heater to a cooler, shortest first."""
    graph = _graph(network)
    for utility in network.problem.available:
        if (utility.name,) in graph:
            graph.add_edges_from(((utility.kind, None), name) for name in list(graph[utility.name,]))
            graph.remove_node((utility.name,))
    return list(_shortest(graph, ("hot", None), ("cold", None)))


def checked_route(network: Network, names: Sequence[str], *, closed: bool) -> Route:
    """The units as a loop, or else as a path from a heater to a cooler, if they are one."""
    route = tuple(names) if isinstance(names, list | tuple) else (str(names),)
    units = [network.unit(name) for name in route]
    if not closed and units and units[0].hot.stream in network.touched:
        route, units = route[::-1], units[::-1]
    pairs = list(pairwise([*units, *units[:1]] if closed else units))

    def joined(first_by_cold: bool) -> bool:
        return all(
            a.cold.stream == b.cold.stream if (n % 2 == 0) == first_by_cold else a.hot.stream == b.hot.stream
            for n, (a, b) in enumerate(pairs)
        )

    if len(set(route)) == len(route) > 1 and len(route) % 2 == (0 if closed else 1):
        if closed and (joined(True) or joined(False)):
            return route
        if not closed and joined(True) and not any(s.stream in network.touched for s in (units[0].hot, units[-1].cold)):
            return route
    raise StepRefused(
        Message(
            "route.not_connected",
            "the exchangers given ({names:commas}) do not form {what} in that order",
            remedy="Use {loops:command} to list the loops and utility paths of this network",
            names=route or "none",
            what="a loop" if closed else "a utility path from a heater to a cooler",
        )
    )
