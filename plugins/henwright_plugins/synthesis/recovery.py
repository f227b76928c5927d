"""The design for maximum energy recovery: the approach to design to, and the way round a gliding utility."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from attrs import evolve

from henwright_core.actions.completing import resolve_graft
from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import listed, number
from henwright_core.contracts.limits import NO_LIMITS, Limits
from henwright_core.network.exchanger import sized
from henwright_core.network.network import Network
from henwright_core.network.pieces import remaining_problem
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.problem import Problem
from henwright_plugins.synthesis.gliding import levelled, reaches_in, reaching_units
from henwright_plugins.synthesis.merging import balanced, merged
from henwright_plugins.synthesis.search import NeighbourhoodSearch


class Recovery:
    """A first design, with the `search` that betters it. That is None where nothing is left to search.

    `pause` is called between pieces of work. It may wait, or raise to give the work up.
    """

    def __init__(
        self, problem: Problem, limits: Limits = NO_LIMITS, seed: int = 0, pause: Callable[[], object] = bool
    ) -> None:
        self.notes: list[str] = []
        self._curves = curves = Curves(_at_emat(problem, self.notes))
        self.problem = problem = curves.problem
        self._placed: Network | None = None
        if curves.unserved:
            raise StepRefused(
                f"there is no network at ΔTmin: {curves.unserved[0].message.partition('. The targets')[0]}"
            )

        def begun(problem: Problem, curves: Curves, limits: Limits) -> NeighbourhoodSearch | None:
            search = NeighbourhoodSearch(problem, curves, limits, seed)
            search.builder.pause = pause
            return search if search.begin() else None

        level, self.search = Curves(levelled(problem)), None
        if not level.unserved and math.isclose(
            _burden(level, curves), _burden(curves, curves), rel_tol=tolerances.FIGURE
        ):
            self.search = begun(problem, level, limits)
        elif all(sum(map(bool, loads)) <= 1 for loads in curves.loads_by_region.values()):
            self.search = begun(problem, curves, limits)
        if self.search is None:
            # Place the units that need a utility's glide first; the rest can then take each utility at its outlet.
            self._placed = _reaching(problem)
            if (left := remaining_problem(self._placed)) is not None:
                level = Curves(levelled(left), problem.heat)
                self.search = None if level.unserved else begun(left, level, limits.for_the_rest(self._placed))
                if self.search is None:
                    raise StepRefused("no network was found that keeps every approach; try another seed")

    @property
    def placed(self) -> int:
        """The units that are not the search's."""
        return len(self._placed.units) if self._placed else 0

    def listing(self) -> dict[str, Any]:
        """The best network so far. Any penalty of a utility's glide is in `notes` once this has been called."""
        found = balanced(self.search.problem, self.search.best.listing()) if self.search else {}
        if (network := self._placed) is None:
            return merged(self.problem, found)
        if self.search is not None:
            for event in resolve_graft(network, self.search.problem, listing_from(found)):
                network = event.apply(network)
        self.notes += [note for note in _penalty(network, self._curves) if note not in self.notes]
        return merged(self.problem, listing_of(network))


def _at_emat(problem: Problem, notes: list[str]) -> Problem:
    """Where the least approach allowed is wider than ΔTmin, it is the one to design to."""
    items = problem.by_name.values()
    closest = sum(min(problem.contribution(item) for item in items if item.kind == kind) for kind in ("hot", "cold"))
    if problem.emat is None or problem.emat <= closest:
        return problem
    notes.append(f"emat is over ΔTmin, so the design is for an approach of {number(problem.emat)} K.")
    half = problem.emat / 2
    streams = [evolve(s, dt_contribution=max(half, problem.contribution(s))) for s in problem.streams]
    return evolve(
        problem,
        streams=streams,
        utilities=[evolve(u, dt_contribution=max(half, problem.contribution(u))) for u in problem.available],
    )


def _burden(curves: Curves, priced_as: Curves) -> float:
    return float(weights(priced_as.problem.available) @ curves.mix.loads)


def _reaching(problem: Problem) -> Network:
    network = network_from(problem, listing_from(reaching_units(problem)))
    for unit in (sized(network, placed) for placed in network.in_order()):
        if unit.fault:
            raise StepRefused(f"no network was found: {unit.hot} and {unit.cold} must meet, but {unit.fault}")
    return network


def _penalty(network: Network, curves: Curves) -> Iterator[str]:
    problem = curves.problem
    loads = [network.drawn.get(utility.name) or 0.0 for utility in problem.available]
    if weights(problem.available) @ loads > _burden(curves, curves) * (1 + tolerances.SAVED):
        gliding = [
            u.name
            for u, load in zip(problem.available, curves.mix.loads, strict=True)
            if load and reaches_in(problem, u)
        ]
        heat = sum(
            load - target
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
            if u.kind == "hot"
        )
        cost = sum(
            (u.heat_price or 0.0) * (load - target)
            for u, load, target in zip(problem.available, loads, curves.mix.loads, strict=True)
        )
        paid = [
            f"{number(amount)} {what}"
            for amount, what in ((curves.cascade.tidy(heat), "kW of heating"), (cost, "a year"))
            if amount
        ]
        yield (
            f"The energy target is out of reach, because each unit takes {listed(gliding, last='or')} over its whole "
            "range, and this design takes no branch past its stream's target. "
            f"The penalty is {listed(paid or ['heat from a harsher utility'])}."
        )
