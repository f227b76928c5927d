"""Placing, removing and resizing exchangers."""

from typing import Annotated, TypeAlias

from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.rearranging import Rearrangement, resolve_rearrangement
from henwright_core.actions.resizing import resolve_remove, resolve_resize
from henwright_core.basics import checks
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import Event
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_sessions.actions.shared_parameters import Ease, NewName, Note, PinchSide, Region, request_from
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, positional
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

UnitName: TypeAlias = Annotated[str, positional("UNIT", "its name")]
Balance: TypeAlias = Annotated[
    bool | None, Parameter("switch", "keep a complete network complete, or leave the difference unmatched")
]


@action("step")
def match(
    log: Log,
    hot: Annotated[str, positional("HOT", "a hot stream, a branch such as H1/2, or a hot utility")],
    cold: Annotated[str, positional("COLD", "a cold stream, branch or utility")],
    load: Annotated[float | None, figure("kW", "the duty; by default, tick-off")] = None,
    *,
    side: PinchSide = None,
    region: Region = None,
    hot_in: Annotated[float | None, figure("°C", "pin the hot inlet at T °C")] = None,
    hot_out: Annotated[float | None, figure("°C", "pin the hot outlet at T °C")] = None,
    hot_at: Annotated[float | None, figure("kW", "pin the hot inlet KW from the stream's supply")] = None,
    cold_in: Annotated[float | None, figure("°C", "pin the cold inlet at T °C")] = None,
    cold_out: Annotated[float | None, figure("°C", "pin the cold outlet at T °C")] = None,
    cold_at: Annotated[float | None, figure("kW", "pin the cold inlet KW from the stream's supply")] = None,
    name: NewName = None,
    note: Note = None,
) -> State:
    """Place an exchanger, heater or cooler, and see what it costs.

    The design works outwards from the pinch: --side above starts at the cold end of each stream's first
    unmatched piece above it, and --side below at the hot end of the first below it. A heater or cooler
    goes at its piece's target end. With no --load, the match ticks off one of the two pieces.
    --hot-at and --cold-at also reach inside a phase change.

    examples:
      henwright match plant.hen H1 C2 --side above
      henwright match plant.hen steam C1 --side above --load 2000 --note "trim heater"
      henwright match plant.hen H2 water --hot-in 60 --load 500
    """
    request = request_from(MatchRequest, locals())
    return log.commit(lambda: [resolve_match(log.network, log.curves, request)], note)


@action("step")
def remove(log: Log, unit: UnitName, *, balance: Balance = None, ease: Ease = False, note: Note = None) -> State:
    """Remove any unit.

    On a plant that was taken over, or with --balance, heaters and coolers take up its load. Otherwise that is
    left unmatched.

    examples:
      henwright remove plant.hen E2
      henwright remove plant.hen E2 --balance
    """

    def removed() -> list[Event]:
        if is_rebalanced(log.network, balance):
            return [resolve_rearrangement(log.network, Rearrangement(action="removed", unit=unit, ease=ease))]
        return [resolve_remove(log.network, log.curves, unit)]

    return log.commit(removed, note)


@action("step")
def resize(
    log: Log,
    unit: UnitName,
    load: Annotated[float, figure("kW", "the new duty")],
    *,
    balance: Balance = None,
    ease: Ease = False,
    note: Note = None,
) -> State:
    """Change the load of any unit.

    It grows into the nearest unmatched pieces of its streams, and any units between move along.
    On a plant that was taken over, for a larger load on any complete network, or with --balance, heaters and
    coolers take up the difference.

    examples:
      henwright resize plant.hen E2 --load 6000
    """

    def resized() -> list[Event]:
        if load == 0:
            raise StepRefused(f"the load must be positive, not 0; `remove` takes {unit} out")
        grows = checks.positive(load, "the load", StepRefused) > log.network.unit(unit).load
        if is_rebalanced(log.network, balance, grows=grows):
            change = Rearrangement(action="resized", unit=unit, load=load, ease=ease)
            return [resolve_rearrangement(log.network, change)]
        return [resolve_resize(log.network, log.curves, unit, load)]

    return log.commit(resized, note)


def is_rebalanced(network: Network, balance: bool | None, *, grows: bool = False) -> bool:
    """Whether heaters and coolers take up a change of duty, or it is left unmatched."""
    if balance is not None:
        return bool(balance)
    existing = network.today.units.values() if network.today else ()
    is_plant = any(unit.installed and unit.installed.surveyed for unit in existing)
    return (grows or is_plant) and is_complete(network)
