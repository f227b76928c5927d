"""The design of least cost: the better of an anneal and a design for maximum recovery, polished."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from attrs import evolve

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.actions.polishing import resolve_polish
from henwright_core.analysis.designer import Budget
from henwright_core.analysis.limits import NO_LIMITS, Limits, overshoots
from henwright_core.annealing.layout import design_of, network_of, plant_of
from henwright_core.basics.errors import HenwrightError, StepRefused
from henwright_core.basics.text import counted, listed, number, percent
from henwright_core.network.costing import total_cost
from henwright_core.network.network import Network
from henwright_core.network.venting import opened, vented
from henwright_core.pinch.curves import Curves
from henwright_core.pinch.soft import with_vents
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.costs import CostLaw, Costs
from henwright_core.problem.problem import Problem
from henwright_core.problem.streams import Stream, stream_along
from henwright_core.synthesis.draft import SLIVER
from henwright_core.synthesis.recovery import Recovery
from henwright_plugins.designing.anneals import Search
from henwright_plugins.designing.stages import FREE_SHARE, interruptible, part_of, prices, to_search
from henwright_plugins.workers import workers_for

UNIT_WORTH = 0.01
"""Where the energy target is out of reach, one more unit must save this share of an average stream's duty."""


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
        free = None
        if limits.named():
            free = _cheapest(
                problem, costs, part_of(whole, FREE_SHARE), executor, NO_LIMITS, found, "without the limits"
            )
        network = _cheapest(problem, costs, whole, executor, limits, [*found, *filter(None, [free])])
    if network is None:
        raise _outside(limits) if free else _no_network(given, reason)
    if free is not None:
        without, more = total_cost(free), total_cost(network) - total_cost(free)
        price = f"{number(more)} a year ({percent(100 * more / abs(without or 1))})" * (more > 1e-6 * abs(without))
        budget.notes += prices(limits, free, lambda: price)
    network = opened(network, given)
    budget.notes += _cautions(network, limits)
    return listing_of(network)


def least_energy(problem: Problem, budget: Budget, start: Network) -> Network:
    """For limits that put the energy target out of reach: the cost search at ΔTmin, with prices that stand for that."""
    scale = weights(problem.available)
    worth = UNIT_WORTH * problem.heat / len(problem.streams)
    costs = Costs(CostLaw(worth, worth * 1e-3 / (problem.heat / len(problem.streams)) ** 0.8, 0.8), annual_factor=1)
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
    quiet = evolve(budget, progress=lambda now: budget.report("Searching within the limits", tried=now.tried))
    with workers_for(budget) as executor:
        hint = evolve(start, problem=stand_in)
        if (found := _cheapest(stand_in, costs, quiet, executor, budget.limits, [hint])) is None:
            raise _outside(budget.limits)
    return evolve(found, problem=problem)


def _cheapest(
    problem: Problem,
    costs: Costs,
    budget: Budget,
    executor: Executor,
    limits: Limits,
    known: list[Network],
    what: str = "",
) -> Network | None:
    """The cheapest that keeps the limits, of an anneal's best and those known, polished."""
    hints = [design_of(problem, listing_from(listing_of(network))) for network in known]
    to_polish = min(0.06 * (budget.seconds or 0) + 0.3, 0.5 * len(problem.streams))
    search = Search(
        plant_of(problem, costs, limits), part_of(budget, 1.0, to_polish), hints, f"Searching {what}".strip()
    )
    search.carry_out(executor)
    if search.has_hardly_begun and not what:
        budget.notes.append("The time ran out early in the search, so more seconds may find a cheaper network.")
    if not search.best.fails:
        known = [network_from(problem, listing_from(network_of(problem, search.best.design))), *known]
    kept = [network for network in known if not limits.broken_by(network) and math.isfinite(total_cost(network))]
    if not kept:
        return None
    network = min(kept, key=total_cost)
    search.report("Polishing", total_cost(network))
    with interruptible(budget):
        if event := resolve_polish(network, lambda: budget.spent, limits):
            network = event.apply(network)
    search.report("Polished", total_cost(network))
    return network


def _cautions(network: Network, limits: Limits) -> Iterator[str]:
    """What an engineer might not build. Units are named by their streams, as they get their names later."""
    problem, units = network.problem, network.units
    small = [
        f"{unit.hot.stream} to {unit.cold.stream}, {number(unit.load)} kW"
        for unit in network.in_order()
        if unit.load
        < SLIVER * min(s.heat for p in (unit.hot, unit.cold) if isinstance(s := problem.by_name[p.stream], Stream))
    ]
    if small and not limits.min_load:
        count = counted(len(small), "unit")
        yield f"{count} may be too small to build: {'; '.join(small[:8])}. `--min-load` sets a least load."
    past = [
        f"{branch} by {number(round(by, 1))} K, in its unit with "
        + next(p.stream for p in (units[name].hot, units[name].cold) if not branch.startswith(f"{p.stream}/"))
        for name, branch, by in overshoots(network)
        if by >= 0.05
    ]
    if past:
        yield f"A branch goes past its stream's target: {'; '.join(past[:8])}. `--no-overshoot` rules that out."


def _outside(limits: Limits) -> HenwrightError:
    return StepRefused(
        f"no network was found with {listed(limits.named().values())}; ease a limit, or give it more time"
    )


def _recovering(problem: Problem, budget: Budget, limits: Limits) -> list[Network]:
    """A quick design for maximum energy recovery, if it can be costed."""
    recovery, brief = Recovery(problem, limits, budget.seed), part_of(budget, 0.05)
    if search := recovery.search:
        search.run(lambda: brief.spent or search.tries >= 100)
    network = network_from(problem, listing_from(recovery.listing()))
    return [network] if math.isfinite(total_cost(network)) else []


def _no_network(problem: Problem, reason: HenwrightError | None) -> HenwrightError:
    curves = Curves(problem)
    curves.require_served()
    needed = [
        u.name for u in problem.available if curves.loads[u.name] and ((u.h is None and not u.cost) or u.price is None)
    ]
    if needed:
        return StepRefused(f"it needs {listed(needed)}, for which there is no h or no price")
    return reason or StepRefused("no network was found that keeps every approach; try more time")
