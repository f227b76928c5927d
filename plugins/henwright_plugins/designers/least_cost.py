"""The design of least cost: the better of an anneal and a design for maximum recovery, polished.

`cost_search` describes the search. If it finds no feasible network within the limits, the design is refused.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple

from attrs import evolve

from henwright_core.actions.importing import listing_of, network_from
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import joined
from henwright_core.contracts.complete_design import SLIVER, smaller_duty
from henwright_core.contracts.designer import Budget
from henwright_core.contracts.limits import NO_LIMITS, Limits, first_few, overshoots
from henwright_core.network.costing import total_cost
from henwright_core.network.network import Network
from henwright_core.network.vents import opened, vented
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.soft import with_vents
from henwright_core.pinch.utility_mix import utility_weights
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import stream_along
from henwright_plugins.designers.cost_search import CostedNetwork, CostSearch
from henwright_plugins.designers.limit_pricing import FIRST_SHARE, for_pricing, no_price, prices
from henwright_plugins.designers.stages import interruptible, is_stopped, out_of_time, part_of, to_search
from henwright_plugins.optimiser.polishing import OPTIMISING, resolve_polish
from henwright_plugins.synthesis.recovery import Recovery
from henwright_plugins.workers import workers_for


class CostStages(NamedTuple):
    """What is set aside from the annealing."""

    recovery_share: float = 0.05  # Of the time, for the design for maximum recovery,
    recovery_tries: int = 100  # with up to so many tries for fewer exchangers.
    polish_share: float = 0.06  # Of the time, for the polish,
    polish_seconds: float = 0.3  # with so much more,
    polish_seconds_per_stream: float = 0.5  # up to this.


class EnergyPrices(NamedTuple):
    """The cost correlation with which the cost search seeks the least energy. The dearest utility costs 1 for a kW."""

    unit: float = 0.01  # One more exchanger must save this share of an average stream's duty.
    area: float = 1e-3  # Area only breaks ties: 1 m² for each kW of that duty costs this share of an exchanger.
    exponent: float = 0.8


STAGES, ENERGY_PRICES = CostStages(), EnergyPrices()
LEAST_PRICE = 1e-6
"""A limit costs nothing if it costs under this share of the whole."""
LEAST_OVERSHOOT, MOST_NAMED = 0.05, 8
"""A caution passes over a branch that is under so many K past its target, and names up to so many exchangers."""


def design(problem: Problem, costs: Costs, budget: Budget) -> dict[str, Any]:
    limits, whole = budget.limits, to_search(problem, budget)
    # The anneal can miss a network that has no slack at all, and one stopped early can be a poor one.
    try:
        found, reason = _recovering(problem, whole, limits), None
    except HenwrightError as error:
        found, reason = [], error
    given, problem = problem, with_vents(problem) if problem.has_soft else problem
    found = list(map(vented, found))
    with workers_for(budget) as executor:
        search, free = CostSearch(problem, costs, limits, found), None
        if limits.named():
            half = whole.iterations and math.ceil(whole.iterations / 2)
            search.carry_out(executor, evolve(part_of(whole, FIRST_SHARE), iterations=half))
            with interruptible(whole):
                free = _without_limits(search, costs, found, executor, whole)
        best = _cheapest(search, executor, whole)
    if best is None:
        is_for_limits = limits.named() and (found or (free and free.best) or is_stopped(whole))
        raise _outside(limits, whole) if is_for_limits else _no_network(given, reason)
    if not search.is_thorough(whole) and not is_stopped(whole):
        budget.notes.append(out_of_time())
    if limits.named():
        budget.notes += _prices(search, free, whole)
    network = opened(best.network, given)
    budget.notes += _cautions(network, limits)
    return listing_of(network)


def _without_limits(
    limited: CostSearch, costs: Costs, known: list[Network], executor: Executor, budget: Budget
) -> CostSearch | None:
    """The search against which the limits are priced. It and the `limited` one each build on the other's best."""
    if budget.spent:
        return None
    so_far = limited.best
    free = CostSearch(limited.problem, costs, NO_LIMITS, [*known, so_far.network] if so_far else known)
    if best := _cheapest(free, executor, for_pricing(budget, so_far.cost if so_far else None, "a year")):
        limited.build_on(best.network)
    return free


def _prices(limited: CostSearch, free: CostSearch | None, budget: Budget) -> Iterator[str]:
    kept, cheapest = limited.best, free.best if free else None
    are_alike = free and free.is_thorough(budget) and limited.is_thorough(budget) and not is_stopped(budget)
    if not (kept and cheapest and are_alike):
        yield no_price(limited.limits, budget)
        return
    more, paid = kept.cost - cheapest.cost, ""
    if more > LEAST_PRICE * abs(cheapest.cost):
        paid = Message("design.extra_cost", "{cost:/year}", cost=more)
        if budget.placed_cost is not None and (whole_cost := abs(cheapest.cost + budget.placed_cost)):
            paid = Message(
                "design.extra_cost_share",
                "{cost:/year} ({share:%} of the total annual cost)",
                cost=more,
                share=100 * more / whole_cost,
            )
    yield from prices(limited.limits, limited.limits.broken_by(cheapest.network), paid)


def least_energy(problem: Problem, budget: Budget, start: Network) -> tuple[Network, bool]:
    """For limits that put the energy target out of reach: the cost search at ΔTmin, with prices that stand for that.

    It also gives whether the search was thorough.
    """
    scale = utility_weights(problem)
    worth = ENERGY_PRICES.unit * problem.heat / len(problem.streams)
    per_area = worth * ENERGY_PRICES.area / (problem.heat / len(problem.streams)) ** ENERGY_PRICES.exponent
    costs = Costs(CostLaw(worth, per_area, ENERGY_PRICES.exponent), annual_factor=1)
    stand_in = evolve(
        problem,
        costs=costs,
        emat=None if problem.emat is None or problem.emat <= (problem.dtmin or 0.0) else problem.emat,
        streams=[stream_along(s.name, s, tuple((*part[:3], 1.0) for part in s.profile)) for s in problem.streams],
        utilities=[
            evolve(u, h=1.0, price=float(price), efficiency=None, cost=None)
            for u, price in zip(problem.available, scale / abs(scale).max(), strict=True)
        ],
    )
    stage = Message("progress.within_limits", "Searching within the limits")
    quiet = evolve(budget, progress=lambda now: budget.report(stage, tried=now.tried))
    with workers_for(budget) as executor:
        search = CostSearch(stand_in, costs, budget.limits, [evolve(start, problem=stand_in)])
        if (found := _cheapest(search, executor, quiet)) is None:
            raise _outside(budget.limits, budget)
    return evolve(found.network, problem=problem), search.is_thorough(budget)


def _cheapest(search: CostSearch, executor: Executor, budget: Budget) -> CostedNetwork | None:
    """Carry the search to the end of the budget, and polish its best."""
    to_polish = STAGES.polish_share * (budget.seconds or 0) + STAGES.polish_seconds
    to_polish = min(to_polish, STAGES.polish_seconds_per_stream * len(search.problem.streams))
    search.carry_out(executor, part_of(budget, 1.0, to_polish))
    if (best := search.best) is None:
        return None
    with interruptible(budget):
        search.report(budget, OPTIMISING)
        if event := resolve_polish(best.network, lambda: budget.spent, search.limits):
            search.offer(event.apply(best.network))
    with interruptible(budget):
        search.report(budget, Message("progress.optimised", "Duties and split fractions optimised"))
    return search.best


def _cautions(network: Network, limits: Limits) -> Iterator[str]:
    """What an engineer might not build. Exchangers are named by their streams, as they get their names later."""
    small = [unit for unit in network.in_order() if unit.load < SLIVER * smaller_duty(network.problem, *unit.sides)]
    if small and not limits.min_load:
        duties = [
            Message(
                "design.small_match", "{hot} with {cold} ({duty:kW})", hot=u.hot.stream, cold=u.cold.stream, duty=u.load
            )
            for u in small
        ]
        yield joined(
            [
                Message(
                    "design.small_exchangers",
                    "{count} {count:exchanger|exchangers} may be too small to build.",
                    count=len(small),
                ),
                Message(
                    "design.small_matches",
                    "{count:Its match is|Their matches are} {matches}.",
                    remedy="Use {min_load:option} to set a minimum duty.",
                    count=len(small),
                    matches=first_few(duties, MOST_NAMED),
                ),
            ]
        )
    past = [
        Message(
            "design.overshooting_branch",
            "Branch {branch} goes {past:K} past the target, in its exchanger with {partner}.",
            branch=branch,
            past=by,
            partner=next(side for side in network.units[name].sides if not branch.startswith(f"{side}/")),
        )
        for name, branch, by in overshoots(network)
        if by >= LEAST_OVERSHOOT
    ]
    if past:
        yield joined(
            [
                Message(
                    "design.overshoot",
                    "A branch goes past its stream's target temperature before the branches are mixed.",
                ),
                joined(past[:MOST_NAMED]).within("{message}", remedy="Use {no_overshoot:option} to prevent this."),
            ]
        )


def _outside(limits: Limits, budget: Budget) -> HenwrightError:
    named = limits.named().values()
    if is_stopped(budget):
        return StepRefused(
            Message(
                "design.stopped_outside_limits",
                "the search was stopped before it had a network with {limits:and}, so nothing was changed",
                limits=named,
            )
        )
    return StepRefused(
        Message(
            "design.none_within_limits",
            "no network was found with {limits:and}",
            remedy="Relax a limit, or allow the search more time",
            limits=named,
        )
    )


def _recovering(problem: Problem, budget: Budget, limits: Limits) -> list[Network]:
    """A quick design for maximum energy recovery, if it can be costed."""
    recovery, brief = Recovery(problem, limits, budget.seed), part_of(budget, STAGES.recovery_share)
    if search := recovery.search:
        search.run(lambda: brief.spent or search.tries >= STAGES.recovery_tries)
    network = network_from(problem, recovery.listing())
    return [network] if math.isfinite(total_cost(network)) else []


def _no_network(problem: Problem, reason: HenwrightError | None) -> HenwrightError:
    curves = Curves(problem)
    curves.require_served()
    in_use = [utility for utility in problem.available if curves.loads[utility.name]]
    if needed := [u.name for u in in_use if (u.h is None and not u.cost) or problem.price_of(u.name) is None]:
        return StepRefused(
            Message(
                "design.utility_lacks_data",
                "the design needs {utilities:and}, which {utilities:lacks|lack} a film coefficient (h) or a price",
                utilities=needed,
            )
        )
    return reason or StepRefused(
        Message(
            "design.none_in_time",
            "no network was found in which every exchanger keeps the minimum approach",
            remedy="Allow the search more time",
        )
    )
