"""The design for maximum energy recovery: a first design, then fewer units, then fewer splits and less area."""

import math
from concurrent.futures import wait
from random import Random
from typing import Any

from attrs import evolve

from henwright_core.actions.importing import listing_from, listing_of, network_from
from henwright_core.analysis.designer import Budget
from henwright_core.analysis.limits import NO_LIMITS, Limits
from henwright_core.basics import tolerances
from henwright_core.basics.errors import StepRefused
from henwright_core.basics.text import counted, listed, number
from henwright_core.network.network import Network
from henwright_core.pinch.utility_mix import weights
from henwright_core.problem.problem import Problem
from henwright_core.synthesis.recovery import Recovery
from henwright_core.synthesis.search import Search
from henwright_plugins.designing.stages import FREE_SHARE, interruptible, part_of, prices, to_search

TRIES = 10
"""In one iteration of each stage."""
ROUND = 25
"""So many iterations allow one round of annealing."""
IDLE_ROUNDS = 4
GRACE = 2.0
"""Once it is stopped, a first design has so many more seconds to end in."""


def design(problem: Problem, budget: Budget) -> dict[str, Any]:
    limits, budget = budget.limits, to_search(problem, budget)
    if not limits.named().keys() - {"no_overshoot"}:
        return recovered(problem, budget, NO_LIMITS)
    found = recovered(problem, evolve(part_of(budget, FREE_SHARE), notes=[]), NO_LIMITS)
    free = network_from(problem, listing_from(found))
    own = network_from(problem, listing_from(recovered(problem, part_of(budget, 0.5), limits)))
    if kept := [network for network in (own, free) if not limits.broken_by(network)]:
        network = min(kept, key=lambda network: len(network.units))
    else:
        from henwright_plugins.designing.least_cost import least_energy

        network = least_energy(problem, budget, own)
    budget.notes += prices(limits, free, lambda: _difference(free, network))
    return listing_of(network)


def _difference(free: Network, limited: Network) -> str:
    problem = free.problem
    loads = [{u.name: own.drawn.get(u.name) or 0.0 for u in problem.available} for own in (free, limited)]
    more = [loads[1][u.name] - loads[0][u.name] for u in problem.available]
    heat = sum(load for load, utility in zip(more, problem.available, strict=True) if utility.kind == "hot")
    bills, units, paid = [problem.bill(own) for own in loads], len(limited.units) - len(free.units), []
    if weights(problem.available) @ more > tolerances.SAVED * problem.heat:
        paid += [f"{number(heat)} kW more heating"] * (heat > tolerances.SAVED * problem.heat)
        if bills[0] is not None and bills[1] is not None:
            paid.append(f"{number(bills[1] - bills[0])} a year in utilities")
        paid = paid or ["heat from a harsher utility"]
    paid += [counted(units, "more unit")] * (units > 0)
    return listed(paid) + f", but saves {counted(-units, 'unit')}" * (units < 0 and bool(paid))


def recovered(problem: Problem, budget: Budget, limits: Limits) -> dict[str, Any]:
    give_up_at = math.inf

    def pause() -> None:
        nonlocal give_up_at
        budget.report("Making a design")
        if give_up_at == math.inf and budget.stop and budget.stop():
            give_up_at = budget.clock() + GRACE
        if budget.clock() > give_up_at:
            raise StepRefused("it was stopped before it had any network, so nothing was changed")

    recovery = Recovery(problem, limits, budget.seed, pause)
    if budget.seconds is not None and budget.clock() > budget.seconds + GRACE:
        budget.notes.append("The first design took longer than the time given, so it was not improved.")
    if search := recovery.search:
        search.builder.pause = bool
        with interruptible(budget):
            _run(search, part_of(budget, 0.1), "Searching for fewer units")
            if search.is_far_off and not search.best_merit.breaches:
                _anneal(search, part_of(budget, 0.9))
            else:
                _run(search, part_of(budget, 0.6), "Searching for fewer units")
            search.tidy()
            _run(search, budget, "Searching for fewer splits and less area")
    listing = recovery.listing()
    budget.notes += recovery.notes
    return listing


def _run(search: Search, budget: Budget, stage: str) -> None:
    most = search.tries + TRIES * budget.iterations if budget.iterations else None

    def stop() -> bool:
        budget.report(stage, search.best_merit.units, "units", search.tries)
        return budget.spent or search.tries == most

    search.run(stop, patience=2)


def _anneal(search: Search, budget: Budget) -> None:
    """Rounds of anneals on the workers, each from the best of the last, until they find nothing more."""
    if budget.spent or (budget.iterations or ROUND) < ROUND:
        return
    from henwright_core.synthesis import thinning
    from henwright_plugins.workers import workers_for

    random, idle, rounds, stage = Random(budget.seed), 0, 0, "Annealing, which is compiled on its first use"
    width = 2 if budget.iterations else budget.jobs
    with workers_for(budget) as executor:
        while (over := search.over) and idle < IDLE_ROUNDS and rounds < (budget.iterations or 10**9) // ROUND:
            before, counts = search.best_merit.units, search.counts()
            regions = over if len(over) > 1 and width > 1 and rounds % 2 == 0 else []
            regions = regions + random.choices(
                over, [counts[r] - search.targets[r] for r in over], k=width - len(regions)
            )
            own = [thinning.thinning(search, region, random) for region in regions]
            futures = [executor.submit(thinning.run, one.task) for one in own]
            # While the workers start there is a core to spare, unless the result must be repeatable.
            starting = not rounds and not budget.iterations
            while wait(futures, timeout=0 if starting else 0.05).not_done and not budget.spent:
                budget.report(stage, search.best_merit.units, "units", search.tries)
                if starting:
                    search.try_again()
            for one, future in zip(own, futures, strict=True):
                if not future.cancel() and future.done():
                    one.adopt(search, future.result())
            if budget.spent:
                if not rounds and budget.left <= 0:
                    budget.notes.append("The time ran out early in the search, so more seconds may find fewer units.")
                return
            idle, rounds, stage = (idle + 1) * (search.best_merit.units == before), rounds + 1, "Annealing"
