"""Evolving a network along its loops and utility paths: trading exchangers against energy."""

from collections.abc import Sequence
from typing import Annotated

from attrs import frozen

from henwright_core.actions.shifting import resolve_relax, resolve_shift, room_along, shifted, shortages
from henwright_core.basics import tolerances
from henwright_core.network.loops import independent_loops, utility_paths
from henwright_core.network.loops import loops as loops_in
from henwright_core.network.network import Network
from henwright_sessions.actions.shared_parameters import Note
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, flag, positional
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State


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
    for loop in loops_in(network):
        load = network.units[loop[0]].load
        after = shortages(shifted(network, loop, load, closed=True).apply(network))
        found.append(Loop(loop, load, [name for name, short in after.items() if short > tolerances.APPROACH]))
    paths = [UtilityPath(path, room_along(network, path)) for path in utility_paths(network)]
    return Routes(found, paths, independent_loops(network))


@action("query")
def loops(log: Log) -> Routes:
    """List the network's loops and utility paths.

    examples:
      henwright loops plant.hen
    """
    log.journal.read()
    return routes(log.network)


@action("step")
def shift(
    log: Log,
    unit: Annotated[str, positional("UNIT", "the unit that loses load")],
    load: Annotated[float | None, figure("kW", "shift only this much")] = None,
    *,
    loop: Annotated[
        Sequence[str] | None, Parameter("sequence", "which loop; by default the cheapest to mend", "UNITS")
    ] = None,
    note: Note = None,
) -> State:
    """Remove a unit by shifting its load round a loop.

    That usually takes another unit under the approach limit. It is flagged, and `relax` restores it.

    examples:
      henwright shift plant.hen E4
      henwright shift plant.hen E4 --loop E4,E1,E2,E5 --load 200
    """
    return log.commit(lambda: [resolve_shift(log.network, unit, loop, load)], note)


@action("step")
def relax(
    log: Log,
    load: Annotated[float | None, figure("kW", "shift this much, whatever the approaches")] = None,
    *,
    path: Annotated[Sequence[str] | None, Parameter("sequence", "which path, from heater to cooler", "UNITS")] = None,
    recover: Annotated[bool, flag("take load off the heater and cooler; by default, the most")] = False,
    note: Note = None,
) -> State:
    """Shift load along a utility path, to restore the approach or to save energy.

    By default it finds the path that needs the least, and shows the energy paid and the cost saved.
    With --recover, or a negative load, it runs the other way, as far as every approach allows.

    examples:
      henwright relax plant.hen
      henwright relax plant.hen --path E3,E2,E6 --load 500
      henwright relax plant.hen --recover
    """
    return log.commit(lambda: [resolve_relax(log.network, path, load, recover=recover)], note)
