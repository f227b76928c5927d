"""The design for maximum energy recovery: the approach to design to, and what to do about non-isothermal utilities."""

import math
from collections.abc import Callable, Iterator

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import Listing, listing_from, listing_of, network_from
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.messages import Message, code_of, parts_of
from henwright_core.basics.phrases import joined
from henwright_core.contracts.limits import NO_LIMITS, Limits
from henwright_core.network.events import after
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import utility_weights
from henwright_core.problem.problem import Problem
from henwright_plugins.synthesis.last_touches import balanced, merged
from henwright_plugins.synthesis.non_isothermal_utilities import levelled, reaches_in, reaching_units
from henwright_plugins.synthesis.search import NeighbourhoodSearch


class Recovery:
    """A first design, with the `search` that betters it. That is None where nothing is left to search.

    `pause` is called between pieces of work. It may wait, or raise to give the work up.
    """

    def __init__(
        self, problem: Problem, limits: Limits = NO_LIMITS, seed: int = 0, pause: Callable[[], object] | None = None
    ) -> None:
        self.notes: list[str] = []
        self._curves = curves = Curves(_at_emat(problem, self.notes))
        self.problem = problem = curves.problem
        self._placed: Network | None = None
        if curves.unserved:
            # The shortfall itself, without what is said round it of how the targets make do.
            whole = curves.unserved[0].message
            *_, cause = (part for part in parts_of(whole) if part.code == code_of(whole))
            raise StepRefused(
                Message(
                    "design.utilities_insufficient",
                    "no network is feasible at ΔTmin: {cause}",
                    cause=cause,
                )
            )

        def begun(problem: Problem, curves: Curves, limits: Limits) -> NeighbourhoodSearch | None:
            search = NeighbourhoodSearch(problem, curves, limits, seed)
            return search if search.begin(pause) else None

        level, self.search = Curves(levelled(problem)), None
        prices = utility_weights(problem)
        at_outlets, over_ranges = prices @ level.mix.loads, prices @ curves.mix.loads
        if not level.unserved and math.isclose(at_outlets, over_ranges, rel_tol=tolerances.FIGURE):
            # It costs nothing to take each utility at its outlet, where any stream that it serves can use it.
            self.search = begun(problem, level, limits)
        elif all(sum(map(bool, loads)) <= 1 for loads in curves.loads_by_region.values()):
            # No utility serves two regions, so the search may be able to use each over its range.
            self.search = begun(problem, curves, limits)
        if self.search is None:
            # Place the exchangers that need a utility's range first; the rest can then take each at its outlet.
            self._placed = _reaching(problem)
            if (left := remaining_problem(self._placed)) is not None:
                level = Curves(levelled(left), problem.heat)
                self.search = None if level.unserved else begun(left, level, limits.for_the_rest(self._placed))
                if self.search is None:
                    raise StepRefused(
                        Message(
                            "design.none_found",
                            "no network was found in which every exchanger keeps the minimum approach",
                            remedy="Try another {seed:flag}",
                        )
                    )

    @property
    def placed(self) -> int:
        """How many exchangers were placed before the search."""
        return len(self._placed.units) if self._placed else 0

    def listing(self) -> Listing:
        """The best network so far. Any penalty of a utility's range is then in `notes`."""
        search, network = self.search, self._placed
        found = balanced(search.problem, search.best.listing()) if search else Listing(())
        if network:
            if search:
                network = after(network, resolve_graft(network, search.problem, found))
            self.notes += [note for note in _penalty(network, self._curves) if note not in self.notes]
            found = listing_from(listing_of(network))
        return merged(self.problem, found)


def _at_emat(problem: Problem, notes: list[str]) -> Problem:
    """Where the least approach allowed is wider than ΔTmin, it is the one to design to."""
    items = problem.by_name.values()
    closest = sum(min(problem.contribution(item) for item in items if item.kind == kind) for kind in ("hot", "cold"))
    if problem.emat is None or problem.emat <= closest:
        return problem
    notes.append(
        joined(
            [
                Message(
                    "design.at_emat",
                    "The design uses the exchanger minimum approach (EMAT), because that is larger than ΔTmin.",
                ),
                Message("design.emat", "EMAT is {approach:K typed}.", approach=problem.emat),
            ]
        )
    )
    half = problem.emat / 2
    streams = [evolve(s, dt_contribution=max(half, problem.contribution(s))) for s in problem.streams]
    utilities = [evolve(u, dt_contribution=max(half, problem.contribution(u))) for u in problem.available]
    return evolve(problem, streams=streams, utilities=utilities)


def _reaching(problem: Problem) -> Network:
    network = network_from(problem, reaching_units(problem))
    for unit in (sized(network, placed) for placed in network.in_order()):
        if unit.fault:
            raise StepRefused(
                Message(
                    "design.needed_match_infeasible",
                    "no network was found: {hot} must be matched with {cold}, but {cause}",
                    hot=unit.hot,
                    cold=unit.cold,
                    cause=unit.fault,
                )
            )
    return network


def _penalty(network: Network, curves: Curves) -> Iterator[str]:
    """A note of what the network takes beyond the energy target, if anything."""
    problem, utilities = curves.problem, curves.problem.available
    loads = [network.drawn.get(utility.name) or 0.0 for utility in utilities]
    weights = utility_weights(problem)
    if weights @ loads <= weights @ curves.mix.loads * (1 + tolerances.SAVED):
        return
    more = {u.name: load - target for u, load, target in zip(utilities, loads, curves.mix.loads, strict=True)}
    heat = curves.cascade.tidy(sum(more[u.name] for u in utilities if u.kind == "hot"))
    cost = problem.bill({name: load for name, load in more.items() if problem.price_of(name)})
    causes = [u.name for u, load in zip(utilities, curves.mix.loads, strict=True) if load and reaches_in(problem, u)]
    yield joined(
        [
            Message(
                "design.target_out_of_reach",
                "The energy target cannot be reached. Each heater or cooler takes {utilities:or} over its whole range, "
                "from supply to target temperature, and this design takes no branch past its stream's target "
                "temperature.",
                utilities=causes,
            ),
            Message(
                "design.energy_penalty", "The penalty is {paid:and}.", paid=extra_utility(heat or None, cost or None)
            ),
        ]
    )


def extra_utility(heat: float | None, cost: float | None) -> list[Message]:
    """What a design needs beyond the energy target, as parts of a sentence."""
    paid = [] if heat is None else [Message("design.extra_hot_utility", "{duty:kW} more hot utility", duty=heat)]
    if cost is not None:
        paid.append(Message("design.extra_utility_cost", "{cost:/year} more in utility cost", cost=cost))
    return paid or [Message("design.higher_grade_utility", "more duty on a higher-grade utility")]
