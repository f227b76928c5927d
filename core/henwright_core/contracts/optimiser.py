"""What a session asks of the plugin that sets the duties and fractions of a given structure. It is not public."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from attrs import frozen

from henwright_core.actions.rearranging import Rearrangement
from henwright_core.contracts.limits import Limits
from henwright_core.contracts.retrofit_goal import Goal, Terms
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network

if TYPE_CHECKING:
    from henwright_core.actions.redesigning import ProposedDesign


@frozen
class NetworkPinch:
    """In kW: the `heating` now, the `least` that area alone can reach, and the `target`.

    `units` are the pinching matches. `share` is the part of the gap that area can win; None if there is no gap.
    """

    heating: float
    least: float
    target: float
    share: float | None
    units: Sequence[str]


class Optimiser:
    """Where it finds nothing better, it raises `StepRefused` with the reason."""

    name: str = ""
    summary: str = ""
    version: str = ""

    def polish(self, network: Network, limits: Limits, should_stop: Callable[[], bool]) -> DesignEvent:
        """The step to the least total annual cost, with every exchanger priced as new."""
        raise NotImplementedError

    def optimise(self, network: Network, terms: Terms, enlarge: Collection[str] | None) -> DesignEvent:
        """The step to the best duties for an existing plant, which adds area only to those in `enlarge`, if given."""
        raise NotImplementedError

    def optimise_with(self, network: Network, change: Rearrangement, terms: Terms) -> DesignEvent:
        """One step that inserts or moves an exchanger, and then optimises."""
        raise NotImplementedError

    def best_duties(self, network: Network, goal: Goal, design: "ProposedDesign") -> "ProposedDesign | None":
        """The design's structure with its best duties; None unless those are feasible and within the limits."""
        raise NotImplementedError

    def network_pinch(self, network: Network, target: float) -> NetworkPinch | None:
        """None unless it is an existing plant, complete, and able to keep its approaches."""
        raise NotImplementedError
