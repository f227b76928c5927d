"""A network's loops and utility paths, with what each offers."""

from collections.abc import Sequence

from attrs import frozen

from henwright_core.actions.shifting import room_along, shifted, shortages
from henwright_core.basics import tolerances
from henwright_core.network import loops
from henwright_core.network.network import Network


@frozen
class Loop:
    """Shifting `load` round it removes its smallest unit, the first, and leaves `too_close` under the limit."""

    units: Sequence[str]
    load: float
    too_close: Sequence[str]


@frozen
class UtilityPath:
    """From a heater to a cooler. It can carry up to `load`."""

    units: Sequence[str]
    load: float


@frozen
class Routes:
    """The shortest loops and paths, up to a hundred of each. Breaking `independent` loops would leave none."""

    loops: Sequence[Loop]
    paths: Sequence[UtilityPath]
    independent: int


def routes(network: Network) -> Routes:
    found = []
    for loop in loops.loops(network):
        load = network.units[loop[0]].load
        after = shortages(shifted(network, loop, load, closed=True).apply(network))
        found.append(Loop(loop, load, [name for name, short in after.items() if short > tolerances.APPROACH]))
    paths = [UtilityPath(path, room_along(network, path)) for path in loops.utility_paths(network)]
    return Routes(found, paths, loops.independent_loops(network))
