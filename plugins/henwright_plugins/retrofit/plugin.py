"""The built-in optimiser. Its solvers are imported only when it runs."""

from collections.abc import Callable, Collection

from attrs import asdict

from henwright_core.actions.rearranging import Rearrangement
from henwright_core.basics.errors import StepRefused
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.limits import Limits
from henwright_core.contracts.optimiser import NetworkPinch, Optimiser
from henwright_core.contracts.retrofit_goal import Terms
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network


class BuiltInOptimiser(Optimiser):
    name = "duties"
    summary = "The best duties and split fractions for a given structure"

    def polish(self, network: Network, limits: Limits, should_stop: Callable[[], bool]) -> DesignEvent:
        from henwright_plugins.optimiser import polishing

        polishing.require_structure_within(limits, network)
        if (event := polishing.resolve_polish(network, should_stop, limits=limits)) is None:
            raise StepRefused(polishing.why_not_polished(network, limits, was_cut_short=should_stop()))
        return event

    def optimise(self, network: Network, terms: Terms, enlarge: Collection[str] | None) -> DesignEvent:
        from henwright_plugins.retrofit.singles import resolve_optimise

        return resolve_optimise(network, terms, enlarge)

    def optimise_with(self, network: Network, change: Rearrangement, terms: Terms) -> DesignEvent:
        from henwright_plugins.retrofit.singles import resolve_optimised

        return resolve_optimised(network, change, terms)

    def network_pinch(self, network: Network, target: float) -> NetworkPinch | None:
        from henwright_plugins.retrofit.diagnosis import network_pinch

        found = network_pinch(network, target)
        return NetworkPinch(**asdict(found)) if found else None


@hookimpl
def henwright_optimisers() -> list[Optimiser]:
    return [BuiltInOptimiser()]
