"""The built-in retrofit search and optimiser. Their solvers are imported only when they run."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, cast

from henwright_core.actions.rearranging import Rearrangement
from henwright_core.basics.errors import StepRefused
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.hooks import hookimpl
from henwright_core.contracts.limits import Limits
from henwright_core.contracts.optimiser import NetworkPinch, Optimiser
from henwright_core.contracts.retrofit_goal import Goal, Terms
from henwright_core.contracts.retrofit_search import USUAL_SEARCH, RetrofitSearch
from henwright_core.network.events import DesignEvent
from henwright_core.network.network import Network

if TYPE_CHECKING:
    from henwright_core.actions.redesigning import ProposedDesign
    from henwright_core.contracts.retrofit_task import JudgedTask, RetrofitTask


class BuiltInSearch(RetrofitSearch):
    name = USUAL_SEARCH
    summary = "A beam search over new exchangers, relocated exchangers and stream splits"

    def search(self, task: "RetrofitTask", budget: Budget) -> str:
        from henwright_plugins.retrofit.runner import run

        return run(cast("JudgedTask", task), budget)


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

    def best_duties(self, network: Network, goal: Goal, design: "ProposedDesign") -> "ProposedDesign | None":
        from henwright_plugins.retrofit.designs import best_duties

        return best_duties(network, goal, design)

    def network_pinch(self, network: Network, target: float) -> NetworkPinch | None:
        from henwright_plugins.retrofit.diagnosis import network_pinch

        return network_pinch(network, target)


@hookimpl
def henwright_retrofit_searches() -> list[RetrofitSearch]:
    return [BuiltInSearch()]


@hookimpl
def henwright_optimisers() -> list[Optimiser]:
    return [BuiltInOptimiser()]
