"""Evolving a network along its loops and utility paths: trading exchangers against energy."""

from collections.abc import Sequence
from typing import Annotated

from attrs import frozen

from henwright_core.actions.shifting import resolve_relax, resolve_shift, room_along, shifted, shortages
from henwright_core.analysis.feasibility import inherited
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
    """Shifting the duty `load` round the loop removes its first exchanger, which is the smallest.

    The exchangers in `too_close` would then be below the minimum approach, other than as in the base case.
    """

    units: Sequence[str]
    load: float
    too_close: Sequence[str]


@frozen
class UtilityPath:
    """A path from a heater to a cooler. `load` is the largest duty that can be shifted along it."""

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
        after = shifted(network, loop, load, closed=True).apply(network)
        close = [name for name, short in shortages(after).items() if short > tolerances.APPROACH]
        accepted = inherited(after) if close else []
        found.append(Loop(loop, load, [name for name in close if name not in accepted]))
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
    unit: Annotated[str, positional("UNIT", "the exchanger whose duty is reduced")],
    load: Annotated[float | None, figure("kW", "the duty to shift; by default, all of it")] = None,
    *,
    loop: Annotated[
        Sequence[str] | None,
        Parameter(
            "sequence", "the exchangers in the loop; by default, the loop with the least energy penalty", "UNITS"
        ),
    ] = None,
    note: Note = None,
) -> State:
    """Remove an exchanger by shifting its duty round a loop.

    This usually takes another exchanger below the minimum approach. A warning names that exchanger, and `relax`
    restores its approach.

    examples:
      henwright shift plant.hen E4
      henwright shift plant.hen E4 --loop E4,E1,E2,E5 --load 200
    """
    return log.commit(lambda: [resolve_shift(log.network, unit, loop, load)], note)


@action("step")
def relax(
    log: Log,
    load: Annotated[
        float | None,
        figure(
            "kW",
            "the duty to shift; a positive duty is shifted whatever its effect on the approaches, but a negative one "
            "is refused if it takes an exchanger below its minimum approach",
        ),
    ] = None,
    *,
    path: Annotated[
        Sequence[str] | None,
        Parameter("sequence", "the exchangers on the utility path, from heater to cooler", "UNITS"),
    ] = None,
    recover: Annotated[bool, flag("reduce the heater and cooler duties; by default, as far as is feasible")] = False,
    note: Note = None,
) -> State:
    """Shift duty along a utility path, to restore the minimum approach or to save energy.

    By default, this finds the path that restores the approach with the least extra utility, and shows the energy
    penalty and the change in cost. With --recover, or a negative --load, duty is shifted the other way to save
    utility, until an exchanger reaches its minimum approach.

    examples:
      henwright relax plant.hen
      henwright relax plant.hen --path E3,E2,E6 --load 500
      henwright relax plant.hen --recover
    """
    return log.commit(lambda: [resolve_relax(log.network, path, load, recover=recover)], note)
