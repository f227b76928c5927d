"""Placing, removing and resizing exchangers."""

from typing import Annotated, TypeAlias

from henwright_core.actions.placing import MatchRequest, resolve_match
from henwright_core.actions.rearranging import Rearrangement, resolve_rearrangement
from henwright_core.actions.refusals.shared import checked_duty, zero_duty
from henwright_core.actions.resizing import resolve_remove, resolve_resize
from henwright_core.basics.errors import StepRefused
from henwright_core.network.events import Event
from henwright_core.network.network import Network
from henwright_core.network.pieces import is_complete
from henwright_sessions.actions.shared_parameters import Ease, NewName, Note, PinchSide, Region, request_from
from henwright_sessions.declarations.action import action
from henwright_sessions.declarations.parameters import Parameter, figure, positional
from henwright_sessions.log.log import Log
from henwright_sessions.log.state import State

UnitName: TypeAlias = Annotated[str, positional("UNIT", "the exchanger's name")]
Balance: TypeAlias = Annotated[
    bool | None, Parameter("switch", "rebalance with heaters and coolers, or leave the difference unmatched")
]


@action("step")
def match(
    log: Log,
    hot: Annotated[str, positional("HOT", "a hot stream, a branch such as H1/2, or a hot utility")],
    cold: Annotated[str, positional("COLD", "a cold stream, a branch such as C1/2, or a cold utility")],
    load: Annotated[float | None, figure("kW", "the duty; by default, the tick-off duty")] = None,
    *,
    side: PinchSide = None,
    region: Region = None,
    hot_in: Annotated[float | None, figure("°C", "fix the hot inlet temperature")] = None,
    hot_out: Annotated[float | None, figure("°C", "fix the hot outlet temperature")] = None,
    hot_at: Annotated[float | None, figure("kW", "fix the hot inlet by the duty upstream of it on the stream")] = None,
    cold_in: Annotated[float | None, figure("°C", "fix the cold inlet temperature")] = None,
    cold_out: Annotated[float | None, figure("°C", "fix the cold outlet temperature")] = None,
    cold_at: Annotated[
        float | None, figure("kW", "fix the cold inlet by the duty upstream of it on the stream")
    ] = None,
    name: NewName = None,
    note: Note = None,
) -> State:
    """Place a process exchanger, heater or cooler, and see its effect on the targets.

    The design works outwards from the pinch. With --side above, the exchanger starts at the cold end of each
    stream's first unmatched part above the pinch. With --side below, it starts at the hot end of the first
    unmatched part below the pinch. A heater or cooler goes at the target end of the unmatched part.
    Without --load, the match takes the tick-off duty, which finishes one of the two unmatched parts.
    Use --hot-at or --cold-at for a position inside a phase change, which a temperature cannot identify.

    examples:
      henwright match plant.hen H1 C2 --side above
      henwright match plant.hen steam C1 --side above --load 2000 --note "trim heater"
      henwright match plant.hen H2 water --hot-in 60 --load 500
    """
    request = request_from(MatchRequest, locals())
    return log.commit(lambda: [resolve_match(log.network, log.curves, request)], note)


@action("step")
def remove(log: Log, unit: UnitName, *, balance: Balance = None, ease: Ease = False, note: Note = None) -> State:
    """Remove an exchanger.

    On an imported existing plant, or with --balance, heaters and coolers make up for its duty. Otherwise its
    duty is left unmatched on both streams.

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
    """Change the duty of an exchanger.

    Extra duty comes from the nearest unmatched parts of its streams, and any exchangers in between move along
    the stream. Heaters and coolers make up the difference instead in three cases: on an imported existing plant,
    when a duty is increased in a complete network, and with --balance.

    examples:
      henwright resize plant.hen E2 --load 6000
    """

    def resized() -> list[Event]:
        if load == 0:
            raise StepRefused(zero_duty(unit))
        grows = checked_duty(load) > log.network.unit(unit).load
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
