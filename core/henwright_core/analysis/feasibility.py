"""What makes a network infeasible, each with its remedy. Nothing that is added to the network can correct these."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import sentence
from henwright_core.network.exchanger import Unit, overrun, sized
from henwright_core.network.network import Network, Placed
from henwright_core.network.pieces import is_complete

MOST_DESCRIBED = 3


class Infeasibility(NamedTuple):
    """`name` is that of an exchanger, a stream or a utility.

    One that `is_impossible` breaks a heat balance or has a temperature cross. The others break a rule of the problem.
    """

    name: str
    cause: Message
    remedy: Message
    is_impossible: bool
    is_imported: bool = False
    """It is in an unmodified existing plant, so there is no step to undo."""


def infeasibilities(network: Network) -> list[Infeasibility]:
    """The impossible ones first. A fault that is `inherited` from an existing plant is not among them."""
    accepted, overloaded = inherited(network), network.excess()
    found = [_of_overload(network, name, excess) for name, excess in overloaded.items()]
    for placed in network.in_order():
        unit = sized(network, placed)
        overruns: dict[str | None, str] = {
            overrun(network, side, placed.load): side.stream for side in (placed.hot, placed.cold)
        }
        # An overloaded stream is named once, and not again for each exchanger that lies past its target.
        if unit.fault and unit.name not in accepted and overruns.get(unit.fault) not in overloaded:
            found.append(_of_exchanger(network, unit, overruns=any(overruns)))
    if found and network.today and network.problem == network.today.problem and network.is_as_it_stands:
        found = [fault._replace(is_imported=True) for fault in found]
    return sorted(found, key=lambda fault: not fault.is_impossible)


def inherited(network: Network) -> list[str]:
    """The existing exchangers that run under the minimum approach in the base case, and are no closer here."""
    if (base := network.today) is None:
        return []

    def is_inherited(placed: Placed) -> bool:
        before, now = sized(base, base.units[placed.name]), sized(network, placed)
        is_close = all(tolerances.APPROACH < unit.approach < unit.limit - tolerances.APPROACH for unit in (before, now))
        is_barred = (now.hot, now.cold) in network.problem.barred
        return is_close and not is_barred and now.approach >= before.approach - tolerances.APPROACH

    existing = (unit for unit in network.in_order() if unit.existing and unit.name in base.units)
    return [unit.name for unit in existing if is_inherited(unit)]


def require_feasible(network: Network) -> None:
    """For a step that promises a complete design."""
    if faults := infeasibilities(network):
        raise refusal(faults)


def refusal(found: Sequence[Infeasibility]) -> StepRefused:
    return StepRefused(described(found).within("cannot complete a design that is infeasible. {message}"))


def described(found: Sequence[Infeasibility]) -> Message:
    """The causes, and then what to do, as sentences. The last has no full stop."""
    shown, others = found[:MOST_DESCRIBED], [fault.name for fault in found[MOST_DESCRIBED:]]
    causes = [sentence(fault.cause) for fault in shown]
    if others:
        causes.append(Message("infeasible.elsewhere", "The design is also infeasible at {names:and}.", names=others))
    said = Message(
        "infeasible.design",
        "{causes:spaces} To correct the design, {remedies:semicolons}",
        causes=causes,
        remedies=[fault.remedy for fault in shown],
    )
    if not all(fault.is_imported for fault in found):
        said = said.within("{message}; or undo the step that caused this")
    if any(fault.remedy.code == "correction.relax" for fault in shown):
        said = said.within("{message}", remedy="To relax the network, use {relax:command}")
    return said


def exchanger_fault(unit: Unit) -> Message:
    return Message("infeasible.exchanger", "{name} is infeasible: {fault}", name=unit.name, fault=unit.fault)


def inherited_approach(network: Network, unit: Unit) -> Message:
    """The warning for an exchanger that is `inherited`."""
    base = network.today or network
    was = sized(base, base.units[unit.name]).approach
    said = Message(
        "plant.inherited_approach",
        "{name} has an approach of {approach:K apart}, below the minimum approach of {limit:K apart}",
        name=unit.name,
        approach=unit.approach,
        limit=unit.limit,
    )
    if unit.approach > was + tolerances.APPROACH:
        return said.within("{message}, but no smaller than the {was:K} of the base case.", was=was)
    return said.within("{message}, as in the base case.")


def overload(network: Network, name: str, excess: float) -> Message:
    """For a stream or utility from which its exchangers take `excess` kW too much."""
    values: dict[str, Any] = {"exchangers": _exchangers_on(network, name), "name": name, "excess": excess}
    if name in network.touched:
        return Message(
            "infeasible.stream_duty",
            "The duty of {exchangers:and} on {name} is {excess:kW} more than the stream's duty",
            **values,
        )
    return Message(
        "infeasible.utility_duty",
        "The duty of {exchangers:and} on {name} is {excess:kW} more than the utility's maximum duty",
        **values,
    )


def _exchangers_on(network: Network, name: str) -> list[str]:
    return [unit.name for unit in network.in_order() if name in unit.sides]


def _of_overload(network: Network, name: str, excess: float) -> Infeasibility:
    remedy = Message(
        "correction.reduce_duty",
        "resize or remove {exchangers:or} to reduce the duty on {name}",
        exchangers=_exchangers_on(network, name),
        name=name,
    )
    return Infeasibility(name, overload(network, name, excess), remedy, name in network.touched)


def _of_exchanger(network: Network, unit: Unit, *, overruns: bool) -> Infeasibility:
    if (unit.hot, unit.cold) in network.problem.barred:
        remedy = Message("correction.remove", "remove {name}", name=unit.name)
    elif is_complete(network) and unit.kind == "exchanger" and not overruns:
        remedy = Message(
            "correction.relax", "relax the network along a utility path, or resize or remove {name}", name=unit.name
        )
    else:
        remedy = Message("correction.resize", "resize or remove {name}", name=unit.name)
    is_impossible = overruns or unit.approach < -tolerances.APPROACH
    return Infeasibility(unit.name, exchanger_fault(unit), remedy, is_impossible)
