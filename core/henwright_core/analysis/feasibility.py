"""What makes a network infeasible, each with its remedy. Nothing that is added to the network can correct these."""

from collections.abc import Sequence
from typing import NamedTuple

from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.network.exchanger import Unit, overrun, sized
from henwright_core.network.network import Network, Placed
from henwright_core.network.pieces import is_complete

MOST_DESCRIBED = 3


class Infeasibility(NamedTuple):
    """`name` is that of an exchanger, a stream or a utility.

    One that `is_impossible` breaks a heat balance or has a temperature cross. The others break a rule of the problem.
    """

    name: str
    cause: str
    remedy: str
    is_impossible: bool


def infeasibilities(network: Network) -> list[Infeasibility]:
    """The impossible ones first. A fault that is `inherited` from an existing plant is not among them."""
    accepted, overloaded = inherited(network), network.excess()
    found = [_of_overload(network, name, excess) for name, excess in overloaded.items()]
    for placed in network.in_order():
        unit = sized(network, placed)
        overruns = {overrun(network, side, placed.load): side.stream for side in (placed.hot, placed.cold)}
        # An overloaded stream is named once, and not again for each exchanger that lies past its target.
        if unit.fault and unit.name not in accepted and overruns.get(unit.fault) not in overloaded:
            found.append(_of_exchanger(network, unit, overruns=any(overruns)))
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
    return StepRefused(f"cannot finish a design that is infeasible. {described(found)}")


def described(found: Sequence[Infeasibility]) -> str:
    """The causes, and then what to do, as sentences. The last has no full stop."""
    shown, others = found[:MOST_DESCRIBED], [fault.name for fault in found[MOST_DESCRIBED:]]
    causes = [fault.cause for fault in shown]
    if others:
        causes.append(f"The design is also infeasible at {listed(others)}")
    remedies = "; ".join(fault.remedy for fault in shown)
    return f"{'. '.join(causes)}. To correct the design, {remedies}; or undo the step that caused this"


def _of_overload(network: Network, name: str, excess: float) -> Infeasibility:
    names = [unit.name for unit in network.in_order() if name in (unit.hot.stream, unit.cold.stream)]
    is_stream = name in network.touched
    limit = "the stream's duty" if is_stream else "its max_load"
    cause = f"The duty of {listed(names)} on {name} is {number(excess)} kW more than {limit}"
    return Infeasibility(name, cause, f"resize or remove {listed(names, last='or')} to take that off", is_stream)


def _of_exchanger(network: Network, unit: Unit, *, overruns: bool) -> Infeasibility:
    if (unit.hot, unit.cold) in network.problem.barred:
        remedy = f"remove {unit.name}"
    elif is_complete(network) and unit.kind == "exchanger" and not overruns:
        remedy = f"relax the network, or resize or remove {unit.name}"
    else:
        remedy = f"resize or remove {unit.name}"
    is_impossible = overruns or unit.approach < -tolerances.APPROACH
    return Infeasibility(unit.name, f"{unit.name} is infeasible: {unit.fault}", remedy, is_impossible)
